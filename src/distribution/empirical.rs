//! The law of a set of measurements.

use super::{Distribution, Form, Law};
use crate::error::{Error, Result, non_negative};
use crate::numeric::atoms::comb_of;
use crate::numeric::careful_sum;

#[derive(Debug)]
struct Empirical {
    /// The measurements in ascending order.
    values: Vec<f64>,
}

impl Law {
    /// The law that gives each of `values` the same probability: atoms and no density.
    pub fn empirical(values: &[f64]) -> Result<Self> {
        if values.is_empty() {
            return Err(Error::invalid("an empirical law needs at least one value"));
        }
        let mut values = values.iter().map(|&v| non_negative("a value", v)).collect::<Result<Vec<f64>>>()?;
        values.sort_by(f64::total_cmp);
        let law = Empirical { values };
        let atoms = comb_of(&law.atoms());
        Ok(Self::new(law, Form::Atoms(atoms)))
    }
}

impl Empirical {
    fn share(&self, count: usize) -> f64 {
        count as f64 / self.values.len() as f64
    }
}

impl Distribution for Empirical {
    fn survival(&self, t: f64) -> f64 {
        self.share(self.values.len() - self.values.partition_point(|&v| v <= t))
    }

    fn cdf(&self, t: f64) -> f64 {
        self.share(self.values.partition_point(|&v| v <= t))
    }

    fn density(&self, _: f64) -> f64 {
        0.0
    }

    fn mean(&self) -> f64 {
        careful_sum(self.values.iter().copied()) / self.values.len() as f64
    }

    fn variance(&self) -> f64 {
        let mean = self.mean();
        careful_sum(self.values.iter().map(|v| (v - mean).powi(2))) / self.values.len() as f64
    }

    fn quantile(&self, p: f64) -> f64 {
        self.values[((p * self.values.len() as f64).ceil() as usize).clamp(1, self.values.len()) - 1]
    }

    fn atoms(&self) -> Vec<(f64, f64)> {
        self.values.chunk_by(|a, b| a == b).map(|same| (same[0], self.share(same.len()))).collect()
    }
}
