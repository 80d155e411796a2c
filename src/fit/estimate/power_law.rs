//! Minimal repair with a Weibull hazard: the power-law process of Crow (1974).
//!
//! An asset that is repaired at some age goes on as one that had never failed. So each gap between failures is a Weibull
//! life that is watched from the age of the failure before, and the likelihood is that of such truncated lives.

use super::laws::Data;
use super::{Family, Fit, diagnostics};
use crate::error::{Error, Result};
use crate::fit::Sample;
use crate::fit::sample::{Duration, Seen};

/// So many times between failures are in rising order by chance once in 40,000.
const SURELY_SORTED: usize = 8;

impl Sample {
    /// Each gap as a life, from the age of its asset at its start to that at its end.
    fn as_ages(&self) -> Option<Vec<Duration>> {
        let mut lives = Vec::with_capacity(self.all.len());
        for sequence in self.sequences()? {
            let mut age = sequence.first_age.unwrap_or(0.0);
            for gap in sequence.durations {
                lives.push(Duration { entry: age, time: age + gap.time, seen: Seen::Whole, ..gap });
                age += gap.time;
            }
        }
        Some(lives)
    }

    /// Nelson's (1988) mean cumulative number of failures of an asset, just after each age at which one failed. There is
    /// none unless the durations are those of one asset in the order of time, or of several that are told apart.
    pub fn mean_cumulative_failures(&self) -> Option<Vec<(f64, f64)>> {
        let mut mean = 0.0;
        let step = |set: diagnostics::RiskSet| {
            mean += set.ended as f64 / set.at_risk.max(1) as f64;
            (set.time, mean)
        };
        Some(diagnostics::risk_sets(&self.as_ages()?).into_iter().map(step).collect())
    }

    /// The greatest age at which an asset was watched.
    #[cfg(feature = "output")]
    pub(crate) fn last_age(&self) -> f64 {
        crate::numeric::greatest(self.as_ages().iter().flatten().map(|life| life.time))
    }
}

pub(super) fn fit(sample: &Sample, fixed: &[Option<f64>], notes: &mut Vec<String>) -> Result<Fit> {
    let lives = sample.as_ages().ok_or_else(|| {
        Error::invalid(
            "power-law needs each asset's failures in the order of time, and these are separate lives; read ages at \
             failure with --age or dates with --start, and name the assets with --asset",
        )
    })?;
    let knows_ages = !sample.first_ages.is_empty() && sample.first_ages.iter().all(Option::is_some);
    let is_sorted = sample.all.len() >= SURELY_SORTED && sample.all.is_sorted_by(|a, b| a.time <= b.time);
    if is_sorted && sample.first_ages.is_empty() {
        return Err(Error::invalid(
            "each is at least as long as the last, so these are no times between failures in the order of time; if they \
             are ages at failure, name the column with --age",
        ));
    }
    if !knows_ages {
        notes.push("each asset is taken as new when its records begin; --age and --entry give true ages".to_owned());
    }
    let fit = Data::new(&lives, notes).fit(Family::PowerLaw, fixed, notes)?;
    let [shape, scale] = [0, 1].map(|k| fit.parameters[k].written());
    let by = |age: f64| (age / scale).powf(shape);
    let scaled = lives.iter().map(|life| Duration { time: by(life.time) - by(life.entry), entry: 0.0, ..*life });
    Ok(Fit { distance: diagnostics::distance_from_unit_exponential(scaled), law: None, ..fit })
}
