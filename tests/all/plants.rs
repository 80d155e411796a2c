//! Plants as they are run: shared crews, common cause, imperfect repair and the rest, against closed forms.

use crate::support::{
    assert_agrees_with, assert_covers, assert_mentions, example, measure, model, number, refusal, solve,
};
use laguerre::{Method, Model, Options};

fn text(top: &str, components: &[(&str, &str)]) -> String {
    let lines: String = components.iter().map(|(name, keys)| format!("components.{name} = {{ {keys} }}\n")).collect();
    format!("model = 'blocks'\n{top}\n{lines}")
}

fn plant(top: &str, components: &[(&str, &str)]) -> Model {
    model(&text(top, components))
}

const UNIT: &str = "lifetime = 'exponential(rate = 1)', repair = 'exponential(rate = 4)'";
const WEARING: &str = "lifetime = 'weibull(shape = 2, scale = 10)'";

#[test]
fn two_components_on_one_crew_are_a_birth_and_death_chain() {
    let on_crew = format!("{UNIT}, crew = 'fitters'");
    let pair = plant("structure = 'parallel(a, b)'\ncrews = { fitters = 1 }", &[("a", &on_crew), ("b", &on_crew)]);
    // The weights of none, one and two down are 1, 1/2 and 1/8.
    assert_covers(&solve(&pair, "steady_unavailability", &[]), &[1.0 / 13.0], 1e-15);
    assert_covers(&solve(&pair, "failure_frequency", &[]), &[4.0 / 13.0], 1e-15);
    assert_covers(&solve(&pair, "birnbaum(a, steady = true)", &[]), &[3.0 / 13.0], 1e-15);
    assert_agrees_with(
        Method::Simulation,
        &pair,
        &["availability", "mttf", "criticality(a)", "downtime_exceeds(0.1)"],
        &[2.0],
    );
}

#[test]
fn a_series_that_stops_depends_only_on_its_means() {
    let parts = [
        ("a", "lifetime = 'weibull(shape = 3, mean = 50)', repair = 'lognormal(mean = 5, cv = 1)', failure_cost = 10"),
        ("b", "lifetime = 'gamma(shape = 2, mean = 40)', repair = 'uniform(min = 0, max = 4)', count = 2"),
    ];
    let line = plant("structure = 'series(a, b)'\nageing_while_down = false", &parts);
    assert_covers(&solve(&line, "steady_availability", &[]), &[1.0 / 1.2], 1e-15);
    assert_covers(&solve(&line, "cost_rate", &[]), &[0.2 / 1.2], 1e-15);
    assert_agrees_with(Method::Simulation, &line, &["steady_unavailability", "mtbf", "mean_down_time"], &[]);
}

#[test]
fn a_warm_spare_fails_while_it_waits() {
    let keys = format!("{UNIT}, count = 2, needed = 1, standby = true, dormancy = 0.5");
    // From both up it takes 1/1.5, and from one up 1/5 with a chance of 4/5 of starting again.
    assert_covers(&solve(&plant("structure = 'a'", &[("a", &keys)]), "mttf", &[]), &[5.0 * (1.0 / 1.5 + 0.2)], 1e-14);
}

#[test]
fn minimal_repair_has_the_cumulative_hazard_as_its_failures() {
    let keys = format!("{WEARING}, repair = 'deterministic(value = 0)', restoration = 0");
    let unit = |more: &str| plant("structure = 'a'", &[("a", &format!("{keys}{more}"))]);
    assert_covers(&solve(&unit(", age = 10"), "failures", &[10.0, 30.0]), &[3.0, 15.0], 1e-14);
    assert_covers(&solve(&unit(""), "failure_frequency", &[]), &[f64::INFINITY], 0.0);
    let overhauled = unit(", replace_at_age = 20, failure_cost = 3, maintenance_cost = 8");
    assert_covers(&solve(&overhauled, "cost", &[50.0]), &[3.0 * 9.0 + 16.0], 1e-14);
    assert_covers(&solve(&overhauled, "cost_rate", &[]), &[1.0], 1e-14);
    assert_agrees_with(Method::Simulation, &overhauled, &["failures", "discounted_cost(0.05)", "mttf"], &[45.0]);
}

/// With a shape of 2, the square of the age rises by an exponential amount in each life. A repair that halves the age
/// leaves a quarter of that.
#[test]
fn imperfect_repair_fails_as_its_ages_say() {
    let keys = format!("{WEARING}, repair = 'deterministic(value = 0)', restoration = 0.5");
    let (mut random, mut age, mut time, lives) = (laguerre::Random::new(3), 0.0_f64, 0.0, 2_000_000);
    for _ in 0..lives {
        let at_failure = (age * age - 100.0 * random.uniform().ln()).sqrt();
        (age, time) = (0.5 * at_failure, time + at_failure - age);
    }
    let solution =
        plant("structure = 'a'", &[("a", &keys)]).solve(&[measure("mtbf")], &[], &Options::default().precision(0.003));
    let (found, expected) = (solution.unwrap().results[0][0], time / f64::from(lives));
    assert!(found.simulated && (found.value.unwrap() - expected).abs() < found.error + 0.002 * expected, "{found:?}");
}

#[test]
fn a_common_cause_takes_its_share_of_the_hazard_or_of_the_probability() {
    let top = "structure = 'parallel(a, b)'\ncommon_cause = [{ members = ['a', 'b'], beta = 0.1 }]";
    let down = |own: f64, common: f64| common + (1.0 - common) * own * own;
    let truth = |hazard: f64| down(-(-0.9 * hazard).exp_m1(), -(-0.1 * hazard).exp_m1());
    let worn = plant(top, &[("a", WEARING), ("b", WEARING)]);
    assert_covers(&solve(&worn, "unreliability", &[1.0, 10.0]), &[truth(0.01), truth(1.0)], 1e-15);
    // Each life is a Weibull one, whose mean goes as one over the root of its share.
    let mean = |share: f64| 5.0 * (std::f64::consts::PI / share).sqrt();
    assert_covers(&solve(&worn, "mttf", &[]), &[2.0 * mean(1.0) - mean(1.9)], 1e-13);
    let quoted = plant(top, &[("a", "unavailability = 0.01"), ("b", "availability = 0.99")]);
    assert_covers(&solve(&quoted, "unavailability", &[0.0, 5.0]), &[down(0.009, 0.001); 2], 1e-16);
    assert_covers(
        &solve(&quoted, "criticality('common cause 1')", &[0.0]),
        &[0.001 * (1.0 - 0.009 * 0.009) / down(0.009, 0.001)],
        1e-14,
    );
}

/// IEC 61508-6 (2010), B.3.2.5, takes products of chances as sums, and so errs on the safe side by a few percent.
#[test]
fn the_safety_function_is_a_little_below_the_formula_of_the_standard() {
    let (rate, beta) = (2.5e-6, 0.05);
    let mean_wait = |part: f64| 0.9 * (8760.0 / part + 8.0) + 0.1 * (87600.0 / part + 8.0);
    let formula =
        2.0 * f64::powi((1.0 - beta) * rate, 2) * mean_wait(2.0) * mean_wait(3.0) + beta * rate * mean_wait(2.0);
    let found = number(&example("safety-function", &[]), "steady_unavailability");
    assert!(found < formula && found > 0.93 * formula, "{found} against {formula}");
}

#[test]
fn what_no_test_finds_is_lost_for_good() {
    let keys = "lifetime = 'exponential(rate = 0.01)', repair = 'deterministic(value = 0)', test_every = 10, test_coverage = 0.7";
    let valve = plant("structure = 'a'", &[("a", keys)]);
    assert_covers(&solve(&valve, "availability", &[25.0]), &[(-0.007_f64 * 5.0 - 0.003 * 25.0).exp()], 1e-15);
    assert_covers(&solve(&valve, "birnbaum(a)", &[25.0]), &[1.0], 0.0);
}

#[test]
fn a_component_may_start_in_repair_or_be_known_by_its_availability() {
    let unit = plant(
        "structure = 'a'",
        &[("a", "availability = 0.8, repair = 'exponential(rate = 4)', initially_down = 0.5")],
    );
    assert_covers(&solve(&unit, "unavailability", &[0.0, 0.1]), &[0.5, 0.2 + 0.3 * (-0.5_f64).exp()], 1e-15);
    assert_covers(&solve(&unit, "reliability", &[1.0]), &[0.5 * (-1.0_f64).exp()], 1e-15);
}

#[test]
fn keys_that_make_no_sense_are_refused_by_their_names() {
    let group = |beta: &str| format!("common_cause = [{{ members = ['a', 'b'], beta = {beta} }}]");
    for (top, keys, words) in [
        (group("10"), "", &["beta", "0.1", "line 3"][..]),
        (group("0.1"), ", age = 5", &["`a`", "`b`", "age"]),
        ("common_cause = [{ members = ['a'], beta = 0.1 }]".into(), "", &["two members"]),
        ("crews = { fitters = 1 }".into(), ", crew = 'fiters'", &["fiters", "fitters"]),
        ("crews = { fitters = 0 }".into(), "", &["crews.fitters", "at least 1"]),
        ("crews = { fitters = 1 }".into(), ", count = 2, crews = 1, crew = 'fitters'", &["crew cannot go with crews"]),
        (String::new(), ", dormancy = 0.5", &["dormancy", "standby"]),
        (String::new(), ", restoration = -1", &["restoration"]),
        (String::new(), ", test_coverage = 0.5", &["test_coverage", "test_every"]),
        (String::new(), ", test_every = 1, full_test_every = 5", &["full_test_every", "test_coverage"]),
        (String::new(), ", availability = 0.9", &["availability", "lifetime"]),
    ] {
        let file =
            text(&format!("structure = 'parallel(a, b)'\n{top}"), &[("a", &format!("{UNIT}{keys}")), ("b", UNIT)]);
        assert_mentions(&refusal(&file), words);
    }
    let alone = |keys: &str| refusal(&text("structure = 'a'", &[("a", keys)]));
    assert_mentions(&alone("availability = 99.9"), &["availability", "0.999"]);
    assert_mentions(&alone("availability = 0.9, test_every = 5"), &["availability", "test_every"]);
    assert_mentions(
        &alone("lifetime = 'uniform(min = 0, max = 5)', repair = 'exponential(rate = 1)', restoration = 0"),
        &["restoration", "lifetime"],
    );
}
