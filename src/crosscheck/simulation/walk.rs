//! One random history of a machine or of a block diagram.

use crate::distribution::{Law, Random};
use crate::model::blocks::Diagram;
use crate::model::engine::Event;
use crate::model::machine::{Edge, Machine, surely};
use crate::renewal::Branch;

/// A running duration.
#[derive(Clone, Copy)]
struct Timer {
    started: f64,
    ends: f64,
}

impl Timer {
    fn start(law: Option<&Law>, now: f64, random: &mut Random) -> Self {
        Self { started: now, ends: law.map_or(f64::INFINITY, |law| now + law.sample(random)) }
    }

    fn hazard(&self, law: &Law, t: f64) -> f64 {
        law.hazard((t - self.started).max(0.0))
    }
}

pub(super) struct Walk<'a> {
    machine: &'a Machine,
    pub state: usize,
    /// One for each edge of the state, or for each component of a diagram.
    timers: Vec<Timer>,
    spare: Vec<Timer>,
    components_up: Vec<bool>,
    /// The timer that ends first.
    next: usize,
}

/// The edge that stands for a component's change in a diagram, whose effect shows in the system's state alone.
pub(super) fn component_change() -> Edge {
    Edge::new(Law::never(), surely(0))
}

impl<'a> Walk<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        Self { machine, state: 0, timers: Vec::new(), spare: Vec::new(), components_up: Vec::new(), next: 0 }
    }

    pub fn restart(&mut self, start: &Branch, random: &mut Random) {
        self.state = draw(start, random);
        self.timers.clear();
        match self.machine.diagram.as_deref() {
            Some(diagram) => {
                self.components_up = vec![true; diagram.components.len()];
                self.timers.extend(diagram.components.iter().map(|c| Timer::start(Some(&c.lifetime), 0.0, random)));
            }
            None => self.timers.extend(
                self.machine.states[self.state].edges.iter().map(|edge| Timer::start(Some(&edge.law), 0.0, random)),
            ),
        }
        self.find_next();
    }

    fn find_next(&mut self) {
        self.next = (0..self.timers.len())
            .fold(0, |first, i| if self.timers[i].ends < self.timers[first].ends { i } else { first });
    }

    /// The time of the next move; infinite if there is none.
    pub fn next_time(&self) -> f64 {
        self.timers.get(self.next).map_or(f64::INFINITY, |timer| timer.ends)
    }

    /// Makes the next move, and returns its edge unless it is a component's change.
    pub fn step(&mut self, random: &mut Random) -> Option<&'a Edge> {
        let (machine, now) = (self.machine, self.next_time());
        let fired = if let Some(diagram) = machine.diagram.as_deref() {
            self.change_component(diagram, now, random);
            None
        } else {
            let edges = &machine.states[self.state].edges;
            let (edge, to) = (&edges[self.next], draw(&edges[self.next].to, random));
            self.spare.clear();
            for (k, next) in machine.states[to].edges.iter().enumerate() {
                let kept = edges
                    .iter()
                    .position(|running| next.clock.is_some() && machine.carried(running, edge, to) == Some(k));
                self.spare
                    .push(kept.map_or_else(|| Timer::start(Some(&next.law), now, random), |kept| self.timers[kept]));
            }
            std::mem::swap(&mut self.timers, &mut self.spare);
            self.state = to;
            Some(edge)
        };
        self.find_next();
        fired
    }

    fn change_component(&mut self, diagram: &Diagram, now: f64, random: &mut Random) {
        let (component, up) = (&diagram.components[self.next], &mut self.components_up[self.next]);
        *up = !*up;
        self.timers[self.next] =
            Timer::start(if *up { Some(&component.lifetime) } else { component.repair.as_ref() }, now, random);
        // A repair cannot bring the system down, nor a failure bring it up.
        if *up == (self.state == 1) {
            self.state = usize::from(!diagram.gate.is_up(&self.components_up));
        }
        if self.state == 1 && self.machine.is_stopped {
            self.state = 2;
            self.timers.clear();
        }
    }

    /// The rate of some events at time t, given the history so far.
    pub fn rate(&self, event: &Event, t: f64) -> f64 {
        let Some(diagram) = self.machine.diagram.as_deref() else {
            let edges = self.machine.states[self.state].edges.iter().zip(&self.timers);
            return edges
                .map(|(edge, timer)| {
                    crate::numeric::times(event.mean_weight(self.machine, self.state, edge), timer.hazard(&edge.law, t))
                })
                .sum();
        };
        let mut up = self.components_up.clone();
        let mut is_critical = |i: usize| {
            let was_up = std::mem::replace(&mut up[i], false);
            let critical = was_up && self.state == 0 && !diagram.gate.is_up(&up);
            up[i] = was_up;
            critical
        };
        (0..self.timers.len())
            .filter(|&i| is_critical(i))
            .map(|i| self.timers[i].hazard(&diagram.components[i].lifetime, t))
            .sum()
    }
}

fn draw(branch: &Branch, random: &mut Random) -> usize {
    if let [only] = branch[..] { only.0 } else { random.choose(1.0, branch.iter().copied()).unwrap_or(0) }
}
