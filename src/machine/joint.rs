//! Evaluates the many curves that come out of one calculation on the same few.

use super::{Curve, Evaluator, Joint};
use crate::error::Result;
use crate::estimate::{Estimate, Target, better};
use crate::numeric::{greatest, least, map_by_work};
use std::sync::Arc;

/// When the parts are asked for again, they aim at this share of what would just do, but at no less than this of
/// themselves.
const SECOND_SHARE: f64 = 0.3;
const ATTAINABLE: f64 = 1e-13;

impl Evaluator<'_> {
    /// Those of the curves that are outputs of a joint calculation, in their order. Each calculation is made once.
    pub(super) fn outputs(&self, curves: &[&Curve], times: &[f64], target: Target) -> Result<Vec<Vec<Estimate>>> {
        let of_joint = |curve: &&'_ Curve| {
            if let Curve::Output { of, output, .. } = curve { Some((of.clone(), *output)) } else { None }
        };
        let (wanted, mut all): (Vec<(Arc<Joint>, usize)>, _) =
            (curves.iter().filter_map(of_joint).collect(), Vec::new());
        for same in wanted.chunk_by(|a, b| Arc::ptr_eq(&a.0, &b.0)) {
            all.extend(self.joint(&same[0].0, &same.iter().map(|own| own.1).collect::<Vec<_>>(), times, target)?);
        }
        Ok(all)
    }

    /// Some outputs at each time. Where one misses the target, the parts are asked for more of their own digits.
    fn joint(&self, joint: &Joint, outputs: &[usize], times: &[f64], target: Target) -> Result<Vec<Vec<Estimate>>> {
        let parts: Vec<&Curve> = joint.parts.iter().collect();
        let at_each_time = |times: &[f64], target: Target| -> Result<Vec<[Vec<Estimate>; 2]>> {
            let (curves, steps) = (self.curves(&parts, times, target)?, (0..times.len()).collect::<Vec<_>>());
            Ok(map_by_work(&steps, joint.cost * times.len() as f64, |&k| {
                let values: Vec<Estimate> = curves.iter().map(|curve| curve[k]).collect();
                let all = (joint.outputs)(&values);
                [outputs.iter().map(|&output| all[output]).collect(), values]
            }))
        };
        let mut rows = at_each_time(times, target)?;
        let shortest =
            |row: &[Estimate]| least(row.iter().filter(|e| e.error > 0.0).map(|e| target.allowed(e.value) / e.error));
        let short: Vec<usize> = (0..times.len()).filter(|&k| self.refines() && shortest(&rows[k][0]) < 1.0).collect();
        if !short.is_empty() {
            let needed = |&k: &usize| {
                let worst =
                    greatest(rows[k][1].iter().filter(|part| part.error > 0.0).map(|part| part.error / part.value));
                (SECOND_SHARE * shortest(&rows[k][0]) * worst.min(1.0))
                    .max(SECOND_SHARE * target.relative / parts.len() as f64)
            };
            let relative = least(short.iter().map(needed)).min(target.relative).max(ATTAINABLE);
            let again: Vec<f64> = short.iter().map(|&k| times[k]).collect();
            for (k, [row, _]) in
                short.into_iter().zip(at_each_time(&again, Target { absolute: f64::MIN_POSITIVE, relative })?)
            {
                rows[k][0].iter_mut().zip(row).for_each(|(old, new)| *old = better(*old, new));
            }
        }
        Ok((0..outputs.len()).map(|output| rows.iter().map(|row| row[0][output]).collect()).collect())
    }
}
