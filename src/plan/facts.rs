//! What is asked, and what may be so of the thing that it is asked of.

/// The kinds of question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Asked {
    // Of a diagram.
    /// Availability or unavailability.
    State,
    Failures,
    Costs,
    LongRun,
    Frequency,
    Importance,
    /// Reliability, its complement, its hazard or its mean.
    FirstFailure,
    IntervalReliability,
    MeanAvailableTime,
    /// A system whose down time is the diagram's.
    Outages,

    // Of a machine.
    Curves,
    /// Curves of a wait from any moment.
    LookAhead,
    /// A mean, a limit or a discounted total.
    Number,
    DownTime,

    // Of a Markov renewal process.
    Rewards,
    // Of what the exact routes have left.
    /// A diagram's availability or unavailability.
    RestOfState,
    /// Its reliability or the complement.
    RestOfFirstFailure,
    /// The mean time to that failure.
    RestOfMean,
    Rest,
}

impl Asked {
    pub fn phrase(self) -> &'static str {
        match self {
            Self::State => "the chance of being up",
            Self::Failures => "the number of failures",
            Self::Costs => "the costs",
            Self::LongRun => "the long run",
            Self::Frequency => "the frequency of failure",
            Self::Importance => "importance",
            Self::FirstFailure => "the first failure",
            Self::IntervalReliability => "interval_reliability",
            Self::MeanAvailableTime => "mean_available_time",
            Self::Outages | Self::DownTime => "the distribution of down time",
            Self::Curves | Self::Rewards => "curves over time",
            Self::LookAhead => "interval_reliability and mean_available_time",
            Self::Number => "a mean or a limit",
            Self::RestOfState | Self::RestOfFirstFailure | Self::RestOfMean | Self::Rest => {
                "what no exact route answers"
            }
        }
    }
}

/// Something that a route may need, or may fail to accept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    // Of the laws.
    PhaseTypeLaws,
    GeneralLaws,
    FixedTimes,

    // Of a diagram.
    Repairs,
    Ages,
    Replacements,
    Calendars,
    SharingBanks,
    Redundancy,
    PlannedRedundancy,
    WorkBesideOthers,
    ExcusedWork,
    StartsDown,
    SharedCrews,
    Stops,
    PausedAges,
    MinimalRepairs,
    ImperfectRepairs,
    CrewedHistories,
    StandbyHistories,
    SplitBoundedLives,
    // Of a machine. At most one of the first three is so.
    OverlappingPhases,
    TwoAges,
    ManyAges,
    MixedStays,

    // These are no obstacle to any route, and open the way for some.
    Modules,
    Ties,
    LargeChain,
}

impl Fact {
    /// Those that a route must list, if it is to be given a task of which they are so.
    pub const OF_DIAGRAM: &[Self] = &[
        Self::GeneralLaws,
        Self::PhaseTypeLaws,
        Self::Repairs,
        Self::Ages,
        Self::Replacements,
        Self::Calendars,
        Self::SharingBanks,
        Self::Redundancy,
        Self::PlannedRedundancy,
        Self::WorkBesideOthers,
        Self::ExcusedWork,
        Self::StartsDown,
        Self::SharedCrews,
        Self::Stops,
        Self::PausedAges,
        Self::MinimalRepairs,
        Self::ImperfectRepairs,
        Self::CrewedHistories,
        Self::StandbyHistories,
        Self::SplitBoundedLives,
    ];
    pub const OF_MACHINE: &[Self] = &[
        Self::GeneralLaws,
        Self::PhaseTypeLaws,
        Self::OverlappingPhases,
        Self::TwoAges,
        Self::ManyAges,
        Self::FixedTimes,
        Self::MixedStays,
    ];
    pub const OF_PROCESS: &[Self] = &[Self::FixedTimes];

    pub fn phrase(self) -> &'static str {
        match self {
            Self::PhaseTypeLaws => "Erlang or phase-type laws",
            Self::GeneralLaws => "laws that are not exponential, Erlang or phase-type",
            Self::FixedTimes => "fixed or bounded times",
            Self::Repairs => "components that come back after a failure",
            Self::Ages => "components that start with an age",
            Self::Replacements => "replacements",
            Self::Calendars => "tests or replacements by the calendar",
            Self::SharingBanks => "banks with standby or too few crews",
            Self::Redundancy => "redundant components that come back after a failure",
            Self::PlannedRedundancy => "planned work on redundant components",
            Self::WorkBesideOthers => "planned work on one component while others run",
            Self::ExcusedWork => "planned work that is left out of the down time",
            Self::StartsDown => "components that may start down",
            Self::SharedCrews => "a crew that components share",
            Self::Stops => "components that stop while the system is down",
            Self::PausedAges => "ages that stand still while the system is down",
            Self::MinimalRepairs => "minimal repairs that take no time",
            Self::ImperfectRepairs => "repairs that leave a part of the age",
            Self::CrewedHistories => "a bank with too few crews whose units have ages or schedules",
            Self::StandbyHistories => "standby units that age, share a crew, may start down, or have ages or schedules",
            Self::SplitBoundedLives => "a share of the hazard of a law with fixed or bounded times",
            Self::Ties => "components that depend on one another",
            Self::OverlappingPhases => "Erlang or phase-type durations that overlap others",
            Self::TwoAges => {
                "two durations that are not exponential, of which one runs on after the other starts or ends"
            }
            Self::ManyAges => "more overlapping durations that are not exponential than can be followed",
            Self::MixedStays => "a duration that runs through both up time and down time",
            Self::Modules => "parts in series that share nothing",
            Self::LargeChain => "a large Markov chain",
        }
    }
}
