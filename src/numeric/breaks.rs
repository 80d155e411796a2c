//! Where curves are not smooth.

use crate::error::Result;
use crate::limits;
use std::ops::Range;

/// Times past which a mesh is refused: it could not be integrated over, or drawn.
const MOST_TIMES: usize = 8_000_000;
/// Times closer than this share of themselves are one time, reached by different sums.
const SAME_TIME: f64 = 32.0 * f64::EPSILON;

/// The times at which to cut some curves into smooth pieces.
#[derive(Clone, Default)]
pub(crate) struct Breaks {
    /// The times at which one may jump or have a kink.
    pub breakpoints: Vec<f64>,
    /// Further times, between which a polynomial of modest degree follows each.
    pub edges: Vec<f64>,
}

impl Breaks {
    /// Adds those times of `other` that are `within` a range, each `later` by so much.
    pub fn add(&mut self, other: &Self, within: Range<f64>, later: f64) -> Result<()> {
        for (own, others) in [(&mut self.breakpoints, &other.breakpoints), (&mut self.edges, &other.edges)] {
            own.extend(others.iter().filter(|time| within.contains(time)).map(|time| time + later));
        }
        limits::check("jumps and kinks to follow", self.breakpoints.len() + self.edges.len(), MOST_TIMES)
    }

    /// In ascending order, without repeats, and with the breakpoints among the edges.
    pub fn tidied(mut self) -> Self {
        self.edges.extend_from_slice(&self.breakpoints);
        for times in [&mut self.breakpoints, &mut self.edges] {
            times.sort_by(f64::total_cmp);
            times.dedup_by(|next, kept| *next - *kept <= SAME_TIME * *next);
        }
        self
    }

    /// Whether a time is one of the [tidied](Self::tidied) breakpoints.
    pub fn has_breakpoint_at(&self, time: f64) -> bool {
        let next = self.breakpoints.partition_point(|&breakpoint| breakpoint < time * (1.0 - SAME_TIME));
        self.breakpoints.get(next).is_some_and(|&breakpoint| breakpoint <= time * (1.0 + SAME_TIME))
    }
}
