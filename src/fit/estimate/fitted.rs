//! Fits a history's lifetimes and repairs together.

use super::fixed::Fixed;
use super::{Family, Fit, FitOptions, Ranking};
use crate::error::{Error, Result};
use crate::fit::sample::Seen;
use crate::fit::{History, Sample, Unit};

/// The share of a log's own mean by which that of the law in its model may differ.
const MEAN_WITHIN: f64 = 0.1;

/// The result of [`History::fit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fitted {
    /// The fit to the lifetimes.
    pub lifetime: Option<Ranking>,
    /// The fit to the repairs.
    pub repair: Option<Ranking>,
    pub(super) options: FitOptions,
    pub(super) unit: Option<Unit>,
    /// The number of failures seen, each of which was followed by a debugging.
    pub(super) failures: usize,
    /// Whether a repair came before the first lifetime, as in a log of outages.
    pub(super) began_down: bool,
}

impl Ranking {
    /// Passes over the laws whose means are far from the exponential one's, which is the data's own. The long-run
    /// availability rests on the means alone, and a heavy tail that fits well may have any mean.
    fn keep_the_mean(&mut self) {
        let mean = |fit: &Fit| fit.law.as_ref().map_or(f64::NAN, |law| law.mean());
        let Some(own) = self.ranked().find(|fit| fit.family == Family::Exponential).map(mean) else { return };
        let is_far = |fit: &&Fit| (mean(fit) - own).abs() > MEAN_WITHIN * own;
        let describe = |fit: &Fit| match mean(fit) {
            f64::INFINITY => format!("{} (no mean)", fit.family.name()),
            mean => format!("{} (mean {:.3} times the log's)", fit.family.name(), mean / own),
        };
        let passed: Vec<String> = self.ranked().take_while(is_far).map(describe).collect();
        self.passed_over = passed.len();
        if !passed.is_empty() {
            self.notes.push(format!(
                "passed over {}; the model has {}, the best law whose mean is within {}% of the log's",
                passed.join(", "),
                self.written().family.name(),
                100.0 * MEAN_WITHIN
            ));
        }
    }
}

impl Fitted {
    /// The long-run availability of the model, if it has laws of lifetime and repair, and one of them has a mean.
    pub fn steady_availability(&self) -> Option<f64> {
        let mean = |ranking: &Option<Ranking>| Some(ranking.as_ref()?.written().law.as_ref()?.mean());
        Some(1.0 / (1.0 + mean(&self.repair)? / mean(&self.lifetime)?)).filter(|share| !share.is_nan())
    }
}

impl History {
    /// Fits the lifetimes and the repairs.
    pub fn fit(&self, options: &FitOptions) -> Result<Fitted> {
        // Faults left and ages say nothing of repairs, and a background rate is one of failures.
        let inherited = options.family.filter(|family| !family.is_for_lifetimes() || self.lifetimes.is_none());
        let fixed =
            options.fixed_for_repairs.or(if self.lifetimes.is_none() { options.fixed } else { Fixed::default() });
        let for_repairs =
            FitOptions { family: options.repair_family.or(inherited), background_rate: 0.0, fixed, ..*options };
        if let Some(family) = for_repairs.family.filter(|family| family.is_for_lifetimes()) {
            return Err(Error::invalid(format!("{} is a family for lifetimes, not repairs", family.name())));
        }
        if options.family == Some(Family::PowerLaw) && for_repairs.family.is_some_and(Family::is_growth) {
            return Err(Error::invalid("with power-law, the repairs need a law and not a growth family"));
        }
        if self.repairs.is_none() && !options.fixed_for_repairs.is_empty() {
            return Err(Error::invalid("--fix names a parameter of the repairs, and there are none"));
        }
        let has_growth = [options.family, for_repairs.family].iter().flatten().any(|family| family.is_growth());
        if (options.perfect_debugging != 1.0 && !has_growth)
            || (options.background_rate != 0.0 && options.family != Some(Family::Geometric))
        {
            return Err(Error::invalid(
                "imperfect debugging needs a growth family, and a background rate needs the geometric one",
            ));
        }
        let rank = |sample: &Option<Sample>, name: &str, options: &FitOptions| {
            let Some(sample) = sample else { return Ok::<_, Error>(None) };
            let mut ranking = sample.rank(options, name == "lifetimes").map_err(|error| error.context(name))?;
            if self.observed.is_some() {
                ranking.keep_the_mean();
            }
            if ranking.written().law.as_ref().is_some_and(|law| law.mean().is_infinite()) {
                let family = ranking.written().family.name();
                ranking
                    .notes
                    .push(format!("the {family} law has no mean, so long-run figures from it say nothing of the data"));
            }
            Ok(Some(ranking))
        };
        let (lifetime, repair) =
            (rank(&self.lifetimes, "lifetimes", options)?, rank(&self.repairs, "repairs", &for_repairs)?);
        let counted = self
            .lifetimes
            .as_ref()
            .or(self.repairs.as_ref())
            .ok_or_else(|| Error::invalid("the history has no durations"))?;
        Ok(Fitted {
            lifetime,
            repair,
            options: *options,
            unit: self.unit,
            began_down: self.observed.is_some() && counted.all.first().is_some_and(|first| first.seen == Seen::Whole),
            failures: counted.durations().filter(|d| d.1).count(),
        })
    }
}
