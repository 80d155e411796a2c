//! Sample means with 99.9% confidence intervals.

use crate::estimate::Estimate;

/// The normal quantile of 99.95%.
pub(super) const NORMAL_QUANTILE: f64 = 3.290_526_731_491_9;
/// -ln(0.0005): an outcome that has a chance of this over n may well be missing from n runs.
const UNSEEN: f64 = 7.601;
/// The share of a mean that the rounding of its sums may be.
const ROUNDING: f64 = 1e-14;

/// Sums of the distances from the first value, which keep the digits of a small variance (Chan, Golub and LeVeque, 1983).
#[derive(Clone, Copy)]
pub(crate) struct Tally {
    count: f64,
    first: f64,
    sum: f64,
    squares: f64,
    least: f64,
    greatest: f64,
}

impl Tally {
    pub const EMPTY: Self =
        Self { count: 0.0, first: 0.0, sum: 0.0, squares: 0.0, least: f64::INFINITY, greatest: f64::NEG_INFINITY };

    #[inline]
    pub fn add(&mut self, x: f64) {
        if self.count == 0.0 {
            self.first = x;
        }
        let distance = x - self.first;
        self.count += 1.0;
        self.sum += distance;
        self.squares += distance * distance;
        (self.least, self.greatest) = (self.least.min(x), self.greatest.max(x));
    }

    pub fn merge(&mut self, other: &Self) {
        if self.count == 0.0 {
            self.first = other.first;
        }
        let shift = other.first - self.first;
        self.count += other.count;
        self.squares += other.squares + shift * (2.0 * other.sum + shift * other.count);
        self.sum += other.sum + shift * other.count;
        (self.least, self.greatest) = (self.least.min(other.least), self.greatest.max(other.greatest));
    }

    /// All that it holds, to be sent to another machine.
    #[cfg(feature = "python")]
    pub fn numbers(&self) -> [f64; 6] {
        [self.count, self.first, self.sum, self.squares, self.least, self.greatest]
    }

    #[cfg(feature = "python")]
    pub fn from_numbers([count, first, sum, squares, least, greatest]: [f64; 6]) -> Self {
        Self { count, first, sum, squares, least, greatest }
    }

    pub fn mean(&self) -> f64 {
        self.first + self.sum / self.count
    }

    /// The mean. The normal interval alone shrinks to nothing when an event is rare, so it is widened by what
    /// outcomes not yet seen could add, if they differ from the rest by `range` or by as much as any that were seen.
    pub fn estimate(&self, range: f64) -> Estimate {
        if self.greatest == f64::INFINITY {
            return Estimate::exact(f64::INFINITY);
        }
        let mean = self.mean();
        let variance = (self.squares - self.sum * self.sum / self.count).max(0.0) / (self.count - 1.0).max(1.0);
        let unseen = UNSEEN * range.max(self.greatest - self.least) / self.count;
        Estimate::new(mean, NORMAL_QUANTILE * (variance / self.count).sqrt() + unseen + ROUNDING * mean.abs())
    }
}
