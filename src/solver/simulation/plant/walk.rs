//! One random history of a plant, seen through its outline.

use super::floor::{Counts, Crew, PlantWalk};
use super::item::{Act, Item, Mode};
use crate::distribution::Random;
use crate::machine::{Branch, Edge, Event};
use crate::numeric::same_time::Elapsed;
use crate::solver::simulation::tilt::Tilt;
use crate::solver::simulation::walk::{Move, Outlook, Threat, Walk};

/// Looking through this many units for the next move takes as long as the move.
const ITEMS_PER_EVENT: usize = 16;
/// Drawing the rest of a life from some age takes as long as this many moves, for each of the two in a cycle.
const AGED_LIFE_COST: usize = 3;
/// The sets of units that are out whose dangers are kept.
const KEPT_DANGERS: usize = 256;

impl PlantWalk<'_> {
    /// One of the [dangers](PlantOdds::dangers) with the units that are now out.
    fn danger_number(&self, number: usize) -> f64 {
        // A multiplicative hash, by 2^64 over the golden ratio (Knuth, 1973).
        let mix = |hash: u64, counts: &Counts| {
            (hash.rotate_left(29) ^ counts.out() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let (hash, mut kept) = (self.counts.iter().fold(1, mix), self.dangers.borrow_mut());
        kept.resize(KEPT_DANGERS, None);
        let place = &mut kept[(hash >> (u64::BITS - KEPT_DANGERS.ilog2())) as usize];
        place.take_if(|own| own.0 != hash);
        place.get_or_insert_with(|| (hash, self.odds.dangers(self.plant, |own| self.counts[own].out()))).1[number]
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
        1 + self.items.len() / ITEMS_PER_EVENT + if self.plant.keeps_ages { AGED_LIFE_COST } else { 0 }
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
