//! Availability of repairable systems by the Laguerre transform.

mod distribution;
mod error;
pub mod limits;
mod numeric;
pub mod transform;
mod estimate;
mod renewal;

pub use distribution::{Distribution, Law, Random};
pub use error::{Error, ErrorKind, Result};
