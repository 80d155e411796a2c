//! Cells and rows, and how messages name them.

use super::unit::Unit;
use std::borrow::Cow;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Text(Box<str>),
    /// A workbook's number, which has no spelling to interpret.
    Number(f64),
}

impl Cell {
    pub(super) fn of(text: &str) -> Self {
        // A spreadsheet keeps a value as text with a leading apostrophe, or by writing it as ="value".
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
        let text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
        let text =
            text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text).trim_matches('\'').trim();
        if text.is_empty() { Self::Empty } else { Self::Text(text.into()) }
    }

    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    /// Whether the cell is blank, or says that it has no value.
    pub fn is_missing(&self) -> bool {
        const MARKS: [&str; 10] = ["na", "n/a", "#n/a", "nan", "nat", "null", "none", "-", "\u{2013}", "\u{2014}"];
        *self == Self::Empty || self.is_one_of(&MARKS) || self.is_unknown()
    }

    /// Whether it says that there is a value, which was not recorded.
    pub fn is_unknown(&self) -> bool {
        self.is_one_of(&["?", "??", "???"])
    }

    /// Whether it says of an outage that it has not ended.
    pub fn is_open(&self) -> bool {
        self.is_one_of(&["open", "ongoing", "unresolved", "active", "now"])
    }

    fn is_one_of(&self, marks: &[&str]) -> bool {
        marks.iter().any(|mark| self.text().eq_ignore_ascii_case(mark))
    }

    /// Its text, or its number in digits.
    pub fn shown(&self) -> Cow<'_, str> {
        if let Self::Number(number) = self { number.to_string().into() } else { self.text().into() }
    }
}

pub(crate) struct Row {
    pub line: usize,
    pub(super) cells: Vec<Cell>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }

    /// Whether it holds nothing but units.
    pub(super) fn is_units(&self) -> bool {
        let is_unit = |cell: &Cell| cell.text().starts_with(['(', '[']) || Unit::find(cell.text()).is_some();
        self.cells.iter().all(|cell| cell.is_missing() || is_unit(cell))
    }

    pub(super) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| **cell != Cell::Empty).count()
    }
}

/// What most of a column's cells are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Number,
    Timestamp,
    /// A duration with its units, or a time of day.
    Duration,
    Text,
}

/// A name without its letter case, spaces and punctuation.
pub(crate) fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Some line numbers in words.
pub(crate) fn lines(lines: &[usize]) -> String {
    let listed: Vec<String> = lines.iter().take(5).map(usize::to_string).collect();
    let more = if lines.len() > 5 { format!(" and {} more", lines.len() - 5) } else { String::new() };
    format!("line{} {}{more}", if lines.len() == 1 { "" } else { "s" }, listed.join(", "))
}
