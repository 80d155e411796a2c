//! Laws that defeat a plain series: the result is right, or says that it is not.

use crate::support::{assert_covers, measure, solve, solve_by, unit, with_threads};
use approx::assert_relative_eq;
use laguerre::{Method, Options, Shortfall};

#[test]
fn heavy_tails_and_singular_densities() {
    // Euler inversion in 256-bit arithmetic.
    let heavy = unit("exponential(mean = 100)", "lomax(shape = 0.8, scale = 2)");
    assert_covers(
        &solve(&heavy, "availability", &[10.0, 1e3, 1e5]),
        &[0.9581952788770505, 0.7987788192210618, 0.5569150679175506],
        2e-16,
    );
    let infant = unit("weibull(shape = 0.5, scale = 100)", "lognormal(mu = 0, sigma = 2)");
    assert_covers(
        &solve(&infant, "availability", &[1e-3, 1.0, 500.0]),
        &[0.9968431889095295, 0.940882512800675, 0.9602315737654363],
        2e-16,
    );
}

#[test]
fn twelve_nines_keep_six_digits() {
    let times = [1e-4, 1.0, 1e7];
    for (value, t) in
        solve(&unit("exponential(rate = 1e-9)", "exponential(rate = 1000)"), "unavailability", &times).iter().zip(times)
    {
        assert_relative_eq!(value.value.unwrap(), -1e-12 * (-1000.0 * t).exp_m1(), max_relative = 1e-6, epsilon = 0.0);
    }
}

#[test]
fn clockwork_still_rings_after_500_cycles() {
    // A sum of gamma distribution functions. The long-run value is 0.909.
    let model = unit("gamma(shape = 2500, rate = 2500)", "gamma(shape = 250, rate = 2500)");
    assert_covers(&solve(&model, "availability", &[20.3, 550.3]), &[0.9999999710219375, 0.9111382332709893], 1e-12);
}

#[test]
fn a_fixed_repair_meets_the_tolerance_at_its_kinks() {
    let times: Vec<f64> = (0..=20).map(f64::from).collect();
    let poisson = |k: u32, mean: f64| (1..=k).fold((-mean).exp(), |term, j| term * mean / f64::from(j));
    let truth: Vec<f64> = times
        .iter()
        .map(|t| (0..=(t / 2.0) as u32).map(|k| poisson(k, 0.1 * (t - 2.0 * f64::from(k)))).sum())
        .collect();
    assert_covers(
        &solve(&unit("exponential(rate = 0.1)", "deterministic(value = 2)"), "availability", &times),
        &truth,
        4e-16,
    );
}

#[test]
fn a_uniform_repair_meets_the_tolerance_at_its_kinks() {
    // Irwin-Hall sums.
    let values =
        solve(&unit("exponential(rate = 0.1)", "uniform(min = 2, max = 6)"), "availability", &[2.0, 3.0, 6.0, 12.0]);
    assert_covers(&values, &[0.8187307530779818, 0.752515321082829, 0.703061322011151, 0.7141063599349448], 1e-14);
}

#[test]
fn early_times_that_are_solved_exactly_do_not_disturb_late_ones() {
    let repairs: Vec<String> = (1..=40).map(|k| format!("{}", f64::from(k * k % 97 + 2) / 10.0)).collect();
    let mean = repairs.iter().map(|r| r.parse::<f64>().unwrap()).sum::<f64>() / 40.0;
    let model = unit("exponential(mean = 100)", &format!("empirical(values = [{}])", repairs.join(", ")));
    let values = solve(&model, "availability", &[0.1, 5.0, 500.0]);
    assert_covers(&[values[0], values[2]], &[(-0.001_f64).exp(), 100.0 / (100.0 + mean)], 4e-16);
}

#[test]
fn a_square_wave_is_right_or_says_that_it_is_not() {
    let values = solve(
        &unit("deterministic(value = 9)", "deterministic(value = 1)"),
        "availability",
        &[4.0, 9.5, 14.0, 1_000_009.5],
    );
    assert_covers(&values[..3], &[1.0, 0.0, 1.0], 0.0);
    assert!(values[3].shortfall.is_some() && values[3].value.unwrap() <= values[3].error);
}

#[test]
fn an_unreachable_tolerance_gives_the_best_value_and_the_reason() {
    let model = unit("exponential(rate = 1)", "exponential(rate = 1)");
    let solution = model.solve(&[measure("availability")], &[3.0], &Options::default().tolerance(1e-25)).unwrap();
    let value = solution.results[0][0];
    assert!(!solution.converged());
    assert_eq!(value.shortfall, Some(Shortfall::Rounding));
    assert!((value.value.unwrap() - 0.5 - 0.5 * (-6.0_f64).exp()).abs() <= value.error && value.error < 1e-12);
}

#[test]
fn uniformisation_takes_sums_and_mixtures_of_phase_types() {
    let lifetime = "sum(exponential(rate = 1), phase_type(initial = [0.5, 0.5], generator = [[-2, 1], [1, -3]]))";
    let model =
        unit(lifetime, "mixture(weights = [0.9, 0.1], of = [erlang(stages = 2, mean = 0.1), exponential(mean = 3)])");
    crate::support::assert_agrees_with(
        Method::Uniformization,
        &model,
        &["availability", "failures"],
        &[0.1, 2.0, 40.0],
    );
}

#[test]
fn simulation_is_the_same_on_any_number_of_threads() {
    let model = unit("weibull(shape = 2, scale = 3)", "lognormal(mean = 1, cv = 1)");
    let [one, four] =
        [1, 4].map(|threads| with_threads(threads, || solve_by(Method::Simulation, &model, "failures", &[1.0, 9.0])));
    assert_eq!(one, four);
}

#[test]
fn simulation_is_honest_when_it_sees_no_event() {
    let value = solve_by(
        Method::Simulation,
        &unit("exponential(rate = 1e-9)", "exponential(rate = 1)"),
        "unavailability",
        &[5.0],
    )[0];
    // No event in 100,000 runs leaves room for a probability of ln(1000) / 100,000.
    assert!(value.value == Some(0.0) && value.error >= 6.9e-5, "{value:?}");
}
