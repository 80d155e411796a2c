//! Continuous-time Markov chains in the formats of PRISM and Storm.

mod drn;
mod explicit;
mod open;
mod parts;

pub(super) use open::{Opened, open};
