//! Expands the Erlang and phase-type clocks that overlap others into exponential phases, which overlap nothing.

use super::stays::general;
use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::limits;
use crate::machine::phases::{Expansion, Move};
use crate::machine::{Branch, Edge, Event, Machine, Quantity, Request, State, Until, Wanted, Weights, branch, surely};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// States past which following the clocks' ages, or simulating, is quicker.
const MOST_STATES: usize = 20_000;

/// A machine whose states are another's, each with a phase for the clocks that are expanded.
pub(crate) struct InPhases {
    pub machine: Machine,
    pub starts: Vec<Branch>,
    original_state: Vec<usize>,
}

/// One state of the expansion. Each general edge that has no clock is given one of `new_clocks`, since it must now run on
/// through changes of phase.
fn state(
    machine: &Machine,
    expansion: &mut Expansion,
    number: usize,
    new_clocks: &HashMap<(usize, usize), usize>,
) -> Result<State> {
    let state = expansion.original(number);
    let (original, mut edges) = (&machine.states[state], Vec::new());
    let own_clocks: Vec<Option<usize>> =
        (0..original.edges.len()).map(|index| new_clocks.get(&(state, index)).copied()).collect();
    expansion.moves(number, |way| {
        edges.push(match way {
            Move::Phase { rate, to } => Edge::new(Law::exponential(rate)?, surely(to)),
            Move::Firing { edge: index, rate, to } => {
                let edge = &original.edges[index];
                let restarts = edge.restarts.iter().chain(own_clocks.iter().flatten()).copied().collect();
                let firing = Edge { to: branch(to.iter().copied()), restarts, ..edge.clone() };
                match rate {
                    Some(rate) if edge.law.rate().is_none() => {
                        Edge { law: Law::exponential(rate)?, clock: None, ..firing }
                    }
                    _ => Edge { clock: edge.clock.or(own_clocks[index]), ..firing },
                }
            }
        });
        Ok(())
    })?;
    Ok(State { edges, ..*original })
}

impl InPhases {
    /// With the clocks that overlap others expanded. There is none if no law can be, or if that takes too many states.
    pub fn of(machine: &Machine, starts: &[Branch]) -> Option<Self> {
        Self::expanding(machine, starts, false)
    }

    /// The same with every clock expanded that may run on from state to state.
    pub fn of_running_clocks(machine: &Machine, starts: &[Branch]) -> Option<Self> {
        Self::expanding(machine, starts, true)
    }

    fn expanding(machine: &Machine, starts: &[Branch], every_clock: bool) -> Option<Self> {
        let is_crowded = |state: usize| general(machine, state).count() > 1;
        let crowded = (0..machine.states.len()).filter(|&state| is_crowded(state));
        let overlapping: HashSet<usize> =
            crowded.flat_map(|state| general(machine, state)).filter_map(|(_, edge)| edge.clock).collect();
        let is_chosen = |state: usize, edge: &Edge| {
            edge.clock.map_or_else(|| is_crowded(state), |clock| every_clock || overlapping.contains(&clock))
        };
        let mut expansion = Expansion::new(machine, &is_chosen, limits::PHASES, MOST_STATES);
        let (mut new_clocks, mut clock_names, mut has_phases) = (HashMap::new(), machine.clock_names.to_vec(), false);
        let edges = machine.states.iter().flat_map(|state| &state.edges);
        clock_names.resize(edges.filter_map(|edge| edge.clock).max()? + 1, String::new());
        for state in 0..machine.states.len() {
            for (index, edge) in general(machine, state) {
                has_phases |= expansion.phases(state, edge).is_some();
                if edge.clock.is_none() {
                    new_clocks.insert((state, index), clock_names.len());
                    clock_names.push(machine.describe(edge));
                }
            }
        }
        if !has_phases {
            return None;
        }
        let lifted = starts.iter().map(|start| expansion.start(start).ok().map(branch)).collect::<Option<_>>()?;
        let mut states = Vec::new();
        while states.len() < expansion.reached() {
            states.push(state(machine, &mut expansion, states.len(), &new_clocks).ok()?);
        }
        let original_state = expansion.originals();
        let names = original_state.iter().filter_map(|&state| machine.names.get(state).cloned()).collect();
        let machine = Machine { states, names, clock_names: clock_names.into(), ..Machine::default() };
        Some(Self { machine, starts: lifted, original_state })
    }

    pub fn weights(&self, weights: &[f64]) -> Weights {
        self.original_state.iter().map(|&state| weights[state]).collect()
    }

    /// The same request of this machine.
    pub fn request(&self, request: &Request) -> Result<Request<'_>> {
        let lift = |wanted: &Wanted| {
            let quantity = match &*wanted.quantity {
                Quantity::Count(Event::Entry(_))
                | Quantity::Rate(Event::Entry(_))
                | Quantity::Residual { until: Until::Move | Until::Reaching(_), .. } => {
                    return Err(Error::unsupported("this measure has no form where clocks overlap"));
                }
                Quantity::Count(_) | Quantity::Rate(_) => return Ok(wanted.clone()),
                Quantity::Occupancy(weights) => Quantity::Occupancy(self.weights(weights)),
                Quantity::Residual { weights, until, horizon } => {
                    Quantity::Residual { weights: self.weights(weights), until: until.clone(), horizon: *horizon }
                }
            };
            Ok(Wanted { quantity: Arc::new(quantity), ..*wanted })
        };
        Ok(Request {
            machine: &self.machine,
            starts: self.starts.clone(),
            wanted: request.wanted.iter().map(lift).collect::<Result<_>>()?,
            outputs: request.outputs.clone(),
            points: request.points.clone(),
        })
    }
}
