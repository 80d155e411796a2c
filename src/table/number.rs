//! Numbers as they are spelt in different places.

use super::{Cell, Decimal, Kind, Row, Table, lines};
use crate::error::{Error, Result, shorten, show};
use ndarray::Array2;

/// What a text is worth with a decimal point and with a decimal comma, if it is a number with either.
pub(super) fn spelling(text: &str) -> Option<[Option<f64>; 2]> {
    if !text.starts_with(|c: char| c.is_ascii_digit() || "+-.,\u{2212}".contains(c)) {
        return None;
    }
    let both = [read(text, '.', ','), read(text, ',', '.')];
    both.iter().any(Option::is_some).then_some(both)
}

pub(super) fn with_mark(text: &str, mark: Decimal) -> Option<f64> {
    spelling(text)?[usize::from(mark == Decimal::Comma)]
}

/// A cell's number, with whichever mark fits it.
pub(super) fn roughly(cell: &Cell) -> Option<f64> {
    if let Cell::Number(number) = cell { Some(*number) } else { spelling(cell.text())?.into_iter().flatten().next() }
}

fn read(text: &str, mark: char, other: char) -> Option<f64> {
    if text.bytes().all(|b| b.is_ascii_digit() || (b == b'.' && mark == '.')) {
        return text.parse().ok().filter(|x: &f64| x.is_finite());
    }
    let text = text.replace('\u{2212}', "-");
    let (text, scale) = text.strip_suffix('%').map_or((&text[..], 1.0), |number| (number.trim_end(), 100.0));
    let (whole, fraction) =
        text.split_once(mark).map_or((text, String::new()), |(whole, fraction)| (whole, format!(".{fraction}")));
    let groups: Vec<&str> = whole.split([other, ' ', '\'', '\u{a0}', '\u{202f}', '\u{2009}', '\u{2019}']).collect();
    let lead = groups[0].trim_start_matches(['+', '-']);
    let is_grouped = (1..=3).contains(&lead.len())
        && !lead.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit()));
    let number: f64 = (groups.len() == 1 || is_grouped).then(|| groups.concat() + &fraction)?.parse().ok()?;
    number.is_finite().then_some(number / scale)
}

impl Table {
    /// The decimal mark that some cell of these columns can only be read with.
    fn evidence(&self, columns: &[usize]) -> Option<Decimal> {
        let cells = self
            .all_rows()
            .flat_map(|row| columns.iter().map(|&c| row.cell(c).text()))
            .filter(|text| text.contains(['.', ',']));
        cells.filter_map(spelling).find_map(|both| match both {
            [Some(_), None] => Some(Decimal::Point),
            [None, Some(_)] => Some(Decimal::Comma),
            _ => None,
        })
    }

    fn decimal(&self, column: usize) -> Option<Decimal> {
        let numeric = || (0..self.kinds.len()).filter(|&c| self.kinds[c] == Kind::Number).collect::<Vec<_>>();
        self.layout.decimal.or_else(|| self.evidence(&[column])).or_else(|| self.evidence(&numeric()))
    }

    fn number(&self, row: &Row, column: usize, decimal: Option<Decimal>) -> Result<Option<f64>> {
        let text = match row.cell(column) {
            Cell::Number(number) => return Ok(Some(*number)),
            cell if cell.is_missing() || cell.is_unknown() => return Ok(None),
            cell => cell.text(),
        };
        let quoted = || shorten(&row.cell(column).shown(), 40);
        match (spelling(text), decimal) {
            (Some([Some(x), _]), Some(Decimal::Point)) | (Some([_, Some(x)]), Some(Decimal::Comma)) => Ok(Some(x)),
            // Where commas do not mark decimals, 1.234 is what it looks like.
            (Some([Some(x), Some(y)]), None)
                if x == y || (!text.contains(',') && self.layout.delimiter != Some(';')) =>
            {
                Ok(Some(x))
            }
            (Some([Some(x), Some(y)]), None) => {
                let (x, y) = (show(x), show(y));
                Err(self.fault(
                    row,
                    column,
                    format_args!(
                        "`{}` could be {x} or {y}; say which with --decimal point or --decimal comma",
                        quoted()
                    ),
                ))
            }
            (Some(_), _) => Err(self.fault(
                row,
                column,
                format_args!("`{}` has another decimal mark than the rest; see --decimal", quoted()),
            )),
            (None, _) => Err(self.fault(row, column, format_args!("`{}` is not a number", quoted()))),
        }
    }

    /// A column's numbers, with `None` for missing ones.
    pub fn numbers(&self, column: usize) -> Result<Vec<Option<f64>>> {
        let decimal = self.decimal(column);
        self.rows.iter().map(|row| self.number(row, column, decimal)).collect()
    }

    /// A column's numbers, none negative. Missing ones are noted.
    pub fn durations(&self, column: usize) -> Result<Vec<Option<f64>>> {
        let numbers = self.once_each(column, self.numbers(column)?);
        if let Some((row, Some(x))) = self.rows.iter().zip(&numbers).find(|cell| cell.1.is_some_and(|x| x < 0.0)) {
            return Err(self.fault(row, column, format_args!("{} is negative, and a duration cannot be", show(*x))));
        }
        if let Some(row) = self.rows.iter().find(|row| row.cell(column).text().ends_with('%')) {
            return Err(self.fault(row, column, "a percentage is not a duration"));
        }
        if let ([above @ .., Some(last)], Some(row)) = (&numbers[..], self.rows.last())
            && above.iter().flatten().count() >= 3
            && (above.iter().flatten().sum::<f64>() - last).abs() < 1e-9 * last
        {
            self.note(format!(
                "line {} holds the sum of {} above it, and was read as data; if it is a total, remove it",
                row.line,
                self.label(column)
            ));
        }
        self.note_missing(column, &numbers);
        Ok(numbers)
    }

    /// Leaves out the repeats of a merged cell, which is one duration however many rows it spans.
    pub fn once_each(&self, column: usize, mut values: Vec<Option<f64>>) -> Vec<Option<f64>> {
        for (row, value) in self.rows.iter().zip(&mut values) {
            value.take_if(|_| self.is_merged(row, column));
        }
        values
    }

    pub fn note_missing(&self, column: usize, values: &[Option<f64>]) {
        let missing: Vec<usize> =
            self.rows.iter().zip(values).filter(|cell| cell.1.is_none()).map(|cell| cell.0.line).collect();
        if !missing.is_empty() {
            self.note(format!("{} has no value on {}, left out", self.label(column), lines(&missing)));
        }
    }

    /// A column's numbers, with `None` for missing ones and for ends that have not come.
    pub fn numbers_or_infinity(&self, column: usize) -> Result<Vec<Option<f64>>> {
        let decimal = self.decimal(column);
        let is_infinite = |cell: &Cell| {
            ["inf", "-inf", "infinity", "\u{221e}"].iter().any(|mark| cell.text().eq_ignore_ascii_case(mark))
        };
        let read = |row: &Row| match row.cell(column) {
            cell if cell.is_open() || is_infinite(cell) => Ok(None),
            _ => self.number(row, column, decimal),
        };
        self.rows.iter().map(read).collect()
    }

    /// The table as a square matrix. It may have a row and a column of labels, and blanks are 0.
    pub fn matrix(&self, size: usize) -> Result<Array2<f64>> {
        let (height, width) = (self.rows.len(), self.kinds.len());
        let wrong_size =
            || Error::invalid(format!("the table is {height} by {width}, but the matrix must be {size} by {size}"));
        let (top, left) = height
            .checked_sub(size)
            .zip(width.checked_sub(size))
            .filter(|extra| extra.0 <= 1 && extra.1 <= 1)
            .ok_or_else(wrong_size)?;
        let decimal = self.layout.decimal.or_else(|| self.evidence(&(left..width).collect::<Vec<_>>()));
        let counts =
            |row: &Row, column: usize, k: usize| self.number(row, column, decimal).is_ok_and(|x| x == Some(k as f64));
        let has_top_labels = || (0..size).all(|k| counts(&self.rows[0], left + k, k));
        let has_left_labels = || {
            self.kinds[0] == Kind::Text
                || [0, 1].iter().any(|first| (0..size).all(|k| counts(&self.rows[top + k], 0, first + k)))
        };
        if (top == 1 && !has_top_labels()) || (left == 1 && !has_left_labels()) {
            return Err(wrong_size());
        }
        crate::limits::check("cells", size * size, crate::limits::CELLS)?;
        let mut matrix = Array2::zeros((size, size));
        for ((i, j), entry) in matrix.indexed_iter_mut() {
            *entry = self.number(&self.rows[top + i], left + j, decimal)?.unwrap_or(0.0);
        }
        Ok(matrix)
    }
}
