//! The runs, and the curves and waits that are read from them.

use super::assembly::AssemblyWalk;
use super::budget::Budget;
use super::paths::Reader;
use super::tally::Tally;
use super::walk::{MachineWalk, Walk};
use super::{paths, tally};
use crate::distribution::{Law, Random};
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::limits;
use crate::machine::{
    Assembly, Branch, Breaks, Earnings, Event, Exceeding, Horizon, Machine, Periods, Quantity, Request, Solver, Until,
    surely,
};
use crate::progress::Watch;
use rayon::prelude::*;
use std::sync::Arc;

const BATCH: usize = 512;
/// Events in a batch past which it is given up, so that a refusal comes quickly however few the runs.
const BATCH_EVENTS: usize = 60_000_000;

#[derive(Clone, Default)]
pub(crate) struct Simulation {
    pub runs: usize,
    pub seed: u64,
    /// The limit on events over all the runs.
    pub events: usize,
    /// Told the runs done and the runs in all.
    pub progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
    pub watch: Watch,
    /// The parts that move the machines asked about, if those are an assembly's outline.
    pub assembly: Option<Arc<Assembly>>,
}

impl Simulation {
    /// The share of a 99.9% half-width by which to widen it, so that `count` intervals all hold but once in 10,000.
    pub fn simultaneous(count: usize) -> f64 {
        -crate::numeric::special::normal_quantile(5e-5 / count.max(1) as f64) / tally::NORMAL_QUANTILE
    }

    /// Tallies `width` values over the runs. `run` gets a state made by `prepare` for each batch.
    pub(super) fn sample<S>(
        &self,
        width: usize,
        stream: usize,
        prepare: impl Fn() -> S + Sync,
        run: impl Fn(&mut S, &mut Random, &mut Budget, &mut [Tally]) -> Result<()> + Sync,
    ) -> Result<Vec<Tally>> {
        let batch = |index: usize| {
            self.watch.report("runs", index * BATCH, self.runs)?;
            let runs = BATCH.min(self.runs - index * BATCH);
            // The first batch is held to its share, so that a simulation past the limit is refused at once.
            let share = (self.events / self.runs).max(1) * BATCH;
            let mut budget = Budget {
                left: share.min(BATCH_EVENTS) * if index == 0 { 1 } else { 8 },
                limit: self.events.min(BATCH_EVENTS / BATCH * self.runs.max(BATCH)),
                watch: self.watch.clone(),
            };
            let (mut random, mut state) =
                (Random::stream(self.seed, ((stream as u64) << 32) + index as u64), prepare());
            let mut tallies = vec![Tally::EMPTY; width];
            (0..runs).try_for_each(|_| run(&mut state, &mut random, &mut budget, &mut tallies)).map(|()| tallies)
        };
        let (batches, mut total) = (self.runs.div_ceil(BATCH), batch(0)?);
        let wave = (4_000_000 / width).clamp(2, 64);
        for first in (1..batches).step_by(wave) {
            let last = (first + wave).min(batches);
            for tallies in (first..last).into_par_iter().map(batch).collect::<Result<Vec<_>>>()? {
                total.iter_mut().zip(&tallies).for_each(|(total, tally)| total.merge(tally));
            }
            if let Some(progress) = &self.progress {
                progress((last * BATCH).min(self.runs), self.runs);
            }
        }
        Ok(total)
    }

    pub(super) fn walk<'a>(&'a self, machine: &'a Machine) -> Box<dyn Walk<'a> + 'a> {
        match &self.assembly {
            Some(assembly) => Box::new(AssemblyWalk::new(assembly, machine)),
            None => Box::new(MachineWalk::new(machine)),
        }
    }

    /// The machines whose edges make the moves.
    fn movers<'a>(&'a self, machine: &'a Machine) -> Vec<&'a Machine> {
        self.assembly.as_ref().map_or(vec![machine], |assembly| assembly.parts.iter().map(|part| &part.unit).collect())
    }

    /// The most that one move counts as.
    pub(super) fn largest_sum(&self, machine: &Machine, event: &Event) -> f64 {
        let Event::Cost(sign) = event else { return 1.0 };
        let edges = self.movers(machine).into_iter().flat_map(|mover| &mover.states).flat_map(|state| &state.edges);
        crate::numeric::greatest(edges.map(|edge| sign * edge.cost))
    }

    /// A mean of durations has no normal interval if some stay has no variance. An assembly may wait for a part
    /// that is up to fail, but cannot be kept up by one that is down.
    pub(super) fn heavy_tailed(&self, machine: &Machine, estimate: Estimate) -> Estimate {
        let is_heavy = |law: &Law| !law.is_never() && !law.variance().is_finite();
        let states = self.movers(machine).into_iter().flat_map(|mover| &mover.states);
        let mut stays = states.filter(|state| !state.edges.is_empty() && (state.up || self.assembly.is_none()));
        if estimate.value.is_finite() && stays.any(|state| state.edges.iter().all(|edge| is_heavy(&edge.law))) {
            Estimate { error: f64::INFINITY, ..estimate }
        } else {
            estimate
        }
    }

    /// A rate is estimated from the hazards of the running clocks, which miss the atoms of a clock that starts at a
    /// random time.
    fn escapes_hazards(&self, machine: &Machine, event: &Event) -> bool {
        self.movers(machine).into_iter().any(|machine| {
            let edges = || {
                machine.states.iter().enumerate().flat_map(|(i, state)| state.edges.iter().map(move |edge| (i, edge)))
            };
            let mut is_entered = vec![false; machine.states.len()];
            edges().flat_map(|(_, edge)| edge.to.iter()).for_each(|to| is_entered[to.0] = true);
            edges().any(|(i, edge)| {
                is_entered[i] && event.mean_weight(machine, i, edge) != 0.0 && !edge.law.atoms().is_empty()
            })
        })
    }
}

impl Solver for Simulation {
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>> {
        let (times, mut table) = (request.times(), vec![Vec::new(); request.outputs.len()]);
        let until_failure = request.machine.stopped(&Until::Down);
        if request
            .wanted
            .iter()
            .any(|w| matches!(&*w.quantity, Quantity::Rate(event) if self.escapes_hazards(request.machine, event)))
        {
            return Err(Error::unsupported(
                "simulation cannot estimate the rate of an event that may come after a fixed time",
            ));
        }
        for (s, start) in request.starts.iter().enumerate() {
            let (outputs, wanted): (Vec<usize>, Vec<usize>) = request
                .outputs
                .iter()
                .enumerate()
                .filter(|output| output.1.0 == s)
                .map(|(k, output)| (k, output.1))
                .unzip();
            let width = wanted.len() * times.len();
            limits::check("values times runs", width.saturating_mul(self.runs), self.events.saturating_mul(8))?;
            let tallies = self.sample(
                width,
                s,
                || Reader::new(request, &times, &wanted, self.walk(request.machine)),
                |reader, random, budget, tallies| reader.run(start, random, budget, tallies),
            )?;
            for ((&output, &wanted), tallies) in outputs.iter().zip(&wanted).zip(tallies.chunks(times.len())) {
                let (quantity, integrated) = (&*request.wanted[wanted].quantity, request.wanted[wanted].integrated);
                let unit =
                    if let Quantity::Count(event) = quantity { self.largest_sum(request.machine, event) } else { 1.0 };
                let estimate = |(tally, &t): (&Tally, &f64)| match quantity {
                    Quantity::Occupancy(_) | Quantity::Count(_) if t == 0.0 && start.len() == 1 => tally.estimate(0.0),
                    Quantity::Residual { horizon: Horizon::Discounted(0.0), until: Until::Down, .. } => {
                        self.heavy_tailed(&until_failure, tally.estimate(paths::range(quantity, integrated, unit, t)))
                    }
                    _ => tally.estimate(paths::range(quantity, integrated, unit, t)),
                };
                table[output] = tallies.iter().zip(&times).map(estimate).collect();
            }
        }
        Ok(request.look_up(&times, |output, k| table[output][k]))
    }

    fn wait(&self, machine: &Machine, start: &Branch, until: &Until) -> Result<[Estimate; 2]> {
        let endless = machine.endless(until);
        if self.assembly.is_none() && start.iter().any(|state| endless[state.0]) {
            return Ok([Estimate::exact(f64::INFINITY); 2]);
        }
        let (stopped, start) = (machine.stopped(until), machine.stopped_start(until, start));
        // Half the squared difference of two waits has the variance as its mean.
        let tallies = self.sample(
            2,
            0,
            || (self.walk(&stopped), None::<f64>),
            |(walk, earlier), random, budget, tallies| {
                let mut now = 0.0_f64;
                walk.restart(&start, random);
                while walk.state() != machine.states.len() && now.is_finite() {
                    now = walk.next_time();
                    if now.is_finite() {
                        walk.step(random);
                        budget.spend()?;
                    }
                }
                tallies[0].add(now);
                match earlier.take() {
                    Some(earlier) => tallies[1].add(if now.is_finite() { 0.5 * (now - earlier).powi(2) } else { now }),
                    None => *earlier = Some(now),
                }
                Ok(())
            },
        )?;
        let mean = tallies[0].estimate(0.0);
        Ok([mean, tallies[1].estimate(mean.value.powi(2))].map(|estimate| self.heavy_tailed(&stopped, estimate)))
    }

    fn limit(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate> {
        match &self.assembly {
            Some(assembly) => self.average_after_warming_up(machine, start, earnings, assembly.cycle),
            None => self.average_of_cycles(machine, start, earnings),
        }
    }

    fn downtime<'a>(&'a self, periods: Periods<'a>) -> Result<Exceeding<'a>> {
        Ok(Box::new(move |points| self.breaches(&periods, points)))
    }

    fn breaks(&self, request: &Request) -> Result<Breaks> {
        let Some(assembly) = &self.assembly else { return Ok(request.breaks_from_laws()) };
        let mut breaks = Breaks::default();
        assembly.parts.iter().try_for_each(|part| breaks.join(&part.unit.breaks(&[surely(0)], request.horizon())))?;
        Ok(breaks)
    }

    fn discounted(&self, machine: &Machine, start: &Branch, earnings: &Earnings, rate: f64) -> Result<Estimate> {
        self.total_until_doomsday(machine, start, earnings, rate)
    }
}
