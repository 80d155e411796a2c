//! Long-run availability: at one level, and as the level grows without end.

use super::TokunoYamada;
use crate::error::{Error, Result};
use crate::estimate::{Estimate, Shortfall};
use crate::limits;
use crate::machine::{Engine, PROBABILITY, System};
use crate::plan::Planner;

impl TokunoYamada {
    /// The long-run shares of time up and down if the level stayed at n (4.45).
    pub(super) fn shares_at(&self, n: usize) -> Result<[Estimate; 2]> {
        let system = self.layout(false).system(&[self.level(n)?], &[1.0], 0.0)?;
        let share = |up| system.share(up, &Planner::default());
        Ok([share(true)?, share(false)?])
    }

    /// The level at which growth stops, or else the last before the laws leave the range of doubles, and which it is.
    fn top_level(&self) -> Result<(usize, bool)> {
        let mut top = self.corrected;
        let is_ordinary = |law: &crate::Law| {
            let size = Some(law.mean()).filter(|mean| mean.is_finite()).unwrap_or_else(|| law.typical());
            size == 0.0 || (1e-100..1e100).contains(&size)
        };
        let stops = loop {
            let level = self.level(top)?;
            if level.is_last() || self.is_stationary() {
                break true;
            }
            if top - self.corrected >= limits::LEVELS / 4
                || !level.repair.iter().chain([&level.lifetime]).all(is_ordinary)
            {
                break false;
            }
            top += 1;
        };
        Ok((top, stops))
    }

    /// A system with the model's long run, if growth ever stops.
    pub(super) fn settled_system(&self, start: &[f64]) -> Result<System> {
        match (self.top_level()?, self.faults) {
            ((top, true), _) => self.layout(false).system(&self.levels_up_to(top)?, start, 0.0),
            (_, Some(faults)) => self.layout(false).system(&[self.level(faults)?], &[1.0], 0.0),
            _ => Err(Error::no_long_run("its reliability grows without end")),
        }
    }

    /// The long-run share of time up, or down.
    pub(super) fn steady_share(&self, up: bool, start: &[f64], engine: &dyn Engine) -> Result<Estimate> {
        let (top, stops) = self.top_level()?;
        if stops {
            return self.layout(false).system(&self.levels_up_to(top)?, start, 0.0)?.share(up, engine);
        }
        if let Some(faults) = self.faults {
            return Ok(self.shares_at(faults)?[usize::from(!up)]);
        }
        // The limit of the inherent availability, judged from its log odds.
        let shares =
            self.doubling_levels(top).map(|level| self.shares_at(level)).into_iter().collect::<Result<Vec<_>>>()?;
        let odds: Vec<f64> = shares.iter().map(|[up, down]| up.value.ln() - down.value.ln()).collect();
        Ok(match divergence(&odds) {
            Some(rises) => Estimate::exact(f64::from(rises == up)),
            None => limit_of(shares[2][usize::from(!up)], shares[3][usize::from(!up)]).within(PROBABILITY),
        })
    }

    /// The long-run rate of failures.
    pub(super) fn failure_frequency(&self, start: &[f64], engine: &dyn Engine) -> Result<Estimate> {
        let (top, stops) = self.top_level()?;
        if stops || self.faults.is_some() {
            return self.settled_system(start)?.failure_frequency(engine);
        }
        let at_level =
            |n| self.layout(false).system(&[self.level(n)?], &[1.0], 0.0)?.failure_frequency(&Planner::default());
        let rates = self.doubling_levels(top).map(at_level).into_iter().collect::<Result<Vec<_>>>()?;
        Ok(match divergence(&rates.iter().map(|rate| rate.value.ln()).collect::<Vec<_>>()) {
            Some(rises) => Estimate::exact(if rises { f64::INFINITY } else { 0.0 }),
            None => limit_of(rates[2], rates[3]),
        })
    }

    /// Four levels up to the `top`, each twice as far from the start as the last.
    fn doubling_levels(&self, top: usize) -> [usize; 4] {
        [8, 4, 2, 1].map(|part| self.corrected + (top - self.corrected) / part)
    }
}

/// Whether some values at levels that double rise, if their steps do not shrink.
fn divergence(values: &[f64]) -> Option<bool> {
    let steps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    steps.windows(2).all(|pair| pair[1] / pair[0] > 0.99 && pair[1].abs() > 1e-9).then(|| steps[2] > 0.0)
}

/// The limit of values that do converge, from the last two.
fn limit_of(before: Estimate, last: Estimate) -> Estimate {
    last.widened(4.0 * (last.value - before.value).abs(), Shortfall::Conditioning)
}
