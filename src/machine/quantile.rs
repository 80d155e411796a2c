//! The search for a quantile of the down time, by brackets that hold whether or not the distribution is smooth.

use super::Allowance;
use crate::estimate::{Estimate, Shortfall, Target};
use crate::numeric::same_time::is_by;
use crate::numeric::sorted_distinct;

/// A bracket that spans more than the cube of this ratio is cut by its powers. One window serves two neighbours.
const RATIO: f64 = 2.0;
/// A narrower bracket is cut into so many even parts.
const EVEN_PARTS: u8 = 8;
/// More allowances close in on the interpolated quantile, each at this share of the distance of the last.
const CLOSING: f64 = 0.1;
const CLOSING_STEPS: i32 = 5;
/// The search ends when the bracket is this share of the tolerance. The closest allowances are this share apart.
const BRACKET_SHARE: f64 = 0.5;
const CLOSEST_SHARE: f64 = 0.2;
/// The share of the tolerance that the chances' errors may move the quantile by.
const CHANCE_SHARE: f64 = 0.1;
/// The errors that are asked for, as shares of the level: while the bracket is wide, and at the least.
const ROUGH: f64 = 1e-3;
const ATTAINABLE: f64 = 1e-12;
/// A round that leaves more than this share of the bracket, with chances that are too unsure to help, is the last.
const STALLED: f64 = 0.5;

/// The quantile lies above `low`, unless that is 0, and no higher than `high`.
pub(super) struct Search<'a> {
    period: f64,
    /// The chance of exceeding the quantile.
    level: f64,
    target: Target,
    /// About the mean down time.
    mean: f64,
    /// Down times at which the distribution is known to be able to jump, in ascending order.
    jumps: &'a [f64],
    /// The two allowances, each with its chance of being exceeded.
    low: (f64, f64),
    high: (f64, f64),
    /// Why a chance between them could not be told from the level.
    cause: Shortfall,
    /// The steps of `RATIO` that the next cut of a wide bracket takes. It grows, so that any scale is soon reached.
    stride: i32,
    /// The allowances whose chances it needs next. There are none once it has ended.
    pub next: Vec<Allowance>,
}

impl<'a> Search<'a> {
    pub fn new(period: f64, level: f64, mean: f64, jumps: &'a [f64], target: Target) -> Self {
        let (low, high, cause) = ((0.0, 1.0), (period, 0.0), Shortfall::Conditioning);
        let next = vec![Allowance { period, down: 0.0, target: target.times(level) }];
        Self { period, level, target, mean, jumps, low, high, cause, stride: 1, next }
    }

    fn width(&self) -> f64 {
        self.high.0 - self.low.0
    }

    fn is_wide(&self) -> bool {
        self.high.0 > RATIO.powi(3) * self.low.0
    }

    /// Narrows the bracket by the chances at the allowances that were asked for, and chooses the next.
    pub fn take(&mut self, chances: &mut impl Iterator<Item = Estimate>) {
        let (before, was_wide, mut is_unsure) = (self.width(), self.is_wide(), false);
        for (point, chance) in std::mem::take(&mut self.next).into_iter().zip(chances) {
            if !(self.low.0..self.high.0).contains(&point.down) {
                continue;
            }
            if chance.value + chance.error <= self.level {
                self.high = (point.down, chance.value);
            } else if chance.value - chance.error > self.level {
                self.low = (point.down, chance.value);
            } else {
                is_unsure = true;
                self.cause = if point.target.is_met_by(&chance) { Shortfall::Conditioning } else { chance.cause };
            }
        }
        let allowed = self.target.allowed(self.low.0);
        if self.width() <= BRACKET_SHARE * allowed || (is_unsure && !was_wide && self.width() > STALLED * before) {
            return;
        }
        let (candidates, absolute) = if self.is_wide() {
            (self.ladder(is_unsure), ROUGH * self.level)
        } else {
            let slope = (self.low.1 - self.high.1) / self.width();
            (
                self.cuts(allowed),
                (CHANCE_SHARE * allowed * slope).clamp(0.0, ROUGH * self.level).max(ATTAINABLE * self.level),
            )
        };
        let inside = candidates.into_iter().filter(|&down| self.low.0 < down && down < self.high.0);
        let target = Target { absolute, relative: 0.0 };
        self.next = inside.map(|down| Allowance { period: self.period, down, target }).collect();
    }

    /// Two allowances within a wide bracket, or three if the last were too near the quantile to tell.
    fn ladder(&mut self, is_unsure: bool) -> Vec<f64> {
        let (low, high) = (self.low.0, self.high.0);
        let first = match (low > 0.0, high < self.period) {
            // The mean of the periods that have any down time.
            (false, false) => (RATIO * self.mean / self.low.1).min(high / RATIO.powi(2)),
            (true, false) => (low * RATIO.powi(self.stride)).min((low * high).sqrt()),
            (false, true) => high / RATIO.powi(self.stride + 1),
            (true, true) => (low * high / RATIO).sqrt(),
        };
        self.stride += i32::from(low > 0.0 || high < self.period) * self.stride.min(16);
        [first / RATIO, first, first * RATIO][usize::from(!is_unsure)..].to_vec()
    }

    fn cuts(&self, allowed: f64) -> Vec<f64> {
        let (low, high) = (self.low.0, self.high.0);
        let even = (1..EVEN_PARTS).map(|k| low + self.width() * f64::from(k) / f64::from(EVEN_PARTS));
        // A smooth chance is interpolated to about the square of the bracket's relative width.
        let (guess, reach) = (self.interpolated(), self.width() * (self.width() / high).min(0.5));
        let closing = (0..CLOSING_STEPS).map(|k| (reach * CLOSING.powi(k)).max(CLOSEST_SHARE * allowed));
        let atom = self.likeliest_atom();
        let around = closing.flat_map(|by| [guess - by, guess + by]);
        sorted_distinct(even.chain(around).chain([atom, atom - CLOSEST_SHARE * allowed]).collect())
    }

    /// The middle one of the known jumps in the bracket. Fixed up times put others at round numbers.
    fn likeliest_atom(&self) -> f64 {
        let [first, end] = [self.low.0, self.high.0].map(|down| self.jumps.partition_point(|&jump| is_by(jump, down)));
        if first < end { self.jumps[(first + end) / 2] } else { roundest(self.low.0, self.high.0) }
    }

    fn interpolated(&self) -> f64 {
        let share = (self.low.1 - self.level) / (self.low.1 - self.high.1);
        self.low.0 + self.width() * if share.is_finite() { share.clamp(0.0, 1.0) } else { 1.0 }
    }

    pub fn estimate(&self) -> Estimate {
        let (low, high) = (self.low.0, self.high.0);
        let is_closed = self.width() <= self.target.allowed(low);
        let value = if is_closed { self.likeliest_atom() } else { self.interpolated() };
        Estimate::new(value, (value - low).max(high - value)).because(self.cause)
    }
}

/// The number above `low` and up to `high` that has the fewest digits.
fn roundest(low: f64, high: f64) -> f64 {
    let middle = 0.5 * (low + high);
    let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse::<f64>().ok());
    rounded.into_iter().find(|&round| low < round && round <= high).unwrap_or(high)
}
