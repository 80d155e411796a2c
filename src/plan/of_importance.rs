//! How much the components of a diagram matter.

use super::Route;
use super::facts::Asked;
use super::of_diagram::DiagramPlan;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::assembly::Importance;
use crate::machine::assembly::decision::Cuts;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::Unit;
use crate::machine::{Curve, Figure, Formula, Gate, Question, Staffing, System, View};
use crate::solver::diagram::curves::Curves;
use crate::solver::diagram::importance::{Importances, Names, SteadyImportances, measure, range};
use crate::solver::diagram::parts::Parts;
use crate::solver::diagram::steady::LongRun;
use std::cell::{OnceCell, RefCell};
use std::collections::hash_map::{Entry, HashMap};

/// A system, and its long-run share of time down once that is known.
type Seen = (System, Option<Estimate>);

/// What one measure of importance finds that the next can use.
#[derive(Default)]
struct Kept {
    over_time: OnceCell<Result<Importances>>,
    steady: OnceCell<Result<SteadyImportances>>,
    /// Where components depend on one another: by the numbers of a component and a share, the system that is down when that
    /// share holds. The whole system has no number.
    systems: RefCell<HashMap<Option<(usize, usize)>, Seen>>,
}

/// A diagram that is ready for one solve, and for its importances too.
pub(crate) struct RankedPlan<'a> {
    pub plan: DiagramPlan<'a>,
    importances: Kept,
}

impl<'a> RankedPlan<'a> {
    pub fn new(plan: DiagramPlan<'a>) -> Self {
        Self { plan, importances: Kept::default() }
    }

    pub fn importance(&self, kind: Importance, component: &str) -> Result<Curve> {
        // A bank counts as one component, and its chances are those of a diagram of it alone.
        let chances = |unit: &Unit| {
            let alone = Diagram::alone(unit)?;
            let plan = DiagramPlan::new(&alone, self.plan.planner, self.plan.parts.horizon)?;
            Ok([plan.curve(Question::Availability)?, plan.curve(Question::Unavailability)?])
        };
        self.plan.first(Asked::Importance, |route| {
            if route == Route::Components {
                let importances =
                    self.importances.over_time.get_or_init(|| Importances::new(self.plan.parts.diagram, chances));
                return importances.as_ref().map_err(Error::clone)?.curve(kind, component);
            }
            let chances = self.of_views(route, kind, component, |system, _| {
                Ok(system.curve(Question::Unavailability, self.plan.planner))
            })?;
            Ok(Formula::compose(chances, range(kind), move |_, all| measure(kind, &all[1..], all[0])).into())
        })
    }

    pub fn steady_importance(&self, kind: Importance, component: &str) -> Result<Estimate> {
        self.plan.first(Asked::Importance, |route| {
            if route == Route::Components {
                let importances = self.importances.steady.get_or_init(|| self.steady_importances());
                let exact = self.plan.planner.exact();
                let parts = Parts::new(self.plan.parts.diagram, exact.evaluator(), 0.0)?;
                return importances.as_ref().map_err(Error::clone)?.number(kind, component, &parts);
            }
            let share = |system: &System, kept: &mut Option<Estimate>| {
                Ok(*kept.insert(kept.map_or_else(|| system.share(false, self.plan.planner), Ok)?))
            };
            let all = self.of_views(route, kind, component, share)?;
            Ok(measure(kind, &all[1..], all[0]).within(range(kind)))
        })
    }

    fn steady_importances(&self) -> Result<SteadyImportances> {
        // The curves of a calendar are wanted at every phase, which no simulation gives.
        let (as_written, exact) = (self.plan.parts.diagram.as_written()?, self.plan.planner.exact());
        SteadyImportances::new(&Parts::new(&as_written, exact.evaluator(), 0.0)?, |kind: &Curves| {
            let staffing =
                if kind.unit.staffing.is_independent() { Staffing::independent(1, 1) } else { kind.unit.staffing };
            let alone = Diagram::alone(&Unit { staffing, ..kind.unit.clone() })?;
            if kind.unit.calendar().is_some() {
                let plan = DiagramPlan::new(&alone, &exact, 0.0)?;
                return plan.first(Asked::Importance, |route| match route {
                    Route::Components => plan.parts.as_component(),
                    _ => Err(Error::unsupported("its long run has no exact form")),
                });
            }
            let plan = DiagramPlan::new(&alone, self.plan.planner, 0.0)?;
            let [up, down] = [true, false].map(|up| plan.number(Figure::Steady { up }));
            Ok(LongRun::constant(up?, down?, Estimate::exact(0.0)))
        })
    }

    /// What `read` makes of the whole system, and then of those that are down when a component is critical, when it is so and
    /// is down, and when the system would be down with it up. For Fussell and Vesely, the one other is down when
    /// a minimal cut set with the component in it is. The other components are as they are in any case.
    fn of_views<T>(
        &self,
        route: Route,
        kind: Importance,
        component: &str,
        read: impl Fn(&System, &mut Option<Estimate>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let as_written = self.plan.parts.diagram.as_written()?;
        let number = Names::of(&as_written).number(component)?;
        let given =
            |is_up| as_written.gate.replaced(&mut |i| if i == number { Gate::constant(is_up) } else { Gate::part(i) });
        let views = match kind {
            Importance::FussellVesely => {
                let cuts = Cuts::of(&as_written.decision)?.through(number);
                vec![(0, View::Whole), (4, View::Between(cuts, Gate::constant(true)))]
            }
            _ => vec![
                (0, View::Whole),
                (1, View::Between(given(false), given(true))),
                (2, View::Between(as_written.gate.clone(), given(true))),
                (3, View::Between(given(true), Gate::constant(true))),
            ],
        };
        let (mut systems, mut all) = (self.importances.systems.borrow_mut(), Vec::new());
        for &(share, ref view) in &views {
            let (system, kept) = match systems.entry((share > 0).then_some((number, share))) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => place.insert((
                    DiagramPlan::new(&as_written.seen(view)?, self.plan.planner, 0.0)?
                        .whole(route, Asked::Importance)?,
                    None,
                )),
            };
            all.push(read(system, kept)?);
        }
        Ok(all)
    }
}
