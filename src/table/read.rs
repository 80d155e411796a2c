//! Reads a file into a table.

use super::{Layout, Table, delimited, text, workbook};
use crate::error::Result;
use crate::limits;
use std::cell::RefCell;
use std::path::Path;

impl Table {
    pub fn read(path: &Path, layout: &Layout) -> Result<Self> {
        Self::parse(text::display_name(path), text::read_bytes(path, limits::DATA_BYTES)?, layout)
    }

    /// The table in the bytes of a file of this name.
    pub fn parse(name: String, bytes: Vec<u8>, layout: &Layout) -> Result<Self> {
        let (mut layout, mut notes) = (layout.clone(), Vec::new());
        let rows = if workbook::is_one(&bytes) {
            workbook::rows(&bytes, &layout, &mut notes)
        } else {
            text::decode(bytes).and_then(|text| delimited::rows(&text, &mut layout, &mut notes))
        };
        let mut table = Self {
            name,
            layout,
            headers: Vec::new(),
            rows: Vec::new(),
            kinds: Vec::new(),
            notes: RefCell::new(notes),
            used: RefCell::default(),
        };
        rows.and_then(|rows| table.frame(rows)).map_err(|error| error.in_file(&table.name))?;
        Ok(table)
    }
}
