//! The measures of section 2 of the 1984 paper.

use super::general::{General, Level};
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::{Estimate, Target};
use crate::limits;
use crate::machine::{
    Branch, Curve, Engine, Event, Formula, Horizon, Machine, POSITIVE, PROBABILITY, Quantity, Reading, Slack, System,
    Until, branch,
};
use crate::model::{Condition, Family, Measure, Measures};
use crate::numeric::greatest;
use crate::plan::Planner;
use std::sync::Arc;

/// A share of the last time that is well past the slip of any time, and whose square is below rounding.
const BESIDE: f64 = 1e-12;

struct Prepared<'a> {
    model: &'a General,
    horizon: f64,
    system: System,
    engine: &'a dyn Engine,
}

impl Family for General {
    fn name(&self) -> &'static str {
        "sumita-shanthikumar"
    }

    fn exponential_twin(&self) -> Result<Arc<dyn Family>> {
        Ok(Arc::new(self.twin()?))
    }

    fn span(&self) -> f64 {
        self.typical_span()
    }

    fn prepare<'a>(&'a self, planner: &'a Planner, horizon: f64, _: &[Measure]) -> Result<Box<dyn Measures + 'a>> {
        let (start, slack) = self.present(planner).map_err(|error| match error.kind() {
            ErrorKind::Unsupported | ErrorKind::Cancelled => error,
            _ => error.at_key("observed"),
        })?;
        let system = System::new(Machine { slack, ..self.machine(None)? }, start);
        Ok(Box::new(Prepared { model: self, system, engine: planner, horizon }))
    }
}

impl General {
    /// The errors present at the start or, given (CD), at the observed time (2.5).
    pub(super) fn present(&self, planner: &Planner) -> Result<(Branch, Slack)> {
        let Some((time, failures)) = self.observed else { return Ok((self.start.clone(), Slack::default())) };
        let exact = planner.exact();
        let evaluator = exact.evaluator();
        let system = System::new(self.machine(Some(failures))?, self.start.clone());
        let entry = |n: usize| {
            system.formula(Quantity::Rate(Event::Entry(2 * self.levels.len() * failures + n)), POSITIVE).into()
        };
        let entries: Vec<Curve> = (0..self.levels.len()).map(entry).collect();
        let densities = |absolute: f64| -> Result<Vec<Estimate>> {
            Ok(evaluator
                .curves(&entries.iter().collect::<Vec<_>>(), &[time], Target { absolute, relative: 1e-13 })?
                .concat())
        };
        // The density may be far below its peak, so the target follows it down.
        let mut found = densities(1e-13 / time)?;
        for _ in 0..2 {
            let total: Estimate = found.iter().copied().sum();
            if total.error > 2e-12 * total.value {
                found = densities(1e-12 * total.value.max(total.error) / found.len() as f64)?;
            }
        }
        let total: Estimate = found.iter().copied().sum();
        if total.value <= 10.0 * total.error || !total.value.is_finite() {
            return Err(Error::invalid(format!(
                "in this model, repair number {failures} ending at time {time} is impossible or too unlikely to condition on"
            )));
        }
        let shares: Vec<Estimate> = found.iter().map(|density| density.over(total)).collect();
        let start = (greatest(shares.iter().map(|p| p.error / p.value)), shares.iter().map(|p| p.error).sum());
        let possible = |p: &Estimate| if p.error > 0.0 { p.value.max(1e-300) } else { p.value };
        Ok((branch(shares.iter().map(possible).enumerate()), Slack { start, ..Slack::default() }))
    }
}

impl Prepared<'_> {
    /// (2.1) to (2.3), and (1.5) with an age.
    fn probability(&self, condition: &Condition) -> Result<Formula> {
        condition.allow_only(&["failures", "errors", "age_at_most"])?;
        let levels = self.model.levels.len();
        if let Some(errors) = condition.errors.filter(|&errors| errors >= levels) {
            return Err(Error::invalid(format!("errors = {errors} is more than max_errors, which is {}", levels - 1)));
        }
        let machine = match condition.failures {
            Some(_) => {
                Arc::new(Machine { slack: self.system.machine.slack, ..self.model.machine(condition.failures)? })
            }
            None => self.system.machine.clone(),
        };
        let weights = machine.weights(|i, state| {
            let is_counted = i / (2 * levels) == condition.failures.unwrap_or(0);
            f64::from(
                is_counted
                    && condition.up.is_none_or(|up| up == state.up)
                    && condition.errors.is_none_or(|n| n == i % levels),
            )
        });
        let system = System::new(machine, self.system.start.clone());
        let Some(age) = condition.age_at_most else { return Ok(system.probability(weights)) };
        // Those that are at least so old were in the same stay at t - age, and have not moved since.
        let as_old_as = |age: f64| {
            let (weights, horizon) = (weights.clone(), Horizon::Beyond(age));
            let unmoved = Quantity::Residual { weights, until: Until::Move, horizon };
            system.formula(unmoved, PROBABILITY).read(Reading::Lagged(age))
        };
        let mut terms = vec![(1.0, system.probability(weights.clone()))];
        if system.machine.states.iter().flat_map(|state| &state.edges).any(|edge| edge.law.has_atoms()) {
            // A stay may be of just that age, so those that are older are a limit, which two points give.
            let step = BESIDE * self.horizon.max(age);
            terms.extend([(-2.0, as_old_as(age + step)), (1.0, as_old_as(age + 2.0 * step))]);
        } else {
            terms.push((-1.0, as_old_as(age)));
        }
        Ok(Formula::sum(terms, PROBABILITY))
    }

    /// (2.11).
    fn failures_to_debug(&self, failures: usize) -> Result<Estimate> {
        let levels = &self.model.levels;
        let branches: usize = levels.iter().map(|level| level.next.len()).sum();
        limits::check("failures to follow", failures, 2_000_000_000 / (branches + 30))?;
        let mut errors = vec![0.0; levels.len()];
        self.system.start.iter().for_each(|&(n, p)| errors[n] = p);
        for _ in 0..failures {
            let before = std::mem::replace(&mut errors, vec![0.0; levels.len()]);
            let cycles =
                |level: &Level| !level.lifetime.is_never() && !level.repair.as_ref().is_some_and(|law| law.is_never());
            for (level, p) in levels.iter().zip(before).filter(|(level, _)| cycles(level)) {
                level.next.iter().for_each(|&(n, q)| errors[n] += p * q);
            }
        }
        let rounding = f64::EPSILON * failures as f64 * (2.0 + (levels.len() as f64).sqrt());
        Ok(self.system.machine.slack.widen(Estimate::relative(errors[0], rounding)))
    }
}

impl Measures for Prepared<'_> {
    fn curve(&self, measure: &Measure) -> Result<Curve> {
        let levels = self.model.levels.len();
        Ok(Curve::from(match measure {
            Measure::Probability(condition) => self.probability(condition)?,
            Measure::Debugged => self.probability(&Condition::default().errors(0))?,
            Measure::RemainingErrors => {
                let errors = self.system.machine.weights(|i, _| (i % levels) as f64);
                self.system.formula(Quantity::Occupancy(errors), (0.0, (levels - 1) as f64))
            }
            _ => self.system.curve(measure.question()?, self.engine),
        }))
    }

    fn system(&self, _: bool) -> Result<System> {
        Ok(self.system.clone())
    }

    fn number(&self, measure: &Measure) -> Result<Estimate> {
        let debugging =
            || self.system.wait(&Until::Reaching(self.system.machine.weights(|i, _| f64::from(i == 0))), self.engine);
        match *measure {
            Measure::FailuresToDebug { m } => self.failures_to_debug(m),
            Measure::DebuggingTimeMean => Ok(debugging()?[0]),
            Measure::DebuggingTimeVariance => Ok(debugging()?[1]),
            _ => self.system.number(measure.figure()?, self.engine),
        }
    }
}
