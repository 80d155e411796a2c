//! A value with an estimate of its error, and arithmetic that carries the error along.

use crate::error::Result;
use std::ops::{Add, Mul, Sub};

/// Why an error is as large as it is. When a value misses its tolerance, this is the reason.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Shortfall {
    /// Double precision cannot do better.
    #[default]
    Rounding,
    /// A kink, jump or narrow peak is not resolved within the work limit.
    Resolution,
    /// The curve may hold an oscillation too fast to follow within the work limit.
    Oscillation,
    /// The value depends on a condition too unlikely to resolve, or on a crossing or peak that is too flat to place.
    Conditioning,
    /// A chain that is too large to factorise forgets its start too slowly for iteration within the work limit.
    Mixing,
    /// The solver's own check of its result has failed.
    Check,
    /// One of the laws is known no better than this.
    Law,
    /// No exact method gave it, so it is simulated. Either no precision was named, or it is not met.
    Simulated,
    /// A duration with fixed times runs beside another, and its age cannot be followed more closely.
    Ages,
}

impl std::fmt::Display for Shortfall {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Rounding => "rounding in double precision allows no better",
            Self::Resolution => "a kink, jump or narrow peak is not resolved within the work limit",
            Self::Oscillation => {
                "the system runs like clockwork, and its oscillation is too fast to follow within the work limit"
            }
            Self::Ages => "a duration with fixed times runs beside another, and its age is followed no more closely",
            Self::Conditioning => "it rests on a condition too unlikely, or a curve too flat, to resolve",
            Self::Mixing => "the chain mixes too slowly for iteration within the work limit",
            Self::Check => "the result does not pass the solver's own check",
            Self::Law => "the values of a distribution that was given from outside are no more accurate",
            Self::Simulated => "it is simulated",
        })
    }
}

/// Divisors are probabilities. A quotient by one below this is put down to conditioning.
const UNLIKELY: f64 = 1e-3;
/// A product below this loses digits, and its error underflows before it does. Only a quotient brings that to light.
const UNDERFLOW: f64 = f64::MIN_POSITIVE;

/// A computed value. NaN stands for one that is undefined, and never leaves the crate.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
    pub cause: Shortfall,
}

impl Estimate {
    /// A value conditioned on something that cannot happen.
    pub const UNDEFINED: Self = Self::new(f64::NAN, 0.0);
    /// Nothing is known yet.
    pub const UNKNOWN: Self = Self { value: 0.0, error: f64::INFINITY, cause: Shortfall::Resolution };

    pub const fn new(value: f64, error: f64) -> Self {
        Self { value, error, cause: Shortfall::Rounding }
    }

    pub const fn exact(value: f64) -> Self {
        Self::new(value, 0.0)
    }

    /// A value that is right to a share `relative` of itself, and to a few roundings.
    pub fn relative(value: f64, relative: f64) -> Self {
        Self::new(value, if value.is_finite() { (relative + 8.0 * f64::EPSILON) * value.abs() } else { 0.0 })
    }

    pub fn because(self, cause: Shortfall) -> Self {
        Self { cause, ..self }
    }

    /// The same value, of whose error nothing is known if some condition holds.
    pub fn unbounded_if(self, holds: bool) -> Self {
        if holds && self.value.is_finite() { Self { error: f64::INFINITY, ..self } } else { self }
    }

    /// The same value with `more` error.
    pub fn widened(self, more: f64, cause: Shortfall) -> Self {
        Self { error: self.error + more, cause: if more > self.error { cause } else { self.cause }, ..self }
    }

    /// The value moved into the range in which the truth must lie, with no more error than that range leaves.
    pub fn within(self, (low, high): (f64, f64)) -> Self {
        if self.value.is_nan() {
            return self;
        }
        // Adding 0 turns -0 into 0.
        let value = self.value.clamp(low, high) + 0.0;
        Self { value, error: self.error.min((value - low).max(high - value)), ..self }
    }

    /// The quotient, which is undefined if the divisor is exactly 0 and unknown if it may be.
    pub fn over(self, divisor: Self) -> Self {
        if divisor.value == 0.0 && divisor.error == 0.0 {
            return Self::UNDEFINED;
        }
        let own_error = if self.value == 0.0 { self.error } else { self.error + UNDERFLOW };
        let divisor_error = divisor.error + UNDERFLOW;
        let (value, margin) = (self.value / divisor.value, divisor.value.abs() - divisor_error);
        if margin <= 0.0 {
            let value = if value.is_finite() { value } else { 0.0 };
            return Self { value, error: f64::INFINITY, cause: Shortfall::Conditioning };
        }
        if !value.is_finite() {
            return Self::exact(value);
        }
        let error =
            (own_error + crate::numeric::times(value.abs(), divisor_error)) / margin + f64::EPSILON * value.abs();
        let cause = self.cause.max(divisor.cause);
        Self { value, error, cause: if margin < UNLIKELY { cause.max(Shortfall::Conditioning) } else { cause } }
    }

    /// (1 - p)^n for a probability p, and 1 less that. Both keep their digits when p is tiny and n large.
    pub fn chances_of_none_and_any(self, trials: f64) -> [Self; 2] {
        let ln_none = |p: f64| crate::numeric::times(trials, (-p.clamp(0.0, 1.0)).ln_1p());
        // The slope in p is steepest at the low end of its range.
        let lowest = (self.value - self.error).max(0.0);
        let error = crate::numeric::times(self.error, trials * (1.0 - lowest).powf((trials - 1.0).max(0.0)));
        let rounding = 2.0 * f64::EPSILON * (1.0 + ln_none(self.value).abs().min(f64::MAX.ln()));
        [ln_none(self.value).exp(), -ln_none(self.value).exp_m1()].map(|value| Self {
            value,
            error: error + rounding * value,
            ..self
        })
    }

    pub fn sqrt(self) -> Self {
        let value = self.value.max(0.0).sqrt();
        let (above, below) = ((self.value + self.error).max(0.0).sqrt(), (self.value - self.error).max(0.0).sqrt());
        Self { value, error: (above - value).max(value - below) + f64::EPSILON * value, ..self }
    }
}

impl Add for Estimate {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let value = self.value + other.value;
        let rounds = value.is_finite() && self.value != 0.0 && other.value != 0.0;
        let rounding = if rounds { (0.5 * f64::EPSILON * value.abs()).min(other.value.abs()) } else { 0.0 };
        Self { value, ..self.widened(other.error + rounding, other.cause) }
    }
}

impl Sub for Estimate {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Estimate {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self * Self::exact(factor)
    }
}

impl Mul for Estimate {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        use crate::numeric::times;
        let value = if self.value.is_nan() || other.value.is_nan() { f64::NAN } else { times(self.value, other.value) };
        if !value.is_finite() {
            return Self::exact(value);
        }
        let rounding = if other.value.abs() == 1.0 { 0.0 } else { 0.5 * f64::EPSILON * value.abs() };
        let own =
            Self { value, error: times(self.error, other.value.abs() + other.error) + rounding, cause: self.cause };
        own.widened(times(other.error, self.value.abs()), other.cause)
    }
}

impl std::iter::Sum for Estimate {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::exact(0.0), Add::add)
    }
}

/// The error that is good enough: `absolute`, or `relative` times the value, whichever is more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub absolute: f64,
    pub relative: f64,
}

impl Target {
    /// The tolerance, unless another is asked for.
    pub const USUAL_TOLERANCE: f64 = 1e-10;

    pub fn times(self, share: f64) -> Self {
        Self { absolute: share * self.absolute, relative: share * self.relative }
    }

    pub fn allowed(&self, value: f64) -> f64 {
        self.absolute.max(self.relative * value.abs())
    }

    pub fn is_met_by(&self, estimate: &Estimate) -> bool {
        estimate.error <= self.allowed(estimate.value)
    }
}

/// The estimate with the smaller error. Two that contradict each other are both suspect, and the error says so.
pub(crate) fn better(old: Estimate, new: Estimate) -> Estimate {
    let gap = (old.value - new.value).abs();
    if gap > old.error + new.error {
        return Estimate { error: 2.0 * gap, ..new };
    }
    if new.error <= old.error { new } else { old }
}

/// Asks `again` for the estimates that are still open, each by what `open` makes of it, and keeps the better of the two.
/// Says whether any error has fallen.
pub(crate) fn improve<T>(
    estimates: &mut [Estimate],
    open: impl Fn(usize, &Estimate) -> Option<T>,
    again: impl FnOnce(&[T]) -> Result<Vec<Estimate>>,
) -> Result<bool> {
    let (places, wanted): (Vec<usize>, Vec<T>) =
        estimates.iter().enumerate().filter_map(|(i, estimate)| Some((i, open(i, estimate)?))).unzip();
    let mut has_fallen = false;
    if !wanted.is_empty() {
        for (i, new) in places.into_iter().zip(again(&wanted)?) {
            has_fallen |= new.error < estimates[i].error;
            estimates[i] = better(estimates[i], new);
        }
    }
    Ok(has_fallen)
}
