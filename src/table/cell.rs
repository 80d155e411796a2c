//! Cells and rows, and how messages name them.

use std::borrow::Cow;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Text(Box<str>),
    /// The values of a workbook or a data frame, which have no spelling to interpret.
    Number(f64),
    Truth(bool),
    #[cfg_attr(not(feature = "python"), expect(dead_code, reason = "only data frames have them"))]
    Seconds(f64),
}

impl Cell {
    pub fn of(text: &str) -> Self {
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
        const MARKS: [&str; 15] = [
            "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "-", "\u{2013}", "\u{2014}", "*", "?", "??",
            "???",
        ];
        *self == Self::Empty || self.is_one_of(&MARKS)
    }

    /// Whether it says that there is a value, which was not recorded.
    pub fn is_unknown(&self) -> bool {
        self.is_one_of(&["?", "??", "???", "unknown"])
    }

    /// Whether it says of an outage that it has not ended.
    pub fn is_open(&self) -> bool {
        self.is_one_of(&["open", "ongoing", "unresolved", "active", "now"])
    }

    /// Whether it stands for no number, date or duration, for any of those reasons.
    pub fn has_no_value(&self) -> bool {
        self.is_missing() || self.is_unknown() || self.is_open()
    }

    /// Its value, if that is a whole number in plain digits.
    pub fn whole(&self) -> Option<i64> {
        match self {
            Self::Number(number) => (number.fract() == 0.0).then_some(*number as i64),
            _ => self.text().strip_suffix(".0").unwrap_or(self.text()).parse().ok(),
        }
    }

    fn is_one_of(&self, marks: &[&str]) -> bool {
        marks.iter().any(|mark| self.text().eq_ignore_ascii_case(mark))
    }

    /// Its text, or its value in writing.
    pub fn shown(&self) -> Cow<'_, str> {
        match self {
            Self::Number(number) => number.to_string().into(),
            Self::Truth(truth) => truth.to_string().into(),
            Self::Seconds(seconds) => format!("{seconds} s").into(),
            _ => self.text().into(),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Row {
    pub line: usize,
    pub(super) cells: Vec<Cell>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }

    /// The number of its cells, up to the last that is not empty.
    pub(super) fn extent(&self) -> usize {
        self.cells.iter().rposition(|cell| *cell != Cell::Empty).map_or(0, |last| last + 1)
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

/// The words of a heading, as in `downtime_start` or `StartedAt`.
pub(crate) fn words(heading: &str) -> Vec<String> {
    let mut after_lower = false;
    let spaced = heading.chars().flat_map(|c| {
        let breaks = std::mem::replace(&mut after_lower, c.is_lowercase()) && c.is_uppercase();
        breaks.then_some(' ').into_iter().chain(c.to_lowercase())
    });
    let spaced: String = spaced.collect();
    spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
}

pub(crate) fn has_word(heading: &str, names: &[&str]) -> bool {
    words(heading).iter().any(|word| names.contains(&word.as_str()))
}

/// Some line numbers in words.
pub(crate) fn lines(lines: &[usize]) -> String {
    let listed: Vec<String> = lines.iter().take(5).map(usize::to_string).collect();
    let more = if lines.len() > 5 { format!(" and {} more", lines.len() - 5) } else { String::new() };
    format!("line{} {}{more}", if lines.len() == 1 { "" } else { "s" }, listed.join(", "))
}
