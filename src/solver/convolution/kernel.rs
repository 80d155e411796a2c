//! The kernel as a series of matrices, (3.2) to (3.4).

use crate::error::Result;
use crate::limits;
use crate::process::timing::Timing;
use crate::process::{Process, Reward, Signal};
use crate::progress::Watch;
use crate::solver::laguerre::signals::{Frame, Keeping, Signals};
use crate::transform::{Basis, MatrixSeries, Series};
use ndarray::{Array3, aview1, s};
use std::collections::HashMap;

/// One entry of the kernel is a sum of these: p_ij times a law, in (3.4). With no signal it is the unit atom at 0.
pub(super) struct Term {
    pub signal: Option<Signal>,
    pub weight: f64,
    pub column: usize,
}

/// The terms of each stay's row. The columns are the stays, and after them the rewards, which are read like stays that
/// lead nowhere.
pub(super) fn rows(process: &Process, rewards: &[Reward]) -> Vec<Vec<Term>> {
    let mut rows: Vec<Vec<Term>> = process.stays.iter().map(|_| Vec::new()).collect();
    for (stay, row) in process.stays.iter().zip(&mut rows) {
        for exit in &stay.exits {
            let signal = Some(Signal { timing: stay.timing, index: exit.signal });
            row.extend(exit.to.iter().map(|&(column, weight)| Term { signal, weight, column }));
        }
    }
    for (reward, column) in rewards.iter().zip(process.stays.len()..) {
        for addend in &reward.addends {
            rows[addend.stay].push(Term { signal: addend.signal, weight: addend.weight, column });
        }
    }
    rows
}

/// The rows, with a series for each of their signals.
pub(super) struct Kernel<'a> {
    pub rows: &'a [Vec<Term>],
    pub basis: Basis,
    /// For each signal of each timing.
    pub series: Vec<Vec<Vec<f64>>>,
}

impl<'a> Kernel<'a> {
    /// With the laws' sharp coefficients. An exponential's are (4.6).
    pub fn of_coefficients(rows: &'a [Vec<Term>], basis: Basis, signals: &Signals) -> Self {
        let of_timing = |(number, timing): (usize, &Timing)| match *timing {
            Timing::Exponential(rate) => {
                let mut decay = Series::unit(basis).sharp;
                basis.divide_by_s(&mut decay, rate);
                vec![decay]
            }
            _ => signals.timings[number].series.clone(),
        };
        Self { rows, basis, series: signals.process.timings.iter().enumerate().map(of_timing).collect() }
    }

    /// The part that leads from some stays to some columns.
    pub fn block(&self, stays: &[usize], columns: &[usize]) -> Result<MatrixSeries> {
        let size = self.basis.terms.saturating_mul(stays.len() * columns.len());
        limits::check("coefficients in the kernel", size, limits::COEFFICIENTS)?;
        let mut sharp = Array3::zeros((self.basis.terms, stays.len(), columns.len()));
        let places: HashMap<usize, usize> = columns.iter().copied().zip(0..).collect();
        for (i, &stay) in stays.iter().enumerate() {
            for &Term { signal, weight, column } in &self.rows[stay] {
                match (places.get(&column), signal) {
                    (None, _) => {}
                    (Some(&j), None) => sharp[[0, i, j]] += weight,
                    (Some(&j), Some(Signal { timing, index })) => {
                        sharp.slice_mut(s![.., i, j]).scaled_add(weight, &aview1(&self.series[timing][index]));
                    }
                }
            }
        }
        MatrixSeries::from_sharp(self.basis, sharp)
    }
}

/// The whole kernel of a process.
pub(crate) fn kernel(process: &Process, basis: Basis) -> Result<MatrixSeries> {
    let (rows, stays): (_, Vec<usize>) = (rows(process, &[]), (0..process.stays.len()).collect());
    limits::check("coefficients in the kernel", basis.terms.saturating_mul(stays.len().pow(2)), limits::COEFFICIENTS)?;
    let signals =
        Signals::new(process, Frame::Window(basis), &Watch::default(), Keeping::Everything, |_| true, |_, _| {})?;
    Kernel::of_coefficients(&rows, basis, &signals).block(&stays, &stays)
}
