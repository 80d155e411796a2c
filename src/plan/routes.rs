//! The whole choice of solver. A task goes down this table, and is given to each row in turn that
//!
//! - serves the method that was named, or serves when none was;
//! - answers what is asked;
//! - has what it *needs*, and *accepts* every other fact that is so of the task;
//! - has a finite cost, unless a method was named; and
//! - *takes* something of what the rows before it have left.
//!
//! A row may still refuse, once it has seen more. The task then goes on down.

use super::cost::{self, Cost};
use super::facts::Asked::{self, *};
use super::facts::Fact::{self, *};
use super::{Method, Route};

#[rustfmt::skip]
pub(super) const ROUTES: &[Row] = &[
    // A diagram becomes machines.
    row(Route::Components, EXACT, OF_PARTS, INDEPENDENT, cost::of_components),
    row(Route::BarlowProschan, TRUSTING, &[LongRun, Frequency], SERIES_THAT_STOPS, cost::of_components).needs(Stops),
    row(Route::FirstFailures, TRUSTING, &[FirstFailure], FAILS_WITH_ITS_PARTS, cost::of_components),
    row(Route::FirstFailures, TRUSTING, &[IntervalReliability], STAYS_UP_WITH_ITS_PARTS, cost::of_components),
    row(Route::FirstFailures, TRUSTING, &[MeanAvailableTime], ONE_LIFE_EACH, cost::of_components),
    row(Route::Product, EXACT, HISTORY, RENEWED, cost::of_product),
    row(Route::Product, EXACT, &[State, Costs, LongRun, Importance], RENEWED, cost::of_product).needs(Ties),
    row(Route::Product, EXACT, &[Failures, Frequency], RENEWED_WITH_NO_WORK, cost::of_product).needs(Ties),
    row(Route::Modules, EXACT, &[FirstFailure], NO_WORK, cost::of_components).needs(Modules),
    row(Route::MarkovChain, CHAINS, HISTORY, MARKOV, cost::of_markov_chain),
    row(Route::MarkovChain, CHAINS, OF_PARTS, MARKOV, cost::of_markov_chain).needs(Ties),
    row(Route::Components, SIMULATION, &[Importance], APART, cost::of_components),
    row(Route::Components, SIMULATION, &[LongRun, Frequency], UNTIED, cost::of_components),
    row(Route::Simulation, SIMULATION, OF_WHOLE, Fact::OF_DIAGRAM, cost::of_simulation),

    // A large Markov chain is uniformised, if that ends before its factors would be found.
    short_cut(&[Curves, LookAhead], cost::of_uniformization, cost::of_series),
    short_cut(&[Number], cost::of_sweeps, cost::of_elimination),
    short_cut(&[DownTime], cost::of_sweeps, cost::of_double_transform),

    // A machine that starts afresh again and again.
    row(Route::Renewal, ANY_SERIES, &[Curves, LookAhead], ONE_AGE, cost::of_series).takes(Takes::Unmet),
    row(Route::Elimination, ANY_SERIES, &[Number], ONE_AGE, cost::of_elimination).takes(Takes::Unmet),
    row(Route::Takacs, SERIES, &[DownTime], PURE_STAYS, cost::of_takacs).needs(FixedTimes),
    row(Route::DoubleTransform, SERIES, &[DownTime], ONE_AGE, cost::of_double_transform).takes(Takes::Rough),
    row(Route::Takacs, SERIES, &[DownTime], SMOOTH_PURE_STAYS, cost::of_takacs).takes(Takes::Unmet),

    // Other machines, and what those rows could not finish.
    row(Route::Phases, ANY_SERIES, OF_MACHINE, Fact::OF_MACHINE, cost::of_expansion).needs(OverlappingPhases),
    row(Route::TwoAges, SERIES, &[Curves, Number], ONE_AGE, cost::of_two_ages).needs(TwoAges),
    row(Route::Uniformization, UNNAMED, OF_MACHINE, UNEXPANDED, cost::of_uniformization).takes(Takes::OutOfWork),
    row(Route::Uniformization, &[Some(Method::Uniformization)], OF_MACHINE, PHASE_TYPE, cost::of_uniformization),
    row(Route::ClosedForm, &[Some(Method::ClosedForm)], &[Curves, LookAhead, Number], Fact::OF_MACHINE, cost::of_series),
    row(Route::Simulation, SIMULATION, OF_MACHINE, Fact::OF_MACHINE, cost::of_simulation),

    // A Markov renewal process.
    row(Route::Steps, SERIES, &[Rewards], &[], cost::of_steps).needs(FixedTimes),
    row(Route::Laguerre, SERIES, &[Rewards], &[FixedTimes], cost::of_series).takes(Takes::Unmet),
    row(Route::Convolution, &[Some(Method::Convolution)], &[Rewards], &[FixedTimes], cost::of_convolution),

    // What all those rows have refused, or have given with hardly a digit. It is simulated, with the help of what is exact.
    row(Route::Modules, UNNAMED, &[RestOfState], OF_STATE_MODULES, cost::of_components).needs(Modules),
    row(Route::Modules, UNNAMED, &[RestOfFirstFailure], NO_WORK, cost::of_components).needs(Modules),
    row(Route::Control, UNNAMED, &[RestOfFirstFailure, RestOfMean], UNSHARED, cost::of_components),
    row(Route::Simulation, UNNAMED, &[RestOfState, RestOfFirstFailure, RestOfMean, Rest], Fact::OF_DIAGRAM, cost::of_simulation),
];

// The methods that a row serves. `None` is for when no method is named.
type Methods = &'static [Option<Method>];
const UNNAMED: Methods = &[None];
const SERIES: Methods = &[None, Some(Method::Laguerre)];
const ANY_SERIES: Methods = &[None, Some(Method::Laguerre), Some(Method::Convolution)];
const CHAINS: Methods = &[None, Some(Method::Laguerre), Some(Method::Uniformization)];
const SIMULATION: Methods = &[Some(Method::Simulation)];
#[rustfmt::skip]
const EXACT: Methods =
    &[None, Some(Method::Laguerre), Some(Method::ClosedForm), Some(Method::Uniformization), Some(Method::Convolution)];
/// Those that take a plain function of the laws from the laws. The others are second opinions on it.
pub(super) const TRUSTING: Methods = &[None, Some(Method::Laguerre), Some(Method::ClosedForm)];

// What a row answers.
/// What depends on which components are down together.
const HISTORY: &[Asked] = &[FirstFailure, IntervalReliability, MeanAvailableTime, Outages];
/// What does not.
const OF_PARTS: &[Asked] = &[State, Failures, Costs, LongRun, Frequency, Importance];
#[rustfmt::skip]
const OF_WHOLE: &[Asked] = &[
    State, Failures, Costs, LongRun, Frequency, Importance, FirstFailure, IntervalReliability, MeanAvailableTime, Outages,
];
const OF_MACHINE: &[Asked] = &[Curves, LookAhead, Number, DownTime];

// What a row accepts of a diagram.
/// One list of facts from several.
macro_rules! facts {
    ($($list:expr),*) => {{
        const LISTS: &[&[Fact]] = &[$($list),*];
        &joined::<{ 0 $(+ $list.len())* }>(LISTS)
    }};
}
const LAWS: &[Fact] = &[GeneralLaws, PhaseTypeLaws, Ages, StartsDown];
const SCHEDULES: &[Fact] = &[Repairs, Replacements, Calendars];
const SPARES: &[Fact] = &[Redundancy, SharingBanks];
const WORK: &[Fact] = &[PlannedRedundancy, WorkBesideOthers];
/// What stays within one component, and takes more than its own machine or its bank's.
const OWN_RULES: &[Fact] = &[MinimalRepairs, ImperfectRepairs, CrewedHistories, StandbyHistories, SplitBoundedLives];

const INDEPENDENT: &[Fact] = facts![LAWS, SCHEDULES, SPARES, WORK, &[ExcusedWork, MinimalRepairs]];
const APART: &[Fact] = facts![LAWS, SCHEDULES, SPARES, WORK, OWN_RULES];
const OF_STATE_MODULES: &[Fact] = facts![APART, &[SharedCrews]];
/// During planned work on one part, the failure of another is none of the system's.
const NO_WORK: &[Fact] = facts![LAWS, SCHEDULES, SPARES, OWN_RULES, &[SharedCrews]];
const RENEWED_WITH_NO_WORK: &[Fact] = facts![LAWS, SCHEDULES, SPARES, &[SharedCrews, CrewedHistories, Stops]];
const RENEWED: &[Fact] = facts![RENEWED_WITH_NO_WORK, WORK, &[ExcusedWork]];
const FAILS_WITH_ITS_PARTS: &[Fact] = facts![LAWS, SCHEDULES, &[SharedCrews, MinimalRepairs, ImperfectRepairs]];
const STAYS_UP_WITH_ITS_PARTS: &[Fact] = facts![LAWS, &[Repairs, Replacements, WorkBesideOthers]];
const ONE_LIFE_EACH: &[Fact] = LAWS;
const SERIES_THAT_STOPS: &[Fact] = facts![LAWS, &[Repairs, SharingBanks, SharedCrews, CrewedHistories, PausedAges]];
const MARKOV: &[Fact] =
    facts![SPARES, &[PhaseTypeLaws, Repairs, Ages, StartsDown, SharedCrews, CrewedHistories, Stops]];
/// Its number of failures is soon found, and is at least 1 if it has failed.
const UNSHARED: &[Fact] = facts![SCHEDULES, WORK, &[GeneralLaws, PhaseTypeLaws, Ages, Redundancy]];
/// Units with no calendar and nothing to share start afresh each by itself, which simulation can make use of.
const UNTIED: &[Fact] = facts![LAWS, WORK, &[Repairs, Replacements, Redundancy]];

// What a row accepts of a machine.
const ONE_AGE: &[Fact] = &[GeneralLaws, PhaseTypeLaws, FixedTimes, MixedStays];
const PURE_STAYS: &[Fact] = &[GeneralLaws, PhaseTypeLaws, FixedTimes];
const SMOOTH_PURE_STAYS: &[Fact] = &[GeneralLaws, PhaseTypeLaws];
const PHASE_TYPE: &[Fact] = &[PhaseTypeLaws, OverlappingPhases, TwoAges, ManyAges, MixedStays];
/// A machine whose phases have been expanded has come down the table again already.
const UNEXPANDED: &[Fact] = &[PhaseTypeLaws, TwoAges, ManyAges, MixedStays];

pub(super) struct Row {
    pub route: Route,
    pub methods: Methods,
    pub answers: &'static [Asked],
    pub needs: Option<Fact>,
    pub accepts: &'static [Fact],
    pub cost: Cost,
    pub takes: Takes,
    /// For a short cut, the cost of the route that it stands in for. That is all the work that it may do.
    pub rival: Option<Cost>,
}

/// Which values a row is given, once another has answered.
#[derive(Clone, Copy)]
pub(super) enum Takes {
    None,
    /// Those that miss their targets.
    Unmet,
    /// Of those, the ones for which the other ran out of work.
    OutOfWork,
    /// Of those, the ones with hardly a digit. A transform seldom does better at a jump.
    Rough,
}

const fn row(route: Route, methods: Methods, answers: &'static [Asked], accepts: &'static [Fact], cost: Cost) -> Row {
    Row { route, methods, answers, needs: None, accepts, cost, takes: Takes::None, rival: None }
}

const fn short_cut(answers: &'static [Asked], cost: Cost, rival: Cost) -> Row {
    Row { rival: Some(rival), ..row(Route::Uniformization, UNNAMED, answers, &[MixedStays], cost).needs(LargeChain) }
}

impl Row {
    const fn needs(self, fact: Fact) -> Self {
        Self { needs: Some(fact), ..self }
    }

    const fn takes(self, takes: Takes) -> Self {
        Self { takes, ..self }
    }
}

const fn joined<const N: usize>(lists: &[&[Fact]]) -> [Fact; N] {
    let (mut all, mut count, mut list, mut place) = ([Modules; N], 0, 0, 0);
    while count < N {
        all[count] = lists[list][place];
        (list, place) = if place + 1 == lists[list].len() { (list + 1, 0) } else { (list, place + 1) };
        count += 1;
    }
    all
}
