//! One random history of a plant, seen through its outline.

use super::item::{Act, Item, Mode};
use super::{Plant, PlantOdds};
use crate::distribution::Random;
use crate::machine::View;
use crate::machine::assembly::unit::{Schedule, Unit};
use crate::machine::{Branch, Edge, Event, Machine};
use crate::numeric::same_time::{Elapsed, is_by};
use crate::solver::simulation::tilt::Tilt;
use crate::solver::simulation::walk::{Move, Outlook, Threat, Walk};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

/// Looking through this many units for the next move takes as long as the move.
const ITEMS_PER_EVENT: usize = 16;
/// The sets of units that are out whose dangers are kept.
const KEPT_DANGERS: usize = 256;

/// How many units of a component are in each mode.
#[derive(Clone, Copy, Default)]
struct Counts([u32; Mode::COUNT]);

impl Counts {
    fn of(&self, mode: Mode) -> usize {
        self.0[mode as usize] as usize
    }

    /// Those that neither run nor wait.
    fn out(&self) -> usize {
        self.of(Mode::Hidden)
            + self.of(Mode::Queued)
            + self.of(Mode::InRepair)
            + self.of(Mode::InWork)
            + self.of(Mode::Lost)
    }
}

#[derive(Clone, Default)]
struct Crew {
    busy: usize,
    queue: VecDeque<usize>,
}

/// The dangers of some sets of units that are out, each under the hash of its counts.
type KeptDangers = Vec<Option<(u64, Vec<f64>)>>;

#[derive(Clone)]
pub(in crate::solver::simulation) struct PlantWalk<'a> {
    plant: &'a Plant,
    outline: &'a Machine,
    odds: &'a PlantOdds,
    items: Vec<Item>,
    counts: Vec<Counts>,
    crews: Vec<Crew>,
    is_up: bool,
    state: usize,
    /// The item that moves next, and when.
    next: (usize, f64),
    dangers: Rc<RefCell<KeptDangers>>,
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

    fn unit(&self, item: usize) -> &'a Unit {
        &self.plant.diagram.units[self.items[item].component]
    }

    /// Whether the structure is up with so many units of each component out.
    fn is_up_with(&self, out: impl Fn(usize, &Counts) -> usize) -> bool {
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
    fn put_in_service(&mut self, item: usize, now: Elapsed) {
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
    fn change_paces(&mut self, now: Elapsed) {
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
    fn call_for_repair(&mut self, item: usize, now: Elapsed, tilt: &mut Tilt) {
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
    fn act(&mut self, item: usize, tilt: &mut Tilt) {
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
    fn find_next(&mut self) {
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
    fn outline_state(&self) -> usize {
        let is_up = |component: usize| self.counts[component].out() <= self.plant.components[component].spares;
        let is_seen_as_up = match &self.plant.diagram.rules.view {
            View::Whole => self.is_up,
            View::Unplanned => self.is_up || !self.is_up_with(|_, counts| counts.of(Mode::InWork)),
            View::Between(down, up) => down.is_up(&is_up) || !up.is_up(&is_up),
        };
        if is_seen_as_up { Plant::UP } else { Plant::DOWN }
    }

    /// One of the [dangers](PlantOdds::dangers) with the units that are now out.
    fn danger_number(&self, number: usize) -> f64 {
        // A multiplicative hash, by 2^64 over the golden ratio (Knuth, 1973).
        let mix = |hash: u64, counts: &Counts| {
            (hash.rotate_left(29) ^ counts.out() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let (hash, mut kept) = (self.counts.iter().fold(1, mix), self.dangers.borrow_mut());
        kept.resize(KEPT_DANGERS, None);
        let place = &mut kept[(hash >> 32) as usize % KEPT_DANGERS];
        place.take_if(|own| own.0 != hash);
        place.get_or_insert_with(|| (hash, self.odds.dangers(self.plant, |own| self.counts[own].out()))).1[number]
    }

    fn stop(&mut self) {
        (self.state, self.next.1) = (self.outline.states.len() - 1, f64::INFINITY);
    }

    fn has_stopped(&self) -> bool {
        self.state > Plant::DOWN
    }
}

impl<'a> Walk<'a> for PlantWalk<'a> {
    fn restart(&mut self, _: &Branch, random: &mut Random, tilt: &mut Tilt) {
        self.is_up = true;
        for (counts, layout) in self.counts.iter_mut().zip(&self.plant.components) {
            *counts = Counts::default();
            counts.0[Mode::Waiting as usize] = layout.items.len() as u32;
        }
        self.crews.fill(Crew::default());
        for item in 0..self.items.len() {
            let (unit, own) = (self.unit(item), &mut self.items[item]);
            (own.random, own.mode, own.date, own.age) = (random.offshoot(), Mode::Waiting, 0.0, unit.age);
            let layout = &self.plant.components[own.component];
            own.life_left = if unit.age == 0.0 {
                layout.lifetime.sample(&mut own.random)
            } else {
                unit.first_lifetime.sample(&mut own.random)
            };
            own.service_left = layout.first_service;
            let down = unit.initially_down;
            match down == 1.0 || down > 0.0 && tilt.outcome(&[(0, 1.0 - down), (1, down)], &mut own.random) == 1 {
                true => self.call_for_repair(item, Elapsed::default(), tilt),
                false => self.put_in_service(item, Elapsed::default()),
            }
        }
        self.is_up = self.is_up_with(|_, counts| counts.out());
        if !self.is_up && self.plant.diagram.rules.stops {
            self.change_paces(Elapsed::default());
        }
        self.state = self.outline_state();
        self.find_next();
        // A system that starts down has failed.
        if !self.is_up && self.outline.stopped_by.is_some() {
            self.stop();
        }
    }

    fn copy(&self) -> Box<dyn Walk<'a> + 'a> {
        Box::new(self.clone())
    }

    fn state(&self) -> usize {
        self.state
    }

    fn next_time(&self) -> f64 {
        self.next.1
    }

    #[inline(always)]
    fn step(&mut self, tilt: &mut Tilt) -> Option<&'a Edge> {
        let (item, before, was_up) = (self.next.0, self.state, self.is_up);
        let Item { component, act, due: now, .. } = self.items[item];
        let layout = &self.plant.components[component];
        self.act(item, tilt);
        // A component's coming up cannot bring the system down, nor its going down bring it up.
        if (self.counts[component].out() <= layout.spares) != was_up {
            self.is_up = self.is_up_with(|_, counts| counts.out());
            if self.is_up != was_up && self.plant.diagram.rules.stops {
                self.change_paces(now);
            }
        }
        self.state = self.outline_state();
        let edge = layout.edge(act, was_up && !self.is_up);
        if self.state == before && edge.cost == 0.0 {
            self.find_next();
            return None;
        }
        match &self.outline.stopped_by {
            Some(until) if self.outline.ends(until, edge, self.state) => {
                self.stop();
            }
            _ => self.find_next(),
        }
        Some(edge)
    }

    fn cost(&self) -> usize {
        1 + self.items.len() / ITEMS_PER_EVENT
    }

    fn size(&self) -> usize {
        self.items.len()
    }

    /// The hazard rate of each unit with which the system would go down.
    fn rate(&self, _: &Event, t: f64) -> f64 {
        let is_critical = |&component: &usize| {
            self.counts[component].out() == self.plant.components[component].spares
                && !self.is_up_with(|own, counts| counts.out() + usize::from(own == component))
        };
        let of_component = |component: usize| {
            let layout = &self.plant.components[component];
            let ageing = self.items[layout.items.clone()].iter().filter(|item| item.mode.works() && item.pace > 0.0);
            ageing.map(|item| item.pace * layout.lifetime.law.hazard(item.age_at(t))).sum::<f64>()
        };
        if self.is_up { (0..self.counts.len()).filter(is_critical).map(of_component).sum() } else { 0.0 }
    }

    fn outlook(&self) -> Outlook {
        let mut outlook = Outlook { is_calm: !self.has_stopped(), losses: 0 };
        for (component, counts) in self.counts.iter().enumerate().filter(|own| own.1.out() > 0) {
            let failed = if self.odds.is_rare[component] { counts.out() - counts.of(Mode::InWork) } else { 0 };
            let lost = if self.plant.diagram.units[component].is_restored() { 0 } else { failed };
            outlook.is_calm &= counts.of(Mode::InWork) == 0 && failed == lost;
            outlook.losses += lost;
        }
        outlook
    }

    fn danger(&self) -> f64 {
        self.danger_number(self.counts.len())
    }

    fn danger_after(&self, clock: usize) -> f64 {
        self.danger_number(self.items[clock].component)
    }

    fn next_move(&self) -> (usize, Move) {
        let item = &self.items[self.next.0];
        let kind = match item.act {
            Act::Fail if self.odds.is_rare[item.component] => Move::Threat,
            Act::Replace if self.unit(self.next.0).work().is_some() => Move::Disturbance,
            _ => Move::Harmless,
        };
        (self.next.0, kind)
    }

    fn approach(&self) -> f64 {
        self.odds.approach
    }

    fn threats(&self, threats: &mut Vec<Threat<'a>>) {
        for (clock, item) in self.items.iter().enumerate().filter(|_| !self.has_stopped()) {
            if item.mode.works() && item.pace > 0.0 && self.odds.is_rare[item.component] {
                let law = &self.plant.components[item.component].lifetime.law;
                threats.push(Threat { clock, law, since: item.since.time, age: item.age, pace: item.pace });
            }
        }
    }

    fn force(&mut self, clock: usize, time: f64) {
        (self.items[clock].act, self.items[clock].due) = (Act::Fail, Elapsed::new(time));
        self.next = (clock, time);
    }
}
