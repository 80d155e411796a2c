//! Reliability block diagrams.

mod builder;
mod checks;
mod component;
mod groups;
mod measures;
mod sketch;
mod slips;

pub use builder::{Blocks, Structure};
pub use component::Component;
pub(crate) use sketch::Sketch;
