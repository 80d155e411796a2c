//! A block diagram as one machine, for measures that depend on its whole history.

use super::diagram::Diagram;
use crate::error::{Error, Result};
use crate::machine::{Assembly, Edge, Machine, State, System, branch, surely};
use std::collections::HashMap;

/// Combinations of the components' states past which the machine is not built: its LU factors are nearly dense.
const MOST_STATES: usize = 2_100;

/// A state of each component. None at all stands for a system that has failed and is followed no further.
type Combination = Vec<usize>;

impl Diagram {
    /// The machine with a state for each combination of the components' own. Unless it is to go on `past_failure`, it
    /// rests once a failure has taken the system down, and any other down time is planned.
    pub(super) fn product(&self, assembly: &Assembly, past_failure: bool) -> Result<System> {
        let parts = &assembly.parts;
        let each_up = |combination: &Combination| -> Vec<bool> {
            parts.iter().zip(combination).map(|(part, &state)| part.states[state].up).collect()
        };
        let is_up = |combination: &Combination| !combination.is_empty() && assembly.gate.is_up(&each_up(combination));
        let mut combinations: Vec<Combination> = vec![vec![0; parts.len()]];
        let (mut numbers, mut states) = (HashMap::from([(combinations[0].clone(), 0)]), Vec::new());
        while let Some(now) = combinations.get(states.len()).cloned() {
            let mut state = State::new(is_up(&now), Vec::new());
            state.planned = !state.up && !past_failure && !now.is_empty();
            let mut first_clock = 0;
            for (i, (part, &from)) in parts.iter().zip(&now).enumerate() {
                for edge in &part.states[from].edges {
                    let mut to = Vec::new();
                    for &(own, p) in edge.to.iter() {
                        let mut next = now.clone();
                        next[i] = own;
                        if !past_failure && state.up && part.is_failure(from, edge, own) && !is_up(&next) {
                            next.clear();
                        }
                        let number = *numbers.entry(next.clone()).or_insert(combinations.len());
                        if number == combinations.len() {
                            combinations.push(next);
                        }
                        to.push((number, p));
                    }
                    let clock = edge.clock.map(|clock| first_clock + clock);
                    let restarts = edge.restarts.iter().map(|clock| first_clock + clock).collect();
                    state.edges.push(Edge { clock, restarts, ..Edge::new(edge.law.clone(), branch(to)) });
                }
                first_clock += part.clock_names.len();
            }
            if combinations.len() > MOST_STATES {
                return Err(Error::unsupported(format!("it would take more than {MOST_STATES} states")));
            }
            states.push(state);
        }
        let describe = |combination: &Combination| {
            let down = self.units.iter().zip(each_up(combination)).filter(|(_, is_up)| !is_up);
            let down: Vec<&str> = down.map(|(unit, _)| unit.name.as_str()).collect();
            if down.is_empty() { "all up".to_owned() } else { format!("{} down", down.join(", ")) }
        };
        let clock_names = parts.iter().flat_map(|part| part.clock_names.iter().cloned()).collect();
        let machine =
            Machine { states, names: combinations.iter().map(describe).collect(), clock_names, ..Machine::default() };
        Ok(System::new(machine, surely(0)))
    }
}
