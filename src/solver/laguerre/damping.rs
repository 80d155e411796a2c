//! What the means and variances of the stays say about ringing.
//!
//! The filter removes an oscillation that it cannot resolve and leaves no trace of it, so a clockwork system would
//! seem to converge to its mean. Variance puts an end to ringing: by the central limit theorem, the amplitude at
//! angular frequency w is about exp(-w^2 V / 2) once the stays so far have variance V. So by time t only frequencies
//! below a bound can be alive, and a window that resolves those is taken to have missed nothing. The normal approximation is a
//! heuristic, which the margins below make safe for the laws that the honesty test tries.

use crate::numeric::{greatest, least};
use crate::process::Process;
use crate::process::timing::Timing;
use std::f64::consts::TAU;

/// An oscillation is dead when its amplitude is exp(-DEAD), which is the machine's epsilon.
const DEAD: f64 = 36.0;
/// A skewed law damps less than its variance says, so only this share of a variance counts. It is empirical.
const TRUSTED_VARIANCE: f64 = 0.5;
/// A law is narrow if its spread is below this share of its centre. Wider ones hardly ring for a cycle.
const NARROW: f64 = 0.4;
/// Beside a narrow law, a wide one that often ends early lets much of an oscillation through, whatever its variance.
/// Such a cycle is trusted only to take the logarithm of an amplitude down by this much. It is empirical.
const LEAST_DAMPING: f64 = 0.05;
/// Every window resolves this many cycles, so no oscillation hides before they have passed.
const CYCLES_ALWAYS_SEEN: f64 = 5.0;
/// A cycle that may take no time is given this share of its longest duration.
const INSTANT_CYCLE: f64 = 1e-3;
/// The bound asks for w t = sqrt(2 DEAD t / variance rate) radians. Up to this ratio of time to variance rate, that
/// is about the 141 radians at the end of an ordinary window. Later it asks for more terms, or a scan finds what is
/// really there.
const ORDINARY_REACH: f64 = 300.0;
/// The same ratio for a window twice as long, which costs less than the scan up to there and the window after it.
const DOUBLED_REACH: f64 = 4.0 * ORDINARY_REACH;
/// The same ratio for the 65 radians that the scan's first window sees at its start.
const SCAN_REACH: f64 = 58.0;

/// A bound on the frequencies that are alive at each time.
pub(crate) struct Damping {
    /// The least variance that any path gathers in a unit of time.
    variance_rate: f64,
    pub shortest_cycle: f64,
    /// Before this, too few cycles have passed for any to be hidden.
    from: f64,
    /// Up to this, windows are made as long as the bound asks.
    bounded_until: f64,
    /// After this, even the slowest cycle has lost its phase.
    until: f64,
}

/// How long a stay takes, by the peaks of its timing.
#[derive(Clone, Copy)]
struct StayLength {
    shortest: f64,
    longest: f64,
    /// The trusted variance of its narrowest peak.
    variance: f64,
    is_narrow: bool,
}

impl StayLength {
    fn of(timing: &Timing) -> Self {
        let peaks = timing.peaks();
        let trust = if let Timing::Exponential(_) = timing { 1.0 } else { TRUSTED_VARIANCE };
        Self {
            shortest: least(peaks.iter().map(|peak| peak.centre)),
            longest: greatest(peaks.iter().map(|peak| peak.centre)),
            variance: trust * least(peaks.iter().map(|peak| peak.spread.powi(2))),
            is_narrow: peaks.iter().any(|peak| peak.spread < NARROW * peak.centre),
        }
    }

    /// The variance that this stay and the next gather in a unit of time.
    fn variance_rate(&self, next: &Self) -> f64 {
        let cycle = self.longest + next.longest;
        let mut variance = self.variance + next.variance;
        if !variance.is_finite() {
            return variance;
        }
        if self.is_narrow || next.is_narrow {
            // The V for which w^2 V / 2 is LEAST_DAMPING at the cycle's own frequency.
            variance = variance.min(2.0 * LEAST_DAMPING * (cycle / TAU).powi(2));
        }
        variance / cycle
    }
}

impl Damping {
    /// That for times up to `horizon`.
    pub fn of(process: &Process, horizon: f64) -> Self {
        let lengths: Vec<StayLength> = process.timings.iter().map(StayLength::of).collect();
        let (mut variance_rate, mut shortest_cycle, mut longest_cycle) = (f64::INFINITY, f64::INFINITY, 0.0);
        // A long path is a chain of pairs of stays, so the worst pair bounds it.
        for (i, stay) in process.stays.iter().enumerate() {
            let first = lengths[stay.timing];
            for j in process.successors(i) {
                let second = lengths[process.stays[j].timing];
                variance_rate = variance_rate.min(first.variance_rate(&second));
                let mut cycle = if i == j { first.shortest } else { first.shortest + second.shortest };
                if cycle <= 0.0 {
                    cycle = INSTANT_CYCLE * (first.longest + second.longest);
                }
                shortest_cycle = shortest_cycle.min(cycle);
            }
            longest_cycle += first.longest;
        }
        let has_cycles = shortest_cycle.is_finite();
        let until = if has_cycles { 2.0 * DEAD * (longest_cycle / TAU).powi(2) / variance_rate } else { 0.0 };
        let reach = if horizon <= DOUBLED_REACH * variance_rate { DOUBLED_REACH } else { ORDINARY_REACH };
        let from = CYCLES_ALWAYS_SEEN * shortest_cycle;
        Self { variance_rate, shortest_cycle, from, bounded_until: reach * variance_rate, until }
    }

    /// Whether only a scan can vouch for time t.
    pub fn needs_scan(&self, t: f64) -> bool {
        t > self.from.max(self.bounded_until) && t < self.until
    }

    /// The latest time from which a scan is sure to see every oscillation that is alive.
    pub fn scan_start(&self) -> f64 {
        self.from.max(SCAN_REACH * self.variance_rate)
    }

    /// The highest frequency that may be alive at time t and hidden from an ordinary window.
    pub fn highest_frequency(&self, t: f64) -> f64 {
        if t > self.from && t < self.until { (2.0 * DEAD / (self.variance_rate * t)).sqrt() } else { 0.0 }
    }
}
