//! The history sums of the renewal recursion: convolutions whose inputs arrive one term at a time.

use crate::numeric::simd::{convolve_block, vectorised};
use crate::transform::convolve::Fourier;
use rayon::prelude::*;

/// Terms whose history is summed step by step, across all channels at once.
const BLOCK: usize = 16;
/// Length of a run of inputs from which it is convolved by FFT.
const FOURIER_FROM: usize = 512;
/// Channels that one task carries forward.
const TASK: usize = 256;
/// Channels from which the tasks are worth sharing among threads, and from which the sums of a single term are.
const THREADED_FROM: usize = 4 * TASK;
const SUMS_THREADED_FROM: usize = 16 * CACHED;
/// Channels whose sums stay in the first-level cache while a block is added to them.
const CACHED: usize = 1024;
/// Numbers in the kernels from which the tape holds only half the terms at a time.
const HALVED_FROM: usize = 1_000_000;

/// For each channel with kernel k and inputs x, the sum over j >= 1 of k_j x_(n-j).
///
/// When m inputs are known and L is the largest power of two that divides m, the last L inputs are convolved into the
/// next L sums. Every pair meets exactly once, and the work is N log^2 N. A large history does that for each half of
/// the terms in turn, and between them replaces the first half's inputs by what they add to the second half's sums.
pub(super) struct History<'a> {
    kernels: Vec<&'a [f64]>,
    terms: usize,
    /// The terms that the tape has room for.
    held: usize,
    /// For each channel: its inputs so far, followed by what they add to the sums to come.
    tape: Vec<f64>,
    /// The first kernel terms, the block's inputs and the block's sums, each as `BLOCK` rows across the channels.
    near: Vec<f64>,
    inputs: Vec<f64>,
    sums: Vec<f64>,
}

impl<'a> History<'a> {
    /// `terms` is a multiple of 32, or less than one block.
    pub fn new(kernels: Vec<&'a [f64]>, terms: usize) -> Self {
        let channels = kernels.len();
        let is_halved = terms > BLOCK && terms * channels > HALVED_FROM;
        let held = if is_halved { (terms / 2).next_multiple_of(2 * BLOCK) } else { terms };
        let near = (0..BLOCK).flat_map(|j| kernels.iter().map(move |k| k.get(j).copied().unwrap_or(0.0))).collect();
        let block = vec![0.0; BLOCK * channels];
        Self { kernels, terms, held, tape: vec![0.0; held * channels], near, inputs: block.clone(), sums: block }
    }

    /// The sums for term n.
    #[inline(always)]
    pub fn sums(&self, n: usize, out: &mut [f64]) {
        let (channels, j) = (self.kernels.len(), n % BLOCK);
        if channels == 0 {
            return;
        }
        if channels > SUMS_THREADED_FROM {
            out.par_chunks_mut(CACHED).enumerate().for_each(|(part, out)| {
                vectorised(
                    #[inline(always)]
                    || self.sum_part(j, part, out),
                );
            });
        } else {
            for (part, out) in out.chunks_mut(CACHED).enumerate() {
                self.sum_part(j, part, out);
            }
        }
    }

    /// The sums for term j of the block, in one part of the channels.
    #[inline(always)]
    fn sum_part(&self, j: usize, part: usize, out: &mut [f64]) {
        let place = |row: usize| row * self.kernels.len() + CACHED * part;
        out.copy_from_slice(&self.sums[place(j)..][..out.len()]);
        for i in 0..j {
            for ((out, k), x) in out.iter_mut().zip(&self.near[place(j - i)..]).zip(&self.inputs[place(i)..]) {
                *out = k.mul_add(*x, *out);
            }
        }
    }

    /// Takes the inputs of term n.
    #[inline(always)]
    pub fn record(&mut self, n: usize, inputs: &[f64]) {
        self.inputs[n % BLOCK * inputs.len()..][..inputs.len()].copy_from_slice(inputs);
        if (n + 1).is_multiple_of(BLOCK) && n + 1 < self.terms && !inputs.is_empty() {
            self.carry_forward(n + 1);
        }
    }

    /// Adds the latest inputs to the sums to come, once `done` terms are known.
    fn carry_forward(&mut self, done: usize) {
        let (channels, held, left) = (self.kernels.len(), self.held, self.terms - done);
        let known = (done - 1) % held + 1;
        let is_full = known == held;
        // The inputs that are carried, where the next sum is on the tape, and how many sums they reach.
        let (run, next) = if is_full { (held, 0) } else { (1 << known.trailing_zeros(), known) };
        let reach = run.min(held - next).min(left);
        let (kernels, inputs) = (&self.kernels, &self.inputs);
        let carry = |(task, (tapes, mut sums)): (usize, (&mut [f64], Vec<&mut [f64]>))| {
            let mut fourier = (run >= FOURIER_FROM).then(|| Fourier::new(Fourier::good_length(run + reach)));
            let mut first_half = Vec::new();
            for (channel, tape) in (task * TASK..).zip(tapes.chunks_mut(held)) {
                let block = &mut tape[known - BLOCK..known];
                block.iter_mut().enumerate().for_each(|(i, x)| *x = inputs[i * channels + channel]);
                // The kernel's first term is left out: it can be far the largest, and would set the FFT's rounding.
                let kernel = &kernels[channel][1..run + reach];
                if is_full {
                    first_half.clear();
                    first_half.extend_from_slice(tape);
                    tape.fill(0.0);
                    add_convolution(&mut tape[..reach], &first_half, kernel, fourier.as_mut());
                } else {
                    let (past, future) = tape.split_at_mut(known);
                    add_convolution(&mut future[..reach], &past[known - run..], kernel, fourier.as_mut());
                }
                sums.iter_mut().zip(&tape[next..]).for_each(|(row, &sum)| row[channel - task * TASK] = sum);
            }
        };
        // Each task also hands over the next block's sums, while its tapes are in the cache.
        let mut rows: Vec<_> = self.sums.chunks_mut(channels).map(|row| row.chunks_mut(TASK)).collect();
        let sums_of_task = std::iter::repeat_with(|| rows.iter_mut().filter_map(Iterator::next).collect());
        let tasks = self.tape.chunks_mut(TASK * held).zip(sums_of_task);
        if channels > THREADED_FROM {
            tasks.collect::<Vec<_>>().into_par_iter().enumerate().for_each(carry);
        } else {
            tasks.enumerate().for_each(carry);
        }
    }
}

/// Adds to the `future` sums what the `past` inputs, which end just before them, contribute.
fn add_convolution(future: &mut [f64], past: &[f64], kernel: &[f64], fourier: Option<&mut Fourier>) {
    match fourier {
        Some(fourier) => {
            future.iter_mut().zip(&fourier.circular(past, kernel)[past.len() - 1..]).for_each(|(sum, c)| *sum += c);
        }
        None if future.len() == BLOCK => add_direct::<BLOCK>(future, past, kernel),
        None => add_direct::<{ 2 * BLOCK }>(future, past, kernel),
    }
}

fn add_direct<const W: usize>(future: &mut [f64], past: &[f64], kernel: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            for (block, sums) in future.as_chunks_mut::<W>().0.iter_mut().enumerate() {
                convolve_block(sums, past, &kernel[block * W..]);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    #[test]
    fn sums_match_the_naive_ones() {
        let mut random = crate::Random::new(2);
        for (channels, terms) in [(3, 96), (2, 1568), (1100, 64), (17_000, 96), (940, 1120)] {
            let mut rows = || -> Vec<Vec<f64>> {
                (0..channels).map(|_| (0..terms).map(|_| random.uniform() - 0.5).collect()).collect()
            };
            let (kernels, inputs) = (rows(), rows());
            let mut history = super::History::new(kernels.iter().map(Vec::as_slice).collect(), terms);
            let mut sums = vec![0.0; channels];
            for n in 0..terms {
                history.sums(n, &mut sums);
                for (c, sum) in sums.iter().enumerate().step_by(1 + channels / 20) {
                    let naive: f64 = (1..=n).map(|j| kernels[c][j] * inputs[c][n - j]).sum();
                    assert!((sum - naive).abs() < 1e-12, "term {n} of {terms}");
                }
                history.record(n, &inputs.iter().map(|x| x[n]).collect::<Vec<_>>());
            }
        }
    }
}
