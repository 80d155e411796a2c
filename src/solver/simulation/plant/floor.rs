//! The units of a plant together, and the rules by which they move.

use super::item::{Act, Item, Mode};
use super::{Plant, PlantOdds};
use crate::machine::Machine;
use crate::machine::View;
use crate::machine::assembly::unit::{Schedule, Unit};
use crate::numeric::same_time::{Elapsed, is_by};
use crate::solver::simulation::tilt::Tilt;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

/// How many units of a component are in each mode.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts(pub [u32; Mode::COUNT]);

impl Counts {
    pub(super) fn of(&self, mode: Mode) -> usize {
        self.0[mode as usize] as usize
    }

    /// Those that neither run nor wait.
    pub(super) fn out(&self) -> usize {
        self.of(Mode::Hidden)
            + self.of(Mode::Queued)
            + self.of(Mode::InRepair)
            + self.of(Mode::InWork)
            + self.of(Mode::Lost)
    }
}

#[derive(Clone, Default)]
pub(super) struct Crew {
    busy: usize,
    queue: VecDeque<usize>,
}

/// The dangers of some sets of units that are out, each under the hash of its counts.
pub(super) type KeptDangers = Vec<Option<(u64, Vec<f64>)>>;

#[derive(Clone)]
pub(in crate::solver::simulation) struct PlantWalk<'a> {
    pub(super) plant: &'a Plant,
    pub(super) outline: &'a Machine,
    pub(super) odds: &'a PlantOdds,
    pub(super) items: Vec<Item>,
    pub(super) counts: Vec<Counts>,
    pub(super) crews: Vec<Crew>,
    pub(super) is_up: bool,
    pub(super) state: usize,
    /// The item that moves next, and when.
    pub(super) next: (usize, f64),
    pub(super) dangers: Rc<RefCell<KeptDangers>>,
}

impl<'a> PlantWalk<'a> {
    /// Only a walk that is forced looks at its `odds`.
    pub fn new(plant: &'a Plant, outline: &'a Machine, odds: &'a PlantOdds) -> Self {
        let components = plant.components.iter().enumerate();
        Self {
            items: components.flat_map(|(number, own)| own.items.clone().map(move |_| Item::new(number))).collect(),
            counts: vec![Counts::default(); plant.components.len()],
            crews: vec![Crew::default(); plant.crews.len()],
            is_up: true,
            state: Plant::UP,
            next: (0, f64::INFINITY),
            dangers: Rc::default(),
            plant,
            outline,
            odds,
        }
    }

    pub(super) fn unit(&self, item: usize) -> &'a Unit {
        &self.plant.diagram.units[self.items[item].component]
    }

    /// Whether the structure is up with so many units of each component out.
    pub(super) fn is_up_with(&self, out: impl Fn(usize, &Counts) -> usize) -> bool {
        self.plant.diagram.decision.is_up(|own| out(own, &self.counts[own]) <= self.plant.components[own].spares)
    }

    /// Puts an item in a mode, and plans its next move.
    #[inline(always)]
    fn enter(&mut self, item: usize, mode: Mode) {
        let (unit, own) = (self.unit(item), &mut self.items[item]);
        let (counts, before) = (&mut self.counts[own.component], std::mem::replace(&mut own.mode, mode));
        counts.0[before as usize] -= 1;
        counts.0[mode as usize] += 1;
        own.plan(unit);
    }

    /// Sets an item that works to run, or to wait if enough others do.
    #[inline(always)]
    pub(super) fn put_in_service(&mut self, item: usize, now: Elapsed) {
        let own = &self.items[item];
        let runs = own.mode == Mode::Running
            || self.counts[own.component].of(Mode::Running) < self.unit(item).staffing.running;
        let mode = if runs { Mode::Running } else { Mode::Waiting };
        let (pace, own) = (self.pace(item, mode), &mut self.items[item]);
        (own.pace, own.since, own.waits_from) = (pace, now, now.time);
        self.enter(item, mode);
    }

    /// The pace at which an item that works ages in a mode.
    #[inline(always)]
    fn pace(&self, item: usize, mode: Mode) -> f64 {
        match mode {
            _ if self.plant.diagram.rules.stops && !self.is_up => 0.0,
            Mode::Running => 1.0,
            _ => self.unit(item).dormancy,
        }
    }

    /// Stops or starts the ageing of all that work, since the system has gone down or come up. What is due now still happens.
    pub(super) fn change_paces(&mut self, now: Elapsed) {
        for item in 0..self.items.len() {
            let (unit, pace) = (self.unit(item), self.pace(item, self.items[item].mode));
            let own = &mut self.items[item];
            if own.mode.works() && (self.is_up || !own.is_due_by_age(unit, now.time)) {
                own.set_pace(pace, now);
                own.plan(unit);
            }
        }
    }

    /// Brings an item back from a repair that leaves a part of its age.
    fn restore_in_part(&mut self, item: usize, now: Elapsed) {
        let (unit, own) = (self.unit(item), &mut self.items[item]);
        let law = &self.plant.components[own.component].lifetime.law;
        own.age *= 1.0 - unit.restoration;
        own.life_left = (law.age_at_hazard(-law.ln_survival(own.age) - own.random.uniform().ln()) - own.age).max(0.0);
        if let Schedule::AtAge { age, .. } = unit.schedule {
            own.service_left = (age - own.age).max(0.0);
        }
        self.put_in_service(item, now);
    }

    /// Makes an item as new.
    #[inline(always)]
    fn renew(&mut self, item: usize, now: Elapsed) {
        let (unit, own) = (self.unit(item), &mut self.items[item]);
        (own.age, own.life_left) = (0.0, self.plant.components[own.component].lifetime.sample(&mut own.random));
        if let Schedule::AtAge { age, .. } = unit.schedule {
            own.service_left = age;
        }
        self.put_in_service(item, now);
    }

    fn longest_waiting(&self, component: usize) -> Option<usize> {
        let waiting =
            self.plant.components[component].items.clone().filter(|&item| self.items[item].mode == Mode::Waiting);
        waiting.min_by(|&a, &b| self.items[a].waits_from.total_cmp(&self.items[b].waits_from))
    }

    /// Starts a unit in standby, if there is one, in place of an item that has stopped running.
    #[inline(always)]
    fn switch_in_spare(&mut self, item: usize, now: Elapsed) {
        let (component, staffing) = (self.items[item].component, self.unit(item).staffing);
        let counts = &self.counts[component];
        if counts.of(Mode::Waiting) > 0
            && counts.of(Mode::Running) < staffing.running
            && let Some(spare) = self.longest_waiting(component)
        {
            self.items[spare].set_pace(0.0, now);
            self.put_in_service(spare, now);
        }
    }

    /// Starts the repair of an item that is known to have failed, or else puts it in the queue.
    #[inline(always)]
    pub(super) fn call_for_repair(&mut self, item: usize, now: Elapsed, tilt: &mut Tilt) {
        let layout = &self.plant.components[self.items[item].component];
        let Some(repair) = &layout.repair else { return self.enter(item, Mode::Lost) };
        if let Some(crew) = layout.crew {
            if self.crews[crew].busy == self.plant.crews[crew] {
                self.crews[crew].queue.push_back(item);
                return self.enter(item, Mode::Queued);
            }
            self.crews[crew].busy += 1;
        }
        let own = &mut self.items[item];
        let length =
            if tilt.is_on() { tilt.duration(&repair.law, &mut own.random) } else { repair.sample(&mut own.random) };
        own.returns = now.plus(length);
        self.enter(item, Mode::InRepair);
    }

    /// Frees any crew that an item has or waits for, since its repair is over or abandoned.
    #[inline(always)]
    fn release_crew(&mut self, item: usize, now: Elapsed, tilt: &mut Tilt) {
        let Some(crew) = self.plant.components[self.items[item].component].crew else { return };
        match self.items[item].mode {
            Mode::Queued => self.crews[crew].queue.retain(|&waiting| waiting != item),
            Mode::InRepair => {
                self.crews[crew].busy -= 1;
                if let Some(first) = self.crews[crew].queue.pop_front() {
                    self.call_for_repair(first, now, tilt);
                }
            }
            _ => {}
        }
    }

    #[inline(always)]
    pub(super) fn act(&mut self, item: usize, tilt: &mut Tilt) {
        let (unit, own) = (self.unit(item), &mut self.items[item]);
        let (now, mode) = (own.due, own.mode);
        match own.act {
            Act::Fail => {
                own.age = own.age_at(now.time);
                match unit.schedule {
                    Schedule::Tests(tests) if unit.repair.is_some() => {
                        own.skip_tests(tests, now.time);
                        self.enter(item, Mode::Hidden);
                    }
                    _ => self.call_for_repair(item, now, tilt),
                }
                self.switch_in_spare(item, now);
            }
            Act::Return => {
                self.release_crew(item, now, tilt);
                if unit.restoration < 1.0 && mode == Mode::InRepair {
                    self.restore_in_part(item, now)
                } else {
                    self.renew(item, now)
                }
            }
            Act::Test => {
                own.date += 1.0;
                if mode == Mode::Hidden { self.call_for_repair(item, now, tilt) } else { self.enter(item, mode) }
            }
            Act::Replace => {
                own.date += 1.0;
                self.release_crew(item, now, tilt);
                let Some(work) = unit.work() else { return self.renew(item, now) };
                let own = &mut self.items[item];
                own.returns = now.plus(tilt.duration(work, &mut own.random));
                self.enter(item, Mode::InWork);
                self.switch_in_spare(item, now);
            }
        }
    }

    /// Of the moves that are due at the earliest moment, the first by its turn, and then by its item's number.
    #[inline(always)]
    pub(super) fn find_next(&mut self) {
        let (mut first, mut earliest, mut second) = (0, f64::INFINITY, f64::INFINITY);
        for (number, item) in self.items.iter().enumerate() {
            let (time, is_earlier) = (item.due.time, item.due.time < earliest);
            let later = if is_earlier { earliest } else { time };
            second = if later < second { later } else { second };
            (first, earliest) = if is_earlier { (number, time) } else { (first, earliest) };
        }
        if is_by(second, earliest) && earliest.is_finite() {
            let tied = (0..self.items.len()).filter(|&item| is_by(self.items[item].due.time, earliest));
            first = tied.min_by_key(|&item| self.items[item].turn(self.unit(item))).unwrap_or(first);
        }
        self.next = (first, self.items[first].due.time);
    }

    /// The state of the outline that the counts stand for.
    #[inline(always)]
    pub(super) fn outline_state(&self) -> usize {
        let is_up = |component: usize| self.counts[component].out() <= self.plant.components[component].spares;
        let is_seen_as_up = match &self.plant.diagram.rules.view {
            View::Whole => self.is_up,
            View::Unplanned => self.is_up || !self.is_up_with(|_, counts| counts.of(Mode::InWork)),
            View::Between(down, up) => down.is_up(&is_up) || !up.is_up(&is_up),
        };
        if is_seen_as_up { Plant::UP } else { Plant::DOWN }
    }

    pub(super) fn stop(&mut self) {
        (self.state, self.next.1) = (self.outline.states.len() - 1, f64::INFINITY);
    }

    pub(super) fn has_stopped(&self) -> bool {
        self.state > Plant::DOWN
    }
}
