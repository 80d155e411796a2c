//! Reads a log with a row for each outage, and perhaps for each span of being up.

use super::roles::{End, Spans};
use super::times::{Times, rows_by_asset};
use super::units::{factor_of, unit_of};
use super::{Columns, Records};
use crate::error::{Error, Result};
use crate::fit::outages::{Log, Outage, Period, last_time, pooled, separate};
use crate::fit::{History, Unit};
use crate::numeric::least;
use crate::table::{Kind, Moment, Row, Table, lines};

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
    let lengths = if is_written { table.seconds(column) } else { table.numbers_or_infinity(column) }?;
    let factor = if is_written { 1.0 } else { factor_of(table, column) };
    let end = |(from, length): (&Option<f64>, Option<f64>)| {
        length.map(|length| Ok(from.unwrap_or(0.0) + ticks(factor * length)?)).transpose()
    };
    times.columns[0].iter().zip(lengths).map(end).collect()
}

/// The period for which an asset was watched: as given, or else as far as its spans of being up reach.
fn period(given: Period, outages: &[Outage], up: &[Outage], now: f64) -> Period {
    if up.is_empty() {
        return given;
    }
    let spans = || up.iter().chain(outages);
    let first = least(spans().map(|span| span.start));
    let last = if spans().any(|span| span.end.is_none()) { now } else { last_time(spans()) };
    let from = given.from.map_or(first, |from| from.max(first));
    Period { from: Some(from), to: given.to.or(Some(last)), begins_afresh: from == first }
}

pub(super) fn read(
    table: &Table,
    roles: &Spans,
    asset: Option<usize>,
    options: &Columns,
    records: &mut Records,
) -> Result<History> {
    let (mut unit, start) = (options.unit, roles.start);
    let (times, last, ends) = match roles.end {
        End::At(end) => {
            let times = Times::read(table, &[start, end], options)?;
            let ends = (0..table.rows.len()).map(|k| times.end(k)).collect();
            (times, end, ends)
        }
        End::After(lengths) => {
            let times = Times::read(table, &[start], options)?;
            let ends = ends_after(table, &times, lengths, &mut unit)?;
            (times, Moment::alone(lengths), ends)
        }
    };
    roles.states.iter().for_each(|states| states.note(table));
    let is_repeat = |row: &Row| table.is_merged(row, start.finest()) && table.is_merged(row, last.finest());
    let (per_unit, mut assets, mut blank) = (times.per_unit(&mut unit), Vec::new(), Vec::new());
    for rows in rows_by_asset(table, asset)? {
        let (mut outages, mut up) = (Vec::new(), Vec::new());
        for (k, row) in rows.into_iter().map(|k| (k, &table.rows[k])).filter(|(_, row)| !is_repeat(row)) {
            let (from, to) = match (times.columns[0][k], ends[k]) {
                (Some(from), Some(to)) if to < from => {
                    return Err(table.fault(
                        row,
                        last.finest(),
                        "the outage ends before it starts, so its duration is negative",
                    ));
                }
                (Some(from), to) => (from, to),
                (None, Some(_)) => return Err(table.fault(row, start.column, "the outage has an end but no start")),
                (None, None) => {
                    blank.push(row.line);
                    continue;
                }
            };
            let is_up = roles.states.as_ref().map_or(Ok(false), |states| states.is_up(table, row))?;
            let is_unknown = [last.column, last.finest()].iter().any(|&column| row.cell(column).is_unknown());
            let kind = if is_up { &mut up } else { &mut outages };
            kind.push(Outage { start: from, end: to, is_unknown });
            let no_end = if is_unknown { "unknown" } else { "open" };
            records.add(row.line, || {
                [
                    ("asset", asset.map(|column| row.cell(column).shown()).as_deref().into()),
                    ("state", if is_up { "up" } else { "down" }.into()),
                    ("start", times.shown(Some(from))),
                    ("end", if to.is_some() { times.shown(to) } else { no_end.into() }),
                    ("length", to.map(|to| (to - from) / per_unit).into()),
                ]
            });
        }
        assets.push((outages, up));
    }
    if !blank.is_empty() {
        table.note(format!("{} has neither start nor end, left out", lines(&blank)));
    }
    let history = if options.no_merge {
        separate(assets.into_iter().flat_map(|asset| asset.0).collect(), times.period, per_unit)?
    } else {
        let now = last_time(assets.iter().flat_map(|(outages, up)| outages.iter().chain(up)));
        let log = |(outages, up): (Vec<_>, Vec<_>)| Log { period: period(times.period, &outages, &up, now), outages };
        pooled(assets.into_iter().map(log).collect(), per_unit)?
    };
    Ok(History { unit, ..history })
}
