//! Finds what a table's columns mean, and reads them as a history.

use super::headings::{CENSORED, COUNT, END, ENTRY, FAILED, LIFETIME, REPAIR, START, obvious, unit_of};
use super::incidents::{self, End};
use super::sfrat;
use crate::error::{Error, Result, shorten};
use crate::fit::{History, Layout, Sample, Unit};
use crate::table::{Cell, Kind, Table, lines, simplified};
use std::path::Path;

/// Which columns to read, each by name in any letter case or by position from 1. Obvious ones need not be named.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Columns {
    /// Times to failure.
    pub lifetime: Option<String>,
    /// Times to repair. With `start` and no `end`, the lengths of the outages in a log.
    pub repair: Option<String>,
    /// True where the duration ended, and false where it is censored.
    pub failed: Option<String>,
    /// The opposite of `failed`.
    pub censored: Option<String>,
    /// The age at which observation began.
    pub entry: Option<String>,
    /// When each outage began.
    pub start: Option<String>,
    /// When each outage ended.
    pub end: Option<String>,
    /// The unit to count timestamps in, or that durations are in.
    pub unit: Option<Unit>,
    /// How the file is written.
    pub layout: Layout,
}

/// Whether a cell says that its duration ended, in a column where true means `ended_if_true`.
fn ended(cell: &Cell, ended_if_true: bool) -> Option<bool> {
    let text = if let Cell::Number(x) = cell { x.to_string() } else { cell.text().to_lowercase() };
    match text.as_str() {
        "1" | "1.0" | "1,0" | "1.00" | "1,00" | "true" | "yes" | "y" | "wahr" | "vrai" => Some(ended_if_true),
        "0" | "0.0" | "0,0" | "0.00" | "0,00" | "false" | "no" | "n" | "falsch" | "faux" => Some(!ended_if_true),
        "failed" | "failure" | "fail" | "event" => Some(true),
        "censored" | "suspended" | "suspension" | "running" | "s" | "c" => Some(false),
        // F is "failed" beside S or C, and never stands for "false" here.
        "f" if ended_if_true => Some(true),
        _ => None,
    }
}

impl History {
    /// Reads a table of durations, of failure counts in SFRAT's layout, or of outages. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>, columns: &Columns) -> Result<Self> {
        let mut layout = columns.layout.clone();
        let Columns { lifetime, repair, failed, censored, entry, start, end, .. } = columns;
        [lifetime, repair, failed, censored, entry, start, end]
            .iter()
            .for_each(|column| layout.expect_columns(column.as_deref()));
        let table = Table::read(path.as_ref(), &layout)?;
        let mut history = columns.interpret(&table).map_err(|error| error.in_file(table.name()))?;
        history.notes.splice(0..0, table.notes());
        Ok(history)
    }
}

impl Columns {
    fn interpret(&self, table: &Table) -> Result<History> {
        let find = |name: &Option<String>| name.as_deref().map(|name| table.column(name)).transpose();
        let (lifetime, repair, start, end) =
            (find(&self.lifetime)?, find(&self.repair)?, find(&self.start)?, find(&self.end)?);
        let names_lifetimes =
            lifetime.is_some() || self.failed.is_some() || self.censored.is_some() || self.entry.is_some();
        if let (Some(start), Some(length), None, false) = (start, repair, end, names_lifetimes) {
            return incidents::read(table, start, End::After(length), self.unit);
        }
        let names_durations = names_lifetimes || repair.is_some();
        if names_durations && start.or(end).is_some() {
            return Err(Error::invalid(
                "a table is read either as durations or as outages with --start and --end, not as both",
            ));
        }
        if !names_durations {
            let dated: Vec<usize> = (0..table.kinds.len()).filter(|&c| table.kinds[c] == Kind::Timestamp).collect();
            let (candidates, by_word) = if dated.len() < 2 { (table.numeric_columns(), false) } else { (dated, true) };
            let pair = |k: usize| candidates.get(k).copied().filter(|_| by_word && candidates.len() == 2);
            let [from, to] = [START, END]
                .map(|names| obvious(table, &candidates, if by_word { names } else { &names[..3] }, by_word));
            let other = |taken: Option<usize>| [pair(0), pair(1)].into_iter().flatten().find(|&c| Some(c) != taken);
            let from = start.or(from).or_else(|| other(end.or(to)));
            match (from, end.or(to).or_else(|| other(from))) {
                (Some(from), Some(to)) if from != to => {
                    if start.and(end).is_none() {
                        table.note(format!("read outages from {} to {}", table.label(from), table.label(to)));
                    }
                    return incidents::read(table, from, End::At(to), self.unit);
                }
                _ if start.or(end).is_some() || by_word => {
                    return Err(Error::invalid("name the two columns of an outage with --start and --end"));
                }
                _ => {}
            }
            if let Some(lifetimes) = sfrat::read(table)? {
                note_unused(
                    table,
                    &(0..table.kinds.len()).filter(|&c| sfrat::is_heading(table.heading(c))).collect::<Vec<_>>(),
                );
                return Ok(History { unit: self.unit, ..History::new(Some(lifetimes), None) });
            }
        }
        self.durations(table, lifetime, repair)
    }

    fn durations(&self, table: &Table, mut lifetime: Option<usize>, mut repair: Option<usize>) -> Result<History> {
        let numeric = table.numeric_columns();
        // A column of row numbers may be headed `entry` or `failure`.
        let is_free = |c: &usize| {
            ![lifetime, repair].contains(&Some(*c)) && (table.kinds[*c] != Kind::Number || numeric.contains(c))
        };
        let free: Vec<usize> = (0..table.kinds.len()).filter(is_free).collect();
        let mut found = Vec::new();
        let mut find = |name: &Option<String>, names: &[&str], what: &str| match name {
            Some(name) => table.column(name).map(Some),
            None => Ok(obvious(table, &free, names, false)
                .inspect(|&column| found.push(format!("{what} from {}", table.label(column))))),
        };
        // A column called status may be about anything; it is only taken if it reads as a flag.
        let is_flag = |name: &&str| {
            *name != "status" && *name != "event"
                || table.column(name).is_ok_and(|c| {
                    let first = table.rows.iter().map(|row| row.cell(c)).find(|cell| !cell.is_missing());
                    first.is_some_and(|cell| ended(cell, true).is_some())
                })
        };
        let flag = match (&self.failed, &self.censored) {
            (Some(_), Some(_)) => return Err(Error::invalid("give one of --failed and --censored")),
            (_, None) => find(&self.failed, &FAILED.iter().copied().filter(is_flag).collect::<Vec<_>>(), "failures")?
                .map(|column| (column, true)),
            _ => None,
        };
        let flag = if flag.is_none() {
            find(&self.censored, CENSORED, "censoring")?.map(|column| (column, false))
        } else {
            flag
        };
        let entry = find(&self.entry, ENTRY, "ages at entry")?;
        if lifetime.or(repair).is_none() {
            let is_taken = |c: &usize| [entry, flag.map(|flag| flag.0)].contains(&Some(*c));
            (lifetime, repair) = guess(table, &numeric.iter().copied().filter(|c| !is_taken(c)).collect::<Vec<_>>())?;
            found.extend(
                [(lifetime, "lifetimes"), (repair, "repairs")]
                    .iter()
                    .filter_map(|(column, what)| Some(format!("{what} from {}", table.label((*column)?)))),
            );
        }
        if !found.is_empty() {
            table.note(format!("read {}", found.join(", ")));
        }
        let used: Vec<usize> = [lifetime, repair, flag.map(|flag| flag.0), entry].into_iter().flatten().collect();
        if let Some(k) = (0..used.len()).find(|&k| used[..k].contains(&used[k])) {
            return Err(Error::invalid(format!("{} is named for two purposes", table.label(used[k]))));
        }
        note_unused(table, &used);
        // Censoring and entry belong to the lifetimes, or to the repairs if there are only those.
        let lifetimes = lifetime.map(|column| sample(table, column, flag, entry)).transpose()?;
        let repairs = repair
            .map(|column| {
                sample(table, column, flag.filter(|_| lifetime.is_none()), entry.filter(|_| lifetime.is_none()))
            })
            .transpose()?;
        let units: Vec<Unit> = lifetime.into_iter().chain(repair).filter_map(|c| unit_of(table, c)).collect();
        if let [a, b] = units[..]
            && a != b
        {
            return Err(Error::invalid(format!(
                "the lifetimes are headed in {}s and the repairs in {}s; put both in one unit",
                a.name(),
                b.name()
            )));
        }
        if let Some((given, headed)) = self.unit.zip(units.first().copied()).filter(|units| units.0 != units.1) {
            table.note(format!(
                "the heading says {}s, but the durations are taken as {}s, as --unit says; they are not converted",
                headed.name(),
                given.name()
            ));
        }
        Ok(History { unit: self.unit.or(units.first().copied()), ..History::new(lifetimes, repairs) })
    }
}

/// The columns of lifetimes and of repairs among `numeric`, where neither was named.
fn guess(table: &Table, numeric: &[usize]) -> Result<(Option<usize>, Option<usize>)> {
    let named = (obvious(table, numeric, LIFETIME, true), obvious(table, numeric, REPAIR, true));
    match (named, numeric) {
        ((Some(up), Some(down)), _) if up != down => Ok(named),
        ((Some(_), None) | (None, Some(_)), [_]) => Ok(named),
        (_, &[only]) if table.kinds.contains(&Kind::Timestamp) => Err(Error::invalid(format!(
            "beside dates, {} could be lifetimes or the lengths of outages; name it with --lifetime, or with --repair and the dates with --start",
            table.label(only)
        ))),
        (_, &[only]) => Ok((Some(only), None)),
        (_, []) if table.kinds.contains(&Kind::Timestamp) => Err(Error::invalid(
            "the table has one column of dates and no durations; a log needs a start and an end, each with its date",
        )),
        _ => Ok((Some(table.only_numeric_column("--lifetime or --repair")?), None)),
    }
}

fn sample(table: &Table, column: usize, flag: Option<(usize, bool)>, entry: Option<usize>) -> Result<Sample> {
    let name = simplified(table.heading(column));
    if name == "ft" || name.contains("cumul") {
        table.note(format!("{} is read as durations, not as their running total", table.label(column)));
    }
    let (entries, mut sample) = (entry.map(|column| table.numbers(column)).transpose()?, Sample::default());
    if let Some((column, entries)) = entry.zip(entries.as_ref()) {
        let blank: Vec<usize> = table.rows.iter().zip(entries).filter(|c| c.1.is_none()).map(|c| c.0.line).collect();
        if !blank.is_empty() {
            table.note(format!("{} has no value on {}, taken as 0", table.label(column), lines(&blank)));
        }
    }
    for (k, (row, time)) in table.rows.iter().zip(table.durations(column)?).enumerate() {
        let Some(time) = time else { continue };
        let read_flag = |(column, ended_if_true): (usize, bool)| {
            let text = if let Cell::Number(x) = row.cell(column) {
                x.to_string()
            } else {
                shorten(row.cell(column).text(), 30)
            };
            ended(row.cell(column), ended_if_true).ok_or_else(|| {
                table.fault(row, column, format_args!("`{text}` is not 1 or 0, true or false, or yes or no"))
            })
        };
        let entry = entries.as_ref().and_then(|entries| entries[k]).unwrap_or(0.0);
        sample.push(time, flag.map_or(Ok(true), read_flag)?, entry).map_err(|error| error.at_line(row.line))?;
    }
    Ok(sample)
}

/// Notes the columns that were not read, though they look as if they change what the durations mean.
fn note_unused(table: &Table, used: &[usize]) {
    for column in (0..table.kinds.len()).filter(|column| !used.contains(column)) {
        let name = simplified(table.heading(column));
        let flags = || table.rows.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_missing());
        let is_named = FAILED.contains(&name.as_str()) || name.starts_with("cens");
        if is_named || (flags().next().is_some() && flags().all(|cell| ended(cell, true).is_some())) {
            table.note(format!(
                "{} is not used; if it marks censoring, name it with --failed or --censored",
                table.label(column)
            ));
        } else if COUNT.contains(&name.as_str()) {
            table.note(format!("{} is not used: each row counts as one duration", table.label(column)));
        }
    }
}
