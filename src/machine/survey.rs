//! Samples of a curve between which it only rises or only falls, so that a search cannot step over anything.
//!
//! The span is cut at every jump and kink that the solver knows, and the curve followed by polynomials between them.
//! The samples are their nodes, both sides of each jump, and the points at which the polynomials turn.

use super::{Breaks, Curve, Evaluator, Risk};
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall, Target};
use crate::numeric::mesh::nodes;
use crate::numeric::piecewise::{Accuracy, Piecewise};
use crate::numeric::same_time::{is_by, just_before, slip};
use crate::numeric::{greatest, least, sorted_distinct};

/// Panels shrink towards 0 by this ratio, until they are this share of the span.
const GRADING: f64 = 8.0;
const SHORTEST: f64 = 1e-6;
/// The polynomials only guide the search. At this share of the curve they see the foot of a pulse five spreads away.
const RELATIVE: f64 = 1e-7;
/// A piece beside a singularity is left when its error times its width is this share of the whole integral.
const NEGLIGIBLE_SHARE: f64 = 1e-11;
/// Pieces that may be added to a stretch, beside so many for each of its panels. A value of a risk is a solve of its own.
const MORE_PIECES: usize = 600;
const PIECES_PER_PANEL: usize = 12;
const MORE_PIECES_OF_RISK: usize = 40;
/// The panels in the first stretch. Each has twice as many as the last, since a crossing is often early.
const FIRST_STRETCH: usize = 32;

pub(super) type Samples = Vec<(f64, Estimate)>;

/// The curve where it is defined, in order of time.
pub(super) fn sample(evaluator: &Evaluator, curve: &Curve, times: Vec<f64>, target: Target) -> Result<Samples> {
    let times = sorted_distinct(times);
    let values = evaluator.curve(curve, &times, target)?;
    Ok(times.into_iter().zip(values).filter(|(_, e)| !e.value.is_nan()).collect())
}

pub(super) struct Survey<'a> {
    evaluator: &'a Evaluator<'a>,
    curve: &'a Curve,
    breaks: Breaks,
    /// The edges of the panels, from one end of the span to the other.
    edges: Vec<f64>,
}

impl<'a> Survey<'a> {
    /// The span runs from the least time to the greatest, or from 0 if there is only one.
    pub fn new(evaluator: &'a Evaluator<'a>, curve: &'a Curve, times: &[f64]) -> Result<Self> {
        let high = greatest(times.iter().copied());
        let low = Some(least(times.iter().copied())).filter(|&low| low < high).unwrap_or(0.0);
        let breaks = evaluator.breaks(&[curve], high + 2.0 * slip(high), evaluator.target())?;
        let graded = std::iter::successors(Some(high), |&edge| (edge > SHORTEST * high).then_some(edge / GRADING));
        let is_inside = |&edge: &f64| !is_by(edge, low) && !is_by(high, edge);
        let inner = graded.chain(breaks.edges.iter().copied()).filter(is_inside);
        Ok(Self { evaluator, curve, edges: sorted_distinct(inner.chain([low, high]).collect()), breaks })
    }

    /// Whether the curve may jump from the one time to the other.
    pub fn is_jump(&self, before: f64, after: f64) -> bool {
        is_by(just_before(after), before) && self.breaks.has_breakpoint_at(after)
    }

    /// The samples from the start of the span, to its end or until some of them are `enough`.
    pub fn samples(&self, enough: impl Fn(&Samples) -> bool) -> Result<Samples> {
        let (mut all, mut first, mut count) = (Vec::new(), 0, FIRST_STRETCH);
        loop {
            let last = (first + count).min(self.edges.len() - 1);
            all.extend(self.stretch(&self.edges[first..=last])?.into_iter().skip(usize::from(first > 0)));
            if last + 1 == self.edges.len() || enough(&all) {
                return Ok(all);
            }
            (first, count) = (last, 2 * count);
        }
    }

    fn stretch(&self, edges: &[f64]) -> Result<Samples> {
        let (Self { evaluator, curve, .. }, target) = (self, self.evaluator.target());
        let panels: Vec<(f64, f64)> = edges.array_windows().map(|&[low, high]| (low, high)).collect();
        let jumps = edges[1..].iter().filter(|&&edge| self.breaks.has_breakpoint_at(edge));
        let mut times: Vec<f64> = jumps.map(|&jump| just_before(jump)).chain(edges.iter().copied()).collect();
        // More time holds more down time, so these only rise.
        if panels.is_empty() || matches!(curve, Curve::Risk(_, Risk::Exceeds(_) | Risk::Quantile(_))) {
            times.extend(panels.iter().flat_map(|&(low, high)| nodes(low, high).into_iter().step_by(4)));
            return sample(evaluator, curve, times, target);
        }
        let more = if matches!(curve, Curve::Risk(..)) {
            MORE_PIECES_OF_RISK
        } else {
            MORE_PIECES + PIECES_PER_PANEL * panels.len()
        };
        let most_pieces = panels.len() + more;
        let accuracy = Accuracy { relative: RELATIVE, share: NEGLIGIBLE_SHARE, from: f64::INFINITY, most_pieces };
        let mut samples = Samples::new();
        let take = |times: &[f64]| {
            let values = evaluator.curve(curve, times, target)?;
            samples.extend(times.iter().copied().zip(values.iter().copied()).filter(|(_, e)| !e.value.is_nan()));
            // What is undefined or infinite has no shape to follow.
            let fitted = |e: &Estimate| if e.value.is_finite() { (e.value, e.error) } else { (0.0, f64::INFINITY) };
            Ok(vec![values.iter().map(fitted).collect()])
        };
        let fit = Piecewise::fit_to(panels, accuracy, |time| self.breaks.has_breakpoint_at(time), take)?;
        times.extend(fit.turning_points());
        samples.extend(sample(evaluator, curve, times, target)?);
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        samples.dedup_by_key(|sample| sample.0);
        // Where the polynomials could not follow it, the curve may be as far from any sample as they are from it.
        for (span, error) in &fit.unresolved {
            let [first, end] = [span.start, span.end].map(|time| samples.partition_point(|sample| sample.0 < time));
            samples[first..end]
                .iter_mut()
                .for_each(|sample| sample.1 = sample.1.widened(*error, Shortfall::Resolution));
        }
        Ok(samples)
    }
}
