//! A table, and its columns by name and kind.

use super::{Cell, Kind, Layout, Row, simplified};
use crate::error::{Error, Result, shorten, unknown};
use std::cell::RefCell;

pub(crate) struct Table {
    pub(super) name: String,
    pub(super) layout: Layout,
    /// The rows that name the columns, the main one first.
    pub(super) headers: Vec<Row>,
    pub rows: Vec<Row>,
    pub kinds: Vec<Kind>,
    pub(super) notes: RefCell<Vec<String>>,
    /// The columns that have been read.
    pub(super) used: RefCell<Vec<usize>>,
}

impl Table {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn note(&self, note: String) {
        self.notes.borrow_mut().push(note);
    }

    pub fn notes(&self) -> Vec<String> {
        self.notes.borrow().clone()
    }

    pub fn mark_used(&self, columns: impl IntoIterator<Item = usize>) {
        self.used.borrow_mut().extend(columns);
    }

    pub fn unused(&self) -> Vec<usize> {
        (0..self.kinds.len()).filter(|column| !self.used.borrow().contains(column)).collect()
    }

    /// The column that an option names, if it was given.
    pub fn named(&self, name: &Option<String>) -> Result<Option<usize>> {
        name.as_deref().map(|name| self.column(name)).transpose()
    }

    /// The column's heading, which is empty if it has none.
    pub fn heading(&self, column: usize) -> &str {
        self.headers.first().map_or("", |header| header.cell(column).text())
    }

    /// What a row of units under the header says of the column.
    pub fn unit_text(&self, column: usize) -> &str {
        self.headers.iter().skip(1).find(|row| row.is_units()).map_or("", |row| row.cell(column).text())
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
