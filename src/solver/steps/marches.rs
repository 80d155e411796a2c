//! The finished curves of a job, which can be read at any time.

use super::march::Marched;
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::breaks::Breaks;
use crate::numeric::least;
use crate::process::Point;

/// Whoever follows the curves does so with polynomials of twice the degree. So between breakpoints, one of those may span this
/// many times the narrowest panel beneath it.
const SPAN: f64 = 3.0;

#[derive(Default)]
pub(crate) struct Marches {
    /// For each reward that was marched: its curves, and the error from the stays that were left out.
    pub(super) rewards: Vec<Option<(Marched, f64)>>,
    /// The mix of stays and the reward of each output.
    pub(super) outputs: Vec<(usize, usize)>,
}

impl Marches {
    /// A point that was not reached is unknown.
    pub fn at(&self, point: &Point) -> Estimate {
        let Some(&(mix, reward)) = self.outputs.get(point.output) else { return Estimate::UNKNOWN };
        self.rewards[reward].as_ref().map_or(Estimate::UNKNOWN, |(marched, left_out)| {
            marched.at(mix, point.time, point.slip).widened(*left_out, Shortfall::Rounding)
        })
    }

    /// Where to cut all the curves into smooth pieces.
    pub fn breaks(&self) -> Breaks {
        let mut panels = Vec::new();
        for (reward, (marched, _)) in self.rewards.iter().flatten().enumerate() {
            panels.extend(marched.spans().map(|(span, is_breakpoint)| (span, is_breakpoint, reward)));
        }
        panels.sort_by(|a, b| a.0.start.total_cmp(&b.0.start));
        // The width of each reward's panel at the present time, and the narrowest since the last edge.
        let (mut breaks, mut widths) = (Breaks::default(), vec![f64::INFINITY; self.rewards.len()]);
        let (mut last_edge, mut narrowest) = (f64::NEG_INFINITY, 0.0_f64);
        for (k, (span, is_breakpoint, reward)) in panels.iter().enumerate() {
            widths[*reward] = span.end - span.start;
            let (here, next) = (least(widths.iter().copied()), panels.get(k + 1).map_or(span.end, |next| next.0.start));
            narrowest = narrowest.min(here);
            if *is_breakpoint || next - last_edge > SPAN * narrowest {
                breaks.edges.push(span.start);
                breaks.breakpoints.extend(is_breakpoint.then_some(span.start));
                (last_edge, narrowest) = (span.start, here);
            }
        }
        breaks
    }
}
