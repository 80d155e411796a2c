//! Availability of repairable systems by the Laguerre transform.

mod distribution;
mod error;
pub mod limits;
mod numeric;
pub mod transform;
mod estimate;
mod renewal;
mod check;
mod crosscheck;
mod model;
mod release;
mod solve;

pub use estimate::Shortfall;
pub use model::*;
pub use solve::*;
pub use distribution::{Distribution, Law, Random};
pub use error::{Error, ErrorKind, Result};
