//! Results for people and programs: tables, CSV, JSON, plots and the HTML report. It needs the `output` feature.
//!
//! ```
//! use laguerre::output::{Format, Plot, PlotOptions, Render};
//! use laguerre::{ModelFile, Options, Sweep};
//!
//! let file = ModelFile::example("weibull-lognormal")?;
//! let study = Sweep::new().measures(["availability"]).exponential_twin(true).solve(&file, &Options::default())?;
//! assert!(study.render(Format::Table).contains("exponential twin"));
//! let plot = Plot::of_study(&study, &file, PlotOptions::default())?;
//! assert!(laguerre::output::report(&study, &plot, None).contains("<svg"));
//! # Ok::<(), laguerre::Error>(())
//! ```

mod band;
mod check;
mod curves;
mod cuts;
mod dashes;
mod digits;
mod downtime;
mod explanation;
mod files;
mod fit;
mod fit_plots;
mod grid;
#[cfg(feature = "python")]
mod law;
mod listings;
mod optimum;
mod papers;
mod picture;
mod plot;
mod rankings;
mod records;
mod render;
mod report;
mod simulated;
mod solve;
mod text;

pub use curves::PlotOptions;
pub use files::{check_destinations, write_all};
pub use fit::Estimates;
pub use listings::{list_examples, list_laws, list_measures};
pub use picture::Picture;
pub use plot::{ImageFormat, Plot};
#[cfg(feature = "python")]
pub(crate) use plot::{Line, Panel, Style};
pub use render::{Format, Render};
pub use report::report;
pub use text::plain;
