//! Laguerre series, their convolution, and the inversion of any transform.

use super::call::{Raised, pool};
use super::law::Law;
use crate::Error;
use crate::transform::{self, Basis, invert_in_batches};
use num_complex::Complex64;
use numpy::{IntoPyArray, PyArray1, PyArray3, PyReadonlyArray1, PyReadonlyArray3, ToPyArray};
use pyo3::prelude::*;

/// A scale, a damping and a number of terms.
pub(super) type BasisData = (f64, f64, usize);

pub(super) fn basis((scale, damping, terms): BasisData) -> PyResult<Basis> {
    Ok(Basis::new(scale, damping, terms)?)
}

/// The values of a Python function of an array of points.
fn values_of(function: &Py<PyAny>, points: &[Complex64]) -> PyResult<Vec<Complex64>> {
    Python::attach(|py| {
        py.check_signals()?;
        let values = function.call1(py, (points.to_pyarray(py),))?;
        Ok(values.extract::<PyReadonlyArray1<Complex64>>(py)?.as_array().to_vec())
    })
}

/// The first terms of the product of two matrix series. The arrays are read in place.
#[pyfunction]
pub(super) fn convolve<'py>(
    py: Python<'py>,
    a: PyReadonlyArray3<f64>,
    b: PyReadonlyArray3<f64>,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    let (a, b, pool) = (a.as_array(), b.as_array(), pool(None)?);
    Ok(py.detach(|| pool.install(|| transform::convolve_matrices(a, b)))?.into_pyarray(py))
}

/// Each value with its error, and whether that meets the tolerance.
#[pyfunction]
pub(super) fn invert(py: Python, function: Py<PyAny>, times: Vec<f64>, tol: f64) -> PyResult<Vec<(f64, f64, bool)>> {
    let raised = Raised::default();
    let at = |points: &[Complex64]| values_of(&function, points).map_err(|exception| raised.keep(exception));
    let values = py.detach(|| invert_in_batches(at, &times, tol));
    raised.check()?;
    Ok(values?.into_iter().map(|own| (own.value, own.error, own.converged)).collect())
}

/// A scalar series.
#[pyclass(frozen, module = "laguerre._core")]
pub(super) struct Series(transform::Series);

#[pymethods]
impl Series {
    #[new]
    fn new(of: BasisData, sharp: PyReadonlyArray1<f64>) -> PyResult<Self> {
        Ok(Self(transform::Series::from_sharp(basis(of)?, sharp.as_array().to_owned())?))
    }

    /// The basis for times from a tenth of `end` up to it.
    #[staticmethod]
    fn window(end: f64, terms: usize) -> PyResult<BasisData> {
        let basis = Basis::window(end, terms)?;
        Ok((basis.scale(), basis.damping(), basis.terms()))
    }

    #[staticmethod]
    fn of_law(py: Python, of: BasisData, law: &Law, survival: bool) -> PyResult<Self> {
        let basis = basis(of)?;
        let series = py.detach(|| if survival { law.law.survival_series(basis) } else { law.law.series(basis) });
        Ok(Self(series?))
    }

    #[staticmethod]
    fn of_laplace(of: BasisData, function: Py<PyAny>) -> PyResult<Self> {
        let raised = Raised::default();
        let at = |points: &[Complex64]| values_of(&function, points).map_err(|exception| raised.keep(exception));
        let series = transform::Series::from_laplace_in_batches(basis(of)?, at);
        raised.check()?;
        Ok(Self(series?))
    }

    fn sharp<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        self.0.sharp().to_pyarray(py)
    }

    fn convolve(&self, other: &Self) -> PyResult<Self> {
        Ok(Self(self.0.convolve(&other.0)?))
    }

    fn add_scaled(&self, factor: f64, other: &Self) -> PyResult<Self> {
        Ok(Self(self.0.add_scaled(factor, &other.0)?))
    }

    fn power(&self, exponent: u64) -> PyResult<Self> {
        Ok(Self(self.0.power(exponent)?))
    }

    /// The `renewal_inverse`, the `integral` or the `tail_integral`.
    fn derived(&self, which: &str) -> PyResult<Self> {
        Ok(Self(match which {
            "renewal_inverse" => self.0.renewal_inverse(),
            "integral" => self.0.integral(),
            "tail_integral" => self.0.tail_integral(),
            _ => Err(Error::invalid(format!("a series has no {which}"))),
        }?))
    }

    fn moment(&self, order: u32) -> PyResult<f64> {
        Ok(self.0.moment(order)?)
    }

    fn invert<'py>(&self, py: Python<'py>, times: Vec<f64>, filtered: bool) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(py
            .detach(|| if filtered { self.0.invert_filtered(&times) } else { self.0.invert(&times) })?
            .into_pyarray(py))
    }
}

/// The sum of all the powers of a square matrix series.
#[pyfunction]
pub(super) fn renewal_inverse<'py>(
    py: Python<'py>,
    of: BasisData,
    sharp: PyReadonlyArray3<f64>,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    let (series, pool) = (transform::MatrixSeries::from_sharp(basis(of)?, sharp.as_array().to_owned())?, pool(None)?);
    Ok(py.detach(|| pool.install(|| series.renewal_inverse()))?.sharp().to_pyarray(py))
}
