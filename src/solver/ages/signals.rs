//! The functions of one stay's length, from each of its nodes, and the quadrature that resolves them.

use super::nodes::Nodes;
use super::process::MarkedStay;
use crate::error::{Error, Result};
use crate::numeric::atoms::Atom;
use crate::numeric::mesh::{Mesh, NODES, Peak, RULE, seed};
use crate::numeric::{greatest, mesh, sorted_distinct, times};
use crate::process::timing::brought_forward;
use crate::transform::Basis;
use crate::transform::project::panels;
use std::collections::HashMap;
use std::ops::Range;

/// A stay has ended when the time that it has left is this share of the time that it takes.
const ENDED: f64 = 1e-19;
/// The search for that end goes up by this factor, at most so many times.
const END_SEARCH: (f64, usize) = (4.0, 100);

/// What the functions are integrated against.
#[derive(Clone, Copy)]
pub(super) enum Weighting {
    /// Each Laguerre function of a window.
    Window(Basis),
    /// Two terms in 1/s: the atom at t = 0, and the value just after it.
    Origin,
    /// One term, discounted at this rate.
    Total(f64),
}

/// One point of a quadrature, or one atom.
pub(super) struct Sample {
    pub time: f64,
    pub is_atom: bool,
    /// For each node: the chance that no clock has ended, then each clock's density of ending first. All are times the
    /// point's weight.
    pub factors: Vec<f64>,
}

pub(super) struct Signals<'a> {
    stay: &'a MarkedStay,
    /// Some of its nodes, and their weights.
    ages: &'a [f64],
    weights: &'a [f64],
    /// The lengths at which the values that follow it have kinks.
    kinks: Vec<f64>,
    /// For each node, each clock's age at the start and its chance of having lasted so long.
    at_start: Vec<Vec<(f64, f64)>>,
}

impl<'a> Signals<'a> {
    pub fn new(stay: &'a MarkedStay, nodes: &'a Nodes, some: Range<usize>, kinks: Vec<f64>) -> Self {
        let (ages, weights) = (&nodes.ages[some.clone()], &nodes.weights[some]);
        let at_node = |&age: &f64| {
            let clocks = stay.clocks.iter();
            clocks.map(|(law, is_old)| if *is_old { (age, law.survival(age)) } else { (0.0, 1.0) }).collect()
        };
        Self { stay, ages, weights, kinks, at_start: ages.iter().map(at_node).collect() }
    }

    /// The factors for each node.
    pub fn width(&self) -> usize {
        self.stay.clocks.len() + 1
    }

    fn factors(&self, t: f64) -> Vec<f64> {
        let clocks = &self.stay.clocks;
        let (mut values, mut factors) =
            (vec![(1.0, 0.0); clocks.len()], Vec::with_capacity(self.at_start.len() * self.width()));
        for (node, at_start) in self.at_start.iter().enumerate() {
            // A young clock is the same from every node.
            for c in (0..clocks.len()).filter(|&c| node == 0 || clocks[c].1) {
                let (law, (age, lasted)) = (&clocks[c].0, at_start[c]);
                values[c] = (law.survival(age + t) / lasted, law.density(age + t) / lasted);
            }
            let rivals = |c: usize| (0..clocks.len()).filter(|&k| k != c).map(|k| values[k].0).product();
            factors.push(rivals(clocks.len()));
            factors.extend((0..clocks.len()).map(|c| times(values[c].1, rivals(c))));
        }
        factors
    }

    /// Each factor summed over the nodes by their weights, and then each phase's chance. A mesh follows these.
    fn summary(&self, t: f64, factors: &[f64], out: &mut [f64]) {
        let (sums, phases) = out.split_at_mut(self.width());
        sums.fill(0.0);
        for (factors, weight) in factors.chunks(sums.len()).zip(self.weights) {
            sums.iter_mut().zip(factors).for_each(|(sum, factor)| *sum += weight * factor);
        }
        let chain = self.stay.evolution.after(&[(0, 1.0)], t);
        let staying: f64 = chain[..phases.len()].iter().sum();
        phases.iter_mut().zip(&chain).for_each(|(phase, p)| *phase = sums[0] * p);
        sums.iter_mut().for_each(|sum| *sum = times(*sum, staying));
    }

    fn breaks_and_peaks(&self) -> (Vec<f64>, Vec<Peak>) {
        let (mut breaks, mut peaks) = (self.kinks.clone(), Vec::new());
        for (law, is_old) in &self.stay.clocks {
            for &age in if *is_old { self.ages } else { &[0.0] } {
                breaks.extend(law.breakpoints().iter().map(|time| time - age).filter(|&time| time > 0.0));
                peaks.extend(brought_forward(law.peaks(), age));
            }
        }
        let fastest = self.stay.evolution.fastest();
        peaks.extend((fastest > f64::MIN_POSITIVE).then(|| Peak { centre: 1.0 / fastest, spread: 1.0 / fastest }));
        (sorted_distinct(breaks), peaks)
    }

    /// The time by which the stay has ended, or been discounted away.
    fn end(&self, peaks: &[Peak], discount: f64) -> Result<f64> {
        let mut summary = vec![0.0; self.width() + self.stay.evolution.size()];
        let first = crate::numeric::least(peaks.iter().map(|peak| peak.centre).filter(|&centre| centre > 0.0));
        let (mut t, mut most) = (Some(first.min(1.0 / discount)).filter(|t| t.is_finite()).unwrap_or(1.0), 0.0_f64);
        for _ in 0..END_SEARCH.1 {
            self.summary(t, &self.factors(t), &mut summary);
            let left = t * summary[0] * (-discount * t).exp();
            most = most.max(left);
            if left <= ENDED * most {
                return Ok(t);
            }
            t *= END_SEARCH.0;
        }
        Err(Error::unsupported(
            "clocks of different ages overlap, and one has an infinite mean or very nearly so. Ask for a curve instead",
        ))
    }

    /// The points of a quadrature with their error, followed by the atoms.
    pub fn samples(&self, weighting: Weighting) -> Result<(Vec<Sample>, f64)> {
        let (breaks, peaks) = self.breaks_and_peaks();
        // Panels are laid in the square root of time, in which the Laguerre functions oscillate evenly.
        let (seeds, discount, end) = match weighting {
            Weighting::Window(basis) => (panels(&basis, &breaks, &peaks), basis.damping, basis.reach()),
            Weighting::Total(discount) => {
                let end = self.end(&peaks, discount)?;
                let roots: Vec<f64> = breaks.iter().map(|time| time.sqrt()).collect();
                let peaks: Vec<Peak> = peaks.iter().map(|peak| peak.in_root()).collect();
                (seed(&[0.0, end.sqrt()], &roots, &peaks), discount, end)
            }
            Weighting::Origin => {
                let factors =
                    self.factors(0.0).iter().map(|f| f.min(crate::solver::laguerre::signals::SINGULAR)).collect();
                let at_zero = Sample { time: 0.0, is_atom: false, factors };
                return Ok(([at_zero].into_iter().chain(self.atoms(0.0, 0.0)).collect(), 0.0));
            }
        };
        let weight = |root: f64| 2.0 * root * (-discount * root * root).exp();
        // The mesh samples whole panels, and the factors of each are kept under its first node.
        let mut sampled: Vec<(u64, Vec<f64>)> = Vec::new();
        let mesh = Mesh::of(seeds, self.width() + self.stay.evolution.size(), |root, out| {
            let factors = self.factors(root * root);
            self.summary(root * root, &factors, out);
            out.iter_mut().for_each(|value| *value *= weight(root));
            sampled.push((root.to_bits(), factors));
        });
        let mut known: HashMap<u64, _> = sampled.chunks_mut(NODES).map(|panel| (panel[0].0, panel)).collect();
        let mut samples = Vec::with_capacity(mesh.panels.len() * NODES);
        for panel in &mesh.panels {
            let roots = mesh::nodes(panel.low, panel.high);
            let kept = known.remove(&roots[0].to_bits()).unwrap_or_default();
            for (j, (root, share)) in roots.into_iter().zip(RULE.weights).enumerate() {
                let own = kept.get_mut(j).filter(|own| own.0 == root.to_bits());
                let mut factors = own.map_or_else(|| self.factors(root * root), |own| std::mem::take(&mut own.1));
                let weight = 0.5 * (panel.high - panel.low) * share * weight(root);
                factors.iter_mut().for_each(|factor| *factor *= weight);
                samples.push(Sample { time: root * root, is_atom: false, factors });
            }
        }
        samples.extend(self.atoms(end, discount));
        Ok((samples, mesh.error))
    }

    /// The atoms up to `end`. Of clocks that end together, the one listed first wins.
    fn atoms(&self, end: f64, discount: f64) -> Vec<Sample> {
        let (clocks, nodes, mut samples) = (&self.stay.clocks, self.ages.len(), Vec::new());
        let chance = |node: usize, clock: usize, t: f64| {
            let of_clock = |(c, &(age, lasted)): (usize, &(f64, f64))| match c.cmp(&clock) {
                std::cmp::Ordering::Less => clocks[c].0.survival(age + t) / lasted,
                std::cmp::Ordering::Equal => 1.0 / lasted,
                std::cmp::Ordering::Greater => clocks[c].0.survival_before(age + t) / lasted,
            };
            (-discount * t).exp() * greatest([self.at_start[node].iter().enumerate().map(of_clock).product()])
        };
        for (clock, (law, is_old)) in clocks.iter().enumerate() {
            // An old clock's atom comes at a different time from each node.
            let groups: Vec<_> =
                if *is_old { (0..nodes).map(|k| k..k + 1).collect() } else { Vec::from([0..nodes; 1]) };
            for &Atom { time: at, mass } in law.comb() {
                for group in &groups {
                    let time = at - self.at_start[group.start][clock].0;
                    if (0.0..=end).contains(&time) {
                        let mut factors = vec![0.0; nodes * self.width()];
                        for node in group.clone() {
                            factors[node * self.width() + clock + 1] = mass * chance(node, clock, time);
                        }
                        samples.push(Sample { time, is_atom: true, factors });
                    }
                }
            }
        }
        samples
    }
}
