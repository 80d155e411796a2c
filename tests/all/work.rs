//! Counts of work, which stand in for times.

use crate::support::{example, measure, model, unit};
use laguerre::{Blocks, Distribution, Law, Measure, Model, Options, Parametric, Structure, Sweep};
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Factorisations and terms.
fn work(model: &Model, times: &[f64]) -> (usize, usize) {
    let solution = model.solve(&[measure("availability")], times, &Options::default()).unwrap();
    assert!(solution.converged() && solution.moment_error.unwrap() < 1e-12);
    (solution.work.factorisations, solution.work.terms)
}

#[test]
fn a_grid_of_1001_times_takes_three_windows() {
    let times: Vec<f64> = (0..=1000).map(|k| f64::from(k) / 2.0).collect();
    for name in ["weibull-lognormal", "thesis-4"] {
        assert_eq!(work(&example(name, &[]), &times), (3, 864), "{name}");
    }
}

#[test]
fn work_grows_as_the_logarithm_of_the_span() {
    let stiff = unit("weibull(shape = 0.8, scale = 1e4)", "lognormal(mean = 0.01, cv = 1)");
    for decades in [4, 8, 12] {
        let times: Vec<f64> = (0..=4 * decades).map(|k| 1e-3 * 10_f64.powf(k as f64 / 4.0)).collect();
        let (factorisations, terms) = work(&stiff, &times);
        assert!(
            factorisations <= 2 * decades && terms <= 600 * decades,
            "{decades} decades: {factorisations}, {terms}"
        );
    }
}

#[test]
fn more_levels_take_no_more_windows() {
    for levels in [20, 400] {
        let text = format!(
            "model = 'tokuno-yamada'\nfaults = {levels}\nperfect_debugging = 0.9\n\
             lifetime = 'weibull(shape = 1.2, scale = 100 + n)'\nrepair = 'lognormal(mean = 2 + n / 100, cv = 1)'"
        );
        assert_eq!(work(&model(&text), &[100.0, 1000.0]), (1, 288));
    }
}

#[test]
fn a_few_hundred_cycles_of_wide_laws_need_no_scan_for_ringing() {
    let text = "model = 'sumita-shanthikumar'\nmax_errors = 400\ninitial = 300\n\
                lifetime = 'weibull(shape = 1.5, mean = 5 + 200 / n)'\n\
                repair = 'lognormal(mean = 1 + 1 / n, cv = 1.5)'\n\
                after_repair = { '-2' = 0.1, '-1' = 0.7, '0' = 0.15, '+1' = 0.05 }";
    assert_eq!(work(&model(text), &[100.0, 1000.0]).0, 1);
}

#[test]
fn the_failures_of_a_plant_march_each_component_once() {
    let plant = model(include_str!("../../benches/models/seven-components.toml"));
    let [failures, availability] =
        ["failures", "availability"].map(|name| plant.solve(&[measure(name)], &[8760.0], &Options::default()).unwrap());
    assert!(failures.converged() && failures.work.terms < 25_000, "{:?}", failures.work);
    assert!(failures.work.panels < 2 * availability.work.panels, "{:?}", failures.work);
}

/// A Rayleigh law that counts how often it is looked at.
struct Watched(Arc<AtomicUsize>);

impl std::fmt::Debug for Watched {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Watched")
    }
}

impl Distribution for Watched {
    fn survival(&self, t: f64) -> f64 {
        self.0.fetch_add(1, Ordering::Relaxed);
        (-t * t / 2e4).exp()
    }

    fn density(&self, t: f64) -> f64 {
        t / 1e4 * self.survival(t)
    }

    fn mean(&self) -> f64 {
        100.0 * FRAC_PI_2.sqrt()
    }

    fn variance(&self) -> f64 {
        1e4 * (2.0 - FRAC_PI_2)
    }
}

/// A pump with that lifetime, beside a valve whose scale is the parameter.
struct PumpAndValve(Law);

impl Parametric for PumpAndValve {
    fn model_at(&self, settings: &[(&str, f64)]) -> laguerre::Result<Model> {
        Blocks::new(Structure::Series(vec!["pump".into(), "valve".into()]))
            .component("pump", self.0.clone(), Some(Law::lognormal(1.0, 0.8)?))
            .component("valve", Law::weibull(1.5, settings[0].1)?, Some(Law::lognormal(1.0, 0.5)?))
            .build()
    }

    fn measures_at(&self, _: &[(&str, f64)], labels: &[String]) -> laguerre::Result<Vec<Measure>> {
        Ok(labels.iter().map(|label| measure(label)).collect())
    }
}

#[test]
fn a_sweep_solves_once_the_component_that_it_does_not_change() {
    let looks = Arc::new(AtomicUsize::new(0));
    let plant = PumpAndValve(Law::custom(Watched(looks.clone())).unwrap());
    let sweep = |scales: &[f64]| {
        looks.store(0, Ordering::Relaxed);
        let sweep = Sweep::new().measures(["availability"]).times(&[50.0, 400.0]).vary("scale", scales).unwrap();
        (sweep.solve(&plant, &Options::default().explain(true)).unwrap(), looks.load(Ordering::Relaxed))
    };
    let scales: Vec<f64> = (1..=20).map(|k| 100.0 * f64::from(k)).collect();
    let (whole, looks_for_all) = sweep(&scales);
    for (run, &scale) in whole.runs.iter().zip(&scales) {
        let (alone, looks_for_one) = sweep(&[scale]);
        assert_eq!(run.solution, alone.runs[0].solution);
        assert!(looks_for_all < 2 * looks_for_one, "{looks_for_all} against {looks_for_one}");
    }
}
