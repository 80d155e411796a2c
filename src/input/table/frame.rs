//! Tells the data of a table from the titles, header and totals around it.

use super::{Cell, Kind, Row, Table, lines, number, simplified, timestamp};
use crate::error::{Error, Result, shorten};

/// Rows from which the kinds of the columns are judged.
const SAMPLE: usize = 1_000;
/// Words that mark a summary row under the data.
const SUMMARIES: [&str; 12] = [
    "total",
    "totals",
    "subtotal",
    "grandtotal",
    "sum",
    "summe",
    "gesamt",
    "mean",
    "average",
    "avg",
    "median",
    "count",
];

fn kind(cell: &Cell) -> Option<Kind> {
    match cell {
        _ if cell.is_missing() => None,
        Cell::Text(text) if number::spelling(text).is_none() => {
            Some(if timestamp::is_one(text) { Kind::Timestamp } else { Kind::Text })
        }
        _ => Some(Kind::Number),
    }
}

impl Table {
    pub(super) fn frame(&mut self, mut rows: Vec<Row>) -> Result<()> {
        let width = rows
            .iter()
            .take(SAMPLE)
            .map(|row| row.cells.iter().rposition(|cell| *cell != Cell::Empty).map_or(0, |last| last + 1))
            .max()
            .unwrap_or(0);
        let has_value = |row: &&Row| row.cells.iter().any(|cell| kind(cell).is_some_and(|kind| kind != Kind::Text));
        let sample: Vec<&Row> = rows.iter().take(SAMPLE).filter(has_value).collect();
        let count =
            |column: usize, wanted: Kind| sample.iter().filter(|row| kind(row.cell(column)) == Some(wanted)).count();
        self.kinds = (0..width)
            .map(|c| {
                [Kind::Number, Kind::Timestamp, Kind::Text]
                    .into_iter()
                    .max_by_key(|&k| count(c, k))
                    .unwrap_or(Kind::Text)
            })
            .collect();

        // The data begin at the first row whose values are where the others have theirs.
        let is_data = |row: &Row| {
            let cells = self
                .kinds
                .iter()
                .enumerate()
                .filter(|column| *column.1 != Kind::Text)
                .filter_map(|(c, &wanted)| Some(kind(row.cell(c))? == wanted));
            let (right, wrong) =
                cells.fold((0, 0), |(right, wrong), fits| (right + usize::from(fits), wrong + usize::from(!fits)));
            right > 0 && (right > wrong || kind(row.cell(0)) != Some(Kind::Text))
        };
        let first =
            rows.iter().position(is_data).ok_or_else(|| Error::invalid("the table has no rows of numbers or dates"))?;
        self.rows = rows.split_off(first);
        if let Some(row) = rows.last().filter(|row| {
            row.filled() == 1
                && row.cell(0).text().starts_with(|c: char| c.is_ascii_digit())
                && !row.cell(0).text().contains(' ')
        }) {
            return Err(
                Error::invalid(format!("`{}` is not a number", shorten(row.cell(0).text(), 40))).at_line(row.line)
            );
        }
        let widest = rows.iter().map(Row::filled).max().unwrap_or(0);
        let names_columns = |row: &Row| row.filled() == widest && 2 * widest > self.rows[0].filled();
        let (mut headers, titles): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(names_columns);
        // Under a title comes the header, and under the header perhaps a row of units.
        let is_units = |row: &Row| {
            row.cells.iter().all(|cell| {
                cell.text().starts_with(['(', '['])
                    || cell.text().is_empty()
                    || crate::fit::Unit::find(cell.text()).is_some()
            })
        };
        headers.reverse();
        headers.sort_by_key(is_units);
        let skipped: Vec<usize> = titles.iter().chain(headers.iter().skip(1)).map(|row| row.line).collect();
        if !skipped.is_empty() {
            self.note(format!("skipped {} above the data", lines(&skipped)));
        }
        self.headers = headers;
        self.drop_footers_and_repeated_headers();
        self.require_rectangle()
    }

    fn drop_footers_and_repeated_headers(&mut self) {
        let is_summary = |row: &Row| row.cells.iter().any(|cell| SUMMARIES.contains(&simplified(cell.text()).as_str()));
        let is_remark = |row: &Row| {
            row.filled() == 1
                && kind(row.cell(0)) == Some(Kind::Text)
                && row.cell(0).text().contains(' ')
                && !row.cell(0).text().starts_with(|c: char| c.is_ascii_digit())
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
        if let Some(header) = self.headers.first() {
            skipped.extend(self.rows.extract_if(.., |row| row.cells == header.cells).map(|row| row.line));
        }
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
