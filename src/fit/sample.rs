//! Observed durations.

use crate::error::{Error, Result, non_negative, show};

#[derive(Clone, Copy, Debug)]
pub(super) struct Duration {
    pub time: f64,
    /// Whether it was seen to end. If not, it is censored: it lasted at least `time`.
    pub ended: bool,
    /// The age at which observation began.
    pub entry: f64,
    pub seen: Seen,
    /// The number of the asset that it is of, if the sample tells its assets apart.
    pub asset: u32,
}

/// How much of a duration was seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Seen {
    Whole,
    /// It was under way, for an unknown time, when observation began.
    Remaining,
    /// It ended between this age and its `time`.
    After(f64),
}

impl Duration {
    /// Its length, or the middle of the interval in which it ended.
    pub fn middle(&self) -> f64 {
        if let Seen::After(lower) = self.seen { 0.5 * (lower + self.time) } else { self.time }
    }
}

/// Durations in the order in which they happened, some perhaps cut short or observed only from some age.
///
/// ```
/// use laguerre::fit::{Family, FitOptions, Sample};
///
/// let mut sample = Sample::complete(&[10.0, 30.0])?;
/// sample.push(60.0, false, 0.0)?;
/// let ranking = sample.fit(&FitOptions::default().family(Family::Exponential))?;
/// assert!((ranking.best.parameters[0].value - 2.0 / 100.0).abs() < 1e-15);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub(super) all: Vec<Duration>,
    /// Whether they are those of several units, and so no sequence in time.
    pub(super) is_pooled: bool,
    /// For each asset whose durations are in the order of time, its age as the first was seen to run, if that is known.
    pub(super) first_ages: Vec<Option<f64>>,
    /// Whether they only share out a time in service among its failures, and so have no lengths of their own.
    pub(super) is_exposure: bool,
}

impl Sample {
    /// Durations that were all seen from start to end.
    pub fn complete(durations: &[f64]) -> Result<Self> {
        let mut sample = Self::default();
        durations.iter().try_for_each(|&time| sample.push(time, true, 0.0)).map(|()| sample)
    }

    /// Adds a duration that `ended` at `time` or was still running then, and was observed from the age `entry`.
    pub fn push(&mut self, time: f64, ended: bool, entry: f64) -> Result<()> {
        let (time, entry) = (non_negative("a duration", time)?, non_negative("an age at entry", entry)?);
        if entry > time {
            return Err(Error::invalid(format!(
                "observation begins at {}, after the duration ends at {}",
                show(entry),
                show(time)
            )));
        }
        self.all.push(Duration { time, ended, entry, seen: Seen::Whole, asset: self.last_asset() });
        Ok(())
    }

    /// Adds a duration that ended after `lower` and by `upper`, and was observed from the age `entry`.
    pub fn push_between(&mut self, lower: f64, upper: f64, entry: f64) -> Result<()> {
        if non_negative("the lower end", lower)? > upper {
            return Err(Error::invalid(format!("the lower end, {}, is above the upper, {}", show(lower), show(upper))));
        }
        self.push(upper, true, entry)?;
        if let Some(last) = self.all.last_mut().filter(|_| lower.max(entry) < upper) {
            last.seen = Seen::After(lower.max(entry));
            self.is_pooled = true;
        }
        Ok(())
    }

    /// Adds what was left of a duration that was under way at a random moment, when observation began.
    pub fn push_remaining(&mut self, time: f64, ended: bool) -> Result<()> {
        self.push_seen(time, ended, Seen::Remaining)
    }

    pub(super) fn push_seen(&mut self, time: f64, ended: bool, seen: Seen) -> Result<()> {
        let (time, asset) = (non_negative("a duration", time)?, self.last_asset());
        self.all.push(Duration { time, ended, entry: 0.0, seen, asset });
        Ok(())
    }

    fn last_asset(&self) -> u32 {
        self.first_ages.len().saturating_sub(1) as u32
    }

    /// Makes the last duration stand for `count` units.
    pub(super) fn repeat_last(&mut self, count: usize) {
        if let Some(last) = self.all.pop() {
            self.all.extend(std::iter::repeat_n(last, count));
        }
        self.is_pooled |= count > 1;
    }

    /// Each duration, and whether it was seen to end. Of an interval, it is the upper end.
    pub fn durations(&self) -> impl ExactSizeIterator<Item = (f64, bool)> {
        self.all.iter().map(|duration| (duration.time, duration.ended))
    }
}
