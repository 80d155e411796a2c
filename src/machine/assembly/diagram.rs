//! A checked block diagram.

use super::decision::Decision;
use super::lumping::{lumped, renumbered};
use super::rewrite::{simplify_crews, with_partial_tests};
use super::unit::Unit;
use crate::error::Result;
use crate::machine::{Gate, View};
use crate::numeric::greatest;
use std::collections::HashMap;
use std::sync::Arc;

/// What holds for a diagram as a whole.
#[derive(Clone, Default)]
pub(crate) struct Rules {
    pub downtime_cost: f64,
    /// Whether its working units stop ageing while it is down.
    pub stops: bool,
    pub view: View,
}

#[derive(Clone)]
pub(crate) struct Diagram {
    pub units: Vec<Unit>,
    pub gate: Gate,
    pub decision: Arc<Decision>,
    pub rules: Rules,
    /// The components and the structure before partial tests were split off and like components made banks, if any were.
    pub written: Option<Arc<(Vec<Unit>, Gate)>>,
}

impl Diagram {
    /// With its components as they are.
    fn new(units: Vec<Unit>, gate: Gate, rules: Rules) -> Result<Self> {
        // A single unit is down whenever the system is.
        let stops = rules.stops && units.iter().map(|unit| unit.staffing.count).sum::<usize>() > 1;
        Ok(Self {
            decision: Arc::new(Decision::new(&gate)?),
            units,
            gate,
            rules: Rules { stops, ..rules },
            written: None,
        })
    }

    /// Of the components that a structure uses, in the form in which they are solved.
    pub fn assembled(units: &[Unit], gate: &Gate, rules: Rules) -> Result<Self> {
        let (mut written, gate) = renumbered(units, gate);
        simplify_crews(&mut written);
        let (units, parts) = with_partial_tests(&written)?;
        let is_split = units.len() > written.len();
        let (units, solved) = lumped(units, &gate.replaced(&mut |i| parts[i].clone()));
        let written = (is_split || units.len() < written.len()).then(|| Arc::new((written, gate)));
        Ok(Self { written, ..Self::new(units, solved, rules)? })
    }

    /// Of one component.
    pub fn alone(unit: &Unit) -> Result<Self> {
        Self::assembled(std::slice::from_ref(unit), &Gate::part(0), Rules::default())
    }

    /// The diagram in which every component stands under its own name. It is not one to be solved.
    pub fn as_written(&self) -> Result<Self> {
        match self.written.as_deref() {
            Some((units, gate)) => Self::new(units.clone(), gate.clone(), self.rules.clone()),
            None => Ok(self.clone()),
        }
    }

    /// A diagram that is [as written](Self::as_written), ready to be solved under a view of its components.
    pub fn seen(&self, view: &View) -> Result<Self> {
        let (units, parts) = with_partial_tests(&self.units)?;
        let mut part = |i: usize| parts[i].clone();
        Self::new(units, self.gate.replaced(&mut part), Rules { view: view.replaced(&mut part), ..self.rules.clone() })
    }

    /// Whether what one component does depends on the others.
    pub fn is_tied(&self) -> bool {
        self.rules.stops || self.units.iter().any(|unit| unit.crew.is_some())
    }

    pub fn excuses_work(&self) -> bool {
        matches!(self.rules.view, View::Unplanned)
    }

    /// A time over which the slowest component goes through its states, and the calendars through their dates.
    pub fn cycle(&self) -> f64 {
        greatest(self.units.iter().map(Unit::cycle))
    }

    /// The longest period of a calendar; 0 if there is none.
    pub fn longest_period(&self) -> f64 {
        greatest(self.units.iter().filter_map(Unit::calendar).map(|calendar| calendar.period))
    }

    /// The same diagram with [planned time left out](View::Unplanned), unless work alone cannot take it down.
    pub fn excusing_work(&self) -> Option<Self> {
        let stays_up = self.decision.is_up(|component| self.units[component].work().is_none());
        (!stays_up).then(|| Self { rules: Rules { view: View::Unplanned, ..self.rules.clone() }, ..self.clone() })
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

    /// Diagrams that it is a series of, and that share no component and no crew.
    pub fn modules(&self) -> Result<Vec<Self>> {
        let modules = self
            .gate
            .modules(&self.units)
            .into_iter()
            .map(|nodes| renumbered(&self.units, &self.gate.series_of(nodes)));
        modules.map(|(units, gate)| Self::new(units, gate, Rules::default())).collect()
    }
}
