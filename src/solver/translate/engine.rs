//! Turns a machine into a Markov renewal process, and its quantities into rewards.

use super::class::Class;
use super::downtime::Checked;
use super::regenerate::Regenerative;
use super::residual;
use super::residual::Inexact;
use super::stays::Stays;
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::machine::{
    Breaks, Earnings, Engine, Exceeding, Machine, Periods, Quantity, Request, Solver, Until, Wanted, surely,
};
use crate::numeric::times;
use crate::process::{Addend, Branch, Job, Reward};
use crate::progress::Watch;
use crate::solver::work::Report;
use crate::solver::{laguerre, long_run};
use std::sync::{Mutex, PoisonError};

#[derive(Default)]
pub(crate) struct Laguerre {
    watch: Watch,
    report: Mutex<Report>,
}

fn class_of<'a>(request: &Request<'a>) -> Result<Class<'a>> {
    let looks_ahead = request.wanted.iter().any(|wanted| matches!(*wanted.quantity, Quantity::Residual { .. }));
    Class::of(request.machine, &request.starts, looks_ahead)
}

/// The reward for what is wanted. One that looks ahead has no addends yet.
fn reward(stays: &Stays, wanted: &Wanted) -> Reward {
    let addends = match &*wanted.quantity {
        Quantity::Occupancy(weights) => stays.occupancy(weights),
        Quantity::Count(event) | Quantity::Rate(event) => stays.flow(event),
        Quantity::Residual { .. } => Vec::new(),
    };
    Reward {
        addends,
        integrations: u32::from(wanted.integrated) + u32::from(matches!(*wanted.quantity, Quantity::Count(_))),
    }
}

fn job(request: &Request, stays: &Stays, start: impl Fn(&Branch) -> Branch) -> Job {
    Job {
        starts: request.starts.iter().map(start).collect(),
        rewards: request.wanted.iter().map(|wanted| reward(stays, wanted)).collect(),
        outputs: request.outputs.clone(),
    }
}

/// What is earned in time, and in sums.
fn earned(stays: &Stays, earnings: &Earnings) -> [Vec<Addend>; 2] {
    [stays.occupancy(&earnings.rates), earnings.event.as_ref().map_or_else(Vec::new, |event| stays.flow(event))]
}

impl Laguerre {
    pub fn new(watch: Watch) -> Self {
        Self { watch, ..Self::default() }
    }

    /// The work done and the worst moment check so far.
    pub fn report(&self) -> Report {
        *self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps the report of a solve, and puts any check that failed into the errors of its values.
    fn reported(&self, estimates: Vec<Estimate>, report: Report) -> Vec<Estimate> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner).absorb(report);
        estimates.into_iter().map(|estimate| report.vouch_for(estimate)).collect()
    }

    /// A request as a job on the model's process, and what tabulating each reward adds to its error.
    fn translate(&self, request: &Request, model: &mut Regenerative) -> Result<(Job, Vec<Inexact>)> {
        let (mut job, mut inexact) = (job(request, &model.stays, |start| model.start(start)), Vec::new());
        let last = request.horizon();
        for (wanted, reward) in request.wanted.iter().zip(&mut job.rewards) {
            let mut error = Inexact::default();
            if let Quantity::Residual { weights, until, horizon } = &*wanted.quantity {
                (reward.addends, error) = residual::addends(self, &self.watch, model, weights, until, *horizon, last)?;
            }
            inexact.push(error);
        }
        Ok((job, inexact))
    }

    fn regenerative_curves(
        &self,
        request: &Request,
        mut model: Regenerative,
        report: &mut Report,
    ) -> Result<Vec<Estimate>> {
        let (job, inexact) = self.translate(request, &mut model)?;
        let estimates = laguerre::solve(&model.process, &job, &request.points, &self.watch, report)?;
        let widen = |(estimate, point): (Estimate, &crate::process::Point)| {
            let wanted = request.outputs[point.output].1;
            let span = if request.wanted[wanted].integrated { point.time } else { 1.0 };
            let more = inexact[wanted].absolute * span + times(inexact[wanted].relative, estimate.value.abs());
            estimate.widened(more, Shortfall::Resolution)
        };
        Ok(estimates.into_iter().zip(&request.points).map(widen).collect())
    }

    /// The long-run rate of some earnings or, with a rate of `discount`, their discounted total.
    fn long_run(
        &self,
        machine: &Machine,
        start: &Branch,
        earnings: &Earnings,
        discount: Option<f64>,
    ) -> Result<Estimate> {
        match Class::of(machine, std::slice::from_ref(start), false)? {
            Class::Regenerative(model) => {
                let [rates, sums] = earned(&model.stays, earnings);
                long_run::earnings(&model.process, &model.start(start), &rates, &sums, discount, &self.watch)
            }
            Class::TwoAges(model) => {
                let [rates, sums] = earned(&model.stays, earnings);
                model.process.long_run(&model.start(start), &rates, &sums, discount, &self.watch)
            }
            Class::InPhases(expanded) => {
                let earnings = Earnings { rates: expanded.weights(&earnings.rates), ..earnings.clone() };
                self.long_run(&expanded.machine, &expanded.starts[0], &earnings, discount)
            }
        }
    }
}

impl Solver for Laguerre {
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>> {
        let mut report = Report::default();
        let estimates = match class_of(request)? {
            Class::Regenerative(model) => self.regenerative_curves(request, model, &mut report)?,
            Class::TwoAges(model) => {
                let job = job(request, &model.stays, |start| model.start(start));
                model.process.curves(&job, &request.points, &self.watch, &mut report)?
            }
            Class::InPhases(expanded) => self.curves(&expanded.request(request)?)?,
        };
        Ok(self.reported(estimates, report))
    }

    fn wait(&self, machine: &Machine, start: &Branch, until: &Until) -> Result<[Estimate; 2]> {
        let (stopped, stop) = (machine.stopped(until), machine.states.len());
        let starts = [machine.stopped_start(until, start), surely(stop)];
        match Class::of(&stopped, &starts, false)? {
            Class::Regenerative(model) => {
                let moments = long_run::passage(&model.process, model.stay_of[stop], 0.0, &self.watch)?;
                let start = model.start(&starts[0]);
                let [mean, square] =
                    [0, 1].map(|k| start.iter().map(|&(stay, p)| moments[stay][k] * p).sum::<Estimate>());
                Ok([mean, if square.value.is_finite() { square - mean * mean } else { square }])
            }
            Class::TwoAges(model) => {
                let [start, stop] = starts.map(|start| model.start(&start));
                Ok([model.process.mean_passage(&start, stop[0].0, &self.watch)?, Estimate::UNKNOWN])
            }
            Class::InPhases(expanded) => {
                let goal = expanded.weights(&stopped.weights(|state, _| f64::from(state == stop)));
                self.wait(&expanded.machine, &expanded.starts[0], &Until::Reaching(goal))
            }
        }
    }

    fn limit(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate> {
        self.long_run(machine, start, earnings, None)
    }

    fn discounted(&self, machine: &Machine, start: &Branch, earnings: &Earnings, rate: f64) -> Result<Estimate> {
        self.long_run(machine, start, earnings, Some(rate))
    }

    fn downtime<'a>(&'a self, periods: Periods<'a>) -> Result<Exceeding<'a>> {
        let mut checked = Checked::new(self, &periods, &self.watch)?;
        Ok(Box::new(move |points| {
            let mut report = Report::default();
            let estimates = checked.solve(points, &mut report)?;
            Ok(self.reported(estimates, report))
        }))
    }

    fn breaks(&self, request: &Request) -> Result<Breaks> {
        let mut edges = request.machine.states.iter().flat_map(|state| &state.edges);
        if edges.all(|edge| edge.law.breakpoints().is_empty()) {
            return Ok(request.breaks_from_laws());
        }
        match class_of(request)? {
            Class::Regenerative(mut model) => {
                let (job, _) = self.translate(request, &mut model)?;
                let mut breaks = laguerre::breaks(&model.process, &job, &request.points, &self.watch)?;
                breaks.edges.extend(request.machine.edges_for_narrow_laws(request.horizon()));
                Ok(breaks)
            }
            Class::TwoAges(_) => Ok(request.breaks_from_laws()),
            Class::InPhases(expanded) => self.breaks(&expanded.request(request)?),
        }
    }
}

impl Engine for Laguerre {
    fn covers(&self, machine: &Machine, start: &Branch) -> Result<()> {
        Class::of(machine, std::slice::from_ref(start), false).map(|_| ())
    }

    fn refines(&self) -> bool {
        true
    }
}
