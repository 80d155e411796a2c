//! Estimates laws and growth models from samples, by maximum likelihood.

mod diagnostics;
mod fitted;
mod growth;
mod laws;
mod newton;
mod options;
mod rank;
mod results;
mod write;

pub use diagnostics::Trend;
pub use fitted::Fitted;
pub use options::{Family, FitOptions};
pub use results::{Fit, Parameter, Ranking};
