//! A table, and its columns by name and kind.

use super::{Kind, Layout, Row, simplified};
use crate::error::{Error, Result, shorten, unknown};
use std::cell::RefCell;
use std::collections::HashSet;

/// The columns that a message lists.
const LABELS_LISTED: usize = 8;

#[derive(Default)]
pub(crate) struct Table {
    pub(super) name: String,
    pub(super) layout: Layout,
    /// The rows that name the columns, the main one first.
    pub(super) headers: Vec<Row>,
    pub rows: Vec<Row>,
    /// The rows that a filter has left out. They still show how numbers and dates are written.
    pub set_aside: Vec<Row>,
    pub kinds: Vec<Kind>,
    /// By line and column, the cells that are merged with the one above, and so repeat it.
    pub(super) merged: HashSet<(usize, usize)>,
    pub(super) notes: RefCell<Vec<String>>,
    pub(super) warnings: RefCell<Vec<String>>,
}

impl Table {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn note(&self, note: String) {
        let mut notes = self.notes.borrow_mut();
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn notes(&self) -> Vec<String> {
        self.notes.borrow().clone()
    }

    /// Records a reason to think that the reading is not the one that was meant.
    pub fn warn(&self, warning: String) {
        self.warnings.borrow_mut().push(warning);
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.borrow().clone()
    }

    pub fn columns(&self) -> std::ops::Range<usize> {
        0..self.kinds.len()
    }

    /// The cells of a column that are not missing.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &super::Cell> + Clone {
        self.rows.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_missing())
    }

    pub(super) fn all_rows(&self) -> impl Iterator<Item = &Row> + Clone {
        self.rows.iter().chain(&self.set_aside)
    }

    pub fn is_merged(&self, row: &Row, column: usize) -> bool {
        self.merged.contains(&(row.line, column))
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

    /// Some columns as a message names them.
    pub fn labels(&self, columns: &[usize]) -> String {
        columns.iter().take(LABELS_LISTED).map(|&column| self.label(column)).collect::<Vec<_>>().join(", ")
    }

    /// An error about one cell.
    pub fn fault(&self, row: &Row, column: usize, message: impl std::fmt::Display) -> Error {
        Error::invalid(format!("{}: {message}", self.label(column))).at_line(row.line)
    }
}
