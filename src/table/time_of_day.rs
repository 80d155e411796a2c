//! Columns that hold the times of day of a column of dates.

use super::timestamp::{Written, written};
use super::{Cell, Kind, Row, Table};
use crate::error::{Result, shorten};

/// How a column writes half past eleven at night.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TimeStyle {
    /// `23:30`, `11:30 pm` or `23h30`.
    Spelt,
    /// `2330` or `233000`, perhaps without its leading zeros.
    Digits,
    /// `23.30`.
    Dotted,
    /// The whole hour, `23`.
    Hour,
    /// A spreadsheet's 0.979 of a day.
    Fraction,
}

impl TimeStyle {
    pub fn example(self) -> &'static str {
        match self {
            Self::Spelt => "23:30",
            Self::Digits => "2330 for 23:30",
            Self::Dotted => "23.30 for 23:30",
            Self::Hour => "23 for 23:00",
            Self::Fraction => "0.5 for 12:00",
        }
    }

    fn read(self, cell: &Cell) -> Option<Written> {
        let text = cell.shown();
        let number = text.replace(',', ".").parse::<f64>().ok().filter(|x| (0.0..=240_000.0).contains(x));
        let is_whole = text.bytes().all(|b| b.is_ascii_digit());
        let [hour, minute, second] = match (self, number) {
            (Self::Spelt, None) => return written(&format!("2000-01-01 {text}")).filter(|stamp| stamp.time[0] <= 24),
            (Self::Digits, Some(x)) if is_whole && text.len() > 4 => {
                [x as i32 / 10_000, x as i32 / 100 % 100, x as i32 % 100]
            }
            (Self::Digits, Some(x)) if is_whole => [x as i32 / 100, x as i32 % 100, 0],
            // A workbook's number has lost its last 0, but a text has not: `23.5` is rather half past.
            (Self::Dotted, Some(x)) if cell.text().split_once(['.', ',']).is_none_or(|parts| parts.1.len() == 2) => {
                [x as i32, (100.0 * x.fract()).round() as i32, 0]
            }
            (Self::Hour, Some(x)) if is_whole && text.len() <= 2 => [x as i32, 0, 0],
            (Self::Fraction, Some(x)) if x < 1.0 => {
                let seconds = (x * 86_400.0).round() as i32;
                [seconds / 3600, seconds / 60 % 60, seconds % 60]
            }
            _ => return None,
        };
        let is_real = (hour < 24 && minute < 60 && second < 60) || [hour, minute, second] == [24, 0, 0];
        is_real.then(|| Written { time: [hour, minute, second, 0], ..Written::default() })
    }
}

impl Table {
    /// How a column writes times of day, if it can be read as such. Any column of small numbers can.
    pub fn time_style(&self, column: usize) -> Option<TimeStyle> {
        let cells = || self.rows.iter().map(|row| row.cell(column)).filter(|cell| !cell.has_no_value());
        let first = cells().next()?;
        if self.kinds[column] != Kind::Number {
            return TimeStyle::Spelt.read(first).map(|_| TimeStyle::Spelt);
        }
        let styles = [TimeStyle::Hour, TimeStyle::Digits, TimeStyle::Fraction, TimeStyle::Dotted];
        styles.into_iter().find(|style| cells().all(|cell| style.read(cell).is_some()))
    }

    pub(super) fn time_of_day(&self, row: &Row, column: usize, style: TimeStyle) -> Result<Written> {
        let cell = row.cell(column);
        style.read(cell).filter(|_| !cell.is_missing()).ok_or_else(|| {
            self.fault(
                row,
                column,
                format_args!("`{}` is not a time of day, such as 09:30", shorten(&cell.shown(), 30)),
            )
        })
    }
}
