//! From a file to a forecast on the command line.

use crate::support::*;
use serde_json::Value as Json;
use std::path::Path;
use std::process::{Command, Output};

fn run(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_laguerre")).args(arguments).current_dir(folder).output().unwrap()
}

fn json(folder: &Path, arguments: &[&str]) -> Json {
    let output = run(folder, &[arguments, &["--format", "json"]].concat());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn the_sample_log_gives_back_the_laws_it_was_drawn_from() {
    let folder = tempfile::tempdir().unwrap();
    let log = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/examples/outages.csv");
    let fit = json(folder.path(), &["fit", log, "-o", "model.toml", "--plot", "fit.svg"]);
    assert_eq!([&fit["lifetime"]["family"], &fit["repair"]["family"]], ["weibull", "lognormal"]);
    assert_eq!(fit["observed"]["outages"], 72);
    for (part, name, truth) in
        [("lifetime", "shape", 1.8), ("lifetime", "scale", 220.0), ("repair", "mu", 0.7), ("repair", "sigma", 1.0)]
    {
        let [low, high] = [0, 1].map(|end| fit[part]["intervals"][name][end].as_f64().unwrap());
        assert!((low..high).contains(&truth), "{name}: {low} to {high}");
    }
    assert_mentions(&std::fs::read_to_string(folder.path().join("fit.svg")).unwrap(), "lognormal");

    let parameter = |part: &str, name: &str| fit[part]["parameters"][name].as_f64().unwrap();
    let up = parameter("lifetime", "scale") * libm::tgamma(1.0 + 1.0 / parameter("lifetime", "shape"));
    let down = (parameter("repair", "mu") + 0.5 * parameter("repair", "sigma").powi(2)).exp();
    let solved = json(folder.path(), &["solve", "model.toml", "-m", "steady_availability"]);
    assert_close(&[solved["measures"]["steady_availability"]["value"].as_f64().unwrap()], &[up / (up + down)], 1e-10);
}

#[test]
fn a_refusal_exits_with_2_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.csv"), "hours\n4\n-1\n").unwrap();
    let output = run(folder.path(), &["fit", "data.csv", "-o", "model.toml"]);
    assert_eq!(output.status.code(), Some(2));
    assert_mentions(&String::from_utf8_lossy(&output.stderr), "data.csv, line 3");
    assert!(output.stdout.is_empty() && !folder.path().join("model.toml").exists());
}

#[test]
fn model_files_read_their_tables_the_same_way() {
    let folder = tempfile::tempdir().unwrap();
    let model = "model = 'sumita-shanthikumar'\nmax_errors = 1\ninitial = 1\nafter_repair = 'matrix.csv'\n\
                 lifetime = \"empirical(file = 'hours.csv')\"\n";
    for (name, text) in [
        ("model.toml", model),
        ("hours.csv", "\u{feff}Pumps\r\n\r\nName;Hours\r\na;1,5\r\nb;4,5\r\nTotal;6\r\n"),
        ("matrix.csv", "from;0;1\n0;1;\n1;0,25;0,75\n"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    // Four lifetimes are expected, of mean 3.
    let solved = json(folder.path(), &["solve", "model.toml", "-m", "debugging_time_mean"]);
    assert_close(&[solved["measures"]["debugging_time_mean"]["value"].as_f64().unwrap()], &[12.0], 1e-10);
}
