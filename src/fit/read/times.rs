//! The times of a log, and the period that it covers.

use super::Columns;
use super::headings::{END, START, TIME_OF_DAY, has_word, obvious};
use crate::error::{Error, Result};
use crate::fit::Unit;
use crate::fit::outages::Period;
use crate::table::{Clock, Kind, Table, TimeStyle, is_compact_date};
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
}

/// The columns that hold the times of day, where `dated` hold only the dates.
fn times_of_day(table: &Table, dated: &[usize]) -> Result<Vec<Option<(usize, TimeStyle)>>> {
    let free: Vec<usize> = table.unused().into_iter().filter(|&c| table.kinds[c] != Kind::Timestamp).collect();
    let has_no_times = |column: usize| {
        table.rows.iter().all(|row| !row.cell(column).text().replace("00:00:00", "").replace("00:00", "").contains(':'))
    };
    // Numbers are times of day only if their heading says so, and the dates have none.
    let says_time = |c: usize| has_word(table.heading(c), TIME_OF_DAY) && dated.iter().all(|&d| has_no_times(d));
    let is_clock = |&c: &usize| {
        let is_length = has_word(table.heading(c), &["duration", "downtime", "down", "repair", "elapsed", "length"]);
        if table.kinds[c] == Kind::Number {
            says_time(c) && !is_length
        } else {
            !is_length && table.time_style(c).is_some()
        }
    };
    let clocks: Vec<usize> = free.into_iter().filter(is_clock).collect();
    let beside: Vec<_> = dated.iter().map(|c| clocks.contains(&(c + 1)).then_some(c + 1)).collect();
    let named: Vec<_> = dated.iter().zip([START, END]).map(|(_, names)| obvious(table, &clocks, names, true)).collect();
    let Some(found) = [named, beside].into_iter().find(|found| found.iter().all(Option::is_some)) else {
        return Ok(vec![None; dated.len()]);
    };
    let with_style = |column: usize| {
        let style = table.time_style(column).ok_or_else(|| {
            Error::invalid(format!(
                "{} is headed as times of day, but is not written like 23:30, 2330 or 23.30",
                table.label(column)
            ))
        })?;
        table.note(format!(
            "dates without a time of day take it from {}, written like {}",
            table.label(column),
            style.example()
        ));
        table.mark_used([column]);
        Ok(Some((column, style)))
    };
    found.into_iter().flatten().map(with_style).collect()
}

impl Times {
    /// Reads timestamps, counts since 1970, or plain numbers, whichever the first column holds.
    pub fn read(table: &Table, dated: &[usize], options: &Columns) -> Result<Self> {
        table.mark_used(dated.iter().copied());
        let mut starts = table.rows.iter().map(|row| row.cell(dated[0])).filter(|cell| !cell.is_missing());
        let are_numbers = table.kinds[dated[0]] == Kind::Number && !starts.all(is_compact_date);
        let times =
            if are_numbers { Self::of_numbers(table, dated, options) } else { Self::of_dates(table, dated, options) }?;
        if times.period.from.zip(times.period.to).is_some_and(|(from, to)| from >= to) {
            return Err(Error::invalid("--to must be after --from"));
        }
        Ok(times)
    }

    fn of_numbers(table: &Table, dated: &[usize], options: &Columns) -> Result<Self> {
        let columns = dated.iter().map(|&c| table.numbers_or_infinity(c)).collect::<Result<Vec<_>>>()?;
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
        Ok(Self { columns, repeated: HashMap::new(), per_second: epoch.map(|scale| scale.1), period })
    }

    fn of_dates(table: &Table, dated: &[usize], options: &Columns) -> Result<Self> {
        let (mut clock, mut origin) = (Clock::new(table, dated)?, None);
        let mut ticks = |instant: i128| ((instant - *origin.get_or_insert(instant)) / 1_000) as f64;
        let (mut columns, mut repeated) = (Vec::new(), HashMap::new());
        for (&column, time) in dated.iter().zip(times_of_day(table, dated)?) {
            let mut times = Vec::with_capacity(table.rows.len());
            for row in &table.rows {
                let time_of_day = || time.map(|(column, style)| table.time_of_day(row, column, style)).transpose();
                let instant = clock.read(row, column, time_of_day)?;
                if let Some(instant) = instant.filter(|instant| instant.second != instant.first) {
                    repeated.insert((columns.len(), times.len()), ticks(instant.second));
                }
                times.push(instant.map(|instant| ticks(instant.first)));
            }
            columns.push(times);
        }
        let period = period(options, |option, text| clock.given(option, text).map(&mut ticks))?;
        clock.finish();
        Ok(Self { columns, repeated, per_second: Some(TICKS_PER_SECOND), period })
    }

    /// The ticks in the `unit` of the result, which for dates is by default the hour.
    pub fn per_unit(&self, unit: &mut Option<Unit>) -> f64 {
        self.per_second.map_or(1.0, |per_second| per_second * unit.get_or_insert(Unit::HOUR).seconds())
    }
}

fn period(options: &Columns, mut read: impl FnMut(&str, &str) -> Result<f64>) -> Result<Period> {
    let from = options.from.as_deref().map(|text| read("--from", text)).transpose()?;
    Ok(Period { from, to: options.to.as_deref().map(|text| read("--to", text)).transpose()?, begins_afresh: false })
}

/// The numbers of the rows of each asset. With no column of assets, there is one.
pub(super) fn rows_by_asset(table: &Table, options: &Columns) -> Result<Vec<Vec<usize>>> {
    let Some(column) = table.named(&options.asset)? else { return Ok(vec![(0..table.rows.len()).collect()]) };
    table.mark_used([column]);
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
