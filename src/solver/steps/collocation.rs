//! What a panel adds to its own values, through lags shorter than itself: the implicit part of a step.
//!
//! It depends only on the panel's width, so it is factored once for each width.

use super::blocks::{BlockFactors, BlockRow, add_block};
use super::equation::{Equation, KernelTerm};
use super::pieces::Offsets;
use super::polynomial::WITH_ENDS;
use super::rows::{Matrix, ORDER, Rows, largest};
use crate::numeric::atoms::Atom;
use crate::numeric::greatest;
use crate::numeric::same_time::SAME_TIME;
use std::collections::HashMap;
use std::rc::Rc;

/// The cost of one evaluation that takes moments, and of one product of blocks.
const MOMENTS_COST: f64 = 70.0;
const PRODUCT_COST: f64 = 400.0;
/// Blocks that are kept for later panels, at 2 KiB each.
const MOST_KEPT: usize = 40_000;

/// The longest lag of an atom that reaches from the end of a panel back into it. One that lands on the panel's start
/// reads the limit from the left, which is in the past.
#[derive(Clone, Copy)]
pub(super) struct Reach(f64);

impl Reach {
    pub fn of(equation: &Equation, start: f64, width: f64) -> Self {
        let within = equation.atom_lags.partition_point(|&lag| lag < width - SAME_TIME * (start + width));
        Self(if within > 0 { equation.atom_lags[within - 1] } else { 0.0 })
    }

    /// Whether an atom's `lag` leads from the offset x to a time in the same panel.
    #[inline(always)]
    pub fn stays_within(self, lag: f64, x: f64) -> bool {
        lag <= x && lag <= self.0
    }
}

/// For each offset, what a channel gives there for each Chebyshev polynomial on the panel. Adds the work to `cost`.
#[inline(always)]
pub(super) fn within_panel(
    simd: impl Rows,
    channel: &KernelTerm,
    offsets: &Offsets,
    reach: Reach,
    cost: &mut f64,
) -> Matrix {
    let mut rows = [[0.0; ORDER]; ORDER];
    for (row, &x) in rows.iter_mut().zip(&offsets.at[..offsets.count]) {
        let evaluations;
        (*row, evaluations) = channel.table.density.convolve_with_panel(simd, x, offsets.width);
        *cost += MOMENTS_COST * evaluations as f64;
        for &Atom { time: lag, mass } in channel.table.atoms.iter().take_while(|atom| reach.stays_within(atom.time, x))
        {
            let z = 2.0 * (x - lag) / offsets.width - 1.0;
            let (mut before, mut now) = (mass, mass * z);
            for sum in row.iter_mut() {
                *sum += before;
                (before, now) = (now, 2.0 * z * now - before);
            }
            *cost += MOMENTS_COST;
        }
    }
    rows
}

/// The factored system of one width of panel.
pub(super) struct Collocation {
    pub factors: BlockFactors,
    /// The most stays that are begun within the panel, from its start on.
    pub stays_within: f64,
    pub blocks: usize,
}

#[derive(Default)]
pub(super) struct Collocations {
    known: HashMap<[u64; 2], Rc<Collocation>>,
    blocks: usize,
}

impl Collocations {
    /// The system at the `nodes` of a panel, unless it is singular or takes more than `budget`. Adds the work to `cost`.
    #[inline(always)]
    pub fn get(
        &mut self,
        simd: impl Rows,
        equation: &Equation,
        nodes: &Offsets,
        reach: Reach,
        budget: f64,
        cost: &mut f64,
    ) -> Option<Rc<Collocation>> {
        let key = [nodes.width.to_bits(), reach.0.to_bits()];
        if let Some(known) = self.known.get(&key) {
            return Some(known.clone());
        }
        let place = &equation.place;
        let mut rows = vec![BlockRow::new(); place.len()];
        for channel in equation.leaving.iter().flatten().map(|&channel| &equation.channels[channel]) {
            let by_degree = within_panel(simd, channel, nodes, reach, cost);
            if by_degree.iter().all(|row| largest(row) == 0.0) {
                continue;
            }
            // Column j of the block is what the value at node j gives at each node.
            let (mut transposed, mut block) = ([[0.0; ORDER]; ORDER], [[0.0; ORDER]; ORDER]);
            for (node, row) in by_degree.iter().enumerate() {
                (0..ORDER).for_each(|degree| transposed[degree][node] = row[degree]);
            }
            for (column, coefficients) in block.iter_mut().zip(&WITH_ENDS.analysis) {
                *column = simd.combine(coefficients, &transposed);
            }
            for &(to, weight) in equation.mixes[channel.to].iter() {
                add_block(simd, &mut rows[place[channel.from]], place[to], weight, &block);
            }
            *cost += PRODUCT_COST * (1 + equation.mixes[channel.to].len()) as f64;
        }
        let factors = BlockFactors::new(simd, rows, (budget / PRODUCT_COST) as usize)?;
        *cost += PRODUCT_COST * factors.products as f64;
        let mut counts = vec![[1.0; ORDER]; place.len()];
        factors.solve(simd, &equation.order, &mut counts);
        let stays_within = greatest(counts.iter().map(largest));
        let collocation = Rc::new(Collocation { blocks: factors.blocks(), factors, stays_within });
        if self.blocks > MOST_KEPT {
            *self = Self::default();
        }
        self.blocks += collocation.blocks + 1;
        self.known.insert(key, collocation.clone());
        Some(collocation)
    }
}
