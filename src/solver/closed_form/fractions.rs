//! Partial fractions of the published transforms, as in (4.15) to (4.17).
//!
//! The terms are huge and cancel: 1e16 at the thesis's own estimates. The precision is chosen from their size.

use super::ladder::Rung;
use super::wide::Wide;
use crate::error::{Error, Result};
use rayon::prelude::*;

/// Roots closer than 2^-REPEATED of their size are taken to be the same.
const REPEATED: isize = 110;

/// A pole, and its residue in each output.
pub(super) struct Pole {
    pub at: Wide,
    pub residues: Vec<Wide>,
}

/// The poles, and how many bits their residues lose to cancellation and to close roots.
pub(super) struct Fractions {
    pub poles: Vec<Pole>,
    pub lost_bits: isize,
}

/// Starts are weights on rungs, rewards are weights on states, and each output is one of each.
pub(super) struct Outputs<'a> {
    pub starts: &'a [Vec<(usize, f64)>],
    pub rewards: &'a [Vec<f64>],
    pub pairs: &'a [(usize, usize)],
}

/// The bits by which the closest two poles agree.
fn closeness(poles: &[(usize, Wide, bool)]) -> Result<isize> {
    let mut most = 0;
    for (i, (level, a, a_is_mode)) in poles.iter().enumerate() {
        // A mode's pole belongs to its own level's terms only, so it never meets a later one.
        let meets = |(other, _, is_mode): &&(usize, Wide, bool)| !is_mode || (other == level && !a_is_mode);
        for (_, b, _) in poles[..i].iter().filter(meets) {
            most = most.max(if (a - b).is_zero() { REPEATED } else { a.order() - (a - b).order() });
        }
    }
    if most >= REPEATED {
        return Err(Error::unsupported(
            "the published closed form needs distinct roots, and these rates make roots repeat",
        ));
    }
    Ok(most)
}

pub(super) fn expand(ladder: &[Rung], outputs: &Outputs, bits: usize) -> Result<Fractions> {
    let of_rung = |(level, rung): (usize, &Rung)| {
        let roots = rung.denominator.roots().into_iter().map(move |root| (level, root, false));
        roots.chain(rung.mode.as_ref().map(|mode| (level, mode.pole.clone(), true)))
    };
    let poles: Vec<(usize, Wide, bool)> = ladder.iter().enumerate().flat_map(of_rung).collect();
    let close = closeness(&poles)?;
    let expanded: Vec<(Pole, isize)> =
        poles.into_par_iter().map(|(level, at, is_mode)| residues(ladder, level, at, is_mode, outputs, bits)).collect();
    let largest = expanded.iter().map(|pole| pole.1).max().unwrap_or(0).max(0);
    Ok(Fractions { poles: expanded.into_iter().map(|pole| pole.0).collect(), lost_bits: largest + close + 16 })
}

/// The residues at a pole of `level`, and the order of the largest term in them.
///
/// A path from a start to a state crosses the pole's level once, so the residue is a factor for getting there times
/// a factor for going on.
fn residues(ladder: &[Rung], level: usize, at: Wide, is_mode: bool, outputs: &Outputs, bits: usize) -> (Pole, isize) {
    let wide = |x: f64| Wide::new(x, bits);
    let mut arrivals = vec![wide(1.0); level + 1];
    for j in (0..level).rev() {
        arrivals[j] = &(&arrivals[j + 1] * &ladder[j].passage.at(&at)) / &ladder[j].denominator.at(&at);
    }
    let mut onward: Vec<(usize, Wide)> = Vec::new();
    match &ladder[level].mode {
        Some(mode) if is_mode => {
            let (working, up) = &ladder[level].states[0];
            let share = &(&up.at(&at) * &mode.rate) / &ladder[level].denominator.at(&at);
            onward.extend([(*working, -&share), (mode.state, share)]);
        }
        _ => {
            let mut factor = wide(1.0);
            for (n, rung) in ladder.iter().enumerate().skip(level) {
                factor = &factor
                    / &if n == level { rung.denominator.derivative().at(&at) } else { rung.denominator.at(&at) };
                let first = onward.len();
                onward.extend(rung.states.iter().map(|(state, numerator)| (*state, &factor * &numerator.at(&at))));
                if let Some(mode) = &rung.mode {
                    let share = &(&onward[first].1 * &mode.rate) / &(&at - &mode.pole);
                    onward[first].1 = &onward[first].1 - &share;
                    onward.push((mode.state, share));
                }
                factor = &factor * &rung.passage.at(&at);
            }
        }
    }
    let sum = |terms: &mut dyn Iterator<Item = (&Wide, f64)>| {
        terms.filter(|t| t.1 != 0.0).fold(wide(0.0), |sum, (x, w)| &sum + &(x * &wide(w)))
    };
    let left: Vec<Wide> = outputs
        .starts
        .iter()
        .map(|start| sum(&mut start.iter().filter(|s| s.0 <= level).map(|&(j, p)| (&arrivals[j], p))))
        .collect();
    let right: Vec<Wide> =
        outputs.rewards.iter().map(|reward| sum(&mut onward.iter().map(|(state, x)| (x, reward[*state])))).collect();
    let largest = |terms: &mut dyn Iterator<Item = &Wide>| terms.map(Wide::order).max().unwrap_or(0);
    let order = largest(&mut arrivals.iter()) + largest(&mut onward.iter().map(|term| &term.1));
    (Pole { residues: outputs.pairs.iter().map(|&(start, reward)| &left[start] * &right[reward]).collect(), at }, order)
}
