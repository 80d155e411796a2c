//! Expected rewards and long-run averages of a large chain, by symmetric Gauss-Seidel sweeps, with bounds.
//!
//! A sweep is a linear map G with no negative entry. From 0, the iterates for a reward grow by f, G f, G^2 f, and so
//! on. A second reward is swept beside it, whose answer is known: the chance of leaving, which is 1, or time itself.
//! If the increments of the first lie between `low` and `high` times those of the second in every state, then so do
//! all later ones, and so does their sum. The bounds are those of Odoni (1969) and Porteus (1971).
//!
//! They close as fast as the chain forgets where it was, however rarely it leaves. Nothing is subtracted, so a mean
//! time of 1e20 and an unavailability of 1e-20 keep their digits.

use super::chain::Generator;
use crate::error::Result;
use crate::numeric::graph::components;
use crate::numeric::simd::vectorised;
use crate::numeric::{greatest, times};
use crate::progress::Watch;

/// The rounding in epsilons: for each sweep, and for each state, where it adds as a random walk. They are empirical.
const SWEEP_ROUNDING: f64 = 4.0;
const STATE_ROUNDING: f64 = 4.0;
/// Increments below this have lost digits to underflow, and no longer add to anything.
const UNDERFLOW: f64 = 1e-290;
/// Sweeps between looks at the bounds.
const SWEEPS_PER_LOOK: usize = 4;
/// The work of a state beside that of a move.
const STATE_WORK: usize = 3;

/// What is swept: the increments of the reward and of its yardstick, and the chance of not yet having left.
type Lanes = [f64; 4];
const REWARD: usize = 0;
const YARDSTICK: usize = 1;
const STAYING: usize = 2;

/// A result, its relative error, and whether that has come down to rounding.
pub(super) struct Swept<T> {
    pub value: T,
    pub error: f64,
    pub has_converged: bool,
}

/// The work of one sweep over some states.
pub(super) fn work_of_sweep(generator: &Generator, states: impl Iterator<Item = usize>) -> f64 {
    states.map(|i| generator.rows[i].len() + STATE_WORK).sum::<usize>() as f64
}

/// The moves of each state to earlier states, or to later ones, with their chances.
#[derive(Default)]
struct Triangle {
    ends: Vec<usize>,
    moves: Vec<(u32, f64)>,
}

impl Triangle {
    fn row(&self, state: usize) -> &[(u32, f64)] {
        &self.moves[if state == 0 { 0 } else { self.ends[state - 1] }..self.ends[state]]
    }
}

/// The sweeps of one strongly connected set of states.
struct Sweeps {
    earlier: Triangle,
    later: Triangle,
    values: Vec<Lanes>,
    /// The part of each value that comes through the triangle that was swept last (Eisenstat, 1981).
    kept: Vec<Lanes>,
    done: usize,
}

impl Sweeps {
    /// Makes the first sweep. `members` ascend. `sources` gives a state's rates of reward and yardstick, and its whole
    /// rate of moving on.
    fn start(generator: &Generator, members: &[usize], sources: impl Fn(usize) -> ([f64; 2], f64)) -> Self {
        let (mut earlier, mut later) = (Triangle::default(), Triangle::default());
        let (mut own, mut kept) = (Vec::new(), Vec::new());
        let is_whole = members.len() == generator.rows.len();
        for (k, &state) in members.iter().enumerate() {
            let (([reward, yardstick], total), mut onwards) = (sources(state), 0.0);
            for &(to, rate) in &generator.rows[state] {
                match if is_whole { Ok(to) } else { members.binary_search(&to) } {
                    Ok(place) if place < k => earlier.moves.push((place as u32, rate / total)),
                    Ok(place) => {
                        later.moves.push((place as u32, rate / total));
                        onwards += rate / total;
                    }
                    Err(_) => {}
                }
            }
            earlier.ends.push(earlier.moves.len());
            later.ends.push(later.moves.len());
            own.push([reward / total, yardstick / total, 0.0, 0.0]);
            kept.push([0.0, 0.0, onwards, 0.0]);
        }
        let mut sweeps = Self { earlier, later, values: vec![[0.0; 4]; members.len()], kept, done: 0 };
        sweeps.sweep(|state| own[state]);
        sweeps
    }

    fn sweep(&mut self, source: impl Fn(usize) -> Lanes) {
        let Self { earlier, later, values, kept, done } = self;
        vectorised(
            #[inline(always)]
            || {
                for (state, kept) in kept.iter_mut().enumerate() {
                    relax(earlier.row(state), values, state, kept, source(state));
                }
                for (state, kept) in kept.iter_mut().enumerate().rev() {
                    relax(later.row(state), values, state, kept, source(state));
                }
            },
        );
        *done += 1;
    }

    /// The least and greatest ratio of the reward's increment to the yardstick's.
    fn bounds(&self) -> (f64, f64) {
        let (mut low, mut high) = (f64::INFINITY, 0.0_f64);
        for value in self.values.iter().filter(|value| value[REWARD].max(value[YARDSTICK]) > UNDERFLOW) {
            let ratio = value[REWARD] / value[YARDSTICK];
            (low, high) = (low.min(ratio), high.max(ratio));
        }
        (low.min(high).min(f64::MAX), high)
    }

    fn rounding(&self) -> f64 {
        f64::EPSILON * (SWEEP_ROUNDING * self.done as f64 + STATE_ROUNDING * (self.values.len() as f64).sqrt())
    }
}

#[inline(always)]
fn relax(moves: &[(u32, f64)], values: &mut [Lanes], state: usize, kept: &mut Lanes, source: Lanes) {
    let mut fresh = [0.0; 4];
    for &(to, chance) in moves {
        let theirs = values[to as usize];
        fresh = std::array::from_fn(|lane| chance.mul_add(theirs[lane], fresh[lane]));
    }
    values[state] = std::array::from_fn(|lane| fresh[lane] + kept[lane] + source[lane]);
    *kept = fresh;
}

/// The middle of two bounds, and half their distance. With no upper bound it is the lower.
fn middle(low: f64, high: f64) -> (f64, f64) {
    (if high.is_finite() { 0.5 * (low + high) } else { low }, 0.5 * (high - low))
}

fn relative((value, error): (f64, f64)) -> f64 {
    if error == 0.0 { 0.0 } else { error / value.max(UNDERFLOW) }
}

/// The long-run average of `weights`, of which none is negative, in a closed class of two states or more.
pub(super) fn average(
    generator: &Generator,
    class: &[usize],
    weights: &[f64],
    budget: f64,
    watch: &Watch,
) -> Result<Swept<f64>> {
    let mut members = class.to_vec();
    members.sort_unstable();
    let most = (budget / work_of_sweep(generator, members.iter().copied())) as usize;
    let total = |state: usize| generator.rows[state].iter().map(|to| to.1).sum();
    let mut sweeps = Sweeps::start(generator, &members, |state| ([weights[state], 1.0], total(state)));
    loop {
        watch.report("sweeps", sweeps.done, most)?;
        let (low, high) = sweeps.bounds();
        let (value, spread) = (middle(low, high).0, relative(middle(low, high)));
        let has_converged = spread <= sweeps.rounding();
        if has_converged || sweeps.done >= most {
            return Ok(Swept { value, error: spread + sweeps.rounding(), has_converged });
        }
        (0..SWEEPS_PER_LOOK).for_each(|_| sweeps.sweep(|_| [0.0; 4]));
    }
}

/// From each state `inside`, the expected integral of `gain`, which is not negative, times exp(-discount t) until the
/// chain leaves; 0 from the others. The components are solved one by one, from the last that the chain visits.
pub(super) fn until_leaving(
    generator: &Generator,
    inside: &[bool],
    discount: f64,
    gain: &dyn Fn(usize) -> f64,
    mut budget: f64,
    watch: &Watch,
) -> Result<Swept<Vec<f64>>> {
    let size = inside.len();
    let (mut values, mut errors, mut has_converged) = (vec![0.0; size], vec![0.0; size], true);
    let mut is_member = vec![false; size];
    for mut members in components(&generator.edges(inside)).into_iter().filter(|members| inside[members[0]]) {
        members.sort_unstable();
        members.iter().for_each(|&state| is_member[state] = true);
        let ways_out = |state: usize| generator.rows[state].iter().filter(|to| !is_member[to.0]);
        let sources = |state: usize| {
            let ending = discount + generator.leaks[state];
            let reward = gain(state) + ways_out(state).map(|&(to, rate)| rate * values[to]).sum::<f64>();
            let leaving = ending + ways_out(state).map(|to| to.1).sum::<f64>();
            ([reward, leaving], ending + generator.rows[state].iter().map(|to| to.1).sum::<f64>())
        };
        let inherited = greatest(members.iter().flat_map(|&state| ways_out(state)).map(|to| errors[to.0]));
        let mut sweeps = Sweeps::start(generator, &members, sources);
        let work = work_of_sweep(generator, members.iter().copied());
        let own = sum_increments(&mut sweeps, (budget / work) as usize, watch)?;
        budget -= work * sweeps.done as f64;
        has_converged &= own.has_converged;
        for (&state, value) in members.iter().zip(own.value) {
            (values[state], errors[state], is_member[state]) = (value, own.error + inherited, false);
        }
    }
    Ok(Swept { value: values, error: greatest(errors), has_converged })
}

/// The sum of all the reward's increments, where the yardstick is the chance of leaving.
fn sum_increments(sweeps: &mut Sweeps, most: usize, watch: &Watch) -> Result<Swept<Vec<f64>>> {
    let mut sums: Vec<f64> = sweeps.values.iter().map(|value| value[REWARD]).collect();
    loop {
        let (low, high) = sweeps.bounds();
        let whole = |(sum, value): (&f64, &Lanes)| {
            let (rest, error) = middle(times(value[STAYING], low), times(value[STAYING], high));
            (sum + rest, error)
        };
        let spread = greatest(sums.iter().zip(&sweeps.values).map(whole).map(relative));
        let has_converged = spread <= sweeps.rounding();
        if has_converged || sweeps.done >= most {
            let value = sums.iter().zip(&sweeps.values).map(|both| whole(both).0).collect();
            return Ok(Swept { value, error: spread + sweeps.rounding(), has_converged });
        }
        watch.report("sweeps", sweeps.done, most)?;
        for _ in 0..SWEEPS_PER_LOOK {
            sweeps.sweep(|_| [0.0; 4]);
            sums.iter_mut().zip(&sweeps.values).for_each(|(sum, value)| *sum += value[REWARD]);
        }
    }
}
