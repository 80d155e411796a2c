//! Second opinions: closed forms, uniformisation and simulation.
//!
//! They read the same machines as the Laguerre method and share none of its numerics: no transform, quadrature,
//! elimination or matrix exponential.

mod closed_form;
mod simulation;
mod uniformization;

pub(crate) use closed_form::ClosedForm;
pub(crate) use simulation::Simulation;
pub(crate) use uniformization::Uniformization;
