//! One random history, of a machine or of a diagram.

use super::budget::Budget;
use super::tilt::Tilt;
use crate::distribution::{Law, Random};
use crate::error::Result;
use crate::machine::{Branch, Edge, Event};
use crate::numeric::same_time::is_by;

/// A move that is expected less often than this in the time that it has is *rare*, and is forced.
pub(super) const RARE: f64 = 0.2;
/// No rough chance is taken as less, so that every move keeps some chance of being followed.
pub(super) const LEAST_CHANCE: f64 = 1e-12;
/// A danger is a rough chance of going down to this power. Below 1, it keeps a poor guess from starving a way down.
pub(super) const FLATTENING: f64 = 0.85;

/// A history, made one move at a time. It owns its random streams, so a copy makes the same moves.
pub(super) trait Walk<'a> {
    /// Begins a new history at time 0, with streams that are seeded from `random`.
    fn restart(&mut self, start: &Branch, random: &mut Random, tilt: &mut Tilt);

    fn copy(&self) -> Box<dyn Walk<'a> + 'a>;

    fn state(&self) -> usize;

    /// The time of the next move; infinite if there is none.
    fn next_time(&self) -> f64;

    /// Makes the next move, and returns its edge, unless it makes no difference to anything that is asked.
    fn step(&mut self, tilt: &mut Tilt) -> Option<&'a Edge>;

    /// What a move counts as, in events.
    fn cost(&self) -> usize;

    /// Its clocks.
    fn size(&self) -> usize;

    /// The rate of some events at time t, given the history so far.
    fn rate(&self, event: &Event, t: f64) -> f64;

    /// Makes natural moves up to a time, until one makes a difference. Returns that one's time and edge.
    fn advance(&mut self, until: f64, budget: &mut Budget) -> Result<Option<(f64, &'a Edge)>> {
        let cost = self.cost();
        loop {
            let time = self.next_time();
            if !is_by(time, until) || time == f64::INFINITY {
                return Ok(None);
            }
            budget.spend(cost)?;
            if let Some(edge) = self.step(&mut Tilt::none()) {
                return Ok(Some((time, edge)));
            }
        }
    }

    /// Makes all the natural moves up to a time.
    fn reach(&mut self, time: f64, budget: &mut Budget) -> Result<()> {
        while self.advance(time, budget)?.is_some() {}
        Ok(())
    }

    // The rest serves forced branches.

    fn outlook(&self) -> Outlook;

    /// The danger that the system is in now.
    fn danger(&self) -> f64;

    /// The danger that it is in once a clock has fired.
    fn danger_after(&self, clock: usize) -> f64;

    /// The number of the clock that fires next, and what that is to a branch.
    fn next_move(&self) -> (usize, Move);

    /// How long before a [`Move::Disturbance`] a failure may come and still be there to meet it.
    fn approach(&self) -> f64 {
        0.0
    }

    /// Adds the clocks whose firing is a [`Move::Threat`].
    fn threats(&self, threats: &mut Vec<Threat<'a>>);

    /// Makes a clock fire next, at a time that is no later than any other's.
    fn force(&mut self, clock: usize, time: f64);
}

/// How a history stands.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    /// Whether nothing is amiss that will soon be put right.
    pub is_calm: bool,
    /// The rare failures that are for good.
    pub losses: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    /// It is rare, and comes by a hazard rate.
    Threat,
    /// It is not, but may end a calm, as planned work does.
    Disturbance,
    Harmless,
}

/// A clock that may fire at any moment. It ages by `pace` in each unit of time.
#[derive(Clone, Copy)]
pub(super) struct Threat<'a> {
    pub clock: usize,
    pub law: &'a Law,
    /// A time, and its age then.
    pub since: f64,
    pub age: f64,
    pub pace: f64,
}

impl Threat<'_> {
    pub fn cumulative_hazard(&self, time: f64) -> f64 {
        -self.law.ln_survival(self.age + self.pace * (time - self.since).max(0.0))
    }

    /// The time at which its cumulative hazard reaches a value.
    pub fn time_of(&self, hazard: f64) -> f64 {
        self.since + (self.law.age_at_hazard(hazard) - self.age) / self.pace
    }
}

/// The rough rate at which a law ends while it lasts no longer than `reach`.
pub(super) fn rough_rate(law: &Law, reach: f64) -> f64 {
    let length = reach.min(law.typical());
    if length > 0.0 { law.cdf(length) / length } else { 0.0 }
}
