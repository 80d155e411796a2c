//! Solving a model: the options, the choice of method, and the result.

use crate::crosscheck::{ClosedForm, Simulation, Uniformization};
use crate::error::{Error, Result, non_negative, positive, unknown};
use crate::estimate::{Estimate, Shortfall};
use crate::limits;
use crate::model::engine::Engine;
use crate::model::evaluate::{Evaluator, allowed};
use crate::model::laguerre::Laguerre;
use crate::model::{Measure, Model};
use crate::renewal::Work;
use std::sync::Arc;

/// The least and greatest positive time, which leave room for the products of times and rates.
const TIME_RANGE: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

/// How to compute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The Laguerre transform, for any laws.
    #[default]
    Laguerre,
    /// The published formulas, for the exponential Tokuno-Yamada models and a unit with two states.
    ClosedForm,
    /// Uniformisation, for exponential, Erlang and phase-type laws and their sums and mixtures.
    Uniformization,
    /// Monte Carlo, for any model. Its errors are 99.9% half-widths, and the tolerance does not apply.
    Simulation,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[Self::Laguerre, Self::ClosedForm, Self::Uniformization, Self::Simulation];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Laguerre => "laguerre",
            Self::ClosedForm => "closed-form",
            Self::Uniformization => "uniformization",
            Self::Simulation => "simulation",
        }
    }
}

impl std::str::FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let spelt = name.to_lowercase().replace('_', "-").replace("isation", "ization");
        Self::ALL
            .iter()
            .copied()
            .find(|method| method.name() == spelt)
            .ok_or_else(|| unknown("method", name, Self::ALL.iter().map(|m| m.name())))
    }
}

/// Settings for [`Model::solve`] and [`Model::check`].
///
/// ```
/// use laguerre::{Method, Options};
///
/// let quick = Options::default().tolerance(1e-6);
/// let second_opinion = Options::default().method(Method::Simulation).runs(10_000).seed(7);
/// ```
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) tolerance: f64,
    pub(crate) runs: usize,
    seed: u64,
    pub(crate) events: usize,
    progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Laguerre,
            tolerance: 1e-10,
            runs: 100_000,
            seed: 0,
            events: limits::EVENTS,
            progress: None,
        }
    }
}

impl Options {
    /// The method; by default, [`Method::Laguerre`].
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Asks for error <= tolerance x max(1, |value|); by default, 1e-10.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The runs of a simulation; by default, 100,000.
    pub fn runs(self, runs: usize) -> Self {
        Self { runs, ..self }
    }

    /// The seed of a simulation; by default, 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// A function that a simulation tells, from time to time, the runs done and the runs in all.
    pub fn progress(self, progress: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }
}

impl std::fmt::Debug for Options {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { method, tolerance, runs, seed, .. } = self;
        f.debug_struct("Options")
            .field("method", method)
            .field("tolerance", tolerance)
            .field("runs", runs)
            .field("seed", seed)
            .finish()
    }
}

/// One computed number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Value {
    /// The number, which is infinite for an infinite mean. It is `None` where it is conditioned on something of
    /// probability 0, or is a crossing that does not happen.
    pub value: Option<f64>,
    /// An estimate that is meant to cover the distance to the true number. It is infinite if nothing is known.
    pub error: f64,
    /// Why the error is above the tolerance, if it is.
    pub shortfall: Option<Shortfall>,
}

/// The result of [`Model::solve`]. Check [`converged`](Self::converged) before relying on the tolerance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Solution {
    /// The times, in the order given.
    pub times: Vec<f64>,
    /// For each measure in the order given: a value for each time, or one value if it is a single number.
    pub results: Vec<Vec<Value>>,
    /// The worst relative mismatch of the moment check. It is 0 if no series was needed, and `None` for other methods.
    pub moment_error: Option<f64>,
    /// The work of the Laguerre method.
    pub work: Work,
}

impl Solution {
    /// Whether every value meets the tolerance.
    pub fn converged(&self) -> bool {
        self.results.iter().flatten().all(|value| value.shortfall.is_none())
    }
}

impl Model {
    /// Computes `measures` at `times`, which may come in any order.
    ///
    /// A missed tolerance is not an error: the best values come back, with errors that cover the truth and a
    /// [`Value::shortfall`] that says why.
    pub fn solve(&self, measures: &[Measure], times: &[f64], options: &Options) -> Result<Solution> {
        validate(measures, times, options)?;
        let laguerre = Laguerre::default();
        let simulation = Simulation {
            runs: options.runs,
            seed: options.seed,
            events: options.events,
            progress: options.progress.as_deref(),
        };
        let engine: &dyn Engine = match options.method {
            Method::Laguerre => &laguerre,
            Method::ClosedForm => &ClosedForm,
            Method::Uniformization => &Uniformization,
            Method::Simulation => &simulation,
        };
        let evaluator = Evaluator { engine, tolerance: options.tolerance };
        // Adding 0 turns -0 into 0.
        let times: Vec<f64> = times.iter().map(|t| t + 0.0).collect();
        let judge = |measure: &Measure, estimate: Estimate| {
            let error = if estimate.error.is_nan() { f64::INFINITY } else { estimate.error + 0.0 };
            let is_met = engine.samples()
                || error == 0.0
                || error <= allowed(evaluator.target(), measure.keeps_digits(), &estimate) && error.is_finite();
            Value {
                value: Some(estimate.value + 0.0).filter(|value| !value.is_nan()),
                error,
                shortfall: (!is_met).then_some(estimate.cause),
            }
        };
        let estimates = self.estimate(measures, &times, &evaluator)?;
        let results = measures
            .iter()
            .zip(estimates)
            .map(|(measure, row)| row.into_iter().map(|e| judge(measure, e)).collect())
            .collect();
        let report = laguerre.report();
        Ok(Solution {
            times,
            results,
            moment_error: (options.method == Method::Laguerre).then_some(report.moment_error),
            work: report.work,
        })
    }
}

fn validate(measures: &[Measure], times: &[f64], options: &Options) -> Result<()> {
    positive("the tolerance", options.tolerance)?;
    limits::check("times", times.len(), limits::TIMES)?;
    limits::check("values", times.len().saturating_mul(measures.len()), limits::VALUES)?;
    limits::check("runs", options.runs, limits::RUNS)?;
    if options.runs < 2 {
        return Err(Error::invalid("a simulation needs at least 2 runs"));
    }
    for &t in times {
        if non_negative("a time", t)? > 0.0 && !TIME_RANGE.contains(&t) {
            return Err(Error::new(
                crate::ErrorKind::Limit,
                format!("the time {t:e} is past the limit: a time is 0, or from 1e-100 to 1e100"),
            ));
        }
    }
    if let Some(measure) = measures.iter().find(|measure| times.is_empty() && measure.needs_times()) {
        return Err(Error::invalid(format!("{} needs at least one time", measure.name())));
    }
    measures.iter().try_for_each(Measure::validate)
}
