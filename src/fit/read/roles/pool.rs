//! The columns that have no role yet.

use crate::error::{Error, Result};
use crate::fit::read::Columns;
use crate::fit::read::filter::Filter;
use crate::fit::read::headings::obvious;
use crate::table::{Contents, Kind, Table};

/// A column that the caller has named, by its flag, and with the value in `COLUMN=VALUE`.
struct Named<'a> {
    flag: &'static str,
    column: usize,
    value: Option<&'a str>,
}

pub(super) struct Pool<'a> {
    pub table: &'a Table,
    pub options: &'a Columns,
    pub filter: &'a Filter<'a>,
    pub contents: Vec<Contents>,
    named: Vec<Named<'a>>,
    free: Vec<usize>,
    /// What was found unaided, for a note.
    found: Vec<String>,
}

impl<'a> Named<'a> {
    fn new(table: &Table, flag: &'static str, name: &'a str) -> Result<Self> {
        let is_heading = table.columns().any(|column| table.heading(column).eq_ignore_ascii_case(name));
        let takes_value = ["--failed", "--censored"].contains(&flag) && !is_heading;
        let (name, value) = match name.split_once('=').filter(|_| takes_value) {
            Some((name, _)) if name.ends_with(['!', '<', '>']) => {
                return Err(Error::invalid(format!("{flag} takes COL or COL=VALUE")));
            }
            Some((name, value)) => (name, Some(value.trim().trim_matches(['"', '\'']))),
            None => (name, None),
        };
        Ok(Self { flag, column: table.column(name)?, value })
    }
}

impl<'a> Pool<'a> {
    pub fn new(table: &'a Table, options: &'a Columns, filter: &'a Filter<'a>) -> Result<Self> {
        let names = options.names().into_iter().filter_map(|(flag, name)| Some((flag, name.as_deref()?)));
        let ignored = options.ignored.iter().map(|name| ("--ignore", name.as_str()));
        let named =
            names.chain(ignored).map(|(flag, name)| Named::new(table, flag, name)).collect::<Result<Vec<_>>>()?;
        let is_taken = |column: usize, by: &[Named]| by.iter().any(|named| named.column == column);
        if let Some(k) = (0..named.len()).find(|&k| is_taken(named[k].column, &named[..k])) {
            return Err(Error::invalid(format!("{} is named for two purposes", table.label(named[k].column))));
        }
        let free = table.columns().filter(|&column| !is_taken(column, &named)).collect();
        let contents = table.columns().map(|column| table.contents(column)).collect();
        Ok(Self { table, options, filter, contents, named, free, found: Vec::new() })
    }

    pub fn named(&self, flag: &str) -> Option<usize> {
        self.named.iter().find(|named| named.flag == flag).map(|named| named.column)
    }

    pub fn value_of(&self, flag: &str) -> Option<&'a str> {
        self.named.iter().find(|named| named.flag == flag)?.value
    }

    /// The free columns that pass a test.
    pub fn those(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        self.free.iter().copied().filter(|&column| test(column)).collect()
    }

    pub fn of_kind(&self, kind: Kind) -> Vec<usize> {
        self.those(|column| self.table.kinds[column] == kind)
    }

    /// The one free column with such a heading. One of row numbers may be headed `entry` or `failure`, and is passed over.
    pub fn headed(&self, names: &[&str]) -> Option<usize> {
        obvious(self.table, &self.those(|column| column > 0 || !self.table.is_running(0)), names, false)
    }

    /// The free columns whose purpose is not known: no filter looks at them, and they are no row numbers or the like.
    pub fn unexplained(&self) -> Vec<usize> {
        let is_blank = |column: usize| self.table.cells(column).next().is_none();
        self.those(|c| self.contents[c] != Contents::Names && !self.filter.looks_at(c) && !is_blank(c))
    }

    /// Gives a column its role in silence.
    pub fn claim(&mut self, column: usize) {
        self.free.retain(|&free| free != column);
    }

    /// Gives a column the role that a note calls `what`.
    pub fn take(&mut self, column: Option<usize>, what: &str) -> Option<usize> {
        let unnamed = column.filter(|column| self.free.contains(column));
        self.found.extend(unnamed.map(|column| format!("{what} from {}", self.table.label(column))));
        column.inspect(|&column| self.claim(column))
    }

    /// The column that `flag` names, or else the one with such a heading.
    pub fn find(&mut self, flag: &str, names: &[&str], what: &str) -> Option<usize> {
        self.take(self.named(flag).or_else(|| self.headed(names)), what)
    }

    /// Notes what was found, and gives the columns that are left.
    pub fn finish(self) -> Vec<usize> {
        if !self.found.is_empty() {
            self.table.note(format!("read {}", self.found.join(", ")));
        }
        self.free
    }
}
