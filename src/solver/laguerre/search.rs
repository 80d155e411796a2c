//! Covers the requested times with windows, and tries again for each value until its error meets its target.
//!
//! What is tried next depends on the cause of the error. Truncation gets a series twice as long. Rounding gets a
//! narrower window, whose series is shorter, and then ever steeper tilts, which shrink the rest of the curve beside
//! the value that is wanted.

use super::blind_spots::BlindSpots;
use super::error::Inversion;
use super::signals::{Frame, SINGULAR};
use super::window::{ORDINARY_TILT, Solvable, Solved, Window, resolution_per_term, round_up, usual_terms};
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall, better};
use crate::limits;
use crate::numeric::{least, map_by_work};
use crate::process::Point;
use crate::solver::work::{Budget, Report};

/// The greatest ratio of the ends of a window: a decade, with room for times that are a decade apart to rounding.
const WIDEST: f64 = 10.01;
/// That of a window for values that rounding spoils. The shortest series serves it.
const NARROW: f64 = 1.5;
/// Tilts to try in turn for a value far below the rest of its curve: if the curve is rising, and if it is falling.
/// Each step gains some three to seven digits on what lies a window's length away. They are empirical.
const TILT_LADDERS: [[f64; 4]; 2] = [[8.0, 16.0, 28.0, 44.0], [-3.0, -9.0, -16.0, -24.0]];
/// A steep tilt is itself a feature to resolve, and needs this many terms. It is empirical.
const LEAST_TILTED_TERMS: f64 = 192.0;
/// A tilted series is lengthened only while it is shorter than this, and its error is within this factor of the best
/// so far. Otherwise the tilt is the wrong one.
const LONGEST_TILTED: usize = 512;
const HOPELESS_TILT: f64 = 1e6;
/// A try has helped if it leaves at most this share of the error before it.
const IMPROVEMENT: f64 = 0.7;
/// A relative error below this that a longer series does not lower is rounding, whatever it looks like.
const NOISE_LEVEL: f64 = 1e-11;
/// The least rounding of a value in proportion to itself, in epsilons a term: what [`Filtered::rounding`] charges for
/// the value, and a little for its part in the size. No tilt changes it.
///
/// [`Filtered::rounding`]: crate::transform::filter::Filtered::rounding
const OWN_ROUNDING: f64 = 0.8;
/// A tilt is tried only for an error this many times that floor, and a target no smaller than this share of it.
const ROOM_TO_GAIN: f64 = 2.0;
const WITHIN_REACH: f64 = 0.1;
/// An error above this, or above this share of a value over 1, leaves hardly a digit.
const HARDLY_A_DIGIT: f64 = 0.01;
/// A first try is free up to this many times the usual length, and beyond it must be paid for.
const FREE_LENGTH: usize = 5;
/// Windows that hold more numbers than this are solved one at a time, to bound memory.
const SOLVED_ALONE: usize = 20_000_000;
/// The cost of reading one term at one time, and what setting up the filter adds, as a number of times.
const READING_COST: f64 = 0.3;
const FILTER_COST: usize = 64;

/// One try at some points.
struct Attempt {
    /// Their numbers, sorted by output.
    points: Vec<usize>,
    window: Window,
}

/// What may help a value that misses its target.
enum Remedy {
    MoreTerms,
    LessRounding,
}

/// The search for some points' values.
pub(crate) struct Search<'a> {
    pub problem: &'a dyn Solvable,
    pub blind_spots: &'a BlindSpots<'a>,
    pub points: &'a [Point],
    /// The cost of tries after which a value that still has hardly a digit is given up.
    pub patience: f64,
}

impl Search<'_> {
    /// The best estimate of each point. Tries after the first are paid for out of `budget`.
    pub fn run(&self, budget: &mut Budget, report: &mut Report) -> Result<Vec<Estimate>> {
        let mut best = vec![Estimate::UNKNOWN; self.points.len()];
        let (at_zero, later): (Vec<usize>, Vec<usize>) = (0..best.len()).partition(|&i| self.points[i].time == 0.0);
        self.solve_at_zero(&at_zero, &mut best)?;
        let (mut round, mut spent) = (self.first_round(later, budget)?, 0.0);
        while !round.is_empty() {
            let mut proposed = Vec::new();
            for (attempt, (estimates, moment_error)) in round.iter().zip(self.evaluate_all(&round)?) {
                report.note(&attempt.window.basis(), moment_error);
                proposed.extend(self.follow_up(attempt, &estimates, &mut best));
            }
            spent += round.iter().map(|attempt| self.cost(attempt)).sum::<f64>();
            let has_digits = |&i: &usize| best[i].error < HARDLY_A_DIGIT * best[i].value.abs().max(1.0);
            proposed
                .retain(|attempt| spent + self.cost(attempt) <= self.patience || attempt.points.iter().any(has_digits));
            round = self.cheapest_first(proposed, budget);
        }
        Ok(best)
    }

    fn solve_at_zero(&self, points: &[usize], best: &mut [Estimate]) -> Result<()> {
        if points.is_empty() {
            return Ok(());
        }
        let solved = self.problem.solve(Frame::Origin)?;
        for &i in points {
            let just_after_zero = solved.outputs[self.points[i].output][1];
            // The root leaves room for the stand-in for infinity to have been multiplied by small weights.
            let is_singular = just_after_zero.abs() > SINGULAR.sqrt();
            let value = if is_singular { f64::INFINITY.copysign(just_after_zero) } else { just_after_zero };
            best[i] = Estimate::relative(value, 0.0);
        }
        Ok(())
    }

    /// A window that cannot afford the resolution that its times need gets the usual length. The blind spots then
    /// report what it may have missed.
    fn first_round(&self, points: Vec<usize>, budget: &mut Budget) -> Result<Vec<Attempt>> {
        let mut round = self.cover(points, WIDEST, ORDINARY_TILT, |_| 0.0);
        for attempt in &mut round {
            let usual = usual_terms(attempt.window.end / self.earliest(attempt));
            limits::check("coefficients in one window", usual * self.problem.width(), limits::COEFFICIENTS)?;
            if attempt.window.terms > FREE_LENGTH * usual && !budget.try_spend(self.cost(attempt)) {
                attempt.window.terms = usual;
            }
        }
        Ok(round)
    }

    /// As many of the attempts as the budget pays for.
    fn cheapest_first(&self, attempts: Vec<Attempt>, budget: &mut Budget) -> Vec<Attempt> {
        let mut priced: Vec<(f64, Attempt)> =
            attempts.into_iter().map(|attempt| (self.cost(&attempt), attempt)).collect();
        priced.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut paid = Vec::new();
        for (cost, attempt) in priced {
            if budget.try_spend(cost) {
                paid.push(attempt);
            }
        }
        paid
    }

    /// It is infinite for a window past the limits.
    fn cost(&self, attempt: &Attempt) -> f64 {
        if !attempt.window.can_hold(self.problem) {
            return f64::INFINITY;
        }
        self.problem.cost(&attempt.window.basis()) + reading_cost(attempt)
    }

    fn earliest(&self, attempt: &Attempt) -> f64 {
        least(attempt.points.iter().map(|&i| self.points[i].time))
    }

    /// Groups points into as few windows as the ratio `widest` allows, each with at least `least_terms(end)` terms.
    fn cover(&self, mut points: Vec<usize>, widest: f64, tilt: f64, least_terms: impl Fn(f64) -> f64) -> Vec<Attempt> {
        let time = |i: &usize| self.points[*i].time;
        points.sort_by(|a, b| time(a).total_cmp(&time(b)));
        let mut attempts = Vec::new();
        // From the latest down, with what is left shared evenly among the windows that it needs.
        while let (Some(first), Some(end)) = (points.first().map(time), points.last().map(time)) {
            let ln_span = end.ln() - first.ln();
            let windows = (ln_span / widest.ln()).ceil().max(1.0);
            // A time on the border of two windows goes to the later, whatever the rounding.
            let ratio = (ln_span / windows).exp() * (1.0 + 1e-9);
            let mut members = points.split_off(points.partition_point(|i| time(i) * ratio < end));
            let mut terms = (usual_terms(end / time(&members[0])) as f64).max(least_terms(end));
            for t in members.iter().map(time) {
                let resolution = self.blind_spots.resolution_to_try(t);
                if resolution > 0.0 {
                    terms = terms.max(resolution / resolution_per_term(end, t));
                }
            }
            members.sort_by_key(|&i| self.points[i].output);
            attempts.push(Attempt { points: members, window: Window { end, terms: round_up(terms), tilt } });
        }
        attempts
    }

    /// For each attempt, an estimate of each of its points and the mismatch of its moment check.
    fn evaluate_all(&self, round: &[Attempt]) -> Result<Vec<(Vec<Estimate>, f64)>> {
        let is_large = round.iter().any(|attempt| attempt.window.terms * self.problem.width() > SOLVED_ALONE);
        let bases: Vec<_> = round.iter().map(|attempt| attempt.window.basis()).collect();
        let together = if is_large { None } else { self.problem.solve_together(&bases)? };
        if let Some(solved) = together {
            let both: Vec<_> = round.iter().zip(solved).collect();
            let work = round.iter().map(reading_cost).sum();
            return Ok(map_by_work(&both, work, |(attempt, solved)| self.read(attempt, solved)));
        }
        let shared_work = if is_large { 0.0 } else { round.iter().map(|attempt| self.cost(attempt)).sum() };
        let evaluate =
            |attempt: &Attempt| Ok(self.read(attempt, &self.problem.solve(Frame::Window(attempt.window.basis()))?));
        map_by_work(round, shared_work, evaluate).into_iter().collect()
    }

    fn read(&self, attempt: &Attempt, solved: &Solved) -> (Vec<Estimate>, f64) {
        let inversion = Inversion::new(attempt.window, solved, self.blind_spots);
        let mut estimates = Vec::with_capacity(attempt.points.len());
        for points in attempt.points.chunk_by(|&a, &b| self.points[a].output == self.points[b].output) {
            let times: Vec<f64> = points.iter().map(|&i| self.points[i].time).collect();
            estimates.extend(inversion.estimates(self.points[points[0]].output, &times));
        }
        (estimates, solved.moment_error)
    }

    /// Keeps the better estimates, and proposes attempts for the points that still miss their targets.
    fn follow_up(&self, attempt: &Attempt, estimates: &[Estimate], best: &mut [Estimate]) -> Vec<Attempt> {
        let window = attempt.window;
        let (mut unresolved, mut rounded) = (Vec::new(), Vec::new());
        for (&i, &new) in attempt.points.iter().zip(estimates) {
            let error_before = best[i].error;
            best[i] = better(best[i], new);
            match remedy(&window, &self.points[i], &new, &best[i], error_before) {
                Some(Remedy::MoreTerms) => unresolved.push(i),
                Some(Remedy::LessRounding) => rounded.push(i),
                None => {}
            }
        }
        // A window's resolution at a given time goes as terms / sqrt(end).
        let same_resolution = |end: f64| window.terms as f64 * (end / window.end).sqrt();
        let mut next = self.cover(unresolved, WIDEST, window.tilt, |end| 2.0 * same_resolution(end));
        if window.tilt == ORDINARY_TILT && window.end > NARROW * self.earliest(attempt) {
            // A little narrower than the test above, so that these windows are not narrowed again.
            next.extend(self.cover(rounded, 0.99 * NARROW, ORDINARY_TILT, |_| 0.0));
        } else {
            for tilt in next_tilts(window.tilt) {
                let least_terms = |end: f64| same_resolution(end).max(LEAST_TILTED_TERMS);
                next.extend(self.cover(rounded.clone(), NARROW, tilt, least_terms));
            }
        }
        next
    }
}

fn reading_cost(Attempt { points, window }: &Attempt) -> f64 {
    READING_COST * (window.terms * (points.len() + FILTER_COST)) as f64
}

/// What to try for a point after `window` gave `new`. There is nothing if it is done, or past help.
fn remedy(window: &Window, point: &Point, new: &Estimate, best: &Estimate, error_before: f64) -> Option<Remedy> {
    if point.target.is_met_by(best) {
        return None;
    }
    let is_ordinary = window.tilt == ORDINARY_TILT;
    let is_noise = is_ordinary && new.error > IMPROVEMENT * error_before && new.error < NOISE_LEVEL * new.value.abs();
    match if is_noise { Shortfall::Rounding } else { new.cause } {
        Shortfall::Resolution => {
            let is_promising = window.terms < LONGEST_TILTED && new.error < HOPELESS_TILT * error_before;
            (is_ordinary || is_promising).then_some(Remedy::MoreTerms)
        }
        Shortfall::Rounding => {
            let floor = OWN_ROUNDING * f64::EPSILON * window.terms as f64 * best.value.abs();
            let has_room = best.error > ROOM_TO_GAIN * floor && point.target.allowed(best.value) > WITHIN_REACH * floor;
            let has_helped = new.error < IMPROVEMENT * error_before;
            (has_room && (is_ordinary || has_helped)).then_some(Remedy::LessRounding)
        }
        _ => None,
    }
}

/// After the ordinary tilt comes the first of each ladder, and after any other the next of its own.
fn next_tilts(tilt: f64) -> Vec<f64> {
    if tilt == ORDINARY_TILT {
        return TILT_LADDERS.iter().map(|ladder| ladder[0]).collect();
    }
    let steps = TILT_LADDERS.iter().flat_map(|ladder| ladder.array_windows());
    steps.filter(|[from, _]| *from == tilt).map(|[_, to]| *to).collect()
}
