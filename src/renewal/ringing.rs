//! Finds how fast a curve may oscillate, so that no window is too short to see it.
//!
//! The filter removes an oscillation that it cannot resolve and leaves no trace of it, so a clockwork system would
//! seem to converge to its mean. Variance puts an end to ringing: at angular frequency w the amplitude is about
//! exp(-w^2 V / 2) once the stays so far have variance V. Where that bound asks too much, a sweep follows the
//! oscillation from early times, when it is still slow enough to see, until it has died away.

use super::Process;
use super::signals::Frame;
use super::timing::Timing;
use super::windows::{Report, Source, TILT, resolution_per_term, rounding};
use crate::error::Result;
use crate::limits;
use crate::numeric::{greatest, least};
use crate::transform::Basis;
use crate::transform::filter::Filter;
use std::f64::consts::TAU;

/// An oscillation is dead when its amplitude is exp(-DEAD).
const DEAD: f64 = 36.0;
/// A cycle through a wide law is trusted to take the logarithm of an amplitude down by this much. It is empirical.
const LEAST_DAMPING: f64 = 0.05;
/// The sweep's windows: their length in terms when nothing rings, and the ratio of their ends.
const SWEEP_TERMS: usize = 192;
const SWEEP_SPAN: f64 = 3.0;
/// A band above this share of a curve's size is followed.
const LOUD: f64 = 1e-13;

/// What the means and variances of the stays say about ringing.
pub(super) struct Beat {
    /// The least variance that any path gathers in a unit of time.
    variance_rate: f64,
    pub shortest_cycle: f64,
    /// Before this, too few cycles have passed for any to be hidden.
    from: f64,
    /// After this, even the slowest cycle has lost its phase.
    until: f64,
}

/// What a timing does to an oscillation.
#[derive(Clone, Copy)]
struct Pace {
    shortest: f64,
    longest: f64,
    variance: f64,
    is_narrow: bool,
}

impl Pace {
    fn of(timing: &Timing) -> Self {
        let bumps = timing.bumps();
        // A skewed law damps less than its variance says.
        let trust = if let Timing::Exponential(_) = timing { 1.0 } else { 0.5 };
        Self {
            shortest: least(bumps.iter().map(|b| b.centre)),
            longest: greatest(bumps.iter().map(|b| b.centre)),
            variance: trust * least(bumps.iter().map(|b| b.spread.powi(2))),
            is_narrow: bumps.iter().any(|b| b.spread < 0.4 * b.centre),
        }
    }

    /// The variance that two stays gather in a unit of time. Beside a narrow law, a wide one that often ends early
    /// lets much of an oscillation through, whatever its variance.
    fn variance_rate(&self, next: &Self) -> f64 {
        let cycle = self.longest + next.longest;
        let most =
            if self.is_narrow || next.is_narrow { 2.0 * LEAST_DAMPING * (cycle / TAU).powi(2) } else { f64::INFINITY };
        let variance = self.variance + next.variance;
        if variance.is_finite() { variance.min(most) / cycle } else { variance }
    }
}

impl Beat {
    pub fn of(process: &Process) -> Self {
        let paces: Vec<Pace> = process.timings.iter().map(Pace::of).collect();
        let of = |stay: usize| paces[process.stays[stay].timing];
        let (mut variance_rate, mut shortest_cycle, mut longest) = (f64::INFINITY, f64::INFINITY, 0.0);
        // A long path is a chain of pairs of stays, so the worst pair bounds it.
        for (i, a) in (0..process.stays.len()).map(|i| (i, of(i))) {
            for (j, b) in process.successors(i).map(|j| (j, of(j))) {
                variance_rate = variance_rate.min(a.variance_rate(&b));
                let cycle = if i == j { a.shortest } else { a.shortest + b.shortest };
                shortest_cycle = shortest_cycle.min(if cycle > 0.0 { cycle } else { 1e-3 * (a.longest + b.longest) });
            }
            longest += a.longest;
        }
        let until = if shortest_cycle.is_finite() { 2.0 * DEAD * (longest / TAU).powi(2) / variance_rate } else { 0.0 };
        Self { variance_rate, shortest_cycle, from: 5.0 * shortest_cycle, until }
    }

    /// Up to this time, the variance alone gives a floor that an ordinary window meets.
    fn bound_holds_until(&self) -> f64 {
        300.0 * self.variance_rate
    }

    /// Whether only a sweep can vouch for time t.
    pub fn needs_sweep(&self, t: f64) -> bool {
        t > self.from.max(self.bound_holds_until()) && t < self.until
    }

    /// The frequency that a window must follow at time t, where no sweep is needed.
    pub fn floor(&self, t: f64) -> f64 {
        if t > self.from && t < self.until { (2.0 * DEAD / (self.variance_rate * t)).sqrt() } else { 0.0 }
    }
}

/// The outcome of a sweep.
#[derive(Default)]
pub(super) struct Sweep {
    /// The end of each window, and the frequency that must be followed within it.
    floors: Vec<(f64, f64)>,
    /// The largest oscillation that was let go, as a share of its curve's size.
    pub dropped: f64,
}

impl Sweep {
    /// Follows the outputs of `source` as far as `horizon`, or until `budget` runs out.
    pub fn run(source: &dyn Source, beat: &Beat, horizon: f64, budget: &mut f64, report: &mut Report) -> Result<Self> {
        let mut sweep = Self::default();
        // The first window must see the fastest oscillation that can be alive at its start.
        let (mut start, mut terms) = (beat.from.max(58.0 * beat.variance_rate).max(1e-30 * horizon), SWEEP_TERMS);
        while start < horizon {
            let end = SWEEP_SPAN * start;
            let highest = terms as f64 * resolution_per_term(end, start);
            let entered_with = terms;
            let loud = loop {
                let basis = Basis::tilted(end, terms, TILT);
                if terms > SWEEP_TERMS {
                    let fits = terms <= limits::TERMS && terms * source.width() <= limits::COEFFICIENTS;
                    if !fits || source.cost(&basis) > *budget {
                        return Ok(sweep);
                    }
                    *budget -= source.cost(&basis);
                }
                let level = loudness(source, &basis, start, report)?;
                if level > LOUD {
                    break true;
                }
                sweep.dropped = sweep.dropped.max(level);
                if terms == SWEEP_TERMS {
                    break false;
                }
                terms = (terms / 2).next_multiple_of(32).max(SWEEP_TERMS);
            };
            sweep.floors.push((end, if loud || entered_with > SWEEP_TERMS { highest } else { 0.0 }));
            // What was heard is listened for again at the same frequency.
            terms *= if loud { SWEEP_SPAN as usize } else { 1 };
            start = end;
        }
        Ok(sweep)
    }

    /// The frequency that a window must follow at time t; infinite if the sweep lost track before then.
    pub fn floor(&self, t: f64) -> f64 {
        self.floors.iter().find(|floor| t <= floor.0).map_or(f64::INFINITY, |floor| floor.1)
    }
}

/// The most that any output holds in the filter's band over a window, as a share of its size.
fn loudness(source: &dyn Source, basis: &Basis, start: f64, report: &mut Report) -> Result<f64> {
    let solved = source.solve(Frame::Window(*basis))?;
    report.note(basis, solved.moment_error);
    let times: Vec<f64> = (0..32).map(|k| start * SWEEP_SPAN.powf(f64::from(k) / 31.0)).collect();
    let filter = Filter::new(basis.terms);
    let readings = solved.outputs.iter().flat_map(|series| filter.read(basis, series, &times));
    Ok(greatest(readings.map(|r| (r.band - rounding(&r, basis.terms)) / r.size.max(1e-8))))
}
