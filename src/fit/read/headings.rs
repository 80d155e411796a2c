//! What the headings of columns say.

use crate::fit::Unit;
use crate::table::{Table, simplified};

pub(super) const START: &[&str] =
    &["start", "started", "starts", "begin", "began", "from", "opened", "down", "failed", "created"];
pub(super) const END: &[&str] =
    &["end", "ended", "ends", "finish", "finished", "to", "until", "closed", "resolved", "restored", "recovered", "up"];
pub(super) const LIFETIME: &[&str] =
    &["lifetime", "lifetimes", "life", "uptime", "up", "ttf", "tbf", "timetofailure", "timebetweenfailures"];
pub(super) const REPAIR: &[&str] =
    &["repair", "repairs", "repairtime", "downtime", "down", "ttr", "outage", "restoration", "timetorepair"];
pub(super) const FAILED: &[&str] = &["failed", "event", "status", "failure", "observed", "isfailed"];
pub(super) const CENSORED: &[&str] =
    &["censored", "suspended", "iscensored", "rightcensored", "censor", "censoring", "cens"];
pub(super) const ENTRY: &[&str] = &["entry", "entryage", "entrytime"];
pub(super) const COUNT: &[&str] = &[
    "count",
    "counts",
    "quantity",
    "qty",
    "frequency",
    "freq",
    "numberofunits",
    "numberinstate",
    "unitcount",
    "noofunits",
    "units",
];
pub(super) const LOWER: &[&str] = &["lower", "lowerbound", "lowerlimit"];
pub(super) const UPPER: &[&str] = &["upper", "upperbound", "upperlimit"];
#[rustfmt::skip]
pub(super) const ASSET: &[&str] = &[
    "asset", "equipment", "machine", "unit", "device", "host", "hostname", "server", "node", "serial", "tag", "component",
    "system", "service", "site", "vehicle", "turbine", "pump", "monitor",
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
/// Words that make a heading one of durations, whatever else it has.
const LENGTH: &[&str] = &["time", "times", "duration", "between", "age", "ages"];

/// The words of a heading, as in `downtime_start` or `StartedAt`.
pub(super) fn words(heading: &str) -> Vec<String> {
    let mut after_lower = false;
    let spaced = heading.chars().flat_map(|c| {
        let breaks = std::mem::replace(&mut after_lower, c.is_lowercase()) && c.is_uppercase();
        breaks.then_some(' ').into_iter().chain(c.to_lowercase())
    });
    spaced
        .collect::<String>()
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

pub(super) fn has_word(heading: &str, names: &[&str]) -> bool {
    words(heading).iter().any(|word| names.contains(&word.as_str()))
}

fn says_durations(table: &Table, column: usize) -> bool {
    [LIFETIME, REPAIR, LENGTH].iter().any(|names| has_word(table.heading(column), names))
}

pub(super) fn may_be_durations(table: &Table, column: usize) -> bool {
    let is_length = [LIFETIME, REPAIR, &["age", "duration"]].iter().any(|names| has_word(table.heading(column), names));
    is_length || unit_of(table, column).is_some_and(|unit| unit.seconds() >= Unit::HOUR.seconds())
}

/// The factor in a heading such as `Uptime (1000 h)`.
pub(super) fn multiplier(table: &Table, column: usize) -> Option<f64> {
    let bracketed = table.heading(column).split_once(['(', '[']).map_or("", |parts| parts.1);
    let text = format!("{bracketed} {}", table.unit_text(column)).to_lowercase();
    let digits: String = text.chars().filter(|&c| c.is_ascii_digit() || "/=".contains(c)).collect();
    let is_power = digits.strip_prefix("100").is_some_and(|rest| rest.bytes().all(|b| b == b'0'));
    let in_digits = digits.parse().ok().filter(|_| is_power);
    in_digits.or(text.contains("thousand").then_some(1e3))
}

/// Whether a column holds whole numbers that count something: by its own heading, or by that of periods beside it.
pub(super) fn says_counts(table: &Table, column: usize) -> bool {
    let is_period = |other: usize| other != column && PERIOD.contains(&simplified(table.heading(other)).as_str());
    let is_said = [EVENTS, COUNT].iter().any(|names| has_word(table.heading(column), names));
    let is_whole = || table.numbers(column).is_ok_and(|all| all.iter().flatten().all(|x| x.fract() == 0.0));
    let has_unit = unit_of(table, column).is_some() && !has_word(table.heading(column), &["per"]);
    (is_said || (0..table.kinds.len()).any(is_period)) && !says_durations(table, column) && !has_unit && is_whole()
}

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

/// The unit that a column's heading names, or the row of units under it.
pub(super) fn unit_of(table: &Table, column: usize) -> Option<Unit> {
    let in_heading = |word: &String| Unit::find(word).filter(|_| word.len() > 1 || word == "h");
    let heading = table.heading(column);
    // One letter is only a unit where nothing else could be meant: in a row of units, in brackets, or last after a
    // word for a duration.
    Unit::find(&simplified(table.unit_text(column)))
        .or_else(|| Unit::find(&simplified(heading.split_once(['(', '['])?.1)))
        .or_else(|| words(heading).iter().rev().find_map(in_heading))
        .or_else(|| Unit::find(words(heading).last()?).filter(|_| says_durations(table, column)))
}
