//! Expected rewards until a chain leaves a set, and long-run averages: by sparse LU, or by iteration where that fills in.

use super::chain::{Generator, dot};
use super::sweeps::{Swept, work_of_sweep};
use super::{aggregation, sweeps};
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::graph::closed_classes;
use crate::numeric::ordering::affordable_order;
use crate::numeric::{greatest, times};
use crate::progress::Watch;
use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};

/// States whose LU takes a few milliseconds, however it fills in.
const ALWAYS_FACTORED: usize = 500;
/// Sweeps that settle an ordinary chain. They take about as long as it does to order its states and count the fill.
pub(crate) const TRIAL_SWEEPS: f64 = 200.0;

/// Solves the linear equations of chains.
pub(super) struct Linear<'a> {
    /// The work that the sweeps for one equation may take.
    pub budget: f64,
    /// If it may not, sweeps that do not converge are an error.
    pub may_factorise: bool,
    pub watch: &'a Watch,
}

impl Linear<'_> {
    /// The result of `sweep`, given some budget, or else of `aggregate`, unless the states `inside` are better factorised.
    fn swept<T>(
        &self,
        generator: &Generator,
        inside: &[bool],
        sweep: impl Fn(f64) -> Result<Swept<T>>,
        aggregate: impl Fn() -> Result<Option<(T, f64)>>,
    ) -> Result<Option<Swept<T>>> {
        let members = || (0..inside.len()).filter(|&i| inside[i]);
        if self.may_factorise && members().count() <= ALWAYS_FACTORED {
            return Ok(None);
        }
        let usual = TRIAL_SWEEPS * work_of_sweep(generator, members());
        // A short cut whose budget is little more than a trial spends it all at once.
        let is_only_try = !self.may_factorise && self.budget < 2.0 * usual;
        let trial = sweep(if is_only_try { self.budget } else { usual })?;
        if trial.has_converged {
            return Ok(Some(trial));
        }
        if let Some((value, error)) = aggregate()? {
            return Ok(Some(Swept { value, error, has_converged: true }));
        }
        if !self.may_factorise {
            let last = if is_only_try { trial } else { sweep(self.budget)? };
            let unsettled = || Error::new(ErrorKind::Limit, "the sweeps do not converge within their budget");
            return Some(last).filter(|swept| swept.has_converged).ok_or_else(unsettled).map(Some);
        }
        Ok(match affordable_order(&generator.edges(inside)) {
            Ok((_, fill)) => Some(sweep(fill.operations.min(self.budget))?).filter(|swept| swept.has_converged),
            Err(_) => Some(sweep(self.budget)?),
        })
    }

    /// From each state `inside`, the expected integral of `gain`, which is not negative, times exp(-discount t) until
    /// the chain leaves; 0 from the others. Also returns a bound on the relative error.
    pub fn solve(
        &self,
        generator: &Generator,
        inside: &[bool],
        discount: f64,
        gain: impl Fn(usize) -> f64,
    ) -> Result<(Vec<f64>, f64)> {
        let sweep = |budget| sweeps::until_leaving(generator, inside, discount, &gain, budget, self.watch);
        let aggregate = || aggregation::until_leaving(generator, inside, discount, &gain, self.watch);
        match self.swept(generator, inside, sweep, aggregate)? {
            Some(Swept { error, .. }) if !error.is_finite() => Err(too_slow()),
            Some(Swept { value, error, .. }) => Ok((value, error)),
            None => by_factors(generator, inside, discount, gain),
        }
    }

    /// The long-run average of a weight for each state, of which none is negative.
    pub fn long_run(&self, generator: &Generator, start: &[(usize, f64)], weights: &[f64]) -> Result<Estimate> {
        let (rows, size) = (&generator.rows, weights.len());
        let classes = closed_classes(&generator.edges(&vec![true; size]));
        let (mut averages, error) = self.averages(generator, &classes, weights)?;
        if let [only] = &classes[..] {
            let mass: f64 = start.iter().map(|state| state.1).sum();
            return Ok(with_error(mass * averages[only[0]], error));
        }
        let mut transient = vec![true; size];
        classes.iter().flatten().for_each(|&i| transient[i] = false);
        let (arrivals, more) = self.solve(generator, &transient, 0.0, |i| dot(&rows[i], &averages))?;
        averages.iter_mut().zip(arrivals).for_each(|(average, arrival)| *average += arrival);
        let largest = with_error(greatest(averages.iter().copied()), error + more);
        Ok(Estimate { value: dot(start, &averages), ..largest })
    }

    /// For each state of a closed class, the average in that class. Also returns their relative error.
    fn averages(&self, generator: &Generator, classes: &[Vec<usize>], weights: &[f64]) -> Result<(Vec<f64>, f64)> {
        let (rows, size) = (&generator.rows, weights.len());
        let (mut averages, mut error, mut by_cycles) = (vec![0.0; size], 0.0_f64, Vec::new());
        for class in classes {
            let sweep = |budget| sweeps::average(generator, class, weights, budget, self.watch);
            let aggregate = || aggregation::average(generator, class, weights, self.watch);
            let is_large = class.len() > ALWAYS_FACTORED;
            match if is_large { self.swept(generator, &marked(size, class), sweep, aggregate)? } else { None } {
                Some(swept) => {
                    class.iter().for_each(|&i| averages[i] = swept.value);
                    error = error.max(swept.error);
                }
                None => by_cycles.push(class),
            }
        }
        // Reward and time until a class's first state comes round again.
        let cycling = marked(size, by_cycles.iter().flat_map(|class| &class[1..]));
        let (gained, first) = by_factors(generator, &cycling, 0.0, |i| weights[i])?;
        let (elapsed, second) = by_factors(generator, &cycling, 0.0, |_| 1.0)?;
        for class in by_cycles {
            let average = (weights[class[0]] + dot(&rows[class[0]], &gained)) / (1.0 + dot(&rows[class[0]], &elapsed));
            class.iter().for_each(|&i| averages[i] = average);
        }
        Ok((averages, error.max(first + second)))
    }
}

fn marked<'a>(size: usize, states: impl IntoIterator<Item = &'a usize>) -> Vec<bool> {
    let mut marks = vec![false; size];
    states.into_iter().for_each(|&state| marks[state] = true);
    marks
}

/// A relative error above this is not rounding, but that of sweeps that ran out of budget.
const BEYOND_ROUNDING: f64 = 1e-11;
/// What the sweeps may leave out where their increments come near underflow.
const LOST_TO_UNDERFLOW: f64 = 1e-280;

/// A value with the relative error of a solve.
pub(super) fn with_error(value: f64, relative: f64) -> Estimate {
    let cause = if relative > BEYOND_ROUNDING { Shortfall::Mixing } else { Shortfall::Rounding };
    let lost = if value == 0.0 { 0.0 } else { LOST_TO_UNDERFLOW };
    Estimate::new(value, times(relative + 8.0 * f64::EPSILON, value.abs()) + lost).because(cause)
}

fn too_slow() -> Error {
    let message = "the chain is too large to factorise, and mixes too slowly for iteration within the work limit";
    Error::new(ErrorKind::Limit, message)
}

/// [`Linear::solve`] by sparse LU with iterative refinement.
fn by_factors(
    generator: &Generator,
    inside: &[bool],
    discount: f64,
    gain: impl Fn(usize) -> f64,
) -> Result<(Vec<f64>, f64)> {
    let (size, mut x) = (inside.len(), vec![0.0; inside.len()]);
    let members = || (0..size).filter(|&i| inside[i]);
    if members().next().is_none() {
        return Ok((x, 0.0));
    }
    let mut entries: Vec<_> = (0..size).filter(|&i| !inside[i]).map(|i| Triplet::new(i, i, 1.0)).collect();
    for i in members() {
        let row = &generator.rows[i];
        entries.push(Triplet::new(i, i, discount + generator.leaks[i] + row.iter().map(|to| to.1).sum::<f64>()));
        entries.extend(row.iter().filter(|to| inside[to.0]).map(|&(j, rate)| Triplet::new(i, j, -rate)));
    }
    let too_stiff = || Error::unsupported("the chain is too stiff for uniformization's linear solve");
    let factors = SparseColMat::try_new_from_triplets(size, size, &entries)
        .ok()
        .and_then(|matrix| matrix.sp_lu().ok())
        .ok_or_else(too_stiff)?;
    for _ in 0..40 {
        // Written in differences, the residual stays accurate when the states' values nearly agree.
        let residual = |i: usize| {
            gain(i)
                - (discount + generator.leaks[i]) * x[i]
                - generator.rows[i].iter().map(|&(j, rate)| rate * (x[i] - x[j])).sum::<f64>()
        };
        let step = factors.solve(faer::Col::from_fn(size, |i| if inside[i] { residual(i) } else { 0.0 }));
        members().for_each(|i| x[i] += step[i]);
        let floor = 1e-6 * greatest(x.iter().map(|x| x.abs())) + 1e-300;
        let change = greatest(members().map(|i| step[i].abs() / x[i].abs().max(floor)));
        if x.iter().all(|x| x.is_finite()) && change < 1e-13 {
            return Ok((x, 4.0 * change + 8.0 * f64::EPSILON * (size as f64).sqrt()));
        }
    }
    Err(too_stiff())
}
