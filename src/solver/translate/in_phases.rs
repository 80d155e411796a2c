//! Expands the Erlang and phase-type clocks that overlap others into exponential phases, which overlap nothing.

use super::stays::general;
use crate::distribution::Law;
use crate::distribution::phases::Phases;
use crate::error::{Error, Result};
use crate::limits;
use crate::machine::{Branch, Edge, Event, Machine, Quantity, Request, State, Until, Wanted, Weights, branch, surely};
use crate::numeric::numbering::Numbering;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// States past which following the clocks' ages, or simulating, is quicker.
const MOST_STATES: usize = 20_000;

/// A machine whose states are another's, each with a phase for the clocks that are expanded.
pub(super) struct InPhases {
    pub machine: Machine,
    pub starts: Vec<Branch>,
    original_state: Vec<usize>,
}

/// A state, and a phase for each of its edges.
type Key = (usize, Vec<usize>);

struct Builder<'a> {
    machine: &'a Machine,
    /// For each edge of each state, its phases if it is expanded.
    phases: Vec<Vec<Option<Phases>>>,
    /// A clock for each general edge that has none, since it must now run on through changes of phase.
    new_clocks: HashMap<(usize, usize), usize>,
    keys: Numbering<Key>,
}

impl Builder<'_> {
    /// The ways of entering `state`, when some of its edges keep their phases.
    fn enter(&mut self, state: usize, kept: &HashMap<usize, usize>) -> Option<Vec<(usize, f64)>> {
        let mut ways = vec![(Vec::new(), 1.0)];
        for (index, phases) in self.phases[state].iter().enumerate() {
            let choices = match (phases, kept.get(&index)) {
                (Some(phases), None) => phases.initial.clone(),
                (_, phase) => vec![(phase.copied().unwrap_or(0), 1.0)],
            };
            let mut longer = Vec::new();
            for (so_far, p) in &ways {
                longer.extend(choices.iter().map(|&(phase, q)| ([&so_far[..], &[phase]].concat(), p * q)));
            }
            ways = Some(longer).filter(|longer| longer.len() <= MOST_STATES)?;
        }
        Some(
            ways.into_iter()
                .filter(|way| way.1 > 0.0)
                .map(|(phases, p)| (self.keys.number((state, phases)), p))
                .collect(),
        )
    }

    /// Where the firing of an edge leads.
    fn destinations(&mut self, (state, phases): &Key, edge: &Edge) -> Option<Branch> {
        let (machine, mut all) = (self.machine, Vec::new());
        for &(to, p) in edge.to.iter() {
            let running = machine.states[*state].edges.iter().zip(phases);
            let kept = running.filter_map(|(running, &phase)| Some((machine.carried(running, edge, to)?, phase)));
            all.extend(self.enter(to, &kept.collect())?.into_iter().map(|(number, q)| (number, p * q)));
        }
        Some(branch(all))
    }

    fn state(&mut self, key: &Key) -> Option<State> {
        let (original, mut edges) = (&self.machine.states[key.0], Vec::new());
        let own_clocks: Vec<Option<usize>> =
            (0..original.edges.len()).map(|index| self.new_clocks.get(&(key.0, index)).copied()).collect();
        for (index, edge) in original.edges.iter().enumerate() {
            let restarts = edge.restarts.iter().chain(own_clocks.iter().flatten()).copied().collect();
            let firing = Edge { clock: edge.clock.or(own_clocks[index]), restarts, ..edge.clone() };
            let Some(law) = self.phases[key.0][index].clone() else {
                edges.push(Edge { to: self.destinations(key, edge)?, ..firing });
                continue;
            };
            let phase = key.1[index];
            for &(_, next, rate) in law.moves.iter().filter(|change| change.0 == phase && change.2 > 0.0) {
                let mut changed = key.clone();
                changed.1[index] = next;
                edges.push(Edge::new(Law::exponential(rate).ok()?, surely(self.keys.number(changed))));
            }
            if law.exits[phase] > 0.0 {
                let law = Law::exponential(law.exits[phase]).ok()?;
                edges.push(Edge { law, clock: None, to: self.destinations(key, edge)?, ..firing });
            }
        }
        Some(State { edges, ..*original })
    }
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
        let (mut phases, mut new_clocks, mut clock_names) = (Vec::new(), HashMap::new(), machine.clock_names.to_vec());
        let edges = machine.states.iter().flat_map(|state| &state.edges);
        clock_names.resize(edges.filter_map(|edge| edge.clock).max()? + 1, String::new());
        for (state, State { edges, .. }) in machine.states.iter().enumerate() {
            let mut of_edges = vec![None; edges.len()];
            for (index, edge) in general(machine, state) {
                if edge.clock.map_or(is_crowded(state), |clock| every_clock || overlapping.contains(&clock)) {
                    of_edges[index] = edge.law.form().phases(limits::PHASES);
                }
                if edge.clock.is_none() {
                    new_clocks.insert((state, index), clock_names.len());
                    clock_names.push(String::new());
                }
            }
            phases.push(of_edges);
        }
        phases.iter().flatten().flatten().next()?;
        let mut builder = Builder { machine, phases, new_clocks, keys: Numbering::default() };
        let mut lifted = Vec::new();
        for start in starts {
            let mut all = Vec::new();
            for &(state, p) in start.iter() {
                all.extend(builder.enter(state, &HashMap::new())?.into_iter().map(|(number, q)| (number, p * q)));
            }
            lifted.push(branch(all));
        }
        let mut states = Vec::new();
        while let Some(key) = builder.keys.items().get(states.len()).cloned() {
            states.push(builder.state(&key).filter(|_| builder.keys.items().len() <= MOST_STATES)?);
        }
        let original_state: Vec<usize> = builder.keys.items().iter().map(|key| key.0).collect();
        let names = original_state.iter().map(|&state| machine.name(state)).collect();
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
