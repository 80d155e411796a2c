//! The four model families and their measures.
//!
//! A family builds a [`Machine`]: states, and transitions that race. It writes each measure as a [`Formula`] in linear
//! [`Quantity`]s of that machine, which any [`Engine`] can compute.

pub(crate) mod blocks;
mod by_level;
pub(crate) mod common;
pub(crate) mod engine;
pub(crate) mod evaluate;
pub(crate) mod formula;
pub(crate) mod laguerre;
pub(crate) mod machine;
mod measure;
mod search;
pub(crate) mod states;
pub(crate) mod sumita_shanthikumar;
pub(crate) mod tokuno_yamada;

pub use blocks::{Blocks, Structure};
pub use by_level::ByLevel;
pub use measure::{Condition, Measure, Mode};
pub use states::{States, Transition};
pub use sumita_shanthikumar::SumitaShanthikumar;
pub use tokuno_yamada::TokunoYamada;

use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use evaluate::Evaluator;
use formula::Curve;
use std::sync::Arc;

/// A system whose measures can be computed. Build one with [`SumitaShanthikumar`], [`TokunoYamada`], [`States`] or
/// [`Blocks`], or read one with [`ModelFile`](crate::ModelFile).
///
/// ```
/// use laguerre::{Law, Measure, Model, Options};
///
/// let unit = Model::repairable(Law::weibull(1.5, 100.0)?, Law::lognormal(1.0, 0.8)?)?;
/// let solution = unit.solve(&[Measure::Availability], &[10.0, 500.0], &Options::default())?;
/// assert!(solution.converged());
/// let late = solution.results[0][1];
/// assert!((late.value.unwrap() - 0.960_183_955_055_695).abs() <= late.error);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone)]
pub struct Model(pub(crate) Arc<Family>);

pub(crate) enum Family {
    General(sumita_shanthikumar::General),
    Growth(Box<TokunoYamada>),
    States(states::StateSpace),
    Blocks(blocks::Diagram),
}

/// A family's measures, ready for one solve.
pub(crate) trait Measures {
    /// The curve of a measure, other than an average or integral of another.
    fn curve(&self, measure: &Measure) -> Result<Curve>;

    /// A single number, other than a crossing or peak of a curve.
    fn number(&self, measure: &Measure) -> Result<Estimate>;
}

/// The error for a measure that a family does not have.
pub(crate) fn foreign(measure: &Measure) -> Error {
    Error::invalid(format!(
        "this model family has no measure `{}`; `laguerre list measures` lists them by family",
        measure.name()
    ))
}

impl Model {
    /// One unit that fails and is repaired as new, for ever.
    pub fn repairable(lifetime: Law, repair: Law) -> Result<Self> {
        SumitaShanthikumar::new(1, lifetime).repair(repair).changes([(0, 1.0)]).build()
    }

    /// The family's name, as a model file gives it.
    pub fn family(&self) -> &'static str {
        match *self.0 {
            Family::General(_) => "sumita-shanthikumar",
            Family::Growth(_) => "tokuno-yamada",
            Family::States(_) => "states",
            Family::Blocks(_) => "blocks",
        }
    }

    /// The same model with every law replaced by the exponential one of the same mean.
    pub fn exponential_twin(&self) -> Result<Self> {
        Ok(Self(Arc::new(match &*self.0 {
            Family::General(model) => Family::General(model.exponential_twin()?),
            Family::Growth(model) => Family::Growth(Box::new(model.exponential_twin())),
            Family::States(model) => Family::States(model.exponential_twin()?),
            Family::Blocks(model) => Family::Blocks(model.exponential_twin()?),
        })))
    }

    /// A round time by which the model has shown its behaviour.
    pub fn typical_horizon(&self) -> f64 {
        let span = match &*self.0 {
            Family::General(model) => model.span(),
            Family::Growth(model) => model.span(),
            Family::States(model) => model.system.span(),
            Family::Blocks(model) => model.span(),
        };
        let span = if span.is_normal() { span.clamp(1e-100, 1e100) } else { 1.0 };
        let exponent = span.log10().floor();
        let round = |digit: u8| format!("{digit}e{exponent}").parse().unwrap_or(span);
        [1, 2, 5, 10].map(round).into_iter().find(|&horizon| horizon >= span * (1.0 - 1e-9)).unwrap_or(span)
    }

    /// An estimate of each measure: one for each time, or one in all for a single number.
    pub(crate) fn estimate(
        &self,
        measures: &[Measure],
        times: &[f64],
        evaluator: &Evaluator,
    ) -> Result<Vec<Vec<Estimate>>> {
        let horizon = if measures.iter().any(Measure::needs_times) {
            crate::numeric::greatest(times.iter().copied())
        } else {
            0.0
        };
        let family: Box<dyn Measures> = match &*self.0 {
            Family::General(model) => Box::new(model.prepare(evaluator)?),
            Family::Growth(model) => Box::new(model.prepare(evaluator, horizon, measures)?),
            Family::States(model) => Box::new(model.prepare(evaluator)),
            Family::Blocks(model) => Box::new(model.prepare(evaluator)),
        };
        let curves = measures
            .iter()
            .filter(|m| m.is_curve())
            .map(|m| curve_of(family.as_ref(), m))
            .collect::<Result<Vec<_>>>()?;
        let mut curves = evaluator.curves(&curves.iter().collect::<Vec<_>>(), times, evaluator.target())?.into_iter();
        let estimate = |measure: &Measure| match measure {
            _ if measure.is_curve() => Ok(curves.next().unwrap_or_default()),
            Measure::TimeWhen { of, value } => {
                Ok(vec![search::crossing(evaluator, &curve_of(family.as_ref(), of)?, *value, times)?])
            }
            Measure::TimeOfPeak(of) => Ok(vec![search::peak(evaluator, &curve_of(family.as_ref(), of)?, times)?]),
            _ => Ok(vec![family.number(measure)?]),
        };
        measures.iter().map(estimate).collect()
    }
}

fn curve_of(family: &dyn Measures, measure: &Measure) -> Result<Curve> {
    match measure {
        Measure::Average(of) => Ok(curve_of(family, of)?.integral(true)),
        Measure::Integral(of) => Ok(curve_of(family, of)?.integral(false)),
        _ => family.curve(measure),
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Model").field(&self.family()).finish()
    }
}
