//! Samples from repairable assets, each of which fails again and again.

use super::sample::{Duration, Sample, Seen};
use crate::error::{Error, Result, non_negative};
use crate::limits;
use crate::numeric::careful_sum;

/// The durations of one asset, in the order of time. Only the last may be censored.
pub(super) struct Sequence {
    pub first_age: Option<f64>,
    pub durations: Vec<Duration>,
}

impl Sample {
    /// Adds an asset that was watched from one age to another, and failed at the ages between. The durations are the gaps.
    ///
    /// ```
    /// use laguerre::fit::{Family, FitOptions, Sample};
    ///
    /// let mut fleet = Sample::default();
    /// fleet.push_asset(0.0, &[400.0, 700.0, 900.0], 1000.0)?;
    /// fleet.push_asset(0.0, &[800.0], 1000.0)?;
    /// let fit = fleet.fit(&FitOptions::default().family(Family::PowerLaw))?.best;
    /// let shape = -4.0 / f64::ln(0.4 * 0.7 * 0.9 * 0.8);
    /// assert!((fit.parameters[0].value - shape).abs() < 1e-6);
    /// # Ok::<(), laguerre::Error>(())
    /// ```
    pub fn push_asset(&mut self, from: f64, failures: &[f64], to: f64) -> Result<()> {
        let ages = || [from].into_iter().chain(failures.iter().copied()).chain([to]);
        ages().try_for_each(|age| non_negative("an age", age).map(drop))?;
        if !ages().is_sorted() {
            return Err(Error::invalid("an asset's failures must be in order, and within the ages of its watch"));
        }
        self.begin_asset(Some(from));
        self.push_gaps((from, if from > 0.0 { Seen::Remaining } else { Seen::Whole }), failures, to)
    }

    /// Says that the durations to come are those of another asset.
    pub(super) fn begin_asset(&mut self, first_age: Option<f64>) {
        self.is_pooled |= !self.all.is_empty() || !self.first_ages.is_empty();
        self.first_ages.push(first_age);
    }

    /// Adds the gaps between some failures. The watch began `since` a time, with a gap that is seen in that way.
    pub(super) fn push_gaps(&mut self, mut since: (f64, Seen), failures: &[f64], to: f64) -> Result<()> {
        for &failure in failures {
            self.push_seen(failure - since.0, true, since.1)?;
            since = (failure, Seen::Whole);
        }
        if to > since.0 { self.push_seen(to - since.0, false, since.1) } else { Ok(()) }
    }

    /// Adds a time in service with so many failures at unknown moments. Only a rate can then be fitted.
    pub fn push_exposure(&mut self, time: f64, failures: usize) -> Result<()> {
        limits::check("failures", self.all.len().saturating_add(failures), limits::DURATIONS)?;
        if non_negative("a time in service", time)? == 0.0 && failures > 0 {
            return Err(Error::invalid("there are failures in no time in service"));
        }
        self.push(time / failures.max(1) as f64, failures > 0, 0.0)?;
        self.repeat_last(failures.max(1));
        (self.is_pooled, self.is_exposure) = (true, true);
        Ok(())
    }

    /// The whole time in service, if that and the number of failures are all that is known.
    pub fn exposure(&self) -> Option<f64> {
        self.is_exposure.then(|| careful_sum(self.all.iter().map(|duration| duration.time)))
    }

    /// The durations of each asset, if their order in time is known.
    pub(super) fn sequences(&self) -> Option<Vec<Sequence>> {
        let is_apart = |d: &Duration| d.entry > 0.0 || matches!(d.seen, Seen::After(_));
        if (self.is_pooled && self.first_ages.is_empty()) || self.is_exposure || self.all.iter().any(is_apart) {
            return None;
        }
        let first_ages = if self.first_ages.is_empty() { &[None] } else { &self.first_ages[..] };
        let mut sequences: Vec<Sequence> =
            first_ages.iter().map(|&first_age| Sequence { first_age, durations: Vec::new() }).collect();
        for &duration in &self.all {
            let durations = &mut sequences[duration.asset as usize].durations;
            if durations.last().is_some_and(|last| !last.ended) {
                return None;
            }
            durations.push(duration);
        }
        Some(sequences)
    }
}
