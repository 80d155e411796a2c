//! Two clocks that start together, where the end of one changes the side, as a lifetime that ends before a repair does
//! in a cold standby.

use super::split::{Crossing, Mixed, Sections, Side};
use super::tails::{Ahead, Tails};
use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::numeric::atoms::Atom;
use crate::numeric::mesh::{NODES, Peak};
use crate::numeric::{sorted_distinct, times};
use crate::process::cohort::Cohort;
use crate::process::timing::{AgeFunctions, Race, Timing, brought_forward};
use std::sync::Arc;

/// A phase on the other side than the first, in which one clock has ended.
#[derive(Clone)]
struct Crossed {
    phase: usize,
    ended: Law,
    /// The signals of the other clock, and the number of the stay's signal in which it ends.
    running: Arc<dyn AgeFunctions>,
    firing: usize,
}

/// The signals are numbered as those of a [`Cohort`].
#[derive(Clone)]
pub(crate) struct Standby {
    whole: Arc<Cohort>,
    clocks: Vec<Law>,
    sides: Vec<Side>,
    crossed: Vec<Crossed>,
    /// For the remainder of the stay, the age up to which it is needed.
    remainder_to: Option<f64>,
}

impl Standby {
    /// `ended` has, for each phase, one bit for each clock that has ended.
    pub fn stay(clocks: &[Law], ended: &[u64], sides: Vec<Side>) -> Result<Mixed> {
        if clocks.len() != 2 || clocks.iter().all(|law| law.has_atoms()) {
            return Err(Error::unsupported("more than two clocks, or two with fixed times, end one by one"));
        }
        let mut crossed = Vec::new();
        for phase in (1..sides.len()).filter(|&phase| sides[phase] != sides[0]) {
            let first = ended[phase].trailing_zeros() as usize;
            crossed.push(Crossed {
                phase,
                ended: clocks[first].tabulated(),
                running: Timing::Single(clocks[1 - first].clone()).functions(),
                firing: Race::firing(sides.len(), 1 - first, phase),
            });
        }
        let stay = Self {
            whole: Arc::new(Cohort::new(clocks, ended.to_vec())),
            clocks: clocks.to_vec(),
            sides,
            crossed,
            remainder_to: None,
        };
        Ok(Mixed { sides: stay.sides.clone(), first: stay.sides[0], line: stay.line(), crossing: Some(Arc::new(stay)) })
    }

    /// The signals of the phases on the first side.
    fn line(&self) -> Arc<dyn AgeFunctions> {
        let is_first = |signal: &usize| self.sides[signal % self.sides.len()] == self.sides[0];
        let from = (0..self.whole.signals()).map(|signal| Some(signal).filter(is_first)).collect();
        Arc::new(Renumbered { functions: self.whole.clone(), from, phases: self.sides.len() })
    }
}

impl Crossing for Standby {
    fn along(&self) -> Side {
        self.sides[0]
    }

    fn clocks(&self) -> &dyn AgeFunctions {
        self.whole.as_ref()
    }

    /// The time on the first side is that of the clock that crosses, or else of the one that ends the stay.
    fn peaks_on(&self, side: Side, signal: usize) -> Option<&[Peak]> {
        let crossed = self.crossed.iter().find(|crossed| crossed.phase == signal % self.sides.len());
        let firing = (signal / self.sides.len()).checked_sub(1).map(|clock| &self.clocks[clock]);
        crossed.map(|crossed| &crossed.ended).or(firing).filter(|_| side == self.sides[0]).map(Law::peaks)
    }

    fn evaluations(&self) -> f64 {
        if self.remainder_to.is_some() { NODES as f64 } else { 1.0 }
    }

    fn breaks_meet(&self) -> bool {
        self.crossed.iter().any(|crossed| !crossed.ended.breakpoints().is_empty())
    }

    fn sections(&self, _: [f64; 2]) -> Result<Sections<'_>> {
        Ok(Box::new(|across| {
            let (breaks, peaks) = (self.whole.breaks(), self.whole.peaks());
            let section: Box<dyn AgeFunctions> = Box::new(Section {
                stay: self,
                across,
                breaks: sorted_distinct(breaks.iter().flat_map(|&age| [age, (age - across).max(0.0)]).collect()),
                peaks: peaks.iter().copied().chain(brought_forward(peaks, across)).collect(),
            });
            match self.remainder_to {
                Some(horizon) => Box::new(Tails::new(section.into(), 1.0, horizon)),
                None => section,
            }
        }))
    }

    fn remainders(&self, horizon: f64) -> Result<Vec<Mixed>> {
        if self.breaks_meet() {
            return Err(Error::unsupported("a clock with fixed times ends while another runs on"));
        }
        let (sides, first) = (self.sides.clone(), self.sides[0]);
        let crossing = Self { remainder_to: Some(horizon), ..self.clone() };
        let line = Arc::new(Tails::new(self.line(), 1.0, horizon));
        let mut remainders = vec![Mixed { sides: sides.clone(), first, line, crossing: Some(Arc::new(crossing)) }];
        for Crossed { phase, ended, running, firing } in &self.crossed {
            let ahead = Ahead::of_phases(running.as_ref(), |age| vec![ended.cdf(age)], horizon)?.swap_remove(0);
            let mut from = vec![None; self.whole.signals()];
            (from[*phase], from[*firing]) = (Some(0), Some(1));
            let line = Arc::new(Renumbered { functions: Arc::new(ahead), from, phases: sides.len() });
            remainders.push(Mixed { sides: sides.clone(), first: first.other(), line, crossing: None });
        }
        Ok(remainders)
    }
}

/// The crossed phases, as functions of when the first clock ended, a time `across` after that.
struct Section<'a> {
    stay: &'a Standby,
    across: f64,
    breaks: Vec<f64>,
    peaks: Vec<Peak>,
}

impl Crossed {
    /// The survival function and the density of the running clock.
    fn running_at(&self, age: f64) -> [f64; 2] {
        let mut values = [0.0; 2];
        self.running.evaluate(age, &mut values);
        values
    }
}

impl AgeFunctions for Section<'_> {
    fn signals(&self) -> usize {
        self.stay.whole.signals()
    }

    fn phases(&self) -> usize {
        self.stay.sides.len()
    }

    fn evaluate(&self, t: f64, out: &mut [f64]) {
        out.fill(0.0);
        for crossed in &self.stay.crossed {
            let density = crossed.ended.density(t);
            [out[crossed.phase], out[crossed.firing]] = crossed.running_at(t + self.across).map(|v| times(density, v));
        }
    }

    fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    fn peaks(&self) -> &[Peak] {
        &self.peaks
    }

    fn atoms(&self, signal: usize) -> Vec<Atom> {
        let mut atoms = Vec::new();
        for crossed in &self.stay.crossed {
            let Some(kind) = [crossed.phase, crossed.firing].iter().position(|&own| own == signal) else { continue };
            for atom in crossed.ended.comb() {
                atoms.push(atom.scaled(crossed.running_at(atom.time + self.across)[kind]));
            }
            for atom in crossed.running.atoms(kind).into_iter().filter(|atom| atom.time > self.across) {
                let time = atom.time - self.across;
                atoms.push(Atom { time, mass: atom.mass * crossed.ended.density(time) });
            }
        }
        atoms
    }
}

/// Some signals under other numbers. The rest are 0.
struct Renumbered {
    functions: Arc<dyn AgeFunctions>,
    from: Vec<Option<usize>>,
    phases: usize,
}

impl AgeFunctions for Renumbered {
    fn signals(&self) -> usize {
        self.from.len()
    }

    fn phases(&self) -> usize {
        self.phases
    }

    fn evaluate(&self, t: f64, out: &mut [f64]) {
        let mut values = vec![0.0; self.functions.signals()];
        self.functions.evaluate(t, &mut values);
        out.iter_mut().zip(&self.from).for_each(|(out, from)| *out = from.map_or(0.0, |from| values[from]));
    }

    fn breaks(&self) -> &[f64] {
        self.functions.breaks()
    }

    fn peaks(&self) -> &[Peak] {
        self.functions.peaks()
    }

    fn atoms(&self, signal: usize) -> Vec<Atom> {
        self.from[signal].map_or_else(Vec::new, |from| self.functions.atoms(from))
    }
}
