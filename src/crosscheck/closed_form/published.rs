//! The published transforms, level by level. Equation numbers are those of Tokuno (1999).

use super::wide::{Polynomial, Wide};
use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::model::machine::Machine;
use crate::model::tokuno_yamada::levels::Level;
use crate::model::tokuno_yamada::machine::{Layout, Role};
use crate::numeric::graph::reachable;
use crate::renewal::Branch;

/// One level, entered in its working state. Every transform is a numerator over the one `denominator`.
pub(super) struct Rung {
    pub denominator: Polynomial,
    /// Of the time to reach the next level.
    pub passage: Polynomial,
    /// Of the probability of each state; the first is that of being up.
    pub states: Vec<(usize, Polynomial)>,
    /// A second mode of being up, which takes `rate / (s - pole)` of that probability (7.24).
    pub mode: Option<SecondMode>,
}

pub(super) struct SecondMode {
    pub state: usize,
    pub rate: Wide,
    pub pole: Wide,
}

fn no_formula(why: &str) -> Error {
    Error::unsupported(format!("no closed form is published {why}"))
}

fn rate(law: &Law) -> Result<f64> {
    law.rate().ok_or_else(|| no_formula("for laws that are not exponential"))
}

/// The rungs of a machine, in `bits` of precision.
pub(super) fn ladder(machine: &Machine, starts: &[Branch], bits: usize) -> Result<Vec<Rung>> {
    match machine.growth.as_deref() {
        Some((layout, levels)) => {
            levels.iter().enumerate().map(|(k, level)| rung(layout, level, k, k + 1 == levels.len(), bits)).collect()
        }
        None => two_states(machine, starts, bits).map(|rung| vec![rung]),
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

fn rung(layout: &Layout, level: &Level, k: usize, is_last: bool, bits: usize) -> Result<Rung> {
    let c = |x: f64| Polynomial(vec![Wide::new(x, bits)]);
    let s_plus = |x: f64| Polynomial(vec![Wide::new(x, bits), Wide::new(1.0, bits)]);
    let (lambda, a) = (rate(&level.lifetime)?, if is_last { 0.0 } else { level.perfect_debugging });
    let not = |p: f64| c(1.0) - c(p);
    // The denominator of chapter 4, and the numerator of a correction.
    let basic = |mu: f64| s_plus(0.0) * (s_plus(lambda) + c(mu)) + c(a) * c(lambda) * c(mu);
    let corrects = |mu: f64| c(a) * c(lambda) * c(mu);
    let repair = level.repair.as_ref().map(rate).transpose()?;
    let sections = usize::from(level.other_failures.is_some())
        + usize::from(level.restart.is_some())
        + usize::from(level.unsafe_failures.is_some());
    if sections + usize::from(layout.switch.is_some()) > 1 {
        return Err(no_formula("for a model that combines sections"));
    }
    let (denominator, passage, states) = match (repair, &level.other_failures, &level.restart, &level.unsafe_failures) {
        // (2.14), (3.5) and (10.12); also a level at which nothing fails.
        (None, None, _, _) if sections == 0 || lambda == 0.0 => {
            (s_plus(0.0) + c(a) * c(lambda), c(a) * c(lambda), vec![(Role::Working, c(1.0))])
        }
        // (4.12), (4.24) and (4.30).
        (Some(mu), None, None, None) => {
            (basic(mu), corrects(mu), vec![(Role::Working, s_plus(mu)), (Role::Repair, c(lambda))])
        }
        // (5.16), (5.17) and (5.30), which chapter 8 shares.
        (mu, Some((other, Some(restoration))), _, _) if mu.is_some() || lambda == 0.0 => {
            let (theta, eta) = (rate(other)?, rate(restoration)?);
            match mu {
                Some(mu) => (
                    basic(mu) * s_plus(eta) + c(theta) * s_plus(0.0) * s_plus(mu),
                    corrects(mu) * s_plus(eta),
                    vec![
                        (Role::Working, s_plus(mu) * s_plus(eta)),
                        (Role::Repair, c(lambda) * s_plus(eta)),
                        (Role::OtherRepair, c(theta) * s_plus(mu)),
                    ],
                ),
                None => (
                    s_plus(0.0) * (s_plus(theta) + c(eta)),
                    c(0.0),
                    vec![(Role::Working, s_plus(eta)), (Role::OtherRepair, c(theta))],
                ),
            }
        }
        // (6.11), (6.12) and (6.22), where q is the probability of a restart.
        (Some(mu), _, Some((q, duration)), _) => {
            let eta = rate(duration)?;
            let (repairing, restarting) = (not(*q) * c(lambda) * s_plus(eta), c(*q) * c(lambda) * s_plus(mu));
            let (working, passage) = (s_plus(mu) * s_plus(eta), not(*q) * corrects(mu) * s_plus(eta));
            let denominator =
                s_plus(0.0) * (working.clone() + repairing.clone() + restarting.clone()) + passage.clone();
            (
                denominator,
                passage,
                vec![(Role::Working, working), (Role::Repair, repairing), (Role::Restart, restarting)],
            )
        }
        // (9.11), (9.12), (9.24) and (9.33), where p is the probability of an unsafe failure.
        (Some(mu), _, _, Some((p, duration))) => {
            let gamma = rate(duration)?;
            let delay = not(*p) * s_plus(0.0) + c(gamma);
            let (repairing, avoiding) = (c(lambda) * delay.clone(), c(*p) * c(lambda) * s_plus(mu));
            let (working, passage) = (s_plus(mu) * s_plus(gamma), corrects(mu) * delay);
            let denominator = s_plus(0.0) * (working.clone() + repairing.clone() + avoiding.clone()) + passage.clone();
            (denominator, passage, vec![(Role::Working, working), (Role::Repair, repairing), (Role::Unsafe, avoiding)])
        }
        _ => return Err(no_formula("for this section with a repair that takes no time")),
    };
    let mode = layout.switch.map(|switch| SecondMode {
        state: layout.state(k, Role::Switched),
        rate: Wide::new(switch.start_rate, bits),
        pole: -&(c(lambda) + c(switch.start_rate) + c(switch.end_rate)).0[0],
    });
    let states = states.into_iter().map(|(role, numerator)| (layout.state(k, role), numerator)).collect();
    Ok(Rung { denominator, passage, states, mode: mode.filter(|mode| !mode.rate.is_zero()) })
}
