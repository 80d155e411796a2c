//! Laws, and those that Python has tabulated.

use super::call::Call;
use super::tabulated::{Tabulated, Tabulation};
use crate::distribution::LAW_ACCURACY;
use crate::error::{non_negative, probability};
use crate::input::Given;
use crate::model::RoughLaw;
use crate::output::{ImageFormat, Plot};
use crate::progress::Watch;
use pyo3::prelude::*;
use std::collections::HashMap;

/// A report reads the clock, which takes as long as a simple law's value.
const POINTS_BETWEEN_REPORTS: usize = 16;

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
    fn evaluate(&self, py: Python, call: Call, function: String, points: Vec<f64>) -> PyResult<Vec<f64>> {
        let law = self.law.clone();
        call.run(py, &[], move |options| {
            let watch = Watch::new(options.watcher);
            let at = |(done, &x): (usize, &f64)| {
                if done % POINTS_BETWEEN_REPORTS == 0 {
                    watch.report("points", done, points.len())?;
                }
                match function.as_str() {
                    "quantile" => probability("p", x).map(|p| law.quantile(p)),
                    "survival" => non_negative("a time", x).map(|t| law.survival(t)),
                    "cdf" => non_negative("a time", x).map(|t| law.cdf(t)),
                    _ => non_negative("a time", x).map(|t| law.density(t)),
                }
            };
            points.iter().enumerate().map(at).collect()
        })
    }

    /// Its picture, as SVG.
    fn picture(&self, py: Python, call: Call) -> PyResult<String> {
        let law = self.law.clone();
        let bytes = call.run(py, &[], move |_| Plot::of_law(&law).render(ImageFormat::Svg))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}
