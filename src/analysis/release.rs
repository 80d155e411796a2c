//! When to stop testing: Theorems 1 to 3 of Tokuno (1999), chapter 2.
//!
//! The theorems find the best number of failures from the convexity of the cost. Here every number is tried, which
//! gives the same answers and holds for any laws.

use crate::error::{Error, Result, non_negative, positive, show};
use crate::limits;
use crate::machine::Until;
use crate::model::tokuno_yamada::levels::{Level, Spread};
use crate::model::{Model, TokunoYamada};
use crate::numeric::times;
use crate::plan::Planner;

/// What a release should achieve: a reliability, the least cost, or the least cost at a reliability.
///
/// ```
/// use laguerre::{ByLevel, Law, Objective, TokunoYamada};
///
/// let lifetime = ByLevel::new(|n| Law::exponential(0.2 * 0.9_f64.powi(n as i32)));
/// let model = TokunoYamada::new(lifetime).perfect_debugging(0.9).build()?;
/// let release = model.release(&Objective::default().reliability(0.95, 2.5).costs([1.0, 10.0, 0.2], 30.0))?;
/// assert_eq!(release.failures, 25);
/// assert!((release.time - 491.74).abs() < 0.01);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Objective {
    reliability: Option<(f64, f64)>,
    costs: Option<([f64; 3], f64)>,
}

impl Objective {
    /// After release, a `mission` of this length (x0) must pass without failure with this probability (R0).
    pub fn reliability(self, reliability: f64, mission: f64) -> Self {
        Self { reliability: Some((reliability, mission)), ..self }
    }

    /// The costs of a debugging in testing, of one in operation, and of a unit of testing time (c1, c2, c3), with the
    /// number of faults present at the start (N).
    pub fn costs(self, costs: [f64; 3], fault_content: f64) -> Self {
        Self { costs: Some((costs, fault_content)), ..self }
    }
}

/// The best time to release.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Release {
    /// The number of failures to debug first (m*).
    pub failures: usize,
    /// The mean time that this takes, restorations included (T*).
    pub time: f64,
    /// The expected cost (2.40), if costs were given.
    pub cost: Option<f64>,
    /// The reliability reached (2.38), if one was asked for.
    pub reliability: Option<f64>,
}

impl Level {
    fn reliability(&self, mission: f64) -> f64 {
        self.lifetime.survival(mission) * self.other_failures.as_ref().map_or(1.0, |other| other.0.survival(mission))
    }

    /// The mean time until the next debugging ends; 0 if no failure is left to wait for.
    fn cycle(&self, model: &TokunoYamada) -> Result<f64> {
        if self.lifetime.is_never() {
            return Ok(0.0);
        }
        if self.other_failures.is_none() && self.restart.is_none() && self.unsafe_failures.is_none() {
            return Ok(self.lifetime.mean() + self.repair.as_ref().map_or(0.0, |repair| repair.mean()));
        }
        let (layout, certain) = (model.layout(false), Self { perfect_debugging: 1.0, ..self.clone() });
        let system = layout.system(&[certain.clone(), certain], &[1.0], 0.0)?;
        let above = layout.weights(&system.machine, |n, _, _| f64::from(n > layout.first));
        Ok(system.wait(&Until::Reaching(above), &Planner::default())?[0].value)
    }
}

impl Model {
    /// The number of failures after which to release a Tokuno-Yamada model.
    pub fn release(&self, objective: &Objective) -> Result<Release> {
        let Some(model) = self.as_family::<TokunoYamada>() else {
            return Err(Error::unsupported("release planning is for the tokuno-yamada family"));
        };
        if let Some((goal, mission)) = objective.reliability {
            non_negative("the mission", mission)?;
            if !(goal > 0.0 && goal < 1.0) {
                return Err(Error::invalid(format!(
                    "the reliability must be above 0 and below 1, but is {}",
                    show(goal)
                )));
            }
            require_reachable(model, goal, mission)?;
        }
        // The number of failures that will ever be seen (M), past which testing only costs.
        let eventual = match objective.costs {
            Some((costs, faults)) => {
                costs.iter().try_for_each(|&cost| non_negative("a cost", cost).map(drop))?;
                let chance = positive("perfect_debugging", model.level(model.corrected)?.perfect_debugging)?;
                (non_negative("the fault content", faults)? / chance * (1.0 - 1e-12)).ceil()
            }
            None if objective.reliability.is_some() => 0.0,
            None => return Err(Error::invalid("give a reliability to reach, or costs to minimise, or both")),
        };
        limits::check("failures to plan for", eventual.min(1e15) as usize, limits::LEVELS)?;
        let (mut spread, mut by_level, mut time, mut best) = (model.start_levels()?, Vec::new(), 0.0, None::<Release>);
        for failures in 0..=limits::LEVELS {
            while by_level.len() < spread.probabilities.len() {
                let level = model.level(model.corrected + by_level.len())?;
                by_level.push([
                    level.cycle(model)?,
                    objective.reliability.map_or(1.0, |(_, mission)| level.reliability(mission)),
                ]);
            }
            let mean = |spread: &Spread, k: usize| {
                spread
                    .probabilities
                    .iter()
                    .zip(&by_level)
                    .skip(spread.lowest)
                    .map(|(&p, v)| times(p, v[k]))
                    .sum::<f64>()
            };
            let (m, reliability) = (failures as f64, objective.reliability.map(|_| mean(&spread, 1)));
            let cost = objective.costs.map(|([c1, c2, c3], _)| c1 * m + c2 * (eventual - m).max(0.0) + times(c3, time));
            if reliability >= objective.reliability.map(|goal| goal.0) && best.is_none_or(|best| cost < best.cost) {
                best = Some(Release { failures, time, cost, reliability });
            }
            if let Some(best) = best.filter(|_| m >= eventual) {
                return Ok(best);
            }
            time += mean(&spread, 0);
            spread.debug_once(model)?;
        }
        Err(limits::exceeded("failures before the reliability can be reached", "more", limits::LEVELS))
    }
}

/// Refuses a reliability that no level has, as when a background failure rate never goes away.
fn require_reachable(model: &TokunoYamada, goal: f64, mission: f64) -> Result<()> {
    let mut best = 0.0_f64;
    for n in model.corrected..model.corrected + limits::LEVELS {
        let level = model.level(n)?;
        best = best.max(level.reliability(mission));
        if best >= goal {
            return Ok(());
        }
        if level.is_last() || (level.lifetime.typical() > 1e100 * mission && level.other_failures.is_some()) {
            break;
        }
    }
    Err(Error::invalid(format!(
        "a reliability of {} over a mission of {} cannot be reached: however long testing goes on, it stays at or below {}",
        show(goal),
        show(mission),
        show(best)
    )))
}
