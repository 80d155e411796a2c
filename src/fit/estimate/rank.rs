//! Fits each family to one sample, and ranks them.

use super::results::no_estimate;
use super::{Family, FitOptions, Ranking, diagnostics, growth, laws};
use super::{location, power_law};
use crate::error::{Error, Result, non_negative, positive, probability, show};
use crate::fit::Sample;
use crate::fit::sample::Seen;
use crate::numeric::map_by_work;

impl Sample {
    /// The product-limit (Kaplan-Meier) estimate of survival, just after each time at which a duration ended.
    pub fn survival_curve(&self) -> Vec<(f64, f64)> {
        diagnostics::product_limit(&self.all)
    }

    /// The time of each duration that ended, with the share that had ended by then, as a probability plot has it. The
    /// shares are median ranks, adjusted for censoring.
    pub fn median_ranks(&self) -> Vec<(f64, f64)> {
        diagnostics::median_ranks(&self.all)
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
        if self.all.iter().all(|duration| duration.seen == Seen::After(0.0)) && !self.all.is_empty() {
            return Err(no_estimate("every failure is only known to be before some time"));
        }
        if self.all.is_empty() {
            return Err(no_estimate(
                "there are none; a log needs two outages to show one lifetime, or --from and --to",
            ));
        }
        let family = options.family.or(self.is_exposure.then_some(Family::Exponential));
        if self.is_exposure && family != Some(Family::Exponential) {
            return Err(Error::invalid(
                "times in service with counts say nothing of a law's shape; only exponential fits them",
            ));
        }
        options.fixed.check(family)?;
        let has_ended = self.all.iter().any(|duration| duration.ended);
        if !has_ended && options.fixed.is_empty() && !self.is_exposure {
            return Err(no_estimate(
                "no duration was seen to end; a known shape gives a one-sided bound, as with --family weibull --fix shape=1",
            ));
        }
        let exposure: f64 = self.all.iter().map(|duration| duration.time - duration.entry).sum();
        if !(1e-150..1e150).contains(&exposure) {
            return Err(no_estimate(format_args!("the durations add up to {}", show(exposure))));
        }
        let (mut notes, trend) = (Vec::new(), diagnostics::trend(self));
        let (mut fits, mut failed) = (Vec::new(), Vec::new());
        if let Some(family) = family.filter(|family| family.is_growth()) {
            if self.is_pooled {
                return Err(Error::invalid(
                    "a growth family needs one sequence of durations, not counts, intervals or several assets",
                ));
            }
            fits.push(growth::fit(&self.all, family, options, must_grow, &mut notes)?);
        } else if let Some(family @ Family::PowerLaw) = family {
            fits.push(power_law::fit(self, &options.fixed.of(family), &mut notes)?);
        } else {
            let data = laws::Data::new(&self.all, &mut notes);
            let families = family.as_ref().map_or(Family::LAWS, std::slice::from_ref);
            let fit = |&family: &Family| {
                let mut notes = Vec::new();
                let fit = match &options.fixed.of(family)[..] {
                    fixed @ [_, _, None] if has_ended => location::fit(&data, fixed, &mut notes),
                    fixed => data.fit(family, fixed, &mut notes),
                };
                (fit, notes)
            };
            for (&family, (fit, own_notes)) in
                families.iter().zip(map_by_work(families, 3e3 * self.all.len() as f64, fit))
            {
                notes.extend(own_notes);
                match fit {
                    Ok(fit) if self.is_exposure => fits.push(fit.of_counts()),
                    Ok(fit) => fits.push(fit),
                    Err(error) => failed.push((family, error)),
                }
            }
        }
        fits.sort_by(|a, b| a.aic().total_cmp(&b.aic()));
        if fits.is_empty() {
            return Err(failed.swap_remove(0).1);
        }
        Ok(Ranking { best: fits.remove(0), alternatives: fits, failed, trend, notes, passed_over: 0 })
    }
}
