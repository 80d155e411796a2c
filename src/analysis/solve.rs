//! Solving a model, and the result.

use super::{Method, Options};
use crate::error::{Error, ErrorKind, Result, non_negative, positive};
use crate::estimate::{Estimate, Shortfall, Target};
use crate::limits;
use crate::machine::{Engine, Evaluator, allowed};
use crate::model::{Measure, Model};
use crate::plan::Cheaper;
use crate::progress::Watch;
use crate::solver::{Laguerre, Simulation, Uniformization, Work};

/// The least and greatest positive time, which leave room for the products of times and rates.
const TIME_RANGE: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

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
    /// The method. If none was named, it is uniformisation if that gave any of the values.
    pub method: Method,
    /// The worst relative mismatch of the moment check. It is 0 if no series was needed, and `None` if another method
    /// was named.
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

/// How some values were computed, as in a [`Solution`].
pub(super) struct Account {
    pub method: Method,
    pub moment_error: Option<f64>,
    pub work: Work,
}

impl Model {
    /// Computes `measures` at `times`, which may come in any order.
    ///
    /// A missed tolerance is not an error: the best values come back, with errors that cover the truth and a
    /// [`Value::shortfall`] that says why.
    pub fn solve(&self, measures: &[Measure], times: &[f64], options: &Options) -> Result<Solution> {
        self.solve_under(measures, times, options, &Watch::new(options.watcher.clone()))
    }

    /// As [`solve`](Self::solve), as one part of a longer computation.
    pub(super) fn solve_under(
        &self,
        measures: &[Measure],
        times: &[f64],
        options: &Options,
        watch: &Watch,
    ) -> Result<Solution> {
        validate(measures, times, options)?;
        watch.report("measures", 0, measures.len())?;
        // Adding 0 turns -0 into 0.
        let times: Vec<f64> = times.iter().map(|t| t + 0.0).collect();
        let (estimates, Account { method, moment_error, work }) =
            self.with_evaluator(options, watch, |evaluator| self.estimate(measures, &times, evaluator))?;
        let results = measures
            .iter()
            .zip(estimates)
            .map(|(measure, row)| row.into_iter().map(|e| judged(measure, e, options)).collect())
            .collect();
        Ok(Solution { times, results, method, moment_error, work })
    }

    /// Does some work with the method of `options`.
    pub(super) fn with_evaluator<T>(
        &self,
        options: &Options,
        watch: &Watch,
        work: impl FnOnce(&Evaluator) -> Result<T>,
    ) -> Result<(T, Account)> {
        let laguerre = Laguerre::new(watch.clone());
        let other: Option<Box<dyn Engine>> = match options.method {
            Method::Laguerre => None,
            Method::ClosedForm => Some(self.family.closed_form(watch.clone())),
            Method::Uniformization => Some(Box::new(Uniformization::new(watch.clone()))),
            Method::Simulation => {
                let Options { runs, seed, events, progress, .. } = options.clone();
                Some(Box::new(Simulation { runs, seed, events, progress, watch: watch.clone(), assembly: None }))
            }
        };
        let cheaper = Cheaper::new(&laguerre, watch.clone());
        let usual: &dyn Engine = if options.may_choose { &cheaper } else { &laguerre };
        let (engine, is_sampled) = (other.as_deref().unwrap_or(usual), options.method == Method::Simulation);
        let exact = Laguerre::new(watch.clone());
        let conditioning = if is_sampled { &exact } else { engine };
        let evaluator = Evaluator { engine, conditioning, tolerance: options.tolerance };
        let (result, report) = (work(&evaluator)?, laguerre.report());
        let account = Account {
            method: if cheaper.has_uniformized() { Method::Uniformization } else { options.method },
            moment_error: (options.method == Method::Laguerre).then_some(report.moment_error),
            work: report.work,
        };
        Ok((result, account))
    }
}

/// An estimate of a measure, held against the tolerance.
pub(super) fn judged(measure: &Measure, estimate: Estimate, options: &Options) -> Value {
    let error = if estimate.error.is_nan() { f64::INFINITY } else { estimate.error + 0.0 };
    let target = Target { absolute: options.tolerance, relative: options.tolerance };
    let is_met = options.method == Method::Simulation
        || error == 0.0
        || error <= allowed(target, measure.digits(), &estimate) && error.is_finite();
    Value {
        value: Some(estimate.value + 0.0).filter(|value| !value.is_nan()),
        error,
        shortfall: (!is_met).then_some(estimate.cause),
    }
}

pub(super) fn validate(measures: &[Measure], times: &[f64], options: &Options) -> Result<()> {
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
                ErrorKind::Limit,
                format!("the time {t:e} is past the limit: a time is 0, or from 1e-100 to 1e100"),
            ));
        }
    }
    if let Some(measure) = measures.iter().find(|measure| times.is_empty() && measure.needs_times()) {
        return Err(Error::invalid(format!("{} needs at least one time", measure.name())));
    }
    measures.iter().try_for_each(Measure::validate)
}
