//! Reliability block diagrams of independent components.

mod builder;
mod component;
mod costs;
mod curves;
mod decision;
mod diagram;
mod first_failure;
mod importance;
mod lumping;
mod measures;
mod parts;
mod product;
mod proof_tests;
mod settled_tests;
mod slips;
mod steady;
mod unit;
mod vote;

pub use builder::{Blocks, Structure};
pub use component::Component;
