//! Solves a model over a grid of its parameters, and beside its exponential twin.

use super::band::usual_draws;
use super::batch::{Batch, Case, Executor, borrowed};
use super::{Band, Caption, Options, Parametric, Sensitivity, Solution};
use crate::error::{Error, Result, fraction};
use crate::limits;
use crate::machine::assembly::Importance;
use crate::model::{Measure, Model};
use crate::plan::Method;
use crate::progress::Watch;
use std::collections::HashSet;
use std::time::Instant;

/// The steps into which a model's typical horizon is cut when no times are given.
const USUAL_STEPS: u8 = 10;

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
    with_sensitivities: bool,
    with_importance: bool,
    ranks_steady: bool,
    /// The level of the band, and its draws if they are not the usual number.
    band: Option<f64>,
    draws: Option<usize>,
    pub(crate) executor: Option<Executor>,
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
    /// The further curves that rank the components of a diagram.
    pub rankings: usize,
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
    /// Their derivatives in each parameter, if those were asked for. A twin has none.
    pub sensitivities: Vec<Sensitivity>,
    /// Their range over the uncertainty of the parameters, if that was asked for. A twin has none.
    pub band: Option<Band>,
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
    /// The components that are ranked. The last of the measures are the four importances of each in turn.
    pub ranked: Vec<String>,
    /// Whether the model gives the uncertainty of its parameters.
    pub has_uncertainty: bool,
    /// The names of the varied parameters.
    pub varied: Vec<String>,
    /// The times.
    pub times: Vec<f64>,
    /// The method, as [`Solution::method`] has it.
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
        let sweep =
            Sweep { is_for_drawing: true, with_sensitivities: false, with_importance: false, ..self.sweep.clone() };
        sweep.measures(&self.labels[..self.first_importance()]).times(times).solve(source, &self.options)
    }

    /// The number of the first measure that is there to rank the components.
    pub fn first_importance(&self) -> usize {
        self.labels.len() - Importance::ALL.len() * self.ranked.len()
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

    /// Also gives the derivative of each value in each parameter.
    pub fn sensitivities(self, with_sensitivities: bool) -> Self {
        Self { with_sensitivities, ..self }
    }

    /// Also gives the four importance measures of every component of a block diagram.
    pub fn importance(self, with_importance: bool) -> Self {
        Self { with_importance, ..self }
    }

    /// Takes those importances in the long run, and not at each time.
    pub fn steady_importance(self, ranks_steady: bool) -> Self {
        Self { ranks_steady, ..self }
    }

    /// Also gives the central range that holds a share `level` of each value, over the uncertainty of the parameters.
    /// The draws follow the seed of the options.
    pub fn band(self, level: f64) -> Result<Self> {
        if [0.0, 1.0].contains(&fraction("the level of a band", level)?) {
            return Err(Error::invalid("the level of a band is above 0 and below 1, such as 0.9"));
        }
        Ok(Self { band: Some(level), ..self })
    }

    /// The draws of a band; by default 1,024, or more for a level above 0.96.
    pub fn draws(self, draws: usize) -> Result<Self> {
        if draws < 2 {
            return Err(Error::invalid("a band needs at least 2 draws"));
        }
        limits::check("draws", draws, limits::DRAWS).map(|()| Self { draws: Some(draws), ..self })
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
        let kinds: &[bool] = if self.with_twin { &[false, true] } else { &[false] };
        let of_point = |point: &Vec<f64>| {
            let settings: Vec<(String, f64)> =
                self.varied.iter().map(|varied| varied.0.clone()).zip(point.clone()).collect();
            kinds.iter().map(move |&is_twin| Case { is_twin, ..Case::new(settings.clone()) })
        };
        let cases: Vec<Case> = points.iter().flat_map(of_point).collect();
        let settings = borrowed(&cases[0].settings);
        let (first, has_uncertainty) = (source.model_at(&settings)?, source.uncertainty(&settings)?.is_some());
        let (mut labels, times) = self.questions(source, &first)?;
        let ranked =
            if self.with_importance { first.components().map_err(|error| source.place(error))? } else { Vec::new() };
        let of_components: Vec<String> = ranked
            .iter()
            .flat_map(|name| {
                Importance::ALL.map(|kind| if self.ranks_steady { kind.steady_label(name) } else { kind.label(name) })
            })
            .collect();
        let is_ranked: HashSet<&String> = of_components.iter().collect();
        // With no measure asked for, a ranking stands alone.
        labels.retain(|label| !is_ranked.contains(label) && (ranked.is_empty() || !self.labels.is_empty()));
        let plain = labels.len();
        labels.extend_from_slice(&of_components);
        limits::check("values", cases.len() * labels.len() * times.len(), limits::VALUES)?;
        let measures = source.measures_at(&settings, &labels)?;
        let curves = measures[..plain].iter().filter(|measure| measure.is_curve()).count();
        let (first_values, numbers) = (self.varied.first().map(|(_, values)| values.len()), plain - curves);
        accept(Extent {
            runs: cases.len(),
            first_values,
            times: times.len(),
            curves,
            numbers,
            rankings: of_components.len(),
        })?;

        let (executor, is_for_drawing) = (self.executor.as_ref(), self.is_for_drawing);
        let has_many = cases.len() > 1 || self.with_sensitivities || self.band.is_some();
        let shared = if has_many { options.for_many_like(&first) } else { options.clone() };
        let batch = Batch { labels: &labels, times: &times, cases: &cases, options: &shared, is_for_drawing, executor };
        let mut runs = Vec::with_capacity(cases.len());
        for (case, solution) in cases.iter().zip(solutions(source, &batch, &first)?) {
            let point = case.settings.iter().map(|setting| setting.1).collect();
            let mut run = Run { point, is_twin: case.is_twin, solution, sensitivities: Vec::new(), band: None };
            let around = Batch { cases: std::slice::from_ref(case), ..batch };
            if self.with_sensitivities && !case.is_twin {
                run.sensitivities = Sensitivity::all(source, &around, &run.solution)?;
            }
            if let Some(level) = self.band.filter(|_| !case.is_twin) {
                run.band = Some(Band::of(source, &around, level, self.draws.unwrap_or(usual_draws(level)))?);
            }
            runs.push(run);
        }
        Ok(Study {
            seconds: began.elapsed().as_secs_f64(),
            caption: source.caption(),
            measures,
            labels,
            ranked,
            has_uncertainty,
            varied: self.varied.iter().map(|(name, _)| name.clone()).collect(),
            times,
            method: options.method_of(runs.iter().flat_map(|run| run.solution.routes.iter())),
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

    /// The measures, each once, and the times. Those that were not given are the usual ones of the first `model`.
    pub(super) fn questions(&self, source: &dyn Parametric, model: &Model) -> Result<(Vec<String>, Vec<f64>)> {
        let settings: Vec<(&str, f64)> = self.varied.iter().map(|(name, values)| (name.as_str(), values[0])).collect();
        let mut asked = if self.labels.is_empty() { source.usual_measures(&settings)? } else { self.labels.clone() };
        if asked.is_empty() {
            asked = model.family.usual_measures().iter().map(|&label| label.to_owned()).collect();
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

/// A solution for each case of a batch. The `first` model goes alone, so that an error common to all is reported at once.
fn solutions(source: &dyn Parametric, batch: &Batch, first: &Model) -> Result<Vec<Solution>> {
    if batch.executor.is_some() {
        return batch.solve(source, "models")?.into_iter().collect();
    }
    let (case, mut watch) = (&batch.cases[0], Watch::new(batch.options.watcher.clone()));
    if batch.cases.len() > 1 {
        watch = watch.over_tasks("models", batch.cases.len());
    }
    let alone =
        batch.solve_case(source, case, first, &watch).map_err(|error| error.under(&borrowed(&case.settings)))?;
    if batch.cases.len() == 1 {
        return Ok(vec![alone]);
    }
    watch.finish_task()?;
    let others = Batch { cases: &batch.cases[1..], ..*batch }.solve_here(source, "models", &watch)?;
    [Ok(alone)].into_iter().chain(others).collect()
}
