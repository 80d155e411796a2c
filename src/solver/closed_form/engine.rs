//! The papers' partial-fraction formulas for their exponential models, in extended precision.

use super::fractions;
use super::fractions::{Fractions, Outputs, Pole};
use super::ladder::{Ladder, Published, Rung};
use super::wide::{Polynomial, Wide};
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::limits;
use crate::machine::{Branch, Earnings, Edge, Horizon, Machine, Point, Quantity, Request, Solver, Until};
use crate::numeric::{greatest, times};
use crate::progress::Watch;
use rayon::prelude::*;
use std::collections::HashMap;

/// Levels past which the formulas, whose cost is quadratic in them, are not evaluated.
const MOST_LEVELS: usize = 400;
const FIRST_BITS: usize = 320;
const MOST_BITS: usize = 16_384;
/// Bits that must be left after cancellation.
const SPARE_BITS: isize = 110;

pub(crate) struct ClosedForm<'a> {
    pub published: &'a dyn Published,
    pub watch: Watch,
}

/// The sum over a state's moves of their rates times `weight`.
fn flow(machine: &Machine, state: usize, weight: impl Fn(&Edge, usize) -> f64) -> f64 {
    let of =
        |edge: &Edge| edge.law.rate().unwrap_or(0.0) * edge.to.iter().map(|&(to, p)| p * weight(edge, to)).sum::<f64>();
    machine.states[state].edges.iter().map(of).sum()
}

/// The rate at which a wait ends, which in the published models is the same in every mode.
fn ending(machine: &Machine, state: usize, until: &Until) -> f64 {
    flow(machine, state, |edge, to| f64::from(machine.ends(until, edge, to)))
}

/// Two up states of the user's may fail at different rates, and then a wait is not exponential.
fn require_one_rate(machine: &Machine, is_growth: bool, until: &Until) -> Result<()> {
    let lingers = |i: usize| {
        !machine.is_over(until, i)
            && flow(machine, i, |edge, to| f64::from(to != i && !machine.ends(until, edge, to))) > 0.0
    };
    if !is_growth && (0..machine.states.len()).any(lingers) {
        return Err(Error::unsupported("no closed form is published for this measure of this model"));
    }
    Ok(())
}

fn reward(machine: &Machine, is_growth: bool, quantity: &Quantity) -> Result<Vec<f64>> {
    if let Quantity::Residual { until, .. } = quantity {
        require_one_rate(machine, is_growth, until)?;
    }
    let of = |i: usize| match quantity {
        Quantity::Occupancy(weights) => weights[i],
        Quantity::Count(event) | Quantity::Rate(event) => {
            flow(machine, i, |edge, to| event.weight(machine, i, edge, to))
        }
        Quantity::Residual { weights, until, horizon: Horizon::Beyond(x) } => {
            weights[i] * (-ending(machine, i, until) * x).exp()
        }
        Quantity::Residual { weights, until, horizon: Horizon::Discounted(rate) } => {
            times(weights[i], 1.0 / (rate + ending(machine, i, until)))
        }
    };
    Ok((0..machine.states.len()).map(of).collect())
}

/// A start over states as one over rungs.
fn on_rungs(ladder: &[Rung], start: &Branch) -> Vec<(usize, f64)> {
    start.iter().map(|&(state, p)| (ladder.partition_point(|rung| rung.states[0].0 < state), p)).collect()
}

impl Pole {
    /// exp(pole t) at each time, and its integral. An even grid has few distinct steps, so each is exponentiated once.
    fn terms(&self, times: &[f64], integrals: bool, bits: usize) -> Vec<[Wide; 2]> {
        let (one, mut steps) = (Wide::new(1.0, bits), HashMap::new());
        let (mut before, mut value) = (0.0, one.clone());
        let term = |&t: &f64| {
            let exp = |x: f64| (&self.at * &Wide::new(x, bits)).exp();
            // The difference of two doubles within a factor of 2 is exact.
            value = if t <= 2.0 * before {
                &value * steps.entry((t - before).to_bits()).or_insert_with(|| exp(t - before))
            } else {
                exp(t)
            };
            before = t;
            [
                value.clone(),
                if integrals && !self.at.is_zero() { &(&value - &one) / &self.at } else { Wide::new(t, bits) },
            ]
        };
        times.iter().map(term).collect()
    }
}

impl Solver for ClosedForm<'_> {
    fn curves(&self, request: &Request) -> Result<Vec<Estimate>> {
        let (machine, times, mut bits) = (request.machine, request.times(), FIRST_BITS);
        let (Fractions { poles, .. }, spare, rewards) = loop {
            let Ladder { rungs: ladder, is_growth } = self.published.ladder(machine, &request.starts, bits)?;
            limits::check("levels for a closed form", ladder.len(), MOST_LEVELS)?;
            self.watch.report("poles", 0, ladder.len())?;
            let rewards = request
                .wanted
                .iter()
                .map(|wanted| reward(machine, is_growth, &wanted.quantity))
                .collect::<Result<Vec<_>>>()?;
            let starts: Vec<_> = request.starts.iter().map(|start| on_rungs(&ladder, start)).collect();
            let fractions = fractions::expand(
                &ladder,
                &Outputs { starts: &starts, rewards: &rewards, pairs: &request.outputs },
                bits,
            )?;
            // An integral divides by the pole, and so loses the bits by which the slowest is slower than the times.
            let slowest =
                fractions.poles.iter().filter(|pole| !pole.at.is_zero()).map(|pole| pole.at.order()).min().unwrap_or(0);
            let first = times.iter().find(|&&t| t > 0.0).map_or(0, |t| t.log2() as isize);
            let spare = bits as isize - fractions.lost_bits - (-slowest - first).max(0);
            if spare >= SPARE_BITS {
                break (fractions, spare, rewards);
            }
            bits = (bits + (SPARE_BITS - spare) as usize + 8).next_multiple_of(64);
            limits::check("bits for a closed form", bits, MOST_BITS)?;
        };
        let integrated: Vec<bool> =
            request.wanted.iter().map(|w| w.integrated || matches!(*w.quantity, Quantity::Count(_))).collect();
        let kind = |output: usize| usize::from(integrated[request.outputs[output].1]);
        let zeros = || vec![Wide::new(0.0, bits); request.points.len()];
        let sum = |poles: &[Pole]| {
            let mut sums = zeros();
            for (k, pole) in poles.iter().enumerate() {
                self.watch.report("poles", k, poles.len())?;
                let terms = pole.terms(&times, integrated.contains(&true), bits);
                for (sum, point) in sums.iter_mut().zip(&request.points) {
                    *sum = &*sum
                        + &(&pole.residues[point.output]
                            * &terms[times.partition_point(|&t| t < point.time)][kind(point.output)]);
                }
            }
            Ok(sums)
        };
        let parts: Vec<Vec<Wide>> = poles.par_chunks(poles.len().div_ceil(8)).map(sum).collect::<Result<_>>()?;
        let estimate = |(k, point): (usize, &Point)| {
            let (start, wanted) = request.outputs[point.output];
            if point.time == 0.0 {
                let value = request.starts[start].iter().map(|&(state, p)| p * rewards[wanted][state]).sum::<f64>();
                return Estimate::relative(if integrated[wanted] { 0.0 } else { value }, 8.0 * f64::EPSILON);
            }
            let value = parts.iter().fold(Wide::new(0.0, bits), |sum, part| &sum + &part[k]).re();
            let size =
                greatest(rewards[wanted].iter().map(|r| r.abs())) * if integrated[wanted] { point.time } else { 1.0 };
            Estimate::new(value, 16.0 * f64::EPSILON * value.abs() + size * 0.5_f64.powi(spare.min(1000) as i32))
        };
        Ok(request.points.iter().enumerate().map(estimate).collect())
    }

    /// (2.35), (4.19), (4.20) and their like: the derivatives at 0 of the logarithm of each level's passage.
    fn wait(&self, machine: &Machine, start: &Branch, until: &Until) -> Result<[Estimate; 2]> {
        let Ladder { rungs: ladder, is_growth } =
            self.published.ladder(machine, std::slice::from_ref(start), FIRST_BITS)?;
        require_one_rate(machine, is_growth, until)?;
        let zero = Wide::new(0.0, FIRST_BITS);
        let cumulants = |p: &Polynomial| {
            let [value, slope, bend] =
                [p.clone(), p.derivative(), p.derivative().derivative()].map(|p| p.at(&zero).re());
            [slope / value, (slope / value).powi(2) - bend / value]
        };
        let mut onward = vec![[f64::INFINITY; 2]; ladder.len() + 1];
        for (k, rung) in ladder.iter().enumerate().rev() {
            let state = rung.states[0].0;
            onward[k] = match until {
                _ if machine.is_over(until, state) => [0.0; 2],
                Until::Reaching(_) if is_growth && rung.passage.0[0].is_zero() => [f64::INFINITY; 2],
                Until::Reaching(_) if is_growth => {
                    [0, 1].map(|i| onward[k + 1][i] + cumulants(&rung.denominator)[i] - cumulants(&rung.passage)[i])
                }
                _ => [1, 2].map(|power| (ending(machine, state, until) + 0.0).powi(-power)),
            };
        }
        let start = on_rungs(&ladder, start);
        let mean: f64 = start.iter().map(|&(k, p)| p * onward[k][0]).sum();
        let variance = if mean.is_finite() {
            start.iter().map(|&(k, p)| p * (onward[k][1] + (onward[k][0] - mean).powi(2))).sum()
        } else {
            mean
        };
        Ok([mean, variance].map(|value| Estimate::relative(value, 1e-13)))
    }

    /// The residue at 0 of the last level, at which every path ends.
    fn limit(&self, machine: &Machine, start: &Branch, earnings: &Earnings) -> Result<Estimate> {
        let weight = |i: usize| earnings.rates[i] + flow(machine, i, |edge, to| earnings.of_move(machine, i, edge, to));
        let ladder = self.published.ladder(machine, std::slice::from_ref(start), FIRST_BITS)?.rungs;
        let (zero, last) = (Wide::new(0.0, FIRST_BITS), &ladder[ladder.len() - 1]);
        let slope = last.denominator.derivative().at(&zero).re();
        if slope == 0.0 || ladder[..ladder.len() - 1].iter().any(|rung| rung.passage.0[0].is_zero()) {
            return Err(Error::unsupported("no closed form is published for a model with a rate of 0"));
        }
        Ok(Estimate::relative(
            last.states.iter().map(|(state, top)| weight(*state) * top.at(&zero).re() / slope).sum(),
            0.0,
        ))
    }

    fn discounted(&self, _: &Machine, _: &Branch, _: &Earnings, _: f64) -> Result<Estimate> {
        Err(Error::unsupported("no closed form is published for a discounted cost"))
    }
}
