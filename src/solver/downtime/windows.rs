//! Covers the points with windows of the double transform, and gives each more nodes until its errors meet their targets.

use super::axis::Axis;
use super::inversion::{Inverse, Inversion};
use super::kernel::{Axes, Kernel};
use super::reduction::Reduction;
use super::ripples::{Ripple, Ripples};
use super::split::{Side, Split};
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::{Estimate, Shortfall, better};
use crate::machine::Allowance;
use crate::numeric::same_time::coincide;
use crate::numeric::{greatest, least, map_by_work};
use crate::progress::Watch;
use crate::solver::work::{Budget, Report};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// The greatest ratio of a window's ends on each axis, with room for rounding. Its nodes grow in proportion.
const WIDEST: f64 = 2.001;
/// The cost past which a first window is refused, and the budget for all further tries.
const MOST_COST: f64 = 2e10;
const BUDGET: f64 = 6e9;
/// Pairs of nodes in one window, and in all that are kept for later requests. They bound memory.
const MOST_PAIRS: usize = 8_000_000;
const KEPT_PAIRS: usize = 16_000_000;
/// An allowance of 0 is read at these shares of the period, and the difference is its error.
const ALMOST_ZERO: [f64; 2] = [1e-100, 1e-50];
/// The cost of reading one pair of nodes for one point.
const READING_COST: f64 = 2.0;

/// The earliest and the latest time on each axis.
type Spans = [(f64, f64); 2];

/// A window that has been solved.
pub(super) struct Window {
    spans: Spans,
    inversion: Inversion,
    /// For an allowance of 0, the inversion at the second share.
    later: Option<Inversion>,
    /// The ripples that it does not resolve.
    hidden: [Vec<Ripple>; 2],
}

fn pairs(axes: &Axes) -> usize {
    2 * axes[0].nodes.saturating_mul(axes[1].nodes)
}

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

    /// An estimate of each point. The windows that are `kept` serve if they can, and new ones are added to them.
    pub fn solve(&self, points: &[Allowance], kept: &mut Vec<Window>, report: &mut Report) -> Result<Vec<Estimate>> {
        let latest = Side::BOTH.map(|side| greatest(points.iter().map(|point| point.on(side))));
        let mut groups: BTreeMap<[i64; 2], Vec<usize>> = BTreeMap::new();
        for (i, point) in points.iter().enumerate() {
            let rung = |side: Side| (latest[side as usize] / point.on(side)).log(WIDEST).min(f64::MAX) as i64;
            groups.entry(Side::BOTH.map(rung)).or_default().push(i);
        }
        let (mut best, mut left) = (vec![Estimate::UNKNOWN; points.len()], BUDGET);
        for (done, members) in groups.values().enumerate() {
            let own: Vec<Allowance> = members.iter().map(|&i| points[i]).collect();
            let times = |side: Side| own.iter().map(move |point| point.on(side));
            let spans = Side::BOTH.map(|side| (least(times(side)), greatest(times(side))));
            // Each window may spend half of what is left, so that none goes without.
            let mut budget = Budget::new(if done + 1 == groups.len() { left } else { 0.5 * left });
            left -= budget.left();
            let serves =
                |window: &Window| window.spans.iter().zip(spans).all(|(of, own)| of.0 <= own.0 && own.1 <= of.1);
            let first = match kept.iter().position(serves) {
                Some(known) => kept.remove(known),
                None => self.first_window(spans, &budget, report)?,
            };
            let (window, estimates) = self.refine(first, &own, &mut budget, report)?;
            members.iter().zip(estimates).for_each(|(&i, estimate)| best[i] = estimate);
            left += budget.left();
            kept.push(window);
            while kept.iter().map(|window| pairs(&window.inversion.axes)).sum::<usize>() > KEPT_PAIRS {
                kept.remove(0);
            }
        }
        Ok(best)
    }

    fn cost(&self, axes: &Axes) -> f64 {
        if pairs(axes) > MOST_PAIRS {
            return f64::INFINITY;
        }
        self.reduction.cost(axes) + Kernel::cost(self.split, axes)
    }

    /// The usual window, with more nodes for any ripples that the budget can pay to see.
    fn first_window(&self, spans: Spans, budget: &Budget, report: &mut Report) -> Result<Window> {
        let mut axes = Side::BOTH.map(|side| match spans[side as usize] {
            (_, 0.0) => Axis::point(1.0 / (ALMOST_ZERO[0] * spans[0].0)),
            (earliest, end) => Axis::window(side, earliest, end),
        });
        if self.cost(&axes) > MOST_COST {
            return Err(Error::new(ErrorKind::Limit, "the model is too large for the double transform"));
        }
        for (side, ripples) in self.hidden(&axes, spans).into_iter().enumerate() {
            for ripple in ripples {
                let mut finer = axes;
                finer[side] = axes[side].resolving(ripple.frequency);
                if self.cost(&finer) <= budget.left() {
                    axes = finer;
                }
            }
        }
        self.window(axes, spans, report)
    }

    fn hidden(&self, axes: &Axes, spans: Spans) -> [Vec<Ripple>; 2] {
        [0, 1].map(|side| match axes[side] {
            axis if axis.is_point() => Vec::new(),
            // The nodes are whole, and may fall one short of what was asked for.
            axis => self.ripples[side].beyond(axis.resolution() + axis.node(1).im, spans[side].0),
        })
    }

    fn window(&self, axes: Axes, spans: Spans, report: &mut Report) -> Result<Window> {
        let mut invert = |axes: Axes| {
            let kernel = Kernel::new(self.split, &axes, self.watch)?;
            let transform = self.reduction.transform(self.split, &kernel, &axes, self.watch)?;
            report.note_nodes(axes[0].nodes + axes[1].nodes);
            let error = self.split.error + kernel.error * (1.0 + transform.visits);
            Ok(Inversion::new(axes, transform, error))
        };
        let later = axes[1].is_point().then(|| invert([axes[0], Axis::point(1.0 / (ALMOST_ZERO[1] * spans[0].0))]));
        Ok(Window { spans, later: later.transpose()?, inversion: invert(axes)?, hidden: self.hidden(&axes, spans) })
    }

    /// The points of one window, and the finest form of it that they took.
    fn refine(
        &self,
        mut window: Window,
        points: &[Allowance],
        budget: &mut Budget,
        report: &mut Report,
    ) -> Result<(Window, Vec<Estimate>)> {
        let mut best = vec![Estimate::UNKNOWN; points.len()];
        loop {
            let (axes, mut is_short) = (window.inversion.axes, [false; 2]);
            for ((best, point), reading) in best.iter_mut().zip(points).zip(self.read(&window, points)?) {
                let unseen = window.unseen(&reading);
                *best = better(*best, reading.estimate().widened(unseen, Shortfall::Resolution));
                let worth_lowering = 0.5 * point.target.allowed(best.value).max(reading.noise + unseen);
                for side in (0..2).filter(|&side| !axes[side].is_point() && !point.target.is_met_by(best)) {
                    is_short[side] |= reading.truncation[side] > worth_lowering;
                }
            }
            let finer =
                [0, 1].map(|k| if is_short[k] { axes[k].resolving(2.0 * axes[k].resolution()) } else { axes[k] });
            if is_short == [false; 2] || !budget.try_spend(self.cost(&finer)) {
                return Ok((window, best));
            }
            window = self.window(finer, window.spans, report)?;
        }
    }

    fn read(&self, window: &Window, points: &[Allowance]) -> Result<Vec<Inverse>> {
        let read = |point: &Allowance| {
            self.watch.report("values", 0, points.len())?;
            let steps = self.ripples[1].step.map_or(0.0, |step| point.down / step);
            let is_on_kink = steps > 0.0 && coincide(steps, steps.round());
            let mut reading = window.inversion.read(point, is_on_kink);
            if let Some(later) = &window.later {
                reading.truncation[1] = (reading.value - later.read(point, false).value).abs();
            }
            Ok(reading)
        };
        let work = READING_COST * (pairs(&window.inversion.axes) * points.len()) as f64;
        map_by_work(points, work, read).into_iter().collect()
    }
}

impl Window {
    /// How high the ripples may be that it does not resolve.
    fn unseen(&self, reading: &Inverse) -> f64 {
        let on_side = |side: usize| {
            let period = |ripple: &Ripple| ripple.period.unwrap_or(TAU / self.inversion.axes[side].resolution());
            reading.slopes[side] * greatest(self.hidden[side].iter().map(period))
        };
        on_side(0) + on_side(1)
    }
}
