//! What a caller does with a model.

mod check;
mod downtime;
mod jumps;
mod options;
mod release;
mod solve;
mod sweep;

pub use check::{Check, Comparison, Difference, Opinion};
pub use downtime::{Exceedance, Period};
pub use options::{Method, Options};
pub use release::{Objective, Release};
pub use solve::{Solution, Value};
pub use sweep::{Caption, Extent, Parametric, Run, Study, Sweep};
