//! The moves of a block diagram.

use super::history::{Mover, Sight};
use crate::dice::Dice;
use crate::draw::blocks::{Block, Component, Diagram, Schedule};

const NEVER: f64 = f64::INFINITY;

#[derive(Clone, Copy, PartialEq)]
enum Doing {
    Running,
    /// In standby.
    Spare,
    /// Failed, and not yet found by a test.
    Hidden,
    /// Failed at this place in the order of all moves, and waiting for a crew.
    Queued(usize),
    Repair,
    PlannedWork,
}

/// What can happen to a unit, in the order that the manual gives for things that are due at the same moment.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Event {
    Failure,
    EndOfWork,
    InstantService,
    StartOfWork,
}

struct Unit {
    component: usize,
    doing: Doing,
    /// When that ends by itself.
    ends: f64,
    /// The time of its next replacement or test.
    date: f64,
}

pub struct DiagramMover<'a> {
    diagram: &'a Diagram,
    units: Vec<Unit>,
    moves: usize,
    was_up: bool,
}

impl Block {
    /// `components` has a bit for each that is up.
    pub fn is_up(&self, components: u32) -> bool {
        match self {
            Self::Component(number) => components >> number & 1 == 1,
            Self::AtLeast(needed, parts) => parts.iter().filter(|part| part.is_up(components)).count() >= *needed,
        }
    }
}

impl Unit {
    fn run(&mut self, own: &Component, now: f64, age: f64, dice: &mut Dice) {
        (self.doing, self.ends) = (Doing::Running, now + own.lifetime.rest_after(age, dice));
        if let Schedule::AtAge(limit) = own.schedule {
            self.date = now + limit - age;
        }
    }

    fn next_event(&self, own: &Component) -> (f64, Event) {
        let by_itself = (self.ends, if self.doing == Doing::Running { Event::Failure } else { Event::EndOfWork });
        let by_date = (self.date, if own.work().is_some() { Event::StartOfWork } else { Event::InstantService });
        if by_itself <= by_date { by_itself } else { by_date }
    }
}

impl<'a> DiagramMover<'a> {
    pub fn new(diagram: &'a Diagram) -> Self {
        Self { diagram, units: Vec::new(), moves: 0, was_up: true }
    }

    fn count(&self, component: usize, holds: impl Fn(Doing) -> bool) -> usize {
        self.units.iter().filter(|unit| unit.component == component && holds(unit.doing)).count()
    }

    /// Starts the spares and the repairs of one component that can start.
    fn staff(&mut self, component: usize, now: f64, dice: &mut Dice) {
        let own = &self.diagram.components[component];
        let wanted = if own.standby { own.needed } else { own.count };
        while self.count(component, |doing| doing == Doing::Running) < wanted {
            let is_spare = |unit: &&mut Unit| unit.component == component && unit.doing == Doing::Spare;
            let Some(spare) = self.units.iter_mut().find(is_spare) else { break };
            spare.run(own, now, if self.moves == 0 { own.age } else { 0.0 }, dice);
        }
        let Some(repair) = &own.repair else { return };
        while self.count(component, |doing| doing == Doing::Repair) < own.crews.unwrap_or(own.count) {
            let place = |unit: &Unit| if let Doing::Queued(place) = unit.doing { Some(place) } else { None };
            let queue = self.units.iter_mut().filter(|unit| unit.component == component && place(unit).is_some());
            let Some(first) = queue.min_by_key(|unit| place(unit)) else { break };
            (first.doing, first.ends) = (Doing::Repair, now + repair.sample(dice));
        }
    }

    fn sight(&mut self) -> Sight {
        let those_up = |works: fn(Doing) -> bool| -> u32 {
            let is_up = |(number, own): &(usize, &Component)| self.count(*number, works) >= own.needed;
            self.diagram.components.iter().enumerate().filter(is_up).map(|(number, _)| 1 << number).sum()
        };
        let components = those_up(|doing| matches!(doing, Doing::Running | Doing::Spare));
        let is_excused = !self.diagram.structure.is_up(those_up(|doing| doing != Doing::PlannedWork));
        let up = self.diagram.structure.is_up(components);
        self.was_up = up;
        Sight {
            up,
            components,
            is_excused,
            cost_rate: if up { 0.0 } else { self.diagram.downtime_cost },
            ..Sight::default()
        }
    }

    fn next_event(&self) -> ((f64, Event), usize) {
        let events = self.units.iter().map(|unit| unit.next_event(&self.diagram.components[unit.component]));
        events.zip(0..).reduce(|first, other| if other.0 < first.0 { other } else { first }).unwrap()
    }
}

impl Mover for DiagramMover<'_> {
    fn start(&mut self, dice: &mut Dice) -> Sight {
        self.units.clear();
        self.moves = 0;
        for (component, own) in self.diagram.components.iter().enumerate() {
            let date = match own.schedule {
                Schedule::Every(first) | Schedule::Tests { first, .. } => first,
                Schedule::None | Schedule::AtAge(_) => NEVER,
            };
            self.units.extend((0..own.count).map(|_| Unit { component, doing: Doing::Spare, ends: NEVER, date }));
            self.staff(component, 0.0, dice);
        }
        self.sight()
    }

    fn next_time(&self) -> f64 {
        self.next_event().0.0
    }

    fn step(&mut self, dice: &mut Dice) -> Sight {
        self.moves += 1;
        let ((now, event), number) = self.next_event();
        let (unit, queued) = (&mut self.units[number], Doing::Queued(self.moves));
        let (component, own) = (unit.component, &self.diagram.components[unit.component]);
        let is_by_date = matches!(event, Event::InstantService | Event::StartOfWork);
        match own.schedule {
            Schedule::AtAge(_) => unit.date = NEVER,
            Schedule::Every(every) | Schedule::Tests { every, .. } if is_by_date => unit.date += every,
            _ => {}
        }
        let is_tested = matches!(own.schedule, Schedule::Tests { .. });
        (unit.doing, unit.ends) = match event {
            Event::Failure => (if is_tested { Doing::Hidden } else { queued }, NEVER),
            Event::InstantService if is_tested && unit.doing == Doing::Hidden => (queued, NEVER),
            Event::InstantService if is_tested => (unit.doing, unit.ends),
            Event::EndOfWork | Event::InstantService => (Doing::Spare, NEVER),
            Event::StartOfWork => (Doing::PlannedWork, now + own.work().unwrap().sample(dice)),
        };
        self.staff(component, now, dice);
        let (was_up, sight) = (self.was_up, self.sight());
        let cost = match event {
            Event::Failure => own.failure_cost,
            Event::EndOfWork => 0.0,
            Event::InstantService | Event::StartOfWork => own.maintenance_cost,
        };
        Sight { is_failure: event == Event::Failure && was_up && !sight.up, cost, ..sight }
    }
}
