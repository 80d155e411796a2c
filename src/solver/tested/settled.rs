//! The long run of a component whose failures are hidden until the next test.
//!
//! By the renewal theorem (Erdos, Feller and Pollard, 1949), every test comes to be as likely as the last to start a
//! repair, unless the cycles all take a multiple of some *span* of tests. Then the repairs keep the place within that span
//! that the first one had, and units that start in step stay so.

use super::transient::{Cycle, DIRECT_LAGS, NEGLIGIBLE, Term, between};
use crate::distribution::{LAW_ACCURACY, Law};
use crate::error::Result;
use crate::estimate::Estimate;
use crate::limits;
use crate::machine::Calendar;
use crate::numeric::mesh::{Peak, RULE, integrate, nodes};
use crate::numeric::piecewise::Piecewise;
use crate::numeric::{careful_sum, greatest};
use crate::process::timing::brought_forward;
use std::sync::OnceLock;

/// Lags from this one on are summed by the Euler-Maclaurin formula. The first term that it leaves out is then below
/// rounding, provided that no law changes much within this many periods.
const SUMMED_LAGS: usize = 2_000;
const SMOOTH_OVER: f64 = 200.0;

pub(crate) struct Settled {
    pub cycle: Cycle,
    /// The tests from time 0 on, with one before it.
    pub calendar: Calendar,
    /// The share of all tests that start a repair, which is 1 over the mean number of periods in a cycle.
    pub start: Estimate,
    /// For each place in the span, the chance that a test of this calendar there starts one, over that share.
    places: Vec<Estimate>,
    /// For each place in the span, the sum of [`Term::Down`] over the later lags that lead there from place 0.
    later: Vec<Piecewise>,
    /// The same for [`Term::Failing`], and the lags that are summed one by one.
    later_failing: OnceLock<Vec<Piecewise>>,
    lags: usize,
}

/// The sum of a law's survival function over x, x + T, ... by the Euler-Maclaurin formula.
fn tail_sum(law: &Law, x: f64, period: f64) -> Estimate {
    if law.survival(x) < NEGLIGIBLE {
        return Estimate::exact(0.0);
    }
    let peaks: Vec<Peak> = brought_forward(law.peaks(), x).collect();
    let integral = integrate(f64::INFINITY, &[], &peaks, 1, |y, out| out[0] = law.survival(x + y));
    let sum = integral.values[0] / period + law.survival(x) / 2.0 + period * law.density(x) / 12.0;
    Estimate::relative(sum, integral.error + LAW_ACCURACY)
}

/// That sum from x less that from x + y, without subtracting them.
fn tail_drop(law: &Law, x: f64, y: f64, period: f64) -> Estimate {
    if law.survival(x) < NEGLIGIBLE {
        return Estimate::exact(0.0);
    }
    let integral = y * RULE.coefficient(0, &nodes(x, x + y).map(|t| law.survival(t)));
    let slopes = period * (law.density(x) - law.density(x + y)) / 12.0;
    Estimate::relative(integral / period + slopes, LAW_ACCURACY) + between(law, Some(x), x + y) * 0.5
}

/// The same sum of its density.
fn tail_density(law: &Law, x: f64, period: f64) -> Estimate {
    if law.survival(x) < NEGLIGIBLE {
        return Estimate::exact(0.0);
    }
    let [before, at, after] = [x - period, x, x + period].map(|t| law.density(t));
    let correction = (before - after) / 24.0;
    let sum = Estimate::relative(law.survival(x) / period + at / 2.0 + correction, LAW_ACCURACY);
    Estimate { error: sum.error + correction.abs() / SMOOTH_OVER.powi(2), ..sum }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// The greatest number of which the periods in every cycle are a multiple. A cycle takes at least one.
fn span(cycle: &Cycle, lags: usize) -> usize {
    let is_possible = |lag: &usize| cycle.term(Term::Hidden, *lag, cycle.period).value > 0.0;
    let span = (0..lags).filter(is_possible).fold(0, |span, lag| greatest_common_divisor(span, lag + 1));
    // A tail beyond the lags reaches every later test.
    if cycle.whole.survival(lags as f64 * cycle.period) > 0.0 { 1 } else { span.max(1) }
}

/// For each place in the span, the chance that the first repair starts there. `skipped` is the place of the first test.
fn first_places(first_lifetime: &Law, tests: Calendar, skipped: usize, span: usize) -> Result<Vec<Estimate>> {
    let mut places = vec![Estimate::exact(f64::from(span == 1)); span];
    let (mut test, mut before) = (0, None);
    while span > 1 && before.is_none_or(|before| first_lifetime.survival(before) > 0.0) {
        limits::check("tests within a lifetime", test, limits::DATES)?;
        let (date, place) = (tests.date(test as f64), (skipped + test) % span);
        places[place] = places[place] + between(first_lifetime, before, date);
        (test, before) = (test + 1, Some(date));
    }
    Ok(places)
}

impl Settled {
    /// The cycle must have a finite mean.
    pub fn new(cycle: Cycle, first_lifetime: &Law, tests: Calendar) -> Result<Self> {
        let (laws, period) = ([&cycle.repair, &cycle.whole], cycle.period);
        let peaks = laws.iter().flat_map(|law| law.peaks()).filter(|peak| peak.spread < SMOOTH_OVER * period);
        let rough =
            peaks.map(|peak| peak.centre + SMOOTH_OVER * period).chain(laws.iter().flat_map(|law| law.breakpoints()));
        let most = ((greatest(rough) / period).min(1e15) as usize + 2).max(SUMMED_LAGS);
        let lags = cycle.lags(most.min(limits::DATES + 1)).max(DIRECT_LAGS);
        limits::check("tests within a lifetime", lags, limits::DATES)?;
        let (from, span) = (lags as f64 * period, span(&cycle, lags));
        let summed = careful_sum((1..lags).map(|lag| cycle.whole.survival(lag as f64 * period)));
        let periods = Estimate::relative(1.0 + summed, LAW_ACCURACY) + tail_sum(&cycle.whole, from, period);
        let still_in_repair = tail_sum(&cycle.repair, from, period);
        // Only a cycle with a span of 1 has a tail.
        let later_at = |place: usize, offset: f64| {
            let tail = tail_drop(&cycle.whole, from, offset, period) + still_in_repair
                - tail_drop(&cycle.repair, from, offset, period);
            let own = (place..lags).step_by(span).filter(|&lag| lag >= DIRECT_LAGS);
            own.map(|lag| cycle.term(Term::Down, lag, offset)).sum::<Estimate>() + tail
        };
        let later = (0..span).map(|place| cycle.tabulate(1, |_, offset| later_at(place, offset))).collect();
        let skipped = (tests.first / period).floor() + 1.0;
        let places = first_places(first_lifetime, tests, skipped as usize, span)?;
        Ok(Self {
            calendar: Calendar { first: tests.date(-skipped), period },
            start: Estimate::exact(1.0).over(periods),
            places: places.into_iter().map(|chance| chance * span as f64).collect(),
            later,
            later_failing: OnceLock::new(),
            lags,
            cycle,
        })
    }

    /// The period of its curve.
    pub fn period(&self) -> f64 {
        self.places.len() as f64 * self.cycle.period
    }

    /// The chance of being down at a time that is t past a late multiple of that period.
    pub fn down(&self, t: f64) -> Estimate {
        self.sum(Term::Down, &self.later, t)
    }

    /// The density of failing then.
    pub fn failing(&self, t: f64) -> Estimate {
        let (cycle, span) = (&self.cycle, self.places.len());
        if cycle.has_late_pole {
            return Estimate::UNKNOWN;
        }
        let later_at = |place: usize, offset: f64| {
            let own = (place..self.lags).step_by(span).filter(|&lag| lag >= DIRECT_LAGS);
            let tail = tail_density(&cycle.whole, self.lags as f64 * cycle.period + offset, cycle.period);
            own.map(|lag| cycle.term(Term::Failing, lag, offset)).sum::<Estimate>() + tail
        };
        let tabulate = || (0..span).map(|place| cycle.tabulate(1, |_, offset| later_at(place, offset))).collect();
        self.sum(Term::Failing, self.later_failing.get_or_init(tabulate), t)
    }

    /// The sum of a term over every repair so far, given its sums over the `later` lags.
    fn sum(&self, term: Term, later: &[Piecewise], t: f64) -> Estimate {
        let ((test, offset), span) = (self.cycle.last_test(self.calendar, t).unwrap_or_default(), self.places.len());
        let started = |lag: usize| self.places[(test + span - lag % span) % span];
        let early = (0..DIRECT_LAGS).map(|lag| self.cycle.term(term, lag, offset) * started(lag));
        let later = later.iter().enumerate().filter(|(lag, _)| started(*lag).value > 0.0).map(|(lag, table)| {
            let (value, error) = table.sample(offset);
            Estimate::new(value, error) * started(lag)
        });
        early.chain(later).sum::<Estimate>() * self.start
    }
}
