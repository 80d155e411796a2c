//! The one reader of tables: CSV, TSV, plain columns and workbooks, as people save them.
//!
//! It never guesses in silence. What it skips goes into notes, and what is ambiguous is an error that names the
//! option that settles it.

mod delimited;
mod frame;
mod number;
mod timestamp;
mod workbook;

pub use number::Decimal;
pub use timestamp::DateOrder;
pub(crate) use timestamp::{Clock, is_compact_date, is_time_of_day};

use super::text;
use crate::error::{Error, Result, shorten, unknown};
use crate::limits;
use std::cell::RefCell;
use std::path::Path;

/// How to read a table, where the file leaves it open.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Layout {
    /// The character between columns. A space means any run of blanks.
    pub delimiter: Option<char>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The order of day and month in dates such as 03/04/2025.
    pub date_order: Option<DateOrder>,
    /// The zone of timestamps that have no offset: a name such as `Europe/Paris`, or an offset such as `+01:00`.
    pub time_zone: Option<String>,
    /// The sheet of a workbook, by name or by position from 1.
    pub sheet: Option<String>,
    /// Whether the reader is known to want more than one column, which settles what `4,1` is.
    pub(crate) has_columns: bool,
}

impl Layout {
    /// Takes a column that is asked for by a position past the first as a sign that there are several.
    pub(crate) fn expect_columns(&mut self, column: Option<&str>) {
        self.has_columns |=
            column.and_then(|column| column.trim().parse::<usize>().ok()).is_some_and(|position| position > 1);
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Text(Box<str>),
    /// A workbook's number, which has no spelling to interpret.
    Number(f64),
}

impl Cell {
    fn of(text: &str) -> Self {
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
        *self == Self::Empty || MARKS.iter().any(|mark| self.text().eq_ignore_ascii_case(mark))
    }
}

pub(crate) struct Row {
    pub line: usize,
    cells: Vec<Cell>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| **cell != Cell::Empty).count()
    }
}

/// What most of a column's cells are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Number,
    Timestamp,
    Text,
}

pub(crate) struct Table {
    name: String,
    layout: Layout,
    /// The rows that name the columns, the main one first.
    headers: Vec<Row>,
    pub rows: Vec<Row>,
    pub kinds: Vec<Kind>,
    notes: RefCell<Vec<String>>,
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

impl Table {
    pub fn read(path: &Path, layout: &Layout) -> Result<Self> {
        let name = text::display_name(path);
        let bytes = text::read_bytes(path, limits::DATA_BYTES)?;
        let (mut layout, mut notes) = (layout.clone(), Vec::new());
        let rows = if workbook::is_one(&bytes) {
            workbook::rows(&bytes, &layout, &mut notes)
        } else {
            text::decode(&bytes).and_then(|text| delimited::rows(&text, &mut layout, &mut notes))
        };
        let mut table =
            Self { name, layout, headers: Vec::new(), rows: Vec::new(), kinds: Vec::new(), notes: RefCell::new(notes) };
        rows.and_then(|rows| table.frame(rows)).map_err(|error| error.in_file(&table.name))?;
        Ok(table)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn note(&self, note: String) {
        self.notes.borrow_mut().push(note);
    }

    pub fn notes(&self) -> Vec<String> {
        self.notes.borrow().clone()
    }

    /// The column's heading, which is empty if it has none.
    pub fn heading(&self, column: usize) -> &str {
        self.headers.first().map_or("", |header| header.cell(column).text())
    }

    /// What a row of units under the header says of the column.
    pub fn unit_text(&self, column: usize) -> &str {
        self.headers.iter().skip(1).find(|row| frame::is_units(row)).map_or("", |row| row.cell(column).text())
    }

    /// The column as a message names it.
    pub fn label(&self, column: usize) -> String {
        if self.heading(column).is_empty() {
            format!("column {}", column + 1)
        } else {
            format!("column `{}`", shorten(self.heading(column), 40))
        }
    }

    /// A column by its name in any letter case, or by its position from 1.
    pub fn column(&self, wanted: &str) -> Result<usize> {
        let width = self.kinds.len();
        let without_unit = |name: &str| simplified(name.split(['(', '[']).next().unwrap_or_default());
        let tests: [&dyn Fn(&str) -> bool; 4] = [
            &|name| name == wanted,
            &|name| name.to_lowercase() == wanted.trim().to_lowercase(),
            &|name| simplified(name) == simplified(wanted),
            &|name| without_unit(name) == simplified(wanted),
        ];
        for test in tests.iter().filter(|_| !simplified(wanted).is_empty()) {
            match (0..width)
                .filter(|&c| self.headers.iter().any(|header| test(header.cell(c).text())))
                .collect::<Vec<_>>()[..]
            {
                [] => {}
                [column] => return Ok(column),
                [a, b, ..] => {
                    return Err(Error::invalid(format!(
                        "columns {} and {} are both called `{wanted}`; give a position instead",
                        a + 1,
                        b + 1
                    )));
                }
            }
        }
        match wanted.trim().parse::<usize>() {
            Ok(position) if (1..=width).contains(&position) => Ok(position - 1),
            Ok(position) => {
                Err(Error::invalid(format!("there is no column {position}: positions run from 1 to {width}")))
            }
            Err(_) if self.headers.is_empty() => Err(Error::invalid(format!(
                "there is no header to find `{wanted}` in; give the column's position, from 1"
            ))),
            Err(_) => {
                Err(unknown("column", wanted, (0..width).map(|c| self.heading(c)).filter(|name| !name.is_empty())))
            }
        }
    }

    /// The columns of numbers, less any that only number the rows.
    pub fn numeric_columns(&self) -> Vec<usize> {
        let numeric: Vec<usize> = (0..self.kinds.len()).filter(|&c| self.kinds[c] == Kind::Number).collect();
        let counts_rows = |c: usize| {
            let counts_from = |first: usize| {
                self.rows
                    .iter()
                    .zip(first..)
                    .all(|(row, k)| *row.cell(c) == Cell::Number(k as f64) || row.cell(c).text().parse() == Ok(k))
            };
            let name = simplified(self.heading(c));
            let names_durations = ["time", "life", "duration", "hours", "days"].iter().any(|word| name.contains(word));
            ["id", "index", "row", "rownames", "no", "fn"].contains(&name.as_str())
                || (c == 0 && !names_durations && self.rows.len() > 2 && (counts_from(0) || counts_from(1)))
        };
        numeric.iter().copied().filter(|&c| numeric.len() == 1 || !counts_rows(c)).collect()
    }

    /// The one column of numbers. If there are several, the error points to `option`.
    pub fn only_numeric_column(&self, option: &str) -> Result<usize> {
        match self.numeric_columns()[..] {
            [column] => Ok(column),
            [] if self.kinds.len() == 1 && self.kinds[0] != Kind::Timestamp => Ok(0),
            [] => Err(Error::invalid(format!("no column holds numbers; name one with {option}"))),
            ref several => {
                let labels: Vec<String> = several.iter().take(8).map(|&c| self.label(c)).collect();
                Err(Error::invalid(format!(
                    "several columns hold numbers ({}); choose with {option}",
                    labels.join(", ")
                )))
            }
        }
    }

    /// An error about one cell.
    pub fn fault(&self, row: &Row, column: usize, message: impl std::fmt::Display) -> Error {
        Error::invalid(format!("{}: {message}", self.label(column))).at_line(row.line)
    }
}
