//! The distribution of the down time in a period.

use crate::support::{assert_agrees_with, assert_covers, assert_mentions, example, measure, model, run, solve, unit};
use crate::takacs::takacs;
use laguerre::{ErrorKind, Method, Model, Options, Period};

fn component(keys: &str) -> Model {
    model(&format!("model = 'blocks'\nstructure = 'a'\ncomponents.a = {{ {keys} }}"))
}

#[test]
fn general_laws_match_an_inversion_of_takacs_formula_at_256_bits() {
    let unit = unit("weibull(shape = 1.8, mean = 220)", "lognormal(mean = 3, cv = 1.5)");
    assert_covers(&solve(&unit, "downtime_exceeds(x = 14.4)", &[720.0]), &[0.155_274_584_861_466_72], 1e-15);
    assert_covers(&solve(&unit, "sla_breach(target = 0.98)", &[0.0, 720.0]), &[0.0, 0.155_274_584_861_466_72], 1e-15);
}

#[test]
fn a_small_chance_keeps_six_digits() {
    let unit = unit("exponential(mean = 500)", "exponential(mean = 0.5)");
    let truth = takacs(1.0, 700.0 / 500.0, |n| xsf::gammaincc(n as f64, 40.0));
    let value = solve(&unit, "downtime_exceeds(20)", &[720.0])[0];
    assert!(truth < 1e-13 && (value.value.unwrap() - truth).abs() <= value.error && value.error < 1e-6 * truth);
}

#[test]
fn the_mean_of_the_distribution_is_the_integral_of_the_unavailability() {
    let (unit, period) = (unit("weibull(shape = 2, mean = 5)", "gamma(shape = 2, mean = 1)"), 12.0);
    // Boole's rule.
    let downtimes: Vec<f64> = (0..=240).map(|k| period * f64::from(k) / 240.0).collect();
    let risk = Period::new(period).downtimes(&downtimes).solve(&unit, &Options::default().tolerance(1e-9)).unwrap();
    let weight =
        |k: usize| if k.is_multiple_of(240) { 7.0 } else { [14.0, 32.0, 12.0, 32.0][k % 4] } * downtimes[1] / 22.5;
    let mean: f64 = risk.chances.iter().enumerate().map(|(k, chance)| weight(k) * chance.value.unwrap()).sum();
    assert!((mean - solve(&unit, "integral(unavailability)", &[period])[0].value.unwrap()).abs() < 1e-7);
    assert!(risk.moment_error.unwrap() < 1e-13);
}

#[test]
fn clockwork_is_exact_on_its_jumps() {
    // Outages begin at 10, 22 and 34, and last 2.
    let unit = unit("deterministic(value = 10)", "deterministic(value = 2)");
    assert_covers(&solve(&unit, "downtime_exceeds(2)", &[12.0, 22.0, 22.5]), &[0.0, 0.0, 1.0], 0.0);
    assert_covers(&solve(&unit, "downtime_quantile(0.5)", &[10.0, 23.0, 30.0]), &[0.0, 3.0, 4.0], 0.0);
    assert_covers(&solve(&unit, "downtime_quantile(0)", &[24.0]), &[0.0], 0.0);
    // A period of 6 holds more than 1 of down time if it starts within 6 of the 12 hours of a cycle.
    assert_covers(&solve(&unit, "downtime_exceeds(1, steady = true)", &[6.0]), &[0.5], 0.0);
}

#[test]
fn planned_work_and_fixed_clocks_agree_with_simulation() {
    let names = ["downtime_exceeds(8)", "sla_breach(0.98, steady = true)"];
    let serviced = "lifetime = 'weibull(shape = 2.5, scale = 400)', repair = 'lognormal(mean = 3, cv = 1.5)', \
                    replace_at_age = 176, maintenance = 'deterministic(value = 4)'";
    assert_agrees_with(
        Method::Simulation,
        &component(serviced),
        &[names[0], names[1], "downtime_quantile(0.9)"],
        &[360.0],
    );
    let pair =
        "lifetime = 'exponential(mean = 100)', repair = 'deterministic(value = 8)', count = 2, needed = 1, crews = 1";
    assert_agrees_with(Method::Simulation, &component(pair), &names, &[168.0]);
}

#[test]
fn a_typical_period_agrees_with_the_other_methods() {
    let unit = unit("erlang(stages = 3, mean = 200)", "erlang(stages = 3, mean = 3)");
    let names = ["downtime_exceeds(5, steady = true)", "downtime_quantile(0.9, steady = true)"];
    for witness in [Method::Uniformization, Method::Simulation] {
        assert_agrees_with(witness, &unit, &names, &[168.0]);
    }
    assert_agrees_with(Method::Uniformization, &example("thesis-4", &[]), &["sla_breach(0.9)"], &[50.0]);
}

#[test]
fn what_has_no_long_run_or_no_exact_form_is_refused_clearly() {
    let exactly = Options::default().method(Method::Laguerre);
    let refusal = |model: &Model, name| model.solve(&[measure(name)], &[100.0], &exactly).unwrap_err();
    let growing =
        model("model = 'tokuno-yamada'\nlifetime = 'exponential(rate = 0.9^n)'\nrepair = 'exponential(rate = 1)'");
    assert_mentions(refusal(&growing, "sla_breach(0.9, steady = true)").message(), &["long run", "grows"]);
    let endless = unit("lomax(shape = 0.9, scale = 10)", "exponential(rate = 1)");
    assert_mentions(refusal(&endless, "sla_breach(0.9, steady = true)").message(), &["long run", "mean"]);

    let pair = component(
        "lifetime = 'weibull(shape = 2, mean = 50)', repair = 'lognormal(mean = 5, cv = 1)', count = 2, needed = 1",
    );
    let error = refusal(&pair, "downtime_exceeds(1)");
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert_mentions(&error.to_string(), &["no form", "down time", "simulation"]);
    assert_mentions("sla_breach(99.9)".parse::<laguerre::Measure>().unwrap_err().message(), &["target", "0.999"]);
}

#[test]
fn the_command_tabulates_and_draws_the_distribution() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = ["downtime", "weibull-lognormal", "--period", "720", "--twin", "--plot", "risk.svg"];
    let printed = run(folder.path(), &arguments);
    assert_eq!(printed.status, 0, "{}", printed.err);
    assert_mentions(&printed.out, &["down time (hour)", "exponential twin", "moment check"]);
    assert_mentions(&std::fs::read_to_string(folder.path().join("risk.svg")).unwrap(), &["down time (hour)"]);
}
