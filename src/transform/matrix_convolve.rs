//! Products of matrix series: direct for small ones, and through their spectra for the rest.

use super::convolve::{self, WIDTH};
use super::spectra::{self, Sizes};
use crate::numeric::simd::{has_wide_vectors, vectorised};
use ndarray::{Array3, ArrayView3};

/// Products of entries up to which each is best taken alone.
const FEW_PRODUCTS: usize = 4;

/// The first terms of the product of two series indexed `[term, row, column]`.
pub(super) fn product(a: ArrayView3<f64>, b: ArrayView3<f64>) -> Array3<f64> {
    let sizes @ Sizes { terms, rows, inner, columns } =
        Sizes { terms: a.dim().0, rows: a.dim().1, inner: a.dim().2, columns: b.dim().2 };
    let (a, b) = (a.as_standard_layout(), b.as_standard_layout());
    let (a, b) = (a.as_slice().unwrap_or_default(), b.as_slice().unwrap_or_default());
    // Rough nanoseconds, measured on AVX-512.
    let (products, entries) =
        ((rows * inner * columns) as f64, (rows * inner + inner * columns + rows * columns) as f64);
    let direct_cost = products * (terms + WIDTH).pow(2) as f64 / 80.0;
    let fourier_cost = terms as f64 * (5.0 * entries + 0.1 * products + 60.0);
    let out = if direct_cost < fourier_cost {
        if has_wide_vectors() { direct::<WIDTH>(a, b, sizes) } else { direct::<{ WIDTH / 2 }>(a, b, sizes) }
    } else if rows * inner * columns <= FEW_PRODUCTS {
        entry_by_entry(a, b, sizes)
    } else {
        spectra::product(a, b, sizes)
    };
    Array3::from_shape_vec((terms, rows, columns), out).expect("the product has one matrix a term")
}

/// The sums for `BLOCK` terms of two rows are held in registers. Each is added up in the same order whatever that is.
fn direct<const BLOCK: usize>(a: &[f64], b: &[f64], Sizes { terms, rows, inner, columns }: Sizes) -> Vec<f64> {
    // Each entry's series, `lead` places into a row of `length`.
    let by_entry = |series: &[f64], lead: usize, length: usize| {
        let entries = series.len() / terms;
        let mut out = vec![0.0; entries * length];
        for (entry, row) in out.chunks_mut(length).enumerate() {
            row[lead..].iter_mut().zip(series[entry..].iter().step_by(entries)).for_each(|(to, from)| *to = *from);
        }
        out
    };
    let padded = terms + 2 * BLOCK;
    let (a, b) = (by_entry(a, 0, terms), by_entry(b, BLOCK - 1, padded));
    let mut out = vec![0.0; terms * rows * columns];
    vectorised(
        #[inline(always)]
        || {
            // Loading b is what limits the speed, so two rows share each load. An odd last row is its own pair.
            for (i, j) in (0..rows).step_by(2).flat_map(|i| (0..columns).map(move |j| (i, j))) {
                let pair = [i, (i + 1).min(rows - 1)];
                for first in (0..terms).step_by(BLOCK) {
                    let (mut upper, mut lower, used) = ([0.0; BLOCK], [0.0; BLOCK], (first + BLOCK).min(terms));
                    for k in 0..inner {
                        let [x, y] = pair.map(|i| &a[(i * inner + k) * terms..][..used]);
                        let b = &b[(k * columns + j) * padded..][first + BLOCK - used..padded];
                        for ((x, y), window) in x.iter().zip(y).rev().zip(b.array_windows::<BLOCK>()) {
                            for n in 0..BLOCK {
                                upper[n] = x.mul_add(window[n], upper[n]);
                                lower[n] = y.mul_add(window[n], lower[n]);
                            }
                        }
                    }
                    for (i, sums) in [(pair[0], upper), (pair[1], lower)] {
                        let places = out[(first * rows + i) * columns + j..].iter_mut().step_by(rows * columns);
                        places.zip(sums).for_each(|(to, sum)| *to = sum);
                    }
                }
            }
        },
    );
    out
}

/// For matrices too small to fill a vector, each pair of entries is a product of scalar series.
fn entry_by_entry(a: &[f64], b: &[f64], Sizes { terms, rows, inner, columns }: Sizes) -> Vec<f64> {
    let series = |of: &[f64], entry: usize| of[entry..].iter().step_by(of.len() / terms).copied().collect::<Vec<f64>>();
    let mut out = vec![0.0; terms * rows * columns];
    for (i, j, k) in ndarray::indices((rows, columns, inner)) {
        let product = convolve::product(&series(a, i * inner + k), &series(b, k * columns + j));
        out[i * columns + j..].iter_mut().step_by(rows * columns).zip(product).for_each(|(sum, c)| *sum += c);
    }
    out
}
