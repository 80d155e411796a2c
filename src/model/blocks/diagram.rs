//! A checked block diagram.

use super::decision::Decision;
use super::unit::Unit;
use crate::error::Result;
use crate::machine::{Assembly, Gate};
use crate::numeric::greatest;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Diagram {
    pub units: Vec<Unit>,
    pub gate: Gate,
    pub decision: Arc<Decision>,
    pub downtime_cost: f64,
}

impl Diagram {
    pub fn new(units: Vec<Unit>, gate: Gate, downtime_cost: f64) -> Result<Self> {
        Ok(Self { decision: Arc::new(Decision::new(&gate)?), units, gate, downtime_cost })
    }

    pub fn assembly(&self) -> Result<Assembly> {
        Ok(Assembly {
            parts: self.units.iter().map(Unit::machine).collect::<Result<_>>()?,
            gate: self.gate.clone(),
            downtime_cost: self.downtime_cost,
            cycle: greatest(self.units.iter().map(Unit::cycle)),
        })
    }

    /// Whether the system goes down with each of the components that `is_chosen`, whatever the others do.
    pub fn needs_all(&self, is_chosen: impl Fn(&Unit) -> bool) -> bool {
        let is_needed = |i: usize| !self.gate.is_up(&(0..self.units.len()).map(|j| j != i).collect::<Vec<_>>());
        self.units.iter().enumerate().all(|(i, unit)| !is_chosen(unit) || is_needed(i))
    }
}
