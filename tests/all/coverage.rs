//! The 99.9% intervals of simulation, against exact answers from 1e-1 down to 1e-12.

use crate::support::{measure, model};
use laguerre::{Method, Options};
use rayon::prelude::*;

const WEARING: &str = "lifetime = 'weibull(shape = 1.8, mean = L)', repair = 'lognormal(mean = 10, cv = 1.2)'";
const RANDOM: &str = "lifetime = 'exponential(mean = L)', repair = 'lognormal(mean = 10, cv = 1)'";
const STAGED: &str = "lifetime = 'erlang(stages = 2, mean = L)', repair = 'erlang(stages = 2, mean = 10)'";
/// A pair in which one failure in a thousand is not covered.
const COVERED: &str = "model = 'states'\ninitial = 'two'\nstates = { two = { up = true }, one = { up = true }, none = { up = false } }\n\
    transitions = [\n\
    { from = 'two', to = { one = 0.999, none = 0.001 }, after = 'weibull(shape = 1.5, mean = L)' },\n\
    { from = 'one', to = 'two', after = 'lognormal(mean = 10, cv = 1)' },\n\
    { from = 'one', to = 'none', rate = '1 / L' },\n\
    { from = 'none', to = 'two', after = 'gamma(mean = 20, cv = 0.5)' }]";

fn diagram(structure: &str, components: &[String]) -> String {
    let lines =
        components.iter().zip(["a", "b", "c"]).map(|(keys, name)| format!("components.{name} = {{ {keys} }}\n"));
    format!("model = 'blocks'\nstructure = '{structure}'\n{}", lines.collect::<String>())
}

/// Models with a mean life L, each with the measures that it has exactly and the L at which they are rarest.
fn families() -> Vec<(String, &'static [&'static str], f64)> {
    let bank = |unit: &str, keys: &str| diagram("a", &[format!("{unit}, {keys}")]);
    let tested = "lifetime = 'weibull(shape = 1.3, mean = L)', repair = 'gamma(mean = 8, cv = 0.5)', test_every = 300";
    let serviced = format!("{WEARING}, replace_every = 400, maintenance = 'uniform(min = 1, max = 3)'");
    let slower = STAGED.replace("mean = L", "mean = 5 * L").replace("mean = 10", "mean = 40");
    let long_run: &[&str] = &["unavailability", "average(unavailability)", "failures", "steady_unavailability"];
    vec![
        (
            bank(WEARING, "count = 2, needed = 1"),
            &["unreliability", "mttf", "unavailability", "failure_frequency"],
            3e5,
        ),
        (bank(WEARING, "count = 2, needed = 1, standby = true, crews = 1"), &["unreliability", "mttf", "hazard"], 1e5),
        (bank(RANDOM, "count = 4, needed = 1, crews = 1"), &["unreliability", "mttf", "unavailability"], 1e5),
        (
            bank(RANDOM, "count = 2, needed = 1, crews = 1"),
            &["downtime_exceeds(30)", "sla_breach(0.99, steady = true)"],
            1e6,
        ),
        (bank("lifetime = 'weibull(shape = 1.5, mean = 10 * L)'", "count = 5, needed = 3"), &["unreliability"], 1e5),
        (
            bank("lifetime = 'exponential(mean = 10 * L)', repair = 'deterministic(value = 4)'", "count = 1"),
            &["downtime_exceeds(10)"],
            1e6,
        ),
        (bank(WEARING, "count = 1"), &["downtime_exceeds(300)"], 1e6),
        (diagram("at_least(2, a, b, c)", &[STAGED.into(), slower, STAGED.into()]), &["unreliability", "mttf"], 2e5),
        (diagram("parallel(a, b)", &[tested.into(), format!("{tested}, first_test = 150")]), long_run, 1e6),
        (diagram("parallel(a, b, c)", &[serviced, WEARING.into(), RANDOM.into()]), &long_run[..3], 5e4),
        (COVERED.to_owned(), &["unreliability", "mttf", "unavailability", "steady_unavailability"], 1e8),
    ]
}

/// For each interval: the true value, its distance in half-widths, and whether the interval is narrower than the value.
fn distances(lives: usize, seeds: u64, precision: f64) -> Vec<(f64, f64, bool)> {
    let mut questions = Vec::new();
    for (text, measures, longest) in families() {
        for k in 0..lives {
            let life = longest * (1e3 / longest).powf(k as f64 / lives.max(2).saturating_sub(1) as f64);
            let text = text
                .replace("structure", "parameters = { L = LIFE }\nstructure")
                .replace("initial", "parameters = { L = LIFE }\ninitial");
            questions.extend(measures.iter().map(|&name| (text.replace("LIFE", &life.to_string()), name)));
        }
    }
    let of_question = |(number, (text, name)): (usize, &(String, &str))| {
        let model = model(text);
        let solve = |options: Options| model.solve(&[measure(name)], &[1000.0], &options).unwrap().results[0][0];
        let exact = solve(Options::default().method(Method::Laguerre));
        let truth = exact.value.unwrap();
        let of_seed = |seed: u64| {
            let found = solve(
                Options::default().method(Method::Simulation).precision(precision).seed(seed + 1000 * number as u64),
            );
            let distance = (found.value.unwrap() - truth).abs() / (found.error + exact.error.min(1e-3 * truth));
            if distance > 1.0 || found.shortfall.is_some() {
                println!("{name}, seed {seed}: {found:?} against {exact:?}\n{text}");
            }
            (if truth > 1.0 { 1.0 / truth } else { truth }, distance, found.error < truth)
        };
        (0..seeds).map(of_seed).collect::<Vec<_>>()
    };
    questions.par_iter().enumerate().flat_map_iter(of_question).collect()
}

/// With a chance of 0.001 each, more than `most` misses of so many would come less than once in a hundred times.
fn assert_holds(distances: &[(f64, f64, bool)], most: usize) {
    let sizes = || distances.iter().map(|own| own.0);
    let (misses, worst) =
        (distances.iter().filter(|own| own.1 > 1.0).count(), distances.iter().map(|own| own.1).fold(0.0, f64::max));
    let (least, greatest) = (sizes().fold(1.0, f64::min), sizes().fold(0.0, f64::max));
    println!(
        "{} intervals, from {greatest:.0e} to {least:.0e}: {misses} miss, and the worst is {worst:.2} half-widths off",
        distances.len()
    );
    let unseen = distances.iter().filter(|own| !own.2 && own.0 > 1e-13).count();
    assert_eq!(unseen, 0, "some values above 1e-13 have no digit");
    assert!(misses <= most && worst < 1.5 && least < 1e-12);
}

#[test]
fn the_intervals_of_rare_values_hold() {
    assert_holds(&distances(1, 1, 0.2), 1);
}

#[test]
#[ignore = "takes some minutes"]
fn a_thousand_intervals_miss_no_more_often_than_chance_allows() {
    let distances = distances(4, 10, 0.15);
    assert!(distances.len() > 1_000);
    assert_holds(&distances, 4);
}
