//! The choice of solver.

mod cheaper;
mod outline;

pub(crate) use cheaper::Cheaper;
