//! Finds the simplest kind of process that a machine is.

use super::in_phases::InPhases;
use super::overlap::Overlapping;
use super::regenerate::Regenerative;
use crate::error::{Error, ErrorKind, Result};
use crate::machine::{Branch, Machine};

pub(crate) enum Class<'a> {
    Regenerative(Regenerative<'a>),
    TwoAges(Overlapping<'a>),
    /// It is one of those once its phase-type clocks are expanded.
    InPhases(InPhases),
    /// It is none of them, for this reason.
    ManyAges(Error),
}

fn roots(starts: &[Branch]) -> impl Iterator<Item = usize> {
    starts.iter().flat_map(|start| start.iter().map(|state| state.0))
}

/// The machine as a regenerative process, unless it is none. What `looks_ahead` needs clocks that all stop together.
fn regenerative<'a>(machine: &'a Machine, starts: &[Branch], looks_ahead: bool) -> Result<Option<Regenerative<'a>>> {
    match Regenerative::new(machine, roots(starts)) {
        Ok(model) => Ok(Some(model).filter(|model| !looks_ahead || model.cohorts.is_empty())),
        Err(error) if error.kind() == ErrorKind::Unsupported => Ok(None),
        Err(error) => Err(error),
    }
}

impl<'a> Class<'a> {
    /// `looks_ahead` says whether a wait from any moment is asked for, as by `interval_reliability`.
    pub fn of(machine: &'a Machine, starts: &[Branch], looks_ahead: bool) -> Result<Self> {
        if let Some(model) = regenerative(machine, starts, looks_ahead)? {
            return Ok(Self::Regenerative(model));
        }
        let mut in_phases = InPhases::of(machine, starts);
        let is_regenerative = |expanded: &mut InPhases| {
            matches!(regenerative(&expanded.machine, &expanded.starts, looks_ahead), Ok(Some(_)))
        };
        if let Some(expanded) = in_phases.take_if(is_regenerative) {
            return Ok(Self::InPhases(expanded));
        }
        let two_ages = Overlapping::new(machine, roots(starts));
        let has_two_ages = |expanded: &InPhases| Overlapping::new(&expanded.machine, roots(&expanded.starts)).is_ok();
        Ok(match two_ages {
            Ok(model) => Self::TwoAges(model),
            Err(refusal) => in_phases.filter(has_two_ages).map_or(Self::ManyAges(refusal), Self::InPhases),
        })
    }

    pub fn refusal(&self) -> Option<Error> {
        if let Self::ManyAges(refusal) = self { Some(refusal.clone()) } else { None }
    }
}
