//! Reliability block diagrams.

mod builder;
mod checks;
mod component;
mod measures;
mod slips;

pub use builder::{Blocks, Structure};
pub use component::Component;
