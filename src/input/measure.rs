//! Measures from their expressions.

use super::catalog::MEASURES;
use super::expression::{Argument, Arguments, Expr, parse};
use super::scope::Scope;
use crate::error::{Error, Result, shorten, unknown, whole};
use crate::machine::assembly::Importance;
use crate::model::{Condition, Measure, Mode};

/// The measures that take no arguments.
const PLAIN: &[Measure] = &[
    Measure::Availability,
    Measure::Unavailability,
    Measure::Reliability,
    Measure::Unreliability,
    Measure::Hazard,
    Measure::Failures,
    Measure::MeanAvailableTime,
    Measure::Mttf,
    Measure::SteadyAvailability,
    Measure::SteadyUnavailability,
    Measure::FailureFrequency,
    Measure::Mtbf,
    Measure::MeanDownTime,
    Measure::Cost,
    Measure::CostRate,
    Measure::Debugged,
    Measure::RemainingErrors,
    Measure::DebuggingTimeMean,
    Measure::DebuggingTimeVariance,
    Measure::CorrectedFaults,
    Measure::CorrectedFaultsVariance,
    Measure::CorrectedFaultsCv,
    Measure::ImperfectDebuggings,
    Measure::Safety,
    Measure::SafeAvailability,
    Measure::ComputationAvailability,
    Measure::ServiceAvailabilityInUse,
    Measure::ServiceUnavailabilityCancelled,
    Measure::ServiceUnavailabilityUnderRestoration,
    Measure::DisappointmentInUse,
    Measure::DisappointmentUnderRestoration,
    Measure::Reward,
];

const MODES: [(&str, Mode); 7] = [
    ("working", Mode::Working),
    ("repair", Mode::Repair),
    ("other_repair", Mode::OtherRepair),
    ("restart", Mode::Restart),
    ("unsafe", Mode::Unsafe),
    ("degraded", Mode::Degraded),
    ("in_use", Mode::InUse),
];

impl std::str::FromStr for Measure {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        read(text, &Scope::default())
    }
}

/// A measure whose numbers may use the parameters in `scope`.
pub(super) fn read(text: &str, scope: &Scope) -> Result<Measure> {
    let measure = parse(text).and_then(|expression| measure(&expression, scope));
    measure
        .and_then(|measure| measure.validate().map(|()| measure))
        .map_err(|error| error.context(format_args!("in the measure `{}`", shorten(text, 60))))
}

fn measure(expression: &Expr, scope: &Scope) -> Result<Measure> {
    let (name, given) = match expression {
        Expr::Name(name) => (name.to_lowercase(), &[][..]),
        Expr::Call(name, given) => (name.clone(), &given[..]),
        _ => return Err(Error::invalid("expected the name of a measure, such as availability")),
    };
    let entry = MEASURES
        .iter()
        .find(|entry| entry.name == name)
        .ok_or_else(|| unknown("measure", &name, MEASURES.iter().map(|entry| entry.name)))?;
    let known: Vec<&str> = entry.arguments.split(", ").filter(|word| !word.is_empty()).collect();
    if known.is_empty() && !given.is_empty() {
        return Err(Error::invalid(format!("{name} takes no arguments")));
    }
    // Only a probability's arguments could be mistaken for one another.
    let unnamed = if name == "probability" { 0 } else { known.len() };
    let arguments = Arguments::new(&name, given, &known, unnamed, &format!("it takes {}", entry.arguments))?;
    let number = |position: usize| scope.number(arguments.require(known[position], position)?);
    let count = || whole(known[0], number(0)?);
    let inner = || measure(arguments.require("of", 0)?, scope).map(Box::new);
    // A truth value that the measure does not take is never given.
    let flag = |key: &str, usual: bool| {
        let position = known.iter().position(|known| *known == key).unwrap_or(usize::MAX);
        let is_given = arguments.get(key).is_some() || given.get(position).is_some_and(|argument| argument.0.is_none());
        if is_given { truth(key, arguments.require(key, position)?) } else { Ok(usual) }
    };
    let (steady, planned) = (flag("steady", false)?, flag("planned", true)?);
    let measure = match name.as_str() {
        _ if let Some(kind) =
            Importance::ALL.into_iter().chain([Importance::FussellVesely]).find(|kind| kind.name() == name) =>
        {
            let component = word("the component", arguments.require("component", 0)?)?;
            if steady { Measure::SteadyImportance { kind, component } } else { Measure::Importance { kind, component } }
        }
        "downtime_exceeds" => Measure::DowntimeExceeds { x: number(0)?, steady },
        "sla_breach" => Measure::SlaBreach { target: number(0)?, steady },
        "downtime_quantile" => Measure::DowntimeQuantile { p: number(0)?, steady },
        "interval_reliability" => Measure::IntervalReliability { x: number(0)? },
        "discounted_cost" => Measure::DiscountedCost { rate: number(0)? },
        "average" => Measure::Average(inner()?),
        "integral" => Measure::Integral(inner()?),
        "time_when" => Measure::TimeWhen { of: inner()?, value: number(1)? },
        "time_of_peak" => Measure::TimeOfPeak(inner()?),
        "probability" => Measure::Probability(
            given.iter().try_fold(Condition::default(), |so_far, part| condition(so_far, part, scope))?,
        ),
        "failures_to_debug" => Measure::FailuresToDebug { m: count()? },
        "first_passage" => Measure::FirstPassage { n: count()? },
        "first_passage_mean" => Measure::FirstPassageMean { n: count()? },
        "first_passage_variance" => Measure::FirstPassageVariance { n: count()? },
        "inherent_availability" => Measure::InherentAvailability { n: count()? },
        "maintenance_factor" => Measure::MaintenanceFactor { n: count()? },
        _ => PLAIN
            .iter()
            .find(|plain| plain.name() == name)
            .cloned()
            .ok_or_else(|| unknown("measure", &name, PLAIN.iter().map(Measure::name)))?,
    };
    Ok(if planned { measure } else { Measure::Unplanned(Box::new(measure)) })
}

fn word(key: &str, value: &Expr) -> Result<String> {
    match value {
        Expr::Name(word) | Expr::Text(word) => Ok(word.clone()),
        Expr::Number(number) => Ok(number.to_string()),
        _ => Err(Error::invalid(format!("{key} must be a name; put one with spaces or signs in quotes"))),
    }
}

fn truth(key: &str, value: &Expr) -> Result<bool> {
    match value {
        Expr::Name(word) | Expr::Text(word) if word.eq_ignore_ascii_case("true") || word == "1" => Ok(true),
        Expr::Name(word) | Expr::Text(word) if word.eq_ignore_ascii_case("false") || word == "0" => Ok(false),
        Expr::Number(number @ (0.0 | 1.0)) => Ok(*number == 1.0),
        _ => Err(Error::invalid(format!("{key} must be true or false"))),
    }
}

fn condition(condition: Condition, (key, value): &Argument, scope: &Scope) -> Result<Condition> {
    let key = key.as_deref().unwrap_or_default();
    let count = || whole(key, scope.number(value)?);
    Ok(match key {
        "up" => condition.up(truth(key, value)?),
        "failures" => condition.failures(count()?),
        "errors" => condition.errors(count()?),
        "corrected" => condition.corrected(count()?),
        "age_at_most" => condition.age_at_most(scope.number(value)?),
        "mode" => {
            let name = word(key, value)?.to_lowercase();
            condition.mode(
                MODES
                    .iter()
                    .find(|mode| mode.0 == name)
                    .ok_or_else(|| unknown("mode", &name, MODES.map(|mode| mode.0)))?
                    .1,
            )
        }
        _ => condition.state(&word(key, value)?),
    })
}
