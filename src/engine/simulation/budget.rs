//! The limit on events.

use crate::error::Result;
use crate::limits;

/// The events that a batch may still take.
pub(super) struct Budget {
    pub left: usize,
    pub limit: usize,
}

impl Budget {
    pub fn spend(&mut self) -> Result<()> {
        self.left = self.left.checked_sub(1).ok_or_else(|| {
            limits::exceeded("events in the simulation", "more are needed", self.limit)
                .context("use fewer runs or an earlier time")
        })?;
        Ok(())
    }
}
