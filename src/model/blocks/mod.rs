//! Reliability block diagrams.

mod builder;
mod checks;
mod component;
mod groups;
mod measures;
mod sketch;
mod slips;
mod structure;

pub use builder::Blocks;
pub use component::Component;
pub(crate) use sketch::Sketch;
pub use structure::Structure;
