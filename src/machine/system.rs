//! A machine with its start, and formulas in its quantities.

use super::Event;
use super::formula::Source;
use super::{
    Branch, Earnings, Formula, Horizon, Machine, POSITIVE, PROBABILITY, Quantity, Range, Solver, Until, Weights, surely,
};
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::greatest;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct System {
    pub machine: Arc<Machine>,
    pub start: Branch,
    /// The system's own solver, if its edges do not say how it moves. Otherwise the engine solves it.
    pub solver: Option<Arc<dyn Solver>>,
}

impl System {
    pub fn new(machine: impl Into<Arc<Machine>>, start: Branch) -> Self {
        Self { machine: machine.into(), start, solver: None }
    }

    /// The system that comes to rest once a wait ends.
    pub fn stopped(&self, until: &Until) -> Self {
        let (machine, start) = (self.machine.stopped(until), self.machine.stopped_start(until, &self.start));
        Self { machine: Arc::new(machine), start, solver: self.solver.clone() }
    }

    pub fn solver<'a>(&'a self, engine: &'a dyn Solver) -> &'a dyn Solver {
        self.solver.as_deref().unwrap_or(engine)
    }

    /// The long-run share of time that it is up, or that it is down.
    pub fn share(&self, up: bool, engine: &dyn Solver) -> Result<Estimate> {
        self.share_in(self.machine.indicator(up), engine)
    }

    pub fn failure_frequency(&self, engine: &dyn Solver) -> Result<Estimate> {
        let earnings = Earnings { rates: self.machine.weights(|_, _| 0.0), event: Some(Event::Failure) };
        let limit = self.solver(engine).limit(&self.machine, &self.start, &earnings)?;
        Ok(self.machine.slack.widen(limit).within(POSITIVE))
    }

    /// The long-run share of time in the states whose weight is 1.
    pub fn share_in(&self, states: Weights, engine: &dyn Solver) -> Result<Estimate> {
        let limit = self.solver(engine).limit(&self.machine, &self.start, &Earnings::of_time(states))?;
        Ok(self.machine.slack.widen(limit).within(PROBABILITY))
    }

    pub fn formula(&self, quantity: Quantity, range: Range) -> Formula {
        self.shared(&Arc::new(quantity), range)
    }

    pub fn probability(&self, weights: Weights) -> Formula {
        self.formula(Quantity::Occupancy(weights), PROBABILITY)
    }

    /// The mean over the start states of the ratio of two quantities, or else the ratio of their means.
    pub fn ratio(&self, by_start: bool, f: impl Fn(&Self) -> Formula) -> Formula {
        if !by_start || self.start.len() == 1 {
            return f(self);
        }
        let from = |&(state, p): &(usize, f64)| (p, f(&Self { start: surely(state), ..self.clone() }));
        let parts: Vec<(f64, Formula)> = self.start.iter().map(from).collect();
        let range = parts[0].1.range;
        Formula::sum(parts, range)
    }

    /// A formula in a quantity that several starts share.
    pub fn shared(&self, quantity: &Arc<Quantity>, range: Range) -> Formula {
        Formula::of(Source::new(&self.machine, &self.start, self.solver.clone(), quantity), range)
    }

    /// The mean and variance of a wait from the start.
    pub fn wait(&self, until: &Until, engine: &dyn Solver) -> Result<[Estimate; 2]> {
        let [mean, variance] = self.solver(engine).wait(&self.machine, &self.start, until)?;
        let slack = self.machine.slack;
        // An error in the start moves the variance as it does the second moment.
        let square = Estimate::exact(variance.value + mean.value.powi(2));
        let variance = variance
            .widened(if slack.start.0 > 0.0 { 3.0 * slack.widen(square).error } else { 0.0 }, Shortfall::Conditioning);
        Ok([slack.widen(mean), variance].map(|e| e.within(POSITIVE)))
    }

    pub fn mean_available_time(&self, by_start: bool) -> Formula {
        // The edges of a system with its own solver say nothing of where it can go.
        let endless = match self.solver {
            Some(_) => vec![false; self.machine.states.len()],
            None => self.machine.endless(&Until::Down),
        };
        let weights = self.machine.weights(|i, state| f64::from(state.up && !endless[i]));
        let remaining = Arc::new(Quantity::Residual { weights, until: Until::Down, horizon: Horizon::Discounted(0.0) });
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

    /// A time over which several of the slowest first stays pass.
    pub fn span(&self) -> f64 {
        let typical = |state: usize| self.machine.states[state].typical();
        let cycle = |&(state, _): &(usize, f64)| typical(state) + greatest(self.machine.successors(state).map(typical));
        let total: f64 = self.start.iter().filter(|start| cycle(start) > 0.0).map(|start| start.1).sum();
        4.0 * self.start.iter().map(|start| start.1 * cycle(start)).sum::<f64>() / total
    }
}
