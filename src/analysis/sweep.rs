//! Solves a model over a grid of its parameters, and beside its exponential twin.

use super::{Method, Options, Solution};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Measure, Model};
use crate::progress::Watch;
use rayon::prelude::*;
use std::time::Instant;

/// The steps into which a model's typical horizon is cut when no times are given.
const USUAL_STEPS: u8 = 10;

/// A model that can be built at any values of its named parameters. [`ModelFile`](crate::ModelFile) is one, and so
/// is a plain [`Model`], which has none.
pub trait Parametric: Sync {
    /// The model with these parameters changed.
    fn model_at(&self, settings: &[(&str, f64)]) -> Result<Model>;

    /// Measures from their text, whose numbers may use the parameters.
    fn measures_at(&self, settings: &[(&str, f64)], labels: &[String]) -> Result<Vec<Measure>>;

    /// The measures to compute when none is asked for. With none, the family's usual ones are taken.
    fn usual_measures(&self, _settings: &[(&str, f64)]) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// The times to take when none is given. With none, they span the model's typical horizon.
    fn usual_times(&self, _settings: &[(&str, f64)]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// What to show beside the results.
    fn caption(&self) -> Caption {
        Caption::default()
    }

    /// Adds to an error from solving the model whatever is known of its place.
    fn place(&self, error: Error) -> Error {
        error
    }
}

/// What a model says of itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Caption {
    /// Its title.
    pub title: Option<String>,
    /// The unit of its times.
    pub time_unit: Option<String>,
    /// The text that it was read from.
    pub text: Option<String>,
}

/// What to compute of a model: some measures at some times, at each point of a grid of parameters.
///
/// ```
/// use laguerre::{ModelFile, Options, Sweep};
///
/// let sweep = Sweep::new().measures(["steady_availability"]).vary("mu", &[0.4, 0.9])?;
/// let study = sweep.solve(&ModelFile::example("two-state")?, &Options::default())?;
/// assert!((study.runs[1].solution.results[0][0].value.unwrap() - 0.9).abs() < 1e-14);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Sweep {
    labels: Vec<String>,
    times: Vec<f64>,
    varied: Vec<(String, Vec<f64>)>,
    with_twin: bool,
    /// Whether each run also has the times that its curves need to be drawn.
    is_for_drawing: bool,
}

/// How large a study will be.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Extent {
    /// The models to be solved, twins included.
    pub runs: usize,
    /// The values of the first parameter that is varied, if any is.
    pub first_values: Option<usize>,
    /// The times.
    pub times: usize,
    /// The measures that are curves.
    pub curves: usize,
    /// Those that are single numbers.
    pub numbers: usize,
}

/// One model solved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The value of each varied parameter.
    pub point: Vec<f64>,
    /// Whether the laws were replaced by exponential ones.
    pub is_twin: bool,
    /// The values.
    pub solution: Solution,
}

/// The result of [`Sweep::solve`]: what was asked, and what came of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Study {
    /// The model's title, unit and text.
    pub caption: Caption,
    /// The measures as typed.
    pub labels: Vec<String>,
    /// The measures as understood at the first point.
    pub measures: Vec<Measure>,
    /// The names of the varied parameters.
    pub varied: Vec<String>,
    /// The times.
    pub times: Vec<f64>,
    /// The method.
    pub method: Method,
    /// The tolerance.
    pub tolerance: f64,
    /// A run for each point, the last parameter changing fastest. Each is followed by its twin, if that was asked for.
    pub runs: Vec<Run>,
    /// The time that building and solving took.
    pub seconds: f64,
    /// What gives the same study at other times.
    pub(crate) sweep: Sweep,
    pub(crate) options: Options,
}

impl Study {
    /// Whether every value meets the tolerance.
    pub fn converged(&self) -> bool {
        self.runs.iter().all(|run| run.solution.converged())
    }

    /// Whether exponential twins were solved too.
    pub fn has_twin(&self) -> bool {
        self.sweep.with_twin
    }

    /// The same study at other times, to which each run adds those that show its jumps. They are in its solution.
    pub fn for_drawing(&self, source: &dyn Parametric, times: &[f64]) -> Result<Self> {
        Sweep { is_for_drawing: true, ..self.sweep.clone() }.times(times).solve(source, &self.options)
    }
}

impl Sweep {
    /// The model's usual measures at its usual times, with nothing varied.
    pub fn new() -> Self {
        Self::default()
    }

    /// The measures, written as in a model file.
    pub fn measures<S: AsRef<str>>(self, measures: impl IntoIterator<Item = S>) -> Self {
        Self { labels: measures.into_iter().map(|label| label.as_ref().to_owned()).collect(), ..self }
    }

    /// The times.
    pub fn times(self, times: &[f64]) -> Self {
        Self { times: times.to_vec(), ..self }
    }

    /// Solves at each of a parameter's values. Several parameters make a grid.
    pub fn vary(mut self, name: &str, values: &[f64]) -> Result<Self> {
        if self.varied.iter().any(|(varied, _)| varied == name) {
            return Err(Error::invalid(format!("`{name}` is varied twice")));
        }
        if values.is_empty() {
            return Err(Error::invalid(format!("`{name}` is varied over no values")));
        }
        self.varied.push((name.to_owned(), values.to_vec()));
        let points = self.varied.iter().fold(1, |points: usize, (_, values)| points.saturating_mul(values.len()));
        limits::check("sweep points", points, limits::SWEEP_POINTS)?;
        Ok(self)
    }

    /// Also solves each model with every law replaced by the exponential one of the same mean.
    pub fn exponential_twin(self, with_twin: bool) -> Self {
        Self { with_twin, ..self }
    }

    /// Solves every point, in parallel.
    pub fn solve(&self, source: &dyn Parametric, options: &Options) -> Result<Study> {
        self.solve_if(source, options, |_| Ok(()))
    }

    /// The same, unless `accept` refuses a study of that extent. It is asked once the first model has been built.
    pub fn solve_if(
        &self,
        source: &dyn Parametric,
        options: &Options,
        accept: impl FnOnce(Extent) -> Result<()>,
    ) -> Result<Study> {
        let (points, began) = (self.points(), Instant::now());
        let first = source.model_at(&self.settings(&points[0]))?;
        let building = began.elapsed();
        let (labels, times) = self.questions(source, &first)?;
        let kinds: &[bool] = if self.with_twin { &[false, true] } else { &[false] };
        let cases: Vec<(&Vec<f64>, bool)> =
            points.iter().flat_map(|point| kinds.iter().map(move |&is_twin| (point, is_twin))).collect();
        limits::check("values", cases.len() * labels.len() * times.len(), limits::VALUES)?;
        let measures = source.measures_at(&self.settings(&points[0]), &labels)?;
        let curves = measures.iter().filter(|measure| measure.is_curve()).count();
        let first_values = self.varied.first().map(|(_, values)| values.len());
        accept(Extent { runs: cases.len(), first_values, times: times.len(), curves, numbers: labels.len() - curves })?;

        let watch = Watch::new(options.watcher.clone());
        let watch = if cases.len() > 1 { watch.over_tasks("models", cases.len()) } else { watch };
        let run = |&(point, is_twin): &(&Vec<f64>, bool)| -> Result<Run> {
            let settings = self.settings(point);
            let measures = source.measures_at(&settings, &labels)?;
            let solve = || {
                let model = if *point == points[0] { first.clone() } else { source.model_at(&settings)? };
                let model = if is_twin { model.exponential_twin()? } else { model };
                if self.is_for_drawing {
                    return model.solve_under(
                        &measures,
                        &model.times_to_draw(&measures, &times, &watch)?,
                        options,
                        &watch,
                    );
                }
                model.solve_under(&measures, &times, options, &watch)
            };
            let solution = solve().map_err(|error| source.place(error).under(&settings))?;
            watch.finish_task()?;
            Ok(Run { point: point.clone(), is_twin, solution })
        };
        let began = Instant::now();
        // The first goes alone, so that an error common to all is reported once and the same each time.
        let mut runs = vec![run(&cases[0])?];
        if cases.len() > 1 {
            for result in cases[1..].par_iter().map(run).collect::<Vec<_>>() {
                runs.push(result?);
            }
        }
        Ok(Study {
            seconds: (building + began.elapsed()).as_secs_f64(),
            caption: source.caption(),
            measures,
            labels,
            varied: self.varied.iter().map(|(name, _)| name.clone()).collect(),
            times,
            method: options.method,
            tolerance: options.tolerance,
            runs,
            sweep: self.clone(),
            options: options.clone(),
        })
    }

    /// The points of the grid, the last parameter changing fastest.
    fn points(&self) -> Vec<Vec<f64>> {
        let mut points = vec![Vec::new()];
        for (_, values) in &self.varied {
            points = points
                .iter()
                .flat_map(|point| values.iter().map(move |&value| [&point[..], &[value]].concat()))
                .collect();
        }
        points
    }

    fn settings(&self, point: &[f64]) -> Vec<(&str, f64)> {
        self.varied.iter().zip(point).map(|((name, _), &value)| (name.as_str(), value)).collect()
    }

    /// The measures, each once, and the times. Those that were not given are the usual ones of the first `model`.
    pub(super) fn questions(&self, source: &dyn Parametric, model: &Model) -> Result<(Vec<String>, Vec<f64>)> {
        let settings: Vec<(&str, f64)> = self.varied.iter().map(|(name, values)| (name.as_str(), values[0])).collect();
        let mut asked = if self.labels.is_empty() { source.usual_measures(&settings)? } else { self.labels.clone() };
        if asked.is_empty() {
            asked = model.0.usual_measures().iter().map(|&label| label.to_owned()).collect();
        }
        let mut labels = Vec::new();
        for label in asked {
            if !labels.contains(&label) {
                labels.push(label);
            }
        }
        let mut times = if self.times.is_empty() { source.usual_times(&settings)? } else { self.times.clone() };
        if times.is_empty() {
            let step = model.typical_horizon() / f64::from(USUAL_STEPS);
            times = (0..=USUAL_STEPS).map(|k| crate::numeric::tidy(step * f64::from(k))).collect();
        }
        Ok((labels, times))
    }
}
