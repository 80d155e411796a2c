//! The few ages that stand for all.
//!
//! Given that a clock has lasted to an age, the rest of it has a density. The table of those densities, by age and by
//! time left, has a low numerical rank. Cross approximation (Bebendorf, 2000) picks rows of which all the others are
//! combinations, and any value that follows a mark is then the same combination of the values at those ages.
//! The combinations keep constants exactly, so no probability is lost from cycle to cycle.
//!
//! A law with fixed times has no such table, and keeps all the nodes of its grid.

use super::grid::{Grid, Setting, is_smooth, survival};
use crate::distribution::Law;
use crate::error::Result;
use crate::numeric::greatest;
use crate::numeric::simd::{add_scaled, vectorised};

/// The table has a column for one in this many of the grid's ages, which is far more than its rank.
const COLUMN_STEP: usize = 3;
/// Pivots below this that have not halved in so many steps are the noise of the law's own values.
const NOISE: (f64, usize) = (1e-11, 6);

pub(super) struct Nodes {
    pub ages: Vec<f64>,
    /// About the chance of a mark near each.
    pub weights: Vec<f64>,
    /// There is no grid where no clock is old, and the one node is age 0.
    grid: Option<Grid>,
    /// For each age of the grid, its combination of the nodes, unless they are the grid's own.
    combinations: Vec<f64>,
}

/// What the rest of some clocks does at one time: each one's density alone, and that of its ending first.
fn densities(laws: &[&Law], at_age: &[f64], time: f64, out: &mut Vec<f64>) {
    for (c, law) in laws.iter().enumerate() {
        let alone = law.density(time) / at_age[c];
        out.push(alone);
        if laws.len() > 1 {
            let rivals = (0..laws.len()).filter(|&other| other != c);
            out.push(alone * rivals.map(|other| laws[other].survival(time) / at_age[other]).product::<f64>());
        }
    }
}

/// The table, with each row times its weight and each column over the error that it can bear. The first column is a
/// constant.
fn table(laws: &[&Law], grid: &Grid, setting: &Setting) -> Vec<Vec<f64>> {
    let times: Vec<f64> = grid.ages.iter().step_by(COLUMN_STEP).copied().collect();
    let row = |(&age, &weight): (&f64, &f64)| {
        let at_age: Vec<f64> = laws.iter().map(|law| law.survival(age)).collect();
        let mut row = vec![1.0];
        times.iter().for_each(|time| densities(laws, &at_age, age + time, &mut row));
        row.iter().map(|value| weight * value).collect::<Vec<f64>>()
    };
    let mut rows: Vec<Vec<f64>> = grid.ages.iter().zip(&grid.weights).map(row).collect();
    let per_time = (rows[0].len() - 1) / times.len();
    let size = |k: usize, part: usize| greatest(rows.iter().map(|row| row[1 + k * per_time + part]));
    let size_near = |time: f64, part: usize| size(times.partition_point(|&t| t < time).min(times.len() - 1), part);
    let (short, mut factors) = (setting.shortest.min(grid.scale), vec![1.0]);
    let sizes: Vec<_> = (0..per_time).map(|part| [short, 0.5 * grid.scale].map(|time| size_near(time, part))).collect();
    for (k, &time) in times.iter().enumerate() {
        for (part, [early, usual]) in sizes.iter().enumerate() {
            // Very short times hold little probability. A tail matters by its first moment, and by its discount.
            let in_tail = usual * (setting.discount * time).exp() / (1.0 + time / grid.scale).powi(2);
            factors.push(1.0 / size(k, part).max(early * short / time).max(in_tail).max(f64::MIN_POSITIVE));
        }
    }
    rows.iter_mut().for_each(|row| row.iter_mut().zip(&factors).for_each(|(value, factor)| *value *= factor));
    rows
}

/// Gaussian elimination with complete pivoting, from the first column until what is left is within `accuracy`.
/// Returns the pivots' rows, and for every row its multiple of each of them as it then stood.
fn eliminate(mut rows: Vec<Vec<f64>>, accuracy: f64) -> (Vec<usize>, Vec<Vec<f64>>) {
    let (mut chosen, mut multiples, mut pivots) = (Vec::new(), vec![Vec::new(); rows.len()], Vec::new());
    let largest_at = |values: &[f64]| (0..values.len()).max_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs()));
    let (mut sizes, mut column): (Vec<f64>, _) = (rows.iter().map(|row| row[0]).collect(), Some(0));
    while let Some(pivot_row) = largest_at(&sizes) {
        let size = sizes[pivot_row];
        let is_noise = size < NOISE.0 && pivots.len() > NOISE.1 && size > 0.5 * pivots[pivots.len() - NOISE.1];
        if size <= accuracy || is_noise || !size.is_finite() {
            break;
        }
        let pivot = rows[pivot_row].clone();
        let column = column.take().or_else(|| largest_at(&pivot)).unwrap_or(0);
        vectorised(
            #[inline(always)]
            || {
                for ((row, multiples), size) in rows.iter_mut().zip(&mut multiples).zip(&mut sizes) {
                    let multiple = row[column] / pivot[column];
                    add_scaled(row, -multiple, &pivot);
                    row[column] = 0.0;
                    multiples.push(multiple);
                    // Sizes are ordered like their bits, and a maximum of integers is vectorised.
                    *size = f64::from_bits(row.iter().map(|value| value.abs().to_bits()).max().unwrap_or(0));
                }
            },
        );
        chosen.push(pivot_row);
        pivots.push(size);
    }
    (chosen, multiples)
}

impl Nodes {
    pub fn new(laws: &[&Law], setting: &Setting) -> Result<Self> {
        if laws.is_empty() {
            return Ok(Self { ages: vec![0.0], weights: vec![1.0], grid: None, combinations: Vec::new() });
        }
        let grid = Grid::new(laws, setting)?;
        debug_assert!(grid.ages.iter().all(|&age| survival(laws, age) > 0.0));
        if !is_smooth(laws) {
            let (ages, weights) = (grid.ages.clone(), grid.weights.clone());
            return Ok(Self { ages, weights, grid: Some(grid), combinations: Vec::new() });
        }
        let (chosen, multiples) = eliminate(table(laws, &grid, setting), setting.fineness.accuracy);
        let mut combinations = Vec::with_capacity(multiples.len() * chosen.len());
        for (row, weight) in multiples.iter().zip(&grid.weights) {
            // Back substitution turns multiples of the reduced rows into multiples of the rows themselves.
            let mut row = row.clone();
            for k in (0..chosen.len()).rev() {
                let multiple = row[k];
                add_scaled(&mut row[..k], -multiple, &multiples[chosen[k]][..k]);
            }
            combinations.extend(row.iter().zip(&chosen).map(|(multiple, &k)| multiple * grid.weights[k] / weight));
        }
        let [ages, weights] = [&grid.ages, &grid.weights].map(|all| chosen.iter().map(|&k| all[k]).collect());
        Ok(Self { ages, weights, grid: Some(grid), combinations })
    }

    /// The ages at which a value that follows these nodes may have a kink.
    pub fn kinks(&self) -> &[f64] {
        self.grid.as_ref().filter(|_| self.combinations.is_empty()).map_or(&[], |grid| &grid.edges[1..])
    }

    /// Adds `weight` times the combination that stands for `age`. `shares` is room to work in.
    #[inline(always)]
    pub fn add(&self, age: f64, weight: f64, out: &mut [f64], shares: &mut Vec<f64>) {
        let Some(grid) = &self.grid else { return out[0] += weight };
        let first = grid.interpolate(age, shares);
        if self.combinations.is_empty() {
            return add_scaled(&mut out[first..], weight, shares);
        }
        for (share, combination) in shares.iter().zip(self.combinations[first * out.len()..].chunks(out.len())) {
            add_scaled(out, weight * share, combination);
        }
    }
}
