//! What a caller says of a table.

use crate::fit::{Layout, Unit};

/// Which columns to read, each by name in any letter case or by position from 1. Obvious ones need not be named.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Columns {
    /// Times to failure.
    pub lifetime: Option<String>,
    /// Times to repair. With `start` and no `end`, the lengths of the outages in a log.
    pub repair: Option<String>,
    /// True where the duration ended, and false where it is censored. It may hold modes of failure instead.
    pub failed: Option<String>,
    /// The opposite of `failed`.
    pub censored: Option<String>,
    /// The age at which observation began.
    pub entry: Option<String>,
    /// The number of units that a row stands for.
    pub count: Option<String>,
    /// The last age at which a unit was seen to work. 0 or a blank leaves that end open.
    pub lower: Option<String>,
    /// The first age at which it was seen to have failed. A blank leaves that end open.
    pub upper: Option<String>,
    /// When each outage began.
    pub start: Option<String>,
    /// When each outage ended.
    pub end: Option<String>,
    /// The machine that each row is about. Each has its own history, and the durations are pooled.
    pub asset: Option<String>,
    /// The rows to keep, each as `COLUMN=VALUE` or `COLUMN!=VALUE`. Several values of one column are alternatives.
    pub filters: Vec<String>,
    /// The start of the period observed, written like the log's own times.
    pub from: Option<String>,
    /// Its end.
    pub to: Option<String>,
    /// Whether the rows of a log are separate tickets, whose lengths are fitted as repairs.
    pub no_merge: bool,
    /// The unit to count timestamps in, or that durations are in.
    pub unit: Option<Unit>,
    /// How the file is written.
    pub layout: Layout,
}
