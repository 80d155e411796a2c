//! The Laguerre method: turns a machine into a Markov renewal process, and its quantities into rewards.

mod regenerate;
mod residual;
mod waits;

use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::machine::{Engine, Machine, Quantity, Request, Solver, Until, Weights};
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

impl Solver for Laguerre {
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>> {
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

    fn limit(&self, machine: &Machine, start: &Branch, weights: &Weights) -> Result<Estimate> {
        let model = Regenerative::new(machine, start.iter().map(|state| state.0))?;
        long_run::limit(
            &model.process,
            &model.start(start),
            &Reward { addends: model.occupancy(weights), integrations: 0 },
            &self.watch,
        )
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
