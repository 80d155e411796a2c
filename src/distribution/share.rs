//! A share of a law's hazard, as one cause of failure has.

use super::{Distribution, Form, Law, quadrature};
use crate::error::{Error, Result, show};
use crate::numeric::mesh::Peak;
use std::sync::OnceLock;

/// The share must be known out to this cumulative hazard of its own, where its survival is below rounding.
const REACH: f64 = 37.0;

struct Share {
    law: Law,
    share: f64,
    mean: OnceLock<f64>,
}

impl Law {
    /// The law with a `share` of this one's hazard: its survival is this one's to that power.
    pub(crate) fn with_share_of_hazard(&self, share: f64) -> Result<Self> {
        match (self.rate(), self.form()) {
            _ if share == 1.0 => return Ok(self.clone()),
            _ if share == 0.0 => return Ok(Self::never()),
            (Some(rate), _) => return Self::exponential(share * rate),
            (_, Form::Share(whole, own)) => return whole.with_share_of_hazard(share * own),
            _ => {}
        }
        let law = self.tabulated();
        let far = law.age_at_hazard(REACH / share);
        if law.bound().is_none() && !law.ln_survival(far).is_finite() {
            return Err(Error::invalid(format!(
                "the tail of the lifetime is not known far enough to take {} of its hazard",
                show(share)
            )));
        }
        Ok(Self::new(Share { law, share, mean: OnceLock::new() }, Form::Share(self.clone(), share)))
    }
}

impl std::fmt::Debug for Share {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Share").field("law", &self.law).field("share", &self.share).finish()
    }
}

impl Share {
    fn peaks(&self) -> Vec<Peak> {
        let (low, high) = (self.quantile(0.16), self.quantile(0.84));
        self.law
            .peaks()
            .iter()
            .copied()
            .chain([Peak { centre: 0.5 * (low + high), spread: 0.5 * (high - low) }])
            .collect()
    }
}

impl Distribution for Share {
    fn survival(&self, t: f64) -> f64 {
        self.ln_survival(t).exp()
    }

    fn cdf(&self, t: f64) -> f64 {
        -self.ln_survival(t).exp_m1()
    }

    fn ln_survival(&self, t: f64) -> f64 {
        self.share * -self.law.cumulative_hazard(t)
    }

    fn density(&self, t: f64) -> f64 {
        match self.survival(t) {
            0.0 => 0.0,
            _ => self.ln_density(t).exp(),
        }
    }

    fn ln_density(&self, t: f64) -> f64 {
        self.share.ln() + self.law.ln_density(t) + (self.share - 1.0) * self.law.ln_survival(t)
    }

    fn hazard(&self, t: f64) -> f64 {
        self.share * self.law.hazard(t)
    }

    fn mean(&self) -> f64 {
        *self.mean.get_or_init(|| {
            if self.law.mean().is_finite() { quadrature::mean(self, &self.peaks()) } else { f64::INFINITY }
        })
    }

    fn variance(&self) -> f64 {
        if self.law.variance().is_finite() { quadrature::variance(self, &self.peaks()) } else { f64::INFINITY }
    }

    fn quantile(&self, p: f64) -> f64 {
        self.law.age_at_hazard(-(-p).ln_1p() / self.share)
    }

    fn atoms(&self) -> Vec<(f64, f64)> {
        let own = |(time, _)| (time, self.law.survival_before(time).powf(self.share) - self.survival(time));
        self.law.atoms().into_iter().map(own).collect()
    }

    fn breakpoints(&self) -> Vec<f64> {
        self.law.breakpoints()
    }
}
