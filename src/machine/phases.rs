//! The expansion of Erlang and phase-type laws into their exponential phases. A state of the expansion is one of the
//! machine's, with the phase of each of its expanded laws.

use super::{Branch, Edge, Machine};
use crate::distribution::phases::Phases;
use crate::error::Result;
use crate::limits;
use crate::numeric::numbering::number_of;
use std::collections::HashMap;
use std::rc::Rc;

/// States of the expansion, each with its probability.
pub(crate) type Entries = Vec<(usize, f64)>;

/// One way out of a state of the expansion.
pub(crate) enum Move<'a> {
    /// A law goes on to another of its phases.
    Phase { rate: f64, to: usize },
    /// The edge with this number fires. There is no rate if its law is neither exponential nor expanded.
    Firing { edge: usize, rate: Option<f64>, to: &'a [(usize, f64)] },
}

/// The states are numbered as they are first reached.
pub(crate) struct Expansion<'a> {
    machine: &'a Machine,
    /// Whether an edge of a state is expanded, if its law has no more than `most_phases`.
    is_chosen: &'a dyn Fn(usize, &Edge) -> bool,
    most_phases: usize,
    most_states: usize,
    /// The phases of each law, with the moves sorted by the phase that they leave.
    laws: HashMap<usize, Option<Rc<Phases>>>,
    /// A state, and a phase for each of its edges. One whose laws are all exponential lists none.
    states: Vec<(usize, Vec<usize>)>,
    /// The numbers of those, which in a large chain are worth having without a search, and the numbers of the others.
    plain: Vec<Option<usize>>,
    numbers: HashMap<(usize, Vec<usize>), usize>,
}

impl<'a> Expansion<'a> {
    pub fn new(
        machine: &'a Machine,
        is_chosen: &'a dyn Fn(usize, &Edge) -> bool,
        most_phases: usize,
        most_states: usize,
    ) -> Self {
        let (laws, states, numbers) = Default::default();
        let plain = vec![None; machine.states.len()];
        Self { machine, is_chosen, most_phases, most_states, laws, states, plain, numbers }
    }

    /// The states that have been reached so far.
    pub fn reached(&self) -> usize {
        self.states.len()
    }

    /// The machine's state for each of them.
    pub fn originals(&self) -> Vec<usize> {
        self.states.iter().map(|state| state.0).collect()
    }

    pub fn original(&self, number: usize) -> usize {
        self.states[number].0
    }

    pub fn phases(&mut self, state: usize, edge: &Edge) -> Option<Rc<Phases>> {
        if edge.law.rate().is_some() || !(self.is_chosen)(state, edge) {
            return None;
        }
        let sorted = || {
            let mut phases = edge.law.form().phases(self.most_phases)?;
            phases.moves.sort_by_key(|change| change.0);
            Some(Rc::new(phases))
        };
        self.laws.entry(edge.law.identity()).or_insert_with(sorted).clone()
    }

    pub fn start(&mut self, start: &Branch) -> Result<Entries> {
        let mut entries = Vec::new();
        start.iter().try_for_each(|&(state, p)| self.enter(state, p, &[], &mut entries))?;
        Ok(entries)
    }

    fn number(&mut self, state: usize, phases: Vec<usize>) -> Result<usize> {
        limits::check("states in the phase expansion", self.states.len(), self.most_states)?;
        let whole = (state, phases);
        Ok(number_of(&mut self.numbers, whole.clone(), &mut self.states, &whole))
    }

    /// The number of a state whose laws are all exponential.
    #[inline]
    fn plain_number(&mut self, state: usize) -> Option<usize> {
        if self.plain[state].is_none() && self.machine.states[state].is_markov() {
            self.plain[state] = Some(self.states.len());
            self.states.push((state, Vec::new()));
        }
        self.plain[state]
    }

    /// Adds the ways of entering a state with some `chance`, where some of its edges have `kept` their phases.
    fn enter(&mut self, state: usize, chance: f64, kept: &[(usize, usize)], entries: &mut Entries) -> Result<()> {
        if let Some(number) = self.plain_number(state) {
            entries.push((number, chance));
            return Ok(());
        }
        let mut ways = vec![(Vec::new(), chance)];
        for (index, edge) in self.machine.states[state].edges.iter().enumerate() {
            let (law, kept) = (self.phases(state, edge), kept.iter().find(|kept| kept.0 == index));
            let Some(law) = law.filter(|_| kept.is_none()) else {
                ways.iter_mut().for_each(|way| way.0.push(kept.map_or(0, |kept| kept.1)));
                continue;
            };
            let longer = |&(phase, q): &(usize, f64)| {
                ways.iter().map(move |(so_far, p)| ([&so_far[..], &[phase]].concat(), p * q))
            };
            ways = law.initial.iter().filter(|first| first.1 > 0.0).flat_map(longer).collect();
            limits::check("states in the phase expansion", ways.len(), self.most_states)?;
        }
        for (phases, p) in ways {
            entries.push((self.number(state, phases)?, p));
        }
        Ok(())
    }

    /// Shows each move out of a state that has been reached.
    pub fn moves(&mut self, number: usize, mut visit: impl FnMut(Move) -> Result<()>) -> Result<()> {
        let (machine, (state, phases)) = (self.machine, self.states[number].clone());
        let (edges, mut entries) = (&machine.states[state].edges, Vec::new());
        for (index, edge) in edges.iter().enumerate() {
            let mut rate = edge.law.rate();
            if rate.is_none()
                && let Some(law) = self.phases(state, edge)
            {
                let from_phase = &law.moves[law.moves.partition_point(|change| change.0 < phases[index])..];
                for &(_, next, rate) in
                    from_phase.iter().take_while(|change| change.0 == phases[index]).filter(|change| change.2 > 0.0)
                {
                    let mut changed = phases.clone();
                    changed[index] = next;
                    visit(Move::Phase { rate, to: self.number(state, changed)? })?;
                }
                rate = Some(law.exits[phases[index]]);
            }
            if rate == Some(0.0) {
                continue;
            }
            entries.clear();
            for &(to, p) in edge.to.iter() {
                if let Some(number) = self.plain_number(to) {
                    entries.push((number, p));
                    continue;
                }
                let running = edges.iter().zip(&phases);
                let kept = running.filter_map(|(running, &phase)| Some((machine.carried(running, edge, to)?, phase)));
                self.enter(to, p, &kept.collect::<Vec<_>>(), &mut entries)?;
            }
            visit(Move::Firing { edge: index, rate, to: &entries })?;
        }
        Ok(())
    }
}
