//! The error of a value that is read from a series. This is the only place where one is made.
//!
//! It is the sum of four parts:
//!
//! 1. **Rounding** in summing the series, from the size of the curve and the length of the series: [`Reading::rounding`].
//! 2. **The kernel's error**: the laws' quadrature, any mismatch in the moment check, and rounding that builds up from
//!    cycle to cycle. These are relative errors, and so are multiplied by the size of the curve.
//! 3. **Truncation**, from the band. A smooth curve has next to nothing near the filter's cut-off, and whatever it has
//!    there stands for what lies beyond.
//! 4. **What the window cannot see** at all, which [`BlindSpots`] knows from the model.
//!
//! The largest part gives the estimate its cause, and so tells the search what to try next. The constants marked
//! empirical were set on models with known answers, and the honesty test (`tests/all/honesty.rs`) watches them.

use super::blind_spots::BlindSpots;
use super::window::{Solved, Window};
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::times;
use crate::transform::filter::{Filter, Reading};

/// At a jump, the truth is 19 times the band's amplitude from the filtered value; at a milder singularity, less.
const TRUNCATION_PER_BAND: f64 = 30.0;
/// The band is a sum of the same coefficients, and rounds too. Up to this many times the rounding of the value, it
/// is put down to rounding, so that the search does not lengthen a series that has converged. It is empirical.
const BAND_ROUNDING: f64 = 2.0;
/// A moment mismatch up to this is the check's own rounding, and beyond it is counted as error. It is empirical.
const MOMENT_ROUNDING: f64 = 1e-12;
/// Quadrature and the moment check measure an error over the whole window, and at one time it may be larger. This
/// margin is empirical.
const POINTWISE_MARGIN: f64 = 10.0;
/// A curve that is a difference rounds as this many times the size of what was subtracted. It is empirical.
const CANCELLATION: f64 = 4.0;

/// A window that has been solved, from which values are read with their errors.
pub(super) struct Inversion<'a> {
    window: Window,
    solved: &'a Solved,
    blind_spots: &'a BlindSpots<'a>,
    filter: Filter,
    /// Part 2, as a share of the curve.
    kernel_error: f64,
}

impl<'a> Inversion<'a> {
    pub fn new(window: Window, solved: &'a Solved, blind_spots: &'a BlindSpots<'a>) -> Self {
        let unexplained_mismatch = (solved.moment_error - MOMENT_ROUNDING).max(0.0);
        let measured = POINTWISE_MARGIN * (solved.quadrature_error + unexplained_mismatch);
        let kernel_error = measured + blind_spots.accumulated_rounding(&window);
        Self { window, solved, blind_spots, filter: Filter::new(window.terms), kernel_error }
    }

    /// One output at `times`.
    pub fn estimates(&self, output: usize, times: &[f64]) -> Vec<Estimate> {
        let readings = self.filter.read(&self.window.basis(), &self.solved.outputs[output], times);
        readings.into_iter().zip(times).map(|(reading, &t)| self.estimate(output, t, reading)).collect()
    }

    fn estimate(&self, output: usize, t: f64, mut reading: Reading) -> Estimate {
        if let Some(&cancelled) = self.solved.cancelled.get(output).filter(|&&cancelled| cancelled > 0.0) {
            reading.size += CANCELLATION * cancelled * (self.window.basis().damping * t).exp();
        }
        let resolution = self.window.resolution(t);

        let rounding = reading.rounding(self.window.terms);
        let from_kernel = times(self.kernel_error, reading.size + reading.value.abs());
        let mut estimate = Estimate::new(reading.value, rounding + from_kernel);

        let truncation = TRUNCATION_PER_BAND * reading.band;
        let unresolved = (truncation - BAND_ROUNDING * rounding).max(0.0);
        estimate = estimate.widened(truncation - unresolved, Shortfall::Rounding);
        estimate = estimate.widened(unresolved * self.blind_spots.pulse_factor(t, resolution), Shortfall::Resolution);

        estimate = self.blind_spots.add_unseen(estimate, output, t, resolution, reading.size);
        if estimate.value.is_finite() && !estimate.error.is_nan() { estimate } else { Estimate::UNKNOWN }
    }
}
