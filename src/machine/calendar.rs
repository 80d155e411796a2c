//! Dates at even intervals.

use crate::error::Result;
use crate::limits;
use crate::numeric::same_time::{coincide, difference};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Calendar {
    pub first: f64,
    pub period: f64,
}

impl Calendar {
    /// The multiples of a period.
    pub fn every(period: f64) -> Self {
        Self { first: period, period }
    }

    /// The number of the last date by time t, counted from 0, and the time since. There is none before the first.
    /// A time that is meant to fall on a date, or a round time after one, does so whatever the rounding.
    pub fn last_by(&self, t: f64) -> Option<(f64, f64)> {
        let nearest = ((t - self.first) / self.period).round();
        if nearest >= 0.0 && coincide(t, self.date(nearest)) {
            return Some((nearest, 0.0));
        }
        let last = ((t - self.first) / self.period).floor();
        (last >= 0.0).then(|| (last, difference(t, self.date(last))))
    }

    pub fn date(&self, number: f64) -> f64 {
        number.mul_add(self.period, self.first)
    }

    /// How many dates there are up to `horizon`.
    pub fn count(&self, horizon: f64) -> Result<usize> {
        let count = self.last_by(horizon).map_or(0.0, |last| last.0 + 1.0).min(1e15) as usize;
        limits::check("tests or replacements of one component to follow", count, limits::DATES).map(|()| count)
    }

    pub fn dates(&self, horizon: f64) -> Result<Vec<f64>> {
        Ok((0..self.count(horizon)?).map(|number| self.date(number as f64)).collect())
    }
}
