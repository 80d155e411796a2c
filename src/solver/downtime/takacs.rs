//! Takacs's (1957) sum, for a process whose every stay is wholly up or wholly down.
//!
//! Given which down stays have begun before the up time reaches u, their lengths are independent of the up time. So
//! E(u, x) is the sum, over the classes, of the chance of the class at up time u, times the chance that its down stays
//! add up to more than x. Each factor is a curve of an ordinary renewal process, and every term is positive.

use super::classes::{Class, Classes};
use super::split::{Side, Split};
use super::sums;
use super::sums::Rewards;
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall, Target};
use crate::limits;
use crate::machine::Allowance;
use crate::numeric::numbering::Numbered;
use crate::numeric::same_time::just_before;
use crate::numeric::{greatest, least, sorted_distinct};
use crate::process::timing::Timing;
use crate::process::{Branch, Exit, Job, Point, Process, Reward, Stay};
use crate::progress::Watch;
use crate::solver::long_run;
use crate::solver::work::Report;
use indexmap::IndexSet;
use std::collections::{BTreeMap, HashMap};

/// The shares of the target for the up time's process, for the sums of down stays, and for each class that is left out.
const UP_SHARE: f64 = 0.5;
const DOWN_SHARE: f64 = 0.3;
const CLASS_SHARE: f64 = 1e-5;
/// The up time is read just before it is reached, since a down stay that begins then adds nothing to the period. This is
/// a bound on what that changes, as a share of the value.
const SHIFT_ERROR: f64 = 2e-12;
/// An allowance of 0 is taken as this share of the period in bounding the classes.
const LEAST_REACH: f64 = 1e-30;
/// Stays in the up time's process past which the sum is given up.
const MOST_STAYS: usize = 30_000;
/// Rewards that the method of steps takes in one solve. It marches for each, and they share its budget.
const MARCHES: usize = 4;
/// A class's error counts in proportion to the value if it is below this share of the class's own chance.
const RELATIVE: f64 = 1e-6;
/// The relative accuracy to which errors are averaged.
const ROUGH: f64 = 0.1;

/// The check is damped at these rates, times the reach of each axis. The first sees the whole of both. The second sees
/// only their start, but next to nothing beyond the reach, and so is sharp.
const CHECK_DAMPINGS: [f64; 2] = [6.0, 30.0];
/// The rounding of the check, beside the errors that its two sides give.
const CHECK_ROUNDING: f64 = 1e-12;

/// The double transform of E at a pair of real rates, unless the process is too large for it.
pub(super) type DoubleTransform<'a> = &'a dyn Fn([f64; 2]) -> Result<Option<Estimate>>;

/// An estimate for each point. It is an error if that takes more than `most_classes`.
pub(super) fn solve(
    split: &Split,
    double_transform: DoubleTransform,
    rewards: Rewards,
    points: &[Allowance],
    most_classes: usize,
    watch: &Watch,
    report: &mut Report,
) -> Result<Vec<Estimate>> {
    let [up, down] = Side::BOTH.map(|side| greatest(points.iter().map(|point| point.on(side))));
    let target = Target {
        absolute: least(points.iter().map(|point| point.target.absolute)),
        relative: least(points.iter().map(|point| point.target.relative)),
    };
    let reach = [up, down.max(LEAST_REACH * up)];
    let mut classes = Classes::new(split, reach, CLASS_SHARE * target.absolute, most_classes, watch)?;
    let up_time = UpTime::new(split, &mut classes)?;
    for damping in CHECK_DAMPINGS {
        let rates = reach.map(|reach| damping / reach);
        if let Some(expected) = double_transform(rates)? {
            report.note_mismatch(up_time.mismatch(&classes, rates, damping, expected, watch)?);
        }
    }
    let allowances = sorted_distinct(points.iter().map(|point| point.down).collect());
    let mut chances = sums::exceeding(&classes, &allowances, target.times(DOWN_SHARE), watch, rewards)?;
    // The last class holds all that are not followed.
    chances.iter_mut().for_each(|chances| chances.push(Estimate::exact(1.0)));
    let of_point = |point: &Allowance| &chances[allowances.partition_point(|&down| down < point.down)][..];

    let means = up_time.means(points, |point| of_point(point).iter().map(|chance| chance.value).collect(), rewards)?;
    let mut errors: Vec<f64> =
        means.iter().zip(points).map(|(mean, point)| mean_error(mean, of_point(point))).collect();
    // The classes with the greatest errors may be unlikely ones, so where it matters the errors are averaged too.
    let matters = |&i: &usize| errors[i] > DOWN_SHARE * points[i].target.allowed(means[i].value);
    let doubted: Vec<usize> = (0..points.len()).filter(matters).collect();
    let rough =
        |&i: &usize| Allowance { target: Target { relative: ROUGH, ..points[i].target.times(ROUGH) }, ..points[i] };
    let of_errors = |point: &Allowance| of_point(point).iter().map(|chance| chance.error).collect();
    for (&i, mean) in
        doubted.iter().zip(up_time.means(&doubted.iter().map(rough).collect::<Vec<_>>(), of_errors, rewards)?)
    {
        errors[i] = errors[i].min(mean.value + mean.error);
    }
    let widen = |((mean, error), point): ((Estimate, f64), &Allowance)| {
        let cause = of_point(point).iter().map(|chance| chance.cause).max().unwrap_or_default();
        mean.widened(error, cause).widened(classes.error + split.error * mean.value.abs(), Shortfall::Rounding)
    };
    Ok(means.into_iter().zip(errors).zip(points).map(widen).collect())
}

/// A bound on the mean of the errors of the classes' `chances`: the greatest, or one in proportion to their `mean`.
fn mean_error(mean: &Estimate, chances: &[Estimate]) -> f64 {
    let (close, loose): (Vec<&Estimate>, Vec<&Estimate>) =
        chances.iter().partition(|chance| chance.error < RELATIVE * chance.value);
    let share = greatest(close.iter().map(|chance| chance.error / chance.value));
    let in_proportion = share * (mean.value.abs() + mean.error) + greatest(loose.iter().map(|chance| chance.error));
    in_proportion.min(greatest(chances.iter().map(|chance| chance.error)))
}

/// The process in up time alone. Its stays are the up stays, each with a class, and down stays take no time.
struct UpTime {
    process: Process,
    start: Branch,
    /// The number of each stay's class among those that are kept.
    class_of: Vec<usize>,
}

/// An up stay and a class. There is none for the one stay that holds all the classes that are not followed.
type Place = Option<(usize, Class)>;

impl UpTime {
    fn new(split: &Split, classes: &mut Classes) -> Result<Self> {
        let (mut places, mut timings): (IndexSet<Place>, IndexSet<usize>) = Default::default();
        places.number(None);
        let start = arrivals(split, classes, (0, 0), &split.start, &mut places);
        let mut stays = vec![Stay { timing: 0, exits: Vec::new() }];
        while let Some(&Some((stay, class))) = places.get_index(stays.len()) {
            limits::check("states with their counts of outages", places.len(), MOST_STAYS)?;
            let own = &split.process.stays[stay];
            let exit =
                |exit: &Exit| Exit { signal: exit.signal, to: arrivals(split, classes, class, &exit.to, &mut places) };
            stays.push(Stay { timing: 1 + timings.number(own.timing), exits: own.exits.iter().map(exit).collect() });
        }
        let used = timings.iter().map(|&timing| split.process.timings[timing].clone());
        let numbers: HashMap<Class, usize> = classes.kept.iter().copied().zip(0..).collect();
        let class_of = places.iter().map(|place| place.map_or(numbers.len(), |place| numbers[&place.1])).collect();
        Ok(Self {
            process: Process { timings: [Timing::Exponential(0.0)].into_iter().chain(used).collect(), stays },
            start,
            class_of,
        })
    }

    /// The reward that is the weight of the present class.
    fn reward(&self, weights: &[f64]) -> Reward {
        let stays = self.class_of.iter().enumerate().filter(|(_, class)| weights[**class] != 0.0);
        let addends = stays.flat_map(|(stay, &class)| self.process.occupancy(stay, weights[class])).collect();
        Reward { addends, integrations: 0 }
    }

    /// The check of the sum. Its own double transform must be the one that is `expected` from the process itself, which
    /// knows of no classes or lengths. They may differ by the classes' own error, and by anything beyond the reach.
    fn mismatch(
        &self,
        classes: &Classes,
        [s, r]: [f64; 2],
        damping: f64,
        expected: Estimate,
        watch: &Watch,
    ) -> Result<f64> {
        let reward = self.reward(&[classes.exceeding_transforms(r), vec![1.0 / r]].concat());
        let own = long_run::earnings(&self.process, &self.start, &reward.addends, &[], Some(s), watch)?;
        // Times both rates, a double transform is a weighted mean of E.
        let gap = (own - expected) * (s * r);
        Ok((gap.value.abs() - gap.error - classes.error - 2.0 * (-damping).exp() - CHECK_ROUNDING).max(0.0))
    }

    /// For each point, the mean at its up time of some weights of the classes.
    fn means(
        &self,
        points: &[Allowance],
        weights_of: impl Fn(&Allowance) -> Vec<f64>,
        rewards: Rewards,
    ) -> Result<Vec<Estimate>> {
        let mut distinct: IndexSet<Vec<u64>> = IndexSet::default();
        let number = |point| distinct.number(weights_of(point).into_iter().map(f64::to_bits).collect());
        let numbers: Vec<usize> = points.iter().map(number).collect();
        let weights: Vec<Vec<f64>> =
            distinct.iter().map(|bits| bits.iter().copied().map(f64::from_bits).collect()).collect();
        let Some(count) = weights.first().map(Vec::len) else { return Ok(Vec::new()) };
        let is_stepped = self.process.has_fixed_times();
        let at = |point: &Allowance, output: usize, share: f64| {
            let time = point.on(Side::Up);
            Point::new(output, if is_stepped { just_before(time) } else { time }, point.target.times(share))
        };
        let means: Vec<Estimate> = if is_stepped && count < weights.len() {
            // Each class is a march of its own, and the means are taken afterwards.
            let each: Vec<Vec<f64>> = (0..count).map(|own| (0..count).map(|k| f64::from(k == own)).collect()).collect();
            let wanted = points.iter().flat_map(|point| (0..count).map(move |k| at(point, k, UP_SHARE / count as f64)));
            let chances = self.solve(&each, &wanted.collect::<Vec<_>>(), rewards)?;
            let mean = |(chances, k): (&[Estimate], usize)| chances.iter().zip(&weights[k]).map(|(&p, &w)| p * w).sum();
            chances.chunks(count).zip(numbers).map(mean).collect()
        } else {
            let wanted: Vec<Point> = points.iter().zip(numbers).map(|(point, k)| at(point, k, UP_SHARE)).collect();
            self.solve(&weights, &wanted, rewards)?
        };
        let shift = if is_stepped { SHIFT_ERROR } else { 0.0 };
        Ok(means.into_iter().map(|mean| mean.widened(shift * mean.value.abs(), Shortfall::Rounding)).collect())
    }

    /// The points, whose outputs are the means of some `weights` of the classes.
    fn solve(&self, weights: &[Vec<f64>], points: &[Point], rewards: Rewards) -> Result<Vec<Estimate>> {
        let at_once = if self.process.has_fixed_times() { MARCHES } else { weights.len() };
        let mut estimates = vec![Estimate::UNKNOWN; points.len()];
        for (batch, weights) in weights.chunks(at_once).enumerate() {
            let outputs = (0..weights.len()).map(|reward| (0, reward)).collect();
            let job_rewards = weights.iter().map(|weights| self.reward(weights)).collect();
            let job = Job { starts: vec![self.start.clone()], rewards: job_rewards, outputs };
            let members: Vec<usize> = (0..points.len()).filter(|&i| points[i].output / at_once == batch).collect();
            let own: Vec<Point> =
                members.iter().map(|&i| Point { output: points[i].output % at_once, ..points[i] }).collect();
            for (i, estimate) in members.into_iter().zip(rewards(&self.process, &job, &own)?) {
                estimates[i] = estimate;
            }
        }
        Ok(estimates)
    }
}

/// The places that are reached from entering some stays in a class, once any down stays have passed.
fn arrivals(split: &Split, classes: &mut Classes, class: Class, to: &Branch, places: &mut IndexSet<Place>) -> Branch {
    let mut arrived: BTreeMap<usize, f64> = BTreeMap::new();
    let mut pending: BTreeMap<(usize, Class), f64> = to.iter().map(|&(stay, weight)| ((stay, class), weight)).collect();
    while !pending.is_empty() {
        for ((stay, class), weight) in std::mem::take(&mut pending) {
            let (exits, is_up) = (&split.process.stays[stay].exits, split.is_on(stay, Side::Up));
            let is_followed = classes.kept.contains(&class) && (is_up || !exits.is_empty());
            if is_up || !is_followed {
                *arrived.entry(places.number(is_followed.then_some((stay, class)))).or_default() += weight;
                continue;
            }
            for (k, exit) in exits.iter().enumerate() {
                let next = classes.after(class, classes.length_of[stay][k]);
                for (to, chance) in split.chances(stay, exit).filter(|to| to.1 > 0.0) {
                    *pending.entry((to, next)).or_default() += weight * chance;
                }
            }
        }
    }
    arrived.into_iter().collect()
}
