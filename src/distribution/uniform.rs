//! The uniform law.

use super::{Distribution, Form, Law};
use crate::error::{Result, non_negative};
use crate::numeric::atoms::comb_of;

#[derive(Debug)]
struct Uniform {
    min: f64,
    max: f64,
}

impl Law {
    /// The law with density `1 / (max - min)` from `min` to `max`.
    pub fn uniform(min: f64, max: f64) -> Result<Self> {
        let min = non_negative("min", min)?;
        let width = non_negative("max - min", max - min)?;
        if width == 0.0 {
            return Self::deterministic(min);
        }
        Ok(Self::new(
            Uniform { min, max },
            Form::Spline(vec![(1, comb_of(&[(min, 1.0 / width), (max, -1.0 / width)]))]),
        ))
    }
}

impl Distribution for Uniform {
    fn survival(&self, t: f64) -> f64 {
        ((self.max - t) / (self.max - self.min)).clamp(0.0, 1.0)
    }

    fn cdf(&self, t: f64) -> f64 {
        ((t - self.min) / (self.max - self.min)).clamp(0.0, 1.0)
    }

    fn density(&self, t: f64) -> f64 {
        if (self.min..self.max).contains(&t) { 1.0 / (self.max - self.min) } else { 0.0 }
    }

    fn mean(&self) -> f64 {
        0.5 * (self.min + self.max)
    }

    fn variance(&self) -> f64 {
        (self.max - self.min).powi(2) / 12.0
    }

    fn quantile(&self, p: f64) -> f64 {
        self.min + p * (self.max - self.min)
    }

    fn breakpoints(&self) -> Vec<f64> {
        vec![self.min, self.max]
    }
}
