//! The choice of method, and its settings.

use crate::error::{Error, Result, unknown};
use crate::limits;
use crate::progress::{Progress, Watcher};
use std::ops::ControlFlow;
use std::sync::Arc;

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
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[Self::Laguerre, Self::ClosedForm, Self::Uniformization, Self::Simulation];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Laguerre => "laguerre",
            Self::ClosedForm => "closed-form",
            Self::Uniformization => "uniformization",
            Self::Simulation => "simulation",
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

/// Settings for [`Model::solve`](crate::Model::solve) and [`Model::check`](crate::Model::check).
///
/// ```
/// use laguerre::{Method, Options};
///
/// let quick = Options::default().tolerance(1e-6);
/// let second_opinion = Options::default().method(Method::Simulation).runs(10_000).seed(7);
/// ```
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(crate) method: Method,
    /// Whether no method was named, so that uniformisation may stand in for the Laguerre method.
    pub(crate) may_choose: bool,
    pub(crate) tolerance: f64,
    pub(crate) runs: usize,
    pub(crate) seed: u64,
    pub(crate) events: usize,
    pub(crate) progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
    pub(crate) watcher: Option<Watcher>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Laguerre,
            may_choose: true,
            tolerance: 1e-10,
            runs: 100_000,
            seed: 0,
            events: limits::EVENTS,
            progress: None,
            watcher: None,
        }
    }
}

impl Options {
    /// The method. If none is named it is [`Method::Laguerre`], or [`Method::Uniformization`] for a large Markov chain
    /// on which that is the cheaper. [`Solution::method`](crate::Solution::method) says which.
    pub fn method(self, method: Method) -> Self {
        Self { method, may_choose: false, ..self }
    }

    /// Asks for error <= tolerance x max(1, |value|); by default, 1e-10.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The runs of a simulation; by default, 100,000.
    pub fn runs(self, runs: usize) -> Self {
        Self { runs, ..self }
    }

    /// The seed of a simulation; by default, 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// A function that a simulation tells, from time to time, the runs done and the runs in all.
    pub fn progress(self, progress: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }

    /// A function that any method tells of its progress, at its start and then up to fifty times a second. If it
    /// breaks, the computation ends soon after with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled). It may be
    /// called on any thread, but on one at a time.
    ///
    /// ```
    /// use laguerre::{ErrorKind, Law, Measure, Model, Options};
    /// use std::ops::ControlFlow;
    ///
    /// let unit = Model::repairable(Law::weibull(1.5, 100.0)?, Law::lognormal(1.0, 0.8)?)?;
    /// let impatient = Options::default().watch(|_| ControlFlow::Break(()));
    /// let error = unit.solve(&[Measure::Availability], &[10.0], &impatient).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Cancelled);
    /// # Ok::<(), laguerre::Error>(())
    /// ```
    pub fn watch(self, watcher: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { watcher: Some(Arc::new(watcher)), ..self }
    }
}

impl std::fmt::Debug for Options {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { method, tolerance, runs, seed, .. } = self;
        f.debug_struct("Options")
            .field("method", method)
            .field("tolerance", tolerance)
            .field("runs", runs)
            .field("seed", seed)
            .finish()
    }
}
