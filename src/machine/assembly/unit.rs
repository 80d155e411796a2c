//! A checked component, and its states and transitions.

use super::bank::Bank;
use crate::distribution::Law;
use crate::error::Result;
use crate::machine::{Calendar, Edge, Machine, Staffing, State, Turn, surely};
use crate::numeric::same_time::difference;

#[derive(Clone)]
pub(crate) struct Unit {
    pub name: String,
    pub staffing: Staffing,
    pub lifetime: Law,
    /// What is left of that at its age at time 0.
    pub first_lifetime: Law,
    pub age: f64,
    pub repair: Option<Law>,
    pub schedule: Schedule,
    pub failure_cost: f64,
    pub maintenance_cost: f64,
}

/// A replacement with no `work` takes no time.
#[derive(Clone)]
pub(crate) enum Schedule {
    None,
    AtAge { age: f64, work: Option<Law> },
    Every { period: f64, work: Option<Law> },
    Tests(Calendar),
}

/// The clocks of a component, in the order of their numbers.
#[derive(Clone, Copy)]
enum Clock {
    Lifetime,
    Repair,
    FirstLifetime,
    Work,
    Schedule,
    FirstSchedule,
}

const CLOCK_NAMES: [&str; 6] = ["lifetime", "repair", "lifetime", "maintenance", "schedule", "schedule"];

fn edge(law: &Law, clock: Clock, to: usize, cost: f64) -> Edge {
    let turn = match clock {
        Clock::Lifetime | Clock::FirstLifetime => Turn::Failure,
        Clock::Repair | Clock::Work => Turn::Return,
        Clock::Schedule | Clock::FirstSchedule => Turn::InstantService,
    };
    Edge { clock: Some(clock as usize), cost, turn, ..Edge::new(law.clone(), surely(to)) }
}

fn same_laws(a: Option<&Law>, b: Option<&Law>) -> bool {
    a.zip(b).map_or(a.is_none() && b.is_none(), |(a, b)| a.same_as(b))
}

impl Unit {
    /// Whether it starts new and has no schedule.
    pub fn is_plain(&self) -> bool {
        self.age == 0.0 && matches!(self.schedule, Schedule::None)
    }

    pub fn bank(&self) -> Bank {
        let Self { name, staffing, lifetime, repair, failure_cost, .. } = self.clone();
        Bank { name, staffing, lifetime, repair, failure_cost }
    }

    /// How its curves are made from those that are solved: from one unit's if they are independent, or else as they are.
    pub fn vote(&self) -> Staffing {
        if self.staffing.is_independent() { self.staffing } else { Staffing::independent(1, 1) }
    }

    /// The law of a replacement that takes time.
    pub fn work(&self) -> Option<&Law> {
        match &self.schedule {
            Schedule::AtAge { work, .. } | Schedule::Every { work, .. } => work.as_ref(),
            _ => None,
        }
    }

    /// The dates that its curves follow. Tests that lead to no repair change nothing.
    pub fn calendar(&self) -> Option<Calendar> {
        match self.schedule {
            Schedule::Every { period, .. } => Some(Calendar::every(period)),
            Schedule::Tests(calendar) if self.repair.is_some() => Some(calendar),
            _ => None,
        }
    }

    /// Whether its repairs wait for tests.
    pub fn is_tested(&self) -> bool {
        matches!(self.schedule, Schedule::Tests(_)) && self.repair.is_some()
    }

    /// Whether it is replaced before it fails.
    pub fn is_replaced(&self) -> bool {
        matches!(self.schedule, Schedule::AtAge { .. } | Schedule::Every { .. })
    }

    /// Whether it comes back up after a failure.
    pub fn is_restored(&self) -> bool {
        self.repair.is_some() || matches!(self.schedule, Schedule::Every { .. })
    }

    /// Whether a life of one of its units may begin after time 0.
    pub fn starts_later_lives(&self) -> bool {
        self.is_restored() || self.is_replaced() || self.staffing.running < self.staffing.count
    }

    /// Whether it differs from another only in its name.
    pub fn is_like(&self, other: &Self) -> bool {
        let numbers = |unit: &Self| {
            let schedule = match unit.schedule {
                Schedule::None => [0.0; 3],
                Schedule::AtAge { age, .. } => [1.0, age, 0.0],
                Schedule::Every { period, .. } => [2.0, period, 0.0],
                Schedule::Tests(calendar) => [3.0, calendar.period, calendar.first],
            };
            (schedule, unit.staffing, unit.age, unit.failure_cost, unit.maintenance_cost)
        };
        numbers(self) == numbers(other)
            && self.lifetime.same_as(&other.lifetime)
            && same_laws(self.repair.as_ref(), other.repair.as_ref())
            && same_laws(self.work(), other.work())
    }

    /// Schedules stay as they are, and so does a repair that takes no time.
    pub fn exponential_twin(&self) -> Result<Self> {
        let mut twin = self.clone();
        let work = match &mut twin.schedule {
            Schedule::AtAge { work, .. } | Schedule::Every { work, .. } => work.as_mut(),
            _ => None,
        };
        for law in twin.repair.iter_mut().filter(|law| !law.is_instant()).chain(work).chain([&mut twin.lifetime]) {
            *law = law.exponential_twin()?;
        }
        twin.first_lifetime = twin.lifetime.clone();
        Ok(twin)
    }

    /// A time over which it goes through its states, and its calendar through its dates.
    pub fn cycle(&self) -> f64 {
        let life = self.lifetime.typical();
        let down = self.repair.iter().chain(self.work()).map(Law::typical).sum::<f64>();
        match self.schedule {
            Schedule::None => life + down,
            Schedule::AtAge { age, .. } => life.min(age) + down,
            Schedule::Every { period, .. } => period,
            Schedule::Tests(calendar) => life + down + calendar.period.max(calendar.first),
        }
    }

    /// One unit alone, starting in state 0.
    pub fn machine(&self) -> Result<Machine> {
        let (mut states, renewed) = match self.schedule {
            Schedule::Tests(calendar) => return Ok(self.assemble(self.tested_states(calendar)?)),
            _ => self.states()?,
        };
        if let Schedule::Every { period, .. } = self.schedule {
            let replacement = self.replacement(period, Clock::Schedule, renewed)?;
            states.iter_mut().for_each(|state| state.edges.push(replacement.clone()));
        }
        Ok(self.assemble(states))
    }

    /// The component with no calendar, and the state that a replacement leads to.
    pub fn machine_between_dates(&self) -> Result<(Machine, usize)> {
        self.states().map(|(states, renewed)| (self.assemble(states), renewed))
    }

    fn assemble(&self, mut states: Vec<State>) -> Machine {
        states.iter_mut().for_each(|state| state.edges.retain(|edge| !edge.law.is_never()));
        let clock_names = CLOCK_NAMES.iter().map(|clock| format!("the {clock} of `{}`", self.name)).collect();
        Machine { states, clock_names, ..Machine::default() }
    }

    fn replacement(&self, after: f64, clock: Clock, to: usize) -> Result<Edge> {
        let restarts = vec![Clock::Lifetime as usize, Clock::Work as usize];
        let turn = if self.work().is_some() { Turn::StartOfWork } else { Turn::InstantService };
        Ok(Edge { restarts, turn, ..edge(&Law::deterministic(after)?, clock, to, self.maintenance_cost) })
    }

    /// Up at first, and down; then, where they are needed, up as new and under replacement.
    fn states(&self) -> Result<(Vec<State>, usize)> {
        const DOWN: usize = 1;
        let new = if self.age > 0.0 { 2 } else { 0 };
        let renewed = if self.work().is_some() { new.max(DOWN) + 1 } else { new };
        let running = |lifetime: &Law, age: f64, clocks: [Clock; 2]| -> Result<State> {
            let mut edges = vec![edge(lifetime, clocks[0], DOWN, self.failure_cost)];
            if let Schedule::AtAge { age: limit, .. } = self.schedule {
                edges.push(self.replacement(difference(limit, age), clocks[1], renewed)?);
            }
            Ok(State::new(true, edges))
        };
        let as_new = running(&self.lifetime, 0.0, [Clock::Lifetime, Clock::Schedule])?;
        let down = State::new(false, self.repair.iter().map(|law| edge(law, Clock::Repair, new, 0.0)).collect());
        let mut states = if self.age > 0.0 {
            vec![running(&self.first_lifetime, self.age, [Clock::FirstLifetime, Clock::FirstSchedule])?, down, as_new]
        } else {
            vec![as_new, down]
        };
        states.extend(
            self.work().map(|law| State { planned: true, ..State::new(false, vec![edge(law, Clock::Work, new, 0.0)]) }),
        );
        Ok((states, renewed))
    }

    fn tested_states(&self, calendar: Calendar) -> Result<Vec<State>> {
        // Before the first test, it is in its first life or has failed. After it, it may also be as new or in repair.
        let [early_life, early_hidden, first_life, hidden, new, in_repair] = [0, 1, 2, 3, 4, 5];
        let (first_wait, wait) = (Law::deterministic(calendar.first)?, Law::deterministic(calendar.period)?);
        let first_test = |to| edge(&first_wait, Clock::FirstSchedule, to, self.maintenance_cost);
        let test = |to| edge(&wait, Clock::Schedule, to, self.maintenance_cost);
        let first_failure = |to| edge(&self.first_lifetime, Clock::FirstLifetime, to, self.failure_cost);
        let repair = edge(self.repair.as_ref().unwrap_or(&Law::never()), Clock::Repair, new, 0.0);
        let mut states = vec![State::new(false, Vec::new()); 6];
        states[early_life] = State::new(true, vec![first_failure(early_hidden), first_test(first_life)]);
        states[early_hidden] = State::new(false, vec![first_test(in_repair)]);
        states[first_life] = State::new(true, vec![first_failure(hidden), test(first_life)]);
        states[hidden] = State::new(false, vec![test(in_repair)]);
        states[new] =
            State::new(true, vec![edge(&self.lifetime, Clock::Lifetime, hidden, self.failure_cost), test(new)]);
        states[in_repair] = State::new(false, vec![repair, test(in_repair)]);
        Ok(states)
    }
}
