//! Reads a log with a time and a state in each row: either each change, or a heartbeat.

use super::roles::{Changes, Roles};
use super::times::{Times, rows_by_asset};
use super::{Columns, Records, sense};
use crate::error::Result;
use crate::fit::History;
use crate::fit::outages::{Log, Outage, Period, pooled};
use crate::table::Table;

/// The outages of one asset, from its states in the order of time.
fn log(rows: &[(f64, bool)], period: Period, is_heartbeat: bool) -> Option<Log> {
    let (first, last) = (rows.first()?.0, rows.last()?.0);
    let mut outages: Vec<Outage> = Vec::new();
    for &(time, is_up) in rows {
        match outages.last_mut().filter(|outage| outage.end.is_none()) {
            Some(open) if is_up => open.end = Some(time),
            None if !is_up => outages.push(Outage { start: time, end: None, is_unknown: false }),
            _ => {}
        }
    }
    // Nothing is known before the first row. After the last, a log of changes would have shown any other.
    let from = period.from.map_or(first, |from| from.max(first));
    let to = period.to.map_or(last, |to| if is_heartbeat { to.min(last) } else { to });
    let period = Period { from: Some(from), to: Some(to), begins_afresh: !is_heartbeat && from == first };
    (from < to).then_some(Log { outages, period })
}

/// The time and the number of each of some rows, from the oldest to the newest.
fn in_order(table: &Table, times: &Times, column: usize, rows: Vec<usize>) -> Result<Vec<(f64, usize)>> {
    let time = |k: usize| times.columns[0][k].ok_or_else(|| table.fault(&table.rows[k], column, "the time is missing"));
    let mut rows = rows.into_iter().map(|k| Ok((time(k)?, k))).collect::<Result<Vec<_>>>()?;
    if rows.first().zip(rows.last()).is_some_and(|(first, last)| first.0 > last.0) {
        rows.reverse();
    }
    // When the clocks go back, a log that is in order shows the same hour again.
    for k in 1..rows.len() {
        let (before, (time, row)) = (rows[k - 1].0, rows[k]);
        rows[k].0 =
            times.repeated.get(&(0, row)).copied().filter(|&again| time < before && again >= before).unwrap_or(time);
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(rows)
}

pub(super) fn read(
    table: &Table,
    own: &Changes,
    roles: &Roles,
    options: &Columns,
    records: &mut Records,
) -> Result<History> {
    let (times, mut histories) = (Times::read(table, &[own.time], options)?, Vec::new());
    for rows in rows_by_asset(table, roles.asset)? {
        let mut states = Vec::with_capacity(rows.len());
        let rows = in_order(table, &times, own.time.column, rows)?;
        for &(time, k) in &rows {
            let row = &table.rows[k];
            let is_up = own.states.is_up(table, row)?;
            states.push((time, is_up));
            records.add(row.line, || {
                [
                    ("asset", roles.asset.map(|column| row.cell(column).shown()).as_deref().into()),
                    ("time", times.shown(Some(time))),
                    ("state", if is_up { "up" } else { "down" }.into()),
                ]
            });
        }
        sense::refuse_mixed_assets(table, roles, rows.iter().zip(&states).map(|(row, state)| (row.1, state.1)))?;
        histories.push(states);
    }
    own.states.note(table);
    let pairs = || histories.iter().flat_map(|states| states.array_windows());
    let is_heartbeat = 2 * pairs().filter(|[a, b]| a.1 == b.1).count() > pairs().count();
    table.note(format!(
        "read {} and {} as a log of {}: each state lasts until the next row",
        table.label(own.time.column),
        table.label(own.states.column),
        if is_heartbeat { "heartbeats" } else { "changes" }
    ));
    let last = histories.iter().flatten().map(|state| state.0).reduce(f64::max);
    let period = Period { to: times.period.to.or(last), ..times.period };
    let (logs, mut unit) = (histories.iter().filter_map(|rows| log(rows, period, is_heartbeat)), options.unit);
    let history = pooled(logs.collect(), times.per_unit(&mut unit))?;
    Ok(History { unit, ..history })
}
