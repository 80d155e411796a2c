//! One random history of a machine.

use crate::distribution::{Law, Random};
use crate::machine::{Branch, Edge, Event, Machine, Turn};
use crate::numeric::same_time::{Elapsed, coincide};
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
    ends: Elapsed,
}

impl Timer {
    fn start(law: &Law, now: Elapsed, random: &mut Random) -> Self {
        Self { started: now.time, ends: now.plus(law.sample(random)) }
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
        self.next = earliest(self.timers.len(), |i| (self.timers[i].ends.time, Turn::Failure));
    }

    /// The time and turn of the next move.
    pub fn due(&self) -> (f64, Turn) {
        (self.next_time(), self.machine.states[self.state].edges.get(self.next).map_or(Turn::Failure, |edge| edge.turn))
    }
}

/// The first of `count` moves, by their times and then their turns. Of two that tie in both, the one with the lower number.
pub(super) fn earliest(count: usize, due: impl Fn(usize) -> (f64, Turn)) -> usize {
    let is_before = |a: (f64, Turn), b: (f64, Turn)| if coincide(a.0, b.0) { a.1 < b.1 } else { a.0 < b.0 };
    (1..count).fold(0, |first, i| if is_before(due(i), due(first)) { i } else { first })
}

impl<'a> Walk<'a> for MachineWalk<'a> {
    fn restart(&mut self, start: &Branch, random: &mut Random) {
        self.state = draw(start, random);
        self.timers.clear();
        for edge in &self.machine.states[self.state].edges {
            self.timers.push(Timer::start(&edge.law, Elapsed::default(), random));
        }
        self.find_next();
    }

    fn state(&self) -> usize {
        self.state
    }

    fn next_time(&self) -> f64 {
        self.timers.get(self.next).map_or(f64::INFINITY, |timer| timer.ends.time)
    }

    fn step(&mut self, random: &mut Random) -> Option<Cow<'a, Edge>> {
        let (machine, now) = (self.machine, self.timers[self.next].ends);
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
