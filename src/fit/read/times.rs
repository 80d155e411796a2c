//! The times of a log, and the period that it covers.

use super::{Columns, Field};
use crate::error::{Error, Result};
use crate::fit::Unit;
use crate::fit::outages::Period;
use crate::table::{Clock, Instant, Kind, Moment, Table, is_compact_date};
use jiff::Timestamp;
use std::collections::HashMap;

/// Microseconds from the first timestamp are exact in a double for 285 years.
const TICKS_PER_SECOND: f64 = 1e6;
/// Counts since 1970 from 1985 to 2128, in seconds.
const EPOCH_SECONDS: std::ops::Range<f64> = 5e8..5e9;

/// Some columns of times, in ticks.
pub(super) struct Times {
    pub columns: Vec<Vec<Option<f64>>>,
    /// By column and row, the second time at which the clocks showed that one.
    pub repeated: HashMap<(usize, usize), f64>,
    /// The ticks in a second, unless the times are plain numbers.
    pub per_second: Option<f64>,
    pub period: Period,
    /// The nanoseconds from 1970 to tick 0.
    origin: i128,
}

impl Times {
    /// Reads timestamps, counts since 1970, or plain numbers, whichever the first column holds.
    pub fn read(table: &Table, moments: &[Moment], options: &Columns) -> Result<Self> {
        let first = moments[0].column;
        let are_numbers = table.kinds[first] == Kind::Number && !table.cells(first).all(is_compact_date);
        let times = if are_numbers {
            Self::of_numbers(table, moments, options)
        } else {
            Self::of_dates(table, moments, options)
        }?;
        if times.period.from.zip(times.period.to).is_some_and(|(from, to)| from >= to) {
            return Err(Error::invalid("--to must be after --from"));
        }
        Ok(times)
    }

    fn of_numbers(table: &Table, moments: &[Moment], options: &Columns) -> Result<Self> {
        let mut columns =
            moments.iter().map(|own| table.numbers_or_infinity(own.column)).collect::<Result<Vec<_>>>()?;
        if let [starts, ends] = &mut columns[..] {
            for (start, end) in starts.iter().zip(ends) {
                end.take_if(|end| *end == -1.0 && start.is_some_and(|start| start >= 0.0));
            }
        }
        let epoch = [("seconds", 1.0), ("milliseconds", 1e3), ("microseconds", 1e6), ("nanoseconds", 1e9)]
            .into_iter()
            .find(|scale| columns[0].iter().flatten().all(|t| EPOCH_SECONDS.contains(&(t / scale.1))));
        table.note(match epoch {
            Some((name, _)) => format!("the times are taken as {name} since 1970"),
            None => {
                "the times are plain numbers, and are taken in their own unit; a spreadsheet's date numbers are days"
                    .to_owned()
            }
        });
        let period = period(options, |option, text| match (text.trim().parse::<f64>(), epoch) {
            (Ok(number), _) if number.is_finite() => Ok(number),
            (_, Some((_, per_second))) => Ok(Clock::new(table, &[])?.given(option, text)? as f64 * (per_second / 1e9)),
            _ => Err(Error::invalid(format!("{option} must be a number, as the log's times are"))),
        })?;
        Ok(Self { columns, repeated: HashMap::new(), per_second: epoch.map(|scale| scale.1), period, origin: 0 })
    }

    fn of_dates(table: &Table, moments: &[Moment], options: &Columns) -> Result<Self> {
        let (mut clock, mut origin) = (Clock::new(table, moments)?, None);
        let mut ticks = |instant: i128| ((instant - *origin.get_or_insert(instant)) / 1_000) as f64;
        let (mut columns, mut repeated) = (vec![Vec::new(); moments.len()], HashMap::new());
        for (k, row) in table.rows.iter().enumerate() {
            let mut start: Option<Instant> = None;
            for (c, &moment) in moments.iter().enumerate() {
                let shares_the_date = c > 0 && moment.column == moments[0].column;
                let is_open = shares_the_date && row.cell(moment.finest()).has_no_value();
                let mut instant = if is_open { None } else { clock.read(row, moment, 0)? };
                // With one date for both, an end that comes before its start is on the next day.
                if shares_the_date && start.zip(instant).is_some_and(|(start, end)| end.second < start.first) {
                    instant = clock.read(row, moment, 1)?;
                }
                if let Some(instant) = instant.filter(|instant| instant.second != instant.first) {
                    repeated.insert((c, k), ticks(instant.second));
                }
                columns[c].push(instant.map(|instant| ticks(instant.first)));
                start = instant;
            }
        }
        let period = period(options, |option, text| clock.given(option, text).map(&mut ticks))?;
        clock.finish();
        Ok(Self { columns, repeated, per_second: Some(TICKS_PER_SECOND), period, origin: origin.unwrap_or(0) })
    }

    /// The end of a row's span. One may begin before the clocks go back, and end after.
    pub fn end(&self, row: usize) -> Option<f64> {
        let is_early = |&end: &f64| self.columns[0][row].is_some_and(|start| end < start);
        self.columns[1][row].map(|end| self.repeated.get(&(1, row)).copied().filter(|_| is_early(&end)).unwrap_or(end))
    }

    /// The ticks in the `unit` of the result, which for dates is by default the hour.
    pub fn per_unit(&self, unit: &mut Option<Unit>) -> f64 {
        self.per_second.map_or(1.0, |per_second| per_second * unit.get_or_insert(Unit::HOUR).seconds())
    }

    pub fn shown(&self, ticks: Option<f64>) -> Field {
        let Some((ticks, per_second)) = ticks.zip(self.per_second) else { return ticks.into() };
        let since_origin = ((ticks * (1e6 / per_second)).round() as i128).saturating_mul(1_000);
        let written = |time: Timestamp| Field::Text(time.strftime("%F %T%.f").to_string());
        Timestamp::from_nanosecond(self.origin.saturating_add(since_origin)).map_or(ticks.into(), written)
    }
}

fn period(options: &Columns, mut read: impl FnMut(&str, &str) -> Result<f64>) -> Result<Period> {
    let from = options.from.as_deref().map(|text| read("--from", text)).transpose()?;
    Ok(Period { from, to: options.to.as_deref().map(|text| read("--to", text)).transpose()?, begins_afresh: false })
}

/// The numbers of the rows of each asset. With no column of assets, there is one.
pub(super) fn rows_by_asset(table: &Table, asset: Option<usize>) -> Result<Vec<Vec<usize>>> {
    let Some(column) = asset else { return Ok(vec![(0..table.rows.len()).collect()]) };
    let (mut numbers, mut groups) = (HashMap::new(), Vec::<Vec<usize>>::new());
    for (k, row) in table.rows.iter().enumerate() {
        if row.cell(column).is_missing() {
            return Err(table.fault(row, column, "the asset is missing; --where can leave such rows out"));
        }
        let number = *numbers.entry(row.cell(column).shown().to_lowercase()).or_insert(groups.len());
        groups.resize(numbers.len(), Vec::new());
        groups[number].push(k);
    }
    table.note(format!("pooled the durations of the {} assets in {}", groups.len(), table.label(column)));
    Ok(groups)
}
