//! Simulation as a solver.

use super::look_ahead::LookAhead;
use super::runs::Simulation;
use crate::distribution::Law;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::assembly::unit::Unit;
use crate::machine::{
    Branch, Breaks, Earnings, Event, Exceeding, Machine, Periods, Quantity, Request, Solver, Until, Wanted,
};
use crate::numeric::greatest;
use std::collections::HashSet;

/// A hazard is high in youth or in old age: at the age by which one of these shares has ended.
const YOUNG_AND_OLD: [f64; 2] = [0.1, 0.999];

fn has_no_variance(law: &Law) -> bool {
    !law.is_never() && !law.variance().is_finite()
}

impl Simulation {
    pub(super) fn units(&self) -> &[Unit] {
        self.plant.as_ref().map_or(&[], |plant| &plant.diagram.units)
    }

    /// The most that one move counts as.
    pub(super) fn largest_sum(&self, machine: &Machine, event: &Event) -> f64 {
        let Event::Cost(sign) = event else { return 1.0 };
        let of_edges = machine.states.iter().flat_map(|state| &state.edges).map(|edge| edge.cost);
        let of_units = self.units().iter().flat_map(|unit| [unit.failure_cost, unit.maintenance_cost]);
        greatest(of_edges.chain(of_units).map(|cost| sign * cost))
    }

    /// The rate of an event in a history that is at its most exposed, up to some time.
    pub(super) fn high_hazard(&self, machine: &Machine, event: &Event, horizon: f64) -> f64 {
        let of_law = |law: &Law| {
            let hazards = YOUNG_AND_OLD.map(|share| law.hazard(law.quantile(share).min(horizon)));
            greatest(hazards.into_iter().filter(|hazard| hazard.is_finite()))
        };
        if self.plant.is_some() {
            return greatest(self.units().iter().map(|unit| unit.staffing.count as f64 * of_law(&unit.lifetime)));
        }
        let mut seen = HashSet::new();
        let edges =
            machine.states.iter().enumerate().flat_map(|(i, state)| state.edges.iter().map(move |edge| (i, edge)));
        let causes = edges.filter(|&(i, edge)| event.mean_weight(machine, i, edge) != 0.0).map(|(_, edge)| &edge.law);
        self.largest_sum(machine, event) * greatest(causes.filter(|law| seen.insert(law.identity())).map(of_law))
    }

    /// A mean of durations has no normal interval if some stay has no variance. A plant may wait for a unit that is up to
    /// fail, but cannot be kept up by one that is down.
    pub(super) fn has_heavy_tail(&self, machine: &Machine) -> bool {
        let mut stays = machine.states.iter().filter(|state| !state.edges.is_empty());
        stays.any(|state| state.edges.iter().all(|edge| has_no_variance(&edge.law)))
            || self.units().iter().any(|unit| !unit.is_replaced() && has_no_variance(&unit.lifetime))
    }
}

impl Solver for Simulation {
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>> {
        let (times, mut table) = (request.times(), vec![Vec::new(); request.outputs.len()]);
        for (number, start) in request.starts.iter().enumerate() {
            let (subject, mut outputs, mut rows) =
                ((request.machine, start, number), Vec::new(), Vec::<&Wanted>::new());
            for (output, &(_, wanted)) in request.outputs.iter().enumerate().filter(|output| output.1.0 == number) {
                let wanted = &request.wanted[wanted];
                match &*wanted.quantity {
                    &Quantity::Residual { ref weights, ref until, horizon } => {
                        let wanted = LookAhead { weights, until, horizon, integrated: wanted.integrated };
                        table[output] = self.looking_ahead(subject, &wanted, &times)?;
                    }
                    Quantity::Rate(event) if self.escapes_hazards(request.machine, event) => {
                        table[output] = self.counted_rate(subject, wanted, &times)?;
                    }
                    _ => {
                        outputs.push(output);
                        rows.push(wanted);
                    }
                }
            }
            if !rows.is_empty() {
                outputs
                    .into_iter()
                    .zip(self.over_time(subject, &rows, &times)?)
                    .for_each(|(output, row)| table[output] = row);
            }
        }
        Ok(request.look_up(&times, |output, k| table[output][k]))
    }

    fn wait(&self, machine: &Machine, start: &Branch, until: &Until) -> Result<[Estimate; 2]> {
        self.waiting(machine, start, until)
    }

    fn limit(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate> {
        let Some(classes) = self.classes_with_cycles(machine, start) else {
            return self.late_average(machine, start, earnings);
        };
        Ok(self
            .over_classes(machine, start, &classes, |class| Ok(vec![self.class_average(machine, class, earnings)?]))?
            [0])
    }

    fn downtime<'a>(&'a self, periods: Periods<'a>) -> Result<Exceeding<'a>> {
        Ok(Box::new(move |points| self.breaches(&periods, points)))
    }

    fn breaks(&self, request: &Request) -> Result<Breaks> {
        if self.plant.is_none() {
            return Ok(request.breaks_from_laws());
        }
        let mut breaks = Breaks::default();
        self.units()
            .iter()
            .try_for_each(|unit| breaks.join(&unit.machine()?.breaks(&[unit.start()], request.horizon())))?;
        Ok(breaks)
    }

    fn discounted(&self, machine: &Machine, start: &Branch, earnings: &Earnings, rate: f64) -> Result<Estimate> {
        self.total_until_doomsday(machine, start, earnings, rate)
    }
}
