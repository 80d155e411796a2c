//! Units of time.

use crate::error::{Error, Result, unknown};

/// A unit in which to count the time between timestamps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    name: &'static str,
    seconds: f64,
}

/// Each unit's name, its short forms, and its length. A year is 365.25 days.
const UNITS: [(&str, &[&str], f64); 8] = [
    ("millisecond", &["ms"], 1e-3),
    ("second", &["s", "sec", "secs"], 1.0),
    ("minute", &["min", "mins"], 60.0),
    ("hour", &["h", "hr", "hrs"], 3_600.0),
    ("day", &["d"], 86_400.0),
    ("week", &["wk", "wks"], 604_800.0),
    ("month", &["mo", "mos", "mth", "mths"], 2_629_800.0),
    ("year", &["y", "yr", "yrs"], 31_557_600.0),
];

impl Unit {
    /// The default for timestamps.
    pub const HOUR: Self = Self { name: "hour", seconds: 3_600.0 };

    pub(crate) const MINUTE: Self = Self { name: "minute", seconds: 60.0 };
    pub(crate) const DAY: Self = Self { name: "day", seconds: 86_400.0 };
    pub(crate) const WEEK: Self = Self { name: "week", seconds: 604_800.0 };
    pub(crate) const MONTH: Self = Self { name: "month", seconds: 2_629_800.0 };

    pub(crate) fn find(word: &str) -> Option<Self> {
        let word = word.trim().to_lowercase();
        let known = UNITS
            .iter()
            .find(|unit| unit.0 == word.strip_suffix('s').unwrap_or(&word) || unit.1.contains(&word.as_str()));
        known.map(|unit| Self { name: unit.0, seconds: unit.2 })
    }

    /// The name, in the singular.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The length in seconds.
    pub fn seconds(self) -> f64 {
        self.seconds
    }
}

impl std::str::FromStr for Unit {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        Self::find(word).ok_or_else(|| unknown("unit", word, UNITS.map(|unit| unit.0)))
    }
}
