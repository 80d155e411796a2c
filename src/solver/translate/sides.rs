//! A machine's stays sorted by the side on which their time passes: up or down.

use super::class::Class;
use super::in_phases::InPhases;
use super::regenerate::Regenerative;
use super::stays::chain;
use crate::error::{Error, ErrorKind, Result};
use crate::machine::Periods;
use crate::progress::Watch;
use crate::solver::downtime::{Phased, Shape, Side, Split, Standby};

/// States up to which expanding a clock into its phases is quicker than following it through both sides.
const FEW_STATES: usize = 300;

fn no_exact_form(reason: &str) -> Error {
    Error::unsupported(format!("the distribution of down time has no exact form here, since {reason}"))
}

/// The machine must start afresh again and again.
pub(crate) fn split(periods: &Periods, watch: &Watch) -> Result<Split> {
    let (machine, starts) = (periods.machine, std::slice::from_ref(periods.start));
    let in_phases = |expanded: InPhases| {
        split(&Periods { machine: &expanded.machine, start: &expanded.starts[0], ..*periods }, watch)
    };
    let is_refusal = |error: &Error| error.kind() == ErrorKind::Unsupported;
    let model = match Class::of(machine, starts, false) {
        Ok(Class::Regenerative(model)) => model,
        Ok(Class::InPhases(expanded)) => return in_phases(expanded),
        Err(error) if !is_refusal(&error) => return Err(error),
        _ => return Err(no_exact_form("durations that are not exponential overlap")),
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
