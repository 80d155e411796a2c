//! One random history of a machine.

use super::machine_odds::MachineOdds;
use super::tilt::Tilt;
use super::walk::{Move, Outlook, Threat, Walk};
use crate::distribution::Random;
use crate::machine::{Branch, Edge, Event, Machine};
use crate::numeric::same_time::{Elapsed, coincide};
use crate::numeric::{greatest, times};

/// A running duration.
#[derive(Clone, Copy)]
struct Timer {
    started: f64,
    ends: Elapsed,
}

#[derive(Clone)]
pub(super) struct MachineWalk<'a> {
    machine: &'a Machine,
    odds: &'a MachineOdds,
    state: usize,
    /// One for each edge of the state.
    timers: Vec<Timer>,
    /// Room for those of the next state.
    spare: Vec<Timer>,
    /// The timer that ends first. Of two that end together, it is the earlier in the list.
    next: usize,
    random: Random,
}

impl<'a> MachineWalk<'a> {
    /// Only a walk that is forced looks at its `odds`.
    pub fn new(machine: &'a Machine, odds: &'a MachineOdds) -> Self {
        Self { machine, odds, state: 0, timers: Vec::new(), spare: Vec::new(), next: 0, random: Random::new(0) }
    }

    fn edges(&self) -> &'a [Edge] {
        &self.machine.states[self.state].edges
    }

    fn start_timer(&mut self, state: usize, number: usize, now: Elapsed, tilt: &mut Tilt) -> Timer {
        let law = &self.machine.states[state].edges[number].law;
        let length = match tilt.is_on() && self.odds.is_rescue(state, number) {
            true => tilt.duration(law, &mut self.random),
            false => law.sample(&mut self.random),
        };
        Timer { started: now.time, ends: now.plus(length) }
    }

    fn find_next(&mut self) {
        let end = |timer: usize| self.timers[timer].ends.time;
        let earlier = |first: usize, other: usize| {
            if end(other) < end(first) && !coincide(end(other), end(first)) { other } else { first }
        };
        self.next = (1..self.timers.len()).fold(0, earlier);
    }
}

impl<'a> Walk<'a> for MachineWalk<'a> {
    fn restart(&mut self, start: &Branch, random: &mut Random, tilt: &mut Tilt) {
        self.random = random.offshoot();
        self.state = tilt.outcome(start, &mut self.random);
        self.timers.clear();
        for number in 0..self.edges().len() {
            let timer = self.start_timer(self.state, number, Elapsed::default(), tilt);
            self.timers.push(timer);
        }
        self.find_next();
    }

    fn copy(&self) -> Box<dyn Walk<'a> + 'a> {
        Box::new(self.clone())
    }

    fn state(&self) -> usize {
        self.state
    }

    fn next_time(&self) -> f64 {
        self.timers.get(self.next).map_or(f64::INFINITY, |timer| timer.ends.time)
    }

    fn step(&mut self, tilt: &mut Tilt) -> Option<&'a Edge> {
        let (machine, edges, now) = (self.machine, self.edges(), self.timers[self.next].ends);
        let edge = &edges[self.next];
        let to = tilt.outcome(&edge.to, &mut self.random);
        self.spare.clear();
        for (number, next) in machine.states[to].edges.iter().enumerate() {
            let runs_on = |running: &Edge| next.clock.is_some() && machine.carried(running, edge, to) == Some(number);
            let timer = match edges.iter().position(runs_on) {
                Some(kept) => self.timers[kept],
                None => self.start_timer(to, number, now, tilt),
            };
            self.spare.push(timer);
        }
        std::mem::swap(&mut self.timers, &mut self.spare);
        self.state = to;
        self.find_next();
        Some(edge)
    }

    fn cost(&self) -> usize {
        self.timers.len().max(1)
    }

    fn size(&self) -> usize {
        self.timers.len()
    }

    fn rate(&self, event: &Event, t: f64) -> f64 {
        let of = |(edge, timer): (&Edge, &Timer)| {
            times(event.mean_weight(self.machine, self.state, edge), edge.law.hazard((t - timer.started).max(0.0)))
        };
        self.edges().iter().zip(&self.timers).map(of).sum()
    }

    fn outlook(&self) -> Outlook {
        Outlook { is_calm: self.odds.is_calm[self.state], losses: 0 }
    }

    fn danger(&self) -> f64 {
        self.odds.dangers[self.state]
    }

    fn danger_after(&self, clock: usize) -> f64 {
        let edge = &self.edges()[clock];
        if edge.fails { 1.0 } else { greatest(edge.to.iter().map(|&(to, p)| p * self.odds.dangers[to])) }
    }

    fn next_move(&self) -> (usize, Move) {
        (self.next, self.odds.moves[self.state][self.next])
    }

    fn threats(&self, threats: &mut Vec<Threat<'a>>) {
        for (clock, (edge, timer)) in self.edges().iter().zip(&self.timers).enumerate() {
            if self.odds.moves[self.state][clock] == Move::Threat {
                threats.push(Threat { clock, law: &edge.law, since: timer.started, age: 0.0, pace: 1.0 });
            }
        }
    }

    fn force(&mut self, clock: usize, time: f64) {
        (self.timers[clock].ends, self.next) = (Elapsed::new(time), clock);
    }
}
