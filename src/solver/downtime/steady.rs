//! The start at a random moment of the long run: within some stay, of which only the remainder is seen.

use super::split::{Shape, Split};
use super::tails::{PERIODS, Tails};
use crate::error::Result;
use crate::process::Stay;
use crate::process::timing::Timing;
use crate::progress::Watch;
use crate::solver::long_run;
use std::collections::HashMap;
use std::sync::Arc;

impl Split {
    /// The same process, started in its long run, for periods up to `longest`.
    pub fn in_the_long_run(mut self, longest: f64, watch: &Watch) -> Result<Self> {
        let (shares, error) = long_run::shares(&self.process, &self.start, watch)?;
        let (mut start, mut remainder_of) = (Vec::new(), HashMap::new());
        self.error += error;
        for (stay, &share) in shares.iter().enumerate().filter(|share| *share.1 > 0.0) {
            watch.report("stays", stay, shares.len())?;
            let timing = self.process.stays[stay].timing;
            let mean: f64 = self.totals[timing][..self.timing(stay).phases()].iter().sum();
            match self.shapes[stay].clone() {
                Shape::Pure(_) if matches!(self.timing(stay), Timing::Exponential(_)) => start.push((stay, share)),
                pure @ Shape::Pure(_) => {
                    let remainder = *remainder_of
                        .entry(timing)
                        .or_insert_with(|| self.add_remainder(timing, mean, PERIODS * longest));
                    start.push((self.add_like(stay, remainder, pure), share));
                }
                Shape::Mixed(mixed) => {
                    let Some(crossing) = mixed.crossing else { continue };
                    for remainder in crossing.remainders(PERIODS * longest)? {
                        // These are sums over the moments of a stay, so they are weighted by its rate of entry.
                        start.push((self.add_like(stay, timing, Shape::Mixed(remainder)), share / mean));
                    }
                }
            }
        }
        start.sort_by_key(|start| start.0);
        Ok(Self { start: start.into(), ..self })
    }

    /// Adds the timing of what is left of another at a random moment (Cox, 1962), and returns its number.
    fn add_remainder(&mut self, timing: usize, mean: f64, horizon: f64) -> usize {
        let tails = Tails::new(self.process.timings[timing].functions(), 1.0 / mean, horizon);
        self.error += tails.error;
        let firsts = long_run::first_moments(&self.process.timings[timing]);
        self.totals.push(firsts.into_iter().map(|first| first / mean).collect());
        self.process.timings.push(Timing::General(Arc::new(tails)));
        self.process.timings.len() - 1
    }

    /// Adds a stay with the exits of another, and returns its number.
    fn add_like(&mut self, stay: usize, timing: usize, shape: Shape) -> usize {
        self.process.stays.push(Stay { timing, exits: self.process.stays[stay].exits.clone() });
        self.shapes.push(shape);
        self.shapes.len() - 1
    }
}
