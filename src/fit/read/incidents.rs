//! Lifetimes and repairs from a log of outages.

use super::headings::{END, START, obvious, unit_of};
use crate::error::{Error, Result};
use crate::fit::{History, Observed, Sample, Unit};
use crate::table::{Clock, Kind, Table, is_compact_date, is_time_of_day, lines};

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
            "{open} of the outages had no end: the first is taken as open, and censored at the last time in the log{later}"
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

/// The column that says when each outage was over.
#[derive(Clone, Copy)]
pub(super) enum End {
    At(usize),
    After(usize),
}

/// Some columns of times, in ticks.
struct Times {
    columns: Vec<Vec<Option<f64>>>,
    /// The ticks in a second, unless the times are plain numbers.
    per_second: Option<f64>,
}

/// The columns that hold the times of day, where `dated` hold only the dates.
fn times_of_day(table: &Table, dated: &[usize]) -> Vec<Option<usize>> {
    let holds_times = |&c: &usize| {
        table.kinds[c] == Kind::Text
            && table.rows.iter().map(|row| row.cell(c)).find(|cell| !cell.is_missing()).is_some_and(is_time_of_day)
    };
    let clocks: Vec<usize> = (0..table.kinds.len()).filter(holds_times).collect();
    let beside: Vec<_> = dated.iter().map(|c| clocks.contains(&(c + 1)).then_some(c + 1)).collect();
    let named: Vec<_> = dated.iter().zip([START, END]).map(|(_, names)| obvious(table, &clocks, names, true)).collect();
    let found = [named, beside].into_iter().find(|found| found.iter().all(Option::is_some));
    let labels = |columns: &[usize]| columns.iter().map(|&c| table.label(c)).collect::<Vec<_>>().join(" and ");
    if let Some(found) = &found {
        let columns: Vec<usize> = found.iter().copied().flatten().collect();
        table.note(format!("dates without a time of day take it from {}", labels(&columns)));
    } else if !clocks.is_empty() {
        table.note(format!("the times in {} are not used", labels(&clocks)));
    }
    found.unwrap_or_else(|| vec![None; dated.len()])
}

/// Reads timestamps, counts since 1970, or plain numbers, whichever the first column holds.
fn times(table: &Table, dated: &[usize]) -> Result<Times> {
    let mut starts = table.rows.iter().map(|row| row.cell(dated[0])).filter(|cell| !cell.is_missing());
    if table.kinds[dated[0]] == Kind::Number && !starts.all(is_compact_date) {
        let columns = dated.iter().map(|&c| table.numbers(c)).collect::<Result<Vec<_>>>()?;
        let epoch = [("seconds", 1.0), ("milliseconds", 1e3), ("microseconds", 1e6), ("nanoseconds", 1e9)]
            .into_iter()
            .find(|scale| columns[0].iter().flatten().all(|t| (5e8 * scale.1..5e9 * scale.1).contains(t)));
        table.note(match epoch {
            Some((name, _)) => format!("the times are taken as {name} since 1970"),
            None => {
                "the times are plain numbers, and are taken in their own unit; a spreadsheet's date numbers are days"
                    .to_owned()
            }
        });
        return Ok(Times { columns, per_second: epoch.map(|scale| scale.1) });
    }
    let (mut clock, mut origin) = (Clock::new(table, dated)?, None);
    // Microseconds from the first timestamp are exact in a double for 285 years.
    let read = |(&column, time): (&usize, Option<usize>)| {
        let ticks = |row| Ok(clock.read(row, column, time)?.map(|t| ((t - *origin.get_or_insert(t)) / 1_000) as f64));
        table.rows.iter().map(ticks).collect::<Result<Vec<_>>>()
    };
    let columns = dated.iter().zip(times_of_day(table, dated)).map(read).collect::<Result<_>>()?;
    clock.finish();
    Ok(Times { columns, per_second: Some(1e6) })
}

/// Reads a log of outages, and counts its durations in `unit`.
pub(super) fn read(table: &Table, start: usize, end: End, mut unit: Option<Unit>) -> Result<History> {
    let Times { mut columns, per_second } =
        if let End::At(end) = end { times(table, &[start, end]) } else { times(table, &[start]) }?;
    let starts = columns.remove(0);
    let (end, ends) = match end {
        End::At(end) => (end, columns.remove(0)),
        End::After(length) => {
            let own = unit_of(table, length).or(unit);
            unit = if per_second.is_some() { unit.or(own) } else { own };
            let ticks = |length: f64| match (per_second, own) {
                (None, _) => Ok(length),
                (Some(per_second), Some(own)) => Ok((length * own.seconds() * 1e6).round() * (per_second / 1e6)),
                (Some(_), None) => Err(Error::invalid("say what unit the lengths of the outages are in, with --unit")),
            };
            let end = |(from, length): (&Option<f64>, Option<f64>)| {
                length.map(|length| Ok(from.unwrap_or(0.0) + ticks(length)?)).transpose()
            };
            (length, starts.iter().zip(table.numbers(length)?).map(end).collect::<Result<_>>()?)
        }
    };
    let per_unit = per_second.map_or(1.0, |per_second| per_second * unit.get_or_insert(Unit::HOUR).seconds());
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
