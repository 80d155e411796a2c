//! Unbroken runs of fixed durations, which a series cannot follow.
//!
//! A smooth stay between two fixed ones turns their jump into a kink, and soon into nothing. With no such stay between
//! them, as when a timer leads to a fixed service, the jump comes back as sharp as ever, ever narrower beside the time.
//! No window shows it. So a series may be wrong at t by the chance that such a run has lasted until t, which is
//! bounded here as Chernoff did: by exp(-θ t) times the mean of exp(θ length), at the best θ.

use crate::numeric::atoms::Atom;
use crate::numeric::{greatest, least};
use crate::process::Process;
use crate::process::timing::Timing;

/// Atoms from which a law can pass for a density. Fewer show in a window as jumps.
pub(super) const LATTICE_FROM: usize = 8;
/// A bounded density blurs a run without ending it, and counts as this share of an atom. It is empirical.
const BOUNDED_WEIGHT: f64 = 0.5;
/// The values of θ that are tried are these powers of 2, over the longest duration.
const RATES: std::ops::RangeInclusive<i32> = -16..=7;
/// Sweeps after which a mean that is still growing by more than `SETTLED` is taken as infinite.
const MOST_SWEEPS: usize = 100;
const SETTLED: f64 = 1.0 + 1e-6;

/// For each signal of a timing, the ways in which it ends its stay sharply.
fn sharp_ends(timing: &Timing) -> Vec<Vec<Atom>> {
    let Some(&last) = timing.breaks().last().filter(|&&last| last > 0.0) else { return Vec::new() };
    let (functions, mut afterwards) = (timing.functions(), vec![0.0; timing.signals()]);
    let mut all: Vec<Vec<Atom>> = (0..timing.signals()).map(|signal| functions.atoms(signal)).collect();
    let in_atoms: f64 = all.iter().flatten().map(|atom| atom.mass).sum();
    functions.evaluate(last.next_up(), &mut afterwards);
    let is_bounded = afterwards.iter().all(|&value| value == 0.0);
    for ends in &mut all {
        if ends.len() >= LATTICE_FROM {
            *ends = vec![Atom { time: last, mass: greatest(ends.iter().map(|atom| atom.mass)) }];
        }
        if is_bounded && ends.is_empty() {
            ends.push(Atom { time: last, mass: BOUNDED_WEIGHT * (1.0 - in_atoms) });
        }
        ends.retain(|end| end.mass > 0.0);
    }
    all
}

/// One way for a run to go on.
struct Link {
    from: usize,
    ends: Vec<Atom>,
    to: Vec<(usize, f64)>,
}

/// For some rates θ, the greatest mean of exp(θ length) from any stay. It is empty if there are no runs.
pub(crate) struct Runs(Vec<(f64, f64)>);

impl Runs {
    pub fn of(process: &Process) -> Self {
        let (of_timings, mut links): (Vec<_>, _) = (process.timings.iter().map(sharp_ends).collect(), Vec::new());
        for (from, stay) in process.stays.iter().enumerate() {
            for exit in &stay.exits {
                if let Some(ends) = of_timings[stay.timing].get(exit.signal).filter(|ends| !ends.is_empty()) {
                    links.push(Link { from, ends: ends.clone(), to: exit.to.to_vec() });
                }
            }
        }
        let mut is_sharp = vec![false; process.stays.len()];
        links.iter().for_each(|link| is_sharp[link.from] = true);
        if !links.iter().flat_map(|link| &link.to).any(|to| is_sharp[to.0]) {
            return Self(Vec::new());
        }
        let longest = greatest(links.iter().flat_map(|link| &link.ends).map(|end| end.time));
        let rates = RATES.map(|power| 2f64.powi(power) / longest);
        let means = rates.map_while(|rate| Some((rate, greatest_mean(&links, is_sharp.len(), rate)?)));
        Self([(0.0, 1.0)].into_iter().chain(means).collect())
    }

    /// Whether a run can go on for ever.
    pub fn never_end(&self) -> bool {
        self.0.len() == 1
    }

    /// A bound on the chance of a run that lasts until t.
    pub fn reaching(&self, t: f64) -> f64 {
        if self.0.is_empty() { 0.0 } else { least(self.0.iter().map(|(rate, mean)| mean * (-rate * t).exp())) }
    }
}

/// The greatest of the least solution of v = max(1, K v), where K weights each link by exp(rate duration).
fn greatest_mean(links: &[Link], stays: usize, rate: f64) -> Option<f64> {
    let weight = |link: &Link| link.ends.iter().map(|end| end.mass * (rate * end.time).exp()).sum::<f64>();
    let (weights, mut means): (Vec<f64>, _) = (links.iter().map(weight).collect(), vec![1.0; stays]);
    for _ in 0..MOST_SWEEPS {
        let mut next = vec![0.0; stays];
        for (link, weight) in links.iter().zip(&weights) {
            next[link.from] += weight * link.to.iter().map(|&(to, p)| p.abs() * means[to]).sum::<f64>();
        }
        if next.iter().zip(&means).all(|(next, mean)| *next <= SETTLED * mean && next.is_finite()) {
            return Some(greatest(means));
        }
        means.iter_mut().zip(next).for_each(|(mean, next)| *mean = next.max(1.0));
    }
    None
}
