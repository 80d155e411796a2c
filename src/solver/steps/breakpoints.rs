//! Follows jumps and kinks ahead of the solution, so that panels can end on those that matter.
//!
//! A break in one stay's curve comes back in each stay before it: after an atom's lag as it was, and after the lag of
//! a corner in a density as a break in the next derivative. The sizes here are rough upper ones. They only guide the
//! mesh: a break that is wrongly passed over shows in the panel's defect.

use super::equation::{Equation, Source};
use crate::numeric::atoms::Atom;
use crate::numeric::same_time::{Elapsed, SAME_TIME};
use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BinaryHeap, HashMap};

/// Breaks are followed in the value and in the derivatives below this one. Later ones cost a panel little.
const DERIVATIVES: usize = 7;
/// A polynomial that crosses a break of size s in the k-th derivative errs by about s (width / this)^k.
const RESOLVING_POWER: f64 = 24.0;
/// A break matters if it could take this share of the allowed defect.
const SHARE_OF_DEFECT: f64 = 0.25;
/// Passes through stays that take no time, after which a break is no longer followed.
const MOST_INSTANT_PASSES: usize = 64;

/// The size of the jump in each derivative.
type Sizes = [f64; DERIVATIVES];

/// A break in one stay's curve.
struct Break {
    at: Elapsed,
    stay: usize,
    sizes: Sizes,
}

impl Ord for Break {
    fn cmp(&self, other: &Self) -> Ordering {
        self.at.time.total_cmp(&other.at.time)
    }
}

impl PartialOrd for Break {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Break {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Break {}

/// A time at which a panel must end.
#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub time: f64,
    /// Breakpoints are of one kind if the same stays break in the same derivatives.
    kind: usize,
    /// The width that suited the first panel after the last one of its kind; infinite if none is known.
    pub first_width: f64,
}

/// What decides whether a break matters.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub width: f64,
    pub allowed_defect: f64,
}

impl Scale {
    fn minds(&self, sizes: &Sizes) -> bool {
        let error = sizes.iter().rev().fold(0.0, |sum, size| sum * self.width / RESOLVING_POWER + size);
        error > SHARE_OF_DEFECT * self.allowed_defect
    }
}

pub(super) struct Breakpoints<'a> {
    equation: &'a Equation<'a>,
    pending: BinaryHeap<Reverse<Break>>,
    /// The number of each kind of breakpoint, and the width that suits the first panel after one.
    kinds: HashMap<Vec<(usize, usize)>, usize>,
    first_widths: Vec<f64>,
    /// The number of breaks made so far, which is the measure of the work.
    pub made: usize,
}

fn scaled(sizes: &Sizes, factor: f64) -> Sizes {
    sizes.map(|size| size * factor.abs())
}

/// The sizes after convolution with a density that jumps by `jump`.
fn smoothed(sizes: &Sizes, jump: f64) -> Sizes {
    std::array::from_fn(|k| if k == 0 { 0.0 } else { sizes[k - 1] * jump.abs() })
}

fn add(totals: &mut BTreeMap<usize, Sizes>, stay: usize, sizes: &Sizes) {
    totals.entry(stay).or_default().iter_mut().zip(sizes).for_each(|(total, size)| *total += size);
}

impl<'a> Breakpoints<'a> {
    /// Begins with the breaks of the sources.
    pub fn new(equation: &'a Equation<'a>, sources: &[Vec<Source>]) -> Self {
        let mut pending = BinaryHeap::new();
        for (stay, source) in sources.iter().enumerate().flat_map(|(stay, all)| all.iter().map(move |one| (stay, one)))
        {
            let table = &source.table.density;
            let end_value = |k: usize, z: f64| table.pieces.get(k).map_or(0.0, |piece| piece.polynomial.at(z));
            let slope =
                |k: usize| table.pieces.get(k).map_or(0.0, |piece| 2.0 * piece.polynomial.variation() / table.width(k));
            // At age 0 a power of the age may start too gently to show in the first piece.
            let mut breaks =
                vec![(0.0, source.table.at_zero, crate::numeric::greatest((0..table.pieces.len()).map(slope)))];
            for &age in equation.breaks[source.timing].iter().take_while(|&&age| age <= table.end()) {
                let before = table.edges.partition_point(|&edge| edge < age) - 1;
                breaks.push((
                    age,
                    end_value(before + 1, -1.0) - end_value(before, 1.0),
                    slope(before) + slope(before + 1),
                ));
            }
            for (age, jump, kink) in breaks {
                let mut sizes = Sizes::default();
                (sizes[0], sizes[1]) = (jump.abs(), kink);
                let at = Elapsed::new(source.lag).plus(age);
                pending.push(Reverse(Break { at, stay, sizes: scaled(&sizes, source.weight) }));
            }
        }
        Self { equation, made: pending.len(), pending, kinds: HashMap::new(), first_widths: Vec::new() }
    }

    pub fn note_first_width(&mut self, after: &Breakpoint, width: f64) {
        self.first_widths[after.kind] = width;
    }

    /// Whether a break is waiting at or before `time`.
    pub fn is_due(&self, time: f64) -> bool {
        self.pending.peek().is_some_and(|next| next.0.at.time <= time)
    }

    /// Takes the next time at which anything breaks, and returns it if it matters on the scale `now`. Its echoes are
    /// kept if they would matter on the scale `later`.
    pub fn take_next(&mut self, now: Scale, later: Scale) -> Option<Breakpoint> {
        let at = self.pending.peek()?.0.at;
        let mut breaks = BTreeMap::new();
        while self.is_due(at.time * (1.0 + SAME_TIME)) {
            let Reverse(next) = self.pending.pop()?;
            add(&mut breaks, next.stay, &next.sizes);
        }
        self.add_instant_echoes(&mut breaks, later);
        for (&stay, sizes) in &breaks {
            for &(channel, weight) in &self.equation.entering[stay] {
                let channel = &self.equation.channels[channel];
                let copies = channel.table.atoms.iter().map(|atom| (atom.time, scaled(sizes, weight * atom.mass)));
                let kinks = channel.corners.iter().map(|&(lag, jump)| (lag, smoothed(sizes, weight * jump)));
                for (lag, sizes) in copies.chain(kinks) {
                    if lag > 0.0 && at.time + lag < self.equation.end && later.minds(&sizes) {
                        self.pending.push(Reverse(Break { at: at.plus(lag), stay: channel.from, sizes }));
                        self.made += 1;
                    }
                }
            }
        }
        if !breaks.values().any(|sizes| now.minds(sizes)) {
            return None;
        }
        let lowest = |(&stay, sizes): (&usize, &Sizes)| (stay, sizes.iter().take_while(|&&size| size == 0.0).count());
        let kind = *self.kinds.entry(breaks.iter().map(lowest).collect()).or_insert(self.first_widths.len());
        self.first_widths.resize(self.kinds.len(), f64::INFINITY);
        Some(Breakpoint { time: at.time, kind, first_width: self.first_widths[kind] })
    }

    /// Adds what the breaks at one time cause at that same time, through atoms and corners at lag 0.
    fn add_instant_echoes(&mut self, breaks: &mut BTreeMap<usize, Sizes>, scale: Scale) {
        let mut newest = breaks.clone();
        for _ in 0..MOST_INSTANT_PASSES {
            let mut caused = BTreeMap::new();
            for (&stay, sizes) in &newest {
                for &(channel, weight) in &self.equation.entering[stay] {
                    let channel = &self.equation.channels[channel];
                    if let Some(&Atom { time: 0.0, mass }) = channel.table.atoms.first() {
                        add(&mut caused, channel.from, &scaled(sizes, weight * mass));
                    }
                    if let Some(&(0.0, jump)) = channel.corners.first() {
                        add(&mut caused, channel.from, &smoothed(sizes, weight * jump));
                    }
                }
            }
            caused.retain(|_, sizes| scale.minds(sizes));
            if caused.is_empty() {
                return;
            }
            self.made += caused.len();
            caused.iter().for_each(|(&stay, sizes)| add(breaks, stay, sizes));
            newest = caused;
        }
    }
}
