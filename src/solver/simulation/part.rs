//! One random history of a part of an assembly: some like units, of which some are needed.

use super::walk::{MachineWalk, Walk, earliest};
use crate::distribution::Random;
use crate::machine::{Bank, Branch, Event, Part, Turn, surely};
use crate::numeric::same_time::Elapsed;

/// What a move of one unit means to the whole.
pub(super) struct Move {
    pub is_failure: bool,
    pub cost: f64,
}

pub(super) trait PartWalk {
    fn restart(&mut self, random: &mut Random);

    /// The units that are up, less those that are needed.
    fn spares(&self) -> isize;

    /// The time and turn of the next move.
    fn due(&self) -> (f64, Turn);

    fn step(&mut self, random: &mut Random) -> Move;

    /// The rate at which units fail at time t, given the history so far.
    fn failure_rate(&self, t: f64) -> f64;
}

pub(super) fn walk_of(part: &Part) -> Box<dyn PartWalk + '_> {
    if part.bank.staffing.is_independent() {
        let units = (0..part.bank.staffing.count).map(|_| MachineWalk::new(&part.unit)).collect();
        Box::new(Independent { part, units, start: surely(0), up: 0, next: 0 })
    } else {
        Box::new(Sharing { bank: &part.bank, durations: Vec::new(), failed: 0, next: 0 })
    }
}

/// Units that each follow their own machine.
struct Independent<'a> {
    part: &'a Part,
    units: Vec<MachineWalk<'a>>,
    start: Branch,
    up: usize,
    next: usize,
}

impl Independent<'_> {
    fn find_next(&mut self) {
        self.next = earliest(self.units.len(), |i| self.units[i].due());
    }
}

impl PartWalk for Independent<'_> {
    fn restart(&mut self, random: &mut Random) {
        self.units.iter_mut().for_each(|unit| unit.restart(&self.start, random));
        self.up = self.units.len();
        self.find_next();
    }

    fn spares(&self) -> isize {
        self.up as isize - self.part.bank.staffing.needed as isize
    }

    fn due(&self) -> (f64, Turn) {
        self.units[self.next].due()
    }

    fn step(&mut self, random: &mut Random) -> Move {
        let unit = &mut self.units[self.next];
        let (from, was_up, edge) = (unit.state(), unit.is_up(), unit.step(random));
        let is_failure = edge.as_ref().is_some_and(|edge| self.part.unit.is_failure(from, edge, unit.state()));
        self.up = self.up + usize::from(unit.is_up()) - usize::from(was_up);
        self.find_next();
        Move { is_failure, cost: edge.map_or(0.0, |edge| edge.cost) }
    }

    fn failure_rate(&self, t: f64) -> f64 {
        self.units.iter().filter(|unit| unit.is_up()).map(|unit| unit.rate(&Event::Failure, t)).sum()
    }
}

/// A lifetime or a repair that is under way.
struct Duration {
    is_life: bool,
    started: f64,
    ends: Elapsed,
}

impl Duration {
    fn due(&self) -> (f64, Turn) {
        (self.ends.time, if self.is_life { Turn::Failure } else { Turn::Return })
    }
}

/// Units that wait in standby, or for a crew.
struct Sharing<'a> {
    bank: &'a Bank,
    durations: Vec<Duration>,
    failed: usize,
    next: usize,
}

impl Sharing<'_> {
    /// Starts whatever can start `now`. Of a lifetime and a repair that end together, the lifetime is first.
    fn start_what_can(&mut self, now: Elapsed, random: &mut Random) {
        let Bank { staffing, lifetime, repair, .. } = self.bank;
        let lives = (true, Some(lifetime), staffing.running.min(staffing.count - self.failed));
        for (is_life, law, wanted) in [lives, (false, repair.as_ref(), staffing.crews.min(self.failed))] {
            let under_way = self.durations.iter().filter(|duration| duration.is_life == is_life).count();
            for law in law.iter().cycle().take(wanted - under_way) {
                let duration = Duration { is_life, started: now.time, ends: now.plus(law.sample(random)) };
                self.durations.insert(if is_life { under_way } else { self.durations.len() }, duration);
            }
        }
        self.next = earliest(self.durations.len(), |i| self.durations[i].due());
    }
}

impl PartWalk for Sharing<'_> {
    fn restart(&mut self, random: &mut Random) {
        self.durations.clear();
        self.failed = 0;
        self.start_what_can(Elapsed::default(), random);
    }

    fn spares(&self) -> isize {
        (self.bank.staffing.count - self.failed) as isize - self.bank.staffing.needed as isize
    }

    fn due(&self) -> (f64, Turn) {
        self.durations.get(self.next).map_or((f64::INFINITY, Turn::Failure), Duration::due)
    }

    fn step(&mut self, random: &mut Random) -> Move {
        let Duration { is_life, ends, .. } = self.durations.remove(self.next);
        self.failed = if is_life { self.failed + 1 } else { self.failed - 1 };
        self.start_what_can(ends, random);
        Move { is_failure: is_life, cost: if is_life { self.bank.failure_cost } else { 0.0 } }
    }

    fn failure_rate(&self, t: f64) -> f64 {
        let lives = self.durations.iter().filter(|duration| duration.is_life);
        lives.map(|life| self.bank.lifetime.hazard((t - life.started).max(0.0))).sum()
    }
}
