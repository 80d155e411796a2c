//! The states and transitions of a general model.

use crate::distribution::Law;
use crate::error::Result;
use crate::limits;
use crate::machine::{Branch, Edge, Machine, State, System, surely};

pub(crate) struct Level {
    pub lifetime: Law,
    pub repair: Option<Law>,
    /// The number of errors after a repair.
    pub next: Branch,
}

/// The checked model.
pub(crate) struct General {
    pub levels: Vec<Level>,
    pub start: Branch,
    pub observed: Option<(f64, usize)>,
}

impl General {
    /// The machine, in blocks: all the up states by their errors, then all the down ones.
    ///
    /// With `most` failures counted, there is a block for each count up to it and one last state for any more.
    pub fn machine(&self, most: Option<usize>) -> Result<Machine> {
        let (levels, blocks) = (self.levels.len(), most.map_or(1, |most| most.saturating_add(1)));
        let branches: usize = self.levels.iter().map(|level| level.next.len()).sum();
        limits::check("states to count that many failures", blocks.saturating_mul(2 * levels), limits::STATES)?;
        limits::check("transitions to count that many failures", blocks * branches, limits::TRANSITIONS)?;
        let mut states = Vec::with_capacity(2 * levels * blocks + 1);
        for block in 0..blocks {
            let after_failure = if most.is_some() { block + 1 } else { block };
            let into = |block: usize, to: &Branch| match block {
                0 => to.clone(),
                _ if block == blocks => surely(2 * levels * blocks),
                _ => to.iter().map(|&(state, p)| (2 * levels * block + state, p)).collect(),
            };
            states.extend(self.levels.iter().enumerate().map(|(n, level)| {
                let to = into(
                    after_failure,
                    &level.repair.as_ref().map_or_else(|| level.next.clone(), |_| surely(levels + n)),
                );
                let failure = Edge { fails: true, ..Edge::new(level.lifetime.clone(), to) };
                State::new(true, if level.lifetime.is_never() { Vec::new() } else { vec![failure] })
            }));
            states.extend(self.levels.iter().map(|level| {
                let repair = level.repair.iter().filter(|law| !law.is_never());
                State::new(false, repair.map(|law| Edge::new(law.clone(), into(block, &level.next))).collect())
            }));
        }
        states.extend(most.map(|_| State::new(false, Vec::new())));
        Ok(Machine { states, ..Machine::default() })
    }

    pub fn twin(&self) -> Result<Self> {
        let twin = |level: &Level| {
            let repair = level.repair.as_ref().map(Law::exponential_twin).transpose()?;
            Ok(Level { lifetime: level.lifetime.exponential_twin()?, repair, next: level.next.clone() })
        };
        Ok(Self {
            levels: self.levels.iter().map(twin).collect::<Result<_>>()?,
            start: self.start.clone(),
            observed: self.observed,
        })
    }

    /// Several cycles, and as many as it takes to go through the errors once if repairs remove any.
    pub fn typical_span(&self) -> f64 {
        let cycle = |level: &Level| level.lifetime.typical() + level.repair.as_ref().map_or(0.0, Law::typical);
        let top = self.start.last().map_or(0, |start| start.0);
        let removes = |n: &usize| self.levels[*n].next.first().is_some_and(|to| to.0 < *n);
        let through: f64 = (1..=top).filter(removes).map(|n| cycle(&self.levels[n])).sum();
        let system = self.machine(None).map(|machine| System::new(machine, self.start.clone()));
        system.map_or(0.0, |system| system.span()).max(1.5 * through)
    }
}
