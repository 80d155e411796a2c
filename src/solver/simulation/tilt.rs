//! Importance sampling of the few draws that decide a branch.

use crate::distribution::{Law, Random};

/// The draws that are tilted after each forced move. Each multiplies the variance of the weight by about 1.3.
const TILTED_DRAWS: usize = 3;
/// This share of the tilted durations take their chance of being exceeded as a uniform number to this power. One in
/// thirty is then beyond the duration that is exceeded once in a million.
const TAIL_SHARE: f64 = 0.5;
const TAIL_POWER: i32 = 5;
/// A quantile cannot be asked for at a smaller chance of being exceeded.
pub(super) const FARTHEST_TAIL: f64 = 1e-15;
/// This share of the tilted choices take every outcome as equally likely.
const EVEN_SHARE: f64 = 0.25;

/// Makes random draws, and keeps the likelihood ratio of those that it has tilted.
#[derive(Clone, Copy)]
pub(super) struct Tilt {
    draws_left: usize,
    pub ratio: f64,
}

impl Tilt {
    /// Every draw is natural.
    pub fn none() -> Self {
        Self { draws_left: 0, ratio: 1.0 }
    }

    pub fn fresh() -> Self {
        Self { draws_left: TILTED_DRAWS, ratio: 1.0 }
    }

    pub fn is_on(&self) -> bool {
        self.draws_left > 0
    }

    /// A duration for which it is dangerous to be long.
    #[inline]
    pub fn duration(&mut self, law: &Law, random: &mut Random) -> f64 {
        if !self.is_on() || law.is_fixed() {
            return law.sample(random);
        }
        self.draws_left -= 1;
        let (uniform, power) = (random.uniform(), f64::from(TAIL_POWER));
        let beyond = if random.uniform() < TAIL_SHARE { uniform.powi(TAIL_POWER) } else { uniform };
        self.ratio /= 1.0 - TAIL_SHARE + TAIL_SHARE * beyond.powf(1.0 / power - 1.0) / power;
        law.quantile(1.0 - beyond.max(FARTHEST_TAIL))
    }

    /// One of some outcomes, each with its probability.
    #[inline]
    pub fn outcome(&mut self, outcomes: &[(usize, f64)], random: &mut Random) -> usize {
        if let [only] = outcomes {
            return only.0;
        }
        let even = if self.is_on() { EVEN_SHARE } else { 0.0 };
        let tilted = |p: f64| (1.0 - even) * p + even / outcomes.len() as f64;
        let choices = outcomes.iter().map(|&(outcome, p)| ((outcome, p), tilted(p)));
        let (outcome, p) = random.choose(1.0, choices).unwrap_or(outcomes[0]);
        self.ratio *= p / tilted(p);
        outcome
    }
}
