//! Keeps some of a table's rows.

use crate::error::{Error, Result, unknown};
use crate::table::{Cell, Row, Table};
use std::collections::BTreeSet;

/// The values of a column that an error suggests from.
const SUGGESTED_FROM: usize = 1_000;

struct Condition<'a> {
    column: usize,
    value: &'a str,
    is_equal: bool,
}

impl Condition<'_> {
    fn has_value(&self, row: &Row) -> bool {
        let cell: &Cell = row.cell(self.column);
        let (text, as_number) = (cell.shown(), self.value.parse::<f64>());
        text.to_lowercase() == self.value.to_lowercase() || as_number.is_ok_and(|x| text.parse() == Ok(x))
    }
}

pub(super) fn keep(table: &mut Table, filters: &[String]) -> Result<()> {
    let mut conditions = Vec::new();
    for text in filters {
        let in_option = |error: Error| error.context(format_args!("--where {text}"));
        let (name, value) =
            text.split_once('=').ok_or_else(|| in_option(Error::invalid("write COL=VALUE or COL!=VALUE")))?;
        let column = table.column(name.trim_end_matches('!').trim()).map_err(in_option)?;
        let value = value.trim_start_matches('=').trim().trim_matches(['"', '\'']);
        let condition = Condition { column, value, is_equal: !name.ends_with('!') };
        // A value that is misspelt would drop every row, or none.
        if !table.rows.iter().any(|row| condition.has_value(row)) {
            let values: BTreeSet<_> =
                table.rows.iter().take(SUGGESTED_FROM).map(|row| row.cell(column).shown()).collect();
            let error = in_option(unknown("value", value, values.iter().map(|value| &**value)));
            if condition.is_equal {
                return Err(error);
            }
            table.note(format!("no row is left out by {}", error.message()));
        }
        table.mark_used([column]);
        conditions.push(condition);
    }
    let holds = |condition: &Condition, row: &Row| match condition.is_equal {
        true => {
            conditions.iter().any(|other| other.is_equal && other.column == condition.column && other.has_value(row))
        }
        false => !condition.has_value(row),
    };
    let before = table.rows.len();
    table.rows.retain(|row| conditions.iter().all(|condition| holds(condition, row)));
    if table.rows.is_empty() {
        return Err(Error::invalid("no row meets every --where"));
    }
    if !filters.is_empty() {
        table.note(format!("--where keeps {} of the {before} rows", table.rows.len()));
    }
    Ok(())
}
