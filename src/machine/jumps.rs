//! Where a machine's curves may jump or change quickly, from its laws alone.
//!
//! A curve jumps only where a run of fixed durations ends: one that began at time 0, or that a clock has carried on
//! through other moves, as a calendar does. So it is enough to follow the clocks whose starting times are known.

use super::{Branch, Breaks, Edge, Machine};
use crate::distribution::Law;
use crate::numeric::atoms::{Atom, convolve_atoms};
use crate::numeric::mesh::Peak;
use crate::numeric::same_time::{Elapsed, coincide, is_by};
use crate::numeric::{greatest, sorted_distinct};
use std::collections::{BTreeMap, HashSet};

/// Moves past which later runs are not followed. By then there are so many that each jump is small, or as many dates.
const MOST_MOVES: usize = 200_000;
/// Runs are taken as one if their times agree but for so many of their last bits.
const IGNORED_BITS: u32 = 10;
/// A law is narrow if its peak lies more than so many spreads from 0. The pulses that it puts in a curve then have flat
/// stretches between them, and a panel with so many spreads has a node within sight of each.
const NARROW: f64 = 12.0;
const SPREADS_IN_A_PANEL: f64 = 100.0;
const MOST_EDGES: usize = 20_000;
/// Sums of fixed outages past which no more are formed.
const MOST_SUMS: usize = 2_000;

/// A state that is entered at a known time or later, and when the clock of each of its edges started, if that is known.
struct Entry {
    state: usize,
    earliest: f64,
    starts: Vec<Option<Elapsed>>,
}

impl Entry {
    /// Entries are taken in the order of this key, and those with the same key are the same.
    fn key(&self) -> (u64, usize, Vec<Option<u64>>) {
        let rough = |time: f64| time.to_bits() >> IGNORED_BITS;
        (rough(self.earliest), self.state, self.starts.iter().map(|start| start.map(|at| rough(at.time))).collect())
    }
}

/// The times at which runs of fixed durations end, or are followed by a kink.
pub(crate) struct Jumps {
    /// In ascending order.
    pub times: Vec<f64>,
    pub is_complete: bool,
}

impl Machine {
    fn laws(&self) -> impl Iterator<Item = &Law> {
        let mut seen = HashSet::new();
        let general = self.states.iter().flat_map(|state| &state.edges).filter(|edge| edge.law.rate().is_none());
        general.map(|edge| &edge.law).filter(move |law| seen.insert(law.identity()))
    }

    /// The durations that have a probability of their own.
    pub fn fixed_durations(&self) -> Vec<f64> {
        sorted_distinct(self.laws().flat_map(|law| law.comb()).map(|atom| atom.time).collect())
    }

    /// The entry that follows the firing of an edge, at a known time or at some later one.
    fn entry_after(&self, from: &Entry, edge: &Edge, to: usize, at: Option<Elapsed>) -> Entry {
        let mut starts = vec![at; self.states[to].edges.len()];
        for (running, &start) in self.states[from.state].edges.iter().zip(&from.starts) {
            if let Some(carried) = self.carried(running, edge, to) {
                starts[carried] = start;
            }
        }
        for (start, edge) in starts.iter_mut().zip(&self.states[to].edges) {
            *start = start.filter(|_| edge.law.has_breakpoints());
        }
        Entry { state: to, earliest: at.map_or(from.earliest, |at| at.time), starts }
    }

    pub fn jumps(&self, starts: &[Branch], horizon: f64) -> Jumps {
        let first = |&(state, _): &(usize, f64)| {
            let starts = self.states[state].edges.iter().map(|edge| edge.law.has_breakpoints().then(Elapsed::default));
            Entry { state, earliest: 0.0, starts: starts.collect() }
        };
        let mut pending: BTreeMap<_, Entry> =
            starts.iter().flat_map(|start| start.iter()).map(first).map(|entry| (entry.key(), entry)).collect();
        let (mut times, mut done, mut moves) = (Vec::new(), HashSet::new(), 0);
        while let Some((key, entry)) = pending.pop_first().filter(|_| moves < MOST_MOVES) {
            if entry.starts.iter().all(Option::is_none) || !done.insert(key) {
                continue;
            }
            let edges = || self.states[entry.state].edges.iter().zip(&entry.starts);
            // The state is left by the time that any of its bounded clocks must end.
            let must_end =
                |(edge, start): (&Edge, &Option<Elapsed>)| Some(start.as_ref()?.plus(edge.law.bound()?).time);
            let latest = edges().filter_map(must_end).fold(horizon, f64::min);
            let is_possible = |at: &Elapsed| is_by(entry.earliest, at.time) && is_by(at.time, latest);
            for (edge, start) in edges() {
                let after = |length: f64| start.map(|start| start.plus(length)).filter(is_possible);
                times.extend(edge.law.breakpoints().into_iter().filter_map(after).map(|at| at.time));
                let known = edge.law.comb().iter().filter_map(|atom| after(atom.time)).map(Some);
                for at in known.chain((start.is_none() || !edge.law.is_all_atoms()).then_some(None)) {
                    let next = edge.to.iter().map(|to| self.entry_after(&entry, edge, to.0, at));
                    pending.extend(next.map(|next| (next.key(), next)));
                    moves += edge.to.len();
                }
            }
        }
        let mut times = sorted_distinct(times);
        times.dedup_by(|a, b| coincide(*a, *b));
        Jumps { times, is_complete: moves < MOST_MOVES }
    }

    /// Times that are close enough for a polynomial between each two to see the pulses of narrow laws. Those spread as
    /// the root of the number of cycles, until they run into one another.
    pub fn edges_for_narrow_laws(&self, horizon: f64) -> Vec<f64> {
        let is_narrow = |peak: &&Peak| peak.spread > 0.0 && peak.centre > NARROW * peak.spread;
        let narrow = self.laws().flat_map(Law::peaks).filter(is_narrow);
        let Some(spread) = narrow.map(|peak| peak.spread).reduce(f64::min) else { return Vec::new() };
        let cycle = 2.0 * greatest(self.laws().map(Law::typical));
        let spread_at = |t: f64| spread * (t / cycle).max(1.0).sqrt();
        let next = |&t: &f64| Some(t + SPREADS_IN_A_PANEL * spread_at(t));
        let edges =
            std::iter::successors(Some(0.0), next).take_while(|&t| t < horizon && NARROW * spread_at(t) < cycle);
        edges.take(MOST_EDGES).collect()
    }

    pub fn breaks(&self, starts: &[Branch], horizon: f64) -> Breaks {
        Breaks { breakpoints: self.jumps(starts, horizon).times, edges: self.edges_for_narrow_laws(horizon) }
    }

    /// The down times up to `most` that are sums of fixed outages, at which the distribution of down time may jump.
    pub fn sums_of_fixed_outages(&self, most: f64) -> Vec<f64> {
        let edges = self.states.iter().filter(|state| !state.up).flat_map(|state| &state.edges);
        let lengths = edges.filter(|edge| edge.law.has_breakpoints()).flat_map(|edge| edge.law.comb());
        let lengths = sorted_distinct(lengths.map(|atom| atom.time).chain([0.0]).collect());
        let lengths: Vec<Atom> = lengths.into_iter().map(|time| Atom { time, mass: 1.0 }).collect();
        let mut sums = vec![Atom::AT_ONCE];
        while sums.len() * lengths.len() <= MOST_SUMS {
            let longer = convolve_atoms(&sums, &lengths, most);
            if std::mem::replace(&mut sums, longer).len() == sums.len() {
                break;
            }
        }
        sums.into_iter().map(|sum| sum.time).filter(|&sum| sum > 0.0).collect()
    }
}
