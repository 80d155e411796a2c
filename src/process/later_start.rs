//! Races that differ only in where they start, as the repairs of a bank with one crew do.
//!
//! During a repair the units fail one after another, at rates r_0 >= r_1, r_2, ... With Q that chain's generator,
//! P = exp(Q t) commutes with Q, which gives each row of P from the row before:
//!
//! ```text
//! r_0 P(1, k) = (r_0 - r_k) P(0, k) + r_(k-1) P(0, k - 1)
//! ```
//!
//! Whatever is linear in the signals obeys the same rule, so only the first race of a bank needs quadrature. No weight is
//! negative, so each signal keeps its digits.

/// A race that is an earlier timing's, but for starting in its second phase.
pub(crate) struct LaterStart {
    /// The number of that timing.
    pub earlier: usize,
    /// The rate of leaving each of its phases.
    rates: Vec<f64>,
}

impl LaterStart {
    /// There is one if the earlier race's `moves` (from, to, rate) lead only from each phase to the next, none is faster than
    /// the first, and no phase but the last `leaks`.
    pub fn of(earlier: usize, moves: &[(usize, usize, f64)], leaks: &[f64]) -> Option<Self> {
        let mut rates = leaks.to_vec();
        moves.iter().for_each(|&(from, _, rate)| rates[from] += rate);
        let is_in_line = moves.iter().all(|&(from, to, _)| to == from + 1 && leaks[from] == 0.0);
        (is_in_line && !moves.is_empty() && rates[0] > 0.0 && rates.iter().all(|&rate| rate <= rates[0]))
            .then_some(Self { earlier, rates })
    }

    /// Something linear in each of its signals, from the same for the earlier race. `sum` weighs and adds two of those.
    pub fn follow<T>(&self, of_earlier: &[T], sum: impl Fn([(f64, &T); 2]) -> T) -> Vec<T> {
        let (rates, mut own) = (&self.rates, Vec::new());
        for by_phase in of_earlier.chunks(rates.len()) {
            own.extend((1..rates.len()).map(|k| {
                sum([((rates[0] - rates[k]) / rates[0], &by_phase[k]), (rates[k - 1] / rates[0], &by_phase[k - 1])])
            }));
        }
        own
    }
}

#[cfg(test)]
mod tests {
    use super::LaterStart;
    use crate::numeric::evolution::Evolution;

    #[test]
    fn the_second_row_of_the_exponential_follows_from_the_first() {
        let (moves, leaks) = ([(0, 1, 3.0), (1, 2, 3.0), (2, 3, 0.5), (3, 4, 2.0)], [0.0, 0.0, 0.0, 0.0, 1.0]);
        let (chain, later) = (Evolution::new(&moves, &leaks), LaterStart::of(0, &moves, &leaks).unwrap());
        for t in [1e-3, 1.0, 30.0] {
            let row = later.follow(&chain.after(&[(0, 1.0)], t)[..5], |[a, b]| a.0 * a.1 + b.0 * b.1);
            for (found, expected) in row.iter().zip(&chain.after(&[(1, 1.0)], t)[1..5]) {
                approx::assert_relative_eq!(found, expected, epsilon = 0.0, max_relative = 1e-13);
            }
        }
    }

    #[test]
    fn a_chain_that_speeds_up_or_branches_has_no_such_rule() {
        assert!(LaterStart::of(0, &[(0, 1, 1.0), (1, 2, 2.0)], &[0.0; 3]).is_none());
        assert!(LaterStart::of(0, &[(0, 1, 1.0), (0, 2, 1.0)], &[0.0; 3]).is_none());
        assert!(LaterStart::of(0, &[(0, 1, 1.0), (1, 2, 1.0)], &[0.1, 0.0, 0.0]).is_none());
    }
}
