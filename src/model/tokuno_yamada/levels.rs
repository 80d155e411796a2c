//! The laws at each level, the level at the start, and how many levels a horizon needs.

use super::TokunoYamada;
use crate::distribution::Law;
use crate::error::{Result, probability};
use crate::limits;
use crate::model::ByLevel;
use crate::process::moments::damped_moments;
use crate::process::timing::{Race, Timing};
use std::sync::Arc;

/// Levels are added until the chance of passing the last is below exp(-TAIL).
const TAIL: f64 = 52.0;
/// That chance, with room for rewards that grow with the level.
pub(super) const TRUNCATION: f64 = 1e-20;
/// A transform by quadrature may be too small by this much. It is 0 for a law that starts after the damping has won.
const TRANSFORM_ACCURACY: f64 = 1e-15;

/// Everything about one level.
#[derive(Clone)]
pub(crate) struct Level {
    pub lifetime: Law,
    pub repair: Option<Law>,
    pub perfect_debugging: f64,
    pub other_failures: Option<(Law, Option<Law>)>,
    pub restart: Option<(f64, Law)>,
    pub unsafe_failures: Option<(f64, Law)>,
}

impl Level {
    /// Whether no fault is ever corrected from here.
    pub fn is_last(&self) -> bool {
        self.lifetime.is_never() || self.perfect_debugging == 0.0
    }

    /// An upper bound on the Laplace transform, at `rate`, of the time to correct a fault.
    fn passage_transform(&self, rate: f64) -> f64 {
        let transform = |law: &Law| law.damped_moments(rate).0[0] + TRANSFORM_ACCURACY;
        let failure = match &self.other_failures {
            None => transform(&self.lifetime),
            Some((other, _)) if other.is_never() || other.rate().and(self.lifetime.rate()).is_some() => {
                transform(&self.lifetime)
            }
            Some((other, _)) => {
                let race = Timing::General(Arc::new(Race::new(&[self.lifetime.clone(), other.clone()], &[], &[0.0])));
                let moments = damped_moments(&race, rate);
                let failed = moments[1][0] + TRANSFORM_ACCURACY;
                failed / (failed + rate * moments[0][0])
            }
        };
        let restart = self.restart.as_ref().map_or(0.0, |restart| restart.0);
        let debugged = failure * (1.0 - restart) * self.repair.as_ref().map_or(1.0, transform);
        let corrected = debugged * self.perfect_debugging;
        (corrected / (1.0 - failure * restart - debugged + corrected).max(1e-300)).min(1.0)
    }
}

/// The law of the level after some debuggings.
pub(crate) struct Spread {
    /// For each level from `corrected` up.
    pub probabilities: Vec<f64>,
    /// The probabilities before this one have underflowed.
    pub lowest: usize,
    /// Each level's chance of correcting a fault.
    chances: Vec<f64>,
}

impl Spread {
    pub fn debug_once(&mut self, model: &TokunoYamada) -> Result<()> {
        while self.chances.len() < self.probabilities.len() {
            let level = model.level(model.corrected + self.chances.len())?;
            self.chances.push(if level.is_last() { 0.0 } else { level.perfect_debugging });
        }
        let mut rising = 0.0;
        for (p, chance) in self.probabilities.iter_mut().zip(&self.chances).skip(self.lowest) {
            (*p, rising) = (*p * (1.0 - chance) + rising, *p * chance);
        }
        self.probabilities.extend((rising >= 1e-300).then_some(rising));
        while self.probabilities[self.lowest] < 1e-300 {
            self.probabilities[self.lowest] = 0.0;
            self.lowest += 1;
        }
        Ok(())
    }
}

fn chance(key: &str, value: &ByLevel<f64>, n: usize) -> Result<f64> {
    let checked = probability(key, value.for_key(key, n)?);
    if value.is_constant() { checked } else { checked.map_err(|error| error.context(format_args!("at n = {n}"))) }
}

impl TokunoYamada {
    pub(crate) fn level(&self, n: usize) -> Result<Level> {
        let lifetime = if self.faults.is_some_and(|faults| n >= faults) {
            Law::never()
        } else {
            self.lifetime.for_key("lifetime", n)?
        };
        // What follows a failure need not be defined where there is none.
        let fails = !lifetime.is_never();
        let law = |key: &str, law: Option<&ByLevel<Law>>| law.map(|law| law.for_key(key, n)).transpose();
        let section = |name: &str, section: &Option<(ByLevel<f64>, ByLevel<Law>)>| {
            let read = |(p, duration): &(ByLevel<f64>, ByLevel<Law>)| {
                Ok((chance(&format!("{name}.probability"), p, n)?, duration.for_key(&format!("{name}.duration"), n)?))
            };
            section
                .as_ref()
                .filter(|section| fails || (section.0.is_constant() && section.1.is_constant()))
                .map(read)
                .transpose()
        };
        let other = |(lifetime, repair): &(ByLevel<Law>, Option<ByLevel<Law>>)| {
            Ok((lifetime.for_key("other_failures.lifetime", n)?, law("other_failures.repair", repair.as_ref())?))
        };
        let debugs = fails || self.perfect_debugging.is_constant();
        Ok(Level {
            lifetime,
            repair: law("repair", self.repair.as_ref().filter(|_| fails))?,
            perfect_debugging: if debugs { chance("perfect_debugging", &self.perfect_debugging, n)? } else { 0.0 },
            other_failures: self.other_failures.as_ref().map(other).transpose()?,
            restart: section("restart", &self.restart)?,
            unsafe_failures: section("unsafe_failures", &self.unsafe_failures)?,
        })
    }

    /// Whether every level is like every other.
    pub(super) fn is_stationary(&self) -> bool {
        let sections = || self.restart.iter().chain(&self.unsafe_failures);
        let others = self.other_failures.iter().flat_map(|(lifetime, repair)| repair.iter().chain([lifetime]));
        let mut laws =
            [&self.lifetime].into_iter().chain(&self.repair).chain(others).chain(sections().map(|section| &section.1));
        self.faults.is_none()
            && self.perfect_debugging.is_constant()
            && laws.all(ByLevel::is_constant)
            && sections().all(|s| s.0.is_constant())
    }

    /// The probability of starting at each level from `corrected` up: binomial (2.29), stopped at the last level.
    pub(crate) fn start_levels(&self) -> Result<Spread> {
        let mut spread = Spread { probabilities: vec![1.0], lowest: 0, chances: Vec::new() };
        (0..self.debuggings).try_for_each(|_| spread.debug_once(self))?;
        let total = crate::numeric::careful_sum(spread.probabilities.iter().copied());
        spread.probabilities.iter_mut().for_each(|p| *p /= total);
        Ok(spread)
    }

    /// The levels from `corrected` that matter up to `horizon`, and whether more were cut off. The count comes from
    /// Chernoff's bound, P(passage <= t) <= exp(r t) times the passage's transform at r, from the highest start.
    pub(super) fn levels_for(&self, starts: usize, horizon: f64) -> Result<(Vec<Level>, bool)> {
        let mut levels = self.levels_up_to(self.corrected + starts - 1)?;
        let is_few = self.faults.is_some_and(|faults| faults - self.corrected < starts + 64);
        let mut bounds = [100.0, 600.0].map(|tilt| (tilt / horizon.max(1e-200), tilt));
        while let Some(top) = levels.last().filter(|top| !top.is_last()) {
            if bounds.iter().any(|bound| bound.1 < -TAIL) {
                return Ok((levels, true));
            }
            if !is_few {
                bounds.iter_mut().for_each(|(rate, bound)| *bound += top.passage_transform(*rate).ln());
            }
            if levels.len() >= limits::LEVELS {
                return Err(limits::exceeded("levels are reached by the last time", "more", limits::LEVELS)
                    .context("set `faults` or an earlier time"));
            }
            levels.push(self.level(self.corrected + levels.len())?);
        }
        Ok((levels, false))
    }

    /// The levels from `corrected` to `top`, or to the last if that comes first.
    pub(super) fn levels_up_to(&self, top: usize) -> Result<Vec<Level>> {
        limits::check("levels", top.min(self.faults.unwrap_or(top)).saturating_sub(self.corrected), limits::LEVELS)?;
        let mut levels = vec![self.level(self.corrected)?];
        while self.corrected + levels.len() <= top && !levels[levels.len() - 1].is_last() {
            levels.push(self.level(self.corrected + levels.len())?);
        }
        Ok(levels)
    }
}
