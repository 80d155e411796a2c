//! A Markov renewal process whose time is split into up time and down time.

use crate::error::Result;
use crate::machine::Allowance;
use crate::numeric::mesh::Peak;
use crate::numeric::same_time::difference;
use crate::numeric::{greatest, times};
use crate::process::timing::{AgeFunctions, Timing};
use crate::process::{Branch, Exit, Process};
use crate::solver::long_run;
use std::sync::Arc;

/// A stay is over once the chance of being in it is below this.
const OVER: f64 = 1e-22;

/// One of the two axes of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Up,
    Down,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Up, Self::Down];

    pub fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

impl Allowance {
    /// The time that the period has on one axis, if the allowance is just used up.
    pub fn on(&self, side: Side) -> f64 {
        match side {
            Side::Up => difference(self.period, self.down),
            Side::Down => self.down,
        }
    }
}

/// The signals of a stay along its first axis, given the time that it has spent on the other.
pub(crate) type Sections<'a> = Box<dyn Fn(f64) -> Box<dyn AgeFunctions + 'a> + Sync + 'a>;

/// The signals of a stay that has been both up and down, as densities in the two times.
pub(crate) trait Crossing: Send + Sync {
    /// The axis along which the sections run.
    fn along(&self) -> Side;

    /// The clocks that end the stay, as functions of the sum of the two times.
    fn clocks(&self) -> &dyn AgeFunctions;

    /// Whether the breaks of one clock lie along a section, where those of another move past them.
    fn breaks_meet(&self) -> bool {
        false
    }

    /// Where the time on one side is concentrated when the stay ends in a signal, if that is known apart from the rest.
    fn peaks_on(&self, _side: Side, _signal: usize) -> Option<&[Peak]> {
        None
    }

    /// The values of laws that one value of a section takes.
    fn evaluations(&self) -> f64 {
        1.0
    }

    /// The sections up to some time on each axis.
    fn sections(&self, reach: [f64; 2]) -> Result<Sections<'_>>;

    /// What is left of the stay after each of its moments, summed over those moments, up to an age of `horizon`.
    fn remainders(&self, horizon: f64) -> Result<Vec<Mixed>>;
}

/// A stay with phases on both sides. Each of its signals is the sum of the two parts.
#[derive(Clone)]
pub(crate) struct Mixed {
    /// The side of each phase.
    pub sides: Vec<Side>,
    /// The side on which it starts, and its signals for as long as it has not left that side.
    pub first: Side,
    pub line: Arc<dyn AgeFunctions>,
    pub crossing: Option<Arc<dyn Crossing>>,
}

#[derive(Clone)]
pub(crate) enum Shape {
    Pure(Side),
    Mixed(Mixed),
}

pub(crate) struct Split {
    pub process: Process,
    /// One for each stay.
    pub shapes: Vec<Shape>,
    pub start: Branch,
    /// The integral of each signal of each timing.
    pub(super) totals: Vec<Vec<f64>>,
    /// The relative error of those, and of the start.
    pub(super) error: f64,
}

impl Split {
    pub fn new(process: Process, shapes: Vec<Shape>, start: Branch) -> Self {
        let (totals, error) = long_run::totals(&process);
        Self { process, shapes, start, totals, error }
    }

    pub(super) fn timing(&self, stay: usize) -> &Timing {
        &self.process.timings[self.process.stays[stay].timing]
    }

    pub(super) fn is_on(&self, stay: usize, side: Side) -> bool {
        matches!(self.shapes[stay], Shape::Pure(own) if own == side)
    }

    pub(super) fn has_mixed_stays(&self) -> bool {
        self.shapes.iter().any(|shape| matches!(shape, Shape::Mixed(_)))
    }

    /// The timings of the stays that spend time on a side, each once.
    pub(super) fn timings_on(&self, side: Side) -> impl Iterator<Item = &Timing> {
        let mut is_used = vec![false; self.process.timings.len()];
        for (stay, own) in self.process.stays.iter().enumerate() {
            is_used[own.timing] |= !self.is_on(stay, side.other());
        }
        self.process.timings.iter().zip(is_used).filter(|used| used.1).map(|used| used.0)
    }

    /// The stays that an exit leads to, each with its probability.
    pub(super) fn chances<'a>(&self, stay: usize, exit: &'a Exit) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let total = self.totals[self.process.stays[stay].timing][exit.signal];
        exit.to.iter().map(move |&(to, weight)| (to, times(weight, total)))
    }
}

/// An age by which a stay is over, or `most` if that comes first.
pub(super) fn extent(functions: &dyn AgeFunctions, most: f64) -> f64 {
    let mut values = vec![0.0; functions.signals()];
    let mut age = greatest(functions.peaks().iter().map(|peak: &Peak| peak.centre + peak.spread)).next_up();
    while age < most && age.is_normal() {
        functions.evaluate(age, &mut values);
        if values[..functions.phases()].iter().sum::<f64>() < OVER {
            // The last atom may lie at this very age.
            return age.next_up();
        }
        age *= std::f64::consts::SQRT_2;
    }
    most
}
