//! Reads a table whose rows are durations.

use super::Columns;
use super::flags::{Flag, ended, has_letters, has_unfailed, is_up};
use super::headings::{CENSORED, COUNT, ENTRY, FAILED, LIFETIME, LOWER, REPAIR, UPPER, obvious, says_counts};
use super::units::Units;
use crate::error::{Error, Result, show};
use crate::fit::{History, Sample};
use crate::limits;
use crate::table::{Kind, Table, lines, simplified};

/// The columns that say more of each row's duration.
#[derive(Clone, Copy, Default)]
pub(super) struct Qualifiers {
    flag: Option<Flag>,
    entry: Option<usize>,
    count: Option<usize>,
    /// With these ends of intervals, the durations are the other ends.
    upper: Option<usize>,
}

/// Finds columns by their names or headings, and remembers what it found unaided.
struct Finder<'a> {
    table: &'a Table,
    free: Vec<usize>,
    found: Vec<String>,
}

impl Finder<'_> {
    fn take(&mut self, column: Option<usize>, what: &str) -> Option<usize> {
        self.found.extend(column.map(|column| format!("{what} from {}", self.table.label(column))));
        self.free.retain(|&free| Some(free) != column);
        column
    }

    fn find(&mut self, named: Option<usize>, names: &[&str], what: &str) -> Option<usize> {
        named.or_else(|| self.take(obvious(self.table, &self.free, names, false), what))
    }

    fn durations(&self) -> Vec<usize> {
        self.free.iter().copied().filter(|&c| matches!(self.table.kinds[c], Kind::Number | Kind::Duration)).collect()
    }

    fn flag(&mut self, failed: Option<usize>, censored: Option<usize>) -> Option<Flag> {
        let table = self.table;
        // A column called status may be about anything; it is only taken if it reads as a flag.
        let is_flag = |name: &&str| {
            *name != "status" && *name != "event"
                || table.column(name).is_ok_and(|c| {
                    let first = table.rows.iter().map(|row| row.cell(c)).find(|cell| !cell.is_missing());
                    first.is_some_and(|cell| ended(cell, true).is_some())
                })
        };
        if censored.is_none() {
            let names: Vec<&str> = FAILED.iter().copied().filter(is_flag).collect();
            if let Some(column) = self.find(failed, &names, "failures") {
                return Some(Flag::new(table, column, true));
            }
        }
        if let Some(column) = self.find(censored, CENSORED, "censoring (1 where it has not ended)") {
            return Some(Flag::new(table, column, false));
        }
        let modes = self
            .free
            .iter()
            .copied()
            .find(|&c| table.kinds[c] == Kind::Text && (has_unfailed(table, c) || has_letters(table, c)));
        self.take(modes, "survivals and modes of failure").map(|column| Flag::new(table, column, true))
    }

    /// The columns of lifetimes and of repairs, where neither was named.
    fn guess(&mut self) -> Result<(Option<usize>, Option<usize>)> {
        let (table, columns) = (self.table, self.durations());
        let named = (obvious(table, &columns, LIFETIME, true), obvious(table, &columns, REPAIR, true));
        let (lifetime, repair) = match (named, &columns[..]) {
            ((Some(up), Some(down)), _) if up != down => named,
            (_, &[only]) if says_counts(table, only) => {
                return Err(Error::invalid(format!(
                    "{} looks like counts, which are not durations. For failures in each period, head the periods' ends T \
                     and the counts FC; for units that a row stands for, give --lifetime and --count",
                    table.label(only)
                )));
            }
            ((Some(_), None) | (None, Some(_)), [_]) => named,
            (_, &[only]) if table.kinds.contains(&Kind::Timestamp) => {
                return Err(Error::invalid(format!(
                    "beside dates, {} could be lifetimes or the lengths of outages; name it with --lifetime, or with \
                     --repair and the dates with --start",
                    table.label(only)
                )));
            }
            (_, &[only]) => (Some(only), None),
            _ if table.kinds.contains(&Kind::Timestamp) && table.numeric_columns().is_empty() => {
                return Err(Error::invalid(
                    "the table has one column of dates and no durations; a log needs a start and an end, each with its date",
                ));
            }
            _ => (Some(table.only_numeric_column("--lifetime or --repair")?), None),
        };
        Ok((self.take(lifetime, "lifetimes"), self.take(repair, "repairs")))
    }
}

pub(super) fn read(table: &Table, columns: &Columns) -> Result<History> {
    let Columns { lifetime, repair, failed, censored, entry, count, lower, upper, asset, .. } = columns;
    let names = [lifetime, repair, failed, censored, entry, count, lower, upper, asset];
    let named = names.iter().map(|name| table.named(name)).collect::<Result<Vec<_>>>()?;
    let [mut lifetime, mut repair, failed, censored, entry, count, lower, upper, asset] =
        std::array::from_fn(|k| named[k]);
    if failed.and(censored).is_some() {
        return Err(Error::invalid("give one of --failed and --censored"));
    }
    if lower.is_some() != upper.is_some() || lower.and(lifetime).is_some() {
        return Err(Error::invalid("--lower and --upper go together, in place of --lifetime"));
    }
    // A column of row numbers may be headed `entry` or `failure`.
    let numeric = table.numeric_columns();
    let is_free = |c: &usize| !named.contains(&Some(*c)) && (table.kinds[*c] != Kind::Number || numeric.contains(c));
    let mut finder = Finder { table, free: table.unused().into_iter().filter(is_free).collect(), found: Vec::new() };
    let mut own = Qualifiers { flag: finder.flag(failed, censored), upper, count, entry };
    own.entry = finder.find(entry, ENTRY, "ages at entry");
    let has_both_ends = [LOWER, UPPER].iter().all(|names| obvious(table, &finder.free, names, false).is_some());
    if lower.is_some() || (lifetime.or(repair).is_none() && has_both_ends) {
        (lifetime, own.upper) = (finder.find(lower, LOWER, "lower ends"), finder.find(upper, UPPER, "upper ends"));
    }
    if lifetime.or(repair).is_some() || finder.durations().len() > 1 {
        own.count = finder.find(count, COUNT, "counts of units");
    }
    if lifetime.or(repair).is_none() {
        (lifetime, repair) = finder.guess()?;
    }
    if !finder.found.is_empty() {
        table.note(format!("read {}", finder.found.join(", ")));
    }
    let used = [lifetime, repair, own.flag.map(|flag| flag.column), own.entry, own.count, own.upper, asset];
    let used: Vec<usize> = used.into_iter().flatten().collect();
    if let Some(k) = (0..used.len()).find(|&k| used[..k].contains(&used[k])) {
        return Err(Error::invalid(format!("{} is named for two purposes", table.label(used[k]))));
    }
    table.mark_used(used);
    refuse_mixed_states(table)?;
    let units = Units::of(table, [lifetime, repair], columns.unit)?;
    // Censoring and entry belong to the lifetimes, or to the repairs if there are only those.
    let of_repairs = if lifetime.is_some() { Qualifiers { count: own.count, ..Qualifiers::default() } } else { own };
    let mut samples = [None, None];
    for (sample, (column, qualifiers)) in samples.iter_mut().zip([(lifetime, own), (repair, of_repairs)]) {
        *sample = column.map(|column| qualifiers.sample(table, column, &units)).transpose()?;
        sample.iter_mut().for_each(|sample| sample.is_pooled |= asset.is_some());
    }
    let [lifetimes, repairs] = samples;
    Ok(History { unit: units.unit, ..History::new(lifetimes, repairs) })
}

/// Up times and down times in one column must not be fitted as one sample.
fn refuse_mixed_states(table: &Table) -> Result<()> {
    let is_mixed = |&column: &usize| {
        let has = |word: &str| table.rows.iter().any(|row| row.cell(column).text().eq_ignore_ascii_case(word));
        has("up") && has("down") && table.rows.iter().all(|row| is_up(row.cell(column)).is_some())
    };
    table.unused().into_iter().find(is_mixed).map_or(Ok(()), |column| {
        Err(Error::invalid(format!(
            "{} says that some rows are up times and some down times; choose one kind with --where",
            table.label(column)
        )))
    })
}

impl Qualifiers {
    fn counts(&self, table: &Table) -> Result<Option<Vec<usize>>> {
        let Some(column) = self.count else { return Ok(None) };
        let whole = |(row, count): (_, Option<f64>)| match count {
            Some(count) if count >= 0.0 && count.fract() == 0.0 => Ok(count.min(1e15) as usize),
            Some(count) => {
                Err(table.fault(row, column, format_args!("{} is not a whole number of units", show(count))))
            }
            None => Err(table.fault(row, column, "the count is missing")),
        };
        let counts = table.rows.iter().zip(table.numbers(column)?).map(whole).collect::<Result<Vec<usize>>>()?;
        let total = counts.iter().fold(0, |total: usize, &count| total.saturating_add(count));
        limits::check("units in a sample", total, limits::DURATIONS).map(|()| Some(counts))
    }

    pub fn sample(&self, table: &Table, column: usize, units: &Units) -> Result<Sample> {
        let name = simplified(table.heading(column));
        if name == "ft" || name.contains("cumul") {
            table.note(format!("{} is read as durations, not as their running total", table.label(column)));
        }
        let entries = self.entry.map(|entry| units.values(table, entry, column)).transpose()?;
        if let Some((column, entries)) = self.entry.zip(entries.as_ref()) {
            let blank: Vec<usize> =
                table.rows.iter().zip(entries).filter(|c| c.1.is_none()).map(|c| c.0.line).collect();
            if !blank.is_empty() {
                table.note(format!("{} has no value on {}, taken as 0", table.label(column), lines(&blank)));
            }
        }
        let uppers = self.upper.map(|upper| units.open_ended(table, upper, column)).transpose()?;
        let times =
            if uppers.is_some() { units.values(table, column, column)? } else { units.durations(table, column)? };
        let (counts, mut sample) = (self.counts(table)?, Sample::default());
        for (k, (row, time)) in table.rows.iter().zip(times).enumerate() {
            let upper = uppers.as_ref().map(|uppers| uppers[k]);
            let Some(time) = time.or(upper.map(|_| 0.0)) else { continue };
            let ended = self.flag.map_or(Ok(true), |flag| flag.ended(table, row))?;
            let entry = entries.as_ref().and_then(|entries| entries[k]).unwrap_or(0.0);
            let pushed = match upper {
                Some(Some(upper)) if ended => sample.push_between(time, upper, entry),
                _ => sample.push(time, ended && upper.is_none(), entry),
            };
            pushed.map_err(|error| error.at_line(row.line))?;
            sample.repeat_last(counts.as_ref().map_or(1, |counts| counts[k]));
        }
        Ok(sample)
    }
}
