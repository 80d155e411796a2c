//! The solvers, side by side. None of them chooses among the others: `plan` does that.
//!
//! | Folder | It solves |
//! | --- | --- |
//! | `diagram`, `tested` | A block diagram from its components, and a component that is tested. |
//! | `translate` | Nothing: it turns a machine into the process that the next six take. |
//! | `laguerre`, `convolution`, `steps` | The curves of a Markov renewal process. |
//! | `ages` | A process in which two clocks of different ages overlap. |
//! | `long_run` | Means and limits. |
//! | `downtime` | The distribution of the down time in a period. |
//! | `uniformization`, `closed_form`, `simulation` | A machine as it is. |
//!
//! The last three use no transform, quadrature, elimination or matrix exponential of the others. That is what makes them
//! second opinions.

pub(crate) mod ages;
pub(crate) mod closed_form;
pub(crate) mod convolution;
pub(crate) mod diagram;
pub(crate) mod downtime;
pub(crate) mod laguerre;
pub(crate) mod long_run;
mod simulation;
pub(crate) mod steps;
mod tested;
pub(crate) mod translate;
pub(crate) mod uniformization;
pub(crate) mod work;

#[cfg(feature = "python")]
pub(crate) use simulation::{Part, Sample, Tally};
pub(crate) use simulation::{Plant, Sampling, Simulation, Spread, late_times};
pub(crate) use uniformization::Uniformization;
pub use work::Work;
