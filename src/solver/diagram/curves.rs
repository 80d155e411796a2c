//! The curves of one component.

use super::minimal;
use super::triple::Triple;
use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::assembly::unit::{Schedule, Unit};
use crate::machine::{
    ANY, Breaks, Calendar, Engine, Event, Formula, POSITIVE, PROBABILITY, Quantity, Range, Reading, System, surely,
};
use crate::solver::tested::transient::{Cycle, Term, Tested};
use std::sync::{Arc, OnceLock};

/// The number of dates so far.
fn dates_by(calendar: Calendar, t: f64) -> f64 {
    calendar.last_by(t).map_or(0.0, |last| last.0 + 1.0)
}

/// A component, ready to give its curves up to a horizon.
pub(crate) struct Curves<'a> {
    pub unit: &'a Unit,
    /// One unit without its calendar: from time 0, and from a replacement.
    pub first: System,
    pub renewed: System,
    engine: &'a dyn Engine,
    horizon: f64,
    tested: OnceLock<Result<Arc<Tested>>>,
    bank: OnceLock<Result<System>>,
}

impl<'a> Curves<'a> {
    pub fn new(unit: &'a Unit, engine: &'a dyn Engine, horizon: f64) -> Result<Self> {
        let (machine, renewed) = unit.machine_between_dates()?;
        let first = System::new(machine, unit.start_between_dates());
        let renewed = System { start: surely(renewed), ..first.clone() };
        Ok(Self { unit, first, renewed, engine, horizon, tested: OnceLock::new(), bank: OnceLock::new() })
    }

    /// What is solved from time 0: one unit if they are independent, or else the whole bank.
    pub fn solved(&self) -> Result<&System> {
        if self.unit.staffing.is_independent() {
            return Ok(&self.first);
        }
        let bank = self.bank.get_or_init(|| Ok(System::new(self.unit.bank().machine(false)?, surely(0))));
        bank.as_ref().map_err(Error::clone)
    }

    /// The laws of a component whose tests lead to repairs.
    pub fn cycle(&self, calendar: Calendar, repair: &Law) -> Result<Cycle> {
        if !self.engine.trusts_laws() {
            return Err(Error::unsupported(format!(
                "this method has no form for `{}`, which is tested",
                self.unit.name
            )));
        }
        Cycle::new(&self.unit.lifetime, repair, calendar.period)
    }

    fn tested(&self) -> Result<Option<Arc<Tested>>> {
        let (Schedule::Tests(calendar), Some(repair)) = (&self.unit.schedule, &self.unit.repair) else {
            return Ok(None);
        };
        let make = || {
            Tested::new(self.cycle(*calendar, repair)?, &self.unit.first_failure()?, *calendar, self.horizon)
                .map(Arc::new)
        };
        self.tested.get_or_init(make).clone().map(Some)
    }

    fn of_tested(&self, tested: &Arc<Tested>, range: Range, f: fn(&Tested, f64) -> Estimate) -> Formula {
        let (for_values, for_breaks) = (tested.clone(), tested.clone());
        let mut formula = Formula::direct(range, move |t| f(&for_values, t))
            .with_breaks(move |horizon| for_breaks.cycle.breaks(&for_breaks.calendar.dates(horizon)?));
        formula.own_breaks.extend(Triple::of_law(&tested.first_lifetime, 0.0).up.own_breaks);
        formula
    }

    /// Its state over time.
    pub fn alternating(&self) -> Result<Triple> {
        if self.unit.is_minimal() {
            return Ok(minimal::state(self.unit, self.unit.age));
        }
        if let Some(tested) = self.tested()? {
            let mut down = self.of_tested(&tested, PROBABILITY, |tested, t| tested.at(Term::Down, t));
            if self.unit.initially_down > 0.0 {
                let in_first_repair = Triple::of_law(&tested.cycle.repair, 0.0).up;
                down = Formula::sum(vec![(1.0, down), (self.unit.initially_down, in_first_repair)], PROBABILITY);
            }
            return Ok(Triple::of_down(
                down,
                self.of_tested(&tested, POSITIVE, |tested, t| tested.at(Term::Failing, t)),
            ));
        }
        let is_one_life = self.unit.repair.is_none() && !self.unit.is_replaced() && self.unit.staffing.is_independent();
        if is_one_life && self.engine.trusts_laws() {
            return Ok(Triple::of_first_life(self.unit, 0.0));
        }
        self.over_periods(Triple::of_system)
    }

    /// Its state over time, were it down only for planned work.
    pub fn in_work(&self) -> Result<Triple> {
        if self.unit.work().is_none() {
            return Ok(Triple::constant(Estimate::exact(1.0), Estimate::exact(0.0), Estimate::exact(0.0)));
        }
        self.over_periods(Triple::of_work)
    }

    /// Some curves of its machine, which start again at each replacement by the calendar.
    fn over_periods(&self, of_system: fn(&System) -> Triple) -> Result<Triple> {
        let Schedule::Every { period, .. } = self.unit.schedule else { return self.solved().map(of_system) };
        let first = of_system(&self.first).read(Reading::FirstPeriod(period));
        let later = of_system(&self.renewed).read(Reading::Phase(period));
        let either = |first: Formula, later: Formula| {
            let range = first.range;
            Formula::compose(vec![first, later], range, move |t, v| {
                v[usize::from(dates_by(Calendar::every(period), t) > 0.0)]
            })
        };
        let (up, down) = (either(first.up, later.up), either(first.down, later.down));
        Ok(Triple { up, down, failing: either(first.failing, later.failing) })
    }

    /// Its first failure.
    pub fn until_failure(&self) -> Triple {
        let period = match self.unit.schedule {
            Schedule::AtAge { .. } => return Triple::until_failure(&self.first),
            Schedule::Every { period, .. } => period,
            _ => return Triple::of_first_life(self.unit, 0.0),
        };
        let [first, renewed] = self.periods_until_failure();
        let (whole, phase) = (renewed.down.clone().read(Reading::At(period)), renewed.read(Reading::Phase(period)));
        let first = first.read(Reading::FirstPeriod(period));
        // The chances of coming through the whole periods after the first, and of not doing so.
        let through = move |t: f64, failing: Estimate| {
            failing.chances_of_none_and_any(dates_by(Calendar::every(period), t) - 1.0)
        };
        let is_first = move |t: f64| dates_by(Calendar::every(period), t) == 0.0;
        let survived_times =
            |in_first: &Formula, in_phase: &Formula| {
                let parts = vec![in_first.clone(), first.up.clone(), whole.clone(), in_phase.clone()];
                Formula::compose(parts, in_first.range, move |t, v| {
                    if is_first(t) { v[0] } else { v[1] * through(t, v[2])[0] * v[3] }
                })
            };
        let down = Formula::compose(
            vec![first.down.clone(), first.up.clone(), whole.clone(), phase.down.clone()],
            PROBABILITY,
            move |t, v| {
                if is_first(t) {
                    return v[0];
                }
                let [survives, fails] = through(t, v[2]);
                v[0] + v[1] * (fails + survives * v[3])
            },
        );
        Triple {
            up: survived_times(&first.up, &phase.up),
            down,
            failing: survived_times(&first.failing, &phase.failing),
        }
    }

    /// Its first failure from time 0 and from a replacement, were there no calendar.
    pub fn periods_until_failure(&self) -> [Triple; 2] {
        [&self.first, &self.renewed].map(Triple::until_failure)
    }

    /// The total so far of something that `in_system` counts.
    fn total(&self, in_system: impl Fn(&System) -> Formula) -> Result<Formula> {
        let Schedule::Every { period, .. } = self.unit.schedule else { return self.solved().map(in_system) };
        let (first, later) = (in_system(&self.first), in_system(&self.renewed));
        let range = first.range;
        let parts = vec![
            first.read(Reading::FirstPeriod(period)),
            later.clone().read(Reading::At(period)),
            later.read(Reading::Phase(period)),
        ];
        Ok(Formula::compose(parts, range, move |t, v| match dates_by(Calendar::every(period), t) {
            0.0 => v[0],
            dates => v[0] + v[1] * (dates - 1.0) + v[2],
        }))
    }

    /// The expected number of its failures.
    pub fn failures(&self) -> Result<Formula> {
        Ok(match self.tested()? {
            _ if self.unit.is_minimal() => minimal::failures(self.unit),
            Some(tested) => self.of_tested(&tested, POSITIVE, Tested::failures),
            None => self.total(|system| system.formula(Quantity::Count(Event::Failure), POSITIVE))?,
        })
    }

    /// The expected cost of its failures, replacements and tests.
    pub fn cost(&self) -> Result<Formula> {
        let Unit { failure_cost, maintenance_cost, .. } = *self.unit;
        let calendar = match self.unit.schedule {
            Schedule::None if self.unit.is_minimal() => {
                return Ok(Formula::sum(vec![(failure_cost, self.failures()?)], ANY));
            }
            Schedule::None | Schedule::AtAge { .. } => return Ok(self.solved()?.cost()),
            Schedule::Every { period, .. } => Calendar::every(period),
            Schedule::Tests(calendar) => calendar,
        };
        let dates = Formula::direct(POSITIVE, move |t| Estimate::exact(dates_by(calendar, t)))
            .with_breaks(move |horizon| Ok(Breaks { breakpoints: calendar.dates(horizon)?, edges: Vec::new() }));
        let mut parts = vec![(maintenance_cost, dates)];
        if failure_cost != 0.0 {
            parts.push((failure_cost, self.failures()?));
        }
        Ok(Formula::sum(parts, ANY))
    }
}
