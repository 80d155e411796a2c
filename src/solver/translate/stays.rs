//! Stays as sets of states, and the signals of their moves.
//!
//! A stay lasts through any exponential moves that keep all its general clocks running, and start no other. The states
//! that it passes through are its phases.

use crate::distribution::Law;
use crate::error::Result;
use crate::limits;
use crate::machine::{Edge, Event, Machine, Weights};
use crate::process::later_start::LaterStart;
use crate::process::timing::Race;
use crate::process::{Addend, Signal};

/// The edges of a state that are not exponential, with their numbers.
pub(super) fn general(machine: &Machine, state: usize) -> impl Iterator<Item = (usize, &Edge)> {
    machine.states[state].edges.iter().enumerate().filter(|(_, edge)| edge.law.rate().is_none())
}

/// The general edges of `from` whose clocks keep running through a move, each with its number in `to`.
pub(super) fn carried<'a>(
    machine: &'a Machine,
    from: usize,
    edge: &'a Edge,
    to: usize,
) -> impl Iterator<Item = (usize, usize)> {
    general(machine, from).filter_map(move |(index, running)| Some((index, machine.carried(running, edge, to)?)))
}

/// Whether there are general clocks, and a move keeps them all running and starts no other. Those that can tie must stay
/// in their order too, since that says which of them wins.
pub(super) fn keeps_clocks(machine: &Machine, from: usize, edge: &Edge, to: usize) -> bool {
    let kept = carried(machine, from, edge, to).count();
    let can_tie = |kept: &(usize, usize)| machine.states[from].edges[kept.0].law.has_atoms();
    let keeps_order = || kept < 2 || carried(machine, from, edge, to).filter(can_tie).is_sorted_by_key(|kept| kept.1);
    kept > 0 && [from, to].iter().all(|&state| general(machine, state).count() == kept) && keeps_order()
}

/// Every move out of a state: the number of its edge, the edge, and one destination with its probability.
pub(super) fn moves(machine: &Machine, from: usize) -> impl Iterator<Item = (usize, &Edge, usize, f64)> {
    let edges = machine.states[from].edges.iter().enumerate();
    edges.flat_map(|(index, edge)| edge.to.iter().map(move |&(to, p)| (index, edge, to, p)))
}

/// The phases of the stay that begins in `entry`.
pub(super) fn phases_from(machine: &Machine, entry: usize) -> Result<Vec<usize>> {
    let (mut phases, mut next) = (vec![entry], 0);
    let can_last = general(machine, entry).any(|(_, edge)| edge.clock.is_some());
    while let Some(&from) = phases.get(next).filter(|_| can_last) {
        for (_, edge, to, _) in moves(machine, from) {
            if keeps_clocks(machine, from, edge, to) && !phases.contains(&to) {
                phases.push(to);
                limits::check("states that one clock runs through", phases.len(), limits::PHASES)?;
            }
        }
        next += 1;
    }
    Ok(phases)
}

/// The exponential moves of a stay, as [`Race::new`] takes them. Moves that `counts` refuses leak.
pub(super) fn chain(
    machine: &Machine,
    phases: &[usize],
    counts: impl Fn(&Edge, usize) -> bool,
) -> (Vec<(usize, usize, f64)>, Vec<f64>) {
    let (mut within, mut leaks) = (Vec::new(), vec![0.0; phases.len()]);
    for (phase, &from) in phases.iter().enumerate() {
        for (_, edge, to, p) in moves(machine, from) {
            let Some(rate) = edge.law.rate() else { continue };
            let inside = counts(edge, to) && keeps_clocks(machine, from, edge, to);
            match phases.iter().position(|&state| inside && state == to) {
                Some(next) => within.push((phase, next, rate * p)),
                None => leaks[phase] += rate * p,
            }
        }
    }
    (within, leaks)
}

pub(crate) struct Stays<'a> {
    pub machine: &'a Machine,
    /// For each stay, the state of each phase. It is entered in the first.
    pub phases: Vec<Vec<usize>>,
    /// For each stay, the number of its timing.
    pub timings: Vec<usize>,
}

impl Stays<'_> {
    /// The laws of a stay's general clocks.
    pub fn clocks(&self, stay: usize) -> Vec<Law> {
        general(self.machine, self.phases[stay][0]).map(|(_, edge)| edge.law.clone()).collect()
    }

    pub fn race(&self, stay: usize) -> Race {
        let (moves, leaks) = chain(self.machine, &self.phases[stay], |_, _| true);
        Race::new(&self.clocks(stay), &moves, &leaks)
    }

    /// How a stay follows from an `earlier` one, if it is that one's race of one clock from its second phase on.
    pub fn later_start(&self, stay: usize, earlier: usize) -> Option<LaterStart> {
        let clocks = [stay, earlier].map(|stay| self.clocks(stay));
        let has_same_clock = matches!((&clocks[0][..], &clocks[1][..]), ([own], [other]) if own.same_as(other));
        if !has_same_clock || self.phases[stay] != self.phases[earlier][1..] {
            return None;
        }
        let (moves, leaks) = chain(self.machine, &self.phases[earlier], |_, _| true);
        LaterStart::of(self.timings[earlier], &moves, &leaks)
    }

    /// The number, among a stay's clocks, of a general edge of one of its phases.
    pub fn clock_of(&self, stay: usize, phase: usize, index: usize) -> usize {
        let clock = self.machine.states[self.phases[stay][phase]].edges[index].clock;
        let is_it = |(i, edge): (usize, &Edge)| if phase == 0 { i == index } else { edge.clock == clock };
        general(self.machine, self.phases[stay][0]).position(is_it).unwrap_or(0)
    }

    /// The signal that is the firing of an edge of a phase, and its weight.
    pub fn firing(&self, stay: usize, phase: usize, index: usize) -> (usize, f64) {
        let phases = &self.phases[stay];
        match self.machine.states[phases[phase]].edges[index].law.rate() {
            Some(rate) => (phase, rate),
            None => (Race::firing(phases.len(), self.clock_of(stay, phase, index), phase), 1.0),
        }
    }

    /// The addends that `of_phase` gives each stay, phase and state, as (signal, weight).
    fn addends(&self, of_phase: impl Fn(usize, usize, usize) -> Vec<(usize, f64)>) -> Vec<Addend> {
        let mut addends = Vec::new();
        for (stay, states) in self.phases.iter().enumerate() {
            for (phase, &state) in states.iter().enumerate() {
                for (index, weight) in of_phase(stay, phase, state).into_iter().filter(|addend| addend.1 != 0.0) {
                    addends.push(Addend { stay, signal: Some(Signal { timing: self.timings[stay], index }), weight });
                }
            }
        }
        addends
    }

    /// The reward that is the expected weight of the current state.
    pub fn occupancy(&self, weights: &Weights) -> Vec<Addend> {
        self.addends(|_, phase, state| vec![(phase, weights[state])])
    }

    /// The reward that is the density of some events.
    pub fn flow(&self, event: &Event) -> Vec<Addend> {
        self.addends(|stay, phase, state| {
            let of_edge = |(index, edge): (usize, &Edge)| {
                let (signal, weight) = self.firing(stay, phase, index);
                (signal, weight * event.mean_weight(self.machine, state, edge))
            };
            self.machine.states[state].edges.iter().enumerate().map(of_edge).collect()
        })
    }
}
