//! Curves of a large chain at times far past the one at which it has forgotten its start.
//!
//! A reward is stepped backwards together with the chance of not yet being absorbed. Once their ratio is the same from
//! every state, it stays so, since each later ratio is a mean of earlier ones. The same goes for the rate of absorption
//! and for the reward that it brings. From there on the curve is one exponential, or with no absorption a constant, and
//! the spread of the ratios bounds its error.

use super::chain::Sparse;
use super::step::Step;
use super::transient::{STEPS_PER_REPORT, TRUNCATION, mixture, rounding_of_steps};
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::greatest;
use crate::numeric::poisson::{self, last_count};
use crate::progress::Watch;

/// From each state, some steps on: the reward of the live states, the reward that the next step absorbs, the chance
/// that it absorbs, and the chance of being live.
type Lanes = [f64; 4];
const REWARD: usize = 0;
const ABSORBED_REWARD: usize = 1;
const ABSORPTION: usize = 2;
const LIVE: usize = 3;

/// A step of all four takes this many times as long as one of a single vector.
const LANES_COST: f64 = 1.5;
/// Chances below this have lost digits to underflow, and no longer add to anything.
const UNDERFLOW: f64 = 1e-290;

/// What one start has come to at some step.
#[derive(Clone, Copy, Default)]
struct Record {
    /// The expected reward, the part of it in absorbing states, and its sum over the earlier steps.
    reward: f64,
    absorbed: f64,
    earlier: f64,
    live: f64,
}

/// One reward from some starts, step by step until it has settled.
pub(super) struct Settled {
    rate: f64,
    records: Vec<Vec<Record>>,
    /// The first three lanes over the last.
    ratios: [Estimate; 3],
    /// The time from which the ratios serve.
    from: f64,
    /// The largest reward, and whether any is negative.
    largest: f64,
    is_signed: bool,
}

fn is_absorbing(step: &Step, state: usize) -> bool {
    step.row(state).all(|to| to.0 == state)
}

/// The ratios, if they are the same from every state to within `rounding`, or differ by nothing that can show.
fn settled_ratios(lanes: &[Lanes], largest: f64, rounding: f64) -> Option<[Estimate; 3]> {
    let mut ratios = [Estimate::exact(0.0); 3];
    let live = || lanes.iter().filter(|lanes| lanes[LIVE] > UNDERFLOW);
    let most_live = greatest(live().map(|lanes| lanes[LIVE]));
    for lane in [REWARD, ABSORBED_REWARD, ABSORPTION].into_iter().filter(|_| most_live > 0.0) {
        let each = live().map(|lanes| lanes[lane] / lanes[LIVE]);
        let (low, high) = each.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
        let (middle, spread) = (0.5 * (low + high), 0.5 * (high - low));
        let unseen = TRUNCATION * if lane == ABSORPTION { 1.0 } else { largest };
        if spread > rounding * middle.abs() && spread * most_live > unseen {
            return None;
        }
        ratios[lane] = Estimate::new(middle, spread + rounding * middle.abs());
    }
    Some(ratios)
}

/// The least mean of a Poisson count that is as good as sure to reach `steps`.
fn mean_past(steps: usize) -> f64 {
    let mut mean = steps as f64;
    while 2.0 * mean - (last_count(mean) as f64) < steps as f64 {
        mean *= 1.05;
    }
    mean
}

impl Settled {
    /// There is none if the reward has not settled within the `budget`.
    pub fn find(step: &Step, reward: &[f64], starts: &[Sparse], budget: f64, watch: &Watch) -> Result<Option<Self>> {
        let absorbing: Vec<bool> = (0..step.size()).map(|state| is_absorbing(step, state)).collect();
        let reward_of = |state: usize| reward.get(state).copied().unwrap_or(0.0);
        let first = |state: usize| {
            let ends = || step.row(state).filter(|to| absorbing[to.0]);
            let absorbed = ends().map(|(to, chance)| chance * reward_of(to)).sum();
            if absorbing[state] { [0.0; 4] } else { [reward_of(state), absorbed, ends().map(|to| to.1).sum(), 1.0] }
        };
        let mut lanes: Vec<Lanes> = (0..step.size()).map(first).collect();
        let at_once = |start: &Sparse| start.iter().filter(|to| absorbing[to.0]).map(|&(i, p)| p * reward_of(i)).sum();
        let mut absorbed: Vec<f64> = starts.iter().map(at_once).collect();
        let (mut spare, mut records) = (lanes.clone(), vec![Vec::<Record>::new(); starts.len()]);
        let largest = greatest(reward.iter().map(|reward| reward.abs()));
        let mut last = (budget / (LANES_COST * (step.entries() + step.size()) as f64)) as usize;
        let (mut done, mut found) = (0, None);
        while done <= last {
            for ((start, records), absorbed) in starts.iter().zip(&mut records).zip(&mut absorbed) {
                let mean = |lane: usize| start.iter().map(|&(i, p)| p * lanes[i][lane]).sum::<f64>();
                let earlier = records.last().map_or(0.0, |last| last.earlier + last.reward);
                records.push(Record {
                    reward: mean(REWARD) + *absorbed,
                    absorbed: *absorbed,
                    earlier,
                    live: mean(LIVE),
                });
                *absorbed += mean(ABSORBED_REWARD);
            }
            step.apply(&mut lanes, &mut spare);
            done += 1;
            if done % STEPS_PER_REPORT == 0 {
                watch.report("steps", done, last)?;
                if found.is_none()
                    && let Some(ratios) = settled_ratios(&lanes, largest, rounding_of_steps(done as f64))
                {
                    // The steps go on, for the times at which this one may not yet have been taken.
                    let mean = mean_past(done);
                    (found, last) = (Some((ratios, mean / step.rate)), last_count(mean) + 1);
                }
            }
        }
        let is_signed = reward.iter().any(|&reward| reward < 0.0);
        Ok(found.map(|(ratios, from)| Self { rate: step.rate, records, ratios, from, largest, is_signed }))
    }

    /// The expected reward at time t from one of the starts, and its integral.
    pub fn at(&self, start: usize, t: f64) -> [Estimate; 2] {
        let stepped = t.min(self.from);
        let (weights, records) = (poisson::probabilities(self.rate * stepped), &self.records[start]);
        let rounding = rounding_of_steps(self.rate * stepped);
        // `size` is the most that the part can be.
        let mix = |part: fn(&Record) -> f64, size: f64| {
            let value = mixture(&weights, |step| part(&records[step]));
            let left_out = if t > 0.0 { TRUNCATION * size } else { 0.0 };
            Estimate::new(value, rounding * if self.is_signed { size } else { value } + left_out)
        };
        let summed = mix(|record| record.earlier, self.largest * self.rate * stepped);
        if t <= self.from {
            return [mix(|record| record.reward, self.largest), summed * (1.0 / self.rate)];
        }
        let (absorbed, live) = (mix(|record| record.absorbed, self.largest), mix(|record| record.live, 1.0));
        let steps = self.rate * (t - self.from);
        let [left, once, twice] = decay(self.ratios[ABSORPTION], steps);
        let [reward, inflow] = [REWARD, ABSORBED_REWARD].map(|lane| live * self.ratios[lane]);
        let value = reward * left + absorbed + inflow * once;
        let summed = summed + reward * once + absorbed * steps + inflow * twice;
        [value, summed * (1.0 / self.rate)].map(|estimate| estimate.because(Shortfall::Rounding))
    }
}

/// exp(-hazard steps), and its first and second integrals from 0. Each falls as the hazard grows.
fn decay(hazard: Estimate, steps: f64) -> [Estimate; 3] {
    let at = |hazard: f64| {
        let x = hazard * steps;
        if x > 1.0 {
            let once = -(-x).exp_m1() / hazard;
            return [(-x).exp(), once, (steps - once) / hazard];
        }
        // The series of (exp(-x) - 1 + x) / x^2, whose 20th term is below rounding.
        let second = (3..22).rev().fold(1.0, |sum, k| 1.0 - x * sum / f64::from(k)) / 2.0;
        [(-x).exp(), steps * (1.0 - x * second), steps * steps * second]
    };
    let (most, least) = (at((hazard.value - hazard.error).max(0.0)), at(hazard.value + hazard.error));
    let between = |k: usize| {
        Estimate::relative(0.5 * (most[k] + least[k]), 0.0)
            .widened(0.5 * (most[k] - least[k]).abs(), Shortfall::Rounding)
    };
    [0, 1, 2].map(between)
}
