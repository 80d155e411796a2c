//! Sharp coefficients from a Laplace transform, by Cauchy's formula on a circle in u.

use super::Basis;
use super::convolve::Fourier;
use crate::error::{Error, Result};
use num_complex::Complex64;

/// Points on the circle for each coefficient wanted.
pub(super) const OVERSAMPLING: usize = 16;

/// The circle |u| = r. Its radius leaves aliasing at exp(-36) and amplifies rounding by at most exp(36/16).
pub(super) struct Circle {
    basis: Basis,
    length: usize,
}

impl Circle {
    pub fn new(basis: Basis) -> Self {
        Self { basis, length: Fourier::good_length(OVERSAMPLING * basis.terms) }
    }

    fn ln_radius(&self) -> f64 {
        -36.0 / self.length as f64
    }

    /// The values of s on the lower half of the circle. A real function's transform gives the other half.
    pub fn points(&self) -> impl Iterator<Item = Complex64> {
        (0..=self.length / 2).map(|k| {
            // (1 + u) / (1 - u) as a hyperbolic cotangent, which does not cancel near u = 1.
            let half = 0.5 * Complex64::new(-self.ln_radius(), std::f64::consts::TAU * k as f64 / self.length as f64);
            self.basis.damping + 0.5 * self.basis.scale * half.cosh() / half.sinh()
        })
    }

    pub fn plan(&self) -> Fourier {
        Fourier::new(self.length)
    }

    /// The coefficients of the transform that takes `values` at the points.
    pub fn coefficients(&self, fourier: &mut Fourier, values: impl Iterator<Item = Complex64>) -> Result<Vec<f64>> {
        fourier.spectrum.iter_mut().zip(values).for_each(|(to, from)| *to = from);
        if let Some((s, _)) = self.points().zip(&fourier.spectrum).find(|(_, value)| !value.is_finite()) {
            return Err(Error::invalid(format!("the Laplace transform is not finite at s = {s}")));
        }
        fourier.inverse();
        let unscaled = |(n, c): (usize, &f64)| c * (-self.ln_radius() * n as f64).exp() / self.length as f64;
        Ok(fourier.signal[..self.basis.terms].iter().enumerate().map(unscaled).collect())
    }
}
