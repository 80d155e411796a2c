//! Sets of atoms: times that have a probability of their own.

use crate::numeric::same_time::coincide;
use std::sync::Arc;

/// A Dirac comb: signed atoms (time, mass) in ascending order of time.
pub(crate) type Comb = Arc<[(f64, f64)]>;

/// Sorts atoms and joins those that coincide.
pub(crate) fn merge_atoms(mut atoms: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    atoms.sort_by(|a, b| a.0.total_cmp(&b.0));
    atoms.dedup_by(|next, kept| {
        let same = coincide(next.0, kept.0);
        if same {
            kept.1 += next.1;
        }
        same
    });
    atoms
}

/// The atoms of a sum, as far as `horizon`.
pub(crate) fn convolve_atoms(a: &[(f64, f64)], b: &[(f64, f64)], horizon: f64) -> Vec<(f64, f64)> {
    let pairs =
        a.iter().flat_map(|x| b.iter().map(move |y| (x.0 + y.0, x.1 * y.1)).take_while(|atom| atom.0 <= horizon));
    merge_atoms(pairs.collect())
}
