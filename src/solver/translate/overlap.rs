//! Follows a machine in which general clocks of two different ages run together.
//!
//! A stay ends whenever a general clock starts or ends. The next is known by its state and by which of its clocks were
//! running already. Those must all have the same age, which is its mark.

use super::stays::{Stays, carried, chain, general, keeps_clocks, moves, phases_from};
use crate::error::{Error, Result, some_of};
use crate::machine::{Machine, branch};
use crate::numeric::evolution::Evolution;
use crate::numeric::numbering::Numbered;
use crate::process::timing::{Race, Timing};
use crate::process::{Branch, Exit, Process, Stay};
use crate::solver::ages::{Mark, MarkedExit, MarkedProcess, MarkedStay};
use indexmap::IndexSet;
use std::sync::Arc;

/// Stays past which there would be too many nodes.
const MOST_STAYS: usize = 3_000;

/// The durations that a refusal names.
const NAMED: usize = 3;

/// A state, and for each of its general clocks whether it is old.
type Entry = (usize, Vec<bool>);

pub(crate) struct Overlapping<'a> {
    pub stays: Stays<'a>,
    pub process: MarkedProcess,
    entries: IndexSet<Entry>,
}

fn fresh(machine: &Machine, state: usize) -> Entry {
    (state, vec![false; general(machine, state).count()])
}

/// The refusal of a move into `to` that leaves clocks of two ages running, and starts or ends another.
fn three_ages(machine: &Machine, from: usize, to: usize) -> Error {
    let state = if general(machine, to).count() > 2 { to } else { from };
    let mut names: Vec<String> = general(machine, state).map(|(_, edge)| machine.describe(edge)).collect();
    names.sort();
    names.dedup();
    let place = machine.names.get(state).map_or_else(String::new, |name| format!("in state `{name}`, "));
    Error::too_many_ages(format_args!("{place}{}", some_of(names, NAMED)))
}

impl<'a> Overlapping<'a> {
    /// The stays that can be reached from fresh entries to `roots`.
    pub fn new(machine: &'a Machine, roots: impl IntoIterator<Item = usize>) -> Result<Self> {
        let mut model = Self {
            stays: Stays { machine, phases: Vec::new(), timings: Vec::new() },
            process: MarkedProcess { stays: Vec::new(), outline: Process::default() },
            entries: IndexSet::default(),
        };
        for root in roots {
            model.entries.number(fresh(machine, root));
        }
        while let Some((state, is_old)) = model.entries.get_index(model.stays.phases.len()).cloned() {
            let stay = model.stays.phases.len();
            if stay == MOST_STAYS {
                return Err(Error::unsupported(format!(
                    "durations that are not exponential overlap in more than {MOST_STAYS} states"
                )));
            }
            model.stays.phases.push(phases_from(machine, state)?);
            model.stays.timings.push(stay);
            let (within, leaks) = chain(machine, &model.stays.phases[stay], |_, _| true);
            let clocks = model.stays.clocks(stay).iter().map(|law| law.tabulated()).zip(is_old).collect();
            let marked = MarkedStay { clocks, evolution: Evolution::new(&within, &leaks), exits: model.exits(stay)? };
            model.add_outline(&marked, &within, &leaks);
            model.process.stays.push(marked);
        }
        Ok(model)
    }

    fn exits(&mut self, stay: usize) -> Result<Vec<MarkedExit>> {
        let (machine, mut exits) = (self.stays.machine, Vec::new());
        for (phase, from) in self.stays.phases[stay].clone().into_iter().enumerate() {
            for (index, edge, to, p) in moves(machine, from).filter(|way| !keeps_clocks(machine, from, way.1, way.2)) {
                if edge.law.is_never() {
                    continue;
                }
                let kept: Vec<(usize, usize)> = carried(machine, from, edge, to).collect();
                let is_old = |kept: &&(usize, usize)| self.entries[stay].1[self.stays.clock_of(stay, phase, kept.0)];
                let mark = match kept.iter().filter(is_old).count() {
                    _ if kept.is_empty() => Mark::None,
                    0 => Mark::Young,
                    old if old == kept.len() => Mark::Old,
                    _ => return Err(three_ages(machine, from, to)),
                };
                let runs_on = general(machine, to).map(|(index, _)| kept.iter().any(|kept| kept.1 == index));
                let (signal, weight) = self.stays.firing(stay, phase, index);
                exits.push(MarkedExit {
                    signal,
                    weight: weight * p,
                    to: self.entries.number((to, runs_on.collect())),
                    mark,
                });
            }
        }
        Ok(exits)
    }

    /// Adds the stay as if it had only its young clocks, or its old ones if it has no others.
    fn add_outline(&mut self, stay: &MarkedStay, within: &[(usize, usize, f64)], leaks: &[f64]) {
        let (has_young, phases) = (stay.clocks.iter().any(|clock| !clock.1), leaks.len());
        let kept: Vec<usize> = (0..stay.clocks.len()).filter(|&c| stay.clocks[c].1 != has_young).collect();
        let laws: Vec<_> = kept.iter().map(|&c| stay.clocks[c].0.clone()).collect();
        let exit = |exit: &MarkedExit| {
            let (clock, phase) = ((exit.signal / phases).checked_sub(1), exit.signal % phases);
            let place = kept.iter().position(|&c| Some(c) == clock);
            let signal = place.map_or(phase, |place| Race::firing(phases, place, phase));
            let weight = if place.is_some() { exit.weight } else { f64::MIN_POSITIVE };
            Exit { signal, to: branch([(exit.to, weight)]) }
        };
        let outline = &mut self.process.outline;
        outline.stays.push(Stay { timing: outline.timings.len(), exits: stay.exits.iter().map(exit).collect() });
        outline.timings.push(match &laws[..] {
            [] => Timing::Exponential(leaks[0]),
            [only] if phases == 1 && leaks[0] == 0.0 => Timing::Single(only.clone()),
            _ => Timing::General(Arc::new(Race::new(&laws, within, leaks))),
        });
    }

    /// A start vector over states as one over stays.
    pub fn start(&self, start: &Branch) -> Branch {
        start.iter().map(|&(state, p)| (self.entries.of_known(&fresh(self.stays.machine, state)), p)).collect()
    }
}
