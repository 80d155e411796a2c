//! What the tests share.

use laguerre::{Measure, Method, Model, ModelFile, Options, Value};
use std::path::Path;
use std::process::{Command, Stdio};

pub fn model(text: &str) -> Model {
    text.parse::<ModelFile>().and_then(|file| file.model()).unwrap_or_else(|error| panic!("{error}"))
}

/// A built-in example with some parameters changed.
pub fn example(name: &str, settings: &[(&str, f64)]) -> Model {
    let mut file = ModelFile::example(name).unwrap();
    settings.iter().for_each(|&(name, value)| file.set(name, value).unwrap());
    file.model().unwrap()
}

/// One unit that alternates between two laws.
pub fn unit(lifetime: &str, repair: &str) -> Model {
    Model::repairable(lifetime.parse().unwrap(), repair.parse().unwrap()).unwrap()
}

pub fn measure(text: &str) -> Measure {
    text.parse().unwrap()
}

pub fn solve_by(method: Method, model: &Model, name: &str, times: &[f64]) -> Vec<Value> {
    model
        .solve(&[measure(name)], times, &Options::default().method(method))
        .unwrap_or_else(|error| panic!("{name}: {error}"))
        .results
        .remove(0)
}

pub fn solve(model: &Model, name: &str, times: &[f64]) -> Vec<Value> {
    solve_by(Method::Laguerre, model, name, times)
}

pub fn number(model: &Model, name: &str) -> f64 {
    solve(model, name, &[])[0].value.unwrap()
}

/// Asserts that each value meets the default tolerance, and that its error covers the truth, which is itself known
/// to `slack`.
#[track_caller]
pub fn assert_covers(values: &[Value], truth: &[f64], slack: f64) {
    assert_eq!(values.len(), truth.len());
    for (value, &truth) in values.iter().zip(truth) {
        assert!(value.shortfall.is_none(), "{value:?} misses the tolerance");

        let is_near = |v: f64| truth.is_finite() && (v - truth).abs() <= value.error + slack * truth.abs().max(1.0);
        assert!(value.value.is_some_and(|v| v == truth || is_near(v)), "{value:?} does not cover {truth}");
    }
}

/// The message with which a model file is refused.
pub fn refusal(text: &str) -> String {
    text.parse::<ModelFile>().and_then(|file| file.model()).expect_err(text).to_string()
}

#[track_caller]
pub fn assert_mentions(message: &str, words: &[&str]) {
    words.iter().for_each(|word| assert!(message.contains(word), "`{word}` is not in: {message}"));
}

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }
}

pub fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_laguerre"));
    command.args(arguments).current_dir(folder).stdin(Stdio::null());
    command
}

pub fn run(folder: &Path, arguments: &[&str]) -> Run {
    let output = command(folder, arguments).output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// Property tests take the same few cases every time.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1984);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// Asserts that `check` finds agreement, and that `witness` is among the methods that gave values for every measure.
#[track_caller]
pub fn assert_agrees_with(witness: Method, model: &Model, names: &[&str], times: &[f64]) {
    let measures: Vec<Measure> = names.iter().map(|name| measure(name)).collect();
    let check = model.check(&measures, times, &Options::default().runs(20_000)).unwrap();
    for opinion in check.opinions.iter().filter(|o| [Method::Laguerre, witness].contains(&o.method)) {
        for (result, name) in opinion.results.iter().zip(names) {
            let values = result.as_ref().unwrap_or_else(|error| panic!("{name} by {:?}: {error}", opinion.method));
            assert!(values.iter().all(|value| value.shortfall.is_none()), "{name} by {:?}: {values:?}", opinion.method);
        }
    }
    let faults: Vec<_> =
        check.differences().filter(|d| d.difference > d.allowed).map(|d| (names[d.measure], d)).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}
