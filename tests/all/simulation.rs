//! What no exact route answers is simulated, and says so.

use crate::support::{assert_mentions, measure, model, run, with_threads};
use laguerre::{Derivative, ErrorKind, Goal, Method, Model, ModelFile, Options, Route, Shortfall, Sweep, Value};
use std::ops::ControlFlow;

const PUMP: &str = "lifetime = 'weibull(shape = 1.5, mean = life)', repair = 'lognormal(mean = 8, cv = 1)'";

fn pumps(keys: &str) -> String {
    format!(
        "model = 'blocks'\nstructure = 'pumps'\nparameters = {{ life = 20000 }}\ncomponents.pumps = {{ {PUMP}, {keys} }}\n"
    )
}

fn value(model: &Model, name: &str, time: f64, options: &Options) -> Value {
    model.solve(&[measure(name)], &[time], options).unwrap().results[0][0]
}

#[track_caller]
fn assert_simulated_to(value: Value, precision: f64, truth: f64, slack: f64) {
    assert!(value.simulated && value.shortfall.is_none(), "{value:?}");
    assert!(value.error <= 1.01 * precision * truth, "{value:?}");
    assert!((value.value.unwrap() - truth).abs() <= value.error + slack * truth, "{value:?} against {truth}");
}

/// No run is likely to be in the fleeting state at the time asked for, and yet every failure comes from there.
#[test]
fn a_counted_hazard_allows_for_a_dangerous_state_that_no_run_was_in() {
    let fleeting = model(
        "model = 'states'\ninitial = 'good'\nstates = { good.up = true, cracked.up = true, broken.up = false }\n\
         transitions = [{ from = 'good', to = 'cracked', rate = 0.01 }, { from = 'cracked', to = 'broken', rate = 1000 }]",
    );
    let found = value(&fleeting, "hazard", 100.0, &Options::default().method(Method::Simulation).runs(1_000));
    assert!((found.value.unwrap() - 0.01).abs() <= found.error, "{found:?}");
}

/// Three tested units of which two are needed. Each test renews them, so the periods are independent.
#[test]
#[ignore = "takes half a minute"]
fn a_tested_group_has_its_first_failure_simulated() {
    let group = model(
        "model = 'blocks'\nstructure = 'a'\ncomponents.a = { lifetime = 'exponential(rate = 1e-7)', \
         repair = 'deterministic(value = 0)', test_every = 1000, count = 3, needed = 2 }",
    );
    let q = -(-1e-4_f64).exp_m1();
    let in_period = 3.0 * q * q - 2.0 * q.powi(3);
    let options = Options::default().precision(0.02);
    assert_simulated_to(value(&group, "unreliability", 5000.0, &options), 0.02, 5.0 * in_period, 1e-7);
    assert_simulated_to(value(&group, "mttf", 0.0, &options), 0.02, 1000.0 / in_period, 1e-7);
}

/// Two Erlang stages in each life and repair make a Markov chain, whose answers are exact. The same laws as gamma ones with
/// a shape a hair above 2 have no exact form.
#[test]
#[ignore = "takes half a minute"]
fn the_exact_count_of_failures_gives_a_rare_first_failure_many_digits() {
    let with = |shape: &str| {
        model(&format!(
            "model = 'blocks'\nstructure = 'a'\ncomponents.a = {{ lifetime = 'gamma(shape = {shape}, mean = 5000)', \
             repair = 'gamma(shape = {shape}, mean = 8)', count = 3, needed = 1 }}"
        ))
    };
    for (name, precision) in [("unreliability", 2e-3), ("mttf", 0.05)] {
        let truth = value(&with("2"), name, 8760.0, &Options::default());
        let found = value(&with("2.000001"), name, 8760.0, &Options::default().precision(precision));
        assert!(!truth.simulated);
        assert_simulated_to(found, precision, truth.value.unwrap(), 1e-6);
    }
}

#[test]
fn only_the_module_with_no_exact_form_is_simulated() {
    let text = pumps("count = 3, needed = 1, crews = 1").replace("'pumps'\np", "'series(pumps, valve)'\np");
    let plant = model(&(text + "components.valve = { lifetime = 'exponential(rate = 1e-9)' }"));
    let solution =
        plant.solve(&[measure("unreliability")], &[8760.0], &Options::default().precision(0.05).explain(true)).unwrap();
    assert_eq!(solution.routes[0], [Route::Simulation]);
    assert!(solution.choices[0].iter().flat_map(|choice| &choice.taken).any(|taken| taken.0 == Route::Modules));
    // The pumps add 1% to the valve's risk, and so only a hundredth of their error shows.
    let (risk, of_valve) = (solution.results[0][0], -(-8760e-9_f64).exp_m1());
    assert!(risk.error < 1e-3 * of_valve && (risk.value.unwrap() / of_valve - 1.01).abs() < 2e-3, "{risk:?}");
}

#[test]
fn a_seed_gives_the_same_values_on_any_threads_and_another_seed_does_not() {
    let bank = model(&pumps("count = 3, needed = 1, crews = 1"));
    let measures = ["unreliability", "mttf", "steady_unavailability", "downtime_exceeds(10)"].map(measure);
    let solve = |seed| bank.solve(&measures, &[8760.0], &Options::default().precision(0.3).seed(seed)).unwrap().results;
    assert_eq!(with_threads(1, || solve(5)), with_threads(3, || solve(5)));
    assert_ne!(solve(5), solve(6));
}

#[test]
fn a_long_simulation_shows_its_progress_and_can_be_stopped() {
    let stop_in_runs = |progress: laguerre::Progress| match progress.counting == "runs" && progress.done > 10_000 {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let options = Options::default().precision(2e-3).watch(stop_in_runs);
    let solved =
        model(&pumps("count = 3, needed = 1, crews = 1")).solve(&[measure("unreliability")], &[8760.0], &options);
    assert_eq!(solved.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_simulated_value_looks_so_in_every_format_and_the_others_stay_exact() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.toml"), pumps("count = 3, needed = 2")).unwrap();
    let solve = |more: &[&str]| {
        run(
            folder.path(),
            &[&["solve", "p.toml", "--times", "8760", "-m", "availability", "-m", "unreliability"], more].concat(),
        )
    };
    let unasked = solve(&[]);
    assert_eq!(unasked.status, 3);
    assert_mentions(&unasked.out, &["unreliability (simulated)", " \u{b1} "]);
    assert_mentions(&unasked.err, &["unreliability is simulated", "lifetimes of `pumps`", "--precision"]);

    let asked = solve(&["--precision", "0.3", "--format", "json", "--report", "r.html", "--plot", "p.svg"]);
    let measures = &asked.json()["measures"];
    assert_eq!((asked.status, &measures["unreliability"]["simulated"]), (0, &true.into()));
    assert!(
        measures["availability"]["simulated"].is_null() && measures["availability"]["errors"][0].as_f64() < Some(1e-10)
    );
    assert_mentions(&asked.err, &["note: unreliability is simulated"]);
    for file in ["r.html", "p.svg"] {
        assert_mentions(&std::fs::read_to_string(folder.path().join(file)).unwrap(), &["unreliability (simulated)"]);
    }
    assert_mentions(&solve(&["--precision", "0.05", "--format", "csv"]).out, &[",unreliability simulated", ",true"]);
    assert_eq!(solve(&["--method", "laguerre"]).status, 2);
    assert_eq!(solve(&["--method", "simulation", "--runs", "1000"]).status, 0);
    assert_mentions(&solve(&["--precision", "5"]).err, &["precision", "0.05"]);
    let downtime = run(folder.path(), &["downtime", "p.toml", "--period", "8760", "--at", "0,5", "--precision", "0.1"]);
    assert_eq!(downtime.status, 0);
    assert_mentions(&downtime.out, &["chance of more (simulated)"]);
}

#[test]
fn a_precision_that_is_out_of_reach_is_not_claimed() {
    let bank = model(&pumps("count = 3, needed = 1, crews = 1"));
    let risk = value(&bank, "unreliability", 8760.0, &Options::default().precision(1e-7));
    assert_eq!(risk.shortfall, Some(Shortfall::Simulated));
    assert!(risk.error < 0.02 * risk.value.unwrap());
}

/// A unit with age replacement, whose exact answers the simulated ones are held against.
const SERVICED: &str = "model = 'blocks'\nstructure = 'a'\nparameters = { life = 1000, age = 500 }\n\
    uncertainty = { life = 'lognormal(mean = 1000, cv = 0.2)' }\n\
    components.a = { lifetime = 'weibull(shape = 3, mean = life)', repair = 'lognormal(mean = 50, cv = 1)', \
    replace_at_age = 'age', maintenance = 'gamma(mean = 5, cv = 0.5)' }";

#[test]
#[ignore = "takes half a minute"]
fn sensitivities_bands_and_optima_of_simulated_values_cover_the_exact_ones() {
    let (file, exact) = (SERVICED.parse::<ModelFile>().unwrap(), Options::default());
    let simulated = Options::default().method(Method::Simulation).precision(0.05);
    let sweep =
        Sweep::new().measures(["steady_unavailability"]).sensitivities(true).band(0.9).unwrap().draws(128).unwrap();
    let [truth, found] = [&exact, &simulated].map(|options| sweep.solve(&file, options).unwrap().runs.remove(0));
    for (truth, found) in truth.sensitivities.iter().zip(&found.sensitivities) {
        let [(truth, _), (slope, error)] = [truth, found].map(|own| Derivative::known(own.derivatives[0][0]).unwrap());
        assert!((slope - truth).abs() <= error, "{slope} +/- {error} against {truth}");
    }
    let (slope, error) = found.sensitivities[0].derivatives[0][0].known().unwrap();
    assert!(error < 0.3 * slope.abs(), "{slope} +/- {error}");

    let (band, true_ends) = (found.band.unwrap(), truth.band.unwrap().ranges[0][0].unwrap());
    let ends = band.ranges[0][0].unwrap();
    assert_eq!((band.simulated, band.short), (128, 0));
    assert!((ends.0 / true_ends.0 - 1.0).abs().max((ends.1 / true_ends.1 - 1.0).abs()) < band.simulation_error);

    let goal = Goal::minimize("steady_unavailability").over("age", 100.0, 1500.0).unwrap();
    let [truth, found] = [&exact, &simulated].map(|options| goal.solve(&file, options).unwrap());
    let (best, (low, high)) = (truth.parameters[0].value, found.parameters[0].between);
    assert!(low <= best && best <= high && high < 3.0 * low, "{low} to {high} against {best}");
    assert_simulated_to(found.value, 0.05, truth.value.value.unwrap(), 0.02);
}

#[test]
fn forced_branches_that_all_agree_still_have_an_error() {
    let unit = model("model = 'blocks'\nstructure = 'a'\ncomponents.a.lifetime = 'exponential(rate = 1e-5)'");
    let options = Options::default().method(Method::Simulation).precision(0.2);
    let found = unit.solve(&[measure("unreliability")], &[1.0], &options).unwrap().results[0][0];
    assert!((found.value.unwrap() + f64::exp_m1(-1e-5)).abs() <= found.error && found.error < 1e-6, "{found:?}");
}

#[test]
fn a_simulated_quantile_at_an_atom_covers_it() {
    let unit = model(
        "model = 'blocks'\nstructure = 'a'\ncomponents.a = { lifetime = 'weibull(shape = 2, mean = 1e5)', \
         repair = 'lognormal(mean = 9, cv = 1)', replace_every = 2000, maintenance = 'deterministic(value = 4)' }",
    );
    let options = Options::default().method(Method::Simulation).runs(2_000);
    let found = unit.solve(&[measure("downtime_quantile(0.9)")], &[2730.0], &options).unwrap().results[0][0];
    assert!((found.value.unwrap() - 4.0).abs() <= found.error && found.error < 1e-3, "{found:?}");
}

/// An alarm must be answered within 24 hours. With no answer, the hazard is 0 until then and that of the alarm ever after.
#[test]
fn the_hazard_of_a_fixed_time_that_starts_at_random_is_counted() {
    let with = |answer: &str| {
        model(&format!(
            "model = 'states'\ninitial = 'calm'\nstates = {{ calm.up = true, alarm.up = true, lost.up = false }}\n\
             transitions = [{{ from = 'calm', to = 'alarm', rate = 0.01 }}, \
             {{ from = 'alarm', to = 'lost', after = 'deterministic(value = 24)' }}, {answer}]"
        ))
    };
    let options = Options::default().method(Method::Simulation).runs(400_000);
    for (time, truth) in [(0.0, 0.0), (23.9, 0.0), (24.0, 0.01), (24.1, 0.01), (100.0, 0.01)] {
        let found = value(&with(""), "hazard", time, &options);
        assert!(found.simulated && (found.value.unwrap() - truth).abs() <= found.error, "at {time}: {found:?}");
        assert!(time < 100.0 || found.error < 0.15 * truth, "{found:?}");
    }
    let answered = with("{ from = 'alarm', to = 'calm', after = 'lognormal(mean = 20, cv = 1)' }");
    let [exact, found] = [Options::default(), options].map(|options| value(&answered, "hazard", 100.0, &options));
    assert!(!exact.simulated && found.error < 0.3 * exact.value.unwrap(), "{found:?}");
    assert!((found.value.unwrap() - exact.value.unwrap()).abs() <= found.error, "{found:?} against {exact:?}");
}

#[test]
fn the_reason_for_simulating_names_what_the_nearest_exact_route_lacks() {
    let unit = "lifetime = 'exponential(rate = 0.1)', repair = 'exponential(rate = 0.5)', crew = 'fitters'";
    let plant = model(&format!(
        "model = 'blocks'\nstructure = 'parallel(a, b)'\ncrews.fitters = 1\ncomponents.a = {{ {unit} }}\n\
         components.b = {{ {unit}, count = 2, needed = 1, standby = true }}"
    ));
    let solution = plant.solve(&[measure("unavailability")], &[10.0], &Options::default().precision(0.2)).unwrap();
    assert_mentions(solution.reasons[0].as_ref().unwrap(), &["standby units that", "share a crew"]);
}
