//! How much each component matters to a diagram (Birnbaum, 1969; Vesely and others, 1983).

use crate::error::{Result, unknown};
use crate::estimate::{Estimate, Shortfall};
use crate::machine::assembly::Importance;
use crate::machine::assembly::decision::Conditional;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::Unit;
use crate::machine::{Curve, Joint, POSITIVE, PROBABILITY};
use std::collections::HashMap;
use std::sync::Arc;

/// Rough nanoseconds for each node of the decision diagram.
const NODE_COST: f64 = 150.0;

/// The importance measures of every component, which are all found together.
pub(crate) struct Importances {
    joint: Arc<Joint>,
    numbers: HashMap<String, usize>,
}

impl Importances {
    /// `chances` gives those of a component's being up and down.
    pub fn new(diagram: &Diagram, chances: impl Fn(&Unit) -> Result<[Curve; 2]>) -> Result<Self> {
        let as_written = diagram.as_written()?;
        let (kinds, kind_of) = as_written.kinds();
        let curves = kinds.into_iter().map(chances).collect::<Result<Vec<_>>>()?.into_flattened();
        let decision = as_written.decision.clone();
        let cost = NODE_COST * decision.nodes() as f64;
        let outputs = move |values: &[Estimate]| {
            let chances = |i: usize| (values[2 * kind_of[i]], values[2 * kind_of[i] + 1]);
            let (down, conditionals) = decision.conditionals(kind_of.len(), chances);
            let of_component = |(i, given): (usize, Conditional)| {
                Importance::ALL.map(|kind| measure(kind, &given, chances(i).1, down))
            };
            conditionals.into_iter().enumerate().flat_map(of_component).collect()
        };
        let numbers = as_written.units.iter().map(|unit| unit.name.clone()).zip(0..).collect();
        Ok(Self { joint: Arc::new(Joint { parts: curves, outputs: Box::new(outputs), cost }), numbers })
    }

    pub fn curve(&self, kind: Importance, component: &str) -> Result<Curve> {
        let number = self.numbers.get(component).ok_or_else(|| {
            let mut names: Vec<&String> = self.numbers.keys().collect();
            names.sort_unstable();
            unknown("component of the structure", component, names)
        })?;
        let range = if matches!(kind, Importance::Birnbaum | Importance::Criticality) { PROBABILITY } else { POSITIVE };
        Ok(Curve::Output { of: self.joint.clone(), output: Importance::ALL.len() * number + kind as usize, range })
    }
}

/// One measure, from the chances that the component is down and that the system is.
fn measure(kind: Importance, given: &Conditional, own: Estimate, system: Estimate) -> Estimate {
    let ratio = |above: Estimate, below: Estimate| match above.over(below) {
        undefined if undefined.value.is_nan() && above.value > above.error => Estimate::exact(f64::INFINITY),
        // It is infinite or undefined, as the chance above is positive or not.
        undefined if undefined.value.is_nan() && above.error > 0.0 => {
            Estimate::UNKNOWN.because(Shortfall::Conditioning)
        }
        ratio => ratio,
    };
    match kind {
        Importance::Birnbaum => given.critical,
        Importance::Criticality => (given.critical * own).over(system),
        Importance::RiskAchievement => ratio(given.if_up + given.critical, system),
        Importance::RiskReduction => ratio(system, given.if_up),
    }
}
