//! Atoms: times that have a probability of their own.

use super::same_time::coincide;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Atom {
    pub time: f64,
    /// It may be negative in a [`Comb`].
    pub mass: f64,
}

impl Atom {
    /// All the probability at time 0, which changes nothing in a sum.
    pub const AT_ONCE: Self = Self { time: 0.0, mass: 1.0 };

    /// The same with its mass multiplied.
    pub fn scaled(self, factor: f64) -> Self {
        Self { mass: self.mass * factor, ..self }
    }
}

/// A Dirac comb: signed atoms in ascending order of time.
pub(crate) type Comb = Arc<[Atom]>;

/// From pairs (time, mass), which are the public form of atoms.
pub(crate) fn comb_of(pairs: &[(f64, f64)]) -> Comb {
    pairs.iter().map(|&(time, mass)| Atom { time, mass }).collect()
}

pub(crate) fn as_pairs(atoms: impl IntoIterator<Item = Atom>) -> Vec<(f64, f64)> {
    atoms.into_iter().map(|atom| (atom.time, atom.mass)).collect()
}

/// Sorts atoms and joins those that coincide.
pub(crate) fn merge_atoms(mut atoms: Vec<Atom>) -> Vec<Atom> {
    atoms.sort_by(|a, b| a.time.total_cmp(&b.time));
    atoms.dedup_by(|next, kept| {
        let same = coincide(next.time, kept.time);
        if same {
            kept.mass += next.mass;
        }
        same
    });
    atoms
}

/// The atoms of a sum, as far as `horizon`.
pub(crate) fn convolve_atoms(a: &[Atom], b: &[Atom], horizon: f64) -> Vec<Atom> {
    let after = |first: &Atom, second: &Atom| Atom { time: first.time + second.time, mass: first.mass * second.mass };
    let pairs = a.iter().flat_map(|x| b.iter().map(move |y| after(x, y)).take_while(|atom| atom.time <= horizon));
    merge_atoms(pairs.collect())
}
