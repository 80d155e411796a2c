//! The rows of a table as they were understood.

use crate::fit::Unit;

/// One entry of a record.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Field {
    /// Nothing, as for the end of an outage that is still open.
    Blank,
    /// A duration, a count or a line number.
    Number(f64),
    /// A word, or a time. One that has a zone is given in UTC.
    Text(String),
}

impl From<f64> for Field {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<usize> for Field {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<&str> for Field {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl<T: Into<Field>> From<Option<T>> for Field {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Blank, Into::into)
    }
}

/// The rows of a table as they were understood, before any are merged or cut to a period.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Records {
    /// The names of the fields. The first is `line`.
    pub names: Vec<&'static str>,
    /// A field for each name.
    pub rows: Vec<Vec<Field>>,
    /// The unit of the durations, if it is known.
    pub unit: Option<Unit>,
    /// What was merged, skipped or assumed.
    pub notes: Vec<String>,
    /// Reasons to think that this is not what was meant.
    pub warnings: Vec<String>,
    is_wanted: bool,
}

impl Records {
    pub(crate) fn wanted() -> Self {
        Self { is_wanted: true, ..Self::default() }
    }

    /// It takes no time and no room.
    pub(crate) fn unwanted() -> Self {
        Self::default()
    }

    /// Adds the record of a line. All have the same names.
    pub(super) fn add<const N: usize>(&mut self, line: usize, fields: impl FnOnce() -> [(&'static str, Field); N]) {
        if self.is_wanted {
            let (names, row) = [("line", line.into())].into_iter().chain(fields()).unzip();
            self.names = names;
            self.rows.push(row);
        }
    }
}
