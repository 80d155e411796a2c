//! The Gompertz law.

use super::{Distribution, Form, Law};
use crate::error::{Result, positive};
use crate::numeric::mesh::Peak;
use crate::numeric::times;

#[derive(Debug)]
struct Gompertz {
    shape: f64,
    rate: f64,
}

impl Law {
    /// The law with survival `exp(-shape (exp(rate t) - 1))`, whose hazard is `shape rate exp(rate t)`.
    pub fn gompertz(shape: f64, rate: f64) -> Result<Self> {
        let law = Gompertz { shape: positive("shape", shape)?, rate: positive("rate", rate)? };
        positive("the median", law.quantile(0.5))?;
        Ok(Self::new(law, Form::Smooth))
    }
}

impl Gompertz {
    fn peak(&self) -> [Peak; 1] {
        [Peak { centre: self.quantile(0.5), spread: 0.5 * (self.quantile(0.84) - self.quantile(0.16)) }]
    }
}

impl Distribution for Gompertz {
    fn survival(&self, t: f64) -> f64 {
        self.ln_survival(t).exp()
    }

    fn cdf(&self, t: f64) -> f64 {
        -self.ln_survival(t).exp_m1()
    }

    fn ln_survival(&self, t: f64) -> f64 {
        -self.shape * (self.rate * t).exp_m1()
    }

    fn density(&self, t: f64) -> f64 {
        times(self.hazard(t), self.survival(t))
    }

    fn ln_density(&self, t: f64) -> f64 {
        (self.shape * self.rate).ln() + self.rate * t + self.ln_survival(t)
    }

    fn hazard(&self, t: f64) -> f64 {
        self.shape * self.rate * (self.rate * t).exp()
    }

    fn mean(&self) -> f64 {
        super::quadrature::mean(self, &self.peak())
    }

    fn variance(&self) -> f64 {
        super::quadrature::variance(self, &self.peak())
    }

    fn quantile(&self, p: f64) -> f64 {
        (-(-p).ln_1p() / self.shape).ln_1p() / self.rate
    }
}
