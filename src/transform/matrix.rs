//! Matrix Laguerre series.

use super::laplace::{Circle, OVERSAMPLING};
use super::series::{all_finite, power_of, same_basis};
use super::{Basis, Series, matrix_convolve};
use crate::error::{Error, Result};
use crate::limits;
use faer::{Mat, linalg::solvers::DenseSolveCore};
use ndarray::{Array1, Array2, Array3, ArrayView3, Axis, s};
use num_complex::Complex64;

/// A matrix function on t >= 0, as its first N sharp coefficient matrices. Arrays are indexed `[term, row, column]`.
///
/// ```
/// use laguerre::transform::{Basis, MatrixSeries};
/// use ndarray::array;
///
/// // A unit that fails at rate 1 and is repaired at rate 3.
/// let basis = Basis::window(2.0, 288)?;
/// let kernel = MatrixSeries::from_laplace(basis, |s| array![[0.0 * s, 1.0 / (1.0 + s)], [3.0 / (3.0 + s), 0.0 * s]])?;
/// let stay_up = MatrixSeries::from_laplace(basis, |s| array![[1.0 / (1.0 + s)], [0.0 * s]])?;
/// let availability = kernel.renewal_inverse()?.convolve(&stay_up)?.invert_filtered(&[1.0])?;
/// assert!((availability[[0, 0, 0]] - (0.75 + 0.25 * (-4.0_f64).exp())).abs() < 1e-11);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MatrixSeries {
    basis: Basis,
    sharp: Array3<f64>,
}

fn check_size(terms: usize, rows: usize, columns: usize) -> Result<()> {
    limits::check("coefficients", terms.saturating_mul(rows).saturating_mul(columns), limits::COEFFICIENTS)?;
    if rows * columns == 0 { Err(Error::invalid("a matrix needs at least one row and one column")) } else { Ok(()) }
}

/// The first N terms of the convolution of two arrays indexed `[term, row, column]`, which each have N. Those in
/// standard layout are read in place.
pub fn convolve_matrices(a: ArrayView3<f64>, b: ArrayView3<f64>) -> Result<Array3<f64>> {
    let ((terms, rows, inner), (other_terms, other_rows, columns)) = (a.dim(), b.dim());
    if terms == 0 || (terms, inner) != (other_terms, other_rows) {
        return Err(Error::invalid(format!("series of shapes {:?} and {:?} cannot be convolved", a.dim(), b.dim())));
    }
    [(rows, inner), (inner, columns), (rows, columns)].iter().try_for_each(|size| check_size(terms, size.0, size.1))?;
    // A term that is not finite spoils the product, so only that is looked at.
    let product = matrix_convolve::product(a, b);
    all_finite(product.as_slice().unwrap_or_default()).map(|()| product)
}

impl MatrixSeries {
    /// The series with these sharp coefficients.
    pub fn from_sharp(basis: Basis, sharp: Array3<f64>) -> Result<Self> {
        let (terms, rows, columns) = sharp.dim();
        if terms != basis.terms {
            return Err(Error::invalid(format!("{terms} coefficients for a basis of {} terms", basis.terms)));
        }
        check_size(terms, rows, columns)?;
        let sharp = if sharp.is_standard_layout() { sharp } else { sharp.as_standard_layout().into_owned() };
        all_finite(sharp.as_slice().unwrap_or_default())?;
        Ok(Self { basis, sharp })
    }

    /// The series with these dagger coefficients (A5).
    pub fn from_dagger(basis: Basis, dagger: Array3<f64>) -> Result<Self> {
        let before = |n: usize, i, j| if n == 0 { 0.0 } else { dagger[[n - 1, i, j]] };
        Self::from_sharp(basis, Array3::from_shape_fn(dagger.dim(), |(n, i, j)| dagger[[n, i, j]] - before(n, i, j)))
    }

    /// The series of a real matrix function from its Laplace transform, analytic for Re s > sigma (A9).
    pub fn from_laplace(basis: Basis, mut transform: impl FnMut(Complex64) -> Array2<Complex64>) -> Result<Self> {
        let (rows, columns) = transform(basis.centre().into()).dim();
        check_size(OVERSAMPLING * basis.terms, rows, columns)?;
        let circle = Circle::new(basis);
        let values: Vec<Array2<Complex64>> = circle.points().map(transform).collect();
        if values.iter().any(|v| v.dim() != (rows, columns)) {
            return Err(Error::invalid("the Laplace transform returns matrices of different shapes"));
        }
        let mut fourier = circle.plan();
        let entry = |i, j| circle.coefficients(&mut fourier, values.iter().map(|v| v[[i, j]])).map(Array1::from);
        Self::from_sharp(basis, assemble((basis.terms, rows, columns), entry)?)
    }

    /// The series whose entries `entry(row, column)` gives.
    pub fn from_entries(
        basis: Basis,
        (rows, columns): (usize, usize),
        mut entry: impl FnMut(usize, usize) -> Result<Series>,
    ) -> Result<Self> {
        check_size(basis.terms, rows, columns)?;
        let sharp = |i, j| entry(i, j).and_then(|e| same_basis(&basis, &e.basis).map(|()| Array1::from(e.sharp)));
        Self::from_sharp(basis, assemble((basis.terms, rows, columns), sharp)?)
    }

    /// The identity matrix times the unit atom at 0.
    pub fn unit(basis: Basis, size: usize) -> Result<Self> {
        check_size(basis.terms, size, size)?;
        Self::from_sharp(
            basis,
            Array3::from_shape_fn((basis.terms, size, size), |(n, i, j)| f64::from(n == 0 && i == j)),
        )
    }

    /// The basis of the coefficients.
    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.sharp.dim().1, self.sharp.dim().2)
    }

    /// The sharp coefficients.
    pub fn sharp(&self) -> ArrayView3<'_, f64> {
        self.sharp.view()
    }

    /// The dagger coefficients (A7).
    pub fn dagger(&self) -> Array3<f64> {
        let mut dagger = self.sharp.clone();
        dagger.accumulate_axis_inplace(Axis(0), |before, c| *c += before);
        dagger
    }

    /// One entry as a scalar series.
    pub fn entry(&self, row: usize, column: usize) -> Result<Series> {
        if row >= self.shape().0 || column >= self.shape().1 {
            return Err(Error::invalid(format!("no entry ({row}, {column}) in a matrix of shape {:?}", self.shape())));
        }
        Ok(Series { basis: self.basis, sharp: self.sharp.slice(s![.., row, column]).to_vec() })
    }

    fn fits(&self, other: &Self, fits: bool) -> Result<()> {
        same_basis(&self.basis, &other.basis)?;
        if fits {
            Ok(())
        } else {
            Err(Error::invalid(format!("shapes {:?} and {:?} do not fit", self.shape(), other.shape())))
        }
    }

    /// This series plus `factor` times another.
    pub fn add_scaled(&self, factor: f64, other: &Self) -> Result<Self> {
        self.fits(other, self.shape() == other.shape())?;
        Self::from_sharp(self.basis, &self.sharp + factor * &other.sharp)
    }

    /// The matrix convolution with another series (A11). The result does not depend on the number of threads.
    pub fn convolve(&self, other: &Self) -> Result<Self> {
        self.fits(other, self.shape().1 == other.shape().0)?;
        check_size(self.basis.terms, self.shape().0, other.shape().1)?;
        Self::from_sharp(self.basis, matrix_convolve::product(self.sharp(), other.sharp()))
    }

    /// The `exponent`-fold convolution of a square series with itself.
    pub fn power(&self, exponent: u64) -> Result<Self> {
        self.fits(self, self.shape().0 == self.shape().1)?;
        power_of(self, Self::unit(self.basis, self.shape().0)?, exponent, Self::convolve)
    }

    /// The sum of all the powers from 0 of a square series, whose transform is the inverse of I - K.
    pub fn renewal_inverse(&self) -> Result<Self> {
        let (size, terms) = (self.shape().0, self.basis.terms);
        let a = Self::unit(self.basis, size)?.add_scaled(-1.0, self)?.sharp;
        let first = Mat::from_fn(size, size, |i, j| a[[0, i, j]]).partial_piv_lu().inverse();
        let mut inverse = Array3::from_shape_fn(a.dim(), |(n, i, j)| if n == 0 { first[(i, j)] } else { 0.0 });
        // The factorisation does not report a singular matrix; the size of the inverse does.
        if !inverse.iter().all(|c| c.abs() < 1e15) {
            return Err(Error::invalid("I - K has no inverse: its first coefficient is singular"));
        }
        // Newton's iteration doubles the correct terms each round.
        let mut known = 1;
        while known < terms {
            let next = (2 * known).min(terms);
            let residual = matrix_convolve::product(a.slice(s![..next, .., ..]), inverse.slice(s![..next, .., ..]));
            let correction = matrix_convolve::product(
                inverse.slice(s![..next - known, .., ..]),
                residual.slice(s![known.., .., ..]),
            );
            inverse.slice_mut(s![known..next, .., ..]).assign(&-correction);
            known = next;
        }
        Self::from_sharp(self.basis, inverse)
    }

    fn map(&self, f: impl Fn(&Series) -> Result<Series>) -> Result<Self> {
        Self::from_entries(self.basis, self.shape(), |i, j| f(&self.entry(i, j)?))
    }

    /// [`Series::integral`] of each entry.
    pub fn integral(&self) -> Result<Self> {
        self.map(Series::integral)
    }

    /// [`Series::tail_integral`] of each entry.
    pub fn tail_integral(&self) -> Result<Self> {
        self.map(Series::tail_integral)
    }

    /// [`Series::multiply_by_t`] of each entry.
    pub fn multiply_by_t(&self) -> Result<Self> {
        self.map(Series::multiply_by_t)
    }

    /// [`Series::moment`] of each entry.
    pub fn moment(&self, k: u32) -> Result<Array2<f64>> {
        Ok(self.values(1, |entry| Ok(Array1::from_elem(1, entry.moment(k)?)))?.remove_axis(Axis(0)))
    }

    /// [`Series::invert`] of each entry, indexed `[time, row, column]`.
    pub fn invert(&self, times: &[f64]) -> Result<Array3<f64>> {
        self.values(times.len(), |entry| entry.invert(times))
    }

    /// [`Series::invert_filtered`] of each entry, indexed `[time, row, column]`.
    pub fn invert_filtered(&self, times: &[f64]) -> Result<Array3<f64>> {
        self.values(times.len(), |entry| entry.invert_filtered(times))
    }

    fn values(&self, count: usize, f: impl Fn(&Series) -> Result<Array1<f64>>) -> Result<Array3<f64>> {
        let (rows, columns) = self.shape();
        check_size(count, rows, columns)?;
        assemble((count, rows, columns), |i, j| f(&self.entry(i, j)?))
    }
}

fn assemble(
    shape: (usize, usize, usize),
    mut entry: impl FnMut(usize, usize) -> Result<Array1<f64>>,
) -> Result<Array3<f64>> {
    let mut out = Array3::zeros(shape);
    for (i, j) in ndarray::indices((shape.1, shape.2)) {
        out.slice_mut(s![.., i, j]).assign(&entry(i, j)?);
    }
    Ok(out)
}
