//! Earnings over all time: their long-run rate, and their discounted total.

use super::Simulation;
use super::budget::Budget;
use super::tally::Tally;
use super::walk::{MachineWalk, Walk};
use crate::distribution::Random;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::{Branch, Earnings, Machine, surely};
use crate::numeric::graph::{closed_classes, reachable};
use crate::numeric::{greatest, times};
use rayon::prelude::*;

/// Histories whose averages are compared, where there are no cycles. It is enough for their mean to be normal.
pub(super) const REPLICATIONS: usize = 64;
/// Cycles of the slowest part that each leaves out at its start, and the fewest that it then follows.
pub(super) const WARM_UP: f64 = 50.0;
const LEAST_CYCLES: usize = 100;
/// Discounting is followed exactly for this many of its mean times, and after that by stopping at random.
const EXACT_DISCOUNTING: f64 = 2.0;

/// A history, and what it has earned.
struct Account<'a, 'b> {
    walk: &'b mut dyn Walk<'a>,
    machine: &'b Machine,
    earnings: &'b Earnings,
    now: f64,
}

impl Account<'_, '_> {
    /// Makes the next move. Returns the rate of earning until then, and the sum that the move earns.
    fn step(&mut self, random: &mut Random, budget: &mut Budget) -> Result<(f64, f64)> {
        let from = self.walk.state();
        self.now = self.walk.next_time();
        let sum = self
            .walk
            .step(random)
            .map_or(0.0, |edge| self.earnings.of_move(self.machine, from, &edge, self.walk.state()));
        budget.spend().map(|()| (self.earnings.rates[from], sum))
    }

    /// What is earned up to `end`. `weight` gives that of a stretch of time, and that of its last instant.
    fn until(
        &mut self,
        end: f64,
        weight: impl Fn(f64, f64) -> (f64, f64),
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<f64> {
        let mut total = 0.0;
        while self.walk.next_time() <= end {
            let before = self.now;
            let (rate, sum) = self.step(random, budget)?;
            let (stretch, instant) = weight(before, self.now);
            total += rate * stretch + sum * instant;
        }
        total += times(self.earnings.rates[self.walk.state()], weight(self.now, end).0);
        self.now = end;
        Ok(total)
    }
}

fn undiscounted(from: f64, to: f64) -> (f64, f64) {
    (to - from, 1.0)
}

impl Simulation {
    /// The most that one stay or move is likely to earn, of a length `time`.
    fn largest_gain(&self, machine: &Machine, earnings: &Earnings, time: f64) -> f64 {
        time * greatest(earnings.rates.iter().copied())
            + earnings.event.as_ref().map_or(0.0, |event| self.largest_sum(machine, event))
    }

    /// The regenerative method (Crane and Iglehart, 1975) in each closed class.
    pub(super) fn average_of_cycles(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate> {
        Ok(self.over_classes(machine, start, |class| Ok(vec![self.class_average(machine, class, earnings)?]))?[0])
    }

    /// The means of some values of each closed class, by the chance of ending in it.
    pub(super) fn over_classes(
        &self,
        machine: &Machine,
        start: &Branch,
        of_class: impl Fn(&[usize]) -> Result<Vec<Estimate>>,
    ) -> Result<Vec<Estimate>> {
        let edges: Vec<Vec<usize>> =
            (0..machine.states.len()).map(|state| machine.successors(state).collect()).collect();
        let reached = reachable(edges.len(), start.iter().map(|state| state.0), |state| edges[state].iter().copied());
        let (mut class_of, mut values) = (vec![None; edges.len()], Vec::new());
        for class in closed_classes(&edges).iter().filter(|class| reached[class[0]]) {
            class.iter().for_each(|&state| class_of[state] = Some(values.len()));
            values.push(of_class(class)?);
        }
        let tallies = self.sample(
            2 * values[0].len(),
            0,
            || MachineWalk::new(machine),
            |walk, random, budget, tallies| {
                walk.restart(start, random);
                loop {
                    if let Some(class) = class_of[walk.state()] {
                        for (pair, estimate) in tallies.chunks_mut(2).zip(&values[class]) {
                            pair[0].add(estimate.value);
                            pair[1].add(estimate.error);
                        }
                        return Ok(());
                    }
                    walk.step(random);
                    budget.spend()?;
                }
            },
        )?;
        let mean = |(k, pair): (usize, &[Tally])| {
            let mean = pair[0].estimate(greatest(values.iter().map(|values| values[k].value)));
            Estimate::new(mean.value, mean.error + pair[1].estimate(0.0).value)
        };
        Ok(tallies.chunks(2).enumerate().map(mean).collect())
    }

    /// The mean length of each of two parts of a class's cycles.
    fn parts_of_cycles(&self, machine: &Machine, class: &[usize], parts: &[Tally]) -> [Estimate; 2] {
        let longest = greatest(class.iter().map(|&state| machine.states[state].typical()));
        [0, 1].map(|k| self.heavy_tailed(machine, parts[k].estimate(longest)))
    }

    /// The share of the first of those in their sum.
    pub(super) fn share_of_cycles(&self, machine: &Machine, class: &[usize], parts: &[Tally]) -> Estimate {
        let [gained, lost] = self.parts_of_cycles(machine, class, parts);
        let share = gained.value / (gained.value + lost.value);
        let margin = (gained.value + lost.value - gained.error - lost.error).max(0.0);
        Estimate::new(share, (((1.0 - share) * gained.error + share * lost.error) / margin).min(1.0))
    }

    /// The long-run average within a closed class, from cycles between fresh entries to one of its states.
    fn class_average(&self, machine: &Machine, class: &[usize], earnings: &Earnings) -> Result<Estimate> {
        let rates = &earnings.rates;
        let has_sums = earnings.event.is_some() && !machine.states[class[0]].edges.is_empty();
        if !has_sums && class.iter().all(|&state| rates[state] == rates[class[0]]) {
            return Ok(Estimate::exact(rates[class[0]]));
        }
        let origin = fresh_state(machine, class)?;
        // Earnings at the top rate vary just as the cycle's length does. What falls short of it is tallied apart, so
        // that a share near 1 is as sure as one near 0.
        let (start, top) = (surely(origin), greatest(rates.iter().copied()));
        let tallies = self.sample(
            3,
            origin + 1,
            || MachineWalk::new(machine),
            |walk, random, budget, tallies| {
                walk.restart(&start, random);
                let (mut account, mut at_top, mut sums) = (Account { walk, machine, earnings, now: 0.0 }, 0.0, 0.0);
                loop {
                    let before = account.now;
                    let (rate, sum) = account.step(random, budget)?;
                    (at_top, sums) = (at_top + times(rate, (account.now - before) / top), sums + sum);
                    if account.walk.state() == origin {
                        break;
                    }
                }
                tallies[0].add(at_top);
                tallies[1].add(account.now - at_top);
                tallies[2].add(sums);
                Ok(())
            },
        )?;
        let [gained, lost] = self.parts_of_cycles(machine, class, &tallies);
        let share = self.share_of_cycles(machine, class, &tallies);
        let sums = tallies[2].estimate(self.largest_gain(machine, earnings, 0.0));
        Ok(share * top + if has_sums { sums.over(gained + lost) } else { Estimate::exact(0.0) })
    }

    /// Replication and deletion, for a system that never starts afresh as a whole. Each run counts as one `cycle`.
    pub(super) fn average_after_warming_up(
        &self,
        machine: &Machine,
        start: &Branch,
        earnings: &Earnings,
        cycle: f64,
    ) -> Result<Estimate> {
        let length = cycle * (self.runs / REPLICATIONS).max(LEAST_CYCLES) as f64;
        let replicate = |index: usize| {
            self.watch.report("runs", index * self.runs / REPLICATIONS, self.runs)?;
            let (mut random, mut walk) = (Random::stream(self.seed, index as u64), self.walk(machine));
            let mut budget = Budget { left: self.events / REPLICATIONS, limit: self.events, watch: self.watch.clone() };
            walk.restart(start, &mut random);
            let mut account = Account { walk: walk.as_mut(), machine, earnings, now: 0.0 };
            // A random phase keeps a part of a period from counting more than the rest.
            let from = cycle * WARM_UP * (1.0 + random.uniform());
            account.until(from, undiscounted, &mut random, &mut budget)?;
            let mut half =
                |end: f64| account.until(end, undiscounted, &mut random, &mut budget).map(|sum| 2.0 * sum / length);
            Ok([half(from + 0.5 * length)?, half(from + length)?])
        };
        // The first goes alone, so that a simulation past the limit is refused soon.
        let (first, [mut tally, mut drift]) = (replicate(0)?, [Tally::EMPTY; 2]);
        let others = (1..REPLICATIONS).into_par_iter().map(replicate).collect::<Result<Vec<[f64; 2]>>>()?;
        for [early, late] in [first].into_iter().chain(others) {
            tally.add(0.5 * (early + late));
            drift.add(late - early);
        }
        // What is left of the start shows as a difference between the halves.
        let average = tally.estimate(self.largest_gain(machine, earnings, cycle) / length);
        Ok(self.heavy_tailed(machine, Estimate::new(average.value, average.error + drift.estimate(0.0).value.abs())))
    }

    /// Discounting is the chance that an exponential time has not yet ended, so a history may stop at that time.
    pub(super) fn total_until_doomsday(
        &self,
        machine: &Machine,
        start: &Branch,
        earnings: &Earnings,
        rate: f64,
    ) -> Result<Estimate> {
        let discounted =
            |from: f64, to: f64| (-(-rate * from).exp() * (-rate * (to - from)).exp_m1() / rate, (-rate * to).exp());
        let tallies = self.sample(
            1,
            0,
            || self.walk(machine),
            |walk, random, budget, tallies| {
                walk.restart(start, random);
                let mut account = Account { walk: walk.as_mut(), machine, earnings, now: 0.0 };
                let early = account.until(EXACT_DISCOUNTING / rate, discounted, random, budget)?;
                let doomsday = (EXACT_DISCOUNTING - random.uniform().ln()) / rate;
                tallies[0]
                    .add(early + (-EXACT_DISCOUNTING).exp() * account.until(doomsday, undiscounted, random, budget)?);
                Ok(())
            },
        )?;
        Ok(tallies[0].estimate(self.largest_gain(machine, earnings, 1.0 / rate)))
    }
}

/// The first state of a class that no general clock runs on into.
pub(super) fn fresh_state(machine: &Machine, class: &[usize]) -> Result<usize> {
    let mut is_fresh = vec![true; machine.states.len()];
    for edges in class.iter().map(|&state| &machine.states[state].edges) {
        for running in edges.iter().filter(|running| running.law.rate().is_none()) {
            for edge in edges {
                edge.to.iter().for_each(|to| is_fresh[to.0] &= machine.carried(running, edge, to.0).is_none());
            }
        }
    }
    class.iter().copied().filter(|&state| is_fresh[state]).min().ok_or_else(|| {
        Error::unsupported(
            "the model never starts wholly afresh, so simulation cannot bound its limit; use average(availability)",
        )
    })
}
