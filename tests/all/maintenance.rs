//! Planned work, schedules and costs.

use crate::support::{
    assert_agrees_with, assert_covers, assert_mentions, example, measure, model, number, refusal, run, solve,
};
use approx::assert_relative_eq;
use laguerre::{Blocks, Component, Law, Method, Model, Options, Structure};

const SERVICED_STATES: &str = r#"
model = "states"
initial = "run"
transitions = [
  { from = "run", to = "broken", after = "weibull(shape = 2.5, scale = 1000)", cost = 5000 },
  { from = "run", to = "service", after = "deterministic(value = 500)", cost = 800 },
  { from = "broken", to = "run", after = "lognormal(mean = 24, cv = 1)" },
  { from = "service", to = "run", after = "deterministic(value = 4)" },
]
[states]
run = { up = true }
broken = { up = false, cost = 50 }
service = { up = false, planned = true, cost = 50 }
"#;

fn diagram(structure: &str, components: &[(&str, &str)]) -> String {
    let lines: Vec<String> = components.iter().map(|(name, keys)| format!("{name} = {{ {keys} }}\n")).collect();
    format!("model = 'blocks'\nstructure = '{structure}'\ndowntime_cost = 7\n[components]\n{}", lines.concat())
}

fn one(keys: &str) -> Model {
    model(&diagram("a", &[("a", keys)]))
}

/// The late values are from the two-term expansion of a renewal reward, with moments to 30 digits.
#[test]
fn age_replacement_as_states_and_as_a_block() {
    for model in [model(SERVICED_STATES), example("age-replacement", &[])] {
        assert_covers(&solve(&model, "failures", &[175_200.0]), &[58.710_463_932_324_56], 2e-16);
        assert_covers(&solve(&model, "cost", &[175_200.0]), &[667_363.377_176_223_9], 2e-16);
        assert_covers(&solve(&model, "average(availability)", &[175_200.0]), &[0.985_032_422_776_552_1], 2e-16);
        assert_covers(&solve(&model, "cost_rate", &[]), &[3.812_981_693_038_042], 2e-16);
        // Four services have just ended at 2016, and none of them is a failure.
        let survival = |t: f64| (-(t / 1000.0).powf(2.5)).exp();
        let truth = [survival(400.0), survival(500.0), survival(500.0).powi(4)];
        assert_covers(&solve(&model, "reliability", &[400.0, 502.0, 2016.0]), &truth, 1e-15);
        let names = ["availability", "failures", "cost", "mttf", "cost_rate", "discounted_cost(rate = 1e-3)"];
        assert_agrees_with(Method::Simulation, &model, &names, &[499.0, 500.0, 504.0, 1900.0]);
    }
}

#[test]
fn costs_of_an_exponential_unit() {
    let (lambda, mu, discount) = (0.25, 2.0, 0.1);
    let unit = one("lifetime = 'exponential(rate = 0.25)', repair = 'exponential(rate = 2)', failure_cost = 30");
    let cost = |time: f64, down: f64| 7.0 * down + 30.0 * lambda * (time - down);
    let (sum, t) = (lambda + mu, 3.0_f64);
    assert_covers(&solve(&unit, "cost", &[t]), &[cost(t, lambda / sum * (t + (-sum * t).exp_m1() / sum))], 1e-15);
    assert_covers(&solve(&unit, "cost_rate", &[]), &[cost(1.0, lambda / sum)], 1e-15);
    let discounted = cost(1.0 / discount, lambda / (discount * (discount + sum)));
    assert_covers(&solve(&unit, "discounted_cost(0.1)", &[]), &[discounted], 1e-15);
}

#[test]
fn block_replacement_starts_each_period_afresh() {
    let unit =
        one("lifetime = 'exponential(rate = 0.5)', replace_every = 0.3, maintenance = 'deterministic(value = 0.1)', \
         maintenance_cost = 2");
    let truth = [(-0.1_f64).exp(), 0.0, 1.0, 0.0, 1.0, (-0.05_f64).exp()];
    assert_covers(&solve(&unit, "availability", &[0.2, 0.3, 0.4, 0.9, 1.0, 30.2]), &truth, 1e-14);
    let up = -(-0.1_f64).exp_m1() / 0.5;
    assert_covers(&solve(&unit, "steady_unavailability", &[]), &[1.0 - up / 0.3], 1e-15);
    assert_covers(&solve(&unit, "cost_rate", &[]), &[(2.0 + 7.0 * (0.3 - up)) / 0.3], 1e-15);
}

/// IEC 61508's rule of thumb, (rate × interval)², is the first term of this.
#[test]
fn the_average_of_a_voted_group_is_not_the_vote_of_the_averages() {
    let sensor = || Component::new(Law::exponential(1e-6).unwrap()).repair(Law::deterministic(0.0).unwrap());
    let group = Blocks::new(Structure::AtLeast(2, ["a", "b", "c"].map(Structure::from).to_vec()));
    let group = ["a", "b", "c"].iter().fold(group, |group, name| group.with(name, sensor().test_every(1000.0)));
    let group = group.build().unwrap();
    let x = 1e-3_f64;
    let truth = x.powi(2) - 1.25 * x.powi(3) + 0.95 * x.powi(4) - 13.0 / 24.0 * x.powi(5);
    assert_relative_eq!(number(&group, "steady_unavailability"), truth, max_relative = 1e-9, epsilon = 0.0);
    let average = solve(&group, "average(unavailability)", &[5000.0])[0].value.unwrap();
    assert_relative_eq!(average, truth, max_relative = 1e-6, epsilon = 0.0);
}

#[test]
fn a_test_renews_nothing_that_works() {
    let unit = one("lifetime = 'weibull(shape = 2, scale = 10)', repair = 'deterministic(value = 0)', test_every = 4");
    let survival = |t: f64| (-(t / 10.0).powi(2)).exp();
    let truth = survival(6.0) + (1.0 - survival(4.0)) * survival(2.0);
    assert_covers(&solve(&unit, "availability", &[6.0]), &[truth], 1e-15);
}

#[test]
fn an_aged_component_is_replaced_sooner() {
    let unit = one("lifetime = 'weibull(shape = 2, scale = 10)', age = 3, replace_at_age = 5");
    let survival = |t: f64| (-(t / 10.0).powi(2)).exp();
    let truth = [survival(4.0), survival(5.0) * survival(1.0)].map(|value| value / survival(3.0));
    assert_covers(&solve(&unit, "reliability", &[1.0, 3.0]), &truth, 1e-15);
}

#[test]
fn mixed_schedules_agree_with_simulation() {
    let wearing = "lifetime = 'weibull(shape = 2, scale = 30)', repair = 'lognormal(mean = 3, cv = 0.5)', \
                   failure_cost = 20, maintenance_cost = 3";
    let components = [
        ("a", &*format!("{wearing}, test_every = 10, first_test = 4, age = 12")),
        ("b", &format!("{wearing}, replace_every = 15, maintenance = 'uniform(min = 1, max = 2)'")),
        ("c", &format!("{wearing}, replace_at_age = 20, maintenance = 'deterministic(value = 1)'")),
    ];
    let numbers = ["steady_unavailability", "cost_rate", "discounted_cost(0.05)"];
    let names = [&["unavailability", "failures", "cost", "average(availability)"][..], &numbers].concat();
    for structure in ["series(a, parallel(b, c))", "at_least(2, a, b, c)"] {
        let model = model(&diagram(structure, &components));
        assert_agrees_with(Method::Simulation, &model, &names, &[4.0, 15.0, 20.5, 74.0]);
    }
    for (_, keys) in components {
        assert_agrees_with(Method::Simulation, &one(keys), &["reliability", "mttf", "failures"], &[14.0, 47.0]);
    }
}

#[test]
fn contradictory_schedules_are_refused_by_their_keys() {
    for (keys, words) in [
        ("replace_at_age = 5, test_every = 2", &["replace_at_age", "test_every"][..]),
        ("replace_every = 5, replace_at_age = 2", &["replace_at_age", "replace_every"]),
        ("replace_every = 0", &["replace_every"]),
        ("test_every = -1", &["test_every"]),
        ("first_test = 3", &["first_test", "test_every"]),
        ("age = 9, replace_at_age = 5", &["age", "replace_at_age"]),
        ("maintenance = 'deterministic(value = 1)'", &["maintenance", "replace_at_age"]),
    ] {
        let keys = format!("lifetime = 'exponential(rate = 1)', repair = 'exponential(rate = 9)', {keys}");
        assert_mentions(&refusal(&diagram("a", &[("a", &keys)])), words);
    }
    assert_mentions(&refusal(&SERVICED_STATES.replace("up = true", "up = true, planned = true")), &["planned", "up"]);
    let tested = one("lifetime = 'exponential(rate = 1)', repair = 'exponential(rate = 9)', test_every = 1e-6");
    let error = tested.solve(&[measure("availability")], &[1e6], &Options::default()).unwrap_err();
    assert_mentions(&error.to_string(), &["limit"]);
}

#[test]
fn a_plot_draws_each_service_upright() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = ["solve", "age-replacement", "-m", "availability", "--times", "0:4000:20", "--plot", "p.svg"];
    assert_eq!(run(folder.path(), &arguments).status, 0);
    let page = std::fs::read_to_string(folder.path().join("p.svg")).unwrap();
    let line = page.split(" d=\"").map(|rest| rest.split('"').next().unwrap()).max_by_key(|path| path.len()).unwrap();
    let numbers: Vec<f64> = line.split(['M', 'L', ' ', ',']).filter_map(|word| word.parse().ok()).collect();
    let is_upright = |[[x0, y0], [x1, y1]]: &[[f64; 2]; 2]| (x1 - x0).abs() < 0.02 && (y1 - y0).abs() > 20.0;
    assert_eq!(numbers.as_chunks().0.array_windows().filter(|pair| is_upright(pair)).count(), 2 * 7);
}
