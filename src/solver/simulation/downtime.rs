//! The chance of too much down time in a period: from time 0, or from a random moment of the long run.

use super::Simulation;
use super::budget::Budget;
use super::long_run::{REPLICATIONS, WARM_UP};
use super::tally::Tally;
use super::walk::{MachineWalk, Walk};
use crate::distribution::Random;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::limits;
use crate::machine::{Allowance, Machine, Periods, surely};
use crate::numeric::greatest;
use crate::numeric::same_time::slip;
use rayon::prelude::*;

/// The outages of one history.
struct Record<'a, 'b> {
    walk: &'b mut dyn Walk<'a>,
    machine: &'b Machine,
    now: f64,
    /// When each began and ended, and the down time before it.
    outages: Vec<(f64, f64, f64)>,
}

impl<'a, 'b> Record<'a, 'b> {
    fn new(walk: &'b mut dyn Walk<'a>, machine: &'b Machine) -> Self {
        Self { walk, machine, now: 0.0, outages: Vec::new() }
    }

    /// Records the time until the next move, and makes it if there is one.
    fn step(&mut self, random: &mut Random, budget: &mut Budget) -> Result<()> {
        let next = self.walk.next_time();
        if !self.machine.states[self.walk.state()].up {
            self.outages.push((self.now, next, self.down_by(self.now)));
        }
        self.now = next;
        if next.is_finite() {
            self.walk.step(random);
        }
        budget.spend()
    }

    fn reach(&mut self, time: f64, random: &mut Random, budget: &mut Budget) -> Result<()> {
        while self.now < time {
            self.step(random, budget)?;
        }
        Ok(())
    }

    fn down_by(&self, time: f64) -> f64 {
        let begun = &self.outages[..self.outages.partition_point(|outage| outage.0 < time)];
        begun.last().map_or(0.0, |&(began, ended, before)| before + (time.min(ended) - began))
    }

    /// For each point, 1 if the period that starts at `from` has more down time than it allows.
    fn breaches(&self, points: &'b [Allowance], from: f64) -> impl Iterator<Item = f64> {
        let before = self.down_by(from);
        points.iter().map(move |point| {
            // The length of each outage has the slip of the times around it.
            let slip = slip(from + point.period) * (self.outages.len() as f64).sqrt();
            f64::from(self.down_by(from + point.period) - before > point.down + slip)
        })
    }
}

impl Simulation {
    pub(super) fn breaches(&self, periods: &Periods, points: &[Allowance]) -> Result<Vec<Estimate>> {
        let (width, longest) = (points.len(), greatest(points.iter().map(|point| point.period)));
        limits::check("values times runs", width.saturating_mul(self.runs), self.events.saturating_mul(8))?;
        match &self.assembly {
            Some(assembly) if periods.steady => return self.after_warming_up(periods, points, longest, assembly.cycle),
            None if periods.steady => return self.in_cycles(periods, points, longest),
            _ => {}
        }
        let tallies = self.sample(
            width,
            0,
            || self.walk(periods.machine),
            |walk, random, budget, tallies| {
                walk.restart(periods.start, random);
                let mut record = Record::new(walk.as_mut(), periods.machine);
                record.reach(longest, random, budget)?;
                tallies.iter_mut().zip(record.breaches(points, 0.0)).for_each(|(tally, breach)| tally.add(breach));
                Ok(())
            },
        )?;
        Ok(tallies.iter().map(|tally| tally.estimate(1.0)).collect())
    }

    /// A random moment of the long run is a random moment of a cycle that is chosen in proportion to its length.
    fn in_cycles(&self, periods: &Periods, points: &[Allowance], longest: f64) -> Result<Vec<Estimate>> {
        let (machine, width) = (periods.machine, points.len());
        self.over_classes(machine, periods.start, |class| {
            let is_up = machine.states[class[0]].up;
            if class.iter().all(|&state| machine.states[state].up == is_up) {
                return Ok(vec![Estimate::exact(f64::from(!is_up)); width]);
            }
            let origin = super::long_run::fresh_state(machine, class)?;
            let start = surely(origin);
            // The lengths of the cycles with a breach, and of those without, for each point.
            let tallies = self.sample(
                2 * width,
                origin + 1,
                || MachineWalk::new(machine),
                |walk, random, budget, tallies| {
                    walk.restart(&start, random);
                    let mut record = Record::new(walk, machine);
                    record.step(random, budget)?;
                    while record.walk.state() != origin {
                        record.step(random, budget)?;
                    }
                    let (length, from) = (record.now, record.now * random.uniform());
                    record.reach(from + longest, random, budget)?;
                    for (pair, breach) in tallies.chunks_mut(2).zip(record.breaches(points, from)) {
                        pair[0].add(length * breach);
                        pair[1].add(length * (1.0 - breach));
                    }
                    Ok(())
                },
            )?;
            Ok(tallies.chunks(2).map(|pair| self.share_of_cycles(machine, class, pair)).collect())
        })
    }

    /// Replication and deletion. Each history gives its share of the runs, as periods that follow one another.
    fn after_warming_up(
        &self,
        periods: &Periods,
        points: &[Allowance],
        longest: f64,
        cycle: f64,
    ) -> Result<Vec<Estimate>> {
        let count = self.runs.div_ceil(REPLICATIONS);
        let replicate = |index: usize| {
            self.watch.report("runs", index * count, self.runs)?;
            let (mut random, mut walk) = (Random::stream(self.seed, index as u64), self.walk(periods.machine));
            let mut budget = Budget { left: self.events / REPLICATIONS, limit: self.events, watch: self.watch.clone() };
            walk.restart(periods.start, &mut random);
            let mut record = Record::new(walk.as_mut(), periods.machine);
            let (mut from, mut shares) = (cycle * WARM_UP * (1.0 + random.uniform()), vec![0.0; points.len()]);
            for _ in 0..count {
                record.reach(from + longest, &mut random, &mut budget)?;
                shares
                    .iter_mut()
                    .zip(record.breaches(points, from))
                    .for_each(|(share, breach)| *share += breach / count as f64);
                // A random gap keeps the periods from falling into step with a calendar.
                from += longest + cycle * random.uniform();
                record.outages.drain(..record.outages.len().saturating_sub(1));
            }
            Ok(shares)
        };
        // The first goes alone, so that a simulation past the limit is refused soon.
        let first = replicate(0)?;
        let others = (1..REPLICATIONS).into_par_iter().map(replicate).collect::<Result<Vec<Vec<f64>>>>()?;
        let mut tallies = vec![Tally::EMPTY; first.len()];
        for shares in [first].iter().chain(&others) {
            tallies.iter_mut().zip(shares).for_each(|(tally, &share)| tally.add(share));
        }
        Ok(tallies.iter().map(|tally| tally.estimate(1.0 / count as f64)).collect())
    }
}
