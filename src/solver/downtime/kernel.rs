//! The kernel K(s, r) and the down time h(s, r) of every stay, at the nodes of a window.

use super::axis::{Axis, Block, LANES, Spectrum, at, panels, quadrature};
use super::split::{Crossing, Mixed, Shape, Side, Split, extent};
use crate::error::Result;
use crate::numeric::mesh::NODES;
use crate::numeric::{greatest, map_by_work};
use crate::process::timing::{AgeFunctions, Timing};
use crate::progress::Watch;
use faer::{Accum, Mat, Par, linalg::matmul::matmul};
use num_complex::Complex64;
use std::collections::BTreeSet;

/// Panels that a mesh has besides those for oscillation and for breaks: where a law is smooth, and where it has breaks.
const MORE_PANELS: [usize; 2] = [12, 1];
/// The cost of a node of quadrature, and for each node of the axis that of each function there.
const NODE_COST: f64 = 300.0;
const TURN_COST: f64 = 0.25;
/// A usual section lies at this share of the clocks' length.
const USUAL_SECTION: f64 = 0.25;
/// The values of a law that can be had for the cost of one node.
const VALUES_PER_NODE: f64 = 3.0;
/// The cost of a multiplication in a matrix product, and of keeping one value of a table for both axes. That is high, so
/// that the budget bounds memory too.
const PRODUCT_COST: f64 = 0.05;
const STORAGE_COST: f64 = 100.0;

/// The axes of up time and of down time.
pub(super) type Axes = [Axis; 2];

/// A function of the two nodes. A *column* is one node of the down axis, then its conjugate, and so on.
pub(super) enum Spectra {
    Up(Spectrum),
    Down(Spectrum),
    /// The values on the up axis, column by column.
    Both(Vec<Spectrum>),
}

impl Spectra {
    fn on(side: Side, spectrum: Spectrum) -> Self {
        if side == Side::Up { Self::Up(spectrum) } else { Self::Down(spectrum) }
    }

    #[inline(always)]
    pub fn add_to(&self, sum: &mut Block, weight: f64, column: usize, block: usize) {
        match self {
            Self::Up(spectrum) => sum.add_scaled(weight, &spectrum[block]),
            Self::Down(spectrum) => sum.add_scaled(weight, &Block::splat(in_column(spectrum, column))),
            Self::Both(columns) => sum.add_scaled(weight, &columns[column][block]),
        }
    }
}

#[inline(always)]
fn in_column(spectrum: &[Block], column: usize) -> Complex64 {
    let value = at(spectrum, column / 2);
    if column % 2 == 1 { value.conj() } else { value }
}

/// What an entry in a stay's row stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Entry {
    Stay(usize),
    /// 1 less the sum of the stay's exits.
    Leak,
    DownTime,
    /// 1 for a stay whose leak is found by subtracting, so that the visits to such stays are counted.
    Visit,
}

/// A part of an entry: a weight times a table.
pub(super) struct Term {
    pub stay: usize,
    pub entry: Entry,
    pub weight: f64,
    pub table: usize,
}

pub(super) struct Kernel {
    pub tables: Vec<Spectra>,
    pub terms: Vec<Term>,
    /// The relative error of quadrature.
    pub error: f64,
}

/// The table that is 1 at every node.
const ONE: usize = 0;

impl Kernel {
    pub fn new(split: &Split, axes: &Axes, watch: &Watch) -> Result<Self> {
        let mut kernel =
            Self { tables: vec![Spectra::Up(axes[0].spectrum(|_| Complex64::ONE))], terms: Vec::new(), error: 0.0 };
        let pure = pure_timings(split);
        let transforms = map_by_work(&pure, cost_of_pure(split, axes), |&(timing, side)| {
            watch.report("laws", timing, split.process.timings.len())?;
            Ok(of_timing(&split.process.timings[timing], &axes[side]))
        });
        let mut first_tables = Vec::with_capacity(pure.len());
        for (&(_, side), transform) in pure.iter().zip(transforms) {
            let (spectra, error) = transform?;
            first_tables
                .push(kernel.keep(spectra.into_iter().map(|spectrum| Spectra::on(Side::BOTH[side], spectrum)), error));
        }
        for (stay, shape) in split.shapes.iter().enumerate() {
            match shape {
                Shape::Pure(side) => {
                    let key = (split.process.stays[stay].timing, *side as usize);
                    kernel.add_pure(split, stay, *side, first_tables[pure.partition_point(|known| *known < key)]);
                }
                Shape::Mixed(mixed) => kernel.add_mixed(split, stay, mixed, axes, watch)?,
            }
        }
        Ok(kernel)
    }

    /// Adds tables, and returns the number of the first.
    fn keep(&mut self, tables: impl IntoIterator<Item = Spectra>, error: f64) -> usize {
        let first = self.tables.len();
        self.tables.extend(tables);
        self.error = self.error.max(error);
        first
    }

    fn add(&mut self, stay: usize, entry: Entry, weight: f64, table: usize) {
        self.terms.push(Term { stay, entry, weight, table });
    }

    fn add_pure(&mut self, split: &Split, stay: usize, side: Side, first: usize) {
        for exit in &split.process.stays[stay].exits {
            exit.to.iter().for_each(|&(to, weight)| self.add(stay, Entry::Stay(to), weight, first + exit.signal));
        }
        let timing = split.timing(stay);
        self.add(stay, Entry::Leak, 1.0, first + timing.signals());
        if side == Side::Down {
            (0..timing.phases()).for_each(|phase| self.add(stay, Entry::DownTime, 1.0, first + phase));
        }
    }

    fn add_mixed(&mut self, split: &Split, stay: usize, mixed: &Mixed, axes: &Axes, watch: &Watch) -> Result<()> {
        let exits = &split.process.stays[stay].exits;
        let down = (0..mixed.sides.len()).filter(|&phase| mixed.sides[phase] == Side::Down).collect();
        let groups: Vec<Vec<usize>> = exits.iter().map(|exit| vec![exit.signal]).chain([down]).collect();
        let axis = &axes[mixed.first as usize];
        let (spectra, error) = axis.transform(mixed.line.as_ref(), &groups, extent(mixed.line.as_ref(), axis.cut));
        let mut parts = vec![self.keep(spectra.into_iter().map(|spectrum| Spectra::on(mixed.first, spectrum)), error)];
        if let Some(crossing) = &mixed.crossing {
            let (tables, error) = of_crossing(crossing.as_ref(), &groups, axes, watch)?;
            parts.push(self.keep(tables, error));
        }
        for first in parts {
            for (k, exit) in exits.iter().enumerate() {
                exit.to.iter().for_each(|&(to, weight)| self.add(stay, Entry::Stay(to), weight, first + k));
                self.add(stay, Entry::Leak, -exit.to.iter().map(|to| to.1).sum::<f64>(), first + k);
            }
            self.add(stay, Entry::DownTime, 1.0, first + exits.len());
        }
        self.add(stay, Entry::Leak, 1.0, ONE);
        self.add(stay, Entry::Visit, 1.0, ONE);
        Ok(())
    }

    /// The cost of making the kernel.
    pub fn cost(split: &Split, axes: &Axes) -> f64 {
        let of_stay = |(stay, shape): (usize, &Shape)| match shape {
            Shape::Mixed(Mixed { crossing: Some(crossing), .. }) => {
                cost_of_crossing(crossing.as_ref(), split.process.stays[stay].exits.len() + 1, axes)
            }
            _ => 0.0,
        };
        cost_of_pure(split, axes) + split.shapes.iter().enumerate().map(of_stay).sum::<f64>()
    }
}

/// Each timing of a pure stay with the number of its side, in ascending order.
fn pure_timings(split: &Split) -> Vec<(usize, usize)> {
    let key = |(shape, stay): (&Shape, &crate::process::Stay)| match shape {
        Shape::Pure(side) => Some((stay.timing, *side as usize)),
        Shape::Mixed(_) => None,
    };
    split.shapes.iter().zip(&split.process.stays).filter_map(key).collect::<BTreeSet<_>>().into_iter().collect()
}

/// The transform of each signal, and then the leak, which is s times the transform of being in the stay.
fn of_timing(timing: &Timing, axis: &Axis) -> (Vec<Spectrum>, f64) {
    let (mut spectra, error) = match timing {
        Timing::Exponential(rate) => (vec![axis.spectrum(|s| (s + rate).finv())], 0.0),
        _ => {
            let (functions, each) = (timing.functions(), (0..timing.signals()).map(|signal| vec![signal]));
            axis.transform(functions.as_ref(), &each.collect::<Vec<_>>(), extent(functions.as_ref(), axis.reach()))
        }
    };
    let mut leak = vec![Block::ZERO; axis.blocks()];
    for occupancy in &spectra[..timing.phases()] {
        for ((leak, s), occupancy) in leak.iter_mut().zip(axis.spectrum(|s| s)).zip(occupancy) {
            leak.add_product(&s, occupancy);
        }
    }
    spectra.push(leak);
    (spectra, error)
}

/// About how many nodes a mesh for some functions has.
fn nodes_for(functions: &dyn AgeFunctions, end: f64, frequency: f64) -> f64 {
    let breaks = functions.breaks().partition_point(|&age| age < end);
    let panels = panels(end, frequency) as f64 + (breaks + MORE_PANELS[usize::from(breaks > 0)]) as f64;
    NODES as f64 * panels
}

fn cost_of_node(axis: &Axis, functions: usize) -> f64 {
    NODE_COST + TURN_COST * axis.nodes as f64 * (1 + functions) as f64
}

fn cost_of_pure(split: &Split, axes: &Axes) -> f64 {
    let of_timing = |(timing, side): (usize, usize)| match &split.process.timings[timing] {
        Timing::Exponential(_) => STORAGE_COST * axes[side].nodes as f64,
        timing => {
            let (functions, axis) = (timing.functions(), &axes[side]);
            let nodes = nodes_for(functions.as_ref(), extent(functions.as_ref(), axis.reach()), axis.highest());
            nodes * cost_of_node(axis, timing.signals())
        }
    };
    pure_timings(split).into_iter().map(of_timing).sum()
}

/// How a crossing is integrated: in sections along one axis, and over the sections across it.
struct Layout {
    along: Axis,
    across: Axis,
    /// Where each of the two ends.
    ends: [f64; 2],
    /// The highest frequency across. A clock's break moves along the section as the time across grows.
    frequency: f64,
}

impl Layout {
    fn of(crossing: &dyn Crossing, axes: &Axes) -> Self {
        let [along, across] = [crossing.along(), crossing.along().other()].map(|side| axes[side as usize]);
        let clocks = crossing.clocks();
        let sharpest = greatest(clocks.peaks().iter().map(|peak| peak.spread.recip()));
        let moving =
            if clocks.breaks().is_empty() { along.highest().min(LANES as f64 * sharpest) } else { along.highest() };
        Self {
            along,
            across,
            ends: [along, across].map(|axis| extent(clocks, axis.cut)),
            frequency: across.highest() + moving,
        }
    }
}

fn cost_of_crossing(crossing: &dyn Crossing, groups: usize, axes: &Axes) -> f64 {
    let Layout { along, across, ends, frequency } = Layout::of(crossing, axes);
    let section = nodes_for(crossing.clocks(), ends[0], along.highest())
        * (cost_of_node(&along, groups) + NODE_COST * (crossing.evaluations() - 1.0) / VALUES_PER_NODE);
    let values = 2.0 * along.nodes as f64 * across.nodes as f64 * groups as f64;
    nodes_for(crossing.clocks(), ends[1], frequency) * (section + 2.0 * PRODUCT_COST * values) + STORAGE_COST * values
}

/// The double transform of each group's sum of signals, and the relative error of quadrature.
fn of_crossing(
    crossing: &dyn Crossing,
    groups: &[Vec<usize>],
    axes: &Axes,
    watch: &Watch,
) -> Result<(Vec<Spectra>, f64)> {
    let Layout { along, across, ends, frequency } = Layout::of(crossing, axes);
    let (sections, clocks) = (crossing.sections(axes.map(|axis| axis.cut))?, crossing.clocks());
    // The mesh across follows the sections' damped integrals. Its breaks are those of the clocks at each end of a
    // section, and where two of them meet.
    let meetings = clocks.breaks().iter().chain([&0.0, &ends[0]]);
    let meetings: Vec<&f64> = if crossing.breaks_meet() { meetings.collect() } else { vec![&0.0, &ends[0]] };
    let breaks: Vec<f64> = clocks.breaks().iter().flat_map(|age| meetings.iter().map(move |&&at| age - at)).collect();
    let real = Axis::point(along.node(0).re);
    let integrals = |time: f64, others: &[f64]| -> Vec<f64> {
        let (spectra, _) = real.transform_beside(sections(time).as_ref(), groups, ends[0], others.to_vec());
        spectra.iter().map(|spectrum| spectrum[0].re[0]).collect()
    };
    // Sections far in the tail are tiny beside a usual one, and following their rounding would take most of the time.
    let (none, centres) = (vec![0.0; groups.len()], clocks.peaks().iter().map(|peak| peak.centre));
    let usual: Vec<f64> =
        integrals(USUAL_SECTION * greatest(centres).min(ends[1]), &none).into_iter().map(f64::abs).collect();
    let mesh = across.mesh((ends[1], frequency), (&breaks, clocks.peaks()), none, |time, out| {
        out.copy_from_slice(&integrals(time, &usual));
    });
    let points: Vec<(usize, (f64, f64))> =
        mesh.panels.iter().flat_map(|panel| quadrature(panel.low, panel.high)).enumerate().collect();
    let work = cost_of_crossing(crossing, groups.len(), axes);
    let transforms = map_by_work(&points, work, |&(k, (root, _))| {
        watch.report("sections", k, points.len())?;
        Ok(along.transform_beside(sections(root * root).as_ref(), groups, ends[0], usual.clone()))
    });
    let transforms: Vec<(Vec<Spectrum>, f64)> = transforms.into_iter().collect::<Result<_>>()?;

    // Real and imaginary parts are separate rows and columns of one real product.
    let (mut weights, mut turns) = (Mat::zeros(2 * across.nodes, points.len()), vec![Block::ZERO; across.blocks()]);
    let (mut sizes, mut in_sections) = (Vec::with_capacity(points.len()), 0.0);
    for &(k, (root, weight)) in &points {
        across.turns(root * root, &mut turns);
        let mass = 2.0 * root * weight * across.damped(root * root);
        for node in 0..across.nodes {
            let turned = at(&turns, node) * mass;
            (weights[(2 * node, k)], weights[(2 * node + 1, k)]) = (turned.re, turned.im);
        }
        sizes.push(mass * transforms[k].0.iter().map(|spectrum| spectrum[0].re[0].abs()).sum::<f64>());
        in_sections += transforms[k].1 * (sizes[k] + mass * usual.iter().sum::<f64>());
    }
    let of_group = |group: &usize| {
        let values = Mat::from_fn(points.len(), 2 * along.nodes, |k, column| {
            let value = at(&transforms[k].0[*group], column / 2);
            [value.re, value.im][column % 2]
        });
        let mut sums = Mat::zeros(2 * across.nodes, 2 * along.nodes);
        matmul(&mut sums, Accum::Replace, &weights, &values, 1.0, Par::Seq);
        table_of(&sums, crossing.along(), axes)
    };
    let error = mesh.error + in_sections / sizes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    Ok((map_by_work(&(0..groups.len()).collect::<Vec<_>>(), work, of_group), error))
}

/// The table from the sums of products of real and imaginary parts, across by along.
fn table_of(sums: &Mat<f64>, along: Side, axes: &Axes) -> Spectra {
    let value = |up: usize, column: usize| {
        let [across, own] = if along == Side::Up { [column / 2, up] } else { [up, column / 2] };
        let part = |of_across: usize, of_own: usize| sums[(2 * across + of_across, 2 * own + of_own)];
        // The conjugate node turns the sign of the down axis's imaginary part.
        let sign = if column % 2 == 1 { -1.0 } else { 1.0 };
        let [sign_across, sign_own] = if along == Side::Up { [sign, 1.0] } else { [1.0, sign] };
        Complex64::new(part(0, 0) - sign * part(1, 1), sign_own * part(0, 1) + sign_across * part(1, 0))
    };
    let last = axes[0].nodes - 1;
    let in_column = |column: usize| {
        (0..axes[0].blocks()).map(|block| Block::of(|lane| value(last.min(block * LANES + lane), column))).collect()
    };
    Spectra::Both((0..2 * axes[1].nodes).map(in_column).collect())
}
