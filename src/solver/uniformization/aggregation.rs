//! Expected rewards of a chain whose parts are only weakly joined, by aggregation (Takahashi, 1975).
//!
//! Sweeps soon even out the values within a part, but take as long to find each part's level as the chain takes to move
//! between parts. So each cycle first corrects the levels, by a small chain with one state for each part, and then
//! sweeps. The values are held in two doubles each, since the equations are in their differences.
//!
//! Nothing is assumed of how well that works. Residuals that are a small share of the terms that they are sums of make the
//! values exact for a chain whose rates are off by that share (Oettli and Prager, 1964). The error is then the reward that
//! those residuals would earn, and is solved for in the same way.

use super::chain::{Generator, Sparse, dot};
use super::parts::Parts;
use crate::error::Result;
use crate::numeric::graph::reachable;
use crate::numeric::{greatest, two_sum};
use crate::progress::Watch;

/// The share of its terms that each residual is brought down to. It is some fifty times their rounding.
const BACKWARD_ERROR: f64 = 1e-14;
/// The rounding of a residual, as the same share.
const RESIDUAL_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Rates that are off by a share s move a reward by at most 2 n s of itself, with n states (O'Cinneide, 1993). The error
/// is found to within this share in that way.
const ROUGHLY: f64 = 0.1;
/// Symmetric sweeps in a cycle, and the cycles after which the parts are taken to be the wrong ones.
const SWEEPS_PER_CYCLE: usize = 3;
const MOST_CYCLES: usize = 100;

/// A number as the sum of a double and what that leaves out.
type Wide = (f64, f64);

fn add((high, low): Wide, term: f64) -> Wide {
    let (sum, lost) = two_sum(high, term);
    two_sum(sum, low + lost)
}

/// The equations of the states from which a reward can still be earned.
struct Equations<'a> {
    generator: &'a Generator,
    members: Vec<usize>,
    /// Each state's rate of ending, and that with the rates of its moves.
    endings: Vec<f64>,
    totals: Vec<f64>,
    parts: Parts,
    watch: &'a Watch,
}

/// Values that satisfy the equations, and a bound on each residual.
struct Solution {
    values: Vec<f64>,
    residuals: Vec<f64>,
}

/// From each state `inside`, the expected integral of `gain`, which is not negative, times exp(-discount t) until the
/// chain leaves; 0 from the others. Also returns a bound on the relative error. There is none if the chain has no weakly
/// joined parts, or if they are not all that makes it slow.
pub(super) fn until_leaving(
    generator: &Generator,
    inside: &[bool],
    discount: f64,
    gain: &dyn Fn(usize) -> f64,
    watch: &Watch,
) -> Result<Option<(Vec<f64>, f64)>> {
    let size = inside.len();
    let gains: Vec<f64> = (0..size).map(|state| if inside[state] { gain(state) } else { 0.0 }).collect();
    let arrivals = generator.arrivals(inside);
    let earning = (0..size).filter(|&state| gains[state] > 0.0);
    let can_earn = reachable(size, earning, |state| arrivals[state].iter().map(|from| from.0));
    let members: Vec<usize> = (0..size).filter(|&state| can_earn[state]).collect();
    if members.is_empty() {
        return Ok(Some((gains, 0.0)));
    }
    let endings: Vec<f64> = generator.leaks.iter().map(|leak| leak + discount).collect();
    let total = |(row, ending): (&Sparse, &f64)| ending + row.iter().map(|to| to.1).sum::<f64>();
    let totals: Vec<f64> = generator.rows.iter().zip(&endings).map(total).collect();
    let Some(parts) = Parts::find(generator, &arrivals, &can_earn, &endings, &totals, watch)? else { return Ok(None) };
    let equations = Equations { generator, members, endings, totals, parts, watch };

    let Some(Solution { values, residuals }) = equations.solve(&gains, BACKWARD_ERROR)? else { return Ok(None) };
    let Some(errors) = equations.solve(&residuals, ROUGHLY / (2 * size) as f64)? else { return Ok(None) };
    let error = greatest(equations.members.iter().map(|&state| errors.values[state] / values[state]));
    Ok(Some((values, (1.0 + 2.0 * ROUGHLY) * error)))
}

/// The long-run average of `weights`, of which none is negative, in a closed class, and its relative error. It is the
/// reward over the time until the first state comes round again.
pub(super) fn average(
    generator: &Generator,
    class: &[usize],
    weights: &[f64],
    watch: &Watch,
) -> Result<Option<(f64, f64)>> {
    let (mut cycling, first) = (vec![false; weights.len()], &generator.rows[class[0]]);
    class[1..].iter().for_each(|&state| cycling[state] = true);
    let until_return = |gain: &dyn Fn(usize) -> f64| {
        let found = until_leaving(generator, &cycling, 0.0, gain, watch)?;
        Ok(found.map(|(values, error)| (gain(class[0]) + dot(first, &values), error)))
    };
    let Some((elapsed, error)) = until_return(&|_| 1.0)? else { return Ok(None) };
    let gained: Result<Option<(f64, f64)>> = until_return(&|state| weights[state]);
    Ok(gained?.map(|(gained, more)| (gained / elapsed, error + more)))
}

impl Equations<'_> {
    /// Cycles until no residual is more than the share `allowed` of its terms.
    fn solve(&self, gains: &[f64], allowed: f64) -> Result<Option<Solution>> {
        let mut values = vec![(0.0, 0.0); gains.len()];
        for cycle in 0..MOST_CYCLES {
            self.watch.report("cycles", cycle, MOST_CYCLES)?;
            let (residuals, sizes) = self.residuals(gains, &values);
            let is_met = |&state: &usize| sizes[state].is_finite() && residuals[state].abs() <= allowed * sizes[state];
            if self.members.iter().all(is_met) {
                let bound = |(residual, size): (&f64, f64)| residual.abs() + RESIDUAL_ROUNDING * size;
                let residuals = residuals.iter().zip(sizes).map(bound).collect();
                return Ok(Some(Solution { values: values.iter().map(|value| value.0).collect(), residuals }));
            }
            self.correct(&mut values, &self.parts.levels(&residuals));
            let swept = self.swept(&self.residuals(gains, &values).0);
            self.correct(&mut values, &swept);
        }
        Ok(None)
    }

    fn correct(&self, values: &mut [Wide], corrections: &[f64]) {
        self.members.iter().for_each(|&state| values[state] = add(values[state], corrections[state]));
    }

    /// What each equation leaves over, and the sum of the sizes of its terms.
    fn residuals(&self, gains: &[f64], values: &[Wide]) -> (Vec<f64>, Vec<f64>) {
        let (mut residuals, mut sizes) = (vec![0.0; gains.len()], vec![0.0; gains.len()]);
        for &state in &self.members {
            let (high, low) = values[state];
            let ended = self.endings[state] * high;
            let (mut residual, mut size) = (gains[state] - ended, gains[state] + ended.abs());
            for &(to, rate) in &self.generator.rows[state] {
                let term = rate * ((values[to].0 - high) + (values[to].1 - low));
                (residual, size) = (residual + term, size + term.abs());
            }
            (residuals[state], sizes[state]) = (residual, size);
        }
        (residuals, sizes)
    }

    /// The values that a few sweeps from 0 give for these gains.
    fn swept(&self, gains: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; gains.len()];
        for _ in 0..SWEEPS_PER_CYCLE {
            for &state in self.members.iter().chain(self.members.iter().rev()) {
                values[state] = (gains[state] + dot(&self.generator.rows[state], &values)) / self.totals[state];
            }
        }
        values
    }
}
