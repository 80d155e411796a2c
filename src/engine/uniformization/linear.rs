//! Expected rewards until a chain leaves a set, by sparse LU with iterative refinement.

use super::chain::Generator;
use crate::error::{Error, Result};
use crate::numeric::greatest;
use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};

/// From each state `inside`, the expected integral of `gain` times exp(-discount t) until the chain leaves; 0 from
/// the others. Also returns a bound on the relative error.
pub(super) fn solve(
    generator: &Generator,
    inside: &[bool],
    discount: f64,
    gain: impl Fn(usize) -> f64,
) -> Result<(Vec<f64>, f64)> {
    let (size, mut x) = (inside.len(), vec![0.0; inside.len()]);
    let members = || (0..size).filter(|&i| inside[i]);
    let mut entries: Vec<_> = (0..size).filter(|&i| !inside[i]).map(|i| Triplet::new(i, i, 1.0)).collect();
    for i in members() {
        let row = &generator.rows[i];
        entries.push(Triplet::new(i, i, discount + generator.leaks[i] + row.iter().map(|to| to.1).sum::<f64>()));
        entries.extend(row.iter().filter(|to| inside[to.0]).map(|&(j, rate)| Triplet::new(i, j, -rate)));
    }
    let too_stiff = || Error::unsupported("the chain is too stiff for uniformization's linear solve");
    let factors = SparseColMat::try_new_from_triplets(size, size, &entries)
        .ok()
        .and_then(|matrix| matrix.sp_lu().ok())
        .ok_or_else(too_stiff)?;
    for _ in 0..40 {
        // Written in differences, the residual stays accurate when the states' values nearly agree.
        let residual = |i: usize| {
            gain(i)
                - (discount + generator.leaks[i]) * x[i]
                - generator.rows[i].iter().map(|&(j, rate)| rate * (x[i] - x[j])).sum::<f64>()
        };
        let step = factors.solve(faer::Col::from_fn(size, |i| if inside[i] { residual(i) } else { 0.0 }));
        members().for_each(|i| x[i] += step[i]);
        let floor = 1e-6 * greatest(x.iter().map(|x| x.abs())) + 1e-300;
        let change = greatest(members().map(|i| step[i].abs() / x[i].abs().max(floor)));
        if x.iter().all(|x| x.is_finite()) && change < 1e-13 {
            return Ok((x, 4.0 * change + 8.0 * f64::EPSILON * (size as f64).sqrt()));
        }
    }
    Err(too_stiff())
}
