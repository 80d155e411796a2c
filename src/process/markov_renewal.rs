//! A Markov renewal process, and the curves that are wanted of it.

use super::timing::Timing;
use crate::estimate::Target;
use crate::numeric::same_time::slip;
use std::sync::Arc;

/// Destinations with their weights, in ascending order of destination.
pub(crate) type Branch = Arc<[(usize, f64)]>;

/// A Markov renewal process.
#[derive(Default)]
pub(crate) struct Process {
    /// Stays with the same laws share a timing, and so its coefficients.
    pub timings: Vec<Timing>,
    pub stays: Vec<Stay>,
}

pub(crate) struct Stay {
    pub timing: usize,
    pub exits: Vec<Exit>,
}

/// One row of the kernel's terms: a signal of the stay's timing, times a weight for each next stay.
#[derive(Clone)]
pub(crate) struct Exit {
    pub signal: usize,
    pub to: Branch,
}

/// One of the functions of a timing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Signal {
    pub timing: usize,
    pub index: usize,
}

/// One term of a curve: `weight` times a signal, convolved with the entries to a stay. With no signal it is the
/// density of those entries itself.
#[derive(Clone, Copy)]
pub(crate) struct Addend {
    pub stay: usize,
    pub signal: Option<Signal>,
    pub weight: f64,
}

/// The functions g of one curve.
#[derive(Clone, Default)]
pub(crate) struct Reward {
    pub addends: Vec<Addend>,
    /// How many times the sum is integrated from 0.
    pub integrations: u32,
}

/// The curves wanted from a process: each output is one reward from one start.
#[derive(Clone, Default)]
pub(crate) struct Job {
    pub starts: Vec<Branch>,
    pub rewards: Vec<Reward>,
    pub outputs: Vec<(usize, usize)>,
}

/// One value that is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub output: usize,
    pub time: f64,
    /// A jump that is so near the time is at that moment. It is more than the time's own if that is a difference.
    pub slip: f64,
    pub target: Target,
}

impl Point {
    pub fn new(output: usize, time: f64, target: Target) -> Self {
        Self { output, time, slip: slip(time), target }
    }
}

impl Process {
    /// Whether any signal has a jump or kink, or an atom after age 0.
    pub fn has_fixed_times(&self) -> bool {
        self.timings.iter().any(|timing| timing.breaks().iter().any(|&age| age > 0.0))
    }

    /// The stays that may follow `stay`.
    pub fn successors(&self, stay: usize) -> impl Iterator<Item = usize> {
        self.stays[stay].exits.iter().flat_map(|exit| exit.to.iter().map(|to| to.0))
    }

    /// The addends whose sum is the probability of being in `stay`, times `weight`.
    pub fn occupancy(&self, stay: usize, weight: f64) -> impl Iterator<Item = Addend> {
        let timing = self.stays[stay].timing;
        (0..self.timings[timing].phases()).map(move |index| Addend {
            stay,
            signal: Some(Signal { timing, index }),
            weight,
        })
    }
}
