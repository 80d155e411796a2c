//! One step of a uniformised chain, as a sparse matrix.

use super::chain::Generator;
use crate::numeric::greatest;
use crate::numeric::simd::vectorised;
use rayon::prelude::*;

/// Entries from which a step takes long enough to share among threads, and the rows of one task.
const THREADED_FROM: usize = 100_000;
const ROWS_PER_TASK: usize = 4096;

/// I + Q / rate, with a last state that collects what leaks; or the transpose of that.
pub(super) struct Step {
    pub rate: f64,
    /// Where each row starts, and the last ends.
    starts: Vec<usize>,
    columns: Vec<u32>,
    chances: Vec<f64>,
}

impl Step {
    pub fn new(generator: &Generator) -> Self {
        let size = generator.rows.len();
        let total = |i: usize| generator.leaks[i] + generator.rows[i].iter().map(|to| to.1).sum::<f64>();
        let rate = Some(greatest((0..size).map(total))).filter(|&rate| rate > 0.0).unwrap_or(1e-100);
        let most = generator.rows.iter().map(|row| row.len() + 2).sum::<usize>() + 1;
        let (columns, chances) = (Vec::with_capacity(most), Vec::with_capacity(most));
        let mut step = Self { rate, starts: vec![0], columns, chances };
        for (i, row) in generator.rows.iter().enumerate() {
            step.push_row(row.iter().copied().chain([(i, rate - total(i)), (size, generator.leaks[i])]));
        }
        step.push_row([(size, rate)]);
        step
    }

    fn push_row(&mut self, rates: impl IntoIterator<Item = (usize, f64)>) {
        for (to, rate) in rates.into_iter().filter(|to| to.1 > 0.0) {
            self.columns.push(to as u32);
            self.chances.push(rate / self.rate);
        }
        self.starts.push(self.columns.len());
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        let places = self.starts[i]..self.starts[i + 1];
        self.columns[places.clone()].iter().zip(&self.chances[places]).map(|(&to, &chance)| (to as usize, chance))
    }

    pub fn transposed(&self) -> Self {
        let mut starts = vec![0; self.starts.len()];
        self.columns.iter().for_each(|&column| starts[column as usize + 1] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let (mut free, mut columns, mut chances) = (starts.clone(), self.columns.clone(), self.chances.clone());
        for i in 0..self.size() {
            for (j, chance) in self.row(i) {
                (columns[free[j]], chances[free[j]]) = (i as u32, chance);
                free[j] += 1;
            }
        }
        Self { rate: self.rate, starts, columns, chances }
    }

    /// Multiplies `LANES` columns by the matrix. `spare` is as long as they are.
    pub fn apply<const LANES: usize>(&self, columns: &mut Vec<[f64; LANES]>, spare: &mut Vec<[f64; LANES]>) {
        let task = |(task, products): (usize, &mut [[f64; LANES]])| {
            vectorised(
                #[inline(always)]
                || {
                    for (i, product) in (task * ROWS_PER_TASK..).zip(products) {
                        let mut sums = [0.0; LANES];
                        for (j, chance) in self.row(i) {
                            sums = std::array::from_fn(|lane| chance.mul_add(columns[j][lane], sums[lane]));
                        }
                        *product = sums;
                    }
                },
            );
        };
        if self.entries() > THREADED_FROM {
            spare.par_chunks_mut(ROWS_PER_TASK).enumerate().for_each(task);
        } else {
            spare.chunks_mut(ROWS_PER_TASK).enumerate().for_each(task);
        }
        std::mem::swap(columns, spare);
    }
}
