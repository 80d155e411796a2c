//! The series of the entries to each stay, and the curves that are read from them.

use super::signals::{Factor, Pole, Signals};
use crate::numeric::map_by_work;
use crate::numeric::simd::{add_scaled, vectorised};
use crate::process::Addend;
use crate::transform::convolve::product;
use std::collections::BTreeMap;

/// Reads whose series are gathered together, which is one cache line of neighbouring stays.
const LANES: usize = 8;
/// Reads that one thread takes at a time. It is fixed, so that sums do not depend on the number of threads.
const READS_PER_TASK: usize = 256;
/// Signals of one stay up to which each is read alone, by whichever thread has it.
const FEW_SIGNALS: usize = 4;
/// The cost of gathering and adding one term of one read.
const READ_COST: f64 = 10.0;

pub(super) struct Entries {
    terms: usize,
    /// The column of each stay that has one.
    places: Vec<Option<usize>>,
    /// The stay of each column, and a row of them for each term.
    columns: Vec<usize>,
    rows: Vec<f64>,
}

impl Entries {
    /// A column for every stay.
    pub fn zeros(terms: usize, stays: usize) -> Self {
        Self::of_some(terms, stays, 0..stays)
    }

    /// Columns for the stays that are `read`.
    pub fn of_some(terms: usize, stays: usize, read: impl Iterator<Item = usize>) -> Self {
        let (mut places, mut columns) = (vec![None; stays], Vec::new());
        for stay in read {
            if places[stay].is_none() {
                places[stay] = Some(columns.len());
                columns.push(stay);
            }
        }
        Self { terms, places, rows: vec![0.0; terms * columns.len()], columns }
    }

    /// Term n of every column.
    #[inline(always)]
    pub fn row(&mut self, n: usize) -> &mut [f64] {
        &mut self.rows[n * self.columns.len()..][..self.columns.len()]
    }

    /// Takes what the columns need from term n of every stay.
    #[inline(always)]
    pub fn keep(&mut self, n: usize, term: &[f64]) {
        let row = &mut self.rows[n * self.columns.len()..];
        row.iter_mut().zip(&self.columns).for_each(|(kept, &stay)| *kept = term[stay]);
    }

    /// Adds a multiple of a series to the column of a stay.
    pub fn add(&mut self, stay: usize, weight: f64, series: &[f64]) {
        let Some(column) = self.places[stay] else { return };
        self.rows[column..].iter_mut().step_by(self.columns.len()).zip(series).for_each(|(x, c)| *x += weight * c);
    }

    /// The numbers from a stay's first coefficient on, and the distance from each of its coefficients to the next.
    fn strided(&self, stay: usize) -> (&[f64], usize) {
        self.places[stay].map_or((&[0.0], 0), |column| (&self.rows[column..], self.columns.len()))
    }

    pub fn series(&self, stay: usize) -> Vec<f64> {
        let (numbers, stride) = self.strided(stay);
        (0..self.terms).map(|n| numbers[n * stride]).collect()
    }

    /// Adds the convolutions with `reads` to their outputs.
    pub fn read(&self, signals: &Signals, reads: &[(Addend, usize)], outputs: &mut [Vec<f64>]) {
        let terms = self.terms;
        let mut distinct: Vec<&[(Addend, usize)]> = Vec::new();
        for of_stay in reads.chunk_by(|a, b| a.0.stay == b.0.stay) {
            if !self.read_summed(signals, of_stay, outputs) {
                distinct.extend(of_stay.chunk_by(|a, b| a.0.signal == b.0.signal));
            }
        }
        let tasks: Vec<_> = distinct.chunks(READS_PER_TASK).collect();
        let sums = map_by_work(&tasks, READ_COST * (distinct.len() * terms) as f64, |task| {
            let mut sums: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
            let mut gathered = vec![0.0; LANES * terms];
            for group in task.chunks(LANES) {
                self.gather_through_poles(signals, group, &mut gathered);
                for (uses, series) in group.iter().zip(gathered.chunks_mut(terms)) {
                    if let Factor::Dense(signal) = signals.factor(uses[0].0.signal) {
                        series.copy_from_slice(&product(series, &signal));
                    }
                    for (addend, output) in *uses {
                        let sum = sums.entry(*output).or_insert_with(|| vec![0.0; terms]);
                        vectorised(
                            #[inline(always)]
                            || add_scaled(sum, addend.weight, series),
                        );
                    }
                }
            }
            sums
        });
        for (output, sum) in sums.into_iter().flatten() {
            outputs[output].iter_mut().zip(sum).for_each(|(total, c)| *total += c);
        }
    }

    /// Reads a stay with many phases by one convolution for each output, unless that is no fewer. Says whether it has.
    fn read_summed(&self, signals: &Signals, reads: &[(Addend, usize)], outputs: &mut [Vec<f64>]) -> bool {
        if reads.chunk_by(|a, b| a.0.signal == b.0.signal).count() <= outputs.len().max(FEW_SIGNALS) {
            return false;
        }
        let mut sums: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
        for (addend, output) in reads {
            let Factor::Dense(signal) = signals.factor(addend.signal) else { return false };
            let sum = sums.entry(*output).or_insert_with(|| vec![0.0; self.terms]);
            vectorised(
                #[inline(always)]
                || add_scaled(sum, addend.weight, &signal),
            );
        }
        let entries = self.series(reads[0].0.stay);
        for (output, sum) in sums {
            outputs[output].iter_mut().zip(product(&entries, &sum)).for_each(|(total, c)| *total += c);
        }
        true
    }

    /// The series for a group of reads, those of exponential signals already multiplied by them.
    fn gather_through_poles(&self, signals: &Signals, group: &[&[(Addend, usize)]], gathered: &mut [f64]) {
        let addend = |lane: usize| group[lane.min(group.len() - 1)][0].0;
        let series: [(&[f64], usize); LANES] = std::array::from_fn(|lane| self.strided(addend(lane).stay));
        let poles: [Pole; LANES] = std::array::from_fn(|lane| {
            signals.pole(addend(lane).signal).unwrap_or(Pole { first: 1.0, ..Pole::default() })
        });
        let mut memory = [0.0; LANES];
        for n in 0..self.terms {
            for (lane, (numbers, stride)) in series.into_iter().enumerate() {
                gathered[lane * self.terms + n] = poles[lane].step(&mut memory[lane], numbers[n * stride]);
            }
        }
    }
}
