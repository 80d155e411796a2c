//! The moments of a wait from fresh entries to states.

use super::regenerate::Regenerative;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::{Machine, Until};
use crate::progress::Watch;
use crate::solver::long_run;

/// [`long_run::passage`] from a fresh entry to each of `states`.
pub(super) fn waits(
    machine: &Machine,
    until: &Until,
    discount: f64,
    states: &[usize],
    watch: &Watch,
) -> Result<Vec<[Estimate; 2]>> {
    let (stopped, stop) = (machine.stopped(until), machine.states.len());
    let model = Regenerative::new(&stopped, states.iter().copied().chain([stop]))?;
    let moments = long_run::passage(&model.process, model.stay_of[stop], discount, watch)?;
    Ok(states.iter().map(|&state| moments[model.stay_of[state]]).collect())
}
