//! Uniformisation (Jensen, 1953) of the Markov chain that phase-type laws expand into.
//!
//! | File | Job |
//! | --- | --- |
//! | `chain`, `step` | The chain, and one step of it. |
//! | `transient`, `settling` | Curves, and those at times too late to step to. |
//! | `linear`, `sweeps` | Means and limits. |
//! | `parts`, `aggregation` | The same where parts of the chain are only weakly joined. |
//! | `downtime` | The distribution of down time. |

mod aggregation;
mod chain;
mod downtime;
mod linear;
mod parts;
mod settling;
mod step;
mod sweeps;
mod transient;

use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::{Branch, Earnings, Exceeding, Horizon, Machine, Periods, Quantity, Request, Solver, Until};
use crate::numeric::{greatest, map_by_work, times};
use crate::progress::Watch;
use chain::{Chain, Sparse, dot};
use downtime::TwoRates;
use linear::{Linear, with_error};
use settling::Settled;
use step::Step;
use transient::{MOST_WORK, Transient, is_small};

pub(crate) use chain::{MOST_PHASES, not_phase_type};
pub(crate) use linear::TRIAL_SWEEPS;
pub(crate) use transient::work_of_steps;

/// Expected steps from which a chain may well settle long before the last of them.
const SETTLING_FROM: f64 = 3e3;
/// The share of the work of all those steps, or of the budget, that is staked on it.
const SETTLING_SHARE: f64 = 0.4;

/// For each output and time, a value and its integral.
type Values = Vec<Vec<[Estimate; 2]>>;

pub(crate) struct Uniformization {
    watch: Watch,
    /// The multiplications that one curve or equation may take.
    budget: f64,
    may_factorise: bool,
}

impl Uniformization {
    pub fn new(watch: Watch) -> Self {
        Self { watch, budget: MOST_WORK, may_factorise: true }
    }

    /// The method as a short cut: it only steps and sweeps, and refuses what they do not finish within the `budget`.
    pub fn within(watch: Watch, budget: f64) -> Self {
        Self { watch, budget: budget.min(MOST_WORK), may_factorise: false }
    }

    fn linear(&self) -> Linear<'_> {
        Linear { budget: self.budget, may_factorise: self.may_factorise, watch: &self.watch }
    }

    /// A quantity as a reward for each state of the chain, with its relative error.
    fn reward(&self, chain: &Chain, quantity: &Quantity) -> Result<(Vec<f64>, f64)> {
        let (weights, until, horizon) = match quantity {
            Quantity::Occupancy(weights) => return Ok((chain.lift(weights), 0.0)),
            Quantity::Count(event) | Quantity::Rate(event) => return Ok((chain.rates(event), 0.0)),
            Quantity::Residual { weights, until, horizon } => (chain.lift(weights), until, *horizon),
        };
        let waiting = chain.generator(Some(until));
        let (waits, error) = match horizon {
            Horizon::Beyond(x) => Transient::new(&Step::new(&waiting), true, self.budget, &self.watch)
                .vector_at(vec![1.0; weights.len()], x)?,
            Horizon::Discounted(rate) => {
                let inside = waiting.reached_from((0..weights.len()).filter(|&i| weights[i] != 0.0));
                self.linear().solve(&waiting, &inside, rate, |_| 1.0)?
            }
        };
        Ok((weights.iter().zip(waits).map(|(&weight, wait)| times(weight, wait)).collect(), error))
    }

    /// The table, if the times are late and every reward settles soon enough.
    fn by_settling(&self, step: &Step, curves: &Curves) -> Result<Option<Values>> {
        let steps = step.rate * greatest(curves.times.iter().copied());
        if is_small(step) || steps < SETTLING_FROM {
            return Ok(None);
        }
        let budget = SETTLING_SHARE * work_of_steps(steps, step.entries(), step.size(), 1).min(self.budget);
        let mut settled = Vec::new();
        for reward in curves.rewards {
            let Some(found) = Settled::find(step, reward, curves.starts, budget, &self.watch)? else { return Ok(None) };
            settled.push(found);
        }
        let curve =
            |&(start, reward): &(usize, usize)| curves.times.iter().map(|&t| settled[reward].at(start, t)).collect();
        Ok(Some(curves.outputs.iter().map(curve).collect()))
    }

    /// Whichever of starts and rewards are fewer are carried through time, and the others read from them.
    fn by_steps(&self, step: &Step, curves: &Curves) -> Result<Values> {
        let sparse = |values: &Vec<f64>| values.iter().copied().enumerate().filter(|v| v.1 != 0.0).collect();
        let rewards: Vec<Sparse> = curves.rewards.iter().map(sparse).collect();
        let backwards = rewards.len() <= curves.starts.len();
        let (carried, read) = if backwards { (&rewards[..], curves.starts) } else { (curves.starts, &rewards[..]) };
        let sides = |output: usize| {
            let (start, reward) = curves.outputs[output];
            if backwards { (reward, start) } else { (start, reward) }
        };
        let transient = Transient::new(step, backwards, self.budget, &self.watch);
        let mut table = vec![Vec::new(); curves.outputs.len()];
        for (k, vector) in carried.iter().enumerate() {
            let outputs: Vec<usize> = (0..table.len()).filter(|&output| sides(output).0 == k).collect();
            let readers: Vec<&[(usize, f64)]> = outputs.iter().map(|&output| &read[sides(output).1][..]).collect();
            for (&output, values) in outputs.iter().zip(transient.readings(vector, &readers, curves.times)?) {
                table[output] = values;
            }
        }
        Ok(table)
    }
}

/// A request in the terms of the chain.
struct Curves<'a> {
    starts: &'a [Sparse],
    rewards: &'a [Vec<f64>],
    outputs: &'a [(usize, usize)],
    times: &'a [f64],
}

impl Solver for Uniformization {
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>> {
        let (chain, starts) = Chain::expand(request.machine, &request.starts, &self.watch)?;
        let (step, times) = (Step::new(&chain.generator(None)), request.times());
        let (rewards, errors): (Vec<_>, Vec<f64>) =
            request.wanted.iter().map(|wanted| self.reward(&chain, &wanted.quantity)).collect::<Result<_>>()?;
        let curves = Curves { starts: &starts, rewards: &rewards, outputs: &request.outputs, times: &times };
        let table = match self.by_settling(&step, &curves)? {
            Some(table) => table,
            None => self.by_steps(&step, &curves)?,
        };
        Ok(request.look_up(&times, |output, k| {
            let reward = request.outputs[output].1;
            let wanted = &request.wanted[reward];
            let is_integral = wanted.integrated || matches!(*wanted.quantity, Quantity::Count(_));
            let estimate = table[output][k][usize::from(is_integral)];
            Estimate { error: estimate.error + errors[reward] * estimate.value.abs(), ..estimate }
        }))
    }

    fn wait(&self, machine: &Machine, start: &Branch, until: &Until) -> Result<[Estimate; 2]> {
        let endless = machine.endless(until);
        if start.iter().any(|state| endless[state.0]) {
            return Ok([Estimate::exact(f64::INFINITY); 2]);
        }
        let stopped = machine.stopped(until);
        let (chain, starts) = Chain::expand(&stopped, &[machine.stopped_start(until, start)], &self.watch)?;
        let inside: Vec<bool> = chain.state_of.iter().map(|&state| state < machine.states.len()).collect();
        let generator = chain.generator(None);
        let (means, error) = self.linear().solve(&generator, &inside, 0.0, |_| 1.0)?;
        let (squares, more) = self.linear().solve(&generator, &inside, 0.0, |i| 2.0 * means[i])?;
        let mean = with_error(dot(&starts[0], &means), error);
        Ok([mean, with_error(dot(&starts[0], &squares), error + more) - mean * mean])
    }

    fn limit(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate> {
        let (chain, starts) = Chain::expand(machine, std::slice::from_ref(start), &self.watch)?;
        let (generator, weights) = (chain.generator(None), chain.earning_rates(earnings));
        self.linear().long_run(&generator, &starts[0], &weights)
    }

    fn downtime<'a>(&'a self, periods: Periods<'a>) -> Result<Exceeding<'a>> {
        let (chain, starts) = Chain::expand(periods.machine, std::slice::from_ref(periods.start), &self.watch)?;
        let is_up: Vec<bool> = chain.state_of.iter().map(|&state| periods.machine.states[state].up).collect();
        let generator = chain.generator(None);
        let steps = TwoRates::new(&generator, &is_up);
        Ok(Box::new(move |points| {
            let estimates = map_by_work(points, steps.work(points, self.budget)?, |point| {
                let (chances, relative) = steps.exceeding(point, &self.watch)?;
                let chance = if periods.steady {
                    self.linear().long_run(&generator, &starts[0], &chances)?
                } else {
                    Estimate::exact(dot(&starts[0], &chances))
                };
                Ok(downtime::estimate(chance, relative))
            });
            estimates.into_iter().collect()
        }))
    }

    fn discounted(&self, machine: &Machine, start: &Branch, earnings: &Earnings, rate: f64) -> Result<Estimate> {
        let (chain, starts) = Chain::expand(machine, std::slice::from_ref(start), &self.watch)?;
        let gains = chain.earning_rates(earnings);
        let (values, error) =
            self.linear().solve(&chain.generator(None), &vec![true; gains.len()], rate, |i| gains[i])?;
        Ok(Estimate { value: dot(&starts[0], &values), ..with_error(greatest(values.iter().copied()), error) })
    }
}
