//! The families that can be fitted.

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
