//! What to fit.

use super::Family;
use super::fixed::Fixed;
use crate::error::Result;

/// What to fit.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct FitOptions {
    pub(super) family: Option<Family>,
    pub(super) repair_family: Option<Family>,
    pub(super) perfect_debugging: f64,
    pub(super) background_rate: f64,
    pub(super) fixed: Fixed,
    pub(super) fixed_for_repairs: Fixed,
}

impl Default for FitOptions {
    fn default() -> Self {
        let [fixed, fixed_for_repairs] = [Fixed::default(); 2];
        Self {
            family: None,
            repair_family: None,
            perfect_debugging: 1.0,
            background_rate: 0.0,
            fixed,
            fixed_for_repairs,
        }
    }
}

impl FitOptions {
    /// The family for lifetimes and repairs. Without it, the law with the least AIC is taken for each.
    pub fn family(self, family: Family) -> Self {
        Self { family: Some(family), ..self }
    }

    /// Another family for the repairs.
    pub fn repair_family(self, family: Family) -> Self {
        Self { repair_family: Some(family), ..self }
    }

    /// Gives a parameter of the family a known value, such as the `shape`. It is one of the lifetimes, or of the repairs
    /// if there are only those. A name such as `repair_sigma` is always one of the repairs.
    pub fn fix(mut self, name: &str, value: f64) -> Result<Self> {
        match name.strip_prefix("repair_") {
            Some(name) => self.fixed_for_repairs.set(name, value),
            None => self.fixed.set(name.strip_prefix("lifetime_").unwrap_or(name), value),
        }
        .map(|()| self)
    }

    /// For a growth family, the known probability that a debugging corrects its fault; by default, 1.
    pub fn perfect_debugging(self, probability: f64) -> Self {
        Self { perfect_debugging: probability, ..self }
    }

    /// For geometric lifetimes, a known rate of failures that debugging never removes; by default, 0.
    pub fn background_rate(self, rate: f64) -> Self {
        Self { background_rate: rate, ..self }
    }
}
