//! What the numbers of a column are: amounts, or only the names of things.

use super::unit::Unit;
use super::{Cell, Kind, Table, has_word, is_compact_date, words};
use crate::error::{Error, Result};
use std::collections::HashSet;

#[rustfmt::skip]
pub(crate) const LIFETIME: &[&str] =
    &["lifetime", "lifetimes", "life", "uptime", "up", "ttf", "tbf", "timetofailure", "timebetweenfailures"];
pub(crate) const REPAIR: &[&str] =
    &["repair", "repairs", "repairtime", "downtime", "down", "ttr", "outage", "restoration", "timetorepair"];
const LENGTH: &[&str] = &["time", "times", "duration", "between", "age", "ages"];
/// The last words of headings over whole numbers that name something, and of those that only a name can follow.
#[rustfmt::skip]
const NAMING: &[&str] = &[
    "id", "no", "nr", "index", "idx", "row", "rownames", "key", "code", "serial", "ticket", "fn", "severity", "priority",
    "level", "type", "class", "category", "group", "unit", "asset", "machine", "device", "host", "equipment",
];
const NUMBERING: &[&str] = &["number", "num"];
const MOMENT: &[&str] = &["time", "timestamp", "ts", "t", "epoch", "date", "datetime", "at", "clock"];

/// Rows that must count on by one to be no accident: at the left edge, where row numbers stand, and elsewhere.
const RUN_AT_THE_EDGE: usize = 3;
const RUN: usize = 5;
/// Codes are at most so many different whole numbers, which occur twice each on average.
const FEW_CODES: usize = 5;
/// Seconds since 1970 from 2001 to 2039, and the finer units that they come in.
const EPOCH_SECONDS: std::ops::Range<f64> = 1e9..2.2e9;
const PER_SECOND: [f64; 4] = [1.0, 1e3, 1e6, 1e9];
const YEARS: std::ops::Range<i64> = 1900..2200;

/// Only amounts are taken for durations unasked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Contents {
    Amounts,
    /// Row numbers, tickets, years and the like.
    Names,
    /// A few whole numbers over and over, or true and false, under a heading that does not explain them.
    Codes,
    /// Timestamps, counts since 1970, or dates such as 20250314.
    Dates,
    Words,
}

impl Table {
    pub fn says_durations(&self, column: usize) -> bool {
        [LIFETIME, REPAIR, LENGTH].iter().any(|names| has_word(self.heading(column), names))
    }

    /// Whether a heading has a unit such as `hours` or `(h)`. One such as `day` may as well number the rows.
    pub fn counts_units(&self, column: usize) -> bool {
        let is_amount = |word: &String| Unit::find(word).is_some_and(|unit| unit.name() != word);
        let heading = format!("{} {}", self.heading(column), self.unit_text(column));
        words(&heading).iter().filter(|word| word.len() > 1 || *word == "h").any(is_amount)
    }

    /// Whether a column counts up or down by one, for long enough that it is meant.
    pub fn is_running(&self, column: usize) -> bool {
        let counts_by = |step: i64| {
            let pairs = self.rows.array_windows().map(|[a, b]| a.cell(column).whole().zip(b.cell(column).whole()));
            pairs.into_iter().all(|pair| pair.is_some_and(|(a, b)| b.checked_sub(a) == Some(step)))
        };
        let starts_the_row = column == 0 && self.kinds.len() > 1 && matches!(self.rows[0].cell(0).whole(), Some(0 | 1));
        self.rows.len() >= if starts_the_row { RUN_AT_THE_EDGE } else { RUN } && (counts_by(1) || counts_by(-1))
    }

    /// The different values of a column, if they are whole numbers and few.
    pub fn codes(&self, column: usize) -> Option<Vec<i64>> {
        let mut codes = Vec::new();
        for code in self.cells(column).map(Cell::whole) {
            codes.extend(Some(code?).filter(|code| !codes.contains(code)));
            if codes.len() > FEW_CODES {
                return None;
            }
        }
        codes.sort_unstable();
        Some(codes)
    }

    fn is_all_different(&self, column: usize) -> bool {
        let mut seen = HashSet::new();
        self.cells(column).all(|cell| seen.insert(cell.whole()))
    }

    fn holds_dates(&self, column: usize) -> bool {
        let in_epoch = |per_second: &f64| {
            let seconds = |cell: &Cell| Some(cell.shown().parse::<f64>().ok()? / per_second);
            self.cells(column).all(|cell| seconds(cell).is_some_and(|seconds| EPOCH_SECONDS.contains(&seconds)))
        };
        let is_explained = self.says_durations(column) || self.counts_units(column) || self.is_headed_as_names(column);
        let may_be_moments = has_word(self.heading(column), MOMENT) || (self.kinds.len() > 1 && !is_explained);
        (may_be_moments && PER_SECOND.iter().any(in_epoch))
            || (!self.counts_units(column) && self.cells(column).all(is_compact_date))
    }

    fn is_headed_as_names(&self, column: usize) -> bool {
        let words = words(self.heading(column));
        let is_whole = || self.cells(column).all(|cell| cell.whole().is_some());
        match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            // Pandas writes no heading over its index, and reads that back as `Unnamed: 0`.
            [] | ["unnamed", _] => {
                column == 0
                    && !self.headers.is_empty()
                    && self.kinds.len() > 1
                    && is_whole()
                    && self.is_all_different(0)
            }
            ["year"] => self.cells(column).all(|cell| cell.whole().is_some_and(|year| YEARS.contains(&year))),
            [.., last] if NUMBERING.contains(&last) => words.len() > 1 && is_whole() && self.is_all_different(column),
            [.., last] => NAMING.contains(&last) && !self.counts_units(column) && is_whole(),
        }
    }

    pub fn contents(&self, column: usize) -> Contents {
        let are_codes = |codes: Vec<i64>| {
            let is_binary = codes.iter().all(|code| matches!(code, 0 | 1));
            // In a table of one column, a few values over and over are rounded measurements.
            is_binary || (self.kinds.len() > 1 && self.cells(column).nth(2 * codes.len() - 1).is_some())
        };
        match self.kinds[column] {
            Kind::Timestamp => Contents::Dates,
            Kind::Duration => Contents::Amounts,
            Kind::Text if matches!(self.cells(column).next(), Some(Cell::Truth(_))) => Contents::Codes,
            Kind::Text => Contents::Words,
            Kind::Number if self.holds_dates(column) => Contents::Dates,
            Kind::Number if self.is_headed_as_names(column) => Contents::Names,
            Kind::Number if self.says_durations(column) || self.counts_units(column) => Contents::Amounts,
            Kind::Number if self.is_running(column) => Contents::Names,
            Kind::Number if self.codes(column).is_some_and(are_codes) => Contents::Codes,
            Kind::Number => Contents::Amounts,
        }
    }

    /// The one column of plain numbers that are amounts. Otherwise the error points to `option`.
    pub fn only_numeric_column(&self, option: &str) -> Result<usize> {
        let is_candidate = |&column: &usize| match self.contents(column) {
            Contents::Amounts => self.kinds[column] == Kind::Number,
            contents => contents == Contents::Codes && self.kinds[column] == Kind::Number,
        };
        match self.columns().filter(is_candidate).collect::<Vec<_>>()[..] {
            [column] if self.contents(column) == Contents::Amounts => Ok(column),
            [] | [_] => Err(self.no_durations(option)),
            ref several => Err(self.several_numbers(several, option)),
        }
    }

    pub fn several_numbers(&self, columns: &[usize], option: &str) -> Error {
        Error::invalid(format!("several columns hold numbers ({}); choose with {option}", self.labels(columns)))
    }

    /// The error for a table in which no column is clearly one of durations.
    pub fn no_durations(&self, option: &str) -> Error {
        let numbers: Vec<usize> = self.columns().filter(|&column| self.kinds[column] == Kind::Number).collect();
        Error::invalid(match numbers.is_empty() {
            true => format!("no column holds numbers; name one with {option}"),
            false => format!(
                "the numbers in {} look like row numbers, codes or dates; if one column holds durations, name it with {option}",
                self.labels(&numbers)
            ),
        })
    }
}
