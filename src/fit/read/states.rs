//! Columns that say whether a machine is up.

use super::filter::{equals, truth};
use crate::error::{Error, Result, shorten};
use crate::table::{Cell, Row, Table, simplified};
use std::collections::BTreeSet;

/// The first so many words of each list name a state under any heading.
const PLAIN_UP: usize = 3;
const PLAIN_DOWN: usize = 3;
/// The words for up from this one on may as well say how a ticket ended.
const OF_TICKETS: usize = 13;
#[rustfmt::skip]
const UP: [&str; 20] = [
    "up", "online", "uptime", "ok", "running", "run", "on", "available", "operational", "operating", "healthy", "working",
    "reachable", "restored", "recovered", "recovery", "resolved", "pass", "success", "normal",
];
#[rustfmt::skip]
const DOWN: [&str; 18] = [
    "down", "offline", "downtime", "off", "failed", "fail", "failure", "fault", "outage", "unavailable", "unhealthy", "error",
    "critical", "stopped", "stop", "broken", "unreachable", "timeout",
];
/// The states that a note lists.
const STATES_LISTED: usize = 12;

fn among(cell: &Cell, up: &[&str], down: &[&str]) -> Option<bool> {
    let word = simplified(cell.text());
    [(up, true), (down, false)].iter().find(|words| words.0.contains(&word.as_str())).map(|words| words.1)
}

/// Whether a cell is a word for being up, or one for being down.
pub(super) fn by_word(cell: &Cell) -> Option<bool> {
    among(cell, &UP, &DOWN)
}

/// The same for the words that can describe a stretch of time.
pub(super) fn of_span(cell: &Cell) -> Option<bool> {
    among(cell, &UP[..OF_TICKETS], &DOWN)
}

/// The same for the words that mean nothing else.
pub(super) fn plainly(cell: &Cell) -> Option<bool> {
    among(cell, &UP[..PLAIN_UP], &DOWN[..PLAIN_DOWN])
}

pub(super) fn has_both(table: &Table, column: usize, read: fn(&Cell) -> Option<bool>) -> bool {
    [true, false].iter().all(|&state| table.cells(column).any(|cell| read(cell) == Some(state)))
}

/// A column of states.
#[derive(Clone)]
pub(super) struct States {
    pub column: usize,
    /// The values that the caller has named as up.
    up: Vec<String>,
    /// Otherwise, whether true and 1 mean up.
    up_if_true: bool,
}

impl States {
    pub fn new(table: &Table, column: usize, up: &[String], up_if_true: bool) -> Result<Self> {
        match up.iter().find(|value| !table.rows.iter().any(|row| equals(row.cell(column), value))) {
            Some(value) => {
                Err(Error::invalid(format!("--up: {} has no value `{}`", table.label(column), shorten(value, 30))))
            }
            None => Ok(Self { column, up: up.to_vec(), up_if_true }),
        }
    }

    fn read(&self, cell: &Cell) -> Option<bool> {
        match self.up.iter().any(|value| equals(cell, value)) {
            true => Some(true),
            false if self.up.is_empty() => by_word(cell).or_else(|| truth(cell).map(|truth| truth == self.up_if_true)),
            false => (!cell.is_missing()).then_some(false),
        }
    }

    pub fn is_up(&self, table: &Table, row: &Row) -> Result<bool> {
        let cell = row.cell(self.column);
        self.read(cell).ok_or_else(|| {
            let message = format!(
                "`{}` is neither up nor down; --up names the values that mean up, and --where can leave such rows out",
                shorten(&cell.shown(), 30)
            );
            table.fault(row, self.column, message)
        })
    }

    /// The values that were taken as up, or as down.
    pub fn listed(&self, table: &Table, is_up: bool) -> String {
        let cells = table.cells(self.column).filter(|cell| self.read(cell) == Some(is_up));
        let values: BTreeSet<_> = cells.map(Cell::shown).collect();
        values.iter().take(STATES_LISTED).map(|value| shorten(value, 30)).collect::<Vec<_>>().join(", ")
    }

    pub fn note(&self, table: &Table) {
        let (label, up, down) = (table.label(self.column), self.listed(table, true), self.listed(table, false));
        table.note(format!("in {label}, up is: {up}; down is: {down}"));
    }
}
