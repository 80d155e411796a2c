//! What a caller does with a model.

mod band;
pub(crate) mod batch;
mod check;
mod cuts;
mod derivative;
mod downtime;
mod jumps;
mod kernel;
mod optimize;
mod options;
mod parametric;
mod quantiles;
mod release;
mod replicas;
mod sensitivity;
mod solve;
mod sweep;
mod uncertainty;

pub use band::Band;
pub(crate) use band::central_range;
pub use check::{Check, Comparison, Difference, Opinion};
pub use cuts::{CutSet, CutSets};
pub use derivative::Derivative;
pub use downtime::{Exceedance, Period};
pub use optimize::{Best, Goal, Optimum, Place};
pub use options::Options;
pub use parametric::{Caption, Parametric};
pub(crate) use quantiles::Quantiles;
pub use release::{Objective, Release};
pub use sensitivity::Sensitivity;
pub use solve::{Solution, Value};
pub use sweep::{Extent, Run, Study, Sweep};
pub use uncertainty::Uncertainty;
