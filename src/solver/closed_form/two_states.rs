//! The textbook formula for one unit with exponential laws.

use super::ladder::{Ladder, Published, Rung, no_formula, rate};
use super::wide::{Polynomial, Wide};
use crate::error::Result;
use crate::machine::{Branch, Machine};
use crate::numeric::graph::reachable;

pub(crate) struct TwoStates;

impl Published for TwoStates {
    fn ladder(&self, machine: &Machine, starts: &[Branch], bits: usize) -> Result<Ladder> {
        Ok(Ladder { rungs: vec![two_states(machine, starts, bits)?], is_growth: false })
    }
}

/// A unit that alternates between two states: A(t) = mu / (lambda + mu) + lambda exp(-(lambda + mu) t) / (lambda + mu).
fn two_states(machine: &Machine, starts: &[Branch], bits: usize) -> Result<Rung> {
    let refuse = || no_formula("for this model, only for Tokuno-Yamada models and for one unit with two states");
    let first = starts[0][0].0;
    let reached = reachable(machine.states.len(), [first], |i| machine.successors(i));
    let others: Vec<usize> = (0..reached.len()).filter(|&i| reached[i] && i != first).collect();
    let ([second], true) = (&others[..], starts.iter().all(|start| start[..] == [(first, 1.0)])) else {
        return Err(refuse());
    };
    let flow = |from: usize, to: usize| -> Result<f64> {
        let edges = machine.states[from].edges.iter();
        edges.map(|edge| Ok(rate(&edge.law)? * edge.to.iter().filter(|b| b.0 == to).map(|b| b.1).sum::<f64>())).sum()
    };
    let (lambda, mu) = (Wide::new(flow(first, *second)?, bits), Wide::new(flow(*second, first)?, bits));
    let [zero, one] = [0.0, 1.0].map(|x| Wide::new(x, bits));
    Ok(Rung {
        denominator: Polynomial(vec![zero.clone(), &lambda + &mu, one.clone()]),
        passage: Polynomial(vec![zero]),
        states: vec![(first, Polynomial(vec![mu, one])), (*second, Polynomial(vec![lambda]))],
        mode: None,
    })
}
