//! What the exact routes have left: the values that none of them gives, or that they give with hardly a digit.

use super::cost::Size;
use super::facts::{Asked, Fact};
use super::of_diagram::{curve_of, diagram_has};
use super::planner::{Planner, Settings, Task};
use super::{Account, Method, Precision, Route};
use crate::error::{Error, Result};
use crate::estimate::{Estimate, Shortfall, better};
use crate::machine::assembly::diagram::Diagram;
use crate::machine::{PROBABILITY, Question};

/// Gives some values, each for one of some times, with a planner.
pub(crate) type Solve<'a> = &'a dyn Fn(&Planner, &[f64]) -> Result<Vec<Estimate>>;

#[derive(Clone, Copy)]
pub(crate) enum Sought {
    Curve(Question),
    Mttf,
}

/// Some measures that are left to be simulated.
#[derive(Clone, Copy)]
pub(crate) struct Rest<'a> {
    /// For one measure that every diagram has: the diagram, and which it is.
    pub of_diagram: Option<(&'a Diagram, Sought)>,
    pub precision: Precision,
    /// Whether the measures are curves. A single number has all the times to itself.
    pub has_curves: bool,
    /// For each measure in turn, its values.
    pub solve: Solve<'a>,
}

/// Values, each of which may have been simulated.
#[derive(Clone, Default)]
pub(crate) struct Completed {
    pub estimates: Vec<Estimate>,
    pub is_simulated: Vec<bool>,
    /// Why any was.
    pub reason: Option<String>,
}

impl Completed {
    pub fn exact(estimates: Vec<Estimate>) -> Self {
        Self { is_simulated: vec![false; estimates.len()], estimates, reason: None }
    }

    pub fn simulated(estimates: Vec<Estimate>, reason: Option<String>) -> Self {
        Self { is_simulated: estimates.iter().map(Estimate::is_sampled).collect(), estimates, reason }
    }
}

struct RestTask<'a> {
    asked: Asked,
    diagram: Option<&'a Diagram>,
    size: Size<'a>,
}

impl Task for RestTask<'_> {
    fn asked(&self) -> Asked {
        self.asked
    }

    fn subject(&self) -> String {
        self.diagram.map_or_else(|| "the model".to_owned(), Diagram::in_words)
    }

    fn facts(&self) -> &'static [Fact] {
        if self.diagram.is_some() { Fact::OF_DIAGRAM } else { &[] }
    }

    fn has(&self, fact: Fact) -> Result<bool> {
        Ok(self.diagram.is_some_and(|diagram| diagram_has(fact, diagram, self.asked == Asked::RestOfFirstFailure)))
    }

    fn size(&self) -> &Size<'_> {
        &self.size
    }
}

impl Planner<'_> {
    /// Whether simulation may do better than an exact route has. It cannot resolve an unlikely condition, or a rough law.
    fn is_poor(&self, estimate: &Estimate, is_probability: bool) -> bool {
        let share = self.precision(is_probability).share.min(Precision::USUAL);
        !self.evaluator().target().is_met_by(estimate)
            && !Precision { share, is_probability }.is_met_by(estimate)
            && !matches!(estimate.cause, Shortfall::Rounding | Shortfall::Conditioning | Shortfall::Law)
    }

    /// Whether simulation is the method, and a precision decides its runs.
    pub fn simulates_to_precision(&self) -> bool {
        self.settings.method == Some(Method::Simulation) && self.settings.precision.is_some()
    }

    /// Some values by the method that was named or, if none was, by the exact routes and then by simulation. The first try
    /// may have been `found` already. Also gives the account of all that is in the journal.
    pub fn by_method(&self, found: Option<Vec<Estimate>>, rest: Rest, times: &[f64]) -> Result<(Completed, Account)> {
        let first_try = || found.map_or_else(|| (rest.solve)(self, times), Ok);
        let (mut account, mut later) = (Account::default(), Account::default());
        let whole = match self.settings.method {
            _ if self.simulates_to_precision() => {
                Completed::simulated(self.to_precision(rest.precision, |planner| (rest.solve)(planner, times))?, None)
            }
            Some(Method::Simulation) => Completed::simulated(first_try()?, None),
            Some(_) => Completed::exact(first_try()?),
            None => {
                let exact = first_try();
                account.add(&self.take_entries());
                let is_refused = exact.is_err();
                let whole = self.completed(exact, rest, times)?;
                if is_refused || whole.is_simulated.iter().all(|&own| own) {
                    account = account.without_routes();
                }
                whole
            }
        };
        later.add(&self.take_entries());
        account.join(&if whole.reason.is_none() && self.settings.method.is_none() {
            later.without_routes()
        } else {
            later
        });
        Ok((whole, account))
    }

    /// What the `exact` routes have given at some times, with simulated values where they have refused or done poorly.
    fn completed(&self, exact: Result<Vec<Estimate>>, rest: Rest, times: &[f64]) -> Result<Completed> {
        let mut whole = match exact {
            Ok(estimates) => Completed::exact(estimates),
            Err(error) if error.is_refusal() => {
                return Ok(Completed::simulated(self.by_last_rows(rest, times)?, Some(error.message().to_owned())));
            }
            Err(error) => return Err(error),
        };
        let is_poor = |estimate: &Estimate| self.is_poor(estimate, rest.precision.is_probability);
        let Some(cause) = whole.estimates.iter().find(|own| is_poor(own)).map(|own| own.cause) else {
            return Ok(whole);
        };
        let width = if rest.has_curves { times.len() } else { 1 };
        let open: Vec<usize> =
            (0..width).filter(|&k| whole.estimates[k..].iter().step_by(width).any(is_poor)).collect();
        let own_times = if rest.has_curves { open.iter().map(|&k| times[k]).collect() } else { times.to_vec() };
        let simulated = match self.by_last_rows(rest, &own_times) {
            Err(error) if error.is_refusal() => return Ok(whole),
            simulated => simulated?,
        };
        let places = (0..whole.estimates.len()).step_by(width).flat_map(|first| open.iter().map(move |k| first + k));
        for (place, new) in places.zip(simulated) {
            if new.error < whole.estimates[place].error {
                (whole.estimates[place], whole.is_simulated[place]) =
                    (better(whole.estimates[place], new), new.is_sampled());
                whole.reason = Some(format!("in the exact solve, {cause}"));
            }
        }
        Ok(whole)
    }

    fn by_last_rows(&self, rest: Rest, times: &[f64]) -> Result<Vec<Estimate>> {
        let (asked, bad, is_complement) = match rest.of_diagram.map(|own| own.1) {
            Some(Sought::Curve(question @ (Question::Availability | Question::Unavailability))) => {
                (Asked::RestOfState, Question::Unavailability, question == Question::Availability)
            }
            Some(Sought::Curve(question @ (Question::Reliability | Question::Unreliability))) => {
                (Asked::RestOfFirstFailure, Question::Unreliability, question == Question::Reliability)
            }
            Some(Sought::Mttf) => (Asked::RestOfMean, Question::Unreliability, false),
            _ => (Asked::Rest, Question::Failures, false),
        };
        let diagram = rest.of_diagram.map(|own| own.0);
        self.first(&RestTask { asked, diagram, size: Size::default() }, |attempt| {
            let chances = match (attempt.route, diagram) {
                (Route::Modules, Some(diagram)) => self.of_modules(diagram, bad, rest.precision, times)?,
                (Route::Control, Some(diagram)) if asked == Asked::RestOfMean => {
                    return Ok(vec![self.mean_with_control(diagram, rest.precision)?]);
                }
                (Route::Control, Some(diagram)) => self.with_control(diagram, rest.precision, times)?,
                _ => return self.to_precision(rest.precision, |planner| (rest.solve)(planner, times)),
            };
            let asked_for = |chance: Estimate| if is_complement { Estimate::exact(1.0) - chance } else { chance };
            Ok(chances.into_iter().map(|chance| asked_for(chance).within(PROBABILITY)).collect())
        })
    }

    /// The chance that some module is down, or has failed. Only those that have no exact form are simulated, each alone.
    fn of_modules(
        &self,
        diagram: &Diagram,
        bad: Question,
        precision: Precision,
        times: &[f64],
    ) -> Result<Vec<Estimate>> {
        let modules = diagram.modules()?;
        let exact: Vec<Result<Vec<Estimate>>> =
            modules.iter().map(|module| curve_of(module, bad, self, times)).collect();
        let is_open = |own: &&Result<Vec<Estimate>>| {
            own.as_ref().map_or(true, |all| all.iter().any(|own| self.is_poor(own, true)))
        };
        let effort = self.settings.effort / exact.iter().filter(is_open).count().max(1) as f64;
        let (planner, mut total) =
            (self.with_settings(Settings { effort, ..self.settings.clone() }), vec![Estimate::exact(0.0); times.len()]);
        for (module, exact) in modules.iter().zip(exact) {
            let solve = |planner: &Planner, times: &[f64]| curve_of(module, bad, planner, times);
            let rest =
                Rest { of_diagram: Some((module, Sought::Curve(bad))), precision, has_curves: true, solve: &solve };
            for (total, own) in total.iter_mut().zip(planner.completed(exact, rest, times)?.estimates) {
                let value = total.value + (1.0 - total.value) * own.value;
                let error = total.error * (1.0 - own.value + own.error)
                    + own.error * (1.0 - total.value)
                    + f64::EPSILON * value;
                *total = Estimate::new(value, error);
            }
        }
        // The errors of a small chance of being well add up, where those of a small risk do not.
        match total.iter().any(|own| own.value > 0.5 && !precision.is_met_by(own)) {
            true => Err(Error::unsupported("the errors of the modules add up to more than the precision")),
            false => Ok(total),
        }
    }
}
