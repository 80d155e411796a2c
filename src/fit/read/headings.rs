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
pub(super) const CENSORED: &[&str] = &["censored", "suspended", "iscensored", "rightcensored"];
pub(super) const ENTRY: &[&str] = &["entry", "entryage", "entrytime"];
pub(super) const COUNT: &[&str] = &["count", "quantity", "qty", "frequency", "freq", "weight"];

/// The words of a heading, as in `downtime_start` or `StartedAt`.
fn words(heading: &str) -> Vec<String> {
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

/// The one column among `columns` whose heading is one of `names`, or failing that has one as a word.
pub(super) fn obvious(table: &Table, columns: &[usize], names: &[&str], by_word: bool) -> Option<usize> {
    let only =
        |test: &dyn Fn(&str) -> bool| match columns.iter().filter(|&&c| test(table.heading(c))).collect::<Vec<_>>()[..]
        {
            [&column] => Some(column),
            _ => None,
        };
    only(&|heading| names.contains(&simplified(heading).as_str()))
        .or_else(|| only(&|heading| by_word && words(heading).iter().any(|word| names.contains(&word.as_str()))))
}

/// The unit that a column's heading names, or the row of units under it.
pub(super) fn unit_of(table: &Table, column: usize) -> Option<Unit> {
    let in_heading = |word: &String| Unit::find(word).filter(|_| word.len() > 1 || word == "h");
    let heading = table.heading(column);
    // One letter is only a unit where nothing else could be meant: in a row of units, or in brackets.
    Unit::find(&simplified(table.unit_text(column)))
        .or_else(|| Unit::find(&simplified(heading.split_once(['(', '['])?.1)))
        .or_else(|| words(heading).iter().rev().find_map(in_heading))
}
