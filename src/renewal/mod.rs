//! Markov renewal processes and their solver.
//!
//! A process moves between *stays*, each of which starts afresh. With kernel K and start vector p, the rate of
//! entering stays is v = p delta + v * K, and every curve is a sum of convolutions v_i * g_i. Model families build K
//! and g out of *signals*: functions of the age of a stay. `docs/method.md` describes the method as a whole.

mod check;
mod delays;
mod guard;
mod history;
pub(crate) mod long_run;
mod network;
mod ringing;
mod signals;
mod solve;
pub(crate) mod timing;
mod windows;

pub(crate) use solve::solve;
pub use windows::Work;
pub(crate) use windows::better;
pub(crate) use windows::{Point, Report, Target};

use std::sync::Arc;
use timing::Timing;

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

/// `weight` times a signal, started at each entry to a stay. No signal means the unit atom.
#[derive(Clone, Copy)]
pub(crate) struct Tap {
    pub stay: usize,
    pub signal: Option<Signal>,
    pub weight: f64,
}

/// The functions g of one curve.
#[derive(Clone, Default)]
pub(crate) struct Reward {
    pub taps: Vec<Tap>,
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

impl Process {
    /// The stays that may follow `stay`.
    pub fn successors(&self, stay: usize) -> impl Iterator<Item = usize> {
        self.stays[stay].exits.iter().flat_map(|exit| exit.to.iter().map(|to| to.0))
    }

    /// The taps whose sum is the probability of being in `stay`, times `weight`.
    pub fn occupancy(&self, stay: usize, weight: f64) -> impl Iterator<Item = Tap> {
        let timing = self.stays[stay].timing;
        (0..self.timings[timing].phases()).map(move |index| Tap {
            stay,
            signal: Some(Signal { timing, index }),
            weight,
        })
    }
}
