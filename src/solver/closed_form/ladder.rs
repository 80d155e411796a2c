//! Transforms as ratios of polynomials, level by level: the form in which they are published.

use super::wide::{Polynomial, Wide};
use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::machine::{Branch, Machine};

/// A set of published formulas.
pub(crate) trait Published: Sync {
    /// The rungs of a machine, in `bits` of precision. It is an error if the formulas are not about this machine.
    fn ladder(&self, machine: &Machine, starts: &[Branch], bits: usize) -> Result<Ladder>;
}

pub(crate) struct Ladder {
    pub rungs: Vec<Rung>,
    /// Whether the rungs are levels of growth, within each of which a wait ends at the same rate in every mode.
    pub is_growth: bool,
}

/// One level, entered in its working state. Every transform is a numerator over the one `denominator`.
pub(crate) struct Rung {
    pub denominator: Polynomial,
    /// Of the time to reach the next level.
    pub passage: Polynomial,
    /// Of the probability of each state; the first is that of being up.
    pub states: Vec<(usize, Polynomial)>,
    /// A second mode of being up, which takes `rate / (s - pole)` of that probability (7.24).
    pub mode: Option<SecondMode>,
}

pub(crate) struct SecondMode {
    pub state: usize,
    pub rate: Wide,
    pub pole: Wide,
}

pub(crate) fn no_formula(why: &str) -> Error {
    Error::unsupported(format!("no closed form is published {why}"))
}

pub(crate) fn rate(law: &Law) -> Result<f64> {
    law.rate().ok_or_else(|| no_formula("for laws that are not exponential"))
}
