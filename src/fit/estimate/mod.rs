//! Estimates laws and growth models from samples, by maximum likelihood.

mod diagnostics;
mod family;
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
mod parameter;
mod power_law;
mod rank;
mod results;
mod slice;
mod terms;
mod variables;
mod write;

pub use diagnostics::Trend;
pub use family::Family;
pub use fitted::Fitted;
pub use options::FitOptions;
pub use parameter::Parameter;
pub use results::{Fit, Ranking};
