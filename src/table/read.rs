//! Makes a table from a file, or from columns that are typed already.

use super::{Layout, Row, Table, delimited, text, trial, workbook};
use crate::error::{Error, Result};
use crate::limits;
use std::path::Path;

impl Table {
    pub fn read(path: &Path, layout: &Layout) -> Result<Self> {
        Self::parse(text::display_name(path), text::read_bytes(path, limits::DATA_BYTES)?, layout)
    }

    /// The table in the bytes of a file of this name.
    pub fn parse(name: String, bytes: Vec<u8>, layout: &Layout) -> Result<Self> {
        let mut table = Self { name, layout: layout.clone(), ..Self::default() };
        let rows = if workbook::is_one(&bytes) {
            workbook::sheet(&bytes, layout, table.notes.get_mut()).map(|sheet| {
                table.merged = sheet.merged;
                sheet.rows
            })
        } else {
            text::decode(bytes).and_then(|text| table.split(&text))
        };
        rows.and_then(|rows| table.frame(rows)).map_err(|error| error.in_file(&table.name))?;
        Ok(table)
    }

    fn split(&mut self, text: &str) -> Result<Vec<Row>> {
        limits::check("bytes in a line", text.lines().map(str::len).max().unwrap_or(0), limits::LINE_BYTES)?;
        // Excel's way of naming the delimiter.
        let first = text.lines().next().unwrap_or_default();
        let named = first.trim_matches('"').to_lowercase().strip_prefix("sep=").and_then(|rest| rest.chars().next());
        let text = if named.is_some() { &text[first.len()..] } else { text };
        let delimiter = match self.layout.delimiter.or(named) {
            Some(delimiter) if delimiter.is_ascii() && !['"', '\n'].contains(&delimiter) => delimiter,
            Some(delimiter) => return Err(Error::invalid(format!("{delimiter:?} cannot be a delimiter"))),
            None => trial::delimiter(text, &self.layout)?,
        };
        self.layout.delimiter = Some(delimiter);
        let split = delimited::split(text, delimiter)?;
        self.notes.get_mut().extend(split.notes);
        split.fault.map_or(Ok(split.rows), Err)
    }

    /// A data frame. Each column has its label, and every row is data. Lines count its rows from 1.
    #[cfg(feature = "python")]
    pub fn of_columns(name: String, columns: Vec<(String, Vec<super::Cell>)>, layout: &Layout) -> Result<Self> {
        use super::Cell;
        let height = columns.iter().map(|column| column.1.len()).max().unwrap_or(0);
        limits::check("rows", height, limits::ROWS)?;
        limits::check("cells", height * columns.len(), limits::CELLS)?;
        let labels = columns.iter().map(|column| Cell::Text(column.0.as_str().into())).collect();
        let mut columns: Vec<_> = columns.into_iter().map(|column| column.1.into_iter()).collect();
        let row =
            |line| Row { line, cells: columns.iter_mut().map(|cells| cells.next().unwrap_or(Cell::Empty)).collect() };
        let rows: Vec<Row> = (1..=height).map(row).collect();
        if rows.is_empty() {
            return Err(Error::invalid("there are no data to fit"));
        }
        let (kinds, headers) = (super::frame::kinds(rows.iter(), columns.len()), vec![Row { line: 0, cells: labels }]);
        Ok(Self { name, layout: layout.clone(), headers, rows, kinds, ..Self::default() })
    }
}
