//! How much each component matters to a diagram (Birnbaum, 1969; Vesely and others, 1983).

use super::curves::Curves;
use super::parts::Parts;
use super::steady::{Aspect, InStep, LongRun};
use crate::error::{Result, unknown};
use crate::estimate::{Estimate, Shortfall};
use crate::machine::Range;
use crate::machine::assembly::Importance;
use crate::machine::assembly::decision::Conditional;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::Unit;
use crate::machine::{Curve, Joint, POSITIVE, PROBABILITY};
use std::collections::HashMap;
use std::sync::Arc;

/// Rough nanoseconds for each node of the decision diagram.
const NODE_COST: f64 = 150.0;

/// What the four measures of a component are made of: the chance that it is critical, that it is so and is down, and that the
/// system is down were it up.
const SHARES: usize = 3;

/// The importance measures of every component, which are all found together.
pub(crate) struct Importances {
    joint: Arc<Joint>,
    names: Names,
}

/// The same in the long run, where each chance is a mean over time.
pub(crate) struct SteadyImportances {
    /// The system's chance of being down, and then the shares of each component.
    means: Vec<Estimate>,
    names: Names,
}

pub(crate) struct Names(HashMap<String, usize>);

impl Names {
    pub fn of(diagram: &Diagram) -> Self {
        Self(diagram.units.iter().map(|unit| unit.name.clone()).zip(0..).collect())
    }

    pub fn number(&self, component: &str) -> Result<usize> {
        self.0.get(component).copied().ok_or_else(|| {
            let mut names: Vec<&String> = self.0.keys().collect();
            names.sort_unstable();
            unknown("component of the structure", component, names)
        })
    }
}

/// What `finish` makes of the system's chance of being down and of each component's shares. The `parts` are each kind's
/// chances of being up and down.
fn joint(diagram: &Diagram, parts: Vec<Curve>, finish: fn(Vec<Estimate>) -> Vec<Estimate>) -> Arc<Joint> {
    let (decision, kind_of) = (diagram.decision.clone(), diagram.kinds().1);
    let cost = NODE_COST * decision.nodes() as f64;
    let outputs = move |values: &[Estimate]| {
        let chances = |i: usize| (values[2 * kind_of[i]], values[2 * kind_of[i] + 1]);
        let (down, conditionals) = decision.conditionals(kind_of.len(), chances);
        let shares = |(i, given): (usize, Conditional)| [given.critical, given.critical * chances(i).1, given.if_up];
        finish([down].into_iter().chain(conditionals.into_iter().enumerate().flat_map(shares)).collect())
    };
    Arc::new(Joint { parts, outputs: Box::new(outputs), cost })
}

pub(crate) fn range(kind: Importance) -> Range {
    if matches!(kind, Importance::Birnbaum | Importance::Criticality) { PROBABILITY } else { POSITIVE }
}

impl Importances {
    /// `chances` gives those of a component's being up and down.
    pub fn new(diagram: &Diagram, chances: impl Fn(&Unit) -> Result<[Curve; 2]>) -> Result<Self> {
        let as_written = diagram.as_written()?;
        let parts = as_written.kinds().0.into_iter().map(chances).collect::<Result<Vec<_>>>()?.into_flattened();
        let measures = |all: Vec<Estimate>| {
            all[1..]
                .chunks(SHARES)
                .flat_map(|shares| Importance::ALL.map(|kind| measure(kind, shares, all[0])))
                .collect()
        };
        Ok(Self { joint: joint(&as_written, parts, measures), names: Names::of(&as_written) })
    }

    pub fn curve(&self, kind: Importance, component: &str) -> Result<Curve> {
        let output = Importance::ALL.len() * self.names.number(component)? + kind as usize;
        Ok(Curve::Output { of: self.joint.clone(), output, range: range(kind) })
    }
}

impl SteadyImportances {
    /// The `parts` are those of a diagram as it was written.
    pub fn new(parts: &Parts, long_run: impl Fn(&Curves) -> Result<LongRun>) -> Result<Self> {
        let InStep { banks, period, error } = parts.in_step(Aspect::State, long_run)?;
        let chances = banks.into_iter().flat_map(|bank| [bank.up.into(), bank.down.into()]).collect();
        let of = joint(parts.diagram, chances, |all| all);
        let output = |output: usize| Curve::Output { of: of.clone(), output, range: PROBABILITY };
        let curves: Vec<Curve> = (0..=SHARES * parts.kind_of.len()).map(output).collect();
        let means = match period {
            Some(_) => curves.iter().map(|curve| parts.mean_over(curve, period)).collect::<Result<_>>()?,
            None => parts.evaluator.curves(&Vec::from_iter(&curves), &[0.0], parts.evaluator.target())?.concat(),
        };
        let means = means.into_iter().map(|mean: Estimate| mean.widened(error, Shortfall::Resolution)).collect();
        Ok(Self { means, names: Names::of(parts.diagram) })
    }

    pub fn number(&self, kind: Importance, component: &str) -> Result<Estimate> {
        let shares = &self.means[1 + SHARES * self.names.number(component)?..];
        Ok(measure(kind, shares, self.means[0]).within(range(kind)))
    }
}

/// One measure, from a component's [shares](SHARES) and the chance that the system is down.
pub(crate) fn measure(kind: Importance, shares: &[Estimate], system: Estimate) -> Estimate {
    let (critical, to_blame, if_up) = (shares[0], shares[1], shares[2]);
    let ratio = |above: Estimate, below: Estimate| match above.over(below) {
        undefined if undefined.value.is_nan() && above.value > above.error => Estimate::exact(f64::INFINITY),
        // It is infinite or undefined, as the chance above is positive or not.
        undefined if undefined.value.is_nan() && above.error > 0.0 => {
            Estimate::UNKNOWN.because(Shortfall::Conditioning)
        }
        ratio => ratio,
    };
    match kind {
        Importance::Birnbaum => critical,
        Importance::Criticality => to_blame.over(system),
        Importance::RiskAchievement => ratio(if_up + critical, system),
        Importance::RiskReduction => ratio(system, if_up),
    }
}
