//! What can be asked of a model.

use super::Condition;
use crate::error::{Error, Result, finite, fraction, non_negative, positive};
use crate::machine::Risk;
use crate::machine::assembly::Importance;
use crate::machine::{Digits, Question};

/// A curve over time, or a single number. `docs/measures.md` says which family has which.
///
/// ```
/// use laguerre::Measure;
///
/// let measure: Measure = "average(availability)".parse()?;
/// assert_eq!(measure, Measure::Average(Box::new(Measure::Availability)));
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Measure {
    /// The probability of being up.
    Availability,
    /// The probability of being down. It keeps six significant digits down to 1e-12.
    Unavailability,
    /// The probability of no failure so far.
    Reliability,
    /// The probability of a failure so far. It keeps six significant digits down to 1e-15.
    Unreliability,
    /// The hazard rate of the first failure, -R'/R.
    Hazard,
    /// The expected number of failures.
    Failures,
    /// The probability of being up throughout [t, t + x].
    IntervalReliability {
        /// The length of the interval.
        x: f64,
    },
    /// The mean time to the next failure, given that the system is up.
    MeanAvailableTime,
    /// The mean of a curve over [0, t].
    Average(Box<Measure>),
    /// The integral of a curve over [0, t].
    Integral(Box<Measure>),
    /// The probability of a condition on the state.
    Probability(Condition),
    /// The mean time to the first failure.
    Mttf,
    /// The long-run share of time that the system is up.
    SteadyAvailability,
    /// The first time, within the span of the times, at which a curve crosses a value.
    TimeWhen {
        /// The curve.
        of: Box<Measure>,
        /// The value to reach.
        value: f64,
    },
    /// The time, within the span of the times, at which a curve is greatest.
    TimeOfPeak(Box<Measure>),
    /// The probability that no error remains.
    Debugged,
    /// The expected number of errors present.
    RemainingErrors,
    /// The probability that debugging ends after exactly m failures.
    FailuresToDebug {
        /// The number of failures.
        m: usize,
    },
    /// The mean time until no error remains.
    DebuggingTimeMean,
    /// The variance of the time until no error remains.
    DebuggingTimeVariance,
    /// The probability that n faults have been corrected.
    FirstPassage {
        /// The number of faults.
        n: usize,
    },
    /// The expected number of faults corrected.
    CorrectedFaults,
    /// The variance of the number of faults corrected.
    CorrectedFaultsVariance,
    /// The coefficient of variation of the number of faults corrected.
    CorrectedFaultsCv,
    /// The expected number of debuggings that corrected nothing.
    ImperfectDebuggings,
    /// The probability of not being unsafe.
    Safety,
    /// The probability of being up and not unsafe.
    SafeAvailability,
    /// The expected capacity.
    ComputationAvailability,
    /// Given a use in progress, the probability that it ends before a failure.
    ServiceAvailabilityInUse,
    /// The probability of being down and of a request arriving before restoration ends.
    ServiceUnavailabilityCancelled,
    /// Given that the system is down, the probability of a request before restoration ends.
    ServiceUnavailabilityUnderRestoration,
    /// Given a use in progress, the probability of a failure before it ends.
    DisappointmentInUse,
    /// Another name for the service unavailability under restoration.
    DisappointmentUnderRestoration,
    /// The mean time until n faults have been corrected.
    FirstPassageMean {
        /// The number of faults.
        n: usize,
    },
    /// The variance of the time until n faults have been corrected.
    FirstPassageVariance {
        /// The number of faults.
        n: usize,
    },
    /// Mean up time over mean cycle time at level n.
    InherentAvailability {
        /// The number of faults corrected.
        n: usize,
    },
    /// Mean down time over mean up time at level n.
    MaintenanceFactor {
        /// The number of faults corrected.
        n: usize,
    },
    /// The expected reward of the current state.
    Reward,
    /// The long-run share of time that the system is down. It keeps six significant digits.
    SteadyUnavailability,
    /// The expected total cost so far.
    Cost,
    /// The long-run cost for each unit of time.
    CostRate,
    /// The expected total cost over all time, with a cost at t weighted by exp(-rate t).
    DiscountedCost {
        /// The rate of discounting.
        rate: f64,
    },
    /// The probability that the down time in [0, t] is more than x.
    DowntimeExceeds {
        /// The down time that is allowed.
        x: f64,
        /// Whether the period starts at a random moment of the long run.
        steady: bool,
    },
    /// The probability that the share of [0, t] that is spent up is below a target.
    SlaBreach {
        /// The availability that is promised, as a fraction.
        target: f64,
        /// Whether the period starts at a random moment of the long run.
        steady: bool,
    },
    /// The least x that the down time in [0, t] stays within with probability p.
    DowntimeQuantile {
        /// The probability.
        p: f64,
        /// Whether the period starts at a random moment of the long run.
        steady: bool,
    },
    /// How much a component matters to a block diagram.
    Importance {
        /// Which of the four measures.
        kind: Importance,
        /// The component's name.
        component: String,
    },
    /// The same in the long run, where each of its chances is a mean over time.
    SteadyImportance {
        /// Which of the four measures.
        kind: Importance,
        /// The component's name.
        component: String,
    },
    /// The long-run number of failures in each unit of time. It is the PFH of IEC 61508.
    FailureFrequency,
    /// The reciprocal of that: the mean time between failures.
    Mtbf,
    /// The unplanned down time for each failure, in the long run.
    MeanDownTime,
    /// An unavailability or a measure of down time, with planned time left out. That is time in a planned state or, in a
    /// diagram, time for which the planned work alone would have the system down.
    Unplanned(Box<Measure>),
}

impl Measure {
    /// The name in a model file or on the command line, without arguments.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Availability => "availability",
            Self::Unavailability => "unavailability",
            Self::Unreliability => "unreliability",
            Self::Reliability => "reliability",
            Self::Hazard => "hazard",
            Self::Failures => "failures",
            Self::IntervalReliability { .. } => "interval_reliability",
            Self::MeanAvailableTime => "mean_available_time",
            Self::Average(_) => "average",
            Self::Integral(_) => "integral",
            Self::Probability(_) => "probability",
            Self::Mttf => "mttf",
            Self::SteadyAvailability => "steady_availability",
            Self::TimeWhen { .. } => "time_when",
            Self::TimeOfPeak(_) => "time_of_peak",
            Self::Debugged => "debugged",
            Self::RemainingErrors => "remaining_errors",
            Self::FailuresToDebug { .. } => "failures_to_debug",
            Self::DebuggingTimeMean => "debugging_time_mean",
            Self::DebuggingTimeVariance => "debugging_time_variance",
            Self::FirstPassage { .. } => "first_passage",
            Self::CorrectedFaults => "corrected_faults",
            Self::CorrectedFaultsVariance => "corrected_faults_variance",
            Self::CorrectedFaultsCv => "corrected_faults_cv",
            Self::ImperfectDebuggings => "imperfect_debuggings",
            Self::Safety => "safety",
            Self::SafeAvailability => "safe_availability",
            Self::ComputationAvailability => "computation_availability",
            Self::ServiceAvailabilityInUse => "service_availability_in_use",
            Self::ServiceUnavailabilityCancelled => "service_unavailability_cancelled",
            Self::ServiceUnavailabilityUnderRestoration => "service_unavailability_under_restoration",
            Self::DisappointmentInUse => "disappointment_in_use",
            Self::DisappointmentUnderRestoration => "disappointment_under_restoration",
            Self::FirstPassageMean { .. } => "first_passage_mean",
            Self::FirstPassageVariance { .. } => "first_passage_variance",
            Self::InherentAvailability { .. } => "inherent_availability",
            Self::MaintenanceFactor { .. } => "maintenance_factor",
            Self::Reward => "reward",
            Self::SteadyUnavailability => "steady_unavailability",
            Self::Cost => "cost",
            Self::CostRate => "cost_rate",
            Self::DiscountedCost { .. } => "discounted_cost",
            Self::DowntimeExceeds { .. } => "downtime_exceeds",
            Self::SlaBreach { .. } => "sla_breach",
            Self::Importance { kind, .. } | Self::SteadyImportance { kind, .. } => kind.name(),
            Self::FailureFrequency => "failure_frequency",
            Self::Mtbf => "mtbf",
            Self::MeanDownTime => "mean_down_time",
            Self::Unplanned(of) => of.name(),
            Self::DowntimeQuantile { .. } => "downtime_quantile",
        }
    }

    /// Whether the measure has a value at each time, and is not a single number.
    pub fn is_curve(&self) -> bool {
        !matches!(
            self.with_planned(),
            Self::Mttf
                | Self::FailureFrequency
                | Self::Mtbf
                | Self::MeanDownTime
                | Self::SteadyImportance { .. }
                | Self::SteadyAvailability
                | Self::SteadyUnavailability
                | Self::CostRate
                | Self::DiscountedCost { .. }
                | Self::TimeWhen { .. }
                | Self::TimeOfPeak(_)
                | Self::FailuresToDebug { .. }
                | Self::DebuggingTimeMean
                | Self::DebuggingTimeVariance
                | Self::FirstPassageMean { .. }
                | Self::FirstPassageVariance { .. }
                | Self::InherentAvailability { .. }
                | Self::MaintenanceFactor { .. }
        )
    }

    /// The measure that this one leaves planned time out of, or else itself.
    pub(crate) fn with_planned(&self) -> &Self {
        if let Self::Unplanned(of) = self { of } else { self }
    }

    /// If it leaves planned time out, the measure that is to be asked of the model whose planned work is excused.
    pub(crate) fn of_excused_model(&self) -> Option<Self> {
        let inner = || self.inner()?.of_excused_model().map(Box::new);
        match self {
            Self::Unplanned(of) => Some(of.as_ref().clone()),
            Self::MeanDownTime => Some(Self::MeanDownTime),
            Self::Average(_) => inner().map(Self::Average),
            Self::Integral(_) => inner().map(Self::Integral),
            Self::TimeOfPeak(_) => inner().map(Self::TimeOfPeak),
            &Self::TimeWhen { value, .. } => inner().map(|of| Self::TimeWhen { of, value }),
            _ => None,
        }
    }

    /// Whether it is a chance whose complement matters as much as it does.
    pub(crate) fn is_probability(&self) -> bool {
        match self {
            Self::Average(of) | Self::Unplanned(of) => of.is_probability(),
            _ => matches!(
                self,
                Self::Availability
                    | Self::Unavailability
                    | Self::Reliability
                    | Self::Unreliability
                    | Self::IntervalReliability { .. }
                    | Self::Probability(_)
                    | Self::SteadyAvailability
                    | Self::SteadyUnavailability
                    | Self::DowntimeExceeds { .. }
                    | Self::SlaBreach { .. }
                    | Self::Debugged
                    | Self::FailuresToDebug { .. }
                    | Self::FirstPassage { .. }
                    | Self::Safety
                    | Self::SafeAvailability
                    | Self::ServiceAvailabilityInUse
                    | Self::ServiceUnavailabilityCancelled
                    | Self::ServiceUnavailabilityUnderRestoration
                    | Self::DisappointmentInUse
                    | Self::DisappointmentUnderRestoration
                    | Self::InherentAvailability { .. }
            ),
        }
    }

    /// Whether it is one of the importances, which are all found together.
    pub(crate) fn is_importance(&self) -> bool {
        matches!(self, Self::Importance { .. } | Self::SteadyImportance { .. })
    }

    /// The curve that this measure is made from, if it is made from one.
    pub(crate) fn inner(&self) -> Option<&Self> {
        match self {
            Self::Average(of) | Self::Integral(of) | Self::TimeOfPeak(of) | Self::TimeWhen { of, .. } => Some(of),
            _ => None,
        }
    }

    pub(crate) fn needs_times(&self) -> bool {
        self.is_curve() || self.inner().is_some()
    }

    /// The times and durations whose meeting a fixed time can make the measure jump, when it is asked at `times`.
    pub(crate) fn times_looked_at(&self, times: &[f64]) -> Vec<f64> {
        let of_time = |&t: &f64| match *self.with_planned() {
            Self::IntervalReliability { x } => vec![t, t + x],
            Self::DowntimeExceeds { x, .. } => vec![t, x, t - x],
            Self::SlaBreach { target, .. } => vec![t, (1.0 - target) * t, target * t],
            _ => vec![t],
        };
        times.iter().filter(|_| self.needs_times()).flat_map(of_time).collect()
    }

    /// What the measure reads from the distribution of down time, if anything, and whether that is of the long run.
    pub(super) fn risk(&self) -> Option<(Risk, bool)> {
        match *self {
            Self::DowntimeExceeds { x, steady } => Some((Risk::Exceeds(x), steady)),
            Self::SlaBreach { target, steady } => Some((Risk::Breach(target), steady)),
            Self::DowntimeQuantile { p, steady } => Some((Risk::Quantile(p), steady)),
            _ => None,
        }
    }

    pub(crate) fn digits(&self) -> Digits {
        match self {
            Self::Unavailability => Question::Unavailability.digits(),
            Self::Unreliability | Self::SteadyUnavailability => Question::Unreliability.digits(),
            Self::Average(of) => of.digits(),
            _ => None,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        match self {
            Self::Unplanned(of)
                if of.risk().is_some() || matches!(**of, Self::Unavailability | Self::SteadyUnavailability) =>
            {
                return of.validate();
            }
            Self::Unplanned(of) => {
                return Err(Error::invalid(format!("planned time cannot be left out of {}", of.name())));
            }
            Self::SlaBreach { target, .. } => fraction("target", *target)?,
            Self::DowntimeQuantile { p: 1.0, .. } => return Err(Error::invalid("p must be below 1")),
            Self::DowntimeQuantile { p, .. } => fraction("p", *p)?,
            Self::IntervalReliability { x } | Self::DowntimeExceeds { x, .. } => non_negative("x", *x)?,
            Self::Probability(Condition { age_at_most: Some(age), .. }) => non_negative("age_at_most", *age)?,
            Self::DiscountedCost { rate } => positive("rate", *rate)?,
            Self::TimeWhen { value, .. } => finite("value", *value)?,
            _ => 0.0,
        };
        // Each nested integral multiplies the work.
        crate::limits::check("nested measures", std::iter::successors(self.inner(), |m| m.inner()).count(), 4)?;
        match self.inner() {
            Some(of) if of.is_curve() => of.validate(),
            Some(of) => {
                Err(Error::invalid(format!("{} needs a curve, but {} is a single number", self.name(), of.name())))
            }
            None => Ok(()),
        }
    }
}
