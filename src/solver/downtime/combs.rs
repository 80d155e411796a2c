//! Sums of durations that take only fixed values.

use crate::numeric::atoms::{Atom, convolve_atoms};
use crate::numeric::greatest;
use crate::numeric::same_time::{denominator, difference, slip};
use crate::numeric::simd::{add_scaled, vectorised};

/// Pairs of atoms up to which a sum is formed one pair at a time.
const MOST_PAIRS: usize = 200_000;
/// Cells in a grid, on which larger sums are formed. It holds two days of seconds.
const MOST_CELLS: f64 = 180_000.0;
/// A step is looked for down to this share of the longest time.
const FINEST_STEP: f64 = 1e-7;
/// A time that has been written to a file may be off its step by this share of the longest time.
const WRITTEN: f64 = 1e-13;

/// The greatest step of which all the positive `times` are multiples, if there is one.
pub(super) fn common_step(times: &[f64]) -> Option<f64> {
    let longest = greatest(times.iter().copied());
    // The step is `longest / parts`. Each time is a fraction of the longest, and multiplies the parts by its denominator.
    let mut parts = 1.0;
    for &time in times.iter().filter(|&&time| time > 0.0) {
        let steps = time / longest * parts;
        parts *= denominator(steps, WRITTEN * parts, 1.0 / (FINEST_STEP * parts))?;
    }
    (longest > 0.0).then_some(longest / parts)
}

/// The law of a sum, as far as some horizon.
#[derive(Clone)]
pub(super) struct Comb {
    /// Times and their chances, in ascending order.
    pub atoms: Vec<Atom>,
    /// The chance that it is beyond the horizon. It is added up, and so keeps its digits.
    pub beyond: f64,
    /// How far moving times onto a grid may have moved the sum.
    pub blur: f64,
    /// The durations in the sum. Each addition may round.
    terms: f64,
}

impl Comb {
    pub fn zero() -> Self {
        Self { atoms: vec![Atom::AT_ONCE], beyond: 0.0, blur: 0.0, terms: 0.0 }
    }

    /// How far its atoms near a time may be from those that are meant.
    fn slip(&self, time: f64) -> f64 {
        slip(time) + self.terms * f64::EPSILON * time.abs()
    }

    /// The time from one of its atoms until `time`. It is 0 if they are the same moment.
    pub fn time_from(&self, atom: f64, time: f64) -> f64 {
        if time - atom <= self.slip(time) { 0.0 } else { difference(time, atom) }
    }

    /// The number of atoms that are no later than `time`.
    pub fn within(&self, time: f64) -> usize {
        self.atoms.partition_point(|atom| atom.time <= time + self.slip(time))
    }

    /// The sum with one more duration. `step` is that of all the durations that will be added, if they have one.
    pub fn plus(&self, law: &[Atom], horizon: f64, step: Option<f64>) -> Self {
        let mut later: Vec<f64> = law.iter().map(|atom| atom.mass).chain([0.0]).collect();
        (1..later.len()).rev().for_each(|k| later[k - 1] += later[k]);
        if self.atoms.len() * law.len() <= MOST_PAIRS {
            let passing =
                |&Atom { time, mass }: &Atom| mass * later[law.partition_point(|next| time + next.time <= horizon)];
            let beyond = self.beyond + self.atoms.iter().map(passing).sum::<f64>();
            return Self { atoms: convolve_atoms(&self.atoms, law, horizon), beyond, terms: self.terms + 1.0, ..*self };
        }
        let cell = step.filter(|step| horizon / step <= MOST_CELLS).unwrap_or(horizon / MOST_CELLS);
        let cells = (horizon / cell).ceil() as usize + 1;
        let place = |time: f64| (time / cell).round() as usize;
        let moved = |atoms: &[Atom]| {
            let inside = atoms.iter().filter(|atom| place(atom.time) < cells);
            greatest(
                inside
                    .map(|atom| (atom.time - place(atom.time) as f64 * cell).abs())
                    .filter(|&by| by > self.slip(horizon)),
            )
        };
        let (mut own, mut sums, mut beyond) = (vec![0.0; cells], vec![0.0; cells], self.beyond);
        for &Atom { time, mass } in &self.atoms {
            own[place(time).min(cells - 1)] += mass;
            beyond += mass * later[law.partition_point(|next| place(time).saturating_add(place(next.time)) < cells)];
        }
        vectorised(
            #[inline(always)]
            || {
                for &Atom { time, mass } in law.iter().filter(|atom| place(atom.time) < cells) {
                    add_scaled(&mut sums[place(time)..], mass, &own);
                }
            },
        );
        let atoms = sums
            .into_iter()
            .enumerate()
            .filter(|sum| sum.1 > 0.0)
            .map(|(k, mass)| Atom { time: k as f64 * cell, mass });
        Self {
            atoms: atoms.collect(),
            beyond,
            blur: self.blur + moved(&self.atoms) + moved(law),
            terms: self.terms + 1.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::common_step;

    #[test]
    fn steps_are_found_in_decimals_and_in_seconds() {
        let is = |times: &[f64], step: f64| (common_step(times).unwrap() / step - 1.0).abs() < 1e-12;
        assert!(is(&[0.3, 1.25, 7.0], 0.05));
        assert!(is(&[4441.0 / 3600.0, 80_003.0 / 3600.0, 0.5], 1.0 / 3600.0));
        assert_eq!(common_step(&[1.0, std::f64::consts::PI, std::f64::consts::E]), None);
    }
}
