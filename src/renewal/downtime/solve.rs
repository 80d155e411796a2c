//! Chooses between the double transform and Takacs's sum.
//!
//! The transform takes any number of laws, and clocks that run through both sides, but like any series it stalls at a
//! jump. The sum is exact at jumps and keeps the digits of a small chance, but grows quickly with the number of laws.
//! Each is tried for what the other leaves unmet.

use super::axis::Axis;
use super::kernel::Kernel;
use super::reduction::Reduction;
use super::split::{Allowance, Split};
use super::takacs;
use super::windows::Windows;
use crate::error::{ErrorKind, Result};
use crate::estimate::{Estimate, better};
use crate::progress::Watch;
use crate::renewal::{Report, steps};

/// The rate at which the moment check is damped, times the period.
pub(crate) const CHECK_DAMPING: f64 = 4.0;
/// A sum that is within this factor of its target is left at that. A transform would not come near.
const NEAR_MISS: f64 = 1e4;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Transform,
    Sum,
}

/// An estimate for each point. Each has some up time.
pub(crate) fn solve(split: &Split, points: &[Allowance], watch: &Watch, report: &mut Report) -> Result<Vec<Estimate>> {
    let ways: &[Way] = match (split.has_mixed_stays(), steps::has_fixed_times(&split.process)) {
        (true, _) => &[Way::Transform],
        (false, true) => &[Way::Sum, Way::Transform],
        (false, false) => &[Way::Transform, Way::Sum],
    };
    let (mut best, mut refusals) = (vec![Estimate::UNKNOWN; points.len()], Vec::new());
    for &way in ways {
        let slack = if way == Way::Transform { NEAR_MISS } else { 1.0 };
        let unmet: Vec<usize> =
            (0..points.len()).filter(|&i| !points[i].target.times(slack).is_met_by(&best[i])).collect();
        if unmet.is_empty() {
            break;
        }
        let own: Vec<Allowance> = unmet.iter().map(|&i| points[i]).collect();
        let estimates = match way {
            Way::Transform => {
                Reduction::new(split).and_then(|steps| Windows::new(split, &steps, watch).solve(&own, report))
            }
            Way::Sum => takacs::solve(split, &own, watch, report),
        };
        match estimates {
            Ok(estimates) => unmet.into_iter().zip(estimates).for_each(|(i, new)| best[i] = better(best[i], new)),
            Err(error) if error.kind() == ErrorKind::Limit => refusals.push(error),
            Err(error) => return Err(error),
        }
    }
    if refusals.len() == ways.len() {
        return Err(refusals
            .swap_remove(0)
            .context("use --method uniformization or simulation for the down time's law"));
    }
    Ok(best)
}

/// The integral over t of exp(-rate t) times the mean of the distribution in [0, t]. That mean is the integral of
/// E(t - x, x) over x, so this is the double transform where both of its variables are the rate.
pub(crate) fn damped_mean(split: &Split, rate: f64, watch: &Watch) -> Result<f64> {
    let axes = [Axis::point(rate); 2];
    let kernel = Kernel::new(split, &axes, watch)?;
    Ok(Reduction::new(split)?.transform(split, &kernel, &axes, watch)?.columns[0][0].re[0])
}
