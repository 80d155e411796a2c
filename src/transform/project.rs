//! Sharp coefficients by quadrature.
//!
//! The Laguerre functions oscillate evenly in the square root of time, so meshes are laid in that variable. All
//! meshes of one basis refine the same panels, and those that share a panel take one matrix product there.

use super::functions::{LANES, Lanes, add_sharp, block, tabulate_sharp};
use super::{Basis, octaves};
use crate::numeric::atoms::Atom;
use crate::numeric::mesh::{self, Mesh, NODES, Peak, RULE};
use crate::numeric::simd::{add_scaled, vectorised};
use faer::{Accum, MatMut, MatRef, Par, linalg::matmul::matmul};
use std::collections::BTreeMap;

/// The error from rounding the nodes, in epsilons for each unit of narrowness. It is empirical: the errors at the
/// nodes mostly cancel.
const NODE_ROUNDING: f64 = 0.05;

/// Functions on a panel from which a table and a matrix product pay.
const SHARED_FROM: usize = 6;

/// The panels, in the square root of time, from which a mesh for `basis` is refined.
pub(crate) fn panels(basis: &Basis, breaks: &[f64], peaks: &[Peak]) -> Vec<(f64, f64)> {
    let width = basis.panel_width();
    let edges: Vec<f64> = (0..=(basis.reach().sqrt() / width).ceil() as usize).map(|i| i as f64 * width).collect();
    let breaks: Vec<f64> = breaks.iter().filter(|&&b| b > 0.0).map(|b| b.sqrt()).collect();
    mesh::seed(&edges, &breaks, &peaks.iter().map(|b| b.in_root()).collect::<Vec<_>>())
}

/// What a function's value at time y^2 is multiplied by in a mesh for `basis`: the damping and the Jacobian.
pub(crate) fn node_factor(basis: &Basis, y: f64) -> f64 {
    2.0 * y * (-basis.damping * y * y).exp()
}

/// The relative error in coefficients from rounding the nodes, which a narrow peak magnifies.
pub(crate) fn node_rounding(basis: &Basis, peaks: &[Peak]) -> f64 {
    let seen = peaks.iter().filter(|b| b.centre < basis.reach());
    // A peak narrower than the series can resolve acts as an atom.
    NODE_ROUNDING * f64::EPSILON * Peak::narrowness(seen).min(basis.terms as f64)
}

/// The mesh for `functions` functions of time, given point by point.
pub(crate) fn mesh_of(
    basis: &Basis,
    breaks: &[f64],
    peaks: &[Peak],
    functions: usize,
    mut f: impl FnMut(f64, &mut [f64]),
) -> Mesh {
    Mesh::of(panels(basis, breaks, peaks), functions, |y, out| {
        f(y * y, out);
        let factor = node_factor(basis, y);
        out.iter_mut().for_each(|v| *v *= factor);
    })
}

/// The number of a function that has some panel, and its values there.
type User<'a> = (usize, &'a [f64]);

/// The functions of some meshes, panel by panel.
pub(crate) struct ByPanel<'a> {
    /// By the bits of each panel's ends.
    users: BTreeMap<(u64, u64), Vec<User<'a>>>,
    pub functions: usize,
}

impl<'a> ByPanel<'a> {
    /// Each mesh comes with its number of functions.
    pub fn new(meshes: impl IntoIterator<Item = (&'a Mesh, usize)>) -> Self {
        let mut all = Self { users: BTreeMap::new(), functions: 0 };
        for (mesh, functions) in meshes {
            for panel in &mesh.panels {
                let users = all.users.entry((panel.low.to_bits(), panel.high.to_bits())).or_default();
                users.extend((all.functions..).zip(panel.values.chunks(NODES)));
            }
            all.functions += functions;
        }
        all
    }

    /// Each panel's ends, and its users.
    pub fn panels(&self) -> impl Iterator<Item = (f64, f64, &[User<'a>])> {
        self.users.iter().map(|(&(low, high), users)| (f64::from_bits(low), f64::from_bits(high), &users[..]))
    }
}

/// The sharp coefficients of every function, in order.
pub(crate) fn project(basis: &Basis, functions: &ByPanel) -> Vec<Vec<f64>> {
    project_up_to(basis, functions, f64::INFINITY)
}

/// The same for meshes on [`octaves`], whose functions are polynomials on any panel wider than [`Basis::panel_width`].
pub(crate) fn project_octaves(basis: &Basis, functions: &ByPanel) -> Vec<Vec<f64>> {
    project_up_to(basis, functions, basis.panel_width())
}

/// The Gauss rule serves panels up to the `widest`.
fn project_up_to(basis: &Basis, functions: &ByPanel, widest: f64) -> Vec<Vec<f64>> {
    let terms = basis.terms;
    let mut out = vec![vec![0.0; terms]; functions.functions];
    let (mut table, mut weights, mut sums) = (Vec::new(), Vec::new(), Vec::new());
    for (low, high, users) in functions.panels() {
        if high - low > widest {
            octaves::add_panel(basis, (low, high), users, &mut out);
            continue;
        }
        let x = mesh::nodes(low, high).map(|y| basis.scale * y * y);
        weights.clear();
        for (_, values) in users {
            weights.extend(values.iter().zip(&RULE.weights).map(|(v, w)| 0.5 * (high - low) * v * w));
        }
        if users.len() < SHARED_FROM {
            let mut series: Vec<Vec<f64>> = users.iter().map(|user| std::mem::take(&mut out[user.0])).collect();
            add_sharp(&x, weights.as_chunks().0, &mut series);
            users.iter().zip(series).for_each(|(user, series)| out[user.0] = series);
            continue;
        }
        table.resize(terms, [0.0; LANES]);
        tabulate_sharp(&x, &mut table);
        sums.resize(terms * users.len(), 0.0);
        matmul(
            MatMut::from_column_major_slice_mut(&mut sums, terms, users.len()),
            Accum::Replace,
            MatRef::from_row_major_slice(table.as_flattened(), terms, NODES),
            MatRef::from_column_major_slice(&weights, NODES, users.len()),
            1.0,
            Par::Seq,
        );
        vectorised(
            #[inline(always)]
            || {
                for (user, sum) in users.iter().zip(sums.chunks(terms)) {
                    add_scaled(&mut out[user.0], 1.0, sum);
                }
            },
        );
    }
    out
}

/// The sharp coefficients of atoms.
pub(crate) fn project_atoms(basis: &Basis, atoms: &[Atom]) -> Vec<f64> {
    let atoms: Vec<&Atom> = atoms.iter().filter(|a| a.time < basis.reach()).collect();
    let mut out = vec![0.0; basis.terms];
    for atoms in atoms.chunks(LANES) {
        let times: Vec<f64> = atoms.iter().map(|a| a.time).collect();
        let masses: Lanes =
            std::array::from_fn(|i| atoms.get(i).map_or(0.0, |a| a.mass * (-basis.damping * a.time).exp()));
        add_sharp(&block(&times, basis.scale), &[masses], std::slice::from_mut(&mut out));
    }
    out
}

/// What a unit mass at each of `times` adds to each sharp coefficient, term by term. It is not damped.
pub(crate) fn sharp_table(basis: &Basis, times: &[f64]) -> Vec<f64> {
    let (mut table, mut lanes) = (vec![0.0; basis.terms * times.len()], vec![[0.0; LANES]; basis.terms]);
    for (k, some) in times.chunks(LANES).enumerate() {
        tabulate_sharp(&block(some, basis.scale), &mut lanes);
        for (row, lanes) in table.chunks_mut(times.len()).zip(&lanes) {
            row[k * LANES..][..some.len()].copy_from_slice(&lanes[..some.len()]);
        }
    }
    table
}
