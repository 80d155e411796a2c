//! Users' own state models, and the built-in examples.

use crate::support::{
    assert_agrees_with, assert_covers, assert_mentions, example, model, number, refusal, solve, solve_by,
};
use approx::assert_relative_eq;
use laguerre::catalog::EXAMPLES;
use laguerre::{Law, Method, ModelFile, States, Transition};

fn law(text: &str) -> Law {
    text.parse().unwrap()
}

fn one_crew(repair: &str) -> laguerre::Model {
    let crew = |from, to| Transition::new(from, to, law(repair)).clock("crew");
    let states = States::new().up("two").up("one").down("none").initial("two");
    let failing = states
        .transition(Transition::new("two", "one", law("exponential(rate = 0.2)")))
        .transition(Transition::new("one", "none", law("exponential(rate = 0.1)")));
    failing.transition(crew("one", "two")).transition(crew("none", "one")).build().unwrap()
}

#[test]
fn every_example_agrees_with_simulation() {
    for name in EXAMPLES.iter().map(|example| example.0) {
        println!("{name}");
        let mut file = ModelFile::example(name).unwrap();
        if name == "disk-durability" {
            // No simulation would ever see such disks lose data.
            file.set("yearly_failure_rate", 15.0).unwrap();
        }
        if name == "service-2007" {
            // Each level that operation can start at is simulated apart, so three stand for the example's 27.
            file.set("l", 2.0).unwrap();
        }
        let times = file.default_times().unwrap();
        let mut names = file.default_measures().unwrap();
        // A simulation of finite length gives neither a limit nor a derivative.
        names.retain(|name| !["steady_availability", "hazard"].contains(&name.as_str()));
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        assert_agrees_with(
            Method::Simulation,
            &file.model().unwrap(),
            &names,
            &[times[1], times[3.min(times.len() - 1)]],
        );
    }
}

#[test]
fn a_clock_keeps_running_when_the_second_unit_fails() {
    // With g the chance that a repair ends before the other unit fails, the classical results are these.
    let (model, g) = (one_crew("deterministic(value = 3)"), (-0.3_f64).exp());
    assert_relative_eq!(number(&model, "mttf"), 10.0 + 5.0 / (1.0 - g), max_relative = 1e-12);
    assert_relative_eq!(number(&model, "steady_availability"), (2.0 - g) / (0.6 + g), max_relative = 1e-12);
    let names = ["availability", "reliability", "failures", "interval_reliability(x = 4)", "probability(state = one)"];
    assert_agrees_with(Method::Uniformization, &one_crew("erlang(stages = 4, mean = 3)"), &names, &[1.0, 30.0]);
    assert_agrees_with(Method::Simulation, &model, &names[..3], &[3.0, 6.0]);
    assert_agrees_with(Method::Simulation, &model, &names[3..], &[7.0]);
}

#[test]
fn weibull_laws_of_one_shape_race_to_a_weibull_law() {
    let states = States::new().state("new", true, 2.0).down("worn").down("broken").initial("new");
    let race = states
        .transition(Transition::new("new", "worn", law("weibull(shape = 2, scale = 1)")))
        .transition(Transition::new("new", "broken", law("weibull(shape = 2, scale = 2)")));
    let (model, survival) = (race.build().unwrap(), (-1.25_f64).exp());
    assert_covers(&solve(&model, "probability(state = broken)", &[1.0]), &[0.2 * (1.0 - survival)], 2e-16);
    assert_covers(&solve(&model, "reward", &[1.0]), &[2.0 * survival], 2e-16);
}

#[test]
fn the_long_run_weighs_each_closed_class() {
    let text = "model = 'states'\ninitial = 'start'\n\
        states = { start = { up = true }, dead = { up = false }, good = { up = true }, bad = { up = false } }\n\
        transitions = [{ from = 'start', to = { dead = 0.25, good = 0.75 }, rate = 1 },\n\
        { from = 'good', to = 'bad', after = 'weibull(shape = 3, mean = 9)' }, { from = 'bad', to = 'good', after = 'uniform(min = 0, max = 2)' }]";
    assert_relative_eq!(number(&model(text), "steady_availability"), 0.75 * 0.9, max_relative = 1e-13);
    assert_mentions(&refusal(&text.replace("to = 'bad'", "to = 'badd'")), &["line 5", "badd"]);
    assert_mentions(&refusal(&text.replace("0.25", "0.2")), &["line 4", "0.95"]);
}

#[test]
fn a_fixed_clock_runs_on_after_another_has_ended() {
    let long = |from| Transition::new(from, "down", law("deterministic(value = 2)")).clock("long");
    let states = States::new()
        .up("first")
        .up("second")
        .down("down")
        .initial("first")
        .transition(long("first"))
        .transition(long("second"));
    let model = states
        .transition(Transition::new("first", "second", law("weibull(shape = 2, scale = 1)")).clock("short"))
        .build()
        .unwrap();
    assert_covers(&solve(&model, "availability", &[1.9, 2.0, 2.1]), &[1.0, 0.0, 0.0], 0.0);
    let values = solve_by(Method::Simulation, &model, "availability", &[1.9, 2.1]);
    assert_eq!([values[0].value, values[1].value], [Some(1.0), Some(0.0)]);
}

#[test]
fn a_fixed_time_after_a_random_one_has_a_hazard() {
    let states = States::new().up("new").up("worn").down("failed").initial("new");
    let worn = states.transition(Transition::new("new", "worn", law("exponential(rate = 0.5)")));
    let model = worn.transition(Transition::new("worn", "failed", law("deterministic(value = 1)"))).build().unwrap();
    assert_covers(&solve(&model, "hazard", &[0.5, 3.0]), &[0.0, 0.5], 0.0);
}

#[test]
fn the_twin_has_the_same_means() {
    let twin = example("fixed-repair", &[("repair_time", 2.0)]).exponential_twin().unwrap();
    let rate = 1.0 / number(&twin, "mttf");
    assert_covers(&solve(&twin, "availability", &[1.0]), &[(0.5 + rate * (-0.5 - rate).exp()) / (0.5 + rate)], 4e-16);
}
