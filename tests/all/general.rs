//! The general model, against Masuda, Shanthikumar and Sumita (1984) and against other methods.

use crate::support::{assert_agrees_with, assert_covers, example, number, solve, unit};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use laguerre::Method;

#[test]
fn table_4_1() {
    let published = [
        [0.00356832743960682, 0.07572635917463385, 1.68068784447817],
        [0.00210648615538208, 0.04302096760275793, 0.922389932776883],
        [0.00153425632614903, 0.03061996083817533, 0.643439815527392],
        [0.00091263323266573, 0.0177761790415651, 0.365423445066963],
        [0.00044773521740952, 0.00868505502745937, 0.177910027993235],
    ];
    let entry = example("general-1984", &[]).moment_tables(10, 101, &[]).unwrap().entry;
    for (n, k) in (0..5).flat_map(|n| (0..3).map(move |k| (n, k))) {
        assert_relative_eq!(entry.coefficients[n][k], published[n][k], max_relative = 1e-10);
        assert_relative_eq!(entry.recursion[n][k], published[n][k], max_relative = 1e-12);
    }
}

#[test]
fn tables_4_2_and_4_3() {
    let published = [
        [5.2021934394, 50.9448926126],
        [-1.4812521192, -15.4420556088],
        [-0.962160196, -8.1396683807],
        [-0.5022338213, -3.1119079053],
        [-0.1756699416, -0.7508504584],
    ];
    let tables = example("general-1984", &[]).moment_tables(41, 101, &[0.0, 4.0, 8.0, 12.0, 16.0, 20.0]).unwrap();
    for (n, k) in (0..5).flat_map(|n| (0..2).map(move |k| (n, k))) {
        assert_abs_diff_eq!(tables.tail.recursion[n][k], published[n][k], epsilon = 1e-9);
        // The paper's own two lines differ by up to 5e-7.
        assert_abs_diff_eq!(tables.tail.coefficients[n][k], published[n][k], epsilon = 1e-6);
    }
    assert_eq!(tables.missing_probability.len(), 6);
    assert!(tables.missing_probability.iter().all(|(_, missing)| missing.abs() < 1e-14));
}

#[test]
fn debugging_ends_at_the_third_failure_with_probability_d_3() {
    assert_abs_diff_eq!(number(&example("general-1984", &[]), "failures_to_debug(m = 3)"), 0.14259, epsilon = 5e-6);
}

#[test]
fn equation_4_18_as_corrected() {
    let model = example("general-1984-observed", &[]);
    for (n, beta) in [0.4185245993, 0.2485688688, 0.1781236373, 0.1040558505, 0.0507270440].into_iter().enumerate() {
        assert_abs_diff_eq!(
            solve(&model, &format!("probability(errors = {n})"), &[0.0])[0].value.unwrap(),
            beta,
            epsilon = 1e-10
        );
    }
}

#[test]
fn every_measure_agrees_with_the_phase_expansion() {
    let names = [
        "availability",
        "reliability",
        "hazard",
        "failures",
        "debugged",
        "remaining_errors",
        "interval_reliability(x = 1)",
        "average(availability)",
        "probability(up = true, failures = 3, errors = 1)",
        "probability(up = false, errors = 1, age_at_most = 1)",
    ];
    for name in ["general-1984", "general-1984-observed"] {
        assert_agrees_with(Method::Uniformization, &example(name, &[]), &names, &[0.0, 0.2, 2.0, 15.0]);
    }
}

#[test]
fn weibull_lifetimes_and_lognormal_repairs() {
    // Euler inversion in 256-bit arithmetic.
    let truth = [0.9996473025505275, 0.9862915595754325, 0.9611832002477073, 0.9601839550556951];
    let model = example("weibull-lognormal", &[]);
    assert_covers(&solve(&model, "availability", &[0.5, 10.0, 100.0, 500.0]), &truth, 2e-16);
    let names = ["failures", "interval_reliability(x = 20)", "mean_available_time", "mttf", "average(availability)"];
    assert_agrees_with(Method::Simulation, &model, &names, &[30.0, 200.0]);
}

#[test]
fn two_states() {
    let (model, times) = (unit("exponential(rate = 0.1)", "exponential(rate = 2)"), [0.0, 0.1, 1.0, 1e3]);
    assert_covers(&solve(&model, "availability", &times), &times.map(|t| (2.0 + 0.1 * (-2.1 * t).exp()) / 2.1), 2e-16);
    assert_relative_eq!(number(&model, "steady_availability"), 2.0 / 2.1, max_relative = 1e-14);
    assert_relative_eq!(number(&model, "mttf"), 10.0, max_relative = 1e-14);
}
