//! Machines that run side by side, and together make a system that is up or down.

use super::{Machine, State};

/// Independent machines, each of which starts in its state 0.
pub(crate) struct Assembly {
    pub parts: Vec<Machine>,
    pub gate: Gate,
}

impl Assembly {
    /// The states of the outline.
    pub const UP: usize = 0;
    pub const DOWN: usize = 1;

    /// The states that the whole can be in. It has no edges, since the parts make the moves.
    pub fn outline(&self) -> Machine {
        let states = [true, false].map(|up| State { up, edges: Vec::new() }).to_vec();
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
