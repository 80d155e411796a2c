//! What the command line does, from Rust: sweeps, output, watching and cancelling.

use crate::support::{assert_covers, example, measure};
use laguerre::output::{Format, ImageFormat, Plot, PlotOptions, Render};
use laguerre::{ErrorKind, Method, ModelFile, Options, Sweep};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

#[test]
fn a_sweep_with_twins_is_solved_written_and_drawn() {
    let file = ModelFile::example("two-state").unwrap();
    let sweep = Sweep::new().measures(["availability"]).times(&[0.5, 1.0]).exponential_twin(true);
    let study = sweep.vary("mu", &[1.0, 3.0]).unwrap().solve(&file, &Options::default()).unwrap();
    assert_eq!(study.runs.iter().map(|run| run.is_twin).collect::<Vec<_>>(), [false, true, false, true]);
    for run in &study.runs {
        let mu = run.point[0];
        assert_covers(
            &run.solution.results[0],
            &[0.5, 1.0].map(|t| (mu + 0.1 * (-(0.1 + mu) * t).exp()) / (0.1 + mu)),
            2e-16,
        );
    }
    assert!(study.render(Format::Csv).starts_with("mu,laws,time,availability"));
    let plot = Plot::of_study(&study, &file, PlotOptions::default()).unwrap();
    assert!(plot.render(ImageFormat::Png).unwrap().starts_with(b"\x89PNG"));
}

/// Options that stop at the first report of this stage.
fn stopping_at(counting: &'static str) -> Options {
    Options::default().watch(move |progress| {
        if progress.counting == counting { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })
}

#[test]
fn every_method_can_be_cancelled_and_check_does_not_hide_it() {
    let (model, measures) = (example("thesis-4", &[]), [measure("availability")]);
    for &method in Method::ALL {
        let error = model.solve(&measures, &[10.0], &stopping_at("measures").method(method)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled, "{method:?}");
    }
    assert_eq!(model.check(&measures, &[10.0], &stopping_at("measures")).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_long_solve_is_cancelled_from_within() {
    let (model, measures) = (example("two-state", &[]), [measure("availability")]);
    let endless = stopping_at("runs").method(Method::Simulation).runs(1_000_000_000);
    assert_eq!(model.solve(&measures, &[1.0], &endless).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_sweep_counts_its_models() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = seen.clone();
    let options = Options::default().watch(move |progress| {
        record.lock().unwrap().push((progress.counting, progress.total));
        ControlFlow::Continue(())
    });
    let sweep = Sweep::new().vary("mu", &[1.0, 2.0, 3.0]).unwrap();
    assert!(sweep.solve(&ModelFile::example("two-state").unwrap(), &options).unwrap().converged());
    let seen = seen.lock().unwrap();
    assert!(!seen.is_empty() && seen.iter().all(|&report| report == ("models", 3)), "{seen:?}");
}
