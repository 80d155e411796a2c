//! A fixed duration.

use super::Law;
use crate::error::{Result, non_negative};

impl Law {
    /// The duration that is always `value`: one atom and no density.
    pub fn deterministic(value: f64) -> Result<Self> {
        Self::empirical(&[non_negative("value", value)?])
    }
}
