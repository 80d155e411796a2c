//! A result of any kind, in the forms that the Python package takes from it.

use super::call::Call;
use crate::output::{self, Format, Plot, PlotOptions, Render};
use crate::{Error, Result, Study, Value};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use std::sync::Arc;

type Draw = Arc<dyn Fn(PlotOptions) -> Result<Plot> + Send + Sync>;
type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// A measure as typed, and whether it is a curve.
type Label = (String, bool);
/// A line's label, its style, its points, and any band with its name.
type LineData = (String, &'static str, Vec<(f64, f64)>, Option<(String, Vec<[f64; 3]>)>);
/// A panel's labels, whether each axis is logarithmic, its lines, its bars and any levels of its vertical scale.
type PanelData = ((String, String), (bool, bool), Vec<LineData>, Vec<(String, f64)>, Vec<(f64, String)>);

#[pyclass(frozen, module = "laguerre._core")]
pub(super) struct Outcome {
    result: Arc<dyn Render + Send + Sync>,
    study: Option<Arc<Study>>,
    draw: Option<Draw>,
    /// What was skipped or assumed.
    #[pyo3(get)]
    notes: Vec<String>,
    /// Reasons to doubt it.
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Outcome {
    pub fn new(result: Arc<dyn Render + Send + Sync>, notes: Vec<String>, warnings: Vec<String>) -> Self {
        Self { result, study: None, draw: None, notes, warnings }
    }

    /// Says how it is drawn, and where the exceptions of the laws that are called for that go.
    pub fn drawn(self, draw: impl Fn(PlotOptions) -> Result<Plot> + Send + Sync + 'static) -> Self {
        Self { draw: Some(Arc::new(draw)), ..self }
    }

    pub fn of_study(study: Arc<Study>, notes: Vec<String>) -> Self {
        Self { study: Some(study.clone()), ..Self::new(study.clone(), notes, study.warnings()) }
    }

    fn study(&self) -> Result<&Arc<Study>> {
        self.study.as_ref().ok_or_else(|| Error::invalid("only a solution or a sweep has this"))
    }

    fn plot(&self, py: Python, call: &Call, (log_x, log_y, overlay): (bool, bool, bool)) -> PyResult<Plot> {
        let draw = self.draw.clone().ok_or_else(|| Error::invalid("this result has no plot"))?;
        call.run(py, &[], move |_| draw(PlotOptions { log_x, log_y, overlay }))
    }
}

#[pymethods]
impl Outcome {
    /// As a `table`, `csv` or `json`.
    fn render(&self, py: Python, format: &str) -> String {
        let format = match format {
            "csv" => Format::Csv,
            "json" => Format::Json,
            _ => Format::Table,
        };
        py.detach(|| self.result.render(format))
    }

    /// A study's labels, its times, and the names of what it varies.
    fn outline<'py>(&self, py: Python<'py>) -> PyResult<(Vec<Label>, Array<'py, f64>, Vec<String>)> {
        let study = self.study()?;
        let labels = study.labels.iter().cloned().zip(study.measures.iter().map(crate::Measure::is_curve)).collect();
        Ok((labels, study.times.clone().into_pyarray(py), study.varied.clone()))
    }

    /// The point of each run, and whether it is a twin.
    fn runs(&self) -> PyResult<Vec<(Vec<f64>, bool)>> {
        Ok(self.study()?.runs.iter().map(|run| (run.point.clone(), run.is_twin)).collect())
    }

    /// One measure of one run: its values, of which NaN is undefined, their errors, and whether they meet the tolerance.
    fn values<'py>(
        &self,
        py: Python<'py>,
        run: usize,
        measure: usize,
    ) -> PyResult<(Array<'py, f64>, Array<'py, f64>, Array<'py, bool>)> {
        let values = self.study()?.runs.get(run).and_then(|run| run.solution.results.get(measure));
        let values = values.ok_or_else(|| Error::invalid("there is no such run or measure"))?;
        let each = |part: fn(&Value) -> f64| PyArray1::from_iter(py, values.iter().map(part));
        let converged = PyArray1::from_iter(py, values.iter().map(|value| value.shortfall.is_none()));
        Ok((each(|value| value.value.unwrap_or(f64::NAN)), each(|value| value.error), converged))
    }

    /// The solvers that gave one measure of one run.
    fn route(&self, run: usize, measure: usize) -> PyResult<Vec<&'static str>> {
        let route = self.study()?.runs.get(run).and_then(|run| run.solution.routes.get(measure));
        Ok(route.into_iter().flatten().map(|route| route.name()).collect())
    }

    /// Whether any value of one measure of one run is simulated.
    fn is_simulated(&self, run: usize, measure: usize) -> PyResult<bool> {
        let values = self.study()?.runs.get(run).and_then(|run| run.solution.results.get(measure));
        Ok(values.into_iter().flatten().any(|value| value.simulated))
    }

    fn explanation(&self) -> PyResult<Option<String>> {
        Ok(self.study()?.explanation())
    }

    /// The title and the panels of its plot, with these axes: logarithmic across, logarithmic up, and all in one.
    fn panels(&self, py: Python, call: Call, axes: (bool, bool, bool)) -> PyResult<(Option<String>, Vec<PanelData>)> {
        let Plot { title, panels, .. } = self.plot(py, &call, axes)?;
        let style = |style: output::Style| match style {
            output::Style::Curve(_) => "curve",
            output::Style::Steps => "steps",
            output::Style::Dots => "dots",
            output::Style::Marks => "marks",
        };
        let line = |line: output::Line| (line.label, style(line.style), line.points, line.band);
        let panel = |own: output::Panel| {
            let lines = own.lines.into_iter().map(line).collect();
            ((own.x_label, own.y_label), (own.log_x, own.log_y), lines, own.bars, own.levels)
        };
        Ok((title, panels.into_iter().map(panel).collect()))
    }

    /// A study as one HTML page.
    fn report(&self, py: Python, call: Call, axes: (bool, bool, bool)) -> PyResult<String> {
        let (study, plot) = (self.study()?, self.plot(py, &call, axes)?);
        Ok(py.detach(|| output::report(study, &plot, None)))
    }
}
