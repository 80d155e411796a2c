//! The size of a task, and what each route would cost on it. No numeric work is done here.
//!
//! A cost is a count of operations of about a nanosecond each, and is the same on every machine. The constants were
//! fitted to timings. They only choose between right answers, so a factor of two does no harm. A route that is sure
//! to be past its limits has an infinite cost.

use crate::limits;
use crate::machine::{Branch, Edge, Machine, Point};
use crate::numeric::fill::Fill;
use crate::numeric::graph::reachable;
use crate::numeric::ordering::{NARROW_BAND, affordable_order};
use crate::numeric::{greatest, least};
use crate::process::{Job, Process};
use crate::solver::uniformization::{MOST_PHASES, TRIAL_SWEEPS, work_of_steps};
use std::cell::OnceCell;
use std::collections::HashMap;

/// A chain of no more states than this takes the series milliseconds, however it fills in.
pub(super) const SMALL: usize = 128;
/// A cost of some 20 ms. Below it a short cut has nothing to gain, and the series keep their moment check.
const QUICK: f64 = 2e7;
/// Where the fill multiplies a cost by this, a short cut is tried in the hope that the chain settles early.
const HEAVY_FILL: f64 = 2.0;
/// The terms of an ordinary window, which serves a decade of times.
const TERMS: f64 = 288.0;
/// Expected steps from which the series scan for ringing, and the windows' worth that a decade of that takes.
const SCANNED_FROM: f64 = 300.0;
const SCAN_WINDOWS: f64 = 1.5;
/// For each term: a state, an entry of the chain or of its factors, and a law.
const STATE_COST: f64 = 10.0;
const ENTRY_COST: f64 = 1.0;
const LAW_COST: f64 = 300.0;
/// An operation of the elimination.
const OPERATION_COST: f64 = 2.0;
/// The points at which the double transform of down time is factorised, at the least.
const DOWNTIME_NODES: f64 = 2_000.0;
/// For each entry: a march of the method of steps, a window with two ages, and Takács's sum.
const MARCH_COST: f64 = 1e6;
const TWO_AGES_COST: f64 = 1e7;
const SUM_COST: f64 = 1e7;
/// The products of matrices that sum the powers of a kernel, and the cost of each of their multiplications.
const DOUBLINGS: f64 = 12.0;
const MULTIPLICATION_COST: f64 = 0.15;
/// Making one transition of a product or an expansion, and those that can be made in about a second.
const TRANSITION_COST: f64 = 500.0;
pub(super) const MOST_TRANSITIONS: f64 = 2e6;
/// A usual simulation.
const SIMULATION_COST: f64 = 1e9;

pub(super) type Cost = fn(&Size) -> f64;

#[derive(Default)]
pub(super) struct Size<'a> {
    /// The states that can be reached, the stays of a process, or the components of a diagram.
    pub states: usize,
    /// The transitions among them, and those of them that are not exponential.
    entries: usize,
    laws: usize,
    /// For a diagram, the fewest states that its product can have.
    combinations: f64,
    /// The greatest rate of leaving a state.
    rate: f64,
    /// The first and last of the times that are asked about.
    times: (f64, f64),
    /// The runs of a recursion, and the curves that are read from them.
    passes: usize,
    outputs: usize,
    graph: Option<Graph<'a>>,
}

/// The part of a machine that can be reached.
struct Graph<'a> {
    machine: &'a Machine,
    is_reached: Vec<bool>,
    fill: OnceCell<Option<Fill>>,
}

impl Graph<'_> {
    fn states(&self) -> impl Iterator<Item = &[Edge]> {
        self.machine.states.iter().zip(&self.is_reached).filter(|state| *state.1).map(|state| &state.0.edges[..])
    }

    /// A state that is never left takes no part in an elimination.
    fn successors(&self, state: usize) -> impl Iterator<Item = usize> {
        let counts = move |&to: &usize| self.is_reached[state] && !self.machine.states[to].edges.is_empty();
        self.machine.successors(state).filter(counts)
    }

    /// Whether the factors are sure to fill in little, with no need to count.
    fn is_banded(&self) -> bool {
        (0..self.is_reached.len()).all(|state| self.successors(state).all(|to| to.abs_diff(state) <= NARROW_BAND))
    }

    fn count_fill(&self) -> Option<Fill> {
        let edges: Vec<_> = (0..self.is_reached.len()).map(|state| self.successors(state).collect()).collect();
        affordable_order(&edges).ok().map(|(_, fill)| fill)
    }
}

impl<'a> Size<'a> {
    pub fn of_diagram(components: usize, combinations: f64) -> Self {
        Self { states: components, combinations, ..Self::default() }
    }

    pub fn of_machine(machine: &'a Machine, starts: &[Branch]) -> Self {
        let roots = starts.iter().flat_map(|start| start.iter().map(|state| state.0));
        let is_reached = reachable(machine.states.len(), roots, |state| machine.successors(state));
        let (graph, mut size) = (Graph { machine, is_reached, fill: OnceCell::new() }, Self::default());
        for edges in graph.states() {
            size.states += 1;
            size.entries += edges.iter().map(|edge| edge.to.len()).sum::<usize>();
            size.laws += edges.iter().filter(|edge| edge.law.rate().is_none()).count();
            size.rate = size.rate.max(edges.iter().filter_map(|edge| edge.law.rate()).sum());
        }
        Self { graph: Some(graph), passes: 1, outputs: 1, ..size }
    }

    pub fn of_process(process: &Process, job: &Job, points: &[Point]) -> Self {
        let entries = process.stays.iter().flat_map(|stay| &stay.exits).map(|exit| exit.to.len()).sum();
        let laws = process.timings.iter().filter(|timing| timing.signals() > 1).count();
        let size = Self { states: process.stays.len(), entries, laws, ..Self::default() };
        size.at(points, job.starts.len().min(job.rewards.len()), job.outputs.len())
    }

    /// The same for some points.
    pub fn at(self, points: &[Point], passes: usize, outputs: usize) -> Self {
        let times = || points.iter().map(|point| point.time).filter(|&t| t > 0.0);
        Self { times: (least(times()), greatest(times())), passes, outputs, ..self }
    }

    /// The edges of the states that can be reached, if it is a machine's.
    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.graph.iter().flat_map(Graph::states).flatten()
    }

    pub fn is_large_chain(&self) -> bool {
        self.laws == 0 && self.states > SMALL
    }

    /// The graph, if the fill of its factors can change the choice.
    fn filling_graph(&self) -> Option<&Graph<'a>> {
        self.graph.as_ref().filter(|graph| self.is_large_chain() && !graph.is_banded())
    }

    /// The fill of the factors, unless it is past the limits.
    fn fill(&self) -> Option<Fill> {
        match self.filling_graph() {
            Some(graph) => *graph.fill.get_or_init(|| graph.count_fill()),
            None => Some(Fill { entries: self.entries, operations: self.entries as f64 }),
        }
    }

    /// The most states and transitions that there are once every law is expanded into its phases.
    fn expanded(&self) -> (f64, f64) {
        let Some(graph) = self.graph.as_ref().filter(|_| self.laws > 0) else {
            return (self.states as f64, self.entries as f64);
        };
        let (mut known, mut states, mut entries) = (HashMap::new(), 0.0, 0.0);
        let mut phases_of = |edge: &Edge| {
            let count = || edge.law.form().phases(MOST_PHASES).map_or(1.0, |phases| phases.exits.len() as f64);
            *known.entry(edge.law.identity()).or_insert_with(count)
        };
        for edges in graph.states() {
            let combinations: f64 = edges.iter().map(&mut phases_of).product();
            states += combinations;
            entries += combinations * edges.iter().map(|edge| edge.to.len() as f64).sum::<f64>();
        }
        (states, entries)
    }

    fn windows(&self) -> f64 {
        let ((first, end), decades) = (self.times, |ratio: f64| ratio.max(1.0).log10().ceil());
        decades(end / first).max(1.0) + SCAN_WINDOWS * decades(self.rate * end / SCANNED_FROM)
    }

    /// The budgets with which a short cut is worth trying, one after the other. The first is known without counting the
    /// fill, which on a large chain takes as long as the sweeps that will most likely do.
    pub fn budgets(&self, own: Cost, rival: Cost) -> impl Iterator<Item = f64> {
        let (own, unfilled) = (own(self), rival(&Self { graph: None, ..*self }));
        let first = unfilled.max(if self.filling_graph().is_some() { of_sweeps(self) } else { 0.0 });
        let is_worth =
            move |&budget: &f64| budget.is_finite() && budget > QUICK.max(first).max(own.min(HEAVY_FILL * unfilled));
        let second = std::iter::once_with(move || rival(self)).filter(is_worth);
        (first > QUICK && first >= own).then_some(first).into_iter().chain(second)
    }
}

/// A reduction's own cost is that of making its machines, which then come down the table with theirs.
pub(super) fn of_components(size: &Size) -> f64 {
    TRANSITION_COST * size.states as f64
}

/// Like components may make a product far smaller than its combinations, and a small one is soon given up.
pub(super) fn of_product(size: &Size) -> f64 {
    of_components(size) * size.combinations.min(limits::PRODUCT_STATES as f64)
}

pub(super) fn of_markov_chain(size: &Size) -> f64 {
    let transitions = size.combinations * size.states as f64;
    if transitions > MOST_TRANSITIONS { f64::INFINITY } else { TRANSITION_COST * transitions }
}

pub(super) fn of_expansion(size: &Size) -> f64 {
    TRANSITION_COST * size.expanded().1.min(MOST_TRANSITIONS)
}

/// If the chain does not settle early.
pub(super) fn of_uniformization(size: &Size) -> f64 {
    let (states, entries) = size.expanded();
    if size.laws > 0 && entries > MOST_TRANSITIONS {
        return f64::INFINITY;
    }
    let steps = work_of_steps(size.rate * size.times.1, (entries + states) as usize, states as usize, size.outputs);
    size.passes as f64 * steps
}

/// The sweeps that settle an ordinary chain.
pub(super) fn of_sweeps(size: &Size) -> f64 {
    TRIAL_SWEEPS * (size.entries + 3 * size.states) as f64
}

pub(super) fn of_elimination(size: &Size) -> f64 {
    size.fill().map_or(f64::INFINITY, |fill| OPERATION_COST * fill.operations)
}

pub(super) fn of_series(size: &Size) -> f64 {
    let Some(fill) = size.fill() else { return f64::INFINITY };
    let term = STATE_COST * size.states as f64 + ENTRY_COST * (size.entries + fill.entries) as f64;
    let window = OPERATION_COST * fill.operations + TERMS * (LAW_COST * size.laws as f64 + size.passes as f64 * term);
    size.windows() * window
}

pub(super) fn of_double_transform(size: &Size) -> f64 {
    let of_node = |fill: Fill| OPERATION_COST * fill.operations + ENTRY_COST * fill.entries as f64;
    DOWNTIME_NODES * (size.fill().map_or(f64::INFINITY, of_node) + LAW_COST * size.laws as f64)
}

pub(super) fn of_takacs(size: &Size) -> f64 {
    SUM_COST * size.entries as f64
}

pub(super) fn of_steps(size: &Size) -> f64 {
    MARCH_COST * size.entries as f64
}

pub(super) fn of_two_ages(size: &Size) -> f64 {
    size.windows() * TWO_AGES_COST * size.entries as f64
}

/// If every stay can lead to every other.
pub(super) fn of_convolution(size: &Size) -> f64 {
    of_series(size) + size.windows() * DOUBLINGS * TERMS * MULTIPLICATION_COST * (0.5 * size.states as f64).powi(3)
}

pub(super) fn of_simulation(_: &Size) -> f64 {
    SIMULATION_COST
}
