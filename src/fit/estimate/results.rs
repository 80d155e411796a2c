//! What a fit gives.

use super::likelihood::Likelihood;
use super::parameter::{Correlations, Parameter};
use super::{Family, Trend};
use crate::distribution::Law;
use crate::error::{Error, ErrorKind};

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
    /// The Kolmogorov-Smirnov distance from the data's own survival curve; smaller is better. It is NaN for times in
    /// service with counts, which have no such curve.
    pub distance: f64,
    /// The fitted law, unless the family is one of growth or the power law.
    pub law: Option<Law>,
    /// For a growth family, the expected length of each duration in the sample.
    pub expected: Vec<f64>,
    pub(super) correlations: Correlations,
    /// A growth family keeps none.
    pub(super) likelihood: Option<Likelihood>,
    /// The number of durations that ended.
    pub(super) ended: usize,
}

impl Fit {
    /// The same for durations that only share out a time in service.
    pub(super) fn of_counts(self) -> Self {
        let likelihood = self.likelihood.map(|own| Likelihood { is_a_count: true, ..own });
        Self { distance: f64::NAN, likelihood, ..self }
    }

    /// Akaike's information criterion; smaller is better.
    pub fn aic(&self) -> f64 {
        2.0 * (self.parameters.iter().filter(|own| !own.is_fixed()).count() as f64 - self.log_likelihood)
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
