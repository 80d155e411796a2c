//! The measures that every system has.

use super::from_laws::{first_of, some_have_ended};
use super::{Digits, Engine, Event, Formula, Horizon, POSITIVE, PROBABILITY, Quantity, System, Until};
use crate::distribution::Law;
use crate::error::Result;
use crate::estimate::Estimate;

/// A curve over time.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    Availability,
    Unavailability,
    Reliability,
    Unreliability,
    Hazard,
    Failures,
    IntervalReliability(f64),
    MeanAvailableTime,
    Cost,
}

impl Question {
    pub fn digits(self) -> Digits {
        match self {
            Self::Unavailability => Some(1e-12),
            Self::Unreliability => Some(1e-15),
            _ => None,
        }
    }
}

/// A single number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Figure {
    Mttf,
    /// The long-run share of time up, or down.
    Steady {
        up: bool,
    },
    /// The long-run rate of failures.
    FailureFrequency,
    CostRate,
    /// At this rate of discounting.
    DiscountedCost(f64),
}

impl System {
    pub fn curve(&self, question: Question, engine: &dyn Engine) -> Formula {
        let formula = match question {
            Question::Availability => self.probability(self.machine.indicator(true)),
            Question::Unavailability => self.probability(self.machine.indicator(false)),
            Question::Failures => self.formula(Quantity::Count(Event::Failure), POSITIVE),
            Question::Reliability | Question::Unreliability | Question::Hazard => {
                let by_laws = if engine.trusts_laws() { self.first_stay(question) } else { None };
                by_laws.unwrap_or_else(|| self.first_failure(question))
            }
            Question::IntervalReliability(x) => {
                let (weights, horizon) = (self.machine.indicator(true), Horizon::Beyond(x));
                self.formula(Quantity::Residual { weights, until: Until::Down, horizon }, PROBABILITY)
            }
            Question::MeanAvailableTime => self.mean_available_time(false),
            Question::Cost => self.cost(),
        };
        formula.keeping(question.digits())
    }

    pub fn number(&self, figure: Figure, engine: &dyn Engine) -> Result<Estimate> {
        match figure {
            Figure::Mttf => Ok(self.wait(&Until::Failure, engine)?[0]),
            Figure::Steady { up } => self.share(up, engine),
            Figure::FailureFrequency => self.failure_frequency(engine),
            Figure::CostRate => self.long_run_cost(None, engine),
            Figure::DiscountedCost(rate) => self.long_run_cost(Some(rate), engine),
        }
    }

    /// The reliability, its complement or its hazard rate, from the system that stops at the first failure.
    fn first_failure(&self, question: Question) -> Formula {
        let stopped = self.stopped(&Until::Failure);
        let reliability = stopped.probability(stopped.machine.weights(|_, state| f64::from(!state.is_failed())));
        match question {
            Question::Hazard => stopped.formula(Quantity::Rate(Event::Failure), POSITIVE).over(reliability, POSITIVE),
            Question::Unreliability => {
                stopped.probability(stopped.machine.weights(|_, state| f64::from(state.is_failed())))
            }
            _ => reliability,
        }
    }

    /// The same from the laws of the first stay, if its every end is a failure.
    fn first_stay(&self, question: Question) -> Option<Formula> {
        let machine = &self.machine;
        let mut races: Vec<(f64, Vec<Law>)> = Vec::new();
        for &(state, p) in self.start.iter().filter(|start| !machine.states[start.0].is_failed()) {
            let edges = &machine.states[state].edges;
            if !edges.iter().all(|edge| edge.to.iter().all(|to| machine.is_failure(state, edge, to.0))) {
                return None;
            }
            races.push((p, edges.iter().map(|edge| edge.law.clone()).collect()));
        }
        let (slack, is_hazard) = (machine.slack, question == Question::Hazard);
        let range = if is_hazard { POSITIVE } else { PROBABILITY };
        let breakpoints = races.iter().flat_map(|race| &race.1).flat_map(|law| law.breakpoints()).collect();
        let failed_at_start =
            self.start.iter().filter(|start| machine.states[start.0].is_failed()).map(|start| start.1);
        let failed_at_start = Estimate::relative(failed_at_start.sum(), 0.0);
        let value = move |t| match question {
            Question::Unreliability => failed_at_start + some_have_ended(&races, t),
            _ => first_of(&races, is_hazard, t),
        };
        Some(Formula::direct(range, move |t| slack.widen(value(t))).breaking_at(breakpoints))
    }
}
