//! The general solution methods, side by side.
//!
//! They read the same machines and share none of their numerics: uniformisation and simulation use no transform,
//! quadrature, elimination or matrix exponential of the Laguerre method's. That is what makes them second opinions.
//! `cheaper` chooses between the two exact ones, by the costs in `outline`.

mod cheaper;
mod laguerre;
mod outline;
mod simulation;
mod uniformization;

pub(crate) use cheaper::Cheaper;
pub(crate) use laguerre::Laguerre;
pub(crate) use simulation::Simulation;
pub(crate) use uniformization::Uniformization;
