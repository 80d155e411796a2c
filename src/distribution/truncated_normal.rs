//! The normal law, given that it is positive.

use super::{Distribution, Form, Law, Random};
use crate::error::{Result, finite, positive};
use crate::numeric::mesh::{RULE, nodes};
use crate::numeric::special::{HALF_LN_TAU, ln_normal_tail, mills_ratio, normal_tail};

#[derive(Debug)]
struct TruncatedNormal {
    mu: f64,
    sigma: f64,
}

impl Law {
    /// The law with density `phi((t - mu) / sigma) / (sigma Phi(mu / sigma))` for t >= 0.
    pub fn truncated_normal(mu: f64, sigma: f64) -> Result<Self> {
        let (mu, sigma) = (finite("mu", mu)?, positive("sigma", sigma)?);
        finite("mu / sigma", mu / sigma)?;
        Ok(Self::new(TruncatedNormal { mu, sigma }, Form::Smooth))
    }
}

impl TruncatedNormal {
    /// The score of t = 0. When it is positive the tails may underflow, so they are written with Mills's ratio.
    fn start(&self) -> f64 {
        -self.mu / self.sigma
    }

    /// ln of the normal density at t over that at 0.
    fn ln_fall(&self, t: f64) -> f64 {
        -(t / self.sigma) * (self.start() + 0.5 * t / self.sigma)
    }

    /// The mean and variance in units of sigma. The continued fraction of Mills's ratio avoids their cancellation.
    fn moments(&self) -> (f64, f64) {
        let a = self.start();
        if a < 3.0 {
            let hazard = 1.0 / mills_ratio(a);
            return (hazard - a, 1.0 - hazard * (hazard - a));
        }
        let rest = (2..120).rev().fold(0.0, |rest, k| f64::from(k) / (a + rest));
        let mean = 1.0 / (a + rest);
        (mean, mean * (rest - mean))
    }
}

impl Distribution for TruncatedNormal {
    fn survival(&self, t: f64) -> f64 {
        let a = self.start();
        if a > 0.0 { self.ln_survival(t).exp() } else { normal_tail((t - self.mu) / self.sigma) / normal_tail(a) }
    }

    fn cdf(&self, t: f64) -> f64 {
        let a = self.start();
        if t / self.sigma * (a.abs() + 1.0) < 1.0 {
            0.5 * t * nodes(0.0, t).iter().zip(&RULE.weights).map(|(&x, w)| w * self.density(x)).sum::<f64>()
        } else if t < self.mu {
            (normal_tail((self.mu - t) / self.sigma) - normal_tail(-a)) / normal_tail(a)
        } else {
            1.0 - self.survival(t)
        }
    }

    fn ln_survival(&self, t: f64) -> f64 {
        let (a, z) = (self.start(), (t - self.mu) / self.sigma);
        if a > 0.0 {
            self.ln_fall(t) + (mills_ratio(z) / mills_ratio(a)).ln()
        } else {
            ln_normal_tail(z) - ln_normal_tail(a)
        }
    }

    fn density(&self, t: f64) -> f64 {
        self.ln_density(t).exp()
    }

    fn ln_density(&self, t: f64) -> f64 {
        let (a, z) = (self.start(), (t - self.mu) / self.sigma);
        if a > 0.0 {
            self.ln_fall(t) - (self.sigma * mills_ratio(a)).ln()
        } else {
            -0.5 * z * z - HALF_LN_TAU - (self.sigma * normal_tail(a)).ln()
        }
    }

    fn mean(&self) -> f64 {
        self.sigma * self.moments().0
    }

    fn variance(&self) -> f64 {
        self.sigma * self.sigma * self.moments().1
    }

    /// Rejection: from the normal law, or in its tail from an exponential one (Robert, 1995).
    fn sample(&self, random: &mut Random) -> f64 {
        let a = self.start();
        let offset = 2.0 / (a + a.hypot(2.0));
        loop {
            let x = if a > 0.0 {
                random.draw(rand_distr::Exp1) * offset
            } else {
                random.draw(rand_distr::StandardNormal) - a
            };
            if if a > 0.0 { random.uniform() < (-0.5 * (x - offset).powi(2)).exp() } else { x > 0.0 } {
                return self.sigma * x;
            }
        }
    }
}
