//! A model of any family.

use super::{Family, Measure, Measures};
use crate::error::{Error, Result};
use crate::estimate::{Estimate, Shortfall};
use crate::machine::{Breaks, Curve, Downtime, Jumps, System, search};
use crate::numeric::greatest;
use crate::numeric::same_time::is_by;
use crate::plan::{Account, Planner};
use std::any::Any;
use std::slice;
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
pub struct Model {
    pub(crate) family: Arc<dyn Family>,
    warnings: Arc<[String]>,
    /// The laws that are known less well than to rounding.
    pub(crate) rough_laws: Vec<RoughLaw>,
}

/// A law that may be off by some share of its probability, as one that was tabulated from noisy values is.
#[derive(Clone, Copy)]
pub(crate) struct RoughLaw {
    pub error: f64,
    /// A typical duration.
    pub length: f64,
}

/// The draws from one law that bear on a value with no time in it. They are those of a cycle, and of the few that overlap it.
const DRAWS_IN_A_CYCLE: f64 = 10.0;

impl Model {
    pub(crate) fn of(family: impl Family) -> Self {
        Self { family: Arc::new(family), warnings: Arc::default(), rough_laws: Vec::new() }
    }

    pub(crate) fn warning_of(self, warnings: impl IntoIterator<Item = String>) -> Self {
        Self { warnings: warnings.into_iter().collect(), ..self }
    }

    /// What in the model is valid but probably a slip, such as a component that the structure leaves out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// An estimate with what the rough laws may add to its error, by any time up to `horizon`. Each draw may be off.
    pub(crate) fn with_error_of_laws(&self, estimate: Estimate, horizon: f64) -> Estimate {
        let of_law = |law: &RoughLaw| law.error * (DRAWS_IN_A_CYCLE + horizon / law.length);
        let share: f64 = self.rough_laws.iter().map(of_law).sum();
        let size = if estimate.value.is_finite() { estimate.value.abs().max(1.0) } else { 0.0 };
        estimate.widened(share * size, Shortfall::Law)
    }

    /// The model as one of a given family, if it is.
    pub(crate) fn as_family<F: Family>(&self) -> Option<&F> {
        (self.family.as_ref() as &dyn Any).downcast_ref()
    }

    /// The family's name, as a model file gives it.
    pub fn family(&self) -> &'static str {
        self.family.name()
    }

    /// The same model with every law replaced by the exponential one of the same mean.
    pub fn exponential_twin(&self) -> Result<Self> {
        Ok(Self { family: self.family.exponential_twin()?, ..self.clone() })
    }

    /// The names of the components that a block diagram's structure uses. It is an error for another family.
    pub fn components(&self) -> Result<Vec<String>> {
        self.family.components().ok_or_else(|| Error::invalid("only a block diagram has components to rank"))
    }

    /// A round time by which the model has shown its behaviour.
    pub fn typical_horizon(&self) -> f64 {
        let span = self.family.span();
        crate::numeric::round_up_to_nice(if span.is_normal() { span.clamp(1e-100, 1e100) } else { 1.0 })
    }

    /// Where the curves of some measures are not smooth, up to `horizon`.
    pub(crate) fn breaks(&self, measures: &[Measure], horizon: f64, planner: &Planner) -> Result<Breaks> {
        let family = self.family.prepare(planner, horizon, measures)?;
        let curves = curves_among(family.as_ref(), measures)?;
        let evaluator = planner.evaluator();
        evaluator.breaks(&curves.iter().collect::<Vec<_>>(), horizon, evaluator.target())
    }

    /// How many times a jump of the model's curves comes by one of its fixed durations, or by a time that the measure asks
    /// about. The measure can jump with a parameter only where this number changes. There is none if they are too many.
    pub(crate) fn jumps_passed(&self, measure: &Measure, times: &[f64], planner: &Planner) -> Result<Option<usize>> {
        let mut marks = measure.times_looked_at(times);
        let systems =
            self.family.prepare(planner, greatest(marks.iter().copied()), slice::from_ref(measure))?.timekeepers()?;
        marks.extend(systems.iter().flat_map(|system| system.machine.fixed_durations()));
        let (horizon, mut passed) = (greatest(marks.iter().copied()), 0);
        for System { machine, start, .. } in &systems {
            let Jumps { mut times, is_complete: true } = machine.jumps(slice::from_ref(start), horizon) else {
                return Ok(None);
            };
            times.extend(machine.fixed_durations());
            if measure.risk().is_some() {
                times.extend(machine.sums_of_fixed_outages(horizon));
            }
            times.sort_by(f64::total_cmp);
            passed += marks.iter().map(|&mark| times.partition_point(|&time| is_by(time, mark))).sum::<usize>();
        }
        Ok(Some(passed))
    }

    /// The down time in periods up to `longest`.
    pub(crate) fn downtime(&self, longest: f64, steady: bool, planner: &Planner) -> Result<Downtime> {
        let family = self.family.prepare(planner, longest, &[Measure::DowntimeExceeds { x: 0.0, steady }])?;
        Ok(Downtime { system: family.system(steady)?, steady })
    }

    /// An estimate of each measure, one for each time or one in all for a single number, and how it was computed.
    pub(crate) fn estimate(&self, measures: &[Measure], times: &[f64], planner: &Planner) -> Result<Vec<Answer>> {
        let horizon = if measures.iter().any(Measure::needs_times) { greatest(times.iter().copied()) } else { 0.0 };
        let (family, evaluator) = (self.family.prepare(planner, horizon, measures)?, planner.evaluator());
        let mut answers = vec![Answer::default(); measures.len()];
        let of_all = planner.take_entries();
        let mut curves = Vec::new();
        for (measure, answer) in measures.iter().zip(&mut answers) {
            match measure {
                _ if measure.is_curve() => curves.push(curve_of(family.as_ref(), measure)?),
                Measure::TimeWhen { of, value } => {
                    answer.estimates.push(search::crossing(
                        &evaluator,
                        &curve_of(family.as_ref(), of)?,
                        *value,
                        times,
                    )?);
                }
                Measure::TimeOfPeak(of) => {
                    answer.estimates.push(search::peak(&evaluator, &curve_of(family.as_ref(), of)?, times)?);
                }
                _ => answer.estimates.push(family.number(measure)?),
            }
            answer.account.add(of_all.iter().chain(&planner.take_entries()));
        }
        // The curves are solved together, since they share their machines.
        let values = evaluator.curves(&curves.iter().collect::<Vec<_>>(), times, evaluator.target())?;
        let of_curves = measures.iter().zip(&mut answers).filter(|(measure, _)| measure.is_curve());
        for (((_, answer), estimates), account) in
            of_curves.zip(values).zip(Account::of_curves(&curves, planner.take_entries()))
        {
            answer.estimates = estimates;
            answer.account.join(&account);
        }
        for estimate in answers.iter_mut().flat_map(|answer| &mut answer.estimates) {
            *estimate = self.with_error_of_laws(*estimate, horizon);
        }
        Ok(answers)
    }
}

/// The estimates of one measure, and how they were computed.
#[derive(Clone, Default)]
pub(crate) struct Answer {
    pub estimates: Vec<Estimate>,
    pub account: Account,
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
