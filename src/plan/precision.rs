//! How many runs a simulation makes for a precision.
//!
//! To stop as soon as the interval is narrow enough would favour the lucky samples. So pilots of growing size find how many
//! runs are needed, and those are then made afresh.

use super::Method;
use super::planner::{Planner, Settings};
use crate::error::{ErrorKind, Result};
use crate::estimate::Estimate;
use crate::limits;
use crate::numeric::greatest;
use crate::solver::{Sampling, Simulation};
use std::sync::Arc;

/// The events that a value may take if no precision is named, or if the one that is named is out of reach: a few seconds.
const USUAL_EVENTS: f64 = 1.5e8;
/// One of many solves that is given less than the usual effort may take this many times its share for a named precision.
const NAMED_FACTOR: f64 = 8.0;
/// The runs of the first pilot. Each has up to `GROWTH` times those of the last, until the runs that are needed are within
/// `REACH` times its own.
const FIRST_RUNS: f64 = 128.0;
const GROWTH: f64 = 8.0;
const REACH: f64 = 24.0;
/// No result rests on fewer runs, if they can be afforded.
const LEAST_RUNS: f64 = 4_096.0;
/// The runs over those that would just do, so that a second try is seldom needed.
const MARGIN: f64 = 1.2;
/// An error within this share of a value is rounding, and no sampling.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// The greatest error to accept in a simulated value.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// As a share of the value or, for a probability, of the lesser of it and its complement.
    pub share: f64,
    pub is_probability: bool,
}

impl Precision {
    /// The share, unless another is named.
    pub const USUAL: f64 = 0.01;

    pub fn allowed(&self, estimate: &Estimate) -> f64 {
        let size = estimate.value.abs();
        self.share * if self.is_probability { size.min(1.0 - size) } else { size } + ROUNDING * size
    }

    /// An undefined value meets any.
    pub fn is_met_by(&self, estimate: &Estimate) -> bool {
        estimate.value.is_nan() || estimate.error <= self.allowed(estimate)
    }
}

impl Estimate {
    /// Whether a value that a simulation gave has more error than its rounding.
    pub fn is_sampled(&self) -> bool {
        self.error > ROUNDING * self.value.abs()
    }
}

impl Planner<'_> {
    pub fn precision(&self, is_probability: bool) -> Precision {
        Precision { share: self.settings.precision.unwrap_or(Precision::USUAL), is_probability }
    }

    /// The same with only simulation, plain or forced, and a count of events of its own. Round 0 is no pilot.
    pub(super) fn simulating(&self, runs: f64, round: u64, events: f64) -> Self {
        let simulation = Simulation {
            runs: runs as usize,
            round,
            events: events.max(USUAL_EVENTS).min(self.settings.simulation.events as f64) as usize,
            sampling: Sampling::Quickest,
            spent: Arc::default(),
            ..self.settings.simulation.clone()
        };
        self.with_settings(Settings { method: Some(Method::Simulation), simulation, ..self.settings.clone() })
    }

    /// The events that one value may take: as a rule, and if that meets a precision that was named.
    fn budgets(&self) -> (f64, f64) {
        let usual = USUAL_EVENTS * self.settings.effort;
        match self.settings.precision {
            None => (usual, usual),
            Some(_) if self.settings.is_one_of_many => (NAMED_FACTOR * usual, NAMED_FACTOR * usual),
            Some(_) => (usual, self.settings.simulation.events as f64 * self.settings.effort),
        }
    }

    /// What `solve` gives by simulation, with the runs that meet a precision or else spend the budget.
    pub fn to_precision(
        &self,
        precision: Precision,
        solve: impl Fn(&Planner) -> Result<Vec<Estimate>>,
    ) -> Result<Vec<Estimate>> {
        let (usual, most) = self.budgets();
        let (mut runs, mut round, mut spent, mut expected) = (FIRST_RUNS, 1, 0.0, 0.0);
        let mut last = None;
        loop {
            let planner = self.simulating(runs, round, 2.0 * expected);
            let estimates = match (solve(&planner), last) {
                (Err(error), Some(last)) if error.kind() == ErrorKind::Limit => return Ok(last),
                (estimates, _) => estimates?,
            };
            let (events, unmet) =
                (planner.settings.simulation.spent() as f64, estimates.iter().filter(|own| !precision.is_met_by(own)));
            if events == 0.0 || (round == 0 && unmet.count() == 0) {
                return Ok(estimates);
            }
            spent += events;
            let sampled = estimates.iter().filter(|own| own.is_sampled());
            let needed = MARGIN * runs * greatest(sampled.map(|own| (own.error / precision.allowed(own)).powi(2)));
            let affordable = |budget: f64| (runs * (budget - spent) / events).min(limits::RUNS as f64);
            let mut next =
                needed.max(LEAST_RUNS).min(affordable(if needed <= affordable(most) { most } else { usual }));
            // Models that differ a little then have the very same runs.
            if self.settings.is_one_of_many {
                next = next.log2().round().exp2();
            }
            if next.is_nan() || next < if round == 0 { MARGIN * runs } else { runs.min(needed) } {
                return Ok(estimates);
            }
            (next, round) = if round > 0 && next > REACH * runs {
                ((GROWTH * runs).min(2.0 * next / REACH).max(GROWTH * FIRST_RUNS).min(next), round + 1)
            } else {
                (next.max(FIRST_RUNS), 0)
            };
            (expected, runs, last) = (events * next / runs, next, Some(estimates));
        }
    }
}
