//! The entries to the states, as the start times the sum of the kernel's convolution powers.
//!
//! The states are taken in *classes*, within which each can lead to every other. What leaves one class arrives at later
//! ones and never comes back, so only a class's own block needs its powers. The general model is one class, and a
//! growth model has a small one for each level.

use super::kernel::{Kernel, Term};
use crate::error::{Error, Result};
use crate::numeric::graph::components;
use crate::process::Branch;
use crate::progress::Watch;
use crate::transform::MatrixSeries;
use ndarray::{Array3, Axis, s};
use std::collections::BTreeSet;

/// The sum ends with a power whose coefficients are all below this. The next would be its square.
const NEGLIGIBLE: f64 = 1e-10;
/// Doublings past which the cycles take no time at all, as far as a double can tell.
const MOST_DOUBLINGS: usize = 64;

/// Stays that can all lead to one another.
pub(super) struct Class {
    /// Those in which a cycle begins: the paper's up states.
    pub first: Vec<usize>,
    /// Those that only lead back to the first, or out of the class: its states of repair.
    second: Vec<usize>,
    /// The columns outside the class that its rows lead to.
    onward: Vec<usize>,
}

/// The classes, each before all those that it leads to.
pub(super) fn classes(rows: &[Vec<Term>]) -> Vec<Class> {
    let stays_after =
        |row: &Vec<Term>| row.iter().map(|term| term.column).filter(|&column| column < rows.len()).collect();
    let next: Vec<Vec<usize>> = rows.iter().map(stays_after).collect();
    let class = |members: Vec<usize>| {
        let members = BTreeSet::from_iter(members);
        let (mut first, mut second, mut after_second) = (Vec::new(), BTreeSet::new(), BTreeSet::<usize>::new());
        for &stay in members.iter().rev() {
            if after_second.contains(&stay) || next[stay].iter().any(|to| *to == stay || second.contains(to)) {
                first.push(stay);
            } else {
                second.insert(stay);
                after_second.extend(&next[stay]);
            }
        }
        let columns = members.iter().flat_map(|&stay| &rows[stay]).map(|term| term.column);
        let onward: BTreeSet<usize> = columns.filter(|column| !members.contains(column)).collect();
        Class { first, second: Vec::from_iter(second), onward: Vec::from_iter(onward) }
    };
    components(&next).into_iter().rev().map(class).collect()
}

/// b (I + z + z*z + ...), which is the sum of (1.20) over m. Once the sum has 2^k terms, adding its product with
/// the 2^k-th power doubles them, and (3.5) squares that power.
pub(super) fn by_doubling(start: MatrixSeries, cycle: MatrixSeries, watch: &Watch) -> Result<MatrixSeries> {
    let (mut sum, mut power) = (start, cycle);
    for doubling in 0..MOST_DOUBLINGS {
        watch.report("doublings", doubling, MOST_DOUBLINGS)?;
        sum = sum.add_scaled(1.0, &sum.convolve(&power)?)?;
        if power.sharp().iter().all(|coefficient| coefficient.abs() < NEGLIGIBLE) {
            return Ok(sum);
        }
        power = power.convolve(&power)?;
    }
    Err(Error::unsupported("the model's cycles are too short beside the times for their sum to converge"))
}

/// For each term, start and column: what has flowed there. For a stay that comes to be the density of its entries, and for
/// a reward its curve.
pub(super) struct Flows(pub Array3<f64>);

impl Flows {
    /// The flows from some starts, where `sum` multiplies a start by the sum of the powers of a cycle's kernel.
    pub fn new(
        kernel: &Kernel,
        classes: &[Class],
        (starts, columns): (&[Branch], usize),
        sum: impl Fn(MatrixSeries, MatrixSeries) -> Result<MatrixSeries>,
    ) -> Result<Self> {
        let mut flows = Self(Array3::zeros((kernel.basis.terms, starts.len(), columns)));
        for (k, start) in starts.iter().enumerate() {
            start.iter().for_each(|&(stay, p)| flows.0[[0, k, stay]] += p);
        }
        for Class { first, second, onward } in classes {
            if !first.is_empty() {
                // (3.3): a cycle is a lifetime and then its repair, z = alpha rho P.
                let mut cycle = kernel.block(first, first)?;
                let mut start = flows.of(kernel, first)?;
                if !second.is_empty() {
                    let back = kernel.block(second, first)?;
                    cycle = cycle.add_scaled(1.0, &kernel.block(first, second)?.convolve(&back)?)?;
                    start = start.add_scaled(1.0, &flows.of(kernel, second)?.convolve(&back)?)?;
                }
                let entries = sum(start, cycle)?;
                first.iter().for_each(|&stay| flows.0.slice_mut(s![.., .., stay]).fill(0.0));
                flows.add(first, &entries);
            }
            // (1.19) gives the entries to repair, and (3.1) each curve.
            flows.pass_on(kernel, first, second)?;
            flows.pass_on(kernel, &[&first[..], second].concat(), onward)?;
        }
        Ok(flows)
    }

    fn of(&self, kernel: &Kernel, stays: &[usize]) -> Result<MatrixSeries> {
        MatrixSeries::from_sharp(kernel.basis, self.0.select(Axis(2), stays))
    }

    fn add(&mut self, columns: &[usize], series: &MatrixSeries) {
        for (&column, more) in columns.iter().zip(series.sharp().axis_iter(Axis(2))) {
            self.0.slice_mut(s![.., .., column]).scaled_add(1.0, &more);
        }
    }

    /// Adds what the entries to some stays bring to some columns.
    fn pass_on(&mut self, kernel: &Kernel, stays: &[usize], columns: &[usize]) -> Result<()> {
        if !stays.is_empty() && !columns.is_empty() {
            self.add(columns, &self.of(kernel, stays)?.convolve(&kernel.block(stays, columns)?)?);
        }
        Ok(())
    }
}
