//! Solves a job by the method of steps, one reward at a time.

use super::equation::{Equation, TABLE_COST};
use super::march::march;
use super::marches::Marches;
use super::panel::PEAK_MARGIN;
use crate::error::Result;
use crate::estimate::{Estimate, Target, improve};
use crate::numeric::mesh::Peak;
use crate::numeric::{greatest, least, map_by_work, times};
use crate::process::{Job, Point, Process, Reward};
use crate::progress::Watch;

/// The march goes this much past the last time, which may be on a jump and is then read from the right.
const OVERSHOOT: f64 = 1.0 + 1e-9;
/// The share of the target that the defects of all the stays on a path may add up to. They mostly fall well below
/// what they are allowed, and the rest is for the tables and for rounding.
const SHARE_OF_TARGET: f64 = 1.0;
/// Each piece of a table may err by this share of the target, within these bounds. A table has some tens of pieces,
/// and its error is repeated in each of up to thousands of stays.
const TABLE_SHARE: f64 = 1e-6;
const TABLE_ACCURACY: (f64, f64) = (2e-17, 1e-13);
/// Any march takes this many panels, beside one for each breakpoint of a law. The least that a panel costs is this
/// much for each channel, atom and entry of a mix.
const FEWEST_PANELS: usize = 60;
const LEAST_CHANNEL_COST: f64 = 5_000.0;
const LEAST_ATOM_COST: f64 = 100.0;
const LEAST_ENTRY_COST: f64 = 500.0;
/// A second march is tried for a target of at least this share of the error, and aims at this share of what would do.
const WITHIN_REACH: f64 = 1e-3;
const SECOND_SHARE: f64 = 0.2;
/// In a model with more channels than this, those that could each move a curve by this share of its target are left out.
const MANY_CHANNELS: usize = 50;
const RARE_SHARE: f64 = 1e-9;
/// Rewards that can march at once, each with the whole budget. More share it.
const AT_ONCE: f64 = 2.0;

/// What the method of steps found.
pub(crate) struct Stepped {
    /// One for each point. Those that were not reached are unknown.
    pub estimates: Vec<Estimate>,
    pub marches: Marches,
    pub panels: usize,
    pub cost: f64,
}

/// What the shortest march of one reward up to `end` would cost.
fn least_cost(process: &Process, end: f64) -> f64 {
    let breaks: Vec<usize> =
        process.timings.iter().map(|timing| timing.breaks().partition_point(|&age| age < end)).collect();
    let of_stay = |stay: &crate::process::Stay| -> f64 {
        let atoms = LEAST_ATOM_COST * breaks[stay.timing] as f64;
        stay.exits.iter().map(|exit| LEAST_CHANNEL_COST + atoms + LEAST_ENTRY_COST * exit.to.len() as f64).sum()
    };
    let panels = FEWEST_PANELS + breaks.iter().max().unwrap_or(&0);
    TABLE_COST * breaks.len() as f64 + panels as f64 * process.stays.iter().map(of_stay).sum::<f64>()
}

/// About the most that a reward's curve can be, from any stay. Events may come as often as the narrowest law allows.
fn greatest_size(process: &Process, reward: &Reward, end: f64) -> f64 {
    let of_addend = |addend: &crate::process::Addend| {
        let timing = &process.timings[process.stays[addend.stay].timing];
        let is_event = addend.signal.is_none_or(|signal| signal.index >= process.timings[signal.timing].phases());
        let length = |peak: &Peak| if peak.spread > 0.0 { peak.spread.min(peak.centre) } else { peak.centre };
        addend.weight.abs() / if is_event { least(timing.peaks().iter().map(length)) } else { 1.0 }
    };
    greatest(reward.addends.iter().map(of_addend)) * end.powi(reward.integrations as i32)
}

/// Marches as far towards the last point as `budget` allows. A value that is small beside the rest of its curve may
/// miss its target, and the march is then made once more with a tighter one.
pub(crate) fn solve(process: &Process, job: &Job, points: &[Point], budget: f64, watch: &Watch) -> Result<Stepped> {
    let mut stepped = attempt(process, job, points, budget, watch)?;
    if 2.0 * stepped.cost >= budget {
        return Ok(stepped);
    }
    let tighter = |i: usize, estimate: &Estimate| {
        let allowed_over_actual = points[i].target.allowed(estimate.value) / estimate.error;
        let target = points[i].target.times(SECOND_SHARE * allowed_over_actual);
        (WITHIN_REACH..1.0).contains(&allowed_over_actual).then_some(Point { target, ..points[i] })
    };
    improve(&mut stepped.estimates, tighter, |again| {
        let second = attempt(process, job, again, budget - stepped.cost, watch)?;
        stepped.panels += second.panels;
        stepped.cost += second.cost;
        Ok(second.estimates)
    })?;
    Ok(stepped)
}

fn attempt(process: &Process, job: &Job, points: &[Point], budget: f64, watch: &Watch) -> Result<Stepped> {
    let mut stepped =
        Stepped { estimates: vec![Estimate::UNKNOWN; points.len()], marches: Marches::default(), panels: 0, cost: 0.0 };
    let mut targets = vec![None::<Target>; job.rewards.len()];
    for point in points {
        let target = targets[job.outputs[point.output].1].get_or_insert(point.target);
        target.absolute = target.absolute.min(point.target.absolute);
        target.relative = target.relative.min(point.target.relative);
    }
    let wanted: Vec<(usize, Target)> =
        targets.iter().enumerate().filter_map(|(k, target)| Some((k, (*target)?))).collect();
    let end = OVERSHOOT * greatest(points.iter().filter(|point| point.time > 0.0).map(|point| point.time + point.slip));
    let budget = budget * (AT_ONCE / wanted.len() as f64).min(1.0);
    if end == 0.0 || least_cost(process, end) > budget {
        return Ok(stepped);
    }
    let earliest = least(points.iter().map(|point| point.time).filter(|&time| time > 0.0));
    let tightest = least(wanted.iter().map(|(_, target)| target.absolute.max(target.relative)));
    let mut equation = Equation::new(
        process,
        job,
        earliest..end,
        (TABLE_SHARE * tightest).clamp(TABLE_ACCURACY.0, TABLE_ACCURACY.1),
        watch,
    )?;
    let sizes: Vec<f64> = job.rewards.iter().map(|reward| greatest_size(process, reward, end)).collect();
    let rare = RARE_SHARE * least(wanted.iter().map(|&(reward, target)| target.absolute / sizes[reward]));
    let chain = equation.discounted_chain()?;
    let left_out = if equation.channels.len() > MANY_CHANNELS { equation.leave_out(&chain, rare) } else { 0.0 };
    let share = SHARE_OF_TARGET / (equation.stays_begun(&chain) + PEAK_MARGIN);
    let earliest = earliest.min(least(equation.breaks.iter().flatten().copied()));
    let of_reward = |&(reward, target): &(usize, Target)| {
        let target = target.times(share);
        let sources = equation.sources(&job.rewards[reward]);
        sources.map(|sources| march(&equation, &sources, target, earliest, budget, watch)).transpose()
    };
    let mut rewards: Vec<_> = job.rewards.iter().map(|_| None).collect();
    for (&(reward, _), result) in wanted.iter().zip(map_by_work(&wanted, budget, of_reward)) {
        let Some(marched) = result? else { continue };
        stepped.panels += marched.panels();
        stepped.cost += marched.cost / AT_ONCE.min(wanted.len() as f64);
        rewards[reward] = Some((marched, times(left_out, sizes[reward])));
    }
    let outputs = job.outputs.iter().map(|&(start, reward)| (equation.starts[start], reward)).collect();
    stepped.marches = Marches { rewards, outputs };
    stepped.estimates = points.iter().map(|point| stepped.marches.at(point)).collect();
    Ok(stepped)
}
