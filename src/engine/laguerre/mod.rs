//! The Laguerre method: turns a machine into a Markov renewal process, and its quantities into rewards.

mod regenerate;
mod residual;
mod waits;

use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::machine::{Breaks, Earnings, Engine, Machine, Quantity, Request, Solver, Until};
use crate::progress::Watch;
use crate::renewal::{self, Branch, Job, Report, Reward, long_run};
use regenerate::Regenerative;
use std::sync::{Mutex, PoisonError};
use waits::waits;

#[derive(Default)]
pub(crate) struct Laguerre {
    watch: Watch,
    report: Mutex<Report>,
}

impl Laguerre {
    pub fn new(watch: Watch) -> Self {
        Self { watch, ..Self::default() }
    }

    /// The work done and the worst moment check so far.
    pub fn report(&self) -> Report {
        *self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn roots(starts: &[Branch]) -> impl Iterator<Item = usize> {
    starts.iter().flat_map(|start| start.iter().map(|state| state.0))
}

/// A request as a job on a process.
struct Translated<'a> {
    model: Regenerative<'a>,
    job: Job,
    /// One for each reward.
    inexact: Vec<residual::Inexact>,
}

impl Laguerre {
    fn translate<'a>(&self, request: &Request<'a>) -> Result<Translated<'a>> {
        let mut model = Regenerative::new(request.machine, roots(&request.starts))?;
        let horizon = crate::numeric::greatest(request.points.iter().map(|point| point.time));
        let starts = request.starts.iter().map(|start| model.start(start)).collect();
        let mut job = Job { starts, rewards: Vec::new(), outputs: request.outputs.clone() };
        let mut inexact = Vec::new();
        for wanted in &request.wanted {
            let (addends, error) = match &*wanted.quantity {
                Quantity::Occupancy(weights) => (model.occupancy(weights), residual::Inexact::default()),
                Quantity::Count(event) | Quantity::Rate(event) => (model.flow(event), residual::Inexact::default()),
                Quantity::Residual { weights, until, horizon: ahead } => {
                    residual::addends(self, &self.watch, &mut model, weights, until, *ahead, horizon)?
                }
            };
            let integrations = u32::from(wanted.integrated) + u32::from(matches!(*wanted.quantity, Quantity::Count(_)));
            job.rewards.push(Reward { addends, integrations });
            inexact.push(error);
        }
        Ok(Translated { model, job, inexact })
    }

    /// The long-run rate of some earnings or, with a rate of `discount`, their discounted total.
    fn long_run(
        &self,
        machine: &Machine,
        start: &Branch,
        earnings: &Earnings,
        discount: Option<f64>,
    ) -> Result<Estimate> {
        let model = Regenerative::new(machine, start.iter().map(|state| state.0))?;
        let (start, rates) = (model.start(start), model.occupancy(&earnings.rates));
        let sums = earnings.event.as_ref().map_or_else(Vec::new, |event| model.flow(event));
        match discount {
            Some(rate) => long_run::discounted(&model.process, &start, &rates, &sums, rate, &self.watch),
            None => long_run::limit(&model.process, &start, &rates, &sums, &self.watch),
        }
    }
}

impl Solver for Laguerre {
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>> {
        let Translated { model, job, inexact } = self.translate(request)?;
        let mut report = Report::default();
        let estimates = renewal::solve(&model.process, &job, &request.points, &self.watch, &mut report)?;
        self.report.lock().unwrap_or_else(PoisonError::into_inner).absorb(report);
        let widen = |(estimate, point): (Estimate, &renewal::Point)| {
            let wanted = request.outputs[point.output].1;
            let span = if request.wanted[wanted].integrated { point.time } else { 1.0 };
            let more =
                inexact[wanted].absolute * span + crate::numeric::times(inexact[wanted].relative, estimate.value.abs());
            estimate.widened(more, Shortfall::Resolution)
        };
        Ok(estimates.into_iter().zip(&request.points).map(widen).collect())
    }

    fn wait(&self, machine: &Machine, start: &Branch, until: &Until) -> Result<[Estimate; 2]> {
        let start = machine.stopped_start(until, start);
        let moments = waits(machine, until, 0.0, &start.iter().map(|state| state.0).collect::<Vec<_>>(), &self.watch)?;
        let [mean, square] =
            [0, 1].map(|k| moments.iter().zip(start.iter()).map(|(m, state)| m[k] * state.1).sum::<Estimate>());
        Ok([mean, if square.value.is_finite() { square - mean * mean } else { square }])
    }

    fn limit(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate> {
        self.long_run(machine, start, earnings, None)
    }

    fn discounted(&self, machine: &Machine, start: &Branch, earnings: &Earnings, rate: f64) -> Result<Estimate> {
        self.long_run(machine, start, earnings, Some(rate))
    }

    fn breaks(&self, request: &Request) -> Result<Breaks> {
        let mut edges = request.machine.states.iter().flat_map(|state| &state.edges);
        if edges.all(|edge| edge.law.breakpoints().is_empty()) {
            return Ok(Breaks::default());
        }
        let Translated { model, job, .. } = self.translate(request)?;
        renewal::breaks(&model.process, &job, &request.points, &self.watch)
    }
}

impl Engine for Laguerre {
    fn covers(&self, machine: &Machine, start: &Branch) -> bool {
        Regenerative::new(machine, start.iter().map(|state| state.0)).is_ok()
    }

    fn refines(&self) -> bool {
        true
    }
}
