//! Carries a vector through time: step by step, or for a small stiff chain by repeated squaring.

use super::chain::dot;
use super::step::Step;
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::Estimate;
use crate::numeric::greatest;
use crate::numeric::poisson::{self, last_count};
use crate::progress::Watch;
use ndarray::{Array1, Array2};
use std::sync::OnceLock;

/// Multiplications past which the method gives up.
pub(super) const MOST_WORK: f64 = 1e10;
/// What the Poisson sums leave out, relative to the largest reward.
pub(super) const TRUNCATION: f64 = 1e-24;

/// Steps between looks at the clock, which costs as much as a step of a small chain.
pub(super) const STEPS_PER_REPORT: usize = 16;

/// States up to which a chain may be squared, and steps from which that is the more accurate.
const MOST_SQUARED: usize = 600;
const SQUARED_FROM: f64 = 2e4;

pub(super) struct Transient<'a> {
    size: usize,
    rate: f64,
    step: &'a Step,
    /// The step as it acts on a distribution, once that is needed.
    transposed: OnceLock<Step>,
    backwards: bool,
    budget: f64,
    watch: &'a Watch,
}

/// The multiplications to take a vector through the steps that matter when `mean` are expected.
pub(crate) fn work_of_steps(mean: f64, entries: usize, size: usize, readers: usize) -> f64 {
    last_count(mean) as f64 * (entries + size + 20 * readers + 20) as f64
}

/// The relative rounding error after so many steps.
pub(super) fn rounding_of_steps(steps: f64) -> f64 {
    f64::EPSILON * (32.0 + 2.0 * steps)
}

/// Whether a chain is so small that squaring can reach any time.
pub(super) fn is_small(step: &Step) -> bool {
    step.size() <= MOST_SQUARED
}

/// The Poisson mixture of a number for each step.
pub(super) fn mixture((first, weights): &(usize, Vec<f64>), of_step: impl Fn(usize) -> f64) -> f64 {
    weights.iter().zip(*first..).map(|(weight, step)| weight * of_step(step)).sum()
}

impl<'a> Transient<'a> {
    pub fn new(step: &'a Step, backwards: bool, budget: f64, watch: &'a Watch) -> Self {
        Self { size: step.size(), rate: step.rate, step, transposed: OnceLock::new(), backwards, budget, watch }
    }

    fn report(&self, step: usize, steps: usize) -> Result<()> {
        if step.is_multiple_of(STEPS_PER_REPORT) { self.watch.report("steps", step, steps) } else { Ok(()) }
    }

    fn matrix(&self, backwards: bool) -> &Step {
        if backwards { self.step } else { self.transposed.get_or_init(|| self.step.transposed()) }
    }

    /// The vector after `mean` expected steps and, if that is at most one, its integral.
    fn advance(&self, vector: Vec<f64>, mean: f64, backwards: bool) -> Result<[Array1<f64>; 2]> {
        let ((first, weights), mut sums) =
            (poisson::probabilities(mean), [Array1::zeros(self.size), Array1::zeros(self.size)]);
        let (mut vector, mut spare) = (vector.as_chunks::<1>().0.to_vec(), vec![[0.0]; self.size]);
        for k in 0..first + weights.len() {
            self.report(k, first + weights.len())?;
            let weight = k.checked_sub(first).map_or(0.0, |k| weights[k]);
            let later = if mean <= 1.0 { weights[k + 1..].iter().sum() } else { 0.0 };
            let view = ndarray::aview1(vector.as_flattened());
            sums[0].scaled_add(weight, &view);
            sums[1].scaled_add(later / self.rate, &view);
            self.matrix(backwards).apply(&mut vector, &mut spare);
        }
        Ok(sums)
    }

    /// Whether squaring is the way to reach `end`.
    fn squares(&self, end: f64, times: usize, readers: usize) -> Result<bool> {
        let (steps, size) = (self.rate * end, self.size as f64);
        let stepping = work_of_steps(steps, self.step.entries(), self.size, readers);
        let squaring = steps.max(2.0).log2() * size * size * (0.3 * size + 2.0 * times as f64)
            + 60.0 * (size + times as f64) * self.step.entries() as f64;
        let can_square = is_small(self.step) && steps < 1e30 && squaring < self.budget;
        if !can_square && stepping > self.budget {
            let steps = format!("{steps:.1e} steps on {} states is past the limit of uniformization", self.size - 1);
            return Err(Error::new(ErrorKind::Limit, steps));
        }
        // Rounding grows with the number of steps, so squaring is also the more accurate.
        Ok(can_square && (squaring < stepping || steps > SQUARED_FROM))
    }

    /// The transition matrix over 2^k expected steps and its integral, for each k needed to reach `end`.
    fn powers(&self, end: f64) -> Result<Vec<[Array2<f64>; 2]>> {
        let mut first = [(); 2].map(|()| Array2::zeros((self.size, self.size)));
        for i in 0..self.size {
            let rows = self.advance((0..self.size).map(|j| f64::from(i == j)).collect(), 1.0, false)?;
            first.iter_mut().zip(rows).for_each(|(matrix, row)| matrix.row_mut(i).assign(&row));
        }
        let (mut powers, count) = (vec![first], (self.rate * end).max(1.0).log2() as usize + 1);
        while powers.len() < count {
            self.watch.report("squarings", powers.len(), count)?;
            let [matrix, integral] = &powers[powers.len() - 1];
            let mut square = matrix.dot(matrix);
            square.rows_mut().into_iter().for_each(|mut row| row /= row.sum());
            powers.push([square, integral + matrix.dot(integral)]);
        }
        Ok(powers)
    }

    fn by_powers(&self, powers: &[[Array2<f64>; 2]], vector: Vec<f64>, t: f64) -> Result<[Array1<f64>; 2]> {
        let steps = self.rate * t;
        let [mut now, mut integral] = self.advance(vector, steps.fract(), self.backwards)?;
        for (_, [matrix, over]) in powers.iter().enumerate().filter(|(k, _)| (steps as u128) >> k & 1 == 1) {
            let apply = |m: &Array2<f64>| if self.backwards { m.dot(&now) } else { now.dot(m) };
            integral += &apply(over);
            now = apply(matrix);
        }
        Ok([now, integral])
    }

    /// The relative rounding error at time t.
    fn rounding(&self, t: f64, squares: bool) -> f64 {
        let steps = self.rate * t;
        // A squaring rounds as this many steps do.
        let for_each_squaring = 4.0 + (self.size as f64).sqrt();
        rounding_of_steps(if squares { for_each_squaring * (2.0 + steps).log2() } else { steps })
    }

    /// The whole vector at time t, and its relative error.
    pub fn vector_at(&self, mut vector: Vec<f64>, t: f64) -> Result<(Vec<f64>, f64)> {
        vector.push(0.0);
        let squares = self.squares(t, 1, self.size / 10)?;
        let [now, _] = if squares {
            self.by_powers(&self.powers(t)?, vector, t)?
        } else {
            self.advance(vector, self.rate * t, self.backwards)?
        };
        Ok((now.to_vec(), self.rounding(t, squares)))
    }

    /// For each reader and time, its product with the vector and the integral of that.
    pub fn readings(
        &self,
        start: &[(usize, f64)],
        readers: &[&[(usize, f64)]],
        times: &[f64],
    ) -> Result<Vec<Vec<[Estimate; 2]>>> {
        let (end, mut vector) = (greatest(times.iter().copied()), vec![0.0; self.size]);
        start.iter().for_each(|&(i, p)| vector[i] += p);
        let squares = self.squares(end, times.len(), readers.len())?;
        let values: Vec<Vec<[f64; 2]>> = if squares {
            let powers = self.powers(end)?;
            let at = |&t: &f64| Ok(self.by_powers(&powers, vector.clone(), t)?.map(|v| v.to_vec()));
            let vectors = times.iter().map(at).collect::<Result<Vec<_>>>()?;
            readers
                .iter()
                .map(|reader| vectors.iter().map(|both| [dot(reader, &both[0]), dot(reader, &both[1])]).collect())
                .collect()
        } else {
            self.by_steps(vector, readers, times, end)?
        };
        let size =
            |entries: &[(usize, f64)]| (greatest(entries.iter().map(|e| e.1.abs())), entries.iter().any(|e| e.1 < 0.0));
        let with_errors = |(values, reader): (Vec<[f64; 2]>, &&[(usize, f64)])| {
            // Sums of one sign keep their relative accuracy; others only that of their largest term.
            let (largest, signed) = (size(reader).0 * size(start).0.max(1.0), size(reader).1 || size(start).1);
            let estimate = |value: f64, t: f64, span: f64| {
                let scale = if signed { largest * span } else { value };
                Estimate::new(
                    value,
                    self.rounding(t, squares) * scale + if t > 0.0 { TRUNCATION * largest * span } else { 0.0 },
                )
            };
            values.iter().zip(times).map(|(v, &t)| [estimate(v[0], t, 1.0), estimate(v[1], t, t)]).collect()
        };
        Ok(values.into_iter().zip(readers).map(with_errors).collect())
    }

    fn by_steps(
        &self,
        vector: Vec<f64>,
        readers: &[&[(usize, f64)]],
        times: &[f64],
        end: f64,
    ) -> Result<Vec<Vec<[f64; 2]>>> {
        // For each reader and step: the product, and the sum of the products before it.
        let mut steps: Vec<Vec<[f64; 2]>> = vec![Vec::new(); readers.len()];
        let last = last_count(self.rate * end);
        let (mut vector, mut spare) = (vector.as_chunks::<1>().0.to_vec(), vec![[0.0]; self.size]);
        for step in 0..=last {
            self.report(step, last)?;
            for (steps, reader) in steps.iter_mut().zip(readers) {
                steps.push([dot(reader, vector.as_flattened()), steps.last().map_or(0.0, |last| last[0] + last[1])]);
            }
            self.matrix(self.backwards).apply(&mut vector, &mut spare);
        }
        let mut values = vec![Vec::with_capacity(times.len()); readers.len()];
        for &t in times {
            let weights = poisson::probabilities(self.rate * t);
            for (values, steps) in values.iter_mut().zip(&steps) {
                let mix = |k: usize| mixture(&weights, |step| steps[step][k]);
                values.push([mix(0), mix(1) / self.rate]);
            }
        }
        Ok(values)
    }
}
