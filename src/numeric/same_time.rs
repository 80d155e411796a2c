//! The one rule for when two times are the same moment.
//!
//! Times that are meant to be equal seldom are as doubles: 3 x 0.1 is not 0.3, and 168 + 10/60 less 168 is not 10/60. They
//! are the same moment if they differ by no more than a small share of themselves, so the rule does not depend on the
//! unit. A difference inherits the slip of the times that it came from.

/// The share of a time within which another is the same. It allows for a number that was typed to 15 digits, or for
/// some tens of roundings.
pub(crate) const SAME_TIME: f64 = 32.0 * f64::EPSILON;
/// The moment before a time is this many slips before it, so that no rounding takes the one for the other.
const SLIPS_BEFORE: f64 = 8.0;
/// A difference is taken as a fraction only if the chance of being so near one by accident is below this.
const BY_ACCIDENT: f64 = 1e-2;

/// How far a time may be from the one that is meant.
pub(crate) fn slip(time: f64) -> f64 {
    SAME_TIME * time.abs()
}

/// Whether two times are the same moment.
pub(crate) fn coincide(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= slip(a.abs().min(b.abs()))
}

/// Whether an event has happened by a time. Curves are continuous from the right, so one at that moment has.
pub(crate) fn is_by(event: f64, time: f64) -> bool {
    event <= time + slip(time)
}

/// The time at which to read a limit from the left.
pub(crate) fn just_before(time: f64) -> f64 {
    time - SLIPS_BEFORE * slip(time)
}

/// The last of some ascending `marks` that is within `slip` of a time, or else that time.
pub(crate) fn snapped(time: f64, marks: &[f64], slip: f64) -> f64 {
    let by_then = &marks[..marks.partition_point(|&mark| mark <= time + slip)];
    by_then.last().copied().filter(|&mark| mark >= time - slip).unwrap_or(time)
}

/// a - b, where it has to stand without the slip of a and b. It is 0 if they coincide, and otherwise the short decimal or
/// the simple fraction that it is within their rounding of: 500 - 499.9 is meant as 0.1.
pub(crate) fn difference(a: f64, b: f64) -> f64 {
    if coincide(a, b) {
        return 0.0;
    }
    let (plain, rounding) = (a - b, f64::EPSILON * a.abs().max(b.abs()));
    // As many digits as lie well above the rounding.
    let digits = ((plain.abs() / rounding).log10() - 2.0).clamp(0.0, f64::from(f64::DIGITS)) as usize;
    let decimal = format!("{plain:.digits$e}").parse().ok().filter(|short: &f64| (short - plain).abs() <= rounding);
    let fraction = || {
        let parts = denominator(plain.abs(), 2.0 * rounding, (BY_ACCIDENT / rounding).sqrt())?;
        Some((plain * parts).round() / parts)
    };
    fraction().or(decimal).unwrap_or(plain)
}

/// The least denominator, up to `most`, of a fraction within `tolerance` of x, from its continued fraction.
pub(crate) fn denominator(x: f64, tolerance: f64, most: f64) -> Option<f64> {
    let (mut before, mut denominator, mut rest) = (0.0, 1.0, x.fract());
    while denominator <= most {
        if (x * denominator - (x * denominator).round()).abs() <= tolerance * denominator {
            return Some(denominator);
        }
        rest = 1.0 / rest;
        (before, denominator) = (denominator, rest.floor() * denominator + before);
        rest = rest.fract();
    }
    None
}

/// A sum of durations as two doubles, so that it stays the moment that is meant through any number of terms.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Elapsed {
    pub time: f64,
    /// What rounding has left out of that.
    rest: f64,
}

impl Elapsed {
    pub const fn new(time: f64) -> Self {
        Self { time, rest: 0.0 }
    }

    /// The time that has passed since an earlier moment.
    pub fn since(self, earlier: Self) -> f64 {
        (self.time - earlier.time) + (self.rest - earlier.rest)
    }

    #[inline]
    pub fn plus(self, duration: f64) -> Self {
        let (sum, lost) = super::two_sum(self.time, duration);
        if !sum.is_finite() {
            return Self::new(sum);
        }
        // What is left out is the smaller term, so Dekker's shorter sum serves.
        let time = sum + (self.rest + lost);
        Self { time, rest: (self.rest + lost) - (time - sum) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_is_the_same_in_any_unit() {
        for unit in [1.0, 24.0, 168.0, 8760.0, 1.0 / 60.0] {
            let (week, work) = (168.0 / unit, 10.0 / 60.0 / unit);
            assert!(coincide(difference(52.0 * week + work, 52.0 * week), work), "{unit}");
            assert!(is_by(0.1 / unit + 0.2 / unit, 0.3 / unit) && !is_by(week, just_before(week)));
            let sum = (0..10_000).fold(Elapsed::default(), |sum, _| sum.plus(work));
            assert!(coincide(sum.time, 10_000.0 * work));
        }
        assert_eq!(difference(1.0, 0.999_999_999), 1e-9);
    }
}
