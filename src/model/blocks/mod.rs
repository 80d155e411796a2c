//! Reliability block diagrams of independent components.

mod builder;
mod decision;
mod diagram;
mod measures;
mod product;

pub use builder::{Blocks, Structure};
