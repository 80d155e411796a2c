//! Maximum likelihood for laws.

use super::likelihood::Likelihood;
use super::line::{Search, bisect};
use super::newton::{Local, Point, maximise};
use super::parameter::{Estimate, correlation};
use super::results::no_estimate;
use super::terms::{Tallied, Terms};
use super::variables::{covariance_of_parameters, law, parameters, point};
use super::{Family, Fit, Parameter, diagnostics};
use crate::distribution::Law;
use crate::error::{Result, show};
use crate::fit::sample::Duration;
use crate::numeric::{careful_sum, greatest, least};
use std::sync::Arc;

/// The logarithm of a lone parameter is sought within this of its value for a typical time.
const LOG_RANGE: f64 = 64.0;
/// A one-sided bound is where no failure would have been seen with this chance.
const BOUND_RISK: f64 = 0.05;

pub(super) struct Data {
    all: Arc<Terms>,
    grouped: Option<Arc<Terms>>,
    unit: f64,
    /// The number of durations that ended.
    count: f64,
    exposure: f64,
    /// The standard deviation of the logarithms of the times.
    spread: f64,
    curve: Vec<(f64, f64)>,
    first_entry: f64,
}

impl Data {
    pub fn new(durations: &[Duration], notes: &mut Vec<String>) -> Self {
        let logs: Vec<f64> = durations.iter().filter(|d| d.time > 0.0).map(|d| d.middle().ln()).collect();
        let centre = careful_sum(logs.iter().copied()) / logs.len() as f64;
        let (unit, spread) =
            (centre.exp(), (logs.iter().map(|l| (l - centre).powi(2)).sum::<f64>() / logs.len() as f64).sqrt());
        let all = Terms::of(durations, unit);
        if let (resolution, zeros @ 1.0..) = all.short {
            notes.push(format!(
                "{zeros} of the durations are 0, and are taken as shorter than the data's resolution, {}",
                show(resolution * unit)
            ));
        }
        Self {
            grouped: all.grouped().map(Arc::new),
            all: Arc::new(all),
            unit,
            count: durations.iter().filter(|d| d.ended).count() as f64,
            exposure: careful_sum(durations.iter().map(|d| d.middle() - d.entry)) / unit,
            spread: spread.max(1e-9),
            curve: diagnostics::product_limit(durations),
            first_entry: least(durations.iter().map(|d| d.entry)),
        }
    }

    pub fn likelihood(&self, family: Family) -> Likelihood {
        Likelihood { family, terms: self.all.clone(), unit: self.unit, is_a_count: false }
    }

    /// `fixed` has the value of each parameter that is known. Any location is, unless nothing has failed.
    pub fn fit(&self, family: Family, fixed: &[Option<f64>], notes: &mut Vec<String>) -> Result<Fit> {
        let estimate = if self.count == 0.0 { self.bound(family, fixed, notes) } else { self.estimate(family, fixed) };
        self.fit_of(family, estimate?)
    }

    /// An estimate, with how well it fits.
    pub fn fit_of(&self, family: Family, Estimate { parameters, correlations }: Estimate) -> Result<Fit> {
        let values: Vec<f64> = parameters.iter().map(Parameter::written).collect();
        let with_a_density = self.count - self.all.short.1 - self.all.partly_seen.intervals();
        let log_likelihood = match self.count {
            0.0 => 0.0,
            _ => self.likelihood(family).at(&values) - with_a_density * self.unit.ln(),
        };
        if !log_likelihood.is_finite() {
            return Err(no_estimate("the data cannot happen with the values that are fixed"));
        }
        let mut fitted = law(family, point(family, &values, self.unit), self.unit)?;
        if let [_, _, location] = values[..] {
            fitted = Law::sum([Law::deterministic(location)?, fitted])?;
        }
        let at_entry = if self.first_entry > 0.0 { fitted.survival(self.first_entry) } else { 1.0 };
        let distance = diagnostics::distance(&self.curve, |t| {
            fitted.survival(if t > 0.0 { t } else { 0.5 * self.all.short.0 * self.unit }) / at_entry
        });
        let terms = self.grouped.as_ref().unwrap_or(&self.all).clone();
        Ok(Fit {
            family,
            correlations,
            likelihood: Some(Likelihood {
                terms,
                is_a_count: self.all.is_censored_by_time(),
                ..self.likelihood(family)
            }),
            ended: self.count as usize,
            parameters,
            log_likelihood,
            distance,
            law: Some(fitted),
            expected: Vec::new(),
        })
    }

    /// The best values of the parameters that are not fixed. Any location is.
    pub fn estimate(&self, family: Family, fixed: &[Option<f64>]) -> Result<Estimate> {
        let location = fixed.get(2).copied().flatten();
        if location.is_some_and(|location| location >= self.likelihood(family).first_end()) {
            return Err(no_estimate("the location must be before the first failure"));
        }
        if fixed.iter().take(2).any(Option::is_some) {
            return self.estimate_one(family, fixed);
        }
        let (point, covariance) = match family {
            Family::Exponential if self.all.partly_seen.between.is_empty() => self.exponential(),
            Family::Exponential => self.exponential_of_intervals(),
            Family::InverseGaussian if self.is_complete() && self.all.ended.len() > 1 => self.inverse_gaussian(),
            _ => self.search(family, location.unwrap_or(0.0) / self.unit)?,
        };
        let mut parameters = parameters(family, point, self.unit, covariance);
        let correlations = match &parameters[..] {
            [a, b] => vec![([0, 1], correlation(a, b, covariance_of_parameters(family, covariance)))],
            _ => Vec::new(),
        };
        parameters.extend(location.map(|location| Parameter::fixed("location", location)));
        Ok(Estimate { parameters, correlations })
    }

    /// The parameters that are fixed, and for the others those of a law whose durations are like the data's.
    fn typical(&self, family: Family, fixed: &[Option<f64>]) -> Vec<Parameter> {
        let mut all = parameters(family, [0.0, (self.exposure / self.count.max(1.0)).ln()], self.unit, [0.0; 3]);
        all.extend((fixed.len() > 2).then(|| Parameter::fixed("location", 0.0)));
        let known =
            |(own, value): (Parameter, &Option<f64>)| value.map_or(own, |value| Parameter::fixed(own.name, value));
        all.into_iter().zip(fixed).map(known).collect()
    }

    /// The log-likelihood as one of the `parameters` moves from its value, on the scale of its spread.
    fn along(&self, family: Family, parameters: &[Parameter], free: usize) -> impl Fn(f64) -> f64 + use<> {
        let (likelihood, parameters) = (self.likelihood(family), parameters.to_vec());
        move |offset| {
            let mut values: Vec<f64> = parameters.iter().map(|own| own.value).collect();
            values[free] = parameters[free].moved_by(offset);
            likelihood.at(&values)
        }
    }

    /// The estimate where at most one parameter is free.
    fn estimate_one(&self, family: Family, fixed: &[Option<f64>]) -> Result<Estimate> {
        let mut parameters = self.typical(family, fixed);
        if let Some(free) = fixed.iter().position(Option::is_none) {
            let search = Search { start: 0.0, step: 1.0, range: [-LOG_RANGE, LOG_RANGE] };
            let (offset, variance) = search.summit(&self.along(family, &parameters, free)).ok_or_else(|| {
                no_estimate(format_args!(
                    "the {} likelihood has no top in the {}",
                    family.name(),
                    parameters[free].name
                ))
            })?;
            parameters[free] = parameters[free].estimated(offset, variance);
        }
        Ok(Estimate { parameters, correlations: Vec::new() })
    }

    /// Where nothing has failed, the likelihood is the chance of that. It bounds a scale, if all else is known
    /// (Nelson, 1985).
    fn bound(&self, family: Family, fixed: &[Option<f64>], notes: &mut Vec<String>) -> Result<Estimate> {
        let mut parameters = self.typical(family, fixed);
        let free: Vec<usize> = (0..fixed.len()).filter(|&k| fixed[k].is_none()).collect();
        let refusal =
            || no_estimate("no duration was seen to end, and that bounds only a scale or a rate; fix all else");
        let [free] = free[..] else { return Err(refusal()) };
        let towards_longer = match parameters[free].name {
            "rate" => -LOG_RANGE,
            "scale" | "mu" => LOG_RANGE,
            _ => return Err(refusal()),
        };
        let along = self.along(family, &parameters, free);
        let margin = |offset: f64| along(offset) - BOUND_RISK.ln();
        if margin(towards_longer) <= 0.0 || margin(-towards_longer) > 0.0 {
            return Err(no_estimate(
                "no duration was seen to end, and with the values that are fixed that bounds nothing",
            ));
        }
        parameters[free] = parameters[free].bounded(bisect(towards_longer, -towards_longer, margin), towards_longer);
        notes.push(format!(
            "none has ended, so the {} has only a one-sided 95% bound, which the model takes as its value",
            parameters[free].name
        ));
        Ok(Estimate { parameters, correlations: Vec::new() })
    }

    /// Failures over exposure, where a duration below the resolution adds its expected length.
    fn exponential(&self) -> (Point, [f64; 3]) {
        let (resolution, zeros) = self.all.short;
        let hidden =
            |mean: f64| if zeros > 0.0 { zeros * (mean - resolution / (resolution / mean).exp_m1()) } else { 0.0 };
        let mean = (0..200).fold(self.exposure / self.count, |mean, _| (self.exposure + hidden(mean)) / self.count);
        ([0.0, mean.ln()], [0.0, 0.0, 1.0 / self.count])
    }

    /// The slope of the likelihood in the rate falls, so its root is found by bisection.
    fn exponential_of_intervals(&self) -> (Point, [f64; 3]) {
        let intervals = self.all.partly_seen.between.iter().map(|&([lower, upper], count)| (upper - lower, count));
        let below_middles: f64 = intervals.clone().map(|(width, count)| 0.5 * width * count).sum();
        let widths: Tallied = intervals.chain(Some(self.all.short).filter(|short| short.1 > 0.0)).collect();
        let exact = self.count - widths.iter().map(|width| width.1).sum::<f64>();
        let sum = |rate: f64, f: fn(f64) -> f64| {
            exact + widths.iter().map(|&(width, count)| count * f(rate * width)).sum::<f64>()
        };
        let (mut low, mut high) = (-LOG_RANGE, LOG_RANGE);
        while high - low > f64::EPSILON * LOG_RANGE {
            let rate = (0.5 * (low + high)).exp();
            let rises = sum(rate, |x| x / x.exp_m1()) > rate * (self.exposure - below_middles);
            *(if rises { &mut low } else { &mut high }) = 0.5 * (low + high);
        }
        ([0.0, -low], [0.0, 0.0, 1.0 / sum(low.exp(), |x| (0.5 * x / (0.5 * x).sinh()).powi(2))])
    }

    fn is_complete(&self) -> bool {
        self.all.partly_seen.is_empty()
            && self.all.censored.is_empty()
            && self.all.entered.is_empty()
            && self.all.short.1 == 0.0
    }

    /// The closed form for a complete sample, whose likelihood can be too flat in the mean for a search.
    fn inverse_gaussian(&self) -> (Point, [f64; 3]) {
        let mean = self.exposure / self.count;
        let shape =
            self.count / careful_sum(self.all.ended.iter().map(|&(t, count)| count * (t / mean - 1.0).powi(2) / t));
        ([shape.ln(), mean.ln()], [2.0 / self.count, 0.0, mean / (shape * self.count)])
    }

    fn search(&self, family: Family, location: f64) -> Result<(Point, [f64; 3])> {
        let Terms { ended, censored, short, .. } = &*self.all;
        if let [only] = ended[..]
            && short.1 == 0.0
            && self.all.partly_seen.is_empty()
            && only.0 >= greatest(censored.iter().map(|t| t.0))
        {
            let what = if only.1 > 1.0 {
                "every failure is at the same time, and nothing lasts longer"
            } else {
                "the only failure is the largest time"
            };
            return Err(no_estimate(format_args!("{what}, so a narrower {} law always fits better", family.name())));
        }
        let mean_of = |terms: &Terms, x: Point| {
            law(family, x, 1.0).map_or(f64::NEG_INFINITY, |law| terms.log_likelihood(&law, location) / self.count)
        };
        let rough = |x: Point| mean_of(self.grouped.as_ref().unwrap_or(&self.all), x);
        // The likelihood of a censored or truncated sample can have plateaus, so the search starts from the best of several.
        let shapes = [0.5, 1.0, 2.0, 0.3 / self.spread, 1.0 / self.spread, self.spread.powi(-2)].map(f64::ln);
        let starts =
            shapes.iter().flat_map(|&shape| [0.0, (self.exposure / self.count).ln()].map(|scale| [shape, scale]));
        let starts = starts.filter(|start| family != Family::Lomax || start[0] < 1.0);
        let start = starts.map(|x| (x, rough(x))).max_by(|a, b| a.1.total_cmp(&b.1)).map_or([0.0; 2], |best| best.0);
        let mut last = Local::by_differences(rough, start, [1e-4, 1e-4 * self.spread.min(1.0)]);
        let found = maximise(start, rough, |x| {
            last = Local::by_differences(rough, x, last.spacing(2e-3));
            last
        });
        let (mut x, mut local) = found.map_err(|x| diverged(family, start, x))?;
        for _ in (0..20).filter(|_| self.grouped.is_some()) {
            let h = local.spacing(3e-5);
            let exact =
                |k: usize, side: f64| mean_of(&self.all, [0, 1].map(|i| x[i] + if i == k { side * h[k] } else { 0.0 }));
            local.slope = [0, 1].map(|k| (exact(k, 1.0) - exact(k, -1.0)) / (2.0 * h[k]));
            let step = local
                .newton_step()
                .filter(|step| step.iter().all(|s| s.abs() < 1.0))
                .ok_or_else(|| diverged(family, start, x))?;
            x = [x[0] + step[0], x[1] + step[1]];
            if step.iter().all(|s| s.abs() < 1e-6) {
                break;
            }
        }
        Ok((x, local.inverse().ok_or_else(|| diverged(family, start, x))?.map(|v| v / self.count)))
    }
}

fn diverged(family: Family, start: Point, end: Point) -> crate::Error {
    let [shape, scale] = [0, 1].map(|k| end[k] - start[k]);
    no_estimate(match family {
        Family::Lomax if shape > 0.0 => {
            "the data vary less than any Lomax law does, and the fit tends to the exponential one".to_owned()
        }
        _ if scale.abs() > shape.abs() => format!(
            "the {} likelihood keeps rising as the scale goes to {}",
            family.name(),
            if scale > 0.0 { "infinity" } else { "0" }
        ),
        _ => format!(
            "the {} likelihood keeps rising as the law gets {}",
            family.name(),
            if shape > 0.0 { "narrower" } else { "wider" }
        ),
    })
}
