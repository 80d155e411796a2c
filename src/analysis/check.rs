//! Every method that applies, side by side.

use super::{Options, Parametric, Sweep, Value};
use crate::error::{Error, Result};
use crate::model::{Measure, Model};
use crate::plan::{Method, Route};
use crate::progress::Watch;
use crate::solver::Simulation;

/// Events past which a check leaves simulation out rather than keep its user waiting.
const EVENTS: usize = 300_000_000;
/// The same for the rows of the kernel whose powers are summed.
const KERNEL_ORDER: usize = 64;

/// What one method says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Opinion {
    /// The method.
    pub method: Method,
    /// For each measure: its values, or why the method does not apply to it.
    pub results: Vec<Result<Vec<Value>>>,
}

/// Two methods' values for one measure at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// The number of the measure.
    pub measure: usize,
    /// The number of the time; 0 for a single number.
    pub index: usize,
    /// The two methods.
    pub methods: [Method; 2],
    /// How far apart their values are.
    pub difference: f64,
    /// How far their errors let them be.
    pub allowed: f64,
}

/// The result of [`Model::check`].
///
/// ```
/// use laguerre::{Law, Measure, Model, Options};
///
/// let unit = Model::repairable(Law::exponential(0.1)?, Law::erlang(3, 6.0)?)?;
/// let check = unit.check(&[Measure::Availability], &[1.0, 10.0], &Options::default())?;
/// assert!(check.agrees());
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Check {
    /// Each method's values.
    pub opinions: Vec<Opinion>,
    /// The worst moment check of the methods that use series, if any applies.
    pub moment_error: Option<f64>,
}

impl Check {
    /// Every comparison of two methods' values. Simulation's intervals are widened to hold all at once.
    pub fn differences(&self) -> impl Iterator<Item = Difference> {
        let count = self
            .opinions
            .iter()
            .filter(|o| o.method == Method::Simulation)
            .flat_map(|o| o.results.iter().flatten())
            .map(Vec::len)
            .sum();
        let widening = Simulation::simultaneous(count);
        let pairs =
            self.opinions.iter().enumerate().flat_map(|(i, a)| self.opinions[i + 1..].iter().map(move |b| (a, b)));
        pairs.flat_map(move |(a, b)| {
            let methods = [a.method, b.method];
            let both = a
                .results
                .iter()
                .zip(&b.results)
                .enumerate()
                .filter_map(|(m, (a, b))| Some((m, a.as_ref().ok()?, b.as_ref().ok()?)));
            both.flat_map(move |(measure, a, b)| {
                a.iter().zip(b).enumerate().filter_map(move |(index, (a, b))| {
                    let error =
                        |value: &Value, method| value.error * if method == Method::Simulation { widening } else { 1.0 };
                    let allowed = error(a, methods[0]) + error(b, methods[1]);
                    let difference = match (a.value, b.value) {
                        (Some(x), Some(y)) => {
                            if x == y {
                                0.0
                            } else {
                                (x - y).abs()
                            }
                        }
                        // A value that is as good as unknown does not contradict an undefined one.
                        (Some(_), None) | (None, Some(_))
                            if allowed < 1e-3 && !methods.contains(&Method::Simulation) =>
                        {
                            f64::INFINITY
                        }
                        _ => return None,
                    };
                    Some(Difference { measure, index, methods, difference, allowed })
                })
            })
        })
    }

    /// Whether no two methods differ by more than their errors allow.
    pub fn agrees(&self) -> bool {
        self.differences().all(|d| d.difference <= d.allowed)
    }
}

impl Model {
    /// Solves by every method, whichever one `options` names. It is an error if none applies to some measure.
    pub fn check(&self, measures: &[Measure], times: &[f64], options: &Options) -> Result<Check> {
        let mut check = Check { opinions: Vec::new(), moment_error: None };
        let watch = Watch::new(options.watcher.clone());
        for &method in Method::ALL {
            let mut options = options.clone().method(method);
            (options.events, options.kernel_order) = (EVENTS.max(options.runs.saturating_mul(100)), KERNEL_ORDER);
            let mut solve = |measures: &[Measure]| {
                let solution = self.solve_under(measures, times, &options, &watch)?;
                check.moment_error = check.moment_error.into_iter().chain(solution.moment_error).reduce(f64::max);
                // A mean by the convolution method is found by the same elimination, and so is no second opinion.
                let own = |(values, route): (Vec<Value>, Vec<Route>)| match method {
                    Method::Convolution if !route.contains(&Route::Convolution) => {
                        Err(Error::unsupported("this measure takes no convolution"))
                    }
                    _ => Ok(values),
                };
                Ok::<Vec<_>, Error>(solution.results.into_iter().zip(solution.routes).map(own).collect())
            };
            let results: Vec<Result<Vec<Value>>> = match solve(measures) {
                Ok(results) => results,
                Err(error) if !error.is_refusal() && method == Method::Laguerre => {
                    return Err(error);
                }
                Err(error) if measures.len() == 1 => vec![Err(error)],
                Err(_) => {
                    measures.chunks(1).map(|one| solve(one).and_then(|mut results| results.swap_remove(0))).collect()
                }
            };
            // A cancelled method is not one that does not apply.
            watch.report("methods", check.opinions.len() + 1, Method::ALL.len())?;
            check.opinions.push(Opinion { method, results });
        }
        for m in 0..measures.len() {
            if let (Err(error), true) =
                (&check.opinions[0].results[m], check.opinions.iter().all(|opinion| opinion.results[m].is_err()))
            {
                return Err(error.clone());
            }
        }
        Ok(check)
    }
}

/// A [`Check`], with what was asked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The measures as typed.
    pub labels: Vec<String>,
    /// The measures as understood.
    pub measures: Vec<Measure>,
    /// The times.
    pub times: Vec<f64>,
    /// What each method says.
    pub check: Check,
}

impl Comparison {
    /// Checks a model at its parameters' present values. Empty `measures` or `times` stand for its usual ones.
    pub fn of(source: &dyn Parametric, measures: &[String], times: &[f64], options: &Options) -> Result<Self> {
        let model = source.model_at(&[])?;
        let (labels, times) = Sweep::new().measures(measures).times(times).questions(source, &model)?;
        let measures = source.measures_at(&[], &labels)?;
        let check = model.check(&measures, &times, options).map_err(|error| source.place(error))?;
        Ok(Self { labels, measures, times, check })
    }
}
