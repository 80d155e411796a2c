//! Products of scalar series: direct for short ones, by FFT for long ones.

use crate::numeric::simd::{convolve_block, vectorised};
use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::cell::RefCell;
use std::sync::Arc;

/// Series longer than this are multiplied by FFT. Measured on AVX-512.
pub(crate) const DIRECT_TERMS: usize = 640;
/// Outputs that the direct kernel holds in registers.
pub(crate) const WIDTH: usize = 32;

/// A planned real FFT of even length, with its buffers.
pub(crate) struct Fourier {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    pub signal: Vec<f64>,
    pub spectrum: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Fourier {
    pub fn new(length: usize) -> Self {
        thread_local!(static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new()));
        let (forward, inverse) = PLANNER.with_borrow_mut(|p| (p.plan_fft_forward(length), p.plan_fft_inverse(length)));
        let scratch = vec![Complex64::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { signal: forward.make_input_vec(), spectrum: forward.make_output_vec(), scratch, forward, inverse }
    }

    /// The least even length from `least` with no prime factor above 3, and at most two factors of 3.
    pub fn good_length(least: usize) -> usize {
        [1, 3, 9].map(|odd| odd * least.div_ceil(odd).next_power_of_two().max(2)).into_iter().min().unwrap_or(2)
    }

    /// Transforms `values`, padded with zeros, into `self.spectrum`.
    pub fn forward(&mut self, values: &[f64]) {
        self.signal[..values.len()].copy_from_slice(values);
        self.signal[values.len()..].fill(0.0);
        self.forward
            .process_with_scratch(&mut self.signal, &mut self.spectrum, &mut self.scratch)
            .expect("the buffers have the plan's lengths");
    }

    /// Transforms `self.spectrum` back into `self.signal`, which comes out multiplied by the length.
    pub fn inverse(&mut self) {
        let last = self.spectrum.len() - 1;
        (self.spectrum[0].im, self.spectrum[last].im) = (0.0, 0.0);
        self.inverse
            .process_with_scratch(&mut self.spectrum, &mut self.signal, &mut self.scratch)
            .expect("the buffers have the plan's lengths, and the end frequencies are real");
    }

    /// The circular convolution of `a` and `b`.
    pub fn circular(&mut self, a: &[f64], b: &[f64]) -> &[f64] {
        self.forward(a);
        let (first, scale) = (self.spectrum.clone(), 1.0 / self.signal.len() as f64);
        self.forward(b);
        self.spectrum.iter_mut().zip(first).for_each(|(b, a)| *b *= a * scale);
        self.inverse();
        &self.signal
    }
}

/// The first `a.len()` coefficients of the product of two series of that length.
pub(crate) fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    let terms = a.len();
    if terms > DIRECT_TERMS {
        return Fourier::new(Fourier::good_length(2 * terms - 1)).circular(a, b)[..terms].to_vec();
    }
    let mut padded = vec![0.0; terms + 2 * WIDTH];
    padded[WIDTH - 1..][..terms].copy_from_slice(b);
    let mut out = vec![0.0; terms.next_multiple_of(WIDTH)];
    vectorised(
        #[inline(always)]
        || {
            for (block, sums) in out.as_chunks_mut::<WIDTH>().0.iter_mut().enumerate() {
                add_product_block(sums, block, a, &padded);
            }
        },
    );
    out.truncate(terms);
    out
}

/// Adds the `block`-th `WIDTH` coefficients of a product. `padded` is the second factor between runs of `WIDTH - 1`
/// and at least `WIDTH` zeros.
#[inline(always)]
fn add_product_block(sums: &mut [f64; WIDTH], block: usize, a: &[f64], padded: &[f64]) {
    let end = (block + 1) * WIDTH;
    let used = end.min(a.len());
    convolve_block(sums, &a[..used], &padded[end - used..]);
}

/// The series of 1 / `a`, by Newton's iteration, which doubles the correct terms each round.
pub(crate) fn reciprocal(a: &[f64]) -> Vec<f64> {
    let mut inverse = vec![1.0 / a[0]];
    while inverse.len() < a.len() {
        let (known, terms) = (inverse.len(), (2 * inverse.len()).min(a.len()));
        inverse.resize(terms, 0.0);
        let residual = product(&a[..terms], &inverse);
        let correction = product(&residual[known..], &inverse[..terms - known]);
        inverse[known..].iter_mut().zip(correction).for_each(|(x, c)| *x = -c);
    }
    inverse
}
