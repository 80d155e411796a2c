//! Reads histories from tables.

mod columns;
mod headings;
mod incidents;
mod sfrat;

pub use columns::Columns;
