//! The files that commands read and write, and the sizes at which they stop.

use crate::support::{Run, assert_mentions, command, run};
use approx::assert_abs_diff_eq;
use laguerre::{ModelFile, Options, Sweep};
use std::fs;
use std::ops::ControlFlow;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

const DRN: &str = "// Exported by storm\n@type: CTMC\n@parameters\n\n@reward_models\ncapacity \n@nr_states\n2\n@model\n\
    state 0 !1 [10] init \"all well\"\n\taction 0 [0]\n\t\t1 : 1\nstate 1 !3 [4] failed\n\taction 0 [0]\n\t\t0 : 3\n";

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn chain() -> tempfile::TempDir {
    let labels = "0=\"init\" 1=\"failed\"\n0: 0\n1: 1\n";
    folder(&[
        ("p.tra", "2 2\n0 1 1\n1 0 3\n"),
        ("p.lab", labels),
        ("p.srew", "# State rewards\n2 2\n0 10\n1 4\n"),
        ("p.drn", DRN),
    ])
}

fn laguerre(folder: &tempfile::TempDir, line: &str) -> Run {
    run(folder.path(), &line.split(' ').collect::<Vec<_>>())
}

#[track_caller]
fn assert_refused(run: &Run, words: &[&str]) {
    assert_eq!(run.status, 2, "{}", run.err);
    assert_mentions(&run.err, words);
}

#[test]
fn chains_bring_their_rewards() {
    for name in ["p.tra", "p.drn"] {
        let json = laguerre(&chain(), &format!("solve {name} --up !failed -m reward --times 0.5 --format json")).json();
        let up = 0.75 + 0.25 * (-2.0_f64).exp();
        assert_abs_diff_eq!(json["measures"]["reward"]["values"][0].as_f64().unwrap(), 4.0 + 6.0 * up, epsilon = 1e-10);
    }
    for (from, to, words) in [("CTMC", "DTMC", "discrete"), ("0 : 3", "0 : 2", "add up"), ("0 : 3", "5 : 3", "line 15")]
    {
        assert_refused(&laguerre(&folder(&[("p.drn", &DRN.replace(from, to))]), "solve p.drn --up init"), &[words]);
    }
}

#[test]
fn a_discrete_chain_is_known_despite_a_deadlock() {
    let files = [("d.tra", "3 3\n0 0 0.9\n0 1 0.1\n1 2 1\n"), ("d.lab", "0=\"init\"\n0: 0\n")];
    assert_refused(&laguerre(&folder(&files), "solve d.tra --up init"), &["discrete"]);
}

#[test]
fn no_input_is_overwritten_and_no_file_written_twice() {
    let chain = chain();
    for name in ["p.lab", "p.srew", "./p.tra"] {
        assert_refused(&laguerre(&chain, &format!("solve p.tra --up init --report {name}")), &[name, "input"]);
    }
    assert_refused(&laguerre(&chain, "solve two-state --plot x.svg --report ./x.svg"), &["x.svg", "two results"]);
    let model = "model = 'tokuno-yamada'\nlifetime = \"empirical(file = 'data.csv')\"";
    let measured = folder(&[("m.toml", model), ("data.csv", "1\n2\n")]);
    assert_refused(&laguerre(&measured, "solve m.toml --report data.csv"), &["data.csv", "input"]);
}

/// The solve itself would be refused for its measure.
#[test]
fn what_cannot_be_written_is_found_before_the_solve() {
    for (flags, words) in [
        ("--plot absent/p.svg", "folder does not exist"),
        ("--plot p.svg --vary mu=1:40:1", "lines in one plot"),
        ("--vary mu=1:20:1 --times 1:1000000:1", "CSV takes more"),
    ] {
        assert_refused(&laguerre(&chain(), &format!("solve two-state -m safety {flags}")), &[words]);
    }
}

#[test]
fn a_bitmap_says_what_its_font_lacks() {
    let folder = folder(&[("m.toml", "model = 'tokuno-yamada'\ntitle = '稼働率'\nlifetime = 'exponential(rate = 1)'")]);
    assert_mentions(&laguerre(&folder, "solve m.toml -m failures --plot p.png").err, &["稼働率", "SVG"]);
    assert_eq!(laguerre(&folder, "solve m.toml -m failures --plot p.svg").err, "");
}

#[test]
fn a_single_solve_reports_its_stages() {
    let stages = Arc::new(Mutex::new(Vec::new()));
    let seen = stages.clone();
    let options = Options::default().watch(move |progress| {
        seen.lock().unwrap().push(progress.counting);
        ControlFlow::Continue(())
    });
    assert!(Sweep::new().solve(&ModelFile::example("weibull-lognormal").unwrap(), &options).unwrap().converged());
    assert!(stages.lock().unwrap().first().is_some_and(|&stage| stage != "models"));
}

/// The report goes to a pipe, and the interrupt comes while the command is writing to it.
#[cfg(unix)]
#[test]
fn an_interrupt_leaves_no_temporary_file() {
    let folder = folder(&[]);
    assert!(Command::new("mkfifo").arg(folder.path().join("pipe")).status().unwrap().success());
    let arguments = ["solve", "two-state", "--times", "1:5000:1", "--plot", "p.svg", "--report", "pipe"];
    let mut child = command(folder.path(), &arguments).stdout(Stdio::null()).spawn().unwrap();
    let _unread = fs::File::open(folder.path().join("pipe")).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap().success());
    assert!(!child.wait().unwrap().success());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

/// The exit status and standard error of a command that has 4 GiB of address space and two threads.
#[cfg(target_os = "linux")]
fn capped(folder: &Path, line: &str) -> (Option<i32>, String) {
    let script = format!("ulimit -v 4194304 && exec \"$0\" {line} --threads 2 > /dev/null");
    let output =
        Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_laguerre")]).current_dir(folder).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "takes a minute, and 4 GiB"]
fn the_limits_hold_in_four_gibibytes() {
    let states = laguerre::limits::STATES;
    let moves: String = (1..states).map(|k| format!("{{from='s{}',to='s{k}',rate=1}},\n", k - 1)).collect();
    let names: String = (0..states).map(|k| format!("s{k}={{up={}}}\n", k + 1 < states)).collect();
    let times =
        || format!("model='tokuno-yamada'\nlifetime='exponential(rate=1)'\ntimes=[{}]", "1,".repeat(33_000_000));
    type Text<'a> = &'a dyn Fn() -> String;
    let cases: [(&str, Text, Option<&str>); 6] = [
        ("fit input", &|| ("1,".repeat(99) + "1\n").repeat(laguerre::limits::CELLS / 100 + 1), Some("cells")),
        ("fit input", &|| "1.5\n".repeat(40_000_000), Some("rows")),
        ("fit input", &|| "1.5\n20\n".repeat(laguerre::limits::ROWS / 2), None),
        ("solve input", &times, Some("values in lists")),
        ("solve input", &|| format!("model='states'\ninitial='s0'\ntransitions=[{moves}]\n[states]\n{names}"), None),
        ("solve two-state -m availability --vary mu=1:20:1 --times 1:1000000:1 --format csv", &String::new, None),
    ];
    for (line, text, limit) in cases {
        let (status, message) = capped(folder(&[("input", &text())]).path(), line);
        assert_eq!(status, Some(if limit.is_some() { 2 } else { 0 }), "{line}: {message}");
        assert_mentions(&message, &Vec::from_iter(limit));
    }
}
