//! The limit on events.

use crate::error::Result;
use crate::limits;
use crate::progress::Watch;

/// One run may be long, so it is open to being cancelled after so many events.
const EVENTS_PER_REPORT: usize = 1 << 20;

/// The events that a batch may still take.
pub(super) struct Budget {
    pub left: usize,
    pub limit: usize,
    pub watch: Watch,
}

impl Budget {
    pub fn spend(&mut self) -> Result<()> {
        self.left = self.left.checked_sub(1).ok_or_else(|| {
            limits::exceeded("events in the simulation", "more are needed", self.limit)
                .context("use fewer runs or an earlier time")
        })?;
        if self.left.is_multiple_of(EVENTS_PER_REPORT) {
            self.watch.report("events", self.limit.saturating_sub(self.left), self.limit)
        } else {
            Ok(())
        }
    }
}
