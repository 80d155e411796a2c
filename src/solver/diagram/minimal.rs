//! A unit that is repaired minimally and at once. It is always up, and its failures are a Poisson process whose mean is the
//! cumulative hazard (Barlow and Hunter, 1960).

use super::triple::{Triple, constant};
use crate::distribution::Law;
use crate::estimate::{Estimate, Shortfall};
use crate::machine::assembly::unit::Unit;
use crate::machine::{Breaks, Formula, POSITIVE, PROBABILITY, from_law};
use crate::numeric::mesh::seed;

/// The mean hazard is taken up to these many typical lifetimes. It has a limit unless they differ by more than this share.
const FAR: [f64; 2] = [1e12, 1e24];
const SETTLED: f64 = 1e-3;

/// The replacements by time t, and the unit's age then if it had the age `first` at time 0.
fn age_at(unit: &Unit, first: f64, t: f64) -> (f64, f64) {
    unit.calendar()
        .and_then(|calendar| calendar.last_by(t))
        .map_or((0.0, first + t), |(last, since)| (last + 1.0, since))
}

fn with_breaks(formula: Formula, unit: &Unit, first: f64) -> Formula {
    let (law, calendar) = (unit.lifetime.clone(), unit.calendar());
    formula.with_breaks(move |horizon| {
        let (length, mut all) = (calendar.map_or(horizon, |own| own.period.min(horizon)), Breaks::default());
        let edges = seed(&[0.0, first + length], &[], law.peaks()).iter().map(|panel| panel.0).collect();
        let by_age = Breaks { breakpoints: [vec![0.0], law.breakpoints()].concat(), edges };
        all.add(&by_age, first..first + length, -first)?;
        for date in calendar.map(|own| own.dates(horizon)).transpose()?.unwrap_or_default() {
            all.add(&by_age, 0.0..length, date)?;
        }
        Ok(all)
    })
}

/// The mean number of failures between two ages.
pub(super) fn failures_between(law: &Law, from: f64, to: f64) -> Estimate {
    let [early, late] = [from, to].map(|age| from_law(law.cumulative_hazard(age), 0.0, 0.0));
    match late.value.is_finite() {
        true => late - early,
        false => Estimate::UNKNOWN.because(Shortfall::Conditioning),
    }
}

/// Its state over time, from the age `first` at time 0.
pub(super) fn state(unit: &Unit, first: f64) -> Triple {
    let own = unit.clone();
    let failing = Formula::direct(POSITIVE, move |t| {
        match own.lifetime.hazard(own.lifetime.meant_by(age_at(&own, first, t).1)) {
            rate if rate.is_nan() => Estimate::UNKNOWN.because(Shortfall::Conditioning),
            rate => from_law(rate, 0.0, 0.0),
        }
    });
    let [up, down] = [1.0, 0.0].map(|chance| constant(Estimate::exact(chance)).within(PROBABILITY));
    Triple { up, down, failing: with_breaks(failing, unit, first) }
}

pub(super) fn failures(unit: &Unit) -> Formula {
    let own = unit.clone();
    let so_far = move |t: f64| {
        let ((dates, age), between) = (age_at(&own, own.age, t), |from, to| failures_between(&own.lifetime, from, to));
        match own.calendar().filter(|_| dates > 0.0) {
            Some(calendar) => {
                between(own.age, own.age + calendar.period)
                    + between(0.0, calendar.period) * (dates - 1.0)
                    + between(0.0, age)
            }
            None => between(own.age, age),
        }
    };
    with_breaks(Formula::direct(POSITIVE, so_far), unit, unit.age)
}

/// The long-run rate of failures: the mean hazard over a period, or else its limit.
pub(super) fn frequency(unit: &Unit) -> Estimate {
    let mean_by = |age: f64| failures_between(&unit.lifetime, 0.0, age) * (1.0 / age);
    if let Some(calendar) = unit.calendar() {
        return mean_by(calendar.period);
    }
    let [before, last] = FAR.map(|lives| mean_by(lives * unit.lifetime.typical()));
    match last.value / before.value {
        _ if last.error.is_infinite() => last,
        ratio if ratio > 1.0 + SETTLED => Estimate::exact(f64::INFINITY),
        ratio if ratio < 1.0 - SETTLED => Estimate::exact(0.0),
        _ => last.widened((last.value - before.value).abs(), Shortfall::Conditioning),
    }
}
