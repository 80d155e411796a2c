//! The times at which curves must be solved to be drawn as they are.

use crate::error::Result;
use crate::model::{Measure, Model};
use crate::numeric::{greatest, least, sorted_distinct};
use crate::plan::Planner;
use crate::progress::Watch;

/// Jumps and kinks are looked for to this tolerance, which is finer than any picture.
const TOLERANCE: f64 = 1e-5;
/// The curve is also taken this share of the time before a jump: enough to tell from it, and too little to see.
const JUST_BEFORE: f64 = 1e-10;
/// Times that are added, past which the picture is a solid band whatever more is drawn.
const MOST_ADDED: usize = 40_000;

impl Model {
    /// `times`, and within their span each time at which a curve jumps, the moment before it, and more times where
    /// it changes quickly.
    pub(super) fn times_to_draw(&self, measures: &[Measure], times: &[f64], watch: &Watch) -> Result<Vec<f64>> {
        let (first, last) = (least(times.iter().copied()), greatest(times.iter().copied()));
        let planner = Planner::by_series(TOLERANCE, watch);
        let mut all = times.to_vec();
        // One measure may have no exact form, and another still have its jumps found.
        for measure in measures.iter().filter(|measure| measure.is_curve() && last > 0.0) {
            let breaks = match self.breaks(measure, last * (1.0 + JUST_BEFORE), &planner) {
                Err(error) if error.is_refusal() => continue,
                breaks => breaks?,
            };
            if breaks.breakpoints.iter().all(|&time| time == 0.0) {
                continue;
            }
            let mut added: Vec<f64> =
                breaks.breakpoints.iter().flat_map(|&time| [time * (1.0 - JUST_BEFORE), time]).collect();
            if breaks.edges.len() <= MOST_ADDED / 2 {
                added.extend(breaks.edges.array_windows().flat_map(|&[low, high]| [low, 0.5 * (low + high)]));
            }
            all.extend(added.into_iter().filter(|time| (first..=last).contains(time)).take(MOST_ADDED));
        }
        Ok(sorted_distinct(all))
    }
}
