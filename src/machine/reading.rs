//! When a formula reads its sources.

use super::Calendar;
use crate::error::Result;
use crate::numeric::same_time::{is_by, slip};

/// When a source is read for the formula's time t.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Now,
    /// This much earlier. It is 0 until more than that has passed.
    Lagged(f64),
    /// Only if t is 0.
    AtZero,
    /// At t during the first period of this length, and at the end of that period ever after.
    FirstPeriod(f64),
    /// At the time since the last multiple of this period.
    Phase(f64),
    /// At this time, once t has reached it.
    At(f64),
}

impl Reading {
    pub fn time(self, t: f64) -> Option<f64> {
        match self {
            Self::Now => Some(t),
            Self::Lagged(lag) => (!is_by(t, lag)).then_some(t - lag),
            Self::AtZero => (t == 0.0).then_some(t),
            Self::FirstPeriod(period) => Some(t.min(period)),
            Self::Phase(period) => Calendar { first: 0.0, period }.last_by(t).map(|last| last.1),
            Self::At(time) => is_by(time, t).then_some(time),
        }
    }

    /// How far that time may be from the one that is meant.
    pub fn slip(self, t: f64) -> f64 {
        match self {
            Self::FirstPeriod(latest) | Self::At(latest) => slip(t.min(latest)),
            _ => slip(t),
        }
    }

    /// The latest time at which the source is read for a formula's times up to `horizon`, if it is read as a curve.
    pub fn latest(self, horizon: f64) -> Option<f64> {
        match self {
            Self::Now => Some(horizon),
            Self::Lagged(lag) => (horizon > lag).then_some(horizon - lag),
            Self::FirstPeriod(period) | Self::Phase(period) => Some(horizon.min(period)),
            Self::AtZero | Self::At(_) => None,
        }
    }

    /// The formula's times, up to `horizon`, at which the source's time is 0.
    pub fn origins(self, horizon: f64) -> Result<Vec<f64>> {
        Ok(match self {
            Self::Lagged(lag) => vec![lag],
            Self::Phase(period) => Calendar { first: 0.0, period }.dates(horizon)?,
            _ => vec![0.0],
        })
    }
}
