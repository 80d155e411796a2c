//! What a fit gives.

use super::{Family, Trend};
use crate::distribution::Law;
use crate::error::{Error, ErrorKind};

/// One estimated number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name, as a model file has it.
    pub name: &'static str,
    /// The maximum-likelihood estimate.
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
}

/// One family fitted to one sample.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The family.
    pub family: Family,
    /// The estimates.
    pub parameters: Vec<Parameter>,
    /// The logarithm of the likelihood at the estimates.
    pub log_likelihood: f64,
    /// The Kolmogorov-Smirnov distance from the data's own survival curve; smaller is better.
    pub distance: f64,
    /// The fitted law, unless the family is one of growth.
    pub law: Option<Law>,
    /// For a growth family, the expected length of each duration in the sample.
    pub expected: Vec<f64>,
    /// The correlation of two estimates, on the scales of their spreads.
    pub(super) correlation: f64,
    /// The number of durations that ended.
    pub(super) ended: usize,
}

impl Fit {
    /// Akaike's information criterion; smaller is better.
    pub fn aic(&self) -> f64 {
        2.0 * (self.parameters.len() as f64 - self.log_likelihood)
    }
}

/// The families tried on one sample.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranking {
    /// The family that was named, or the one with the least AIC.
    pub best: Fit,
    /// The other families, best first.
    pub alternatives: Vec<Fit>,
    /// The families for which no estimate exists, and why.
    pub failed: Vec<(Family, Error)>,
    /// The test for a trend, if the sample is one sequence in time.
    pub trend: Option<Trend>,
    /// What was assumed.
    pub notes: Vec<String>,
    /// How many of the best are not written to the model.
    pub(super) passed_over: usize,
}

impl Ranking {
    /// Every family that has an estimate, best first.
    pub fn ranked(&self) -> impl Iterator<Item = &Fit> {
        [&self.best].into_iter().chain(&self.alternatives)
    }

    /// The fit that goes into the model. It is the best, unless that one's mean contradicts a log of outages.
    pub fn written(&self) -> &Fit {
        self.ranked().nth(self.passed_over).unwrap_or(&self.best)
    }
}

pub(super) fn no_estimate(why: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::NoEstimate, format!("no estimate exists: {why}"))
}

/// The 97.5% quantile of the normal law.
pub(super) const Z: f64 = 1.959_963_984_540_054;

/// A positive parameter whose logarithm has this variance.
pub(super) fn positive_parameter(name: &'static str, value: f64, variance: f64) -> Parameter {
    let deviation = variance.max(0.0).sqrt();
    let factor = (Z * deviation).exp();
    Parameter { name, value, interval: (value / factor, value * factor), spread: Spread::OfLogarithm(deviation) }
}

/// The correlation of two parameters from their covariance.
pub(super) fn correlation(parameters: &[Parameter], covariance: f64) -> f64 {
    let deviations = parameters.iter().map(|own| match own.spread {
        Spread::OfLogarithm(deviation) | Spread::OfValue(deviation) => deviation,
    });
    Some(covariance / deviations.product::<f64>()).filter(|correlation| correlation.is_finite()).unwrap_or(0.0)
}
