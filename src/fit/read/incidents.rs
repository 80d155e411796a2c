//! Reads a log with a row for each outage.

use super::Columns;
use super::headings::unit_of;
use super::times::{Times, rows_by_asset};
use crate::error::{Error, Result};
use crate::fit::outages::{Log, Outage, pooled, separate};
use crate::fit::{History, Unit};
use crate::table::{Kind, Table, lines};

/// The column that says when each outage was over.
#[derive(Clone, Copy)]
pub(super) enum End {
    At(usize),
    After(usize),
}

/// The ends of outages from their lengths. The heading of those may settle the `unit`.
fn ends_after(table: &Table, times: &Times, column: usize, unit: &mut Option<Unit>) -> Result<Vec<Option<f64>>> {
    let is_written = table.kinds[column] == Kind::Duration;
    let own = if is_written { None } else { unit_of(table, column).or(*unit) };
    *unit = if times.per_second.is_some() || is_written { unit.or(own) } else { own };
    let seconds = if is_written { Some(1.0) } else { own.map(Unit::seconds) };
    let ticks = |length: f64| match (times.per_second, seconds, *unit) {
        (Some(per_second), Some(seconds), _) => Ok((length * seconds * 1e6).round() * (per_second / 1e6)),
        (None, _, Some(unit)) if is_written => Ok(length / unit.seconds()),
        (None, ..) if is_written => Err(Error::invalid("say what unit the starts of the outages are in, with --unit")),
        (None, ..) => Ok(length),
        (Some(_), None, _) => Err(Error::invalid("say what unit the lengths of the outages are in, with --unit")),
    };
    let lengths = if is_written { table.seconds(column) } else { table.numbers(column) }?;
    let end = |(from, length): (&Option<f64>, Option<f64>)| {
        length.map(|length| Ok(from.unwrap_or(0.0) + ticks(length)?)).transpose()
    };
    times.columns[0].iter().zip(lengths).map(end).collect()
}

pub(super) fn read(table: &Table, options: &Columns, start: usize, end: End) -> Result<History> {
    let (End::At(last) | End::After(last), mut unit) = (end, options.unit);
    table.mark_used([last]);
    let assets = rows_by_asset(table, options)?;
    let mut times = Times::read(table, &if let End::At(end) = end { vec![start, end] } else { vec![start] }, options)?;
    let ends = if let End::At(_) = end { times.columns.remove(1) } else { ends_after(table, &times, last, &mut unit)? };
    let (mut logs, mut blank) = (Vec::new(), Vec::new());
    for rows in assets {
        let mut outages = Vec::with_capacity(rows.len());
        for k in rows {
            let row = &table.rows[k];
            match (times.columns[0][k], ends[k]) {
                (Some(from), to) => {
                    // An outage may begin before the clocks go back, and end after.
                    let to = to.map(|to| if to < from { *times.repeated.get(&(1, k)).unwrap_or(&to) } else { to });
                    if to.is_some_and(|to| to < from) {
                        return Err(table.fault(
                            row,
                            last,
                            "the outage ends before it starts, so its duration is negative",
                        ));
                    }
                    outages.push(Outage { start: from, end: to, is_unknown: row.cell(last).is_unknown() });
                }
                (None, Some(_)) => return Err(table.fault(row, start, "the outage has an end but no start")),
                (None, None) => blank.push(row.line),
            }
        }
        logs.push(Log { outages, period: times.period });
    }
    if !blank.is_empty() {
        table.note(format!("{} has neither start nor end, left out", lines(&blank)));
    }
    let per_unit = times.per_unit(&mut unit);
    let history = match options.no_merge {
        true => separate(logs.into_iter().flat_map(|log| log.outages).collect(), times.period, per_unit)?,
        false => pooled(logs, per_unit)?,
    };
    Ok(History { unit, ..history })
}
