//! Machines that run side by side, and together make a system that is up or down.

use crate::machine::{Bank, Machine, State};

/// One or more like units. If they are independent, each follows the machine from its state 0.
pub(crate) struct Part {
    pub unit: Machine,
    pub bank: Bank,
}

/// Parts that are independent of one another.
pub(crate) struct Assembly {
    pub parts: Vec<Part>,
    pub gate: Gate,
    /// The cost of a unit of time for which the whole is down.
    pub downtime_cost: f64,
    /// A time over which the slowest part goes through its states, and the calendars through their dates.
    pub cycle: f64,
}

impl Assembly {
    /// The states of the outline.
    pub const UP: usize = 0;
    pub const DOWN: usize = 1;

    /// The states that the whole can be in. It has no edges, since the parts make the moves. Being down is no
    /// failure in itself: a move is one if a part's failure takes the whole down.
    pub fn outline(&self) -> Machine {
        let down = State { planned: true, cost: self.downtime_cost, ..State::new(false, Vec::new()) };
        let states = vec![State::new(true, Vec::new()), down];
        Machine { states, ..Machine::default() }
    }
}

/// Which parts must be up, by their numbers: a structure function.
#[derive(Clone)]
pub(crate) enum Gate {
    Part(usize),
    AtLeast(usize, Vec<Gate>),
}

impl Gate {
    pub fn is_up(&self, up: &[bool]) -> bool {
        match self {
            Self::Part(i) => up[*i],
            Self::AtLeast(k, parts) => parts.iter().filter(|part| part.is_up(up)).nth(k - 1).is_some(),
        }
    }
}
