//! Reads histories from tables.
//!
//! | File | Job |
//! | --- | --- |
//! | `options`, `filter` | What the caller says, and the rows that it keeps. |
//! | `columns` | Which kind of data the table holds. |
//! | `durations`, `sfrat`, `incidents`, `changes` | One kind each. |
//! | `headings`, `flags`, `units`, `times` | What headings and cells mean. |
//! | `unused` | The columns that are left. |

mod changes;
mod columns;
mod durations;
mod filter;
mod flags;
mod headings;
mod incidents;
mod options;
mod sfrat;
mod times;
mod units;
mod unused;

pub use options::Columns;
