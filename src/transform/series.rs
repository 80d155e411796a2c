//! Scalar Laguerre series.

use super::filter::Filter;
use super::laplace::Circle;
use super::{Basis, convolve, functions};
use crate::error::{Error, Result, non_negative};
use crate::numeric::careful_sum;
use ndarray::{Array1, ArrayView1};
use num_complex::Complex64;

/// A function or measure on t >= 0, as its first N sharp coefficients.
///
/// ```
/// use laguerre::transform::{Basis, Series};
///
/// // The renewal density of Erlang-2 lifetimes is (1 - exp(-2 t)) / 2.
/// let lifetime = Series::from_laplace(Basis::window(10.0, 288)?, |s| (1.0 + s).powi(-2))?;
/// let renewals = lifetime.renewal_inverse()?.convolve(&lifetime)?;
/// let density = renewals.invert_filtered(&[2.0])?[0];
/// assert!((density - 0.5 * (1.0 - (-4.0_f64).exp())).abs() < 1e-11);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub(crate) basis: Basis,
    pub(crate) sharp: Vec<f64>,
}

pub(super) fn all_finite<'a>(values: impl IntoIterator<Item = &'a f64>) -> Result<()> {
    if values.into_iter().fold(true, |all, v| all & v.is_finite()) {
        Ok(())
    } else {
        Err(Error::invalid("a coefficient or value is not finite"))
    }
}

pub(super) fn same_basis(a: &Basis, b: &Basis) -> Result<()> {
    if a == b { Ok(()) } else { Err(Error::invalid(format!("the series have different bases: {a:?} and {b:?}"))) }
}

/// Raises `base` to a power by repeated squaring.
pub(super) fn power_of<T: Clone>(base: &T, unit: T, exponent: u64, times: impl Fn(&T, &T) -> Result<T>) -> Result<T> {
    let Some(top) = exponent.checked_ilog2() else { return Ok(unit) };
    (0..top).rev().try_fold(base.clone(), |result, bit| {
        let square = times(&result, &result)?;
        if exponent >> bit & 1 == 1 { times(&square, base) } else { Ok(square) }
    })
}

impl Series {
    pub(crate) fn checked(basis: Basis, sharp: Vec<f64>) -> Result<Self> {
        if sharp.len() != basis.terms {
            return Err(Error::invalid(format!("{} coefficients for a basis of {} terms", sharp.len(), basis.terms)));
        }
        all_finite(&sharp)?;
        Ok(Self { basis, sharp })
    }

    /// The series with these sharp coefficients.
    pub fn from_sharp(basis: Basis, sharp: Array1<f64>) -> Result<Self> {
        Self::checked(basis, sharp.to_vec())
    }

    /// The series with these dagger coefficients (A5).
    pub fn from_dagger(basis: Basis, dagger: Array1<f64>) -> Result<Self> {
        let mut before = 0.0;
        Self::checked(basis, dagger.iter().map(|&c| c - std::mem::replace(&mut before, c)).collect())
    }

    /// The series of a real function from its Laplace transform, which must be analytic for Re s > sigma (A9).
    pub fn from_laplace(basis: Basis, mut transform: impl FnMut(Complex64) -> Complex64) -> Result<Self> {
        Self::from_laplace_in_batches(basis, |points| Ok(points.iter().copied().map(&mut transform).collect()))
    }

    /// The same for a transform that takes all its points at once, and may fail.
    pub fn from_laplace_in_batches(
        basis: Basis,
        transform: impl FnOnce(&[Complex64]) -> Result<Vec<Complex64>>,
    ) -> Result<Self> {
        let circle = Circle::new(basis);
        let points: Vec<Complex64> = circle.points().collect();
        let values = transform(&points)?;
        if values.len() != points.len() {
            return Err(Error::invalid(format!(
                "the transform gave {} values for {} points",
                values.len(),
                points.len()
            )));
        }
        Self::checked(basis, circle.coefficients(&mut circle.plan(), values.into_iter())?)
    }

    /// The unit atom at 0, which convolution leaves every series unchanged by.
    pub fn unit(basis: Basis) -> Self {
        Self { basis, sharp: (0..basis.terms).map(|n| f64::from(n == 0)).collect() }
    }

    /// The basis of the coefficients.
    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// The sharp coefficients.
    pub fn sharp(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.sharp)
    }

    /// The dagger coefficients (A7).
    pub fn dagger(&self) -> Array1<f64> {
        let mut dagger = self.sharp().to_owned();
        dagger.accumulate_axis_inplace(ndarray::Axis(0), |before, c| *c += before);
        dagger
    }

    /// This series plus `factor` times another.
    pub fn add_scaled(&self, factor: f64, other: &Self) -> Result<Self> {
        same_basis(&self.basis, &other.basis)?;
        Self::checked(self.basis, self.sharp.iter().zip(&other.sharp).map(|(a, b)| a + factor * b).collect())
    }

    /// The convolution with another series (A11).
    pub fn convolve(&self, other: &Self) -> Result<Self> {
        same_basis(&self.basis, &other.basis)?;
        Self::checked(self.basis, convolve::product(&self.sharp, &other.sharp))
    }

    /// The `exponent`-fold convolution with itself.
    pub fn power(&self, exponent: u64) -> Result<Self> {
        power_of(self, Self::unit(self.basis), exponent, Self::convolve)
    }

    /// The sum of all its powers from 0, whose transform is 1 / (1 - f). It holds a unit atom at 0.
    pub fn renewal_inverse(&self) -> Result<Self> {
        let complement = Self::unit(self.basis).add_scaled(-1.0, self)?;
        Self::checked(self.basis, convolve::reciprocal(&complement.sharp))
            .map_err(|error| error.context("1 - f has no inverse"))
    }

    /// The integral from 0 to t.
    pub fn integral(&self) -> Result<Self> {
        let mut sharp = self.sharp.clone();
        self.basis.divide_by_s(&mut sharp, 0.0);
        Self::checked(self.basis, sharp)
    }

    /// The integral from t to infinity (A13). It needs a function that decays within the series' reach.
    pub fn tail_integral(&self) -> Result<Self> {
        // (F(0) - F(s)) / s, where s = centre (u - root) slope / (1 - u): dividing by u - root runs from the top.
        let slope = 0.5 * self.basis.scale - self.basis.damping;
        let root = -self.basis.centre() / slope;
        let (mut dagger, mut quotient) = (Array1::zeros(self.basis.terms), 0.0);
        for n in (1..self.basis.terms).rev() {
            quotient = self.sharp[n] + root * quotient;
            dagger[n - 1] = -quotient / slope;
        }
        Self::from_dagger(self.basis, dagger)
    }

    /// The function multiplied by t (A14). The last coefficient would need one more of this series, taken as 0.
    pub fn multiply_by_t(&self) -> Result<Self> {
        let at = |n: usize| self.sharp.get(n).map_or(0.0, |c| n as f64 * c);
        let term = |n: usize| -(at(n + 1) - 2.0 * at(n) + at(n.wrapping_sub(1))) / self.basis.scale;
        Self::checked(self.basis, (0..self.basis.terms).map(term).collect())
    }

    /// The integral of t^k f(t) for k = 0, 1 or 2 (A15). In a damped basis it is that of t^k exp(-sigma t) f(t).
    pub fn moment(&self, k: u32) -> Result<f64> {
        if k > 2 {
            return Err(Error::invalid("the moment formula holds to order 2; use multiply_by_t for higher ones"));
        }
        let sign = |n: usize| if n.is_multiple_of(2) { 1.0 } else { -1.0 };
        let term = |(n, c): (usize, &f64)| sign(n) * (4.0 * n as f64 / self.basis.scale).powi(k as i32) * c;
        Ok(careful_sum(self.sharp.iter().enumerate().map(term)))
    }

    /// The function at `times`, as the plain sum of the series (A4). This suits smooth functions that decay.
    pub fn invert(&self, times: &[f64]) -> Result<Array1<f64>> {
        let rows: Vec<[f64; 1]> = self.dagger().iter().map(|c| [c * self.basis.scale]).collect();
        self.values(times, || {
            let sums = functions::sums(&rows, self.basis.scale, times);
            sums.iter()
                .zip(times)
                .map(|(sum, t)| crate::numeric::times(sum[0], (self.basis.damping * t).exp()))
                .collect()
        })
    }

    /// The function at `times` within a [`Basis::window`], with the filter that removes what happens near t = 0.
    pub fn invert_filtered(&self, times: &[f64]) -> Result<Array1<f64>> {
        self.values(times, || {
            Filter::new(self.basis.terms).read(&self.basis, &self.sharp, times).iter().map(|r| r.value).collect()
        })
    }

    fn values(&self, times: &[f64], sum: impl FnOnce() -> Array1<f64>) -> Result<Array1<f64>> {
        times.iter().try_for_each(|&t| non_negative("a time", t).map(drop))?;
        let values = sum();
        all_finite(&values).map(|()| values)
    }
}
