//! A duration as a chain of exponential phases.

/// A chain of exponential phases.
#[derive(Clone, Debug, Default)]
pub(crate) struct Phases {
    /// Phases in which it may start, with their probabilities.
    pub initial: Vec<(usize, f64)>,
    /// From, to and rate.
    pub moves: Vec<(usize, usize, f64)>,
    /// Each phase's rate of ending the duration.
    pub exits: Vec<f64>,
}

impl Phases {
    /// Adds the phases of `other`, and returns where it starts.
    pub(super) fn append(&mut self, other: Self) -> Vec<(usize, f64)> {
        let offset = self.exits.len();
        self.moves.extend(other.moves.iter().map(|m| (m.0 + offset, m.1 + offset, m.2)));
        self.exits.extend(other.exits);
        other.initial.iter().map(|&(i, p)| (i + offset, p)).collect()
    }
}
