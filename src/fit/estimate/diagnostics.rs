//! How well a fit holds: the distance from the data's own curve, and a test for a trend.

use crate::fit::Sample;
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

/// The test, unless the sample is too small, is sorted, or is not a sequence in time for each asset.
///
/// If there is no trend, the failures fall evenly over each asset's watch. The sums of several assets are added
/// (Kvaloy and Lindqvist, 1998).
pub(super) fn trend(sample: &Sample) -> Option<Trend> {
    let sequences = sample.sequences()?;
    let (mut excess, mut variance, mut complete, mut is_cut_short) = (0.0, 0.0, Vec::new(), false);
    for sequence in &sequences {
        // The time after the last failure says little of one asset, but is most of what is known of a fleet.
        let counts = |d: &&Duration| d.seen == Seen::Whole && (d.ended || sequences.len() > 1);
        let durations: Vec<&Duration> = sequence.durations.iter().filter(counts).collect();
        let Some((last, before_last)) = durations.split_last() else { continue };
        let (watch, mut now) = (durations.iter().map(|d| d.time).sum::<f64>(), 0.0);
        for duration in before_last {
            now += duration.time;
            excess += now - 0.5 * watch;
            variance += watch * watch / 12.0;
        }
        complete.extend(durations.iter().filter(|d| d.ended).map(|d| d.time));
        is_cut_short |= !last.ended;
    }
    let times = || sample.all.iter().filter(|d| d.seen == Seen::Whole && d.ended).map(|d| d.time);
    let is_sorted = complete.len() > 8 && (times().is_sorted() || times().rev().is_sorted());
    if complete.len() < 4 || is_sorted || variance == 0.0 {
        return None;
    }
    let (n, total) = (complete.len() as f64, complete.iter().sum::<f64>());
    let variation = (complete.iter().map(|time| (time * n / total - 1.0).powi(2)).sum::<f64>() / (n - 1.0)).sqrt();
    // Watches that end early hide the long durations, so that those that are seen vary too little.
    let variation = if is_cut_short { variation.max(1.0) } else { variation };
    let statistic = excess / variance.sqrt() / variation;
    (variation > 1e-9).then(|| Trend { statistic, p_value: 2.0 * normal_tail(statistic.abs()) })
}

/// A time at which some durations ended, and how many were being watched just before.
pub(super) struct RiskSet {
    pub time: f64,
    pub ended: usize,
    pub at_risk: usize,
}

/// Those at risk are counted from their entry. An interval counts as its middle, and a duration whose start was not seen is
/// left out.
pub(super) fn risk_sets(durations: &[Duration]) -> Vec<RiskSet> {
    let durations = || durations.iter().filter(|d| d.seen != Seen::Remaining);
    let mut exits: Vec<(f64, bool)> = durations().map(|d| (d.middle(), d.ended)).collect();
    let mut entries: Vec<f64> = durations().map(|d| d.entry).collect();
    exits.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    entries.sort_unstable_by(f64::total_cmp);
    let (mut gone, mut entered, mut sets) = (0, 0, Vec::new());
    for same in exits.chunk_by(|a, b| a.0 == b.0) {
        let (time, ended) = (same[0].0, same.iter().filter(|exit| exit.1).count());
        entered += entries[entered..].iter().take_while(|&&entry| entry < time || entry == 0.0).count();
        sets.extend((ended > 0).then(|| RiskSet { time, ended, at_risk: entered.saturating_sub(gone) }));
        gone += same.len();
    }
    sets
}

/// The estimate of Kaplan and Meier (1958).
pub(super) fn product_limit(durations: &[Duration]) -> Vec<(f64, f64)> {
    let mut survival = 1.0;
    let step = |set: RiskSet| {
        survival *= 1.0 - set.ended as f64 / set.at_risk.max(set.ended) as f64;
        (set.time, survival)
    };
    risk_sets(durations).into_iter().map(step).collect()
}

/// The median rank of each duration that ended: Benard's formula, on ranks that are adjusted for censoring as by
/// Johnson (1964).
pub(super) fn median_ranks(durations: &[Duration]) -> Vec<(f64, f64)> {
    let count = durations.iter().filter(|d| d.seen != Seen::Remaining).count() as f64;
    let (mut rank, mut points) = (0.0, Vec::new());
    for set in risk_sets(durations) {
        for earlier in 0..set.ended {
            rank += (count + 1.0 - rank) / (set.at_risk.max(set.ended) - earlier + 1) as f64;
            points.push((set.time, (rank - 0.3) / (count + 0.4)));
        }
    }
    points
}

/// For a model in which the durations have different laws: each one's cumulative hazard is a unit exponential if it is right.
pub(super) fn distance_from_unit_exponential(hazards: impl Iterator<Item = Duration>) -> f64 {
    distance(&product_limit(&hazards.collect::<Vec<_>>()), |t| (-t).exp())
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
