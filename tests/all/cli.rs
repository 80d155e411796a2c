//! The command line, as scripts and people use it.

use crate::support::{Run, assert_mentions, command, run};
use approx::assert_abs_diff_eq;
use std::io::{Read, Write};
use std::process::Stdio;

fn laguerre(line: &str) -> Run {
    run(&std::env::temp_dir(), &line.split(' ').collect::<Vec<_>>())
}

fn two_state(lambda: f64, mu: f64, t: f64) -> f64 {
    (mu + lambda * (-(lambda + mu) * t).exp()) / (lambda + mu)
}

#[test]
fn json_holds_values_and_errors() {
    let json =
        laguerre("solve two-state --set lambda=1 --set mu=3 --times 0,0.5 -m availability -m mttf --format json")
            .json();
    let curve = &json["measures"]["availability"];
    assert_abs_diff_eq!(
        curve["values"][1].as_f64().unwrap(),
        two_state(1.0, 3.0, 0.5),
        epsilon = curve["errors"][1].as_f64().unwrap()
    );
    assert_eq!((json["converged"].as_bool(), json["measures"]["mttf"]["value"].as_f64()), (Some(true), Some(1.0)));
}

#[test]
fn a_sweep_is_tidy() {
    let out =
        laguerre("solve two-state --vary lambda=1,2 --vary mu=3:5:1 --times 0.5 -m availability --format csv").out;
    assert!(out.starts_with("lambda,mu,time,availability"), "{out}");
    let rows: Vec<Vec<f64>> =
        out.lines().skip(1).map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect();
    assert_eq!(rows.len(), 6);
    rows.iter().for_each(|row| assert_abs_diff_eq!(row[3], two_state(row[0], row[1], row[2]), epsilon = 1e-12));
}

#[test]
fn exit_statuses_tell_a_bad_input_from_a_missed_tolerance() {
    let missed = laguerre("solve two-state --times 3 -m availability --tol 1e-25");
    assert_eq!(missed.status, 3);
    assert_mentions(&missed.err, &["availability", "rounding"]);
    for (line, word) in [
        ("solve absent.toml", "absent.toml"),
        ("solve two-state -m availabilty", "availability"),
        ("solve two-state --set nu=1", "nu"),
        ("solve two-state --vary mu=1:1e6:1", "limit"),
    ] {
        let refused = laguerre(line);
        assert_eq!((refused.status, refused.out.as_str()), (2, ""), "{line}");
        assert_mentions(&refused.err, &[word]);
    }
}

#[test]
fn names_stay_text_and_a_failed_run_leaves_files_whole() {
    let folder = tempfile::tempdir().unwrap();
    let text = "model = 'tokuno-yamada'\ntitle = '<script>a & b</script>'\ntime_unit = '=1+<i>'\nlifetime = 'exponential(rate = 1)'\ntimes = [1, 2]";
    std::fs::write(folder.path().join("m.toml"), text).unwrap();
    let solve = |more: &[&str]| {
        run(
            folder.path(),
            &[&["solve", "m.toml", "--plot", "p.svg", "--report", "r.html", "--format", "csv"], more].concat(),
        )
    };
    let files = || ["p.svg", "r.html"].map(|name| std::fs::read_to_string(folder.path().join(name)).unwrap());
    let first = solve(&[]);
    assert_eq!(first.status, 0);
    let written = files();
    for page in &written {
        assert!(page.contains("&lt;script&gt;") && !page.contains("<script") && !page.contains("<i>"));
    }
    assert!(!first.out.split([',', '\n']).any(|cell| cell.trim_start_matches('"').starts_with('=')));
    assert_eq!(solve(&["-m", "safety", "-m", "reward"]).status, 2);
    assert_eq!(files(), written);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn a_model_comes_from_standard_input_and_a_closed_pipe_ends_quietly() {
    let mut solve = command(&std::env::temp_dir(), &["solve", "-", "--times", "0:50000:1", "--format", "csv"]);
    let mut child = solve.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(laguerre("example two-state").out.as_bytes()).unwrap();
    let mut start = [0; 4];
    child.stdout.take().unwrap().read_exact(&mut start).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((&start, output.status.code(), output.stderr.len()), (b"time", Some(0), 0));
}

#[test]
fn the_table_shows_only_supported_digits() {
    let out = laguerre("solve two-state --times 1 -m availability --method simulation --runs 1000").out;
    let row: Vec<&str> = out.lines().find_map(|line| line.strip_prefix("1 ")).unwrap().split_whitespace().collect();
    assert_eq!((row[0].len(), row[1], row[2].len()), (4, "±", 4), "{out}");
    assert_abs_diff_eq!(row[0].parse::<f64>().unwrap(), two_state(0.1, 2.0, 1.0), epsilon = row[2].parse().unwrap());
}
