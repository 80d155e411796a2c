//! Covers the requested times with windows, and lengthens each series until its error estimate meets the target.

use super::guard::Guard;
use super::signals::{Frame, SINGULAR};
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::limits;
use crate::numeric::map_by_work;
use crate::transform::Basis;
use crate::transform::filter::{Filter, Reading, frequency};

/// The greatest ratio of the ends of a window.
const SPAN: f64 = 10.01;
/// That of a window for values that rounding spoils.
const NARROW: f64 = 1.5;
/// The damping of an ordinary window, times its end.
pub(super) const TILT: f64 = 2.0;
/// Dampings for values far below the rest of their curve: for one that is rising, and for one that is falling.
const STEEPER: [[f64; 4]; 2] = [[8.0, 16.0, 28.0, 44.0], [-3.0, -9.0, -16.0, -24.0]];
/// At a jump, the truth is 19 times the band's amplitude from the filtered value; at a milder singularity, less.
const BAND_SAFETY: f64 = 30.0;
/// A moment mismatch up to this is rounding, and beyond it is counted as error.
const MOMENT_ROUNDING: f64 = 1e-12;

/// Counts of the work done by the Laguerre method. Unlike times, they are the same on every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// LU factorisations: one for each window tried.
    pub factorisations: usize,
    /// The sum of the lengths of those windows' series.
    pub terms: usize,
    /// The length of the longest series.
    pub longest_series: usize,
}

/// What a solve found out besides its values.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Report {
    pub work: Work,
    pub moment_error: f64,
}

impl Report {
    pub fn absorb(&mut self, other: Self) {
        self.work.factorisations += other.work.factorisations;
        self.work.terms += other.work.terms;
        self.work.longest_series = self.work.longest_series.max(other.work.longest_series);
        self.moment_error = self.moment_error.max(other.moment_error);
    }

    pub(super) fn note(&mut self, basis: &Basis, moment_error: f64) {
        let work = Work { factorisations: 1, terms: basis.terms, longest_series: basis.terms };
        self.absorb(Self { work, moment_error });
    }
}

/// The error that is good enough: `absolute`, or `relative` times the value, whichever is more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub absolute: f64,
    pub relative: f64,
}

impl Target {
    pub fn allowed(&self, value: f64) -> f64 {
        self.absolute.max(self.relative * value.abs())
    }

    pub fn is_met_by(&self, estimate: &Estimate) -> bool {
        estimate.error <= self.allowed(estimate.value)
    }
}

/// One value that is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub output: usize,
    pub time: f64,
    pub target: Target,
}

/// The series of every output in one frame.
#[derive(Default)]
pub(super) struct Solved {
    pub outputs: Vec<Vec<f64>>,
    /// For each output, the size of what was subtracted to get it, if anything was.
    pub cancelled: Vec<f64>,
    /// The relative error of the laws' coefficients.
    pub bias: f64,
    pub moment_error: f64,
}

/// Something whose outputs can be expanded in any frame.
pub(super) trait Source: Sync {
    fn solve(&self, frame: Frame) -> Result<Solved>;

    /// Rough nanoseconds for a solve. This is a count of operations, so that limits fall alike on every machine.
    fn cost(&self, basis: &Basis) -> f64;

    /// The numbers held in memory for each term.
    fn width(&self) -> usize;
}

/// One try at some points: their indices, sorted by output.
struct Attempt {
    points: Vec<usize>,
    end: f64,
    terms: usize,
    tilt: f64,
}

/// The angular frequency that a series follows at time t, for each of its terms.
pub(super) fn resolution_per_term(end: f64, t: f64) -> f64 {
    0.8 / end * frequency(0.5, 0.8 * t / end)
}

/// The least length from `terms` that the kernels take.
pub(super) fn round_up(terms: f64) -> usize {
    (terms.min(1e9) as usize).next_multiple_of(32)
}

/// The length that usually reaches rounding level over a window whose ends have this ratio.
fn usual_terms(ratio: f64) -> f64 {
    match ratio {
        ..=1.6 => 128.0,
        ..=3.0 => 160.0,
        ..=5.5 => 224.0,
        _ => 288.0,
    }
}

/// What rounding may add to a reading. The constants are empirical, and the honesty test watches them.
pub(super) fn rounding(reading: &Reading, terms: usize) -> f64 {
    let terms = terms as f64;
    f64::EPSILON * (1.2 * terms.sqrt() * reading.size + 0.6 * terms * reading.value.abs())
}

/// The search for some points' values.
pub(super) struct Search<'a> {
    pub source: &'a dyn Source,
    pub guard: &'a Guard<'a>,
    pub points: &'a [Point],
}

impl Search<'_> {
    /// The best estimate of each point. Tries after the first are paid for out of `budget`.
    pub fn run(&self, budget: &mut f64, report: &mut Report) -> Result<Vec<Estimate>> {
        let mut best = vec![Estimate::UNKNOWN; self.points.len()];
        let (origin, later): (Vec<usize>, Vec<usize>) = (0..best.len()).partition(|&i| self.points[i].time == 0.0);
        if !origin.is_empty() {
            let solved = self.source.solve(Frame::Origin)?;
            for i in origin {
                let value = solved.outputs[self.points[i].output][1];
                best[i] = Estimate::relative(if value > SINGULAR.sqrt() { f64::INFINITY } else { value }, 0.0);
            }
        }
        let mut round = self.cover(later, SPAN, TILT, |_| 0.0);
        // A floor that cannot be afforded is not tried; the guard then reports what may be hidden.
        for attempt in &mut round {
            let usual = round_up(usual_terms(attempt.end / self.start(&attempt.points)));
            limits::check("coefficients in one window", usual * self.source.width(), limits::COEFFICIENTS)?;
            if attempt.terms > 4 * usual && !self.pay(attempt, budget) {
                attempt.terms = usual;
            }
        }
        while !round.is_empty() {
            let work = round.iter().map(|attempt| self.cost(attempt)).sum();
            let large = round.iter().any(|attempt| attempt.terms * self.source.width() > 20_000_000);
            let results = map_by_work(&round, if large { 0.0 } else { work }, |attempt| self.evaluate(attempt));
            let mut next = Vec::new();
            for (attempt, result) in round.iter().zip(results) {
                let (estimates, moment_error) = result?;
                report.note(&attempt.basis(), moment_error);
                next.extend(self.follow_up(attempt, &estimates, &mut best));
            }
            let mut next: Vec<(f64, Attempt)> =
                next.into_iter().map(|attempt| (self.cost(&attempt), attempt)).collect();
            next.sort_by(|a, b| a.0.total_cmp(&b.0));
            round = next.into_iter().map(|(_, attempt)| attempt).filter(|attempt| self.pay(attempt, budget)).collect();
        }
        Ok(best)
    }

    fn cost(&self, attempt: &Attempt) -> f64 {
        self.source.cost(&attempt.basis()) + 0.3 * (attempt.terms * (attempt.points.len() + 64)) as f64
    }

    fn pay(&self, attempt: &Attempt, budget: &mut f64) -> bool {
        let fits = attempt.terms <= limits::TERMS && attempt.terms * self.source.width() <= limits::COEFFICIENTS;
        let cost = if fits { self.cost(attempt) } else { f64::INFINITY };
        let affordable = cost <= *budget;
        *budget -= if affordable { cost } else { 0.0 };
        affordable
    }

    fn start(&self, points: &[usize]) -> f64 {
        crate::numeric::least(points.iter().map(|&i| self.points[i].time))
    }

    /// Groups points into as few windows as `span` allows, each with at least `least(end)` terms.
    fn cover(&self, mut points: Vec<usize>, span: f64, tilt: f64, least: impl Fn(f64) -> f64) -> Vec<Attempt> {
        let time = |i: &usize| self.points[*i].time;
        points.sort_by(|a, b| time(a).total_cmp(&time(b)));
        let mut attempts = Vec::new();
        while let (Some(first), Some(end)) = (points.first().map(time), points.last().map(time)) {
            let orders = end.ln() - first.ln();
            let ratio = (orders / (orders / span.ln()).ceil().max(1.0)).exp() * (1.0 + 1e-9);
            let mut members = points.split_off(points.partition_point(|i| time(i) * ratio < end));
            let floor = members.iter().map(|i| self.guard.floor(time(i)) / resolution_per_term(end, time(i)));
            let terms = floor.fold(usual_terms(end / time(&members[0])).max(least(end)), f64::max);
            members.sort_by_key(|&i| self.points[i].output);
            attempts.push(Attempt { points: members, end, terms: round_up(terms), tilt });
        }
        attempts
    }

    fn evaluate(&self, attempt: &Attempt) -> Result<(Vec<Estimate>, f64)> {
        let basis = attempt.basis();
        let solved = self.source.solve(Frame::Window(basis))?;
        let filter = Filter::new(basis.terms);
        let bias = 10.0 * (solved.bias + (solved.moment_error - MOMENT_ROUNDING).max(0.0))
            + self.guard.leakage(attempt.end, basis.terms);
        let mut estimates = Vec::with_capacity(attempt.points.len());
        for points in attempt.points.chunk_by(|&a, &b| self.points[a].output == self.points[b].output) {
            let output = self.points[points[0]].output;
            let times: Vec<f64> = points.iter().map(|&i| self.points[i].time).collect();
            let cancelled = solved.cancelled.get(output).copied().unwrap_or(0.0);
            for (mut reading, &t) in filter.read(&basis, &solved.outputs[output], &times).into_iter().zip(&times) {
                if cancelled > 0.0 {
                    reading.size += 4.0 * cancelled * (basis.damping * t).exp();
                }
                let noise = rounding(&reading, basis.terms);
                let resolution = basis.terms as f64 * resolution_per_term(attempt.end, t);
                let unresolved = (BAND_SAFETY * reading.band - 2.0 * noise).max(0.0);
                let estimate = Estimate::new(
                    reading.value,
                    noise + crate::numeric::times(bias, reading.size + reading.value.abs()),
                )
                .widened(BAND_SAFETY * reading.band - unresolved, Shortfall::Rounding)
                .widened(unresolved * self.guard.pulse_factor(t, resolution), Shortfall::Resolution);
                let estimate = self.guard.add_hidden(estimate, output, t, resolution, reading.size);
                estimates.push(if estimate.value.is_finite() && !estimate.error.is_nan() {
                    estimate
                } else {
                    Estimate::UNKNOWN
                });
            }
        }
        Ok((estimates, solved.moment_error))
    }

    /// Keeps the better estimates, and plans what may help the points that still miss their targets.
    fn follow_up(&self, attempt: &Attempt, estimates: &[Estimate], best: &mut [Estimate]) -> Vec<Attempt> {
        let ordinary = attempt.tilt == TILT;
        let (mut longer, mut steeper) = (Vec::new(), Vec::new());
        for (&i, new) in attempt.points.iter().zip(estimates) {
            let before = best[i].error;
            best[i] = better(best[i], *new);
            let target = self.points[i].target;
            if target.is_met_by(&best[i]) {
                continue;
            }
            // Rounding in the value itself is the same under any damping.
            let own_rounding = 0.8 * f64::EPSILON * attempt.terms as f64 * best[i].value.abs();
            let can_improve = best[i].error > 2.0 * own_rounding && target.allowed(best[i].value) > 0.1 * own_rounding;
            // A band this faint that more terms do not lower is noise.
            let is_noise = ordinary && new.error > 0.7 * before && new.error < 1e-11 * new.value.abs();
            match if is_noise { Shortfall::Rounding } else { new.cause } {
                Shortfall::Resolution if ordinary || (attempt.terms < 512 && new.error < 1e6 * before) => {
                    longer.push(i)
                }
                Shortfall::Rounding if (ordinary || new.error < 0.7 * before) && can_improve => steeper.push(i),
                _ => {}
            }
        }
        // A window's resolution at a given time goes as terms / sqrt(end).
        let same_resolution = |end: f64| attempt.terms as f64 * (end / attempt.end).sqrt();
        let mut next = self.cover(longer, SPAN, attempt.tilt, |end| 2.0 * same_resolution(end));
        // A narrow window needs fewer terms, and so rounds less. That is tried before any other damping.
        if ordinary && attempt.end > NARROW * self.start(&attempt.points) {
            next.extend(self.cover(steeper, 0.99 * NARROW, TILT, |_| 0.0));
            return next;
        }
        for ladder in STEEPER {
            let rung =
                if ordinary { Some(0) } else { ladder.iter().position(|&tilt| tilt == attempt.tilt).map(|k| k + 1) };
            if let Some(&tilt) = rung.and_then(|k| ladder.get(k)) {
                next.extend(self.cover(steeper.clone(), NARROW, tilt, |end| same_resolution(end).max(192.0)));
            }
        }
        next
    }
}

/// The estimate with the smaller error. Two that contradict each other are both suspect, and the error says so.
pub(crate) fn better(old: Estimate, new: Estimate) -> Estimate {
    let (best, gap) = (if new.error <= old.error { new } else { old }, (old.value - new.value).abs());
    if gap > old.error + new.error { Estimate { error: 2.0 * gap, ..new } } else { best }
}

impl Attempt {
    fn basis(&self) -> Basis {
        Basis::tilted(self.end, self.terms, self.tilt)
    }
}
