//! Lifetimes and repairs from a log of outages.

use super::{History, Sample, Unit};
use crate::error::{Error, Result};
use crate::input::table::{Clock, Kind, Table, lines};

/// The totals of an incident log, from the first start to the last end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observed {
    /// The number of outages, once those that overlap or touch are merged and empty ones dropped.
    pub outages: usize,
    /// The time spent down.
    pub downtime: f64,
    /// The share of the time spent up.
    pub availability: f64,
}

/// A start and, unless it is open, an end.
type Outage = (f64, Option<f64>);

impl History {
    /// The history of a system from its outages, in any order: each a start and, unless it is still open, an end.
    pub fn from_outages(outages: &[(f64, Option<f64>)]) -> Result<Self> {
        if let Some(k) = outages
            .iter()
            .position(|&(start, end)| !(start.is_finite() && end.is_none_or(|end| end.is_finite() && end >= start)))
        {
            return Err(Error::invalid(format!(
                "outage {} has a negative duration, or a time that is not finite",
                k + 1
            )));
        }
        merge(outages.to_vec(), 1.0)
    }
}

/// Times are in ticks, of which `per_unit` make the unit of the result.
fn merge(mut outages: Vec<Outage>, per_unit: f64) -> Result<History> {
    let (read, mut notes) = (outages.len(), Vec::new());
    outages.retain(|&(start, end)| end != Some(start));
    outages.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (kept, open) = (outages.len(), outages.iter().filter(|outage| outage.1.is_none()).count());
    let last_end = outages
        .iter()
        .filter_map(|outage| outage.1)
        .reduce(f64::max)
        .ok_or_else(|| Error::invalid("the log has no outage that lasted any time and has ended"))?;
    let now = last_end.max(outages[kept - 1].0);
    let swallowed = outages.iter().position(|outage| outage.1.is_none()).map_or(0, |first| kept - 1 - first);
    outages.dedup_by(|next, kept| {
        let joins = kept.1.is_none_or(|end| next.0 <= end);
        kept.1 = if joins { kept.1.zip(next.1).map(|(a, b)| a.max(b)) } else { kept.1 };
        joins
    });
    notes.push(format!(
        "read {read} outages: dropped {} of no length, and merged {} that overlap or touch, leaving {}",
        read - kept,
        kept - outages.len(),
        outages.len()
    ));
    if open > 0 {
        let later = if swallowed > 0 {
            format!(", and so covers the {swallowed} that begin after it; if it did end, give it its end")
        } else {
            String::new()
        };
        notes.push(format!(
            "{open} outage(s) had no end: the first is taken as open, and censored at the last time in the log{later}"
        ));
    }
    let (mut lifetimes, mut repairs, mut downtime) = (Sample::default(), Sample::default(), 0.0);
    for (k, &(start, end)) in outages.iter().enumerate() {
        if let Some(before) = k.checked_sub(1).and_then(|k| outages[k].1) {
            lifetimes.push((start - before) / per_unit, true, 0.0)?;
        }
        repairs.push((end.unwrap_or(now) - start) / per_unit, end.is_some(), 0.0)?;
        downtime += (end.unwrap_or(last_end) - start).max(0.0);
    }
    let observed = Observed {
        outages: outages.len(),
        downtime: downtime / per_unit,
        availability: 1.0 - downtime / (last_end - outages[0].0),
    };
    Ok(History { lifetimes: Some(lifetimes), repairs: Some(repairs), observed: Some(observed), unit: None, notes })
}

/// Reads a log whose times are timestamps, seconds or milliseconds since 1970, or plain numbers in `unit`.
pub(super) fn read(table: &Table, [start, end]: [usize; 2], unit: Option<Unit>) -> Result<History> {
    let in_seconds = unit.unwrap_or(Unit::HOUR);
    let (starts, ends, per_unit, unit) = if table.kinds[start] == Kind::Number {
        let (starts, ends) = (table.numbers(start)?, table.numbers(end)?);
        let all_within = |range: std::ops::Range<f64>| starts.iter().flatten().all(|t| range.contains(t));
        match [("seconds", 1.0), ("milliseconds", 1e3)]
            .into_iter()
            .find(|scale| all_within(5e8 * scale.1..5e9 * scale.1))
        {
            Some((name, per_second)) => {
                table.note(format!("the times are taken as {name} since 1970"));
                (starts, ends, per_second * in_seconds.seconds(), Some(in_seconds))
            }
            None => {
                table.note("the times are plain numbers, and are taken in their own unit; a spreadsheet's date numbers are days".to_owned());
                (starts, ends, 1.0, unit)
            }
        }
    } else {
        let (mut clock, mut origin) = (Clock::new(table, &[start, end])?, None);
        // Microseconds from the first timestamp are exact in a double for 285 years.
        let mut column = |column: usize| -> Result<Vec<Option<f64>>> {
            table
                .rows
                .iter()
                .map(|row| Ok(clock.read(row, column)?.map(|t| ((t - *origin.get_or_insert(t)) / 1_000) as f64)))
                .collect()
        };
        let (starts, ends) = (column(start)?, column(end)?);
        if clock.was_naive() {
            table.note(
                "the times have no UTC offset, so changes of the clock are not allowed for; --time-zone would"
                    .to_owned(),
            );
        }
        (starts, ends, 1e6 * in_seconds.seconds(), Some(in_seconds))
    };
    let (mut outages, mut blank) = (Vec::with_capacity(starts.len()), Vec::new());
    for ((row, from), to) in table.rows.iter().zip(starts).zip(ends) {
        match (from, to) {
            (Some(from), Some(to)) if to < from => {
                return Err(table.fault(row, end, "the outage ends before it starts, so its duration is negative"));
            }
            (Some(from), to) => outages.push((from, to)),
            (None, Some(_)) => return Err(table.fault(row, start, "the outage has an end but no start")),
            (None, None) => blank.push(row.line),
        }
    }
    if !blank.is_empty() {
        table.note(format!("{} has neither start nor end, left out", lines(&blank)));
    }
    Ok(History { unit, ..merge(outages, per_unit)? })
}
