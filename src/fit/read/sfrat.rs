//! Failure data in the layouts of SFRAT, the Software Failure and Reliability Assessment Tool.

use crate::error::Result;
use crate::fit::Sample;
use crate::limits;
use crate::table::{Table, lines};

pub(super) fn is_heading(heading: &str) -> bool {
    ["FN", "IF", "FT", "T", "FC", "CFC"].iter().any(|name| heading.eq_ignore_ascii_case(name))
}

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

/// The times between failures, if the headings are SFRAT's: IF or FT, or counts FC or CFC by intervals that end at T.
pub(super) fn read(table: &Table) -> Result<Option<Sample>> {
    let find = |name: &str| (0..table.kinds.len()).find(|&c| table.heading(c).eq_ignore_ascii_case(name));
    let intervals = if let Some((_, intervals)) = increments(table, find("IF"), find("FT"))? {
        intervals
    } else if let Some(ends) = find("T")
        && let Some((column, counts)) = increments(table, find("FC"), find("CFC"))?
    {
        if let Some((row, _)) = table.rows.iter().zip(&counts).find(|count| count.1.fract() != 0.0) {
            return Err(table.fault(row, column, "a count of failures must be a whole number"));
        }
        limits::check("failures", counts.iter().sum::<f64>().min(1e15) as usize, limits::VALUES)?;
        let (mut intervals, mut since) = (Vec::new(), 0.0);
        for (length, count) in steps(table, ends)?.into_iter().zip(counts) {
            intervals.extend(
                (0..count as usize).map(|j| if j == 0 { since + 0.5 * length / count } else { length / count }),
            );
            since = if count > 0.0 { 0.5 * length / count } else { since + length };
        }
        table.note("placed an interval's c failures at (j - 0.5)/c of it, and left out the time after the last failure, as SFRAT does".to_owned());
        intervals
    } else {
        return Ok(None);
    };
    table.note(format!("read {} times between failures, by SFRAT's headings", intervals.len()));
    Sample::complete(&intervals).map(Some)
}
