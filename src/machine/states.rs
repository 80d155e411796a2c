//! States and racing transitions: the form that every family builds and every method reads.

use crate::distribution::Law;
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::graph::reachable;
use crate::numeric::mesh::integrate;
use crate::process::Branch;
use std::sync::Arc;

/// A number for each state.
pub(crate) type Weights = Arc<[f64]>;

/// A generalised semi-Markov process. The transitions out of a state race; of two that end together, the first wins.
#[derive(Clone, Debug, Default)]
pub(crate) struct Machine {
    pub states: Vec<State>,
    /// Names for messages, where the user gave some.
    pub names: Arc<[String]>,
    /// Each clock as a message speaks of it.
    pub clock_names: Arc<[String]>,
    pub slack: Slack,
    /// The wait at whose end a [stopped](Self::stopped) machine comes to rest in its last state.
    pub stopped_by: Option<Until>,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub up: bool,
    /// Whether it is down for planned work, which is no failure.
    pub planned: bool,
    /// The cost of a unit of time in it.
    pub cost: f64,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub law: Law,
    /// A clock keeps running when another edge moves between two states that both name it.
    pub clock: Option<usize>,
    pub to: Branch,
    /// A failure wherever it leads, as when repair takes no time. It restarts every clock.
    pub fails: bool,
    /// The probability that it completes a debugging that corrects nothing.
    pub futile: f64,
    /// The cost of each firing.
    pub cost: f64,
    /// Clocks that it restarts, though the next state names them too.
    pub restarts: Vec<usize>,
    /// Its place among the moves of other units that are due at the same moment.
    pub turn: Turn,
}

/// The order in which the units of a diagram make moves that are due at the same moment. It does not depend on how they
/// are named or listed. Work that begins as other work ends does not overlap it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Turn {
    Failure,
    /// The end of a repair, or of planned work.
    Return,
    /// A test, or a replacement that takes no time.
    InstantService,
    StartOfWork,
}

impl Edge {
    pub fn new(law: Law, to: Branch) -> Self {
        Self { law, clock: None, to, fails: false, futile: 0.0, cost: 0.0, restarts: Vec::new(), turn: Turn::Failure }
    }
}

/// The branch that always leads to `state`.
pub(crate) fn surely(state: usize) -> Branch {
    [(state, 1.0)].into()
}

/// A branch from destinations in any order, with repeats added and zeros dropped.
pub(crate) fn branch(destinations: impl IntoIterator<Item = (usize, f64)>) -> Branch {
    let mut all: Vec<(usize, f64)> = destinations.into_iter().filter(|to| to.1 > 0.0).collect();
    all.sort_by_key(|to| to.0);
    let total = |same: &[(usize, f64)]| (same[0].0, same.iter().map(|to| to.1).sum());
    all.chunk_by(|a, b| a.0 == b.0).map(total).collect()
}

/// How far the machine's own results may be from those of the model that it stands for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slack {
    /// The probability of running past the last level.
    pub truncation: f64,
    /// The errors of the start vector: the greatest relative one, and their sum.
    pub start: (f64, f64),
}

impl Slack {
    pub fn widen(&self, estimate: Estimate) -> Estimate {
        if !estimate.value.is_finite() || (estimate.value == 0.0 && estimate.error == 0.0) {
            return estimate;
        }
        let size = estimate.value.abs();
        let from_start = (self.start.0 * (size + estimate.error)).min(10.0 * self.start.1 * size.max(1.0));
        estimate
            .widened(self.truncation * size.max(1.0), Shortfall::Rounding)
            .widened(from_start, Shortfall::Conditioning)
    }
}

/// What ends a wait.
#[derive(Clone, Debug)]
pub(crate) enum Until {
    Failure,
    /// A failure, or any other down time.
    Down,
    /// Being up again.
    Restored,
    /// Any transition.
    Move,
    /// Entering a state whose weight is positive.
    Reaching(Weights),
}

impl Machine {
    pub fn weights(&self, weight: impl Fn(usize, &State) -> f64) -> Weights {
        self.states.iter().enumerate().map(|(i, state)| weight(i, state)).collect()
    }

    /// 1 for the states that are up, or for those that are down.
    pub fn indicator(&self, up: bool) -> Weights {
        self.weights(|_, state| f64::from(state.up == up))
    }

    /// What tells it from every other machine that there is at the moment.
    pub fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    pub fn name(&self, state: usize) -> String {
        self.names.get(state).cloned().unwrap_or_else(|| state.to_string())
    }

    /// An edge in words, for messages.
    pub fn describe(&self, edge: &Edge) -> String {
        match edge.clock.and_then(|clock| self.clock_names.get(clock)).filter(|name| !name.is_empty()) {
            Some(name) => name.clone(),
            None => format!("the transition to `{}`", edge.to.first().map_or_else(String::new, |to| self.name(to.0))),
        }
    }

    pub fn is_failure(&self, from: usize, edge: &Edge, to: usize) -> bool {
        edge.fails || (!self.states[from].is_failed() && self.states[to].is_failed())
    }

    /// Whether a wait is already over in a state.
    pub fn is_over(&self, until: &Until, state: usize) -> bool {
        match until {
            Until::Failure => self.states[state].is_failed(),
            Until::Down => !self.states[state].up,
            Until::Restored => self.states[state].up,
            Until::Move => false,
            Until::Reaching(goal) => goal[state] > 0.0,
        }
    }

    /// Whether a move ends a wait.
    pub fn ends(&self, until: &Until, edge: &Edge, to: usize) -> bool {
        self.is_over(until, to)
            || matches!(until, Until::Move)
            || (edge.fails && matches!(until, Until::Failure | Until::Down))
    }

    /// The edge of `to` that carries on `running` when `edge` fires, if that clock keeps running.
    pub fn carried(&self, running: &Edge, edge: &Edge, to: usize) -> Option<usize> {
        let clock = running
            .clock
            .filter(|clock| !edge.fails && edge.clock != running.clock && !edge.restarts.contains(clock))?;
        self.states[to].edges.iter().position(|next| next.clock == Some(clock))
    }

    pub fn successors(&self, state: usize) -> impl Iterator<Item = usize> {
        self.states[state].edges.iter().flat_map(|edge| edge.to.iter().map(|to| to.0))
    }

    /// The machine that rests in one more state, which is down, once the wait ends.
    pub fn stopped(&self, until: &Until) -> Self {
        let stop = self.states.len();
        let redirect = |edge: &Edge| {
            let to = edge.to.iter().map(|&(to, p)| (if self.ends(until, edge, to) { stop } else { to }, p));
            Edge { to: branch(to), ..edge.clone() }
        };
        let state = |(i, state): (usize, &State)| State {
            edges: if self.is_over(until, i) { Vec::new() } else { state.edges.iter().map(redirect).collect() },
            ..*state
        };
        let states = self.states.iter().enumerate().map(state).chain([State::new(false, Vec::new())]).collect();
        let (names, clock_names) = (self.names.clone(), self.clock_names.clone());
        Self { states, names, clock_names, slack: self.slack, stopped_by: Some(until.clone()) }
    }

    /// `start`, for the machine that is [`stopped`](Self::stopped) by `until`.
    pub fn stopped_start(&self, until: &Until, start: &Branch) -> Branch {
        branch(start.iter().map(|&(i, p)| (if self.is_over(until, i) { self.states.len() } else { i }, p)))
    }

    /// The same machine with its planned states counted as up.
    pub fn excusing_work(&self) -> Self {
        let mut excused = self.clone();
        excused.states.iter_mut().for_each(|state| (state.up, state.planned) = (state.up || state.planned, false));
        excused
    }

    pub fn exponential_twin(&self) -> Result<Self> {
        let mut twin = self.clone();
        for edge in twin.states.iter_mut().flat_map(|state| &mut state.edges) {
            edge.law = edge.law.exponential_twin()?;
        }
        Ok(twin)
    }

    /// The states from which the mean wait is infinite.
    pub fn endless(&self, until: &Until) -> Vec<bool> {
        let count = self.states.len();
        let (stopped, mut before) = (self.stopped(until), vec![Vec::new(); count + 1]);
        (0..count).for_each(|i| stopped.successors(i).for_each(|j| before[j].push(i)));
        let ends = reachable(count + 1, [count], |j| before[j].iter().copied());
        let endless =
            (0..count).filter(|&i| !self.is_over(until, i) && (!ends[i] || self.states[i].lasts_for_ever_on_average()));
        reachable(count + 1, endless, |j| before[j].iter().copied())[..count].to_vec()
    }
}

impl State {
    pub fn new(up: bool, edges: Vec<Edge>) -> Self {
        Self { up, planned: false, cost: 0.0, edges }
    }

    /// Whether its laws are all exponential.
    pub fn is_markov(&self) -> bool {
        self.edges.iter().all(|edge| edge.law.rate().is_some())
    }

    pub fn is_failed(&self) -> bool {
        !self.up && !self.planned
    }

    fn lasts_for_ever_on_average(&self) -> bool {
        let laws = || self.edges.iter().map(|edge| &edge.law);
        if laws().any(|law| law.mean().is_finite()) {
            return false;
        }
        let peaks: Vec<_> = laws().flat_map(Law::peaks).copied().collect();
        let survival = |t, out: &mut [f64]| out[0] = laws().map(|law| law.survival(t)).product();
        self.edges.len() < 2 || !integrate(f64::INFINITY, &[], &peaks, 1, survival).values[0].is_finite()
    }

    /// A typical length of a stay; 0 for one that never ends.
    pub fn typical(&self) -> f64 {
        let rate: f64 = self.edges.iter().map(|edge| edge.law.typical()).filter(|&t| t > 0.0).map(f64::recip).sum();
        if rate > 0.0 { 1.0 / rate } else { 0.0 }
    }
}
