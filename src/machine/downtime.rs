//! Curves that are read from the distribution of the down time in a period.

use super::{Allowance, Evaluator, PROBABILITY, Periods, System};
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall, Target, better};
use crate::numeric::{tidy, tidy_difference};

/// A small chance is asked for again, to keep this share of itself, down to about 1e-15.
const SMALL: Target = Target { absolute: 1e-21, relative: 5e-7 };
/// The first allowances that are tried for a quantile are these shares of the period.
const FIRST_SHARES: [f64; 6] = [0.0, 1e-4, 4e-4, 1.6e-3, 6.4e-3, 2.56e-2];
/// A bracket that spans more than this ratio is cut by it, and a narrower one into so many even parts.
const RATIO: f64 = 4.0;
const EVEN_PARTS: u8 = 8;
/// More allowances close in on the interpolated quantile, each at this share of the distance of the last.
const CLOSING: f64 = 0.1;
const CLOSING_STEPS: i32 = 5;
/// The search ends when the bracket is this share of the tolerance, or after so many rounds.
const BRACKET_SHARE: f64 = 0.5;
const MOST_ROUNDS: usize = 40;
/// The share of the tolerance that the chances' errors may move the quantile by, and the least error that is asked for.
const CHANCE_SHARE: f64 = 0.1;
const ATTAINABLE: f64 = 1e-12;

/// What is read from the distribution for a period t.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Risk {
    /// The chance of more than this much down time.
    Exceeds(f64),
    /// The chance that the share of time up is below this target.
    Breach(f64),
    /// The least down time that is kept within with this probability.
    Quantile(f64),
}

/// The down time of a system in a period.
#[derive(Clone)]
pub(crate) struct Downtime {
    pub system: System,
    /// Whether the period starts at a random moment of the long run, and not at time 0.
    pub steady: bool,
}

impl Evaluator<'_> {
    /// The chance of more down time than each point allows.
    pub fn exceedance(&self, downtime: &Downtime, points: &[Allowance]) -> Result<Vec<Estimate>> {
        let Downtime { system, steady } = downtime;
        let open: Vec<usize> =
            (0..points.len()).filter(|&i| tidy_difference(points[i].period, points[i].down) > 0.0).collect();
        let mut estimates = vec![Estimate::exact(0.0); points.len()];
        if !open.is_empty() {
            let own: Vec<Allowance> = open.iter().map(|&i| points[i]).collect();
            let periods = Periods { machine: &system.machine, start: &system.start, steady: *steady, points: &own };
            for (i, estimate) in open.into_iter().zip(system.solver(self.engine).downtime(&periods)?) {
                estimates[i] = system.machine.slack.widen(estimate).within(PROBABILITY);
            }
        }
        Ok(estimates)
    }

    pub(super) fn risk(&self, downtime: &Downtime, risk: Risk, times: &[f64], target: Target) -> Result<Vec<Estimate>> {
        let (fixed, share) = match risk {
            Risk::Exceeds(down) => (down, 0.0),
            Risk::Breach(availability) => (0.0, tidy_difference(1.0, availability)),
            Risk::Quantile(p) => return self.quantiles(downtime, tidy_difference(1.0, p), times, target),
        };
        let point = |&period: &f64| Allowance { period, down: fixed + tidy(share * period), target };
        self.exceedance_with_digits(downtime, &times.iter().map(point).collect::<Vec<_>>())
    }

    /// As [`exceedance`](Self::exceedance), with a second try for the digits of small chances.
    pub fn exceedance_with_digits(&self, downtime: &Downtime, points: &[Allowance]) -> Result<Vec<Estimate>> {
        let mut estimates = self.exceedance(downtime, points)?;
        let is_small = |&i: &usize| {
            let (target, estimate) = (points[i].target, &estimates[i]);
            target.relative < SMALL.relative && target.is_met_by(estimate) && !SMALL.is_met_by(estimate)
        };
        let small: Vec<usize> = (0..points.len()).filter(|_| self.engine.refines()).filter(is_small).collect();
        let again: Vec<Allowance> = small.iter().map(|&i| Allowance { target: SMALL, ..points[i] }).collect();
        for (i, estimate) in small.into_iter().zip(self.exceedance(downtime, &again)?) {
            estimates[i] = better(estimates[i], estimate);
        }
        Ok(estimates)
    }

    /// For each period, the least down time whose chance of being exceeded is at most `level`.
    fn quantiles(&self, downtime: &Downtime, level: f64, periods: &[f64], target: Target) -> Result<Vec<Estimate>> {
        let mut searches: Vec<Search> = periods.iter().map(|&period| Search::new(period, level, target)).collect();
        for _ in 0..MOST_ROUNDS {
            let points: Vec<Allowance> = searches.iter().flat_map(|search| search.next.iter().copied()).collect();
            if points.is_empty() {
                break;
            }
            let mut estimates = self.exceedance(downtime, &points)?.into_iter();
            for search in &mut searches {
                search.take(&mut estimates);
            }
        }
        Ok(searches.iter().map(Search::estimate).collect())
    }
}

/// The search for one quantile. It lies above `low`, unless that is 0, and no higher than `high`.
struct Search {
    period: f64,
    level: f64,
    target: Target,
    /// The two allowances, each with its chance of being exceeded.
    low: (f64, f64),
    high: (f64, f64),
    /// Why a chance between them could not be told from the level.
    cause: Shortfall,
    next: Vec<Allowance>,
}

impl Search {
    fn new(period: f64, level: f64, target: Target) -> Self {
        let point = |share: f64| Allowance { period, down: share * period, target: target.times(level) };
        let next = FIRST_SHARES.map(point).to_vec();
        Self { period, level, target, low: (0.0, 1.0), high: (period, 0.0), cause: Shortfall::Conditioning, next }
    }

    fn width(&self) -> f64 {
        self.high.0 - self.low.0
    }

    /// Narrows the bracket by the chances at the allowances that were asked for, and chooses the next.
    fn take(&mut self, estimates: &mut impl Iterator<Item = Estimate>) {
        let (before, mut unsure) = (self.width(), Vec::new());
        for (point, chance) in std::mem::take(&mut self.next).into_iter().zip(estimates) {
            if !(self.low.0..self.high.0).contains(&point.down) {
                continue;
            }
            if chance.value + chance.error <= self.level {
                self.high = (point.down, chance.value);
            } else if chance.value - chance.error > self.level {
                self.low = (point.down, chance.value);
            } else {
                unsure.push(point.down);
                self.cause = if point.target.is_met_by(&chance) { Shortfall::Conditioning } else { chance.cause };
            }
        }
        let allowed = self.target.allowed(self.low.0);
        let has_stalled = !unsure.is_empty() && self.width() > 0.5 * before;
        if self.width() > BRACKET_SHARE * allowed && !has_stalled {
            let slope = (self.low.1 - self.high.1) / self.width();
            let absolute =
                (CHANCE_SHARE * allowed * slope).clamp(ATTAINABLE * self.level, self.target.absolute.max(ATTAINABLE));
            let target = Target { absolute, relative: 0.0 };
            let inside = self.candidates(allowed).into_iter().filter(|&down| self.low.0 < down && down < self.high.0);
            self.next = inside.map(|down| Allowance { period: self.period, down, target }).collect();
        }
    }

    fn candidates(&self, allowed: f64) -> Vec<f64> {
        let (low, high) = (self.low.0, self.high.0);
        if high > RATIO * RATIO * low {
            let ladder = |from: f64, ratio: f64| (1..=3).map(|k| from * ratio.powi(k)).collect();
            return if low > 0.0 { ladder(low, RATIO) } else { ladder(high, RATIO.recip()) };
        }
        let even = (1..EVEN_PARTS).map(|k| low + self.width() * f64::from(k) / f64::from(EVEN_PARTS));
        // A smooth chance is interpolated to about the square of the bracket's relative width.
        let (guess, reach) = (self.interpolated(), self.width() * (self.width() / high).min(0.5));
        let closing = (0..CLOSING_STEPS).map(|k| (reach * CLOSING.powi(k)).max(0.2 * allowed));
        // Fixed times put atoms at round numbers.
        let round = roundest(low, high);
        let all = even.chain(closing.flat_map(|by| [guess - by, guess + by])).chain([round, round - 0.2 * allowed]);
        crate::numeric::sorted_distinct(all.collect())
    }

    fn interpolated(&self) -> f64 {
        let share = (self.low.1 - self.level) / (self.low.1 - self.high.1);
        self.low.0 + self.width() * if share.is_finite() { share.clamp(0.0, 1.0) } else { 1.0 }
    }

    fn estimate(&self) -> Estimate {
        let (low, high) = (self.low.0, self.high.0);
        let is_closed = self.width() <= self.target.allowed(low);
        let value = if is_closed { roundest(low, high) } else { self.interpolated() };
        Estimate::new(value, (value - low).max(high - value)).because(self.cause)
    }
}

/// The number above `low` and up to `high` that has the fewest digits.
fn roundest(low: f64, high: f64) -> f64 {
    let middle = 0.5 * (low + high);
    let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse::<f64>().ok());
    rounded.into_iter().find(|&round| low < round && round <= high).unwrap_or(high)
}
