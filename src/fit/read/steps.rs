//! Takes a table through the steps of reading it.

use super::filter::Filter;
use super::roles::{Reading, Roles};
use super::{Columns, Records, changes, durations, lives, sense, spans, tallies, unused};
use super::{events, exposure, rising};
use crate::error::Result;
use crate::fit::History;
use crate::table::{Layout, Table};
use std::path::Path;

impl History {
    /// Reads a table of durations, of failures or their counts, of outages or of changes of state. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>, columns: &Columns) -> Result<Self> {
        columns.read(|layout| Table::read(path.as_ref(), layout), &mut Records::unwanted())
    }
}

impl Records {
    /// The rows of a table, as [`History::read`] understands them.
    pub fn read(path: impl AsRef<Path>, columns: &Columns) -> Result<Self> {
        let mut records = Self::wanted();
        columns.read(|layout| Table::read(path.as_ref(), layout), &mut records).map(|_| records)
    }
}

impl Columns {
    /// The history in the table that `open` gives.
    pub(crate) fn read(&self, open: impl FnOnce(&Layout) -> Result<Table>, records: &mut Records) -> Result<History> {
        let mut layout = self.layout.clone();
        for (_, name) in self.names() {
            layout.expect_columns(name.as_deref().and_then(|name| name.split('=').next()));
        }
        let mut table = open(&layout)?;
        let mut history = self.interpret(&mut table, records).map_err(|error| error.in_file(table.name()))?;
        history.notes.splice(0..0, table.notes());
        history.warnings = table.warnings();
        (records.unit, records.notes, records.warnings) =
            (history.unit, history.notes.clone(), history.warnings.clone());
        Ok(history)
    }

    fn interpret(&self, table: &mut Table, records: &mut Records) -> Result<History> {
        let filter = Filter::new(table, &self.filters)?;
        let roles = Roles::assign(table, self, &filter)?;
        filter.apply(table, self)?;
        sense::refuse_contradictions(table, &roles)?;
        rising::refuse_ages(table, &roles, self)?;
        let history = match &roles.reading {
            Reading::Durations(own) => durations::read(table, own, self, records),
            Reading::Lives(own) => lives::read(table, own, self, records),
            Reading::Spans(own) => spans::read(table, own, roles.asset, self, records),
            Reading::Changes(own) => changes::read(table, own, &roles, self, records),
            Reading::Failures(moment) => events::read_dates(table, *moment, roles.asset, self, records),
            Reading::Ages(own) => events::read_ages(table, own, roles.asset, self, records),
            Reading::Exposure(own) => exposure::read(table, own, self, records),
            Reading::Intervals(own) => tallies::read_intervals(table, own, self, records),
            Reading::Counts(own) => tallies::read_counts(table, own, self, records),
        }?;
        sense::doubt(table, &roles, self, &history);
        unused::note(table, &roles);
        Ok(history)
    }
}
