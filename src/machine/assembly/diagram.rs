//! A checked block diagram.

use super::decision::Decision;
use super::lumping::renumbered;
use super::unit::Unit;
use crate::error::Result;
use crate::machine::{Assembly, Gate, Part};
use crate::numeric::greatest;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Diagram {
    pub units: Vec<Unit>,
    pub gate: Gate,
    pub decision: Arc<Decision>,
    pub downtime_cost: f64,
    /// The components and the structure before like components were made banks, if any were.
    pub unlumped: Option<Arc<(Vec<Unit>, Gate)>>,
}

impl Diagram {
    pub fn new(units: Vec<Unit>, gate: Gate, downtime_cost: f64) -> Result<Self> {
        Ok(Self { decision: Arc::new(Decision::new(&gate)?), units, gate, downtime_cost, unlumped: None })
    }

    /// The diagram in which every component stands under its own name.
    pub fn as_written(&self) -> Result<Self> {
        match self.unlumped.as_deref() {
            Some((units, gate)) => Self::new(units.clone(), gate.clone(), self.downtime_cost),
            None => Ok(self.clone()),
        }
    }

    pub fn assembly(&self) -> Result<Assembly> {
        Ok(Assembly {
            parts: self
                .units
                .iter()
                .map(|unit| Ok(Part { unit: unit.machine()?, bank: unit.bank() }))
                .collect::<Result<_>>()?,
            gate: self.gate.clone(),
            downtime_cost: self.downtime_cost,
            cycle: greatest(self.units.iter().map(Unit::cycle)),
        })
    }

    /// Whether the system goes down with a component, whatever the others do.
    pub fn needs(&self, component: usize) -> bool {
        !self.gate.is_up(&(0..self.units.len()).map(|other| other != component).collect::<Vec<_>>())
    }

    /// Whether its units are independent, and it goes down with any one of those that `is_chosen`.
    pub fn needs_all(&self, is_chosen: impl Fn(&Unit) -> bool) -> bool {
        let is_needed = |i: usize, unit: &Unit| unit.staffing.needed == unit.staffing.count && self.needs(i);
        let mut units = self.units.iter().enumerate();
        units.all(|(i, unit)| unit.staffing.is_independent() && (!is_chosen(unit) || is_needed(i, unit)))
    }

    /// Whether it is one unit.
    pub fn is_single(&self) -> bool {
        self.units.len() == 1 && self.units[0].staffing.count == 1
    }

    /// Diagrams that it is a series of, and that share no component.
    pub fn modules(&self) -> Result<Vec<Self>> {
        let modules = self.gate.modules().into_iter().map(|gate| renumbered(&self.units, &gate));
        modules.map(|(units, gate)| Self::new(units, gate, 0.0)).collect()
    }
}
