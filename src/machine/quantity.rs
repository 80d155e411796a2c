//! Functions of time that a solver can compute.

use super::{Edge, Machine, Until, Weights};
use std::sync::Arc;

/// A function of time that is linear in the start vector.
#[derive(Debug)]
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

#[derive(Clone, Debug)]
pub(crate) enum Event {
    Failure,
    FutileDebugging,
    /// Entering this state.
    Entry(usize),
    /// Each firing counts as its cost times this sign, if that is positive. Gains are kept apart, so that nothing cancels.
    Cost(f64),
}

/// A function of a wait W.
#[derive(Clone, Copy, Debug)]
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
            Self::Cost(sign) => (sign * edge.cost).max(0.0),
            Self::Entry(state) => f64::from(to == state),
        }
    }

    /// How many events the firing of an edge counts as, on average.
    pub fn mean_weight(&self, machine: &Machine, from: usize, edge: &Edge) -> f64 {
        edge.to.iter().map(|&(to, p)| p * self.weight(machine, from, edge, to)).sum()
    }
}

/// What is earned along a history: at a rate in each state, and perhaps a sum for each event. Neither is negative.
#[derive(Clone, Debug)]
pub(crate) struct Earnings {
    pub rates: Weights,
    pub event: Option<Event>,
}

impl Earnings {
    /// The time spent in the states, each with its weight.
    pub fn of_time(rates: Weights) -> Self {
        Self { rates, event: None }
    }

    /// What one move earns.
    pub fn of_move(&self, machine: &Machine, from: usize, edge: &Edge, to: usize) -> f64 {
        self.event.as_ref().map_or(0.0, |event| event.weight(machine, from, edge, to))
    }
}

/// A quantity, or its integral from 0.
#[derive(Clone, Debug)]
pub(crate) struct Wanted {
    pub quantity: Arc<Quantity>,
    pub integrated: bool,
}
