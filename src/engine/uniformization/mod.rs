//! Uniformisation (Jensen, 1953) of the Markov chain that phase-type laws expand into.

mod chain;
mod downtime;
mod linear;
mod transient;

use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::{
    Branch, Earnings, Engine, Exceeding, Horizon, Machine, Periods, Quantity, Request, Solver, Until,
};
use crate::numeric::graph::closed_classes;
use crate::numeric::{greatest, map_by_work, times};
use crate::progress::Watch;
use chain::{Chain, Generator, dot};
use downtime::TwoRates;
use transient::Transient;

pub(crate) struct Uniformization {
    pub watch: Watch,
}

/// A quantity as a reward for each state of the chain, with its relative error.
fn reward(chain: &Chain, quantity: &Quantity, watch: &Watch) -> Result<(Vec<f64>, f64)> {
    let (weights, until, horizon) = match quantity {
        Quantity::Occupancy(weights) => return Ok((chain.lift(weights), 0.0)),
        Quantity::Count(event) | Quantity::Rate(event) => return Ok((chain.rates(event), 0.0)),
        Quantity::Residual { weights, until, horizon } => (chain.lift(weights), until, *horizon),
    };
    let waiting = chain.generator(Some(until));
    let (waits, error) = match horizon {
        Horizon::Beyond(x) => Transient::new(&waiting, true, watch).vector_at(vec![1.0; weights.len()], x)?,
        Horizon::Discounted(rate) => {
            let inside = waiting.reached_from((0..weights.len()).filter(|&i| weights[i] != 0.0));
            linear::solve(&waiting, &inside, rate, |_| 1.0)?
        }
    };
    Ok((weights.iter().zip(waits).map(|(&weight, wait)| times(weight, wait)).collect(), error))
}

/// The long-run average of a weight for each state.
fn long_run(generator: &Generator, start: &[(usize, f64)], weights: &[f64]) -> Result<Estimate> {
    let rows = &generator.rows;
    let classes = closed_classes(&rows.iter().map(|row| row.iter().map(|to| to.0).collect()).collect::<Vec<_>>());
    let (mut transient, mut cycling) = (vec![true; rows.len()], vec![false; rows.len()]);
    classes.iter().flatten().for_each(|&i| transient[i] = false);
    classes.iter().flat_map(|class| &class[1..]).for_each(|&i| cycling[i] = true);
    // Reward and time until a class's first state comes round again.
    let (gained, first) = linear::solve(generator, &cycling, 0.0, |i| weights[i])?;
    let (elapsed, second) = linear::solve(generator, &cycling, 0.0, |_| 1.0)?;
    let mut averages = vec![0.0; rows.len()];
    for class in &classes {
        let average = (weights[class[0]] + dot(&rows[class[0]], &gained)) / (1.0 + dot(&rows[class[0]], &elapsed));
        class.iter().for_each(|&i| averages[i] = average);
    }
    let (arrivals, third) = linear::solve(generator, &transient, 0.0, |i| dot(&rows[i], &averages))?;
    let value = dot(start, &averages) + dot(start, &arrivals);
    Ok(Estimate::new(value, (first + second + third + 8.0 * f64::EPSILON) * greatest(averages)))
}

impl Solver for Uniformization {
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>> {
        let (chain, starts) = Chain::expand(request.machine, &request.starts, &self.watch)?;
        let (generator, times) = (chain.generator(None), request.times());
        let rewards = request
            .wanted
            .iter()
            .map(|wanted| reward(&chain, &wanted.quantity, &self.watch))
            .collect::<Result<Vec<_>>>()?;
        let sparse = |values: &[f64]| values.iter().copied().enumerate().filter(|v| v.1 != 0.0).collect::<Vec<_>>();
        let rewards_sparse: Vec<_> = rewards.iter().map(|reward| sparse(&reward.0)).collect();
        // Whichever of starts and rewards are fewer are carried through time, and the others read from them.
        let backwards = rewards.len() < starts.len();
        let (carried, read) = if backwards { (&rewards_sparse, &starts) } else { (&starts, &rewards_sparse) };
        let (transient, mut table) =
            (Transient::new(&generator, backwards, &self.watch), vec![Vec::new(); request.outputs.len()]);
        for (k, vector) in carried.iter().enumerate() {
            let sides = |output: usize| {
                if backwards { (request.outputs[output].1, request.outputs[output].0) } else { request.outputs[output] }
            };
            let outputs: Vec<usize> = (0..table.len()).filter(|&output| sides(output).0 == k).collect();
            let readers: Vec<&[(usize, f64)]> = outputs.iter().map(|&output| &read[sides(output).1][..]).collect();
            for (output, values) in outputs.iter().zip(transient.readings(vector, &readers, &times)?) {
                let wanted = request.outputs[*output].1;
                let integrated =
                    request.wanted[wanted].integrated || matches!(*request.wanted[wanted].quantity, Quantity::Count(_));
                let widen = |e: Estimate| Estimate { error: e.error + rewards[wanted].1 * e.value.abs(), ..e };
                table[*output] = values.into_iter().map(|both| widen(both[usize::from(integrated)])).collect();
            }
        }
        Ok(request.look_up(&times, |output, k| table[output][k]))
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
        let (means, error) = linear::solve(&generator, &inside, 0.0, |_| 1.0)?;
        let (squares, more) = linear::solve(&generator, &inside, 0.0, |i| 2.0 * means[i])?;
        let mean = Estimate::relative(dot(&starts[0], &means), error);
        Ok([mean, Estimate::relative(dot(&starts[0], &squares), error + more) - mean * mean])
    }

    fn limit(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate> {
        let (chain, starts) = Chain::expand(machine, std::slice::from_ref(start), &self.watch)?;
        let (generator, weights) = (chain.generator(None), chain.earning_rates(earnings));
        long_run(&generator, &starts[0], &weights)
    }

    fn downtime<'a>(&'a self, periods: Periods<'a>) -> Result<Exceeding<'a>> {
        let (chain, starts) = Chain::expand(periods.machine, std::slice::from_ref(periods.start), &self.watch)?;
        let is_up: Vec<bool> = chain.state_of.iter().map(|&state| periods.machine.states[state].up).collect();
        let generator = chain.generator(None);
        let steps = TwoRates::new(&generator, &is_up);
        Ok(Box::new(move |points| {
            let estimates = map_by_work(points, steps.work(points)?, |point| {
                let (chances, relative) = steps.exceeding(point, &self.watch)?;
                let chance = if periods.steady {
                    long_run(&generator, &starts[0], &chances)?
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
        let (values, error) = linear::solve(&chain.generator(None), &vec![true; gains.len()], rate, |i| gains[i])?;
        Ok(Estimate::new(dot(&starts[0], &values), error * greatest(values.iter().copied())))
    }
}

impl Engine for Uniformization {
    fn trusts_laws(&self) -> bool {
        false
    }
}
