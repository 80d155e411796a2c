//! Models, and all that is asked of them.

use super::call::{Call, Raised, locked};
use super::law::given;
use super::outcome::Outcome;
use super::remote::{self, Packed, PackedCase};
use super::spread::{self, Order, PackedPart};
use super::tabulated::Tabulation;
use super::transform::{BasisData, basis};
use crate::analysis::batch::{Batch, Case};
use crate::output::{ImageFormat, Picture, Plot};
use crate::{Comparison, Goal, ModelFile, Objective, Options, Period, Result, Sweep};
use numpy::{PyArray1, PyArray3, PyArrayMethods, ToPyArray};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

/// What `solve` and `sweep` ask, as `laguerre._call.Question` has it.
#[derive(FromPyObject)]
struct Question {
    measures: Vec<String>,
    #[pyo3(from_py_with = from_array)]
    times: Vec<f64>,
    vary: Vec<(String, Vec<f64>)>,
    twin: bool,
    sensitivity: bool,
    importance: bool,
    steady: bool,
    band: Option<f64>,
    draws: Option<usize>,
}

/// A grid is copied whole, where a list would be read number by number.
fn from_array(array: &Bound<PyAny>) -> PyResult<Vec<f64>> {
    Ok(array.cast::<PyArray1<f64>>()?.to_vec()?)
}

impl Question {
    fn sweep(&self) -> Result<Sweep> {
        let mut sweep = Sweep::new().measures(&self.measures).times(&self.times).exponential_twin(self.twin);
        sweep = sweep.sensitivities(self.sensitivity).importance(self.importance).steady_importance(self.steady);
        for (name, values) in &self.vary {
            sweep = sweep.vary(name, values)?;
        }
        sweep = self.band.into_iter().try_fold(sweep, Sweep::band)?;
        self.draws.into_iter().try_fold(sweep, Sweep::draws)
    }
}

/// A model file with some of its parameters set.
#[pyclass(frozen, module = "laguerre._core")]
pub(super) struct Model {
    file: ModelFile,
}

impl Model {
    /// Does some work with the file, as a long call.
    fn run<T: Send + 'static>(
        &self,
        py: Python,
        call: &Call,
        work: impl FnOnce(&ModelFile, &Options) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let file = self.file.clone();
        call.run(py, &[], move |options| work(&file, &options))
    }

    /// The file with these parameters, if it then makes a model.
    fn checked(
        py: Python,
        call: &Call,
        settings: Vec<(String, f64)>,
        open: impl FnOnce() -> Result<ModelFile> + Send + 'static,
    ) -> PyResult<Self> {
        let file = call.run(py, &[], move |_| {
            let mut file = open()?;
            settings.iter().try_for_each(|(name, value)| file.set(name, *value))?;
            file.model().map(|_| file)
        })?;
        Ok(Self { file })
    }
}

#[pymethods]
impl Model {
    /// A model from its text. The data files that it names are taken from `contents`, or else read from `folder`.
    #[new]
    fn new(
        py: Python,
        call: Call,
        source: (String, String, PathBuf, Option<String>),
        contents: HashMap<String, Vec<u8>>,
        tables: HashMap<String, Tabulation>,
        settings: Vec<(String, f64)>,
    ) -> PyResult<Self> {
        let ((name, text, folder, top), mut given) = (source, given(tables)?);
        given.top = top;
        given.keep_contents(contents);
        Self::checked(py, &call, settings, move || ModelFile::with_given(name, text, &folder, given))
    }

    #[staticmethod]
    fn chain(py: Python, call: Call, path: PathBuf, up: String, reward: Option<String>) -> PyResult<Self> {
        Self::checked(py, &call, Vec::new(), move || ModelFile::open_chain_with(path, &up, reward.as_deref()))
    }

    /// The text of a model file, in whatever encoding, or of a built-in example.
    #[staticmethod]
    fn read(path: PathBuf, is_example: bool) -> PyResult<String> {
        Ok(match is_example {
            true => ModelFile::example(&path.to_string_lossy())?.text().unwrap_or_default().to_owned(),
            false => crate::table::text::read_text(&path, crate::limits::MODEL_BYTES)?,
        })
    }

    /// The data files that have been read, by the names that the model gives them.
    fn contents<'py>(&self, py: Python<'py>) -> HashMap<String, Bound<'py, PyBytes>> {
        self.file.contents().into_iter().map(|(name, bytes)| (name, PyBytes::new(py, &bytes))).collect()
    }

    /// The paths of a chain's files.
    fn paths(&self) -> Vec<PathBuf> {
        self.file.data_files()
    }

    /// The title, the unit of time, the notes on its data and the warnings of slips.
    fn caption(&self) -> (Option<&str>, Option<&str>, Vec<String>, Vec<String>) {
        (self.file.title(), self.file.time_unit(), self.file.notes(), self.file.warnings())
    }

    fn parameters(&self) -> PyResult<Vec<(String, f64)>> {
        Ok(self.file.parameters()?)
    }

    /// `sender` has batches solved elsewhere.
    fn solve(&self, py: Python, call: Call, question: Question, sender: Option<Py<PyAny>>) -> PyResult<Outcome> {
        let (mut sweep, of_executor, file) = (question.sweep()?, Raised::default(), self.file.clone());
        sweep.executor = sender.map(|sender| remote::executor(sender, file.clone(), of_executor.clone()));
        let mut study = call.run(py, &[of_executor], move |options| sweep.solve(&file, &options))?;
        // A plot may be asked for when the executor has closed.
        study.sweep.executor = None;
        let (study, file) = (Arc::new(study), self.file.clone());
        let outcome = Outcome::of_study(study.clone(), [file.notes(), study.notes()].concat());
        Ok(outcome.drawn(move |axes| Plot::of_study(&study, &file, axes)))
    }

    /// What a worker does with its part of a batch.
    fn solve_cases(
        &self,
        py: Python,
        call: Call,
        question: (Vec<String>, Vec<f64>),
        cases: Vec<PackedCase>,
    ) -> PyResult<Vec<Packed>> {
        let (labels, times) = question;
        let cases: Vec<Case> = cases.into_iter().map(remote::unpack_case).collect();
        self.run(py, &call, move |file, options| {
            let batch =
                Batch { labels: &labels, times: &times, cases: &cases, options, is_for_drawing: false, executor: None };
            Ok(batch.solve(file, "models")?.into_iter().map(remote::pack).collect())
        })
    }

    /// What a worker does with its part of a simulation: as many as it can of the batches in `wave`, from the first on.
    fn run_batches(
        &self,
        py: Python,
        call: Call,
        question: (Vec<String>, Vec<f64>),
        case: PackedCase,
        order: Order,
        wave: (usize, usize),
    ) -> PyResult<Vec<PackedPart>> {
        let ((labels, times), cases) = (question, [remote::unpack_case(case)]);
        self.run(py, &call, move |file, options| {
            let batch =
                Batch { labels: &labels, times: &times, cases: &cases, options, is_for_drawing: false, executor: None };
            let parts = Arc::new(Mutex::new(Vec::new()));
            // The follower ends the solve. The leader meets any other error for itself.
            _ = remote::solve_with(spread::follower(order, wave.0..wave.1, parts.clone()), &batch, file);
            Ok(std::mem::take(&mut *locked(&parts)))
        })
    }

    /// The bytes of its picture, or a group's, in the format that `name` ends in, and notes on what that leaves out.
    fn picture<'py>(
        &self,
        py: Python<'py>,
        call: Call,
        name: PathBuf,
        group: Option<String>,
    ) -> PyResult<(Bound<'py, PyBytes>, Vec<String>)> {
        let (bytes, notes) = self.run(py, &call, move |file, _| {
            let (format, model) = (ImageFormat::of(&name)?, file.model()?);
            let picture = group.map_or_else(|| Picture::of(&model), |group| Picture::of_group(&model, &group));
            let picture = picture.map_err(|error| file.locate(error))?;
            Ok((picture.render(format)?, picture.notes_on(format)))
        })?;
        Ok((PyBytes::new(py, &bytes), notes))
    }

    fn cuts(&self, py: Python, call: Call, time: Option<f64>, first: usize) -> PyResult<Outcome> {
        let cuts = self.run(py, &call, move |file, options| {
            let model = file.model()?;
            let last = file.default_times()?.into_iter().reduce(f64::max);
            let time = time.or(last).unwrap_or_else(|| model.typical_horizon());
            model.cut_sets(time, first, options).map_err(|error| file.locate(error))
        })?;
        let warnings = cuts.warnings();
        Ok(Outcome::new(Arc::new(cuts), self.file.notes(), warnings))
    }

    /// The sharp coefficients of the kernel.
    fn kernel<'py>(&self, py: Python<'py>, call: Call, of: BasisData) -> PyResult<Bound<'py, PyArray3<f64>>> {
        let basis = basis(of)?;
        let kernel =
            self.run(py, &call, move |file, _| file.model()?.kernel(basis).map_err(|error| file.locate(error)))?;
        Ok(kernel.sharp().to_pyarray(py))
    }

    fn check(&self, py: Python, call: Call, measures: Vec<String>, times: Vec<f64>) -> PyResult<Outcome> {
        let comparison = self.run(py, &call, move |file, options| Comparison::of(file, &measures, &times, options))?;
        let warnings = comparison.warnings();
        Ok(Outcome::new(Arc::new(comparison), self.file.notes(), warnings))
    }

    /// The `goal` is a measure, whether it is to be greatest, and the time of a curve.
    fn optimize(
        &self,
        py: Python,
        call: Call,
        goal: (String, bool, Option<f64>),
        over: Vec<(String, f64, f64)>,
    ) -> PyResult<Outcome> {
        let (measure, is_maximum, time) = goal;
        let mut goal = time
            .into_iter()
            .fold(if is_maximum { Goal::maximize(&measure) } else { Goal::minimize(&measure) }, Goal::at_time);
        for (name, low, high) in over {
            goal = goal.over(&name, low, high)?;
        }
        let (optimum, file) =
            (Arc::new(self.run(py, &call, move |file, options| goal.solve(file, options))?), self.file.clone());
        let outcome = Outcome::new(optimum.clone(), file.notes(), optimum.warnings());
        Ok(outcome.drawn(move |_| Plot::of_optimum(&optimum, &file)))
    }

    fn downtime(
        &self,
        py: Python,
        call: Call,
        period: f64,
        steady: bool,
        at: Vec<f64>,
        twin: bool,
    ) -> PyResult<Outcome> {
        let (period, file) =
            (Period::new(period).steady(steady).downtimes(&at).exponential_twin(twin), self.file.clone());
        let risk = Arc::new(self.run(py, &call, move |file, options| period.solve(file, options))?);
        let outcome = Outcome::new(risk.clone(), [file.notes(), risk.notes()].concat(), risk.warnings());
        Ok(outcome.drawn(move |axes| Plot::of_exceedance(&risk, &file, axes.log_y)))
    }

    /// `reliability` comes with its mission, and `costs` with the fault content.
    fn release(
        &self,
        py: Python,
        call: Call,
        reliability: Option<(f64, f64)>,
        costs: Option<([f64; 3], f64)>,
    ) -> PyResult<Outcome> {
        let objective =
            reliability.iter().fold(Objective::default(), |so_far, &(goal, mission)| so_far.reliability(goal, mission));
        let objective = costs.iter().fold(objective, |so_far, &(costs, faults)| so_far.costs(costs, faults));
        let release =
            self.run(py, &call, move |file, _| file.model()?.release(&objective).map_err(|error| file.locate(error)))?;
        Ok(Outcome::new(Arc::new(release), self.file.notes(), Vec::new()))
    }

    fn moments(&self, py: Python, call: Call, failures: usize, terms: usize, times: Vec<f64>) -> PyResult<Outcome> {
        let tables = move |file: &ModelFile, _: &Options| {
            file.model()?.moment_tables(failures, terms, &times).map_err(|error| file.locate(error))
        };
        Ok(Outcome::new(Arc::new(self.run(py, &call, tables)?), self.file.notes(), Vec::new()))
    }
}
