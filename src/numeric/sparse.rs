//! Sparse linear maps as lists of in-place updates.

use super::simd::{Four, add_scaled, dot, mul_add};
use std::ops::Range;

/// Consecutive entries from which a row is stored and run as a dense vector.
const DENSE_FROM: usize = 24;

#[derive(Clone, Copy)]
struct Entry {
    from: u32,
    to: u32,
    value: f64,
}

/// A dense stretch of a row, which runs after the first `after` single entries.
struct Run {
    after: usize,
    from: usize,
    to: usize,
    values: Range<usize>,
}

/// A sequence of updates `x[to] += value * x[from]` on one vector. A matrix product and a triangular solve are both
/// such sequences, and running one backwards with `from` and `to` swapped applies its transpose.
#[derive(Default)]
pub(crate) struct Updates {
    entries: Vec<Entry>,
    runs: Vec<Run>,
    /// The values of all the runs, in one stream for the processor to fetch ahead.
    values: Vec<f64>,
}

/// Four sequences of single updates that differ only in their values, each for one lane.
pub(crate) struct InLanes {
    places: Vec<(u32, u32)>,
    values: Vec<Four>,
}

impl InLanes {
    /// There is none if they differ in more, or have dense runs.
    pub fn new(each: [&Updates; 4]) -> Option<Self> {
        let places_of = |lane: usize| each[lane].entries.iter().map(|entry| (entry.from, entry.to));
        let is_alike = |lane: usize| each[lane].runs.is_empty() && places_of(lane).eq(places_of(0));
        let values = (0..each[0].entries.len()).map(|k| each.map(|updates| updates.entries[k].value));
        (0..4).all(is_alike).then(|| Self { places: places_of(0).collect(), values: values.collect() })
    }

    #[inline(always)]
    pub fn apply(&self, x: &mut [Four]) {
        // In a substitution each update mostly reads what the last one wrote. Holding that saves a trip through memory.
        let (mut written, mut held) = (u32::MAX, [0.0; 4]);
        for (&(from, to), &value) in self.places.iter().zip(&self.values) {
            if from != written {
                held = x[from as usize];
            }
            (written, held) = (to, mul_add(value, held, x[to as usize]));
            x[to as usize] = held;
        }
    }
}

impl Updates {
    /// Appends the updates of one source. `row` holds (to, value) in ascending order of `to`.
    pub fn push_row(&mut self, from: usize, row: &[(usize, f64)]) {
        for stretch in row.chunk_by(|a, b| a.0 + 1 == b.0) {
            if stretch.len() >= DENSE_FROM {
                let values = self.values.len()..self.values.len() + stretch.len();
                self.values.extend(stretch.iter().map(|entry| entry.1));
                self.runs.push(Run { after: self.entries.len(), from, to: stretch[0].0, values });
            } else {
                self.entries.extend(stretch.iter().map(|&(to, value)| Entry {
                    from: from as u32,
                    to: to as u32,
                    value,
                }));
            }
        }
    }

    /// Rough nanoseconds for one application.
    pub fn cost(&self) -> f64 {
        self.entries.len() as f64 + 0.15 * self.values.len() as f64
    }

    #[inline(always)]
    pub fn apply(&self, x: &mut [f64]) {
        let mut done = 0;
        for run in self.runs.iter().map(Some).chain([None]) {
            let end = run.map_or(self.entries.len(), |run| run.after);
            for entry in &self.entries[done..end] {
                x[entry.to as usize] = entry.value.mul_add(x[entry.from as usize], x[entry.to as usize]);
            }
            done = end;
            if let Some(run) = run {
                let source = x[run.from];
                add_scaled(&mut x[run.to..], source, &self.values[run.values.clone()]);
            }
        }
    }

    #[inline(always)]
    pub fn apply_transposed(&self, x: &mut [f64]) {
        let mut left = self.entries.len();
        for run in self.runs.iter().rev().map(Some).chain([None]) {
            let start = run.map_or(0, |run| run.after);
            for entry in self.entries[start..left].iter().rev() {
                x[entry.from as usize] = entry.value.mul_add(x[entry.to as usize], x[entry.from as usize]);
            }
            left = start;
            if let Some(run) = run {
                x[run.from] += dot(&self.values[run.values.clone()], &x[run.to..]);
            }
        }
    }
}
