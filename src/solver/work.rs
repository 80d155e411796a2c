//! Counts of work: what was done, and what may still be.

use crate::estimate::{Estimate, Shortfall};
use crate::transform::Basis;

/// A mismatch past this is no rounding, and the check has failed. Each solver adds a smaller one to its own errors.
const FAILED_CHECK: f64 = 1e-9;
/// The checks are of damped means, in which a late value counts for about this much less than an early one.
const FAILED_CHECK_MARGIN: f64 = 400.0;

/// Counts of the work done by the Laguerre method. Unlike times, they are the same on every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// LU factorisations: one for each window tried.
    pub factorisations: usize,
    /// The sum of the lengths of those windows' series.
    pub terms: usize,
    /// The length of the longest series.
    pub longest_series: usize,
    /// The panels of the method of steps, which follows fixed times.
    pub panels: usize,
}

/// What a solve found out besides its values.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Report {
    pub work: Work,
    pub moment_error: f64,
}

impl Report {
    pub fn absorb(&mut self, other: Self) {
        self.work.factorisations += other.work.factorisations;
        self.work.panels += other.work.panels;
        self.work.terms += other.work.terms;
        self.work.longest_series = self.work.longest_series.max(other.work.longest_series);
        self.moment_error = self.moment_error.max(other.moment_error);
    }

    /// Records the outcome of a check.
    pub fn note_mismatch(&mut self, mismatch: f64) {
        self.moment_error = self.moment_error.max(if mismatch.is_nan() { f64::INFINITY } else { mismatch });
    }

    /// A value of the solve that this reports on. A check that has failed may be of any part of that solve, and of a
    /// mean that weighs this value little, so the value is then in doubt by far more than the mismatch.
    pub fn vouch_for(&self, estimate: Estimate) -> Estimate {
        if self.moment_error <= FAILED_CHECK {
            return estimate;
        }
        estimate.widened(FAILED_CHECK_MARGIN * self.moment_error * estimate.value.abs().max(1.0), Shortfall::Check)
    }

    /// Counts one window of a double transform, with the nodes on both of its axes as its terms.
    pub(super) fn note_nodes(&mut self, terms: usize) {
        self.absorb(Self {
            work: Work { factorisations: 1, terms, longest_series: terms, panels: 0 },
            moment_error: 0.0,
        });
    }

    pub(super) fn note(&mut self, basis: &Basis, moment_error: f64) {
        let work = Work { factorisations: 1, terms: basis.terms, longest_series: basis.terms, panels: 0 };
        self.absorb(Self { work, moment_error });
    }
}

/// The cost that may still be spent.
pub(crate) struct Budget {
    left: f64,
}

impl Budget {
    pub fn new(left: f64) -> Self {
        Self { left }
    }

    pub fn left(&self) -> f64 {
        self.left
    }

    /// Spends `cost` if that much is left, and says whether it was.
    #[must_use]
    pub fn try_spend(&mut self, cost: f64) -> bool {
        let is_affordable = cost <= self.left;
        if is_affordable {
            self.left -= cost;
        }
        is_affordable
    }

    /// Sets a share aside for one task.
    pub fn lend(&mut self, share: f64) -> Self {
        let lent = share * self.left;
        self.left -= lent;
        Self::new(lent)
    }

    /// Takes back what a task did not spend.
    pub fn take_back(&mut self, lent: Self) {
        self.left += lent.left;
    }
}
