//! Earnings over all time: their long-run rate, by two late windows, and their discounted total.

use super::curves::usual_weight;
use super::forced::Course;
use super::forgetting::Forgetting;
use super::history::Histories;
use super::runs::{Sampling, Simulation};
use super::score::{Score, Stake, Step};
use super::tally::Tally;
use super::walk::Walk;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::{Branch, Earnings, Event, Machine};
use crate::numeric::{greatest, times};
use std::f64::consts::TAU;

/// Each window is this many times as long as it takes to forget the start.
const WINDOW: f64 = 2.0;
/// A late history counts as at least so many runs. There are enough of them for their mean to be normal.
const LEAST_RUNS_EACH: f64 = 16.0;
const LEAST_HISTORIES: usize = 64;
/// Forced branches need more, before a pilot shows what they can do.
const LEAST_IF_FORCED: usize = 256;
/// A long run that cannot be waited for has an infinite error however many histories it gets, and each is very long.
const HISTORIES_IF_CUT_SHORT: usize = 16;
/// Discounting is followed exactly for this many of its mean times, and after that by stopping at random.
const EXACT_DISCOUNTING: f64 = 2.0;

/// A stretch of time with weights that add up to 1.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub from: f64,
    pub length: f64,
    /// 0 for even weights, and 1 for Hann's, which let through next to nothing of a calendar's ripple.
    taper: f64,
}

impl Window {
    /// Two, one after the other, that begin once a start at the time `origin` is forgotten.
    pub fn late_pair(origin: f64, forgetting: &Forgetting) -> [Self; 2] {
        let (from, length) = (origin + forgetting.time, WINDOW * forgetting.time);
        [from, from + length].map(|from| Self { from, length, taper: f64::from(forgetting.keeps_time) })
    }

    pub fn end(&self) -> f64 {
        self.from + self.length
    }

    fn share(&self, time: f64) -> f64 {
        ((time - self.from) / self.length).clamp(0.0, 1.0)
    }

    pub fn weight_at(&self, time: f64) -> f64 {
        let is_within = (self.from..self.end()).contains(&time);
        if is_within { (1.0 - self.taper * (TAU * self.share(time)).cos()) / self.length } else { 0.0 }
    }

    pub fn weight_between(&self, from: f64, to: f64) -> f64 {
        let (from, to) = (self.share(from), self.share(to));
        // The difference of two sines, as a product that keeps its digits.
        to - from - 2.0 * self.taper * (0.5 * TAU * (from + to)).cos() * (0.5 * TAU * (to - from)).sin() / TAU
    }
}

/// The mean rate of some earnings in each of two windows, beyond the `usual` one.
pub(super) struct LateRates<'a> {
    pub machine: &'a Machine,
    pub earnings: &'a Earnings,
    pub usual: f64,
    pub windows: [Window; 2],
    pub rates: [f64; 2],
}

impl LateRates<'_> {
    /// Adds the mean of the two rates, and half of their difference.
    pub fn finish(&mut self, tallies: &mut [Tally]) {
        let [early, late] = std::mem::take(&mut self.rates);
        tallies[0].add(0.5 * (late + early));
        tallies[1].add(0.5 * (late - early));
    }
}

impl Score for LateRates<'_> {
    fn stay(&mut self, _: &dyn Walk, state: usize, [from, to]: [f64; 2], stake: &mut Stake) {
        let rate = stake.weight * (self.earnings.rates[state] - self.usual);
        for (sum, window) in self.rates.iter_mut().zip(&self.windows).filter(|_| rate != 0.0) {
            *sum += rate * window.weight_between(from, to);
        }
    }

    fn step(&mut self, step: Step, stake: &mut Stake) {
        let earned = stake.weight * self.earnings.of_move(self.machine, step.from, step.edge, step.to);
        for (sum, window) in self.rates.iter_mut().zip(&self.windows).filter(|_| earned != 0.0) {
            *sum += earned * window.weight_at(step.time);
        }
    }
}

/// The mean of two windows, with what is left of the start in its error. That shows as half of their `difference`, if it
/// is gone by the second. A difference that is sure shows that it is not, and there is then no telling how much is left.
pub(super) fn with_drift(mean: Estimate, difference: Estimate) -> Estimate {
    const UNSETTLED_MARGIN: f64 = 10.0;
    let drift = difference.value.abs();
    Estimate { error: mean.error + drift + UNSETTLED_MARGIN * (drift - difference.error).max(0.0), ..mean }
}

/// Earnings that are discounted exactly up to a time, and by a constant after it.
struct Discounted<'a> {
    machine: &'a Machine,
    earnings: &'a Earnings,
    rate: f64,
    doomsday: f64,
    total: f64,
}

impl Score for Discounted<'_> {
    fn stay(&mut self, _: &dyn Walk, state: usize, span: [f64; 2], _: &mut Stake) {
        let [from, to] = span.map(|time| self.rate * time.min(self.doomsday));
        let [early_from, early_to] = [from, to].map(|time| time.min(EXACT_DISCOUNTING));
        let early = -(-early_from).exp() * (early_from - early_to).exp_m1();
        let late = (-EXACT_DISCOUNTING).exp() * (to - early_to - (from - early_from));
        self.total += times(self.earnings.rates[state], (early + late) / self.rate);
    }

    fn step(&mut self, step: Step, _: &mut Stake) {
        let earned = self.earnings.of_move(self.machine, step.from, step.edge, step.to);
        self.total += earned * (-EXACT_DISCOUNTING.min(self.rate * step.time)).exp();
    }
}

impl Simulation {
    /// The most that one stay or move is likely to earn, of a length `time`.
    pub(super) fn largest_gain(&self, machine: &Machine, earnings: &Earnings, time: f64) -> f64 {
        time * greatest(earnings.rates.iter().copied())
            + earnings.event.as_ref().map_or(0.0, |event| self.largest_sum(machine, event))
    }

    /// The same with as many histories as its runs stand for, where each goes on for some times its `forgetting`.
    pub(super) fn of_late_histories(&self, forgetting: &Forgetting) -> Self {
        let least = if self.sampling == Sampling::Plain { 0 } else { LEAST_IF_FORCED.min(self.runs / 4) };
        let runs_each = LEAST_RUNS_EACH.max(WINDOW * forgetting.cycles);
        self.with_runs(((self.runs as f64 / runs_each) as usize).max(LEAST_HISTORIES).max(least))
    }

    /// Replication and deletion, for a system that need never start afresh as a whole.
    pub(super) fn late_average(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate> {
        let (forgetting, is_recurrent) = (self.forgetting(machine), self.recurrent_states(machine));
        let usual = usual_weight(machine, &earnings.rates);
        let estimate = |runs: &Self, histories: &Histories| {
            let late = match forgetting.is_cut_short {
                true => runs.with_runs(HISTORIES_IF_CUT_SHORT),
                false => runs.of_late_histories(&forgetting),
            };
            let tallies = late.sample(
                2,
                0,
                || histories.history(),
                |history, random, budget, tallies| {
                    history.restart(random, budget)?;
                    let origin = history.settle(&is_recurrent, budget)?;
                    let windows = Window::late_pair(origin, &forgetting);
                    let mut rates =
                        LateRates { machine, earnings, usual: usual.unwrap_or(0.0), windows, rates: [0.0; 2] };
                    let course = Course::between(origin.max(windows[0].from - forgetting.spell), windows[1].end());
                    history.walk.reach(course.from, budget)?;
                    history.score(&course, &mut rates, random, budget)?;
                    rates.finish(tallies);
                    Ok(())
                },
            )?;
            let cycle = forgetting.time / forgetting.cycles;
            let range = self.largest_gain(machine, earnings, cycle.min(forgetting.time)) / (WINDOW * forgetting.time);
            Ok(tallies.iter().map(|tally| histories.estimate(tally, range)).collect())
        };
        let plain = self.histories(machine, start);
        let estimates: Vec<Estimate> = match usual.is_some() && matches!(earnings.event, None | Some(Event::Failure)) {
            true => self.by_quickest(&plain, forgetting.time, 1, estimate)?,
            false => estimate(self, &plain)?,
        };
        let average = with_drift(estimates[0], estimates[1]) + Estimate::exact(usual.unwrap_or(0.0));
        Ok(average.unbounded_if(forgetting.is_cut_short || self.has_heavy_tail(machine)))
    }

    /// Discounting is the chance that an exponential time has not yet ended, so a history may stop at that time.
    pub(super) fn total_until_doomsday(
        &self,
        machine: &Machine,
        start: &Branch,
        earnings: &Earnings,
        rate: f64,
    ) -> Result<Estimate> {
        let histories = self.histories(machine, start);
        let tallies = self.sample(
            1,
            0,
            || histories.history(),
            |history, random, budget, tallies| {
                history.restart(random, budget)?;
                let doomsday = (EXACT_DISCOUNTING - random.uniform().ln()) / rate;
                let mut earned = Discounted { machine, earnings, rate, doomsday, total: 0.0 };
                history.score(&Course::between(0.0, doomsday), &mut earned, random, budget)?;
                tallies[0].add(earned.total);
                Ok(())
            },
        )?;
        Ok(tallies[0].estimate(self.largest_gain(machine, earnings, 1.0 / rate)))
    }
}

/// The ends of the two late windows of a diagram, if it has forgotten its start by then and its curves do not ripple.
pub(crate) fn late_times(diagram: &Diagram) -> Option<[f64; 3]> {
    let forgetting = Forgetting::of_diagram(diagram);
    let [first, second] = Window::late_pair(0.0, &forgetting);
    (!forgetting.keeps_time && !forgetting.is_cut_short).then(|| [first.from, second.from, second.end()])
}
