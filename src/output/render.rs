//! The formats in which any result can be written.

use super::grid::{Rows, write_csv};
use crate::error::Result;
use crate::{Extent, limits};
use serde_json::Value as Json;
use std::io::{self, Write};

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

impl Format {
    /// Refuses a study that will be too large to write in this format.
    pub fn check(self, extent: Extent) -> Result<()> {
        let values = extent.runs * ((extent.curves + extent.rankings) * extent.times + extent.numbers);
        let limit = if self == Self::Csv { limits::VALUES } else { limits::PRINTED_VALUES };
        limits::check("values for a table, JSON or a report (CSV takes more)", values, limit)
    }
}

/// A result that can be written in each format.
pub trait Render {
    /// The result as text.
    fn render(&self, format: Format) -> String;

    /// Writes that text. CSV is written row by row, and is never held whole.
    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.render(format).as_bytes())
    }
}

/// A result in the form that each format needs.
pub(super) trait Tabular {
    fn table(&self) -> String;
    fn csv(&self) -> Rows<'_>;
    fn json(&self) -> Json;
}

impl<T: Tabular> Render for T {
    fn render(&self, format: Format) -> String {
        match format {
            Format::Table => self.table(),
            Format::Csv => {
                let mut bytes = Vec::new();
                self.write(format, &mut bytes).expect("rows have the header's length, and memory takes any write");
                String::from_utf8_lossy(&bytes).into_owned()
            }
            Format::Json => format!("{:#}\n", self.json()),
        }
    }

    fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        if format == Format::Csv { write_csv(self.csv(), out) } else { out.write_all(self.render(format).as_bytes()) }
    }
}

/// JSON has no infinity, so it is the string "inf".
pub(super) fn number(x: f64) -> Json {
    if x.is_infinite() { x.to_string().into() } else { x.into() }
}
