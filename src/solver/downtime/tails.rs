//! Integrals of signals from an age onwards, which are what is left of a stay at a random moment.

use crate::error::Result;
use crate::numeric::atoms::Atom;
use crate::numeric::mesh::{Mesh, Peak, RULE, integrate, nodes, seed};
use crate::numeric::piecewise::Piecewise;
use crate::numeric::same_time::is_by;
use crate::numeric::{greatest, least, sorted_distinct};
use crate::process::timing::{AgeFunctions, brought_forward};
use std::sync::Arc;

/// Tails are tabulated up to this many periods, which is past the reach of every window and of the moment check.
pub(super) const PERIODS: f64 = 100.0;
/// Panels grow by this ratio, so that a long tail keeps its digits on each.
const GROWTH: f64 = 4.0;
/// Each piece of a table may err by this share of the table's integral.
const TABLE_SHARE: f64 = 1e-18;

/// Edges from 0 to `end` that grow from the first of some peaks.
fn growing_edges(peaks: &[Peak], end: f64) -> Vec<f64> {
    let first = least(peaks.iter().map(|peak| peak.centre).filter(|&centre| centre > 0.0));
    let inner = std::iter::successors(Some(first), |edge| Some(GROWTH * edge)).take_while(|&edge| edge < end);
    sorted_distinct(inner.chain([0.0, end]).collect())
}

/// The integrals of each signal beyond `age`, without its atoms.
fn beyond(functions: &dyn AgeFunctions, age: f64, weight: impl Fn(f64, &[f64], &mut [f64]), count: usize) -> Vec<f64> {
    let breaks: Vec<f64> = functions.breaks().iter().map(|time| time - age).collect();
    let peaks: Vec<Peak> = brought_forward(functions.peaks(), age).collect();
    let mut values = vec![0.0; functions.signals()];
    let integrand = |later: f64, out: &mut [f64]| {
        functions.evaluate(age + later, &mut values);
        weight(later, &values, out);
    };
    integrate(f64::INFINITY, &breaks, &peaks, count, integrand).values
}

/// Each signal's integral from an age onwards, atoms included, times a factor. It is quick up to its horizon.
pub(super) struct Tails<'a> {
    functions: Arc<dyn AgeFunctions + 'a>,
    factor: f64,
    /// Panels in the root of the age, each with the integrals beyond it.
    panels: Vec<(f64, f64, Vec<f64>)>,
    /// The age at which they end.
    end: f64,
    /// For each signal, the times of its atoms, each with the mass of itself and the later ones.
    atoms: Vec<Vec<Atom>>,
    /// The relative error of quadrature.
    pub error: f64,
}

impl<'a> Tails<'a> {
    pub fn new(functions: Arc<dyn AgeFunctions + 'a>, factor: f64, horizon: f64) -> Self {
        let count = functions.signals();
        let roots = |times: &[f64]| times.iter().map(|time| time.max(0.0).sqrt()).collect::<Vec<f64>>();
        let peaks: Vec<Peak> = functions.peaks().iter().map(|peak| peak.in_root()).collect();
        // An integral to infinity would not find a peak that is far beyond its start.
        let end = horizon.max(GROWTH * greatest(functions.peaks().iter().map(|peak| peak.centre + peak.spread)));
        let seeds = seed(&roots(&growing_edges(functions.peaks(), end)), &roots(functions.breaks()), &peaks);
        let mesh = Mesh::of(seeds, count, |root, out| {
            functions.evaluate(root * root, out);
            out.iter_mut().for_each(|value| *value *= 2.0 * root);
        });
        let mut later = beyond(&*functions, end, |_, values, out| out.copy_from_slice(values), count);
        let mut panels = Vec::with_capacity(mesh.panels.len());
        for panel in mesh.panels.iter().rev() {
            panels.push((panel.low, panel.high, later.clone()));
            later.iter_mut().enumerate().for_each(|(signal, sum)| *sum += panel.integral(signal));
        }
        panels.reverse();
        // A panel of no width comes first, so that ages before the first panel find the whole integrals.
        panels.insert(0, (0.0, 0.0, later));
        let mut atoms: Vec<Vec<Atom>> = (0..count).map(|signal| functions.atoms(signal)).collect();
        for atoms in &mut atoms {
            atoms.sort_by(|a, b| a.time.total_cmp(&b.time));
            (1..atoms.len()).rev().for_each(|k| atoms[k - 1].mass += atoms[k].mass);
        }
        Self { functions, factor, panels, end, atoms, error: mesh.error }
    }
}

impl AgeFunctions for Tails<'_> {
    fn signals(&self) -> usize {
        self.atoms.len()
    }

    fn phases(&self) -> usize {
        self.functions.phases()
    }

    fn evaluate(&self, t: f64, out: &mut [f64]) {
        let root = t.sqrt();
        let (_, high, later) = &self.panels[self.panels.partition_point(|panel| panel.0 < root).max(1) - 1];
        out.copy_from_slice(later);
        if t > self.end && later.iter().any(|&left| left > 0.0) {
            out.copy_from_slice(&beyond(&*self.functions, t, |_, values, out| out.copy_from_slice(values), out.len()));
        } else if root < *high {
            let mut values = vec![0.0; out.len()];
            for (node, weight) in nodes(root, *high).into_iter().zip(&RULE.weights) {
                self.functions.evaluate(node * node, &mut values);
                out.iter_mut().zip(&values).for_each(|(sum, value)| *sum += weight * (high - root) * node * value);
            }
        }
        for (sum, atoms) in out.iter_mut().zip(&self.atoms) {
            let in_atoms = atoms.get(atoms.partition_point(|atom| is_by(atom.time, t))).map_or(0.0, |atom| atom.mass);
            *sum = (*sum + in_atoms) * self.factor;
        }
    }

    fn breaks(&self) -> &[f64] {
        self.functions.breaks()
    }

    fn peaks(&self) -> &[Peak] {
        self.functions.peaks()
    }
}

/// The signals of some clocks a time ahead, summed over the moments of a stay that are spent in one of its phases.
pub(super) struct Ahead {
    table: Arc<Piecewise>,
    /// The numbers of its signals in the table.
    signals: std::ops::Range<usize>,
    breaks: Vec<f64>,
    peaks: Vec<Peak>,
    end: f64,
}

impl Ahead {
    /// One for each phase. `chances(age)` gives those of the phases, were there no clocks.
    pub fn of_phases(clocks: &dyn AgeFunctions, chances: impl Fn(f64) -> Vec<f64>, horizon: f64) -> Result<Vec<Self>> {
        let (count, phases, end) = (clocks.signals(), chances(0.0).len(), super::split::extent(clocks, horizon));
        let atoms: Vec<Vec<Atom>> = (0..count).map(|signal| clocks.atoms(signal)).collect();
        let weighted = |age: f64, values: &[f64], out: &mut [f64]| {
            for (out, chance) in out.chunks_mut(count).zip(chances(age)) {
                out.iter_mut().zip(values).for_each(|(out, value)| *out = crate::numeric::times(chance, *value));
            }
        };
        let sample = |aheads: &[f64]| {
            let mut samples = vec![Vec::with_capacity(aheads.len()); count * phases];
            for &ahead in aheads {
                let mut sums = beyond(clocks, ahead, weighted, count * phases);
                for (signal, atoms) in atoms.iter().enumerate() {
                    for &Atom { time, mass } in atoms.iter().filter(|atom| atom.time > ahead) {
                        let in_phases = sums[signal..].iter_mut().step_by(count).zip(chances(time - ahead));
                        in_phases.for_each(|(sum, chance)| *sum += mass * chance);
                    }
                }
                samples.iter_mut().zip(sums).for_each(|(samples, sum)| samples.push((sum, f64::EPSILON * sum)));
            }
            Ok(samples)
        };
        let panels = seed(&growing_edges(clocks.peaks(), end), clocks.breaks(), clocks.peaks());
        let table = Arc::new(Piecewise::fit(panels, TABLE_SHARE, sample)?);
        let of_phase = |phase: usize| Self {
            table: table.clone(),
            signals: phase * count..(phase + 1) * count,
            breaks: clocks.breaks().to_vec(),
            peaks: clocks.peaks().to_vec(),
            end,
        };
        Ok((0..phases).map(of_phase).collect())
    }
}

impl AgeFunctions for Ahead {
    fn signals(&self) -> usize {
        self.signals.len()
    }

    fn evaluate(&self, t: f64, out: &mut [f64]) {
        let at = self.table.at(t);
        for (out, signal) in out.iter_mut().zip(self.signals.clone()) {
            *out = if t < self.end { at(signal) } else { 0.0 };
        }
    }

    fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    fn peaks(&self) -> &[Peak] {
        &self.peaks
    }
}
