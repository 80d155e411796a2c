//! The range of each value over the uncertainty of the parameters.

use super::Value;
use super::batch::{Batch, Case, borrowed};
use super::{Parametric, Solution};
use crate::error::{Error, Result};
use crate::limits;
use crate::numeric::greatest;

/// The usual draws of a band are at least these, and enough to put so many beyond each end.
const LEAST_USUAL_DRAWS: usize = 1_024;
const USUAL_BEYOND: f64 = 20.0;
/// With fewer draws than this beyond each end, the ends are not to be trusted.
const FEWEST_BEYOND: f64 = 4.0;
/// The draws of a simulated value share this many of a simulation's budgets.
const BUDGETS: f64 = 4.0;
/// Draws that are solved at a time. Only their values are kept.
const DRAWS_AT_ONCE: usize = 4_096;

/// The central range of each value of a solution. It comes from the data, and has nothing to do with numerical error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Band {
    /// The share of the draws that lie within it.
    pub level: f64,
    /// The times of its curves.
    pub times: Vec<f64>,
    /// For each measure, the low and the high end at each time, or once for a single number. There are none where no
    /// draw has a value.
    pub ranges: Vec<Vec<Option<(f64, f64)>>>,
    /// The parameters that were drawn.
    pub uncertain: Vec<String>,
    /// Those of the model's uncertainty that were not, because they had been given values.
    pub held: Vec<String>,
    /// The number of draws.
    pub draws: usize,
    /// Those for which the model was refused. They are not in the band.
    pub invalid: usize,
    /// Why the first of them was.
    pub first_refusal: Option<Error>,
    /// Those with a value that missed the tolerance. They are in the band.
    pub short: usize,
    /// Those with a value that is undefined where other draws have one. They are in the band where they have values.
    pub undefined: usize,
    /// Those with a value that is simulated. They all see the same random numbers.
    pub simulated: usize,
    /// The mean, over those, of the greatest error in a simulated value as a share of it. The ends may be off by as much.
    pub simulation_error: f64,
}

/// The draws of a band, unless another number is asked for. Sobol's sequence is most even at a power of 2.
pub(super) fn usual_draws(level: f64) -> usize {
    ((2.0 * USUAL_BEYOND / (1.0 - level)) as usize).clamp(LEAST_USUAL_DRAWS, limits::DRAWS).next_power_of_two()
}

impl Band {
    /// Whether enough draws lie beyond each end to place it.
    pub fn has_enough_draws(&self) -> bool {
        0.5 * (1.0 - self.level) * (self.draws - self.invalid) as f64 >= FEWEST_BEYOND
    }

    /// The band around the one case of a `batch`.
    pub(super) fn of(source: &dyn Parametric, batch: &Batch, level: f64, draws: usize) -> Result<Self> {
        let (own, options) = (&batch.cases[0].settings, batch.options);
        let (uncertainty, held) = source.uncertainty(&borrowed(own))?.ok_or_else(|| {
            source.place(Error::invalid("a band needs an [uncertainty] section, such as `fit -o` writes"))
        })?;
        let uncertain: Vec<String> = uncertainty.names().map(String::from).collect();
        let values = draws.saturating_mul(batch.labels.len() * batch.times.len().max(1));
        limits::check("values in all the draws of a band", values, limits::BAND_VALUES)?;
        let case = |draw: Vec<f64>| Case {
            effort: Some(BUDGETS / draws as f64),
            ..Case::new(own.iter().cloned().chain(uncertain.iter().cloned().zip(draw)).collect())
        };
        let cases: Vec<Case> = uncertainty.draws(draws, options.seed)?.into_iter().map(case).collect();
        let (times, ranges) = (batch.times.to_vec(), Vec::new());
        let mut band = Self {
            level,
            times,
            ranges,
            uncertain,
            held,
            draws,
            invalid: 0,
            first_refusal: None,
            short: 0,
            undefined: 0,
            simulated: 0,
            simulation_error: 0.0,
        };
        // For each draw, measure and time. NaN stands for a value that is undefined.
        let mut table: Vec<Vec<Vec<f64>>> = Vec::with_capacity(draws);
        for cases in cases.chunks(DRAWS_AT_ONCE) {
            for result in (Batch { cases, is_for_drawing: false, ..*batch }).solve(source, "draws")? {
                table.extend(band.count(result));
            }
        }
        let Some(first) = table.first() else {
            return Err(band
                .first_refusal
                .unwrap_or_else(|| Error::invalid("there are no draws"))
                .context("no draw is valid"));
        };
        let range = |m: usize, k: usize| central_range(table.iter().map(|draw| draw[m][k]), level);
        band.ranges =
            first.iter().enumerate().map(|(m, values)| (0..values.len()).map(|k| range(m, k)).collect()).collect();
        let has_gap = |draw: &&Vec<Vec<f64>>| {
            draw.iter()
                .flatten()
                .zip(band.ranges.iter().flatten())
                .any(|(value, range)| value.is_nan() && range.is_some())
        };
        band.undefined = table.iter().filter(has_gap).count();
        Ok(band)
    }

    /// Counts what is wrong with one draw, and returns its values if it has any.
    fn count(&mut self, result: Result<Solution>) -> Option<Vec<Vec<f64>>> {
        let solution = result.map_err(|error| {
            self.invalid += 1;
            self.first_refusal.get_or_insert(error);
        });
        let solution = solution.ok()?;
        let values = || solution.results.iter().flatten();
        self.short += usize::from(values().any(|own| own.shortfall.is_some() && !own.simulated));
        if values().any(|own| own.simulated) {
            let share = |own: &Value| (own.error / own.value.unwrap_or(0.0).abs()).min(1.0);
            self.simulated += 1;
            self.simulation_error += (greatest(values().filter(|own| own.simulated).map(share))
                - self.simulation_error)
                / self.simulated as f64;
        }
        Some(
            solution
                .results
                .iter()
                .map(|values| values.iter().map(|v| v.value.unwrap_or(f64::NAN)).collect())
                .collect(),
        )
    }
}

/// The quantiles that leave the same share on each side. Draw k of n stands at (k + 1/2) / n (Hazen, 1914).
pub(crate) fn central_range(values: impl Iterator<Item = f64>, level: f64) -> Option<(f64, f64)> {
    let mut values: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)? as f64;
    let quantile = |share: f64| {
        let place = (share * values.len() as f64 - 0.5).clamp(0.0, last);
        let (below, above) = (values[place.floor() as usize], values[place.ceil() as usize]);
        if (above - below).is_finite() {
            below + (above - below) * place.fract()
        } else {
            values[place.round() as usize]
        }
    };
    Some((quantile(0.5 * (1.0 - level)), quantile(0.5 * (1.0 + level))))
}
