//! Rough chances in a machine, which steer its forced branches. A poor guess costs runs, and biases nothing.

use super::walk::{FLATTENING, LEAST_CHANCE, Move, RARE, rough_rate};
use crate::machine::{Branch, Edge, Machine, State};
use crate::numeric::graph::reachable;
use crate::numeric::least;
use std::collections::BinaryHeap;

/// Each move on the way down counts as at most this likely, so that a state is safer than those that it leads down through.
const SUREST_STEP: f64 = 0.9;

#[derive(Default)]
pub(super) struct MachineOdds {
    /// For each state, from the likeliest way down.
    pub dangers: Vec<f64>,
    /// The states that are often reached, and from which no likely move leads to a safer one.
    pub is_calm: Vec<bool>,
    /// For each edge of each state.
    pub moves: Vec<Vec<Move>>,
}

/// For each edge of a state, about the chance that it fires before the others do or the horizon comes.
fn rough_chances(state: &State, horizon: f64) -> Vec<f64> {
    let stay = least(state.edges.iter().map(|edge| edge.law.typical())).min(horizon);
    let of = |edge: &Edge| edge.law.cdf(stay).max(stay * rough_rate(&edge.law, horizon)).clamp(LEAST_CHANCE, 1.0);
    state.edges.iter().map(of).collect()
}

/// For each state, the chance of the likeliest way to a goal, by Dijkstra's algorithm. Positive doubles are ordered like
/// their bits.
fn likeliest_ways(machine: &Machine, chances: &[Vec<f64>], is_goal: impl Fn(usize) -> bool) -> Vec<f64> {
    let (mut before, mut pending) = (vec![Vec::new(); chances.len()], BinaryHeap::new());
    for (from, state) in machine.states.iter().enumerate() {
        pending.extend(is_goal(from).then_some((1.0_f64.to_bits(), from)));
        for (edge, chance) in state.edges.iter().zip(&chances[from]) {
            pending.extend(edge.fails.then_some(((SUREST_STEP * chance).to_bits(), from)));
            edge.to.iter().for_each(|&(to, p)| before[to].push((from, SUREST_STEP * chance * p)));
        }
    }
    let mut best = vec![0.0; chances.len()];
    while let Some((bits, state)) = pending.pop() {
        if f64::from_bits(bits) > best[state] {
            best[state] = f64::from_bits(bits);
            pending.extend(before[state].iter().map(|&(from, step)| ((step * best[state]).to_bits(), from)));
        }
    }
    best
}

impl MachineOdds {
    /// There are none if something rare has no hazard rate to be forced by.
    pub fn new(machine: &Machine, start: &Branch, horizon: f64) -> Option<Self> {
        let chances: Vec<Vec<f64>> = machine.states.iter().map(|state| rough_chances(state, horizon)).collect();
        let edges = |state: usize| machine.states[state].edges.iter().zip(&chances[state]);
        let has_rare_atom =
            |(edge, &chance): (&Edge, &f64)| chance < RARE && edge.law.has_atoms() && !edge.law.is_fixed();
        if (0..chances.len()).flat_map(edges).any(has_rare_atom) {
            return None;
        }
        let likely_successors = |state: usize| {
            let ways = edges(state).flat_map(|(edge, &chance)| edge.to.iter().map(move |&(to, p)| (to, chance * p)));
            ways.filter(|way| way.1 >= RARE).map(|way| way.0)
        };
        let likely_starts = start.iter().filter(|own| own.1 * start.len() as f64 >= RARE).map(|own| own.0);
        let is_common = reachable(chances.len(), likely_starts, likely_successors);
        let is_goal = |state: usize| {
            let own = &machine.states[state];
            own.is_failed() || (!own.up && !is_common[state])
        };
        let ways = likeliest_ways(machine, &chances, is_goal);
        let is_calm = |state: usize| {
            is_common[state] && machine.states[state].up && likely_successors(state).all(|to| ways[to] >= ways[state])
        };
        let is_calm: Vec<bool> = (0..chances.len()).map(is_calm).collect();
        let kind = |(edge, &chance): (&Edge, &f64)| match () {
            () if chance < RARE && !edge.law.has_atoms() => Move::Threat,
            () if edge.fails || edge.to.iter().any(|to| !is_calm[to.0]) => Move::Disturbance,
            () => Move::Harmless,
        };
        let moves = (0..chances.len()).map(|state| edges(state).map(kind).collect()).collect();
        let dangers = ways.iter().map(|way| way.max(f64::MIN_POSITIVE.sqrt()).powf(FLATTENING)).collect();
        Some(Self { dangers, is_calm, moves })
    }

    /// Whether an edge is the likely end of a state in which something is amiss, as a repair is.
    pub fn is_rescue(&self, state: usize, edge: usize) -> bool {
        !self.is_calm[state] && self.moves[state][edge] != Move::Threat
    }
}
