//! Availability of repairable systems whose lifetimes and repair times are not exponential.
//!
//! Every law is mapped to its Laguerre coefficients, in which convolution is a product of series. The result is
//! inverted to a requested tolerance, and every value comes with an error estimate.
//!
//! ```
//! use laguerre::{Law, Measure, Model, Options};
//!
//! let unit = Model::repairable(Law::weibull(1.5, 100.0)?, Law::lognormal(1.0, 0.8)?)?;
//! let solution = unit.solve(&[Measure::Availability], &[10.0, 100.0, 500.0], &Options::default())?;
//! assert!(solution.converged());
//! for (time, value) in solution.times.iter().zip(&solution.results[0]) {
//!     println!("A({time}) = {:?} +/- {:.0e}", value.value, value.error);
//! }
//! # Ok::<(), laguerre::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | describe a duration | [`Law`], or implement [`Distribution`] |
//! | build a model | [`SumitaShanthikumar`], [`TokunoYamada`], [`States`], [`Blocks`], or read a [`ModelFile`] |
//! | compute | [`Model::solve`], [`Model::check`], [`Model::release`], [`Model::moment_tables`] |
//! | see the whole distribution of down time | [`Period`] |
//! | vary parameters, compare with the exponential twin, or get sensitivities, importances and bands | [`Sweep`] |
//! | find the best values of parameters | [`Goal`] |
//! | see which solver gave a value, and why | [`Solution::routes`], [`Options::explain`] |
//! | watch or cancel a long solve | [`Options::watch`] |
//! | write tables, CSV, JSON, plots and reports | `output`, behind the feature of that name |
//! | estimate a model from data | [`fit`] |
//! | work with Laguerre series themselves | [`transform`], [`Model::kernel`] |
//!
//! Parallel work runs on rayon's current thread pool, and no result depends on its size.

mod analysis;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod distribution;
mod error;
mod estimate;
pub mod fit;
mod input;
pub mod limits;
mod machine;
mod model;
mod numeric;
#[cfg(feature = "output")]
pub mod output;
mod plan;
mod process;
mod progress;
#[cfg(feature = "python")]
mod python;
mod solver;
mod table;
pub mod transform;

pub use analysis::{
    Band, Best, Caption, Check, Comparison, CutSet, CutSets, Derivative, Difference, Exceedance, Extent, Goal,
    Objective, Opinion, Optimum, Options, Parametric, Period, Place, Release, Run, Sensitivity, Solution, Study, Sweep,
    Uncertainty, Value,
};
pub use distribution::{Distribution, Law, Random};
pub use error::{Error, ErrorKind, Result};
pub use estimate::Shortfall;
pub use input::{ModelFile, catalog, parse_values};
pub use machine::assembly::Importance;
pub use model::sumita_shanthikumar::tables::{MomentComparison, MomentTables};
pub use model::{
    Blocks, ByLevel, Component, Condition, Measure, Mode, Model, States, Structure, SumitaShanthikumar, TokunoYamada,
    Transition,
};
pub use plan::{Choice, Method, Route};
pub use progress::Progress;
pub use solver::Work;
/// The versions of these crates that the public interface uses.
pub use {ndarray, num_complex};

/// The README's example runs as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
