//! The values that formulas need of their sources, and those that are known already.

use super::Point;
use super::formula::{Source, SourceKey};
use super::solver::WholeCurves;
use crate::estimate::{Estimate, Target};
use std::collections::HashMap;

/// One value of one source.
#[derive(Clone, Copy)]
pub(super) struct Need<'a> {
    pub source: &'a Source,
    pub time: f64,
    /// That of the formula's own time.
    pub slip: f64,
    pub target: Target,
    /// Where its estimate goes: the formula, and the place in its table.
    pub slot: (usize, usize),
}

/// Sources that can be read at any time with no further solve.
#[derive(Default)]
pub(super) struct Known {
    curves: Vec<WholeCurves>,
    /// For each source, the number of its curves, and its output among them.
    places: HashMap<SourceKey, (usize, usize)>,
}

impl Known {
    /// Takes the whole curves of one request, with the output among them of each of its sources.
    pub fn add(&mut self, curves: WholeCurves, outputs: impl Iterator<Item = (SourceKey, usize)>) {
        self.places.extend(outputs.map(|(source, output)| (source, (self.curves.len(), output))));
        self.curves.push(curves);
    }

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
