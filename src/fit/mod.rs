//! From a failure log to a model, by maximum likelihood.
//!
//! ```
//! use laguerre::fit::{Family, FitOptions, History, Sample};
//! use laguerre::{Measure, Options};
//!
//! let lifetimes = Sample::complete(&[310.0, 95.0, 512.0, 240.0, 130.0, 420.0])?;
//! let repairs = Sample::complete(&[2.0, 0.5, 7.5, 1.0, 3.0, 1.5])?;
//! let fitted = History::new(Some(lifetimes), Some(repairs)).fit(&FitOptions::default().family(Family::Exponential))?;
//! let solution = fitted.model()?.solve(&[Measure::Mttf], &[], &Options::default())?;
//! assert!((solution.results[0][0].value.unwrap() - 284.5).abs() < 1e-9);
//! # Ok::<(), laguerre::Error>(())
//! ```

mod columns;
mod diagnostics;
mod growth;
mod headings;
mod history;
mod incidents;
mod laws;
mod newton;
mod sample;
mod sfrat;
mod write;

pub use crate::input::table::{DateOrder, Decimal, Layout};
pub use crate::input::unit::Unit;
pub use columns::Columns;
pub use diagnostics::Trend;
pub use history::{Fitted, History};
pub use incidents::Observed;
pub use sample::Sample;

use crate::distribution::Law;
use crate::error::{Error, ErrorKind, Result, unknown};

/// A family of laws, or of growth models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Parameter `rate`.
    Exponential,
    /// Parameters `shape` and `scale`.
    Weibull,
    /// Parameters `shape` and `rate`.
    Gamma,
    /// Parameters `mu` and `sigma`.
    Lognormal,
    /// Parameters `mean` and `shape`.
    InverseGaussian,
    /// Parameters `shape` and `scale`.
    Loglogistic,
    /// Parameters `shape` and `scale`.
    Lomax,
    /// A rate that each corrected fault multiplies by a constant: `initial_rate` and `ratio`.
    Geometric,
    /// A rate in proportion to the faults left: `faults` and `rate_per_fault`.
    JelinskiMoranda,
}

impl Family {
    /// The families of laws, which are ranked when none is named.
    pub const LAWS: &[Self] = &[
        Self::Exponential,
        Self::Weibull,
        Self::Gamma,
        Self::Lognormal,
        Self::InverseGaussian,
        Self::Loglogistic,
        Self::Lomax,
    ];

    /// The name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exponential => "exponential",
            Self::Weibull => "weibull",
            Self::Gamma => "gamma",
            Self::Lognormal => "lognormal",
            Self::InverseGaussian => "inverse_gaussian",
            Self::Loglogistic => "loglogistic",
            Self::Lomax => "lomax",
            Self::Geometric => "geometric",
            Self::JelinskiMoranda => "jelinski-moranda",
        }
    }

    fn is_growth(self) -> bool {
        !Self::LAWS.contains(&self)
    }
}

impl std::str::FromStr for Family {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        use crate::input::table::simplified;
        let all = || Self::LAWS.iter().chain(&[Self::Geometric, Self::JelinskiMoranda]).copied();
        all()
            .find(|family| simplified(family.name()) == simplified(name))
            .ok_or_else(|| unknown("family", name, all().map(Self::name)))
    }
}

/// What to fit.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct FitOptions {
    family: Option<Family>,
    repair_family: Option<Family>,
    perfect_debugging: f64,
    background_rate: f64,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self { family: None, repair_family: None, perfect_debugging: 1.0, background_rate: 0.0 }
    }
}

impl FitOptions {
    /// The family for lifetimes and repairs. Without it, the law with the least AIC is taken for each.
    pub fn family(self, family: Family) -> Self {
        Self { family: Some(family), ..self }
    }

    /// Another family for the repairs.
    pub fn repair_family(self, family: Family) -> Self {
        Self { repair_family: Some(family), ..self }
    }

    /// For a growth family, the known probability that a debugging corrects its fault; by default, 1.
    pub fn perfect_debugging(self, probability: f64) -> Self {
        Self { perfect_debugging: probability, ..self }
    }

    /// For geometric lifetimes, a known rate of failures that debugging never removes; by default, 0.
    pub fn background_rate(self, rate: f64) -> Self {
        Self { background_rate: rate, ..self }
    }
}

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
}

fn no_estimate(why: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::NoEstimate, format!("no estimate exists: {why}"))
}

/// The 97.5% quantile of the normal law.
const Z: f64 = 1.959_963_984_540_054;

/// A positive parameter whose logarithm has this variance.
fn positive_parameter(name: &'static str, value: f64, variance: f64) -> Parameter {
    let factor = (Z * variance.max(0.0).sqrt()).exp();
    Parameter { name, value, interval: (value / factor, value * factor) }
}
