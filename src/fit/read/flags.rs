//! Columns that say whether a duration ended, and whether a machine is up.

use crate::error::{Result, shorten};
use crate::table::{Cell, Row, Table, simplified};
use std::collections::BTreeSet;

/// How the words for a unit that has not failed begin.
#[rustfmt::skip]
const UNFAILED: [&str; 18] = [
    "censor", "rightcensor", "suspended", "surviv", "running", "stillrunning", "stillworking", "working", "operating",
    "inservice", "stillinservice", "nofail", "notfail", "nonfail", "unfail", "didnotfail", "runout", "zensiert",
];
/// Among modes of failure, how the other words for a unit that did not fail begin. Alone they prove no censoring.
#[rustfmt::skip]
const NO_MODE: [&str; 14] = [
    "pass", "operational", "intact", "functioning", "inuse", "endof", "nofault", "preventive", "preventative", "planned",
    "scheduled", "sold", "lostto", "scrapped",
];
/// The modes that a note lists.
const MODES_LISTED: usize = 12;
/// Words that are too doubtful to be taken for a mode of failure.
const DOUBTFUL: [&str; 10] =
    ["pm", "left", "interval", "removed", "retired", "withdrawn", "ok", "good", "active", "alive"];
#[rustfmt::skip]
const UP: [&str; 19] = [
    "up", "online", "ok", "running", "run", "on", "available", "operational", "operating", "healthy", "restored",
    "recovered", "recovery", "resolved", "working", "pass", "success", "normal", "reachable",
];
#[rustfmt::skip]
const DOWN: [&str; 17] = [
    "down", "offline", "off", "failed", "fail", "failure", "fault", "outage", "unavailable", "unhealthy", "error",
    "critical", "stopped", "stop", "broken", "unreachable", "timeout",
];

pub(super) fn truth(cell: &Cell) -> Option<bool> {
    match cell.shown().to_lowercase().as_str() {
        "1" | "1.0" | "1,0" | "1.00" | "1,00" | "true" | "yes" | "y" | "wahr" | "vrai" => Some(true),
        "0" | "0.0" | "0,0" | "0.00" | "0,00" | "false" | "no" | "n" | "falsch" | "faux" => Some(false),
        _ => None,
    }
}

fn says_unfailed(cell: &Cell) -> bool {
    let word = simplified(cell.text());
    UNFAILED.iter().any(|start| word.starts_with(start)) || ["suspension", "suspend", "susp"].contains(&word.as_str())
}

/// Whether a cell says that its duration ended, in a column where true means `ended_if_true`.
pub(super) fn ended(cell: &Cell, ended_if_true: bool) -> Option<bool> {
    match cell.text().to_lowercase().as_str() {
        "failed" | "failure" | "fail" | "event" => Some(true),
        "s" | "c" => Some(false),
        // F is "failed" beside S or C, and never stands for "false" here.
        "f" if ended_if_true => Some(true),
        _ if says_unfailed(cell) => Some(false),
        _ => truth(cell).map(|truth| truth == ended_if_true),
    }
}

/// Whether a cell is a word for being up, or one for being down.
pub(super) fn is_up(cell: &Cell) -> Option<bool> {
    let word = simplified(cell.text());
    [(&UP[..], true), (&DOWN[..], false)].iter().find(|words| words.0.contains(&word.as_str())).map(|words| words.1)
}

/// Whether some unit in a column is said not to have failed. Its other words are then modes of failure.
pub(super) fn has_unfailed(table: &Table, column: usize) -> bool {
    // A remark may begin with such a word too.
    table.rows.iter().map(|row| row.cell(column)).any(|cell| says_unfailed(cell) && cell.text().split(' ').count() <= 3)
}

/// Whether a column has only the letters F, for failed, and S, for suspended.
pub(super) fn has_letters(table: &Table, column: usize) -> bool {
    let count =
        |letter: &str| table.rows.iter().filter(|row| row.cell(column).text().eq_ignore_ascii_case(letter)).count();
    count("f") > 0 && count("s") > 0 && count("f") + count("s") == table.rows.len()
}

/// A column that marks censoring.
#[derive(Clone, Copy)]
pub(super) struct Flag {
    pub column: usize,
    ended_if_true: bool,
    has_modes: bool,
}

impl Flag {
    pub fn new(table: &Table, column: usize, ended_if_true: bool) -> Self {
        let flag = Self { column, ended_if_true, has_modes: has_unfailed(table, column) };
        if flag.has_modes {
            let words = |has_ended: bool| {
                let rows = table.rows.iter().filter(|row| flag.ended(table, row).is_ok_and(|ended| ended == has_ended));
                let words: BTreeSet<String> = rows.map(|row| shorten(&row.cell(column).shown(), 30)).collect();
                let more = if words.len() > MODES_LISTED { ", ..." } else { "" };
                words.into_iter().take(MODES_LISTED).collect::<Vec<_>>().join(", ") + more
            };
            table.note(format!(
                "in {}, the failures are: {}; censored are: {}",
                table.label(column),
                words(true),
                words(false)
            ));
        }
        flag
    }

    pub fn ended(&self, table: &Table, row: &Row) -> Result<bool> {
        let cell = row.cell(self.column);
        let word = simplified(cell.text());
        let is_doubtful = DOUBTFUL.iter().any(|doubtful| word.strip_suffix("censored").unwrap_or(&word) == *doubtful);
        let is_mode = self.has_modes && !cell.is_missing() && !is_doubtful;
        if is_mode && NO_MODE.iter().any(|start| word.starts_with(start)) {
            return Ok(false);
        }
        // Among modes, C may be the third of them.
        let is_letter = is_mode && word == "c";
        ended(cell, self.ended_if_true).filter(|_| !is_letter).or(is_mode.then_some(true)).ok_or_else(|| {
            let expected =
                if self.has_modes { "clearly a failure or a survival" } else { "1 or 0, true or false, or yes or no" };
            table.fault(row, self.column, format_args!("`{}` is not {expected}", shorten(&cell.shown(), 30)))
        })
    }
}
