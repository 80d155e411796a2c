//! The choice of route, what is said of it, and the convolution method.

use crate::support::*;
use laguerre::transform::Basis;
use laguerre::{Law, Method, Model, Options, Route};

const GENERAL_LAWS: &str = r#"
model = "sumita-shanthikumar"
max_errors = 4
initial = 3
lifetime = "weibull(shape = 1.5, mean = 20 / n)"
repair = "lognormal(mean = 1 + 1 / n, cv = 1.5)"
after_repair = { "-1" = 0.7, "0" = 0.2, "+1" = 0.1 }
"#;

/// At least `needed` of `count` unlike components.
fn vote(needed: usize, count: usize, component: impl Fn(usize) -> String) -> Model {
    let names: Vec<String> = (0..count).map(|k| format!("c{k}")).collect();
    let components: String = (0..count).map(|k| format!("c{k} = {{ {} }}\n", component(k))).collect();
    model(&format!(
        "model = 'blocks'\nstructure = 'at_least({needed}, {})'\n[components]\n{components}",
        names.join(", ")
    ))
}

fn weibulls(needed: usize, count: usize) -> Model {
    vote(needed, count, |k| {
        format!("lifetime = 'weibull(shape = 1.5, mean = {})', repair = 'lognormal(mean = 8, cv = 1)'", 500 + k)
    })
}

#[test]
fn each_kind_of_model_takes_the_route_that_the_manual_gives() {
    let smooth = unit("weibull(shape = 1.5, scale = 100)", "lognormal(mu = 1, sigma = 0.8)");
    let fixed = unit("exponential(mean = 100)", "deterministic(value = 2)");
    for (model, name, route) in [
        (&smooth, "availability", Route::Laguerre),
        (&smooth, "reliability", Route::Laws),
        (&smooth, "steady_availability", Route::Elimination),
        (&smooth, "downtime_exceeds(x = 5)", Route::DoubleTransform),
        (&fixed, "availability", Route::Steps),
        (&fixed, "downtime_exceeds(x = 5)", Route::Takacs),
        (&weibulls(1, 2), "mttf", Route::TwoAges),
        (&example("proof-test", &[]), "unavailability", Route::Tested),
    ] {
        let solution = model.solve(&[measure(name)], &[100.0], &Options::default()).unwrap();
        assert!(solution.routes[0].contains(&route), "{name}: {:?}", solution.routes);
        assert!(solution.choices[0].is_empty());
    }
}

#[test]
fn measures_that_are_solved_together_keep_their_own_routes() {
    let measures = ["reliability", "availability", "mttf"].map(measure);
    let solution = model(GENERAL_LAWS).solve(&measures, &[5.0], &Options::default()).unwrap();
    assert_eq!(solution.routes, [[Route::Laws], [Route::Laguerre], [Route::Elimination]]);
}

/// The expected values are from the Markov chain of all the phases, solved apart from this crate.
#[test]
fn phase_type_diagrams_go_to_the_sparse_chain_solvers() {
    let exponentials = vote(4, 12, |k| {
        format!("lifetime = 'exponential(mean = {})', repair = 'exponential(mean = {})'", 20 + 3 * k, 10 + k)
    });
    let erlangs = vote(2, 6, |k| {
        format!(
            "lifetime = 'erlang(stages = 2, mean = {})', repair = 'erlang(stages = 2, mean = {})'",
            100 + 13 * k,
            10 + k
        )
    });
    for (model, risk, mttf) in
        [(exponentials, 0.5035053351942316, 1416.7613475030735), (erlangs, 0.00979139550879704, 93924.4841352736)]
    {
        let solution = model.solve(&["unreliability", "mttf"].map(measure), &[1000.0], &Options::default()).unwrap();
        assert_covers(&solution.results.concat(), &[risk, mttf], 1e-10);
        assert_eq!(solution.routes, [[Route::Uniformization]; 2]);
    }
}

#[test]
fn an_explanation_has_the_class_the_routes_passed_over_and_the_check() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = ["solve", "weibull-lognormal", "-m", "availability", "--times", "100", "--explain"];
    let words =
        ["class: laws that are not", "passed over steps: it needs fixed", "took laguerre", "check: the moment check"];
    assert_mentions(&run(folder.path(), &arguments).out, &words);
    assert_mentions(&run(folder.path(), &[&arguments[..], &["--format", "csv"]].concat()).err, &words);
    let json = run(folder.path(), &[&arguments[..], &["--format", "json"]].concat()).json();
    let own = &json["measures"]["availability"];
    assert_eq!(own["route"], serde_json::json!(["laguerre"]));
    assert_eq!(own["explanation"].as_array().unwrap().last().unwrap()["taken"][0]["route"], "laguerre");
}

#[test]
fn an_explanation_does_not_depend_on_the_threads() {
    let (model, options) = (weibulls(20, 24), Options::default().explain(true));
    let solve = || model.solve(&[measure("average(availability)")], &[1000.0], &options).unwrap();
    assert_eq!(with_threads(1, solve), with_threads(3, solve));
}

#[test]
fn a_refusal_has_two_lines_and_names_the_components() {
    let options = Options::default().method(Method::Laguerre);
    let message = weibulls(8, 9).solve(&[measure("unreliability")], &[100.0], &options).unwrap_err().to_string();
    assert_eq!(message.lines().count(), 2, "{message}");
    assert_mentions(&message, &["the lifetime of `c", "more", "simulation"]);
    assert!(!message.contains("clock") && message.len() < 240, "{message}");
}

/// The expected values are from Euler's inversion at 256 bits.
#[test]
fn convolution_gives_ten_digits_with_general_laws() {
    let (model, times) = (model(GENERAL_LAWS), [0.0, 5.0, 40.0, 200.0]);
    let availability = [1.0, 0.8710557221968669, 0.9132809553457275, 0.9992924227727985];
    assert_covers(&solve_by(Method::Convolution, &model, "availability", &times), &availability, 1e-13);
    let errors = [3.0, 2.8024924259587802, 1.0996496478534374, 0.0066815343844597325];
    assert_covers(&solve_by(Method::Convolution, &model, "remaining_errors", &times), &errors, 1e-13);
}

#[test]
fn convolution_is_a_second_opinion_on_both_published_families() {
    assert_agrees_with(
        Method::Convolution,
        &example("general-1984", &[]),
        &["availability", "debugged", "failures", "reliability"],
        &[1.0, 12.0],
    );
    assert_agrees_with(
        Method::Convolution,
        &example("thesis-4", &[]),
        &["availability", "corrected_faults"],
        &[2.0, 400.0],
    );
}

/// With a fixed repair of 2, the unit is up at t < 4 if it has not failed, or has failed once by t - 2 and not since.
#[test]
fn convolution_has_an_honest_error_at_a_kink() {
    let (unit, times) = (unit("exponential(rate = 0.1)", "deterministic(value = 2)"), [1.0, 2.0, 2.01, 3.5]);
    for (value, t) in solve_by(Method::Convolution, &unit, "availability", &times).iter().zip(times) {
        let since = f64::max(t - 2.0, 0.0);
        let truth = (-0.1 * t).exp() + 0.1 * since * (-0.1 * since).exp();
        assert!((value.value.unwrap() - truth).abs() <= value.error && value.error < 0.01, "{value:?} at {t}");
    }
}

/// (3.4): entry (n, n - 1) of the kernel of a whole cycle is p times the lifetime convolved with the repair.
#[test]
fn the_kernel_holds_the_sharp_coefficients_of_the_laws() {
    let basis = Basis::window(50.0, 96).unwrap();
    let cycle = model(GENERAL_LAWS).kernel(basis).unwrap().power(2).unwrap();
    assert_eq!(cycle.shape(), (10, 10));
    let [life, repair] = [Law::weibull_with_mean(1.5, 10.0), Law::lognormal_with_mean(1.5, 1.5)]
        .map(|law| law.unwrap().series(basis).unwrap());
    let difference = cycle.entry(2, 1).unwrap().add_scaled(-0.7, &life.convolve(&repair).unwrap()).unwrap();
    assert!(difference.sharp().iter().all(|c| c.abs() < 1e-14));
    assert_mentions(&weibulls(1, 2).kernel(basis).unwrap_err().to_string(), &["overlap"]);
}
