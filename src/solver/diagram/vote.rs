//! The curves of like, independent units of which some are needed, by the binomial law.

use super::triple::Triple;
use crate::estimate::Estimate;
use crate::machine::assembly::decision::consistent;
use crate::machine::{Formula, POSITIVE, PROBABILITY, Staffing};

/// The rounding of each step from one term of the law to the next, in epsilons.
const STEP_ROUNDING: f64 = 2.0;

/// The chances that enough units are up and that too few are, and the slope of the first in a unit's own chance.
fn binomial(Staffing { count, needed, .. }: Staffing, up: f64, down: f64) -> [f64; 3] {
    // The terms are found outwards from the greatest, so that none is lost before it underflows.
    let mode = (((count + 1) as f64 * up) as usize).min(count);
    let (mut tails, mut at_edge) = ([0.0; 2], [0.0; 2]);
    let mut add = |k: usize, term: f64| {
        tails[usize::from(k < needed)] += term;
        if k == needed || k + 1 == needed {
            at_edge[usize::from(k < needed)] = term;
        }
    };
    add(mode, 1.0);
    let mut term = 1.0;
    for k in mode + 1..=count {
        term *= (count + 1 - k) as f64 * up / (k as f64 * down);
        add(k, term);
        if term == 0.0 {
            break;
        }
    }
    term = 1.0;
    for k in (0..mode).rev() {
        term *= (k + 1) as f64 * down / ((count - k) as f64 * up);
        add(k, term);
        if term == 0.0 {
            break;
        }
    }
    let slope =
        if up > down { needed as f64 * at_edge[0] / up } else { (count + 1 - needed) as f64 * at_edge[1] / down };
    [tails[0], tails[1], slope].map(|value| value / (tails[0] + tails[1]))
}

/// The same with errors, from a unit's chances of being up and down.
pub(crate) fn vote(staffing: Staffing, up: Estimate, down: Estimate) -> [Estimate; 3] {
    if staffing.count == 1 {
        return [up, down, Estimate::exact(1.0)];
    }
    let (p, q, error) = consistent(up, down);
    let at = |shift: f64| binomial(staffing, (p + shift).clamp(0.0, 1.0), (q - shift).clamp(0.0, 1.0));
    let (values, above, below) = (at(0.0), at(error), at(-error));
    // A term's rounding grows with its distance from the greatest, and a tail is its first few terms.
    let count = staffing.count as f64;
    let steps =
        |value: f64| 2.0 + count.sqrt() + if value < 0.5 { (staffing.needed as f64 - count * p).abs() } else { 0.0 };
    std::array::from_fn(|k| {
        let moved = (above[k] - values[k]).abs().max((below[k] - values[k]).abs());
        Estimate::relative(values[k], STEP_ROUNDING * f64::EPSILON * steps(values[k]))
            .widened(moved, up.cause.max(down.cause))
    })
}

impl Triple {
    /// The curves of a bank whose units each have these.
    pub fn voted(self, staffing: Staffing) -> Self {
        if staffing.count == 1 {
            return self;
        }
        let chances = vec![self.up, self.down];
        let chance =
            |k: usize| Formula::compose(chances.clone(), PROBABILITY, move |_, v| vote(staffing, v[0], v[1])[k]);
        let (up, down, parts) = (chance(0), chance(1), [chances, vec![self.failing]].concat());
        Self { up, down, failing: Formula::compose(parts, POSITIVE, move |_, v| v[2] * vote(staffing, v[0], v[1])[2]) }
    }
}
