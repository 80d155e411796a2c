//! The units that headings name, and how the columns of a table of durations are brought to one.

use crate::error::{Error, Result, shorten};
use crate::fit::Unit;
use crate::table::{Kind, Table, words};

/// Words that may stand in brackets beside a unit, and leave it what it is.
const BESIDE_A_UNIT: [&str; 9] = ["in", "x", "of", "operating", "running", "run", "calendar", "decimal", "total"];
/// Words that make a unit something else than a length of time.
const NO_LENGTH: [&str; 3] = ["per", "business", "working"];

/// What a heading says of its column's unit. It is understood whole or not at all.
#[derive(Clone, Copy, PartialEq)]
enum Said {
    Nothing,
    /// The unit, and a factor as in `Uptime (1000 h)`. Either may be all that there is.
    Clearly(Option<Unit>, f64),
    Unclearly,
}

fn factor(word: &str) -> Option<f64> {
    let digits = word.trim_start_matches('x').trim_end_matches('s');
    let is_power = digits.strip_prefix("10").is_some_and(|rest| rest.bytes().all(|b| b == b'0'));
    digits.parse().ok().filter(|_| is_power).or((digits == "thousand").then_some(1e3))
}

/// The text in brackets, or in a row of units.
fn in_brackets(text: &str) -> Said {
    let is_mark = |k: usize| text[..k].ends_with(|c: char| c.is_ascii_digit()) && text[k + 1..].starts_with("000");
    let joined: String =
        text.char_indices().filter(|&(k, c)| !(",.' ".contains(c) && is_mark(k))).map(|own| own.1).collect();
    let words = words(&joined.replace("0h", "0 h"));
    let units: Vec<Unit> = words.iter().filter_map(|word| Unit::find(word)).collect();
    let factors: Vec<f64> = words.iter().filter_map(|word| factor(word)).collect();
    let idle = words.iter().filter(|word| BESIDE_A_UNIT.contains(&word.as_str())).count();
    let is_whole = units.len() + factors.len() + idle == words.len() && !text.contains(['/', '=', '%']);
    match (&units[..], &factors[..]) {
        ([] | [_], [factor]) if is_whole || (units.is_empty() && !text.contains(['/', '=']) && *factor >= 1e3) => {
            Said::Clearly(units.first().copied(), *factor)
        }
        ([unit], []) if is_whole => Said::Clearly(Some(*unit), 1.0),
        ([], _) => Said::Nothing,
        _ => Said::Unclearly,
    }
}

/// The words of a heading. One letter is only a unit where nothing else could be meant: `h`, or last after a word for
/// a duration.
fn in_words(heading: &str, says_durations: bool) -> Said {
    let words = words(heading);
    let unit_at = |(k, word): (usize, &String)| {
        let is_last = k + 1 == words.len();
        Unit::find(word).filter(|_| word.len() > 1 || word == "h" || (is_last && says_durations))
    };
    let Some((k, unit)) = words.iter().enumerate().rev().find_map(|word| Some((word.0, unit_at(word)?))) else {
        return Said::Nothing;
    };
    let has_two_meanings = k + 1 < words.len() && ["second", "min"].contains(&words[k].as_str());
    let is_ratio = heading.split_once('/').is_some_and(|(above, _)| in_words(above, false) != Said::Nothing);
    if has_two_meanings || is_ratio || words.iter().any(|word| NO_LENGTH.contains(&word.as_str())) {
        return Said::Unclearly;
    }
    let spelt_out = words.iter().filter(|word| word.starts_with(char::is_alphabetic)).find_map(|word| factor(word));
    Said::Clearly(Some(unit), spelt_out.unwrap_or(1.0))
}

fn said(table: &Table, column: usize) -> Said {
    let heading = table.heading(column);
    let (name, bracketed) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    let all =
        [in_brackets(table.unit_text(column)), in_brackets(bracketed), in_words(name, table.says_durations(column))];
    let add = |so_far: Said, next: Said| match (so_far, next) {
        (Said::Nothing, _) => next,
        (Said::Clearly(None, factor), Said::Clearly(unit, _)) => Said::Clearly(unit, factor),
        _ => so_far,
    };
    all.into_iter().fold(Said::Nothing, add)
}

/// The unit that a column's heading names, or the row of units under it.
pub(super) fn unit_of(table: &Table, column: usize) -> Option<Unit> {
    if let Said::Clearly(unit, _) = said(table, column) { unit } else { None }
}

pub(super) fn factor_of(table: &Table, column: usize) -> f64 {
    let Said::Clearly(_, factor @ 10.0..) = said(table, column) else { return 1.0 };
    table.note(format!("multiplied {} by {factor}, as its heading says", table.label(column)));
    factor
}

pub(super) struct Units {
    /// The unit of the result, if it is known.
    pub unit: Option<Unit>,
    /// Whether a column whose heading names another is converted. Otherwise all are taken as they stand.
    converts: bool,
    /// The seconds in each row's unit, where a column names those.
    by_row: Option<Vec<f64>>,
}

fn units_by_row(table: &Table, column: usize) -> Result<Vec<Unit>> {
    let unit = |row: &crate::table::Row| {
        let text = row.cell(column).shown();
        let fault = || table.fault(row, column, format_args!("`{}` is not a unit of time", shorten(&text, 30)));
        Unit::find(&text).ok_or_else(fault)
    };
    table.rows.iter().map(unit).collect()
}

impl Units {
    /// From the columns of lifetimes and repairs, any column of units, and the unit that was `given`.
    pub fn of(table: &Table, columns: [Option<usize>; 2], by_row: Option<usize>, given: Option<Unit>) -> Result<Self> {
        if let Some(units) = by_row.map(|column| units_by_row(table, column)).transpose()? {
            let unit = given.unwrap_or(if units.iter().all(|unit| *unit == units[0]) { units[0] } else { Unit::HOUR });
            table.note(format!("every duration is counted in {}s; --unit gives another unit", unit.name()));
            return Ok(Self {
                unit: Some(unit),
                converts: true,
                by_row: Some(units.iter().map(|own| own.seconds()).collect()),
            });
        }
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
        for &column in plain.iter().filter(|&&c| said(table, c) == Said::Unclearly && given.is_none()) {
            let message =
                format!("the unit in the heading of {} is not understood; give it with --unit", table.label(column));
            if !headed.is_empty() || !written.is_empty() {
                return Err(Error::invalid(message));
            }
            table.note(message);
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
        Ok(Self { unit, converts, by_row: None })
    }

    fn converted(unit: Option<Unit>, mut values: Vec<Option<f64>>, seconds: Option<f64>) -> Vec<Option<f64>> {
        if let Some((seconds, unit)) = seconds.zip(unit).filter(|(seconds, unit)| *seconds != unit.seconds()) {
            values.iter_mut().flatten().for_each(|value| *value = *value * seconds / unit.seconds());
        }
        values
    }

    /// The values of a column, which is in the unit of `main` unless it says otherwise.
    pub fn values(&self, table: &Table, column: usize, main: usize) -> Result<Vec<Option<f64>>> {
        if table.kinds[column] == Kind::Duration {
            return Ok(Self::converted(self.unit.or(Some(Unit::HOUR)), table.seconds(column)?, Some(1.0)));
        }
        Ok(self.of_numbers(table, column, main, table.numbers(column)?))
    }

    fn of_numbers(&self, table: &Table, column: usize, main: usize, mut values: Vec<Option<f64>>) -> Vec<Option<f64>> {
        let factor = factor_of(table, column);
        values.iter_mut().flatten().for_each(|value| *value *= factor);
        if let Some((by_row, unit)) = self.by_row.as_ref().zip(self.unit).filter(|_| unit_of(table, column).is_none()) {
            return values
                .iter()
                .zip(by_row)
                .map(|(value, seconds)| Some((*value)? * (seconds / unit.seconds())))
                .collect();
        }
        Self::converted(self.unit, values, self.seconds_in(table, column, main))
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

    /// The same for the ends of intervals, of which an open one is missing.
    pub fn open_ended(&self, table: &Table, column: usize, main: usize) -> Result<Vec<Option<f64>>> {
        if table.kinds[column] == Kind::Duration {
            return self.values(table, column, main);
        }
        let ends = table.numbers_or_infinity(column)?.into_iter().map(|end| end.filter(|&end| end != -1.0));
        Ok(self.of_numbers(table, column, main, ends.collect()))
    }

    /// The values of a column of durations, whose faults and gaps are reported.
    pub fn durations(&self, table: &Table, column: usize) -> Result<Vec<Option<f64>>> {
        if table.kinds[column] == Kind::Duration {
            let values = table.once_each(column, self.values(table, column, column)?);
            table.note_missing(column, &values);
            return Ok(values);
        }
        Ok(self.of_numbers(table, column, column, table.durations(column)?))
    }
}
