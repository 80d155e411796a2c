//! A checked block diagram.

use super::decision::Decision;
use super::lumping::renumbered;
use super::unit::Unit;
use crate::error::Result;
use crate::machine::Gate;
use crate::numeric::greatest;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Diagram {
    pub units: Vec<Unit>,
    pub gate: Gate,
    pub decision: Arc<Decision>,
    pub downtime_cost: f64,
    /// Whether it counts as up while planned work alone would have it down.
    pub excuses_work: bool,
    /// The components and the structure before like components were made banks, if any were.
    pub unlumped: Option<Arc<(Vec<Unit>, Gate)>>,
}

impl Diagram {
    pub fn new(units: Vec<Unit>, gate: Gate, downtime_cost: f64) -> Result<Self> {
        Ok(Self {
            decision: Arc::new(Decision::new(&gate)?),
            units,
            gate,
            downtime_cost,
            excuses_work: false,
            unlumped: None,
        })
    }

    /// The diagram in which every component stands under its own name.
    pub fn as_written(&self) -> Result<Self> {
        match self.unlumped.as_deref() {
            Some((units, gate)) => Self::new(units.clone(), gate.clone(), self.downtime_cost),
            None => Ok(self.clone()),
        }
    }

    /// A time over which the slowest component goes through its states, and the calendars through their dates.
    pub fn cycle(&self) -> f64 {
        greatest(self.units.iter().map(Unit::cycle))
    }

    /// The longest period of a calendar; 0 if there is none.
    pub fn longest_period(&self) -> f64 {
        greatest(self.units.iter().filter_map(Unit::calendar).map(|calendar| calendar.period))
    }

    /// The same diagram with its work [excused](Self::excuses_work), unless work alone cannot take it down.
    pub fn excusing_work(&self) -> Option<Self> {
        let stays_up = self.decision.is_up(|component| self.units[component].work().is_none());
        (!stays_up).then(|| Self { excuses_work: true, ..self.clone() })
    }

    /// Whether the system goes down with a component, whatever the others do.
    pub fn needs(&self, component: usize) -> bool {
        !self.decision.is_up(|other| other != component)
    }

    /// The components that differ in more than their names, and which of them each component is.
    pub fn kinds(&self) -> (Vec<&Unit>, Vec<usize>) {
        let (mut kinds, mut kind_of): (Vec<&Unit>, _) = (Vec::new(), Vec::new());
        let mut by_cycle: HashMap<u64, Vec<usize>> = HashMap::new();
        for unit in &self.units {
            let similar = by_cycle.entry(unit.cycle().to_bits()).or_default();
            let kind = similar.iter().copied().find(|&kind| kinds[kind].is_like(unit)).unwrap_or(kinds.len());
            if kind == kinds.len() {
                similar.push(kind);
                kinds.push(unit);
            }
            kind_of.push(kind);
        }
        (kinds, kind_of)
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
