//! Finds what a table's columns mean, and reads them as a history.

use super::{History, Layout, Sample, Unit, incidents};
use crate::error::{Error, Result, shorten};
use crate::input::table::{Cell, Kind, Table, simplified};
use crate::limits;
use std::path::Path;

/// Which columns to read, each by name in any letter case or by position from 1. Obvious ones need not be named.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Columns {
    /// Times to failure.
    pub lifetime: Option<String>,
    /// Times to repair.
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

const START: &[&str] = &["start", "started", "starts", "begin", "began", "from", "opened", "down", "failed", "created"];
const END: &[&str] =
    &["end", "ended", "ends", "finish", "finished", "to", "until", "closed", "resolved", "restored", "recovered", "up"];
const LIFETIME: &[&str] =
    &["lifetime", "lifetimes", "life", "uptime", "up", "ttf", "tbf", "timetofailure", "timebetweenfailures"];
const REPAIR: &[&str] =
    &["repair", "repairs", "repairtime", "downtime", "down", "ttr", "outage", "restoration", "timetorepair"];
const FAILED: &[&str] = &["failed", "event", "status", "failure", "observed"];
const CENSORED: &[&str] = &["censored", "suspended"];
const ENTRY: &[&str] = &["entry", "entryage", "entrytime"];

/// The words of a heading, as in `downtime_start` or `StartedAt`.
fn words(heading: &str) -> Vec<String> {
    let mut after_lower = false;
    let spaced = heading.chars().flat_map(|c| {
        let breaks = std::mem::replace(&mut after_lower, c.is_lowercase()) && c.is_uppercase();
        breaks.then_some(' ').into_iter().chain(c.to_lowercase())
    });
    spaced
        .collect::<String>()
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// The one column among `columns` whose heading is one of `names`, or failing that has one as a word.
fn obvious(table: &Table, columns: &[usize], names: &[&str], by_word: bool) -> Option<usize> {
    let only =
        |test: &dyn Fn(&str) -> bool| match columns.iter().filter(|&&c| test(table.heading(c))).collect::<Vec<_>>()[..]
        {
            [&column] => Some(column),
            _ => None,
        };
    only(&|heading| names.contains(&simplified(heading).as_str()))
        .or_else(|| only(&|heading| by_word && words(heading).iter().any(|word| names.contains(&word.as_str()))))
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
        let names_durations =
            lifetime.or(repair).is_some() || self.failed.is_some() || self.censored.is_some() || self.entry.is_some();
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
                    return incidents::read(table, [from, to], self.unit);
                }
                _ if start.or(end).is_some() || by_word => {
                    return Err(Error::invalid("name the two columns of an outage with --start and --end"));
                }
                _ => {}
            }
            if let Some(lifetimes) = sfrat(table)? {
                return Ok(History { unit: self.unit, ..History::new(Some(lifetimes), None) });
            }
        }
        self.durations(table, lifetime, repair)
    }

    fn durations(&self, table: &Table, mut lifetime: Option<usize>, mut repair: Option<usize>) -> Result<History> {
        let free: Vec<usize> = (0..table.kinds.len()).filter(|&c| Some(c) != lifetime && Some(c) != repair).collect();
        let mut found = Vec::new();
        let mut find = |name: &Option<String>, names: &[&str], what: &str| match name {
            Some(name) => table.column(name).map(Some),
            None => Ok(obvious(table, &free, names, false)
                .inspect(|&column| found.push(format!("{what} from {}", table.label(column))))),
        };
        // A column called status may be about anything; it is only taken if it reads as a flag.
        let is_flag = |name: &&str| {
            *name != "status" && *name != "event"
                || table.column(name).is_ok_and(|c| ended(table.rows[0].cell(c), true).is_some())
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
            let numeric: Vec<usize> = table
                .numeric_columns()
                .into_iter()
                .filter(|&c| Some(c) != entry && Some(c) != flag.map(|flag| flag.0))
                .collect();
            (lifetime, repair) = (obvious(table, &numeric, LIFETIME, true), obvious(table, &numeric, REPAIR, true));
            if lifetime.or(repair).is_none()
                || lifetime == repair
                || (numeric.len() > 1 && lifetime.and(repair).is_none())
            {
                (lifetime, repair) = (
                    Some(if let [only] = numeric[..] {
                        only
                    } else {
                        table.only_numeric_column("--lifetime or --repair")?
                    }),
                    None,
                );
            }
            found.extend(
                [(lifetime, "lifetimes"), (repair, "repairs")]
                    .iter()
                    .filter_map(|(column, what)| Some(format!("{what} from {}", table.label((*column)?)))),
            );
        }
        if !found.is_empty() {
            table.note(format!("read {}", found.join(", ")));
        }
        // Censoring and entry belong to the lifetimes, or to the repairs if there are only those.
        let lifetimes = lifetime.map(|column| sample(table, column, flag, entry)).transpose()?;
        let repairs = repair
            .map(|column| {
                sample(table, column, flag.filter(|_| lifetime.is_none()), entry.filter(|_| lifetime.is_none()))
            })
            .transpose()?;
        let unit_of = |column: usize| {
            words(table.heading(column))
                .iter()
                .rev()
                .find_map(|word| Unit::find(word).filter(|_| word.len() > 1 || word == "h"))
        };
        let units: Vec<Unit> = lifetime.into_iter().chain(repair).filter_map(unit_of).collect();
        if let [a, b] = units[..]
            && a != b
        {
            return Err(Error::invalid(format!(
                "the lifetimes are headed in {}s and the repairs in {}s; put both in one unit",
                a.name(),
                b.name()
            )));
        }
        Ok(History { unit: self.unit.or(units.first().copied()), ..History::new(lifetimes, repairs) })
    }
}

fn sample(table: &Table, column: usize, flag: Option<(usize, bool)>, entry: Option<usize>) -> Result<Sample> {
    let (entries, mut sample) = (entry.map(|column| table.numbers(column)).transpose()?, Sample::default());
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

/// The times between failures, if the headings are SFRAT's: IF or FT, or counts FC or CFC by intervals that end at T.
fn sfrat(table: &Table) -> Result<Option<Sample>> {
    let find = |name: &str| (0..table.kinds.len()).find(|&c| table.heading(c).eq_ignore_ascii_case(name));
    // The steps of a running total.
    let steps = |column: usize| -> Result<Vec<f64>> {
        let mut before = 0.0;
        let step =
            |(row, total): (_, Option<f64>)| match total.map(|total| total - std::mem::replace(&mut before, total)) {
                Some(step) if step >= 0.0 => Ok(step),
                Some(_) => Err(table.fault(row, column, "a running total falls here, so its step is negative")),
                None => Err(table.fault(row, column, "a value is missing")),
            };
        table.rows.iter().zip(table.numbers(column)?).map(step).collect()
    };
    let intervals = match (find("IF"), find("FT"), find("T"), find("FC"), find("CFC")) {
        (Some(column), ..) => table.durations(column)?.into_iter().flatten().collect(),
        (_, Some(column), ..) => steps(column)?,
        (_, _, Some(ends), each, total) if each.or(total).is_some() => {
            let column = each.or(total).unwrap_or(0);
            let counts: Vec<f64> = if each.is_some() {
                table.durations(column)?.iter().map(|count| count.unwrap_or(0.0)).collect()
            } else {
                steps(column)?
            };
            if let Some((row, _)) = table.rows.iter().zip(&counts).find(|count| count.1.fract() != 0.0) {
                return Err(table.fault(row, column, "a count of failures must be a whole number"));
            }
            limits::check("failures", counts.iter().sum::<f64>().min(1e15) as usize, limits::VALUES)?;
            let (mut intervals, mut since) = (Vec::new(), 0.0);
            for (length, count) in steps(ends)?.into_iter().zip(counts) {
                intervals.extend(
                    (0..count as usize).map(|j| if j == 0 { since + 0.5 * length / count } else { length / count }),
                );
                since = if count > 0.0 { 0.5 * length / count } else { since + length };
            }
            table.note("placed an interval's c failures at (j - 0.5)/c of it, and left out the time after the last failure, as SFRAT does".to_owned());
            intervals
        }
        _ => return Ok(None),
    };
    table.note(format!("read {} times between failures, by SFRAT's headings", intervals.len()));
    Sample::complete(&intervals).map(Some)
}
