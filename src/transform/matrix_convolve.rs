//! Products of matrix series: direct for small ones, FFT with one complex matrix product a frequency for the rest.

use super::convolve::{Fourier, WIDTH};
use crate::numeric::buffer::Buffer;
use crate::numeric::simd::vectorised;
use faer::{Accum, MatMut, MatRef, Par, linalg::matmul::matmul};
use ndarray::{Array3, ArrayView3};
use num_complex::Complex64;
use rayon::prelude::*;

/// Coefficients transformed together: as long a run of each term's entries as stays in the cache.
const BATCH: usize = 16_384;
/// Numbers in the three series from which threads pay.
const PARALLEL_FROM: usize = 200_000;

/// The sizes of a product: a is `rows` by `inner`, and b is `inner` by `columns`.
#[derive(Clone, Copy)]
struct Sizes {
    terms: usize,
    rows: usize,
    inner: usize,
    columns: usize,
}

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
    let out = if direct_cost < fourier_cost { direct(a, b, sizes) } else { by_fourier(a, b, sizes) };
    Array3::from_shape_vec((terms, rows, columns), out).expect("the product has one matrix a term")
}

fn direct(a: &[f64], b: &[f64], Sizes { terms, rows, inner, columns }: Sizes) -> Vec<f64> {
    // Each entry's series, `lead` places into a row of `length`.
    let by_entry = |series: &[f64], lead: usize, length: usize| {
        let entries = series.len() / terms;
        let mut out = vec![0.0; entries * length];
        for (entry, row) in out.chunks_mut(length).enumerate() {
            row[lead..].iter_mut().zip(series[entry..].iter().step_by(entries)).for_each(|(to, from)| *to = *from);
        }
        out
    };
    let padded = terms + 2 * WIDTH;
    let (a, b) = (by_entry(a, 0, terms), by_entry(b, WIDTH - 1, padded));
    let mut out = vec![0.0; terms * rows * columns];
    vectorised(
        #[inline(always)]
        || {
            // Loading b is what limits the speed, so two rows share each load. An odd last row is its own pair.
            for (i, j) in (0..rows).step_by(2).flat_map(|i| (0..columns).map(move |j| (i, j))) {
                let pair = [i, (i + 1).min(rows - 1)];
                for first in (0..terms).step_by(WIDTH) {
                    let (mut upper, mut lower, used) = ([0.0; WIDTH], [0.0; WIDTH], (first + WIDTH).min(terms));
                    for k in 0..inner {
                        let [x, y] = pair.map(|i| &a[(i * inner + k) * terms..][..used]);
                        let b = &b[(k * columns + j) * padded..][first + WIDTH - used..padded];
                        for ((x, y), window) in x.iter().zip(y).rev().zip(b.array_windows::<WIDTH>()) {
                            for n in 0..WIDTH {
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

fn by_fourier(a: &[f64], b: &[f64], sizes: Sizes) -> Vec<f64> {
    let Sizes { terms, rows, inner, columns } = sizes;
    let length = Fourier::good_length(2 * terms - 1);
    let frequencies = length / 2 + 1;
    let parallel = a.len() + b.len() + terms * rows * columns > PARALLEL_FROM;
    let span = (BATCH / terms).clamp(16, 64);
    // Strides are padded, since a power of two would send every access to the same cache set.
    let pitch = terms + 8;
    let state = || (Fourier::new(length), vec![0.0; span * pitch], vec![Complex64::ZERO; span * frequencies]);
    // Each frequency's matrix starts a row of `stride` numbers.
    let spectrum = |series: &[f64], stride: usize| {
        let entries = series.len() / terms;
        let mut out = Buffer::new(frequencies * stride);
        each(
            parallel,
            strips(out.numbers(), stride, entries, span),
            state,
            |(fourier, signals, spectra), group, mut strip| {
                let width = strip[0].len();
                for (n, term) in series.chunks(entries).enumerate() {
                    term[group * span..][..width].iter().enumerate().for_each(|(e, &c)| signals[e * pitch + n] = c);
                }
                for (signal, spectrum) in signals.chunks(pitch).zip(spectra.chunks_mut(frequencies)).take(width) {
                    fourier.forward(&signal[..terms]);
                    spectrum.copy_from_slice(&fourier.spectrum);
                }
                for (f, row) in strip.iter_mut().enumerate() {
                    row.iter_mut().enumerate().for_each(|(e, c)| *c = spectra[e * frequencies + f]);
                }
            },
        );
        out
    };
    // Each product takes the place of its left factor.
    let (entries, stride, right_stride) = (rows * columns, rows * inner.max(columns) + 4, inner * columns + 4);
    let (mut left, mut right) = (spectrum(a, stride), spectrum(b, right_stride));
    let (c, b) = (left.numbers(), &*right.numbers());
    each(
        parallel,
        c.chunks_mut(stride).collect(),
        || vec![Complex64::ZERO; rows * inner],
        |a, f, c| {
            a.copy_from_slice(&c[..rows * inner]);
            // Read by columns, as the kernel prefers, each matrix is its transpose.
            matmul(
                MatMut::from_column_major_slice_mut(&mut c[..entries], columns, rows),
                Accum::Replace,
                MatRef::from_column_major_slice(&b[f * right_stride..][..inner * columns], columns, inner),
                MatRef::from_column_major_slice(a, inner, rows),
                Complex64::from(1.0 / length as f64),
                Par::Seq,
            );
        },
    );
    drop(right);
    let mut out = vec![0.0; terms * entries];
    each(parallel, strips(&mut out, entries, entries, span), state, |(fourier, signals, spectra), group, mut strip| {
        let width = strip[0].len();
        for (f, matrix) in c.chunks(stride).enumerate() {
            matrix[group * span..][..width].iter().enumerate().for_each(|(e, &c)| spectra[e * frequencies + f] = c);
        }
        for (signal, spectrum) in signals.chunks_mut(pitch).zip(spectra.chunks(frequencies)).take(width) {
            fourier.spectrum.copy_from_slice(spectrum);
            fourier.inverse();
            signal[..terms].copy_from_slice(&fourier.signal[..terms]);
        }
        for (n, row) in strip.iter_mut().enumerate() {
            row.iter_mut().enumerate().for_each(|(e, c)| *c = signals[e * pitch + n]);
        }
    });
    out
}

/// Cuts the first `entries` numbers of rows of `stride` into strips `span` wide.
fn strips<T>(rows: &mut [T], stride: usize, entries: usize, span: usize) -> Vec<Vec<&mut [T]>> {
    let mut strips: Vec<Vec<&mut [T]>> = (0..entries.div_ceil(span)).map(|_| Vec::new()).collect();
    for row in rows.chunks_mut(stride) {
        strips.iter_mut().zip(row[..entries].chunks_mut(span)).for_each(|(strip, part)| strip.push(part));
    }
    strips
}

/// Runs `f(state, index, item)` on every item, with a state for each thread.
fn each<T: Send, S>(
    parallel: bool,
    items: Vec<T>,
    state: impl Fn() -> S + Sync + Send,
    f: impl Fn(&mut S, usize, T) + Sync + Send,
) {
    if parallel {
        items.into_par_iter().enumerate().for_each_init(state, |state, (index, item)| f(state, index, item));
    } else {
        let mut state = state();
        items.into_iter().enumerate().for_each(|(index, item)| f(&mut state, index, item));
    }
}
