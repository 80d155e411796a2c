//! The exponential law.

use super::{Distribution, Form, Law, Random};
use crate::error::{Result, non_negative};
use crate::numeric::times;

#[derive(Debug)]
struct Exponential {
    rate: f64,
}

impl Law {
    /// The law with density `rate exp(-rate t)`. A rate of 0 means never.
    pub fn exponential(rate: f64) -> Result<Self> {
        let rate = non_negative("rate", rate)?;
        Ok(Self::new(Exponential { rate }, Form::Exponential { rate }))
    }

    /// The duration that never ends.
    pub fn never() -> Self {
        Self::new(Exponential { rate: 0.0 }, Form::Exponential { rate: 0.0 })
    }
}

impl Distribution for Exponential {
    fn survival(&self, t: f64) -> f64 {
        self.ln_survival(t).exp()
    }

    fn cdf(&self, t: f64) -> f64 {
        -self.ln_survival(t).exp_m1()
    }

    fn ln_survival(&self, t: f64) -> f64 {
        -times(self.rate, t)
    }

    fn density(&self, t: f64) -> f64 {
        self.rate * self.survival(t)
    }

    fn ln_density(&self, t: f64) -> f64 {
        self.rate.ln() + self.ln_survival(t)
    }

    fn hazard(&self, _: f64) -> f64 {
        self.rate
    }

    fn mean(&self) -> f64 {
        1.0 / self.rate
    }

    fn variance(&self) -> f64 {
        self.mean().powi(2)
    }

    fn quantile(&self, p: f64) -> f64 {
        times(-(-p).ln_1p(), self.mean())
    }

    fn sample(&self, random: &mut Random) -> f64 {
        random.draw(rand_distr::Exp1) / self.rate
    }
}
