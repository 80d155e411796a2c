//! The states and transitions of one unit.

use super::unit::{Schedule, Unit};
use crate::distribution::Law;
use crate::error::Result;
use crate::machine::{Branch, Calendar, Edge, Machine, State, Turn, branch, surely};
use crate::numeric::same_time::difference;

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

/// The state of a unit that has failed, and that of a tested one that is in repair before its first test.
const DOWN: usize = 1;
const EARLY_REPAIR: usize = 6;

/// Whether an edge of a unit's machine ends a repair.
pub(super) fn is_repair(edge: &Edge) -> bool {
    edge.clock == Some(Clock::Repair as usize)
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

impl Unit {
    /// The states of its [machine](Self::machine) at time 0.
    pub fn start(&self) -> Branch {
        let in_repair = if matches!(self.schedule, Schedule::Tests(_)) { EARLY_REPAIR } else { DOWN };
        branch([(0, 1.0 - self.initially_down), (in_repair, self.initially_down)])
    }

    /// The same for its [machine between dates](Self::machine_between_dates).
    pub fn start_between_dates(&self) -> Branch {
        branch([(0, 1.0 - self.initially_down), (DOWN, self.initially_down)])
    }

    /// One unit alone. A repair makes it as new.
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
        states[in_repair] = State::new(false, vec![repair.clone(), test(in_repair)]);
        if self.initially_down > 0.0 {
            // A repair that it starts in may end before the first test.
            let early_new = EARLY_REPAIR + 1;
            states.push(State::new(false, vec![Edge { to: surely(early_new), ..repair }, first_test(in_repair)]));
            states.push(State::new(
                true,
                vec![edge(&self.lifetime, Clock::Lifetime, early_hidden, self.failure_cost), first_test(new)],
            ));
        }
        Ok(states)
    }
}
