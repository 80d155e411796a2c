//! Solves a job: plainly where the laws are smooth, and with fixed delays taken out exactly where they are not.

use super::delays::{Delays, Expansion, Rest, Terms};
use super::guard::{ALL_DELAYS, Guard, Risks};
use super::network::{Network, Plan};
use super::ringing::Sweep;
use super::signals::{self, Frame, Signals};
use super::windows::{Search, Solved, Source, TILT, better};
use super::{Job, Point, Process, Report, Reward, check};
use crate::error::Result;
use crate::estimate::Estimate;
use crate::numeric::greatest;
use crate::transform::Basis;

/// The work limit, in rough nanoseconds, for tries beyond the first at each time.
const BUDGET: f64 = 3e9;
/// A model so large that one ordinary window takes much of that gets this many windows' worth instead.
const WINDOWS_IN_BUDGET: f64 = 12.0;

/// The process as it stands.
pub(super) struct Whole<'a> {
    pub network: &'a Network<'a>,
    pub plan: Plan,
}

impl Source for Whole<'_> {
    fn solve(&self, frame: Frame) -> Result<Solved> {
        let Self { network, plan } = self;
        let signals = Signals::new(network.process, frame);
        let factors = network.factorise(&signals)?;
        let outputs = vec![vec![0.0; frame.terms()]; plan.integrations.len()];
        let mut solved = Solved { outputs, bias: signals.error(), ..Solved::default() };
        for (index, pass) in plan.passes.iter().enumerate() {
            let mut x = network.load(&signals, &pass.sources);
            network.recurse(&signals, &factors, plan.backwards, &mut x);
            network.read(&signals, &x, &pass.reads, &mut solved.outputs);
            match frame {
                Frame::Window(basis) if index == 0 && basis.damping > 0.0 => {
                    solved.moment_error = check::mismatch(network, &signals, &basis, plan.backwards, &pass.sources, &x);
                }
                _ => {}
            }
        }
        for (series, &integrations) in solved.outputs.iter_mut().zip(&plan.integrations) {
            (0..integrations).for_each(|_| frame.integrate(series));
        }
        Ok(solved)
    }

    fn cost(&self, basis: &Basis) -> f64 {
        signals::cost(self.network.process, basis) + self.network.cost(&self.plan, basis.terms)
    }

    fn width(&self) -> usize {
        self.network.stays() + 3 * (self.network.channels.len() - self.network.poles) + self.plan.integrations.len()
    }
}

struct Solver<'a> {
    job: &'a Job,
    whole: Whole<'a>,
    risks: Risks,
    points: &'a [Point],
    best: Vec<Estimate>,
    /// The sweep of the whole process, made when first needed.
    sweep: Option<Sweep>,
    budget: f64,
    report: &'a mut Report,
}

/// An estimate for each point.
pub(crate) fn solve(process: &Process, job: &Job, points: &[Point], report: &mut Report) -> Result<Vec<Estimate>> {
    let network = Network::new(process);
    let whole = Whole { network: &network, plan: network.plan(job, true) };
    let horizon = greatest(points.iter().map(|point| point.time));
    let ordinary = Basis::tilted(horizon.max(f64::MIN_POSITIVE), 288, TILT);
    let budget = BUDGET.max(WINDOWS_IN_BUDGET * whole.cost(&ordinary));
    let best = vec![Estimate::UNKNOWN; points.len()];
    let mut solver = Solver { job, whole, risks: Risks::of(process, job), points, best, sweep: None, budget, report };
    let delays = Delays::of(process);
    if !delays.is_empty() && horizon > 0.0 {
        // Early times see few delays, and all of those can be exact. Late ones see only kinks of high order.
        solver.with_exact_delays(&delays, ALL_DELAYS, 0.03)?;
        solver.plainly(0.02)?;
        for (order, share) in [(3, 0.25), (6, 0.4), (1, 0.3)] {
            solver.with_exact_delays(&delays, order, share)?;
        }
        if solver.sweep.is_none() {
            solver.report.note(&ordinary, solver.whole.solve(Frame::Window(ordinary))?.moment_error);
        }
    }
    solver.plainly(1.0)?;
    Ok(solver.best)
}

impl Solver<'_> {
    fn unmet(&self) -> Vec<usize> {
        (0..self.points.len()).filter(|&i| !self.points[i].target.is_met_by(&self.best[i])).collect()
    }

    fn keep(&mut self, indices: &[usize], estimates: Vec<Estimate>) {
        indices.iter().zip(estimates).for_each(|(&i, new)| self.best[i] = better(self.best[i], new));
    }

    /// Runs `f` with a share of the budget, and takes back what it leaves.
    fn spending<T>(&mut self, share: f64, f: impl FnOnce(&mut Self, &mut f64) -> T) -> T {
        let mut allowance = share * self.budget;
        self.budget -= allowance;
        let result = f(self, &mut allowance);
        self.budget += allowance;
        result
    }

    fn sweep_horizon(&self, times: impl IntoIterator<Item = f64>) -> f64 {
        greatest(times.into_iter().filter(|&t| self.risks.beat.needs_sweep(t)))
    }

    /// Sweeps the whole process, with one more output that every stay shows in: a curve may only start to ring late.
    fn ensure_sweep(&mut self) -> Result<()> {
        if self.sweep.is_some() {
            return Ok(());
        }
        let horizon = self.sweep_horizon(self.unmet().iter().map(|&i| self.points[i].time));
        let mut sweep = Sweep::default();
        if horizon > 0.0 {
            let (network, mut job) = (self.whole.network, self.job.clone());
            let scattered =
                |stay: usize| network.process.occupancy(stay, ((stay + 1) as f64 * 0.618_033_988_749_895).fract());
            job.outputs.push((0, job.rewards.len()));
            job.rewards.push(Reward { taps: (0..network.stays()).flat_map(scattered).collect(), integrations: 0 });
            let source = Whole { network, plan: network.plan(&job, true) };
            sweep = self.spending(0.5, |solver, budget| {
                Sweep::run(&source, &solver.risks.beat, horizon, budget, solver.report)
            })?;
        }
        self.sweep = Some(sweep);
        Ok(())
    }

    /// Searches `source`, or the whole process, under the whole process's sweep.
    fn search(
        &mut self,
        source: Option<&dyn Source>,
        exact_delays: usize,
        points: &[Point],
        budget: &mut f64,
    ) -> Result<Vec<Estimate>> {
        let none = Sweep::default();
        let guard = Guard { risks: &self.risks, sweep: self.sweep.as_ref().unwrap_or(&none), exact_delays };
        Search { source: source.unwrap_or(&self.whole), guard: &guard, points }.run(budget, self.report)
    }

    fn plainly(&mut self, share: f64) -> Result<()> {
        let unmet = self.unmet();
        if !unmet.is_empty() {
            self.ensure_sweep()?;
            let points: Vec<Point> = unmet.iter().map(|&i| self.points[i]).collect();
            let estimates = self.spending(share, |solver, budget| solver.search(None, 0, &points, budget))?;
            self.keep(&unmet, estimates);
        }
        Ok(())
    }

    /// Takes out up to `order` delays. With no bound on the order, only times that all their delays reach are tried.
    fn with_exact_delays(&mut self, delays: &Delays, order: usize, share: f64) -> Result<()> {
        let mut unmet = self.unmet();
        unmet.retain(|&i| self.points[i].time > 0.0);
        let times: Vec<f64> = unmet.iter().map(|&i| self.points[i].time).collect();
        if times.is_empty() {
            return Ok(());
        }
        let network = self.whole.network;
        let plan = network.plan(self.job, false);
        let expand = |times: &[f64]| Expansion::new(network, &plan, delays, order, times, share * self.budget);
        let mut expansion = expand(&times);
        let reached: Vec<f64> = times.iter().copied().filter(|&t| expansion.is_complete_at(t)).collect();
        if order == ALL_DELAYS && (1..times.len()).contains(&reached.len()) {
            expansion = expand(&reached);
        }
        let rest_helps_until = if order == ALL_DELAYS { 0.0 } else { 1.5 * expansion.last_delay() };
        unmet.retain(|&i| expansion.is_complete_at(self.points[i].time) || self.points[i].time <= rest_helps_until);
        if unmet.is_empty() {
            return Ok(());
        }
        let points: Vec<Point> = unmet.iter().map(|&i| self.points[i]).collect();
        let terms = Terms { network, plan: &plan, delays, expansion: &expansion };
        let (shifted, weights) = expansion.shift(&points, plan.integrations.len());
        let horizon = self.sweep_horizon(shifted.iter().map(|point| point.time));
        let mut estimates = vec![Estimate::exact(0.0); points.len()];
        self.spending(0.25, |solver, budget| -> Result<()> {
            let sweep = Sweep::run(&terms, &solver.risks.beat, horizon, budget, solver.report)?;
            let guard = Guard { risks: &solver.risks, sweep: &sweep, exact_delays: ALL_DELAYS };
            let values = Search { source: &terms, guard: &guard, points: &shifted }.run(budget, solver.report)?;
            weights.iter().zip(values).for_each(|(&(i, mass), value)| estimates[i] = estimates[i] + value * mass);
            Ok(())
        })?;

        // Where the terms cancel too much, no effort on the rest will help.
        let (open, rest_points): (Vec<usize>, Vec<Point>) = (0..points.len())
            .filter(|&k| !expansion.is_complete_at(points[k].time))
            .map(|k| {
                let absolute = (0.5 * points[k].target.allowed(self.best[unmet[k]].value)).max(estimates[k].error);
                (k, Point { target: super::Target { absolute, relative: 0.0 }, ..points[k] })
            })
            .unzip();
        if !open.is_empty() {
            self.ensure_sweep()?;
            let rest = Rest { whole: &Whole { network, plan: network.plan(self.job, true) }, terms: &terms };
            let values = self
                .spending(share, |solver, budget| solver.search(Some(&rest), expansion.order, &rest_points, budget))?;
            open.iter().zip(values).for_each(|(&k, value)| estimates[k] = estimates[k] + value);
        }
        self.keep(&unmet, estimates);
        Ok(())
    }
}
