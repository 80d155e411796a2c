//! The one reader of tables: CSV, TSV, plain columns and workbooks, as people save them.
//!
//! It never guesses in silence. What it skips goes into notes, and what is ambiguous is an error that names the
//! option that settles it.

mod cell;
mod clock;
mod columns;
mod delimited;
mod duration;
mod frame;
mod layout;
mod names;
mod number;
mod read;
pub(crate) mod text;
mod time_of_day;
mod timestamp;
pub(crate) mod unit;
mod workbook;

pub(crate) use cell::{Cell, Kind, Row, lines, simplified};
pub(crate) use clock::Clock;
pub(crate) use columns::Table;
pub use layout::{DateOrder, Decimal, Layout};
pub(crate) use time_of_day::TimeStyle;
pub(crate) use timestamp::is_compact_date;
