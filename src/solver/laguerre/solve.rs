//! Solves a job by series. Where there are fixed times, the first few delays are taken out exactly.

use super::blind_spots::{ALL_DELAYS, BlindSpots, Features};
use super::delays::{Delays, Expansion, Rest, Terms};
use super::equation::RenewalEquation;
use super::network::Network;
use super::scan::{Scan, with_every_stay};
use super::search::Search;
use super::signals::Frame;
use super::window::{ORDINARY_TERMS, ORDINARY_TILT, Solvable, Solved};
use crate::error::Result;
use crate::estimate::{Estimate, Target, better};
use crate::numeric::greatest;
use crate::process::{Job, Point, Process};
use crate::progress::Watch;
use crate::solver::work::{Budget, Report};
use crate::transform::Basis;

/// The budget for tries beyond the first at each time: about three seconds.
const BUDGET: f64 = 3e9;
/// A model so large that one ordinary window takes much of that gets this many windows' worth instead.
const WINDOWS_IN_BUDGET: f64 = 12.0;
/// The share of the budget for the method of steps, and that where runs of fixed durations leave a series no hope.
const STEPS_SHARE: f64 = 0.4;
const STEPS_SHARE_WITH_RUNS: f64 = 0.8;
pub(crate) const BUDGET_FOR_STEPS: f64 = STEPS_SHARE * BUDGET;
/// What a problem that is not solved by the recursion may spend on a value that shows no digit: under a second.
const PATIENCE: f64 = 3e8;
/// The share of the budget that the scan for ringing may take. The values need about as much again.
const SCAN_SHARE: f64 = 0.5;

/// Shares of the budget, which are empirical. Early times see few delays, and a short try takes out all of them.
/// Late ones see only mild kinks, and a short try at the plain series is often enough.
const EARLY_SHARE: f64 = 0.03;
const LATE_SHARE: f64 = 0.02;
/// For the times between: how many delays to take out, and the share of the budget for each try.
const PARTIAL_EXPANSIONS: [(usize, f64); 3] = [(3, 0.25), (6, 0.4), (1, 0.3)];
/// The share for the delayed terms themselves, which are smooth and so cheap.
const TERMS_SHARE: f64 = 0.25;
/// Taking kinks out helps up to this factor past the last of them.
const KINK_REACH: f64 = 1.5;

/// The tries so far, and the best that they have given.
struct Tries<'a> {
    job: &'a Job,
    equation: RenewalEquation<'a>,
    features: Features,
    points: &'a [Point],
    best: Vec<Estimate>,
    /// The scan of the whole process, made when first needed.
    scan: Option<Scan>,
    budget: Budget,
    report: &'a mut Report,
}

/// The least budget of an equation.
fn least_budget(equation: &RenewalEquation, ordinary: &Basis) -> f64 {
    WINDOWS_IN_BUDGET * equation.cost(ordinary)
}

fn ordinary_window(horizon: f64) -> Basis {
    Basis::tilted(horizon.max(f64::MIN_POSITIVE), ORDINARY_TERMS, ORDINARY_TILT)
}

/// What the method of steps may spend before the series are tried.
pub(crate) fn budget_for_steps(process: &Process, job: &Job, points: &[Point], watch: &Watch) -> Result<f64> {
    let (network, horizon) = (Network::new(process, watch)?, greatest(points.iter().map(|point| point.time)));
    let equation = RenewalEquation { network: &network, plan: network.plan(job, true) };
    let runs = Features::of(process, job, horizon).runs;
    let is_for_series = |point: &Point| runs.reaching(point.time) <= point.target.allowed(1.0);
    let share = if points.iter().all(is_for_series) { STEPS_SHARE } else { STEPS_SHARE_WITH_RUNS };
    Ok(share * BUDGET.max(least_budget(&equation, &ordinary_window(horizon))))
}

/// An estimate for each point, with what is left of the budget once some has been `spent`.
pub(crate) fn solve(
    process: &Process,
    job: &Job,
    points: &[Point],
    spent: f64,
    watch: &Watch,
    report: &mut Report,
) -> Result<Vec<Estimate>> {
    let (network, horizon) = (Network::new(process, watch)?, greatest(points.iter().map(|point| point.time)));
    let equation = RenewalEquation { network: &network, plan: network.plan(job, true) };
    let (features, ordinary) = (Features::of(process, job, horizon), ordinary_window(horizon));
    let budget = Budget::new((BUDGET - spent).max(least_budget(&equation, &ordinary)));
    let best = vec![Estimate::UNKNOWN; points.len()];
    let mut solver = Tries { job, equation, features, points, best, scan: None, budget, report };
    let delays = Delays::of(process);
    if !delays.is_empty() && horizon > 0.0 {
        solver.with_exact_delays(&delays, ALL_DELAYS, EARLY_SHARE)?;
        solver.plainly(LATE_SHARE)?;
        for (order, share) in PARTIAL_EXPANSIONS {
            solver.with_exact_delays(&delays, order, share)?;
        }
        // The delayed terms have no moment check of their own.
        if solver.scan.is_none() {
            solver.report.note(&ordinary, solver.equation.solve(Frame::Window(ordinary))?.moment_error);
        }
    }
    solver.plainly(1.0)?;
    Ok(solver.best)
}

/// The values of a job at time 0, which take no series.
pub(crate) fn at_origin(process: &Process, job: &Job, watch: &Watch) -> Result<Solved> {
    let network = Network::new(process, watch)?;
    RenewalEquation { network: &network, plan: network.plan(job, true) }.solve(Frame::Origin)
}

/// An estimate for each point of a `problem` that is solved some other way than by the recursion. `scanned` is the same
/// with [every stay](with_every_stay) as an output, and may be rougher. It has a share of the budget, or so many windows if that is more.
pub(crate) fn search_windows(
    problem: &dyn Solvable,
    scanned: &dyn Solvable,
    features: &Features,
    points: &[Point],
    (share, least_windows): (f64, f64),
    report: &mut Report,
) -> Result<Vec<Estimate>> {
    let horizon = greatest(points.iter().map(|point| point.time));
    let mut budget = Budget::new((share * BUDGET).max(least_windows * problem.cost(&ordinary_window(horizon))));
    let to_scan = greatest(points.iter().map(|point| point.time).filter(|&t| features.damping.needs_scan(t)));
    let mut for_scan = budget.lend(SCAN_SHARE);
    let scan = Scan::run(scanned, &features.damping, to_scan, &mut for_scan, report)?;
    budget.take_back(for_scan);
    let blind_spots = BlindSpots { features, scan: &scan, exact_delays: 0 };
    Search { problem, blind_spots: &blind_spots, points, patience: PATIENCE }.run(&mut budget, report)
}

impl Tries<'_> {
    /// The numbers of the points that miss their targets.
    fn unmet(&self) -> Vec<usize> {
        (0..self.points.len()).filter(|&i| !self.points[i].target.is_met_by(&self.best[i])).collect()
    }

    fn keep(&mut self, indices: &[usize], estimates: Vec<Estimate>) {
        for (&i, new) in indices.iter().zip(estimates) {
            self.best[i] = better(self.best[i], new);
        }
    }

    /// The last of `times` for which only a scan can vouch; 0 if there is none.
    fn scan_horizon(&self, times: impl IntoIterator<Item = f64>) -> f64 {
        greatest(times.into_iter().filter(|&t| self.features.damping.needs_scan(t)))
    }

    fn scan_whole_process(&mut self) -> Result<Scan> {
        let horizon = self.scan_horizon(self.unmet().iter().map(|&i| self.points[i].time));
        if horizon == 0.0 {
            return Ok(Scan::default());
        }
        let network = self.equation.network;
        let job = with_every_stay(network.process, self.job);
        let problem = RenewalEquation { network, plan: network.plan(&job, true) };
        let mut budget = self.budget.lend(SCAN_SHARE);
        let scan = Scan::run(&problem, &self.features.damping, horizon, &mut budget, self.report)?;
        self.budget.take_back(budget);
        Ok(scan)
    }

    /// Searches `part` of the process, or all of it, with a share of the budget.
    fn search(
        &mut self,
        part: Option<&dyn Solvable>,
        exact_delays: usize,
        points: &[Point],
        share: f64,
    ) -> Result<Vec<Estimate>> {
        let scan = match self.scan.take() {
            Some(scan) => scan,
            None => self.scan_whole_process()?,
        };
        let blind_spots = BlindSpots { features: &self.features, scan: self.scan.insert(scan), exact_delays };
        let search = Search {
            problem: part.unwrap_or(&self.equation),
            blind_spots: &blind_spots,
            points,
            patience: f64::INFINITY,
        };
        let mut budget = self.budget.lend(share);
        let estimates = search.run(&mut budget, self.report)?;
        self.budget.take_back(budget);
        Ok(estimates)
    }

    /// Tries the plain series for the points that are still unmet.
    fn plainly(&mut self, share: f64) -> Result<()> {
        let unmet = self.unmet();
        if !unmet.is_empty() {
            let points: Vec<Point> = unmet.iter().map(|&i| self.points[i]).collect();
            let estimates = self.search(None, 0, &points, share)?;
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
        let network = self.equation.network;
        let plan = network.plan(self.job, false);
        let expand = |times: &[f64]| Expansion::new(network, &plan, delays, order, times, share * self.budget.left());
        let mut expansion = expand(&times);
        let reached: Vec<f64> = times.iter().copied().filter(|&t| expansion.is_complete_at(t)).collect();
        if order == ALL_DELAYS && (1..times.len()).contains(&reached.len()) {
            expansion = expand(&reached);
        }
        let rest_helps_until = if order == ALL_DELAYS { 0.0 } else { KINK_REACH * expansion.last_delay() };
        unmet.retain(|&i| expansion.is_complete_at(self.points[i].time) || self.points[i].time <= rest_helps_until);
        if unmet.is_empty() {
            return Ok(());
        }
        let points: Vec<Point> = unmet.iter().map(|&i| self.points[i]).collect();
        let terms = Terms { network, plan: &plan, delays, expansion: &expansion };
        let mut estimates = self.sum_of_terms(&terms, &points)?;

        let open: Vec<usize> = (0..points.len()).filter(|&k| !expansion.is_complete_at(points[k].time)).collect();
        if !open.is_empty() {
            // The rest gets half the target. Where the terms cancel by more, no effort on it would help.
            let for_rest = |&k: &usize| {
                let absolute = (0.5 * points[k].target.allowed(self.best[unmet[k]].value)).max(estimates[k].error);
                Point { target: Target { absolute, relative: 0.0 }, ..points[k] }
            };
            let rest_points: Vec<Point> = open.iter().map(for_rest).collect();
            let whole = RenewalEquation { network, plan: network.plan(self.job, true) };
            let rest = Rest { whole: &whole, terms: &terms };
            for (&k, value) in open.iter().zip(self.search(Some(&rest), expansion.order, &rest_points, share)?) {
                estimates[k] = estimates[k] + value;
            }
        }
        self.keep(&unmet, estimates);
        Ok(())
    }

    /// The sum of the delayed terms at each point.
    fn sum_of_terms(&mut self, terms: &Terms, points: &[Point]) -> Result<Vec<Estimate>> {
        let (shifted, weights) = terms.expansion.shift(points, terms.plan.integrations.len());
        let horizon = self.scan_horizon(shifted.iter().map(|point| point.time));
        let mut budget = self.budget.lend(TERMS_SHARE);
        let scan = Scan::run(terms, &self.features.damping, horizon, &mut budget, self.report)?;
        let blind_spots = BlindSpots { features: &self.features, scan: &scan, exact_delays: ALL_DELAYS };
        let values = Search { problem: terms, blind_spots: &blind_spots, points: &shifted, patience: f64::INFINITY }
            .run(&mut budget, self.report)?;
        self.budget.take_back(budget);
        let mut sums = vec![Estimate::exact(0.0); points.len()];
        for (&(i, mass), value) in weights.iter().zip(values) {
            sums[i] = sums[i] + value * mass;
        }
        Ok(sums)
    }
}
