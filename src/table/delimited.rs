//! Splits text into rows and cells.

use super::{Cell, Row, frame, lines, names};
use crate::error::{Error, Result};
use crate::limits;

/// The delimiter that stands for any run of blanks, and that of a file of one column, which is ASCII's unit separator.
pub(super) const BLANKS: char = ' ';
pub(super) const NONE: char = '\u{1f}';

/// The rows of a text, and what was odd about its lines.
pub(super) struct Split {
    pub rows: Vec<Row>,
    pub notes: Vec<String>,
    /// A fault that matters only if this is the right delimiter.
    pub fault: Option<Error>,
}

pub(super) fn split(text: &str, delimiter: char) -> Result<Split> {
    let (mut oddities, mut notes) = (Oddities::default(), Vec::new());
    let mut rows = rows(text, delimiter, &mut oddities)?;
    if delimiter == '\t' && is_aligned_by_tabs(&rows) {
        rows.iter_mut().for_each(|row| row.cells.retain(|cell| *cell != Cell::Empty));
        notes.push("the columns are lined up with runs of tabs, and each run is read as one".to_owned());
    }
    if !oddities.comments.is_empty() {
        notes.push(format!("skipped {} as a comment", lines(&oddities.comments)));
    }
    if !oddities.long.is_empty() {
        notes.push(format!("a quoted cell on {} runs on over the lines after it", lines(&oddities.long)));
    }
    let unclosed = |line| Error::invalid("a quotation mark opens here and is never closed").at_line(line);
    Ok(Split { rows, notes, fault: oddities.unclosed.map(unclosed) })
}

/// Whether every row has as many values as the header has names, though some have them in other places.
fn is_aligned_by_tabs(rows: &[Row]) -> bool {
    let mut full = rows.iter().filter(|row| row.filled() > 1);
    let Some(header) = full.next().filter(|header| !header.has_value()) else { return false };
    let places = |row: &Row| (0..row.cells.len()).filter(|&c| row.cells[c] != Cell::Empty).collect::<Vec<_>>();
    full.clone().all(|row| row.filled() == header.filled()) && full.any(|row| places(row) != places(header))
}

/// The lines that do not become one row each.
#[derive(Default)]
struct Oddities {
    comments: Vec<usize>,
    long: Vec<usize>,
    unclosed: Option<usize>,
}

fn rows(text: &str, delimiter: char, oddities: &mut Oddities) -> Result<Vec<Row>> {
    let mut is_comment = |number: usize, line: &str| {
        let is_one = line.starts_with("# ")
            || line.starts_with("//")
            || line.starts_with("```")
            || (line.starts_with('#') && !line.contains(delimiter) && !frame::is_spreadsheet_error(line.trim()));
        oddities.comments.extend(is_one.then_some(number));
        is_one
    };
    let (mut rows, mut cells) = (Vec::new(), 0);
    let mut add = |line: usize, row: Vec<Cell>| {
        cells += row.len();
        rows.extend(row.iter().any(|cell| *cell != Cell::Empty).then_some(Row { line, cells: row }));
        limits::check("rows", rows.len(), limits::ROWS)?;
        limits::check("cells", cells, limits::CELLS)
    };
    if delimiter == BLANKS {
        for (number, line) in (1..).zip(text.lines()).filter(|line| !is_comment(line.0, line.1)) {
            add(number, blank_separated(line))?;
        }
        return Ok(rows);
    }
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter as u8)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record).map_err(|error| Error::invalid(error.to_string()))? {
        // A record's position is that of the blank lines before it.
        let (line, byte) = record.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
        let blank = text[byte..].bytes().take_while(|&b| b == b'\n').count();
        let raw = &text[byte + blank..reader.position().byte() as usize];
        limits::check("cells", record.len(), limits::CELLS)?;
        if raw.trim_end().contains('\n') {
            if raw.matches('"').count() % 2 == 1 {
                oddities.unclosed.get_or_insert(line + blank);
            }
            oddities.long.push(line + blank);
        }
        if !is_comment(line + blank, raw) {
            add(line + blank, record.iter().map(Cell::of).collect())?;
        }
    }
    Ok(rows)
}

/// Cells between blanks. A time of day, and what follows it, stays with its date.
fn blank_separated(line: &str) -> Vec<Cell> {
    let mut words: Vec<String> = Vec::new();
    for word in line.split([' ', '\t']).filter(|word| !word.is_empty()) {
        let is_date = |last: &str| {
            last.matches(['-', '/', '.']).count() == 2
                && !last.contains(':')
                && last.starts_with(|c: char| c.is_ascii_digit())
        };
        let is_suffix = ["am", "pm"].contains(&word.to_lowercase().as_str())
            || names::zone(&word.to_lowercase()).is_some()
            || word.starts_with(['+', '-']);
        let is_open = |last: &str| last.starts_with('"') && (last.len() == 1 || !last.ends_with('"'));
        match words.last_mut() {
            Some(last)
                if is_open(last)
                    || (is_date(last) && word.find(':').is_some_and(|at| at <= 2))
                    || (last.contains(':') && is_suffix) =>
            {
                *last += &format!(" {word}")
            }
            _ => words.push(word.to_owned()),
        }
    }
    words.iter().map(|word| Cell::of(word)).collect()
}
