//! What is left of a duration that has already lasted some time.

use super::{Distribution, Form, Law, Random, quadrature};
use crate::error::{Error, Result, non_negative, show};
use crate::numeric::mesh::{Peak, RULE, nodes};
use crate::numeric::same_time::{difference, is_by, just_before};
use std::sync::OnceLock;

/// The logarithm of the least survival at the age. Below it, differences of logarithms keep under 13 digits.
const LEAST_LN_SURVIVAL: f64 = -500.0;
/// A rise in the cumulative hazard below this share of the whole is integrated, since the difference would cancel.
const SMALL_RISE: f64 = 0.125;
/// Down to this survival at the age, a duration is sampled by drawing until one is long enough.
const REJECTION_FROM: f64 = 0.05;

struct Aged {
    law: Law,
    age: f64,
    ln_survival: f64,
    /// Each later breakpoint, as a time from the age and as the law's own.
    breaks: Vec<(f64, f64)>,
    mean: OnceLock<f64>,
}

impl Law {
    /// What is left of this law, given that it has lasted `age`: its survival is `S(age + t) / S(age)`.
    pub fn aged(&self, age: f64) -> Result<Self> {
        if non_negative("age", age)? == 0.0 || self.rate().is_some() {
            return Ok(self.clone());
        }
        let ln_survival = self.ln_survival(age);
        if ln_survival.is_nan() || ln_survival < LEAST_LN_SURVIVAL {
            let cause = format!("the law cannot last to the age {}, or is too unlikely to", show(age));
            return Err(Error::invalid(cause).blame("age"));
        }
        let later = self.breakpoints().into_iter().filter(|&b| !is_by(b, age));
        let breaks = later.map(|b| (difference(b, age), b)).collect();
        let aged = Aged { law: self.tabulated(), age, ln_survival, breaks, mean: OnceLock::new() };
        Ok(Self::new(aged, Form::Aged(self.clone())))
    }
}

impl std::fmt::Debug for Aged {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Aged").field("law", &self.law).field("age", &self.age).finish()
    }
}

impl Aged {
    /// The age after t more, on the same side of each breakpoint as t is, whatever the rounding.
    fn age_after(&self, t: f64) -> f64 {
        let passed = self.breaks.partition_point(|b| b.0 <= t);
        let low = passed.checked_sub(1).map_or(self.age, |last| self.breaks[last].1);
        (self.age + t).min(self.breaks.get(passed).map_or(f64::INFINITY, |next| just_before(next.1))).max(low)
    }

    fn peaks(&self) -> Vec<Peak> {
        let (low, high) = (self.quantile(0.16), self.quantile(0.84));
        let own = self.law.peaks().iter().map(|peak| Peak { centre: (peak.centre - self.age).max(0.0), ..*peak });
        own.chain([Peak { centre: 0.5 * (low + high), spread: 0.5 * (high - low) }]).collect()
    }
}

impl Distribution for Aged {
    fn survival(&self, t: f64) -> f64 {
        self.ln_survival(t).exp()
    }

    fn cdf(&self, t: f64) -> f64 {
        -self.ln_survival(t).exp_m1()
    }

    fn ln_survival(&self, t: f64) -> f64 {
        let difference = (self.law.ln_survival(self.age_after(t)) - self.ln_survival).min(0.0);
        let is_smooth = t < SMALL_RISE * self.age && self.breaks.first().is_none_or(|first| t < first.0);
        if is_smooth && difference > SMALL_RISE * self.ln_survival {
            let hazards = nodes(0.0, t).map(|y| self.hazard(y));
            // A hazard that changes too fast for one rule is left to the difference.
            if RULE.magnitude(hazards.len() - 4, &hazards) <= f64::EPSILON.sqrt() * hazards[0] {
                return -t * RULE.coefficient(0, &hazards);
            }
        }
        difference
    }

    fn density(&self, t: f64) -> f64 {
        self.law.density(self.age_after(t)) * (-self.ln_survival).exp()
    }

    fn ln_density(&self, t: f64) -> f64 {
        self.law.ln_density(self.age_after(t)) - self.ln_survival
    }

    fn hazard(&self, t: f64) -> f64 {
        self.law.hazard(self.age_after(t))
    }

    fn mean(&self) -> f64 {
        *self.mean.get_or_init(|| {
            if self.law.mean().is_finite() { quadrature::mean(self, &self.peaks()) } else { f64::INFINITY }
        })
    }

    fn variance(&self) -> f64 {
        if self.law.variance().is_finite() { quadrature::variance(self, &self.peaks()) } else { f64::INFINITY }
    }

    fn sample(&self, random: &mut Random) -> f64 {
        if self.ln_survival < REJECTION_FROM.ln() {
            return self.quantile(random.uniform());
        }
        loop {
            let whole = self.law.sample(random);
            if !is_by(whole, self.age) {
                return self.breaks.iter().find(|b| b.1 == whole).map_or(whole - self.age, |b| b.0);
            }
        }
    }

    fn atoms(&self) -> Vec<(f64, f64)> {
        let later = self.law.comb().iter().filter(|atom| !is_by(atom.time, self.age));
        later.map(|atom| (difference(atom.time, self.age), atom.mass * (-self.ln_survival).exp())).collect()
    }

    fn breakpoints(&self) -> Vec<f64> {
        self.breaks.iter().map(|b| b.0).collect()
    }
}
