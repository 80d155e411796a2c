//! Crossings and peaks of a curve within the span of the times.

use super::survey::{Samples, Survey, sample};
use super::{Curve, Evaluator};
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall, Target};
use crate::numeric::greatest;
use crate::numeric::mesh::{NODES, RULE, legendre, nodes};

fn even(low: f64, high: f64, steps: usize) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |k| if k == steps { high } else { low + (high - low) * k as f64 / steps as f64 })
}

/// A time that is known to lie in [low, high].
fn bracketed(time: f64, low: f64, high: f64) -> Estimate {
    Estimate::new(time, (time - low).max(high - time)).because(Shortfall::Conditioning)
}

/// The samples from `low` to `high`, with the `new` ones that lie between. The old ones stay, since they hold the turns.
fn refined(samples: &Samples, low: f64, high: f64, new: Samples) -> Samples {
    let old = samples.iter().copied().filter(|sample| (low..=high).contains(&sample.0));
    let mut all: Samples = old.chain(new.into_iter().filter(|sample| low < sample.0 && sample.0 < high)).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all
}

/// The first time at which the curve reaches `level`; undefined if it does not.
pub(crate) fn crossing(evaluator: &Evaluator, curve: &Curve, level: f64, times: &[f64]) -> Result<Estimate> {
    let survey = Survey::new(evaluator, curve, times)?;
    let has_crossed = |samples: &Samples| {
        samples.iter().any(|(_, e)| (e.value - level) * (samples[0].1.value - level).signum() <= -e.error)
    };
    let mut samples = survey.samples(has_crossed)?;
    let Some(&(start, first)) = samples.first() else { return Ok(Estimate::UNDEFINED) };
    if (first.value - level).abs() <= 4.0 * f64::EPSILON * level.abs() && (start == 0.0 || first.error == 0.0) {
        return Ok(Estimate::exact(start));
    }
    // How far the curve still has to go.
    let gap = |e: &Estimate| (e.value - level) * (first.value - level).signum();
    let (mut width, mut answer) = (f64::INFINITY, Estimate::UNDEFINED);
    for _ in 0..16 {
        let Some(unsure) = samples.iter().position(|(_, e)| gap(e) <= e.error) else { break };
        let past = samples.iter().position(|(_, e)| gap(e) <= -e.error);
        let ((low, before), (high, after)) =
            (samples[unsure.saturating_sub(1)], samples[past.unwrap_or(samples.len() - 1)]);
        if past.is_some() && survey.is_jump(low, high) {
            return Ok(bracketed(high, low, high));
        }
        let share = gap(&before) / (gap(&before) - gap(&after));
        let time = if past.is_some() && share.is_finite() {
            low + (high - low) * share.clamp(0.0, 1.0)
        } else {
            samples[unsure].0
        };
        answer = bracketed(time, low, high);
        let allowed = evaluator.target().allowed(time);
        if past.is_none() || answer.error <= 0.1 * allowed || high - low > 0.5 * width {
            break;
        }
        width = high - low;
        let slope = (gap(&before) - gap(&after)) / width;
        let target = Target { absolute: (0.05 * allowed * slope).min(evaluator.tolerance), relative: 1e-13 };
        let near = (2..24).flat_map(|k| [-1.0, 1.0].map(|side| time + side * width * 0.3_f64.powi(k)));
        let inside = even(low, high, 32).chain(near).collect();
        samples = refined(&samples, low, high, sample(evaluator, curve, inside, target)?);
    }
    Ok(answer)
}

/// The time at which the curve is greatest.
pub(crate) fn peak(evaluator: &Evaluator, curve: &Curve, times: &[f64]) -> Result<Estimate> {
    let mut samples = Survey::new(evaluator, curve, times)?.samples(|_| false)?;
    let (Some(&(start, _)), Some(&(end, _))) = (samples.first(), samples.last()) else {
        return Ok(Estimate::UNDEFINED);
    };
    let (mut width, mut answer) = (f64::INFINITY, Estimate::UNDEFINED);
    for _ in 0..12 {
        let top = samples.iter().rev().max_by(|a, b| a.1.value.total_cmp(&b.1.value)).copied().unwrap_or_default();
        let rivals = |(_, e): &(f64, Estimate)| e.value + e.error >= top.1.value - top.1.error;
        let low = samples[samples.iter().position(rivals).unwrap_or(0).saturating_sub(1)];
        let high = samples[samples.iter().rposition(rivals).map_or(0, |i| i + 1).min(samples.len() - 1)];
        answer = bracketed(top.0, low.0, high.0);
        if answer.error <= 0.1 * evaluator.target().allowed(top.0) || high.0 - low.0 > 0.5 * width {
            break;
        }
        width = high.0 - low.0;
        let inside = even(low.0, high.0, 128).collect();
        samples = refined(&samples, low.0, high.0, sample(evaluator, curve, inside, evaluator.target())?);
    }
    // Values place a smooth peak only to the square root of their error. The slope of a fit does better.
    for share in [0.4, 0.1, 0.01] {
        let reach = share * answer.value;
        if evaluator.target().is_met_by(&answer) || reach < 4.0 * answer.error {
            break;
        }
        let polished = stationary_point(evaluator, curve, answer.value, reach)?;
        let is_inside =
            |e: &Estimate| (start..=end).contains(&e.value) && (e.value - answer.value).abs() <= answer.error;
        answer = polished.filter(|e| is_inside(e) && e.error < answer.error).unwrap_or(answer);
    }
    Ok(answer)
}

/// Where a polynomial through the curve around `centre` is level, if the curve is smooth enough for one.
fn stationary_point(evaluator: &Evaluator, curve: &Curve, centre: f64, reach: f64) -> Result<Option<Estimate>> {
    let values = evaluator.curve(curve, &nodes(centre - reach, centre + reach), evaluator.target())?;
    let noise = greatest(values.iter().map(|e| e.error + f64::EPSILON * e.value.abs()));
    let values: Vec<f64> = values.iter().map(|e| e.value).collect();
    let c: Vec<f64> = (0..NODES).map(|k| RULE.coefficient(k, &values)).collect();
    let Some(degree) = c.iter().rposition(|c| c.abs() > 0.5 * noise).map(|k| k + 2).filter(|&k| k < NODES - 4) else {
        return Ok(None);
    };
    let (mut z, mut bend) = (0.0_f64, 0.0);
    for _ in 0..4 {
        let p = legendre(z);
        let slopes = (1..=degree).map(|k| (k, k as f64 * (p[k - 1] - z * p[k]) / (1.0 - z * z)));
        let slope: f64 = slopes.clone().map(|(k, d)| c[k] * d).sum();
        bend = slopes.map(|(k, d)| c[k] * (2.0 * z * d - (k * (k + 1)) as f64 * p[k]) / (1.0 - z * z)).sum();
        z -= slope / bend;
    }
    // Bernstein's inequality bounds the slope of the noise in the middle of the interval.
    let error = reach * 2.0 * degree as f64 * noise / bend.abs();
    Ok((z.abs() < 0.5 && bend < 0.0).then(|| Estimate::new(centre + reach * z, error).because(Shortfall::Conditioning)))
}
