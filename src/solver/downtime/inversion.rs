//! Reads the chance from its double transform, with an error.
//!
//! As for [a Laguerre series](crate::solver::laguerre::error), the error has rounding, the kernel's error and truncation. The last
//! is judged on each axis from the *band*: the difference between the filter and a shorter one. Only the nodes above
//! the real axis are summed for it, so that it is an amplitude and has no zeros.

use super::axis::{Block, LANES};
use super::kernel::Axes;
use super::reduction::Transform;
use super::split::Side;
use crate::estimate::{Estimate, Shortfall};
use crate::machine::Allowance;
use crate::numeric::simd::vectorised;
use num_complex::Complex64;
use std::f64::consts::PI;

/// The shorter filter, as a share of the full one.
const SHORTER: f64 = 0.85;
/// At a jump the truth is pi / (2 ln(1 / SHORTER)) = 10 times the band from the filtered value. The rest is a margin.
const TRUNCATION_PER_BAND: f64 = 20.0;
/// The rounding of a value of the transform in epsilons, and what each visit to a stay with a subtracted leak adds. The
/// errors at the nodes add as a random walk. They are empirical.
const NODE_ROUNDING: f64 = 60.0;
const VISIT_ROUNDING: f64 = 8.0;
/// The angles of a term round too. That adds this share of its rounding for each unit of its frequency over the damping.
const ANGLE_ROUNDING: f64 = 0.25;
/// A band is rounding up to this many times the value's own. It is empirical.
const BAND_ROUNDING: f64 = 0.5;
/// The filters from which a value on a kink is extrapolated, and the ratio of their lengths.
const FILTERS: usize = 6;
const FILTER_RATIO: f64 = 0.8;
/// The margins on the last step of that extrapolation and on its rounding. They are empirical.
const EXTRAPOLATION_MARGIN: f64 = 30.0;
const EXTRAPOLATED_ROUNDING: f64 = 8.0;

/// A value of the inverse, with what is known of its error.
pub(super) struct Inverse {
    pub value: f64,
    /// Rounding, and the error of the kernel.
    pub noise: f64,
    /// The truncation error on each axis.
    pub truncation: [f64; 2],
    /// The size of the derivative along each axis.
    pub slopes: [f64; 2],
}

impl Inverse {
    pub fn estimate(&self) -> Estimate {
        let estimate =
            Estimate::new(self.value, self.noise).widened(self.truncation.iter().sum(), Shortfall::Resolution);
        if estimate.value.is_finite() && !estimate.error.is_nan() { estimate } else { Estimate::UNKNOWN }
    }
}

pub(super) struct Inversion {
    pub axes: Axes,
    transform: Transform,
    /// The full and the shorter filter of each axis.
    filters: [[Vec<f64>; 2]; 2],
    /// The root of the sum of the squares of the terms of a reading at time 0, each weighted by its rounding.
    size: f64,
    kernel_error: f64,
}

impl Inversion {
    pub fn new(axes: Axes, transform: Transform, kernel_error: f64) -> Self {
        let [up, down] = axes.map(|axis| axis.reading(0.0));
        let (filters, mut squares) = (axes.map(|axis| [axis.filter(1.0), axis.filter(SHORTER)]), 0.0);
        let turning = |side: usize, node: usize| ANGLE_ROUNDING * axes[side].node(node).im / axes[side].node(0).re;
        for (column, values) in transform.columns.iter().enumerate() {
            let (scale, angle) = (0.5 * down[column / 2].re * filters[1][0][column / 2], turning(1, column / 2));
            for (node, (weight, filter)) in up.iter().zip(&filters[0][0]).enumerate() {
                squares += (super::axis::at(values, node)
                    * (scale * weight.re * filter * (1.0 + angle + turning(0, node))))
                .norm_sqr();
            }
        }
        Self { axes, transform, filters, size: squares.sqrt(), kernel_error }
    }

    /// `is_on_kink` says that the down time is one at which the chance may not be smooth.
    pub fn read(&self, point: &Allowance, is_on_kink: bool) -> Inverse {
        let times = Side::BOTH.map(|side| point.on(side));
        let [up, down] = [0, 1].map(|side| self.axes[side].reading(times[side]));
        let [[up_full, up_short], [down_full, down_short]] = &self.filters;
        let sums = self.over_up_nodes(|node| {
            let term = up[node] * up_full[node];
            [term, up[node] * (up_full[node] - up_short[node]), term * self.axes[0].node(node)]
        });
        // Each term of the sum over the down nodes, for the value, and both signs of it for the band and the slope.
        let terms: Vec<Complex64> =
            sums.chunks(2).zip(&down).map(|(pair, weight)| 0.5 * weight * (pair[0][0] + pair[1][0].conj())).collect();
        let along_up = |kind: usize| -> Complex64 {
            let both = sums.chunks(2).zip(&down).map(|(pair, w)| 0.5 * (w * pair[0][kind] + w.conj() * pair[1][kind]));
            both.zip(down_full).map(|(term, weight)| term * weight).sum()
        };
        let filtered =
            |filter: &[f64]| -> Complex64 { terms.iter().zip(filter).map(|(term, weight)| term * weight).sum() };
        let (value, short) = (filtered(down_full), filtered(down_short));
        let down_slope: Complex64 = (0..terms.len()).map(|k| terms[k] * down_full[k] * self.axes[1].node(k)).sum();

        let size = self.size / (self.axes[0].damped(times[0]) * self.axes[1].damped(times[1]));
        let rounding = f64::EPSILON * (NODE_ROUNDING + VISIT_ROUNDING * self.transform.visits) * size;
        let aliasing = self.axes[0].aliasing() + self.axes[1].aliasing() * value.re.abs();
        let truncation = |band: f64| TRUNCATION_PER_BAND * (band - BAND_ROUNDING * rounding).max(0.0);
        let mut reading = Inverse {
            value: value.re,
            noise: rounding + aliasing + self.kernel_error * (size + value.re.abs()),
            truncation: [truncation(along_up(1).norm()), truncation((value - short).norm())],
            slopes: [along_up(2).re.abs(), down_slope.re.abs()],
        };
        if is_on_kink && reading.truncation[1] > rounding {
            let sums: [Complex64; FILTERS] =
                std::array::from_fn(|k| filtered(&self.axes[1].filter(FILTER_RATIO.powi(k as i32))));
            let (value, step) = on_kink(&sums);
            let (noise, truncation) =
                (EXTRAPOLATED_ROUNDING * rounding, EXTRAPOLATION_MARGIN * (step - rounding).max(0.0));
            if noise + truncation < reading.truncation[1] {
                (reading.value, reading.noise, reading.truncation[1]) = (value, reading.noise + noise, truncation);
            }
        }
        reading
    }

    /// For each column, its sums over the up nodes under three sets of weights.
    fn over_up_nodes(&self, weights: impl Fn(usize) -> [Complex64; 3]) -> Vec<[Complex64; 3]> {
        let (axis, none) = (&self.axes[0], [Complex64::ZERO; 3]);
        let weights: Vec<[Complex64; 3]> =
            (0..axis.blocks() * LANES).map(|node| if node < axis.nodes { weights(node) } else { none }).collect();
        let blocks: Vec<[Block; 3]> =
            weights.chunks(LANES).map(|some| [0, 1, 2].map(|kind| Block::of(|lane| some[lane][kind]))).collect();
        let mut all = Vec::with_capacity(self.transform.columns.len());
        vectorised(
            #[inline(always)]
            || {
                for column in &self.transform.columns {
                    let mut sums = [Block::ZERO; 3];
                    for (values, weights) in column.iter().zip(&blocks) {
                        for (sum, weights) in sums.iter_mut().zip(weights) {
                            sum.add_product(values, weights);
                        }
                    }
                    all.push(sums.map(|sum| Complex64::new(sum.re.iter().sum(), sum.im.iter().sum())));
                }
            },
        );
        all
    }
}

/// The limit from the right at a jump or kink, and the last step of its extrapolation, from the sums under ever shorter
/// filters. Where the function is smooth on each side, the real part of a sum tends to the mean of the two limits in odd
/// powers of the filter's length. The imaginary part falls by the jump over pi for each factor of e, up to even powers.
fn on_kink(sums: &[Complex64; FILTERS]) -> (f64, f64) {
    let means = sums.iter().map(|sum| sum.re).collect();
    let jumps = sums.array_windows().map(|[long, short]| PI * (long.im - short.im) / FILTER_RATIO.ln()).collect();
    let ((mean, mean_step), (jump, jump_step)) = (extrapolated(means, 1), extrapolated(jumps, 2));
    (mean + 0.5 * jump, mean_step + 0.5 * jump_step)
}

/// Richardson's extrapolation over every second power from `first`, and the size of its last step.
fn extrapolated(mut values: Vec<f64>, first: i32) -> (f64, f64) {
    let (mut power, mut step) = (first, 0.0);
    while values.len() > 1 {
        let (gain, before) = (1.0 / (FILTER_RATIO.powi(-power) - 1.0), values[0]);
        values = values.array_windows().map(|[long, short]| long + (long - short) * gain).collect();
        (power, step) = (power + 2, (values[0] - before).abs());
    }
    (values[0], step)
}
