//! What a diagram costs: its components' own costs, and that of the system's down time.

use super::curves::Curves;
use super::parts::Parts;
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::machine::Calendar;
use crate::machine::assembly::unit::Schedule;
use crate::machine::{ANY, Curve, Formula, System};

/// Discounted costs are integrated to this many of the discount's mean times, where its weight is below rounding.
const DISCOUNT_REACH: f64 = 38.0;
/// Beyond the end, a total cost is taken to stay within so many times what it is there.
const LATER_GROWTH: f64 = 4.0;

impl Parts<'_> {
    /// Each kind that has a cost of its own, with the number of components of that kind.
    fn costly_kinds(&self) -> impl Iterator<Item = (f64, &Curves<'_>)> {
        let count = |kind: usize| self.kind_of.iter().filter(|&&own| own == kind).count() as f64;
        let costly = self
            .kinds
            .iter()
            .enumerate()
            .filter(|(_, kind)| kind.unit.failure_cost != 0.0 || kind.unit.maintenance_cost != 0.0);
        costly.map(move |(number, kind)| (count(number) * kind.unit.vote().count as f64, kind))
    }

    /// The cost of down time for each unit of time, unless it is free.
    fn cost_of_being_down(&self) -> Result<Option<Formula>> {
        let cost = self.diagram.rules.downtime_cost;
        let formula = || Ok(Formula::sum(vec![(cost, self.probability(false, self.alternating()?))], ANY));
        (cost != 0.0).then(formula).transpose()
    }

    pub fn cost(&self) -> Result<Curve> {
        let own = self.costly_kinds().map(|(count, kind)| Ok((count, kind.cost()?))).collect::<Result<Vec<_>>>()?;
        let own = Curve::from(Formula::sum(own, ANY));
        Ok(match self.cost_of_being_down()? {
            Some(down) => Curve::Sum(vec![own, Curve::from(down).integral(false)]),
            None => own,
        })
    }

    pub fn cost_rate(&self) -> Result<Estimate> {
        let mut total = Estimate::exact(0.0);
        for (count, kind) in self.costly_kinds() {
            let own = match kind.unit.schedule {
                Schedule::None if kind.unit.is_minimal() => self.own_frequency(kind)? * kind.unit.failure_cost,
                Schedule::None | Schedule::AtAge { .. } => kind.solved()?.long_run_cost(None, self.evaluator.engine)?,
                Schedule::Every { period, .. } | Schedule::Tests(Calendar { period, .. }) => {
                    self.own_frequency(kind)? * kind.unit.failure_cost
                        + Estimate::relative(kind.unit.maintenance_cost / period, 0.0)
                }
            };
            total = total + own * count;
        }
        if self.diagram.rules.downtime_cost != 0.0 {
            total = total + self.steady_share(false)? * self.diagram.rules.downtime_cost;
        }
        Ok(total)
    }

    pub fn discounted_cost(&self, rate: f64) -> Result<Estimate> {
        let (engine, end) = (self.evaluator.engine, DISCOUNT_REACH / rate);
        let has_no_machine = |kind: &Curves| {
            kind.unit.is_minimal() || matches!(kind.unit.schedule, Schedule::Every { .. } | Schedule::Tests(_))
        };
        if let Some(only) = self.only().filter(|only| !has_no_machine(only)) {
            let mut machine = only.solved()?.machine.as_ref().clone();
            machine
                .states
                .iter_mut()
                .filter(|state| !state.up)
                .for_each(|state| state.cost = self.diagram.rules.downtime_cost);
            return System::new(machine, only.first.start.clone()).long_run_cost(Some(rate), engine);
        }
        let parts = Parts::new(self.diagram, self.evaluator, end)?;
        let (mut total, mut flows) =
            (Estimate::exact(0.0), Vec::from_iter(parts.cost_of_being_down()?.map(|down| (1.0, down))));
        for (count, kind) in parts.costly_kinds() {
            if has_no_machine(kind) {
                // By parts, the discounted sum of a total is the integral of the total times the rate.
                flows.push((count * rate, kind.cost()?));
            } else {
                total = total + kind.solved()?.long_run_cost(Some(rate), engine)? * count;
            }
        }
        if flows.is_empty() {
            return Ok(total);
        }
        let (flow, target) = (Formula::sum(flows, ANY), self.evaluator.target());
        let last_flow = self.evaluator.curve(&flow.clone().into(), &[end], target)?[0];
        let discounted = Formula::compose(vec![flow], ANY, move |t, flow| flow[0] * (-rate * t).exp());
        let integral = self.evaluator.integral(&discounted.into(), false, &[end], target)?[0];
        let later_flow = LATER_GROWTH * last_flow.value.abs() + self.diagram.rules.downtime_cost.abs();
        let left_out = later_flow * (-DISCOUNT_REACH).exp() / rate;
        Ok(total + integral.widened(left_out, Shortfall::Rounding))
    }
}
