//! Reads a table whose rows are durations.

use super::roles::{Durations, Outcome};
use super::units::Units;
use super::{Columns, Field, Records};
use crate::error::{Error, Result, show};
use crate::fit::{History, Sample};
use crate::limits;
use crate::table::{Table, lines, simplified};
use indexmap::IndexSet;

/// Some units that all had the same duration.
#[derive(Clone, Copy)]
pub(super) struct Record {
    pub time: f64,
    /// If it ended between `time` and a later age, that age.
    pub upper: Option<f64>,
    pub ended: bool,
    pub entry: f64,
    pub count: usize,
}

impl Record {
    pub fn whole(time: f64) -> Self {
        Self { time, upper: None, ended: true, entry: 0.0, count: 1 }
    }

    pub fn fields(self, kind: &str) -> [(&'static str, Field); 6] {
        [
            ("kind", kind.into()),
            ("duration", self.time.into()),
            ("upper", self.upper.into()),
            ("outcome", if self.ended { "ended" } else { "censored" }.into()),
            ("entry", self.entry.into()),
            ("count", self.count.into()),
        ]
    }

    pub fn add_to(self, sample: &mut Sample) -> Result<()> {
        limits::check("units in a sample", sample.all.len().saturating_add(self.count), limits::DURATIONS)?;
        match self.upper {
            Some(upper) => sample.push_between(self.time, upper, self.entry),
            None => sample.push(self.time, self.ended, self.entry),
        }?;
        sample.repeat_last(self.count);
        Ok(())
    }
}

/// A column of whole numbers of units. A blank is `blank`, or else an error.
pub(super) fn counts(table: &Table, column: usize, blank: Option<usize>) -> Result<Vec<usize>> {
    let whole = |(row, count): (_, Option<f64>)| match count {
        Some(count) if count >= 0.0 && count.fract() == 0.0 => Ok(count.min(1e15) as usize),
        Some(count) => Err(table.fault(row, column, format_args!("{} is not a whole number of units", show(count)))),
        None => blank.ok_or_else(|| table.fault(row, column, "the count is missing")),
    };
    table.rows.iter().zip(table.numbers(column)?).map(whole).collect()
}

/// What became of the units of each row.
pub(super) struct Fates<'a> {
    outcome: &'a Outcome,
    tallies: Option<[Vec<usize>; 2]>,
    counts: Option<Vec<usize>>,
}

impl<'a> Fates<'a> {
    pub fn new(table: &Table, outcome: &'a Outcome, count: Option<usize>) -> Result<Self> {
        let mut tallies = None;
        match outcome {
            Outcome::AllEnded => {}
            Outcome::Flag(flag) => flag.note(table),
            Outcome::Tallies([failed, suspended]) => {
                tallies = Some([counts(table, *failed, Some(0))?, counts(table, *suspended, Some(0))?]);
            }
        }
        let counts = count.map(|column| counts(table, column, None)).transpose()?;
        // Beside the numbers of each kind, a count is their total.
        let are_flags = |[failed, suspended]: &[Vec<usize>; 2]| failed.iter().zip(suspended).all(|(a, b)| a + b <= 1);
        Ok(Self { outcome, counts: counts.filter(|_| tallies.as_ref().is_none_or(are_flags)), tallies })
    }

    pub fn count(&self, row: usize) -> usize {
        self.counts.as_ref().map_or(1, |counts| counts[row])
    }

    /// Each kind of unit that a row has: whether they ended, and how many they are.
    pub fn of_row(&self, table: &Table, k: usize) -> Result<impl Iterator<Item = (bool, usize)>> {
        let [failed, suspended] = match (&self.tallies, self.outcome) {
            (Some([failed, suspended]), _) => [failed[k], suspended[k]],
            (_, Outcome::Flag(flag)) if !flag.ended(table, &table.rows[k])? => [0, 1],
            _ => [1, 0],
        };
        let count = self.count(k);
        Ok([(true, failed * count), (false, suspended * count)].into_iter().filter(|fate| fate.1 > 0))
    }
}

/// The durations in a column, which are of some `kind`, with what the other `roles` say of them.
pub(super) fn sample(
    table: &Table,
    (kind, column): (&str, usize),
    roles: &Durations,
    units: &Units,
    records: &mut Records,
) -> Result<Sample> {
    let name = simplified(table.heading(column));
    if name == "ft" || name.contains("cumul") {
        table.note(format!("{} is read as durations, not as their running total", table.label(column)));
    }
    let entries = roles.entry.map(|entry| units.values(table, entry, column)).transpose()?;
    if let Some((column, entries)) = roles.entry.zip(entries.as_ref()) {
        let blank: Vec<usize> = table.rows.iter().zip(entries).filter(|c| c.1.is_none()).map(|c| c.0.line).collect();
        if !blank.is_empty() {
            table.note(format!("{} has no value on {}, taken as 0", table.label(column), lines(&blank)));
        }
    }
    let uppers = roles.upper.map(|upper| units.open_ended(table, upper, column)).transpose()?;
    let times =
        if uppers.is_some() { units.open_ended(table, column, column)? } else { units.durations(table, column)? };
    let (fates, mut sample) = (Fates::new(table, &roles.outcome, roles.count)?, Sample::default());
    // Where each row is one duration, those of an asset are taken to be in the order of time.
    let (asset, mut assets) =
        (roles.asset.filter(|_| fates.counts.is_none() && fates.tallies.is_none()), IndexSet::new());
    for (k, (row, time)) in table.rows.iter().zip(times).enumerate() {
        let upper = uppers.as_ref().map(|uppers| uppers[k]);
        let Some(time) = time.or(upper.map(|_| 0.0)) else { continue };
        let entry = entries.as_ref().and_then(|entries| entries[k]).unwrap_or(0.0);
        for (ended, count) in fates.of_row(table, k)? {
            if !ended && fates.tallies.is_some() && upper.flatten().is_some_and(|upper| upper > time) {
                let message = "units could have been suspended at either end of this interval; give them a row with an open upper end";
                return Err(Error::invalid(message).at_line(row.line));
            }
            let ended = ended && upper != Some(None);
            let record = Record { time, upper: upper.flatten().filter(|_| ended), ended, entry, count };
            record.add_to(&mut sample).map_err(|error| error.at_line(row.line))?;
            records.add(row.line, || record.fields(kind));
            if let Some((column, added)) = asset.zip(sample.all.last_mut()) {
                added.asset = assets.insert_full(row.cell(column).shown().to_lowercase()).0 as u32;
            }
        }
    }
    sample.is_pooled |= roles.asset.is_some();
    sample.first_ages = vec![None; assets.len()];
    Ok(sample)
}

pub(super) fn read(table: &Table, roles: &Durations, options: &Columns, records: &mut Records) -> Result<History> {
    let units = Units::of(table, [roles.lifetime, roles.repair], roles.unit, options.unit)?;
    let lifetimes =
        roles.lifetime.map(|column| sample(table, ("lifetime", column), roles, &units, records)).transpose()?;
    // Censoring and entry belong to the lifetimes, or to the repairs if there are only those.
    let plain = Durations { count: roles.count, asset: roles.asset, ..Durations::default() };
    let of_repairs = if lifetimes.is_some() { &plain } else { roles };
    let repairs =
        roles.repair.map(|column| sample(table, ("repair", column), of_repairs, &units, records)).transpose()?;
    Ok(History { unit: units.unit, ..History::new(lifetimes, repairs) })
}
