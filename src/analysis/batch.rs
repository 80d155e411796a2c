//! Many solves of one model that differ only in their parameters. Sweeps, sensitivities and bands are made of them.

use super::{Options, Parametric, Solution};
use crate::distribution::Random;
use crate::error::{ErrorKind, Result};
use crate::model::Model;
use crate::progress::Watch;
use rayon::prelude::*;
use std::sync::Arc;

/// Values of some parameters, by their names.
pub(crate) type Settings = Vec<(String, f64)>;

pub(crate) fn borrowed(settings: &[(String, f64)]) -> Vec<(&str, f64)> {
    settings.iter().map(|(name, value)| (name.as_str(), *value)).collect()
}

/// One model to solve.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub settings: Settings,
    pub is_twin: bool,
    /// Which of some independent simulations it is. Those with one number see the same random numbers.
    pub replica: u64,
    /// Its share of a simulation's budget, if it is one of many that are compared.
    pub effort: Option<f64>,
}

impl Case {
    pub fn new(settings: Settings) -> Self {
        Self { settings, is_twin: false, replica: 0, effort: None }
    }

    /// The same with one more parameter set.
    pub fn with(&self, name: &str, value: f64) -> Self {
        Self { settings: self.settings.iter().cloned().chain([(name.to_owned(), value)]).collect(), ..*self }
    }

    fn options(&self, usual: &Options) -> Options {
        let seed = if self.replica == 0 {
            usual.seed
        } else {
            Random::stream(usual.seed, [self.replica; 3]).uniform().to_bits()
        };
        Options { seed, effort: self.effort, ..usual.clone() }
    }
}

/// The same measures at the same times, for each of some cases.
pub(crate) struct Batch<'a> {
    pub labels: &'a [String],
    pub times: &'a [f64],
    pub cases: &'a [Case],
    pub options: &'a Options,
    /// Whether each case also has the times that its curves need to be drawn.
    pub is_for_drawing: bool,
    pub executor: Option<&'a Executor>,
}

/// Solves batches somewhere else than on this machine's threads.
#[derive(Clone)]
pub(crate) struct Executor(pub Arc<SolveBatch>);

type SolveBatch = dyn Fn(&Batch) -> Result<Vec<Result<Solution>>> + Send + Sync;

impl std::fmt::Debug for Executor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Executor")
    }
}

impl Batch<'_> {
    /// A result for each case, in order. It is an error as a whole only if it is cancelled, or its executor fails.
    pub fn solve(&self, source: &dyn Parametric, counting: &'static str) -> Result<Vec<Result<Solution>>> {
        if let Some(executor) = self.executor {
            return executor.0(self);
        }
        let watch = Watch::new(self.options.watcher.clone()).over_tasks(counting, self.cases.len());
        self.solve_here(source, counting, &watch)
    }

    /// The same on this machine's threads, as some of the tasks that `watch` counts.
    pub fn solve_here(
        &self,
        source: &dyn Parametric,
        counting: &'static str,
        watch: &Watch,
    ) -> Result<Vec<Result<Solution>>> {
        let solve = |case: &Case| {
            watch.report(counting, 0, self.cases.len())?;
            let result = source
                .model_at(&borrowed(&case.settings))
                .and_then(|model| self.solve_case(source, case, &model, watch));
            match result {
                Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
                result => watch.finish_task().map(|()| result.map_err(|error| error.under(&borrowed(&case.settings)))),
            }
        };
        self.cases.par_iter().map(solve).collect()
    }

    /// One case, whose model has been built.
    pub fn solve_case(&self, source: &dyn Parametric, case: &Case, model: &Model, watch: &Watch) -> Result<Solution> {
        let measures = source.measures_at(&borrowed(&case.settings), self.labels)?;
        let solve = || {
            let model = if case.is_twin { model.exponential_twin()? } else { model.clone() };
            let drawn = self.is_for_drawing.then(|| model.times_to_draw(&measures, self.times, watch)).transpose()?;
            model.solve_under(&measures, drawn.as_deref().unwrap_or(self.times), &case.options(self.options), watch)
        };
        solve().map_err(|error| source.place(error))
    }
}
