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
    /// True where the duration ended, and false where it is censored. It may hold modes of failure instead, or the
    /// number of units that failed. `COLUMN=VALUE` names the value that marks a failure, and commas part several.
    pub failed: Option<String>,
    /// The opposite of `failed`. If both are given, they hold the numbers of units of each kind.
    pub censored: Option<String>,
    /// The age at which observation began.
    pub entry: Option<String>,
    /// The number of units that a row stands for.
    pub count: Option<String>,
    /// The last age at which a unit was seen to work. 0 or a blank leaves that end open.
    pub lower: Option<String>,
    /// The first age at which it was seen to have failed. A blank leaves that end open.
    pub upper: Option<String>,
    /// When each outage began. In a table with no end or length, when each failure happened.
    pub start: Option<String>,
    /// When each outage ended.
    pub end: Option<String>,
    /// The state of each row, in a log of changes or of spans.
    pub state: Option<String>,
    /// The states that mean up. All others then mean down.
    pub up: Vec<String>,
    /// When each life began.
    pub installed: Option<String>,
    /// When it ended. A blank is censored at `to`, or else at the last date.
    pub removed: Option<String>,
    /// The age of an asset at each of its failures. A censored row ends its watch.
    pub age: Option<String>,
    /// A time in service. `count` is then the failures in it.
    pub exposure: Option<String>,
    /// Columns that have no role, whatever they seem to say.
    pub ignored: Vec<String>,
    /// The machine that each row is about. Each has its own history, and the durations are pooled.
    pub asset: Option<String>,
    /// The rows to keep, each as `COLUMN=VALUE`, or with `!=`, `<`, `<=`, `>` or `>=`. Several values that one column
    /// is to equal are alternatives.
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

impl Columns {
    /// The options that name a column, by their flags.
    pub(super) fn names(&self) -> [(&'static str, &Option<String>); 16] {
        [
            ("--lifetime", &self.lifetime),
            ("--repair", &self.repair),
            ("--failed", &self.failed),
            ("--censored", &self.censored),
            ("--entry", &self.entry),
            ("--count", &self.count),
            ("--lower", &self.lower),
            ("--upper", &self.upper),
            ("--start", &self.start),
            ("--end", &self.end),
            ("--state", &self.state),
            ("--installed", &self.installed),
            ("--removed", &self.removed),
            ("--age", &self.age),
            ("--exposure", &self.exposure),
            ("--asset", &self.asset),
        ]
    }

    /// The flags that were given, of those that suit only some kinds of table.
    pub(super) fn given(&self) -> Vec<&'static str> {
        let others = [
            ("--up", !self.up.is_empty()),
            ("--from", self.from.is_some()),
            ("--to", self.to.is_some()),
            ("--no-merge", self.no_merge),
        ];
        let all = self.names().map(|(flag, name)| (flag, name.is_some())).into_iter().chain(others);
        all.filter(|flag| flag.1).map(|flag| flag.0).collect()
    }
}
