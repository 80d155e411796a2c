//! Stays that begin with some clocks already running.

use crate::distribution::Law;
use crate::numeric::evolution::Evolution;
use crate::process::Process;

/// The age with which the next stay begins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    /// No clock runs on.
    None,
    /// Clocks that started with this stay do, so it is the stay's length.
    Young,
    /// Older ones do, so it is that length plus this stay's own mark.
    Old,
}

/// A signal of a stay, numbered as in a [`Race`](crate::process::timing::Race), times a weight.
pub(crate) struct MarkedExit {
    pub signal: usize,
    pub weight: f64,
    pub to: usize,
    pub mark: Mark,
}

/// Clocks that race while a Markov chain moves between phases.
pub(crate) struct MarkedStay {
    /// Each law, and whether it has run for as long as the mark when the stay begins.
    pub clocks: Vec<(Law, bool)>,
    pub evolution: Evolution,
    pub exits: Vec<MarkedExit>,
}

impl MarkedStay {
    pub(super) fn old_laws(&self) -> Vec<&Law> {
        self.clocks.iter().filter(|clock| clock.1).map(|clock| &clock.0).collect()
    }
}

pub(crate) struct MarkedProcess {
    pub stays: Vec<MarkedStay>,
    /// The same stays with only their young clocks, which tell what a window may fail to see.
    pub outline: Process,
}
