//! What a model family provides.

use super::Measure;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::{Curve, Figure, Question, System};
use crate::machine::{Downtime, Evaluator, search};
use crate::plan::Planner;
use crate::solver::closed_form::{Published, TwoStates};
use std::any::Any;
use std::sync::Arc;

/// A checked model of one family.
pub(crate) trait Family: Any + Send + Sync {
    /// The family's name, as a model file gives it.
    fn name(&self) -> &'static str;

    /// The same model with every law replaced by the exponential one of the same mean.
    fn exponential_twin(&self) -> Result<Arc<dyn Family>>;

    /// The same model with its planned time counted as up, if it has any.
    fn excusing_work(&self) -> Option<Arc<dyn Family>> {
        None
    }

    /// About the time by which the model has shown its behaviour.
    fn span(&self) -> f64;

    /// The measures to compute when none is asked for.
    fn usual_measures(&self) -> &'static [&'static str] {
        &["availability", "reliability", "failures", "mttf"]
    }

    /// The names of the components of a block diagram.
    fn components(&self) -> Option<Vec<String>> {
        None
    }

    /// Makes ready for `measures`, at times up to `horizon`.
    fn prepare<'a>(
        &'a self,
        planner: &'a Planner,
        horizon: f64,
        measures: &[Measure],
    ) -> Result<Box<dyn Measures + 'a>>;

    /// The family's published formulas. Any family may hold a unit with two states.
    fn published(&self) -> &dyn Published {
        &TwoStates
    }
}

/// A family's measures, ready for one solve.
pub(crate) trait Measures {
    /// The curve of a measure, other than an average or integral of another.
    fn curve(&self, measure: &Measure) -> Result<Curve>;

    /// A single number, other than a crossing or peak of a curve.
    fn number(&self, measure: &Measure) -> Result<Estimate>;

    /// The whole model as one system: from time 0, or one with the same long run if `steady`.
    fn system(&self, steady: bool) -> Result<System>;

    /// The systems whose clocks are all of the model's.
    fn timekeepers(&self) -> Result<Vec<System>> {
        Ok(vec![self.system(false)?])
    }
}

impl Measure {
    /// The measure as one of the curves that every system has. It is an error if it belongs to some family.
    pub(crate) fn question(&self) -> Result<Question> {
        Ok(match *self {
            Self::Availability => Question::Availability,
            Self::Unavailability => Question::Unavailability,
            Self::Reliability => Question::Reliability,
            Self::Unreliability => Question::Unreliability,
            Self::Hazard => Question::Hazard,
            Self::Failures => Question::Failures,
            Self::IntervalReliability { x } => Question::IntervalReliability(x),
            Self::MeanAvailableTime => Question::MeanAvailableTime,
            _ => return Err(self.foreign()),
        })
    }

    /// The same for single numbers.
    pub(super) fn figure(&self) -> Result<Figure> {
        Ok(match *self {
            Self::Mttf => Figure::Mttf,
            Self::FailureFrequency => Figure::FailureFrequency,
            Self::SteadyAvailability => Figure::Steady { up: true },
            Self::SteadyUnavailability => Figure::Steady { up: false },
            _ => return Err(self.foreign()),
        })
    }

    /// The same two for a family that has costs.
    pub(super) fn question_or_cost(&self) -> Result<Question> {
        if *self == Self::Cost { Ok(Question::Cost) } else { self.question() }
    }

    pub(super) fn figure_or_cost(&self) -> Result<Figure> {
        match *self {
            Self::CostRate => Ok(Figure::CostRate),
            Self::DiscountedCost { rate } => Ok(Figure::DiscountedCost(rate)),
            _ => self.figure(),
        }
    }

    /// The error for a measure that a family does not have.
    pub(super) fn foreign(&self) -> Error {
        Error::invalid(format!(
            "this model family has no measure `{}`; `laguerre list measures` lists them by family",
            self.name()
        ))
    }
}

impl dyn Measures + '_ {
    /// The curve of any measure that is one.
    pub fn curve_of(&self, measure: &Measure) -> Result<Curve> {
        match (measure, measure.risk()) {
            (Measure::Average(of), _) => Ok(self.curve_of(of)?.integral(true)),
            (Measure::Integral(of), _) => Ok(self.curve_of(of)?.integral(false)),
            (_, Some((risk, steady))) => Ok(Curve::Risk(Downtime { system: self.system(steady)?, steady }, risk)),
            _ => self.curve(measure),
        }
    }

    /// Any single number, at the span of the `times` if it is a search. For the mean down time, planned work is excused.
    pub fn number_of(&self, measure: &Measure, times: &[f64], evaluator: &Evaluator) -> Result<Estimate> {
        let for_each_failure = |total: Estimate| {
            let frequency = self.number(&Measure::FailureFrequency)?;
            let has_none = frequency.value == 0.0 && frequency.error == 0.0 && total.value > total.error;
            Ok(if has_none { Estimate::exact(f64::INFINITY) } else { total.over(frequency) })
        };
        match measure {
            Measure::TimeWhen { of, value } => search::crossing(evaluator, &self.curve_of(of)?, *value, times),
            Measure::TimeOfPeak(of) => search::peak(evaluator, &self.curve_of(of)?, times),
            Measure::Mtbf => for_each_failure(Estimate::exact(1.0)),
            Measure::MeanDownTime => for_each_failure(self.number(&Measure::SteadyUnavailability)?),
            _ => self.number(measure),
        }
    }
}
