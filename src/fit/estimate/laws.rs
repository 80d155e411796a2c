//! Maximum likelihood for laws, with censoring and left truncation.

use super::newton::{Local, Point, maximise};
use super::results::{Spread, Z, correlation, no_estimate, positive_parameter};
use super::{Family, Fit, Parameter, diagnostics};
use crate::distribution::Law;
use crate::error::{Result, show};
use crate::fit::sample::{Duration, Seen};
use crate::numeric::mesh::integrate;
use crate::numeric::{careful_sum, greatest, least};
use crate::process::timing::brought_forward;

/// Distinct times past which the search runs on groups of them, and only the last steps on all.
const GROUPS: usize = 3_000;

/// The logarithm of a rate is sought within this of 0, in units of a typical time.
const LOG_RATE_RANGE: f64 = 64.0;

/// Distinct times with their counts.
type Tallied = Vec<(f64, f64)>;

/// The terms of a likelihood. Times are in units of a typical one, so that no estimate depends on the user's unit.
#[derive(Default)]
struct Terms {
    ended: Tallied,
    censored: Tallied,
    entered: Tallied,
    /// The resolution of the data, and how many durations were shorter than it.
    short: (f64, f64),
    partly_seen: PartlySeen,
}

/// Durations of which an end was not seen.
#[derive(Clone, Default)]
struct PartlySeen {
    /// The ends of intervals, with their counts.
    between: Vec<([f64; 2], f64)>,
    /// What was left of durations that were under way at the start: those that ended, and those that did not.
    remaining: Tallied,
    throughout: Tallied,
}

impl PartlySeen {
    fn of(durations: &[Duration], unit: f64) -> Self {
        let ends =
            |d: &Duration| if let Seen::After(lower) = d.seen { Some([lower / unit, d.time / unit]) } else { None };
        let mut between: Vec<[f64; 2]> = durations.iter().filter_map(ends).collect();
        between.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let left = |ended| durations.iter().filter(move |d| d.seen == Seen::Remaining && d.ended == ended);
        let [remaining, throughout] = [true, false].map(|ended| tally(left(ended).map(|d| d.time / unit)));
        let between = between.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as f64)).collect();
        Self { between, remaining, throughout }
    }

    fn is_empty(&self) -> bool {
        self.between.is_empty() && self.remaining.is_empty() && self.throughout.is_empty()
    }

    fn intervals(&self) -> f64 {
        self.between.iter().map(|interval| interval.1).sum()
    }

    /// What is left at a random moment has the density survival / mean.
    fn log_likelihood(&self, law: &Law) -> f64 {
        let within = |[lower, upper]: [f64; 2]| match law.cdf(upper) {
            // The difference is taken in the tail that keeps its digits.
            by_upper if by_upper < 0.5 => (by_upper - law.cdf(lower)).ln(),
            _ => law.ln_survival(lower) + (-(law.ln_survival(upper) - law.ln_survival(lower)).exp_m1()).ln(),
        };
        let beyond = |t: f64| {
            let peaks: Vec<_> = brought_forward(law.peaks(), t).collect();
            integrate(f64::INFINITY, &[], &peaks, 1, |y, out| out[0] = law.survival(t + y)).values[0]
        };
        let between = self.between.iter().map(|&(ends, count)| count * within(ends));
        let remaining = self.remaining.iter().map(|&(t, count)| count * (law.ln_survival(t) - law.mean().ln()));
        careful_sum(
            between
                .chain(remaining)
                .chain(self.throughout.iter().map(|&(t, count)| count * (beyond(t) / law.mean()).ln())),
        )
    }
}

pub(super) struct Data {
    all: Terms,
    grouped: Option<Terms>,
    unit: f64,
    /// The number of durations that ended.
    count: f64,
    exposure: f64,
    /// The standard deviation of the logarithms of the times.
    spread: f64,
    curve: Vec<(f64, f64)>,
    first_entry: f64,
}

fn tally(times: impl Iterator<Item = f64>) -> Tallied {
    let mut times: Vec<f64> = times.filter(|&t| t > 0.0).collect();
    times.sort_unstable_by(f64::total_cmp);
    times.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as f64)).collect()
}

/// Neighbours joined at their geometric mean. The far tails stay as they are.
fn group(times: &Tallied) -> Tallied {
    let size = times.len() / GROUPS + 1;
    let tail = (10 * size).min(times.len() / 2);
    let join = |part: &[(f64, f64)]| {
        let count: f64 = part.iter().map(|t| t.1).sum();
        ((part.iter().map(|t| t.1 * t.0.ln()).sum::<f64>() / count).exp(), count)
    };
    let middle = times[tail..times.len() - tail].chunks(size).map(join);
    times[..tail]
        .chunks(size / 16 + 1)
        .chain(times[times.len() - tail..].chunks(size / 16 + 1))
        .map(join)
        .chain(middle)
        .collect()
}

/// The step of the grid that the times lie on, or else the least of them.
fn resolution(times: &Tallied) -> f64 {
    let first = times.first().map_or(1.0, |t| t.0);
    let gap = least(times.array_windows().map(|[a, b]| b.0 - a.0).filter(|&gap| gap > 1e-6 * first)).min(first);
    let is_grid = |step: &f64| times.iter().all(|t| (t.0 / step - (t.0 / step).round()).abs() < 1e-4);
    // In a small sample, no two times need be one step apart.
    (1..=1_000).map(|parts| gap / f64::from(parts)).find(is_grid).unwrap_or(first)
}

impl Terms {
    fn log_likelihood(&self, law: &Law) -> f64 {
        let sum = |times: &Tallied, f: &dyn Fn(f64) -> f64| careful_sum(times.iter().map(|&(t, count)| count * f(t)));
        let short = if self.short.1 > 0.0 { self.short.1 * law.cdf(self.short.0).ln() } else { 0.0 };
        let survival = |t| law.ln_survival(t);
        let total = sum(&self.ended, &|t| law.ln_density(t)) + sum(&self.censored, &survival)
            - sum(&self.entered, &survival)
            + short
            + self.partly_seen.log_likelihood(law);
        if total.is_finite() { total } else { f64::NEG_INFINITY }
    }
}

/// A family's law at a point. The variables are logarithms of a shape and a scale, chosen to be nearly independent.
fn law(family: Family, [shape, scale]: Point, unit: f64) -> Result<Law> {
    let (shape, scale) = (shape.exp(), scale.exp() * unit);
    match family {
        Family::Weibull => Law::weibull(shape, scale),
        Family::Gamma => Law::gamma(shape, shape / scale),
        Family::Lognormal => Law::lognormal_with_median(scale, 1.0 / shape),
        Family::InverseGaussian => Law::inverse_gaussian(scale, shape * unit),
        Family::Loglogistic => Law::loglogistic(shape, scale),
        Family::Lomax => Law::lomax(shape, shape * scale),
        _ => Law::exponential(1.0 / scale),
    }
}

/// The parameters at a point whose covariance is xx, xy, yy. Intervals are Wald's, in the logarithms.
fn parameters(family: Family, [shape, scale]: Point, unit: f64, [xx, xy, yy]: [f64; 3]) -> Vec<Parameter> {
    let (shape, scale) = (shape.exp(), scale.exp() * unit);
    match family {
        Family::Gamma => {
            vec![positive_parameter("shape", shape, xx), positive_parameter("rate", shape / scale, xx - 2.0 * xy + yy)]
        }
        Family::Lognormal => {
            let (mu, half) = (scale.ln(), Z * yy.sqrt());
            vec![
                Parameter {
                    name: "mu",
                    value: mu,
                    interval: (mu - half, mu + half),
                    spread: Spread::OfValue(yy.sqrt()),
                },
                positive_parameter("sigma", 1.0 / shape, xx),
            ]
        }
        Family::InverseGaussian => {
            vec![positive_parameter("mean", scale, yy), positive_parameter("shape", shape * unit, xx)]
        }
        Family::Lomax => {
            vec![positive_parameter("shape", shape, xx), positive_parameter("scale", shape * scale, xx + 2.0 * xy + yy)]
        }
        Family::Exponential => vec![positive_parameter("rate", 1.0 / scale, yy)],
        _ => vec![positive_parameter("shape", shape, xx), positive_parameter("scale", scale, yy)],
    }
}

/// The covariance of those two parameters.
fn covariance_of_parameters(family: Family, [xx, xy, _]: [f64; 3]) -> f64 {
    match family {
        Family::Gamma => xx - xy,
        Family::Lognormal => -xy,
        Family::Lomax => xx + xy,
        _ => xy,
    }
}

impl Data {
    pub fn new(durations: &[Duration], notes: &mut Vec<String>) -> Self {
        let logs: Vec<f64> = durations.iter().filter(|d| d.time > 0.0).map(|d| d.middle().ln()).collect();
        let centre = careful_sum(logs.iter().copied()) / logs.len() as f64;
        let (unit, spread) =
            (centre.exp(), (logs.iter().map(|l| (l - centre).powi(2)).sum::<f64>() / logs.len() as f64).sqrt());
        let times = |ended: bool| {
            tally(durations.iter().filter(|d| d.seen == Seen::Whole && d.ended == ended).map(|d| d.time / unit))
        };
        let mut all = Terms {
            ended: times(true),
            censored: times(false),
            entered: tally(durations.iter().map(|d| d.entry / unit)),
            short: (0.0, 0.0),
            partly_seen: PartlySeen::of(durations, unit),
        };
        let zeros = durations.iter().filter(|d| d.ended && d.time == 0.0).count();
        if zeros > 0 {
            all.short = (resolution(&all.ended), zeros as f64);
            notes.push(format!(
                "{zeros} of the durations are 0, and are taken as shorter than the data's resolution, {}",
                show(all.short.0 * unit)
            ));
        }
        let is_large = all.ended.len() + all.censored.len() + all.entered.len() > 4 * GROUPS;
        Self {
            grouped: is_large.then(|| Terms {
                ended: group(&all.ended),
                censored: group(&all.censored),
                entered: group(&all.entered),
                short: all.short,
                partly_seen: all.partly_seen.clone(),
            }),
            all,
            unit,
            count: durations.iter().filter(|d| d.ended).count() as f64,
            exposure: careful_sum(durations.iter().map(|d| d.middle() - d.entry)) / unit,
            spread: spread.max(1e-9),
            curve: diagnostics::product_limit(durations),
            first_entry: least(durations.iter().map(|d| d.entry)),
        }
    }

    pub fn fit(&self, family: Family) -> Result<Fit> {
        let (point, covariance) = match family {
            Family::Exponential if self.all.partly_seen.between.is_empty() => self.exponential(),
            Family::Exponential => self.exponential_of_intervals(),
            Family::InverseGaussian if self.is_complete() && self.all.ended.len() > 1 => self.inverse_gaussian(),
            _ => self.search(family)?,
        };
        let (scaled, fitted) = (law(family, point, 1.0)?, law(family, point, self.unit)?);
        let log_likelihood = self.all.log_likelihood(&scaled)
            - (self.count - self.all.short.1 - self.all.partly_seen.intervals()) * self.unit.ln();
        let at_entry = if self.first_entry > 0.0 { fitted.survival(self.first_entry) } else { 1.0 };
        let distance = diagnostics::distance(&self.curve, |t| {
            fitted.survival(if t > 0.0 { t } else { 0.5 * self.all.short.0 * self.unit }) / at_entry
        });
        let parameters = parameters(family, point, self.unit, covariance);
        Ok(Fit {
            family,
            correlation: correlation(&parameters, covariance_of_parameters(family, covariance)),
            ended: self.count as usize,
            parameters,
            log_likelihood,
            distance,
            law: Some(fitted),
            expected: Vec::new(),
        })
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
        let (mut low, mut high) = (-LOG_RATE_RANGE, LOG_RATE_RANGE);
        while high - low > f64::EPSILON * LOG_RATE_RANGE {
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

    fn search(&self, family: Family) -> Result<(Point, [f64; 3])> {
        let Terms { ended, censored, short, .. } = &self.all;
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
            law(family, x, 1.0).map_or(f64::NEG_INFINITY, |law| terms.log_likelihood(&law) / self.count)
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
