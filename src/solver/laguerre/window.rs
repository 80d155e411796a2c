//! A window of time with its series, and the things that can be solved in one.

use super::signals::Frame;
use crate::error::Result;
use crate::limits;
use crate::transform::Basis;
use crate::transform::filter::{MIDDLE, frequency};

/// The tilt of an ordinary window. Less lets the curve's future leak into the series; more magnifies rounding at the
/// window's end, by exp(tilt).
pub(crate) const ORDINARY_TILT: f64 = 2.0;
/// The length that reaches rounding level for a smooth curve over a factor of 10 in time. It is empirical.
pub(crate) const ORDINARY_TERMS: usize = 288;
/// For narrower windows: the ratio of their ends, and the length that is then enough. These are empirical too.
const SHORTER_SERIES: [(f64, usize); 3] = [(1.6, 128), (3.0, 160), (5.5, 224)];
/// The vector kernels take lengths that are multiples of this.
const TERMS_STEP: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub end: f64,
    pub terms: usize,
    pub tilt: f64,
}

impl Window {
    pub fn basis(&self) -> Basis {
        Basis::tilted(self.end, self.terms, self.tilt)
    }

    /// About the highest angular frequency that passes the filter at time t.
    pub fn resolution(&self, t: f64) -> f64 {
        self.terms as f64 * resolution_per_term(self.end, t)
    }

    /// Whether the series of `problem` stay within the limits on length and memory.
    pub fn can_hold(&self, problem: &dyn Solvable) -> bool {
        self.terms <= limits::TERMS && self.terms * problem.width() <= limits::COEFFICIENTS
    }
}

/// The resolution at time t of a window that ends at `end`, over its length. The filter passes about the first half of
/// the terms, so this is the local frequency of Laguerre function N / 2.
pub(super) fn resolution_per_term(end: f64, t: f64) -> f64 {
    Basis::SCALE_PER_TERM / end * frequency(MIDDLE, Basis::SCALE_PER_TERM * t / end)
}

/// The least length from `terms` that the kernels take. An absurd one is cut to what still overflows nothing.
pub(super) fn round_up(terms: f64) -> usize {
    (terms.min(1e9) as usize).next_multiple_of(TERMS_STEP)
}

/// The length that usually reaches rounding level over a window whose ends have this ratio.
pub(super) fn usual_terms(ratio: f64) -> usize {
    SHORTER_SERIES.iter().find(|shorter| ratio <= shorter.0).map_or(ORDINARY_TERMS, |shorter| shorter.1)
}

/// The series of every output in one frame.
#[derive(Default)]
pub(crate) struct Solved {
    pub outputs: Vec<Vec<f64>>,
    /// For each output that is the rest of an expansion in delays, the damped size of what was subtracted to get it.
    pub cancelled: Vec<f64>,
    /// For each output of a process with marks, the damped size of the error from its nodes.
    pub from_nodes: Vec<f64>,
    /// The relative error of the laws' coefficients.
    pub quadrature_error: f64,
    /// The share of probability that the factors gain or lose in one step.
    pub defect: f64,
    /// The relative mismatch of the moment check.
    pub moment_error: f64,
}

/// Something whose outputs can be expanded in any frame.
pub(crate) trait Solvable: Sync {
    fn solve(&self, frame: Frame) -> Result<Solved>;

    /// Several windows, if they cost less together than one by one.
    fn solve_together(&self, _bases: &[Basis]) -> Result<Option<Vec<Solved>>> {
        Ok(None)
    }

    /// The cost of a solve.
    fn cost(&self, basis: &Basis) -> f64;

    /// The numbers held in memory for each term.
    fn width(&self) -> usize;
}
