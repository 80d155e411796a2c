//! The solvers, side by side.

pub(crate) mod ages;
pub(crate) mod closed_form;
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

pub(crate) use simulation::Simulation;
pub(crate) use translate::Laguerre;
pub(crate) use uniformization::Uniformization;
pub use work::Work;
