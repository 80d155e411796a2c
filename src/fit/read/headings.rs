//! What the headings of columns say.

use crate::table::{Table, has_word, simplified, words};

/// The first so many words of [`START`] and [`END`] are as clear above numbers as above dates.
pub(super) const CLEAR_WORDS: usize = 5;
pub(super) const START: &[&str] =
    &["start", "started", "starts", "begin", "began", "from", "opened", "down", "failed", "created"];
pub(super) const END: &[&str] =
    &["end", "ended", "ends", "finish", "finished", "to", "until", "closed", "resolved", "restored", "recovered", "up"];
pub(super) const INSTALLED: &[&str] =
    &["install", "installed", "installation", "commissioned", "commissioning", "fitted", "deployed", "purchased"];
pub(super) const FAILED: &[&str] = &["failed", "failure", "fail", "observed", "isfailed"];
/// These may be about anything, and mark failures only if their cells say so.
pub(super) const OUTCOME: &[&str] = &["status", "event", "state"];
pub(super) const CENSORED: &[&str] = &["censored", "suspended", "suspension", "iscensored", "rightcensored"];
/// Some tools have 1 under these for a censored duration, and others for a failure.
pub(super) const CENSOR: &[&str] = &["censor", "censoring", "cens"];
/// Over the numbers of units that failed, and that were suspended.
pub(super) const FAILURES: &[&str] = &["failed", "failure", "failures", "fails", "nfail"];
pub(super) const SUSPENSIONS: &[&str] = &["censored", "suspended", "suspension", "suspensions", "susp", "ncens"];
/// Words that add nothing to those.
const FILLERS: &[&str] = &[
    "is",
    "has",
    "was",
    "flag",
    "indicator",
    "right",
    "observed",
    "occurred",
    "number",
    "no",
    "num",
    "n",
    "of",
    "units",
    "count",
    "qty",
];
pub(super) const ENTRY: &[&str] = &["entry", "entryage", "entrytime"];
pub(super) const COUNT: &[&str] = &["count", "counts", "numberofunits", "numberinstate", "unitcount", "noofunits"];
/// These nearly always count units too, but may count spare parts.
pub(super) const QUANTITY: &[&str] = &["quantity", "qty"];
/// These count units in some files, and measure something in others.
pub(super) const FREQUENCY: &[&str] = &["frequency", "freq", "units"];
pub(super) const UNIT: &[&str] = &["unit", "units", "uom", "timeunit"];
pub(super) const LOWER: &[&str] = &["lower", "lowerbound", "lowerlimit"];
pub(super) const UPPER: &[&str] = &["upper", "upperbound", "upperlimit"];
#[rustfmt::skip]
pub(super) const ASSET: &[&str] = &[
    "asset", "equipment", "machine", "unit", "device", "host", "hostname", "server", "node", "serial", "tag", "component",
    "system", "service", "site", "vehicle", "turbine", "pump", "monitor", "engine", "truck", "aircraft",
];
/// For a log of states: the moment, the state, and a flag that is true when up.
pub(super) const MOMENT: &[&str] = &["time", "timestamp", "t", "ts", "epoch"];
pub(super) const STATE: &[&str] = &["state", "status"];
pub(super) const UP_FLAG: &[&str] = &["up", "isup", "state", "status", "online", "available", "running", "ok"];
pub(super) const DOWN_FLAG: &[&str] = &["down", "isdown", "outage", "failed", "fault", "offline"];
pub(super) const TIME_OF_DAY: &[&str] =
    &["time", "starttime", "endtime", "hhmm", "hour", "zeit", "uhrzeit", "heure", "hora"];
/// For failures in each period: the period, and what is counted.
pub(super) const PERIOD: &[&str] = &["week", "month", "day", "year", "quarter", "period", "interval", "sprint", "wk"];
pub(super) const EVENTS: &[&str] =
    &["failures", "faults", "defects", "bugs", "errors", "incidents", "crashes", "events"];
/// Over the lengths of outages.
pub(super) const LENGTH: &[&str] = &["duration", "downtime", "down", "repair", "elapsed", "length"];

/// The one column among `columns` whose heading is one of `names`, or failing that has one as a word.
pub(super) fn obvious(table: &Table, columns: &[usize], names: &[&str], by_word: bool) -> Option<usize> {
    let only =
        |test: &dyn Fn(&str) -> bool| match columns.iter().filter(|&&c| test(table.heading(c))).collect::<Vec<_>>()[..]
        {
            [&column] => Some(column),
            _ => None,
        };
    let is_name = |heading: &str| names.contains(&simplified(heading).as_str());
    only(&is_name)
        .or_else(|| only(&|heading| heading.split_once(['(', '[']).is_some_and(|parts| is_name(parts.0))))
        .or_else(|| only(&|heading| by_word && has_word(heading, names)))
}

/// Whether a heading has one of `names` and no other word that matters, as `is_failed` has and `not failed` has not.
pub(super) fn says_only(table: &Table, column: usize, names: &[&str]) -> bool {
    let words = words(table.heading(column));
    // `No. failed` is a number, but `no failure` the opposite of one.
    let is_denial =
        words.first().is_some_and(|first| first == "no") && words.last().is_some_and(|last| last == "failure");
    let is_known = |word: &String| names.contains(&word.as_str()) || FILLERS.contains(&word.as_str());
    has_word(table.heading(column), names) && words.iter().all(is_known) && !is_denial
}
