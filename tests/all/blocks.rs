//! Block diagrams.

use crate::support::{assert_agrees_with, assert_covers, assert_mentions, example, measure, number, solve};
use approx::assert_relative_eq;
use laguerre::{Blocks, Law, Method, Model, Options, Structure};

/// Components named by number, each exponential with failure rate 1.
fn diagram(structure: Structure, components: usize, repair: Option<&str>) -> Model {
    let add = |blocks: Blocks, k: usize| {
        blocks.component(&k.to_string(), Law::exponential(1.0).unwrap(), repair.map(|law| law.parse().unwrap()))
    };
    (0..components).fold(Blocks::new(structure), add).build().unwrap()
}

fn parts(numbers: impl IntoIterator<Item = usize>) -> Vec<Structure> {
    numbers.into_iter().map(|k| Structure::Component(k.to_string())).collect()
}

#[test]
fn unit_and_component_redundancy() {
    let p = (-1.0_f64).exp();
    assert_covers(&solve(&example("unit-redundancy", &[]), "reliability", &[10.0]), &[p * p * (2.0 - p * p)], 2e-16);
    assert_covers(
        &solve(&example("component-redundancy", &[]), "reliability", &[10.0]),
        &[(p * (2.0 - p)).powi(2)],
        2e-16,
    );
    assert_relative_eq!(number(&example("unit-redundancy", &[]), "mttf"), 7.5, max_relative = 1e-10);
}

#[test]
fn a_bridge_uses_components_twice() {
    let paths =
        [&[0, 3][..], &[1, 4], &[0, 2, 4], &[1, 2, 3]].map(|path| Structure::Series(parts(path.iter().copied())));
    let p = 0.8 + 0.2 * (-5.0_f64).exp();
    let truth = 2.0 * p.powi(2) + 2.0 * p.powi(3) - 5.0 * p.powi(4) + 2.0 * p.powi(5);
    let model = diagram(Structure::Parallel(paths.to_vec()), 5, Some("exponential(rate = 4)"));
    assert_covers(&solve(&model, "availability", &[1.0]), &[truth], 1e-15);
    assert_agrees_with(
        Method::Simulation,
        &model,
        &["failures", "reliability", "mttf", "interval_reliability(x = 1)"],
        &[0.5, 2.0],
    );
}

#[test]
fn two_hundred_components() {
    let p = 0.9 + 0.1 * (-10.0_f64).exp();
    let binomial =
        |down: i32| (0..down).fold(p.powi(200), |term, k| term * f64::from(200 - k) / f64::from(k + 1) * (1.0 - p) / p);
    let model = diagram(Structure::AtLeast(180, parts(0..200)), 200, Some("exponential(rate = 9)"));
    assert_covers(&solve(&model, "availability", &[1.0]), &[(0..=20).map(binomial).sum()], 1e-13);
    // Neighbouring pairs share a component. The system is up unless two neighbours are down.
    let chain = Structure::Series((0..199).map(|k| Structure::Parallel(parts([k, k + 1]))).collect());
    let (up, down) = (1..200).fold((p, 1.0 - p), |(up, down), _| ((up + down) * p, up * (1.0 - p)));
    assert_covers(
        &solve(&diagram(chain, 200, Some("exponential(rate = 9)")), "availability", &[1.0]),
        &[up + down],
        1e-13,
    );
}

#[test]
fn reliability_with_three_general_repairs_at_once_is_left_to_simulation() {
    let model = diagram(Structure::Parallel(parts(0..4)), 4, Some("lognormal(mean = 0.1, cv = 1)"));
    let error =
        model.solve(&[measure("reliability")], &[1.0], &Options::default().method(Method::Laguerre)).unwrap_err();
    assert_mentions(&error.to_string(), &["simulation", "repairs of `0 to 3`"]);
}
