//! The curves of a Markov renewal process.

use super::Route;
use super::cost::Size;
use super::facts::{Asked, Fact};
use super::planner::{Planner, Task};
use crate::error::{Result, counted};
use crate::estimate::Estimate;
use crate::machine::{Breaks, Outline};
use crate::process::{Job, Point, Process};
use crate::solver::{convolution, laguerre, steps};
use std::sync::Arc;

struct ProcessTask<'a> {
    process: &'a Process,
    size: Size<'a>,
}

impl Task for ProcessTask<'_> {
    fn asked(&self) -> Asked {
        Asked::Rewards
    }

    fn subject(&self) -> String {
        format!("a Markov renewal process with {}", counted(self.size.states, "stay"))
    }

    fn facts(&self) -> &'static [Fact] {
        Fact::OF_PROCESS
    }

    fn has(&self, fact: Fact) -> Result<bool> {
        Ok(fact == Fact::FixedTimes && self.process.has_fixed_times())
    }

    fn size(&self) -> &Size<'_> {
        &self.size
    }
}

impl Planner<'_> {
    /// The marches of a process with fixed times, as far as its share of the budget takes them.
    pub(super) fn outline_by_steps(&self, process: &Process, job: &Job, points: &[Point]) -> Result<Outline> {
        if !process.has_fixed_times() {
            return Ok(Outline { breaks: Breaks::default(), curves: None });
        }
        let stepped = steps::solve(process, job, points, laguerre::BUDGET_FOR_STEPS, &self.settings.watch)?;
        self.reporting(|report| {
            report.work.panels = stepped.panels;
            Ok(Vec::new())
        })?;
        self.note(Route::Steps);
        Ok(Outline { breaks: stepped.marches.breaks(), curves: Some(Arc::new(move |point| stepped.marches.at(point))) })
    }

    pub(super) fn rewards(&self, process: &Process, job: &Job, points: &[Point]) -> Result<Vec<Estimate>> {
        let (task, watch) =
            (ProcessTask { process, size: Size::of_process(process, job, points) }, &self.settings.watch);
        // The method of steps and the series have one budget between them.
        let mut spent = 0.0;
        self.estimates(
            &task,
            points,
            |point| point.target,
            |attempt, points| {
                self.reporting(|report| match attempt.route {
                    Route::Steps => {
                        let budget = laguerre::budget_for_steps(process, job, points, watch)?;
                        let stepped = steps::solve(process, job, points, budget, watch)?;
                        (spent, report.work.panels) = (stepped.cost, stepped.panels);
                        Ok(stepped.estimates)
                    }
                    Route::Convolution => {
                        convolution::solve(process, job, points, self.settings.kernel_order, watch, report)
                    }
                    _ => laguerre::solve(process, job, points, spent, watch, report),
                })
            },
        )
    }
}
