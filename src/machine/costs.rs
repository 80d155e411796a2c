//! What a system costs.

use super::{ANY, Earnings, Event, Formula, POSITIVE, Quantity, Solver, System};
use crate::error::Result;
use crate::estimate::Estimate;

impl System {
    /// The costs, with the sign 1, and the gains, with the sign -1, as far as there are any.
    fn earnings(&self) -> Vec<(f64, Earnings)> {
        let of_sign = |sign: f64| {
            let rates = self.machine.weights(|_, state| (sign * state.cost).max(0.0));
            // The edges of a system with its own solver do not show what its moves cost.
            let mut edges = self.machine.states.iter().flat_map(|state| &state.edges);
            let has_sums = self.solver.is_some() || edges.any(|edge| sign * edge.cost > 0.0);
            let is_any = has_sums || rates.iter().any(|&rate| rate > 0.0);
            is_any.then(|| (sign, Earnings { rates, event: has_sums.then_some(Event::Cost(sign)) }))
        };
        [1.0, -1.0].into_iter().filter_map(of_sign).collect()
    }

    /// The expected total in [0, t].
    pub fn cost(&self) -> Formula {
        let mut parts = Vec::new();
        for (sign, Earnings { rates, event }) in self.earnings() {
            parts.extend(event.map(|event| (sign, self.formula(Quantity::Count(event), POSITIVE))));
            if rates.iter().any(|&rate| rate > 0.0) {
                parts.push((sign, self.formula(Quantity::Occupancy(rates), POSITIVE).integrated()));
            }
        }
        let range = if parts.iter().all(|part| part.0 > 0.0) { POSITIVE } else { ANY };
        Formula::sum(parts, range)
    }

    /// The long-run cost for each unit of time or, with a rate of `discount`, the discounted total.
    pub fn long_run_cost(&self, discount: Option<f64>, engine: &dyn Solver) -> Result<Estimate> {
        let (solver, mut total) = (self.solver(engine), Estimate::exact(0.0));
        for (sign, earnings) in self.earnings() {
            let part = match discount {
                Some(rate) => solver.discounted(&self.machine, &self.start, &earnings, rate)?,
                None => solver.limit(&self.machine, &self.start, &earnings)?,
            };
            total = total + part.within(POSITIVE) * sign;
        }
        Ok(total)
    }
}
