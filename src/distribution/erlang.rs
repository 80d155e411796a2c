//! The Erlang law.

use super::Law;
use crate::error::{Result, positive};

impl Law {
    /// The sum of `stages` exponential stages, with density `rate (rate t)^(stages - 1) exp(-rate t) / (stages - 1)!`.
    pub fn erlang(stages: usize, rate: f64) -> Result<Self> {
        Self::gamma(positive("stages", stages as f64)?, rate)
    }
}
