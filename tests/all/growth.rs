//! The Tokuno-Yamada models, against Tokuno (1999) as corrected in `docs/validation.md`, and against other methods.

use crate::support::{assert_agrees_with, assert_mentions, example, measure, model, number, refusal, solve, solve_by};
use approx::assert_abs_diff_eq;
use laguerre::catalog::EXAMPLES;
use laguerre::{Method, Model, ModelFile, Objective, Options};

/// Asserts agreement with a printed number, give or take its last digit.
#[track_caller]
fn assert_printed(value: f64, printed: &str) {
    let place = 0.1_f64.powi(printed.split_once('.').map_or(0, |parts| parts.1.len()) as i32);
    assert_abs_diff_eq!(value, printed.parse::<f64>().unwrap(), epsilon = place);
}

fn search(model: &Model, name: &str) -> f64 {
    solve(model, name, &[1.0, 1000.0])[0].value.unwrap()
}

#[test]
fn table_2_1() {
    for (a, time) in [(1.0, "120.9"), (0.95, "127.3"), (0.9, "134.4"), (0.85, "142.3"), (0.8, "151.2")] {
        assert_printed(
            search(&example("thesis-2", &[("a", a)]), "time_when(first_passage(n = 10), value = 0.9)"),
            time,
        );
    }
}

/// Each row has the times for four rates of perfect debugging, then the mean and variance at those times.
fn assert_table(name: &str, rows: [&str; 3]) {
    for (faults, row) in [10.0, 20.0, 30.0].into_iter().zip(rows) {
        let row: Vec<&str> = row.split(' ').collect();
        for (a, printed) in [1.0, 0.9, 0.8, 0.7].into_iter().zip(&row) {
            let model = example("thesis-2", &[("a", a), ("N", faults)]);
            let time = search(&model, name);
            assert_printed(time, printed);
            assert_printed(solve(&model, "corrected_faults", &[time])[0].value.unwrap(), row[4]);
            assert_printed(solve(&model, "corrected_faults_variance", &[time])[0].value.unwrap(), row[5]);
        }
    }
}

#[test]
fn table_2_2() {
    let rows = [
        "45.193 50.215 56.491 64.561 6.385 3.346",
        "162.55 180.62 203.19 232.22 14.26 4.522",
        "462.23 513.59 577.79 660.33 22.74 4.744",
    ];
    assert_table("time_of_peak(corrected_faults_variance)", rows);
}

#[test]
fn table_2_3() {
    let rows = [
        "97.342 108.16 121.68 139.06 9.497 0.9019",
        "269.03 298.92 336.28 384.32 17.95 3.222",
        "413.04 458.93 516.30 590.05 21.77 4.740",
    ];
    assert_table("time_when(corrected_faults_cv, value = 0.1)", rows);
}

#[test]
fn table_2_4() {
    for (l, mean) in (1..).zip("5.000 5.500 6.050 6.655 7.321 8.053 8.858 9.744 10.72 11.79".split(' ')) {
        assert_printed(number(&example("thesis-2-release", &[("l", f64::from(l))]), "mttf"), mean);
    }
}

#[test]
fn tables_2_5_and_2_6_and_theorem_3() {
    let rows = [
        (1.0, 22, "411.96", 21, "366.26", "184.25"),
        (0.9, 25, "491.74", 24, "442.49", "212.50"),
        (0.8, 28, "554.22", 26, "458.62", "237.72"),
        (0.7, 32, "642.11", 30, "543.84", "268.77"),
        (0.6, 37, "741.82", 35, "642.90", "313.58"),
        (0.5, 45, "935.40", 41, "735.98", "378.20"),
        (0.4, 56, "1171.99", 51, "920.99", "475.20"),
        (0.3, 75, "1604.38", 68, "1244.57", "636.92"),
        (0.2, 113, "2471.52", 100, "1801.35", "960.27"),
        (0.1, 226, "5017.14", 199, "3606.86", "1930.37"),
    ];
    let reliable = || Objective::default().reliability(0.95, 2.5);
    let cheap = |objective: Objective| objective.costs([1.0, 10.0, 0.2], 30.0);
    for (a, failures, time, cheapest, cheapest_time, cost) in rows {
        let model = example("thesis-2-release", &[("a", a)]);
        let [first, second, third] =
            [reliable(), cheap(Objective::default()), cheap(reliable())].map(|o| model.release(&o).unwrap());
        assert_eq!([first.failures, second.failures, third.failures], [failures, cheapest, failures]);
        assert_printed(first.time, time);
        assert_printed(second.time, cheapest_time);
        assert_printed(second.cost.unwrap(), cost);
    }
}

#[test]
fn a_background_rate_can_put_an_objective_out_of_reach() {
    let error =
        example("thesis-3", &[("theta", 0.1)]).release(&Objective::default().reliability(0.95, 2.5)).unwrap_err();
    assert_mentions(&error.to_string(), &["0.95"]);
}

#[test]
fn section_4_5() {
    let second = [("D", 0.365), ("k", 0.945), ("E", 0.5), ("r", 0.943)];
    for (settings, mean, more_days, inherent) in
        [(&[][..], "369.1", "213", "0.819"), (&second[..], "346.2", "172", "0.578")]
    {
        let model = example("thesis-4", settings);
        assert_printed(number(&model, "first_passage_mean(n = 26)"), mean);
        assert_printed(search(&model, "time_when(first_passage(n = 26), value = 0.9)") - 250.0, more_days);
        assert_printed(number(&model, "inherent_availability(n = 0)"), inherent);
    }
}

#[test]
fn inversion_agrees_with_the_closed_form_of_every_published_curve() {
    let curves = [
        "availability",
        "unavailability",
        "average(availability)",
        "reliability",
        "hazard",
        "failures",
        "first_passage(n = 5)",
        "corrected_faults",
        "corrected_faults_variance",
        "corrected_faults_cv",
        "imperfect_debuggings",
        "probability(corrected = 3)",
        "interval_reliability(x = 10)",
        "mean_available_time",
        "safety",
        "safe_availability",
        "computation_availability",
        "service_availability_in_use",
        "service_unavailability_cancelled",
        "service_unavailability_under_restoration",
        "disappointment_in_use",
    ];
    let times = [0.5, 20.0, 300.0];
    for name in EXAMPLES.iter().map(|example| example.0).filter(|&name| example(name, &[]).family() == "tokuno-yamada")
    {
        let (model, mut compared) = (example(name, &[]), Vec::new());
        for curve in curves {
            let Ok(exact) = model.solve(&[measure(curve)], &times, &Options::default().method(Method::ClosedForm))
            else {
                continue;
            };
            for (value, exact) in solve(&model, curve, &times).iter().zip(&exact.results[0]) {
                let (value, exact) = (value.value.unwrap(), exact.value.unwrap());
                assert!(
                    value == exact || (value - exact).abs() / exact.abs().max(1.0) <= 1e-10,
                    "{name}, {curve}: {value} and {exact}"
                );
            }
            compared.push(curve);
        }
        assert!(compared.len() >= 8, "{name} has closed forms only for {compared:?}");
    }
}

#[test]
fn the_closed_form_declines_repeated_roots() {
    let model = model(
        "model = 'tokuno-yamada'\nlifetime = 'exponential(rate = 1)'\nrepair = 'exponential(rate = 2)'\nfaults = 5",
    );
    let error =
        model.solve(&[measure("availability")], &[1.0], &Options::default().method(Method::ClosedForm)).unwrap_err();
    assert_mentions(&error.to_string(), &["root"]);
}

#[test]
fn sections_combine_with_other_laws() {
    let text = "model = 'tokuno-yamada'\nlifetime = 'erlang(stages = 2, mean = 4 / 0.8^n)'\nrepair = 'erlang(stages = 2, mean = 1)'\n\
                perfect_debugging = 0.8\nfaults = 4\n[usage]\nstart_rate = 2\nend_rate = 6";
    let names = [
        "availability",
        "probability(mode = in_use)",
        "service_availability_in_use",
        "service_unavailability_cancelled",
        "failures",
    ];
    assert_agrees_with(Method::Uniformization, &model(text), &names, &[1.0, 12.0]);
    let general = text
        .replace("erlang(stages = 2, mean = 1)", "lognormal(mean = 1, cv = 1)")
        .replace("erlang(stages = 2", "weibull(shape = 1.7");
    assert_agrees_with(Method::Simulation, &model(&general), &names, &[1.0, 12.0]);
}

#[test]
fn unbounded_levels_are_truncated_within_the_error() {
    // A Poisson process never stops needing more levels.
    let model = model("model = 'tokuno-yamada'\nlifetime = 'exponential(rate = 2)'");
    for method in [Method::Laguerre, Method::Uniformization] {
        crate::support::assert_covers(&solve_by(method, &model, "corrected_faults", &[1.0, 150.0]), &[2.0, 300.0], 0.0);
    }
}

#[test]
fn the_mean_available_time_is_finite_until_the_last_fault_can_be_gone() {
    let model = model("model = 'tokuno-yamada'\nlifetime = 'uniform(min = 3, max = 9)'\nfaults = 3");
    for method in [Method::Laguerre, Method::Simulation] {
        let values = solve_by(method, &model, "mean_available_time", &[0.5, 9.01]);
        crate::support::assert_covers(&values, &[5.5, f64::INFINITY], 0.0);
    }
}

#[test]
fn check_catches_a_wrong_result() {
    let mut check =
        example("thesis-4", &[]).check(&[measure("availability")], &[10.0], &Options::default().runs(1000)).unwrap();
    assert!(check.agrees());
    let wrong = &mut check.opinions[0].results[0].as_mut().unwrap()[0];
    wrong.value = wrong.value.map(|value| value + 1e-9);
    assert!(!check.agrees());
}

#[test]
fn errors_name_the_key() {
    let text = "model = 'tokuno-yamada'\nlifetime = 'exponential(rate = 1)'";
    assert_mentions(&refusal(&format!("{text}\nperfect_debugging = 1.2")), &["perfect_debugging", "1.2"]);
    let model = text.parse::<ModelFile>().unwrap().model().unwrap();
    let error = model.solve(&[measure("disappointment_in_use")], &[1.0], &Options::default()).unwrap_err();
    assert_mentions(&error.to_string(), &["usage"]);
}
