//! Observed durations.

use crate::error::{Error, Result, non_negative, show};

#[derive(Clone, Copy, Debug)]
pub(super) struct Duration {
    pub time: f64,
    /// Whether it was seen to end. If not, it is censored: it lasted at least `time`.
    pub ended: bool,
    /// The age at which observation began.
    pub entry: f64,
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
pub struct Sample(pub(super) Vec<Duration>);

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
        self.0.push(Duration { time, ended, entry });
        Ok(())
    }

    /// Each duration, and whether it was seen to end.
    pub fn durations(&self) -> impl ExactSizeIterator<Item = (f64, bool)> {
        self.0.iter().map(|duration| (duration.time, duration.ended))
    }
}
