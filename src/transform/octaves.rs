//! Sharp coefficients of smooth functions, from few values of each.
//!
//! The Laguerre functions need some forty panels, where a smooth law needs ten, each twice as wide as the last. So a
//! law is sampled on those octaves alone. The Laguerre functions are integrated once against the Lagrange polynomials
//! of each octave, and the coefficients of every law are then products with those tables. Time is counted in units of
//! 1 / b, so that one table serves every window of its length.

use super::Basis;
use super::functions::{LANES, Lanes, tabulate_sharp};
use crate::numeric::mesh::{self, NODES, Peak, RULE};
use crate::numeric::simd::{add_scaled, vectorised};
use faer::MatRef;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

/// Numbers in the tables that are kept: 32 MB.
const MOST_KEPT: usize = 4_000_000;
/// A Laguerre function below this adds nothing, even for a law whose cdf rises as steeply as one on octaves may.
const NEGLIGIBLE: f64 = 1e-40;
/// Functions on a panel from which a matrix product pays.
const PRODUCT_FROM: usize = 4;

/// For each node of a panel in turn, what the value there adds to each coefficient.
type Table = Vec<f64>;
/// The tables, by their length and the bits of their panel's ends.
type Tables = BTreeMap<(usize, u64, u64), Arc<Table>>;

/// It is only ever tried, so that no call waits for another, nor a forked process for a thread that it lacks.
static KEPT: Mutex<Tables> = Mutex::new(Tables::new());

/// The panels, in the square root of time, from which the mesh of a function with these peaks is refined.
pub(crate) fn seeds(basis: &Basis, peaks: &[Peak]) -> Vec<(f64, f64)> {
    let (peaks, end): (Vec<Peak>, _) = (peaks.iter().map(|peak| peak.in_root()).collect(), basis.reach().sqrt().ceil());
    let earliest = peaks.iter().map(|peak| peak.centre).fold(0.25 * end, f64::min).max(f64::MIN_POSITIVE);
    // The first edge is a power of 4, as those are that a mesh cuts from a panel at 0.
    let first = (2.0 * (0.5 * earliest.log2()).floor()).exp2();
    let powers = std::iter::successors(Some(first), |edge| Some(2.0 * edge)).take_while(|&edge| edge < end);
    mesh::seed(&[0.0].into_iter().chain(powers).chain([end]).collect::<Vec<_>>(), &[], &peaks)
}

/// Adds a panel that is too wide for the Gauss rule to the series of its `users`, which are the numbers of some
/// functions with their values there. The basis has scale 1.
pub(super) fn add_panel(basis: &Basis, (low, high): (f64, f64), users: &[(usize, &[f64])], series: &mut [Vec<f64>]) {
    let table = kept_table(basis, low, high);
    if users.len() < PRODUCT_FROM {
        return vectorised(
            #[inline(always)]
            || {
                for &(function, values) in users {
                    for (&value, of_node) in values.iter().zip(table.chunks_exact(basis.terms)) {
                        add_scaled(&mut series[function], value, of_node);
                    }
                }
            },
        );
    }
    let values: Vec<f64> = users.iter().flat_map(|user| user.1).copied().collect();
    let sums = MatRef::from_column_major_slice(&table, basis.terms, NODES)
        * MatRef::from_column_major_slice(&values, NODES, users.len());
    vectorised(
        #[inline(always)]
        || {
            for (k, user) in users.iter().enumerate() {
                add_scaled(&mut series[user.0], 1.0, sums.col_as_slice(k));
            }
        },
    );
}

fn kept_table(basis: &Basis, low: f64, high: f64) -> Arc<Table> {
    let key = (basis.terms, low.to_bits(), high.to_bits());
    if let Some(known) = KEPT.try_lock().ok().and_then(|kept| kept.get(&key).cloned()) {
        return known;
    }
    let new = Arc::new(table(basis, low, high));
    if let Ok(mut kept) = KEPT.try_lock() {
        if (kept.keys().map(|key| key.0).sum::<usize>() + basis.terms) * NODES > MOST_KEPT {
            kept.clear();
        }
        kept.insert(key, new.clone());
    }
    new
}

fn table(basis: &Basis, low: f64, high: f64) -> Table {
    let (terms, pieces) = (basis.terms, ((high - low) / basis.panel_width()).ceil());
    let (mut rows, mut functions) = (vec![[0.0; NODES]; terms], vec![[0.0; LANES]; terms]);
    for piece in 0..pieces as usize {
        // The nodes of the piece, on the panel's own scale from -1 to 1.
        let places = RULE.nodes.map(|x| ((2 * piece + 1) as f64 - pieces + x) / pieces);
        tabulate_sharp(&places.map(|x| (0.5 * (low + high) + 0.5 * (high - low) * x).powi(2)), &mut functions);
        add_piece(&mut rows, &functions, &RULE.weighted_lagrange(&places));
    }
    let half_width = 0.5 * (high - low) / pieces;
    let mut table = Vec::with_capacity(terms * NODES);
    (0..NODES).for_each(|node| table.extend(rows.iter().map(|row| half_width * row[node])));
    table
}

/// Adds to each row the sum, over the points of a piece, of that term's function there times the point's `weights`.
/// Whole rows fit in registers, which makes this quicker than a general matrix product.
fn add_piece(rows: &mut [[f64; NODES]], functions: &[Lanes], weights: &[[f64; NODES]; LANES]) {
    vectorised(
        #[inline(always)]
        || {
            // Two rows share each load of the weights. An odd last row is its own pair.
            for first in (0..rows.len()).step_by(2) {
                let second = (first + 1).min(rows.len() - 1);
                // Both ends of the piece are far past the turning points of these functions.
                if functions[second][0].abs() + functions[second][LANES - 1].abs() < NEGLIGIBLE {
                    continue;
                }
                let (mut upper, mut lower) = ([0.0; NODES], [0.0; NODES]);
                for ((weights, a), b) in weights.iter().zip(&functions[first]).zip(&functions[second]) {
                    for node in 0..NODES {
                        upper[node] = a.mul_add(weights[node], upper[node]);
                        lower[node] = b.mul_add(weights[node], lower[node]);
                    }
                }
                add_scaled(&mut rows[first], 1.0, &upper);
                if first < second {
                    add_scaled(&mut rows[second], 1.0, &lower);
                }
            }
        },
    );
}
