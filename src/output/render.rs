//! The formats in which any result can be written.

use super::grid::Grid;
use serde_json::Value as Json;

/// How to write a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For reading: only the digits that the error supports.
    #[default]
    Table,
    /// For spreadsheets: every digit, and a column of errors.
    Csv,
    /// For programs.
    Json,
}

/// A result that can be written in each format.
pub trait Render {
    /// The result as text.
    fn render(&self, format: Format) -> String;
}

/// A result in the form that each format needs.
pub(super) trait Tabular {
    fn table(&self) -> String;
    fn csv(&self) -> Grid;
    fn json(&self) -> Json;
}

impl<T: Tabular> Render for T {
    fn render(&self, format: Format) -> String {
        match format {
            Format::Table => self.table(),
            Format::Csv => self.csv().csv(),
            Format::Json => format!("{:#}\n", self.json()),
        }
    }
}

/// JSON has no infinity, so it is the string "inf".
pub(super) fn number(x: f64) -> Json {
    if x.is_infinite() { x.to_string().into() } else { x.into() }
}
