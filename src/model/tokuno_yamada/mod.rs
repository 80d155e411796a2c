//! The Markovian software availability models of Tokuno (1999) and Tokuno and Yamada (2007), as one model with
//! optional sections and any laws.

mod builder;
mod closed_form;
mod family;
pub(crate) mod levels;
mod machine;
mod measures;
mod steady;

pub use builder::TokunoYamada;
