//! Conditions on the state of a model.

use crate::error::{Error, Result};

/// A condition on the state of a model. Parts that are not set are not constrained.
///
/// ```
/// use laguerre::{Condition, Measure};
///
/// let measure = Measure::Probability(Condition::default().up(true).errors(0));
/// assert_eq!(measure, "probability(up = true, errors = 0)".parse()?);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Condition {
    pub(crate) up: Option<bool>,
    pub(crate) failures: Option<usize>,
    pub(crate) errors: Option<usize>,
    pub(crate) age_at_most: Option<f64>,
    pub(crate) mode: Option<Mode>,
    pub(crate) corrected: Option<usize>,
    pub(crate) state: Option<String>,
}

impl Condition {
    /// The system is up, or is down.
    pub fn up(self, up: bool) -> Self {
        Self { up: Some(up), ..self }
    }

    /// Exactly so many failures have occurred (Sumita-Shanthikumar).
    pub fn failures(self, failures: usize) -> Self {
        Self { failures: Some(failures), ..self }
    }

    /// Exactly so many errors are present (Sumita-Shanthikumar).
    pub fn errors(self, errors: usize) -> Self {
        Self { errors: Some(errors), ..self }
    }

    /// The current up or down period began at most so long ago (Sumita-Shanthikumar).
    pub fn age_at_most(self, age_at_most: f64) -> Self {
        Self { age_at_most: Some(age_at_most), ..self }
    }

    /// The system is in this mode (Tokuno-Yamada).
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode: Some(mode), ..self }
    }

    /// Exactly so many faults have been corrected (Tokuno-Yamada).
    pub fn corrected(self, corrected: usize) -> Self {
        Self { corrected: Some(corrected), ..self }
    }

    /// The system is in this state, or for an explicit chain in a state with this label.
    pub fn state(self, state: &str) -> Self {
        Self { state: Some(state.to_owned()), ..self }
    }

    /// Refuses any part, besides `up`, that a family does not have.
    pub(crate) fn allow_only(&self, allowed: &[&str]) -> Result<()> {
        let parts = [
            ("failures", self.failures.is_some()),
            ("errors", self.errors.is_some()),
            ("age_at_most", self.age_at_most.is_some()),
            ("mode", self.mode.is_some()),
            ("corrected", self.corrected.is_some()),
            ("state", self.state.is_some()),
        ];
        match parts.iter().find(|part| part.1 && !allowed.contains(&part.0)) {
            Some((part, _)) => {
                let allowed = [&["up"], allowed].concat().join(", ");
                Err(Error::invalid(format!("in this model family, probability takes {allowed}, and not {part}")))
            }
            None => Ok(()),
        }
    }
}

/// What a Tokuno-Yamada system is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Up, and in no other mode.
    Working,
    /// Down for debugging.
    Repair,
    /// Down after one of the other failures.
    OtherRepair,
    /// Down for a restart without debugging.
    Restart,
    /// Unsafe, whether up or down.
    Unsafe,
    /// Up at reduced capacity.
    Degraded,
    /// Up and in use.
    InUse,
}
