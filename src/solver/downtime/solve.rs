//! The two ways to the distribution, and the check of its mean.
//!
//! The transform takes any number of laws, and clocks that run through both sides, but like any series it stalls at a
//! jump. The sum is exact at jumps and keeps the digits of a small chance, but grows quickly with the number of laws.

use super::axis::Axis;
use super::kernel::Kernel;
use super::reduction::Reduction;
use super::split::Split;
use super::sums::Rewards;
use super::takacs;
use super::windows::{Window, Windows};
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::machine::{Allowance, Earnings, Periods, Solver};
use crate::progress::Watch;
use crate::solver::work::Report;

/// The rate at which the moment check is damped, times the period.
const CHECK_DAMPING: f64 = 4.0;
/// A mismatch of the means up to this is the check's own rounding. Beyond it, so many times the rest counts as error.
const MOMENT_ROUNDING: f64 = 1e-12;
const POINTWISE_MARGIN: f64 = 10.0;
/// The classes past which the sum is given up: where fixed times leave no other way, and where it only adds digits.
const MOST_CLASSES: usize = 6_000;
const MOST_CLASSES_FOR_DIGITS: usize = 400;

/// Solves one process for any number of requests, and keeps what later ones may need again.
pub(crate) struct Exceedances {
    split: Split,
    reduction: Result<Reduction>,
    windows: Vec<Window>,
    /// That of the moment check.
    mismatch: f64,
    watch: Watch,
}

impl Exceedances {
    pub fn new(split: Split, watch: &Watch) -> Self {
        Self { reduction: Reduction::new(&split), split, windows: Vec::new(), mismatch: 0.0, watch: watch.clone() }
    }

    /// The same with its mean held against that from an `ordinary` solver.
    pub fn checked(self, ordinary: &dyn Solver, periods: &Periods) -> Result<Self> {
        match mismatch(ordinary, &self, periods) {
            Err(error) if error.is_refusal() => Ok(self),
            mismatch => Ok(Self { mismatch: mismatch?, ..self }),
        }
    }

    pub fn has_mixed_stays(&self) -> bool {
        self.split.has_mixed_stays()
    }

    pub fn has_fixed_times(&self) -> bool {
        self.split.process.has_fixed_times()
    }

    /// An estimate for each point, by Takacs's sum. Each point has some up time.
    pub fn by_sum(&self, points: &[Allowance], rewards: Rewards, report: &mut Report) -> Result<Vec<Estimate>> {
        let most_classes = if self.has_fixed_times() { MOST_CLASSES } else { MOST_CLASSES_FOR_DIGITS };
        let transform = |rates| self.transform_at(rates);
        let estimates = takacs::solve(&self.split, &transform, rewards, points, most_classes, &self.watch, report)?;
        Ok(self.with_mismatch(estimates, report))
    }

    /// The same by the double transform.
    pub fn by_transform(&mut self, points: &[Allowance], report: &mut Report) -> Result<Vec<Estimate>> {
        let reduction = self.reduction.as_ref().map_err(Clone::clone)?;
        let estimates = Windows::new(&self.split, reduction, &self.watch).solve(points, &mut self.windows, report)?;
        Ok(self.with_mismatch(estimates, report))
    }

    fn with_mismatch(&self, estimates: Vec<Estimate>, report: &mut Report) -> Vec<Estimate> {
        report.note_mismatch(self.mismatch);
        let share = POINTWISE_MARGIN * (self.mismatch - MOMENT_ROUNDING).max(0.0);
        estimates.into_iter().map(|own| own.widened(share * own.value.abs(), Shortfall::Resolution)).collect()
    }

    /// The double transform at a real rate for up time and one for down time, unless the process is too large for it.
    fn transform_at(&self, rates: [f64; 2]) -> Result<Option<Estimate>> {
        let (axes, Ok(reduction)) = (rates.map(Axis::point), &self.reduction) else { return Ok(None) };
        let kernel = Kernel::new(&self.split, &axes, &self.watch)?;
        let transform = reduction.transform(&self.split, &kernel, &axes, &self.watch)?;
        let error = self.split.error + kernel.error * (1.0 + transform.visits);
        Ok(Some(Estimate::relative(transform.columns[0][0].re[0], error)))
    }
}

/// How far the distribution's mean is from the integral of the unavailability, when both are damped over the periods,
/// as a share of that. The second comes from the ordinary solver, which knows nothing of two axes.
fn mismatch(ordinary: &dyn Solver, solver: &Exceedances, periods: &Periods) -> Result<f64> {
    let (down, rate) = (Earnings::of_time(periods.machine.indicator(false)), CHECK_DAMPING / periods.longest);
    let discounted = if periods.steady {
        ordinary.limit(periods.machine, periods.start, &down)? * (1.0 / rate)
    } else {
        ordinary.discounted(periods.machine, periods.start, &down, rate)?
    };
    // The mean in [0, t] is the integral of E(t - x, x) over x, so its transform has both variables at the rate.
    let Some(damped_mean) = solver.transform_at([rate; 2])? else { return Ok(0.0) };
    let gap = (rate * damped_mean.value - discounted.value).abs();
    // A mean that is itself known to few digits cannot show a mismatch in more.
    let scale = discounted.value.max(discounted.error / MOMENT_ROUNDING);
    Ok(if gap == 0.0 || scale == 0.0 { 0.0 } else { gap / scale })
}
