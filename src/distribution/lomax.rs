//! The Lomax (Pareto type II) law.

use super::{Distribution, Form, Law};
use crate::error::{Result, positive};

#[derive(Debug)]
struct Lomax {
    shape: f64,
    scale: f64,
}

impl Law {
    /// The law with density `(shape / scale) (1 + t / scale)^-(shape + 1)`. Its mean is infinite up to shape 1.
    pub fn lomax(shape: f64, scale: f64) -> Result<Self> {
        Ok(Self::new(Lomax { shape: positive("shape", shape)?, scale: positive("scale", scale)? }, Form::Smooth))
    }
}

impl Distribution for Lomax {
    fn survival(&self, t: f64) -> f64 {
        self.ln_survival(t).exp()
    }

    fn cdf(&self, t: f64) -> f64 {
        -self.ln_survival(t).exp_m1()
    }

    fn ln_survival(&self, t: f64) -> f64 {
        -self.shape * (t / self.scale).ln_1p()
    }

    fn density(&self, t: f64) -> f64 {
        self.shape / (self.scale + t) * self.survival(t)
    }

    fn ln_density(&self, t: f64) -> f64 {
        (self.shape / (self.scale + t)).ln() + self.ln_survival(t)
    }

    fn mean(&self) -> f64 {
        self.scale / (self.shape - 1.0).max(0.0)
    }

    fn variance(&self) -> f64 {
        self.mean().powi(2) * self.shape / (self.shape - 2.0).max(0.0)
    }

    fn quantile(&self, p: f64) -> f64 {
        self.scale * (-(-p).ln_1p() / self.shape).exp_m1()
    }
}
