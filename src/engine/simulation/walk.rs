//! One random history of a machine.

use crate::distribution::{Law, Random};
use crate::machine::{Branch, Edge, Event, Machine};
use crate::numeric::times;
use std::borrow::Cow;

/// A history, made one move at a time.
pub(super) trait Walk<'a> {
    /// Begins a new history at time 0.
    fn restart(&mut self, start: &Branch, random: &mut Random);

    fn state(&self) -> usize;

    /// The time of the next move; infinite if there is none.
    fn next_time(&self) -> f64;

    /// Makes the next move, and returns its edge, unless it makes no difference to anything that is asked.
    fn step(&mut self, random: &mut Random) -> Option<Cow<'a, Edge>>;

    /// The rate of some events at time t, given the history so far.
    fn rate(&self, event: &Event, t: f64) -> f64;
}

/// A running duration.
#[derive(Clone, Copy)]
struct Timer {
    started: f64,
    /// When it ends, and what rounding left out of that.
    ends: f64,
    rest: f64,
}

impl Timer {
    fn start(law: &Law, now: (f64, f64), random: &mut Random) -> Self {
        let (length, now_low) = (law.sample(random), now.1);
        let ends = now.0 + length;
        // Knuth's two-sum keeps what the addition rounds away, so that a calendar does not drift.
        let kept = ends - now.0;
        let low = if ends.is_finite() { now_low + ((now.0 - (ends - kept)) + (length - kept)) } else { 0.0 };
        let rounded = ends + low;
        Self { started: now.0, ends: rounded, rest: if ends.is_finite() { low - (rounded - ends) } else { 0.0 } }
    }
}

pub(super) struct MachineWalk<'a> {
    machine: &'a Machine,
    state: usize,
    /// One for each edge of the state.
    timers: Vec<Timer>,
    spare: Vec<Timer>,
    /// The timer that ends first.
    next: usize,
}

impl<'a> MachineWalk<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        Self { machine, state: 0, timers: Vec::new(), spare: Vec::new(), next: 0 }
    }

    pub fn is_up(&self) -> bool {
        self.machine.states[self.state].up
    }

    fn find_next(&mut self) {
        self.next = earliest(self.timers.len(), |i| self.timers[i].ends);
    }
}

/// The first of `count` things by their times. Of two at the same time, the one with the lower number.
pub(super) fn earliest(count: usize, time: impl Fn(usize) -> f64) -> usize {
    (0..count).fold(0, |first, i| if time(i) < time(first) { i } else { first })
}

impl<'a> Walk<'a> for MachineWalk<'a> {
    fn restart(&mut self, start: &Branch, random: &mut Random) {
        self.state = draw(start, random);
        self.timers.clear();
        for edge in &self.machine.states[self.state].edges {
            self.timers.push(Timer::start(&edge.law, (0.0, 0.0), random));
        }
        self.find_next();
    }

    fn state(&self) -> usize {
        self.state
    }

    fn next_time(&self) -> f64 {
        self.timers.get(self.next).map_or(f64::INFINITY, |timer| timer.ends)
    }

    fn step(&mut self, random: &mut Random) -> Option<Cow<'a, Edge>> {
        let (machine, now) = (self.machine, (self.next_time(), self.timers[self.next].rest));
        let edges = &machine.states[self.state].edges;
        let (edge, to) = (&edges[self.next], draw(&edges[self.next].to, random));
        self.spare.clear();
        for (k, next) in machine.states[to].edges.iter().enumerate() {
            let kept =
                edges.iter().position(|running| next.clock.is_some() && machine.carried(running, edge, to) == Some(k));
            self.spare.push(kept.map_or_else(|| Timer::start(&next.law, now, random), |kept| self.timers[kept]));
        }
        std::mem::swap(&mut self.timers, &mut self.spare);
        self.state = to;
        self.find_next();
        Some(Cow::Borrowed(edge))
    }

    fn rate(&self, event: &Event, t: f64) -> f64 {
        let of = |(edge, timer): (&Edge, &Timer)| {
            times(event.mean_weight(self.machine, self.state, edge), edge.law.hazard((t - timer.started).max(0.0)))
        };
        self.machine.states[self.state].edges.iter().zip(&self.timers).map(of).sum()
    }
}

fn draw(branch: &Branch, random: &mut Random) -> usize {
    if let [only] = branch[..] { only.0 } else { random.choose(1.0, branch.iter().copied()).unwrap_or(0) }
}
