//! Reads a table of times in service, each with its number of failures.

use super::durations::counts;
use super::roles::Exposure;
use super::units::Units;
use super::{Columns, Records};
use crate::distribution::Law;
use crate::error::Result;
use crate::fit::{History, Sample};
use crate::table::Table;

/// Rows whose counts one rate would scatter so widely with less than this chance get a note.
const UNLIKE: f64 = 0.01;

/// The chance of so great a value of Pearson's statistic, if all the rows have one rate.
fn chance_of_one_rate(rows: &[(f64, f64)]) -> Option<f64> {
    let rate = rows.iter().map(|row| row.1).sum::<f64>() / rows.iter().map(|row| row.0).sum::<f64>();
    let statistic: f64 = rows.iter().map(|(time, count)| (count - rate * time).powi(2) / (rate * time)).sum();
    let chi_squared = Law::gamma(0.5 * (rows.len() as f64 - 1.0), 0.5).ok()?;
    statistic.is_finite().then(|| chi_squared.survival(statistic))
}

pub(super) fn read(table: &Table, roles: &Exposure, options: &Columns, records: &mut Records) -> Result<History> {
    let units = Units::of(table, [Some(roles.time), None], None, options.unit)?;
    let (times, counts) = (units.values(table, roles.time, roles.time)?, counts(table, roles.count, None)?);
    let (mut sample, mut rows) = (Sample::default(), Vec::new());
    for ((row, time), count) in table.rows.iter().zip(times).zip(counts) {
        let time = time.ok_or_else(|| table.fault(row, roles.time, "the time in service is missing"))?;
        sample.push_exposure(time, count).map_err(|error| error.at_line(row.line))?;
        records.add(row.line, || [("length", time.into()), ("failures", count.into())]);
        rows.extend((time > 0.0).then_some((time, count as f64)));
    }
    if chance_of_one_rate(&rows).is_some_and(|chance| chance < UNLIKE) {
        table.note(
            "the rows differ more than one rate explains, so its interval is too narrow; --where fits some apart"
                .to_owned(),
        );
    }
    Ok(History { unit: units.unit, ..History::new(Some(sample), None) })
}
