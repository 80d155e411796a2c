//! Finds where curves are not smooth, and keeps the curves that come whole out of that.

use super::evaluate::first_target;
use super::needs::{Known, Need};
use super::{Breaks, Curve, Evaluator, Formula, Outline, Point, Request, Solver};
use crate::error::Result;
use crate::estimate::Target;
use crate::numeric::map_by_work;

/// Rough nanoseconds for the outline of one machine.
const OUTLINE_COST: f64 = 3e6;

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
                let output = |(need, point): (&&Need, &Point)| (need.source.key(), point.output);
                known.add(curves, readings.iter().zip(&request.points).map(output));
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
