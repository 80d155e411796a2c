//! A block diagram as one machine, for measures that depend on its whole history.

use super::diagram::Diagram;
use crate::error::{Error, Result};
use crate::machine::{Edge, Machine, State, System, surely};
use std::collections::HashMap;

/// Combinations of failed components past which the machine is not built: its LU factors are nearly dense.
const MOST_STATES: usize = 2_100;

impl Diagram {
    /// The machine with a state for each set of failed components. Unless it is to go on `past_failure`, all the sets
    /// in which the system is down are one state with no way out.
    pub(super) fn product(&self, past_failure: bool) -> Result<System> {
        let mut sets = vec![vec![true; self.components.len()]];
        let (mut numbers, mut states) = (HashMap::from([(sets[0].clone(), 0)]), Vec::new());
        while let Some(set) = sets.get(states.len()).cloned() {
            let mut state = State { up: self.gate.is_up(&set), edges: Vec::new() };
            for (i, component) in self.components.iter().enumerate().filter(|_| state.up || past_failure) {
                let law = if set[i] { Some(&component.lifetime) } else { component.repair.as_ref() };
                let Some(law) = law.filter(|law| !law.is_never()) else { continue };
                let mut next = set.clone();
                next[i] ^= true;
                if !past_failure && !self.gate.is_up(&next) {
                    next.fill(false);
                }
                let to = *numbers.entry(next).or_insert_with_key(|next| {
                    sets.push(next.clone());
                    sets.len() - 1
                });
                state
                    .edges
                    .push(Edge { clock: Some(2 * i + usize::from(!set[i])), ..Edge::new(law.clone(), surely(to)) });
            }
            if sets.len() > MOST_STATES {
                return Err(Error::unsupported(format!("it would take more than {MOST_STATES} states")));
            }
            states.push(state);
        }
        let describe = |set: &Vec<bool>| {
            let failed: Vec<&str> =
                self.components.iter().zip(set).filter(|c| !c.1).map(|c| c.0.name.as_str()).collect();
            if failed.is_empty() { "all up".to_owned() } else { format!("{} down", failed.join(", ")) }
        };
        let clock_names = self
            .components
            .iter()
            .flat_map(|c| ["lifetime", "repair"].map(|law| format!("{}.{law}", c.name)))
            .collect();
        let machine = Machine { states, names: sets.iter().map(describe).collect(), clock_names, ..Machine::default() };
        Ok(System::new(machine, surely(0)))
    }
}
