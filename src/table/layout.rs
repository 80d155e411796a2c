//! How a table is written, where the file leaves it open.

use crate::error::{Error, Result};

/// How to read a table, where the file leaves it open.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Layout {
    /// The character between columns. A space means any run of blanks.
    pub delimiter: Option<char>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The order of day and month in dates such as 03/04/2025.
    pub date_order: Option<DateOrder>,
    /// The zone of timestamps that have no offset: a name such as `Europe/Paris`, or an offset such as `+01:00`.
    pub time_zone: Option<String>,
    /// The sheet of a workbook, by name or by position from 1.
    pub sheet: Option<String>,
    /// Whether the reader is known to want more than one column, which settles what `4,1` is.
    pub(crate) has_columns: bool,
}

impl Layout {
    /// Takes a column that is asked for by a position past the first as a sign that there are several.
    pub(crate) fn expect_columns(&mut self, column: Option<&str>) {
        self.has_columns |=
            column.and_then(|column| column.trim().parse::<usize>().ok()).is_some_and(|position| position > 1);
    }
}

/// The mark between the whole and the fractional part of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

impl std::str::FromStr for Decimal {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_lowercase().as_str() {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(crate::error::unknown("decimal mark", name, ["point", "comma"])),
        }
    }
}

/// The order of the numbers in a date that does not begin with a year of four digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// 03/04/2025 is in April.
    DayFirst,
    /// 03/04/2025 is in March.
    MonthFirst,
    /// 25/03/04 is in March 2025.
    YearFirst,
}

impl std::str::FromStr for DateOrder {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_lowercase().as_str() {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            "ymd" => Ok(Self::YearFirst),
            _ => Err(crate::error::unknown("date order", name, ["dmy", "mdy", "ymd"])),
        }
    }
}
