//! Fits a history's lifetimes and repairs together.

use super::{Family, FitOptions, Ranking};
use crate::error::{Error, Result};
use crate::fit::{History, Sample, Unit};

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

impl History {
    /// Fits the lifetimes and the repairs.
    pub fn fit(&self, options: &FitOptions) -> Result<Fitted> {
        // Faults left say nothing of repairs, and a background rate is one of failures.
        let inherited = options.family.filter(|&family| family != Family::JelinskiMoranda || self.lifetimes.is_none());
        let for_repairs = FitOptions { family: options.repair_family.or(inherited), background_rate: 0.0, ..*options };
        if for_repairs.family == Some(Family::JelinskiMoranda) {
            return Err(Error::invalid("jelinski-moranda is a family for lifetimes, not repairs"));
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
            sample
                .as_ref()
                .map(|sample| sample.rank(options, name == "lifetimes").map_err(|error| error.context(name)))
                .transpose()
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
            began_down: self.observed.is_some(),
            failures: counted.durations().filter(|d| d.1).count(),
        })
    }
}
