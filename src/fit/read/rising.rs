//! Finds that a column which was taken for lifetimes holds the ages of some assets at their failures.

use super::Columns;
use super::headings::ASSET;
use super::roles::{Durations, Outcome, Reading, Roles};
use crate::error::{Error, Result};
use crate::table::{Kind, Table, has_word};
use indexmap::IndexMap;

/// Lifetimes look like ages by accident, in a column that nobody has named as the assets, with less than this chance.
const UNLIKELY: f64 = 0.01;

/// A time, and whether it ended in a failure.
type Record = (f64, bool);

/// How some groups of records look, if none has anything after a censored one.
struct Look {
    /// Whether some group has failures, and then a censored record.
    has_ends: bool,
    /// Whether the times rise from row to row in each group.
    rises: bool,
    /// The chance that lifetimes would fall into as much order.
    chance: f64,
}

fn look<'a>(groups: impl Iterator<Item = &'a Vec<Record>> + Clone) -> Option<Look> {
    let (mut has_ends, mut of_ends, mut of_order) = (false, 1.0, 1.0);
    for group in groups.clone() {
        let mut ends = group.iter().filter(|record| !record.1);
        if let Some(end) = ends.next() {
            if ends.next().is_some() || group.iter().any(|record| record.0 > end.0) {
                return None;
            }
            has_ends |= group.len() > 1;
            of_ends /= group.len() as f64;
        }
        of_order = (1..=group.len()).fold(of_order, |chance, k| chance / k as f64);
    }
    let rises = groups.into_iter().all(|group| group.is_sorted_by(|a, b| a.0 <= b.0));
    Some(Look { has_ends, rises, chance: if rises { of_order } else { of_ends } })
}

fn records(table: &Table, roles: &Durations, column: usize) -> Option<Vec<Option<Record>>> {
    let times = if table.kinds[column] == Kind::Duration { table.seconds(column) } else { table.numbers(column) };
    let record = |(row, time): (_, Option<f64>)| match &roles.outcome {
        Outcome::Flag(flag) => Some((time?, flag.ended(table, row).ok()?)),
        _ => Some((time?, true)),
    };
    Some(table.rows.iter().zip(times.ok()?).map(record).collect())
}

/// Refuses times that rise within each asset up to a censored last one, and warns of those that only rise.
pub(super) fn refuse_ages(table: &Table, roles: &Roles, options: &Columns) -> Result<()> {
    let Reading::Durations(own @ Durations { lifetime: Some(column), upper: None, entry: None, .. }) = &roles.reading
    else {
        return Ok(());
    };
    let is_settled = options.lifetime.is_some() || matches!(own.outcome, Outcome::Tallies(_));
    let may_show = roles.asset.is_some() || matches!(own.outcome, Outcome::Flag(_));
    let Some(records) = (may_show && !is_settled).then(|| records(table, own, *column)).flatten() else {
        return Ok(());
    };
    let all: Vec<Record> = records.iter().flatten().copied().collect();
    let advice = "if they are ages at each failure, name them with --age and the assets with --asset, and if they are \
                  lifetimes, with --lifetime";
    let label = table.label(*column);
    for &asset in roles.asset.as_ref().map_or(&roles.unused[..], std::slice::from_ref) {
        let mut groups = IndexMap::<_, Vec<Record>>::new();
        for (row, record) in table.rows.iter().zip(&records) {
            groups.entry(row.cell(asset).shown()).or_default().extend(*record);
        }
        let is_named = roles.asset.is_some();
        let Some(look) = look(groups.values()).filter(|_| is_named || groups.len() > 1) else { continue };
        let rise = format!("the times in {label} rise for each value of {}", table.label(asset));
        let is_of_assets = is_named || has_word(table.heading(asset), ASSET);
        if look.has_ends && (look.chance < UNLIKELY || (is_of_assets && look.rises)) {
            return Err(Error::invalid(format!("{rise}, up to a censored last one; {advice}")));
        }
        if is_named && look.chance < UNLIKELY && !all.is_sorted_by(|a, b| a.0 <= b.0) {
            table.warn(format!("{rise}; {advice}"));
        }
    }
    if look([&all].into_iter()).is_some_and(|look| look.has_ends && look.rises && look.chance < UNLIKELY) {
        table.warn(format!("the times in {label} rise up to a censored last one; {advice}"));
    }
    Ok(())
}
