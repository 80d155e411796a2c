//! The first failure of independent components, with their exact number of failures as a control.

use super::of_diagram::{DiagramPlan, curve_of};
use super::planner::Planner;
use super::precision::Precision;
use crate::error::{Error, Result};
use crate::estimate::{Estimate, Target, improve};
use crate::machine::Question;
use crate::machine::assembly::diagram::Diagram;
use crate::numeric::{greatest, least};
use crate::solver::late_times;

/// The exact count of failures is a control for a first failure that is less likely than this, by so many pilot runs.
const CONTROLLED_BELOW: f64 = 0.1;
const PILOT_RUNS: f64 = 1_024.0;
/// The share of the precision that the count is asked for, and the share that its error may take.
const COUNT_SHARE: f64 = 0.02;
const MOST_COUNT_SHARE: f64 = 0.5;
/// The size that a count is taken to have if the pilot has seen nothing.
const UNSEEN_COUNT: f64 = 1e-20;
/// A mean comes of differences of chances, which are asked for to this share of its precision.
const CHANCE_SHARE: f64 = 0.03;
/// The rate of failing may still move by this many times what it has from one late window to the next.
const DRIFT_MARGIN: f64 = 4.0;

impl Planner<'_> {
    /// The chance of a failure is the mean number of failures, which is exact, less that of the failures after the first.
    /// Only those are simulated, and the rarer the failure the less they matter.
    pub(super) fn with_control(&self, diagram: &Diagram, precision: Precision, times: &[f64]) -> Result<Vec<Estimate>> {
        let rough = self.rough_chances(diagram, times)?;
        let rare: Vec<usize> = (0..times.len()).filter(|&k| rough[k].value < CONTROLLED_BELOW).collect();
        let rare_times: Vec<f64> = rare.iter().map(|&k| times[k]).collect();
        if greatest(rare_times.iter().copied()) == 0.0 {
            return Err(Error::unsupported("the failure is common enough to be counted"));
        }
        let smallest = least(rare.iter().filter(|&&k| times[k] > 0.0).map(|&k| rough[k].value.max(UNSEEN_COUNT)));
        let target = Target { absolute: smallest, relative: 1.0 }.times(COUNT_SHARE * precision.share);
        let horizon = greatest(rare_times.iter().copied());
        let counts = self.evaluator().curve(
            &DiagramPlan::new(diagram, self, horizon)?.curve(Question::Failures)?,
            &rare_times,
            target,
        )?;
        let last = rare_times.iter().position(|&time| time == horizon).unwrap_or(0);
        if counts[last].error > MOST_COUNT_SHARE * precision.allowed(&counts[last]) {
            return Err(Error::unsupported("the number of failures is not known well enough"));
        }
        let controlled = self.to_precision(precision, |planner| {
            let repeats = curve_of(diagram, Question::Failures, &planner.counting_repeats(), &rare_times)?;
            // There are no more repeats than failures.
            let first = |(&all, repeats): (&Estimate, Estimate)| all - repeats.within((0.0, all.value + all.error));
            Ok(counts.iter().zip(repeats).map(first).collect())
        })?;
        let mut estimates = vec![Estimate::UNKNOWN; times.len()];
        rare.iter().zip(controlled).for_each(|(&k, estimate)| estimates[k] = estimate);
        let open = |k: usize, own: &Estimate| (!precision.is_met_by(own)).then_some(times[k]);
        improve(&mut estimates, open, |times| {
            self.to_precision(precision, |planner| curve_of(diagram, Question::Unreliability, planner, times))
        })?;
        Ok(estimates)
    }

    /// Once the start is forgotten, the reliability falls as one exponential. Its rate is taken between three late times.
    pub(super) fn mean_with_control(&self, diagram: &Diagram, precision: Precision) -> Result<Estimate> {
        let times = late_times(diagram)
            .ok_or_else(|| Error::unsupported("the rate of failing does not settle to a constant"))?;
        if self.rough_chances(diagram, &times[2..])?[0].value >= CONTROLLED_BELOW {
            return Err(Error::unsupported("the failure is near enough to be waited for"));
        }
        let of_chances = Precision { share: CHANCE_SHARE * precision.share, is_probability: true };
        let failed = self.with_control(diagram, of_chances, &times)?;
        let hazard = |k: usize| {
            Estimate::new(
                -(-failed[k].value).ln_1p(),
                failed[k].error / (1.0 - failed[k].value - failed[k].error).max(0.0),
            )
        };
        let [earlier, rate] = [0, 1].map(|k| (hazard(k + 1) - hazard(k)) * (1.0 / (times[k + 1] - times[k])));
        let rate = Estimate { error: rate.error + DRIFT_MARGIN * (rate.value - earlier.value).abs(), ..rate };
        // Until the first of the times, the reliability lies between 1 and what it then is.
        let lost = 0.5 * (failed[0].value + failed[0].error);
        let mean = Estimate::new(1.0 - lost, lost) * times[0] + (Estimate::exact(1.0) - failed[0]).over(rate);
        match precision.is_met_by(&mean) && mean.value.is_finite() {
            true => Ok(mean),
            false => Err(Error::unsupported("the rate of failing is not known well enough")),
        }
    }

    /// The chance of a failure by each time, from a pilot.
    fn rough_chances(&self, diagram: &Diagram, times: &[f64]) -> Result<Vec<Estimate>> {
        curve_of(diagram, Question::Unreliability, &self.aside().simulating(PILOT_RUNS, u64::MAX / 2, 0.0), times)
    }

    fn counting_repeats(&self) -> Self {
        let mut settings = self.settings.clone();
        settings.simulation.counts_repeats = true;
        self.with_settings(settings)
    }
}
