//! Solving a model, and the result.

use super::Options;
use crate::error::fraction;
use crate::error::{Error, ErrorKind, Result, non_negative, positive};
use crate::estimate::{Estimate, Shortfall, Target};
use crate::limits;
use crate::machine::allowed;
use crate::model::{Answer, Measure, Model};
use crate::numeric::same_time::just_before;
use crate::plan::{Choice, Method, Planner, Route};
use crate::plan::{Completed, Precision};
use crate::progress::Watch;
use crate::solver::Work;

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
    /// Whether it is simulated. Its error is then half the width of a 99.9% confidence interval.
    pub simulated: bool,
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
    /// The method. If none was named, it is simulation if every measure is simulated, or else uniformisation if that gave
    /// any of the values.
    pub method: Method,
    /// The worst relative mismatch of the moment check. It is 0 if no series was needed, and `None` if a method
    /// without series was named.
    pub moment_error: Option<f64>,
    /// The work of the Laguerre method.
    pub work: Work,
    /// For each measure, the solvers that gave it.
    pub routes: Vec<Vec<Route>>,
    /// For each measure, how its routes were chosen. There are none unless [`Options::explain`] asked for them.
    pub choices: Vec<Vec<Choice>>,
    /// For each measure, why it is simulated, if it is though no method was named.
    pub reasons: Vec<Option<String>>,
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
        let planner = self.planner(options, watch);
        let answers = match self.reads_from_left {
            true => self.answers_from_left(measures, &times, &planner),
            false => self.answers(measures, &times, &planner),
        }?;
        let values = |(measure, answer): (&Measure, &Answer)| judged(measure, &answer.values, options);
        let routes: Vec<Vec<Route>> = answers.iter().map(|answer| answer.account.solvers()).collect();
        Ok(Solution {
            times,
            results: measures.iter().zip(&answers).map(values).collect(),
            method: options.method_of(routes.iter()),
            moment_error: options.moment_error(&planner),
            work: planner.report().work,
            routes,
            choices: answers.iter().map(|answer| answer.account.choices()).collect(),
            reasons: answers.iter().map(|answer| answer.values.reason.clone()).collect(),
        })
    }

    /// Each curve just before each time. What it changes by in one more such step is added to its error.
    fn answers_from_left(&self, measures: &[Measure], times: &[f64], planner: &Planner) -> Result<Vec<Answer>> {
        let earlier: Vec<f64> = times.iter().flat_map(|&t| [just_before(t), just_before(just_before(t))]).collect();
        let mut answers = self.answers(measures, &earlier, planner)?;
        for (_, Answer { values, .. }) in measures.iter().zip(&mut answers).filter(|own| own.0.is_curve()) {
            let limit = |pair: &[Estimate]| {
                pair[0].widened((pair[0].value - pair[1].value).abs().max(0.0), Shortfall::Rounding)
            };
            values.estimates = values.estimates.chunks(2).map(limit).collect();
            values.is_simulated = values.is_simulated.iter().copied().step_by(2).collect();
        }
        Ok(answers)
    }

    pub(super) fn planner(&self, options: &Options, watch: &Watch) -> Planner<'_> {
        Planner::new(options.settings(watch), self.family.published())
    }
}

/// The values of a measure, held against the tolerance or, if they are simulated, against the precision.
pub(super) fn judged(measure: &Measure, values: &Completed, options: &Options) -> Vec<Value> {
    let target = Target { absolute: options.tolerance, relative: options.tolerance };
    let value = |(estimate, &simulated): (&Estimate, &bool)| {
        let error = if estimate.error.is_nan() { f64::INFINITY } else { estimate.error + 0.0 };
        let is_met = match options.precision {
            Some(share) if simulated => {
                Precision { share, is_probability: measure.is_probability() }.is_met_by(estimate)
            }
            _ if options.method == Some(Method::Simulation) => true,
            _ => {
                !simulated
                    && (error == 0.0 || error <= allowed(target, measure.digits(), estimate) && error.is_finite())
            }
        };
        let shortfall = (!is_met).then_some(if simulated { Shortfall::Simulated } else { estimate.cause });
        Value { value: Some(estimate.value + 0.0).filter(|value| !value.is_nan()), error, shortfall, simulated }
    };
    values.estimates.iter().zip(&values.is_simulated).map(value).collect()
}

pub(super) fn validate(measures: &[Measure], times: &[f64], options: &Options) -> Result<()> {
    positive("the tolerance", options.tolerance)?;
    if let Some(precision) = options.precision {
        positive("the precision", precision).and_then(|precision| fraction("the precision", precision))?;
    }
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
