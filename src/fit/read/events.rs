//! Reads a table with a row for each failure of some repairable assets: at a date, or at an age.

use super::durations::Fates;
use super::roles::{Ages, Outcome};
use super::times::{Times, rows_by_asset};
use super::units::Units;
use super::{Columns, Field, Records};
use crate::error::{Error, Result, show};
use crate::fit::sample::Seen;
use crate::fit::{History, Sample};
use crate::limits;
use crate::numeric::least;
use crate::table::{Moment, Row, Table, lines};

fn asset_field(row: &Row, asset: Option<usize>) -> (&'static str, Field) {
    ("asset", asset.map(|column| row.cell(column).shown()).as_deref().into())
}

pub(super) fn read_dates(
    table: &Table,
    moment: Moment,
    asset: Option<usize>,
    options: &Columns,
    records: &mut Records,
) -> Result<History> {
    let (times, mut unit) = (Times::read(table, &[moment], options)?, options.unit);
    let (per_unit, period) = (times.per_unit(&mut unit), times.period);
    let (mut sample, mut outside) = (Sample::default(), Vec::new());
    for rows in rows_by_asset(table, asset)? {
        let mut failures = Vec::new();
        for (k, row) in rows.into_iter().map(|k| (k, &table.rows[k])) {
            let time = times.columns[0][k].ok_or_else(|| table.fault(row, moment.column, "the time is missing"))?;
            records.add(row.line, || [asset_field(row, asset), ("failure", times.shown(Some(time)))]);
            match period.from.is_some_and(|from| time < from) || period.to.is_some_and(|to| time > to) {
                true => outside.push(row.line),
                false => failures.push(time / per_unit),
            }
        }
        failures.sort_by(f64::total_cmp);
        let from = period.from.map(|from| from / per_unit);
        let (since, later) = match (from, failures.split_first()) {
            (Some(from), _) => ((from, Seen::Remaining), &failures[..]),
            (None, Some((&first, later))) => ((first, Seen::Whole), later),
            (None, None) => continue,
        };
        sample.begin_asset(None);
        sample.push_gaps(since, later, period.to.map_or(f64::NEG_INFINITY, |to| to / per_unit))?;
    }
    table.note(format!("read {} as the times of failures; the lifetimes are the gaps", table.label(moment.column)));
    if !outside.is_empty() {
        table.note(format!("left out {}, outside the period", lines(&outside)));
    }
    if period.from.is_none() || period.to.is_none() {
        table.note(
            "the watch runs from the first failure to the last, unless --from and --to give the period".to_owned(),
        );
    }
    Ok(History { unit, ..History::new(Some(sample), None) })
}

/// What the rows of one asset say.
#[derive(Default)]
struct Watch {
    /// Each with the number of its row.
    failures: Vec<(f64, usize)>,
    end: Option<f64>,
    entries: Vec<(f64, usize)>,
}

impl Watch {
    /// Adds it to a sample. With no end of its own, it lasts `until` some age, or else to its last failure.
    fn add_to(mut self, sample: &mut Sample, until: Option<f64>, fault: impl Fn(usize, String) -> Error) -> Result<()> {
        self.failures.sort_by(|a, b| a.0.total_cmp(&b.0));
        let from = if self.entries.is_empty() { 0.0 } else { least(self.entries.iter().map(|entry| entry.0)) };
        let follows_failure = |age: f64| self.failures.binary_search_by(|failure| failure.0.total_cmp(&age)).is_ok();
        if let Some(&(_, row)) = self.entries.iter().find(|entry| entry.0 > from && !follows_failure(entry.0)) {
            return Err(fault(
                row,
                "the entry leaves a gap in its asset's watch; name each stretch as an asset of its own".to_owned(),
            ));
        }
        let last = self.failures.last().map_or(from, |last| last.0);
        let to = self.end.or(until).unwrap_or(last);
        if let Some(&(_, row)) = self.failures.iter().find(|failure| !(from..=to).contains(&failure.0)) {
            let (from, to) = (show(from), show(to));
            return Err(fault(
                row,
                format!("the failure is outside its asset's watch, from {from} to {to}; see --asset"),
            ));
        }
        sample.push_asset(from, &self.failures.iter().map(|failure| failure.0).collect::<Vec<_>>(), to)
    }
}

pub(super) fn read_ages(
    table: &Table,
    roles: &Ages,
    asset: Option<usize>,
    options: &Columns,
    records: &mut Records,
) -> Result<History> {
    let units = Units::of(table, [Some(roles.age), None], None, options.unit)?;
    let ages = units.values(table, roles.age, roles.age)?;
    let entries = roles.entry.map(|entry| units.values(table, entry, roles.age)).transpose()?;
    let until = options.to.as_deref().map(|text| text.trim().parse::<f64>()).transpose();
    let until =
        until.map_err(|_| Error::invalid("with --age, --to is the age at which the watch ends, as a number"))?;
    let fates = Fates::new(table, &roles.outcome, roles.count)?;
    let fault = |k: usize, message: String| table.fault(&table.rows[k], roles.age, message);
    let (mut sample, mut unended, mut past_until) = (Sample::default(), 0, 0);
    for rows in rows_by_asset(table, asset)? {
        let (mut watch, first_line) = (Watch::default(), table.rows[rows[0]].line);
        for (k, row) in rows.into_iter().map(|k| (k, &table.rows[k])) {
            let age = ages[k]
                .filter(|&age| age >= 0.0)
                .ok_or_else(|| fault(k, "the age is missing or negative".to_owned()))?;
            let is_censored = matches!(&roles.outcome, Outcome::Flag(flag) if !flag.ended(table, row)?);
            let count = if is_censored { 0 } else { fates.count(k) };
            if is_censored && fates.count(k) > 1 {
                return Err(fault(
                    k,
                    "with --age, a count is of failures, and each asset needs its own rows".to_owned(),
                ));
            }
            limits::check(
                "failures",
                (sample.all.len() + watch.failures.len()).saturating_add(count),
                limits::DURATIONS,
            )?;
            watch.failures.extend(std::iter::repeat_n((age, k), count));
            let entry = entries.as_ref().and_then(|entries| entries[k]);
            watch.entries.extend(entry.map(|entry| (entry, k)));
            if count == 0 && watch.end.replace(age).is_some() {
                return Err(fault(k, "this asset's watch has another end; name the assets with --asset, or the marks of failures with --failed".to_owned()));
            }
            let outcome = if count == 0 { "end of watch" } else { "failure" };
            records.add(row.line, || {
                [
                    asset_field(row, asset),
                    ("entry", entry.into()),
                    ("age", age.into()),
                    ("outcome", outcome.into()),
                    ("count", count.into()),
                ]
            });
        }
        unended += usize::from(watch.end.or(until).is_none());
        past_until += usize::from(watch.end.zip(until).is_some_and(|(end, until)| end > until));
        watch.add_to(&mut sample, until, fault).map_err(|error| match error.line() {
            Some(_) => error,
            None => error.at_line(first_line),
        })?;
    }
    table.note(format!("read {} as ages at failure; the lifetimes are the gaps", table.label(roles.age)));
    if past_until > 0 {
        table.warn(format!("{past_until} of the assets have a censored row after --to, and are watched until that"));
    }
    if unended > 0 {
        table.note(format!(
            "the watch of {unended} of the assets is taken to end at the last failure; a censored row, or --to, gives its end"
        ));
    }
    Ok(History { unit: units.unit, ..History::new(Some(sample), None) })
}
