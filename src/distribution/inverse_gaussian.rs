//! The inverse Gaussian law.

use super::{Distribution, Form, Law, Random};
use crate::error::{Result, positive};
use crate::numeric::mesh::{NODES, RULE, nodes};
use crate::numeric::special::{HALF_LN_TAU, mills_ratio, normal_density, normal_tail};

#[derive(Debug)]
struct InverseGaussian {
    mean: f64,
    shape: f64,
}

impl Law {
    /// The law with density `sqrt(shape / (2 pi t^3)) exp(-shape (t - mean)^2 / (2 mean^2 t))`.
    pub fn inverse_gaussian(mean: f64, shape: f64) -> Result<Self> {
        Ok(Self::new(InverseGaussian { mean: positive("mean", mean)?, shape: positive("shape", shape)? }, Form::Smooth))
    }
}

impl InverseGaussian {
    /// z and h in cdf = Phi(z) + phi(z) M(z + h), where M is Mills's ratio. This form cannot overflow.
    fn scores(&self, t: f64) -> (f64, f64) {
        let root = self.shape.sqrt() / t.sqrt();
        (root * (t - self.mean) / self.mean, 2.0 * root)
    }
}

/// M(z) - M(z + h), as the integral of -M' where the two would cancel.
fn mills_drop(z: f64, h: f64) -> f64 {
    if h > 0.25 * z.max(1.0) {
        return mills_ratio(z) - mills_ratio(z + h);
    }
    let xs = nodes(0.0, h).map(|y| z + y);
    let slopes: [f64; NODES] = if z < 6.0 {
        xs.map(|x| 1.0 - x * mills_ratio(x))
    } else {
        // The continued fraction, at all the nodes together. It needs fewer levels further out.
        let deeper = |rests: [f64; NODES], k: u32| std::array::from_fn(|i| f64::from(k) / (xs[i] + rests[i]));
        let rests = (1..10 + (180.0 / z) as u32).rev().fold([0.0; NODES], deeper);
        std::array::from_fn(|i| rests[i] / (xs[i] + rests[i]))
    };
    0.5 * h * slopes.iter().zip(&RULE.weights).map(|(slope, weight)| weight * slope).sum::<f64>()
}

impl Distribution for InverseGaussian {
    fn survival(&self, t: f64) -> f64 {
        match self.scores(t) {
            (z, _) if z < -1.0 => 1.0 - self.cdf(t),
            (z, h) if z < 40.0 => normal_density(z) * mills_drop(z, h),
            _ => 0.0,
        }
    }

    fn cdf(&self, t: f64) -> f64 {
        match self.scores(t) {
            (z, _) if z < -40.0 => 0.0,
            (z, h) if z < 40.0 => normal_tail(-z) + normal_density(z) * mills_ratio(z + h),
            _ => 1.0,
        }
    }

    fn ln_survival(&self, t: f64) -> f64 {
        let (z, h) = self.scores(t);
        if z < -1.0 { (-self.cdf(t)).ln_1p() } else { -0.5 * z * z - HALF_LN_TAU + mills_drop(z, h).ln() }
    }

    fn density(&self, t: f64) -> f64 {
        self.ln_density(t).exp()
    }

    fn ln_density(&self, t: f64) -> f64 {
        let (z, h) = self.scores(t);
        if t > 0.0 { -0.5 * z * z - HALF_LN_TAU + (0.5 * h).ln() - t.ln() } else { f64::NEG_INFINITY }
    }

    fn mean(&self) -> f64 {
        self.mean
    }

    fn variance(&self) -> f64 {
        self.mean.powi(3) / self.shape
    }

    /// Michael, Schucany and Haas (1976), with the larger root found first, since the smaller one cancels.
    fn sample(&self, random: &mut Random) -> f64 {
        let w = 0.5 * random.draw(rand_distr::StandardNormal).powi(2) * self.mean / self.shape;
        let ratio = 1.0 + w + (w * (w + 2.0)).sqrt();
        if random.uniform() * (1.0 + ratio) < ratio { self.mean / ratio } else { self.mean * ratio }
    }
}
