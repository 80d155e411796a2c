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
/// Channels from which the tasks are worth sharing among threads.
const THREADED_FROM: usize = 4 * TASK;
/// Channels whose sums stay in the first-level cache while a block is added to them.
const CACHED: usize = 1024;

/// For each channel with kernel k and inputs x, the sum over j >= 1 of k_j x_(n-j).
///
/// When m inputs are known and L is the largest power of two that divides m, the last L inputs are convolved into the
/// next L sums. Every pair meets exactly once, and the work is N log^2 N.
pub(super) struct History<'a> {
    kernels: Vec<&'a [f64]>,
    terms: usize,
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
        let near = (0..BLOCK).flat_map(|j| kernels.iter().map(move |k| k.get(j).copied().unwrap_or(0.0))).collect();
        let block = vec![0.0; BLOCK * channels];
        Self { kernels, terms, tape: vec![0.0; terms * channels], near, inputs: block.clone(), sums: block }
    }

    /// The sums for term n.
    #[inline(always)]
    pub fn sums(&self, n: usize, out: &mut [f64]) {
        let (channels, j) = (self.kernels.len(), n % BLOCK);
        if channels == 0 {
            return;
        }
        out.copy_from_slice(&self.sums[j * channels..][..channels]);
        for (part, out) in out.chunks_mut(CACHED).enumerate() {
            for i in 0..j {
                let (kernel, input) =
                    (&self.near[(j - i) * channels + CACHED * part..], &self.inputs[i * channels + CACHED * part..]);
                for ((out, k), x) in out.iter_mut().zip(kernel).zip(input) {
                    *out = k.mul_add(*x, *out);
                }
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

    fn carry_forward(&mut self, known: usize) {
        let (channels, terms, run) = (self.kernels.len(), self.terms, 1 << known.trailing_zeros());
        let (kernels, inputs) = (&self.kernels, &self.inputs);
        let carry = |(task, tapes): (usize, &mut [f64])| {
            let mut fourier = (run >= FOURIER_FROM).then(|| Fourier::new(2 * run));
            for (channel, tape) in (task * TASK..).zip(tapes.chunks_mut(terms)) {
                let (past, future) = tape.split_at_mut(known);
                past[known - BLOCK..].iter_mut().enumerate().for_each(|(i, x)| *x = inputs[i * channels + channel]);
                // The kernel's first term is left out: it can be far the largest, and would set the FFT's rounding.
                let (past, kernel) = (&past[known - run..], &kernels[channel][1..(2 * run).min(terms)]);
                let future = &mut future[..run.min(terms - known)];
                match &mut fourier {
                    Some(fourier) => {
                        future.iter_mut().zip(&fourier.circular(past, kernel)[run - 1..]).for_each(|(f, c)| *f += c)
                    }
                    None if run == BLOCK => add_direct::<BLOCK>(future, past, kernel),
                    None => add_direct::<{ 2 * BLOCK }>(future, past, kernel),
                }
            }
        };
        if channels > THREADED_FROM {
            self.tape.par_chunks_mut(TASK * terms).enumerate().for_each(carry);
        } else {
            self.tape.chunks_mut(TASK * terms).enumerate().for_each(carry);
        }
        for (channel, tape) in self.tape.chunks(terms).enumerate() {
            tape[known..known + BLOCK].iter().enumerate().for_each(|(i, &sum)| self.sums[i * channels + channel] = sum);
        }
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
        for (channels, terms) in [(3, 96), (2, 1568), (1100, 64)] {
            let mut rows = || -> Vec<Vec<f64>> {
                (0..channels).map(|_| (0..terms).map(|_| random.uniform() - 0.5).collect()).collect()
            };
            let (kernels, inputs) = (rows(), rows());
            let mut history = super::History::new(kernels.iter().map(Vec::as_slice).collect(), terms);
            let mut sums = vec![0.0; channels];
            for n in 0..terms {
                history.sums(n, &mut sums);
                for (c, sum) in sums.iter().enumerate() {
                    let naive: f64 = (1..=n).map(|j| kernels[c][j] * inputs[c][n - j]).sum();
                    assert!((sum - naive).abs() < 1e-12, "term {n} of {terms}");
                }
                history.record(n, &inputs.iter().map(|x| x[n]).collect::<Vec<_>>());
            }
        }
    }
}
