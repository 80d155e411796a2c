//! The curves, means and limits of a machine.

use super::cost::Size;
use super::facts::{Asked, Fact};
use super::planner::{Attempt, Planner, Task};
use super::routes::TRUSTING;
use super::{Method, Route};
use crate::distribution::Law;
use crate::error::{Error, Result, counted};
use crate::estimate::{Estimate, Target};
use crate::machine::{
    Branch, Breaks, Earnings, Engine, Evaluator, Exceeding, Machine, Outline, Periods, Point, Quantity, Request,
    Solver, Until, surely,
};
use crate::solver::Uniformization;
use crate::solver::closed_form::ClosedForm;
use crate::solver::translate::Class;
use crate::solver::uniformization::{MOST_PHASES, not_phase_type};
use std::cell::{OnceCell, RefCell, RefMut};
use std::collections::HashSet;
use std::slice;

/// What a limit or a discounted total is asked for: the default tolerance, however small the value. Uniformisation
/// knows it only beside the greatest from any state, so one that is far smaller goes on to the elimination.
const SHARP: Target = Target { absolute: 0.0, relative: Target::USUAL_TOLERANCE };

/// A machine from some starts. It is classified when a row first needs that, and only once.
pub(super) struct MachineTask<'a> {
    asked: Asked,
    machine: &'a Machine,
    starts: &'a [Branch],
    size: Size<'a>,
    class: OnceCell<Result<RefCell<Class<'a>>>>,
}

/// Whether any of some laws has phases but is not exponential, or whether any has none.
pub(super) fn has_laws<'a>(fact: Fact, laws: impl Iterator<Item = &'a Law>) -> bool {
    let mut seen = HashSet::new();
    let mut distinct = laws.filter(|law| law.rate().is_none() && seen.insert(law.identity()));
    distinct.any(|law| law.form().phases(MOST_PHASES).is_some() == (fact == Fact::PhaseTypeLaws))
}

impl<'a> MachineTask<'a> {
    pub fn new(asked: Asked, machine: &'a Machine, starts: &'a [Branch]) -> Self {
        Self { asked, machine, starts, size: Size::of_machine(machine, starts), class: OnceCell::new() }
    }

    fn of_request(request: &'a Request) -> Self {
        let looks_ahead = request.wanted.iter().any(|wanted| matches!(*wanted.quantity, Quantity::Residual { .. }));
        let task =
            Self::new(if looks_ahead { Asked::LookAhead } else { Asked::Curves }, request.machine, &request.starts);
        let passes = request.starts.len().min(request.wanted.len());
        Self { size: task.size.at(&request.points, passes, request.outputs.len()), ..task }
    }

    pub fn class(&self) -> Result<RefMut<'_, Class<'a>>> {
        let classify = || Class::of(self.machine, self.starts, self.asked == Asked::LookAhead).map(RefCell::new);
        self.class.get_or_init(classify).as_ref().map(RefCell::borrow_mut).map_err(Error::clone)
    }

    fn laws(&self) -> impl Iterator<Item = &Law> {
        self.size.edges().map(|edge| &edge.law)
    }
}

impl Task for MachineTask<'_> {
    fn asked(&self) -> Asked {
        self.asked
    }

    fn subject(&self) -> String {
        format!("a machine with {}", counted(self.size.states, "state"))
    }

    fn facts(&self) -> &'static [Fact] {
        Fact::OF_MACHINE
    }

    fn has(&self, fact: Fact) -> Result<bool> {
        Ok(match fact {
            Fact::LargeChain => self.size.is_large_chain(),
            _ if self.size.is_large_chain() => false,
            Fact::GeneralLaws | Fact::PhaseTypeLaws => has_laws(fact, self.laws()),
            Fact::FixedTimes => self.laws().any(Law::has_breakpoints),
            Fact::OverlappingPhases => matches!(*self.class()?, Class::InPhases(_)),
            Fact::TwoAges => matches!(*self.class()?, Class::TwoAges(_)),
            Fact::ManyAges => matches!(*self.class()?, Class::ManyAges(_)),
            _ => false,
        })
    }

    fn size(&self) -> &Size<'_> {
        &self.size
    }

    fn detail(&self, fact: Fact) -> Option<Error> {
        match fact {
            Fact::ManyAges => self.class().ok()?.refusal(),
            Fact::GeneralLaws => Some(not_phase_type()),
            _ => None,
        }
    }
}

impl Planner<'_> {
    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::new(self, self.settings.tolerance)
    }

    /// Refuses a machine whose curves no route would be given.
    pub(super) fn covers_curves(&self, machine: &Machine, start: &Branch) -> Result<()> {
        self.covers(&MachineTask::new(Asked::Curves, machine, slice::from_ref(start)))
    }

    /// The solver of a route that takes a machine as it is. The others take it by its class.
    pub(super) fn solver(&self, attempt: Attempt) -> Option<Box<dyn Solver + '_>> {
        let watch = self.settings.watch.clone();
        Some(match (attempt.route, attempt.budget) {
            (Route::Uniformization, Some(budget)) => Box::new(Uniformization::within(watch, budget)),
            (Route::Uniformization, None) => Box::new(Uniformization::new(watch)),
            (Route::ClosedForm, _) => Box::new(ClosedForm { published: self.published, watch }),
            (Route::Simulation, _) => Box::new(self.settings.simulation.clone()),
            _ => return None,
        })
    }

    fn curves_by_class(&self, class: &mut Class, request: &Request) -> Result<Vec<Estimate>> {
        let watch = &self.settings.watch;
        match class {
            Class::Regenerative(model) => {
                model.curves(request, self, watch, |process, job| self.rewards(process, job, &request.points))
            }
            Class::TwoAges(model) => self.reporting(|report| model.curves(request, watch, report)),
            Class::InPhases(expanded) => self.curves(&expanded.request(request)?),
            Class::ManyAges(refusal) => Err(refusal.clone()),
        }
    }

    /// The long-run rate of some earnings or, with a rate of `discount`, their discounted total.
    fn earned(
        &self,
        machine: &Machine,
        start: &Branch,
        earnings: &Earnings,
        discount: Option<f64>,
    ) -> Result<Estimate> {
        let (task, watch) = (MachineTask::new(Asked::Number, machine, slice::from_ref(start)), &self.settings.watch);
        let solve = |planner: &Self, attempt: Attempt| match (planner.solver(attempt), discount) {
            (Some(solver), Some(rate)) => solver.discounted(machine, start, earnings, rate),
            (Some(solver), None) => solver.limit(machine, start, earnings),
            (None, _) => match &*task.class()? {
                Class::Regenerative(model) => model.earned(start, earnings, discount, watch),
                Class::TwoAges(model) => model.earned(start, earnings, discount, watch),
                Class::InPhases(expanded) => {
                    let earnings = Earnings { rates: expanded.weights(&earnings.rates), ..earnings.clone() };
                    planner.earned(&expanded.machine, &expanded.starts[0], &earnings, discount)
                }
                Class::ManyAges(refusal) => Err(refusal.clone()),
            },
        };
        self.remembering(machine, (&("earned", start, earnings, discount), &[]), |planner| {
            Ok(planner.estimates(&task, &[SHARP], |target| *target, |attempt, _| Ok(vec![solve(planner, attempt)?]))?
                [0])
        })
    }

    /// What `solve` makes of a request, which is a task of the `kind` that is named.
    fn of_request<T: Clone + Send + Sync + 'static>(
        &self,
        kind: &str,
        request: &Request,
        solve: impl FnOnce(&Self, MachineTask) -> Result<T>,
    ) -> Result<T> {
        let Request { machine, starts, wanted, outputs, points } = request;
        let question = (kind, starts, wanted, outputs);
        self.remembering(machine, (&question, points), |planner| solve(planner, MachineTask::of_request(request)))
    }
}

impl Solver for Planner<'_> {
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>> {
        self.of_request("curves", request, |planner, task| {
            let solve = |attempt: Attempt, points: &[Point]| {
                let part = (points.len() < request.points.len())
                    .then(|| Request { points: points.to_vec(), ..request.clone() });
                let request = part.as_ref().unwrap_or(request);
                match planner.solver(attempt) {
                    Some(solver) => solver.curves(request),
                    None => planner.curves_by_class(&mut *task.class()?, request),
                }
            };
            planner.estimates(&task, &request.points, |point| point.target, solve)
        })
    }

    fn wait(&self, machine: &Machine, start: &Branch, until: &Until) -> Result<[Estimate; 2]> {
        let (stopped, stop) = (machine.stopped(until), machine.states.len());
        let starts = [machine.stopped_start(until, start), surely(stop)];
        let (planner, task) = (self.working_for(machine), MachineTask::new(Asked::Number, &stopped, &starts));
        let watch = &self.settings.watch;
        planner.first(&task, |attempt| match planner.solver(attempt) {
            Some(solver) => solver.wait(machine, start, until),
            None => match &*task.class()? {
                Class::Regenerative(model) => model.passage(&starts[0], stop, watch),
                Class::TwoAges(model) => model.passage(&starts[0], stop, watch),
                Class::InPhases(expanded) => {
                    let goal = expanded.weights(&stopped.weights(|state, _| f64::from(state == stop)));
                    planner.wait(&expanded.machine, &expanded.starts[0], &Until::Reaching(goal))
                }
                Class::ManyAges(refusal) => Err(refusal.clone()),
            },
        })
    }

    fn limit(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate> {
        self.earned(machine, start, earnings, None)
    }

    fn discounted(&self, machine: &Machine, start: &Branch, earnings: &Earnings, rate: f64) -> Result<Estimate> {
        self.earned(machine, start, earnings, Some(rate))
    }

    fn downtime<'a>(&'a self, periods: Periods<'a>) -> Result<Exceeding<'a>> {
        Ok(self.working_for(periods.machine).exceeding(periods))
    }

    fn breaks(&self, request: &Request) -> Result<Breaks> {
        Ok(self.aside().outline(request)?.breaks)
    }

    /// The method of steps knows which kinks matter. Without it, the laws show where they can be.
    fn outline(&self, request: &Request) -> Result<Outline> {
        let from_laws = || Ok(Outline { breaks: request.breaks_from_laws(), curves: None });
        let mut edges = request.machine.states.iter().flat_map(|state| &state.edges);
        let has_steps = matches!(self.settings.method, None | Some(Method::Laguerre));
        if !has_steps || !edges.any(|edge| edge.law.has_breakpoints()) {
            return from_laws();
        }
        self.of_request("outline", request, |planner, task| match &mut *task.class()? {
            Class::Regenerative(model) => {
                let (job, _) = model.job(request, &planner.aside(), &self.settings.watch)?;
                let mut outline = planner.outline_by_steps(&model.process, &job, &request.points)?;
                outline.breaks.edges.extend(request.machine.edges_for_narrow_laws(request.horizon()));
                // Curves that look ahead have the error of their tables still to come.
                Ok(Outline { curves: outline.curves.filter(|_| task.asked == Asked::Curves), ..outline })
            }
            Class::InPhases(expanded) => planner.outline(&expanded.request(request)?),
            Class::TwoAges(_) | Class::ManyAges(_) => from_laws(),
        })
    }
}

impl Engine for Planner<'_> {
    fn refines(&self) -> bool {
        matches!(self.settings.method, None | Some(Method::Laguerre | Method::Convolution))
    }

    fn simulates(&self) -> bool {
        self.settings.method == Some(Method::Simulation)
    }

    fn trusts_laws(&self) -> bool {
        TRUSTING.contains(&self.settings.method)
    }
}
