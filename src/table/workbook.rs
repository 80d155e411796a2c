//! Rows from a spreadsheet workbook.

use super::{Cell, Layout, Row, duration};
use crate::error::{Error, Result, unknown};
use crate::limits;
use calamine::{Data, Dimensions, Reader, SheetVisible, Sheets};
use std::collections::HashSet;
use std::io::Cursor;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// The day numbers that are dates. A cell with a smaller one is a time that has run past 24 hours, not a date in 1900.
const DATES: std::ops::Range<f64> = 1e3..3e6;

#[derive(Default)]
pub(super) struct Sheet {
    pub rows: Vec<Row>,
    /// By line and column, the cells that repeat the one that they are merged with.
    pub merged: HashSet<(usize, usize)>,
}

impl Sheet {
    /// Repeats a merged cell down the rows that it spans. Across columns it stays one cell, as a title must.
    fn fill_down(&mut self, region: Dimensions, margin: usize) {
        let (top, bottom) = (region.start.0 as usize + 1, region.end.0 as usize + 1);
        let Some(column) = (region.start.1 as usize).checked_sub(margin) else { return };
        let Ok(first) = self.rows.binary_search_by_key(&top, |row| row.line) else { return };
        let cell = self.rows[first].cell(column).clone();
        for row in self.rows[first + 1..].iter_mut().take_while(|row| row.line <= bottom && cell != Cell::Empty) {
            row.cells.resize(row.cells.len().max(column + 1), Cell::Empty);
            row.cells[column] = cell.clone();
            self.merged.insert((row.line, column));
        }
    }
}

/// Whether the bytes begin as a ZIP archive or an old Excel file does.
pub(super) fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::invalid(format!("cannot read it as a workbook: {error}"))
}

fn by_the_clock(seconds: f64) -> Cell {
    let milli = (1e3 * seconds).round() as i64;
    Cell::of(&format!("{}:{:02}:{:02}.{:03}", milli / 3_600_000, milli / 60_000 % 60, milli / 1000 % 60, milli % 1000))
}

fn cell(data: Data) -> Cell {
    match data {
        Data::Empty => Cell::Empty,
        Data::Bool(truth) => Cell::Truth(truth),
        Data::Int(n) => Cell::Number(n as f64),
        Data::Float(x) if x.is_finite() => Cell::Number(x),
        Data::DateTime(date) if date.is_datetime() && DATES.contains(&date.as_f64()) => {
            let (year, month, day, hour, minute, second, milli) = date.to_ymd_hms_milli();
            Cell::of(&format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}"))
        }
        // A time with no date is a fraction of a day, which must not pass for a number in the user's unit.
        Data::DateTime(time) => by_the_clock(time.as_f64() * 86_400.0),
        Data::DurationIso(text) => duration::seconds(&text).map_or_else(|| Cell::of(&text), by_the_clock),
        other => Cell::of(&other.to_string()),
    }
}

/// One sheet's rows. An xlsx is read cell by cell, since one stray cell in a far corner would make a whole range huge.
fn read(workbook: &mut Workbook, name: &str) -> Result<Sheet> {
    let (mut rows, mut count): (Vec<Row>, usize) = (Vec::new(), 0);
    let mut put = |row: usize, column: usize, cell: Cell| {
        if cell == Cell::Empty {
            return Ok(());
        }
        if rows.last().is_none_or(|last| last.line != row + 1) {
            rows.push(Row { line: row + 1, cells: Vec::new() });
        }
        let last = rows.len() - 1;
        let cells = &mut rows[last].cells;
        count += (column + 1).saturating_sub(cells.len());
        limits::check("cells", count, limits::CELLS)?;
        cells.resize(cells.len().max(column + 1), Cell::Empty);
        cells[column] = cell;
        Ok::<(), Error>(())
    };
    if let Sheets::Xlsx(xlsx) = workbook {
        let Ok(mut reader) = xlsx.worksheet_cells_reader(name) else { return Ok(Sheet::default()) };
        while let Some(next) = reader.next_cell().map_err(damaged)? {
            put(next.get_position().0 as usize, next.get_position().1 as usize, cell(next.get_value().clone().into()))?;
        }
    } else {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        range
            .used_cells()
            .try_for_each(|(row, column, data)| put(top as usize + row, left as usize + column, cell(data.clone())))?;
    }
    // Positions count from the first column that is used.
    let margin =
        rows.iter().filter_map(|row| row.cells.iter().position(|cell| *cell != Cell::Empty)).min().unwrap_or(0);
    rows.iter_mut().for_each(|row| drop(row.cells.drain(..margin)));
    let regions = match workbook {
        Sheets::Xlsx(xlsx) => xlsx.merge_cells_by_sheet_name(name).map_err(damaged)?,
        Sheets::Xls(xls) => xls.merge_cells_by_sheet_name(name).map_err(damaged)?,
        _ => Vec::new(),
    };
    let mut sheet = Sheet { rows, ..Sheet::default() };
    for region in regions {
        sheet.fill_down(region, margin);
        limits::check("cells", count + sheet.merged.len(), limits::CELLS)?;
    }
    Ok(sheet)
}

pub(super) fn sheet(bytes: &[u8], layout: &Layout, notes: &mut Vec<String>) -> Result<Sheet> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let names = workbook.sheet_names();
    if let Some(wanted) = &layout.sheet {
        let by_position = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let name = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase()).or_else(by_position);
        return read(&mut workbook, name.ok_or_else(|| unknown("sheet", wanted, &names))?);
    }
    let has_digits = |row: &&Row| {
        row.cells
            .iter()
            .any(|cell| matches!(cell, Cell::Number(_)) || cell.text().starts_with(|c: char| c.is_ascii_digit()))
    };
    let sheets = workbook.sheets_metadata().iter();
    let hidden: Vec<String> = sheets.filter(|s| s.visible != SheetVisible::Visible).map(|s| s.name.clone()).collect();
    let (mut tables, mut names) = (Vec::new(), names);
    // The hidden sheets come last, and are only read if no other holds data.
    names.sort_by_key(|name| hidden.contains(name));
    for name in &names {
        if hidden.contains(name) && !tables.is_empty() {
            notes.push(format!("passed over the hidden sheet `{name}`; --sheet would read it"));
            continue;
        }
        let sheet = read(&mut workbook, name)?;
        tables.extend(
            (names.len() == 1 || sheet.rows.iter().filter(has_digits).nth(1).is_some())
                .then_some((name.as_str(), sheet)),
        );
    }
    if tables.len() > 1 {
        let names: Vec<&str> = tables.iter().map(|table| table.0).collect();
        return Err(Error::invalid(format!(
            "several sheets hold data ({}); choose one with --sheet",
            names.join(", ")
        )));
    }
    notes.extend(
        tables
            .first()
            .filter(|_| names.len() > 1)
            .map(|table| format!("read the sheet `{}`; --sheet chooses another", table.0)),
    );
    Ok(tables.pop().map_or_else(Sheet::default, |table| table.1))
}
