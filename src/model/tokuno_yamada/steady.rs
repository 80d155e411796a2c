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
        // The limit of the inherent availability, judged from its log odds at levels that double.
        let shares = [8, 4, 2, 1].map(|part| self.shares_at(self.corrected + (top - self.corrected) / part));
        let shares = shares.into_iter().collect::<Result<Vec<_>>>()?;
        let odds: Vec<f64> = shares.iter().map(|[up, down]| up.value.ln() - down.value.ln()).collect();
        let steps: Vec<f64> = odds.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let diverges = steps.windows(2).all(|pair| pair[1] / pair[0] > 0.99 && pair[1].abs() > 1e-9);
        let (last, before) = (shares[3][usize::from(!up)], shares[2][usize::from(!up)]);
        Ok(match diverges {
            true => Estimate::exact(f64::from((steps[2] > 0.0) == up)),
            false => last.widened(4.0 * (last.value - before.value).abs(), Shortfall::Conditioning).within(PROBABILITY),
        })
    }
}
