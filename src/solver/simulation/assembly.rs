//! One random history of an assembly, seen through its outline.

use super::part::{PartWalk, walk_of};
use super::walk::{Walk, earliest};
use crate::distribution::{Law, Random};
use crate::machine::{Assembly, Branch, Edge, Event, Machine, surely};
use std::borrow::Cow;

pub(super) struct AssemblyWalk<'a> {
    assembly: &'a Assembly,
    outline: &'a Machine,
    parts: Vec<Box<dyn PartWalk + 'a>>,
    parts_up: Vec<bool>,
    /// What each move of the outline is made from.
    edge: Edge,
    state: usize,
    /// The part that moves first, unless the outline has come to rest.
    next: Option<usize>,
}

impl<'a> AssemblyWalk<'a> {
    pub fn new(assembly: &'a Assembly, outline: &'a Machine) -> Self {
        let parts = assembly.parts.iter().map(walk_of).collect();
        Self {
            assembly,
            outline,
            parts,
            parts_up: Vec::new(),
            edge: Edge::new(Law::never(), surely(0)),
            state: Assembly::UP,
            next: None,
        }
    }

    fn find_next(&mut self) {
        self.next = Some(earliest(self.parts.len(), |i| self.parts[i].due()));
    }
}

impl<'a> Walk<'a> for AssemblyWalk<'a> {
    fn restart(&mut self, _: &Branch, random: &mut Random) {
        for part in &mut self.parts {
            part.restart(random);
        }
        self.parts_up = vec![true; self.parts.len()];
        self.state = Assembly::UP;
        self.find_next();
    }

    fn state(&self) -> usize {
        self.state
    }

    fn next_time(&self) -> f64 {
        self.next.map_or(f64::INFINITY, |part| self.parts[part].due().0)
    }

    fn step(&mut self, random: &mut Random) -> Option<Cow<'a, Edge>> {
        let (moving, before) = (self.next?, self.state);
        let own = self.parts[moving].step(random);
        self.parts_up[moving] = self.parts[moving].spares() >= 0;
        // A repair cannot bring the system down, nor a failure bring it up.
        if self.parts_up[moving] != (self.state == Assembly::UP) {
            self.state = if self.assembly.gate.is_up(&self.parts_up) { Assembly::UP } else { Assembly::DOWN };
        }
        let fails = own.is_failure && self.state != before;
        let edge =
            (self.state != before || own.cost != 0.0).then(|| Edge { fails, cost: own.cost, ..self.edge.clone() });
        let stop = self.outline.stopped_by.as_ref().zip(edge.as_ref());
        if stop.is_some_and(|(until, edge)| self.outline.ends(until, edge, self.state)) {
            (self.state, self.next) = (self.outline.states.len() - 1, None);
        } else {
            self.find_next();
        }
        edge.map(Cow::Owned)
    }

    /// Each part's rate of failures, if the system is up and would go down with it.
    fn rate(&self, _: &Event, t: f64) -> f64 {
        let (mut up, mut rate) = (self.parts_up.clone(), 0.0);
        for (i, part) in
            self.parts.iter().enumerate().filter(|(_, part)| self.state == Assembly::UP && part.spares() == 0)
        {
            up[i] = false;
            if !self.assembly.gate.is_up(&up) {
                rate += part.failure_rate(t);
            }
            up[i] = true;
        }
        rate
    }
}
