//! The long run of a diagram.
//!
//! Components with no calendar settle to constant chances, and are independent. Those with one settle to periodic
//! curves, which stay in step, so the system's curve is averaged over their common period.

use super::curves::Curves;
use super::minimal;
use super::parts::Parts;
use super::triple::Triple;
use super::triple::constant;
use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::estimate::{Estimate, Shortfall, Target};
use crate::machine::assembly::unit::{Schedule, Unit};
use crate::machine::{Curve, Formula, PROBABILITY};
use crate::machine::{Event, POSITIVE, Quantity, Range, Reading, State};
use crate::numeric::same_time::coincide;
use crate::solver::tested::settled::Settled;
use std::sync::Arc;

/// Dates within a common period past which periods are taken to have none.
const MOST_DATES: f64 = 20_000.0;
/// The variation of a periodic chance is found in this many steps. That of another is taken as one rise and one fall
/// through its whole range.
const VARIATION_STEPS: u32 = 256;
const MOST_VARIATION: f64 = 2.0;
/// A long-run unavailability is first found to the tolerance, and then if need be to this share of itself.
const SIX_DIGITS: f64 = 1e-7;

/// The least common multiple of two periods, by the continued fraction of their ratio. Every double is a fraction in
/// the end, so there always is one.
fn common_multiple(a: f64, b: f64) -> f64 {
    let (mut rest, mut times_a, mut times_b) = (a / b, (1.0, 0.0), (0.0, 1.0));
    loop {
        let whole = rest.floor();
        times_a = (times_a.1, whole * times_a.1 + times_a.0);
        times_b = (times_b.1, whole * times_b.1 + times_b.0);
        rest = 1.0 / (rest - whole);
        if coincide(times_a.1 * a, times_b.1 * b) || !rest.is_finite() {
            return times_a.1 * a;
        }
    }
}

impl Unit {
    /// Whether it keeps perfect time without a calendar to hold it, and so keeps its phase for ever.
    fn is_clockwork(&self) -> bool {
        let (age, work) = match &self.schedule {
            Schedule::None => (f64::INFINITY, None),
            Schedule::AtAge { age, work } => (*age, work.as_ref()),
            Schedule::Every { .. } | Schedule::Tests(_) => return false,
        };
        let [can_fail, is_ever_replaced] = if age.is_finite() {
            [self.lifetime.cdf(age) > 0.0, self.lifetime.survival(age) > 0.0]
        } else {
            [true, false]
        };
        let repairs_are_fixed =
            self.lifetime.spread_by(age) == 0.0 && self.repair.as_ref().is_some_and(Law::is_all_atoms);
        (!can_fail || repairs_are_fixed) && (!is_ever_replaced || work.is_none_or(Law::is_all_atoms))
    }
}

/// What is wanted of a component in the long run.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aspect {
    State,
    /// That, and the density of failing.
    Failures,
    /// Its state, were it down only for planned work.
    Work,
}

/// A component in the long run.
pub(crate) struct LongRun {
    /// The period of its curves, unless they are constant.
    period: Option<f64>,
    curves: Triple,
    /// For a tested one, the chance that a test finds a failure.
    found: Option<Estimate>,
}

impl LongRun {
    /// The density of failing is 0 where it is not wanted.
    pub fn constant(up: Estimate, down: Estimate, failing: Estimate) -> Self {
        Self { period: None, curves: Triple::constant(up, down, failing), found: None }
    }
}

impl Parts<'_> {
    /// The whole diagram in the long run, as one component of another.
    pub fn as_component(&self) -> Result<LongRun> {
        let InStep { banks, period, error } = self.in_step(Aspect::State, |kind| self.long_run(kind, Aspect::State))?;
        let widened = |chance: Formula| {
            Formula::compose(vec![chance], PROBABILITY, move |_, own| own[0].widened(error, Shortfall::Resolution))
        };
        let [up, down] = [true, false].map(|up| widened(self.of_banks(up, banks.clone())));
        Ok(LongRun { period, curves: Triple { up, down, failing: constant(Estimate::exact(0.0)) }, found: None })
    }
}

/// The curves of each kind of bank in the long run, which repeat together.
pub(super) struct InStep {
    pub banks: Vec<Triple>,
    pub period: Option<f64>,
    /// The error in a chance that comes of taking some periods as out of step with all others.
    pub error: f64,
}

impl Parts<'_> {
    /// One unit of a component if they are independent, or else the whole bank.
    pub fn long_run(&self, kind: &Curves, aspect: Aspect) -> Result<LongRun> {
        let (unit, none) = (kind.unit, Estimate::exact(0.0));
        match (&unit.schedule, &unit.repair) {
            _ if aspect == Aspect::Work && unit.work().is_none() => {
                Ok(LongRun::constant(Estimate::exact(1.0), none, none))
            }
            (&Schedule::Every { period, .. }, _) if unit.is_minimal() => {
                Ok(LongRun { period: Some(period), curves: minimal::state(unit, 0.0), found: None })
            }
            _ if unit.is_minimal() => Ok(LongRun::constant(
                Estimate::exact(1.0),
                none,
                if aspect == Aspect::Failures { minimal::frequency(unit) } else { none },
            )),
            (&Schedule::Every { period, .. }, _) => {
                let curves = if aspect == Aspect::Work {
                    Triple::of_work(&kind.renewed)
                } else {
                    Triple::of_system(&kind.renewed)
                };
                Ok(LongRun { period: Some(period), curves: curves.read(Reading::Phase(period)), found: None })
            }
            // Beside an infinite mean, the wait for a test counts for nothing.
            (&Schedule::Tests(tests), Some(repair)) if (repair.mean() + unit.lifetime.mean()).is_finite() => {
                let settled = Arc::new(Settled::new(kind.cycle(tests, repair)?, &unit.first_failure()?, tests)?);
                let curve = |range: Range, f: fn(&Settled, f64) -> Estimate| {
                    let (for_values, for_breaks) = (settled.clone(), settled.clone());
                    Formula::direct(range, move |t| f(&for_values, t))
                        .with_breaks(move |horizon| for_breaks.cycle.breaks(&for_breaks.calendar.dates(horizon)?))
                };
                let curves = Triple::of_down(curve(PROBABILITY, Settled::down), curve(POSITIVE, Settled::failing));
                Ok(LongRun { period: Some(settled.period()), curves, found: Some(settled.start) })
            }
            _ => {
                let (engine, solved) = (self.evaluator.engine, kind.solved()?);
                let is_down = |state: &State| if aspect == Aspect::Work { state.planned } else { !state.up };
                let share = |down| {
                    solved.share_in(solved.machine.weights(|_, state| f64::from(is_down(state) == down)), engine)
                };
                let failing = if aspect == Aspect::Failures { solved.failure_frequency(engine)? } else { none };
                Ok(LongRun::constant(share(false)?, share(true)?, failing))
            }
        }
    }

    /// The banks, from what `long_run` gives for each kind.
    pub(super) fn in_step(&self, aspect: Aspect, long_run: impl Fn(&Curves) -> Result<LongRun>) -> Result<InStep> {
        let units = &self.diagram.units;
        let keep_time = units.iter().filter(|unit| unit.is_clockwork() || unit.calendar().is_some());
        let keep_time: usize = keep_time.map(|unit| unit.vote().count).sum();
        if keep_time > 1 && units.iter().any(Unit::is_clockwork) {
            return Err(Error::unsupported(
                "several components have only fixed durations, so they may stay in step for ever",
            ));
        }
        let mut kinds = self.kinds.iter().map(long_run).collect::<Result<Vec<LongRun>>>()?;
        // The units of a bank keep the same calendar, so they vote before anything is averaged.
        for (kind, curves) in kinds.iter_mut().zip(&self.kinds) {
            kind.curves = kind.curves.clone().voted(curves.unit.vote());
        }
        let (period, error) = self.common_period(&mut kinds, aspect)?;
        Ok(InStep { banks: kinds.into_iter().map(|kind| kind.curves).collect(), period, error })
    }

    /// The long-run share of time that the system is up, or that it is down.
    pub fn steady_share(&self, up: bool) -> Result<Estimate> {
        let share = |aspect: Aspect| {
            let InStep { banks, period, error } = self.in_step(aspect, |kind| self.long_run(kind, aspect))?;
            Ok::<_, Error>(
                self.mean_over(&self.of_banks(up, banks).into(), period)?.widened(error, Shortfall::Resolution),
            )
        };
        let whole = share(Aspect::State)?;
        Ok(if self.diagram.excuses_work() { whole - share(Aspect::Work)? } else { whole }.within(PROBABILITY))
    }

    /// The long-run rate of one unit's failures, or of a dependent bank's.
    pub(super) fn own_frequency(&self, kind: &Curves) -> Result<Estimate> {
        match kind.unit.schedule {
            _ if kind.unit.is_minimal() => Ok(minimal::frequency(kind.unit)),
            Schedule::Every { period, .. } => {
                let failures = kind.renewed.formula(Quantity::Count(Event::Failure), POSITIVE).into();
                Ok(self.evaluator.curve(&failures, &[period], self.evaluator.target())?[0] * (1.0 / period))
            }
            Schedule::Tests(tests) => {
                Ok(self.long_run(kind, Aspect::State)?.found.unwrap_or_default() * (1.0 / tests.period))
            }
            Schedule::None | Schedule::AtAge { .. } => kind.solved()?.failure_frequency(self.evaluator.engine),
        }
    }

    /// The long-run rate of the system's failures: each component's, times the chance that it is critical.
    pub fn failure_frequency(&self) -> Result<Estimate> {
        if let Some(only) = self.only() {
            return self.own_frequency(only);
        }
        let units = &self.diagram.units;
        if let Some(unit) = units.iter().find(|unit| unit.calendar().is_some() && unit.lifetime.has_atoms()) {
            return Err(Error::unsupported(format!(
                "`{}` keeps a calendar, and its lifetime has fixed values",
                unit.name
            )));
        }
        let InStep { banks, period, error } =
            self.in_step(Aspect::Failures, |kind| self.long_run(kind, Aspect::Failures))?;
        let frequency = self.mean_over(&self.failure_rate_of_banks(banks).into(), period)?;
        let of_units = units.iter().map(|unit| unit.staffing.count as f64 / unit.lifetime.typical().min(unit.cycle()));
        let of_units: f64 = of_units.filter(|rate| rate.is_finite()).sum();
        Ok(frequency.widened(error * MOST_VARIATION * of_units, Shortfall::Resolution).within(POSITIVE))
    }

    /// The mean of a curve over one period, or its value if it has none.
    pub(super) fn mean_over(&self, curve: &Curve, period: Option<f64>) -> Result<Estimate> {
        let target = self.evaluator.target();
        let Some(period) = period else { return Ok(self.evaluator.curve(curve, &[0.0], target)?[0]) };
        let mean = self.evaluator.integral(curve, true, &[period], target)?[0];
        let for_digits = Target { absolute: SIX_DIGITS * mean.value, relative: 0.0 };
        if for_digits.is_met_by(&mean) || !target.is_met_by(&mean) || target.relative > SIX_DIGITS {
            return Ok(mean);
        }
        Ok(self.evaluator.integral(curve, true, &[period], Target { relative: target.relative, ..for_digits })?[0])
    }

    /// The period that the calendars share, if there are any. A component whose period has no short common multiple
    /// with any other's meets them in every phase alike, and is replaced by its mean. Also returns the error of that.
    fn common_period(&self, kinds: &mut [LongRun], aspect: Aspect) -> Result<(Option<f64>, f64)> {
        let periods: Vec<(usize, f64)> =
            self.kind_of.iter().filter_map(|&kind| Some((kind, kinds[kind].period?))).collect();
        let is_short = |multiple: f64, period: f64| multiple / period <= MOST_DATES;
        let is_in_step = |a: f64, b: f64| is_short(common_multiple(a, b), a.min(b));
        let (mut common, mut error) = (None::<f64>, 0.0);
        for (i, &(kind, period)) in periods.iter().enumerate() {
            let others = || periods.iter().enumerate().filter(move |other| other.0 != i).map(|other| other.1.1);
            if periods.len() == 1 || others().any(|other| is_in_step(period, other)) {
                common = Some(common.map_or(period, |common| common_multiple(common, period)));
                continue;
            }
            // Two sawteeth with p and q teeth in their common period have a covariance of 1 / (12 p q), times their
            // heights. A curve that varies by V in all has no larger harmonics than a tooth of height V.
            let variation = self.variation(&kinds[kind], period)?;
            let covariance = |other: f64| period * other / common_multiple(period, other).powi(2) / 12.0;
            error += others().map(|other| variation * MOST_VARIATION * covariance(other)).sum::<f64>();
            let mean = |curve: &Formula| self.mean_over(&curve.clone().into(), Some(period));
            let (down, failing) = (mean(&kinds[kind].curves.down)?, &kinds[kind].curves.failing);
            let failing = if aspect == Aspect::Failures { mean(failing)? } else { Estimate::exact(0.0) };
            kinds[kind] = LongRun::constant(Estimate::exact(1.0) - down, down, failing);
        }
        let in_step = kinds.iter().filter_map(|kind| kind.period);
        if common.is_some_and(|common| !is_short(common, crate::numeric::least(in_step))) {
            return Err(Error::unsupported(format!(
                "the schedules do not repeat together within {MOST_DATES} tests or replacements"
            )));
        }
        Ok((common, error))
    }

    /// How much a component's chance of being down goes up and down in one period.
    fn variation(&self, kind: &LongRun, period: f64) -> Result<f64> {
        let times: Vec<f64> =
            (0..=VARIATION_STEPS).map(|k| period * f64::from(k) / f64::from(VARIATION_STEPS)).collect();
        let values = self.evaluator.curve(&kind.curves.down.clone().into(), &times, self.evaluator.target())?;
        Ok(values.array_windows().map(|[a, b]| (a.value - b.value).abs()).sum())
    }
}
