//! Integrates a curve numerically, where no solver can give its integral directly.

use super::{Breaks, Curve, Evaluator};
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall, Target, improve};
use crate::numeric::mesh::{NODES, nodes};
use crate::numeric::piecewise::{Accuracy, NARROWEST, Piecewise, Sample};
use crate::numeric::{greatest, least, sorted_distinct};

/// Panels shrink towards 0 by this ratio, where a curve may change on a scale that no requested time shows, until
/// they are this share of the first time.
const GRADING: f64 = 8.0;
const SHORTEST: f64 = 1e-6;
/// The tolerance for values that only show the size of an integral.
const ROUGH: f64 = 1e-6;
/// The shares of the target for the curve's own error, for its values that miss that, and for following it with polynomials.
const CURVE_SHARE: f64 = 0.2;
const SPARE_SHARE: f64 = 0.3;
const FIT_SHARE: f64 = 0.02;
/// A piece beside a singularity is left when its error is this share of the tolerance, of the integral up to it.
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// Pieces that may be added in all, beside so many for each that the curve's breaks make.
const MORE_PIECES: usize = 1_500;
const PIECES_PER_BREAK: usize = 24;
/// Pieces past which none is added, which is some seconds' work.
const MOST_PIECES: usize = 300_000;
/// A curve may read an age that is far greater than the time, and take it for a breakpoint within that age's own slip. This
/// share of the whole span is well beyond any such slip.
const BLURRED: f64 = 1e-9;

/// Takes values of the curve, and remembers what was wrong with them.
struct Sampler<'a> {
    /// The one for a first try, and the one that works for each value's target.
    quick: Evaluator<'a>,
    thorough: Evaluator<'a>,
    curve: &'a Curve,
    breaks: &'a Breaks,
    /// The last time.
    end: f64,
    target: Target,
    /// The error in the integral that first tries may still add by missing their targets.
    spare: f64,
    /// Why a value missed the target, if one did.
    cause: Option<Shortfall>,
    /// The earliest value that is infinite or undefined, and its time. It is fitted as 0.
    first_not_finite: Option<(f64, Estimate)>,
}

impl Sampler<'_> {
    /// The curve at the nodes of some panels. Only the integral has to meet its target, so a panel is worked on further only
    /// if it misses by more than there is to spare.
    fn estimates(&mut self, times: &[f64]) -> Result<Vec<Estimate>> {
        let (mut estimates, target) = (self.quick.curve(self.curve, times, self.target)?, self.target);
        let mut is_open = Vec::new();
        for (times, estimates) in times.chunks(NODES).zip(estimates.chunks(NODES)) {
            let misses = estimates.iter().filter(|own| !target.is_met_by(own));
            let added = crate::numeric::times(greatest(misses.map(|own| own.error)), times[NODES - 1] - times[0]);
            is_open.push(added > self.spare);
            self.spare -= if added > self.spare { 0.0 } else { added };
        }
        // Only formulas are held back on a first try.
        if self.thorough.refines() && !self.curve.formulas().is_empty() {
            let open = |i: usize, own: &Estimate| (is_open[i / NODES] && !target.is_met_by(own)).then_some(times[i]);
            improve(&mut estimates, open, |again| self.thorough.curve(self.curve, again, target))?;
        }
        Ok(estimates)
    }

    fn sample(&mut self, times: &[f64]) -> Result<Vec<Sample>> {
        let mut samples = Vec::with_capacity(times.len());
        for (&t, estimate) in times.iter().zip(self.estimates(times)?) {
            if !self.target.is_met_by(&estimate) {
                self.cause = self.cause.max(Some(estimate.cause));
            }
            let is_finite = estimate.value.is_finite();
            samples.push(if is_finite { (estimate.value, estimate.error) } else { self.stand_in(t, estimate) });
        }
        Ok(samples)
    }

    /// What is fitted in place of a value that is infinite or undefined. A density may be infinite at the very moment at
    /// which its law starts, and still have an integral, so only a value that is well away from any breakpoint counts.
    fn stand_in(&mut self, t: f64, estimate: Estimate) -> Sample {
        let distance = self.breaks.distance_from_breakpoints(t);
        if distance <= NARROWEST * t {
            // The error of the narrowest piece covers what it hides.
            return (0.0, estimate.error);
        }
        if distance <= BLURRED * self.end {
            self.cause = self.cause.max(Some(Shortfall::Resolution));
            return (0.0, f64::INFINITY);
        }
        if self.first_not_finite.is_none_or(|first| t < first.0) {
            self.first_not_finite = Some((t, estimate));
        }
        (0.0, estimate.error)
    }
}

impl Evaluator<'_> {
    /// The error in a curve that keeps its integrals within the target. A large integral can bear more, and a few rough
    /// values of a curve that is not negative show how large it is at least.
    fn allowed_for_each_unit_of_time(&self, of: &Curve, times: &[f64], target: Target) -> Result<f64> {
        let (first, end) = (least(times.iter().copied().filter(|&t| t > 0.0)), greatest(times.iter().copied()));
        if of.range().0 < 0.0 {
            return Ok(target.absolute / end);
        }
        // The integral up to each doubling of the time is at least that over the one before.
        let doublings: Vec<f64> = std::iter::successors(Some(first), |&t| (2.0 * t < end).then_some(2.0 * t)).collect();
        let points: Vec<f64> = doublings.iter().flat_map(|&t| nodes(0.5 * t, t)).collect();
        let values = self.curve(of, &points, Target { absolute: ROUGH, relative: ROUGH })?;
        let (mut at_least, mut allowed) = (0.0, f64::INFINITY);
        for (t, values) in doublings.iter().zip(values.chunks(NODES)) {
            let lowest = least(values.iter().map(|estimate| estimate.value - estimate.error));
            at_least += if lowest.is_finite() { 0.5 * t * lowest.max(0.0) } else { 0.0 };
            allowed = allowed.min(target.allowed(at_least) / end.min(2.0 * t));
        }
        Ok(allowed)
    }

    /// The integral of a curve from 0 to each time, or its `average`.
    pub fn integral(&self, of: &Curve, average: bool, times: &[f64], target: Target) -> Result<Vec<Estimate>> {
        let (first, end) = (least(times.iter().copied().filter(|&t| t > 0.0)), greatest(times.iter().copied()));
        let at_zero =
            if average && times.contains(&0.0) { self.curve(of, &[0.0], target)?[0] } else { Estimate::exact(0.0) };
        if end == 0.0 {
            return Ok(vec![at_zero; times.len()]);
        }
        let least_allowed =
            Target { absolute: if average { target.absolute } else { target.absolute / end }, ..target };
        let (breaks, known) = self.outline(&[of], end, least_allowed.times(CURVE_SHARE))?;
        let (quick, thorough) =
            (Evaluator { first_try: Some(&known), ..*self }, Evaluator { first_try: None, ..*self });
        let absolute =
            if average { target.absolute } else { quick.allowed_for_each_unit_of_time(of, times, target)? };
        let spare = SPARE_SHARE * if average { absolute * first } else { target.absolute.max(absolute * first) };
        let at_each_time = Target { absolute, ..target };
        let target = at_each_time.times(CURVE_SHARE);
        let graded = std::iter::successors(Some(end), |&edge| (edge > SHORTEST * first).then_some(edge / GRADING));
        let of_curve =
            breaks.edges.iter().copied().filter(|&edge| edge > SHORTEST * first || breaks.has_breakpoint_at(edge));
        let edges = sorted_distinct(graded.chain([0.0]).chain(of_curve).collect());
        let accuracy = Accuracy {
            relative: FIT_SHARE * at_each_time.relative,
            share: NEGLIGIBLE_SHARE * at_each_time.relative,
            from: first,
            most_pieces: (edges.len() + MORE_PIECES + PIECES_PER_BREAK * breaks.breakpoints.len()).min(MOST_PIECES),
        };
        let mut sampler = Sampler {
            quick,
            thorough,
            curve: of,
            breaks: &breaks,
            end,
            target,
            spare,
            cause: None,
            first_not_finite: None,
        };
        let panels = edges.array_windows().map(|&[low, high]| (low, high)).collect();
        let is_singular = |time: f64| breaks.has_breakpoint_at(time);
        let fit = Piecewise::fit_to(panels, accuracy, is_singular, |times| Ok(vec![sampler.sample(times)?]))?;
        let cause = sampler.cause.unwrap_or(if fit.unresolved.is_empty() {
            Shortfall::Rounding
        } else {
            Shortfall::Resolution
        });
        let estimate = |((value, error), &t): ((f64, f64), &f64)| match sampler.first_not_finite {
            _ if t == 0.0 => at_zero,
            // Once the curve has been undefined or infinite, so is its integral.
            Some((from, not_finite)) if t >= from => not_finite,
            _ => Estimate { value, error, cause } * if average { 1.0 / t } else { 1.0 },
        };
        Ok(fit.integrals(times).into_iter().zip(times).map(estimate).collect())
    }
}
