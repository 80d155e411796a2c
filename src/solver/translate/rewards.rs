//! A machine's quantities as the rewards of its process.

use super::overlap::Overlapping;
use super::regenerate::Regenerative;
use super::residual::{self, Inexact};
use super::stays::Stays;
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::machine::{Earnings, Quantity, Request, Solver, Wanted, surely};
use crate::numeric::times;
use crate::process::{Addend, Branch, Job, Point, Process, Reward};
use crate::progress::Watch;
use crate::solver::long_run;
use crate::solver::work::Report;

/// The reward for what is wanted. One that looks ahead has no addends yet.
fn reward(stays: &Stays, wanted: &Wanted) -> Reward {
    let addends = match &*wanted.quantity {
        Quantity::Occupancy(weights) => stays.occupancy(weights),
        Quantity::Count(event) | Quantity::Rate(event) => stays.flow(event),
        Quantity::Residual { .. } => Vec::new(),
    };
    let is_count = matches!(*wanted.quantity, Quantity::Count(_));
    Reward { addends, integrations: u32::from(wanted.integrated) + u32::from(is_count) }
}

fn job(request: &Request, stays: &Stays, start: impl Fn(&Branch) -> Branch) -> Job {
    Job {
        starts: request.starts.iter().map(start).collect(),
        rewards: request.wanted.iter().map(|wanted| reward(stays, wanted)).collect(),
        outputs: request.outputs.clone(),
    }
}

/// What is earned in time, and in sums.
fn addends(stays: &Stays, earnings: &Earnings) -> [Vec<Addend>; 2] {
    [stays.occupancy(&earnings.rates), earnings.event.as_ref().map_or_else(Vec::new, |event| stays.flow(event))]
}

impl Regenerative<'_> {
    /// A request as a job on the process, and what tabulating each reward adds to its error. `waits` solves the
    /// waits of those that look ahead.
    pub fn job(&mut self, request: &Request, waits: &dyn Solver, watch: &Watch) -> Result<(Job, Vec<Inexact>)> {
        let (mut job, mut inexact) = (job(request, &self.stays, |start| self.start(start)), Vec::new());
        for (wanted, reward) in request.wanted.iter().zip(&mut job.rewards) {
            let mut error = Inexact::default();
            if let Quantity::Residual { weights, until, horizon } = &*wanted.quantity {
                (reward.addends, error) =
                    residual::addends(waits, watch, self, weights, until, *horizon, request.horizon())?;
            }
            inexact.push(error);
        }
        Ok((job, inexact))
    }

    /// An estimate for each point of a request, of which `solve` is given the job.
    pub fn curves(
        &mut self,
        request: &Request,
        waits: &dyn Solver,
        watch: &Watch,
        solve: impl FnOnce(&Process, &Job) -> Result<Vec<Estimate>>,
    ) -> Result<Vec<Estimate>> {
        let (job, inexact) = self.job(request, waits, watch)?;
        let widen = |(estimate, point): (Estimate, &Point)| {
            let wanted = request.outputs[point.output].1;
            let span = if request.wanted[wanted].integrated { point.time } else { 1.0 };
            let more = inexact[wanted].absolute * span + times(inexact[wanted].relative, estimate.value.abs());
            estimate.widened(more, Shortfall::Resolution)
        };
        Ok(solve(&self.process, &job)?.into_iter().zip(&request.points).map(widen).collect())
    }

    /// The long-run rate of some earnings or, with a rate of `discount`, their discounted total.
    pub fn earned(
        &self,
        start: &Branch,
        earnings: &Earnings,
        discount: Option<f64>,
        watch: &Watch,
    ) -> Result<Estimate> {
        let [rates, sums] = addends(&self.stays, earnings);
        long_run::earnings(&self.process, &self.start(start), &rates, &sums, discount, watch)
    }

    /// The mean and variance of the time until the state `stop`, which is never left.
    pub fn passage(&self, start: &Branch, stop: usize, watch: &Watch) -> Result<[Estimate; 2]> {
        let (moments, start) = (long_run::passage(&self.process, self.stay_of[stop], 0.0, watch)?, self.start(start));
        let [mean, square] = [0, 1].map(|k| start.iter().map(|&(stay, p)| moments[stay][k] * p).sum::<Estimate>());
        Ok([mean, if square.value.is_finite() { square - mean * mean } else { square }])
    }
}

/// The same with two ages, for which the variance of a passage is not found.
impl Overlapping<'_> {
    pub fn curves(&self, request: &Request, watch: &Watch, report: &mut Report) -> Result<Vec<Estimate>> {
        self.process.curves(&job(request, &self.stays, |start| self.start(start)), &request.points, watch, report)
    }

    pub fn earned(
        &self,
        start: &Branch,
        earnings: &Earnings,
        discount: Option<f64>,
        watch: &Watch,
    ) -> Result<Estimate> {
        let [rates, sums] = addends(&self.stays, earnings);
        self.process.long_run(&self.start(start), &rates, &sums, discount, watch)
    }

    pub fn passage(&self, start: &Branch, stop: usize, watch: &Watch) -> Result<[Estimate; 2]> {
        let (stop, _) = self.start(&surely(stop))[0];
        Ok([self.process.mean_passage(&self.start(start), stop, watch)?, Estimate::UNKNOWN])
    }
}
