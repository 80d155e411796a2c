//! What the renewal solvers solve: a Markov renewal process (Cinlar, 1969).

pub(crate) mod cohort;
mod markov_renewal;
pub(crate) mod moments;
pub(crate) mod timing;

pub(crate) use markov_renewal::{Addend, Branch, Exit, Job, Point, Process, Reward, Signal, Stay};
