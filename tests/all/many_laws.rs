//! Models with many laws, sparse and dense.

use crate::honesty::{Opaque, between};
use crate::smooth::smooth_law;
use crate::support::{measure, solve, solve_by, with_threads};
use laguerre::ndarray::Array2;
use laguerre::{ByLevel, Law, Method, Model, Options, Random, SumitaShanthikumar};

const UNITS: usize = 32;

/// A smooth law of any family, with about this typical value.
fn law(random: &mut Random, typical: f64) -> Law {
    let size = between(random, 0.1 * typical, 10.0 * typical);
    smooth_law(random, size, 2.0).parse().unwrap()
}

/// Each level is a unit of its own, which is chosen at the start and never left.
fn one_of(units: &[(Law, Law)]) -> Model {
    let (lifetimes, repairs): (Vec<Law>, Vec<Law>) = units.iter().cloned().unzip();
    let start: Vec<f64> = (0..=units.len()).map(|n| if n == 0 { 0.0 } else { 1.0 / units.len() as f64 }).collect();
    let by_level = |laws: Vec<Law>| ByLevel::new(move |n| Ok(laws[n - 1].clone()));
    let model = SumitaShanthikumar::new(units.len(), by_level(lifetimes)).repair(by_level(repairs));
    model.changes([(0, 1.0)]).initial_probabilities(&start).build().unwrap()
}

fn units(seed: u64) -> Vec<(Law, Law)> {
    let mut random = Random::new(seed);
    let repair = 100.0 * 10_f64.powf(-4.0 * random.uniform());
    (0..UNITS).map(|_| (law(&mut random, 100.0), law(&mut random, repair))).collect()
}

/// Laws that hide their form are integrated on the Laguerre functions' own panels.
fn alone((lifetime, repair): &(Law, Law)) -> Model {
    let opaque = |law: &Law| Law::custom(Opaque(law.clone())).unwrap();
    Model::repairable(opaque(lifetime), opaque(repair)).unwrap()
}

/// The whole is sampled on octaves. With so many `copies` of each unit, its curves are read from the outflow.
/// Returns how many values are marked as short of the tolerance.
fn agree_with_each_unit_alone(seeds: std::ops::Range<u64>, copies: usize) -> usize {
    let (times, mut worst, mut count) = ([1e-3, 0.1, 1.0, 8.0, 30.0, 100.0, 400.0, 2000.0], 0.0_f64, 0);
    let mut marked = 0;
    for seed in seeds {
        // Like laws that are built apart count as different ones.
        let (whole, units) = (one_of(&(0..copies).flat_map(|_| units(seed)).collect::<Vec<_>>()), units(seed));
        for name in ["availability", "unavailability", "failures"] {
            let alone: Vec<_> = units.iter().map(|unit| solve(&alone(unit), name, &times)).collect();
            for (k, value) in solve(&whole, name, &times).iter().enumerate() {
                let mean = alone.iter().map(|values| values[k].value.unwrap()).sum::<f64>() / UNITS as f64;
                let error = alone.iter().map(|values| values[k].error).sum::<f64>() / UNITS as f64;
                let ratio = (value.value.unwrap() - mean).abs() / (value.error + error);
                assert!(ratio <= 1.0, "{name} at {}: {value:?}, {mean}", times[k]);
                (worst, count, marked) = (worst.max(ratio), count + 1, marked + usize::from(value.shortfall.is_some()));
            }
        }
    }
    println!("{count} values, {marked} marked; the greatest difference is {worst:.2} of the two errors");
    marked
}

#[test]
fn a_mixture_of_units_is_the_mean_of_their_curves() {
    assert_eq!(agree_with_each_unit_alone(0..1, 1) + agree_with_each_unit_alone(2..3, 16), 0);
}

#[test]
#[ignore = "takes minutes"]
fn a_mixture_of_units_is_the_mean_of_their_curves_in_a_long_run() {
    assert_eq!(agree_with_each_unit_alone(0..15, 1), 0);
    // A thousand laws, some of them narrow, may ring at the last time for longer than the work limit can follow.
    assert!(agree_with_each_unit_alone(60..75, 16) <= 3 * 15);
}

#[test]
fn shared_nodes_do_not_depend_on_the_thread_count() {
    let model = one_of(&(0..4).flat_map(units).collect::<Vec<_>>());
    let solve = || model.solve(&[measure("availability")], &[1.0, 20.0], &Options::default()).unwrap();
    assert_eq!(with_threads(1, solve), with_threads(3, solve));
}

/// So many that the history holds half its terms at a time.
#[test]
fn ten_thousand_like_units_have_the_curve_of_one() {
    let unit = || (Law::weibull(1.5, 100.0).unwrap(), Law::lognormal(1.0, 0.8).unwrap());
    let (many, times) = (one_of(&(0..10_000).map(|_| unit()).collect::<Vec<_>>()), [10.0, 100.0]);
    let one = Model::repairable(unit().0, unit().1).unwrap();
    for name in ["availability", "unavailability"] {
        for (value, alone) in solve(&many, name, &times).iter().zip(solve(&one, name, &times)) {
            let gap = (value.value.unwrap() - alone.value.unwrap()).abs();
            assert!(value.shortfall.is_none() && gap <= value.error + alone.error, "{value:?} and {alone:?}");
        }
    }
}

/// 150 levels, each of which can follow any other.
fn dense(lifetime: impl Fn(f64) -> Law + Send + Sync + 'static, repair: Law) -> Model {
    let (levels, mut random) = (150, Random::new(7));
    let mut matrix = Array2::from_shape_fn((levels + 1, levels + 1), |(i, j)| match (i, j) {
        (0, _) => f64::from(j == 0),
        (_, 0) => 1e-3 * random.uniform(),
        _ => random.uniform().powi(6),
    });
    matrix.rows_mut().into_iter().for_each(|mut row| row /= row.sum());
    let lifetime = ByLevel::new(move |n| Ok(lifetime(n as f64)));
    SumitaShanthikumar::new(levels, lifetime).repair(repair).after_repair(matrix).initial(40).build().unwrap()
}

#[test]
fn a_dense_branching_agrees_with_uniformization() {
    let erlang = |mean: f64| Law::gamma(2.0, 2.0 / mean).unwrap();
    let exponential = |mean: f64| Law::exponential(1.0 / mean).unwrap();
    let models = [
        dense(move |n| erlang(5.0 + 200.0 / n), erlang(1.0)),
        dense(move |n| exponential(5.0 + 200.0 / n), exponential(0.5)),
    ];
    let names = ["unavailability", "failures", "debugged", "remaining_errors"];
    for (model, name) in models.iter().flat_map(|model| names.map(|name| (model, name))) {
        let times = [0.0, 0.5, 8.0, 100.0];
        for (value, other) in
            solve(model, name, &times).iter().zip(solve_by(Method::Uniformization, model, name, &times))
        {
            let gap = (value.value.unwrap() - other.value.unwrap()).abs();
            assert!(value.shortfall.is_none() && gap <= value.error + other.error, "{name}: {value:?} and {other:?}");
        }
    }
}

#[test]
fn a_dense_branching_does_not_depend_on_the_thread_count() {
    let model = dense(|n| Law::weibull(1.5, 5.0 + n).unwrap(), Law::lognormal(0.0, 1.0).unwrap());
    let solve = || model.solve(&[measure("availability")], &[1.0, 20.0], &Options::default()).unwrap();
    assert_eq!(with_threads(1, solve), with_threads(3, solve));
}
