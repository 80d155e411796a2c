//! The matrix exponential of a small Markov chain, at any time.

use ndarray::Array2;
use std::sync::OnceLock;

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
        Self { size, rate, step, powers: (0..128).map(|_| OnceLock::new()).collect() }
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
        let (width, mut buffer) = (self.size + 1, Vec::with_capacity(3 * (self.size + 1)));
        buffer.resize(3 * width, 0.0);
        let (row, scratch) = buffer.split_at_mut(width);
        start.iter().for_each(|&(i, p)| row[i] += p);
        let quarters = (4.0 * self.rate * t).clamp(0.0, 1e38);
        self.nudge(row, 0.25 * quarters.fract(), scratch);
        let (mut bits, next) = (quarters as u128, &mut scratch[..width]);
        while bits != 0 {
            let entries = self.power(bits.trailing_zeros() as usize).as_slice().unwrap_or_default();
            next.fill(0.0);
            for (p, from) in row.iter().zip(entries.chunks_exact(width)) {
                next.iter_mut().zip(from).for_each(|(sum, q)| *sum += p * q);
            }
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
    fn a_stiff_chain_keeps_relative_accuracy() {
        let (slow, fast, t) = (1e-6, 1e6, 3e6_f64);
        let row = super::Evolution::new(&[(0, 1, slow)], &[0.0, fast]).after(&[(0, 1.0)], t);
        assert_relative_eq!(row[0], (-slow * t).exp(), max_relative = 1e-14);
        assert_relative_eq!(row[1], slow / (fast - slow) * (-slow * t).exp(), epsilon = 0.0, max_relative = 1e-14);
    }
}
