//! Parameters whose values are known.

use super::Family;
use super::variables::names;
use crate::error::{Error, Result, finite, non_negative, positive, unknown};

/// The parameters of all the laws.
const NAMES: [&str; 7] = ["rate", "shape", "scale", "location", "mu", "sigma", "mean"];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fixed([Option<f64>; NAMES.len()]);

impl Fixed {
    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        let place = NAMES.iter().position(|known| *known == name).ok_or_else(|| unknown("parameter", name, NAMES))?;
        let value = match name {
            "mu" => finite(name, value),
            "location" => non_negative(name, value),
            _ => positive(name, value),
        }?;
        match self.0[place].replace(value) {
            Some(before) if before != value => Err(Error::invalid(format!("{name} is fixed at two values"))),
            _ => Ok(()),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    /// These, and any `others` that they leave open.
    pub fn or(self, others: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k].or(others.0[k])))
    }

    /// Refuses those that the named `family` does not have.
    pub fn check(&self, family: Option<Family>) -> Result<()> {
        for (name, _) in NAMES.iter().zip(self.0).filter(|own| own.1.is_some()) {
            let Some(family) = family.filter(|family| !family.is_growth()) else {
                return Err(Error::invalid("--fix needs a law or power-law, named with --family or --repair-family"));
            };
            if !names(family).contains(name) {
                return Err(unknown("parameter", name, names(family).iter().copied()).context(family.name()));
            }
        }
        Ok(())
    }

    /// The value of each parameter of a family, where it is known.
    pub fn of(&self, family: Family) -> Vec<Option<f64>> {
        let value = |name: &&str| self.0[NAMES.iter().position(|known| known == name)?];
        names(family).iter().map(value).collect()
    }
}
