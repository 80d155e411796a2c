//! Maximum likelihood for growth models (Tokuno, 1999, sections 3.4 and 4.4; Jelinski and Moranda, 1972).
//!
//! With imperfect debugging the number of faults corrected is not known, and the l-th duration takes its mean rate.

use super::line::bisect;
use super::newton::{Local, Point, maximise};
use super::parameter::{Spread, Z, correlation, positive_parameter};
use super::results::no_estimate;
use super::{Family, Fit, FitOptions, Parameter, diagnostics};
use crate::error::{Error, Result, show};
use crate::fit::sample::Duration;
use crate::numeric::careful_sum;

/// The least share of the information on Jelinski and Moranda's two parameters that is taken as their own. Less would
/// make the interval of a number of faults that the data hardly bound span many powers of ten.
const LEAST_INDEPENDENCE: f64 = 1e-3;

struct Estimates {
    parameters: Vec<Parameter>,
    /// That of their logarithms.
    covariance: f64,
    /// The rate of each duration.
    rates: Vec<f64>,
}

pub(super) fn fit(
    durations: &[Duration],
    family: Family,
    options: &FitOptions,
    must_grow: bool,
    notes: &mut Vec<String>,
) -> Result<Fit> {
    if durations.iter().any(|d| d.entry > 0.0) || durations.iter().rev().skip(1).any(|d| !d.ended) {
        return Err(Error::invalid(
            "a growth family needs one sequence of durations, of which only the last may be censored",
        ));
    }
    if durations.iter().filter(|d| d.ended).count() < 2 {
        return Err(no_estimate("growth cannot be seen in fewer than two failures"));
    }
    if durations.len() > 5 && durations.is_sorted_by(|a, b| a.time <= b.time) {
        notes.push(
            "each is at least as long as the last, which sorted data and running totals also are; a running total needs the heading FT"
                .to_owned(),
        );
    }
    let Estimates { parameters, covariance, rates } = match family {
        Family::Geometric => geometric(durations, options, must_grow)?,
        _ if options.background_rate > 0.0 => {
            return Err(Error::invalid("a background rate goes with the geometric family only"));
        }
        _ => jelinski_moranda(durations, options.perfect_debugging, notes)?,
    };
    let scaled = durations.iter().zip(&rates).map(|(d, rate)| Duration { time: d.time * rate, ..*d });
    let distance = diagnostics::distance_from_unit_exponential(scaled);
    let log_likelihood = log_likelihood(durations, |l| rates[l]);
    Ok(Fit {
        family,
        correlations: vec![([0, 1], correlation(&parameters[0], &parameters[1], covariance))],
        likelihood: None,
        ended: durations.iter().filter(|d| d.ended).count(),
        parameters,
        log_likelihood,
        distance,
        law: None,
        expected: rates.iter().map(|rate| 1.0 / rate).collect(),
    })
}

/// (3.19).
fn log_likelihood(durations: &[Duration], rate: impl Fn(usize) -> f64) -> f64 {
    careful_sum(
        durations
            .iter()
            .enumerate()
            .map(|(l, d)| (d, rate(l)))
            .map(|(d, rate)| if d.ended { rate.ln() } else { 0.0 } - rate * d.time),
    )
}

fn no_growth() -> Error {
    no_estimate("the data show no reliability growth, as the times between failures do not lengthen; fit a law instead")
}

/// The rate of the l-th duration is D (a k + 1 - a)^l + theta. The variables are the logarithms of the falling part
/// in the middle of the data, and of its fall from end to end.
fn geometric(durations: &[Duration], options: &FitOptions, must_grow: bool) -> Result<Estimates> {
    let (count, a, theta) = (durations.len() as f64, options.perfect_debugging, options.background_rate);
    let (typical, place) = (count / careful_sum(durations.iter().map(|d| d.time)), |l: usize| l as f64 / count - 0.5);
    let falling = |x: Point, l: usize| typical * (x[0] + 4.0 * x[1] * place(l)).exp();
    let local = |x: Point| {
        let mut sums = Local::default();
        for (l, d) in durations.iter().enumerate() {
            let (rate, z) = (falling(x, l), 4.0 * place(l));
            let share = if d.ended { rate / (rate + theta) } else { 0.0 };
            let (slope, curvature) = ((share - rate * d.time) / count, (rate * d.time - share * (1.0 - share)) / count);
            sums.slope = [sums.slope[0] + slope, sums.slope[1] + slope * z];
            sums.curvature = [0, 1, 2].map(|k| sums.curvature[k] + curvature * z.powi(k as i32));
        }
        sums
    };
    let (x, local) = maximise([0.0; 2], |x| log_likelihood(durations, |l| falling(x, l) + theta) / count, local)
        .map_err(|x| match () {
            () if x[1] > 0.0 && must_grow => no_growth(),
            () if theta > 0.0 => {
                no_estimate("the background rate alone explains the data, and leaves no growth to measure")
            }
            () => no_estimate("the likelihood keeps rising as the rate changes faster, since too many durations are 0"),
        })?;
    let [xx, xy, yy] = local.inverse().ok_or_else(no_growth)?.map(|v| v / count);
    let step = (4.0 * x[1] / count).exp();
    let ratio = 1.0 + (4.0 * x[1] / count).exp_m1() / a;
    if must_grow && ratio >= 1.0 - 1e-12 {
        return Err(no_growth());
    }
    if ratio <= 0.0 {
        return Err(no_estimate(format_args!(
            "the rate falls by a factor {} with each failure, faster than debugging that succeeds with probability {} allows",
            show(step),
            show(a)
        )));
    }
    let slope = 4.0 * step / (count * a * ratio);
    let mut ratio = positive_parameter("ratio", ratio, yy * slope.powi(2));
    ratio.interval.1 = ratio.interval.1.min(if must_grow { 1.0 } else { f64::INFINITY });
    let parameters = vec![positive_parameter("initial_rate", falling(x, 0), xx - 4.0 * xy + 4.0 * yy), ratio];
    let rates = (0..durations.len()).map(|l| falling(x, l) + theta).collect();
    Ok(Estimates { parameters, covariance: slope * (xy - 2.0 * yy), rates })
}

/// The rate of the l-th duration is phi (N - a l). The search is in y = 1 / N, with phi at its best for each.
fn jelinski_moranda(durations: &[Duration], a: f64, notes: &mut Vec<String>) -> Result<Estimates> {
    let failures = durations.iter().filter(|d| d.ended).count();
    let (n, removed) = (failures as f64, |l: usize| a * l as f64);
    let total = careful_sum(durations.iter().map(|d| d.time));
    let weighted = careful_sum(durations.iter().enumerate().map(|(l, d)| removed(l) * d.time));
    let profile =
        |y: f64| careful_sum((0..failures).map(|l| (-removed(l) * y).ln_1p())) - n * (total - y * weighted).ln();
    let slope = |y: f64| {
        n * weighted / (total - y * weighted) - careful_sum((0..failures).map(|l| removed(l) / (1.0 - removed(l) * y)))
    };
    if slope(0.0) <= 1e-12 * n * weighted / total {
        return Err(no_growth());
    }
    let fewest = 1.0 / (a * n);
    if total - fewest * weighted <= 1e-12 * total {
        return Err(no_estimate("every failure came at once, and none after"));
    }
    let y = if slope(fewest) >= 0.0 { fewest } else { bisect(0.0, fewest, slope) };
    if y == fewest {
        notes.push(
            "the estimate of faults is at its least possible value: the data suggest that none is left".to_owned(),
        );
    }
    // The interval for N is that of the profile likelihood, which is far from normal and may have no upper end.
    let level = profile(y) - 0.5 * Z * Z;
    let [low, high] =
        [fewest, 0.0].map(|end| if profile(end) >= level { end } else { bisect(y, end, |y| profile(y) - level) });
    let per_fault = |y: f64| n * y / (total - y * weighted);
    let faults = |y: f64| if y == fewest { a * n } else { 1.0 / y };
    // That for phi joins its own uncertainty to what it takes from N.
    let beyond = |y_end: f64, sign: f64| {
        per_fault(y) * (sign * (per_fault(y_end) / per_fault(y)).ln().hypot(Z / n.sqrt())).exp()
    };
    // The observed information on the two logarithms. Its mixed term is its own expectation at the optimum.
    let left = |l: usize| faults(y) / (faults(y) - removed(l));
    let (on_faults, mixed) =
        (careful_sum((0..failures).map(|l| left(l).powi(2))), careful_sum((0..failures).map(left)));
    let determinant = (on_faults * n - mixed * mixed).max(LEAST_INDEPENDENCE * on_faults * n);
    let [of_faults, of_rate] = [n, on_faults].map(|other| Spread::OfLogarithm((other / determinant).sqrt()));
    let rate_interval = (beyond(high, -1.0), beyond(low, 1.0));
    let parameters = vec![
        Parameter { name: "faults", value: faults(y), interval: (faults(low), faults(high)), spread: of_faults },
        Parameter { name: "rate_per_fault", value: per_fault(y), interval: rate_interval, spread: of_rate },
    ];
    let rates = (0..durations.len()).map(|l| per_fault(y) * (faults(y) - removed(l)).max(0.0)).collect();
    Ok(Estimates { parameters, covariance: -mixed / determinant, rates })
}
