//! The joint law of a fit's parameters.
//!
//! With few failures the likelihood is a curved ridge, which no normal law follows. The parameters are therefore drawn from
//! the likelihood itself, as a density in their logarithms. For a Weibull, lognormal or loglogistic law, that gives exact
//! confidence intervals from a sample that ends at some failure (Lawless, 1978).
//!
//! Where a watch ends by the clock, the number of failures is a Poisson count, and such intervals are too low: from five
//! failures, 90% ones cover 84%. The density then also has Jeffreys' factor for a count, the root of the number expected,
//! which is worth half a failure.

use super::likelihood::Likelihood;
use super::line::Search;
use super::parameter::Spread;
use super::slice::Slice;
use super::{Family, Fit, Parameter};
use crate::analysis::{Quantiles, Uncertainty, central_range};
use crate::distribution::Law;
use crate::error::Result;
use crate::numeric::special::normal_tail;

/// With more failures than this the likelihood is normal, and is no longer cheap to tabulate.
const MOST_FAILURES: usize = 1_000;
/// The scores in a table. A cubic through them keeps to the ridge of five failures within a few percent.
const POINTS: usize = 11;
/// A likelihood may level off and never fall, as Lomax's does towards the exponential law. So the parameter that sets the
/// form of a law is drawn within this factor of its estimate.
const FORM_WITHIN: f64 = 100.0;
/// The others follow the ridge, as far as this offset in the logarithm, which leaves room in a double.
const FURTHEST_OFFSET: f64 = 300.0;
/// The odds of a location in the time to the first failure are drawn within this offset in the logarithm.
const FURTHEST_ODDS: f64 = 20.0;
/// A correlation below this is rounding, and none is more than this, which is still below 1 in six digits.
const NO_CORRELATION: f64 = 1e-4;
const GREATEST_CORRELATION: f64 = 0.999_999;
/// The draws for the band of a picture.
const DRAWS: usize = 1_024;

pub(super) enum Joint {
    /// Each parameter that is drawn, with its table.
    Tables(Vec<(String, Quantiles)>),
    Normal {
        parameters: Vec<(String, Parameter)>,
        correlations: Vec<([String; 2], f64)>,
    },
}

/// The variable in which one parameter is drawn.
struct Axis {
    place: usize,
    parameter: Parameter,
    search: Search,
    /// A location is drawn evenly from 0 to this, and its variable is the logarithm of its odds. Any other's is its offset.
    end: Option<f64>,
}

impl Axis {
    fn offset(&self, x: f64) -> f64 {
        self.end.map_or(x, |end| end / (1.0 + (-x).exp()) - self.parameter.value)
    }

    /// The logarithm of the slope of the offset, but for a constant.
    fn log_slope(&self, x: f64) -> f64 {
        self.end.map_or(0.0, |_| -x.exp().ln_1p() - (-x).exp().ln_1p())
    }
}

struct Density<'a> {
    likelihood: &'a Likelihood,
    estimates: Vec<f64>,
    axes: Vec<Axis>,
}

impl<'a> Density<'a> {
    fn new(fit: &Fit, likelihood: &'a Likelihood) -> Self {
        // A location comes first and a scale last, since its likelihood has one clear top once the others are given.
        let (form, order): (usize, &[usize]) = match fit.family {
            Family::Exponential => (usize::MAX, &[0]),
            Family::Lognormal => (1, &[1, 0]),
            Family::Weibull3 => (0, &[2, 0, 1]),
            _ => (0, &[0, 1]),
        };
        let axis = |&place: &usize| {
            let parameter = fit.parameters[place];
            let end = (parameter.name == "location").then(|| likelihood.first_end());
            let (start, step, reach) = match end {
                Some(end) => ((parameter.value / (end - parameter.value)).ln().max(-1.0), 1.0, FURTHEST_ODDS),
                None if place == form => (0.0, parameter.spread.deviation().min(1.0), FORM_WITHIN.ln()),
                None => (0.0, parameter.spread.deviation().min(1.0), FURTHEST_OFFSET),
            };
            Axis { place, parameter, end, search: Search { start, step, range: [-reach, reach] } }
        };
        let axes = order.iter().filter(|&&place| !fit.parameters[place].is_fixed()).map(axis).collect();
        Self { likelihood, estimates: fit.parameters.iter().map(|own| own.value).collect(), axes }
    }

    /// The logarithm of the density of the first few variables, with the others integrated out.
    fn marginal(&self, variables: &[f64]) -> f64 {
        if variables.len() < self.axes.len() {
            return self.next_given(variables).map_or(f64::NEG_INFINITY, |slice| slice.log_mass());
        }
        let (mut values, mut log_slope) = (self.estimates.clone(), 0.0);
        for (axis, &x) in self.axes.iter().zip(variables) {
            values[axis.place] = axis.parameter.moved_by(axis.offset(x));
            log_slope += axis.log_slope(x);
        }
        let for_a_count =
            if self.likelihood.is_a_count { 0.5 * self.likelihood.expected_failures(&values).ln() } else { 0.0 };
        Some(self.likelihood.at(&values) + log_slope + for_a_count)
            .filter(|sum| sum.is_finite())
            .unwrap_or(f64::NEG_INFINITY)
    }

    fn next_given(&self, variables: &[f64]) -> Option<Slice> {
        Slice::of(&|x| self.marginal(&[variables, &[x]].concat()), &self.axes[variables.len()].search)
    }

    /// The quantiles of each variable, at each of those of the variables before it.
    fn tables(&self, names: &[String]) -> Option<Vec<(String, Quantiles)>> {
        let (mut tables, mut rows) = (Vec::<(String, Quantiles)>::new(), vec![Vec::new()]);
        for axis in &self.axes {
            let (mut offsets, mut longer) = (Vec::new(), Vec::new());
            for row in &rows {
                let slice = self.next_given(row)?;
                for x in Quantiles::scores(POINTS).into_iter().map(|score| slice.quantile(normal_tail(-score))) {
                    offsets.push(axis.offset(x));
                    longer.push([&row[..], &[x]].concat());
                }
            }
            let given = tables.iter().map(|table| table.0.clone()).collect();
            let (centre, is_logarithmic) = (axis.parameter.value, axis.parameter.is_logarithmic());
            tables.push((
                names[axis.place].clone(),
                Quantiles { given, centre, is_logarithmic, points: POINTS, offsets },
            ));
            rows = longer;
        }
        Some(tables)
    }
}

impl Fit {
    /// For parameters that have these names. Nothing is drawn if nothing has failed.
    pub(super) fn joint(&self, names: &[String]) -> Joint {
        // With fewer failures than free parameters, the likelihood has no finite mass to draw from.
        let fewest = self.parameters.iter().filter(|own| !own.is_fixed()).count().max(1);
        let likelihood = self.likelihood.as_ref().filter(|_| (fewest..=MOST_FAILURES).contains(&self.ended));
        let tables = likelihood.and_then(|likelihood| Density::new(self, likelihood).tables(names));
        tables.map_or_else(|| self.normal(names), Joint::Tables)
    }

    fn normal(&self, names: &[String]) -> Joint {
        // The variance of Student's law on the degrees of freedom that are left, which allows for a small sample.
        let freedom = self.ended.saturating_sub(self.parameters.len() + 2).max(1);
        let widened = |own: f64| ((self.ended as f64 / freedom as f64).sqrt() * own).max(f64::EPSILON);
        let drawn = |(name, own): (&String, &Parameter)| {
            let spread = match own.spread {
                Spread::OfLogarithm(deviation) => Spread::OfLogarithm(widened(deviation)),
                Spread::OfValue(deviation) => Spread::OfValue(widened(deviation)),
                Spread::Fixed | Spread::Bounded => return None,
            };
            Some((name.clone(), Parameter { spread, ..*own }))
        };
        let named = |&(pair, correlation): &([usize; 2], f64)| {
            (pair.map(|k| names[k].clone()), correlation.clamp(-GREATEST_CORRELATION, GREATEST_CORRELATION))
        };
        Joint::Normal {
            parameters: names.iter().zip(&self.parameters).filter_map(drawn).collect(),
            correlations: self.correlations.iter().filter(|pair| pair.1.abs() > NO_CORRELATION).map(named).collect(),
        }
    }

    /// The central range of a `curve` of the parameters at each time, as the time and its two ends.
    #[cfg_attr(not(feature = "output"), expect(dead_code, reason = "only pictures need it"))]
    pub(crate) fn band(&self, level: f64, times: &[f64], curve: fn(&[f64], f64) -> f64) -> Result<Vec<[f64; 3]>> {
        let names: Vec<String> = self.parameters.iter().map(|own| own.name.to_owned()).collect();
        let uncertainty = self.joint(&names).into_uncertainty()?;
        let places: Vec<Option<usize>> =
            names.iter().map(|name| uncertainty.names().position(|own| own == name)).collect();
        let values = |draw: &Vec<f64>| -> Vec<f64> {
            places.iter().zip(&self.parameters).map(|(place, own)| place.map_or(own.written(), |k| draw[k])).collect()
        };
        let draws: Vec<Vec<f64>> = uncertainty.draws(DRAWS, 0)?.iter().map(values).collect();
        let range = |&t: &f64| {
            central_range(draws.iter().map(|values| curve(values, t)), level).map(|(low, high)| [t, low, high])
        };
        Ok(times.iter().filter_map(range).collect())
    }
}

impl Joint {
    fn into_uncertainty(self) -> Result<Uncertainty> {
        let mut all = Uncertainty::new();
        match self {
            Self::Tables(tables) => all = tables.into_iter().fold(all, |all, (name, table)| all.table(&name, table)),
            Self::Normal { parameters, correlations } => {
                for (name, own) in parameters {
                    all = match own.is_logarithmic() {
                        true => all.law(&name, Law::lognormal_with_median(own.value, own.spread.deviation())?),
                        false => all.normal(&name, own.value, own.spread.deviation())?,
                    };
                }
                for ([first, second], correlation) in correlations {
                    all = all.correlation(&first, &second, correlation)?;
                }
            }
        }
        Ok(all)
    }
}
