//! The moves of a block diagram.

use super::history::{Mover, Sight};
use super::parts::{Part, parts};
use super::sample::on_grain;
use crate::dice::Dice;
use crate::draw::blocks::{Component, Diagram, Schedule};

const NEVER: f64 = f64::INFINITY;

#[derive(Clone, Copy, PartialEq)]
enum Doing {
    Running,
    /// In standby, since this time.
    Spare(f64),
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
    doing: Doing,
    /// Its age now, the age at which it will fail, and how fast it is ageing.
    age: f64,
    life: f64,
    pace: f64,
    /// When its repair or planned work ends, and the time of its next date in a calendar.
    ends: f64,
    date: f64,
}

pub struct DiagramMover<'a> {
    diagram: &'a Diagram,
    parts: Vec<Part>,
    units: Vec<Unit>,
    now: f64,
    moves: usize,
    was_up: bool,
    next: ((f64, Event), usize),
}

impl Doing {
    fn works(self) -> bool {
        matches!(self, Self::Running | Self::Spare(_))
    }
}

impl Unit {
    /// Puts it back at some age. One that was running goes on doing so.
    fn put_back(&mut self, own: &Component, now: f64, age: f64, dice: &mut Dice) {
        (self.age, self.life) = (age, age + own.lifetime.rest_after(age, dice));
        if self.doing != Doing::Running {
            self.doing = Doing::Spare(now);
        }
    }

    fn time_of_age(&self, age: f64, now: f64) -> f64 {
        if self.doing.works() && self.pace > 0.0 { now + (age - self.age) / self.pace } else { NEVER }
    }

    fn next_event(&self, own: &Component, now: f64) -> (f64, Event) {
        let by_itself = if self.doing.works() {
            (self.time_of_age(self.life, now), Event::Failure)
        } else {
            (self.ends, Event::EndOfWork)
        };
        let date = if let Schedule::AtAge(limit) = own.schedule { self.time_of_age(limit, now) } else { self.date };
        let by_date = (date, if own.work().is_some() { Event::StartOfWork } else { Event::InstantService });
        if by_itself <= by_date { by_itself } else { by_date }
    }
}

impl<'a> DiagramMover<'a> {
    pub fn new(diagram: &'a Diagram) -> Self {
        Self {
            diagram,
            parts: parts(diagram),
            units: Vec::new(),
            now: 0.0,
            moves: 0,
            was_up: true,
            next: ((NEVER, Event::Failure), 0),
        }
    }

    fn count(&self, holds: impl Fn(&Part, Doing) -> bool) -> usize {
        self.parts.iter().zip(&self.units).filter(|(part, unit)| holds(part, unit.doing)).count()
    }

    /// Of the units for which `rank` gives a number, the first with the least.
    fn first(&self, rank: impl Fn(&Part, Doing) -> Option<f64>) -> Option<usize> {
        let ranks = self
            .parts
            .iter()
            .zip(&self.units)
            .enumerate()
            .filter_map(|(k, (part, unit))| Some((rank(part, unit.doing)?, k)));
        ranks.min_by(|a, b| a.0.total_cmp(&b.0)).map(|first| first.1)
    }

    /// Starts the spares and the repairs that can start.
    fn staff(&mut self, dice: &mut Dice) {
        let can_run = |mover: &Self, part: &Part| {
            !part.own.standby
                || mover.count(|other, doing| other.place.0 == part.place.0 && doing == Doing::Running)
                    < part.own.needed
        };
        while let Some(spare) =
            self.first(
                |part, doing| if let Doing::Spare(since) = doing { can_run(self, part).then_some(since) } else { None },
            )
        {
            self.units[spare].doing = Doing::Running;
        }
        let has_crew = |mover: &Self, part: &Part| {
            part.own.repair.is_some()
                && part.crews.is_none_or(|crews| {
                    mover.count(|other, doing| other.crews == part.crews && doing == Doing::Repair) < crews.1
                })
        };
        while let Some(first) = self.first(|part, doing| {
            if let Doing::Queued(place) = doing { has_crew(self, part).then_some(place as f64) } else { None }
        }) {
            let length = self.parts[first].own.repair.as_ref().unwrap().sample(dice);
            (self.units[first].doing, self.units[first].ends) = (Doing::Repair, self.now + length);
        }
    }

    /// A bit for each component that has enough units of which no part `is_out`.
    fn those_up(&self, is_out: fn(Doing) -> bool) -> u32 {
        let mut out = [0_u32; 8];
        for (part, _) in self.parts.iter().zip(&self.units).filter(|own| is_out(own.1.doing)) {
            out[part.place.0] |= 1 << part.place.1;
        }
        let spares = self.diagram.components.iter().map(|own| own.count - own.needed).chain([0]);
        spares
            .zip(out)
            .enumerate()
            .filter(|(_, (spares, out))| out.count_ones() as usize <= *spares)
            .map(|own| 1 << own.0)
            .sum()
    }

    /// Settles what follows from a move, and says what the system is like.
    fn settle(&mut self, dice: &mut Dice) -> Sight {
        self.staff(dice);
        let components = self.those_up(|doing| !doing.works());
        let (up, now) = (self.diagram.is_up(components), self.now);
        for (Part { own, .. }, unit) in self.parts.iter().zip(&mut self.units) {
            // What is due at the moment that the system stops still happens.
            let limit = if let Schedule::AtAge(limit) = own.schedule { limit } else { NEVER };
            let is_stopped = !up && !self.diagram.ages_while_down;
            unit.pace = match unit.doing {
                _ if is_stopped && unit.time_of_age(unit.life.min(limit), now) <= now => unit.pace,
                _ if is_stopped => 0.0,
                Doing::Running => 1.0,
                Doing::Spare(_) => own.rules.dormancy.unwrap_or(0.0),
                _ => 0.0,
            };
        }
        let events = self.parts.iter().zip(&self.units).map(|(part, unit)| unit.next_event(&part.own, now));
        self.next = events.zip(0..).reduce(|first, other| if other.0 < first.0 { other } else { first }).unwrap();
        self.was_up = up;
        let is_excused = !up && !self.diagram.is_up(self.those_up(|doing| doing == Doing::PlannedWork));
        Sight {
            up,
            components,
            is_excused,
            cost_rate: if up { 0.0 } else { self.diagram.downtime_cost },
            ..Sight::default()
        }
    }
}

impl Mover for DiagramMover<'_> {
    fn start(&mut self, dice: &mut Dice) -> Sight {
        (self.now, self.moves) = (0.0, 0);
        self.units.clear();
        for Part { own, .. } in &self.parts {
            let date = match own.schedule {
                Schedule::Every(first) | Schedule::Tests { first, .. } => first,
                Schedule::None | Schedule::AtAge(_) => NEVER,
            };
            let mut unit = Unit { doing: Doing::Queued(0), age: own.age, life: NEVER, pace: 0.0, ends: NEVER, date };
            if !own.rules.initially_down.is_some_and(|down| dice.chance(down)) {
                unit.put_back(own, 0.0, own.age, dice);
            }
            self.units.push(unit);
        }
        self.settle(dice)
    }

    fn next_time(&self) -> f64 {
        self.next.0.0
    }

    fn step(&mut self, dice: &mut Dice) -> Sight {
        let ((now, event), number) = self.next;
        self.units
            .iter_mut()
            .filter(|unit| unit.doing.works())
            .for_each(|unit| unit.age += unit.pace * (now - self.now));
        (self.now, self.moves) = (now, self.moves + 1);
        let (unit, own, queued) = (&mut self.units[number], &self.parts[number].own, Doing::Queued(self.moves));
        if let Schedule::Every(every) | Schedule::Tests { every, .. } = own.schedule
            && matches!(event, Event::InstantService | Event::StartOfWork)
        {
            unit.date += every;
        }
        let is_tested = matches!(own.schedule, Schedule::Tests { .. });
        match event {
            Event::Failure => (unit.doing, unit.ends) = (if is_tested { Doing::Hidden } else { queued }, NEVER),
            Event::InstantService if is_tested && unit.doing == Doing::Hidden => unit.doing = queued,
            Event::InstantService if is_tested => {}
            Event::EndOfWork if unit.doing == Doing::Repair => {
                unit.put_back(own, now, on_grain(unit.age * (1.0 - own.rules.restoration.unwrap_or(1.0))), dice);
            }
            Event::EndOfWork | Event::InstantService => unit.put_back(own, now, 0.0, dice),
            Event::StartOfWork => {
                (unit.doing, unit.ends) = (Doing::PlannedWork, now + own.work().unwrap().sample(dice))
            }
        }
        let cost = match event {
            Event::Failure => own.failure_cost,
            Event::EndOfWork => 0.0,
            Event::InstantService | Event::StartOfWork => own.maintenance_cost,
        };
        let (was_up, sight) = (self.was_up, self.settle(dice));
        Sight { is_failure: event == Event::Failure && was_up && !sight.up, cost, ..sight }
    }
}
