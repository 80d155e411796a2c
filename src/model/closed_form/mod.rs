//! Partial fractions in extended precision, for the formulas that the families publish.

mod engine;
mod fractions;
mod ladder;
mod two_states;
mod wide;

pub(super) use engine::ClosedForm;
pub(super) use ladder::{Ladder, Published, Rung, SecondMode, no_formula, rate};
pub(super) use two_states::TwoStates;
pub(super) use wide::{Polynomial, Wide};
