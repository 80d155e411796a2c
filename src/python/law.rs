//! Laws, and those that call back into Python.

use super::call::Raised;
use crate::input::Given;
use crate::{Distribution, Random};
use pyo3::prelude::*;
use std::collections::HashMap;
use std::sync::OnceLock;

/// Random durations are interpolated among this many quantiles, except in so many cells at each end, which are called for.
const QUANTILES: usize = 1 << 16;
const END_CELLS: usize = 64;

/// A `laguerre._scipy.Callback`.
struct Callback {
    object: Py<PyAny>,
    raised: Raised,
    moments: (f64, f64),
    breakpoints: Vec<f64>,
    quantiles: OnceLock<Vec<f64>>,
}

impl std::fmt::Debug for Callback {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the distribution from Python")
    }
}

impl Callback {
    /// Once an exception has been raised, nothing more is asked, and `otherwise` lets the computation come to its end.
    fn call(&self, method: &str, x: f64, otherwise: f64) -> f64 {
        if self.raised.is_set() {
            return otherwise;
        }
        let value = Python::attach(|py| self.object.call_method1(py, method, (x,))?.extract(py));
        value.map_err(|exception| self.raised.keep(exception)).unwrap_or(otherwise)
    }
}

impl Distribution for Callback {
    fn survival(&self, t: f64) -> f64 {
        self.call("survival", t, (-t).exp())
    }

    fn cdf(&self, t: f64) -> f64 {
        self.call("cdf", t, -(-t).exp_m1())
    }

    fn density(&self, t: f64) -> f64 {
        self.call("density", t, (-t).exp())
    }

    fn quantile(&self, p: f64) -> f64 {
        self.call("quantile", p, -(-p).ln_1p())
    }

    fn mean(&self) -> f64 {
        self.moments.0
    }

    fn variance(&self) -> f64 {
        self.moments.1
    }

    fn breakpoints(&self) -> Vec<f64> {
        self.breakpoints.clone()
    }

    fn sample(&self, random: &mut Random) -> f64 {
        let table = self.quantiles.get_or_init(|| {
            let table = Python::attach(|py| self.object.call_method1(py, "quantiles", (QUANTILES,))?.extract(py));
            table.map_err(|exception| self.raised.keep(exception)).unwrap_or_default()
        });
        let p = random.uniform();
        let (cell, share) = ((p * QUANTILES as f64) as usize, (p * QUANTILES as f64).fract());
        match table.get(cell..cell + 2) {
            Some(&[low, high]) if (END_CELLS..QUANTILES - END_CELLS).contains(&cell) => low + share * (high - low),
            _ => self.quantile(p),
        }
    }
}

/// The laws of some callbacks by their names, and where their exceptions go.
pub(super) fn called_back(py: Python, callbacks: HashMap<String, Py<PyAny>>) -> PyResult<(Given, Raised)> {
    let (mut given, raised) = (Given::default(), Raised::default());
    for (name, object) in callbacks {
        let moments = object.getattr(py, "moments")?.extract(py)?;
        let breakpoints = object.getattr(py, "breakpoints")?.extract(py)?;
        let law = crate::Law::custom(Callback {
            object,
            raised: raised.clone(),
            moments,
            breakpoints,
            quantiles: OnceLock::new(),
        });
        raised.check()?;
        given.laws.insert(name, law?);
    }
    Ok((given, raised))
}

/// A law whose arguments are all numbers.
#[pyclass(frozen, module = "laguerre._core")]
pub(super) struct Law {
    pub law: crate::Law,
    pub raised: Raised,
}

#[pymethods]
impl Law {
    #[new]
    fn new(py: Python, text: &str, callbacks: HashMap<String, Py<PyAny>>) -> PyResult<Self> {
        let (given, raised) = called_back(py, callbacks)?;
        let law = given.law(text);
        raised.check()?;
        Ok(Self { law: law?, raised })
    }

    /// The mean and the variance.
    fn moments(&self) -> PyResult<(f64, f64)> {
        let moments = (self.law.mean(), self.law.variance());
        self.raised.check().map(|()| moments)
    }

    /// The `survival`, `cdf`, `density` or `quantile` at each of some numbers.
    fn evaluate(&self, function: &str, points: Vec<f64>) -> PyResult<Vec<f64>> {
        let at = |x: f64| match function {
            "quantile" => crate::error::probability("p", x).map(|p| self.law.quantile(p)),
            "survival" => crate::error::non_negative("a time", x).map(|t| self.law.survival(t)),
            "cdf" => crate::error::non_negative("a time", x).map(|t| self.law.cdf(t)),
            _ => crate::error::non_negative("a time", x).map(|t| self.law.density(t)),
        };
        let values: crate::Result<Vec<f64>> = points.into_iter().map(at).collect();
        self.raised.check()?;
        Ok(values?)
    }
}
