//! How much each component matters to a diagram (Birnbaum, 1969; Vesely and others, 1983).

use super::curves::Curves;
use super::parts::Parts;
use super::steady::{Aspect, InStep, LongRun};
use crate::error::{Error, Result, unknown};
use crate::estimate::{Estimate, Shortfall};
use crate::machine::Range;
use crate::machine::assembly::Importance;
use crate::machine::assembly::decision::{Conditional, Cuts};
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::Unit;
use crate::machine::{Curve, Joint, POSITIVE, PROBABILITY};
use std::cell::OnceCell;
use std::collections::HashMap;
use std::sync::Arc;

/// Rough nanoseconds for each node of the decision diagram.
const NODE_COST: f64 = 150.0;

/// What the four measures of a component are made of: the chance that it is critical, that it is so and is down, and that the
/// system is down were it up.
const SHARES: usize = 3;

/// The importance measures of every component, which are all found together.
pub(crate) struct Importances {
    as_written: Diagram,
    joint: Arc<Joint>,
    names: Names,
}

/// The same in the long run, where each chance is a mean over time.
pub(crate) struct SteadyImportances {
    as_written: Diagram,
    /// Each kind's chances of being up and down, the period in which those repeat, and the error of taking them so.
    chances: Vec<Curve>,
    period: Option<f64>,
    error: f64,
    /// The system's chance of being down, and then the shares of each component.
    means: OnceCell<Result<Vec<Estimate>>>,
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

type Finish = fn(Vec<Estimate>) -> Vec<Estimate>;

/// What `finish` makes of the system's chance of being down and of each component's shares. The `parts` are each kind's
/// chances of being up and down.
fn joint(diagram: &Diagram, parts: Vec<Curve>, finish: Finish) -> Arc<Joint> {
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

/// The system's chance of being down, and that of the minimal cut sets with one component in them. Each component takes a
/// decision diagram of its own.
fn with_cuts_through(diagram: &Diagram, parts: Vec<Curve>, component: usize, finish: Finish) -> Result<Arc<Joint>> {
    let (whole, kind_of) = (diagram.decision.clone(), diagram.kinds().1);
    let through = Cuts::of(&whole)?.decision_through(component, kind_of.len())?;
    let cost = NODE_COST * (whole.nodes() + through.nodes()) as f64;
    let outputs = move |values: &[Estimate]| {
        let chances = |i: usize| (values[2 * kind_of[i]], values[2 * kind_of[i] + 1]);
        finish(vec![whole.probability(false, chances), through.probability(false, chances)])
    };
    Ok(Arc::new(Joint { parts, outputs: Box::new(outputs), cost }))
}

pub(crate) fn range(kind: Importance) -> Range {
    if matches!(kind, Importance::RiskAchievement | Importance::RiskReduction) { POSITIVE } else { PROBABILITY }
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
        Ok(Self { joint: joint(&as_written, parts, measures), names: Names::of(&as_written), as_written })
    }

    pub fn curve(&self, kind: Importance, component: &str) -> Result<Curve> {
        let number = self.names.number(component)?;
        if kind == Importance::FussellVesely {
            let ratio = |all: Vec<Estimate>| vec![measure(Importance::FussellVesely, &all[1..], all[0])];
            let of = with_cuts_through(&self.as_written, self.joint.parts.clone(), number, ratio)?;
            return Ok(Curve::Output { of, output: 0, range: range(kind) });
        }
        let output = Importance::ALL.len() * number + kind as usize;
        Ok(Curve::Output { of: self.joint.clone(), output, range: range(kind) })
    }
}

impl SteadyImportances {
    /// The `parts` are those of a diagram as it was written.
    pub fn new(parts: &Parts, long_run: impl Fn(&Curves) -> Result<LongRun>) -> Result<Self> {
        let InStep { banks, period, error } = parts.in_step(Aspect::State, long_run)?;
        let chances = banks.into_iter().flat_map(|bank| [bank.up.into(), bank.down.into()]).collect();
        let (as_written, names) = (parts.diagram.clone(), Names::of(parts.diagram));
        Ok(Self { as_written, chances, period, error, means: OnceCell::new(), names })
    }

    /// The means over time of so many outputs. Any `parts` serve, for their evaluator.
    fn means(&self, of: &Arc<Joint>, outputs: usize, parts: &Parts) -> Result<Vec<Estimate>> {
        let output = |output: usize| Curve::Output { of: of.clone(), output, range: PROBABILITY };
        let curves: Vec<Curve> = (0..outputs).map(output).collect();
        let means = match self.period {
            Some(_) => curves.iter().map(|curve| parts.mean_over(curve, self.period)).collect::<Result<_>>()?,
            None => parts.evaluator.curves(&Vec::from_iter(&curves), &[0.0], parts.evaluator.target())?.concat(),
        };
        Ok(means.into_iter().map(|mean: Estimate| mean.widened(self.error, Shortfall::Resolution)).collect())
    }

    pub fn number(&self, kind: Importance, component: &str, parts: &Parts) -> Result<Estimate> {
        let (number, chances) = (self.names.number(component)?, self.chances.clone());
        if kind == Importance::FussellVesely {
            let means = self.means(&with_cuts_through(&self.as_written, chances, number, |all| all)?, 2, parts)?;
            return Ok(measure(kind, &means[1..], means[0]).within(range(kind)));
        }
        let outputs = 1 + SHARES * self.as_written.units.len();
        let means = self.means.get_or_init(|| self.means(&joint(&self.as_written, chances, |all| all), outputs, parts));
        let means = means.as_ref().map_err(Error::clone)?;
        Ok(measure(kind, &means[1 + SHARES * number..], means[0]).within(range(kind)))
    }
}

/// One measure, from a component's [shares](SHARES) and the chance that the system is down. That of Fussell and Vesely has
/// one share, the chance of its cut sets.
pub(crate) fn measure(kind: Importance, shares: &[Estimate], system: Estimate) -> Estimate {
    let ratio = |above: Estimate, below: Estimate| match above.over(below) {
        undefined if undefined.value.is_nan() && above.value > above.error => Estimate::exact(f64::INFINITY),
        // It is infinite or undefined, as the chance above is positive or not.
        undefined if undefined.value.is_nan() && above.error > 0.0 => {
            Estimate::UNKNOWN.because(Shortfall::Conditioning)
        }
        ratio => ratio,
    };
    match (kind, shares) {
        (Importance::Birnbaum, &[critical, ..]) => critical,
        (Importance::Criticality, &[_, to_blame, ..]) => to_blame.over(system),
        (Importance::RiskAchievement, &[critical, _, if_up, ..]) => ratio(if_up + critical, system),
        (Importance::RiskReduction, &[_, _, if_up, ..]) => ratio(system, if_up),
        _ => shares[0].over(system),
    }
}
