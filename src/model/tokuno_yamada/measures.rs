//! The measures of the thesis and of the 2007 paper.

use super::builder::{Switch, TokunoYamada};
use super::levels::{Level, TRUNCATION};
use super::machine::Layout;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::{
    ANY, Curve, Engine, Event, Formula, Horizon, POSITIVE, PROBABILITY, Quantity, System, Until, Weights,
};
use crate::model::{Condition, Measure, Measures, Mode};
use std::sync::Arc;

pub(crate) struct Prepared<'a> {
    model: &'a TokunoYamada,
    engine: &'a dyn Engine,
    start: Vec<f64>,
    levels: Vec<Level>,
    layout: Layout,
    system: System,
}

/// Whether a measure tells one level from another.
fn counts_faults(measure: &Measure) -> bool {
    use Measure::{CorrectedFaults, CorrectedFaultsCv, CorrectedFaultsVariance, FirstPassage, Probability};
    matches!(measure, FirstPassage { .. } | CorrectedFaults | CorrectedFaultsVariance | CorrectedFaultsCv)
        || matches!(measure, Probability(condition) if condition.corrected.is_some())
        || measure.inner().is_some_and(counts_faults)
}

/// Whether a measure looks past the first failure.
fn outlives_first_failure(measure: &Measure) -> bool {
    measure.inner().map_or(
        measure.is_curve() && !matches!(measure, Measure::Reliability | Measure::Hazard),
        outlives_first_failure,
    )
}

fn needs(measure: &str, section: &str) -> Error {
    Error::invalid(format!("{measure} needs the section {section}, which this model does not have"))
}

impl TokunoYamada {
    pub(crate) fn prepared<'a>(
        &'a self,
        engine: &'a dyn Engine,
        horizon: f64,
        measures: &[Measure],
    ) -> Result<Prepared<'a>> {
        let (start, layout) = (self.start_levels()?.probabilities, self.layout(true));
        let (levels, truncated) = if self.is_stationary() && !measures.iter().any(counts_faults) {
            (self.levels_up_to(self.corrected)?, false)
        } else if measures.iter().any(outlives_first_failure) {
            self.levels_for(start.len(), horizon)?
        } else {
            (self.levels_up_to(self.corrected + start.len() - 1)?, false)
        };
        let system = layout.system(&levels, &start, if truncated { TRUNCATION } else { 0.0 })?;
        Ok(Prepared { model: self, engine, start, levels, layout, system })
    }
}

impl Prepared<'_> {
    fn weights(&self, weight: impl Fn(usize, Mode, bool) -> f64) -> Weights {
        self.layout.weights(&self.system.machine, weight)
    }

    fn chance(&self, holds: impl Fn(usize, Mode, bool) -> bool) -> Formula {
        self.system.probability(self.weights(|n, mode, up| f64::from(holds(n, mode, up))))
    }

    /// The system for measures of the first failure, which no mode bears on.
    fn without_modes(&self) -> Result<System> {
        self.model.layout(false).system(&self.levels[..self.start.len().min(self.levels.len())], &self.start, 0.0)
    }

    fn switch(&self, measure: &Measure, section: &str) -> Result<Switch> {
        self.model
            .mode_switch()
            .filter(|switch| switch.section == section)
            .ok_or_else(|| needs(measure.name(), &format!("[{section}]")))
    }

    fn require_mode(&self, measure: &str, mode: Mode) -> Result<()> {
        let section = match mode {
            _ if self.layout.roles.iter().any(|&role| self.layout.mode(role) == mode) => return Ok(()),
            Mode::Working | Mode::Repair => return Ok(()),
            Mode::OtherRepair => "[other_failures] with a repair",
            Mode::Restart => "[restart]",
            Mode::Unsafe => "[unsafe_failures] or [unsafe_operation]",
            Mode::Degraded => "[degradation]",
            Mode::InUse => "[usage]",
        };
        Err(needs(measure, section))
    }

    fn probability(&self, condition: &Condition) -> Result<Formula> {
        condition.allow_only(&["mode", "corrected"])?;
        condition.mode.map_or(Ok(()), |mode| self.require_mode("the probability of that mode", mode))?;
        Ok(self.chance(|n, mode, up| {
            condition.corrected.is_none_or(|c| c == n)
                && condition.mode.is_none_or(|m| m == mode)
                && condition.up.is_none_or(|u| u == up)
        }))
    }

    /// The expectation of the level less `centre`, to a power.
    fn level_moment(&self, centre: f64, power: i32) -> Formula {
        self.system.formula(Quantity::Occupancy(self.weights(|n, _, _| (n as f64 - centre).powi(power))), ANY)
    }

    /// (2.23). It cancels unless the moments are taken about a level near the mean, so several are tried.
    fn variance(&self) -> Formula {
        let first = self.layout.first as f64;
        let low = first + self.start.iter().enumerate().map(|(k, p)| k as f64 * p).sum::<f64>().round();
        let high = first + (self.levels.len() - 1) as f64;
        let steps = ((high - low) / 4.0).ceil().clamp(1.0, 16.0);
        let centres: Vec<f64> =
            (0..=steps as u32).map(|k| (low + f64::from(k) / steps * (high - low)).round()).collect();
        let moments = centres.iter().flat_map(|&centre| [1, 2].map(|power| self.level_moment(centre, power))).collect();
        Formula::compose(moments, POSITIVE, |_, moments| {
            let variances = moments.chunks(2).map(|m| m[1] - m[0] * m[0]);
            variances.min_by(|a, b| a.error.total_cmp(&b.error)).unwrap_or(Estimate::UNKNOWN)
        })
    }

    /// (43) to (48) of the 2007 paper. A request or a use is exponential, so each is a discounted wait.
    fn service(&self, measure: &Measure) -> Result<Formula> {
        let usage = self.switch(measure, "usage")?;
        let in_use = matches!(measure, Measure::ServiceAvailabilityInUse | Measure::DisappointmentInUse);
        let (rate, until) = if in_use { (usage.end_rate, Until::Failure) } else { (usage.start_rate, Until::Restored) };
        let weights = self.weights(|_, mode, up| f64::from(if in_use { mode == Mode::InUse } else { !up }));
        let given = Arc::new(Quantity::Occupancy(weights.clone()));
        // With a rate of 0 the wait always ends first, even if its mean is infinite.
        let weights = if rate > 0.0 { weights } else { self.weights(|_, _, _| 0.0) };
        let wait = Arc::new(Quantity::Residual { weights, until, horizon: Horizon::Discounted(rate) });
        let joint = |system: &System| Formula::sum(vec![(rate, system.shared(&wait, POSITIVE))], PROBABILITY);
        if *measure == Measure::ServiceUnavailabilityCancelled {
            return Ok(joint(&self.system));
        }
        let ratio =
            self.system.ratio(true, |system| joint(system).over(system.shared(&given, PROBABILITY), PROBABILITY));
        Ok(match measure {
            Measure::DisappointmentInUse => {
                Formula::compose(vec![ratio], PROBABILITY, |_, ratio| Estimate::exact(1.0) - ratio[0])
            }
            _ => ratio,
        })
    }

    /// The mean and variance of the time to reach level n.
    fn passage(&self, n: usize) -> Result<[Estimate; 2]> {
        let layout = self.model.layout(false);
        let system = layout.system(&self.model.levels_up_to(n)?, &self.start, 0.0)?;
        system.wait(&Until::Reaching(layout.weights(&system.machine, |level, _, _| f64::from(level >= n))), self.engine)
    }
}

impl Measures for Prepared<'_> {
    fn curve(&self, measure: &Measure) -> Result<Curve> {
        let mean = || {
            self.level_moment(0.0, 1)
                .within((self.layout.first as f64, self.model.faults.map_or(f64::INFINITY, |f| f as f64)))
        };
        Ok(Curve::from(match *measure {
            Measure::Probability(ref condition) => self.probability(condition)?,
            Measure::FirstPassage { n } => self.chance(|level, _, _| level >= n),
            Measure::CorrectedFaults => mean(),
            Measure::CorrectedFaultsVariance => self.variance(),
            Measure::CorrectedFaultsCv => {
                Formula::compose(vec![self.variance(), mean()], POSITIVE, |_, v| v[0].sqrt().over(v[1]))
            }
            Measure::ImperfectDebuggings => self.system.formula(Quantity::Count(Event::FutileDebugging), POSITIVE),
            Measure::Safety | Measure::SafeAvailability => {
                self.require_mode(measure.name(), Mode::Unsafe)?;
                self.chance(|_, mode, up| mode != Mode::Unsafe && (up || *measure == Measure::Safety))
            }
            Measure::ComputationAvailability => {
                let (full, ratio) = self.switch(measure, "degradation")?.capacity;
                let capacity =
                    self.weights(|_, mode, up| f64::from(up) * full * if mode == Mode::Degraded { ratio } else { 1.0 });
                self.system.formula(Quantity::Occupancy(capacity), (0.0, full))
            }
            Measure::ServiceAvailabilityInUse
            | Measure::ServiceUnavailabilityCancelled
            | Measure::ServiceUnavailabilityUnderRestoration
            | Measure::DisappointmentInUse
            | Measure::DisappointmentUnderRestoration => self.service(measure)?,
            Measure::MeanAvailableTime => self.system.mean_available_time(true),
            Measure::Reliability | Measure::Hazard => self.without_modes()?.curve(measure.question()?, self.engine),
            _ => self.system.curve(measure.question()?, self.engine),
        }))
    }

    fn system(&self, steady: bool) -> Result<System> {
        if steady { self.model.settled_system(&self.start) } else { Ok(self.system.clone()) }
    }

    fn number(&self, measure: &Measure) -> Result<Estimate> {
        match *measure {
            Measure::FirstPassageMean { n } => Ok(self.passage(n)?[0]),
            Measure::FirstPassageVariance { n } => Ok(self.passage(n)?[1]),
            Measure::InherentAvailability { n } => Ok(self.model.shares_at(n)?[0]),
            Measure::MaintenanceFactor { n } => {
                let [up, down] = self.model.shares_at(n)?;
                Ok(if up.value == 0.0 { Estimate::exact(f64::INFINITY) } else { down.over(up) })
            }
            Measure::SteadyAvailability => self.model.steady_share(true, &self.start, self.engine),
            Measure::SteadyUnavailability => self.model.steady_share(false, &self.start, self.engine),
            Measure::FailureFrequency => self.model.failure_frequency(&self.start, self.engine),
            _ => self.without_modes()?.number(measure.figure()?, self.engine),
        }
    }
}
