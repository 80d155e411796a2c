//! One estimated number, with its interval.

/// One estimated number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name, as a model file has it.
    pub name: &'static str,
    /// The maximum-likelihood estimate. Where nothing has failed, it is infinite, or 0 for a rate.
    pub value: f64,
    /// A 95% confidence interval, within the parameter's range.
    pub interval: (f64, f64),
    /// The standard error of its logarithm, or of itself if it may be negative.
    pub(super) spread: Spread,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spread {
    OfLogarithm(f64),
    OfValue(f64),
    Fixed,
    /// Nothing has failed, and the interval is one-sided.
    Bounded,
}

impl Spread {
    pub fn deviation(self) -> f64 {
        match self {
            Self::OfLogarithm(deviation) | Self::OfValue(deviation) => deviation,
            Self::Fixed | Self::Bounded => 0.0,
        }
    }
}

impl Parameter {
    /// Whether its value was given, and not estimated.
    pub fn is_fixed(&self) -> bool {
        self.spread == Spread::Fixed
    }

    /// The one-sided 95% bound that is all that is known of it, if nothing has failed.
    pub fn bound(&self) -> Option<f64> {
        (self.spread == Spread::Bounded).then_some(if self.value == 0.0 { self.interval.1 } else { self.interval.0 })
    }

    /// Its value in the model.
    pub(crate) fn written(&self) -> f64 {
        self.bound().unwrap_or(self.value)
    }

    pub(super) fn fixed(name: &'static str, value: f64) -> Self {
        Self { name, value, interval: (value, value), spread: Spread::Fixed }
    }

    pub(super) fn is_logarithmic(&self) -> bool {
        !matches!(self.spread, Spread::OfValue(_))
    }

    /// Its value with an offset on the scale of its spread.
    pub(super) fn moved_by(&self, offset: f64) -> f64 {
        if self.is_logarithmic() { self.value * offset.exp() } else { self.value + offset }
    }

    /// The same parameter, estimated at an offset.
    pub(super) fn estimated(&self, offset: f64, variance: f64) -> Self {
        let of_its_kind = if self.is_logarithmic() { positive_parameter } else { plain_parameter };
        of_its_kind(self.name, self.moved_by(offset), variance)
    }

    /// The same parameter, known only to lie beyond an offset in the direction of `sign`.
    pub(super) fn bounded(&self, offset: f64, sign: f64) -> Self {
        let (bound, value) = (self.moved_by(offset), self.moved_by(sign * f64::INFINITY));
        Self { value, interval: (bound.min(value), bound.max(value)), spread: Spread::Bounded, ..*self }
    }
}

/// Pairs of parameters, each with the correlation of their estimates on the scales of their spreads.
pub(super) type Correlations = Vec<([usize; 2], f64)>;

pub(super) struct Estimate {
    pub parameters: Vec<Parameter>,
    pub correlations: Correlations,
}

/// The 97.5% quantile of the normal law.
pub(super) const Z: f64 = 1.959_963_984_540_054;

/// A positive parameter whose logarithm has this variance.
pub(super) fn positive_parameter(name: &'static str, value: f64, variance: f64) -> Parameter {
    let deviation = variance.max(0.0).sqrt();
    let factor = (Z * deviation).exp();
    Parameter { name, value, interval: (value / factor, value * factor), spread: Spread::OfLogarithm(deviation) }
}

/// A parameter of any sign with this variance.
pub(super) fn plain_parameter(name: &'static str, value: f64, variance: f64) -> Parameter {
    let deviation = variance.max(0.0).sqrt();
    let interval = (value - Z * deviation, value + Z * deviation);
    Parameter { name, value, interval, spread: Spread::OfValue(deviation) }
}

/// The correlation of two parameters from their covariance.
pub(super) fn correlation(first: &Parameter, second: &Parameter, covariance: f64) -> f64 {
    let correlation = covariance / (first.spread.deviation() * second.spread.deviation());
    if correlation.is_finite() { correlation } else { 0.0 }
}
