//! Estimates laws and growth models from samples, by maximum likelihood.

mod diagnostics;
mod fitted;
mod fixed;
mod growth;
mod joint;
mod laws;
mod likelihood;
mod line;
mod location;
mod newton;
mod options;
mod power_law;
mod rank;
mod results;
mod slice;
mod terms;
mod variables;
mod write;

pub use diagnostics::Trend;
pub use fitted::Fitted;
pub use options::{Family, FitOptions};
pub use results::{Fit, Parameter, Ranking};
