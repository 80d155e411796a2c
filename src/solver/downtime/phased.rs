//! Clocks that run on while a Markov chain moves between up and down phases.
//!
//! The chain is uniformised at one rate while it is up and at another while it is down. Its density in the two times is
//! then a mixture of products of Poisson probabilities, one for the steps taken on each side (Sericola, 2000).

use super::split::{Crossing, Mixed, Sections, Side, extent};
use super::tails::Ahead;
use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::numeric::atoms::Atom;
use crate::numeric::evolution::Evolution;
use crate::numeric::graph::reachable;
use crate::numeric::mesh::Peak;
use crate::numeric::poisson::{last_count, probabilities};
use crate::numeric::{greatest, times};
use crate::process::timing::{AgeFunctions, Race, brought_forward};
use std::sync::Arc;

/// Numbers in a table of steps past which the chain is too stiff to follow.
const MOST_STEPS: usize = 30_000_000;

/// The exponential moves within a stay, as [`Race::new`] takes them, and the side of each phase.
struct Chain {
    moves: Vec<(usize, usize, f64)>,
    leaks: Vec<f64>,
    sides: Vec<Side>,
}

/// A stay from one of its phases. Its signals are numbered as those of a [`Race`].
pub(crate) struct Phased {
    chain: Arc<Chain>,
    entry: usize,
    /// The chance that no clock has ended, and the density of each one's being the first to end.
    clocks: Arc<dyn AgeFunctions>,
    peaks: Vec<Peak>,
}

impl Phased {
    /// The stay that starts in phase 0 with new clocks.
    pub fn stay(clocks: &[Law], moves: Vec<(usize, usize, f64)>, leaks: Vec<f64>, sides: Vec<Side>) -> Mixed {
        let peaks = Race::new(clocks, &moves, &leaks).peaks().to_vec();
        let clocks = Arc::new(Race::new(clocks, &[], &[0.0]));
        Self { chain: Arc::new(Chain { moves, leaks, sides }), entry: 0, clocks, peaks }.mixed()
    }

    fn mixed(self) -> Mixed {
        let Chain { moves, leaks, sides } = &*self.chain;
        let (first, mut leaks) = (sides[self.entry], leaks.clone());
        let (kept, crossing): (Vec<_>, Vec<_>) = moves.iter().partition(|way| sides[way.0] == sides[way.1]);
        crossing.iter().for_each(|&(from, _, rate)| leaks[from] += rate);
        let (evolution, entry) = (Evolution::new(&kept, &leaks), self.entry);
        let chances = move |age: f64, out: &mut [f64]| {
            out.copy_from_slice(&evolution.after(&[(entry, 1.0)], age)[..out.len()]);
        };
        let line = Section::new(self.clocks.clone(), &self.peaks, 0.0, sides.len(), chances);
        let next = |phase: usize| moves.iter().filter(move |way| way.0 == phase).map(|way| way.1);
        let crosses =
            reachable(sides.len(), [entry], next).into_iter().zip(sides).any(|(is, &side)| is && side != first);
        let sides = sides.clone();
        Mixed { sides, first, line: Arc::new(line), crossing: crosses.then(|| Arc::new(self) as Arc<dyn Crossing>) }
    }
}

impl Crossing for Phased {
    fn along(&self) -> Side {
        Side::Up
    }

    fn clocks(&self) -> &dyn AgeFunctions {
        self.clocks.as_ref()
    }

    fn sections(&self, reach: [f64; 2]) -> Result<Sections<'_>> {
        let steps = Steps::new(&self.chain, self.entry, reach.map(|reach| extent(self.clocks(), reach)))?;
        Ok(Box::new(move |down| {
            let (by_up_steps, rate) = (steps.after_down_time(down, &self.chain.sides), steps.rates[0]);
            let chances = move |up: f64, out: &mut [f64]| {
                let (first, weights) = probabilities(rate * up);
                out.fill(0.0);
                let rows = by_up_steps.get(first * out.len()..).unwrap_or_default();
                for (weight, row) in weights.iter().zip(rows.chunks_exact(out.len())) {
                    out.iter_mut().zip(row).for_each(|(sum, chance)| *sum += weight * chance);
                }
            };
            Box::new(Section::new(self.clocks.clone(), &self.peaks, down, self.chain.sides.len(), chances))
        }))
    }

    fn remainders(&self, horizon: f64) -> Result<Vec<Mixed>> {
        let (evolution, phases) = (Evolution::new(&self.chain.moves, &self.chain.leaks), self.chain.sides.len());
        let chances = |age: f64| evolution.after(&[(self.entry, 1.0)], age)[..phases].to_vec();
        let from_phase = |(entry, clocks): (usize, Ahead)| {
            Self { chain: self.chain.clone(), entry, clocks: Arc::new(clocks), peaks: self.peaks.clone() }.mixed()
        };
        Ok(Ahead::of_phases(self.clocks(), chances, horizon)?.into_iter().enumerate().map(from_phase).collect())
    }
}

/// The chance that the uniformised chain is in each phase after so many steps up and so many down.
struct Steps {
    rates: [f64; 2],
    /// How many steps are followed on each side.
    counts: [usize; 2],
    /// By steps down, then by steps up, then by phase.
    chances: Vec<f64>,
}

impl Steps {
    fn new(chain: &Chain, entry: usize, reach: [f64; 2]) -> Result<Self> {
        let (phases, mut leaving) = (chain.sides.len(), chain.leaks.clone());
        chain.moves.iter().for_each(|&(from, _, rate)| leaving[from] += rate);
        let fastest = |side: Side| greatest((0..phases).filter(|&k| chain.sides[k] == side).map(|k| leaving[k]));
        let rates = Side::BOTH.map(|side| fastest(side).max(f64::MIN_POSITIVE));
        let counts = [0, 1].map(|side| last_count(rates[side] * reach[side]).saturating_add(2));
        if counts[0].saturating_mul(counts[1]).saturating_mul(phases) > MOST_STEPS {
            return Err(Error::unsupported("one duration runs through too many moves between up and down states"));
        }
        let stays = (0..phases).map(|k| (k, k, rates[chain.sides[k] as usize] - leaving[k]));
        let moves: Vec<(usize, usize, f64)> = chain.moves.iter().copied().chain(stays).collect();
        let mut chances = vec![0.0; counts[0] * counts[1] * phases];
        chances[entry] = 1.0;
        for (down, up) in (0..counts[1]).flat_map(|down| (0..counts[0]).map(move |up| (down, up))) {
            let here = (down * counts[0] + up) * phases;
            for &(from, to, rate) in &moves {
                let next = match chain.sides[from] {
                    Side::Up if up + 1 < counts[0] => here + phases,
                    Side::Down if down + 1 < counts[1] => here + counts[0] * phases,
                    _ => continue,
                };
                chances[next + to] += chances[here + from] * (rate / rates[chain.sides[from] as usize]);
            }
        }
        Ok(Self { rates, counts, chances })
    }

    /// The density of each phase at a down time, for each Poisson count of the up time. On the side that the chain is
    /// not on, its time ended with a step, which has the density of the rate times the chance of one step fewer.
    fn after_down_time(&self, down: f64, sides: &[Side]) -> Vec<f64> {
        let (phases, (first, weights)) = (sides.len(), probabilities(self.rates[1] * down));
        let width = self.counts[0] * phases;
        let mut rows = vec![0.0; width - phases];
        for (steps, weight) in (first..self.counts[1] - 1).zip(weights) {
            for (phase, side) in sides.iter().enumerate() {
                let (row, rate) = match side {
                    Side::Up => (&self.chances[(steps + 1) * width + phase..], self.rates[1]),
                    Side::Down => (&self.chances[steps * width + phases + phase..], self.rates[0]),
                };
                for (sum, chance) in rows[phase..].iter_mut().zip(row).step_by(phases) {
                    *sum += weight * rate * chance;
                }
            }
        }
        rows
    }
}

/// The clocks' signals at an age `shift` later than the time along the section, times the chance of each phase.
struct Section<F> {
    clocks: Arc<dyn AgeFunctions>,
    shift: f64,
    phases: usize,
    chances: F,
    breaks: Vec<f64>,
    peaks: Vec<Peak>,
}

impl<F> Section<F> {
    fn new(clocks: Arc<dyn AgeFunctions>, peaks: &[Peak], shift: f64, phases: usize, chances: F) -> Self {
        let breaks = clocks.breaks().iter().map(|age| age - shift).filter(|&age| age > 0.0).collect();
        Self { clocks, shift, phases, chances, breaks, peaks: brought_forward(peaks, shift).collect() }
    }
}

impl<F: Fn(f64, &mut [f64]) + Send + Sync> AgeFunctions for Section<F> {
    fn signals(&self) -> usize {
        self.clocks.signals() * self.phases
    }

    fn phases(&self) -> usize {
        self.phases
    }

    fn evaluate(&self, t: f64, out: &mut [f64]) {
        let mut of_clocks = vec![0.0; self.clocks.signals()];
        self.clocks.evaluate(t + self.shift, &mut of_clocks);
        if of_clocks.iter().all(|&value| value == 0.0) {
            return out.fill(0.0);
        }
        (self.chances)(t, &mut out[..self.phases]);
        // The first block holds the chances, so it is written last.
        for signal in (0..out.len()).rev() {
            out[signal] = times(of_clocks[signal / self.phases], out[signal % self.phases]);
        }
    }

    fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    fn peaks(&self) -> &[Peak] {
        &self.peaks
    }

    fn atoms(&self, signal: usize) -> Vec<Atom> {
        let (mut chances, mut atoms) = (vec![0.0; self.phases], Vec::new());
        for Atom { time: age, mass } in
            self.clocks.atoms(signal / self.phases).into_iter().filter(|atom| atom.time >= self.shift)
        {
            (self.chances)(age - self.shift, &mut chances);
            atoms.push(Atom { time: age - self.shift, mass: mass * chances[signal % self.phases] });
        }
        atoms
    }
}
