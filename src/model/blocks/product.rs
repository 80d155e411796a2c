//! A block diagram as one machine, for measures that depend on its whole history.

use super::Diagram;
use crate::error::{Error, Result};
use crate::model::common::System;
use crate::model::machine::{Edge, Machine, State, surely};
use std::collections::HashMap;
use std::sync::Arc;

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
        Ok(System { machine: Arc::new(machine), start: surely(0) })
    }

    /// The machine through which simulation runs the diagram itself.
    pub(super) fn simulated(&self) -> System {
        let states = [true, false].map(|up| State { up, edges: Vec::new() }).to_vec();
        System {
            machine: Arc::new(Machine { states, diagram: Some(Arc::new(self.clone())), ..Machine::default() }),
            start: surely(0),
        }
    }
}

impl super::Component {
    /// The component alone.
    pub(super) fn system(&self) -> System {
        let edges = |law: Option<&crate::Law>, to| {
            law.filter(|law| !law.is_never()).map(|law| Edge::new(law.clone(), surely(to))).into_iter().collect()
        };
        let states = vec![
            State { up: true, edges: edges(Some(&self.lifetime), 1) },
            State { up: false, edges: edges(self.repair.as_ref(), 0) },
        ];
        System { machine: Arc::new(Machine { states, ..Machine::default() }), start: surely(0) }
    }
}
