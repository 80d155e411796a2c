//! The limit on events.

use crate::error::Result;
use crate::limits;
use crate::progress::Watch;

/// One run may be long, so it is open to being cancelled after so many events.
const EVENTS_PER_REPORT: usize = 1 << 19;

/// The events of a batch of runs. Other work counts as the events that take as long, which is some 30 ns each.
pub(super) struct Budget {
    pub spent: usize,
    allowed: usize,
    /// The limit of the whole simulation, for the refusal.
    limit: usize,
    next_look: usize,
    watch: Watch,
}

impl Budget {
    pub fn new(allowed: usize, limit: usize, watch: &Watch) -> Self {
        Self { spent: 0, allowed, limit, next_look: allowed.min(EVENTS_PER_REPORT), watch: watch.clone() }
    }

    #[inline]
    pub fn spend(&mut self, events: usize) -> Result<()> {
        self.spent += events;
        if self.spent > self.next_look { self.look() } else { Ok(()) }
    }

    fn look(&mut self) -> Result<()> {
        if self.spent > self.allowed {
            let refusal = limits::exceeded("events in the simulation", "more are needed", self.limit);
            return Err(refusal.context("use fewer runs or an earlier time"));
        }
        self.next_look = self.allowed.min(self.spent + EVENTS_PER_REPORT);
        self.watch.report("events", self.spent, self.allowed)
    }
}
