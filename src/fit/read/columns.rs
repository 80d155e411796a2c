//! Finds which kind of data a table holds.

use super::headings::{END, START, obvious};
use super::incidents::{self, End};
use super::unused::{Reading, note_unused};
use super::{Columns, changes, durations, filter, sfrat};
use crate::error::{Error, Result};
use crate::fit::History;
use crate::table::{Kind, Layout, Table};
use std::path::Path;

/// The words of [`START`] and [`END`] that are as clear above numbers as above dates.
const CLEAR_WORDS: usize = 5;

impl History {
    /// Reads a table of durations, of failure counts, of outages or of changes of state. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>, columns: &Columns) -> Result<Self> {
        Self::read_with(columns, |layout| Table::read(path.as_ref(), layout))
    }

    /// The same for the table that `open` gives.
    pub(crate) fn read_with(columns: &Columns, open: impl FnOnce(&Layout) -> Result<Table>) -> Result<Self> {
        let mut layout = columns.layout.clone();
        let Columns { lifetime, repair, failed, censored, entry, start, end, count, lower, upper, asset, .. } = columns;
        for column in [lifetime, repair, failed, censored, entry, start, end, count, lower, upper, asset] {
            layout.expect_columns(column.as_deref());
        }
        let mut table = open(&layout)?;
        let history = filter::keep(&mut table, &columns.filters).and_then(|()| columns.interpret(&table));
        let mut history = history.map_err(|error| error.in_file(table.name()))?;
        history.notes.splice(0..0, table.notes());
        Ok(history)
    }
}

impl Columns {
    fn interpret(&self, table: &Table) -> Result<History> {
        if let Some(history) = self.log(table)? {
            note_unused(table, Reading::Log);
            return Ok(history);
        }
        let for_logs = [("--from", self.from.is_some()), ("--to", self.to.is_some()), ("--no-merge", self.no_merge)];
        if let Some((option, _)) = for_logs.iter().find(|option| option.1) {
            return Err(Error::invalid(format!("{option} is for a log with times, and this table holds durations")));
        }
        let by_failure = if self.names_lifetimes() || self.repair.is_some() { None } else { sfrat::read(table, self)? };
        let history = by_failure.map_or_else(|| durations::read(table, self), Ok)?;
        note_unused(table, Reading::Durations);
        Ok(history)
    }

    fn names_lifetimes(&self) -> bool {
        let Self { lifetime, failed, censored, entry, count, lower, upper, .. } = self;
        [lifetime, failed, censored, entry, count, lower, upper].iter().any(|name| name.is_some())
    }

    /// The table as a log, if it is one.
    fn log(&self, table: &Table) -> Result<Option<History>> {
        let (repair, start, end) = (table.named(&self.repair)?, table.named(&self.start)?, table.named(&self.end)?);
        if let (Some(start), Some(length), None, false) = (start, repair, end, self.names_lifetimes()) {
            return incidents::read(table, self, start, End::After(length)).map(Some);
        }
        if self.names_lifetimes() || repair.is_some() {
            return match start.or(end) {
                Some(_) => Err(Error::invalid(
                    "a table is read either as durations or as outages with --start and --end, not as both",
                )),
                None => Ok(None),
            };
        }
        let dated: Vec<usize> = (0..table.kinds.len()).filter(|&c| table.kinds[c] == Kind::Timestamp).collect();
        if end.is_none()
            && (dated.len() < 2 || start.is_some())
            && let Some(history) = changes::read(table, self, start.or(dated.first().copied()))?
        {
            return Ok(Some(history));
        }
        let has_dates = dated.len() >= 2;
        let candidates = if has_dates { dated } else { table.numeric_columns() };
        let [from, to] = [START, END].map(|names| {
            // Numbers beside one column of dates are times of day, which only a whole heading says otherwise of.
            let by_word = has_dates || !table.kinds.contains(&Kind::Timestamp);
            obvious(table, &candidates, if has_dates { names } else { &names[..CLEAR_WORDS] }, by_word)
        });
        let pair = if has_dates && candidates.len() == 2 { &candidates[..] } else { &[] };
        let other = |taken: Option<usize>| pair.iter().copied().find(|&c| Some(c) != taken);
        let from = start.or(from).or_else(|| other(end.or(to)));
        match (from, end.or(to).or_else(|| other(from))) {
            (Some(from), Some(to)) if from != to => {
                if start.and(end).is_none() {
                    table.note(format!("read outages from {} to {}", table.label(from), table.label(to)));
                }
                incidents::read(table, self, from, End::At(to)).map(Some)
            }
            _ if start.or(end).is_some() || has_dates => {
                Err(Error::invalid("name the two columns of an outage with --start and --end"))
            }
            _ => Ok(None),
        }
    }
}
