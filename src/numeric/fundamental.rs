//! The fundamental matrix (I - K)^-1 of a dense substochastic K, by matrix products and without subtraction.
//!
//! It is the elimination of Grassmann, Taksar and Heyman (1985) in blocks: the first half of the states is censored
//! out, and each half is inverted in the same way.

use faer::prelude::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par, linalg::matmul::matmul};

/// States up to which they are eliminated one by one.
const SMALLEST_BLOCK: usize = 16;
/// Multiplications from which a product is cut in two, for two threads. The cuts do not depend on how many there are.
const SHARED_FROM: usize = 6_000_000;

/// Adds the product of `left` and `right` to `sum`.
fn add_product(sum: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    let columns = sum.ncols();
    if sum.nrows() * left.ncols() * columns < SHARED_FROM || columns < 2 * SMALLEST_BLOCK {
        return matmul(sum, Accum::Add, left, right, 1.0, Par::Seq);
    }
    let (sums, rights) = (sum.split_at_col_mut(columns / 2), right.split_at_col(columns / 2));
    rayon::join(|| add_product(sums.0, left, rights.0), || add_product(sums.1, left, rights.1));
}

pub(crate) fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(left.nrows(), right.ncols());
    add_product(product.as_mut(), left, right);
    product
}

/// Replaces K, whose diagonal is ignored, by the inverse of the matrix with -K off its diagonal and `leaks` for its row
/// sums. A singular one leaves entries that are not finite.
pub(crate) fn invert(matrix: MatMut<f64>, leaks: &[f64]) {
    if leaks.len() <= SMALLEST_BLOCK {
        return one_by_one(matrix, leaks.to_vec());
    }
    let half = leaks.len() / 2;
    let (mut first, mut onwards, mut back, mut second) = matrix.split_at_mut(half, half);
    let mut first_leaks = leaks[..half].to_vec();
    add_weighted_columns(&mut first_leaks, onwards.rb(), std::iter::repeat(1.0));
    invert(first.rb_mut(), &first_leaks);

    // Where the first half is left for, and the visits to it that follow a step from the second.
    let (exits, visits) = (product(first.rb(), onwards.rb()), product(back.rb(), first.rb()));
    let mut second_leaks = leaks[half..].to_vec();
    add_weighted_columns(&mut second_leaks, visits.rb(), leaks[..half].iter().copied());
    add_product(second.rb_mut(), back.rb(), exits.rb());
    invert(second.rb_mut(), &second_leaks);

    onwards.fill(0.0);
    add_product(onwards.rb_mut(), exits.rb(), second.rb());
    back.fill(0.0);
    add_product(back, second.rb(), visits.rb());
    add_product(first, onwards.rb(), visits.rb());
}

fn add_weighted_columns(sums: &mut [f64], matrix: MatRef<f64>, weights: impl Iterator<Item = f64>) {
    for (column, weight) in matrix.col_iter().zip(weights) {
        sums.iter_mut().zip(column.iter()).for_each(|(sum, entry)| *sum += weight * entry);
    }
}

/// The method of Gauss and Jordan, with each pivot the sum of what leaves its row.
fn one_by_one(mut matrix: MatMut<f64>, mut leaks: Vec<f64>) {
    let size = leaks.len();
    for k in 0..size {
        let inverse = 1.0 / (leaks[k] + (k + 1..size).map(|j| matrix[(k, j)]).sum::<f64>());
        matrix[(k, k)] = 1.0;
        (0..size).for_each(|j| matrix[(k, j)] *= inverse);
        for i in (0..size).filter(|&i| i != k) {
            let weight = std::mem::take(&mut matrix[(i, k)]);
            (0..size).for_each(|j| matrix[(i, j)] += weight * matrix[(k, j)]);
            leaks[i] += weight * inverse * leaks[k];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::elimination::Elimination;

    #[test]
    fn every_entry_keeps_its_digits_however_little_leaks() {
        let mut random = crate::Random::new(3);
        for (size, leak) in [(1, 0.5), (7, 1.0), (50, 1e-20), (131, 0.01)] {
            let mut row = || (0..size).map(|j| (j, random.uniform().powi(8))).collect::<Vec<_>>();
            let rows: Vec<_> = (0..size).map(|_| row()).collect();
            let leaks: Vec<f64> = (0..size).map(|_| leak * random.uniform()).collect();
            let (mut matrix, factors) =
                (Mat::from_fn(size, size, |i, j| rows[i][j].1), Elimination::new(&rows, &leaks));
            invert(matrix.as_mut(), &leaks);
            for j in 0..size {
                let mut column: Vec<f64> = (0..size).map(|i| f64::from(i == j)).collect();
                factors.as_ref().unwrap().solve_column(&mut column);
                assert!((0..size).all(|i| (matrix[(i, j)] / column[i] - 1.0).abs() < 1e-13), "column {j} of {size}");
            }
        }
    }
}
