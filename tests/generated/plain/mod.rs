//! A plain simulator, written from the manual. It reads the drawn description, and uses nothing of the crate.

mod blocks;
pub mod history;
pub mod measures;
mod parts;
mod sample;
mod states;
pub mod tally;
