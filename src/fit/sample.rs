//! Observed durations.

use super::{Family, FitOptions, Ranking, diagnostics, growth, laws, no_estimate};
use crate::error::{Error, Result, non_negative, positive, probability, show};
use crate::numeric::map_by_work;

#[derive(Clone, Copy, Debug)]
pub(super) struct Duration {
    pub time: f64,
    /// Whether it was seen to end. If not, it is censored: it lasted at least `time`.
    pub ended: bool,
    /// The age at which observation began.
    pub entry: f64,
}

/// Durations in the order in which they happened, some perhaps cut short or observed only from some age.
///
/// ```
/// use laguerre::fit::{Family, FitOptions, Sample};
///
/// let mut sample = Sample::complete(&[10.0, 30.0])?;
/// sample.push(60.0, false, 0.0)?;
/// let ranking = sample.fit(&FitOptions::default().family(Family::Exponential))?;
/// assert!((ranking.best.parameters[0].value - 2.0 / 100.0).abs() < 1e-15);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Sample(pub(super) Vec<Duration>);

impl Sample {
    /// Durations that were all seen from start to end.
    pub fn complete(durations: &[f64]) -> Result<Self> {
        let mut sample = Self::default();
        durations.iter().try_for_each(|&time| sample.push(time, true, 0.0)).map(|()| sample)
    }

    /// Adds a duration that `ended` at `time` or was still running then, and was observed from the age `entry`.
    pub fn push(&mut self, time: f64, ended: bool, entry: f64) -> Result<()> {
        let (time, entry) = (non_negative("a duration", time)?, non_negative("an age at entry", entry)?);
        if entry > time {
            return Err(Error::invalid(format!(
                "observation begins at {}, after the duration ends at {}",
                show(entry),
                show(time)
            )));
        }
        self.0.push(Duration { time, ended, entry });
        Ok(())
    }

    /// Each duration, and whether it was seen to end.
    pub fn durations(&self) -> impl ExactSizeIterator<Item = (f64, bool)> {
        self.0.iter().map(|duration| (duration.time, duration.ended))
    }

    /// The product-limit (Kaplan-Meier) estimate of survival, just after each time at which a duration ended.
    pub fn survival_curve(&self) -> Vec<(f64, f64)> {
        diagnostics::product_limit(&self.0)
    }

    /// Fits the family that `options` names, or ranks all the laws.
    pub fn fit(&self, options: &FitOptions) -> Result<Ranking> {
        self.rank(options, true)
    }

    /// `must_grow` says that a growth family whose rate rises is no estimate, as it is not for lifetimes.
    pub(super) fn rank(&self, options: &FitOptions, must_grow: bool) -> Result<Ranking> {
        positive(
            "the probability of perfect debugging",
            probability("the probability of perfect debugging", options.perfect_debugging)?,
        )?;
        non_negative("the background rate", options.background_rate)?;
        if self.0.is_empty() {
            return Err(no_estimate("there are none; a log needs two outages to show one lifetime"));
        }
        if !self.0.iter().any(|duration| duration.ended) {
            return Err(no_estimate("no duration was seen to end"));
        }
        let exposure: f64 = self.0.iter().map(|duration| duration.time - duration.entry).sum();
        if !(1e-150..1e150).contains(&exposure) {
            return Err(no_estimate(format_args!("the durations add up to {}", show(exposure))));
        }
        let (mut notes, trend) = (Vec::new(), diagnostics::trend(&self.0));
        let (mut fits, mut failed) = (Vec::new(), Vec::new());
        if let Some(family) = options.family.filter(|family| family.is_growth()) {
            fits.push(growth::fit(&self.0, family, options, must_grow, &mut notes)?);
        } else {
            let data = laws::Data::new(&self.0, &mut notes);
            let families = options.family.as_ref().map_or(Family::LAWS, std::slice::from_ref);
            for (&family, fit) in
                families.iter().zip(map_by_work(families, 3e3 * self.0.len() as f64, |&family| data.fit(family)))
            {
                match fit {
                    Ok(fit) => fits.push(fit),
                    Err(error) => failed.push((family, error)),
                }
            }
        }
        fits.sort_by(|a, b| a.aic().total_cmp(&b.aic()));
        if fits.is_empty() {
            return Err(failed.swap_remove(0).1);
        }
        Ok(Ranking { best: fits.remove(0), alternatives: fits, failed, trend, notes })
    }
}
