//! Finds the points at which a machine starts afresh.
//!
//! A stay begins when its general clocks all start, and no clock runs on past its end. This is a Markov regenerative
//! process. The clocks may all stop with the first to end, or they may run on and end one by one.

use super::stays::{Stays, carried, general, keeps_clocks, moves, phases_from};
use crate::error::{Error, Result};
use crate::limits;
use crate::machine::{Machine, branch};
use crate::process::cohort::Cohort;
use crate::process::timing::Timing;
use crate::process::{Branch, Exit, Process, Stay};
use std::collections::HashMap;
use std::sync::Arc;

const NONE: usize = usize::MAX;

pub(crate) struct Regenerative<'a> {
    pub stays: Stays<'a>,
    pub process: Process,
    /// For each state, the stay that a fresh entry begins.
    pub stay_of: Vec<usize>,
    /// For the entry state of each stay whose clocks end one by one, those that have ended in each phase, as bits.
    pub cohorts: HashMap<usize, Vec<u64>>,
}

fn is_fresh(machine: &Machine, from: usize, edge: &crate::machine::Edge, to: usize) -> bool {
    carried(machine, from, edge, to).next().is_none()
}

/// The phases of the stay from `entry`, each with its ended clocks, if they are a [`Cohort`]: nothing moves but the
/// clocks, and the state depends on which have ended and not on their order.
fn cohort_from(machine: &Machine, entry: usize) -> Option<Vec<(usize, u64)>> {
    let clocks = &machine.states[entry].edges;
    // Ties among more than two would follow the order of each state's own edges.
    let can_tie = clocks.len() > 2 && clocks.iter().filter(|edge| edge.law.has_atoms()).count() > 1;
    if clocks.len() >= u64::BITS as usize || can_tie {
        return None;
    }
    let (mut phases, mut arrivals, mut next) = (vec![(entry, 0_u64)], vec![0], 0);
    while let Some(&(from, ended)) = phases.get(next) {
        let running = clocks.len() - ended.count_ones() as usize;
        if machine.states[from].edges.len() != running || general(machine, from).count() != running {
            return None;
        }
        for (index, edge, to, p) in moves(machine, from).filter(|way| !is_fresh(machine, from, way.1, way.2)) {
            let clock = if next == 0 { index } else { clocks.iter().position(|first| first.clock == edge.clock)? };
            let phase = (to, ended | 1 << clock);
            let place = phases.iter().position(|known| known.1 == phase.1).unwrap_or(phases.len());
            if place == phases.len() {
                phases.push(phase);
                arrivals.push(0);
            }
            arrivals[place] += 1;
            let keeps_the_rest = p == 1.0 && carried(machine, from, edge, to).count() == running - 1;
            if !keeps_the_rest || phases[place] != phase || phases.len() > limits::PHASES {
                return None;
            }
        }
        next += 1;
    }
    phases.iter().zip(arrivals).all(|(phase, ways)| ways == phase.1.count_ones()).then_some(phases)
}

impl<'a> Regenerative<'a> {
    /// The stays that can be reached from fresh entries to `roots`. It is unsupported if clocks of two ages overlap.
    pub fn new(machine: &'a Machine, roots: impl IntoIterator<Item = usize>) -> Result<Self> {
        let (mut found, mut cohorts): (Vec<Option<Vec<usize>>>, _) = (vec![None; machine.states.len()], HashMap::new());
        let mut pending: Vec<usize> = roots.into_iter().collect();
        while let Some(entry) = pending.pop() {
            if found[entry].is_some() {
                continue;
            }
            let mut phases = phases_from(machine, entry)?;
            let is_all_or_none = |&from: &usize| {
                moves(machine, from)
                    .all(|(_, edge, to, _)| is_fresh(machine, from, edge, to) || keeps_clocks(machine, from, edge, to))
            };
            if !phases.iter().all(is_all_or_none) {
                let cohort = cohort_from(machine, entry)
                    .ok_or_else(|| Error::unsupported("durations that are not exponential overlap"))?;
                phases = cohort.iter().map(|phase| phase.0).collect();
                cohorts.insert(entry, cohort.iter().map(|phase| phase.1).collect());
            }
            for &from in &phases {
                let fresh = moves(machine, from).filter(|way| is_fresh(machine, from, way.1, way.2));
                pending.extend(fresh.map(|way| way.2).filter(|&to| found[to].is_none()));
            }
            found[entry] = Some(phases);
        }
        let mut stay_of = vec![NONE; found.len()];
        let phases: Vec<Vec<usize>> = found.into_iter().flatten().collect();
        phases.iter().enumerate().for_each(|(stay, phases)| stay_of[phases[0]] = stay);
        let stays = Stays { machine, phases, timings: Vec::new() };
        let mut model = Self { stays, process: Process::default(), stay_of, cohorts };
        // The timing of each single law so far, and the stay whose second phase each state is.
        let (mut shared, mut leading_to) = (HashMap::new(), HashMap::new());
        for stay in 0..model.stays.phases.len() {
            let phases = &model.stays.phases[stay];
            let timing = model.timing(stay, leading_to.get(&phases[0]).copied());
            leading_to.extend(phases.get(1).map(|&second| (second, stay)));
            let next = model.process.timings.len();
            let number = match &timing {
                Timing::Single(law) => *shared.entry(law.identity()).or_insert(next),
                _ => next,
            };
            if number == next {
                model.process.timings.push(timing);
            }
            model.stays.timings.push(number);
            model.process.stays.push(Stay { timing: number, exits: model.exits(stay) });
        }
        Ok(model)
    }

    /// `earlier` is a stay whose first move is to this one's first phase.
    fn timing(&self, stay: usize, earlier: Option<usize>) -> Timing {
        let entry = self.stays.phases[stay][0];
        if let Some(ended) = self.cohorts.get(&entry) {
            return Timing::General(Arc::new(Cohort::new(&self.stays.clocks(stay), ended.clone())));
        }
        let edges = &self.stays.machine.states[entry].edges;
        match (edges.iter().map(|edge| edge.law.rate()).sum::<Option<f64>>(), &edges[..]) {
            (Some(rate), _) => Timing::Exponential(rate + 0.0),
            (None, [only]) => Timing::Single(only.law.clone()),
            _ => {
                let mut race = self.stays.race(stay);
                race.later_start = earlier.and_then(|earlier| self.stays.later_start(stay, earlier));
                Timing::General(Arc::new(race))
            }
        }
    }

    fn exits(&self, stay: usize) -> Vec<Exit> {
        let machine = self.stays.machine;
        let mut rows: Vec<(usize, Vec<(usize, f64)>)> = Vec::new();
        for (phase, &from) in self.stays.phases[stay].iter().enumerate() {
            for (index, edge) in machine.states[from].edges.iter().enumerate() {
                let (signal, weight) = self.stays.firing(stay, phase, index);
                let leaves = edge.to.iter().filter(|to| is_fresh(machine, from, edge, to.0));
                let row = leaves.map(|&(to, p)| (self.stay_of[to], weight * p));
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
