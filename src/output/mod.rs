//! What the command-line tool writes: tables, CSV, JSON, plots and the report.
//!
//! It is compiled into the binary, and so uses the library as any other program would.

pub mod check;
mod dashes;
pub mod digits;
pub mod files;
pub mod fit;
pub mod grid;
pub mod papers;
pub mod plot;
pub mod report;
pub mod solve;

use serde_json::Value as Json;

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// For reading: only the digits that the error supports
    #[default]
    Table,
    /// For spreadsheets: every digit, and a column of errors
    Csv,
    /// For programs
    Json,
}

/// A result that can be written in each format.
pub trait Render {
    fn table(&self) -> String;
    fn csv(&self) -> grid::Grid;
    fn json(&self) -> Json;

    fn render(&self, format: Format) -> String {
        match format {
            Format::Table => self.table(),
            Format::Csv => self.csv().csv(),
            Format::Json => format!("{:#}\n", self.json()),
        }
    }
}

/// JSON has no infinity, so it is the string "inf".
pub fn number(x: f64) -> Json {
    if x.is_infinite() { x.to_string().into() } else { x.into() }
}

/// A user's text on one line, with no control characters to steer a terminal or break XML.
pub fn plain(text: &str) -> String {
    text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }).collect()
}
