//! What is known of the parameters of a model, and samples from that.

use super::Quantiles;
use crate::distribution::Law;
use crate::error::{Error, Result, finite, non_negative, show, unknown};
use crate::limits;
use crate::numeric::special::{normal_quantile, normal_tail};
use faer::{Mat, Side};

/// The Sobol sequence gives multiples of this. Half of it is added, so that no draw is 0.
const SOBOL_STEP: f64 = 1.0 / (1 << 23) as f64;

#[derive(Clone, Debug)]
enum Marginal {
    Law(Law),
    Normal { mean: f64, deviation: f64 },
    Table(Quantiles),
}

/// The joint law of some parameters: one for each, joined by a Gaussian copula.
///
/// ```
/// use laguerre::{Law, Uncertainty};
///
/// let known = Uncertainty::new().law("mtbf", Law::lognormal_with_mean(500.0, 0.3)?).normal("mu", -1.0, 0.2)?;
/// let draws = known.correlation("mtbf", "mu", 0.5)?.draws(256, 0)?;
/// assert!((draws.iter().map(|draw| draw[1]).sum::<f64>() / 256.0 + 1.0).abs() < 0.005);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Uncertainty {
    marginals: Vec<(String, Marginal)>,
    correlations: Vec<(String, String, f64)>,
}

impl Uncertainty {
    /// That of no parameter.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a parameter a law.
    pub fn law(self, name: &str, law: Law) -> Self {
        self.with(name, Marginal::Law(law))
    }

    /// Gives a parameter a normal law, in which it may be negative.
    pub fn normal(self, name: &str, mean: f64, deviation: f64) -> Result<Self> {
        Ok(self.with(name, Marginal::Normal { mean: finite("mean", mean)?, deviation: non_negative("sd", deviation)? }))
    }

    pub(crate) fn table(self, name: &str, quantiles: Quantiles) -> Self {
        self.with(name, Marginal::Table(quantiles))
    }

    fn with(mut self, name: &str, marginal: Marginal) -> Self {
        self.marginals.retain(|known| known.0 != name);
        self.marginals.push((name.to_owned(), marginal));
        self
    }

    /// Correlates the normal scores of two parameters. For lognormal laws, those are their logarithms.
    pub fn correlation(mut self, first: &str, second: &str, correlation: f64) -> Result<Self> {
        if let Some(name) = [first, second].into_iter().find(|name| !self.names().any(|known| known == *name)) {
            return Err(unknown("uncertain parameter", name, self.names()));
        }
        let is_same_pair = |(a, b, _): &(String, String, f64)| [(first, second), (second, first)].contains(&(a, b));
        if first == second || self.correlations.iter().any(is_same_pair) {
            return Err(Error::invalid(format!("`{first}` and `{second}` need one correlation, and must differ")));
        }
        if correlation.abs() >= 1.0 || correlation.is_nan() {
            return Err(Error::invalid(format!(
                "a correlation is strictly between -1 and 1, but this is {}",
                show(correlation)
            )));
        }
        self.correlations.push((first.to_owned(), second.to_owned(), correlation));
        Ok(self)
    }

    /// The same with one parameter certain. The others keep their laws.
    pub fn without(mut self, name: &str) -> Self {
        self.marginals.retain(|known| known.0 != name);
        self.correlations.retain(|(first, second, _)| first != name && second != name);
        self
    }

    /// The parameters, in the order of a draw.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.marginals.iter().map(|marginal| marginal.0.as_str())
    }

    /// The lower Cholesky factor of the matrix of correlations.
    pub(crate) fn factor(&self) -> Result<Mat<f64>> {
        let count = self.marginals.len();
        limits::check("uncertain parameters", count, limits::UNCERTAIN_PARAMETERS)?;
        let mut matrix = Mat::identity(count, count);
        for (first, second, correlation) in &self.correlations {
            let [i, j] = [first, second].map(|name| self.names().position(|known| known == name).unwrap_or_default());
            (matrix[(i, j)], matrix[(j, i)]) = (*correlation, *correlation);
        }
        let factors = matrix.llt(Side::Lower);
        factors
            .map(|factors| factors.L().to_owned())
            .map_err(|_| Error::invalid("the correlations contradict each other"))
    }

    /// Values of the parameters, from Sobol's low-discrepancy sequence under Owen's scrambling (Burley, 2020).
    pub fn draws(&self, count: usize, seed: u64) -> Result<Vec<Vec<f64>>> {
        limits::check("draws", count, limits::DRAWS)?;
        let (factor, seed) = (self.factor()?, (seed ^ (seed >> 32)) as u32);
        let draw = |index: u32| {
            let score =
                |k: usize| normal_quantile(f64::from(sobol_burley::sample(index, k as u32, seed)) + 0.5 * SOBOL_STEP);
            let independent: Vec<f64> = (0..self.marginals.len()).map(score).collect();
            let correlated = |i: usize| (0..=i).map(|k| factor[(i, k)] * independent[k]).sum();
            let scores: Vec<f64> = (0..independent.len()).map(correlated).collect();
            // A parameter that is held counts as being at its median.
            let score_of = |name: &String| self.names().position(|known| known == name).map_or(0.0, |i| scores[i]);
            let value = |(i, (_, marginal)): (usize, &(String, Marginal))| match marginal {
                Marginal::Law(law) => law.quantile(normal_tail(-scores[i]).min(1.0_f64.next_down())),
                Marginal::Normal { mean, deviation } => mean + deviation * scores[i],
                Marginal::Table(table) => {
                    table.at(&table.given.iter().map(score_of).chain([scores[i]]).collect::<Vec<_>>())
                }
            };
            self.marginals.iter().enumerate().map(value).collect()
        };
        Ok((0..count as u32).map(draw).collect())
    }
}
