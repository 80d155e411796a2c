//! The measures that every family has.

use super::engine::{Engine, Event, Horizon, Quantity};
use super::formula::{Formula, POSITIVE, PROBABILITY, Range};
use super::machine::{Machine, Until, Weights, surely};
use super::{Measure, foreign};
use crate::distribution::Law;
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::special::ln_sum_exp;
use crate::numeric::{careful_sum, greatest, times};
use crate::renewal::Branch;
use std::sync::Arc;

/// A machine with its start.
#[derive(Clone)]
pub(crate) struct System {
    pub machine: Arc<Machine>,
    pub start: Branch,
}

/// What the laws' own functions are right to, away from their far tails.
const LAW_ACCURACY: f64 = 3e-14;

/// A law's value at t with its error. A narrow law also magnifies the rounding of its argument.
pub(super) fn from_law(value: f64, t: f64, density: f64) -> Estimate {
    let conditioning = 2.0 * f64::EPSILON * times(t, density);
    let estimate =
        Estimate::relative(value, if value > 0.0 { LAW_ACCURACY + 4.0 * f64::EPSILON * value.ln().abs() } else { 0.0 });
    Estimate { error: estimate.error + if conditioning.is_finite() { conditioning } else { 0.0 }, ..estimate }
}

impl System {
    pub fn formula(&self, quantity: Quantity, range: Range) -> Formula {
        Formula::of(&self.machine, &self.start, quantity, range)
    }

    pub fn probability(&self, weights: Weights) -> Formula {
        self.formula(Quantity::Occupancy(weights), PROBABILITY)
    }

    /// The mean over the start states of the ratio of two quantities, or else the ratio of their means.
    pub fn ratio(&self, by_start: bool, f: impl Fn(&Self) -> Formula) -> Formula {
        if !by_start || self.start.len() == 1 {
            return f(self);
        }
        let from = |&(state, p): &(usize, f64)| (p, f(&Self { machine: self.machine.clone(), start: surely(state) }));
        let parts: Vec<(f64, Formula)> = self.start.iter().map(from).collect();
        let range = parts[0].1.range;
        Formula::sum(parts, range)
    }

    /// A formula in a quantity that several starts share.
    pub fn shared(&self, quantity: &Arc<Quantity>, range: Range) -> Formula {
        Formula::of(&self.machine, &self.start, quantity.clone(), range)
    }

    pub fn curve(&self, measure: &Measure, engine: &dyn Engine) -> Result<Formula> {
        Ok(match *measure {
            Measure::Availability => self.probability(self.machine.indicator(true)),
            Measure::Unavailability => self.probability(self.machine.indicator(false)).keeping_digits(),
            Measure::Failures => self.formula(Quantity::Count(Event::Failure), POSITIVE),
            Measure::Reliability | Measure::Hazard => self.first_failure(*measure == Measure::Hazard, engine),
            Measure::IntervalReliability { x } => {
                let weights = self.machine.indicator(true);
                self.formula(
                    Quantity::Residual { weights, until: Until::Failure, horizon: Horizon::Beyond(x) },
                    PROBABILITY,
                )
            }
            Measure::MeanAvailableTime => self.mean_available_time(false),
            _ => return Err(foreign(measure)),
        })
    }

    pub fn number(&self, measure: &Measure, engine: &dyn Engine) -> Result<Estimate> {
        match measure {
            Measure::Mttf => Ok(self.wait(&Until::Failure, engine)?[0]),
            Measure::SteadyAvailability => {
                let limit = engine.limit(&self.machine, &self.start, &self.machine.indicator(true))?;
                Ok(self.machine.slack.widen(limit).within(PROBABILITY))
            }
            _ => Err(foreign(measure)),
        }
    }

    /// The mean and variance of a wait from the start.
    pub fn wait(&self, until: &Until, engine: &dyn Engine) -> Result<[Estimate; 2]> {
        let [mean, variance] = engine.wait(&self.machine, &self.start, until)?;
        let slack = self.machine.slack;
        // An error in the start moves the variance as it does the second moment.
        let square = Estimate::exact(variance.value + mean.value.powi(2));
        let variance = variance
            .widened(if slack.start.0 > 0.0 { 3.0 * slack.widen(square).error } else { 0.0 }, Shortfall::Conditioning);
        Ok([slack.widen(mean), variance].map(|e| e.within(POSITIVE)))
    }

    pub fn mean_available_time(&self, by_start: bool) -> Formula {
        let endless = self.machine.endless(&Until::Failure);
        let weights = self.machine.weights(|i, state| f64::from(state.up && !endless[i]));
        let remaining =
            Arc::new(Quantity::Residual { weights, until: Until::Failure, horizon: Horizon::Discounted(0.0) });
        let up = Arc::new(Quantity::Occupancy(self.machine.indicator(true)));
        let stuck = Arc::new(Quantity::Occupancy(self.machine.weights(|i, _| f64::from(endless[i]))));
        self.ratio(by_start, |system| {
            let ratio = system.shared(&remaining, POSITIVE).over(system.shared(&up, PROBABILITY), POSITIVE);
            let earliest = if endless.contains(&true) { system.earliest(&endless) } else { f64::INFINITY };
            if earliest.is_infinite() {
                return ratio;
            }
            let starts_stuck = system.start.iter().any(|start| endless[start.0]);
            // Any chance of being where failure may never come makes the mean infinite.
            Formula::compose(vec![ratio, system.shared(&stuck, PROBABILITY)], POSITIVE, move |t, values| {
                let possible = t > earliest || starts_stuck || values[1].value > values[1].error;
                if possible { Estimate::exact(f64::INFINITY) } else { values[0] }
            })
        })
    }

    /// The least time in which one of `goals` can be reached, taking each clock as new in each state.
    fn earliest(&self, goals: &[bool]) -> f64 {
        crate::numeric::graph::shortest(goals, self.start.iter().map(|start| start.0), |state| {
            let edges = &self.machine.states[state].edges;
            let ways = edges.iter().filter(|edge| !edge.law.is_never()).map(|edge| (edge, edge.law.quantile(1e-300)));
            let can_win = |soonest: f64| edges.iter().all(|rival| rival.law.survival(soonest * (1.0 - 1e-12)) > 0.0);
            ways.filter(|way| way.1 == 0.0 || can_win(way.1))
                .flat_map(|(edge, soonest)| edge.to.iter().map(move |to| (to.0, soonest)))
                .collect()
        })
    }

    /// The reliability or its hazard rate.
    fn first_failure(&self, hazard: bool, engine: &dyn Engine) -> Formula {
        let machine = &self.machine;
        let up = || self.start.iter().filter(|start| machine.states[start.0].up);
        let fails_next = |i: usize| {
            machine.states[i].edges.iter().all(|edge| edge.to.iter().all(|to| machine.is_failure(i, edge, to.0)))
        };
        if engine.trusts_laws() && up().all(|start| fails_next(start.0)) {
            let races: Vec<(f64, Vec<Law>)> =
                up().map(|&(i, p)| (p, machine.states[i].edges.iter().map(|e| e.law.clone()).collect())).collect();
            let slack = machine.slack;
            return Formula::direct(if hazard { POSITIVE } else { PROBABILITY }, move |t| {
                slack.widen(first_of(&races, hazard, t))
            });
        }
        let stopped = Self {
            machine: Arc::new(machine.stopped(&Until::Failure)),
            start: machine.stopped_start(&Until::Failure, &self.start),
        };
        let reliability = stopped.probability(stopped.machine.indicator(true));
        if hazard {
            stopped.formula(Quantity::Rate(Event::Failure), POSITIVE).over(reliability, POSITIVE)
        } else {
            reliability
        }
    }

    /// A time over which several of the slowest first stays pass.
    pub fn span(&self) -> f64 {
        let typical = |state: usize| self.machine.states[state].typical();
        let cycle = |&(state, _): &(usize, f64)| typical(state) + greatest(self.machine.successors(state).map(typical));
        let total: f64 = self.start.iter().filter(|start| cycle(start) > 0.0).map(|start| start.1).sum();
        4.0 * self.start.iter().map(|start| start.1 * cycle(start)).sum::<f64>() / total
    }
}

/// The survival function or hazard rate of a mixture of races. The hazard is summed in logarithms, so that it
/// outlives the underflow of the survival function.
fn first_of(races: &[(f64, Vec<Law>)], hazard: bool, t: f64) -> Estimate {
    let logs: Vec<f64> =
        races.iter().map(|(p, laws)| p.ln() + laws.iter().map(|law| law.ln_survival(t)).sum::<f64>()).collect();
    let total = ln_sum_exp(&logs);
    let rate_of = |law: &Law| match law.hazard(t) {
        rate if law.rate().is_some() => Estimate::exact(rate),
        rate if rate.is_nan() => Estimate::UNKNOWN.because(Shortfall::Conditioning),
        rate => Estimate::relative(
            rate,
            LAW_ACCURACY + 4.0 * f64::EPSILON * (law.ln_survival(t).abs().min(1e4) + rate.ln().abs().min(1e3)),
        ),
    };
    let of_race = |(log, (_, laws)): (&f64, &(f64, Vec<Law>))| {
        let share = if *log == total {
            Estimate::exact(1.0)
        } else {
            Estimate::relative((log - total).exp(), 4.0 * f64::EPSILON * log.abs())
        };
        share * laws.iter().map(rate_of).sum::<Estimate>()
    };
    let rate: Estimate =
        logs.iter().zip(races).filter(|(log, _)| log.is_finite() || races.len() == 1).map(of_race).sum();
    if !hazard {
        let survival =
            careful_sum(races.iter().map(|(p, laws)| p * laws.iter().map(|law| law.survival(t)).product::<f64>()));
        return from_law(survival, t, times(rate.value, survival));
    }
    let ended =
        |law: &Law| law.survival(t) == 0.0 && law.breakpoints().last().is_some_and(|&last| law.survival(last) == 0.0);
    match () {
        () if total.is_finite() => rate,
        () if races.iter().all(|(_, laws)| laws.iter().any(ended)) => Estimate::UNDEFINED,
        () if races.len() == 1 => rate,
        () => Estimate::UNKNOWN.because(Shortfall::Conditioning),
    }
}
