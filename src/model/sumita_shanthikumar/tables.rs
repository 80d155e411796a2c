//! The textbook computation of the 1984 paper, with its Tables 4.1 to 4.3.

use super::general::{General, Level};
use crate::distribution::Law;
use crate::distribution::moments::{Moments, convolve_moments};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::Model;
use crate::numeric::times;
use crate::plan::Planner;
use crate::transform::{Basis, Series};

/// The moment checks of Masuda, Shanthikumar and Sumita (1984), made with one plain expansion of scale 1.
///
/// Each table has a row for each number of errors. The plain expansion only suits smooth laws with means near 1, and
/// the tables show how far it does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MomentTables {
    /// Table 4.1: moments 0 to 2 of the density of the end of the last repair.
    pub entry: MomentComparison,
    /// Table 4.2: moment 0, and twice moment 1, of the summed tails (4.11) of the up states.
    pub tail: MomentComparison,
    /// Table 4.3: at each time, the probability that the sum over failures leaves out (4.17).
    pub missing_probability: Vec<(f64, f64)>,
}

/// The same moments by two routes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MomentComparison {
    /// From the laws' moments, by the recursions (4.8) to (4.15).
    pub recursion: Vec<Vec<f64>>,
    /// From the Laguerre coefficients, by (A15).
    pub coefficients: Vec<Vec<f64>>,
}

impl MomentComparison {
    /// The largest difference between the two routes, relative to values above 1.
    pub fn largest_difference(&self) -> f64 {
        let pairs = self.recursion.iter().flatten().zip(self.coefficients.iter().flatten());
        crate::numeric::greatest(pairs.map(|(a, b)| (a - b).abs() / a.abs().max(1.0)))
    }
}

/// A measure both as a series and as its exact moments.
#[derive(Clone)]
struct Both(Series, Moments);

impl Both {
    fn of(law: &Law, basis: Basis) -> Result<Self> {
        let moments = if law.is_never() { [0.0; 3] } else { [1.0, law.mean(), law.variance() + law.mean().powi(2)] };
        if !moments[2].is_finite() {
            return Err(Error::invalid("the moment tables need laws with finite means and variances"));
        }
        Ok(Self(law.series(basis)?, moments))
    }

    fn convolve(&self, other: &Self) -> Result<Self> {
        Ok(Self(self.0.convolve(&other.0)?, convolve_moments(self.1, other.1)))
    }

    fn add(&mut self, factor: f64, other: &Self) {
        self.0.sharp.iter_mut().zip(&other.0.sharp).for_each(|(sum, c)| *sum += factor * c);
        self.1 = [0, 1, 2].map(|k| self.1[k] + times(factor, other.1[k]));
    }
}

impl Model {
    /// The 1984 paper's tables for a Sumita-Shanthikumar model, following `failures` failures with `terms` terms.
    pub fn moment_tables(&self, failures: usize, terms: usize, times: &[f64]) -> Result<MomentTables> {
        let Some(model) = self.as_family::<General>() else {
            return Err(Error::unsupported("the moment tables are for the sumita-shanthikumar family"));
        };
        let basis = Basis::plain(terms)?;
        let branches: usize = model.levels.iter().map(|level| level.next.len() + 100).sum();
        limits::check(
            "failures at this size of model and series",
            failures,
            20_000_000_000 / ((terms + 100) * branches),
        )?;
        limits::check("coefficients", 8 * terms * model.levels.len(), limits::COEFFICIENTS)?;
        model.tables(basis, failures, times)
    }
}

impl General {
    fn tables(&self, basis: Basis, failures: usize, times: &[f64]) -> Result<MomentTables> {
        let (unit, zero) = (Both(Series::unit(basis), [1.0, 0.0, 0.0]), Both::of(&Law::never(), basis)?);
        let laws = |level: &Level| {
            Ok((
                Both::of(&level.lifetime, basis)?,
                level.repair.as_ref().map_or(Ok(unit.clone()), |law| Both::of(law, basis))?,
            ))
        };
        let laws = self.levels.iter().map(laws).collect::<Result<Vec<(Both, Both)>>>()?;
        let mut entry = vec![zero.clone(); laws.len()];
        // The derivatives (3.8) of the probabilities of being up, summed over the failures, and of all of them.
        let (mut up, mut all) = (entry.clone(), zero.clone());

        for &(n, p) in self.present(&Planner::default())?.0.iter() {
            entry[n].add(p, &unit);
            up[n].add(-p, &unit);
        }
        for m in 0..=failures {
            let mut next = vec![zero.clone(); laws.len()];
            for (n, (lifetime, repair)) in laws.iter().enumerate() {
                let failed = entry[n].convolve(lifetime)?;
                let repaired = failed.convolve(repair)?;
                up[n].add(1.0, &entry[n]);
                up[n].add(-1.0, &failed);
                all.add(1.0, &failed);
                all.add(-1.0, &repaired);
                self.levels[n].next.iter().for_each(|&(to, p)| next[to].add(p, &repaired));
            }
            if m < failures {
                entry = next;
            }
        }
        up.iter().for_each(|level| all.add(1.0, level));
        // (3.12): the probability that is followed is 1 plus the integral of its derivative.
        let tail = all.0.tail_integral()?;
        let whole = tail.invert(&[0.0])?[0];
        let missing_probability = times.iter().zip(tail.invert(times)?).map(|(&t, tail)| (t, tail - whole)).collect();
        let tail_moments =
            |both: &Both| both.0.tail_integral().and_then(|tail| Ok(vec![tail.moment(0)?, 2.0 * tail.moment(1)?]));
        Ok(MomentTables {
            entry: MomentComparison {
                recursion: entry.iter().map(|both| both.1.to_vec()).collect(),
                coefficients: entry
                    .iter()
                    .map(|both| (0..3).map(|k| both.0.moment(k)).collect())
                    .collect::<Result<_>>()?,
            },
            tail: MomentComparison {
                recursion: up.iter().map(|both| both.1[1..].to_vec()).collect(),
                coefficients: up.iter().map(tail_moments).collect::<Result<_>>()?,
            },
            missing_probability,
        })
    }
}
