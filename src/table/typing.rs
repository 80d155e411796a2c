//! What kind of value a cell holds.

use super::cell::{Cell, Kind, Row};
use super::unit::Unit;
use super::{duration, number, timestamp};

impl Cell {
    /// Its value in seconds, if it is a duration with its units.
    pub fn seconds(&self) -> Option<f64> {
        if let Self::Seconds(seconds) = self { Some(*seconds) } else { duration::seconds(self.text()) }
    }

    pub(super) fn kind(&self) -> Option<Kind> {
        Some(match self {
            Self::Number(_) => Kind::Number,
            Self::Seconds(_) => Kind::Duration,
            _ if self.has_no_value() => return None,
            _ if number::spelling(self.text()).is_some() => Kind::Number,
            _ if timestamp::is_one(self.text()) => Kind::Timestamp,
            _ if duration::seconds(self.text()).is_some() => Kind::Duration,
            _ => Kind::Text,
        })
    }

    /// Whether it is a number, a date or a duration.
    pub(super) fn is_value(&self) -> bool {
        self.kind().is_some_and(|kind| kind != Kind::Text)
    }
}

impl Row {
    /// Whether it holds nothing but units.
    pub(super) fn is_units(&self) -> bool {
        let is_unit = |cell: &Cell| cell.text().starts_with(['(', '[']) || Unit::find(cell.text()).is_some();
        self.cells.iter().all(|cell| cell.is_missing() || is_unit(cell))
    }

    pub(super) fn has_value(&self) -> bool {
        self.cells.iter().any(Cell::is_value)
    }
}
