//! Seeded Monte Carlo simulation of the same machines. Runs go in fixed batches, each with its own random stream, so
//! the result is the same for any number of threads.

mod assembly;
mod budget;
mod paths;
mod tally;
mod walk;

use crate::distribution::{Law, Random};
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::limits;
use crate::machine::{
    Assembly, Branch, Engine, Event, Horizon, Machine, Quantity, Request, Solver, Until, Weights, surely,
};
use crate::numeric::graph::{closed_classes, reachable};
use crate::progress::Watch;
use assembly::AssemblyWalk;
use budget::Budget;
use paths::Reader;
use rayon::prelude::*;
use std::sync::Arc;
use tally::Tally;
use walk::{MachineWalk, Walk};

const BATCH: usize = 512;
/// Events in a batch past which it is given up, so that a refusal comes quickly however few the runs.
const BATCH_EVENTS: usize = 60_000_000;

#[derive(Clone)]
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
    fn sample<S>(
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

    /// The long-run average within a closed class, from cycles between fresh entries to one of its states.
    fn class_average(&self, machine: &Machine, class: &[usize], weights: &Weights) -> Result<Estimate> {
        if class.iter().all(|&state| weights[state] == weights[class[0]]) {
            return Ok(Estimate::exact(weights[class[0]]));
        }
        let mut is_fresh = vec![true; machine.states.len()];
        for edges in class.iter().map(|&state| &machine.states[state].edges) {
            for (edge, running) in edges
                .iter()
                .flat_map(|edge| edges.iter().filter(|e| e.law.rate().is_none()).map(move |running| (edge, running)))
            {
                edge.to.iter().for_each(|to| is_fresh[to.0] &= machine.carried(running, edge, to.0).is_none());
            }
        }
        let no_cycles = || {
            Error::unsupported(
                "the model never starts wholly afresh, so simulation cannot bound its limit; use average(availability)",
            )
        };
        let origin = class.iter().copied().filter(|&state| is_fresh[state]).min().ok_or_else(no_cycles)?;
        let start = surely(origin);
        let tallies = self.sample(
            2,
            origin + 1,
            || MachineWalk::new(machine),
            |walk, random, budget, tallies| {
                let (mut now, mut gained) = (0.0, 0.0);
                walk.restart(&start, random);
                loop {
                    gained += weights[walk.state()] * (walk.next_time() - now);
                    now = walk.next_time();
                    walk.step(random);
                    budget.spend()?;
                    if walk.state() == origin {
                        break;
                    }
                }
                tallies[0].add(gained);
                tallies[1].add(now - gained);
                Ok(())
            },
        )?;
        let longest = crate::numeric::greatest(class.iter().map(|&state| machine.states[state].typical()));
        let [gained, lost] = [0, 1].map(|k| self.heavy_tailed(machine, tallies[k].estimate(longest)));
        let value = gained.value / (gained.value + lost.value);
        let margin = (gained.value + lost.value - gained.error - lost.error).max(0.0);
        Ok(Estimate::new(value, (((1.0 - value) * gained.error + value * lost.error) / margin).min(1.0)))
    }

    fn walk<'a>(&'a self, machine: &'a Machine) -> Box<dyn Walk<'a> + 'a> {
        match &self.assembly {
            Some(assembly) => Box::new(AssemblyWalk::new(assembly, machine)),
            None => Box::new(MachineWalk::new(machine)),
        }
    }

    /// The machines whose edges make the moves.
    fn movers<'a>(&'a self, machine: &'a Machine) -> &'a [Machine] {
        self.assembly.as_ref().map_or(std::slice::from_ref(machine), |assembly| &assembly.parts)
    }

    /// A mean of durations has no normal interval if some stay has no variance. An assembly may wait for a part
    /// that is up to fail, but cannot be kept up by one that is down.
    fn heavy_tailed(&self, machine: &Machine, estimate: Estimate) -> Estimate {
        let is_heavy = |law: &Law| !law.is_never() && !law.variance().is_finite();
        let states = self.movers(machine).iter().flat_map(|mover| &mover.states);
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
        self.movers(machine).iter().any(|machine| {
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
        let until_failure = request.machine.stopped(&Until::Failure);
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
                let estimate = |(tally, &t): (&Tally, &f64)| match quantity {
                    Quantity::Occupancy(_) | Quantity::Count(_) if t == 0.0 && start.len() == 1 => tally.estimate(0.0),
                    Quantity::Residual { horizon: Horizon::Discounted(0.0), until: Until::Failure, .. } => {
                        self.heavy_tailed(&until_failure, tally.estimate(paths::range(quantity, integrated, t)))
                    }
                    _ => tally.estimate(paths::range(quantity, integrated, t)),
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

    fn limit(&self, machine: &Machine, start: &Branch, weights: &Weights) -> Result<Estimate> {
        let edges: Vec<Vec<usize>> =
            (0..machine.states.len()).map(|state| machine.successors(state).collect()).collect();
        let reached = reachable(edges.len(), start.iter().map(|state| state.0), |state| edges[state].iter().copied());
        let mut averages = vec![None; edges.len()];
        for class in closed_classes(&edges).iter().filter(|class| reached[class[0]]) {
            let average = self.class_average(machine, class, weights)?;
            class.iter().for_each(|&state| averages[state] = Some(average));
        }
        let tallies = self.sample(
            2,
            0,
            || MachineWalk::new(machine),
            |walk, random, budget, tallies| {
                walk.restart(start, random);
                loop {
                    if let Some(average) = averages[walk.state()] {
                        tallies[0].add(average.value);
                        tallies[1].add(average.error);
                        return Ok(());
                    }
                    walk.step(random);
                    budget.spend()?;
                }
            },
        )?;
        let mean = tallies[0].estimate(1.0);
        Ok(Estimate::new(mean.value, mean.error + tallies[1].estimate(0.0).value))
    }
}

impl Engine for Simulation {
    fn trusts_laws(&self) -> bool {
        false
    }

    fn follow(&self, assembly: &Arc<Assembly>) -> Option<Arc<dyn Solver>> {
        Some(Arc::new(Self { assembly: Some(assembly.clone()), ..self.clone() }))
    }
}
