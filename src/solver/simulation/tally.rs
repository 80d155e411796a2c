//! Sample means with 99.9% confidence intervals.

use crate::estimate::Estimate;

/// The normal quantile of 99.95%.
pub(crate) const NORMAL_QUANTILE: f64 = 3.290_526_731_491_9;
/// -ln(0.0005): an outcome that has a chance of this over n may well be missing from n runs.
const UNSEEN: f64 = 7.601;

/// Running moments (Welford, 1962; Chan, Golub and LeVeque, 1979).
#[derive(Clone, Copy)]
pub(super) struct Tally {
    count: f64,
    mean: f64,
    squares: f64,
    least: f64,
    greatest: f64,
}

impl Tally {
    pub const EMPTY: Self =
        Self { count: 0.0, mean: 0.0, squares: 0.0, least: f64::INFINITY, greatest: f64::NEG_INFINITY };

    pub fn add(&mut self, x: f64) {
        self.merge(&Self { count: 1.0, mean: x, squares: 0.0, least: x, greatest: x });
    }

    pub fn merge(&mut self, other: &Self) {
        let (count, gap) = (self.count + other.count, other.mean - self.mean);
        let share = other.count / count.max(1.0);
        self.squares += other.squares + gap * gap * self.count * share;
        self.mean += gap * share;
        (self.count, self.least, self.greatest) =
            (count, self.least.min(other.least), self.greatest.max(other.greatest));
    }

    /// The mean. The normal interval alone shrinks to nothing when an event is rare, so it is widened by what
    /// outcomes not yet seen could add, if they differ from the rest by `range` or by as much as any that were seen.
    pub fn estimate(&self, range: f64) -> Estimate {
        if self.greatest == f64::INFINITY {
            return Estimate::exact(f64::INFINITY);
        }
        let deviation = (self.squares / (self.count - 1.0).max(1.0)).sqrt();
        let unseen = UNSEEN * range.max(self.greatest - self.least) / self.count;
        Estimate::new(self.mean, NORMAL_QUANTILE * deviation / self.count.sqrt() + unseen + 1e-14 * self.mean.abs())
    }
}
