//! Where curves are not smooth.

use super::same_time::{coincide, is_by};
use crate::error::Result;
use crate::limits;
use std::ops::Range;

/// Times past which a mesh is refused: it could not be integrated over, or drawn.
const MOST_TIMES: usize = 8_000_000;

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

    /// Adds all of another's times.
    pub fn join(&mut self, other: &Self) -> Result<()> {
        self.add(other, 0.0..f64::INFINITY, 0.0)
    }

    /// In ascending order, without repeats, and with the breakpoints among the edges.
    pub fn tidied(mut self) -> Self {
        self.edges.extend_from_slice(&self.breakpoints);
        for times in [&mut self.breakpoints, &mut self.edges] {
            times.sort_by(f64::total_cmp);
            times.dedup_by(|next, kept| coincide(*next, *kept));
        }
        self
    }

    /// Whether a time is one of the [tidied](Self::tidied) breakpoints.
    pub fn has_breakpoint_at(&self, time: f64) -> bool {
        let by_then = self.breakpoints.partition_point(|&breakpoint| is_by(breakpoint, time));
        self.breakpoints[..by_then].last().is_some_and(|&breakpoint| coincide(breakpoint, time))
    }

    /// How far a time is from the nearest of them, or from 0.
    pub fn distance_from_breakpoints(&self, time: f64) -> f64 {
        let later = self.breakpoints.partition_point(|&breakpoint| breakpoint < time);
        let nearest = self.breakpoints[later.saturating_sub(1)..].iter().take(2);
        nearest.map(|breakpoint| (breakpoint - time).abs()).fold(time, f64::min)
    }
}
