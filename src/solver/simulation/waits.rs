//! The mean and variance of a wait.

use super::budget::Budget;
use super::forced::Course;
use super::forgetting::Forgetting;
use super::history::{Histories, History};
use super::long_run::{LateRates, Window, with_drift};
use super::runs::{Sampling, Simulation};
use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::{Branch, Earnings, Event, Machine, Until};

/// The histories that show whether a failure can be waited for. It can if this share of them fail by the end of the windows.
const PILOT_RUNS: usize = 64;
const NEAR_SHARE: f64 = 0.5;

impl History<'_> {
    /// The time at which it comes to the last state of its machine, if that is by some `horizon`.
    fn time_of_stop(&mut self, stop: usize, now: f64, horizon: f64, budget: &mut Budget) -> Result<f64> {
        let mut now = now;
        while self.walk.state() != stop {
            let Some((time, _)) = self.walk.advance(horizon, budget)? else { return Ok(f64::INFINITY) };
            now = time;
        }
        Ok(now)
    }
}

impl Simulation {
    pub(super) fn waiting(&self, machine: &Machine, start: &Branch, until: &Until) -> Result<[Estimate; 2]> {
        let endless = machine.endless(until);
        if self.plant.is_none() && start.iter().any(|state| endless[state.0]) {
            return Ok([Estimate::exact(f64::INFINITY); 2]);
        }
        let (stopped, start, stop) =
            (machine.stopped(until), machine.stopped_start(until, start), machine.states.len());
        let (histories, is_unbounded) = (self.histories(&stopped, &start), self.has_heavy_tail(&stopped));
        if self.sampling == Sampling::Quickest && matches!(until, Until::Failure) && !is_unbounded {
            let forgetting = self.forgetting(&stopped);
            if self.is_distant(&histories, stop, &forgetting)? {
                return Ok([self.distant_mean(&stopped, &histories, &forgetting)?, Estimate::UNKNOWN]);
            }
        }
        // Half the squared difference of two waits has the variance as its mean.
        let tallies = self.with_runs(self.runs.div_ceil(2)).sample(
            2,
            0,
            || histories.history(),
            |history, random, budget, tallies| {
                let mut waits = [0.0; 2];
                for wait in &mut waits {
                    history.restart(random, budget)?;
                    *wait = history.time_of_stop(stop, 0.0, f64::INFINITY, budget)?;
                    tallies[0].add(*wait);
                }
                let longest = waits[0].max(waits[1]);
                tallies[1].add(if longest.is_finite() { 0.5 * (waits[0] - waits[1]).powi(2) } else { longest });
                Ok(())
            },
        )?;
        let mean = tallies[0].estimate(0.0);
        Ok([mean, tallies[1].estimate(mean.value.powi(2))].map(|estimate| estimate.unbounded_if(is_unbounded)))
    }

    /// Whether most histories are still going, with no failure, long after they have forgotten their start.
    fn is_distant(&self, histories: &Histories, stop: usize, forgetting: &Forgetting) -> Result<bool> {
        let end = Window::late_pair(0.0, forgetting)[1].end();
        let tallies = self.pilot(PILOT_RUNS).sample(
            1,
            0,
            || histories.history(),
            |history, random, budget, tallies| {
                history.restart(random, budget)?;
                let has_ended = history.time_of_stop(stop, 0.0, end, budget)?.is_finite();
                tallies[0].add(f64::from(has_ended || history.walk.next_time().is_infinite()));
                Ok(())
            },
        )?;
        Ok(tallies[0].estimate(0.0).value < NEAR_SHARE)
    }

    /// Once the start is forgotten, the reliability falls as one exponential. So the mean is that of the time up to a late
    /// moment, and the chance of coming so far over the rate of failing then. That rate is the same in two late windows.
    fn distant_mean(&self, stopped: &Machine, histories: &Histories, forgetting: &Forgetting) -> Result<Estimate> {
        let (windows, stop) = (Window::late_pair(0.0, forgetting), stopped.states.len() - 1);
        let earnings = Earnings { rates: stopped.weights(|_, _| 0.0), event: Some(Event::Failure) };
        let course = Course::between((windows[0].from - forgetting.spell).max(0.0), windows[1].end());
        let estimate = |runs: &Self, histories: &Histories| {
            let tallies = runs.of_late_histories(forgetting).sample(
                5,
                0,
                || histories.history(),
                |history, random, budget, tallies| {
                    history.restart(random, budget)?;
                    let early = history.time_of_stop(stop, 0.0, course.from, budget)?;
                    let mut rates =
                        LateRates { machine: stopped, earnings: &earnings, usual: 0.0, windows, rates: [0.0; 2] };
                    let walk = history.walk.copy();
                    history.score(&course, &mut rates, random, budget)?;
                    rates.finish(tallies);
                    history.walk = walk;
                    let life = history.time_of_stop(stop, early, course.horizon, budget)?;
                    let [first, second] = windows.map(|window| window.weight_between(0.0, life));
                    tallies[2].add(0.5 * (first + second));
                    tallies[3].add(0.5 * (second - first));
                    // The late moment is drawn by the weights of the windows.
                    let moment = loop {
                        let moment = windows[0].from + (course.horizon - windows[0].from) * random.uniform();
                        let weight: f64 = windows.iter().map(|window| window.length * window.weight_at(moment)).sum();
                        if 2.0 * random.uniform() < weight {
                            break moment;
                        }
                    };
                    tallies[4].add(life.min(moment));
                    Ok(())
                },
            )?;
            let of_rate = if histories.is_forced { tallies[0].mean().abs() } else { 1.0 / windows[0].length };
            let ranges = [of_rate, of_rate, 1.0, 1.0, course.horizon];
            Ok(tallies.iter().zip(ranges).map(|(tally, range)| tally.estimate(range)).collect())
        };
        let estimates: Vec<Estimate> = self.by_quickest(histories, forgetting.time, 1, estimate)?;
        let [failing, change_in_failing, surviving, change_in_surviving, early] = [0, 1, 2, 3, 4].map(|k| estimates[k]);
        let rate = failing.over(surviving).value;
        let failing = with_drift(failing, change_in_failing - change_in_surviving * rate);
        let mean = early + (surviving * surviving).over(failing);
        // The rate ripples with a calendar, and the mean over its phases is right to the square of the fall in one period.
        let ripple = self.plant.as_ref().map_or(0.0, |plant| (rate * plant.diagram.longest_period()).powi(2) / 12.0);
        Ok(Estimate { error: mean.error + ripple * mean.value, ..mean }.unbounded_if(forgetting.is_cut_short))
    }
}
