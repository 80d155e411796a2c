//! The one reader of tables: CSV, TSV, plain columns and workbooks, as people save them.
//!
//! It never guesses in silence. What it skips goes into notes, and what is ambiguous is an error that names the
//! option that settles it.

mod cell;
mod columns;
mod delimited;
mod frame;
mod layout;
mod number;
mod read;
pub(crate) mod text;
mod timestamp;
pub(crate) mod unit;
mod workbook;

pub(crate) use cell::{Cell, Kind, Row, lines, simplified};
pub(crate) use columns::Table;
pub use layout::{DateOrder, Decimal, Layout};
pub(crate) use timestamp::{Clock, is_compact_date, is_time_of_day};
