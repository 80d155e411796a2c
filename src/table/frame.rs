//! Tells the data of a table from the titles, header and totals around it.

use super::{Cell, Kind, Row, Table, duration, lines, number, simplified, timestamp};
use crate::error::{Error, Result, shorten};
use crate::table::unit::Unit;

/// Rows from which the kinds of the columns are judged.
const SAMPLE: usize = 1_000;
/// A text with so many digits where others have a date is a date that cannot be read, and no heading.
const DIGITS_OF_A_DATE: usize = 5;
/// Rows of data whose labels a doubtful row is compared with.
const LABELS_COMPARED: usize = 3;
/// Labels of a summary row under the data.
#[rustfmt::skip]
const SUMMARIES: [&str; 19] = [
    "total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt", "mean", "average", "avg", "median", "count",
    "min", "minimum", "max", "maximum", "sd", "stdev", "stddev",
];
/// Words that people put beside a number that they are unsure of.
const HEDGES: [&str; 9] = ["about", "approx", "approximately", "around", "ca", "circa", "over", "under", "atleast"];

fn kind(cell: &Cell) -> Option<Kind> {
    match cell {
        _ if cell.is_missing() || cell.is_open() => None,
        Cell::Text(text) if number::spelling(text).is_none() => {
            let other = || if duration::seconds(text).is_some() { Kind::Duration } else { Kind::Text };
            Some(if timestamp::is_one(text) { Kind::Timestamp } else { other() })
        }
        _ => Some(Kind::Number),
    }
}

pub(super) fn has_value(row: &Row) -> bool {
    row.cells.iter().any(|cell| kind(cell).is_some_and(|kind| kind != Kind::Text))
}

/// As in `#DIV/0!`, `#N/A` or `#NAME?`.
pub(super) fn is_spreadsheet_error(text: &str) -> bool {
    text == "#N/A"
        || (text.starts_with('#') && text.ends_with(['!', '?']) && !text.contains(|c: char| c.is_lowercase()))
}

/// Whether a text is a spoilt value, such as `>5`, `5 h` or `inf`. It must not pass for a heading or a remark.
fn is_spoilt(text: &str) -> bool {
    let letters: String = simplified(text).chars().filter(|c| !c.is_numeric()).collect();
    let has_unit = !text.starts_with(char::is_alphabetic) && Unit::find(&letters).is_some();
    is_spreadsheet_error(text)
        || ["inf", "infinity"].contains(&simplified(text).as_str())
        || (text.contains(char::is_numeric) && (letters.is_empty() || has_unit || HEDGES.contains(&letters.as_str())))
}

/// A line drawn across the table, as under a header in Markdown.
fn is_rule(row: &Row) -> bool {
    let is_drawn = |text: &str| text.len() >= 3 && text.chars().all(|c| "-=:+ ".contains(c));
    row.cells.iter().all(|cell| *cell == Cell::Empty || is_drawn(cell.text()))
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

impl Table {
    pub(super) fn frame(&mut self, mut rows: Vec<Row>) -> Result<()> {
        rows.retain(|row| !is_rule(row));
        let width = rows
            .iter()
            .take(SAMPLE)
            .map(|row| row.cells.iter().rposition(|cell| *cell != Cell::Empty).map_or(0, |last| last + 1))
            .max()
            .unwrap_or(0);
        let sample: Vec<&Row> = rows.iter().take(SAMPLE).filter(|row| has_value(row)).collect();
        let count =
            |column: usize, wanted: Kind| sample.iter().filter(|row| kind(row.cell(column)) == Some(wanted)).count();
        self.kinds = (0..width)
            .map(|c| {
                [Kind::Duration, Kind::Number, Kind::Timestamp, Kind::Text]
                    .into_iter()
                    .max_by_key(|&k| count(c, k))
                    .unwrap_or(Kind::Text)
            })
            .collect();

        self.rows = rows.split_off(self.first_data(&rows).ok_or_else(|| no_data(&rows))?);
        if let Some(row) = rows.last().filter(|row| {
            row.filled() == 1
                && row.cell(0).text().starts_with(|c: char| c.is_ascii_digit())
                && !row.cell(0).text().contains(' ')
        }) {
            return Err(
                Error::invalid(format!("`{}` is not a number", shorten(row.cell(0).text(), 40))).at_line(row.line)
            );
        }
        if let Some(row) = rows.iter().find(|row| self.looks_like_data(row, &self.rows[0])) {
            return Err(Error::invalid("this row looks like data, but cannot be read as the rows below it are")
                .at_line(row.line));
        }
        let widest = rows.iter().map(Row::filled).max().unwrap_or(0);
        let usual = self.rows.iter().take(3).map(Row::filled).min().unwrap_or(0);
        let names_columns = |row: &Row| row.filled() == widest && 2 * widest > usual;
        let (mut headers, titles): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(names_columns);
        // Under a title comes the header, and under the header perhaps a row of units.
        headers.reverse();
        headers.sort_by_key(Row::is_units);
        let mut skipped: Vec<usize> = titles.iter().chain(headers.iter().skip(1)).map(|row| row.line).collect();
        skipped.sort_unstable();
        if !skipped.is_empty() {
            self.note(format!("skipped {} above the data", lines(&skipped)));
        }
        self.headers = headers;
        self.drop_footers_and_repeated_headers();
        self.require_rectangle()
    }

    /// The data begin at the first row whose values are where the others have theirs, or at the spoilt rows just above.
    fn first_data(&self, rows: &[Row]) -> Option<usize> {
        let columns = || self.kinds.iter().copied().enumerate().filter(|column| column.1 != Kind::Text);
        let is_data = |row: &Row| {
            let cells = columns().filter_map(|(c, wanted)| Some(kind(row.cell(c))? == wanted));
            let (right, wrong) =
                cells.fold((0, 0), |(right, wrong), fits| (right + usize::from(fits), wrong + usize::from(!fits)));
            right > 0 && (right > wrong || kind(row.cell(0)) != Some(Kind::Text))
        };
        // A title may be a date or a year, but then a wider header follows.
        let is_title =
            |k: usize| rows.get(k + 1).is_some_and(|next| next.filled() > rows[k].filled() && !has_value(next));
        let first = (0..rows.len()).find(|&k| is_data(&rows[k]) && !is_title(k))?;
        let is_spoilt_data = |row: &&Row| {
            // A figure beside the header has no data under it.
            let used = || columns().filter(|column| *rows[first].cell(column.0) != Cell::Empty);
            let cells = || used().map(|(c, wanted)| (row.cell(c), wanted));
            cells().any(|(cell, wanted)| kind(cell) == Some(wanted) || is_spoilt(cell.text()))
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
                _ if kind(cell) == Some(*wanted) || kind(data.cell(column)).is_none() => true,
                Kind::Text => true,
                Kind::Timestamp => digits >= DIGITS_OF_A_DATE,
                Kind::Number | Kind::Duration => text.starts_with(|c: char| c.is_ascii_digit()),
            }
        };
        row.filled() >= data.filled().max(2) && self.kinds.iter().enumerate().all(is_like)
    }

    fn drop_footers_and_repeated_headers(&mut self) {
        // Elsewhere than at the start of a row without dates, "total" may be an outage's severity.
        let is_labelled = |row: &Row, labels: &[&str]| {
            let first = row.cells.iter().find(|cell| **cell != Cell::Empty).map_or("", Cell::text);
            first.starts_with(char::is_alphabetic)
                && labels.contains(&simplified(first).as_str())
                && row.cells.iter().all(|cell| kind(cell) != Some(Kind::Timestamp))
        };
        let is_summary = |row: &Row| is_labelled(row, &SUMMARIES);
        let is_remark = |row: &Row| {
            let text = row.cell(0).text();
            row.filled() == 1
                && kind(row.cell(0)) == Some(Kind::Text)
                && text.contains(' ')
                && !text.starts_with(|c: char| c.is_ascii_digit())
                && !is_spoilt(text)
        };
        let footers = self
            .rows
            .iter()
            .rev()
            .take(self.rows.len() - 1)
            .take(8)
            .take_while(|row| is_summary(row) || is_remark(row))
            .count();
        let mut skipped: Vec<usize> = self.rows.drain(self.rows.len() - footers..).map(|row| row.line).collect();
        let header = self.headers.first();
        let is_extra = |row: &mut Row| {
            header.is_some_and(|header| row.cells == header.cells) || is_labelled(row, &["subtotal", "grandtotal"])
        };
        skipped.extend(self.rows.extract_if(1.., is_extra).map(|row| row.line));
        skipped.sort_unstable();
        if !skipped.is_empty() {
            self.note(format!("skipped {}: a total, a remark or the header again", lines(&skipped)));
        }
    }

    /// A cell past the header's last means that the row is split wrongly, and its other cells may be too.
    fn require_rectangle(&mut self) -> Result<()> {
        let Some(header) = self.headers.first_mut().filter(|_| self.layout.delimiter.is_some()) else { return Ok(()) };
        let extent = |row: &Row| row.cells.iter().rposition(|cell| *cell != Cell::Empty).map_or(0, |last| last + 1);
        // R writes no heading over its row names.
        let numbers_rows = self
            .rows
            .iter()
            .zip(1..)
            .all(|(row, k)| row.cell(0).text().parse() == Ok(k) && row.cells.len() == header.cells.len() + 1);
        if numbers_rows {
            header.cells.insert(0, Cell::Empty);
        }
        let width = header.cells.len();
        match self.rows.iter().find(|row| extent(row) > width) {
            Some(row) => Err(Error::invalid(format!(
                "this row has {} cells, and the header has {width}; quote cells that hold the delimiter, or give --delimiter",
                extent(row)
            ))
            .at_line(row.line)),
            None => Ok(()),
        }
    }
}
