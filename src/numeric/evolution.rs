//! The matrix exponential of a small Markov chain, at any time.

use super::simd::{add_scaled, vectorised};
use ndarray::Array2;
use std::sync::OnceLock;

/// A chain of more states than this is followed from state 0 by a table of its steps, for up to so many expected steps.
/// The number is a power of 2, so that the powers take over from there.
const LARGE: usize = 8;
const TABULATED_STEPS: f64 = 32.0;
/// The steps that matter beyond those needed to reach every state, as a + b times the root of their mean.
const MORE_STEPS: (f64, f64) = (14.0, 9.0);

/// A number of steps with less chance than this is left out.
const NEGLIGIBLE: f64 = 1e-250;

/// exp(Q t) for a generator Q from which probability may leak. It is built from non-negative terms alone, so small
/// entries keep their relative accuracy and stiffness costs only its logarithm.
#[derive(Debug)]
pub(crate) struct Evolution {
    size: usize,
    /// The uniformisation rate.
    rate: f64,
    /// The entries of I + Q / rate, with a last state that collects the leaks.
    step: Vec<(usize, usize, f64)>,
    /// exp(Q 2^k / (4 rate)), made when first needed.
    powers: Vec<OnceLock<Array2<f64>>>,
    /// The chain from state 0 after each number of steps, likewise.
    from_first: OnceLock<Vec<Vec<f64>>>,
}

impl Evolution {
    /// The chain with `moves` (from, to, rate) and a rate of leaking out of each state.
    pub fn new(moves: &[(usize, usize, f64)], leaks: &[f64]) -> Self {
        let size = leaks.len();
        let leaks = leaks.iter().enumerate().map(|(i, &rate)| (i, size, rate));
        let moves: Vec<_> = moves.iter().copied().chain(leaks).filter(|m| m.0 != m.1 && m.2 > 0.0).collect();
        let mut totals = vec![0.0; size + 1];
        moves.iter().for_each(|m| totals[m.0] += m.2);
        let rate = super::greatest(totals.iter().copied()).max(f64::MIN_POSITIVE);
        let stays = totals.iter().enumerate().map(|(i, total)| (i, i, (rate - total) / rate));
        let step = moves.iter().map(|m| (m.0, m.1, m.2 / rate)).chain(stays).collect();
        Self { size, rate, step, powers: (0..128).map(|_| OnceLock::new()).collect(), from_first: OnceLock::new() }
    }

    /// The number of states.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The greatest total rate out of a state.
    pub fn fastest(&self) -> f64 {
        self.rate
    }

    /// Advances `row` by `jumps` expected steps, at most a quarter of one.
    fn nudge(&self, row: &mut [f64], jumps: f64, scratch: &mut [f64]) {
        let (mut term, mut next) = scratch.split_at_mut(row.len());
        term.copy_from_slice(row);
        for k in 1..14 + self.size {
            next.fill(0.0);
            self.step.iter().for_each(|&(i, j, p)| next[j] += term[i] * p);
            let (factor, mut matters) = (jumps / k as f64, false);
            for (sum, next) in row.iter_mut().zip(next.iter_mut()) {
                *next *= factor;
                matters |= *next > 1e-17 * *sum;
                *sum += *next;
            }
            std::mem::swap(&mut term, &mut next);
            if !matters {
                break;
            }
        }
        let scale = (-jumps).exp();
        row.iter_mut().for_each(|p| *p *= scale);
    }

    fn steps_that_matter(&self, jumps: f64) -> usize {
        self.size + (jumps + MORE_STEPS.0 + MORE_STEPS.1 * jumps.sqrt()) as usize
    }

    /// Adds to `row` the chain from state 0 after `jumps` expected steps, as a Poisson mixture (Jensen, 1953).
    fn leave_first(&self, row: &mut [f64], jumps: f64) {
        let table = self.from_first.get_or_init(|| {
            let next = |row: &Vec<f64>| {
                let mut next = vec![0.0; row.len()];
                self.step.iter().for_each(|&(i, j, p)| next[j] += row[i] * p);
                Some(next)
            };
            let first = (0..=self.size).map(|state| f64::from(state == 0)).collect();
            std::iter::successors(Some(first), next).take(self.steps_that_matter(TABULATED_STEPS)).collect()
        });
        vectorised(
            #[inline(always)]
            || {
                let mut chance = (-jumps).exp();
                for (k, after_steps) in table.iter().enumerate().take(self.steps_that_matter(jumps)) {
                    add_scaled(row, chance, after_steps);
                    chance *= jumps / (k + 1) as f64;
                    // Numbers that have lost their exponent's range are very slow.
                    if chance < NEGLIGIBLE {
                        break;
                    }
                }
            },
        );
    }

    fn power(&self, k: usize) -> &Array2<f64> {
        self.powers[k].get_or_init(|| {
            let mut matrix = if k == 0 {
                let mut rows = Array2::eye(self.size + 1).into_raw_vec_and_offset().0;
                rows.chunks_mut(self.size + 1).for_each(|row| self.nudge(row, 0.25, &mut vec![0.0; 2 * row.len()]));
                Array2::from_shape_fn((self.size + 1, self.size + 1), |(i, j)| rows[i * (self.size + 1) + j])
            } else {
                self.power(k - 1).dot(self.power(k - 1))
            };
            // Each squaring would double an error in a row's sum.
            matrix.rows_mut().into_iter().for_each(|mut row| row /= row.sum());
            matrix
        })
    }

    /// `start` times exp(Q t), followed by the probability that has leaked.
    pub fn after(&self, start: &[(usize, f64)], t: f64) -> Vec<f64> {
        if let (1, &[(_, p)]) = (self.size, start) {
            let exponent = if self.rate > f64::MIN_POSITIVE { -self.rate * t.max(0.0) } else { 0.0 };
            return vec![p * exponent.exp(), -p * exponent.exp_m1()];
        }
        let (width, mut buffer) = (self.size + 1, Vec::with_capacity(3 * (self.size + 1)));
        buffer.resize(3 * width, 0.0);
        let (row, scratch) = buffer.split_at_mut(width);
        let mut quarters = (4.0 * self.rate * t).clamp(0.0, 1e38);
        if self.size > LARGE && start == [(0, 1.0)] {
            let rest = quarters % (4.0 * TABULATED_STEPS);
            self.leave_first(row, 0.25 * rest);
            quarters -= rest;
        } else {
            start.iter().for_each(|&(i, p)| row[i] += p);
            self.nudge(row, 0.25 * quarters.fract(), scratch);
        }
        let (mut bits, next) = (quarters as u128, &mut scratch[..width]);
        while bits != 0 {
            let entries = self.power(bits.trailing_zeros() as usize).as_slice().unwrap_or_default();
            next.fill(0.0);
            vectorised(
                #[inline(always)]
                || {
                    for (&p, from) in row.iter().zip(entries.chunks_exact(width)).filter(|(p, _)| **p != 0.0) {
                        add_scaled(next, p, from);
                    }
                },
            );
            row.copy_from_slice(next);
            bits &= bits - 1;
        }
        buffer.truncate(width);
        buffer
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    #[test]
    fn a_long_chain_of_births_is_binomial() {
        let moves: Vec<_> = (0..40).map(|k| (k, k + 1, 0.5 * (40 - k) as f64)).collect();
        let chain = super::Evolution::new(&moves, &[0.0; 41]);
        for t in [1e-3_f64, 0.7, 5.0] {
            let (row, p) = (chain.after(&[(0, 1.0)], t), -(-0.5 * t).exp_m1());
            assert_relative_eq!(row[40], p.powi(40), epsilon = 0.0, max_relative = 1e-13);
            assert_relative_eq!(row[1], 40.0 * p * (-19.5 * t).exp(), epsilon = 0.0, max_relative = 1e-13);
        }
    }

    #[test]
    fn a_stiff_chain_keeps_relative_accuracy() {
        let (slow, fast, t) = (1e-6, 1e6, 3e6_f64);
        let row = super::Evolution::new(&[(0, 1, slow)], &[0.0, fast]).after(&[(0, 1.0)], t);
        assert_relative_eq!(row[0], (-slow * t).exp(), max_relative = 1e-14);
        assert_relative_eq!(row[1], slow / (fast - slow) * (-slow * t).exp(), epsilon = 0.0, max_relative = 1e-14);
    }
}
