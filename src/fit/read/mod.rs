//! Reads histories from tables, in four steps.
//!
//! | Step | Where | What happens |
//! | --- | --- | --- |
//! | 1 | `roles` | Each column gets its role, from the whole table. Nothing else guesses. |
//! | 2 | `filter` | The rows that the caller wants are kept. |
//! | 3 | `durations`, `lives`, `spans`, `changes`, `events`, `exposure`, `tallies` | The rows become a history, and `records` lists them. |
//! | 4 | `sense`, `rising`, `unused` | The reading is held against the columns that are left, and against what is plausible. |
//!
//! `headings`, `censoring`, `states`, `units` and `times` say what headings and cells mean.

mod censoring;
mod changes;
mod durations;
mod events;
mod exposure;
mod filter;
mod headings;
mod lives;
mod options;
mod records;
mod rising;
mod roles;
mod sense;
mod spans;
mod states;
mod steps;
mod tallies;
mod times;
mod units;
mod unused;

pub use options::Columns;
pub use records::{Field, Records};
