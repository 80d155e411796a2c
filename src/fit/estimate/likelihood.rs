//! The likelihood of one family for one sample, as a function of the parameters.

use super::Family;
use super::terms::Terms;
use super::variables::{law, point};
use crate::distribution::Law;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Likelihood {
    pub family: Family,
    pub terms: Arc<Terms>,
    /// The time that is 1 in the terms.
    pub unit: f64,
    /// Whether the number of failures was left to chance, and did not itself end the watch.
    pub is_a_count: bool,
}

impl Likelihood {
    /// The law and the location at some values of the parameters, in the unit of the terms.
    fn law(&self, values: &[f64]) -> Option<(Law, f64)> {
        let location = values.get(2).map_or(0.0, |location| location / self.unit);
        Some((law(self.family, point(self.family, values, self.unit), 1.0).ok()?, location))
    }

    /// Its logarithm, with densities in the unit of the terms.
    pub fn at(&self, values: &[f64]) -> f64 {
        self.law(values).map_or(f64::NEG_INFINITY, |(law, location)| self.terms.log_likelihood(&law, location))
    }

    pub fn expected_failures(&self, values: &[f64]) -> f64 {
        self.law(values).map_or(0.0, |(law, location)| self.terms.expected_failures(&law, location))
    }

    /// The time that a location must be before.
    pub fn first_end(&self) -> f64 {
        self.terms.first_end() * self.unit
    }
}

impl std::fmt::Debug for Likelihood {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Likelihood").field(&self.family).finish()
    }
}
