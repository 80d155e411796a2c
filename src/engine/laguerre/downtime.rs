//! The distribution of down time: a machine's stays sorted by side, and the moment check.

use super::class::Class;
use super::in_phases::InPhases;
use super::regenerate::Regenerative;
use super::stays::chain;
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::{Estimate, Shortfall};
use crate::machine::{Earnings, Periods, Solver};
use crate::numeric::greatest;
use crate::progress::Watch;
use crate::renewal::Report;
use crate::renewal::downtime::{self, CHECK_DAMPING, Phased, Shape, Side, Split, Standby};

/// A mismatch of the means up to this is the check's own rounding. Beyond it, so many times the rest counts as error.
const MOMENT_ROUNDING: f64 = 1e-12;
const POINTWISE_MARGIN: f64 = 10.0;

fn no_exact_form(reason: &str) -> Error {
    Error::unsupported(format!(
        "the distribution of down time has no exact form here, since {reason}; use --method simulation"
    ))
}

/// An estimate for each point. `solver` gives the mean that checks them.
pub(super) fn solve(
    solver: &dyn Solver,
    periods: &Periods,
    watch: &Watch,
    report: &mut Report,
) -> Result<Vec<Estimate>> {
    let starts = std::slice::from_ref(periods.start);
    let in_phases = |expanded: InPhases, report: &mut Report| {
        solve(solver, &Periods { machine: &expanded.machine, start: &expanded.starts[0], ..*periods }, watch, report)
    };
    let overlap = || no_exact_form("clocks that are not exponential overlap");
    let is_refusal = |error: &Error| error.kind() == ErrorKind::Unsupported;
    let model = match Class::of(periods.machine, starts, false) {
        Ok(Class::Regenerative(model)) => model,
        Ok(Class::InPhases(expanded)) => return in_phases(expanded, report),
        Err(error) if !is_refusal(&error) => return Err(error),
        _ => return Err(overlap()),
    };
    let longest = greatest(periods.points.iter().map(|point| point.period));
    let split = match split(model, periods, longest, watch) {
        Err(error) if is_refusal(&error) => {
            return in_phases(
                InPhases::of(periods.machine, starts).ok_or_else(|| no_exact_form(error.message()))?,
                report,
            );
        }
        other => other?,
    };
    let estimates = downtime::solve(&split, periods.points, watch, report)?;
    let mismatch = match mismatch(solver, &split, periods, CHECK_DAMPING / longest, watch) {
        Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Unsupported) => return Ok(estimates),
        other => other?,
    };
    report.moment_error = report.moment_error.max(mismatch);
    let share = POINTWISE_MARGIN * (mismatch - MOMENT_ROUNDING).max(0.0);
    Ok(estimates.into_iter().map(|own| own.widened(share * own.value.abs(), Shortfall::Resolution)).collect())
}

fn split(model: Regenerative, periods: &Periods, longest: f64, watch: &Watch) -> Result<Split> {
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
    if periods.steady { split.in_the_long_run(longest, watch) } else { Ok(split) }
}

/// How far the distribution's mean is from the integral of the unavailability, when both are damped over the periods at
/// a `rate`, as a share of that. The second comes from the ordinary solver, which knows nothing of two axes.
fn mismatch(solver: &dyn Solver, split: &Split, periods: &Periods, rate: f64, watch: &Watch) -> Result<f64> {
    let down = Earnings::of_time(periods.machine.indicator(false));
    let discounted = if periods.steady {
        solver.limit(periods.machine, periods.start, &down)? * (1.0 / rate)
    } else {
        solver.discounted(periods.machine, periods.start, &down, rate)?
    };
    let gap = (rate * downtime::damped_mean(split, rate, watch)? - discounted.value).abs();
    // A mean that is itself known to few digits cannot show a mismatch in more.
    let scale = discounted.value.max(discounted.error / MOMENT_ROUNDING);
    Ok(if gap == 0.0 || scale == 0.0 { 0.0 } else { gap / scale })
}
