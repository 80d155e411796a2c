//! An order of elimination that keeps the LU factors sparse.

use super::fill::Fill;
use crate::error::Result;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

/// A graph whose edges span no more places than this is banded, and its own order fills in little.
pub(crate) const NARROW_BAND: usize = 16;

/// The [`elimination_order`] and its fill. It is an error if the factors would be past the limits.
pub(crate) fn affordable_order(edges: &[Vec<usize>]) -> Result<(Vec<usize>, Fill)> {
    let order = elimination_order(edges);
    let fill = Fill::of(edges, &order)?;
    Ok((order, fill))
}

/// The nodes of a graph in the order in which to eliminate them.
///
/// A node with one successor goes first, since removing it only redirects edges. The rest keep their order if they
/// are banded or dense, and otherwise take an approximate minimum degree order.
pub(crate) fn elimination_order(edges: &[Vec<usize>]) -> Vec<usize> {
    let count = edges.len();
    let (mut passes_on, mut pinned) = (vec![false; count], vec![false; count]);
    for (i, next) in edges.iter().enumerate() {
        if let [j] = next[..]
            && j != i
            && !pinned[i]
            && !passes_on[j]
        {
            (passes_on[i], pinned[j]) = (true, true);
        }
    }
    let (mut order, core): (Vec<usize>, Vec<usize>) = (0..count).partition(|&i| passes_on[i]);
    let mut place = vec![0; count];
    core.iter().enumerate().for_each(|(k, &i)| place[i] = k);
    let (mut starts, mut targets, mut band) = (vec![0], Vec::new(), 0);
    for (k, &i) in core.iter().enumerate() {
        let mut next: Vec<usize> =
            edges[i].iter().map(|&j| place[if passes_on[j] { edges[j][0] } else { j }]).collect();
        next.sort_unstable();
        next.dedup();
        band = next.iter().fold(band, |band, &j| j.abs_diff(k).max(band));
        targets.append(&mut next);
        starts.push(targets.len());
    }
    let size = core.len();
    let (mut permutation, mut inverse): (Vec<usize>, _) = ((0..size).collect(), vec![0; size]);
    if band > NARROW_BAND && band * size > 4 * targets.len() {
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &targets);
        let mut scratch = MemBuffer::new(amd::order_scratch::<usize>(size, targets.len()));
        if amd::order(&mut permutation, &mut inverse, pattern, amd::Control::default(), MemStack::new(&mut scratch))
            .is_err()
        {
            permutation = (0..size).collect();
        }
    }
    order.extend(permutation.iter().map(|&k| core[k]));
    order
}
