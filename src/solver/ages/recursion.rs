//! The renewal equation with a full matrix kernel, as a recursion on coefficients:
//! v_n (I - K_0) = p [n = 0] + sum over j >= 1 of v_(n-j) K_j.

use super::kernel::{Block, Kernel};
use super::signals::Weighting;
use crate::error::Result;
use crate::numeric::elimination::Elimination;
use crate::numeric::simd::{add_scaled, vectorised};
use crate::process::Branch;
use crate::progress::Watch;
use faer::{Accum, MatMut, MatRef, Par, linalg::matmul::matmul};

/// Terms whose sums over the earlier ones take one matrix product, so that the kernel is read once for them all.
const CHUNK: usize = 24;

pub(super) struct Recursion<'a> {
    kernel: &'a Kernel,
    factors: Elimination,
    terms: usize,
    watch: &'a Watch,
}

impl<'a> Recursion<'a> {
    /// Each pivot is found from what leaves its row. The entries have both signs, so that is not free of subtraction,
    /// but it keeps the digits of a small leak.
    pub fn new(kernel: &'a Kernel, weighting: Weighting, watch: &'a Watch) -> Result<Self> {
        let (mut rows, mut leaks) = (Vec::new(), Vec::new());
        for block in &kernel.blocks {
            for node in 0..block.nodes.len() {
                rows.push((block, node));
                leaks.push(match weighting {
                    Weighting::Window(basis) => basis.centre() * block.occupancy(0, node),
                    _ => block.occupancy(1, node),
                });
            }
        }
        let factors =
            Elimination::from_rows(&leaks, watch, |i, entries| entries.extend(rows[i].0.first_entries(rows[i].1)))?;
        Ok(Self { kernel, factors, terms: weighting.terms(), watch })
    }

    /// The series of each of the kernel's `rewards`, from a start in stays that have no mark.
    pub fn solve(&self, start: &Branch, rewards: usize) -> Result<Vec<Vec<f64>>> {
        let (blocks, nodes) = (&self.kernel.blocks, self.kernel.nodes());
        let (mut entries, mut outputs) = (vec![0.0; self.terms * nodes], vec![vec![0.0; self.terms]; rewards]);
        start.iter().for_each(|&(stay, p)| entries[blocks[stay].nodes.start] += p);
        for first in (0..self.terms).step_by(CHUNK) {
            self.watch.report("terms", first, self.terms)?;
            let chunk = first..self.terms.min(first + CHUNK);
            let mut sums: Vec<Vec<f64>> = blocks.iter().map(|block| block.history(&entries, nodes, &chunk)).collect();
            for n in chunk {
                for (block, sums) in blocks.iter().zip(&mut sums) {
                    let sum = &mut sums[(n - first) * block.columns..][..block.columns];
                    for earlier in first..n {
                        block.add_product(n - earlier, &entries[earlier * nodes..], sum);
                    }
                    block.targets.iter().zip(sum).for_each(|(&node, value)| entries[n * nodes + node] += *value);
                }
                self.factors.solve_row(&mut entries[n * nodes..][..nodes]);
                for (block, sums) in blocks.iter().zip(&mut sums) {
                    let sum = &mut sums[(n - first) * block.columns..][..block.columns];
                    block.add_product(0, &entries[n * nodes..], sum);
                    outputs.iter_mut().zip(&sum[block.columns - rewards..]).for_each(|(series, c)| series[n] += c);
                }
            }
        }
        Ok(outputs)
    }
}

impl Block {
    /// Adds the product of one term of the entries to all nodes with one term of this block.
    fn add_product(&self, term: usize, entries: &[f64], sum: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for (node, &weight) in entries[self.nodes.clone()].iter().enumerate() {
                    add_scaled(sum, weight, self.row(term, node));
                }
            },
        );
    }

    /// For each term of a `chunk`, the sum of those products for the terms of the entries that come before it.
    fn history(&self, entries: &[f64], all_nodes: usize, chunk: &std::ops::Range<usize>) -> Vec<f64> {
        let (own, depth) = (self.nodes.len(), chunk.end * self.nodes.len());
        let (mut toeplitz, mut sums) = (vec![0.0; chunk.len() * depth], vec![0.0; chunk.len() * self.columns]);
        for (n, row) in chunk.clone().zip(toeplitz.chunks_mut(depth)) {
            for earlier in 0..chunk.start {
                row[(n - earlier) * own..][..own].copy_from_slice(&entries[earlier * all_nodes..][self.nodes.clone()]);
            }
        }
        matmul(
            MatMut::from_column_major_slice_mut(&mut sums, self.columns, chunk.len()),
            Accum::Replace,
            MatRef::from_column_major_slice(&self.values[..depth * self.columns], self.columns, depth),
            MatRef::from_column_major_slice(&toeplitz, depth, chunk.len()),
            1.0,
            Par::Seq,
        );
        sums
    }
}
