//! Random models whose distribution of down time is known: by Takacs's (1957) formula, or by uniformisation.

use crate::honesty::{Opaque, Trial, between, gamma_between, pick};
use crate::support::{measure, model};
use laguerre::{Law, Method, Model, Options, Random, States, Transition};

/// Takacs's formula for gamma lifetimes of rate 1: the sum over n of the chance of n failures in the up time, times the
/// chance that n repairs are `too_long`.
pub fn takacs(shape: f64, up: f64, too_long: impl Fn(usize) -> f64) -> f64 {
    let most = ((up + 12.0 * up.sqrt() + 60.0) / shape) as usize + 1;
    let failures = |n: usize| gamma_between(n as f64 * shape, (n + 1) as f64 * shape, up);
    if up > 0.0 { (1..=most).map(|n| failures(n) * too_long(n)).sum() } else { 0.0 }
}

/// The least x at which a falling `chance` is at most `level`.
fn quantile(period: f64, level: f64, chance: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (0.0, period);
    for _ in 0..100 {
        let middle = 0.5 * (low + high);
        *(if chance(middle) <= level { &mut high } else { &mut low }) = middle;
    }
    if chance(0.0) <= level { 0.0 } else { high }
}

/// One of the three measures at a few periods, from the chance of more than x in a period t.
fn ask(
    random: &mut Random,
    periods: [f64; 3],
    x: f64,
    chance: impl Fn(f64, f64) -> f64,
) -> (String, Vec<(f64, f64, f64)>) {
    let with_slack = |t: f64, truth: f64| (t, truth, 3e-14 * truth + 1e-22);
    match pick(random, &[0, 0, 1, 2]) {
        0 => (format!("downtime_exceeds({x:e})"), periods.map(|t| with_slack(t, chance(t, x))).to_vec()),
        1 => {
            let (target, share) = pick(random, &[(0.9, 0.1), (0.99, 0.01), (0.999, 0.001), (0.9999, 0.0001)]);
            (format!("sla_breach({target})"), periods.map(|t| with_slack(t, chance(t, share * t))).to_vec())
        }
        _ => {
            let (p, level) = pick(random, &[(0.5, 0.5), (0.9, 0.1), (0.95, 0.05), (0.99, 0.01)]);
            let truth = quantile(periods[0], level, |x| chance(periods[0], x));
            (format!("downtime_quantile({p})"), vec![(periods[0], truth, 2e-12 * truth)])
        }
    }
}

fn gamma_laws(random: &mut Random) -> Trial {
    let (up, down) = (between(random, 0.4, 40.0), between(random, 0.3, 40.0));
    let mean_repair = up * between(random, 1e-4, 0.3);
    let periods = [(); 3].map(|()| up * between(random, 0.02, 60.0));
    let x = mean_repair * (1.0 + periods[0] / up) * pick(random, &[0.0, 0.1, 0.5, 1.0, 1.0, 2.0, 4.0]);
    let chance = |t: f64, x: f64| takacs(up, t - x, |n| xsf::gammaincc(n as f64 * down, x * down / mean_repair));
    let (measure, truth) = ask(random, periods, x, chance);
    Trial {
        description: format!("gamma shapes {up} and {down}, mean repair {mean_repair}"),
        model: Model::repairable(Law::gamma(up, 1.0).unwrap(), Law::gamma(down, down / mean_repair).unwrap()).unwrap(),
        measure,
        truth,
    }
}

/// Fixed or measured repairs, with the allowance often on one of their sums.
fn repairs_on_a_lattice(random: &mut Random) -> Trial {
    let (shape, step) = (pick(random, &[0.7, 1.0, 2.0, 5.0]), pick(random, &[0.001, 0.01, 0.02, 1.0 / 360.0]));
    let atoms: Vec<usize> = (0..pick(random, &[1, 1, 3, 20])).map(|_| between(random, 1.0, 30.0) as usize).collect();
    let periods = [(); 3].map(|()| (10.0 * shape * between(random, 0.2, 10.0)).round() / 10.0);
    // The chance that n repairs take more than each number of steps.
    let mut tails = vec![vec![0.0; 1 + (greatest(periods) / step) as usize]];
    for n in 0..=250 {
        let after = |k: usize| atoms.iter().map(|&atom| k.checked_sub(atom).map_or(1.0, |k| tails[n][k])).sum::<f64>();
        tails.push((0..tails[0].len()).map(|k| after(k) / atoms.len() as f64).collect());
    }
    let chance = |t: f64, x: f64| takacs(shape, t - x, |n| tails[n.min(250)][(x / step * (1.0 + 1e-13)) as usize]);
    let x = step * (atoms[0] as f64 * pick(random, &[0.0, 0.5, 1.0, 2.0, 3.0, 7.25]));
    let (measure, truth) = ask(random, periods, x, chance);
    let values: Vec<f64> = atoms.iter().map(|&atom| atom as f64 * step).collect();
    Trial {
        description: format!("gamma shape {shape}, repairs {values:?}"),
        model: Model::repairable(Law::gamma(shape, 1.0).unwrap(), Law::empirical(&values).unwrap()).unwrap(),
        measure,
        truth,
    }
}

fn greatest(values: [f64; 3]) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

/// A fixed repair in a model that has a running clock too, though it is as good as never reached. So the jumps are
/// read from the double transform.
fn jumps_in_the_transform(random: &mut Random) -> Trial {
    let (repair, period) = (between(random, 0.01, 0.2), between(random, 1.0, 8.0));
    let x = repair * pick(random, &[0.5, 1.0, 1.3, 2.0, 3.0]);
    let text = format!(
        "model = 'states'\ninitial = 'run'\ntransitions = [
        {{ from = 'run', to = {{ broken = 1, odd = 1e-30 }}, after = 'exponential(rate = 1)' }},
        {{ from = 'broken', to = 'run', after = 'deterministic(value = {repair})' }},
        {{ from = 'odd', to = 'odder', after = 'exponential(rate = 1)' }},
        {{ from = 'odd', to = 'run', after = 'deterministic(value = {repair})', clock = 'c' }},
        {{ from = 'odder', to = 'run', after = 'deterministic(value = {repair})', clock = 'c' }}]
        states = {{ run.up = true, broken.up = false, odd.up = true, odder.up = false }}"
    );
    let truth = takacs(1.0, period - x, |n| f64::from(n as f64 * repair > x));
    let measure = format!("downtime_exceeds({x:e})");
    Trial { model: model(&text), description: text, measure, truth: vec![(period, truth, 1e-14)] }
}

/// Erlang clocks that the solver is not told are phase-type: one that runs on through outages that come and go, or
/// the two of a cold standby.
fn running_clocks(random: &mut Random) -> Trial {
    let [life, repair, blip] = [(30.0, 300.0), (2.0, 30.0), (0.5, 5.0)].map(|(low, high)| between(random, low, high));
    let stages = [(); 2].map(|()| pick(random, &[2, 3, 5]));
    let (is_standby, steady) = (pick(random, &[false, true]), pick(random, &[false, true]));
    let build = |wrap: fn(Law) -> Law| {
        let erlang = |k: usize, mean: f64| wrap(Law::erlang(stages[k], stages[k] as f64 / mean).unwrap());
        let (wear, crew) = (erlang(0, life), erlang(1, repair));
        let by = |from, to, law: &Law, clock| Transition::new(from, to, law.clone()).clock(clock);
        let after = |from, to, mean: f64| Transition::new(from, to, Law::exponential(1.0 / mean).unwrap());
        let transitions = if is_standby {
            let lives = [by("two", "one", &wear, "life"), by("one", "none", &wear, "life")];
            [lives, [by("one", "two", &crew, "crew"), by("none", "one", &crew, "crew")]].concat()
        } else {
            let blips = [after("two", "one", life), after("one", "none", 4.0 * blip), after("none", "one", blip)];
            [&blips[..], &[by("one", "two", &crew, "crew"), by("none", "one", &crew, "crew")]].concat()
        };
        let states = States::new().up("two").up("one").down("none").initial("two");
        transitions.into_iter().fold(states, States::transition).build().unwrap()
    };
    let name = format!("downtime_exceeds({}, {steady})", repair * pick(random, &[0.0, 0.1, 0.5, 2.0]));
    let (period, by_steps) = (life * between(random, 0.5, 8.0), Options::default().method(Method::Uniformization));
    let truth = build(|law| law).solve(&[measure(&name)], &[period], &by_steps).unwrap().results[0][0];
    Trial {
        description: format!("standby {is_standby}, stages {stages:?}, means {life}, {repair} and {blip}"),
        model: build(|law| Law::custom(Opaque(law)).unwrap()),
        measure: name,
        truth: vec![(period, truth.value.unwrap(), truth.error)],
    }
}

pub fn down_times(seed: u64) -> Trial {
    // Running clocks are slow to solve, so they come up least.
    let kind = match seed % 30 {
        0 => running_clocks,
        1..4 => jumps_in_the_transform,
        4..14 => repairs_on_a_lattice,
        _ => gamma_laws,
    };
    kind(&mut Random::new(seed))
}
