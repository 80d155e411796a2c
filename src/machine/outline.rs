//! Finds where curves are not smooth, and keeps the curves that come whole out of that.

use super::evaluate::{Need, first_target};
use super::formula::SourceKey;
use super::solver::WholeCurves;
use super::{Breaks, Curve, Evaluator, Formula, Outline, Point, Request, Solver};
use crate::error::Result;
use crate::estimate::{Estimate, Target};
use crate::numeric::map_by_work;
use std::collections::HashMap;

/// Rough nanoseconds for the outline of one machine.
const OUTLINE_COST: f64 = 3e6;

/// Sources that can be read at any time with no further solve.
#[derive(Default)]
pub(super) struct Known {
    curves: Vec<WholeCurves>,
    /// For each source, the number of its curves, and its output among them.
    places: HashMap<SourceKey, (usize, usize)>,
}

impl Known {
    /// Hands the value of each need that is known to `put`, and leaves only the others.
    pub fn read(&self, needs: &mut Vec<Need>, mut put: impl FnMut(&Need, Estimate)) {
        // Needs come in runs of one source, which is looked up once.
        let (mut last_key, mut place) = (None, None);
        needs.retain(|need @ &Need { source, time, slip, target, .. }| {
            if last_key != Some(source.key()) {
                (last_key, place) = (Some(source.key()), self.places.get(&source.key()));
            }
            let read = place.map(|&(curves, output)| self.curves[curves](&Point { output, time, slip, target }));
            let known = read.filter(|estimate| estimate.error.is_finite());
            known.inspect(|&estimate| put(need, source.machine.slack.widen(estimate))).is_none()
        });
    }
}

impl Evaluator<'_> {
    /// Where some curves are not smooth up to `horizon`, as far as it matters at this `target`.
    pub fn breaks(&self, curves: &[&Curve], horizon: f64, target: Target) -> Result<Breaks> {
        let only_breaks =
            |solver: &dyn Solver, request: &Request| Ok(Outline { breaks: solver.breaks(request)?, curves: None });
        Ok(self.outline_by(curves, horizon, target, &only_breaks)?.0)
    }

    /// The same, with what is then known of their sources.
    pub(super) fn outline(&self, curves: &[&Curve], horizon: f64, target: Target) -> Result<(Breaks, Known)> {
        self.outline_by(curves, horizon, target, &|solver, request| solver.outline(request))
    }

    fn outline_by(
        &self,
        curves: &[&Curve],
        horizon: f64,
        target: Target,
        find: &(dyn Fn(&dyn Solver, &Request) -> Result<Outline> + Sync),
    ) -> Result<(Breaks, Known)> {
        let formulas: Vec<&Formula> = curves.iter().flat_map(|curve| curve.formulas()).collect();
        let breakpoints = curves.iter().flat_map(|curve| curve.jumps_of_risks(horizon)).collect();
        let (mut whole, mut needs) = (Breaks { breakpoints, edges: Vec::new() }, Vec::new());
        for formula in formulas {
            for own in &formula.own_breaks {
                whole.add(&own(horizon)?, 0.0..horizon, 0.0)?;
            }
            for source in &formula.sources {
                let target = first_target(formula, source, target);
                needs.extend(source.reading.latest(horizon).map(|time| Need {
                    source,
                    time,
                    slip: 0.0,
                    target,
                    slot: (0, 0),
                }));
            }
        }
        let (requests, mut known) = (self.gather(&needs), Known::default());
        let work = OUTLINE_COST * requests.len() as f64;
        let outlines = map_by_work(&requests, work, |(request, solver, _)| find(*solver, request));
        for ((request, _, places), outline) in requests.iter().zip(outlines) {
            let Outline { mut breaks, curves } = outline?;
            breaks.breakpoints.push(0.0);
            let mut readings: Vec<&Need> = places.iter().map(|&i| &needs[i]).collect();
            if let Some(curves) = curves {
                let place = |(need, point): (&&Need, &Point)| (need.source.key(), (known.curves.len(), point.output));
                known.places.extend(readings.iter().zip(&request.points).map(place));
                known.curves.push(curves);
            }
            readings.dedup_by_key(|need| need.source.reading);
            for need in readings {
                for origin in need.source.reading.origins(horizon)? {
                    whole.add(&breaks, 0.0..need.time.min(horizon - origin), origin)?;
                }
            }
        }
        Ok((whole.tidied(), known))
    }
}
