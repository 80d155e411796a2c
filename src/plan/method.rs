//! The methods that a caller can name.

use crate::error::{Error, Result, unknown};

/// How to compute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The Laguerre transform, for any laws.
    #[default]
    Laguerre,
    /// The published formulas, for the exponential Tokuno-Yamada models and a unit with two states.
    ClosedForm,
    /// Uniformisation, for exponential, Erlang and phase-type laws and their sums and mixtures.
    Uniformization,
    /// Monte Carlo, for any model. Its errors are 99.9% half-widths, and the tolerance does not apply.
    Simulation,
    /// The algorithm of Masuda, Shanthikumar and Sumita (1984): the sum of the convolution powers of the kernel, as a
    /// [`MatrixSeries`](crate::transform::MatrixSeries). It is for models that start afresh again and again.
    Convolution,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] =
        &[Self::Laguerre, Self::ClosedForm, Self::Uniformization, Self::Simulation, Self::Convolution];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Laguerre => "laguerre",
            Self::ClosedForm => "closed-form",
            Self::Uniformization => "uniformization",
            Self::Simulation => "simulation",
            Self::Convolution => "convolution",
        }
    }
}

impl std::str::FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let spelt = name.to_lowercase().replace('_', "-").replace("isation", "ization");
        Self::ALL
            .iter()
            .copied()
            .find(|method| method.name() == spelt)
            .ok_or_else(|| unknown("method", name, Self::ALL.iter().map(|m| m.name())))
    }
}
