//! The chance of too much down time in a period: from time 0, or from a random moment of the long run.

use super::cycles::Class;
use super::forced::{Course, GROUP_RATIO};
use super::history::Histories;
use super::runs::{Sampling, Simulation};
use super::score::{Score, Stake, Step};
use super::tally::Tally;
use super::tilt::FARTHEST_TAIL;
use super::walk::Walk;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::{Allowance, Machine, Periods, surely};
use crate::numeric::greatest;
use crate::numeric::same_time::slip;

/// The length of each outage has the slip of the times around it. This many slips allow for a thousand outages.
const SLIPS: f64 = 32.0;
/// A search for a quantile asks again and again. If its level is at least this, counting serves it with no pilots.
const COUNTED_FROM: f64 = 1e-4;
/// Each outage is forced in its turn if a period has no more than this many on average, by so many pilot runs.
const FEW_OUTAGES: f64 = 2.0;
const PILOT_RUNS: usize = 256;
/// The fewest and most periods that one late history gives.
const PERIODS_EACH: (usize, usize) = (16, 1_024);
/// A forced branch may miss the farthest tail of about this many durations.
const UNSEEN_TAILS: f64 = 10.0;

/// For each point, the weight with which the down time from `origin` passes its allowance.
struct Breaches<'a> {
    machine: &'a Machine,
    points: &'a [Allowance],
    origin: f64,
    weights: Vec<f64>,
    failures: f64,
}

impl<'a> Breaches<'a> {
    fn new(machine: &'a Machine, points: &'a [Allowance]) -> Self {
        Self { machine, points, origin: 0.0, weights: vec![0.0; points.len()], failures: 0.0 }
    }

    /// Adds the mean over some periods to the tallies, and is ready for more.
    fn finish(&mut self, periods: usize, tallies: &mut [Tally]) {
        for (tally, weight) in tallies.iter_mut().zip(self.weights.iter_mut().chain([&mut self.failures])) {
            tally.add(std::mem::take(weight) / periods as f64);
        }
    }
}

impl Score for Breaches<'_> {
    /// A path remembers its down time so far.
    fn stay(&mut self, _: &dyn Walk, state: usize, [from, to]: [f64; 2], stake: &mut Stake) {
        let from = from.max(self.origin);
        if self.machine.states[state].up || to <= from {
            return;
        }
        for (weight, point) in self.weights.iter_mut().zip(self.points) {
            let end = self.origin + point.period;
            let left = point.down + SLIPS * slip(end) - stake.memory;
            if left >= 0.0 && to.min(end) - from > left {
                *weight += stake.weight;
            }
        }
        stake.memory += to - from;
    }

    fn memory_sought(&self) -> f64 {
        greatest(self.points.iter().map(|point| point.down))
    }

    fn step(&mut self, step: Step, stake: &mut Stake) {
        if step.time >= self.origin && self.machine.is_failure(step.from, step.edge, step.to) {
            self.failures += stake.weight;
        }
    }
}

fn longest(points: &[Allowance]) -> f64 {
    greatest(points.iter().map(|point| point.period))
}

impl Simulation {
    pub(super) fn breaches(&self, periods: &Periods, points: &[Allowance]) -> Result<Vec<Estimate>> {
        if self.sampling == Sampling::Quickest && periods.level >= COUNTED_FROM {
            return Self { sampling: Sampling::Plain, ..self.clone() }.breaches(periods, points);
        }
        if let Some(classes) =
            periods.steady.then(|| self.classes_with_cycles(periods.machine, periods.start)).flatten()
        {
            let of_class = |class: &Class| self.breaches_in_cycles(periods.machine, class, points);
            return self.over_classes(periods.machine, periods.start, &classes, of_class);
        }
        let mut pending: Vec<usize> = (0..points.len()).collect();
        let mut estimates = vec![Estimate::UNKNOWN; points.len()];
        while !pending.is_empty() {
            let last = greatest(pending.iter().map(|&k| points[k].period));
            let is_in_group =
                |k: &mut usize| self.sampling == Sampling::Plain || points[*k].period * GROUP_RATIO >= last;
            let group: Vec<usize> = pending.extract_if(.., is_in_group).collect();
            let own = self.breaches_in_group(periods, &group.iter().map(|&k| points[k]).collect::<Vec<_>>())?;
            group.into_iter().zip(own).for_each(|(k, estimate)| estimates[k] = estimate);
        }
        Ok(estimates)
    }

    fn breaches_in_group(&self, periods: &Periods, points: &[Allowance]) -> Result<Vec<Estimate>> {
        let estimate = |runs: &Self, histories: &Histories, outages_mark: bool| match periods.steady {
            true => runs.late_breaches(periods.machine, histories, points, outages_mark),
            false => runs.first_breaches(periods.machine, histories, points, outages_mark),
        };
        let plain = self.histories(periods.machine, periods.start);
        let outages_mark = self.sampling == Sampling::Quickest
            && estimate(&self.pilot(PILOT_RUNS), &plain, false)?[points.len()].value <= FEW_OUTAGES;
        let horizon = if periods.steady { self.forgetting(periods.machine).time } else { 0.0 }.max(longest(points));
        let estimates = self.by_quickest(&plain, horizon, points.len(), |runs, histories| {
            estimate(runs, histories, outages_mark).map(|all| all[..points.len()].to_vec())
        })?;
        Ok(estimates
            .into_iter()
            .map(|own| Estimate { error: own.error + UNSEEN_TAILS * FARTHEST_TAIL, ..own })
            .collect())
    }

    /// The chance of each breach from time 0, and last the mean number of failures.
    fn first_breaches(
        &self,
        machine: &Machine,
        histories: &Histories,
        points: &[Allowance],
        outages_mark: bool,
    ) -> Result<Vec<Estimate>> {
        let course = Course { outages_mark, ..Course::between(0.0, longest(points)) };
        let tallies = self.sample(
            points.len() + 1,
            0,
            || (histories.history(), Breaches::new(machine, points)),
            |(history, breaches), random, budget, tallies| {
                history.restart_tilted(random, budget)?;
                history.score(&course, breaches, random, budget)?;
                breaches.finish(1, tallies);
                Ok(())
            },
        )?;
        Ok(tallies.iter().map(|tally| histories.estimate(tally, 1.0)).collect())
    }

    /// The same in the long run. Each history forgets its start twice over, and then gives periods one after another.
    fn late_breaches(
        &self,
        machine: &Machine,
        histories: &Histories,
        points: &[Allowance],
        outages_mark: bool,
    ) -> Result<Vec<Estimate>> {
        let (forgetting, is_recurrent, length) =
            (self.forgetting(machine), self.recurrent_states(machine), longest(points));
        let count = ((forgetting.time / length) as usize).clamp(PERIODS_EACH.0, PERIODS_EACH.1);
        // A spell that reaches into a period has to be forced too.
        let lead = if histories.is_forced { forgetting.spell.min(forgetting.time) } else { 0.0 };
        // Random gaps keep the periods from falling into step with a calendar, and spread them over many of its dates.
        let gap = length.max(2.0 * forgetting.time / count as f64);
        let late = self.of_late_histories(&forgetting);
        let tallies = late.sample(
            points.len() + 1,
            0,
            || (histories.history(), Breaches::new(machine, points)),
            |(history, breaches), random, budget, tallies| {
                history.restart(random, budget)?;
                let mut from = history.settle(&is_recurrent, budget)?
                    + forgetting.time * (1.0 + random.uniform() + random.uniform());
                for _ in 0..count {
                    history.walk.reach(from, budget)?;
                    breaches.origin = from + lead;
                    let course = Course { outages_mark, ..Course::between(from, breaches.origin + length) };
                    history.score(&course, breaches, random, budget)?;
                    budget.spend(1)?;
                    from = course.horizon + gap * random.uniform();
                }
                breaches.finish(count, tallies);
                Ok(())
            },
        )?;
        let range = 1.0 / count as f64;
        Ok(tallies.iter().map(|tally| histories.estimate(tally, range).unbounded_if(forgetting.is_cut_short)).collect())
    }

    /// A random moment of the long run is a random moment of a cycle that is chosen in proportion to its length.
    fn breaches_in_cycles(&self, machine: &Machine, class: &Class, points: &[Allowance]) -> Result<Vec<Estimate>> {
        let (start, is_up) = (surely(class.origin), machine.states[class.origin].up);
        if class.states.iter().all(|&state| machine.states[state].up == is_up) {
            return Ok(vec![Estimate::exact(f64::from(!is_up)); points.len()]);
        }
        let histories = self.histories(machine, &start);
        // The lengths of the cycles with a breach, and of those without, for each point.
        let tallies = self.sample(
            2 * points.len(),
            class.origin + 1,
            || (histories.history(), Breaches::new(machine, points)),
            |(history, breaches), random, budget, tallies| {
                history.restart(random, budget)?;
                let (mut ahead, mut length) = (history.walk.copy(), 0.0);
                while let Some((time, _)) = ahead.advance(f64::INFINITY, budget)? {
                    length = time;
                    if ahead.state() == class.origin {
                        break;
                    }
                }
                breaches.origin = length * random.uniform();
                history.score(&Course::between(0.0, breaches.origin + longest(points)), breaches, random, budget)?;
                for (pair, breach) in tallies.chunks_mut(2).zip(breaches.weights.iter_mut().map(std::mem::take)) {
                    pair[0].add(length * breach);
                    pair[1].add(length * (1.0 - breach));
                }
                Ok(())
            },
        )?;
        Ok(tallies.chunks(2).map(|pair| self.share_of_cycles(machine, class, pair)).collect())
    }
}
