//! The measures of a block diagram.

use super::Route;
use super::cost::{MOST_TRANSITIONS, Size};
use super::facts::{Asked, Fact};
use super::of_machine::has_laws;
use super::planner::{Planner, Task};
use crate::error::{Result, counted};
use crate::estimate::Estimate;
use crate::limits;
use crate::machine::assembly::diagram::{Diagram, Rules};
use crate::machine::assembly::unit::{Schedule, Unit};
use crate::machine::{Curve, Figure, Question, System, surely};
use crate::numeric::greatest;
use crate::solver::diagram::triple::Triple;

use crate::solver::diagram::parts::Parts;
use crate::solver::{Plant, Simulation};
use std::sync::Arc;

struct DiagramTask<'a> {
    asked: Asked,
    diagram: &'a Diagram,
    size: Size<'a>,
}

/// Whether a component gives a diagram some fact. Every field is named, so that a new one has to be given its fact.
fn unit_has(fact: Fact, diagram: &Diagram, number: usize) -> bool {
    let unit @ Unit {
        name: _,
        staffing,
        lifetime,
        first_lifetime,
        age,
        repair,
        schedule,
        failure_cost: _,
        maintenance_cost: _,
        crew,
        dormancy: _,
        restoration,
        initially_down,
        coverage: _,
    } = &diagram.units[number];
    let is_spare = || staffing.needed < staffing.count || !diagram.needs(number);
    match fact {
        Fact::GeneralLaws if !matches!(schedule, Schedule::None) => true,
        Fact::GeneralLaws | Fact::PhaseTypeLaws => has_laws(fact, [lifetime, first_lifetime].into_iter().chain(repair)),
        Fact::Repairs => unit.is_restored(),
        Fact::Ages => *age > 0.0,
        Fact::Replacements => unit.is_replaced(),
        Fact::Calendars => unit.calendar().is_some(),
        Fact::SharingBanks => !staffing.is_independent(),
        Fact::Redundancy => unit.is_restored() && is_spare(),
        Fact::PlannedRedundancy => unit.work().is_some() && is_spare(),
        Fact::WorkBesideOthers => unit.work().is_some() && !diagram.is_single(),
        Fact::StartsDown => *initially_down > 0.0,
        Fact::SharedCrews => crew.is_some(),
        Fact::PausedAges => {
            diagram.rules.stops && (lifetime.rate().is_none() || matches!(schedule, Schedule::AtAge { .. }))
        }
        Fact::MinimalRepairs => unit.is_minimal(),
        Fact::ImperfectRepairs => *restoration < 1.0 && !unit.is_minimal(),
        Fact::CrewedHistories => staffing.crews < staffing.count && !unit.is_plain(),
        Fact::StandbyHistories => staffing.running < staffing.count && !unit.is_plain(),
        Fact::SplitBoundedLives => unit.has_split_bounded_life(),
        _ => false,
    }
}

pub(super) fn diagram_has(fact: Fact, diagram: &Diagram, is_of_first_failure: bool) -> bool {
    let Diagram { units, gate, rules: Rules { stops, view: _, downtime_cost: _ }, decision: _, written: _ } = diagram;
    match fact {
        Fact::Modules => gate.modules(units).len() > 1,
        Fact::ExcusedWork => diagram.excuses_work(),
        // Until its first failure, only planned work can have it down.
        Fact::Stops | Fact::PausedAges if is_of_first_failure && units.iter().all(|unit| unit.work().is_none()) => {
            false
        }
        Fact::Stops => *stops,
        Fact::Ties => diagram.is_tied() || diagram_has(Fact::CrewedHistories, diagram, is_of_first_failure),
        _ => (0..units.len()).any(|number| unit_has(fact, diagram, number)),
    }
}

impl Diagram {
    pub(super) fn in_words(&self) -> String {
        match &self.units[..] {
            [only] => format!("`{}`", only.name),
            units => format!("a diagram with {}", counted(units.len(), "component")),
        }
    }
}

impl Task for DiagramTask<'_> {
    fn asked(&self) -> Asked {
        self.asked
    }

    fn subject(&self) -> String {
        self.diagram.in_words()
    }

    fn facts(&self) -> &'static [Fact] {
        Fact::OF_DIAGRAM
    }

    fn has(&self, fact: Fact) -> Result<bool> {
        Ok(diagram_has(fact, self.diagram, self.asked == Asked::FirstFailure))
    }

    fn size(&self) -> &Size<'_> {
        &self.size
    }
}

/// A diagram, ready for one solve.
pub(crate) struct DiagramPlan<'a> {
    pub(super) planner: &'a Planner<'a>,
    pub parts: Parts<'a>,
}

impl<'a> DiagramPlan<'a> {
    pub fn new(diagram: &'a Diagram, planner: &'a Planner<'a>, horizon: f64) -> Result<Self> {
        Ok(Self { planner, parts: Parts::new(diagram, planner.evaluator(), horizon)? })
    }

    pub(super) fn first<T>(&self, asked: Asked, mut solve: impl FnMut(Route) -> Result<T>) -> Result<T> {
        let diagram = self.parts.diagram;
        let size = Size::of_diagram(diagram.units.len(), diagram.combinations(asked != Asked::FirstFailure));
        self.planner.first(&DiagramTask { asked, diagram, size }, |attempt| {
            let answer = solve(attempt.route)?;
            if attempt.route == Route::Components && diagram.units.iter().any(Unit::is_tested) {
                self.planner.note(Route::Tested);
            }
            Ok(answer)
        })
    }

    /// The whole diagram as one system, by a route that takes it so.
    pub(super) fn whole(&self, route: Route, asked: Asked) -> Result<System> {
        let diagram = self.parts.diagram;
        if route == Route::Simulation {
            let plant = Arc::new(Plant::new(diagram));
            let solver = Simulation { plant: Some(plant.clone()), ..self.planner.settings.simulation.clone() };
            return Ok(System { solver: Some(Arc::new(solver)), ..System::new(plant.outline(), surely(0)) });
        }
        if let Some(only) = self.parts.only().filter(|only| {
            asked == Asked::Outages
                && only.unit.calendar().is_none()
                && (diagram.is_single() || only.unit.is_plain() && !diagram.is_tied())
        }) {
            let own = only.solved()?;
            return Ok(if diagram.excuses_work() {
                System::new(own.machine.excusing_work(), own.start.clone())
            } else {
                own.clone()
            });
        }
        let most_states = match route {
            Route::MarkovChain => {
                MOST_TRANSITIONS as usize / diagram.units.iter().map(|unit| unit.staffing.count.min(2)).sum::<usize>()
            }
            _ => limits::PRODUCT_STATES,
        };
        let system = diagram.product(asked != Asked::FirstFailure, most_states.min(limits::STATES))?;
        self.planner.covers_curves(&system.machine, &system.start).map(|()| system)
    }

    /// The first failure, as each module comes down the table by itself.
    fn by_modules(&self) -> Result<Triple> {
        let of_module = |module: &Diagram| {
            let plan = DiagramPlan::new(module, self.planner, 0.0)?;
            plan.first(Asked::FirstFailure, |route| match route {
                Route::FirstFailures => Ok(plan.parts.first_failure()),
                _ => Ok(Triple::until_failure(&plan.whole(route, Asked::FirstFailure)?)),
            })
        };
        Ok(Triple::all_in_series(self.parts.diagram.modules()?.iter().map(of_module).collect::<Result<_>>()?))
    }

    pub fn curve(&self, question: Question) -> Result<Curve> {
        let asked = match question {
            Question::Availability | Question::Unavailability => Asked::State,
            Question::Failures => Asked::Failures,
            Question::Cost => Asked::Costs,
            Question::Reliability | Question::Unreliability | Question::Hazard => Asked::FirstFailure,
            Question::IntervalReliability(_) => Asked::IntervalReliability,
            Question::MeanAvailableTime => Asked::MeanAvailableTime,
        };
        self.first(asked, |route| {
            let formula = match route {
                Route::Components => return self.parts.curve(question),
                Route::FirstFailures => self.parts.without_repairs(question),
                Route::Modules => self.by_modules()?.of_first_failure(question),
                _ => self.whole(route, asked)?.curve(question, self.planner),
            };
            Ok(formula.keeping(question.digits()).into())
        })
    }

    pub fn number(&self, figure: Figure) -> Result<Estimate> {
        let asked = match figure {
            Figure::Mttf => Asked::FirstFailure,
            Figure::Steady { .. } | Figure::CostRate => Asked::LongRun,
            Figure::FailureFrequency => Asked::Frequency,
            Figure::DiscountedCost(_) => Asked::Costs,
        };
        self.first(asked, |route| match (route, figure) {
            (Route::Components, Figure::Steady { up }) => self.parts.steady_share(up),
            (Route::Components, Figure::DiscountedCost(rate)) => self.parts.discounted_cost(rate),
            (Route::Components, Figure::FailureFrequency) => self.parts.failure_frequency(),
            (Route::Components, _) => self.parts.cost_rate(),
            (Route::BarlowProschan, _) => self.parts.diagram.by_barlow_and_proschan(figure),
            (Route::FirstFailures, _) => self.parts.mttf_without_repairs(),
            (Route::Modules, _) => self.parts.mean_from(self.by_modules()?.up),
            _ => self.whole(route, asked)?.number(figure, self.planner),
        })
    }

    /// A system that is down when the diagram is.
    pub fn outages(&self) -> Result<System> {
        self.first(Asked::Outages, |route| self.whole(route, Asked::Outages))
    }
}

/// One of a diagram's curves at some times.
pub(super) fn curve_of(
    diagram: &Diagram,
    question: Question,
    planner: &Planner,
    times: &[f64],
) -> Result<Vec<Estimate>> {
    let curve = DiagramPlan::new(diagram, planner, greatest(times.iter().copied()))?.curve(question)?;
    planner.evaluator().curve(&curve, times, planner.evaluator().target())
}
