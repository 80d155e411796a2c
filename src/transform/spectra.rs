//! The product of two matrix series through their spectra: a transform of every entry, a complex matrix product at
//! each frequency, and the inverse transform.
//!
//! Neighbouring entries are transformed together, in the lanes of a vector. So numbers are only ever moved as whole
//! vectors, and a frequency's matrix comes out in the order of its entries.

use super::right_angle::{LANES, Plan, Values};
use crate::numeric::buffer::with_scratch;
use crate::numeric::simd::vectorised;
use faer::{Accum, Mat, MatMut, MatRef, Par, linalg::matmul::matmul};
use rayon::prelude::*;

/// The vectors that one task transforms: 512 KiB, which stay in the second-level cache.
const TILE: usize = 4096;
/// The most vectors of each term in a tile. A longer run is read no faster.
const WIDEST: usize = 16;
/// Numbers in the three series from which threads pay.
const PARALLEL_FROM: usize = 200_000;
/// Tasks for each thread. Each sets up scratch space of its own.
const TASKS_PER_THREAD: usize = 4;

/// Eight entries of one *plane*. A spectrum has two planes for each frequency: the real parts, and the imaginary parts.
type Stored = [f64; LANES];

/// The sizes of a product: a is `rows` by `inner`, and b is `inner` by `columns`.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    pub terms: usize,
    pub rows: usize,
    pub inner: usize,
    pub columns: usize,
}

struct Transformer<'a> {
    plan: &'a Plan,
    terms: usize,
    /// The vectors of each term in a tile.
    span: usize,
    is_parallel: bool,
}

/// The room for one plane. It is odd, since a power of two would send every access to one cache set.
fn stride(entries: usize) -> usize {
    entries.div_ceil(LANES) | 1
}

/// The first terms of the product, laid out as the factors are: by term, row and column.
pub(super) fn product(a: &[f64], b: &[f64], sizes: Sizes) -> Vec<f64> {
    let Sizes { terms, rows, inner, columns } = sizes;
    let plan = Plan::for_terms(terms);
    let is_parallel = a.len() + b.len() + terms * rows * columns > PARALLEL_FROM;
    let most_vectors = (rows * inner.max(columns)).max(inner * columns).div_ceil(LANES);
    let span = (TILE / plan.length).min(most_vectors).clamp(1, WIDEST);
    let transformer = Transformer { plan: &plan, terms, span, is_parallel };
    // Each product takes the place of its left factor.
    let (left_stride, right_stride) = (stride(rows * inner.max(columns)), stride(inner * columns));
    with_scratch(2 * plan.length * (left_stride + right_stride) * LANES, |scratch| {
        let (left, right) = scratch.as_chunks_mut::<LANES>().0.split_at_mut(2 * plan.length * left_stride);
        transformer.forward(a, left);
        transformer.forward(b, right);
        let frequencies = left.chunks_mut(2 * left_stride).zip(right.chunks(2 * right_stride)).collect();
        let scale = 1.0 / plan.length as f64;
        each(is_parallel, frequencies, || Planes::new(sizes), |planes, _, (a, b)| planes.multiply(a, b, scale));
        transformer.inverse(left, rows * columns)
    })
}

impl Transformer<'_> {
    /// The room for one series of a tile, which is odd for the same reason as a [`stride`].
    fn pitch(&self) -> usize {
        self.plan.length | 1
    }

    fn tile(&self) -> Vec<Values> {
        vec![Values::default(); self.span * self.pitch()]
    }

    fn forward(&self, series: &[f64], spectrum: &mut [Stored]) {
        let (entries, length, pitch) = (series.len() / self.terms, self.plan.length, self.pitch());
        let strips = strips(spectrum, spectrum.len() / (2 * length), entries.div_ceil(LANES), self.span);
        let transform = |tile: &mut Vec<Values>, number: usize, mut strip: Vec<&mut [Stored]>| {
            let own = number * self.span * LANES..entries.min((number + 1) * self.span * LANES);
            vectorised(
                #[inline(always)]
                || {
                    for (n, term) in series.chunks_exact(entries).enumerate() {
                        let (whole, rest) = term[own.clone()].as_chunks::<LANES>();
                        for (v, &re) in whole.iter().enumerate() {
                            tile[v * pitch + n] = Values { re, im: [0.0; LANES] };
                        }
                        if !rest.is_empty() {
                            tile[whole.len() * pitch + n] = Values::default();
                            tile[whole.len() * pitch + n].re[..rest.len()].copy_from_slice(rest);
                        }
                    }
                    for values in tile.chunks_exact_mut(pitch).take(strip[0].len()) {
                        values[self.terms..].fill(Values::default());
                        self.plan.forward(&mut values[..length]);
                    }
                    for (frequency, [re, im]) in strip.as_chunks_mut().0.iter_mut().enumerate() {
                        for (v, (re, im)) in re.iter_mut().zip(im.iter_mut()).enumerate() {
                            Values { re: *re, im: *im } = tile[v * pitch + frequency];
                        }
                    }
                },
            );
        };
        each(self.is_parallel, strips, || self.tile(), transform);
    }

    fn inverse(&self, spectrum: &[Stored], entries: usize) -> Vec<f64> {
        let (mut series, length, pitch) = (vec![0.0; self.terms * entries], self.plan.length, self.pitch());
        let transform = |tile: &mut Vec<Values>, number: usize, mut strip: Vec<&mut [f64]>| {
            let width = strip[0].len().div_ceil(LANES);
            vectorised(
                #[inline(always)]
                || {
                    for (frequency, stored) in spectrum.chunks_exact(spectrum.len() / length).enumerate() {
                        let (re, im) = stored.split_at(stored.len() / 2);
                        let own = number * self.span..number * self.span + width;
                        for (v, (&re, &im)) in re[own.clone()].iter().zip(&im[own]).enumerate() {
                            tile[v * pitch + frequency] = Values { re, im };
                        }
                    }
                    for values in tile.chunks_exact_mut(pitch).take(width) {
                        self.plan.inverse(&mut values[..length]);
                    }
                    for (n, term) in strip.iter_mut().enumerate() {
                        let (whole, rest) = term.as_chunks_mut::<LANES>();
                        for (v, coefficients) in whole.iter_mut().enumerate() {
                            *coefficients = tile[v * pitch + n].re;
                        }
                        if !rest.is_empty() {
                            rest.copy_from_slice(&tile[whole.len() * pitch + n].re[..rest.len()]);
                        }
                    }
                },
            );
        };
        each(self.is_parallel, strips(&mut series, entries, entries, self.span * LANES), || self.tile(), transform);
        series
    }
}

/// Room for a complex matrix product as three real ones, which are as accurate in norm (Higham, 1992). They are of the
/// factors' real planes, of their imaginary planes, and of the sums of the two.
struct Planes {
    sizes: Sizes,
    /// Each plane is a column, which faer aligns to a vector.
    sums: [Mat<f64>; 2],
    product: Mat<f64>,
}

impl Planes {
    fn new(sizes @ Sizes { rows, inner, columns, .. }: Sizes) -> Self {
        let planes = |entries: usize, count: usize| Mat::zeros(entries.next_multiple_of(LANES), count);
        Self { sizes, sums: [planes(rows * inner, 1), planes(inner * columns, 1)], product: planes(rows * columns, 3) }
    }

    /// Replaces `left` by its product with `right`, times `scale`.
    fn multiply(&mut self, left: &mut [Stored], right: &[Stored], scale: f64) {
        let Sizes { rows, inner, columns, .. } = self.sizes;
        let [left_sums, right_sums] = &mut self.sums;
        // Adding reads both factors in order, which brings them into the cache for all three products.
        let factors = three_planes(left, left_sums).into_iter().zip(three_planes(right, right_sums));
        for (plane, (a, b)) in factors.enumerate().rev() {
            // Read by columns, as the kernel prefers, each matrix is its transpose.
            matmul(
                MatMut::from_column_major_slice_mut(
                    &mut self.product.col_as_slice_mut(plane)[..rows * columns],
                    columns,
                    rows,
                ),
                Accum::Replace,
                MatRef::from_column_major_slice(&b[..inner * columns], columns, inner),
                MatRef::from_column_major_slice(&a[..rows * inner], inner, rows),
                scale,
                Par::Seq,
            );
        }
        let [reals, imaginaries, sums] = [0, 1, 2].map(|plane| self.product.col_as_slice(plane));
        let (re, im) = left.split_at_mut(left.len() / 2);
        vectorised(
            #[inline(always)]
            || {
                let stored = re.as_flattened_mut().iter_mut().zip(im.as_flattened_mut());
                for ((((re, im), real), imaginary), sum) in stored.zip(reals).zip(imaginaries).zip(sums) {
                    (*re, *im) = (real - imaginary, sum - real - imaginary);
                }
            },
        );
    }
}

/// The two planes of a matrix, and their sum, which is written into `sums`.
fn three_planes<'a>(stored: &'a [Stored], sums: &'a mut Mat<f64>) -> [&'a [f64]; 3] {
    let ((re, im), sums) = (stored.as_flattened().split_at(stored.len() / 2 * LANES), sums.col_as_slice_mut(0));
    vectorised(
        #[inline(always)]
        || sums.iter_mut().zip(re).zip(im).for_each(|((sum, re), im)| *sum = re + im),
    );
    [re, im, sums]
}

/// Cuts the first `used` items of rows of `stride` into strips `span` wide.
fn strips<T>(rows: &mut [T], stride: usize, used: usize, span: usize) -> Vec<Vec<&mut [T]>> {
    let count = rows.len() / stride;
    let mut strips: Vec<Vec<&mut [T]>> = (0..used.div_ceil(span)).map(|_| Vec::with_capacity(count)).collect();
    for row in rows.chunks_mut(stride) {
        strips.iter_mut().zip(row[..used].chunks_mut(span)).for_each(|(strip, part)| strip.push(part));
    }
    strips
}

/// Runs `f(state, index, item)` on every item, with a state for each task.
fn each<T: Send, S>(
    is_parallel: bool,
    items: Vec<T>,
    state: impl Fn() -> S + Sync + Send,
    f: impl Fn(&mut S, usize, T) + Sync + Send,
) {
    if is_parallel {
        let least = items.len() / (TASKS_PER_THREAD * rayon::current_num_threads());
        let items = items.into_par_iter().enumerate().with_min_len(least.max(1));
        items.for_each_init(state, |state, (index, item)| f(state, index, item));
    } else {
        let mut state = state();
        items.into_iter().enumerate().for_each(|(index, item)| f(&mut state, index, item));
    }
}
