//! The engine for when no method is named: the Laguerre method, unless uniformisation is the cheaper.
//!
//! The series need LU factors, which fill in on a chain of many dimensions. Uniformisation needs none, but takes a step
//! for each event of the fastest state. So the choice is by the fill and the stiffness, which [`Outline`] weighs.

use super::outline::{Outline, by_double_transform, by_elimination};
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::{Estimate, Shortfall, better};
use crate::machine::{Branch, Breaks, Earnings, Engine, Exceeding, Machine, Periods, Request, Solver, Until};
use crate::progress::Watch;
use crate::solver::{Laguerre, Uniformization};
use std::slice;
use std::sync::atomic::{AtomicBool, Ordering};

/// A cost of some 20 ms. Below it there is nothing to gain, and the series keep their moment check.
const QUICK: f64 = 2e7;
/// Where the fill multiplies the cost of the series by this, uniformisation is tried in the hope that the chain settles.
const HEAVY_FILL: f64 = 2.0;
/// The relative error that meets the default tolerance, however small the value.
const SHARP: f64 = 1e-10;

pub(crate) struct Cheaper<'a> {
    laguerre: &'a Laguerre,
    watch: Watch,
    has_uniformized: AtomicBool,
}

/// A result, or none if it is past a limit.
fn unless_limited<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        result => result.map(Some),
    }
}

impl<'a> Cheaper<'a> {
    pub fn new(laguerre: &'a Laguerre, watch: Watch) -> Self {
        Self { laguerre, watch, has_uniformized: AtomicBool::new(false) }
    }

    /// Whether uniformisation has given any value.
    pub fn has_uniformized(&self) -> bool {
        self.has_uniformized.load(Ordering::Relaxed)
    }

    fn noted<T>(&self, uniformized: Result<T>) -> Result<T> {
        uniformized.inspect(|_| self.has_uniformized.store(true, Ordering::Relaxed))
    }

    /// By uniformisation, with all the work that it is ever allowed.
    fn by_uniformization<T>(&self, solve: impl Fn(&dyn Solver) -> Result<T>) -> Result<T> {
        self.noted(solve(&Uniformization::new(self.watch.clone())))
    }

    /// By uniformisation, if that finishes within the `budget`.
    fn within<T>(&self, budget: f64, solve: impl Fn(&dyn Solver) -> Result<T>) -> Result<Option<T>> {
        unless_limited(self.noted(solve(&Uniformization::within(self.watch.clone(), budget))))
    }

    /// By uniformisation, where the factors are past their limit.
    fn last_resort<T>(&self, solve: impl Fn(&dyn Solver) -> Result<T>) -> Result<T> {
        let explain = |error: Error| match error.kind() {
            ErrorKind::Limit => error.context("the chain fills in too much for the Laguerre method"),
            _ => error,
        };
        self.by_uniformization(solve).map_err(explain)
    }

    /// By the Laguerre method. What is past its limits may still have laws that uniformisation can expand.
    fn by_laguerre<T>(&self, solve: impl Fn(&dyn Solver) -> Result<T>) -> Result<T> {
        match solve(self.laguerre) {
            Err(refusal) if refusal.kind() == ErrorKind::Limit => self
                .by_uniformization(solve)
                .map_err(|error| if error.kind() == ErrorKind::Cancelled { error } else { refusal }),
            result => result,
        }
    }

    /// A mean or a limit. How many sweeps it takes cannot be told beforehand, so they get what the factors would cost.
    fn without_time<T>(&self, outline: Option<Outline>, solve: impl Fn(&dyn Solver) -> Result<T>) -> Result<T> {
        let Some(outline) = outline.filter(|outline| !outline.is_banded()) else { return self.by_laguerre(solve) };
        // On a chain so large, counting the fill takes as long as the sweeps that will most likely do.
        let is_large = outline.trial_sweeps() > QUICK;
        if is_large && let Some(value) = self.within(outline.trial_sweeps(), &solve)? {
            return Ok(value);
        }
        let Some(cost) = outline.fill().map(by_elimination) else { return self.last_resort(solve) };
        if cost > QUICK.max(outline.trial_sweeps())
            && let Some(value) = self.within(cost, &solve)?
        {
            return Ok(value);
        }
        self.by_laguerre(solve)
    }

    /// A limit or a discounted total. Uniformisation knows it only beside the greatest from any state, so one that is far
    /// smaller is asked of the elimination too.
    fn earned(&self, outline: Option<Outline>, solve: impl Fn(&dyn Solver) -> Result<Estimate>) -> Result<Estimate> {
        let first = self.without_time(outline, &solve)?;
        if !self.has_uniformized() || first.error <= SHARP * first.value.abs() {
            return Ok(first);
        }
        Ok(unless_limited(solve(self.laguerre))?.map_or(first, |second| better(first, second)))
    }

    /// Asks the series for the points at which the rounding of many steps misses the target.
    fn improved_by_series(&self, request: &Request, estimates: Vec<Estimate>) -> Result<Vec<Estimate>> {
        improved(request, estimates, |_| true, |rest| unless_limited(self.laguerre.curves(rest)))
    }
}

/// Asks `again` for the points that miss their targets, where the cause is one that it `can_mend`.
fn improved(
    request: &Request,
    mut estimates: Vec<Estimate>,
    can_mend: fn(Shortfall) -> bool,
    again: impl FnOnce(&Request) -> Result<Option<Vec<Estimate>>>,
) -> Result<Vec<Estimate>> {
    let is_open = |&i: &usize| !request.points[i].target.is_met_by(&estimates[i]) && can_mend(estimates[i].cause);
    let open: Vec<usize> = (0..estimates.len()).filter(is_open).collect();
    if !open.is_empty() {
        let points = open.iter().map(|&i| request.points[i]).collect();
        for (&i, new) in open.iter().zip(again(&Request { points, ..request.clone() })?.into_iter().flatten()) {
            estimates[i] = better(estimates[i], new);
        }
    }
    Ok(estimates)
}

impl Solver for Cheaper<'_> {
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>> {
        let solve = |solver: &dyn Solver| solver.curves(request);
        let Some(outline) = Outline::of(request.machine, &request.starts, |_| false) else {
            return self.by_laguerre(solve);
        };
        let (by_steps, at_least) = (outline.by_steps(request), outline.by_series(request, outline.least_fill()));
        // The fill is counted only if it can change the choice.
        if at_least > QUICK.max(by_steps)
            && let Some(estimates) = self.within(at_least, solve)?
        {
            return self.improved_by_series(request, estimates);
        }
        let Some(fill) = outline.fill() else { return self.last_resort(solve) };
        let by_series = outline.by_series(request, fill);
        if by_series > QUICK
            && by_series > by_steps.min(HEAVY_FILL * at_least)
            && let Some(estimates) = self.within(by_series, solve)?
        {
            return self.improved_by_series(request, estimates);
        }
        // The series may run out of work on a stiff chain, most often in their search for ringing.
        let is_out_of_work = |cause| matches!(cause, Shortfall::Oscillation | Shortfall::Resolution);
        improved(request, self.by_laguerre(solve)?, is_out_of_work, |rest| {
            unless_limited(self.by_uniformization(|solver| solver.curves(rest)))
        })
    }

    fn wait(&self, machine: &Machine, start: &Branch, until: &Until) -> Result<[Estimate; 2]> {
        let outline = Outline::of(machine, slice::from_ref(start), |state| machine.is_over(until, state));
        self.without_time(outline, |solver| solver.wait(machine, start, until))
    }

    fn limit(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate> {
        let outline = Outline::of(machine, slice::from_ref(start), |_| false);
        self.earned(outline, |solver| solver.limit(machine, start, earnings))
    }

    fn discounted(&self, machine: &Machine, start: &Branch, earnings: &Earnings, rate: f64) -> Result<Estimate> {
        let outline = Outline::of(machine, slice::from_ref(start), |_| false);
        self.earned(outline, |solver| solver.discounted(machine, start, earnings, rate))
    }

    fn downtime<'b>(&'b self, periods: Periods<'b>) -> Result<Exceeding<'b>> {
        let outline = Outline::of(periods.machine, slice::from_ref(periods.start), |_| false);
        let Some(outline) = outline.filter(|outline| !outline.is_banded()) else {
            return self.laguerre.downtime(periods);
        };
        // The work of uniformisation depends on the down times, which come with each call.
        let (cost, mut by_transform) = (outline.fill().map(by_double_transform), None);
        Ok(Box::new(move |points| {
            let solve = |solver: &dyn Solver| solver.downtime(periods)?(points);
            let Some(cost) = cost else { return self.last_resort(solve) };
            if let Some(estimates) = self.within(cost, solve)? {
                return Ok(estimates);
            }
            let exceeding = match by_transform.take() {
                Some(prepared) => prepared,
                None => self.laguerre.downtime(periods)?,
            };
            by_transform.insert(exceeding)(points)
        }))
    }

    fn breaks(&self, request: &Request) -> Result<Breaks> {
        self.laguerre.breaks(request)
    }
}

impl Engine for Cheaper<'_> {
    fn covers(&self, machine: &Machine, start: &Branch) -> Result<()> {
        self.laguerre.covers(machine, start)
    }

    fn refines(&self) -> bool {
        true
    }
}
