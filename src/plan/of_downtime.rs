//! The distribution of a machine's down time.

use super::Route;
use super::cost::Size;
use super::facts::{Asked, Fact};
use super::of_machine::MachineTask;
use super::planner::{Attempt, Planner, Task};
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::{Allowance, Exceeding, Periods};
use crate::solver::downtime::Exceedances;
use crate::solver::translate::{Class, split};
use std::cell::{OnceCell, RefCell, RefMut};
use std::slice;

/// What one call finds out that the next can use, since a search asks for many down times in turn.
#[derive(Default)]
struct Kept {
    exceedances: OnceCell<Result<RefCell<Exceedances>>>,
    /// The same for the machine with its phases expanded.
    in_phases: OnceCell<Box<Kept>>,
}

struct DownTimeTask<'a, 'b> {
    planner: &'a Planner<'a>,
    periods: Periods<'a>,
    machine: &'a MachineTask<'b>,
    kept: &'a Kept,
}

impl DownTimeTask<'_, '_> {
    /// The process with its time split into up time and down time, once the machine is known to be one.
    fn exceedances(&self) -> Result<RefMut<'_, Exceedances>> {
        let prepare = || {
            let watch = &self.planner.settings.watch;
            let exceedances = Exceedances::new(split(&self.periods, watch)?, watch);
            exceedances.checked(&self.planner.aside(), &self.periods).map(RefCell::new)
        };
        self.kept.exceedances.get_or_init(prepare).as_ref().map(RefCell::borrow_mut).map_err(Error::clone)
    }

    fn solve(&self, points: &[Allowance]) -> Result<Vec<Estimate>> {
        self.planner.estimates(self, points, |point| point.target, |attempt, points| self.by(attempt, points))
    }

    fn by(&self, attempt: Attempt, points: &[Allowance]) -> Result<Vec<Estimate>> {
        let Self { planner, periods, .. } = *self;
        if let Some(solver) = planner.solver(attempt) {
            return solver.downtime(periods)?(points);
        }
        if let Class::InPhases(expanded) = &*self.machine.class()? {
            let machine = &MachineTask::new(Asked::DownTime, &expanded.machine, &expanded.starts);
            let periods = Periods { machine: &expanded.machine, start: &expanded.starts[0], ..periods };
            return DownTimeTask { planner, periods, machine, kept: self.kept.in_phases.get_or_init(Box::default) }
                .solve(points);
        }
        let mut exceedances = self.exceedances()?;
        planner.reporting(|report| match attempt.route {
            Route::Takacs => {
                exceedances.by_sum(points, &|process, job, points| planner.rewards(process, job, points), report)
            }
            _ => exceedances.by_transform(points, report),
        })
    }
}

impl Task for DownTimeTask<'_, '_> {
    fn asked(&self) -> Asked {
        Asked::DownTime
    }

    fn subject(&self) -> String {
        self.machine.subject()
    }

    fn facts(&self) -> &'static [Fact] {
        Fact::OF_MACHINE
    }

    fn has(&self, fact: Fact) -> Result<bool> {
        let is_regenerative = || Ok::<_, Error>(matches!(*self.machine.class()?, Class::Regenerative(_)));
        match fact {
            Fact::MixedStays if !self.size().is_large_chain() && is_regenerative()? => {
                Ok(self.exceedances()?.has_mixed_stays())
            }
            Fact::FixedTimes if self.machine.has(fact)? && is_regenerative()? => {
                Ok(self.exceedances()?.has_fixed_times())
            }
            _ => self.machine.has(fact),
        }
    }

    fn size(&self) -> &Size<'_> {
        self.machine.size()
    }

    fn detail(&self, fact: Fact) -> Option<Error> {
        self.machine.detail(fact)
    }
}

impl<'a> Planner<'a> {
    pub(super) fn exceeding(self, periods: Periods<'a>) -> Exceeding<'a> {
        let (machine, kept) =
            (MachineTask::new(Asked::DownTime, periods.machine, slice::from_ref(periods.start)), Kept::default());
        Box::new(move |points| DownTimeTask { planner: &self, periods, machine: &machine, kept: &kept }.solve(points))
    }
}
