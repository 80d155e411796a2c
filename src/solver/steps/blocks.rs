//! LU factors of I - M, where M is sparse in blocks: one row and column of blocks for each stay.

use super::rows::{Matrix, ORDER, Row, Rows};
use std::collections::BTreeMap;

/// Blocks are stored by columns, so that a product with a vector is a sum of rows of the array.
pub(super) type BlockRow = BTreeMap<usize, Matrix>;

/// One row of the factors.
struct Factored {
    /// The blocks left of the diagonal, as they stood when they were eliminated.
    lower: Vec<(usize, Matrix)>,
    /// The inverse of the pivot, unless that is the identity.
    inverse: Option<Matrix>,
    /// The blocks right of the diagonal, times that inverse.
    upper: Vec<(usize, Matrix)>,
}

pub(super) struct BlockFactors {
    rows: Vec<Factored>,
    /// The products of blocks that it took.
    pub products: usize,
}

#[inline(always)]
fn product(simd: impl Rows, a: &Matrix, b: &Matrix) -> Matrix {
    let mut out = [[0.0; ORDER]; ORDER];
    for (out, column) in out.iter_mut().zip(b) {
        *out = simd.combine(column, a);
    }
    out
}

#[inline(always)]
pub(super) fn add_block(simd: impl Rows, row: &mut BlockRow, column: usize, weight: f64, block: &Matrix) {
    for (sum, part) in row.entry(column).or_default().iter_mut().zip(block) {
        simd.add_scaled(sum, weight, part);
    }
}

/// The inverse of I - `block`, by Gauss-Jordan elimination with pivoting, unless it is singular.
#[inline(always)]
fn inverse_of_complement(simd: impl Rows, block: &Matrix) -> Option<Matrix> {
    let (mut left, mut right) = ([[0.0; ORDER]; ORDER], [[0.0; ORDER]; ORDER]);
    for k in 0..ORDER {
        (left[k][k], right[k][k]) = (1.0, 1.0);
        simd.add_scaled(&mut left[k], -1.0, &block[k]);
    }
    for k in 0..ORDER {
        let pivot = (k..ORDER).max_by(|&a, &b| left[a][k].abs().total_cmp(&left[b][k].abs()))?;
        left.swap(k, pivot);
        right.swap(k, pivot);
        let scale = Some(1.0 / left[k][k]).filter(|scale| scale.is_finite())?;
        let (pivot_left, pivot_right) = (left[k], right[k]);
        (left[k], right[k]) = ([0.0; ORDER], [0.0; ORDER]);
        for i in 0..ORDER {
            let factor = if i == k { scale } else { -left[i][k] * scale };
            simd.add_scaled(&mut left[i], factor, &pivot_left);
            simd.add_scaled(&mut right[i], factor, &pivot_right);
        }
    }
    Some(right)
}

/// An inverse takes about as long as this many products.
const PRODUCTS_PER_INVERSE: usize = 4;

impl BlockFactors {
    /// Factors the `rows` of M in their order, unless a pivot is singular or it takes more than `most` products.
    /// Each pivot is the system of a process on its own, so blocks need not be exchanged.
    #[inline(always)]
    pub fn new(simd: impl Rows, rows: Vec<BlockRow>, most: usize) -> Option<Self> {
        let mut factors = Self { rows: Vec::with_capacity(rows.len()), products: 0 };
        for (i, mut row) in rows.into_iter().enumerate() {
            let mut lower = Vec::new();
            while let Some(first) = row.first_entry().filter(|first| *first.key() < i) {
                let (column, block) = first.remove_entry();
                for (later, upper) in &factors.rows[column].upper {
                    add_block(simd, &mut row, *later, 1.0, &product(simd, &block, upper));
                }
                factors.products += factors.rows[column].upper.len();
                lower.push((column, block));
            }
            let diagonal = row.remove(&i);
            let (mut upper, mut inverse): (Vec<(usize, Matrix)>, _) = (row.into_iter().collect(), None);
            if let Some(diagonal) = diagonal {
                let inverse = inverse.insert(inverse_of_complement(simd, &diagonal)?);
                for (_, block) in &mut upper {
                    *block = product(simd, inverse, block);
                }
                factors.products += PRODUCTS_PER_INVERSE + upper.len();
            }
            factors.rows.push(Factored { lower, inverse, upper });
            if factors.products > most {
                return None;
            }
        }
        Some(factors)
    }

    /// The number of blocks held.
    pub fn blocks(&self) -> usize {
        self.rows.iter().map(|row| row.lower.len() + row.upper.len() + usize::from(row.inverse.is_some())).sum()
    }

    /// Replaces b by the x with (I - M) x = b. Row k of the factors is that of `x[order[k]]`.
    #[inline(always)]
    pub fn solve(&self, simd: impl Rows, order: &[usize], x: &mut [Row]) {
        for (row, &stay) in self.rows.iter().zip(order) {
            for (column, block) in &row.lower {
                let part = simd.combine(&x[order[*column]], block);
                simd.add_scaled(&mut x[stay], 1.0, &part);
            }
            if let Some(inverse) = &row.inverse {
                x[stay] = simd.combine(&x[stay], inverse);
            }
        }
        for (row, &stay) in self.rows.iter().zip(order).rev() {
            for (column, block) in &row.upper {
                let part = simd.combine(&x[order[*column]], block);
                simd.add_scaled(&mut x[stay], 1.0, &part);
            }
        }
    }
}
