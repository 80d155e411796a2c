//! The lognormal law.

use super::{Distribution, Form, Law, Random};
use crate::error::{Result, finite, positive};
use crate::numeric::special::{HALF_LN_TAU, ln_normal_tail, mills_ratio, normal_density, normal_quantile, normal_tail};

#[derive(Debug)]
struct Lognormal {
    median: f64,
    sigma: f64,
}

impl Law {
    /// The law whose logarithm is normal: its density is `phi((ln t - mu) / sigma) / (sigma t)`.
    pub fn lognormal(mu: f64, sigma: f64) -> Result<Self> {
        Self::lognormal_with_median(positive("exp(mu)", finite("mu", mu)?.exp())?, sigma)
    }

    /// The lognormal law with this median, which is `exp(mu)`.
    pub fn lognormal_with_median(median: f64, sigma: f64) -> Result<Self> {
        Ok(Self::new(Lognormal { median: positive("median", median)?, sigma: positive("sigma", sigma)? }, Form::Smooth))
    }

    /// The lognormal law with this mean and coefficient of variation.
    pub fn lognormal_with_mean(mean: f64, cv: f64) -> Result<Self> {
        let (mean, cv) = (positive("mean", mean)?, positive("cv", cv)?);
        Self::lognormal_with_median(mean / cv.hypot(1.0), (cv * cv).ln_1p().sqrt())
    }
}

impl Lognormal {
    fn score(&self, t: f64) -> f64 {
        (t / self.median).ln() / self.sigma
    }
}

impl Distribution for Lognormal {
    fn survival(&self, t: f64) -> f64 {
        normal_tail(self.score(t))
    }

    fn cdf(&self, t: f64) -> f64 {
        normal_tail(-self.score(t))
    }

    fn ln_survival(&self, t: f64) -> f64 {
        ln_normal_tail(self.score(t))
    }

    fn density(&self, t: f64) -> f64 {
        if t > 0.0 { normal_density(self.score(t)) / self.sigma / t } else { 0.0 }
    }

    fn ln_density(&self, t: f64) -> f64 {
        if t > 0.0 { -0.5 * self.score(t).powi(2) - HALF_LN_TAU - (self.sigma * t).ln() } else { f64::NEG_INFINITY }
    }

    fn hazard(&self, t: f64) -> f64 {
        if self.score(t) > 0.0 {
            1.0 / (self.sigma * t * mills_ratio(self.score(t)))
        } else {
            self.density(t) / self.survival(t)
        }
    }

    fn mean(&self) -> f64 {
        self.median * (0.5 * self.sigma * self.sigma).exp()
    }

    fn variance(&self) -> f64 {
        self.mean().powi(2) * (self.sigma * self.sigma).exp_m1()
    }

    fn quantile(&self, p: f64) -> f64 {
        self.median * (self.sigma * normal_quantile(p)).exp()
    }

    fn sample(&self, random: &mut Random) -> f64 {
        self.median * (self.sigma * random.draw(rand_distr::StandardNormal)).exp()
    }
}
