//! The long-run figures that engineers quote, and down time with planned work left out.

use crate::support::{assert_covers, model, run, solve};

const PLANT: &str = "model = 'blocks'\nstructure = 'series(a, parallel(b, c))'\n[components]\n\
    a = { lifetime = 'weibull(shape = 2, mean = 990)', repair = 'lognormal(mean = 10, cv = 1)' }\n\
    b = { lifetime = 'weibull(shape = 2, mean = 90)', repair = 'deterministic(value = 10)' }\n\
    c = { lifetime = 'gamma(shape = 2, mean = 160)', repair = 'lognormal(mean = 40, cv = 1)' }";

#[test]
fn independent_components_fail_the_system_as_often_as_they_are_critical() {
    let (plant, [a, b, c]) = (model(PLANT), [0.01, 0.1, 0.2]);
    let down = 1.0 - (1.0 - a) * (1.0 - b * c);
    let frequency = (1.0 - b * c) / 1000.0 + (1.0 - a) * (c / 100.0 + b / 200.0);
    for (name, truth) in [
        ("failure_frequency", frequency),
        ("mtbf", 1.0 / frequency),
        ("mean_down_time", down / frequency),
        ("birnbaum(b, steady = true)", (1.0 - a) * c),
        ("criticality(b, steady = true)", (1.0 - a) * c * b / down),
        ("risk_achievement(b, steady = true)", (1.0 - (1.0 - a) * (1.0 - c)) / down),
        ("risk_reduction(b, steady = true)", down / a),
    ] {
        assert_covers(&solve(&plant, name, &[]), &[truth], 1e-14);
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.toml"), PLANT).unwrap();
    let ranking = run(folder.path(), &["solve", "p.toml", "--importance", "--steady"]).out;
    let firsts: Vec<&str> = ranking.lines().take(4).filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!((firsts[0], firsts[3]), ("component", "a"));
}

/// A pair that is tested together fails at most once in a period, when both have failed.
#[test]
fn the_frequency_of_a_tested_pair_is_the_chance_that_both_fail_in_a_period() {
    let pair = model(
        "model = 'blocks'\nstructure = 'a'\ncomponents.a = { lifetime = 'exponential(rate = 1e-5)', \
         repair = 'deterministic(value = 0)', test_every = 100, count = 2, needed = 1 }",
    );
    let (found, truth) = (solve(&pair, "failure_frequency", &[])[0], (-1e-3_f64).exp_m1().powi(2) / 100.0);
    assert_covers(&[found], &[truth], 1e-22);
    assert!(found.error < 1e-6 * truth, "{found:?}");
}

#[test]
fn planned_work_is_left_out_where_it_alone_has_the_system_down() {
    let unit = "lifetime = 'exponential(rate = 1)', repair = 'exponential(rate = 3)'";
    let plant = model(&format!(
        "model = 'blocks'\nstructure = 'series(a, b)'\ncomponents.a = {{ {unit} }}\n\
         components.b = {{ lifetime = 'exponential(rate = 0)', replace_every = 100, maintenance = 'deterministic(value = 10)' }}"
    ));
    assert_covers(&solve(&plant, "unavailability(planned = false)", &[105.0, 150.0]), &[0.0, 0.25], 1e-15);
    assert_covers(&solve(&plant, "steady_unavailability(planned = false)", &[]), &[0.9 * 0.25], 1e-15);
    assert_covers(&solve(&plant, "failure_frequency", &[]), &[0.9 * 0.75], 1e-15);
    assert_covers(&solve(&plant, "mean_down_time", &[]), &[1.0 / 3.0], 1e-15);
}

#[test]
fn a_system_that_fails_for_good_has_no_frequency() {
    let unit = model("model = 'blocks'\nstructure = 'a'\ncomponents.a = { lifetime = 'weibull(shape = 2, mean = 5)' }");
    for (name, truth) in [("failure_frequency", 0.0), ("mtbf", f64::INFINITY), ("mean_down_time", f64::INFINITY)] {
        assert_covers(&solve(&unit, name, &[]), &[truth], 0.0);
    }
}
