//! Expands a machine into a Markov chain, whose state is the machine's together with the phase of each running law.

use crate::error::{Error, Result};
use crate::limits;
use crate::machine::phases::{Expansion, Move};
use crate::machine::{Branch, Earnings, Event, Machine, Until};
use crate::numeric::graph::reachable;
use crate::progress::Watch;

/// Phases in one law past which it is not expanded.
pub(crate) const MOST_PHASES: usize = 10_000;

/// States between looks at the clock.
const STATES_PER_REPORT: usize = 64;

pub(super) type Sparse = Vec<(usize, f64)>;

struct Transition {
    to: usize,
    rate: f64,
    /// The machine's edge that this fires, unless it only changes a phase.
    edge: Option<usize>,
}

pub(super) struct Chain<'a> {
    machine: &'a Machine,
    pub state_of: Vec<usize>,
    moves: Vec<Vec<Transition>>,
}

/// Rates between distinct states, and each state's rate of leaving them all.
pub(super) struct Generator {
    pub rows: Vec<Sparse>,
    pub leaks: Vec<f64>,
}

pub(crate) fn not_phase_type() -> Error {
    Error::unsupported("uniformization needs exponential, Erlang or phase-type laws, or sums and mixtures of them")
}

impl<'a> Chain<'a> {
    /// The chain that can be reached from `starts`, and those starts in it.
    pub fn expand(machine: &'a Machine, starts: &[Branch], watch: &Watch) -> Result<(Self, Vec<Sparse>)> {
        let mut expansion = Expansion::new(machine, &|_, _| true, MOST_PHASES, limits::STATES);
        let lifted = starts.iter().map(|start| expansion.start(start)).collect::<Result<_>>()?;
        let (mut moves, mut count) = (Vec::new(), 0);
        while moves.len() < expansion.reached() {
            if moves.len() % STATES_PER_REPORT == 0 {
                watch.report("states", moves.len(), expansion.reached())?;
            }
            let mut row = Vec::with_capacity(machine.states[expansion.original(moves.len())].edges.len());
            expansion.moves(moves.len(), |way| {
                match way {
                    Move::Phase { rate, to } => row.push(Transition { to, rate, edge: None }),
                    Move::Firing { edge, rate: Some(rate), to } => {
                        row.extend(to.iter().map(|&(to, p)| Transition { to, rate: rate * p, edge: Some(edge) }));
                    }
                    Move::Firing { rate: None, .. } => return Err(not_phase_type()),
                }
                Ok(())
            })?;
            count += row.len();
            limits::check("transitions in the phase expansion", count, limits::TRANSITIONS)?;
            moves.push(row);
        }
        Ok((Self { machine, state_of: expansion.originals(), moves }, lifted))
    }

    pub fn lift(&self, weights: &[f64]) -> Vec<f64> {
        self.state_of.iter().map(|&state| weights[state]).collect()
    }

    /// Each state's rate of some events.
    pub fn rates(&self, event: &Event) -> Vec<f64> {
        let of = |state: usize, m: &Transition| {
            m.edge.map_or(0.0, |e| {
                m.rate * event.weight(self.machine, state, &self.machine.states[state].edges[e], self.state_of[m.to])
            })
        };
        self.moves.iter().zip(&self.state_of).map(|(moves, &state)| moves.iter().map(|m| of(state, m)).sum()).collect()
    }

    /// What each state earns in a unit of time, on average.
    pub fn earning_rates(&self, earnings: &Earnings) -> Vec<f64> {
        let mut rates = self.lift(&earnings.rates);
        if let Some(event) = &earnings.event {
            rates.iter_mut().zip(self.rates(event)).for_each(|(rate, of_events)| *rate += of_events);
        }
        rates
    }

    /// The generator, from which the moves that end a wait leak.
    pub fn generator(&self, until: Option<&Until>) -> Generator {
        let mut generator = Generator { rows: Vec::new(), leaks: Vec::new() };
        for (i, (moves, &state)) in self.moves.iter().zip(&self.state_of).enumerate() {
            let ends = |m: &&Transition| {
                until.zip(m.edge).is_some_and(|(until, e)| {
                    self.machine.ends(until, &self.machine.states[state].edges[e], self.state_of[m.to])
                })
            };
            generator.leaks.push(moves.iter().filter(ends).map(|m| m.rate).sum());
            let mut row = Vec::with_capacity(moves.len());
            row.extend(moves.iter().filter(|m| !ends(m) && m.to != i && m.rate > 0.0).map(|m| (m.to, m.rate)));
            generator.rows.push(row);
        }
        generator
    }
}

impl Generator {
    /// The graph of the moves between states that are `inside`.
    pub fn edges(&self, inside: &[bool]) -> Vec<Vec<usize>> {
        let of_state = |(row, &is_inside): (&Sparse, &bool)| {
            let mut next: Vec<usize> = row.iter().map(|to| to.0).collect();
            next.retain(|&to| is_inside && inside[to]);
            next
        };
        self.rows.iter().zip(inside).map(of_state).collect()
    }

    /// The moves into each state from those `inside`, as (from, rate).
    pub fn arrivals(&self, inside: &[bool]) -> Vec<Sparse> {
        let mut arrivals = vec![Vec::new(); self.rows.len()];
        for (from, row) in self.rows.iter().enumerate().filter(|row| inside[row.0]) {
            row.iter().for_each(|&(to, rate)| arrivals[to].push((from, rate)));
        }
        arrivals
    }

    pub fn reached_from(&self, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
        reachable(self.rows.len(), roots, |i| self.rows[i].iter().map(|to| to.0))
    }
}

/// A sparse vector times a dense one.
pub(super) fn dot(start: &[(usize, f64)], values: &[f64]) -> f64 {
    start.iter().map(|&(i, p)| p * values[i]).sum()
}
