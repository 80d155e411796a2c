//! The whole distribution of the down time in one period.

use super::solve::judged;
use super::{Caption, Options, Parametric, Value};
use crate::error::{Result, non_negative, positive};
use crate::estimate::Target;
use crate::machine::Allowance;
use crate::model::{Measure, Model};
use crate::numeric::{greatest, round_up_to_nice, tidy};
use crate::plan::{Choice, Method, Route};
use crate::plan::{Planner, Rest};
use crate::progress::Watch;

/// The usual down times reach to where this share of the periods with any down time have more, in so many steps.
const LAST_SHARE: f64 = 1e-3;
const USUAL_STEPS: f64 = 20.0;
/// The tolerance for finding that, and for the points of a drawing.
const ROUGH: f64 = 1e-2;
const DRAWING_TOLERANCE: f64 = 1e-5;
/// The plain runs that show the span of a distribution that has no exact form.
const PILOT_RUNS: usize = 20_000;
/// The steps of a drawing.
const DRAWN_STEPS: u16 = 400;

/// A period whose down time is asked about.
///
/// ```
/// use laguerre::{Law, Model, Options, Period};
///
/// let unit = Model::repairable(Law::exponential(0.01)?, Law::deterministic(2.0)?)?;
/// let risk = Period::new(100.0).downtimes(&[0.0, 2.0]).solve(&unit, &Options::default())?;
/// // Any down time at all takes a failure.
/// assert!((risk.chances[0].value.unwrap() - (1.0 - (-1.0_f64).exp())).abs() < 1e-10);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Period {
    length: f64,
    steady: bool,
    downtimes: Vec<f64>,
    with_twin: bool,
}

/// The result of [`Period::solve`]: the chance of exceeding each of some down times.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Exceedance {
    /// The model's title, unit and text.
    pub caption: Caption,
    /// The length of the period.
    pub period: f64,
    /// Whether it starts at a random moment of the long run.
    pub steady: bool,
    /// The down times, in the model's unit.
    pub downtimes: Vec<f64>,
    /// The chance of more than each.
    pub chances: Vec<Value>,
    /// The same for the exponential twin, if that was asked for.
    pub twin: Option<Vec<Value>>,
    /// The method.
    pub method: Method,
    /// The worst relative mismatch of the moment check, for the Laguerre method.
    pub moment_error: Option<f64>,
    /// The solvers that gave the chances.
    pub route: Vec<Route>,
    /// How they were chosen, if [`Options::explain`] asked for that.
    pub choices: Vec<Choice>,
    /// Why they are simulated, if they are though no method was named.
    pub reason: Option<String>,
    pub(crate) options: Options,
}

impl Period {
    /// The period of this length from time 0.
    pub fn new(length: f64) -> Self {
        Self { length, steady: false, downtimes: Vec::new(), with_twin: false }
    }

    /// Starts it at a random moment of the long run instead.
    pub fn steady(self, steady: bool) -> Self {
        Self { steady, ..self }
    }

    /// The down times whose chances of being exceeded are wanted. By default, round ones that span the distribution.
    pub fn downtimes(self, downtimes: &[f64]) -> Self {
        Self { downtimes: downtimes.to_vec(), ..self }
    }

    /// Also solves the model with every law replaced by the exponential one of the same mean.
    pub fn exponential_twin(self, with_twin: bool) -> Self {
        Self { with_twin, ..self }
    }

    /// Solves the model at its parameters' present values.
    pub fn solve(&self, source: &dyn Parametric, options: &Options) -> Result<Exceedance> {
        positive("the period", self.length)?;
        self.downtimes.iter().try_for_each(|&downtime| non_negative("a down time", downtime).map(drop))?;
        crate::limits::check("down times", self.downtimes.len(), crate::limits::TIMES)?;
        let model = source.model_at(&[])?;
        self.solve_model(&model, source.caption(), options).map_err(|error| source.place(error))
    }

    fn solve_model(&self, model: &Model, caption: Caption, options: &Options) -> Result<Exceedance> {
        let (measure, watch) =
            (Measure::DowntimeExceeds { x: 0.0, steady: self.steady }, Watch::new(options.watcher.clone()));
        super::solve::validate(std::slice::from_ref(&measure), &[self.length], options)?;
        let mut downtimes = self.downtimes.clone();
        let mut solve = |model: &Model| -> Result<_> {
            let planner = model.planner(options, &watch);
            if downtimes.is_empty() {
                downtimes = match self.usual_downtimes(model, &planner.aside()) {
                    Err(error) if error.is_refusal() && options.method.is_none() => {
                        let pilot = options.clone().method(Method::Simulation).runs(PILOT_RUNS);
                        self.usual_downtimes(model, &model.planner(&pilot, &watch))?
                    }
                    usual => usual?,
                };
            }
            let solve = |planner: &Planner, downtimes: &[f64]| {
                let (evaluator, downtime) = (planner.evaluator(), model.downtime(self.length, self.steady, planner)?);
                let point = |&down: &f64| Allowance { period: self.length, down, target: evaluator.target() };
                let points: Vec<Allowance> = downtimes.iter().map(point).collect();
                let chances = evaluator.distribution(&downtime, self.length, 0.0)?.chances_with_digits(&points)?;
                Ok(chances.into_iter().map(|chance| model.with_error_of_laws(chance, self.length)).collect())
            };
            let rest = Rest { of_diagram: None, precision: planner.precision(true), has_curves: true, solve: &solve };
            let (chances, account) = planner.by_method(None, rest, &downtimes)?;
            Ok((judged(&measure, &chances, options), account, options.moment_error(&planner), chances.reason))
        };
        let (chances, account, moment_error, reason) = solve(model)?;
        let twin = if self.with_twin { Some(solve(&model.exponential_twin()?)?.0) } else { None };
        Ok(Exceedance {
            caption,
            period: self.length,
            steady: self.steady,
            downtimes,
            chances,
            twin,
            method: options.method_of([&account.solvers()].into_iter()),
            moment_error,
            route: account.solvers(),
            choices: account.choices(),
            reason,
            options: options.clone(),
        })
    }

    fn usual_downtimes(&self, model: &Model, planner: &Planner) -> Result<Vec<f64>> {
        let (downtime, target) = (model.downtime(self.length, self.steady, planner)?, planner.evaluator().target());
        let mut distribution = planner.evaluator().distribution(&downtime, self.length, 0.0)?;
        let any = distribution.chances(&[Allowance { period: self.length, down: 0.0, target }])?[0];
        let level = (LAST_SHARE * any.value).max(any.error).min(0.5 * any.value);
        let rough = Target { absolute: f64::EPSILON * self.length, relative: ROUGH };
        let last = if level > 0.0 { distribution.quantiles(level, &[self.length], rough)?[0] } else { any };
        let last = if last.value > 0.0 { last.value } else { self.length };
        let step = round_up_to_nice(last / USUAL_STEPS);
        let steps = (0..=(last / step).ceil() as u8).map(|k| tidy(step * f64::from(k)));
        Ok(steps.filter(|&down| down <= self.length).collect())
    }
}

impl Exceedance {
    /// Whether every value meets the tolerance.
    pub fn converged(&self) -> bool {
        self.chances.iter().chain(self.twin.iter().flatten()).all(|value| value.shortfall.is_none())
    }

    /// The tolerance.
    pub fn tolerance(&self) -> f64 {
        self.options.tolerance
    }

    /// The same at down times that are close enough to draw it.
    pub fn for_drawing(&self, source: &dyn Parametric) -> Result<Self> {
        let last = greatest(self.downtimes.iter().copied());
        let downtimes: Vec<f64> =
            (0..=DRAWN_STEPS).map(|k| tidy(last * f64::from(k) / f64::from(DRAWN_STEPS))).collect();
        let period = Period::new(self.period).steady(self.steady).exponential_twin(self.twin.is_some());
        period
            .downtimes(&downtimes)
            .solve(source, &self.options.clone().tolerance(self.options.tolerance.max(DRAWING_TOLERANCE)))
    }
}
