//! The published transforms, level by level. Equation numbers are those of Tokuno (1999).

use super::TokunoYamada;
use super::levels::Level;
use super::machine::{Layout, Role};
use crate::error::Result;
use crate::machine::{Branch, Edge, Machine, State};
use crate::solver::closed_form::{Ladder, Polynomial, Published, Rung, SecondMode, TwoStates, Wide, no_formula, rate};

impl Published for TokunoYamada {
    fn ladder(&self, machine: &Machine, starts: &[Branch], bits: usize) -> Result<Ladder> {
        let Some((layout, levels)) = self.recognise(machine)? else { return TwoStates.ladder(machine, starts, bits) };
        let of_level = |(k, level)| rung(&layout, level, k, k + 1 == levels.len(), bits);
        Ok(Ladder { rungs: levels.iter().enumerate().map(of_level).collect::<Result<_>>()?, is_growth: true })
    }
}

impl TokunoYamada {
    /// The layout and levels that make this machine, with the modes or without. One that was changed has none.
    fn recognise(&self, machine: &Machine) -> Result<Option<(Layout, Vec<Level>)>> {
        for layout in [false, true].map(|with_modes| self.layout(with_modes)) {
            let (states, roles) = (machine.states.len(), layout.roles.len());
            // The first level tells the layouts apart, before any level is made that the machine does not have.
            let has_modes = machine.states.get(1).is_some_and(|state| state.up) && roles > 1;
            if machine.stopped_by.is_some() || !states.is_multiple_of(roles) || (has_modes && layout.switch.is_none()) {
                continue;
            }
            let levels = self.levels_up_to(self.corrected + states / roles - 1)?;
            let built = layout.system(&levels, &[1.0], 0.0)?.machine;
            if built.states.len() == states && built.states.iter().zip(&machine.states).all(|(a, b)| are_alike(a, b)) {
                return Ok(Some((layout, levels)));
            }
        }
        Ok(None)
    }
}

fn are_alike(a: &State, b: &State) -> bool {
    let is_alike = |(a, b): (&Edge, &Edge)| a.to == b.to && a.law.rate() == b.law.rate();
    a.up == b.up && a.edges.len() == b.edges.len() && a.edges.iter().zip(&b.edges).all(is_alike)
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
