//! Sorts histories into classes by how many down stays of each law they have had.

use super::split::{Side, Split};
use super::tails::Tails;
use crate::error::Result;
use crate::limits;
use crate::numeric::atoms::Atom;
use crate::numeric::elimination::Elimination;
use crate::numeric::mesh::Peak;
use crate::numeric::numbering::Numbered;
use crate::numeric::ordering::affordable_order;
use crate::numeric::{least, times};
use crate::process::moments::damped_moments;
use crate::process::timing::{AgeFunctions, Timing};
use crate::progress::Watch;
use indexmap::IndexSet;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Classes times stays past which the sum is given up.
const MOST_CELLS: usize = 2_000_000;
/// The rates in Chernoff's bounds, times the time that they are for. The exponential of the last is still a double.
const RATES: [f64; 10] = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 256.0, 512.0];
/// A transform is only right to this, however small it is. That of a law which starts late may come out as 0.
const TRANSFORM_ROUNDING: f64 = 1e-15;
/// A probability within this of 1 is the whole: of a law's atoms, or of one way of ending.
const WHOLE: f64 = 1e-13;

/// One number for each of the rates.
type ByRate = [f64; RATES.len()];

/// The law of the length of a down stay that ends in some way.
pub(super) struct Length {
    pub timing: Timing,
    /// Its atoms, if they are the whole of it.
    pub fixed: Option<Vec<Atom>>,
}

impl Length {
    /// The signal in which it ends, and its weight.
    pub fn ending(&self) -> (usize, f64) {
        if let Timing::Exponential(rate) = self.timing { (0, rate) } else { (1, 1.0) }
    }
}

/// One signal of a stay, as the survival function and density of a law.
struct Ending {
    functions: Arc<dyn AgeFunctions>,
    tails: Tails<'static>,
    signal: usize,
    total: f64,
}

impl AgeFunctions for Ending {
    fn signals(&self) -> usize {
        2
    }

    fn evaluate(&self, t: f64, out: &mut [f64]) {
        let mut values = vec![0.0; self.functions.signals()];
        for (out, functions) in out.iter_mut().zip([&self.tails, self.functions.as_ref()] as [&dyn AgeFunctions; 2]) {
            functions.evaluate(t, &mut values);
            *out = values[self.signal] / self.total;
        }
    }

    fn breaks(&self) -> &[f64] {
        self.functions.breaks()
    }

    fn peaks(&self) -> &[Peak] {
        self.functions.peaks()
    }

    fn atoms(&self, signal: usize) -> Vec<Atom> {
        let atoms = if signal == 1 { self.functions.atoms(self.signal) } else { Vec::new() };
        atoms.into_iter().map(|atom| Atom { mass: atom.mass / self.total, ..atom }).collect()
    }
}

/// Counts of laws, each reached from another by adding one. Number 0 has none.
pub(super) struct Counts {
    counts: IndexSet<BTreeMap<usize, usize>>,
    /// For each but the first, the one that it was reached from and the law that was added.
    pub origins: Vec<(usize, usize)>,
}

impl Counts {
    fn new() -> Self {
        let mut counts = IndexSet::default();
        counts.number(BTreeMap::new());
        Self { counts, origins: vec![(0, 0)] }
    }

    fn plus(&mut self, from: usize, law: usize) -> usize {
        let mut more = self.counts[from].clone();
        *more.entry(law).or_default() += 1;
        let number = self.counts.number(more);
        if number == self.origins.len() {
            self.origins.push((from, law));
        }
        number
    }
}

/// The counts of the laws that take only fixed values, and of the others, by their numbers.
pub(super) type Class = (usize, usize);

pub(super) struct Classes {
    pub lengths: Vec<Length>,
    /// For each exit of each down stay, the number of its length.
    pub length_of: Vec<Vec<usize>>,
    pub fixed: Counts,
    pub spread: Counts,
    /// The classes that are followed. The others count as having passed the allowance.
    pub kept: BTreeSet<Class>,
    /// A bound on what that adds.
    pub error: f64,
}

impl Classes {
    /// The classes that have a chance of more than `negligible` of being reached within `reach` on both axes. It is
    /// an error if there are more than `most`.
    pub fn new(split: &Split, reach: [f64; 2], negligible: f64, most: usize, watch: &Watch) -> Result<Self> {
        let (lengths, length_of) = lengths(split, reach[1]);
        let mut this =
            Self { lengths, length_of, fixed: Counts::new(), spread: Counts::new(), kept: BTreeSet::new(), error: 0.0 };
        let (up_paths, count) = (UpPaths::new(split, reach[0], watch)?, split.shapes.len());
        let transforms: Vec<ByRate> = this.lengths.iter().map(|length| transform_of(length, reach[1])).collect();
        // For each class with the same number of down stays: the transform of their sum, and the damped entries to stays.
        let mut entries = vec![[0.0; RATES.len()]; count];
        split.start.iter().for_each(|&(stay, p)| entries[stay] = [p; RATES.len()]);
        let mut layer = BTreeMap::from([((0, 0), ([1.0; RATES.len()], entries))]);
        while !layer.is_empty() {
            for (class, (sum, entries)) in std::mem::take(&mut layer) {
                let entered: ByRate = std::array::from_fn(|k| entries.iter().map(|entry| entry[k]).sum());
                let chance = chernoff(&entered) * chernoff(&sum);
                if chance <= negligible {
                    this.error += chance;
                    continue;
                }
                this.kept.insert(class);
                watch.report("classes", this.kept.len(), most)?;
                for (stay, visits) in
                    up_paths.visits(&entries).into_iter().enumerate().filter(|visits| visits.1[0] > 0.0)
                {
                    for (exit, length) in split.process.stays[stay].exits.iter().zip(this.length_of[stay].clone()) {
                        let longer = std::array::from_fn(|k| sum[k] * transforms[length][k]);
                        let next = layer.entry(this.after(class, length));
                        let (_, entries) = next.or_insert_with(|| (longer, vec![[0.0; RATES.len()]; count]));
                        for (to, chance) in split.chances(stay, exit) {
                            entries[to].iter_mut().zip(visits).for_each(|(sum, visits)| *sum += chance * visits);
                        }
                    }
                }
                let classes = this.kept.len() + layer.len();
                limits::check("combinations of outages", classes, most.min(MOST_CELLS / count))?;
            }
        }
        Ok(this)
    }

    /// For each class that is kept, the transform at `rate` of the chance that its down stays add up to more than x.
    /// It is built up as the sums themselves are, but in transforms.
    pub fn exceeding_transforms(&self, rate: f64) -> Vec<f64> {
        // The transforms of a sum's survival function and of its law.
        let followed_by = |a: [f64; 2], b: [f64; 2]| [a[0] + a[1] * b[0], a[1] * b[1]];
        let of_length = |length: &Length| match &length.fixed {
            Some(atoms) => {
                let ended: f64 = atoms.iter().map(|&Atom { time, mass }| mass * (-rate * time).exp()).sum();
                [atoms.iter().map(|&Atom { time, mass }| -mass * (-rate * time).exp_m1() / rate).sum(), ended]
            }
            None => {
                let ((signal, weight), moments) = (length.ending(), damped_moments(&length.timing, rate));
                [moments[0][0], weight * moments[signal][0]]
            }
        };
        let lengths: Vec<[f64; 2]> = self.lengths.iter().map(of_length).collect();
        let [fixed, spread] = [&self.fixed, &self.spread].map(|counts| {
            let mut sums = vec![[0.0, 1.0]];
            for &(from, length) in &counts.origins[1..] {
                sums.push(followed_by(sums[from], lengths[length]));
            }
            sums
        });
        self.kept.iter().map(|class| followed_by(fixed[class.0], spread[class.1])[0]).collect()
    }

    /// The class after one more down stay.
    pub fn after(&mut self, (fixed, spread): Class, length: usize) -> Class {
        match self.lengths[length].fixed {
            Some(_) => (self.fixed.plus(fixed, length), spread),
            None => (fixed, self.spread.plus(spread, length)),
        }
    }
}

/// Chernoff's bound on the chance that a time is within its reach, from its transform at each rate.
fn chernoff(transform: &ByRate) -> f64 {
    least(transform.iter().zip(RATES).map(|(value, rate)| value.max(f64::MIN_POSITIVE) * rate.exp())).min(1.0)
}

/// An upper bound on the transform of each signal of a timing.
fn transforms(timing: &Timing, rate: f64) -> Vec<f64> {
    let rounding = if let Timing::Exponential(_) = timing { 0.0 } else { TRANSFORM_ROUNDING };
    damped_moments(timing, rate).iter().map(|moments| moments[0].max(0.0) + rounding).collect()
}

fn transform_of(length: &Length, reach: f64) -> ByRate {
    let (signal, weight) = length.ending();
    RATES.map(|rate| weight * transforms(&length.timing, rate / reach)[signal])
}

/// The distinct laws of the down stays' lengths, and the number of that of each exit.
fn lengths(split: &Split, reach: f64) -> (Vec<Length>, Vec<Vec<usize>>) {
    let (mut lengths, mut length_of): (Vec<Length>, _) = (Vec::new(), vec![Vec::new(); split.shapes.len()]);
    let mut known: BTreeMap<(usize, usize), usize> = BTreeMap::new();
    for (stay, own) in split.process.stays.iter().enumerate().filter(|(stay, _)| split.is_on(*stay, Side::Down)) {
        for signal in own.exits.iter().map(|exit| exit.signal) {
            let number = known.entry((own.timing, signal)).or_insert_with(|| {
                let timing = split.timing(stay);
                let is_same = |other: &Length| match (&other.timing, timing) {
                    (Timing::Exponential(a), Timing::Exponential(b)) => a == b,
                    (Timing::Single(a), Timing::Single(b)) => a.mean() == b.mean() && a.same_as(b),
                    _ => false,
                };
                lengths.iter().position(is_same).unwrap_or_else(|| {
                    lengths.push(length(timing, signal, split.totals[own.timing][signal], reach));
                    lengths.len() - 1
                })
            });
            length_of[stay].push(*number);
        }
    }
    (lengths, length_of)
}

fn length(timing: &Timing, signal: usize, total: f64, reach: f64) -> Length {
    let timing = match timing {
        // These are laws already: they have one way to end, with all of their probability.
        Timing::Exponential(_) | Timing::Single(_) => timing.clone(),
        Timing::General(functions) if functions.signals() == 2 && signal == 1 && total >= 1.0 - WHOLE => timing.clone(),
        Timing::General(functions) => {
            let tails = Tails::new(functions.clone(), 1.0, super::tails::PERIODS * reach);
            let total = total.max(f64::MIN_POSITIVE);
            Timing::General(Arc::new(Ending { functions: functions.clone(), tails, signal, total }))
        }
    };
    let atoms = timing.functions().atoms(1);
    let is_fixed = atoms.iter().map(|atom| atom.mass).sum::<f64>() >= 1.0 - WHOLE;
    Length { timing, fixed: is_fixed.then_some(atoms) }
}

/// The paths through up stays, damped at each rate. They end on entering a down stay.
struct UpPaths {
    order: Vec<usize>,
    factors: Vec<Elimination>,
}

impl UpPaths {
    fn new(split: &Split, reach: f64, watch: &Watch) -> Result<Self> {
        let (stays, is_up) = (&split.process.stays, |stay: usize| split.is_on(stay, Side::Up));
        let next = |stay: usize| split.process.successors(stay).filter(|_| is_up(stay)).collect();
        let (order, _) = affordable_order(&(0..stays.len()).map(next).collect::<Vec<_>>())?;
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(k, &stay)| place[stay] = k);
        let mut factors = Vec::with_capacity(RATES.len());
        for rate in RATES.map(|rate| rate / reach) {
            let mut of_timings = BTreeMap::new();
            let (mut rows, mut leaks) = (vec![Vec::new(); order.len()], vec![1.0; order.len()]);
            for (stay, own) in stays.iter().enumerate().filter(|(stay, _)| is_up(*stay)) {
                let signals = of_timings.entry(own.timing).or_insert_with(|| transforms(split.timing(stay), rate));
                for exit in &own.exits {
                    rows[place[stay]]
                        .extend(exit.to.iter().map(|&(to, w)| (place[to], times(w, signals[exit.signal]))));
                }
                let leaving: f64 = rows[place[stay]].iter().map(|to| to.1).sum();
                leaks[place[stay]] = (1.0 - leaving).max(f64::MIN_POSITIVE);
            }
            factors.push(Elimination::from_rows(&leaks, watch, |k, entries| entries.extend_from_slice(&rows[k]))?);
        }
        Ok(Self { order, factors })
    }

    /// The damped visits to each stay that follow from some entries.
    fn visits(&self, entries: &[ByRate]) -> Vec<ByRate> {
        let mut visits = entries.to_vec();
        for (k, factors) in self.factors.iter().enumerate() {
            let mut row: Vec<f64> = self.order.iter().map(|&stay| entries[stay][k]).collect();
            factors.solve_row(&mut row);
            self.order.iter().zip(row).for_each(|(&stay, value)| visits[stay][k] = value);
        }
        visits
    }
}
