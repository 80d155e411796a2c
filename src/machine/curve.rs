//! Measures over time, as they are handed to the evaluator.

use super::formula::Source;
use super::{ANY, Formula, POSITIVE, PROBABILITY, Quantity, Range, Reading, System};
use crate::estimate::Estimate;
use crate::numeric::same_time::difference;
use std::sync::Arc;

/// What is read from the distribution for a period t.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Risk {
    /// The chance of more than this much down time.
    Exceeds(f64),
    /// The chance that the share of time up is below this target.
    Breach(f64),
    /// The least down time that is kept within with this probability.
    Quantile(f64),
}

/// The down time of a system in a period.
#[derive(Clone)]
pub(crate) struct Downtime {
    pub system: System,
    /// Whether the period starts at a random moment of the long run, and not at time 0.
    pub steady: bool,
}

/// A measure over time.
#[derive(Clone)]
pub(crate) enum Curve {
    Formula(Formula),
    /// An integral from 0, or an average, that has to be taken numerically.
    Integral {
        of: Box<Curve>,
        average: bool,
    },
    Sum(Vec<Curve>),
    /// Something of the distribution of the down time in [0, t].
    Risk(Downtime, Risk),
    /// One of the outputs of a calculation that several curves share.
    Output {
        of: Arc<Joint>,
        output: usize,
        range: Range,
    },
}

/// A function of the values of some curves at one time, with any number of outputs.
pub(crate) struct Joint {
    /// Probabilities.
    pub parts: Vec<Curve>,
    pub outputs: Outputs,
    /// Rough nanoseconds for one time.
    pub cost: f64,
}

type Outputs = Box<dyn Fn(&[Estimate]) -> Vec<Estimate> + Send + Sync>;

impl From<Formula> for Curve {
    fn from(formula: Formula) -> Self {
        Self::Formula(formula)
    }
}

impl Curve {
    /// The formulas that it is made from.
    pub fn formulas(&self) -> Vec<&Formula> {
        match self {
            Self::Formula(formula) => vec![formula],
            Self::Integral { of, .. } => of.formulas(),
            Self::Sum(parts) => parts.iter().flat_map(Self::formulas).collect(),
            Self::Output { of, .. } => of.parts.iter().flat_map(Self::formulas).collect(),
            Self::Risk(..) => Vec::new(),
        }
    }

    /// Whether two curves are outputs of one calculation.
    pub fn shares_calculation_with(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Output { of: a, .. }, Self::Output { of: b, .. }) if Arc::ptr_eq(a, b))
    }

    /// The address of each machine that it is computed from.
    pub fn machines(&self) -> Vec<usize> {
        match self {
            Self::Risk(downtime, _) => vec![downtime.system.machine.address()],
            Self::Integral { of, .. } => of.machines(),
            _ => self
                .formulas()
                .iter()
                .flat_map(|formula| &formula.sources)
                .map(|source| source.machine.address())
                .collect(),
        }
    }

    /// The times up to `horizon` at which the allowance of an agreement passes a sum of fixed outages.
    pub(super) fn jumps_of_risks(&self, horizon: f64) -> Vec<f64> {
        match self {
            Self::Integral { of, .. } => of.jumps_of_risks(horizon),
            Self::Risk(Downtime { system, .. }, Risk::Breach(target)) => {
                let share = difference(1.0, *target);
                system.machine.sums_of_fixed_outages(share * horizon).iter().map(|sum| sum / share).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn range(&self) -> Range {
        match self {
            Self::Formula(formula) => formula.range,
            Self::Sum(parts) => {
                parts.iter().map(Self::range).fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
            }
            Self::Risk(_, Risk::Quantile(_)) => POSITIVE,
            Self::Risk(..) => PROBABILITY,
            Self::Output { range, .. } => *range,
            Self::Integral { of, average: true } => of.range(),
            Self::Integral { of, .. } => {
                if of.range().0 >= 0.0 {
                    POSITIVE
                } else {
                    ANY
                }
            }
        }
    }

    /// The integral from 0 to t, or that over t.
    pub fn integral(self, average: bool) -> Self {
        let is_plain = |source: &Source| {
            !source.wanted.integrated
                && matches!(*source.wanted.quantity, Quantity::Occupancy(_) | Quantity::Residual { .. })
        };
        let plain = match self {
            Self::Formula(formula) if formula.linear && formula.sources.iter().all(is_plain) => formula,
            _ => return Self::Integral { of: Box::new(self), average },
        };
        let (low, high) = plain.range;
        let integral = Formula { range: ANY, linear: false, ..plain.clone() }.integrated();
        let digits = plain.digits.filter(|_| average);
        let formula = if average {
            // At t = 0 the average is the value itself.
            let mut at_zero = plain;
            for source in at_zero.sources.iter_mut().filter(|source| matches!(source.reading, Reading::Now)) {
                source.reading = Reading::AtZero;
            }
            Formula::compose(vec![integral, at_zero], (low, high), |t, values| {
                if t > 0.0 { values[0] * (1.0 / t) } else { values[1] }
            })
        } else {
            let scaled = |bound, t| crate::numeric::times(bound, t);
            let range = if low >= 0.0 { POSITIVE } else { ANY };
            Formula::compose(vec![integral], range, move |t, values| {
                values[0].within((scaled(low, t), scaled(high, t)))
            })
        };
        Self::Formula(Formula { digits, ..formula })
    }
}
