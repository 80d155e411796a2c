//! The shape of a large Markov chain, and what each method would cost on it. No numeric work is done here.
//!
//! Costs are in the multiplications of uniformisation, which take about a nanosecond each. The others' were fitted to
//! timings. They only choose between two right answers, so a factor of two does no harm.

use crate::machine::{Branch, Machine, Request, State};
use crate::numeric::fill::Fill;
use crate::numeric::graph::reachable;
use crate::numeric::ordering::{NARROW_BAND, affordable_order};
use crate::numeric::{greatest, least};
use crate::solver::uniformization::{TRIAL_SWEEPS, work_of_steps};

/// A chain of no more states than this takes the Laguerre method milliseconds, however it fills in.
const SMALL: usize = 128;
/// The terms of an ordinary window, which serves a decade of times.
const TERMS: f64 = 288.0;
/// Expected steps from which the Laguerre method scans for ringing, and the windows' worth that a decade of it takes.
const SCANNED_FROM: f64 = 300.0;
const SCAN_WINDOWS: f64 = 1.5;
/// For each term: a state, and an entry of the chain or of its factors.
const STATE_COST: f64 = 10.0;
const ENTRY_COST: f64 = 1.0;
/// An operation of the elimination.
const OPERATION_COST: f64 = 2.0;
/// The points at which the double transform of down time is factorised, at the least.
const DOWNTIME_NODES: f64 = 2_000.0;

/// The states that can be reached.
pub(super) struct Outline<'a> {
    machine: &'a Machine,
    is_reached: Vec<bool>,
    states: usize,
    entries: usize,
    /// The greatest rate of leaving a state.
    rate: f64,
}

impl<'a> Outline<'a> {
    /// There is none unless the machine is a large Markov chain, as far as it goes from `starts` until it `is_over`.
    pub fn of(machine: &'a Machine, starts: &[Branch], is_over: impl Fn(usize) -> bool) -> Option<Self> {
        if machine.states.len() <= SMALL || !machine.states.iter().all(State::is_markov) {
            return None;
        }
        let roots = starts.iter().flat_map(|start| start.iter().map(|state| state.0)).filter(|&state| !is_over(state));
        let is_reached =
            reachable(machine.states.len(), roots, |state| machine.successors(state).filter(|&to| !is_over(to)));
        let reached = || machine.states.iter().zip(&is_reached).filter(|state| *state.1).map(|state| &state.0.edges);
        let (states, entries) = (reached().count(), reached().flatten().map(|edge| edge.to.len()).sum());
        let rate = greatest(reached().map(|edges| edges.iter().filter_map(|edge| edge.law.rate()).sum()));
        (states > SMALL).then_some(Self { machine, is_reached, states, entries, rate })
    }

    fn successors(&self, state: usize) -> impl Iterator<Item = usize> {
        self.machine.successors(state).filter(move |&to| self.is_reached[state] && self.is_reached[to])
    }

    /// Whether the factors are sure to fill in little, with no need to count.
    pub fn is_banded(&self) -> bool {
        (0..self.is_reached.len()).all(|state| self.successors(state).all(|to| to.abs_diff(state) <= NARROW_BAND))
    }

    /// The fill of the factors, unless it is past the limits.
    pub fn fill(&self) -> Option<Fill> {
        let edges: Vec<_> = (0..self.is_reached.len()).map(|state| self.successors(state).collect()).collect();
        affordable_order(&edges).ok().map(|(_, fill)| fill)
    }

    /// Factors with no fill at all, which give a lower bound on a cost.
    pub fn least_fill(&self) -> Fill {
        Fill { entries: self.entries, operations: self.entries as f64 }
    }

    /// The cost of a request by uniformisation, if the chain does not settle early.
    pub fn by_steps(&self, request: &Request) -> f64 {
        let end = greatest(request.points.iter().map(|point| point.time));
        passes(request) * work_of_steps(self.rate * end, self.entries + self.states, self.states, request.outputs.len())
    }

    /// The cost of a request by Laguerre series.
    pub fn by_series(&self, request: &Request, fill: Fill) -> f64 {
        let times = || request.points.iter().map(|point| point.time).filter(|&t| t > 0.0);
        let (first, end) = (least(times()), greatest(times()));
        let decades = |ratio: f64| ratio.max(1.0).log10().ceil();
        let windows = decades(end / first).max(1.0) + SCAN_WINDOWS * decades(self.rate * end / SCANNED_FROM);
        let term = STATE_COST * self.states as f64 + ENTRY_COST * (self.entries + fill.entries) as f64;
        windows * (by_elimination(fill) + passes(request) * TERMS * term)
    }

    /// The cost of the sweeps that settle an ordinary chain.
    pub fn trial_sweeps(&self) -> f64 {
        TRIAL_SWEEPS * (self.entries + 3 * self.states) as f64
    }
}

fn passes(request: &Request) -> f64 {
    request.starts.len().min(request.wanted.len()) as f64
}

/// The cost of a mean or a limit by the Laguerre method.
pub(super) fn by_elimination(fill: Fill) -> f64 {
    OPERATION_COST * fill.operations
}

/// The cost of the distribution of down time by the Laguerre method.
pub(super) fn by_double_transform(fill: Fill) -> f64 {
    DOWNTIME_NODES * (by_elimination(fill) + ENTRY_COST * fill.entries as f64)
}
