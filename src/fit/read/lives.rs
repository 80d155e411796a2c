//! Reads a table in which two dates span each life.

use super::durations::{Fates, Record};
use super::roles::{Lives, Outcome};
use super::times::Times;
use super::{Columns, Records};
use crate::error::Result;
use crate::fit::{History, Sample};
use crate::numeric::greatest;
use crate::table::{Table, lines};

pub(super) fn read(table: &Table, roles: &Lives, options: &Columns, records: &mut Records) -> Result<History> {
    let (times, mut unit) = (Times::read(table, &roles.moments, options)?, options.unit);
    let (per_unit, [installed, removed]) = (times.per_unit(&mut unit), roles.moments.map(|moment| moment.column));
    let now = times.period.to.unwrap_or_else(|| greatest(times.columns.iter().flatten().flatten().copied()));
    let fates = Fates::new(table, &roles.outcome, roles.count)?;
    let (mut lives, mut left_out) = (Vec::new(), Vec::new());
    for (k, row) in table.rows.iter().enumerate() {
        let start = times.columns[0][k].ok_or_else(|| table.fault(row, installed, "the date is missing"))?;
        let removal = times.end(k);
        if removal.is_some_and(|end| end < start) {
            return Err(table.fault(row, removed, "the removal is before the installation, so the life is negative"));
        }
        let (end, from) =
            (removal.map_or(now, |end| end.min(now)), times.period.from.map_or(start, |from| from.max(start)));
        if end < from || row.cell(removed).is_unknown() {
            left_out.push(row.line);
            continue;
        }
        // A unit that is still in place needs no mark.
        let is_unmarked = matches!(&roles.outcome, Outcome::Flag(flag) if row.cell(flag.column).has_no_value());
        let all = if removal.is_none() && is_unmarked {
            vec![(false, fates.count(k))]
        } else {
            fates.of_row(table, k)?.collect()
        };
        for (failed, count) in all {
            if failed && removal.is_none() && !matches!(roles.outcome, Outcome::AllEnded) {
                return Err(table.fault(row, removed, "the unit has failed, but the date is missing; name the right marks with --failed, or give --ignore"));
            }
            let (time, entry) = ((end - start) / per_unit, (from - start) / per_unit);
            let record = Record { time, upper: None, ended: failed && removal == Some(end), entry, count };
            records.add(row.line, || record.fields("lifetime"));
            lives.push((start, end, record));
        }
    }
    if !left_out.is_empty() {
        table.note(format!("left out {}: the life is outside the period, or its end is unknown", lines(&left_out)));
    }
    if times.columns[1].contains(&None) && times.period.to.is_none() {
        table.note("a unit with no removal is censored at the last date; --to gives the end of the watch".to_owned());
    }
    lives.sort_by(|a, b| a.0.total_cmp(&b.0));
    let is_pooled = lives.array_windows().any(|[before, after]| after.0 < before.1);
    let mut sample = Sample { is_pooled, ..Sample::default() };
    lives.iter().try_for_each(|life| life.2.add_to(&mut sample))?;
    Ok(History { unit, ..History::new(Some(sample), None) })
}
