//! Gives each column its role, once and from the whole table.
//!
//! A column that the caller names beats a heading, and a heading beats a guess from the contents. Where two readings are
//! left, the caller is asked.

mod durations;
mod events;
mod log;
mod pool;
mod tallies;

use super::Columns;
use super::filter::Filter;
use crate::error::{Error, Result};
use crate::table::{Moment, Table};
pub(super) use durations::{Durations, Outcome};
pub(super) use events::{Ages, Exposure};
pub(super) use log::{Changes, End, Lives, Spans};
use pool::Pool;
pub(super) use tallies::{Counts, Increments, Intervals, Periods};

/// What a row of the table is, with the columns that say it.
pub(super) enum Reading {
    /// A lifetime, a repair or both.
    Durations(Durations),
    /// A life between two dates.
    Lives(Lives),
    /// An outage, or a stretch of time in some state.
    Spans(Spans),
    /// A time and a state.
    Changes(Changes),
    /// The moment of a failure, as on a work order.
    Failures(Moment),
    /// The age of an asset at a failure, or at the end of its watch.
    Ages(Ages),
    /// A time in service, with its failures.
    Exposure(Exposure),
    /// A time between failures.
    Intervals(Intervals),
    /// The failures in a period.
    Counts(Counts),
}

const OF_DURATIONS: &[&str] =
    &["--lifetime", "--repair", "--failed", "--censored", "--entry", "--count", "--lower", "--upper", "--asset"];
const OF_LIVES: &[&str] =
    &["--installed", "--removed", "--failed", "--censored", "--count", "--asset", "--from", "--to"];
const OF_SPANS: &[&str] =
    &["--start", "--end", "--repair", "--state", "--up", "--asset", "--from", "--to", "--no-merge"];
const OF_FAILURES: &[&str] = &["--start", "--asset", "--from", "--to"];
const OF_AGES: &[&str] = &["--age", "--failed", "--censored", "--entry", "--count", "--asset", "--to"];
const OF_CHANGES: &[&str] = &["--start", "--state", "--up", "--asset", "--from", "--to"];

impl Reading {
    /// Its name, and the flags that it takes.
    fn kind(&self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Durations(_) => ("durations", OF_DURATIONS),
            Self::Lives(_) => ("lives between two dates", OF_LIVES),
            Self::Spans(_) => ("outages with a start and an end", OF_SPANS),
            Self::Changes(_) => ("a log of states", OF_CHANGES),
            Self::Failures(_) => ("dated failures", OF_FAILURES),
            Self::Ages(_) => ("ages at failure", OF_AGES),
            Self::Exposure(_) => ("times in service", &["--exposure", "--count", "--asset"]),
            Self::Intervals(_) | Self::Counts(_) => ("the failures of one system", &["--asset"]),
        }
    }

    pub fn is_log(&self) -> bool {
        matches!(self, Self::Spans(_) | Self::Changes(_) | Self::Failures(_))
    }
}

pub(super) struct Roles {
    pub reading: Reading,
    pub asset: Option<usize>,
    /// The columns with no role, but for those that are to be ignored.
    pub unused: Vec<usize>,
    /// Those of them that a filter looks at.
    pub filtered: Vec<usize>,
}

impl Roles {
    pub fn assign(table: &Table, options: &Columns, filter: &Filter) -> Result<Self> {
        let mut pool = Pool::new(table, options, filter)?;
        let given = options.given();
        let names_any = |flags: &[&str]| flags.iter().any(|flag| given.contains(flag));
        let names_log = names_any(&["--start", "--end", "--state", "--up"]);
        let names_durations = names_any(&OF_DURATIONS[..OF_DURATIONS.len() - 1]) && !names_log;
        let reading = if names_any(&["--installed", "--removed"]) {
            Reading::Lives(pool.lives()?)
        } else if let Some(age) = pool.named("--age") {
            Reading::Ages(pool.ages(age)?)
        } else if let Some(time) = pool.named("--exposure") {
            Reading::Exposure(pool.exposure(time)?)
        } else if names_durations {
            Reading::Durations(pool.durations()?)
        } else if let Some(log) = pool.log()? {
            log
        } else if let Some(tally) = pool.tally()? {
            tally
        } else {
            Reading::Durations(pool.durations()?)
        };
        let (kind, flags) = reading.kind();
        if let Some(flag) = given.iter().find(|flag| !flags.contains(flag)) {
            return Err(Error::invalid(format!("{flag} does not apply, since this table is read as {kind}")));
        }
        let (asset, unused) = (pool.named("--asset"), pool.finish());
        let filtered = unused.iter().copied().filter(|&column| filter.looks_at(column)).collect();
        Ok(Self { reading, asset, unused, filtered })
    }
}
