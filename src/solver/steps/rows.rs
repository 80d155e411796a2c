//! Arithmetic on rows of 16 numbers, in vector instructions.
//!
//! The instructions are named, because the compiler vectorises these short unrolled loops badly by itself. Every
//! operation is elementwise and fused, so each instruction set gives the same bits.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

/// Coefficients in a polynomial, and nodes in a rule. Two AVX-512 registers hold them.
pub(super) const ORDER: usize = 16;

/// A number for each node, or for each degree.
pub(super) type Row = [f64; ORDER];
pub(super) type Matrix = [Row; ORDER];

/// The instruction set for work that is too little to matter.
pub(super) const PORTABLE: pulp::Scalar = pulp::Scalar;

/// Everything that calls these must be `#[inline(always)]`, up to the `WithSimd` that chose the instruction set.
pub(super) trait Rows: Simd {
    #[inline(always)]
    fn filled(self, value: f64) -> Row {
        let mut out = [0.0; ORDER];
        for lanes in cast_slice_mut::<f64, Self::f64s>(&mut out) {
            *lanes = self.splat_f64s(value);
        }
        out
    }

    /// a b + c.
    #[inline(always)]
    fn fused(self, a: &Row, b: &Row, c: &Row) -> Row {
        let (mut out, [a, b, c]) = ([0.0; ORDER], [cast_slice(a), cast_slice(b), cast_slice(c)]);
        for (k, lanes) in cast_slice_mut::<f64, Self::f64s>(&mut out).iter_mut().enumerate() {
            *lanes = self.mul_add_f64s(a[k], b[k], c[k]);
        }
        out
    }

    #[inline(always)]
    fn product(self, a: &Row, b: &Row) -> Row {
        self.fused(a, b, &self.filled(-0.0))
    }

    /// `offset + factor x` for each x.
    #[inline(always)]
    fn affine(self, row: &Row, factor: f64, offset: f64) -> Row {
        self.fused(row, &self.filled(factor), &self.filled(offset))
    }

    #[inline(always)]
    fn add_scaled(self, sum: &mut Row, weight: f64, row: &Row) {
        *sum = self.fused(row, &self.filled(weight), sum);
    }

    #[inline(always)]
    fn add_product(self, sum: &mut Row, a: &Row, b: &Row) {
        *sum = self.fused(a, b, sum);
    }

    /// `beyond` where z is above 1, and `within` elsewhere.
    #[inline(always)]
    fn past_one(self, z: &Row, beyond: &Row, within: &Row) -> Row {
        let (mut out, [z, beyond, within]) = ([0.0; ORDER], [cast_slice(z), cast_slice(beyond), cast_slice(within)]);
        for (k, lanes) in cast_slice_mut::<f64, Self::f64s>(&mut out).iter_mut().enumerate() {
            *lanes = self.select_f64s(self.greater_than_f64s(z[k], self.splat_f64s(1.0)), beyond[k], within[k]);
        }
        out
    }

    /// The sum of the rows of `matrix`, each times its weight.
    #[inline(always)]
    fn combine(self, weights: &Row, matrix: &Matrix) -> Row {
        let mut sum = self.filled(0.0);
        for (weight, row) in weights.iter().zip(matrix) {
            self.add_scaled(&mut sum, *weight, row);
        }
        sum
    }

    /// A polynomial at each z, by Horner's rule on the even and the odd powers, which the processor runs side by side.
    #[inline(always)]
    fn horner(self, powers: &Row, z: &Row) -> Row {
        let square = self.product(z, z);
        let (mut even, mut odd) = (self.filled(powers[ORDER - 2]), self.filled(powers[ORDER - 1]));
        for k in (0..ORDER / 2 - 1).rev() {
            even = self.fused(&even, &square, &self.filled(powers[2 * k]));
            odd = self.fused(&odd, &square, &self.filled(powers[2 * k + 1]));
        }
        self.fused(&odd, z, &even)
    }

    /// Adds `masses` times each Chebyshev polynomial at `z` to that degree's row.
    #[inline(always)]
    fn add_moments(self, moments: &mut Matrix, masses: &Row, z: &Row) {
        let (mut before, mut now, twice) = (*masses, self.product(masses, z), self.affine(z, 2.0, -0.0));
        for moment in moments {
            self.add_scaled(moment, 1.0, &before);
            (before, now) = (now, self.fused(&twice, &now, &self.affine(&before, -1.0, -0.0)));
        }
    }

    /// The sum of each row.
    #[inline(always)]
    fn totals(self, matrix: &Matrix) -> Row {
        let mut sums = [0.0; ORDER];
        for (sum, row) in sums.iter_mut().zip(matrix) {
            *sum = total(row);
        }
        sums
    }
}

impl<S: Simd> Rows for S {}

/// The sum of a row, taken in halves.
#[inline(always)]
pub(super) fn total(row: &Row) -> f64 {
    let (mut row, mut half) = (*row, ORDER / 2);
    while half > 0 {
        for j in 0..half {
            row[j] += row[j + half];
        }
        half /= 2;
    }
    row[0]
}

#[inline(always)]
pub(super) fn largest(row: &Row) -> f64 {
    row.iter().fold(0.0, |most, x| if x.abs() > most { x.abs() } else { most })
}
