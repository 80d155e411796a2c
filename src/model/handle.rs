//! A model of any family.

use super::Sketch;
use super::{Family, Measure};
use crate::error::{Error, Result};
use crate::estimate::{Estimate, Shortfall};
use crate::machine::{Breaks, Downtime, Jumps, System};
use crate::numeric::greatest;
use crate::numeric::same_time::is_by;
use crate::plan::Planner;
use std::any::Any;
use std::slice;
use std::sync::Arc;

/// A system whose measures can be computed. Build one with [`SumitaShanthikumar`](crate::SumitaShanthikumar),
/// [`TokunoYamada`](crate::TokunoYamada), [`States`](crate::States) or [`Blocks`](crate::Blocks), or read one with
/// [`ModelFile`](crate::ModelFile).
///
/// ```
/// use laguerre::{Law, Measure, Model, Options};
///
/// let unit = Model::repairable(Law::weibull(1.5, 100.0)?, Law::lognormal(1.0, 0.8)?)?;
/// let solution = unit.solve(&[Measure::Availability], &[10.0, 500.0], &Options::default())?;
/// assert!(solution.converged());
/// let late = solution.results[0][1];
/// assert!((late.value.unwrap() - 0.960_183_955_055_695).abs() <= late.error);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    pub(crate) family: Arc<dyn Family>,
    warnings: Arc<[String]>,
    #[cfg_attr(not(feature = "output"), expect(dead_code, reason = "only pictures read it"))]
    pub(crate) sketch: Option<Arc<Sketch>>,
    /// Whether a curve that jumps at a time has the value from before, as the periodic tests of a fault tree do.
    pub(crate) reads_from_left: bool,
    /// The laws that are known less well than to rounding.
    pub(crate) rough_laws: Vec<RoughLaw>,
}

/// A law that may be off by some share of its probability, as one that was tabulated from noisy values is.
#[derive(Clone, Copy)]
pub(crate) struct RoughLaw {
    pub error: f64,
    /// A typical duration.
    pub length: f64,
}

/// The draws from one law that bear on a value with no time in it. They are those of a cycle, and of the few that overlap it.
const DRAWS_IN_A_CYCLE: f64 = 10.0;

impl Model {
    pub(crate) fn of(family: impl Family) -> Self {
        Self {
            family: Arc::new(family),
            warnings: Arc::default(),
            sketch: None,
            reads_from_left: false,
            rough_laws: Vec::new(),
        }
    }

    pub(crate) fn warning_of(self, warnings: impl IntoIterator<Item = String>) -> Self {
        Self { warnings: warnings.into_iter().collect(), ..self }
    }

    /// Another model that is made of this one's laws.
    pub(crate) fn with_family(&self, family: impl Family) -> Self {
        Self { rough_laws: self.rough_laws.clone(), reads_from_left: self.reads_from_left, ..Self::of(family) }
    }

    pub(crate) fn drawn_as(self, sketch: Sketch) -> Self {
        Self { sketch: Some(Arc::new(sketch)), ..self }
    }

    /// What in the model is valid but probably a slip, such as a component that the structure leaves out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// An estimate with what the rough laws may add to its error, by any time up to `horizon`. Each draw may be off.
    pub(crate) fn with_error_of_laws(&self, estimate: Estimate, horizon: f64) -> Estimate {
        let of_law = |law: &RoughLaw| law.error * (DRAWS_IN_A_CYCLE + horizon / law.length);
        let share: f64 = self.rough_laws.iter().map(of_law).sum();
        let size = if estimate.value.is_finite() { estimate.value.abs().max(1.0) } else { 0.0 };
        estimate.widened(share * size, Shortfall::Law)
    }

    /// The model as one of a given family, if it is.
    pub(crate) fn as_family<F: Family>(&self) -> Option<&F> {
        (self.family.as_ref() as &dyn Any).downcast_ref()
    }

    /// The family's name, as a model file gives it.
    pub fn family(&self) -> &'static str {
        self.family.name()
    }

    /// The same model with every law replaced by the exponential one of the same mean.
    pub fn exponential_twin(&self) -> Result<Self> {
        Ok(Self { family: self.family.exponential_twin()?, ..self.clone() })
    }

    /// The names of the components that a block diagram's structure uses. It is an error for another family.
    pub fn components(&self) -> Result<Vec<String>> {
        self.family.components().ok_or_else(|| Error::invalid("only a block diagram has components to rank"))
    }

    /// A round time by which the model has shown its behaviour.
    pub fn typical_horizon(&self) -> f64 {
        let span = self.family.span();
        crate::numeric::round_up_to_nice(if span.is_normal() { span.clamp(1e-100, 1e100) } else { 1.0 })
    }

    /// The same model with its planned time counted as up.
    pub(super) fn excusing_work(&self) -> Self {
        self.family.excusing_work().map_or_else(|| self.clone(), |family| Self { family, ..self.clone() })
    }

    /// The model and the measure that give a measure which may leave planned time out.
    pub(super) fn resolved(&self, measure: &Measure) -> (Self, Measure) {
        measure.of_excused_model().map_or_else(|| (self.clone(), measure.clone()), |own| (self.excusing_work(), own))
    }

    /// Where a measure's curve is not smooth, up to `horizon`.
    pub(crate) fn breaks(&self, measure: &Measure, horizon: f64, planner: &Planner) -> Result<Breaks> {
        let (model, measure) = self.resolved(measure);
        let curve = model.family.prepare(planner, horizon, slice::from_ref(&measure))?.curve_of(&measure)?;
        planner.evaluator().breaks(&[&curve], horizon, planner.evaluator().target())
    }

    /// How many times a jump of the model's curves comes by one of its fixed durations, or by a time that the measure asks
    /// about. The measure can jump with a parameter only where this number changes. There is none if they are too many.
    pub(crate) fn jumps_passed(&self, measure: &Measure, times: &[f64], planner: &Planner) -> Result<Option<usize>> {
        let mut marks = measure.times_looked_at(times);
        let systems =
            self.family.prepare(planner, greatest(marks.iter().copied()), slice::from_ref(measure))?.timekeepers()?;
        marks.extend(systems.iter().flat_map(|system| system.machine.fixed_durations()));
        let (horizon, mut passed) = (greatest(marks.iter().copied()), 0);
        for System { machine, start, .. } in &systems {
            let Jumps { mut times, is_complete: true } = machine.jumps(slice::from_ref(start), horizon) else {
                return Ok(None);
            };
            times.extend(machine.fixed_durations());
            if measure.with_planned().risk().is_some() {
                times.extend(machine.sums_of_fixed_outages(horizon));
            }
            times.sort_by(f64::total_cmp);
            passed += marks.iter().map(|&mark| times.partition_point(|&time| is_by(time, mark))).sum::<usize>();
        }
        Ok(Some(passed))
    }

    /// The down time in periods up to `longest`.
    pub(crate) fn downtime(&self, longest: f64, steady: bool, planner: &Planner) -> Result<Downtime> {
        let family = self.family.prepare(planner, longest, &[Measure::DowntimeExceeds { x: 0.0, steady }])?;
        Ok(Downtime { system: family.system(steady)?, steady })
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Model").field(&self.family()).finish()
    }
}
