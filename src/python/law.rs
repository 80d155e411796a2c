//! Laws, and those that Python has tabulated.

use super::tabulated::{Tabulated, Tabulation};
use crate::distribution::LAW_ACCURACY;
use crate::input::Given;
use crate::model::RoughLaw;
use pyo3::prelude::*;
use std::collections::HashMap;

/// The laws of some tables, by their names.
pub(super) fn given(tables: HashMap<String, Tabulation>) -> PyResult<Given> {
    let mut given = Given::default();
    for (name, table) in tables {
        let law = crate::Law::custom(Tabulated::new(&table))?;
        if table.error > LAW_ACCURACY {
            given.rough_laws.push(RoughLaw { error: table.error, length: law.quantile(0.5) });
        }
        given.laws.insert(name, law);
    }
    // Their errors are added in this order.
    given.rough_laws.sort_by(|a, b| a.error.total_cmp(&b.error));
    Ok(given)
}

/// A law whose arguments are all numbers.
#[pyclass(frozen, module = "laguerre._core")]
pub(super) struct Law {
    pub law: crate::Law,
}

#[pymethods]
impl Law {
    #[new]
    fn new(text: &str, tables: HashMap<String, Tabulation>) -> PyResult<Self> {
        Ok(Self { law: given(tables)?.law(text)? })
    }

    /// The mean and the variance.
    fn moments(&self) -> (f64, f64) {
        (self.law.mean(), self.law.variance())
    }

    /// The `survival`, `cdf`, `density` or `quantile` at each of some numbers.
    fn evaluate(&self, function: &str, points: Vec<f64>) -> PyResult<Vec<f64>> {
        let at = |x: f64| match function {
            "quantile" => crate::error::probability("p", x).map(|p| self.law.quantile(p)),
            "survival" => crate::error::non_negative("a time", x).map(|t| self.law.survival(t)),
            "cdf" => crate::error::non_negative("a time", x).map(|t| self.law.cdf(t)),
            _ => crate::error::non_negative("a time", x).map(|t| self.law.density(t)),
        };
        Ok(points.into_iter().map(at).collect::<crate::Result<_>>()?)
    }
}
