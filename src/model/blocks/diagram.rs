//! A checked block diagram, and its components as machines.

use super::decision::Decision;
use crate::distribution::Law;
use crate::error::Result;
use crate::machine::{Assembly, Edge, Gate, Machine, State, surely};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(super) struct Component {
    pub name: String,
    pub lifetime: Law,
    pub repair: Option<Law>,
}

impl Component {
    /// The component alone.
    pub fn machine(&self) -> Machine {
        let edges = |law: Option<&Law>, to| {
            law.filter(|law| !law.is_never()).map(|law| Edge::new(law.clone(), surely(to))).into_iter().collect()
        };
        let states = vec![
            State { up: true, edges: edges(Some(&self.lifetime), 1) },
            State { up: false, edges: edges(self.repair.as_ref(), 0) },
        ];
        Machine { states, ..Machine::default() }
    }
}

#[derive(Clone)]
pub(super) struct Diagram {
    pub components: Vec<Component>,
    pub gate: Gate,
    pub decision: Arc<Decision>,
}

impl Diagram {
    pub fn new(components: Vec<Component>, gate: Gate) -> Result<Self> {
        Ok(Self { decision: Arc::new(Decision::new(&gate)?), components, gate })
    }

    pub fn assembly(&self) -> Assembly {
        Assembly { parts: self.components.iter().map(Component::machine).collect(), gate: self.gate.clone() }
    }
}
