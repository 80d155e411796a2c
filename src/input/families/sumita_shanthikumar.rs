//! The keys of `model = "sumita-shanthikumar"`.

use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::input::document::{Content, Item};
use crate::input::keys;
use crate::input::reader::{Family, Reader};
use crate::model::{ByLevel, Model, SumitaShanthikumar};
use crate::table::Layout;
use ndarray::Array2;

pub(super) const FAMILY: Family = Family { keys: keys::SUMITA_SHANTHIKUMAR, has_level: true, read };

fn read(root: &Item, reader: &Reader) -> Result<Model> {
    let max_errors = reader.count(&root.require("max_errors")?)?;
    let mut model = SumitaShanthikumar::new(max_errors, laws(&root.require("lifetime")?, max_errors, reader)?);
    let initial = root.require("initial")?;
    model = match initial.node.content {
        Content::List(_) => model.initial_probabilities(&reader.numbers(&initial)?),
        _ => model.initial(reader.count(&initial)?),
    };
    if let Some(repair) = root.get("repair") {
        model = model.repair(laws(&repair, max_errors, reader)?);
    }
    if let Some(observed) = root.get("observed") {
        let observed = observed.only(&[keys::OBSERVED])?;
        model =
            model.observed(reader.number(&observed.require("time")?)?, reader.count(&observed.require("failures")?)?);
    }
    let after = root.require("after_repair")?;
    match &after.node.content {
        Content::List(_) => model.after_repair(matrix(&after, reader)?),
        Content::Text(file) => {
            let layout = Layout { has_columns: true, ..Layout::default() };
            model.after_repair(
                after.own(reader.files.table(file, &layout, |table| table.matrix(max_errors.saturating_add(1))))?,
            )
        }
        Content::Table(_) => {
            let change = |(key, item): (&str, Item)| match key.trim().replace('\u{2212}', "-").parse::<i64>() {
                Ok(by) => Ok((by, reader.chances(&item)?)),
                Err(_) => item.wrong("a change in the number of errors as the key, such as \"-1\" or \"+1\""),
            };
            model.changes(after.entries()?.into_iter().map(change).collect::<Result<Vec<_>>>()?)
        }
        _ => return after.wrong("a matrix, the name of a file that holds one, or a table of changes"),
    }
    .build()
}

/// A law in n, or a list of laws for n = 1, 2, ...
fn laws(item: &Item, max_errors: usize, reader: &Reader) -> Result<ByLevel<Law>> {
    let Content::List(_) = item.node.content else { return reader.laws(item) };
    let items = item.items()?;
    if items.len() != max_errors {
        return item.own(Err(Error::invalid(format!(
            "the list has {} laws, but needs one for each n from 1 to {max_errors}",
            items.len()
        ))));
    }
    let laws = items.iter().zip(1..).map(|(item, n)| reader.law_at(item, Some(n))).collect::<Result<Vec<Law>>>()?;
    Ok(ByLevel::new(move |n| Ok(laws[n - 1].clone())))
}

fn matrix(item: &Item, reader: &Reader) -> Result<Array2<f64>> {
    let rows = item.items()?;
    let row = |(n, row): (usize, &Item)| {
        let entry = |entry: &Item| entry.own(reader.bound(entry)?.number(Some(n)));
        let entries: Vec<f64> = row.plain_numbers().map_or_else(|| row.items()?.iter().map(entry).collect(), Ok)?;
        if entries.len() == rows.len() {
            Ok(entries)
        } else {
            row.wrong(&format!("{} entries, as there are that many rows", rows.len()))
        }
    };
    let rows = rows.iter().enumerate().map(row).collect::<Result<Vec<_>>>()?;
    Ok(Array2::from_shape_fn((rows.len(), rows.len()), |(i, j)| rows[i][j]))
}
