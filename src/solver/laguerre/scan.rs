//! Finds by experiment how fast a curve oscillates, where the bound from the variances asks too much.
//!
//! The scan starts early, when every live oscillation is slow enough to see, and moves on in windows. While a window's
//! band holds something, the next is made longer so as to keep the same resolution. Once the band is quiet, the
//! oscillation has died away and the series may shorten again.

use super::conservation::GOLDEN_RATIO;
use super::damping::Damping;
use super::signals::Frame;
use super::window::{ORDINARY_TILT, Solvable, Window, round_up};
use crate::error::Result;
use crate::process::{Job, Process, Reward};
use crate::solver::work::{Budget, Report};
use crate::transform::filter::Filter;

/// The ratio of the ends of each window.
const SPAN: usize = 3;
/// The length of a window when nothing rings: a little over the usual one for that span.
const QUIET_TERMS: usize = 192;
/// A band above this share of a curve's size is followed. It is a thousandth of the default tolerance.
const LOUD: f64 = 1e-13;
/// A curve smaller than this is judged as if it were this large, so that the noise of a vanishing one is not followed.
const LEAST_SIZE: f64 = 1e-8;
/// The times in a window at which the band is read. It is an amplitude, and so changes slowly.
const READINGS: u32 = 32;
/// The scan starts no earlier than this share of its horizon, which bounds the number of its windows.
const EARLIEST_START: f64 = 1e-30;

/// The job with one more output, which every stay shows in: a curve that is asked for may only start to ring late.
pub(crate) fn with_every_stay(process: &Process, job: &Job) -> Job {
    // With unlike weights, the stays' oscillations cannot cancel.
    let weighted = |stay: usize| process.occupancy(stay, ((stay + 1) as f64 * GOLDEN_RATIO).fract());
    let mut job = job.clone();
    job.outputs.push((0, job.rewards.len()));
    job.rewards.push(Reward { addends: (0..process.stays.len()).flat_map(weighted).collect(), integrations: 0 });
    job
}

/// The outcome of a scan.
#[derive(Default)]
pub(crate) struct Scan {
    /// The end of each window, and the highest frequency that may be alive within it.
    frequencies: Vec<(f64, f64)>,
    /// The largest oscillations that were let go.
    dropped: Loudness,
}

/// The most that any output holds in the band, beyond rounding.
#[derive(Clone, Copy, Default)]
struct Loudness {
    /// As a share of the output's size, and as it is for one below `LEAST_SIZE`.
    share: f64,
    of_small: f64,
}

impl Scan {
    /// Follows the outputs of `problem` as far as `horizon`, or until `budget` runs out.
    pub fn run(
        problem: &dyn Solvable,
        damping: &Damping,
        horizon: f64,
        budget: &mut Budget,
        report: &mut Report,
    ) -> Result<Self> {
        let mut scan = Self::default();
        let (mut start, mut terms) = (damping.scan_start().max(EARLIEST_START * horizon), QUIET_TERMS);
        while start < horizon {
            let first = Window { end: SPAN as f64 * start, terms, tilt: ORDINARY_TILT };
            // The series is halved until its band meets an oscillation, or it is as short as it gets.
            let mut window = first;
            let is_loud = loop {
                let is_free = window.terms == QUIET_TERMS;
                if !(is_free || (window.can_hold(problem) && budget.try_spend(problem.cost(&window.basis())))) {
                    return Ok(scan);
                }
                let level = loudness(problem, &window, start, report)?;
                if level.share > LOUD || level.of_small > LOUD * LEAST_SIZE {
                    break true;
                }
                scan.dropped.share = scan.dropped.share.max(level.share);
                scan.dropped.of_small = scan.dropped.of_small.max(level.of_small);
                if is_free {
                    break false;
                }
                window.terms = round_up((window.terms / 2) as f64).max(QUIET_TERMS);
            };
            let has_rung = is_loud || first.terms > QUIET_TERMS;
            scan.frequencies.push((first.end, if has_rung { first.resolution(start) } else { 0.0 }));
            terms = if is_loud { SPAN * window.terms } else { window.terms };
            start = first.end;
        }
        Ok(scan)
    }

    /// The amplitude of the oscillation that was let go, in a curve of this size.
    pub fn dropped(&self, size: f64) -> f64 {
        if size > 0.0 { self.dropped.share * size + self.dropped.of_small } else { 0.0 }
    }

    /// The highest frequency that may be alive at time t. It is infinite if the scan lost track before then.
    pub fn highest_frequency(&self, t: f64) -> f64 {
        self.frequencies.iter().find(|(end, _)| t <= *end).map_or(f64::INFINITY, |&(_, frequency)| frequency)
    }
}

/// That of a window from `start` on.
fn loudness(problem: &dyn Solvable, window: &Window, start: f64, report: &mut Report) -> Result<Loudness> {
    let basis = window.basis();
    let solved = problem.solve(Frame::Window(basis))?;
    report.note(&basis, solved.moment_error);
    let share = |k: u32| f64::from(k) / f64::from(READINGS - 1);
    let times: Vec<f64> = (0..READINGS).map(|k| start * (SPAN as f64).powf(share(k))).collect();
    let filter = Filter::new(basis.terms);
    let mut loudness = Loudness::default();
    for reading in solved.outputs.iter().flat_map(|series| filter.read(&basis, series, &times)) {
        let beyond_rounding = reading.band - reading.rounding(basis.terms);
        if reading.size < LEAST_SIZE {
            loudness.of_small = loudness.of_small.max(beyond_rounding);
        } else {
            loudness.share = loudness.share.max(beyond_rounding / reading.size);
        }
    }
    Ok(loudness)
}
