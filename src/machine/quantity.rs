//! Functions of time that a solver can compute.

use super::{Edge, Machine, Until, Weights};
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
