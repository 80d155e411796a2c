//! Finds the points at which a machine starts afresh.
//!
//! A stay begins when its general clocks all start, and lasts through any exponential moves that keep all of them
//! running. The states that it passes through are its phases. This is a Markov regenerative process; a machine in
//! which one general clock starts or ends while another runs is not one, and is refused.

use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::limits;
use crate::machine::{Edge, Event, Machine, Weights, branch};
use crate::renewal::timing::{Race, Timing};
use crate::renewal::{Addend, Branch, Exit, Process, Signal, Stay};
use std::collections::HashMap;
use std::sync::Arc;

const NONE: usize = usize::MAX;

pub(super) struct Regenerative<'a> {
    pub machine: &'a Machine,
    pub process: Process,
    /// For each stay, the state of each phase. It is entered in the first.
    pub phases: Vec<Vec<usize>>,
    /// For each state, the stay that a fresh entry begins.
    pub stay_of: Vec<usize>,
}

/// The edges of a state that are not exponential, with their numbers.
pub(super) fn general(machine: &Machine, state: usize) -> impl Iterator<Item = (usize, &Edge)> {
    machine.states[state].edges.iter().enumerate().filter(|(_, edge)| edge.law.rate().is_none())
}

/// Whether a move keeps the general clocks running, or else restarts them all.
pub(super) fn keeps_clocks(machine: &Machine, from: usize, edge: &Edge, to: usize) -> Result<bool> {
    let Some((_, kept)) = general(machine, from).find(|(_, running)| machine.carried(running, edge, to).is_some())
    else {
        return Ok(false);
    };
    let is_kept = |other: &Edge| {
        other.clock.is_some() && [from, to].iter().all(|&s| general(machine, s).any(|e| e.1.clock == other.clock))
    };
    let stray = |state: usize| general(machine, state).find(|(_, e)| !is_kept(e)).map(|(_, e)| (state, e));
    let Some((state, other)) =
        edge.law.rate().is_none().then_some((from, edge)).or_else(|| stray(to)).or_else(|| stray(from))
    else {
        return Ok(true);
    };
    let describe = |edge: &Edge| match edge.clock.and_then(|clock| machine.clock_names.get(clock)) {
        Some(name) => format!("clock `{name}`"),
        None => format!("the transition to `{}`", edge.to.first().map_or_else(String::new, |to| machine.name(to.0))),
    };
    Err(Error::unsupported(format!(
        "in state `{}`, {} and {} are both non-exponential, and one keeps running while the other starts or ends. \
         The Laguerre method has no exact form for that; use --method simulation",
        machine.name(state),
        describe(kept),
        describe(other)
    )))
}

/// The phases of the stay that begins in `entry`.
fn phases_from(machine: &Machine, entry: usize) -> Result<Vec<usize>> {
    let (mut phases, mut next) = (vec![entry], 0);
    while let Some(&from) =
        phases.get(next).filter(|&&from| general(machine, from).any(|(_, edge)| edge.clock.is_some()))
    {
        for edge in &machine.states[from].edges {
            for &(to, _) in edge.to.iter() {
                if keeps_clocks(machine, from, edge, to)? && !phases.contains(&to) {
                    phases.push(to);
                    limits::check("states that one clock runs through", phases.len(), limits::PHASES)?;
                }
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
    let (mut moves, mut leaks) = (Vec::new(), vec![0.0; phases.len()]);
    for (phase, &from) in phases.iter().enumerate() {
        for (edge, rate) in machine.states[from].edges.iter().filter_map(|edge| Some((edge, edge.law.rate()?))) {
            for &(to, p) in edge.to.iter() {
                let inside = counts(edge, to) && keeps_clocks(machine, from, edge, to).unwrap_or(false);
                match phases.iter().position(|&state| inside && state == to) {
                    Some(next) => moves.push((phase, next, rate * p)),
                    None => leaks[phase] += rate * p,
                }
            }
        }
    }
    (moves, leaks)
}

impl<'a> Regenerative<'a> {
    /// The stays that can be reached from fresh entries to `roots`.
    pub fn new(machine: &'a Machine, roots: impl IntoIterator<Item = usize>) -> Result<Self> {
        let mut found: Vec<Option<Vec<usize>>> = vec![None; machine.states.len()];
        let (mut pending, mut queued) = (Vec::new(), vec![false; found.len()]);
        for root in roots {
            if !queued[root] {
                queued[root] = true;
                pending.push(root);
            }
        }
        while let Some(entry) = pending.pop() {
            let phases = phases_from(machine, entry)?;
            for &from in &phases {
                for edge in &machine.states[from].edges {
                    for &(to, _) in edge.to.iter() {
                        if !queued[to] && !keeps_clocks(machine, from, edge, to)? {
                            queued[to] = true;
                            pending.push(to);
                        }
                    }
                }
            }
            found[entry] = Some(phases);
        }
        let mut stay_of = vec![NONE; found.len()];
        let phases: Vec<Vec<usize>> = found.into_iter().flatten().collect();
        phases.iter().enumerate().for_each(|(stay, phases)| stay_of[phases[0]] = stay);
        let mut model = Self { machine, process: Process::default(), phases, stay_of };
        let mut shared = HashMap::new();
        for stay in 0..model.phases.len() {
            let timing = model.timing(stay);
            let next = model.process.timings.len();
            let number = match &timing {
                Timing::Single(law) => *shared.entry(law.identity()).or_insert(next),
                _ => next,
            };
            if number == next {
                model.process.timings.push(timing);
            }
            model.process.stays.push(Stay { timing: number, exits: Vec::new() });
            model.process.stays[stay].exits = model.exits(stay);
        }
        Ok(model)
    }

    /// The laws of a stay's general clocks.
    pub fn clocks(&self, stay: usize) -> Vec<Law> {
        general(self.machine, self.phases[stay][0]).map(|(_, edge)| edge.law.clone()).collect()
    }

    pub fn race(&self, stay: usize) -> Race {
        let (moves, leaks) = chain(self.machine, &self.phases[stay], |_, _| true);
        Race::new(&self.clocks(stay), &moves, &leaks)
    }

    fn timing(&self, stay: usize) -> Timing {
        let edges = &self.machine.states[self.phases[stay][0]].edges;
        match (edges.iter().map(|edge| edge.law.rate()).sum::<Option<f64>>(), &edges[..]) {
            (Some(rate), _) => Timing::Exponential(rate + 0.0),
            (None, [only]) => Timing::Single(only.law.clone()),
            _ => Timing::General(Arc::new(self.race(stay))),
        }
    }

    /// The number, among a stay's clocks, of a general edge of one of its phases.
    pub fn clock_of(&self, stay: usize, phase: usize, index: usize) -> usize {
        let clock = self.machine.states[self.phases[stay][phase]].edges[index].clock;
        let is_it = |(i, edge): (usize, &Edge)| if phase == 0 { i == index } else { edge.clock == clock };
        general(self.machine, self.phases[stay][0]).position(is_it).unwrap_or(0)
    }

    /// The addend whose signal is the firing of an edge of a phase.
    pub fn firing(&self, stay: usize, phase: usize, index: usize) -> Addend {
        let (timing, phases) = (self.process.stays[stay].timing, &self.phases[stay]);
        let (index, weight) = match self.machine.states[phases[phase]].edges[index].law.rate() {
            Some(rate) => (phase, rate),
            None => (Race::firing(phases.len(), self.clock_of(stay, phase, index), phase), 1.0),
        };
        Addend { stay, signal: Some(Signal { timing, index }), weight }
    }

    fn exits(&self, stay: usize) -> Vec<Exit> {
        let mut rows: Vec<(usize, Vec<(usize, f64)>)> = Vec::new();
        for (phase, &from) in self.phases[stay].iter().enumerate() {
            for (index, edge) in self.machine.states[from].edges.iter().enumerate() {
                let addend = self.firing(stay, phase, index);
                let signal = addend.signal.map_or(0, |signal| signal.index);
                let leaves = edge.to.iter().filter(|to| !keeps_clocks(self.machine, from, edge, to.0).unwrap_or(false));
                let row = leaves.map(|&(to, p)| (self.stay_of[to], addend.weight * p));
                match rows.iter_mut().find(|row| row.0 == signal) {
                    Some(known) => known.1.extend(row),
                    None => rows.push((signal, row.collect())),
                }
            }
        }
        rows.into_iter()
            .map(|(signal, row)| Exit { signal, to: branch(row) })
            .filter(|exit| !exit.to.is_empty())
            .collect()
    }

    /// A start vector over states as one over stays.
    pub fn start(&self, start: &Branch) -> Branch {
        start.iter().map(|&(state, p)| (self.stay_of[state], p)).collect()
    }
}

impl Regenerative<'_> {
    /// The reward that is the expected weight of the current state.
    pub fn occupancy(&self, weights: &Weights) -> Vec<Addend> {
        let stay = |(stay, states): (usize, &Vec<usize>)| {
            let addends = self.process.occupancy(stay, 1.0).zip(states.clone());
            addends.map(|(addend, state)| Addend { weight: weights[state], ..addend })
        };
        self.phases.iter().enumerate().flat_map(stay).filter(|addend| addend.weight != 0.0).collect()
    }

    /// The reward that is the density of some events.
    pub fn flow(&self, event: &Event) -> Vec<Addend> {
        let mut addends = Vec::new();
        for (stay, states) in self.phases.iter().enumerate() {
            for (phase, &state) in states.iter().enumerate() {
                for (index, edge) in self.machine.states[state].edges.iter().enumerate() {
                    let addend = self.firing(stay, phase, index);
                    addends.push(Addend {
                        weight: addend.weight * event.mean_weight(self.machine, state, edge),
                        ..addend
                    });
                }
            }
        }
        addends.retain(|addend| addend.weight != 0.0);
        addends
    }
}
