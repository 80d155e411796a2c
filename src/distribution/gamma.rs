//! The gamma law.

use super::{Distribution, Form, Law, Random};
use crate::error::{Error, Result, non_negative, positive};
use crate::numeric::special::{gamma_lower, gamma_upper, ln_gamma_density, ln_gamma_upper};

struct Gamma {
    shape: f64,
    rate: f64,
    sampler: rand_distr::Gamma<f64>,
}

impl Law {
    /// The law with density `rate (rate t)^(shape - 1) exp(-rate t) / Gamma(shape)`. A rate of 0 means never.
    pub fn gamma(shape: f64, rate: f64) -> Result<Self> {
        let (shape, rate) = (positive("shape", shape)?, non_negative("rate", rate)?);
        if shape == 1.0 || rate == 0.0 {
            return Self::exponential(rate);
        }
        positive("the mean", shape / rate)?;
        let sampler = rand_distr::Gamma::new(shape, 1.0).map_err(|error| Error::invalid(error.to_string()))?;
        Ok(Self::new(Gamma { shape, rate, sampler }, Form::Gamma { shape, rate }))
    }
}

impl std::fmt::Debug for Gamma {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Gamma").field("shape", &self.shape).field("rate", &self.rate).finish()
    }
}

impl Distribution for Gamma {
    fn survival(&self, t: f64) -> f64 {
        let x = self.rate * t;
        // A few Erlang stages are a short Poisson sum, which is several times faster.
        if self.shape <= 16.0 && self.shape.fract() == 0.0 && x < 600.0 {
            let sum = (1..self.shape as u32).rev().fold(1.0, |rest, k| 1.0 + rest * x / f64::from(k));
            return (sum * (-x).exp()).min(1.0);
        }
        gamma_upper(self.shape, x)
    }

    fn cdf(&self, t: f64) -> f64 {
        gamma_lower(self.shape, self.rate * t)
    }

    fn ln_survival(&self, t: f64) -> f64 {
        ln_gamma_upper(self.shape, self.rate * t)
    }

    fn density(&self, t: f64) -> f64 {
        self.rate * ln_gamma_density(self.shape, (self.rate * t).min(1e300)).exp()
    }

    fn ln_density(&self, t: f64) -> f64 {
        self.rate.ln() + ln_gamma_density(self.shape, (self.rate * t).min(1e300))
    }

    fn hazard(&self, t: f64) -> f64 {
        let x = self.rate * t;
        if x < 1e3 + 4.0 * self.shape {
            return super::hazard_by_logarithms(self, t);
        }
        // The asymptotic series of the survival function over the density.
        self.rate / (1..40).rev().fold(1.0, |rest, k| 1.0 + rest * (self.shape - f64::from(k)) / x)
    }

    fn mean(&self) -> f64 {
        self.shape / self.rate
    }

    fn variance(&self) -> f64 {
        self.mean() / self.rate
    }

    fn quantile(&self, p: f64) -> f64 {
        let in_tail = 1.0 - p;
        (if p < 0.5 { xsf::gammaincinv(self.shape, p) } else { xsf::gammainccinv(self.shape, in_tail) }) / self.rate
    }

    fn sample(&self, random: &mut Random) -> f64 {
        random.draw(self.sampler) / self.rate
    }
}
