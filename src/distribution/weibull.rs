//! The Weibull law.

use super::Random;
use super::{Distribution, Form, Law};
use crate::error::{Result, positive};
use crate::numeric::special::ln_gamma;
use crate::numeric::times;

#[derive(Debug)]
struct Weibull {
    shape: f64,
    scale: f64,
}

impl Law {
    /// The law with survival `exp(-(t / scale)^shape)`, and so density `shape (t / scale)^shape survival / t`.
    pub fn weibull(shape: f64, scale: f64) -> Result<Self> {
        let (shape, scale) = (positive("shape", shape)?, positive("scale", scale)?);
        if shape == 1.0 {
            Self::exponential(1.0 / scale)
        } else {
            Ok(Self::new(Weibull { shape, scale }, Form::Smooth))
        }
    }

    /// The Weibull law with this shape and mean.
    pub fn weibull_with_mean(shape: f64, mean: f64) -> Result<Self> {
        Self::weibull(shape, positive("mean", mean)? / libm::tgamma(1.0 + 1.0 / positive("shape", shape)?))
    }
}

impl Distribution for Weibull {
    fn survival(&self, t: f64) -> f64 {
        self.ln_survival(t).exp()
    }

    fn cdf(&self, t: f64) -> f64 {
        -self.ln_survival(t).exp_m1()
    }

    fn ln_survival(&self, t: f64) -> f64 {
        -(t / self.scale).powf(self.shape)
    }

    fn density(&self, t: f64) -> f64 {
        times(self.hazard(t), self.survival(t))
    }

    fn ln_density(&self, t: f64) -> f64 {
        (self.shape / self.scale).ln() + (self.shape - 1.0) * (t / self.scale).ln() + self.ln_survival(t)
    }

    fn hazard(&self, t: f64) -> f64 {
        self.shape / self.scale * (t / self.scale).powf(self.shape - 1.0)
    }

    fn mean(&self) -> f64 {
        self.scale * libm::tgamma(1.0 + 1.0 / self.shape)
    }

    fn variance(&self) -> f64 {
        let x = 1.0 / self.shape;
        // ln(Gamma(1 + 2x) / Gamma(1 + x)^2), by its series where the two logarithms would cancel.
        let ratio = if x < 0.005 {
            const ZETA: [f64; 7] = [
                1.644_934_066_848_226_4,
                1.202_056_903_159_594,
                1.082_323_233_711_138,
                1.036_927_755_143,
                1.017_343_062,
                1.008_349_3,
                1.004_08,
            ];
            (2..).zip(ZETA).map(|(k, zeta)| zeta * (2f64.powi(k) - 2.0) * (-x).powi(k) / f64::from(k)).sum()
        } else {
            ln_gamma(1.0 + 2.0 * x) - 2.0 * ln_gamma(1.0 + x)
        };
        self.mean().powi(2) * ratio.exp_m1()
    }

    fn quantile(&self, p: f64) -> f64 {
        self.scale * (-(-p).ln_1p()).powf(1.0 / self.shape)
    }

    fn sample(&self, random: &mut Random) -> f64 {
        self.scale * random.draw(rand_distr::Exp1).powf(1.0 / self.shape)
    }
}
