//! Tells the data of a table from the titles and the header above it.

use super::{Cell, Kind, Row, Table, lines, simplified};
use crate::error::{Error, Result, shorten};
use crate::table::unit::Unit;

/// Values from which the kind of a column is judged.
const SAMPLE: usize = 1_000;
/// A text with so many digits where others have a date is a date that cannot be read, and no heading.
const DIGITS_OF_A_DATE: usize = 5;
/// Rows of data whose labels a doubtful row is compared with.
const LABELS_COMPARED: usize = 3;
/// Words that people put beside a number that they are unsure of.
const HEDGES: [&str; 9] = ["about", "approx", "approximately", "around", "ca", "circa", "over", "under", "atleast"];

/// As in `#DIV/0!`, `#N/A` or `#NAME?`.
pub(super) fn is_spreadsheet_error(text: &str) -> bool {
    text == "#N/A"
        || (text.starts_with('#') && text.ends_with(['!', '?']) && !text.contains(|c: char| c.is_lowercase()))
}

/// Whether a text is a spoilt value, such as `>5`, `5 h` or `inf`. It must not pass for a heading or a remark.
pub(super) fn is_spoilt(text: &str) -> bool {
    let letters: String = simplified(text).chars().filter(|c| !c.is_numeric()).collect();
    let has_unit = !text.starts_with(char::is_alphabetic) && Unit::find(&letters).is_some();
    is_spreadsheet_error(text)
        || ["inf", "infinity"].contains(&simplified(text).as_str())
        || (text.contains(char::is_numeric) && (letters.is_empty() || has_unit || HEDGES.contains(&letters.as_str())))
}

fn no_data(rows: &[Row]) -> Error {
    let mut cells = rows.iter().rev().flat_map(|row| row.cells.iter().map(move |cell| (row.line, cell.text())));
    match cells.find(|cell| cell.1.contains(char::is_numeric)) {
        Some((line, text)) => Error::invalid(format!(
            "the table has no rows of numbers or dates: `{}` is neither a number, such as 1.5, nor a date, such as 2025-03-14 09:30:00+01:00",
            shorten(text, 40)
        ))
        .at_line(line),
        None => Error::invalid("the table has no rows of numbers or dates"),
    }
}

/// What most of the first values in each column are.
pub(super) fn kinds<'a>(rows: impl Iterator<Item = &'a Row> + Clone, width: usize) -> Vec<Kind> {
    let of_column = |column: usize| {
        let found: Vec<Kind> = rows.clone().filter_map(|row| row.cell(column).kind()).take(SAMPLE).collect();
        let count = |wanted: &Kind| found.iter().filter(|kind| *kind == wanted).count();
        [Kind::Duration, Kind::Number, Kind::Timestamp, Kind::Text].into_iter().max_by_key(count).unwrap_or(Kind::Text)
    };
    (0..width).map(of_column).collect()
}

/// Whether the first cells of some rows count on from `first`.
fn are_numbered(rows: &[Row], first: i64) -> bool {
    rows.iter().zip(first..).all(|(row, number)| row.cell(0).whole() == Some(number))
}

/// Whether a row is 0, 1, 2 and so on, as pandas labels the columns of an array.
fn counts_columns(cells: &[Cell]) -> bool {
    cells.iter().zip(0..).all(|(cell, number): (_, usize)| cell.text() == number.to_string())
}

/// Where the parts of a table are among its rows.
pub(super) struct Frame {
    pub kinds: Vec<Kind>,
    /// The first row of data.
    pub first: usize,
    /// The rows that name the columns, the main one first.
    pub headers: Vec<usize>,
    /// Whether the header leaves out the first column, as R's does over its row names.
    pub is_shifted: bool,
}

impl Frame {
    /// A line drawn across the table, as under a header in Markdown.
    pub fn is_rule(row: &Row) -> bool {
        let is_drawn = |text: &str| text.len() >= 3 && text.chars().all(|c| "-=:+ ".contains(c));
        row.cells.iter().all(|cell| *cell == Cell::Empty || is_drawn(cell.text()))
    }

    /// There is none if no row holds values.
    pub fn find(rows: &[Row]) -> Option<Self> {
        let width = rows.iter().take(SAMPLE).map(Row::extent).max().unwrap_or(0);
        let sample: Vec<&Row> = rows.iter().take(SAMPLE).filter(|row| row.has_value()).collect();
        let mut frame =
            Self { kinds: kinds(sample.into_iter(), width), first: 0, headers: Vec::new(), is_shifted: false };
        frame.first = frame.first_data(rows)?;
        let top = &rows[frame.first].cells;
        let is_corner = top[0] == Cell::Empty && counts_columns(&top[1..]) && rows.len() > frame.first + 1;
        frame.first += usize::from(is_corner && are_numbered(&rows[frame.first + 1..], 0));
        let (above, data) = rows.split_at(frame.first);
        frame.headers = Self::headers(above, data);
        let lacks_one = |header: &Row| data.iter().all(|row| row.cells.len() == header.cells.len() + 1);
        let header = frame.headers.first().copied().or(above.len().checked_sub(1));
        if let Some(header) = header.filter(|&k| are_numbered(data, 1) && lacks_one(&above[k])) {
            frame.is_shifted = true;
            frame.headers.extend(frame.headers.is_empty().then_some(header));
        }
        Some(frame)
    }

    /// The rows above the data that name most of its columns. Under a title comes the header, and under the header
    /// perhaps a row of units, so the last that is not one of units is the main one.
    fn headers(above: &[Row], data: &[Row]) -> Vec<usize> {
        let widest = above.iter().map(Row::filled).max().unwrap_or(0);
        let usual = data.iter().take(3).map(Row::filled).min().unwrap_or(0);
        let names_columns = |&k: &usize| {
            // An index has no heading, so a header may begin with empty cells.
            let is_over_the_rest =
                k + 1 == above.len() && above[k].extent() > 1 && above[k].extent() == data[0].extent();
            above[k].filled() == widest && (2 * widest > usual || is_over_the_rest)
        };
        let mut headers: Vec<usize> = (0..above.len()).rev().filter(names_columns).collect();
        let under_them = headers.first().map_or(above.len(), |last| last + 1)..above.len();
        headers.extend(under_them.filter(|&k| above[k].is_units()));
        headers.sort_by_key(|&k| above[k].is_units());
        headers
    }

    /// The data begin at the first row whose values are where the others have theirs, or at the spoilt rows just above.
    fn first_data(&self, rows: &[Row]) -> Option<usize> {
        let columns = || self.kinds.iter().copied().enumerate().filter(|column| column.1 != Kind::Text);
        let is_data = |row: &Row| {
            let cells = columns().filter_map(|(c, wanted)| Some(row.cell(c).kind()? == wanted));
            let (right, wrong) =
                cells.fold((0, 0), |(right, wrong), fits| (right + usize::from(fits), wrong + usize::from(!fits)));
            right > 0 && (right > wrong || row.cell(0).kind() != Some(Kind::Text))
        };
        // A title may be a date or a year, but then a wider header follows.
        let is_title =
            |k: usize| rows.get(k + 1).is_some_and(|next| next.filled() > rows[k].filled() && !next.has_value());
        let first = (0..rows.len()).find(|&k| is_data(&rows[k]) && !is_title(k))?;
        let is_spoilt_data = |row: &&Row| {
            // A figure beside the header has no data under it.
            let used = || columns().filter(|column| *rows[first].cell(column.0) != Cell::Empty);
            let cells = || used().map(|(c, wanted)| (row.cell(c), wanted));
            cells().any(|(cell, wanted)| cell.kind() == Some(wanted) || is_spoilt(cell.text()))
                || self.looks_like_data(row, &rows[first])
                || (cells().all(|(cell, _)| cell.is_missing())
                    && cells().any(|(cell, _)| !["", "-"].contains(&cell.text())))
        };
        let first = first - rows[..first].iter().rev().take_while(is_spoilt_data).count();
        // Between a header and the data, a row whose labels are written like theirs is one of them.
        let is_under_header = first >= 2 && rows[first - 2].filled() == rows[first - 1].filled();
        Some(first - usize::from(is_under_header && self.is_labelled_like(&rows[first - 1], &rows[first..])))
    }

    /// Whether a row's texts have capitals, small letters and digits just where those of all the next rows do.
    fn is_labelled_like(&self, row: &Row, data: &[Row]) -> bool {
        let shape =
            |text: &str| text.chars().map(|c| (c.is_uppercase(), c.is_lowercase(), c.is_numeric())).collect::<Vec<_>>();
        let mut labels =
            (0..self.kinds.len()).filter(|&c| self.kinds[c] == Kind::Text && *row.cell(c) != Cell::Empty).peekable();
        let is_like = |c: usize| {
            data.iter().take(LABELS_COMPARED).all(|next| shape(next.cell(c).text()) == shape(row.cell(c).text()))
        };
        !row.is_units() && labels.peek().is_some() && labels.all(is_like)
    }

    /// Whether a row is as full as one of data, and has something like a value wherever that has one.
    fn looks_like_data(&self, row: &Row, data: &Row) -> bool {
        let is_like = |(column, wanted): (usize, &Kind)| {
            let (cell, text) = (row.cell(column), row.cell(column).text());
            let digits = text.bytes().filter(u8::is_ascii_digit).count();
            match wanted {
                _ if cell.kind() == Some(*wanted) || data.cell(column).kind().is_none() => true,
                Kind::Text => true,
                Kind::Timestamp => digits >= DIGITS_OF_A_DATE,
                Kind::Number | Kind::Duration => text.starts_with(|c: char| c.is_ascii_digit()),
            }
        };
        row.filled() >= data.filled().max(2) && self.kinds.iter().enumerate().all(is_like)
    }
}

impl Table {
    pub(super) fn frame(&mut self, mut rows: Vec<Row>) -> Result<()> {
        rows.retain(|row| !Frame::is_rule(row));
        let frame = Frame::find(&rows).ok_or_else(|| no_data(&rows))?;
        self.rows = rows.split_off(frame.first);
        let is_bad_number = |row: &&Row| {
            let text = row.cell(0).text();
            row.filled() == 1 && text.starts_with(|c: char| c.is_ascii_digit()) && !text.contains(' ')
        };
        if let Some(row) = rows.last().filter(is_bad_number) {
            let text = shorten(row.cell(0).text(), 40);
            return Err(Error::invalid(format!("`{text}` is not a number")).at_line(row.line));
        }
        if let Some(row) = rows.iter().find(|row| frame.looks_like_data(row, &self.rows[0])) {
            return Err(Error::invalid("this row looks like data, but cannot be read as the rows below it are")
                .at_line(row.line));
        }
        let others = rows.iter().enumerate().filter(|(k, _)| frame.headers.first() != Some(k));
        let skipped: Vec<usize> = others.map(|(_, row)| row.line).collect();
        if !skipped.is_empty() {
            self.note(format!("skipped {} above the data", lines(&skipped)));
        }
        self.headers = frame.headers.iter().map(|&k| rows[k].clone()).collect();
        if frame.is_shifted && self.layout.delimiter.is_some() {
            self.headers[0].cells.insert(0, Cell::Empty);
        }
        self.kinds = frame.kinds;
        self.drop_footers_and_repeated_headers();
        self.doubt_numbered_columns();
        self.require_rectangle()
    }

    fn doubt_numbered_columns(&self) {
        let have_fractions = || self.rows[1..].iter().all(|row| row.cell(0).text().contains('.'));
        if self.headers.is_empty() && self.rows.len() > 1 && counts_columns(&self.rows[0].cells) && have_fractions() {
            let line = self.rows[0].line;
            self.warn(format!("line {line} is read as data, but may only number the columns; if so, remove it"));
        }
    }

    /// A cell past the header's last means that the row is split wrongly, and its other cells may be too.
    fn require_rectangle(&self) -> Result<()> {
        let Some(header) = self.headers.first().filter(|_| self.layout.delimiter.is_some()) else { return Ok(()) };
        let width = header.cells.len();
        match self.rows.iter().find(|row| row.extent() > width) {
            Some(row) => Err(Error::invalid(format!(
                "this row has {} cells, and the header has {width}; quote cells that hold the delimiter, or give --delimiter",
                row.extent()
            ))
            .at_line(row.line)),
            None => Ok(()),
        }
    }
}
