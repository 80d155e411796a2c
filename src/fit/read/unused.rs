//! Names every column that was not read, with the option that would read it.

use super::flags::ended;
use super::headings::{ASSET, FAILED, has_word};
use crate::table::{Kind, Table, simplified};
use std::collections::HashSet;

/// What the table was read as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Durations,
    Log,
}

/// What may be done with a column, as the end of a sentence about it.
fn advice(table: &Table, column: usize, reading: Reading) -> String {
    let cells = || table.rows.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_missing());
    let (name, kind) = (simplified(table.heading(column)), table.kinds[column]);
    if reading == Reading::Log && has_word(table.heading(column), ASSET) {
        let count = cells().map(|cell| cell.shown()).collect::<HashSet<_>>().len();
        if count > 1 {
            return format!(", so its {count} values are taken as one system; --asset gives each its own history");
        }
    }
    let may_censor =
        FAILED.contains(&name.as_str()) || name.starts_with("cens") || cells().all(|cell| ended(cell, true).is_some());
    let options = match (reading, kind) {
        (Reading::Log, Kind::Timestamp) => "see --start and --end",
        (Reading::Log, Kind::Text) => "--where chooses rows by a column, and --asset parts machines",
        (Reading::Log, _) => "see --where, --asset, or --repair for the lengths of the outages",
        (Reading::Durations, _) if may_censor => "if it marks censoring, name it with --failed or --censored",
        (Reading::Durations, Kind::Number) => {
            "each row counts once, unless --count says otherwise; see also --lifetime, --repair and --entry"
        }
        (Reading::Durations, Kind::Duration) => "see --lifetime and --repair",
        (Reading::Durations, Kind::Timestamp) => "a log is read with --start and --end",
        (Reading::Durations, Kind::Text) => "--where chooses rows by a column, and --failed marks censoring",
    };
    format!("; {options}")
}

pub(super) fn note_unused(table: &Table, reading: Reading) {
    let mut groups: Vec<(String, Vec<String>)> = Vec::new();
    for column in table.unused() {
        if table.rows.iter().all(|row| row.cell(column).is_missing()) && table.heading(column).is_empty() {
            continue;
        }
        let advice = advice(table, column, reading);
        match groups.iter_mut().find(|group| group.0 == advice) {
            Some(group) => group.1.push(table.label(column)),
            None => groups.push((advice, vec![table.label(column)])),
        }
    }
    for (advice, labels) in groups {
        table.note(format!("{} {} not used{advice}", labels.join(", "), if labels.len() == 1 { "is" } else { "are" }));
    }
}
