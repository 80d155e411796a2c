//! What a solution method is asked to compute.

use super::machine::{Edge, Machine, Until, Weights};
use crate::error::Result;
use crate::estimate::Estimate;
use crate::renewal::{Branch, Point};
use std::sync::Arc;

/// A function of time that is linear in the start vector.
pub(crate) enum Quantity {
    /// The expected weight of the current state.
    Occupancy(Weights),
    /// The expected number of some events so far.
    Count(Event),
    /// The density of those events.
    Rate(Event),
    /// The expectation of the current state's weight times a function of the wait from now.
    Residual { weights: Weights, until: Until, horizon: Horizon },
}

#[derive(Clone)]
pub(crate) enum Event {
    Failure,
    FutileDebugging,
    /// Entering this state.
    Entry(usize),
}

/// A function of a wait W.
#[derive(Clone, Copy)]
pub(crate) enum Horizon {
    /// 1 if W > x.
    Beyond(f64),
    /// The integral of exp(-rate y) over [0, W]. With rate 0 it is W itself.
    Discounted(f64),
}

impl Event {
    /// How many events one move counts as.
    pub fn weight(&self, machine: &Machine, from: usize, edge: &Edge, to: usize) -> f64 {
        match *self {
            Self::Failure => f64::from(machine.is_failure(from, edge, to)),
            Self::FutileDebugging => edge.futile,
            Self::Entry(state) => f64::from(to == state),
        }
    }

    /// How many events the firing of an edge counts as, on average.
    pub fn mean_weight(&self, machine: &Machine, from: usize, edge: &Edge) -> f64 {
        edge.to.iter().map(|&(to, p)| p * self.weight(machine, from, edge, to)).sum()
    }
}

/// A quantity, or its integral from 0.
#[derive(Clone)]
pub(crate) struct Wanted {
    pub quantity: Arc<Quantity>,
    pub integrated: bool,
}

/// Values wanted of one machine. Each output is a start and a quantity, by their numbers.
pub(crate) struct Request<'a> {
    pub machine: &'a Machine,
    pub starts: Vec<Branch>,
    pub wanted: Vec<Wanted>,
    pub outputs: Vec<(usize, usize)>,
    pub points: Vec<Point>,
}

impl Request<'_> {
    /// The points' times, sorted and without repeats.
    pub fn times(&self) -> Vec<f64> {
        crate::numeric::sorted_distinct(self.points.iter().map(|point| point.time).collect())
    }

    /// Each point's value from `table(output, number of its time)`.
    pub fn look_up(&self, times: &[f64], table: impl Fn(usize, usize) -> Estimate) -> Vec<Estimate> {
        self.points.iter().map(|point| table(point.output, times.partition_point(|&t| t < point.time))).collect()
    }
}

/// A solution method.
pub(crate) trait Engine: Sync {
    /// An estimate for each point.
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>>;

    /// The mean and variance of a wait from the start.
    fn wait(&self, machine: &Machine, start: &Branch, until: &Until) -> Result<[Estimate; 2]>;

    /// The long-run average of weights that are at most 1.
    fn limit(&self, machine: &Machine, start: &Branch, weights: &Weights) -> Result<Estimate>;

    /// Whether asking again with a tighter target can give a better value.
    fn refines(&self) -> bool {
        false
    }

    /// Whether a measure that is a plain function of the laws may be taken from them. A method that serves as a
    /// second opinion on those functions says no.
    fn trusts_laws(&self) -> bool {
        true
    }

    /// Whether values are sample means.
    fn samples(&self) -> bool {
        false
    }
}
