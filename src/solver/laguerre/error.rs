//! The error of a value that is read from a series. It is an estimate, not a bound.
//!
//! For a value f of a curve with size S and band B, it is the sum of four parts:
//!
//! 1. **Rounding** in summing the series: R, from [`Filtered::rounding`]. If the curve is a difference, S includes what
//!    was subtracted.
//! 2. **The kernel's error**, times S + |f|. It has a measured share, from the laws' quadrature, the moment check and
//!    what the factors fail to conserve, and rounding that builds up from cycle to cycle. Where clocks overlap, the error
//!    from their nodes is added.
//! 3. **Truncation**: 30 B, or more where a narrow pulse may be. A smooth curve has next to nothing near the filter's
//!    cut-off, and whatever it has there stands for what lies beyond.
//! 4. **What the window cannot see** at all: ringing, and evenly spaced atoms.
//!
//! [`BlindSpots`] supplies whatever in parts 2 to 4 must be known from the model. A part becomes the estimate's cause,
//! and so tells the search what to try next, if it exceeds all the earlier parts together; unresolved ringing always
//! does. Outside this file, a value at t = 0 has only its own rounding, and two tries that contradict each other
//! widen the error ([`better`](crate::estimate::better)).
//!
//! The constants marked empirical were set on models with known answers, and `tests/all/honesty.rs` watches them.

use super::blind_spots::BlindSpots;
use super::window::{Solved, Window};
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::times;
use crate::transform::Basis;
use crate::transform::filter::{Filter, Filtered};
use std::sync::Arc;

/// At a jump, the truth is pi / ln(1 / 0.85) = 19 times the band from the filtered value, where 0.85 is the ratio of
/// the two filters' lengths. At a milder singularity it is less, and the rest is a margin. An infinite one is not covered.
const TRUNCATION_PER_BAND: f64 = 30.0;
/// A truncation error past this share of the curve is that of a jump nearby. The band of another jump may then cancel a part of
/// its own, so the margin is this many times wider. Both are empirical.
const BESIDE_A_JUMP: (f64, f64) = (1e-4, 2.0);
/// The band is a sum of the same coefficients, and rounds too. A truncation error up to this many times R is put
/// down to rounding, so that the search does not lengthen a series that has converged. It is empirical.
const BAND_ROUNDING: f64 = 2.0;
/// A moment mismatch up to this is the check's own rounding, and beyond it is counted as error. It is empirical.
const MOMENT_ROUNDING: f64 = 1e-12;
/// A quadrature error up to this is the rounding of its nodes. Beyond it, the mesh has failed to resolve a law.
const QUADRATURE_ROUNDING: f64 = 1e-12;
/// Quadrature and the moment check measure an error over the whole window, and at one time it may be larger. This
/// margin is empirical.
const POINTWISE_MARGIN: f64 = 10.0;
/// Factors that gain a share d of the probability in a step gain d b T / 2 over a window, which is this times d N.
const DEFECT_PER_TERM: f64 = 0.5 * Basis::SCALE_PER_TERM;
/// A defect up to this is the rounding of its own measurement, and part 1 covers as much.
const DEFECT_ROUNDING: f64 = f64::EPSILON;
/// An error from the nodes above this share of the curve is that of kinks in the age. No longer series and no tilt would
/// bring it near a tolerance, and each try takes seconds, so the search is told to stop.
const ROUGH_NODES: f64 = 1e-5;
/// A curve that is a difference rounds as this many times the size of what was subtracted. It is empirical.
const CANCELLATION: f64 = 4.0;

/// A window that has been solved, from which values are read with their errors.
pub(super) struct Inversion<'a> {
    window: Window,
    solved: &'a Solved,
    blind_spots: &'a BlindSpots<'a>,
    filter: Arc<Filter>,
    /// Part 2, as a share of the curve.
    kernel_error: f64,
    /// The further share that is due to a law or a check that failed.
    kernel_fault: f64,
}

impl<'a> Inversion<'a> {
    pub fn new(window: Window, solved: &'a Solved, blind_spots: &'a BlindSpots<'a>) -> Self {
        let unexplained_mismatch = (solved.moment_error - MOMENT_ROUNDING).max(0.0);
        let measured = POINTWISE_MARGIN * (solved.quadrature_error + unexplained_mismatch);
        let unconserved = DEFECT_PER_TERM * window.terms as f64 * (solved.defect - DEFECT_ROUNDING).max(0.0);
        let kernel_error = measured + unconserved + blind_spots.accumulated_rounding(&window);
        // Unlike rounding, a failed quadrature errs the same way in every cycle.
        let kernel_fault = (solved.quadrature_error - QUADRATURE_ROUNDING).max(0.0) * blind_spots.cycles(&window);
        Self { window, solved, blind_spots, filter: Filter::new(window.terms), kernel_error, kernel_fault }
    }

    /// One output at `times`.
    pub fn estimates(&self, output: usize, times: &[f64]) -> Vec<Estimate> {
        let readings = self.filter.read(&self.window.basis(), &self.solved.outputs[output], times);
        readings.into_iter().zip(times).map(|(reading, &t)| self.estimate(output, t, reading)).collect()
    }

    fn estimate(&self, output: usize, t: f64, mut reading: Filtered) -> Estimate {
        if let Some(&cancelled) = self.solved.cancelled.get(output).filter(|&&cancelled| cancelled > 0.0) {
            reading.size += CANCELLATION * cancelled * (self.window.basis().damping * t).exp();
        }
        let resolution = self.window.resolution(t);

        let rounding = reading.rounding(self.window.terms);
        let from_kernel = times(self.kernel_error, reading.size + reading.value.abs());
        let mut estimate = Estimate::new(reading.value, rounding + from_kernel);
        estimate =
            estimate.widened(times(self.kernel_fault, reading.size + reading.value.abs()), Shortfall::Resolution);

        // Like rounding, this is in proportion to the whole curve, and a tilt helps.
        let from_nodes =
            self.solved.from_nodes.get(output).map_or(0.0, |size| size * (self.window.basis().damping * t).exp());
        estimate = estimate.widened(from_nodes, Shortfall::Rounding);

        let truncation = TRUNCATION_PER_BAND * reading.band;
        let truncation = truncation * if truncation > BESIDE_A_JUMP.0 * reading.size { BESIDE_A_JUMP.1 } else { 1.0 };
        let unresolved = (truncation - BAND_ROUNDING * rounding).max(0.0);
        estimate = estimate.widened(truncation - unresolved, Shortfall::Rounding);
        estimate = estimate.widened(unresolved * self.blind_spots.pulse_factor(t, resolution), Shortfall::Resolution);

        if from_nodes > ROUGH_NODES * reading.size {
            estimate = estimate.because(Shortfall::Ages);
        }

        estimate = self.blind_spots.add_unseen(estimate, output, t, resolution, reading.size);
        if estimate.value.is_finite() && !estimate.error.is_nan() { estimate } else { Estimate::UNKNOWN }
    }
}
