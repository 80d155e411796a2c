//! How well a fit holds: the distance from the data's own curve, and a test for a trend.

use crate::fit::sample::{Duration, Seen};
use crate::numeric::special::normal_tail;

/// The Lewis-Robinson test of whether durations lengthen or shorten over the sequence. It is Laplace's test divided
/// by the coefficient of variation, so that it holds for laws that are not exponential.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trend {
    /// About standard normal if there is no trend. It is negative if the durations lengthen.
    pub statistic: f64,
    /// The two-sided probability of so large a statistic if there is no trend.
    pub p_value: f64,
}

/// The test, unless the sample is too small or is not one sequence in time: it is censored, truncated or sorted.
pub(super) fn trend(durations: &[Duration]) -> Option<Trend> {
    let durations = &durations[usize::from(durations.first()?.seen == Seen::Remaining)..];
    let complete = &durations[..durations.len() - usize::from(!durations.last()?.ended)];
    let is_sorted = complete.len() > 8
        && (complete.is_sorted_by(|a, b| a.time <= b.time) || complete.is_sorted_by(|a, b| a.time >= b.time));
    if complete.len() < 4 || complete.iter().any(|d| !d.ended || d.entry > 0.0) || is_sorted {
        return None;
    }
    let (n, total) = (complete.len() as f64, complete.iter().map(|d| d.time).sum::<f64>());
    let variation = (complete.iter().map(|d| (d.time * n / total - 1.0).powi(2)).sum::<f64>() / (n - 1.0)).sqrt();
    // The sum of the event times before the last.
    let events: f64 = complete.iter().zip(1..).map(|(d, l)| d.time / total * (n - f64::from(l))).sum();
    let statistic = (events / (n - 1.0) - 0.5) * (12.0 * (n - 1.0)).sqrt() / variation;
    (variation > 1e-9).then(|| Trend { statistic, p_value: 2.0 * normal_tail(statistic.abs()) })
}

/// The estimate of Kaplan and Meier (1958), with those at risk counted from their entry. An interval counts as its
/// middle, and a duration whose start was not seen is left out.
pub(super) fn product_limit(durations: &[Duration]) -> Vec<(f64, f64)> {
    let durations = || durations.iter().filter(|d| d.seen != Seen::Remaining);
    let mut exits: Vec<(f64, bool)> = durations().map(|d| (d.middle(), d.ended)).collect();
    let mut entries: Vec<f64> = durations().map(|d| d.entry).collect();
    exits.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    entries.sort_unstable_by(f64::total_cmp);
    let (mut survival, mut gone, mut entered, mut curve) = (1.0, 0, 0, Vec::new());
    for same in exits.chunk_by(|a, b| a.0 == b.0) {
        let (time, ended) = (same[0].0, same.iter().filter(|exit| exit.1).count());
        entered += entries[entered..].iter().take_while(|&&entry| entry < time || entry == 0.0).count();
        if ended > 0 {
            survival *= 1.0 - ended as f64 / entered.saturating_sub(gone).max(ended) as f64;
            curve.push((time, survival));
        }
        gone += same.len();
    }
    curve
}

/// The largest gap between a step curve and a survival function, on either side of each step.
pub(super) fn distance(curve: &[(f64, f64)], survival: impl Fn(f64) -> f64) -> f64 {
    let before = [1.0].into_iter().chain(curve.iter().map(|step| step.1));
    let gap = |(&(t, after), before): (&(f64, f64), f64)| {
        let fitted = survival(t);
        (fitted - after).abs().max((fitted - before).abs())
    };
    crate::numeric::greatest(curve.iter().zip(before).map(gap))
}
