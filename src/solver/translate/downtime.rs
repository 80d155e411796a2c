//! The distribution of down time: a machine's stays sorted by side, and the moment check.

use super::class::Class;
use super::in_phases::InPhases;
use super::regenerate::Regenerative;
use super::stays::chain;
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::{Estimate, Shortfall};
use crate::machine::{Allowance, Earnings, Periods, Solver};
use crate::progress::Watch;
use crate::solver::downtime;
use crate::solver::downtime::{CHECK_DAMPING, Phased, Shape, Side, Split, Standby};
use crate::solver::work::Report;

/// A mismatch of the means up to this is the check's own rounding. Beyond it, so many times the rest counts as error.
const MOMENT_ROUNDING: f64 = 1e-12;
const POINTWISE_MARGIN: f64 = 10.0;
/// States up to which expanding a clock into its phases is quicker than following it through both sides.
const FEW_STATES: usize = 300;

fn no_exact_form(reason: &str) -> Error {
    Error::unsupported(format!(
        "the distribution of down time has no exact form here, since {reason}; use --method simulation"
    ))
}

/// A distribution whose mean has been checked.
pub(super) struct Checked {
    solver: downtime::Solver,
    mismatch: f64,
}

impl Checked {
    /// `ordinary` gives the mean to check against.
    pub fn new(ordinary: &dyn Solver, periods: &Periods, watch: &Watch) -> Result<Self> {
        let solver = downtime::Solver::new(split(periods, watch)?, watch);
        let mismatch = match mismatch(ordinary, &solver, periods) {
            Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Unsupported) => 0.0,
            other => other?,
        };
        Ok(Self { solver, mismatch })
    }

    pub fn solve(&mut self, points: &[Allowance], report: &mut Report) -> Result<Vec<Estimate>> {
        report.note_mismatch(self.mismatch);
        let share = POINTWISE_MARGIN * (self.mismatch - MOMENT_ROUNDING).max(0.0);
        let estimates = self.solver.solve(points, report)?;
        Ok(estimates.into_iter().map(|own| own.widened(share * own.value.abs(), Shortfall::Resolution)).collect())
    }
}

fn split(periods: &Periods, watch: &Watch) -> Result<Split> {
    let (machine, starts) = (periods.machine, std::slice::from_ref(periods.start));
    let in_phases = |expanded: InPhases| {
        split(&Periods { machine: &expanded.machine, start: &expanded.starts[0], ..*periods }, watch)
    };
    let is_refusal = |error: &Error| error.kind() == ErrorKind::Unsupported;
    let model = match Class::of(machine, starts, false) {
        Ok(Class::Regenerative(model)) => model,
        Ok(Class::InPhases(expanded)) => return in_phases(expanded),
        Err(error) if !is_refusal(&error) => return Err(error),
        _ => return Err(no_exact_form("clocks that are not exponential overlap")),
    };
    let is_mixed =
        |phases: &Vec<usize>| phases.iter().any(|&state| machine.states[state].up != machine.states[phases[0]].up);
    let expanded = model.stays.phases.iter().any(is_mixed).then(|| InPhases::of_running_clocks(machine, starts));
    match expanded.flatten() {
        Some(expanded) if expanded.machine.states.len() <= FEW_STATES => in_phases(expanded),
        expanded => match split_stays(model, periods, watch) {
            Err(error) if is_refusal(&error) => in_phases(expanded.ok_or_else(|| no_exact_form(error.message()))?),
            other => other,
        },
    }
}

fn split_stays(model: Regenerative, periods: &Periods, watch: &Watch) -> Result<Split> {
    let (machine, mut shapes) = (periods.machine, Vec::with_capacity(model.stays.phases.len()));
    for (stay, phases) in model.stays.phases.iter().enumerate() {
        let side = |&state: &usize| if machine.states[state].up { Side::Up } else { Side::Down };
        let sides: Vec<Side> = phases.iter().map(side).collect();
        shapes.push(if sides.iter().all(|&side| side == sides[0]) {
            Shape::Pure(sides[0])
        } else if let Some(ended) = model.cohorts.get(&phases[0]) {
            Shape::Mixed(Standby::stay(&model.stays.clocks(stay), ended, sides)?)
        } else {
            let (moves, leaks) = chain(machine, phases, |_, _| true);
            Shape::Mixed(Phased::stay(&model.stays.clocks(stay), moves, leaks, sides))
        });
    }
    let start = model.start(periods.start);
    let split = Split::new(model.process, shapes, start);
    if periods.steady { split.in_the_long_run(periods.longest, watch) } else { Ok(split) }
}

/// How far the distribution's mean is from the integral of the unavailability, when both are damped over the periods,
/// as a share of that. The second comes from the ordinary solver, which knows nothing of two axes.
fn mismatch(ordinary: &dyn Solver, solver: &downtime::Solver, periods: &Periods) -> Result<f64> {
    let (down, rate) = (Earnings::of_time(periods.machine.indicator(false)), CHECK_DAMPING / periods.longest);
    let discounted = if periods.steady {
        ordinary.limit(periods.machine, periods.start, &down)? * (1.0 / rate)
    } else {
        ordinary.discounted(periods.machine, periods.start, &down, rate)?
    };
    // The mean in [0, t] is the integral of E(t - x, x) over x, so its transform has both variables at the rate.
    let Some(damped_mean) = solver.transform_at([rate; 2])? else { return Ok(0.0) };
    let gap = (rate * damped_mean.value - discounted.value).abs();
    // A mean that is itself known to few digits cannot show a mismatch in more.
    let scale = discounted.value.max(discounted.error / MOMENT_ROUNDING);
    Ok(if gap == 0.0 || scale == 0.0 { 0.0 } else { gap / scale })
}
