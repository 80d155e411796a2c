//! The chance that the down stays of a class add up to more than an allowance.
//!
//! Those with fixed values make a comb. The others are a chain of stays, which the renewal solver follows.

use super::classes::{Class, Classes};
use super::combs::{Comb, common_step};
use crate::distribution::LAW_ACCURACY;
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall, Target};
use crate::limits;
use crate::numeric::numbering::Numbered;
use crate::numeric::{careful_sum, greatest};
use crate::process::timing::Timing;
use crate::process::{Exit, Job, Point, Process, Reward, Stay};
use crate::progress::Watch;
use indexmap::IndexSet;

/// Values of chains, and atoms in all the combs, past which the sum is given up.
const MOST_VALUES: usize = 2_000_000;
const MOST_ATOMS: usize = 20_000_000;
/// Combs are followed this much past the greatest allowance, which leaves room for their blur.
const OVERSHOOT: f64 = 1.01;

/// Gives an estimate for each point of a job on a process.
pub(crate) type Rewards<'a> = &'a dyn Fn(&Process, &Job, &[Point]) -> Result<Vec<Estimate>>;

/// A count of the laws that are not fixed, and the bits of a time that their sum may pass.
type Question = (usize, u64);

/// For each allowance, the chance for each of the kept classes in their order.
pub(super) fn exceeding(
    classes: &Classes,
    allowances: &[f64],
    target: Target,
    watch: &Watch,
    rewards: Rewards,
) -> Result<Vec<Vec<Estimate>>> {
    let combs = combs(classes, OVERSHOOT * greatest(allowances.iter().copied()), watch)?;
    let edges = |comb: &Comb, allowance: f64| [allowance + comb.blur, allowance - comb.blur];
    let mut questions: IndexSet<Question> = IndexSet::default();
    for &(fixed, spread) in classes.kept.iter().filter(|class| class.1 > 0) {
        for edge in allowances.iter().flat_map(|&allowance| edges(&combs[fixed], allowance)) {
            for atom in &combs[fixed].atoms[..combs[fixed].within(edge)] {
                questions.number((spread, combs[fixed].time_from(atom.time, edge).to_bits()));
            }
            limits::check("sums of outages", questions.len(), MOST_VALUES)?;
        }
    }
    let answers = of_chains(classes, &Vec::from_iter(questions.iter().copied()), target, rewards)?;
    let chance = |&(fixed, spread): &Class, edge: f64| {
        let comb = &combs[fixed];
        let (within, past) = comb.atoms.split_at(comb.within(edge));
        let mut chance = Estimate::relative(comb.beyond + careful_sum(past.iter().map(|atom| atom.mass)), LAW_ACCURACY);
        if spread > 0 {
            let answer = |time: f64| answers[questions.of_known(&(spread, comb.time_from(time, edge).to_bits()))];
            let terms = || within.iter().map(|atom| answer(atom.time) * atom.mass);
            let cause = terms().map(|term| term.cause).max().unwrap_or_default();
            let value = careful_sum(terms().map(|term| term.value));
            chance = chance + Estimate { value, error: terms().map(|term| term.error).sum(), cause };
        }
        chance
    };
    let bracketed = |class: &Class, allowance: f64| match edges(&combs[class.0], allowance) {
        [later, earlier] if later == earlier => chance(class, allowance),
        edges => {
            let [low, high] = edges.map(|edge| chance(class, edge));
            ((low + high) * 0.5).widened(0.5 * (high.value - low.value).abs(), Shortfall::Resolution)
        }
    };
    Ok(allowances
        .iter()
        .map(|&allowance| classes.kept.iter().map(|class| bracketed(class, allowance)).collect())
        .collect())
}

/// The comb of each count of the fixed laws.
fn combs(classes: &Classes, horizon: f64, watch: &Watch) -> Result<Vec<Comb>> {
    let atoms = classes.lengths.iter().flat_map(|length| length.fixed.iter().flatten());
    let step = common_step(&atoms.map(|atom| atom.time).filter(|&time| time <= horizon).collect::<Vec<_>>());
    let (mut combs, mut held) = (vec![Comb::zero()], 0);
    for &(from, length) in &classes.fixed.origins[1..] {
        watch.report("sums", combs.len(), classes.fixed.origins.len())?;
        let comb = combs[from].plus(classes.lengths[length].fixed.as_deref().unwrap_or_default(), horizon, step);
        held += comb.atoms.len();
        limits::check("sums of fixed outages", held, MOST_ATOMS)?;
        combs.push(comb);
    }
    Ok(combs)
}

/// The chance of passing each time. A count is a stay that leads to the count that it was reached from.
fn of_chains(classes: &Classes, questions: &[Question], target: Target, rewards: Rewards) -> Result<Vec<Estimate>> {
    let origins = &classes.spread.origins;
    let (single, longer): (Vec<usize>, Vec<usize>) =
        (0..questions.len()).partition(|&k| origins[questions[k].0].0 == 0);
    let mut answers = vec![Estimate::UNKNOWN; questions.len()];
    let laws: Vec<_> = classes.lengths.iter().map(|length| length.timing.functions()).collect();
    for k in single {
        let (law, mut values) = (&laws[origins[questions[k].0].1], [0.0; 2]);
        law.evaluate(f64::from_bits(questions[k].1), &mut values[..law.signals()]);
        answers[k] = Estimate::relative(values[0], LAW_ACCURACY * (1.0 + values[0].max(f64::MIN_POSITIVE).ln().abs()));
    }
    if longer.is_empty() {
        return Ok(answers);
    }
    // Only the counts that are asked about, and those that they lead to, become stays. Stay 0 is the end.
    let mut counts: IndexSet<usize> = IndexSet::default();
    let mut lengths: IndexSet<usize> = IndexSet::default();
    counts.number(0);
    let point = |&k: &usize| Point::new(counts.number(questions[k].0), f64::from_bits(questions[k].1), target);
    let points: Vec<Point> = longer.iter().map(point).collect();
    let asked = counts.len();
    let mut process =
        Process { timings: vec![Timing::Exponential(0.0)], stays: vec![Stay { timing: 0, exits: Vec::new() }] };
    while let Some(&count) = counts.get_index(process.stays.len()) {
        let (from, length) = origins[count];
        let (signal, weight) = classes.lengths[length].ending();
        let exit = Exit { signal, to: [(counts.number(from), weight)].into() };
        process.stays.push(Stay { timing: 1 + lengths.number(length), exits: vec![exit] });
    }
    process.timings.extend(lengths.iter().map(|&length| classes.lengths[length].timing.clone()));
    let addends = (1..process.stays.len()).flat_map(|stay| process.occupancy(stay, 1.0)).collect();
    let job = Job {
        starts: (0..asked).map(|stay| [(stay, 1.0)].into()).collect(),
        rewards: vec![Reward { addends, integrations: 0 }],
        outputs: (0..asked).map(|start| (start, 0)).collect(),
    };
    for (k, estimate) in longer.into_iter().zip(rewards(&process, &job, &points)?) {
        answers[k] = estimate.within((0.0, 1.0));
    }
    Ok(answers)
}
