//! LU factors of I - K for a substochastic K, without subtraction (Grassmann, Taksar and Heyman, 1985).
//!
//! An ordinary LU finds each pivot as 1 less something near 1, which loses as many digits as there are cycles in a
//! window. Here a pivot is the sum of what leaves its row, and so keeps them all. No pivoting is needed, rows are
//! sparse or dense as their fill makes them, and the same routine serves a generator's rates.

use super::simd::{Four, add_scaled, vectorised};
use super::sparse::{InLanes, Updates};
use crate::error::{Error, Result};
use crate::limits;
use crate::progress::Watch;

/// Rows between looks at the clock, which costs as much as a sparse row.
const ROWS_PER_REPORT: usize = 32;

/// The factors of the matrix whose off-diagonal entries are -K and whose row sums are given.
pub(crate) struct Elimination {
    upper: Updates,
    inverse_pivots: Vec<f64>,
    lower: Updates,
}

/// The factors of four matrices of one pattern, each in its lane.
pub(crate) struct SideBySide {
    upper: InLanes,
    inverse_pivots: Vec<Four>,
    lower: InLanes,
}

impl SideBySide {
    /// [`Elimination::solve_row`] in each lane.
    #[inline(always)]
    pub fn solve_row(&self, x: &mut [Four]) {
        self.upper.apply(x);
        for (x, inverse) in x.iter_mut().zip(&self.inverse_pivots) {
            *x = std::array::from_fn(|lane| x[lane] * inverse[lane]);
        }
        self.lower.apply(x);
    }
}

/// A finished row of the upper factor, divided by its pivot.
struct Upper {
    entries: Vec<(usize, f64)>,
    /// The values alone, if their columns are consecutive.
    dense: Option<Vec<f64>>,
    leak: f64,
}

/// A row under elimination: dense values, and one bit for each column that may be non-zero.
struct Row {
    values: Vec<f64>,
    marks: Vec<u64>,
    /// One past the last word with a mark.
    end: usize,
}

impl Row {
    #[inline(always)]
    fn add(&mut self, column: usize, value: f64) {
        self.values[column] += value;
        self.marks[column / 64] |= 1 << (column % 64);
        self.end = self.end.max(column / 64 + 1);
    }

    #[inline(always)]
    fn add_dense(&mut self, first: usize, factor: f64, values: &[f64]) {
        add_scaled(&mut self.values[first..], factor, values);
        let last = first + values.len() - 1;
        for word in first / 64..=last / 64 {
            let (low, high) = (first.saturating_sub(64 * word), (last - 64 * word).min(63));
            self.marks[word] |= (u64::MAX << low) & (u64::MAX >> (63 - high));
        }
        self.end = self.end.max(last / 64 + 1);
    }

    /// Removes the first marked entry, searching from `word`.
    #[inline(always)]
    fn take_next(&mut self, word: &mut usize) -> Option<(usize, f64)> {
        *word += self.marks.get(*word..self.end)?.iter().position(|&bits| bits != 0)?;
        let column = 64 * *word + self.marks[*word].trailing_zeros() as usize;
        self.marks[*word] &= self.marks[*word] - 1;
        Some((column, std::mem::take(&mut self.values[column])))
    }
}

impl Elimination {
    /// Factors in the order given. `rows` hold the entries of K, of which repeats are added and the diagonal is
    /// ignored; `leaks` are the row sums of I - K.
    pub fn new(rows: &[Vec<(usize, f64)>], leaks: &[f64]) -> Result<Self> {
        Self::from_rows(leaks, &Watch::default(), |i, entries| entries.extend_from_slice(&rows[i]))
    }

    /// As [`new`](Self::new), with `fill(i, entries)` appending the entries of row i.
    pub fn from_rows(
        leaks: &[f64],
        watch: &Watch,
        mut fill: impl FnMut(usize, &mut Vec<(usize, f64)>),
    ) -> Result<Self> {
        let size = leaks.len();
        let mut row = Row { values: vec![0.0; size], marks: vec![0; size.div_ceil(64)], end: 0 };
        let (mut uppers, mut lowers): (Vec<Upper>, Vec<Vec<(usize, f64)>>) = (Vec::new(), Vec::new());
        let (mut inverse_pivots, mut given, mut stored) = (Vec::with_capacity(size), Vec::new(), 0);
        for (i, &leak) in leaks.iter().enumerate() {
            if i % ROWS_PER_REPORT == 0 {
                watch.report("rows", i, size)?;
            }
            given.clear();
            fill(i, &mut given);
            let (mut lower, mut upper) = (Vec::new(), Upper { entries: Vec::new(), dense: None, leak });
            vectorised(
                #[inline(always)]
                || {
                    row.end = 0;
                    given.iter().for_each(|&(column, value)| row.add(column, value));
                    let mut word = given.iter().map(|entry| entry.0 / 64).min().unwrap_or(0);
                    while let Some((column, value)) = row.take_next(&mut word) {
                        if column > i {
                            upper.entries.push((column, value));
                        } else if column < i && value != 0.0 {
                            let earlier = &uppers[column];
                            lower.push((column, value * inverse_pivots[column]));
                            upper.leak += value * earlier.leak;
                            match &earlier.dense {
                                Some(values) => row.add_dense(earlier.entries[0].0, value, values),
                                None => earlier.entries.iter().for_each(|&(j, u)| row.add(j, value * u)),
                            }
                        }
                    }
                },
            );
            let inverse = 1.0 / (upper.leak + upper.entries.iter().map(|entry| entry.1).sum::<f64>());
            if !inverse.is_finite() {
                return Err(Error::invalid("the model can pass through a cycle of states for ever in no time"));
            }
            upper.leak *= inverse;
            upper.entries.iter_mut().for_each(|entry| entry.1 *= inverse);
            if let [first, _, _, _, .., last] = upper.entries[..]
                && last.0 - first.0 + 1 == upper.entries.len()
            {
                upper.dense = Some(upper.entries.iter().map(|entry| entry.1).collect());
            }
            stored += lower.len() + upper.entries.len();
            limits::check("entries in the LU factors", stored, limits::LU_ENTRIES)?;
            inverse_pivots.push(inverse);
            uppers.push(upper);
            lowers.push(lower);
        }
        let mut factors = Self { upper: Updates::default(), inverse_pivots, lower: Updates::default() };
        uppers.into_iter().enumerate().for_each(|(i, upper)| factors.upper.push_row(i, &upper.entries));
        lowers.into_iter().enumerate().rev().for_each(|(i, lower)| factors.lower.push_row(i, &lower));
        Ok(factors)
    }

    /// Four together, unless they differ in pattern or have dense rows.
    pub fn side_by_side(each: [&Self; 4]) -> Option<SideBySide> {
        let pivots = (0..each[0].inverse_pivots.len()).map(|i| each.map(|factors| factors.inverse_pivots[i]));
        Some(SideBySide {
            upper: InLanes::new(each.map(|factors| &factors.upper))?,
            inverse_pivots: pivots.collect(),
            lower: InLanes::new(each.map(|factors| &factors.lower))?,
        })
    }

    /// Rough nanoseconds for one solve.
    pub fn cost(&self) -> f64 {
        self.upper.cost() + self.lower.cost()
    }

    #[inline(always)]
    fn divide(&self, x: &mut [f64]) {
        x.iter_mut().zip(&self.inverse_pivots).for_each(|(x, inverse)| *x *= inverse);
    }

    /// Replaces the row b by the x with x (I - K) = b.
    #[inline(always)]
    pub fn solve_row(&self, x: &mut [f64]) {
        self.upper.apply(x);
        self.divide(x);
        self.lower.apply(x);
    }

    /// Replaces the column b by the x with (I - K) x = b.
    #[inline(always)]
    pub fn solve_column(&self, x: &mut [f64]) {
        self.lower.apply_transposed(x);
        self.divide(x);
        self.upper.apply_transposed(x);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn sparse_and_dense_systems_leave_no_residual() {
        let mut random = Random::new(1);
        for (size, share) in [(1, 1.0), (70, 1.0), (150, 0.03)] {
            let mut entry = |j| (random.uniform() < share).then(|| (j, random.uniform()));
            let rows: Vec<Vec<_>> = (0..size).map(|_| (0..size).filter_map(&mut entry).collect()).collect();
            let factors = Elimination::new(&rows, &vec![0.1; size]).unwrap();
            let b: Vec<f64> = (0..size).map(|_| random.uniform()).collect();
            let (mut row, mut column) = (b.clone(), b.clone());
            factors.solve_row(&mut row);
            factors.solve_column(&mut column);
            let mut left: Vec<f64> = (0..size).map(|i| 0.1 * row[i] - b[i]).collect();
            for i in 0..size {
                let flow: f64 = rows[i].iter().map(|&(j, k)| k * (column[i] - column[j])).sum();
                assert!((0.1 * column[i] + flow - b[i]).abs() < 1e-11);
                for &(j, k) in &rows[i] {
                    left[i] += k * row[i];
                    left[j] -= k * row[i];
                }
            }
            assert!(left.iter().all(|r| r.abs() < 1e-11));
        }
    }

    #[test]
    fn a_nearly_closed_cycle_keeps_its_digits() {
        let mut x = [1.0, 1.0];
        Elimination::new(&[vec![(1, 1.0)], vec![(0, 1.0)]], &[1e-30, 0.0]).unwrap().solve_column(&mut x);
        approx::assert_relative_eq!(x[0], 2e30, max_relative = 1e-15);
    }
}
