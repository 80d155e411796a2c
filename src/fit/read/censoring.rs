//! Columns that say whether a duration ended.

use super::filter::{equals, truth};
use crate::error::{Error, Result, shorten};
use crate::table::{Cell, Row, Table, simplified, words};
use std::collections::BTreeSet;

/// What a cell says in whole of a unit that has not failed. The first so many are terms of the art.
#[rustfmt::skip]
const UNFAILED: [&str; 30] = [
    "censored", "censor", "censoring", "suspended", "suspension", "suspend", "susp", "survived", "surviving", "survivor",
    "survival", "zensiert", "rightcensored", "rightcensor", "running", "stillrunning", "stillworking", "working",
    "operating", "inservice", "stillinservice", "nofail", "nofailure", "notfailed", "notfail", "nonfailure", "nonfailed",
    "unfailed", "didnotfail", "runout",
];
const TERMS_OF_THE_ART: usize = 12;
/// Among modes of failure, the first words for a unit that did not fail. Alone they prove no censoring.
#[rustfmt::skip]
const NO_MODE: [&str; 15] = [
    "pass", "passed", "operational", "intact", "functioning", "in use", "end of", "no fault", "preventive", "preventative",
    "planned", "scheduled", "sold", "lost to", "scrapped",
];
/// Words that are too doubtful to be taken for a mode of failure.
#[rustfmt::skip]
const DOUBTFUL: [&str; 10] = ["pm", "left", "interval", "removed", "retired", "withdrawn", "ok", "good", "active", "alive"];
const ENDED: [&str; 4] = ["failed", "failure", "fail", "event"];
/// The modes that a note lists.
const MODES_LISTED: usize = 12;

fn is_letter(cell: &Cell, letter: &str) -> bool {
    cell.text().eq_ignore_ascii_case(letter)
}

/// Whether a cell is wholly a word of censoring, but for any remark in brackets or after a dash.
pub(super) fn says_unfailed(cell: &Cell) -> bool {
    let before_remark = cell.text().split(['(', ':']).next().and_then(|text| text.split(" - ").next());
    let is_term = |text: &str| UNFAILED[..TERMS_OF_THE_ART].contains(&simplified(text).as_str());
    UNFAILED.contains(&simplified(cell.text()).as_str()) || before_remark.is_some_and(is_term)
}

/// Whether a cell has a term of censoring among other words, as `Suspended solids` and `Test suspended` have.
pub(super) fn mentions_censoring(cell: &Cell) -> bool {
    words(cell.text()).iter().any(|word| word != "suspension" && UNFAILED[..TERMS_OF_THE_ART].contains(&word.as_str()))
}

/// Whether a cell on its own reads as a mark of failure or of censoring.
pub(super) fn is_mark(cell: &Cell) -> bool {
    let is_word = ENDED.contains(&cell.text().to_lowercase().as_str()) || is_letter(cell, "s") || is_letter(cell, "c");
    is_word || truth(cell).is_some() || says_unfailed(cell)
}

/// Whether a column has only F, for failed, and one of S, for suspended, and C, for censored.
pub(super) fn has_letters(table: &Table, column: usize) -> bool {
    let count = |letter: &str| table.cells(column).filter(|cell| is_letter(cell, letter)).count();
    let is_all = |other: &str| count(other) > 0 && count("f") + count(other) == table.rows.len();
    table.cells(column).all(|cell| cell.text().len() == 1) && count("f") > 0 && (is_all("s") || is_all("c"))
}

#[derive(Clone)]
enum Coding {
    /// True and false, or words and letters for failed and censored. F is false only beside T.
    Marks { f_is_false: bool },
    /// Words of censoring. The other words are modes of failure.
    Modes,
    /// The caller has named the values that are true.
    Values(Vec<String>),
}

/// A column that marks censoring.
#[derive(Clone)]
pub(super) struct Flag {
    pub column: usize,
    ended_if_true: bool,
    coding: Coding,
}

impl Flag {
    pub fn new(table: &Table, column: usize, ended_if_true: bool) -> Self {
        let has = |test: &dyn Fn(&Cell) -> bool| table.cells(column).any(|cell| !cell.text().is_empty() && test(cell));
        let coding = match has(&|cell| cell.text().len() > 1 && says_unfailed(cell)) {
            true => Coding::Modes,
            false => Coding::Marks { f_is_false: has(&|cell| is_letter(cell, "t")) },
        };
        Self { column, ended_if_true, coding }
    }

    /// The column in which some values, parted by commas, are true.
    pub fn of_values(table: &Table, column: usize, values: &str, ended_if_true: bool) -> Result<Self> {
        let occurs = |value: &str| table.rows.iter().any(|row| equals(row.cell(column), value));
        let values = if occurs(values) { vec![values] } else { values.split(',').map(str::trim).collect() };
        if let Some(value) = values.iter().find(|value| !occurs(value)) {
            return Err(Error::invalid(format!("{} has no value `{}`", table.label(column), shorten(value, 30))));
        }
        Ok(Self { column, ended_if_true, coding: Coding::Values(values.into_iter().map(String::from).collect()) })
    }

    /// Notes which words were taken for what, unless they are only true and false.
    pub fn note(&self, table: &Table) {
        if matches!(self.coding, Coding::Marks { .. }) && !has_letters(table, self.column) {
            return;
        }
        let words = |has_ended: bool| {
            let rows = table.rows.iter().filter(|row| self.read(row.cell(self.column)) == Some(has_ended));
            let words: BTreeSet<String> = rows.map(|row| shorten(&row.cell(self.column).shown(), 30)).collect();
            let more = if words.len() > MODES_LISTED { ", ..." } else { "" };
            words.into_iter().take(MODES_LISTED).collect::<Vec<_>>().join(", ") + more
        };
        let label = table.label(self.column);
        table.note(format!("in {label}, the failures are: {}; censored are: {}", words(true), words(false)));
    }

    fn by_truth(&self, cell: &Cell) -> Option<bool> {
        truth(cell).map(|truth| truth == self.ended_if_true)
    }

    fn among_modes(&self, cell: &Cell) -> Option<bool> {
        let (word, spaced) = (simplified(cell.text()), words(cell.text()).join(" ") + " ");
        let begins_with = |start: &&str| spaced.strip_prefix(start).is_some_and(|rest| rest.starts_with(' '));
        match word.as_str() {
            _ if says_unfailed(cell) || NO_MODE.iter().any(begins_with) => Some(false),
            _ if cell.is_missing() || mentions_censoring(cell) => None,
            _ if DOUBTFUL.contains(&word.strip_suffix("censored").unwrap_or(&word)) => None,
            "s" => Some(false),
            "f" | "t" => Some(true),
            _ => self.by_truth(cell).or(Some(true)),
        }
    }

    /// Whether a cell says that its duration ended.
    fn read(&self, cell: &Cell) -> Option<bool> {
        match &self.coding {
            Coding::Values(values) if values.iter().any(|value| equals(cell, value)) => Some(self.ended_if_true),
            Coding::Values(_) => (*cell == Cell::Empty || !cell.is_missing()).then_some(!self.ended_if_true),
            Coding::Modes => self.among_modes(cell),
            Coding::Marks { f_is_false } => match cell.text().to_lowercase().as_str() {
                "f" if !f_is_false => Some(true),
                "s" | "c" => Some(false),
                word if ENDED.contains(&word) => Some(true),
                _ => self.by_truth(cell),
            },
        }
    }

    pub fn ended(&self, table: &Table, row: &Row) -> Result<bool> {
        let cell = row.cell(self.column);
        self.read(cell).ok_or_else(|| {
            let message = format!(
                "`{}` is not clearly a failure or a survival; name the values that are with --failed COL=VALUE or \
                 --censored COL=VALUE, or give --count for numbers of units, or --ignore",
                shorten(&cell.shown(), 30)
            );
            table.fault(row, self.column, message)
        })
    }
}
