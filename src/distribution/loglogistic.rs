//! The log-logistic law.

use super::{Distribution, Form, Law};
use crate::error::{Result, positive};
use crate::numeric::special::softplus;
use crate::numeric::times;
use std::f64::consts::PI;

#[derive(Debug)]
struct Loglogistic {
    shape: f64,
    scale: f64,
}

impl Law {
    /// The law with survival `1 / (1 + (t / scale)^shape)`, and so density `shape cdf survival / t`.
    pub fn loglogistic(shape: f64, scale: f64) -> Result<Self> {
        Ok(Self::new(Loglogistic { shape: positive("shape", shape)?, scale: positive("scale", scale)? }, Form::Smooth))
    }
}

impl Distribution for Loglogistic {
    fn survival(&self, t: f64) -> f64 {
        1.0 / (1.0 + (t / self.scale).powf(self.shape))
    }

    fn cdf(&self, t: f64) -> f64 {
        1.0 / (1.0 + (t / self.scale).powf(-self.shape))
    }

    fn ln_survival(&self, t: f64) -> f64 {
        -softplus(self.shape * (t / self.scale).ln())
    }

    fn density(&self, t: f64) -> f64 {
        if t > 0.0 { self.shape * self.cdf(t) * self.survival(t) / t } else { self.ln_density(t).exp() }
    }

    fn ln_density(&self, t: f64) -> f64 {
        (self.shape / self.scale).ln() + times(self.shape - 1.0, (t / self.scale).ln()) + 2.0 * self.ln_survival(t)
    }

    fn mean(&self) -> f64 {
        let angle = PI / self.shape;
        // Near pi, the sine is taken of the exact distance from it.
        let sine = if self.shape < 2.0 { (angle * (self.shape - 1.0)).sin() } else { angle.sin() };
        if self.shape > 1.0 { self.scale * angle / sine } else { f64::INFINITY }
    }

    fn variance(&self) -> f64 {
        let (x, square) = (PI / self.shape, (PI / self.shape).powi(2));
        let series = square * (1.0 / 3.0 + square * (2.0 / 15.0 + square * (17.0 / 315.0 + square * 62.0 / 2835.0)));
        let excess = if x < 0.03 { series } else { x.tan() / x - 1.0 };
        if self.shape > 2.0 { self.mean().powi(2) * excess } else { f64::INFINITY }
    }

    fn quantile(&self, p: f64) -> f64 {
        self.scale * (p / (1.0 - p)).powf(1.0 / self.shape)
    }
}
