//! Partial fractions in extended precision, for the formulas that the families publish.

mod engine;
mod fractions;
mod ladder;
mod two_states;
mod wide;

pub(crate) use engine::ClosedForm;
pub(crate) use ladder::{Ladder, Published, Rung, SecondMode, no_formula, rate};
pub(crate) use two_states::TwoStates;
pub(crate) use wide::{Polynomial, Wide};
