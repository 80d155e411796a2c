//! Describes and checks a general model.

use super::general::{General, Level};
use crate::distribution::Law;
use crate::error::{Error, Result, non_negative, normalise};
use crate::limits;
use crate::machine::{Branch, branch, surely};
use crate::model::{ByLevel, Model};
use ndarray::Array2;

/// Builds the general model, in which level n is the number of errors present and a repair may remove or add any
/// number of them. With no errors the system never fails again.
///
/// ```
/// use laguerre::{ByLevel, Law, Measure, Options, SumitaShanthikumar};
///
/// let model = SumitaShanthikumar::new(10, ByLevel::new(|n| Law::weibull_with_mean(0.8, 2000.0 / n as f64)))
///     .initial(8)
///     .repair(Law::lognormal_with_mean(3.6, 1.5)?)
///     .changes([(-2, 0.1), (-1, 0.7), (0, 0.15), (1, 0.05)])
///     .build()?;
/// let solution = model.solve(&[Measure::Debugged], &[8760.0], &Options::default())?;
/// assert!((solution.results[0][0].value.unwrap() - 0.798_040_621_3).abs() < 1e-10);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SumitaShanthikumar {
    max_errors: usize,
    initial: Initial,
    lifetime: ByLevel<Law>,
    repair: Option<ByLevel<Law>>,
    after_repair: AfterRepair,
    observed: Option<(f64, usize)>,
}

#[derive(Clone, Debug)]
enum Initial {
    Count(usize),
    Probabilities(Vec<f64>),
}

#[derive(Clone, Debug)]
enum AfterRepair {
    Matrix(Array2<f64>),
    Changes(Vec<(i64, ByLevel<f64>)>),
}

impl SumitaShanthikumar {
    /// A model with up to `max_errors` errors (K). Unless changed, it starts with all of them, and each repair
    /// removes one and takes no time.
    pub fn new(max_errors: usize, lifetime: impl Into<ByLevel<Law>>) -> Self {
        let after_repair = AfterRepair::Changes(vec![(-1, 1.0.into())]);
        Self {
            max_errors,
            initial: Initial::Count(max_errors),
            lifetime: lifetime.into(),
            repair: None,
            after_repair,
            observed: None,
        }
    }

    /// The number of errors at the start.
    pub fn initial(self, errors: usize) -> Self {
        Self { initial: Initial::Count(errors), ..self }
    }

    /// The probability of each number of errors at the start, from 0 to `max_errors` (b).
    pub fn initial_probabilities(self, probabilities: &[f64]) -> Self {
        Self { initial: Initial::Probabilities(probabilities.to_vec()), ..self }
    }

    /// The repair time.
    pub fn repair(self, repair: impl Into<ByLevel<Law>>) -> Self {
        Self { repair: Some(repair.into()), ..self }
    }

    /// The matrix P: row k gives the probability of each number of errors after a repair that began with k.
    pub fn after_repair(self, matrix: Array2<f64>) -> Self {
        Self { after_repair: AfterRepair::Matrix(matrix), ..self }
    }

    /// P as the probability of each change in the number of errors, clamped to the range.
    pub fn changes<P: Into<ByLevel<f64>>>(self, changes: impl IntoIterator<Item = (i64, P)>) -> Self {
        Self { after_repair: AfterRepair::Changes(changes.into_iter().map(|(by, p)| (by, p.into())).collect()), ..self }
    }

    /// The paper's condition (CD): the repair after failure number `failures` has just ended, at `time`. Times and
    /// failure counts then run from there.
    pub fn observed(self, time: f64, failures: usize) -> Self {
        Self { observed: Some((time, failures)), ..self }
    }

    /// Checks the model.
    pub fn build(&self) -> Result<Model> {
        limits::check("levels", self.max_errors, limits::LEVELS).map_err(|error| error.at_key("max_errors"))?;
        let level = |n: usize| {
            let lifetime = self.lifetime.for_key("lifetime", n)?;
            let repair =
                self.repair.as_ref().filter(|_| !lifetime.is_never()).map(|repair| repair.for_key("repair", n));
            Ok(Level { repair: repair.transpose()?, lifetime, next: self.row(n)? })
        };
        self.check_after_repair().map_err(|error| error.at_key("after_repair"))?;
        let debugged = Level { lifetime: Law::never(), repair: None, next: surely(0) };
        let levels = [Ok(debugged)].into_iter().chain((1..=self.max_errors).map(level)).collect::<Result<_>>()?;
        if let Some((time, failures)) = self.observed
            && (non_negative("observed.time", time)? > 0.0) != (failures > 0)
        {
            return Err(Error::invalid("a repair has just ended, so time and failures must both be positive")
                .at_key("observed"));
        }
        let start = self.start().map_err(|error| error.at_key("initial"))?;
        Ok(Model::of(General { levels, start, observed: self.observed.filter(|o| o.1 > 0) }))
    }

    fn start(&self) -> Result<Branch> {
        let most = self.max_errors;
        match &self.initial {
            Initial::Count(count) if *count <= most => Ok(surely(*count)),
            Initial::Count(count) => Err(Error::invalid(format!("{count} is more than max_errors, which is {most}"))),
            Initial::Probabilities(given) if given.len() == most + 1 => {
                let mut probabilities = given.clone();
                normalise(&mut probabilities)?;
                Ok(branch(probabilities.into_iter().enumerate()))
            }
            Initial::Probabilities(given) => Err(Error::invalid(format!(
                "there are {} probabilities, but 0 to {most} errors need {}",
                given.len(),
                most + 1
            ))),
        }
    }

    fn check_after_repair(&self) -> Result<()> {
        let size = self.max_errors + 1;
        match &self.after_repair {
            AfterRepair::Matrix(matrix) if matrix.dim() != (size, size) => {
                let (rows, columns) = matrix.dim();
                Err(Error::invalid(format!(
                    "the matrix is {rows} by {columns}, but 0 to {} errors need {size} by {size}",
                    size - 1
                )))
            }
            AfterRepair::Matrix(matrix)
                if (matrix[[0, 0]] - 1.0).abs() > 1e-9 || matrix.row(0).iter().skip(1).any(|&p| p != 0.0) =>
            {
                Err(Error::invalid(
                    "the row for n = 0 must be 1, 0, 0, ...: with no errors the system never fails again",
                ))
            }
            AfterRepair::Matrix(matrix) => {
                limits::check("transitions", matrix.iter().filter(|&&p| p != 0.0).count(), limits::TRANSITIONS)
            }
            AfterRepair::Changes(changes) => limits::check("transitions", changes.len() * size, limits::TRANSITIONS),
        }
    }

    fn row(&self, n: usize) -> Result<Branch> {
        let mut row: Vec<(usize, f64)> = match &self.after_repair {
            AfterRepair::Matrix(matrix) => matrix.row(n).iter().copied().enumerate().collect(),
            AfterRepair::Changes(changes) => {
                let to = |by: i64| (n as i64).saturating_add(by).clamp(0, self.max_errors as i64) as usize;
                changes.iter().map(|(by, p)| Ok((to(*by), p.for_key("after_repair", n)?))).collect::<Result<_>>()?
            }
        };
        let place = |error: Error| {
            error.context(format_args!("after_repair, in the row for n = {n}")).blame(format!("after_repair.{n}"))
        };
        normalise(row.iter_mut().map(|to| &mut to.1)).map_err(place)?;
        Ok(branch(row))
    }
}

impl Model {
    /// One unit that fails and is repaired as new, for ever.
    pub fn repairable(lifetime: Law, repair: Law) -> Result<Self> {
        SumitaShanthikumar::new(1, lifetime).repair(repair).changes([(0, 1.0)]).build()
    }
}
