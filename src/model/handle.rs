//! A model of any family.

use super::{Family, Measure, Measures};
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::{Breaks, Curve, Downtime, Evaluator, search};
use std::any::Any;
use std::sync::Arc;

/// A system whose measures can be computed. Build one with [`SumitaShanthikumar`](crate::SumitaShanthikumar),
/// [`TokunoYamada`](crate::TokunoYamada), [`States`](crate::States) or [`Blocks`](crate::Blocks), or read one with
/// [`ModelFile`](crate::ModelFile).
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
pub struct Model(pub(crate) Arc<dyn Family>);

impl Model {
    pub(crate) fn of(family: impl Family) -> Self {
        Self(Arc::new(family))
    }

    /// The model as one of a given family, if it is.
    pub(crate) fn as_family<F: Family>(&self) -> Option<&F> {
        (self.0.as_ref() as &dyn Any).downcast_ref()
    }

    /// The family's name, as a model file gives it.
    pub fn family(&self) -> &'static str {
        self.0.name()
    }

    /// The same model with every law replaced by the exponential one of the same mean.
    pub fn exponential_twin(&self) -> Result<Self> {
        self.0.exponential_twin().map(Self)
    }

    /// The names of the components that a block diagram's structure uses. It is an error for another family.
    pub fn components(&self) -> Result<Vec<String>> {
        self.0.components().ok_or_else(|| Error::invalid("only a block diagram has components to rank"))
    }

    /// A round time by which the model has shown its behaviour.
    pub fn typical_horizon(&self) -> f64 {
        let span = self.0.span();
        crate::numeric::round_up_to_nice(if span.is_normal() { span.clamp(1e-100, 1e100) } else { 1.0 })
    }

    /// Where the curves of some measures are not smooth, up to `horizon`.
    pub(crate) fn breaks(&self, measures: &[Measure], horizon: f64, evaluator: &Evaluator) -> Result<Breaks> {
        let family = self.0.prepare(evaluator, horizon, measures)?;
        let curves = curves_among(family.as_ref(), measures)?;
        evaluator.breaks(&curves.iter().collect::<Vec<_>>(), horizon, evaluator.target())
    }

    /// The down time in periods up to `longest`.
    pub(crate) fn downtime(&self, longest: f64, steady: bool, evaluator: &Evaluator) -> Result<Downtime> {
        let family = self.0.prepare(evaluator, longest, &[Measure::DowntimeExceeds { x: 0.0, steady }])?;
        Ok(Downtime { system: family.system(steady)?, steady })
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
        let family = self.0.prepare(evaluator, horizon, measures)?;
        let curves = curves_among(family.as_ref(), measures)?;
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

/// The curves of those measures that are curves.
fn curves_among(family: &dyn Measures, measures: &[Measure]) -> Result<Vec<Curve>> {
    measures.iter().filter(|measure| measure.is_curve()).map(|measure| curve_of(family, measure)).collect()
}

fn curve_of(family: &dyn Measures, measure: &Measure) -> Result<Curve> {
    match measure {
        Measure::Average(of) => Ok(curve_of(family, of)?.integral(true)),
        Measure::Integral(of) => Ok(curve_of(family, of)?.integral(false)),
        _ => match measure.risk() {
            Some((risk, steady)) => Ok(Curve::Risk(Downtime { system: family.system(steady)?, steady }, risk)),
            None => family.curve(measure),
        },
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Model").field(&self.family()).finish()
    }
}
