//! Failure data in the layouts of SFRAT, the Software Failure and Reliability Assessment Tool, and other
//! counts of failures by period.

use super::Columns;
use super::durations::Qualifiers;
use super::headings::{EVENTS, PERIOD, REPAIR, has_word, obvious, says_counts, unit_of};
use super::units::Units;
use crate::error::{Error, Result};
use crate::fit::{History, Sample, Unit};
use crate::limits;
use crate::table::{Kind, Table, lines};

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

/// The values of the column `each`, or else the steps of `total`, with the column that they came from.
fn increments(table: &Table, each: Option<usize>, total: Option<usize>) -> Result<Option<(usize, Vec<f64>)>> {
    let Some(each) = each else { return total.map(|total| Ok((total, steps(table, total)?))).transpose() };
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
    Ok(Some((each, values)))
}

/// Failures in each of some periods.
struct Counts {
    /// The length of each period, and the unit of that if it is known.
    lengths: Vec<f64>,
    unit: Option<Unit>,
    column: usize,
    counts: Vec<f64>,
}

impl Counts {
    /// From FC or CFC, by intervals that end at T.
    fn by_sfrat(table: &Table, find: impl Fn(&str) -> Option<usize>) -> Result<Option<Self>> {
        let Some(ends) = find("T") else { return Ok(None) };
        let Some((column, counts)) = increments(table, find("FC"), find("CFC"))? else { return Ok(None) };
        table.mark_used(["T", "FC", "CFC"].into_iter().filter_map(find));
        Ok(Some(Self { lengths: steps(table, ends)?, unit: None, column, counts }))
    }

    /// From headings such as `Week` and `Failures`, if the periods are evenly numbered.
    fn by_period(table: &Table) -> Result<Option<Self>> {
        let numbers: Vec<usize> = table.unused().into_iter().filter(|&c| table.kinds[c] == Kind::Number).collect();
        let is_total =
            |c: &usize| has_word(table.heading(*c), &["cumulative", "cum", "cumul", "running", "date", "far"]);
        let is_count = |&c: &usize| has_word(table.heading(c), EVENTS) && says_counts(table, c);
        let (totals, each): (Vec<usize>, Vec<usize>) = numbers.iter().copied().filter(is_count).partition(is_total);
        let period = obvious(table, &numbers, PERIOD, true).filter(|&c| !is_count(&c));
        let (Some(period), 0..=1, 0..=1) = (period, each.len(), totals.len()) else { return Ok(None) };
        let Some((column, counts)) = increments(table, each.first().copied(), totals.first().copied())? else {
            return Ok(None);
        };
        if totals.is_empty() && has_word(table.heading(column), &["total"]) && counts.is_sorted() {
            return Err(Error::invalid(format!(
                "{} could hold each period's failures or their running total; head it `failures` or `cumulative failures`",
                table.label(column)
            )));
        }
        let meaning = if each.is_empty() { "running total of failures by" } else { "failures in" };
        let gaps: Vec<f64> = values(table, period)?.array_windows().map(|[a, b]| b - a).collect();
        if gaps.first().is_none_or(|&first| first <= 0.0 || gaps.iter().any(|&gap| gap != first)) {
            return Err(Error::invalid(format!(
                "{} counts failures, but the periods in {} are not evenly numbered; head their ends T and the counts FC",
                table.label(column),
                table.label(period)
            )));
        }
        table.mark_used([period].into_iter().chain(each).chain(totals));
        table.note(format!("read {} as the {meaning} each period of {}", table.label(column), table.label(period)));
        Ok(Some(Self { lengths: vec![gaps[0]; counts.len()], unit: unit_of(table, period), column, counts }))
    }

    fn intervals(&self, table: &Table) -> Result<Vec<f64>> {
        if let Some((row, _)) = table.rows.iter().zip(&self.counts).find(|count| count.1.fract() != 0.0) {
            return Err(table.fault(row, self.column, "a count of failures must be a whole number"));
        }
        limits::check("failures", self.counts.iter().sum::<f64>().min(1e15) as usize, limits::DURATIONS)?;
        let (mut intervals, mut since) = (Vec::new(), 0.0);
        for (length, &count) in self.lengths.iter().zip(&self.counts) {
            intervals.extend(
                (0..count as usize).map(|j| if j == 0 { since + 0.5 * length / count } else { length / count }),
            );
            since = if count > 0.0 { 0.5 * length / count } else { since + length };
        }
        table.note("placed an interval's c failures at (j - 0.5)/c of it, and left out the time after the last failure, as SFRAT does".to_owned());
        Ok(intervals)
    }
}

/// The times between failures, if the headings are SFRAT's or say that the table counts failures.
pub(super) fn read(table: &Table, options: &Columns) -> Result<Option<History>> {
    let find = |name: &str| (0..table.kinds.len()).find(|&c| table.heading(c).eq_ignore_ascii_case(name));
    let mut history = History { unit: options.unit, ..History::default() };
    let intervals = if let Some((_, intervals)) = increments(table, find("IF"), find("FT"))? {
        table.mark_used(["FN", "IF", "FT"].into_iter().filter_map(find));
        table.note(format!("read {} times between failures, by SFRAT's headings", intervals.len()));
        if let Some(column) = obvious(table, &table.unused(), REPAIR, true).filter(|&c| table.kinds[c] != Kind::Text) {
            let units = Units::of(table, [find("IF").or(find("FT")), Some(column)], options.unit)?;
            (history.repairs, history.unit) = (Some(Qualifiers::default().sample(table, column, &units)?), units.unit);
            table.mark_used([column]);
            table.note(format!("read repairs from {}", table.label(column)));
        }
        intervals
    } else if let Some(counts) =
        Counts::by_sfrat(table, find)?.map_or_else(|| Counts::by_period(table), |c| Ok(Some(c)))?
    {
        history.unit = options.unit.or(counts.unit);
        let factor = counts.unit.zip(history.unit).map_or(1.0, |(own, wanted)| own.seconds() / wanted.seconds());
        counts.intervals(table)?.iter().map(|interval| factor * interval).collect()
    } else {
        return Ok(None);
    };
    Ok(Some(History { lifetimes: Some(Sample::complete(&intervals)?), ..history }))
}
