//! Brings the columns of a table of durations to one unit.

use super::headings::{multiplier, unit_of, words};
use crate::error::{Error, Result};
use crate::fit::Unit;
use crate::table::{Kind, Table};

pub(super) struct Units {
    /// The unit of the result, if it is known.
    pub unit: Option<Unit>,
    /// Whether a column whose heading names another is converted. Otherwise all are taken as they stand.
    converts: bool,
}

impl Units {
    /// From the columns of lifetimes and repairs, and the unit that was `given`.
    pub fn of(table: &Table, columns: [Option<usize>; 2], given: Option<Unit>) -> Result<Self> {
        let (written, plain): (Vec<usize>, Vec<usize>) =
            columns.into_iter().flatten().partition(|&c| table.kinds[c] == Kind::Duration);
        let headed: Vec<Unit> = plain.iter().filter_map(|&c| unit_of(table, c)).collect();
        let has_m =
            |c: &&usize| words(table.heading(**c)).split_last().is_some_and(|(m, rest)| m == "m" && !rest.is_empty());
        if let Some(&column) = plain.iter().find(has_m).filter(|_| !headed.is_empty() || !written.is_empty()) {
            return Err(Error::invalid(format!(
                "the m of {} could be minutes or months; write `min` or `months` in its heading",
                table.label(column)
            )));
        }
        let converts = matches!(headed[..], [a, b] if a != b) || !written.is_empty();
        let unit = given.or(headed.first().copied()).or((!written.is_empty()).then_some(Unit::HOUR));
        if let Some(unit) = unit {
            let name = unit.name();
            if converts {
                table.note(format!("every duration is counted in {name}s; --unit gives another unit"));
            } else if let Some(headed) = headed.first().filter(|&&headed| headed != unit) {
                table.note(format!(
                    "the heading says {}s, but the durations are taken as {name}s, as --unit says; they are not converted",
                    headed.name()
                ));
            }
            for &column in plain.iter().filter(|&&c| unit_of(table, c).is_none() && (converts || !headed.is_empty())) {
                table.note(format!("{} names no unit, and is taken to be in {name}s", table.label(column)));
            }
        }
        Ok(Self { unit, converts })
    }

    fn converted(&self, mut values: Vec<Option<f64>>, seconds: Option<f64>) -> Vec<Option<f64>> {
        if let Some((seconds, unit)) = seconds.zip(self.unit).filter(|(seconds, unit)| *seconds != unit.seconds()) {
            values.iter_mut().flatten().for_each(|value| *value = *value * seconds / unit.seconds());
        }
        values
    }

    /// The values of a column, which is in the unit of `main` unless it says otherwise.
    pub fn values(&self, table: &Table, column: usize, main: usize) -> Result<Vec<Option<f64>>> {
        if table.kinds[column] == Kind::Duration {
            let to_hours = Self { unit: self.unit.or(Some(Unit::HOUR)), ..*self };
            return Ok(to_hours.converted(table.seconds(column)?, Some(1.0)));
        }
        Ok(self.of_numbers(table, column, main, table.numbers(column)?))
    }

    fn of_numbers(&self, table: &Table, column: usize, main: usize, mut values: Vec<Option<f64>>) -> Vec<Option<f64>> {
        if let Some(factor) = multiplier(table, column) {
            table.note(format!("multiplied {} by {factor}, as its heading says", table.label(column)));
            values.iter_mut().flatten().for_each(|value| *value *= factor);
        }
        self.converted(values, self.seconds_in(table, column, main))
    }

    fn seconds_in(&self, table: &Table, column: usize, main: usize) -> Option<f64> {
        let (own, of_main) = (unit_of(table, column), unit_of(table, main));
        match (own, of_main, self.unit) {
            _ if self.converts => own.or(of_main).map(Unit::seconds),
            // Where the main column is taken as it stands, another keeps its ratio to that.
            (Some(own), Some(of_main), Some(unit)) if own != of_main => {
                Some(own.seconds() / of_main.seconds() * unit.seconds())
            }
            _ => None,
        }
    }

    /// The same for upper ends, of which an infinite one is missing.
    pub fn open_ended(&self, table: &Table, column: usize, main: usize) -> Result<Vec<Option<f64>>> {
        if table.kinds[column] == Kind::Duration {
            return self.values(table, column, main);
        }
        Ok(self.of_numbers(table, column, main, table.numbers_or_infinity(column)?))
    }

    /// The values of a column of durations, whose faults and gaps are reported.
    pub fn durations(&self, table: &Table, column: usize) -> Result<Vec<Option<f64>>> {
        if table.kinds[column] == Kind::Duration {
            return self.values(table, column, column).inspect(|values| table.note_missing(column, values));
        }
        Ok(self.of_numbers(table, column, column, table.durations(column)?))
    }
}
