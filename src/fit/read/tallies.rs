//! Reads the failures of one system: the times between them, or their counts by period.

use super::roles::{Counts, Durations, Increments, Intervals, Periods};
use super::units::{Units, unit_of};
use super::{Columns, Records, durations};
use crate::error::{Error, Result, shorten};
use crate::fit::{History, Sample, Unit};
use crate::limits;
use crate::table::{Clock, Moment, Row, Table, lines};
use jiff::civil::{Date, ISOWeekDate, Weekday};
use std::ops::RangeInclusive;

/// Dated periods may differ in length by the seconds that a change of the clock makes, and by no more.
const SLACK: f64 = 3_600.0;
/// The days in a month, a quarter and a year, which count as so many months of even length.
const IN_MONTHS: [(RangeInclusive<f64>, f64); 3] = [(27.9..=31.1, 1.0), (88.9..=92.1, 3.0), (364.9..=366.1, 12.0)];
/// Periods that are all within so many days are four weeks long, and no months.
const FOUR_WEEKS: f64 = 28.1;

/// A column's numbers. None may be missing, since that would shift every failure after it.
fn values(table: &Table, column: usize) -> Result<Vec<f64>> {
    let value = |(row, value): (_, Option<f64>)| match value {
        Some(value) if value >= 0.0 => Ok(value),
        Some(_) => Err(table.fault(row, column, "the value is negative, and a time or a count cannot be")),
        None => Err(table.fault(row, column, "a value is missing")),
    };
    table.rows.iter().zip(table.numbers(column)?).map(value).collect()
}

/// The steps of a running total.
fn steps(table: &Table, column: usize) -> Result<Vec<f64>> {
    let mut before = 0.0;
    let step = |(row, total): (_, f64)| match total - std::mem::replace(&mut before, total) {
        step if step >= 0.0 => Ok(step),
        _ => Err(table.fault(row, column, "a running total falls here, so its step is negative")),
    };
    table.rows.iter().zip(values(table, column)?).map(step).collect()
}

fn increments(table: &Table, columns: Increments) -> Result<Vec<f64>> {
    let Increments::Each { column: each, total } = columns else { return steps(table, columns.column()) };
    let values = values(table, each)?;
    if let Some((total, Ok(totals))) = total.map(|total| (total, table.numbers(total))) {
        let before = [Some(0.0)].into_iter().chain(totals.iter().copied());
        let found = totals.iter().zip(before).map(|(total, before)| Some((*total)? - before?));
        let odd: Vec<usize> = (table.rows.iter().zip(&values).zip(found))
            .filter(|((_, value), step)| step.is_some_and(|step| (step - *value).abs() > 0.01 * value.max(step)))
            .map(|((row, _), _)| row.line)
            .collect();
        if !odd.is_empty() {
            let (each, total) = (table.label(each), table.label(total));
            table.note(format!("{total} is not the running total of {each} on {}; {each} is used", lines(&odd)));
        }
    }
    Ok(values)
}

pub(super) fn read_intervals(
    table: &Table,
    roles: &Intervals,
    options: &Columns,
    records: &mut Records,
) -> Result<History> {
    let intervals = increments(table, roles.lifetimes)?;
    table.note(format!("read {} times between failures, by SFRAT's headings", intervals.len()));
    for (row, &interval) in table.rows.iter().zip(&intervals) {
        records.add(row.line, || durations::Record::whole(interval).fields("lifetime"));
    }
    let mut history = History { unit: options.unit, ..History::new(Some(Sample::complete(&intervals)?), None) };
    if let Some(column) = roles.repair {
        let units = Units::of(table, [Some(roles.lifetimes.column()), Some(column)], None, options.unit)?;
        let repairs = durations::sample(table, ("repair", column), &Durations::default(), &units, records)?;
        (history.repairs, history.unit) = (Some(repairs), units.unit);
    }
    Ok(history)
}

/// The first day of a period that is written as `2025-W03` or `2025-03`.
fn first_day(text: &str) -> Option<Date> {
    let (year, rest) = text.split_at_checked(4)?;
    let (year, rest) = (year.parse().ok()?, rest.trim_start_matches(['-', '/', ' ']));
    match rest.strip_prefix(['W', 'w']) {
        Some(week) => ISOWeekDate::new(year, week.parse().ok()?, Weekday::Monday).ok().map(ISOWeekDate::date),
        None if text.len() < "20250301".len() => Date::new(year, rest.parse().ok()?, 1).ok(),
        None => None,
    }
}

/// The seconds from 1970 to each row's date.
fn dates(table: &Table, column: usize) -> Result<Vec<f64>> {
    let (moment, epoch) = (Moment::alone(column), Date::constant(1970, 1, 1));
    let mut clock = Clock::new(table, &[moment])?;
    let seconds = |row: &Row| match first_day(row.cell(column).text()) {
        Some(day) => Ok(day.duration_since(epoch).as_secs_f64()),
        None => clock.read(row, moment, 0)?.map(|instant| instant.first as f64 / 1e9).ok_or_else(|| {
            table.fault(row, column, format_args!("`{}` is not a date", shorten(&row.cell(column).shown(), 30)))
        }),
    };
    table.rows.iter().map(seconds).collect()
}

/// The length of periods whose dates are evenly spaced, in its natural unit.
fn even_length(gaps: &[f64]) -> Option<(f64, Unit)> {
    let day = Unit::DAY.seconds();
    let in_months = IN_MONTHS.iter().find(|own| gaps.iter().all(|gap| own.0.contains(&(gap / day))));
    if let Some((_, months)) = in_months.filter(|_| gaps.iter().any(|gap| gap / day > FOUR_WEEKS)) {
        return Some((*months, Unit::MONTH));
    }
    let first = *gaps.first()?;
    let (length, slack) = if first < day - SLACK { (first, 0.0) } else { ((first / day).round() * day, SLACK) };
    let unit = [Unit::WEEK, Unit::DAY].into_iter().find(|unit| length % unit.seconds() == 0.0).unwrap_or(Unit::HOUR);
    (length > 0.0 && gaps.iter().all(|gap| (gap - length).abs() <= slack)).then_some((length / unit.seconds(), unit))
}

/// The length of each period, the unit of that if it is known, and whether the last period comes first.
fn lengths(table: &Table, roles: &Counts) -> Result<(Vec<f64>, Option<Unit>, bool)> {
    let (column, marks) = match roles.periods {
        Periods::Ends(column) => return Ok((steps(table, column)?, None, false)),
        Periods::Numbered(column) => (column, values(table, column)?),
        Periods::Dated(column) => (column, dates(table, column)?),
    };
    let is_reversed = marks.first() > marks.last() && matches!(roles.failures, Increments::Each { total: None, .. });
    let gaps: Vec<f64> = marks.array_windows().map(|[a, b]| if is_reversed { a - b } else { b - a }).collect();
    let is_even = |&first: &f64| first > 0.0 && gaps.iter().all(|&gap| gap == first);
    let even = match roles.periods {
        Periods::Dated(_) => even_length(&gaps).map(|(length, unit)| (length, Some(unit))),
        _ => gaps.first().copied().filter(is_even).map(|gap| (gap, unit_of(table, column))),
    };
    let (length, unit) = even.ok_or_else(|| {
        Error::invalid(format!(
            "{} counts failures, but the periods in {} are not evenly spaced; give each period a row, or head their ends T \
             and the counts FC",
            table.label(roles.failures.column()),
            table.label(column)
        ))
    })?;
    Ok((vec![length; marks.len()], unit, is_reversed))
}

pub(super) fn read_counts(table: &Table, roles: &Counts, options: &Columns, records: &mut Records) -> Result<History> {
    let (counts, (lengths, own_unit, is_reversed)) = (increments(table, roles.failures)?, lengths(table, roles)?);
    limits::check("failures", counts.iter().sum::<f64>().min(1e15) as usize, limits::DURATIONS)?;
    let unit = options.unit.or(own_unit);
    let factor = own_unit.zip(unit).map_or(1.0, |(own, wanted)| own.seconds() / wanted.seconds());
    let mut periods: Vec<_> = table.rows.iter().zip(lengths).zip(counts).collect();
    if is_reversed {
        periods.reverse();
    }
    let (mut intervals, mut since) = (Vec::new(), 0.0);
    for ((row, length), count) in periods {
        if count.fract() != 0.0 {
            return Err(table.fault(row, roles.failures.column(), "a count of failures must be a whole number"));
        }
        records.add(row.line, || [("length", (factor * length).into()), ("failures", count.into())]);
        let interval = |j: usize| factor * if j == 0 { since + 0.5 * length / count } else { length / count };
        intervals.extend((0..count as usize).map(interval));
        since = if count > 0.0 { 0.5 * length / count } else { since + length };
    }
    table.note("placed an interval's c failures at (j - 0.5)/c of it, and left out the time after the last failure, as SFRAT does".to_owned());
    Ok(History { unit, ..History::new(Some(Sample::complete(&intervals)?), None) })
}
