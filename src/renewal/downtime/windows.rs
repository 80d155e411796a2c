//! Covers the points with windows of the double transform, and gives each more nodes until its errors meet their targets.

use super::axis::Axis;
use super::inversion::{Inversion, Reading};
use super::kernel::{Axes, Kernel};
use super::reduction::Reduction;
use super::ripples::{Ripple, Ripples};
use super::split::{Allowance, Side, Split};
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::{Estimate, Shortfall, better};
use crate::numeric::{greatest, least, map_by_work};
use crate::progress::Watch;
use crate::renewal::work::{Budget, Report};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// The greatest ratio of a window's ends on each axis. Its nodes grow in proportion.
const WIDEST: f64 = 2.0;
/// The cost past which a first window is refused, and the budget for all further tries.
const MOST_COST: f64 = 2e10;
const BUDGET: f64 = 4e9;
/// Pairs of nodes in one window, which bounds its memory.
const MOST_PAIRS: usize = 8_000_000;
/// An allowance of 0 is read at these shares of the period, and the difference is its error.
const ALMOST_ZERO: [f64; 2] = [1e-100, 1e-50];
/// A time is on a lattice if it is within this share of a step from it.
const ON_LATTICE: f64 = 1e-12;
/// The cost of reading one pair of nodes for one point.
const READING_COST: f64 = 2.0;

pub(super) struct Windows<'a> {
    split: &'a Split,
    reduction: &'a Reduction,
    ripples: [Ripples<'a>; 2],
    watch: &'a Watch,
}

impl<'a> Windows<'a> {
    pub fn new(split: &'a Split, reduction: &'a Reduction, watch: &'a Watch) -> Self {
        Self { split, reduction, ripples: Side::BOTH.map(|side| Ripples::new(split, &reduction.order, side)), watch }
    }

    /// An estimate of each point.
    pub fn solve(&self, points: &[Allowance], report: &mut Report) -> Result<Vec<Estimate>> {
        let latest = Side::BOTH.map(|side| greatest(points.iter().map(|point| point.on(side))));
        let mut groups: BTreeMap<[i64; 2], Vec<usize>> = BTreeMap::new();
        for (i, point) in points.iter().enumerate() {
            let rung = |side: Side| (latest[side as usize] / point.on(side)).log(WIDEST).min(f64::MAX) as i64;
            groups.entry(Side::BOTH.map(rung)).or_default().push(i);
        }
        let (mut best, mut left) = (vec![Estimate::UNKNOWN; points.len()], BUDGET);
        for (done, members) in groups.values().enumerate() {
            let own: Vec<Allowance> = members.iter().map(|&i| points[i]).collect();
            // Each window may spend half of what is left, so that none goes without.
            let mut budget = Budget::new(if done + 1 == groups.len() { left } else { 0.5 * left });
            left -= budget.left();
            members.iter().zip(self.refine(&own, &mut budget, report)?).for_each(|(&i, estimate)| best[i] = estimate);
            left += budget.left();
        }
        Ok(best)
    }

    fn cost(&self, axes: &Axes) -> f64 {
        if 2 * axes[0].nodes.saturating_mul(axes[1].nodes) > MOST_PAIRS {
            return f64::INFINITY;
        }
        self.reduction.cost(axes) + Kernel::cost(self.split, axes)
    }

    /// The points of one window.
    fn refine(&self, points: &[Allowance], budget: &mut Budget, report: &mut Report) -> Result<Vec<Estimate>> {
        let earliest = Side::BOTH.map(|side| least(points.iter().map(|point| point.on(side))));
        let mut axes = Side::BOTH.map(|side| match greatest(points.iter().map(|point| point.on(side))) {
            0.0 => Axis::point(1.0 / (ALMOST_ZERO[0] * earliest[0])),
            end => Axis::window(side, earliest[side as usize], end),
        });
        if self.cost(&axes) > MOST_COST {
            return Err(Error::new(ErrorKind::Limit, "the model is too large for the double transform"));
        }
        let ripples = [0, 1].map(|side| match axes[side] {
            axis if axis.is_point() => Vec::new(),
            axis => self.ripples[side].beyond(axis.resolution(), earliest[side]),
        });
        for (side, ripple) in (0..2).flat_map(|side| ripples[side].iter().map(move |ripple| (side, ripple))) {
            let mut finer = axes;
            finer[side] = axes[side].resolving(ripple.frequency);
            if self.cost(&finer) <= budget.left() {
                axes = finer;
            }
        }
        let mut best = vec![Estimate::UNKNOWN; points.len()];
        loop {
            let mut is_short = [false; 2];
            for ((best, point), reading) in best.iter_mut().zip(points).zip(self.read(&axes, points, report)?) {
                let unseen = unseen(&reading, &axes, &ripples);
                *best = better(*best, reading.estimate().widened(unseen, Shortfall::Resolution));
                let worth_lowering = 0.5 * point.target.allowed(best.value).max(reading.noise + unseen);
                for side in (0..2).filter(|&side| !axes[side].is_point() && !point.target.is_met_by(best)) {
                    is_short[side] |= reading.truncation[side] > worth_lowering;
                }
            }
            axes = [0, 1].map(|k| if is_short[k] { axes[k].resolving(2.0 * axes[k].resolution()) } else { axes[k] });
            if is_short == [false; 2] || !budget.try_spend(self.cost(&axes)) {
                return Ok(best);
            }
        }
    }

    fn read(&self, axes: &Axes, points: &[Allowance], report: &mut Report) -> Result<Vec<Reading>> {
        let mut readings = self.invert(axes, points, report)?;
        if axes[1].is_point() {
            let later = [axes[0], Axis::point(axes[1].node(0).re * ALMOST_ZERO[0] / ALMOST_ZERO[1])];
            for (reading, later) in readings.iter_mut().zip(self.invert(&later, points, report)?) {
                reading.truncation[1] = (reading.value - later.value).abs();
            }
        }
        Ok(readings)
    }

    fn invert(&self, axes: &Axes, points: &[Allowance], report: &mut Report) -> Result<Vec<Reading>> {
        let kernel = Kernel::new(self.split, axes, self.watch)?;
        let transform = self.reduction.transform(self.split, &kernel, axes, self.watch)?;
        let inversion = Inversion::new(axes, &transform, self.split.error + kernel.error * (1.0 + transform.visits));
        report.note_nodes(axes[0].nodes + axes[1].nodes);
        let is_on_kink = |down: f64| {
            let steps = self.ripples[1].step.map(|step| down / step);
            steps.is_some_and(|steps| steps > 0.0 && (steps - steps.round()).abs() <= ON_LATTICE * steps)
        };
        let work = READING_COST * (2 * axes[0].nodes * axes[1].nodes * points.len()) as f64;
        let read = |point: &Allowance| {
            self.watch.report("values", 0, points.len()).map(|()| inversion.read(point, is_on_kink(point.down)))
        };
        map_by_work(points, work, read).into_iter().collect()
    }
}

/// How high the ripples may be that the axes do not resolve.
fn unseen(reading: &Reading, axes: &Axes, ripples: &[Vec<Ripple>; 2]) -> f64 {
    let on_side = |side: usize| {
        let resolution = axes[side].resolution();
        let hidden = ripples[side].iter().filter(|ripple| ripple.frequency > resolution + axes[side].node(1).im);
        reading.slopes[side] * greatest(hidden.map(|ripple| ripple.period.unwrap_or(TAU / resolution)))
    };
    on_side(0) + on_side(1)
}
