//! Expands a machine into a Markov chain, whose state is the machine's together with the phase of each running law.

use crate::distribution::phases::Phases;
use crate::error::{Error, Result};
use crate::limits;
use crate::machine::{Branch, Earnings, Event, Machine, Until};
use crate::numeric::graph::reachable;
use crate::progress::Watch;
use std::collections::HashMap;
use std::rc::Rc;

/// Phases in one law past which it is not expanded.
const MOST_PHASES: usize = 10_000;

/// States between looks at the clock.
const STATES_PER_REPORT: usize = 64;

pub(super) type Sparse = Vec<(usize, f64)>;

struct Move {
    to: usize,
    rate: f64,
    /// The machine's edge that this fires, unless it only changes a phase.
    edge: Option<usize>,
}

pub(super) struct Chain<'a> {
    machine: &'a Machine,
    pub state_of: Vec<usize>,
    moves: Vec<Vec<Move>>,
}

/// Rates between distinct states, and each state's rate of leaving them all.
pub(super) struct Generator {
    pub rows: Vec<Sparse>,
    pub leaks: Vec<f64>,
}

struct Builder<'a> {
    machine: &'a Machine,
    /// The phases of each law, with the moves sorted by the phase that they leave.
    laws: HashMap<usize, Rc<Phases>>,
    /// Each chain state: the machine's state and a phase for each of its edges.
    states: Vec<(usize, Vec<usize>)>,
    numbers: HashMap<(usize, Vec<usize>), usize>,
    /// The number of each state whose laws are all exponential, once it has been reached. It lists no phases.
    plain: Vec<Option<usize>>,
}

impl Builder<'_> {
    /// The number of a state that has no phases to tell apart.
    fn plain(&mut self, state: usize) -> Option<usize> {
        if self.plain[state].is_none() && self.machine.states[state].is_markov() {
            self.plain[state] = Some(self.states.len());
            self.states.push((state, Vec::new()));
        }
        self.plain[state]
    }

    fn law(&mut self, state: usize, edge: usize) -> Result<Rc<Phases>> {
        let law = &self.machine.states[state].edges[edge].law;
        if let Some(known) = self.laws.get(&law.identity()) {
            return Ok(known.clone());
        }
        let mut phases = law.form().phases(MOST_PHASES).ok_or_else(|| {
            Error::unsupported(
                "uniformization needs exponential, Erlang or phase-type laws, or sums and mixtures of them",
            )
        })?;
        phases.moves.sort_by_key(|m| m.0);
        Ok(self.laws.entry(law.identity()).or_insert(Rc::new(phases)).clone())
    }

    /// The chain states in which the machine's `state` is entered, given the phases that are `kept`.
    fn enter(&mut self, state: usize, kept: &[(usize, usize)]) -> Result<Sparse> {
        if let Some(number) = self.plain(state) {
            return Ok(vec![(number, 1.0)]);
        }
        let mut entries = vec![(Vec::new(), 1.0)];
        for edge in 0..self.machine.states[state].edges.len() {
            let law = self.law(state, edge)?;
            let kept = kept.iter().find(|kept| kept.0 == edge).map(|kept| [(kept.1, 1.0)]);
            let choices = kept.as_ref().map_or(&law.initial[..], |kept| kept).iter().filter(|choice| choice.1 > 0.0);
            entries = choices
                .flat_map(|&(phase, q)| {
                    entries.iter().map(move |(phases, p)| ([&phases[..], &[phase]].concat(), p * q))
                })
                .collect();
            limits::check("states in the phase expansion", entries.len(), limits::STATES)?;
        }
        entries.into_iter().map(|(phases, p)| Ok((self.number(state, phases)?, p))).collect()
    }

    fn number(&mut self, state: usize, phases: Vec<usize>) -> Result<usize> {
        limits::check("states in the phase expansion", self.states.len(), limits::STATES)?;
        Ok(*self.numbers.entry((state, phases)).or_insert_with_key(|key| {
            self.states.push(key.clone());
            self.states.len() - 1
        }))
    }

    fn plain_moves(&mut self, state: usize) -> Result<Vec<Move>> {
        let edges = &self.machine.states[state].edges;
        let mut moves = Vec::with_capacity(edges.iter().map(|edge| edge.to.len()).sum());
        for (e, edge) in edges.iter().enumerate() {
            let Some(rate) = edge.law.rate().filter(|&rate| rate > 0.0) else { continue };
            for &(to, p) in edge.to.iter() {
                let fire = |(to, q): (usize, f64)| Move { to, rate: rate * p * q, edge: Some(e) };
                match self.plain(to) {
                    Some(to) => moves.push(fire((to, 1.0))),
                    None => moves.extend(self.enter(to, &[])?.into_iter().map(fire)),
                }
            }
        }
        Ok(moves)
    }

    fn moves(&mut self, state: usize, phases: &[usize]) -> Result<Vec<Move>> {
        let (machine, mut moves) = (self.machine, Vec::new());
        let edges = &machine.states[state].edges;
        for (e, (edge, &phase)) in edges.iter().zip(phases).enumerate() {
            let law = self.law(state, e)?;
            let from_phase = &law.moves[law.moves.partition_point(|m| m.0 < phase)..];
            for &(_, next, rate) in from_phase.iter().take_while(|m| m.0 == phase) {
                let mut phases = phases.to_vec();
                phases[e] = next;
                moves.push(Move { to: self.number(state, phases)?, rate, edge: None });
            }
            for &(to, p) in edge.to.iter().filter(|_| law.exits[phase] > 0.0) {
                let kept = edges
                    .iter()
                    .zip(phases)
                    .filter_map(|(running, &phase)| Some((machine.carried(running, edge, to)?, phase)));
                let entries = self.enter(to, &kept.collect::<Vec<_>>())?;
                moves.extend(entries.into_iter().map(|(to, q)| Move {
                    to,
                    rate: law.exits[phase] * p * q,
                    edge: Some(e),
                }));
            }
        }
        Ok(moves)
    }
}

impl<'a> Chain<'a> {
    /// The chain that can be reached from `starts`, and those starts in it.
    pub fn expand(machine: &'a Machine, starts: &[Branch], watch: &Watch) -> Result<(Self, Vec<Sparse>)> {
        let plain = vec![None; machine.states.len()];
        let mut builder = Builder { machine, laws: HashMap::new(), states: Vec::new(), numbers: HashMap::new(), plain };
        let mut lifted = vec![Vec::new(); starts.len()];
        for (start, lifted) in starts.iter().zip(&mut lifted) {
            for &(state, p) in start.iter() {
                lifted.extend(builder.enter(state, &[])?.into_iter().map(|(i, q)| (i, p * q)));
            }
        }
        let (mut moves, mut count) = (Vec::new(), 0);
        while let Some((state, phases)) = builder.states.get(moves.len()).cloned() {
            if moves.len() % STATES_PER_REPORT == 0 {
                watch.report("states", moves.len(), builder.states.len())?;
            }
            let row = if phases.is_empty() { builder.plain_moves(state) } else { builder.moves(state, &phases) }?;
            count += row.len();
            limits::check("transitions in the phase expansion", count, limits::TRANSITIONS)?;
            moves.push(row);
        }
        Ok((Self { machine, state_of: builder.states.iter().map(|state| state.0).collect(), moves }, lifted))
    }

    pub fn lift(&self, weights: &[f64]) -> Vec<f64> {
        self.state_of.iter().map(|&state| weights[state]).collect()
    }

    /// Each state's rate of some events.
    pub fn rates(&self, event: &Event) -> Vec<f64> {
        let of = |state: usize, m: &Move| {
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
            let ends = |m: &&Move| {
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

    pub fn reached_from(&self, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
        reachable(self.rows.len(), roots, |i| self.rows[i].iter().map(|to| to.0))
    }
}

/// A sparse vector times a dense one.
pub(super) fn dot(start: &[(usize, f64)], values: &[f64]) -> f64 {
    start.iter().map(|&(i, p)| p * values[i]).sum()
}
