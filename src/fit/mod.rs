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

mod assets;
mod estimate;
mod history;
mod outages;
mod read;
mod sample;

pub use crate::table::unit::Unit;
pub use crate::table::{DateOrder, Decimal, Layout};
pub use estimate::{Family, Fit, FitOptions, Fitted, Parameter, Ranking, Trend};
pub use history::{History, Observed};
pub use read::{Columns, Field, Records};
pub use sample::Sample;
