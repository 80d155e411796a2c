//! Standby units, shared crews and banks.

use crate::support::{
    assert_agrees_with, assert_covers, assert_mentions, example, measure, model, number, refusal, solve,
};
use approx::assert_relative_eq;
use laguerre::{Method, Model, Options};

const PUMP: &str = "lifetime = 'weibull(shape = 1.5, mean = 100)', repair = 'lognormal(mean = 20, cv = 1)'";

fn text(structure: &str, components: &[(&str, String)]) -> String {
    let lines: Vec<String> = components.iter().map(|(name, keys)| format!("{name} = {{ {keys} }}\n")).collect();
    format!("model = 'blocks'\nstructure = '{structure}'\ndowntime_cost = 2\n[components]\n{}", lines.concat())
}

fn bank(keys: &str) -> Model {
    model(&text("a", &[("a", keys.to_owned())]))
}

/// The values are from Gnedenko's transforms, inverted.
#[test]
fn the_textbook_cold_standby() {
    let pumps = example("cold-standby", &[]);
    assert_covers(
        &solve(&pumps, "unreliability", &[1500.0, 8760.0]),
        &[9.60699440001764e-4, 7.4570587045047e-3],
        3e-14,
    );
    assert_covers(&solve(&pumps, "mttf", &[]), &[1_113_851.705_221_092_3], 1e-15);
    // This is E[(R - L)+] / E[max(L, R)], by quadrature at 25 digits.
    assert_relative_eq!(number(&pumps, "steady_unavailability"), 2.850_903_155_906_701e-5, max_relative = 1e-13);
}

/// The mean is L (1 + 1 / P(life < repair)).
#[test]
fn a_cold_standby_with_a_fixed_repair() {
    let pumps = bank(
        "lifetime = 'weibull(shape = 2, scale = 100)', repair = 'deterministic(value = 10)', count = 2, needed = 1, \
         standby = true, crews = 1",
    );
    let mean_life = 50.0 * std::f64::consts::PI.sqrt();
    assert_covers(&solve(&pumps, "mttf", &[]), &[mean_life * (1.0 - 1.0 / (-0.01_f64).exp_m1())], 1e-15);
    assert_agrees_with(
        Method::Simulation,
        &pumps,
        &["unavailability", "failures", "unreliability"],
        &[10.0, 20.0, 900.0],
    );
}

/// The mean is from collocation on graded panels of the older clock's age, which is good to about ten digits.
#[test]
fn two_wearing_pumps_in_parallel() {
    let pump = "lifetime = 'weibull(shape = 1.5, mean = 5000)', repair = 'lognormal(mean = 8, cv = 1)'".to_owned();
    let pair = model(&text("parallel(a, b)", &[("a", pump.clone()), ("b", pump)]));
    assert_covers(&solve(&pair, "mttf", &[]), &[1_567_622.171_758_457_3], 1e-10);
    assert_covers(&solve(&pair, "unreliability", &[8760.0]), &[0.004_223_053_780_360_575], 1e-12);
}

/// The values are from the birth-death chain at 60 digits.
#[test]
fn sixteen_disks_keep_their_digits() {
    let disk = "lifetime = 'exponential(rate = 0.02 / 365)', repair = 'exponential(mean = 1)'";
    let names: Vec<String> = (0..16).map(|k| format!("d{k}")).collect();
    let each: Vec<_> = names.iter().map(|name| (name.as_str(), disk.to_owned())).collect();
    let one_by_one = model(&text(&format!("at_least(12, {})", names.join(", ")), &each));
    for disks in [one_by_one, bank(&format!("{disk}, count = 16, needed = 12"))] {
        assert_relative_eq!(number(&disks, "mttf"), 9.279270879501517e16, max_relative = 1e-12);
        let loss = solve(&disks, "unreliability", &[365.0])[0];
        assert!(loss.shortfall.is_none());
        assert_relative_eq!(loss.value.unwrap(), 3.911050674607699e-15, max_relative = 1e-6, epsilon = 0.0);
    }
}

#[test]
fn two_kinds_of_disk_in_one_group_are_counted() {
    let names: Vec<String> = (0..16).map(|k| format!("d{k}")).collect();
    let disk =
        |k: usize| format!("lifetime = 'exponential(mean = {})', repair = 'exponential(mean = 1)'", 5 + k % 2 * 4);
    let each: Vec<_> = names.iter().enumerate().map(|(k, name)| (name.as_str(), disk(k))).collect();
    let disks = model(&text(&format!("at_least(11, {})", names.join(", ")), &each));
    assert_agrees_with(Method::Simulation, &disks, &["unreliability", "mttf"], &[5.0]);
}

/// With one crew, the chance that all work is Takács's (1962), from the repair law's transform.
#[test]
fn many_units_and_one_crew() {
    let (count, rate, repair) = (30, 1e-3, 8.0);
    let units =
        bank("lifetime = 'exponential(rate = 1e-3)', repair = 'deterministic(value = 8)', count = 30, crews = 1");
    let (mut term, mut sum) = (1.0, 1.0);
    for k in 1..count {
        term *= f64::from(count - k) / f64::from(k) * (f64::from(k) * rate * repair).exp_m1();
        sum += term;
    }
    let truth = [1.0 / (1.0 + f64::from(count) * rate * repair * sum)];
    assert_covers(&solve(&units, "steady_availability", &[]), &truth, 1e-15);
    assert_covers(&solve(&units, "availability", &[8760.0]), &truth, 1e-15);
}

#[test]
fn a_large_bank_of_independent_units_is_binomial() {
    let units =
        bank("lifetime = 'exponential(rate = 1)', repair = 'exponential(rate = 9)', count = 20000, needed = 17950");
    // The sum of the law's terms, at 30 digits.
    assert_covers(&solve(&units, "steady_availability", &[]), &[0.8827837420070588], 1e-15);
}

#[test]
fn banks_agree_with_simulation() {
    let names = ["unavailability", "failures", "unreliability", "mttf", "steady_unavailability", "cost_rate"];
    for keys in ["count = 2, needed = 1, crews = 1", "count = 2, needed = 1, standby = true", "count = 2, needed = 1"] {
        let pumps = bank(&format!("{PUMP}, failure_cost = 5, {keys}"));
        assert_agrees_with(Method::Simulation, &pumps, &[&names[..], &["discounted_cost(0.01)"]].concat(), &[150.0]);
    }
    let spares = bank("lifetime = 'weibull(shape = 2, mean = 100)', count = 4, needed = 2, standby = true");
    assert_agrees_with(Method::Simulation, &spares, &["reliability", "mttf", "availability"], &[150.0]);
    let tested = bank(&format!("{PUMP}, count = 3, needed = 2, test_every = 30, maintenance_cost = 1"));
    assert_agrees_with(Method::Simulation, &tested, &["unavailability", "cost", "cost_rate"], &[100.0]);
}

#[test]
fn a_pair_in_series_with_a_third_is_taken_apart() {
    let valve = "lifetime = 'weibull(shape = 2, scale = 300)', repair = 'gamma(mean = 2, cv = 2)'".to_owned();
    let parts = [("a", PUMP.to_owned()), ("b", PUMP.replace("100", "150")), ("valve", valve)];
    let pair = solve(&model(&text("parallel(a, b)", &parts[..2])), "reliability", &[300.0])[0];
    let line = model(&text("series(valve, parallel(a, b))", &parts));
    assert_covers(&solve(&line, "reliability", &[300.0]), &[pair.value.unwrap() * (-1.0_f64).exp()], pair.error);
    assert_agrees_with(Method::Simulation, &line, &["unreliability", "hazard"], &[300.0]);
}

/// Before the timer can end, the value is a matrix exponential.
#[test]
fn an_erlang_clock_expands_under_a_timer() {
    let machine = model(
        r#"model = "states"
        initial = "new"
        states = { new = { up = true }, worn = { up = true }, broken = { up = false }, service = { up = false } }
        transitions = [
          { from = "new", to = "worn", after = "erlang(stages = 2, mean = 80)" },
          { from = "worn", to = "broken", after = "exponential(mean = 100)" },
          { from = "new", to = "service", after = "deterministic(value = 120)", clock = "timer" },
          { from = "worn", to = "service", after = "deterministic(value = 120)", clock = "timer" },
          { from = "broken", to = "new", after = "exponential(mean = 10)" },
          { from = "service", to = "new", after = "exponential(mean = 2)" },
        ]"#,
    );
    assert_covers(&solve(&machine, "availability", &[100.0]), &[0.953935660220711], 1e-14);
    let names = ["availability", "mttf", "steady_availability", "interval_reliability(30)"];
    assert_agrees_with(Method::Simulation, &machine, &names, &[120.0, 500.0]);
}

#[test]
fn banks_that_make_no_sense_are_refused_by_their_keys() {
    for (keys, words) in [
        ("count = 2, needed = 3", &["needed", "count"][..]),
        ("count = 0", &["count"]),
        ("count = 2.5", &["count"]),
        ("count = 1e9", &["count", "limit"]),
        ("count = 2, crews = 0", &["crews"]),
    ] {
        assert_mentions(&refusal(&text("a", &[("a", format!("{PUMP}, {keys}"))])), words);
    }
    let three = bank(&format!("{PUMP}, count = 3, needed = 2"));
    let error =
        three.solve(&[measure("mttf")], &[], &Options::default().method(Method::Laguerre)).unwrap_err().to_string();
    assert_mentions(&error, &["lifetimes of `a`", "repairs of `a`", "simulation"]);
}

#[test]
fn every_repair_of_a_long_queue_agrees_with_its_markov_chain() {
    for keys in ["needed = 30", "needed = 4", "needed = 6, standby = true, dormancy = 0.3"] {
        let laws = "lifetime = 'exponential(mean = 150)', repair = 'erlang(stages = 3, mean = 8)'";
        let units = bank(&format!("{laws}, count = 40, crews = 1, {keys}"));
        let names = ["unavailability", "failures", "unreliability"];
        assert_agrees_with(Method::Uniformization, &units, &names, &[0.0, 1.0, 100.0, 1000.0]);
    }
}

#[test]
fn a_pair_with_a_bounded_life_soon_stops_and_is_good_to_one_percent() {
    let part = |lifetime: &str| format!("lifetime = '{lifetime}', repair = 'exponential(mean = 10)'");
    let parts = [("a", part("uniform(min = 500, max = 1500)")), ("b", part("weibull(shape = 2, mean = 1000)"))];
    let (pair, asked, times) = (model(&text("parallel(a, b)", &parts)), [measure("unreliability")], [2628.0, 8760.0]);
    let by_ages = pair.solve(&asked, &times, &Options::default().method(Method::Laguerre)).unwrap();
    assert!(by_ages.work.factorisations <= 3, "{:?}", by_ages.work);
    let solution = pair.solve(&asked, &times, &Options::default()).unwrap();
    let counted = pair.solve(&asked, &times, &Options::default().method(Method::Simulation).runs(200_000)).unwrap();
    for (own, other) in solution.results[0].iter().zip(&counted.results[0]) {
        let value = own.value.unwrap();
        assert!(own.error < 0.01 * value && (value - other.value.unwrap()).abs() < own.error + other.error, "{own:?}");
    }
}
