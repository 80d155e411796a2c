//! The triangular law.

use super::{Distribution, Form, Law};
use crate::error::{Result, non_negative};
use crate::numeric::atoms::comb_of;

#[derive(Debug)]
struct Triangular {
    min: f64,
    mode: f64,
    max: f64,
}

impl Law {
    /// The law whose density rises in a line from 0 at `min` to `2 / (max - min)` at `mode`, and falls to 0 at `max`.
    pub fn triangular(min: f64, mode: f64, max: f64) -> Result<Self> {
        let min = non_negative("min", min)?;
        let (rise, fall) = (non_negative("mode - min", mode - min)?, non_negative("max - mode", max - mode)?);
        let peak = 2.0 / (max - min);
        let (up, down) = (peak / rise, peak / fall);
        let spline = match (rise > 0.0, fall > 0.0) {
            (true, true) => vec![(2, comb_of(&[(min, up), (mode, -up - down), (max, down)]))],
            (true, false) => vec![(2, comb_of(&[(min, up), (max, -up)])), (1, comb_of(&[(max, -peak)]))],
            (false, true) => vec![(2, comb_of(&[(min, -down), (max, down)])), (1, comb_of(&[(min, peak)]))],
            (false, false) => return Self::deterministic(min),
        };
        Ok(Self::new(Triangular { min, mode, max }, Form::Spline(spline)))
    }
}

impl Triangular {
    /// The probabilities below and above t, each as a sum of positive areas.
    fn split(&self, t: f64) -> (f64, f64) {
        let Self { min, mode, max } = *self;
        let (height, peak) = (self.density(t), 2.0 / (max - min));
        match t {
            _ if t <= min => (0.0, 1.0),
            _ if t >= max => (1.0, 0.0),
            _ if t < mode => (0.5 * height * (t - min), 0.5 * ((height + peak) * (mode - t) + peak * (max - mode))),
            _ => (0.5 * (peak * (mode - min) + (height + peak) * (t - mode)), 0.5 * height * (max - t)),
        }
    }
}

impl Distribution for Triangular {
    fn survival(&self, t: f64) -> f64 {
        self.split(t).1
    }

    fn cdf(&self, t: f64) -> f64 {
        self.split(t).0
    }

    fn density(&self, t: f64) -> f64 {
        let Self { min, mode, max } = *self;
        match t {
            _ if t < min || t >= max => 0.0,
            _ if t < mode => 2.0 * (t - min) / (mode - min) / (max - min),
            _ => 2.0 * (max - t) / (max - mode) / (max - min),
        }
    }

    fn mean(&self) -> f64 {
        (self.min + self.mode + self.max) / 3.0
    }

    fn variance(&self) -> f64 {
        let (rise, fall) = (self.mode - self.min, self.max - self.mode);
        (rise * rise + rise * fall + fall * fall) / 18.0
    }

    fn quantile(&self, p: f64) -> f64 {
        let Self { min, mode, max } = *self;
        let width = max - min;
        if p * width < mode - min {
            min + (p * width * (mode - min)).sqrt()
        } else {
            max - ((1.0 - p) * width * (max - mode)).sqrt()
        }
    }

    fn breakpoints(&self) -> Vec<f64> {
        crate::numeric::sorted_distinct(vec![self.min, self.mode, self.max])
    }
}
