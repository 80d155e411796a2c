//! What to fit.

use super::fixed::Fixed;
use crate::error::{Error, Result, unknown};
use crate::table::simplified;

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
    /// A Weibull law after a time with no failure: `shape`, `scale` and `location`. It is never chosen unasked.
    Weibull3,
    /// Minimal repair, with (t / `scale`)^`shape` failures by the age t.
    PowerLaw,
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
            Self::Weibull3 => "weibull3",
            Self::PowerLaw => "power-law",
        }
    }

    pub(super) fn is_growth(self) -> bool {
        matches!(self, Self::Geometric | Self::JelinskiMoranda)
    }

    /// Whether it can only be about failures.
    pub(super) fn is_for_lifetimes(self) -> bool {
        matches!(self, Self::JelinskiMoranda | Self::PowerLaw)
    }
}

impl std::str::FromStr for Family {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = || {
            Self::LAWS.iter().chain(&[Self::Weibull3, Self::PowerLaw, Self::Geometric, Self::JelinskiMoranda]).copied()
        };
        all()
            .find(|family| simplified(family.name()) == simplified(name))
            .ok_or_else(|| unknown("family", name, all().map(Self::name)))
    }
}

/// What to fit.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct FitOptions {
    pub(super) family: Option<Family>,
    pub(super) repair_family: Option<Family>,
    pub(super) perfect_debugging: f64,
    pub(super) background_rate: f64,
    pub(super) fixed: Fixed,
    pub(super) fixed_for_repairs: Fixed,
}

impl Default for FitOptions {
    fn default() -> Self {
        let [fixed, fixed_for_repairs] = [Fixed::default(); 2];
        Self {
            family: None,
            repair_family: None,
            perfect_debugging: 1.0,
            background_rate: 0.0,
            fixed,
            fixed_for_repairs,
        }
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

    /// Gives a parameter of the family a known value, such as the `shape`. It is one of the lifetimes, or of the repairs
    /// if there are only those. A name such as `repair_sigma` is always one of the repairs.
    pub fn fix(mut self, name: &str, value: f64) -> Result<Self> {
        match name.strip_prefix("repair_") {
            Some(name) => self.fixed_for_repairs.set(name, value),
            None => self.fixed.set(name.strip_prefix("lifetime_").unwrap_or(name), value),
        }
        .map(|()| self)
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
