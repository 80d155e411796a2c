//! A system's lifetimes and repairs together.

use super::{Sample, Unit};

/// The totals of an incident log, from the first start to the last end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observed {
    /// The number of outages, once those that overlap or touch are merged and empty ones dropped.
    pub outages: usize,
    /// The time spent down.
    pub downtime: f64,
    /// The share of the time spent up.
    pub availability: f64,
}

/// What was observed of one system, or of a fleet of like ones.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct History {
    /// The times to failure.
    pub lifetimes: Option<Sample>,
    /// The times to repair.
    pub repairs: Option<Sample>,
    /// The totals of an incident log.
    pub observed: Option<Observed>,
    /// The unit of the durations, if it is known.
    pub unit: Option<Unit>,
    /// What was merged, skipped or assumed in reading it.
    pub notes: Vec<String>,
    /// Reasons to think that it was not read as it was meant. Each names the option for the other reading.
    pub warnings: Vec<String>,
}

impl History {
    /// A history of lifetimes, of repairs, or of both.
    pub fn new(lifetimes: Option<Sample>, repairs: Option<Sample>) -> Self {
        Self { lifetimes, repairs, ..Self::default() }
    }
}
