//! What is added up along a history.

use super::walk::Walk;
use crate::machine::Edge;

/// What one path through a history brings to each thing that it scores.
#[derive(Clone, Copy)]
pub(super) struct Stake {
    /// What its scores are multiplied by. It is 0 while another path scores in its place.
    pub weight: f64,
    /// What the score has kept of its past, such as its down time so far.
    pub memory: f64,
}

impl Stake {
    pub const PLAIN: Self = Self { weight: 1.0, memory: 0.0 };
}

/// One move.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub time: f64,
    pub from: usize,
    pub edge: &'a Edge,
    pub to: usize,
}

/// Some sums over the stays and moves of a history.
pub(super) trait Score {
    /// A stretch of time in one state. It includes its start and not its end, which may be past the horizon or infinite.
    fn stay(&mut self, walk: &dyn Walk, state: usize, span: [f64; 2], stake: &mut Stake);

    fn step(&mut self, step: Step, stake: &mut Stake);

    /// The memory past which a path has little or nothing more to score.
    fn memory_sought(&self) -> f64 {
        f64::INFINITY
    }

    /// Whether it looks at the walk within a stay. The walk then makes no move during one.
    fn looks_within(&self) -> bool {
        false
    }
}
