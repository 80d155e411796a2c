//! The distribution of down time, by counting the steps that the chain takes while up and while down.
//!
//! Each side is uniformised at its own rate, so its steps are a Poisson process in that side's time (Sericola, 2000).
//! The down time passes x before the up time reaches u if the chain is down after as many down steps as x holds, and
//! after no more up steps than u holds.

use super::chain::Generator;
use super::transient::TRUNCATION;
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::Estimate;
use crate::machine::Allowance;
use crate::numeric::greatest;
use crate::numeric::poisson::{self, last_count};
use crate::progress::Watch;

/// Values that are held at a time.
const MOST_HELD: f64 = 1e8;

pub(super) struct TwoRates {
    /// For each state, whether it is up and where one step leads.
    steps: Vec<(bool, Vec<(usize, f64)>)>,
    /// The rates while up and while down.
    rates: [f64; 2],
}

impl TwoRates {
    pub fn new(generator: &Generator, is_up: &[bool]) -> Self {
        let totals: Vec<f64> = generator.rows.iter().map(|row| row.iter().map(|to| to.1).sum()).collect();
        let fastest =
            |up: bool| greatest(totals.iter().zip(is_up).filter(|state| *state.1 == up).map(|state| *state.0));
        let rates = [true, false].map(|up| fastest(up).max(f64::MIN_POSITIVE));
        let step = |(i, row): (usize, &Vec<(usize, f64)>)| {
            let rate = rates[usize::from(!is_up[i])];
            (is_up[i], row.iter().chain([&(i, rate - totals[i])]).map(|&(j, own)| (j, own / rate)).collect())
        };
        Self { steps: generator.rows.iter().enumerate().map(step).collect(), rates }
    }

    fn means(&self, point: &Allowance) -> [f64; 2] {
        [self.rates[0] * (point.period - point.down), self.rates[1] * point.down]
    }

    /// The multiplications that some points take. It is an error past the `budget`.
    pub fn work(&self, points: &[Allowance], budget: f64) -> Result<f64> {
        let entries: usize = self.steps.iter().map(|step| step.1.len()).sum();
        let counts = || points.iter().map(|point| self.means(point).map(|mean| last_count(mean) as f64));
        let work = counts().map(|[up, down]| up * down).sum::<f64>() * entries as f64;
        if work > budget || greatest(counts().map(|[up, down]| up + down * self.steps.len() as f64)) > MOST_HELD {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("{work:.1e} multiplications is past the limit of uniformization"),
            ));
        }
        Ok(work)
    }

    /// The chance from each state, and its relative error.
    pub fn exceeding(&self, point: &Allowance, watch: &Watch) -> Result<(Vec<f64>, f64)> {
        let (means, size) = (self.means(point), self.steps.len());
        let [(first_up, ups), (first_down, downs)] = means.map(poisson::probabilities);
        let (last_up, last_down) = (first_up + ups.len(), first_down + downs.len());
        // The chance from each state after m down steps: for the present number of up steps, and before that for one more.
        let mut chances = vec![vec![0.0; size]; last_down + 1];
        let (mut at_least, mut now) = (0.0, vec![0.0; size]);
        for n in (0..last_up).rev() {
            watch.report("steps", last_up - n, last_up)?;
            at_least += n.checked_sub(first_up).map_or(0.0, |k| ups[k]);
            for m in (0..last_down).rev() {
                let passing = at_least * m.checked_sub(first_down).map_or(0.0, |k| downs[k]);
                for (value, (is_up, step)) in now.iter_mut().zip(&self.steps) {
                    let (next, own) = if *is_up { (&chances[m], 0.0) } else { (&chances[m + 1], passing) };
                    *value = own + super::chain::dot(step, next);
                }
                std::mem::swap(&mut chances[m], &mut now);
            }
        }
        Ok((chances.swap_remove(0), f64::EPSILON * 4.0 * (last_up + last_down) as f64))
    }
}

/// A chance with its relative error and what the Poisson sums leave out.
pub(super) fn estimate(chance: Estimate, relative: f64) -> Estimate {
    Estimate::new(chance.value, chance.error + relative * chance.value + TRUNCATION)
}
