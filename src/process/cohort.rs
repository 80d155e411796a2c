//! Clocks that start together and end one by one, as a lifetime and a repair do in a cold standby (Gnedenko, 1964).

use super::timing::AgeFunctions;
use crate::distribution::Law;
use crate::numeric::atoms::Atom;
use crate::numeric::mesh::Peak;
use crate::numeric::{sorted_distinct, times};

/// A phase is a set of clocks that have ended, and its chance is a product over the clocks. The signals are numbered as
/// those of a [`Race`](super::timing::Race).
pub(crate) struct Cohort {
    clocks: Vec<Law>,
    /// For each phase, one bit for each clock that has ended.
    ended: Vec<u64>,
    breaks: Vec<f64>,
    peaks: Vec<Peak>,
}

impl Cohort {
    pub fn new(clocks: &[Law], ended: Vec<u64>) -> Self {
        let breaks = sorted_distinct(clocks.iter().flat_map(|law| law.breakpoints()).collect());
        let peaks = clocks.iter().flat_map(Law::peaks).copied().collect();
        Self { clocks: clocks.iter().map(Law::tabulated).collect(), ended, breaks, peaks }
    }

    fn has_ended(&self, phase: usize, clock: usize) -> bool {
        self.ended[phase] >> clock & 1 == 1
    }

    /// The chance that every clock but `firing` is as the phase has it, from each one's of running and having ended.
    fn others(&self, phase: usize, firing: Option<usize>, chances: &[[f64; 2]]) -> f64 {
        let others = (0..self.clocks.len()).filter(|&clock| Some(clock) != firing);
        others.map(|clock| chances[clock][usize::from(self.has_ended(phase, clock))]).product()
    }
}

impl AgeFunctions for Cohort {
    fn signals(&self) -> usize {
        (self.clocks.len() + 1) * self.phases()
    }

    fn phases(&self) -> usize {
        self.ended.len()
    }

    fn evaluate(&self, t: f64, out: &mut [f64]) {
        let chances: Vec<[f64; 2]> = self.clocks.iter().map(|law| [law.survival(t), law.cdf(t)]).collect();
        let (occupancies, firings) = out.split_at_mut(self.phases());
        occupancies.iter_mut().enumerate().for_each(|(phase, value)| *value = self.others(phase, None, &chances));
        for (clock, firings) in firings.chunks_mut(self.phases()).enumerate() {
            let density = self.clocks[clock].density(t);
            for (phase, value) in firings.iter_mut().enumerate() {
                let others = if self.has_ended(phase, clock) { 0.0 } else { self.others(phase, Some(clock), &chances) };
                *value = times(density, others);
            }
        }
    }

    fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    fn peaks(&self) -> &[Peak] {
        &self.peaks
    }

    /// Of clocks that end together, the one listed first does so first.
    fn atoms(&self, signal: usize) -> Vec<Atom> {
        let (clock, phase) = ((signal / self.phases()).checked_sub(1), signal % self.phases());
        let Some(clock) = clock.filter(|&clock| !self.has_ended(phase, clock)) else { return Vec::new() };
        let in_phase = |&Atom { time: t, mass }: &Atom| {
            let chance = |(other, law): (usize, &Law)| match other < clock {
                true => [law.survival(t), law.cdf(t)],
                false => [law.survival_before(t), (law.cdf(t) - law.mass_at(t)).max(0.0)],
            };
            let chances: Vec<_> = self.clocks.iter().enumerate().map(chance).collect();
            Atom { time: t, mass: mass * self.others(phase, Some(clock), &chances) }
        };
        self.clocks[clock].comb().iter().map(in_phase).collect()
    }
}
