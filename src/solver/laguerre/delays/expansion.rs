//! Chooses the monomials in the combs that are treated exactly.

use super::Delays;
use crate::estimate::Target;
use crate::numeric::atoms::{Atom, convolve_atoms};
use crate::numeric::graph::reachable;
use crate::numeric::greatest;
use crate::process::Point;
use crate::solver::laguerre::blind_spots::ALL_DELAYS;
use crate::solver::laguerre::network::{Network, Plan};
use std::collections::BTreeMap;

/// Monomials past which an expansion stops.
const MOST_TERMS: usize = 600;
/// Shifted points past which it stops.
const MOST_POINTS: usize = 4_000_000;

/// A product of combs.
pub(super) struct Term {
    /// Each comb in it, with the term that lacks one factor of that comb.
    pub parents: Vec<(usize, usize)>,
    pub degree: usize,
    /// The sum of the sizes of its atoms, by which it magnifies rounding.
    pub weight: f64,
    /// The product's atoms, as far as they matter.
    atoms: Vec<Atom>,
}

/// All the monomials up to some degree that the process can reach in time, starting with the constant one.
pub(crate) struct Expansion {
    pub(super) terms: Vec<Term>,
    pub order: usize,
    /// The first time at which a monomial or an atom that was left out may begin.
    complete_until: f64,
}

/// A monomial under consideration: its parents, and the stays that its delays lead into.
#[derive(Default)]
struct Candidate {
    parents: Vec<(usize, usize)>,
    entries: Vec<usize>,
}

impl Expansion {
    /// The expansion to `order`, or to the highest order whose work for `times` is within `budget`.
    pub fn new(network: &Network, plan: &Plan, delays: &Delays, order: usize, times: &[f64], budget: f64) -> Self {
        let mut times = times.to_vec();
        times.sort_by(f64::total_cmp);
        // A kink just after the last time would still slow the series there.
        let horizon = times[times.len() - 1] * if order == ALL_DELAYS { 1.0 + 1e-12 } else { 1.3 };
        let term_cost = 8.0 * network.cost(plan, crate::solver::laguerre::window::ORDINARY_TERMS);
        let mut reads: Vec<Vec<usize>> = vec![Vec::new(); network.stays()];
        for (addend, _) in plan.passes.iter().flat_map(|pass| &pass.reads) {
            reads[addend.stay].extend(addend.signal.iter().flat_map(|signal| &delays.of_timing[signal.timing]));
        }
        let constant = Term { parents: Vec::new(), degree: 0, weight: 1.0, atoms: vec![Atom::AT_ONCE] };
        let mut expansion = Self { terms: vec![constant], order: 0, complete_until: f64::INFINITY };
        let starts: Vec<usize> =
            plan.passes.iter().flat_map(|pass| pass.sources.iter().map(|addend| addend.stay)).collect();
        let (mut frontier, mut points) = (vec![(Vec::new(), 0, starts)], times.len());
        loop {
            let mut candidates: BTreeMap<Vec<usize>, Candidate> = BTreeMap::new();
            for (combs, term, entries) in frontier.drain(..) {
                let undelayed = |stay| {
                    network
                        .leaving(stay)
                        .filter(|c| !delays.always_delayed[c.signal.timing])
                        .flat_map(|c| c.to.iter().map(|to| to.0))
                };
                let reached = reachable(network.stays(), entries, undelayed);
                for stay in (0..network.stays()).filter(|&stay| reached[stay]) {
                    let exits = network
                        .leaving(stay)
                        .flat_map(|c| delays.of_timing[c.signal.timing].iter().map(|&comb| (comb, &c.to[..])));
                    for (comb, to) in exits.chain(reads[stay].iter().map(|&comb| (comb, &[][..]))) {
                        let mut key = [&combs[..], &[comb]].concat();
                        key.sort_unstable();
                        let candidate = candidates.entry(key).or_default();
                        candidate.entries.extend(to.iter().map(|to| to.0));
                        if !candidate.parents.contains(&(comb, term)) {
                            candidate.parents.push((comb, term));
                        }
                    }
                }
            }
            let factors = |c: &Candidate| (&expansion.terms[c.parents[0].1].atoms, &delays.combs[c.parents[0].0]);
            let begins = |candidate: &Candidate| {
                let (earlier, comb) = factors(candidate);
                let (first_so_far, first_delay) = (earlier[0].time, comb[0].time);
                first_so_far + first_delay
            };
            candidates.retain(|_, candidate| begins(candidate) <= horizon);
            let first = crate::numeric::least(candidates.values().map(begins));
            let pairs: usize = candidates.values().map(factors).map(|(a, b)| a.len() * b.len()).sum();
            let count = expansion.terms.len() + candidates.len();
            let mut added = Vec::new();
            if expansion.order < order && count <= MOST_TERMS && pairs <= MOST_POINTS {
                added = candidates.values().map(factors).map(|(a, b)| convolve_atoms(a, b, horizon)).collect();
                points +=
                    added.iter().flatten().map(|a| times.len() - times.partition_point(|&t| t < a.time)).sum::<usize>();
            }
            if added.is_empty() || points > MOST_POINTS || count as f64 * term_cost + 250.0 * points as f64 > budget {
                expansion.complete_until = first.min(horizon);
                return expansion;
            }
            expansion.order += 1;
            for ((combs, Candidate { parents, entries }), atoms) in candidates.into_iter().zip(added) {
                frontier.push((combs, expansion.terms.len(), entries));
                let (comb, parent) = parents[0];
                let weight =
                    expansion.terms[parent].weight * delays.combs[comb].iter().map(|a| a.mass.abs()).sum::<f64>();
                expansion.terms.push(Term { parents, degree: expansion.order, weight, atoms });
            }
        }
    }

    /// Whether the terms are the whole curve at time t.
    pub fn is_complete_at(&self, t: f64) -> bool {
        t < self.complete_until * (1.0 - 1e-13)
    }

    /// The latest kink that the terms remove.
    pub fn last_delay(&self) -> f64 {
        greatest(self.terms.iter().flat_map(|term| term.atoms.last()).map(|atom| atom.time))
    }

    /// The points at which the terms are needed, and for each the point that it adds to and its weight there.
    /// Term k's outputs are numbered from `k * outputs`.
    pub fn shift(&self, points: &[Point], outputs: usize) -> (Vec<Point>, Vec<(usize, f64)>) {
        let (mut shifted, mut weights) = (Vec::new(), Vec::new());
        for (i, point) in points.iter().enumerate() {
            let first = shifted.len();
            for (k, term) in self.terms.iter().enumerate() {
                // A time that is meant to fall on a jump is on it, whatever the rounding.
                for &Atom { time: delay, mass } in term.atoms.iter().take_while(|a| a.time <= point.time + point.slip) {
                    let time = if point.time - delay <= point.slip { 0.0 } else { point.time - delay };
                    shifted.push(Point { output: k * outputs + point.output, time, ..*point });
                    weights.push((i, mass));
                }
            }
            let total: f64 = weights[first..].iter().map(|w| w.1.abs()).sum();
            let target = Target { absolute: 0.5 * point.target.absolute / total, relative: 1e-12 };
            shifted[first..].iter_mut().for_each(|point| point.target = target);
        }
        (shifted, weights)
    }
}
