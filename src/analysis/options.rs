//! The choice of method, and its settings.

use crate::estimate::Target;
use crate::limits;
use crate::model::Model;
use crate::plan::{Memory, Method, Planner, Route, Settings};
use crate::progress::{Progress, Watch, Watcher};
use crate::solver::{Simulation, Spread};
use std::ops::ControlFlow;
use std::sync::Arc;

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
    pub(crate) method: Option<Method>,
    pub(crate) explains: bool,
    pub(crate) tolerance: f64,
    pub(crate) precision: Option<f64>,
    /// The share of a simulation's budget, if this is one of many solves that are compared.
    pub(crate) effort: Option<f64>,
    pub(crate) runs: usize,
    pub(crate) seed: u64,
    pub(crate) events: usize,
    pub(crate) kernel_order: usize,
    pub(crate) progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
    pub(crate) watcher: Option<Watcher>,
    pub(crate) spread: Option<Spread>,
    pub(crate) memory: Option<Memory>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: None,
            explains: false,
            tolerance: Target::USUAL_TOLERANCE,
            precision: None,
            effort: None,
            runs: 100_000,
            seed: 0,
            events: limits::EVENTS,
            kernel_order: limits::KERNEL_ORDER,
            progress: None,
            watcher: None,
            spread: None,
            memory: None,
        }
    }
}

impl Options {
    /// The method. If none is named it is [`Method::Laguerre`], or [`Method::Uniformization`] for a large Markov chain
    /// on which that is the cheaper. What neither gives to 1% is then [simulated](crate::Value::simulated).
    pub fn method(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    /// Keeps the reason for each choice of a route, in [`Solution::choices`](crate::Solution::choices).
    ///
    /// ```
    /// use laguerre::{Law, Measure, Model, Options, Route};
    ///
    /// let unit = Model::repairable(Law::weibull(1.5, 100.0)?, Law::deterministic(2.0)?)?;
    /// let solution = unit.solve(&[Measure::Availability], &[50.0], &Options::default().explain(true))?;
    /// assert_eq!(solution.routes[0], [Route::Steps]);
    /// solution.choices[0].iter().for_each(|choice| println!("{choice}"));
    /// # Ok::<(), laguerre::Error>(())
    /// ```
    pub fn explain(self, explains: bool) -> Self {
        Self { explains, ..self }
    }

    /// The same for many solves of models like this one. Only a diagram has parts that they may share.
    pub(super) fn for_many_like(&self, model: &Model) -> Self {
        let has_parts = model.family.components().is_some_and(|names| names.len() > 1);
        Self { memory: has_parts.then(Memory::default), ..self.clone() }
    }

    pub(super) fn settings(&self, watch: &Watch) -> Settings {
        let Self { method, explains, tolerance, precision, effort, runs, seed, events, kernel_order, progress, .. } =
            self.clone();
        let spread = self.spread.clone();
        let simulation =
            Simulation { runs, seed, events, progress, spread, watch: watch.clone(), ..Simulation::default() };
        let (is_one_of_many, effort) = (effort.is_some(), effort.unwrap_or(1.0));
        Settings {
            method,
            tolerance,
            explains,
            simulation,
            precision,
            effort,
            is_one_of_many,
            kernel_order,
            memory: self.memory.clone(),
            watch: watch.clone(),
        }
    }

    /// The method that a result is said to be by, given the solvers that took part in each of its measures.
    pub(super) fn method_of<'a>(&self, routes: impl Iterator<Item = &'a Vec<Route>> + Clone) -> Method {
        match self.method {
            Some(method) => method,
            None if routes.clone().next().is_some() && routes.clone().all(|own| own.contains(&Route::Simulation)) => {
                Method::Simulation
            }
            None if routes.flatten().any(|&route| route == Route::Uniformization) => Method::Uniformization,
            None => Method::Laguerre,
        }
    }

    /// The worst mismatch of a planner's moment checks, if the method has any.
    pub(super) fn moment_error(&self, planner: &Planner) -> Option<f64> {
        matches!(self.method, None | Some(Method::Laguerre | Method::Convolution))
            .then(|| planner.report().moment_error)
    }

    /// Asks for error <= tolerance x max(1, |value|); by default, 1e-10.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Simulates until the 99.9% half-width is at most this share of the value or, for a probability, of the lesser of it and
    /// its complement. It then takes the place of [`runs`](Self::runs), and rare events are forced.
    ///
    /// With no method named, it applies to the values that no exact route gives. Those are simulated to 0.01 in any case,
    /// but only a precision that is named lets them count as [converged](crate::Solution::converged).
    ///
    /// ```
    /// use laguerre::{Blocks, Component, Law, Measure, Options};
    ///
    /// let pump = Component::new(Law::weibull(1.5, 20_000.0)?).repair(Law::lognormal_with_mean(8.0, 1.0)?);
    /// let model = Blocks::new("pumps".into()).with("pumps", pump.count(3).needed(1)).build()?;
    /// let solution = model.solve(&[Measure::Unreliability], &[8760.0], &Options::default().precision(0.01))?;
    /// let risk = solution.results[0][0];
    /// assert!(risk.simulated && risk.error < 0.01 * risk.value.unwrap() && risk.value < Some(1e-7));
    /// # Ok::<(), laguerre::Error>(())
    /// ```
    pub fn precision(self, precision: f64) -> Self {
        Self { precision: Some(precision), ..self }
    }

    /// The plain runs of [`Method::Simulation`] if no precision is named; by default, 100,000.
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
