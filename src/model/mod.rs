//! The four model families and their measures.
//!
//! A family builds machines, and writes each of its measures as a formula in their quantities.

mod answer;
mod blocks;
mod by_level;
mod condition;
mod family;
mod handle;
mod measure;
pub(crate) mod states;
pub(crate) mod sumita_shanthikumar;
pub(crate) mod tokuno_yamada;

pub(crate) use answer::Answer;
pub(crate) use blocks::Sketch;
pub use blocks::{Blocks, Component, Structure};
pub use by_level::ByLevel;
pub use condition::{Condition, Mode};
pub(crate) use family::{Family, Measures};
pub use handle::Model;
pub(crate) use handle::RoughLaw;
pub use measure::Measure;
#[cfg(feature = "output")]
pub(crate) use states::StateSpace;
pub use states::{States, Transition};
pub use sumita_shanthikumar::SumitaShanthikumar;
pub use tokuno_yamada::TokunoYamada;
