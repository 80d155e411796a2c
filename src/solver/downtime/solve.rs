//! Chooses between the double transform and Takacs's sum.
//!
//! The transform takes any number of laws, and clocks that run through both sides, but like any series it stalls at a
//! jump. The sum is exact at jumps and keeps the digits of a small chance, but grows quickly with the number of laws.
//! Each is tried for what the other leaves unmet.

use super::axis::Axis;
use super::kernel::Kernel;
use super::reduction::Reduction;
use super::split::Split;
use super::takacs;
use super::windows::{Window, Windows};
use crate::error::{ErrorKind, Result};
use crate::estimate::{Estimate, better};
use crate::machine::Allowance;
use crate::progress::Watch;
use crate::solver::steps;
use crate::solver::work::Report;

/// The rate at which the moment check is damped, times the period.
pub(crate) const CHECK_DAMPING: f64 = 4.0;
/// Where there are fixed times, the transform is only tried for an error above this. It seldom does better.
const TRANSFORM_AT_JUMPS: f64 = 1e-4;
/// The classes past which the sum is given up: where it is the first way, and where it only adds digits.
const MOST_CLASSES: usize = 6_000;
const MOST_CLASSES_FOR_DIGITS: usize = 400;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Transform,
    Sum(usize),
}

/// Solves one process for any number of requests, and keeps what later ones may need again.
pub(crate) struct Solver {
    split: Split,
    reduction: Result<Reduction>,
    windows: Vec<Window>,
    watch: Watch,
}

impl Solver {
    pub fn new(split: Split, watch: &Watch) -> Self {
        Self { reduction: Reduction::new(&split), split, windows: Vec::new(), watch: watch.clone() }
    }

    /// An estimate for each point. Each has some up time.
    pub fn solve(&mut self, points: &[Allowance], report: &mut Report) -> Result<Vec<Estimate>> {
        let ways: &[Way] = match (self.split.has_mixed_stays(), steps::has_fixed_times(&self.split.process)) {
            (true, _) => &[Way::Transform],
            (false, true) => &[Way::Sum(MOST_CLASSES), Way::Transform],
            (false, false) => &[Way::Transform, Way::Sum(MOST_CLASSES_FOR_DIGITS)],
        };
        let (mut best, mut refusals) = (vec![Estimate::UNKNOWN; points.len()], Vec::new());
        for &way in ways {
            let may_help = |estimate: &Estimate| way != Way::Transform || estimate.error > TRANSFORM_AT_JUMPS;
            let is_open = |&i: &usize| !points[i].target.is_met_by(&best[i]) && may_help(&best[i]);
            let unmet: Vec<usize> = (0..points.len()).filter(is_open).collect();
            if unmet.is_empty() {
                break;
            }
            match self.by(way, &unmet.iter().map(|&i| points[i]).collect::<Vec<_>>(), report) {
                Ok(estimates) => unmet.into_iter().zip(estimates).for_each(|(i, new)| best[i] = better(best[i], new)),
                Err(error) if error.kind() == ErrorKind::Limit => refusals.push(error),
                Err(error) => return Err(error),
            }
        }
        if refusals.len() == ways.len() {
            let advice = "for the distribution of down time, use --method uniformization or simulation";
            return Err(refusals.swap_remove(0).context(advice));
        }
        Ok(best)
    }

    fn by(&mut self, way: Way, points: &[Allowance], report: &mut Report) -> Result<Vec<Estimate>> {
        match way {
            Way::Sum(most_classes) => {
                takacs::solve(&self.split, &|rates| self.transform_at(rates), points, most_classes, &self.watch, report)
            }
            Way::Transform => {
                let reduction = self.reduction.as_ref().map_err(Clone::clone)?;
                Windows::new(&self.split, reduction, &self.watch).solve(points, &mut self.windows, report)
            }
        }
    }

    /// The double transform at a real rate for up time and one for down time, unless the process is too large for it.
    pub fn transform_at(&self, rates: [f64; 2]) -> Result<Option<Estimate>> {
        let (axes, Ok(reduction)) = (rates.map(Axis::point), &self.reduction) else { return Ok(None) };
        let kernel = Kernel::new(&self.split, &axes, &self.watch)?;
        let transform = reduction.transform(&self.split, &kernel, &axes, &self.watch)?;
        let error = self.split.error + kernel.error * (1.0 + transform.visits);
        Ok(Some(Estimate::relative(transform.columns[0][0].re[0], error)))
    }
}
