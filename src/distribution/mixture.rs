//! A random choice among laws.

use super::{Distribution, Form, Law, Random};
use crate::error::{Error, Result, normalise};
use crate::numeric::atoms::{as_pairs, merge_atoms};
use crate::numeric::sorted_distinct;
use crate::numeric::special::ln_sum_exp;

#[derive(Debug)]
struct Mixture(Vec<(f64, Law)>);

impl Law {
    /// The law that is each of `parts` with its probability. Its density is the weighted sum of theirs.
    pub fn mixture(parts: impl IntoIterator<Item = (f64, Law)>) -> Result<Self> {
        let mut parts: Vec<(f64, Law)> = parts.into_iter().collect();
        normalise(parts.iter_mut().map(|part| &mut part.0)).map_err(|error| error.context("weights"))?;
        parts.retain(|part| part.0 > 0.0);
        if parts.len() == 1 || parts.iter().all(|part| part.1.is_never()) {
            return Ok(parts.swap_remove(0).1);
        }
        if parts.iter().any(|part| part.1.is_never()) {
            return Err(Error::invalid("a part of the mixture never ends; branch to a state with no way out instead"));
        }
        Ok(Self::new(Mixture(parts.clone()), Form::Mixture(parts)))
    }
}

impl Mixture {
    fn blend(&self, f: impl Fn(&Law) -> f64) -> f64 {
        self.0.iter().map(|(weight, law)| weight * f(law)).sum()
    }

    fn blend_logarithms(&self, f: impl Fn(&Law) -> f64) -> f64 {
        ln_sum_exp(&self.0.iter().map(|(weight, law)| weight.ln() + f(law)).collect::<Vec<_>>())
    }
}

impl Distribution for Mixture {
    fn survival(&self, t: f64) -> f64 {
        self.blend(|law| law.survival(t)).min(1.0)
    }

    fn cdf(&self, t: f64) -> f64 {
        self.blend(|law| law.cdf(t)).min(1.0)
    }

    fn ln_survival(&self, t: f64) -> f64 {
        self.blend_logarithms(|law| law.ln_survival(t))
    }

    fn density(&self, t: f64) -> f64 {
        self.blend(|law| law.density(t))
    }

    fn ln_density(&self, t: f64) -> f64 {
        self.blend_logarithms(|law| law.ln_density(t))
    }

    fn mean(&self) -> f64 {
        self.blend(|law| law.mean())
    }

    fn variance(&self) -> f64 {
        let mean = self.mean();
        if mean.is_finite() { self.blend(|law| law.variance() + (law.mean() - mean).powi(2)) } else { mean }
    }

    fn sample(&self, random: &mut Random) -> f64 {
        let chosen = random.choose(1.0, self.0.iter().map(|(weight, law)| (law, *weight)));
        chosen.map_or(0.0, |law| law.sample(random))
    }

    fn atoms(&self) -> Vec<(f64, f64)> {
        let of_parts = self.0.iter().flat_map(|(weight, law)| law.comb().iter().map(|atom| atom.scaled(*weight)));
        as_pairs(merge_atoms(of_parts.collect()))
    }

    fn breakpoints(&self) -> Vec<f64> {
        sorted_distinct(self.0.iter().flat_map(|part| part.1.breakpoints()).collect())
    }
}
