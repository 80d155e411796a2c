//! One axis of the double transform: evenly spaced nodes on a vertical line, and Laplace transforms there.
//!
//! Summing a transform over such nodes gives the Fourier series of the damped function, made periodic (Dubner and Abate,
//! 1968). The damping makes the later periods negligible, and a smooth filter ends the sum.

use super::split::Side;
use crate::numeric::atoms::Atom;
use crate::numeric::mesh::{Mesh, Peak, RULE, nodes, seed};
use crate::numeric::simd::vectorised;
use crate::process::timing::AgeFunctions;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The damping times the window's end. Rounding is magnified by its exponential on each axis.
const TILT: f64 = 4.0;
/// The period over the window's end, for up and for down time. The next period adds exp(-TILT times this) of itself.
/// The chance falls with the down time, so there that is a relative error, but it rises with the up time.
const PERIODS: [f64; 2] = [10.0, 8.0];
/// The damping times the time past which a damped function is below rounding level.
const DAMPED_REACH: f64 = 40.0;
/// The highest frequency times the earliest time. The shorter filter then leaves exp(-33) of what happens at time 0.
const RADIANS: f64 = 150.0;
/// The filter falls as erfc(z) / 2, where z runs from minus this to this.
const FILTER_EDGE: f64 = 5.6;
/// Radians of the highest frequency across one panel. In the root of time, the first panel ends twice as fast.
const PANEL_RADIANS: f64 = 30.0;
/// A function may be cut off at this many times the window's end. The filter removes that as it does time 0.
const CUT: f64 = 2.0;

/// Nodes that are worked on together.
pub(super) const LANES: usize = 16;

/// Complex numbers at consecutive nodes.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub re: [f64; LANES],
    pub im: [f64; LANES],
}

impl Block {
    pub const ZERO: Self = Self { re: [0.0; LANES], im: [0.0; LANES] };

    #[inline(always)]
    pub fn splat(value: Complex64) -> Self {
        Self { re: [value.re; LANES], im: [value.im; LANES] }
    }

    #[inline(always)]
    pub fn of(value: impl FnMut(usize) -> Complex64) -> Self {
        let values: [Complex64; LANES] = std::array::from_fn(value);
        Self { re: values.map(|value| value.re), im: values.map(|value| value.im) }
    }

    #[inline(always)]
    pub fn at(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        for i in 0..LANES {
            self.re[i] = factor.mul_add(other.re[i], self.re[i]);
            self.im[i] = factor.mul_add(other.im[i], self.im[i]);
        }
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        for i in 0..LANES {
            self.re[i] = a.re[i].mul_add(b.re[i], (-a.im[i]).mul_add(b.im[i], self.re[i]));
            self.im[i] = a.re[i].mul_add(b.im[i], a.im[i].mul_add(b.re[i], self.im[i]));
        }
    }

    #[inline(always)]
    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::ZERO;
        product.add_product(self, other);
        product
    }

    #[inline(always)]
    pub fn inverse(&self) -> Self {
        let mut inverse = Self::ZERO;
        for i in 0..LANES {
            let scale = 1.0 / self.re[i].mul_add(self.re[i], self.im[i] * self.im[i]);
            (inverse.re[i], inverse.im[i]) = (self.re[i] * scale, -self.im[i] * scale);
        }
        inverse
    }
}

/// The value of a transform at each node.
pub(super) type Spectrum = Vec<Block>;

pub(super) fn at(spectrum: &[Block], node: usize) -> Complex64 {
    spectrum[node / LANES].at(node % LANES)
}

#[derive(Clone, Copy)]
pub(super) struct Axis {
    damping: f64,
    /// The step in frequency from node to node.
    spacing: f64,
    pub nodes: usize,
    /// The time past which a function may be left out, though it is not small.
    pub cut: f64,
}

impl Axis {
    /// The axis for times from `earliest` to `end`.
    pub fn window(side: Side, earliest: f64, end: f64) -> Self {
        let spacing = TAU / (PERIODS[side as usize] * end);
        Self { damping: TILT / end, spacing, nodes: 0, cut: CUT * end }.resolving(0.5 * RADIANS / earliest)
    }

    /// One real node. Its reading is the mean of a function over an exponential time of this rate.
    pub fn point(rate: f64) -> Self {
        Self { damping: rate, spacing: 0.0, nodes: 1, cut: DAMPED_REACH / rate }
    }

    pub fn is_point(&self) -> bool {
        self.spacing == 0.0
    }

    /// The frequency of which the filter passes half.
    pub fn resolution(&self) -> f64 {
        0.5 * self.highest()
    }

    pub fn highest(&self) -> f64 {
        self.spacing * self.nodes as f64
    }

    /// The same axis with nodes enough for a resolution. An absurd number is cut to what overflows nothing.
    pub fn resolving(self, resolution: f64) -> Self {
        if self.is_point() {
            return self;
        }
        let nodes = ((2.0 * resolution / self.spacing).min(1e9) as usize).next_multiple_of(LANES);
        Self { nodes: nodes.max(self.nodes), ..self }
    }

    /// The share of itself that the function a period later adds to a reading.
    pub fn aliasing(&self) -> f64 {
        (-self.damping * TAU / self.spacing).exp()
    }

    pub fn reach(&self) -> f64 {
        DAMPED_REACH / self.damping
    }

    pub fn blocks(&self) -> usize {
        self.nodes.div_ceil(LANES)
    }

    pub fn node(&self, index: usize) -> Complex64 {
        Complex64::new(self.damping, self.spacing * index as f64)
    }

    pub fn spectrum(&self, transform: impl Fn(Complex64) -> Complex64) -> Spectrum {
        (0..self.blocks()).map(|block| Block::of(|lane| transform(self.node(block * LANES + lane)))).collect()
    }

    /// The weight of each node under a filter that is a share `length` of the full one.
    pub fn filter(&self, length: f64) -> Vec<f64> {
        let weight =
            |index: usize| 0.5 * libm::erfc(FILTER_EDGE * (2.0 * index as f64 / (length * self.nodes as f64) - 1.0));
        if self.is_point() { vec![1.0] } else { (0..self.nodes).map(weight).collect() }
    }

    /// What each node's value is multiplied by, before the filter, in a sum whose real part is the function at time t.
    pub fn reading(&self, t: f64) -> Vec<Complex64> {
        if self.is_point() {
            return vec![self.damping.into()];
        }
        // The nodes below the real axis are the conjugates of those above it.
        let weight = |index: usize| if index == 0 { 1.0 } else { 2.0 } * self.spacing / TAU;
        (0..self.nodes).map(|index| (self.node(index) * t).exp() * weight(index)).collect()
    }

    /// Fills `out` with exp(-i w t) at the frequency w of each node.
    #[inline(always)]
    pub fn turns(&self, t: f64, out: &mut [Block]) {
        let (step, mut power) = (Complex64::cis(-self.spacing * t), Complex64::ONE);
        let mut block = Block::of(|_| {
            let now = power;
            power *= step;
            now
        });
        let leap = Block::splat(Complex64::cis(-self.spacing * t * LANES as f64));
        for out in out {
            *out = block;
            block = block.times(&leap);
        }
    }

    /// A mesh up to `end`, in the root of time, for damped functions that will be turned at up to `frequency`.
    /// Their integrals will be added to `others`.
    pub fn mesh(
        &self,
        (end, frequency): (f64, f64),
        (breaks, peaks): (&[f64], &[Peak]),
        others: Vec<f64>,
        mut f: impl FnMut(f64, &mut [f64]),
    ) -> Mesh {
        let panels = panels(end, frequency.max(self.damping));
        let edges: Vec<f64> = (0..=panels).map(|k| (end * k as f64 / panels as f64).sqrt()).collect();
        let breaks: Vec<f64> = breaks.iter().filter(|&&time| time > 0.0).map(|time| time.sqrt()).collect();
        let peaks: Vec<Peak> = peaks.iter().map(|peak| peak.in_root()).collect();
        Mesh::beside(seed(&edges, &breaks, &peaks), others, |root, out| {
            f(root * root, out);
            out.iter_mut().for_each(|value| *value *= 2.0 * root * self.damped(root * root));
        })
    }

    pub fn damped(&self, t: f64) -> f64 {
        (-self.damping * t).exp()
    }

    /// The transform up to `end` of each group's sum of signals, and the relative error of quadrature.
    pub fn transform(&self, functions: &dyn AgeFunctions, groups: &[Vec<usize>], end: f64) -> (Vec<Spectrum>, f64) {
        self.transform_beside(functions, groups, end, vec![0.0; groups.len()])
    }

    /// The same, to no more digits than matter beside `others`, one for each group.
    pub fn transform_beside(
        &self,
        functions: &dyn AgeFunctions,
        groups: &[Vec<usize>],
        end: f64,
        others: Vec<f64>,
    ) -> (Vec<Spectrum>, f64) {
        let mut values = vec![0.0; functions.signals()];
        let shape = (functions.breaks(), functions.peaks());
        let mesh = self.mesh((end, self.highest()), shape, others, |t, out| {
            functions.evaluate(t, &mut values);
            out.iter_mut().zip(groups).for_each(|(out, group)| *out = group.iter().map(|&signal| values[signal]).sum());
        });
        let mut spectra = vec![vec![Block::ZERO; self.blocks()]; groups.len()];
        let mut turns = vec![Block::ZERO; self.blocks()];
        vectorised(
            #[inline(always)]
            || {
                for panel in &mesh.panels {
                    for (node, (root, weight)) in quadrature(panel.low, panel.high).enumerate() {
                        self.turns(root * root, &mut turns);
                        for (spectrum, values) in spectra.iter_mut().zip(panel.values.chunks(RULE.nodes.len())) {
                            add_turned(spectrum, weight * values[node], &turns);
                        }
                    }
                }
                for (spectrum, group) in spectra.iter_mut().zip(groups) {
                    for Atom { time: t, mass } in
                        group.iter().flat_map(|&signal| functions.atoms(signal)).filter(|a| a.time <= end)
                    {
                        self.turns(t, &mut turns);
                        add_turned(spectrum, mass * self.damped(t), &turns);
                    }
                }
            },
        );
        (spectra, mesh.error)
    }
}

/// The panels that it takes to follow a frequency up to `end`.
pub(super) fn panels(end: f64, frequency: f64) -> usize {
    ((end * frequency / PANEL_RADIANS).ceil() as usize).max(1)
}

/// The nodes of a panel with their weights.
pub(super) fn quadrature(low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    nodes(low, high).into_iter().zip(RULE.weights.map(|weight| 0.5 * (high - low) * weight))
}

#[inline(always)]
fn add_turned(spectrum: &mut [Block], mass: f64, turns: &[Block]) {
    if mass != 0.0 {
        for (sum, turns) in spectrum.iter_mut().zip(turns) {
            sum.add_scaled(mass, turns);
        }
    }
}
