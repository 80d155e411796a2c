//! The one reader of tables: CSV, TSV, plain columns and workbooks, as people save them.
//!
//! It never guesses in silence. What it skips goes into notes, and what is ambiguous is an error that names the
//! option that settles it.
//!
//! | File | Job |
//! | --- | --- |
//! | `read`, `text`, `workbook`, `delimited` | From bytes to rows of cells. |
//! | `trial` | Which delimiter explains a text best. |
//! | `frame`, `footers` | Which rows are the header, and which the data. |
//! | `columns`, `contents` | The table, and what its columns hold. |
//! | The others | One kind of value each. |

mod cell;
mod clock;
mod columns;
mod contents;
mod delimited;
mod duration;
mod footers;
mod frame;
mod layout;
mod names;
mod number;
mod read;
pub(crate) mod text;
mod time_of_day;
mod timestamp;
mod trial;
mod typing;
pub(crate) mod unit;
mod workbook;
mod zones;

pub(crate) use cell::{Cell, Kind, Row, has_word, lines, simplified, words};
pub(crate) use clock::{Clock, Instant, Moment};
pub(crate) use columns::Table;
pub(crate) use contents::{Contents, LIFETIME, REPAIR};
pub use layout::{DateOrder, Decimal, Layout};
pub(crate) use time_of_day::TimeStyle;
pub(crate) use timestamp::is_compact_date;
