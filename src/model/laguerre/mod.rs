//! The Laguerre method: turns a machine into a Markov renewal process, and its quantities into rewards.

mod regenerate;
mod residual;

use super::engine::{Engine, Event, Quantity, Request};
use super::machine::{Machine, Until, Weights};
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::renewal::{self, Branch, Job, Report, Reward, Tap, long_run};
use regenerate::Regenerative;
use std::sync::{Mutex, PoisonError};

#[derive(Default)]
pub(crate) struct Laguerre {
    report: Mutex<Report>,
}

impl Laguerre {
    /// The work done and the worst moment check so far.
    pub fn report(&self) -> Report {
        *self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Whether the method covers a machine.
pub(crate) fn regenerates(machine: &Machine, start: &Branch) -> bool {
    Regenerative::new(machine, start.iter().map(|state| state.0)).is_ok()
}

fn roots(starts: &[Branch]) -> impl Iterator<Item = usize> {
    starts.iter().flat_map(|start| start.iter().map(|state| state.0))
}

impl Regenerative<'_> {
    fn occupancy(&self, weights: &Weights) -> Vec<Tap> {
        let stay = |(stay, states): (usize, &Vec<usize>)| {
            let taps = self.process.occupancy(stay, 1.0).zip(states.clone());
            taps.map(|(tap, state)| Tap { weight: weights[state], ..tap })
        };
        self.phases.iter().enumerate().flat_map(stay).filter(|tap| tap.weight != 0.0).collect()
    }

    fn flow(&self, event: &Event) -> Vec<Tap> {
        let mut taps = Vec::new();
        for (stay, states) in self.phases.iter().enumerate() {
            for (phase, &state) in states.iter().enumerate() {
                for (index, edge) in self.machine.states[state].edges.iter().enumerate() {
                    let tap = self.firing(stay, phase, index);
                    taps.push(Tap { weight: tap.weight * event.mean_weight(self.machine, state, edge), ..tap });
                }
            }
        }
        taps.retain(|tap| tap.weight != 0.0);
        taps
    }
}

impl Engine for Laguerre {
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>> {
        let mut model = Regenerative::new(request.machine, roots(&request.starts))?;
        let horizon = crate::numeric::greatest(request.points.iter().map(|point| point.time));
        let starts = request.starts.iter().map(|start| model.start(start)).collect();
        let mut job = Job { starts, rewards: Vec::new(), outputs: request.outputs.clone() };
        let mut inexact = Vec::new();
        for wanted in &request.wanted {
            let (taps, error) = match &*wanted.quantity {
                Quantity::Occupancy(weights) => (model.occupancy(weights), residual::Inexact::default()),
                Quantity::Count(event) | Quantity::Rate(event) => (model.flow(event), residual::Inexact::default()),
                Quantity::Residual { weights, until, horizon: ahead } => {
                    residual::taps(self, &mut model, weights, until, *ahead, horizon)?
                }
            };
            let integrations = u32::from(wanted.integrated) + u32::from(matches!(*wanted.quantity, Quantity::Count(_)));
            job.rewards.push(Reward { taps, integrations });
            inexact.push(error);
        }
        let mut report = Report::default();
        let estimates = renewal::solve(&model.process, &job, &request.points, &mut report)?;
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
        let moments = waits(machine, until, 0.0, &start.iter().map(|state| state.0).collect::<Vec<_>>())?;
        let [mean, square] =
            [0, 1].map(|k| moments.iter().zip(start.iter()).map(|(m, state)| m[k] * state.1).sum::<Estimate>());
        Ok([mean, if square.value.is_finite() { square - mean * mean } else { square }])
    }

    fn limit(&self, machine: &Machine, start: &Branch, weights: &Weights) -> Result<Estimate> {
        let model = Regenerative::new(machine, start.iter().map(|state| state.0))?;
        long_run::limit(
            &model.process,
            &model.start(start),
            &Reward { taps: model.occupancy(weights), integrations: 0 },
        )
    }

    fn refines(&self) -> bool {
        true
    }
}

/// [`long_run::passage`] from a fresh entry to each of `states`.
fn waits(machine: &Machine, until: &Until, discount: f64, states: &[usize]) -> Result<Vec<[Estimate; 2]>> {
    let (stopped, stop) = (machine.stopped(until), machine.states.len());
    let model = Regenerative::new(&stopped, states.iter().copied().chain([stop]))?;
    let moments = long_run::passage(&model.process, model.stay_of[stop], discount)?;
    Ok(states.iter().map(|&state| moments[model.stay_of[state]]).collect())
}
