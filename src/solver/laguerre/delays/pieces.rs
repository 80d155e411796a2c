//! Splits each signal into a smooth part and delayed smooth parts.

use crate::distribution::Law;
use crate::distribution::delay::Part;
use crate::error::Result;
use crate::numeric::atoms::Comb;
use crate::process::Process;
use crate::process::timing::Timing;
use crate::progress::Watch;
use crate::solver::laguerre::signals::{Expanded, Frame, Keeping, Signals};
use std::collections::HashMap;

/// The combs of a process, and which timings use them.
pub(crate) struct Delays {
    pub(super) combs: Vec<Comb>,
    /// For each timing, the comb of each delayed piece. Timings with none are smooth.
    pub(super) of_timing: Vec<Vec<usize>>,
    /// For each timing, whether every way out of it has a delay.
    pub(super) always_delayed: Vec<bool>,
}

/// The series of the delayed pieces of each timing, in the order of [`Delays::of_timing`].
pub(super) type Delayed = Vec<Vec<Expanded>>;

impl Delays {
    pub fn of(process: &Process) -> Self {
        let (mut combs, mut known) = (Vec::new(), HashMap::new());
        let mut number = |comb: Comb| {
            let key: Vec<(u64, u64)> = comb.iter().map(|a| (a.time.to_bits(), a.mass.to_bits())).collect();
            *known.entry(key).or_insert_with(|| {
                combs.push(comb);
                combs.len() - 1
            })
        };
        let of_timing = (process.timings.iter())
            .map(|timing| match timing {
                Timing::Single(law) => law.parts().into_iter().filter_map(|part| part.comb).map(&mut number).collect(),
                _ => Vec::new(),
            })
            .collect();
        let always =
            |timing: &Timing| matches!(timing, Timing::Single(law) if law.parts().iter().all(|p| p.comb.is_some()));
        Self { combs, of_timing, always_delayed: process.timings.iter().map(always).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.combs.is_empty()
    }

    /// The undelayed part of every signal, and the delayed pieces.
    pub(super) fn expand<'a>(
        &self,
        process: &'a Process,
        frame: Frame,
        watch: &Watch,
    ) -> Result<(Signals<'a>, Delayed)> {
        let mut signals = Signals::new(
            process,
            frame,
            watch,
            Keeping::Everything,
            |timing| self.of_timing[timing].is_empty(),
            |_, _| {},
        )?;
        let mut delayed: Delayed = process.timings.iter().map(|_| Vec::new()).collect();
        for (i, timing) in process.timings.iter().enumerate().filter(|(i, _)| !self.of_timing[*i].is_empty()) {
            let Timing::Single(law) = timing else { continue };
            (signals.timings[i], delayed[i]) = split_law(law, frame);
            signals.timings[i].error += delayed[i].iter().map(|piece| piece.error).sum::<f64>();
        }
        Ok((signals, delayed))
    }
}

fn split_law(law: &Law, frame: Frame) -> (Expanded, Vec<Expanded>) {
    let zero = vec![0.0; frame.terms()];
    let (mut undelayed, mut pieces) = (Expanded::new(vec![zero.clone(), zero], 0.0), Vec::new());
    let add =
        |sum: &mut [f64], weight: f64, series: &[f64]| sum.iter_mut().zip(series).for_each(|(s, c)| *s += weight * c);
    let mut step = frame.unit();
    frame.integrate(&mut step);
    for Part { weight, comb, integrations, smooth } in law.parts() {
        let smooth = smooth.and_then(|law| frame.laws(&[&law]).pop());
        let error = smooth.as_ref().map_or(0.0, |smooth| smooth.error);
        if let (None, Some(smooth)) = (&comb, &smooth) {
            add(&mut undelayed.series[0], weight, &smooth.survival);
            add(&mut undelayed.series[1], weight, &smooth.measure);
            undelayed.error += error;
            continue;
        }
        // Until its delays begin, this part of the law has not ended.
        add(&mut undelayed.series[0], weight, &step);
        let mut measure: Vec<f64> = smooth.map_or_else(|| frame.unit(), |smooth| smooth.measure);
        measure.iter_mut().for_each(|c| *c *= weight);
        (0..integrations).for_each(|_| frame.integrate(&mut measure));
        let mut survival: Vec<f64> = measure.iter().map(|c| -c).collect();
        frame.integrate(&mut survival);
        pieces.push(Expanded::new(vec![survival, measure], error));
    }
    (undelayed, pieces)
}
