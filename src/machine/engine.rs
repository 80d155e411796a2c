//! What the evaluator and the families solve with.

use super::Solver;

/// A [`Solver`] that hands each machine to the solver that suits it.
pub(crate) trait Engine: Solver {
    /// Whether asking again with a tighter target can give a better value.
    fn refines(&self) -> bool;

    /// Whether its values are the means of random runs.
    fn simulates(&self) -> bool;

    /// Whether a measure that is a plain function of the laws may be taken from them. A method that serves as a
    /// second opinion on those functions says no.
    fn trusts_laws(&self) -> bool;
}
