//! The roles in the layouts of SFRAT, the Software Failure and Reliability Assessment Tool, and in other counts of
//! failures by period.

use super::Reading;
use super::pool::Pool;
use crate::error::{Error, Result};
use crate::fit::read::headings::{COUNT, EVENTS, FREQUENCY, PERIOD, QUANTITY, obvious};
use crate::fit::read::units::unit_of;
use crate::table::{Contents, Kind, REPAIR, has_word, simplified};

const RUNNING_TOTAL: &[&str] = &["cumulative", "cum", "cumul", "running", "date", "far"];

/// A column of values, or of their running total, or both.
#[derive(Clone, Copy)]
pub(in crate::fit::read) enum Increments {
    Each { column: usize, total: Option<usize> },
    Total(usize),
}

impl Increments {
    fn of(each: Option<usize>, total: Option<usize>) -> Option<Self> {
        each.map(|column| Self::Each { column, total }).or(total.map(Self::Total))
    }

    pub fn column(self) -> usize {
        let (Self::Each { column, .. } | Self::Total(column)) = self;
        column
    }
}

pub(in crate::fit::read) struct Intervals {
    pub lifetimes: Increments,
    pub repair: Option<usize>,
}

/// The column of the periods.
#[derive(Clone, Copy)]
pub(in crate::fit::read) enum Periods {
    Ends(usize),
    Numbered(usize),
    Dated(usize),
}

pub(in crate::fit::read) struct Counts {
    pub periods: Periods,
    pub failures: Increments,
}

impl Pool<'_> {
    /// Whether a column holds whole numbers that count something: by its own heading, or by that of periods beside it.
    pub(super) fn says_counts(&self, column: usize) -> bool {
        let (table, heading) = (self.table, self.table.heading(column));
        let is_period = |other: usize| other != column && PERIOD.contains(&simplified(table.heading(other)).as_str());
        let is_said = [EVENTS, COUNT, QUANTITY, FREQUENCY].iter().any(|names| has_word(heading, names));
        let is_whole = || table.numbers(column).is_ok_and(|all| all.iter().flatten().all(|x| x.fract() == 0.0));
        let has_unit = unit_of(table, column).is_some();
        (is_said || table.columns().any(is_period)) && !table.says_durations(column) && !has_unit && is_whole()
    }

    fn by_sfrat(&mut self) -> Option<Reading> {
        let table = self.table;
        let find = |name: &str| self.those(|column| table.heading(column).eq_ignore_ascii_case(name)).first().copied();
        let [number, between, at, ends, each, total] = ["FN", "IF", "FT", "T", "FC", "CFC"].map(find);
        if let Some(lifetimes) = Increments::of(between, at) {
            [number, between, at].into_iter().flatten().for_each(|column| self.claim(column));
            let repair = obvious(table, &self.those(|column| table.kinds[column] != Kind::Text), REPAIR, true);
            return Some(Reading::Intervals(Intervals { lifetimes, repair: self.take(repair, "repairs") }));
        }
        let counts = Counts { periods: Periods::Ends(ends?), failures: Increments::of(each, total)? };
        [ends, each, total].into_iter().flatten().for_each(|column| self.claim(column));
        Some(Reading::Counts(counts))
    }

    /// From headings such as `Week` and `Failures`.
    fn by_period(&mut self) -> Result<Option<Counts>> {
        let table = self.table;
        let is_count = |column: usize| has_word(table.heading(column), EVENTS) && self.says_counts(column);
        let is_total = |&column: &usize| has_word(table.heading(column), RUNNING_TOTAL);
        let (totals, each): (Vec<usize>, Vec<usize>) =
            self.of_kind(Kind::Number).into_iter().filter(|&column| is_count(column)).partition(is_total);
        let failures = Increments::of(each.first().copied(), totals.first().copied());
        let (Some(failures), 0..=1, 0..=1) = (failures, each.len(), totals.len()) else { return Ok(None) };
        let dates = self.those(|column| self.contents[column] == Contents::Dates).first().copied();
        let headed = obvious(table, &self.those(|column| !is_count(column)), PERIOD, true);
        let (column, periods) = match headed.or(dates) {
            Some(column) if table.kinds[column] == Kind::Number && Some(column) != dates => {
                (column, Periods::Numbered(column))
            }
            // Beside dates, a lifetime or a repair is more likely what is wanted.
            Some(column) if self.those(|c| !is_count(c) && c != column && table.says_durations(c)).is_empty() => {
                (column, Periods::Dated(column))
            }
            _ => return Ok(None),
        };
        let is_rising = table.numbers(failures.column())?.iter().flatten().is_sorted();
        if totals.is_empty() && has_word(table.heading(failures.column()), &["total"]) && is_rising {
            return Err(Error::invalid(format!(
                "{} could hold each period's failures or their running total; head it `failures` or `cumulative failures`",
                table.label(failures.column())
            )));
        }
        let meaning = if each.is_empty() { "running total of failures by" } else { "failures in" };
        table.note(format!(
            "read {} as the {meaning} each period of {}",
            table.label(failures.column()),
            table.label(column)
        ));
        [column].into_iter().chain(each).chain(totals).for_each(|column| self.claim(column));
        Ok(Some(Counts { periods, failures }))
    }

    /// The table as the failures of one system, if its headings say so.
    pub(super) fn tally(&mut self) -> Result<Option<Reading>> {
        match self.by_sfrat() {
            Some(reading) => Ok(Some(reading)),
            None => Ok(self.by_period()?.map(Reading::Counts)),
        }
    }
}
