//! The section `[uncertainty]` of a model file.

use super::document::{Content, Item};
use super::expression::{Arguments, Expr};
use super::keys::QUANTILES;
use super::reader::Reader;
use crate::analysis::{Quantiles, Uncertainty};
use crate::error::{Error, Result, unknown};

const CORRELATIONS: &str = "correlations";

impl Expr {
    fn names(&self, name: &str) -> bool {
        matches!(self, Self::Name(own) if own == name) || self.children().into_iter().any(|child| child.names(name))
    }
}

/// Adds the rows of a list that is nested `depth` deep. The first list that is met says how long all are.
fn add_rows(list: &Item, depth: usize, reader: &Reader, table: &mut Quantiles) -> Result<()> {
    let items = list.items()?;
    if table.points == 0 {
        table.points = items.len().max(2);
    }
    if items.len() != table.points {
        return list.own(Err(Error::invalid("the lists of a table of quantiles need one length, of at least 2")));
    }
    if depth > 0 {
        return items.iter().try_for_each(|item| add_rows(item, depth - 1, reader, table));
    }
    let row = reader.numbers(list)?;
    if !(row.is_sorted() && row.iter().all(|offset| offset.is_finite())) {
        return list.own(Err(Error::invalid("quantiles are finite, and do not fall along a row")));
    }
    table.offsets.extend(row);
    Ok(())
}

/// The table of the parameter `name`. It may be given any that have come `before` it.
fn quantiles(name: &str, item: Item, reader: &Reader, before: &Uncertainty) -> Result<Quantiles> {
    let item = item.only(&[QUANTILES])?;
    let (list, is_logarithmic) = match (item.get("offsets"), item.get("log_offsets")) {
        (Some(list), None) => (list, false),
        (None, Some(list)) => (list, true),
        _ => return item.own(Err(Error::invalid("give one of `offsets` and `log_offsets`"))),
    };
    let mut given = Vec::new();
    for other in item.get("given").map_or(Ok(Vec::new()), |names| names.items())? {
        let name = other.text()?;
        if !before.names().any(|known| known == name) {
            return other.own(Err(unknown("earlier uncertain parameter", name, before.names())));
        }
        given.push(name.to_owned());
    }
    let centre = item.own(reader.scope.bind(&Expr::Name(name.to_owned())).and_then(|value| value.number(None)))?;
    let mut table = Quantiles { given, centre, is_logarithmic, points: 0, offsets: Vec::new() };
    add_rows(&list, table.given.len(), reader, &mut table).map(|()| table)
}

/// The uncertainty, and the parameters of the section that are left out of it. Those are the ones that have been `set`
/// to a value, unless their laws are written in terms of that value, as tables are.
pub(super) fn read(
    section: &Item,
    reader: &Reader,
    is_set: impl Fn(&str) -> bool,
) -> Result<(Uncertainty, Vec<String>)> {
    let (mut uncertainty, mut held, mut pairs) = (Uncertainty::new(), Vec::new(), Vec::new());
    for (name, item) in section.entries()? {
        if name == CORRELATIONS && matches!(item.node.content, Content::List(_)) {
            pairs = item.items()?;
            continue;
        }
        if !reader.scope.definitions.contains_key(name) {
            return item.own(Err(unknown("parameter", name, reader.scope.names().into_iter().chain([CORRELATIONS]))));
        }
        if matches!(item.node.content, Content::Table(_)) {
            let table = quantiles(name, item, reader, &uncertainty)?;
            uncertainty = uncertainty.table(name, table);
            continue;
        }
        uncertainty = match reader.bound(&item)? {
            Expr::Call(law, given) if law == "normal" => {
                let arguments =
                    item.own(Arguments::new("normal", &given, &["mean", "sd"], 0, "normal(mean = ..., sd = ...)"))?;
                let number =
                    |key: &str| item.own(arguments.require(key, usize::MAX).and_then(|value| value.number(None)));
                item.own(uncertainty.normal(name, number("mean")?, number("sd")?))?
            }
            _ => uncertainty.law(name, reader.law(&item)?),
        };
        if is_set(name) && !item.expression()?.names(name) {
            held.push(name.to_owned());
        }
    }
    for pair in pairs {
        let [first, second, value] = &pair.items()?[..] else {
            return pair.wrong("two parameters and their correlation, such as [\"shape\", \"scale\", 0.3]");
        };
        uncertainty = pair.own(uncertainty.correlation(first.text()?, second.text()?, reader.number(value)?))?;
    }
    if uncertainty.names().next().is_none() {
        return section
            .own(Err(Error::invalid("give a parameter a law, such as mtbf = \"lognormal(mean = 500, cv = 0.3)\"")));
    }
    section.own(uncertainty.factor())?;
    Ok((held.iter().fold(uncertainty, |uncertainty, name| uncertainty.without(name)), held))
}
