//! Names every column that was not read, with the option that would read it.

use super::censoring::is_mark;
use super::headings::{ASSET, FAILED, OUTCOME};
use super::roles::Roles;
use crate::table::{Kind, Table, has_word, simplified};
use std::collections::HashSet;

/// What may be done with a column, as the end of a sentence about it.
fn advice(table: &Table, column: usize, is_log: bool) -> String {
    let (name, kind) = (simplified(table.heading(column)), table.kinds[column]);
    if is_log && has_word(table.heading(column), ASSET) {
        let count = table.cells(column).map(|cell| cell.shown()).collect::<HashSet<_>>().len();
        if count > 1 {
            return format!(", so its {count} values are taken as one system; --asset gives each its own history");
        }
    }
    let may_censor = [FAILED, OUTCOME].iter().any(|names| names.contains(&name.as_str()))
        || name.starts_with("cens")
        || table.cells(column).all(is_mark);
    let options = match (is_log, kind) {
        (true, Kind::Timestamp) => "see --start and --end",
        (true, Kind::Text) => "--where chooses rows by a column, and --asset parts machines",
        (true, _) => "see --where, --asset, or --repair for the lengths of the outages",
        (false, _) if may_censor => "if it marks censoring, name it with --failed or --censored",
        (false, Kind::Number) => {
            "each row counts once, unless --count says otherwise; see also --lifetime, --repair and --entry"
        }
        (false, Kind::Duration) => "see --lifetime and --repair",
        (false, Kind::Timestamp) => "a log is read with --start and --end",
        (false, Kind::Text) => "--where chooses rows by a column, and --failed marks censoring",
    };
    format!("; {options}")
}

pub(super) fn note(table: &Table, roles: &Roles) {
    let mut groups: Vec<(String, Vec<String>)> = Vec::new();
    for &column in roles.unused.iter().filter(|column| !roles.filtered.contains(column)) {
        if table.rows.iter().all(|row| row.cell(column).is_missing()) && table.heading(column).is_empty() {
            continue;
        }
        let advice = advice(table, column, roles.reading.is_log());
        match groups.iter_mut().find(|group| group.0 == advice) {
            Some(group) => group.1.push(table.label(column)),
            None => groups.push((advice, vec![table.label(column)])),
        }
    }
    for (advice, labels) in groups {
        table.note(format!("{} {} not used{advice}", labels.join(", "), if labels.len() == 1 { "is" } else { "are" }));
    }
}
