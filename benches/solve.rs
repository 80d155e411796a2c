//! Whole solves at the default tolerance, from building the model to the last error estimate.
//!
//! `peers.py` runs the same models as files, beside other tools.

use criterion::Criterion;
use laguerre::ndarray::Array2;
use laguerre::{
    Blocks, ByLevel, Component, Law, Measure, Model, ModelFile, Options, Result, Structure, SumitaShanthikumar,
    TokunoYamada, parse_values,
};

fn growth() -> Result<Model> {
    let geometric = |first: f64, ratio: f64| ByLevel::new(move |n| Law::exponential(first * ratio.powi(n as i32)));
    TokunoYamada::new(geometric(0.246, 0.94)).repair(geometric(1.114, 0.96)).perfect_debugging(0.8).faults(55).build()
}

/// A different Weibull and lognormal law at each level, and a uniform start.
fn levels(count: usize) -> SumitaShanthikumar {
    let share = move |n: usize| n as f64 / count as f64;
    SumitaShanthikumar::new(count, ByLevel::new(move |n| Law::weibull(1.1 + 0.8 * share(n), 150.0 - 100.0 * share(n))))
        .repair(ByLevel::new(move |n| Law::lognormal(0.5 + share(n), 0.6 + 0.4 * share(n))))
        .initial_probabilities(&vec![1.0 / (count + 1) as f64; count + 1])
}

fn dense(count: usize) -> Result<Model> {
    let mut matrix = Array2::from_shape_fn((count + 1, count + 1), |(i, j)| {
        if i == 0 { f64::from(j == 0) } else { 1.0 / (1.0 + (i.abs_diff(j + 1)) as f64) }
    });
    matrix.rows_mut().into_iter().for_each(|mut row| row /= row.sum());
    levels(count).after_repair(matrix).build()
}

fn banded(count: usize) -> Result<Model> {
    levels(count).changes([(-2, 0.1), (-1, 0.7), (0, 0.15), (1, 0.05)]).build()
}

/// 180 of 200 components, all different.
fn blocks() -> Result<Model> {
    let names: Vec<String> = (0..200).map(|i| format!("c{i}")).collect();
    let diagram = Blocks::new(Structure::AtLeast(180, names.iter().map(|name| name.as_str().into()).collect()));
    let add = |diagram: Blocks, (name, i): (&String, u8)| {
        Ok(diagram.component(name, Law::weibull(1.5, 50.0 + f64::from(i))?, Some(Law::lognormal(2.0, 0.8)?)))
    };
    names.iter().zip(0..).try_fold(diagram, add).and_then(|diagram| diagram.build())
}

/// Two Weibull pumps in parallel, with lognormal repairs.
fn pair() -> Result<Model> {
    let pump = Component::new("weibull(shape = 1.5, mean = 5000)".parse()?).repair(Law::lognormal_with_mean(8.0, 1.0)?);
    Blocks::new(Structure::Parallel(vec!["a".into(), "b".into()])).with("a", pump.clone()).with("b", pump).build()
}

/// A hundred units and one crew.
fn bank() -> Result<Model> {
    let units = Component::new(Law::exponential(2e-4)?).repair(Law::lognormal_with_mean(8.0, 1.0)?);
    Blocks::new("units".into()).with("units", units.count(100).needed(95).crews(1)).build()
}

fn main() -> Result<()> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let (grid, two) = (parse_values("0:500:0.5")?, [100.0, 1000.0]);
    let mut bench = |name: &str, times: &[f64], model: &dyn Fn() -> Result<Model>| {
        let solve = || model().and_then(|model| model.solve(&[Measure::Availability], times, &Options::default()));
        criterion.bench_function(&format!("solve/{name}"), |bencher| {
            bencher.iter(|| assert!(solve().is_ok_and(|solution| solution.converged())))
        });
    };
    bench("weibull-lognormal", &grid, &|| Model::repairable(Law::weibull(1.5, 100.0)?, Law::lognormal(1.0, 0.8)?));
    bench("growth-55", &grid, &growth);
    bench("fixed-repair", &grid, &|| Model::repairable(Law::exponential(0.1)?, Law::deterministic(2.0)?));
    bench("age-replacement", &parse_values("0:8760:24")?, &|| ModelFile::example("age-replacement")?.model());
    bench("blocks-200", &grid, &blocks);
    bench("dense-500", &grid, &|| dense(500));
    bench("banded-5000", &two, &|| banded(5_000));
    bench("banded-50000", &two, &|| banded(50_000));
    let year = parse_values("87.6:8760:87.6")?;
    for (name, measure, model) in [
        ("pair-mttf", Measure::Mttf, pair()?),
        ("pair-curve", Measure::Unreliability, pair()?),
        ("pair-failures", Measure::Failures, pair()?),
        ("bank-100", Measure::Unavailability, bank()?),
    ] {
        let solve = || model.solve(std::slice::from_ref(&measure), &year, &Options::default());
        criterion.bench_function(&format!("solve/{name}"), |bencher| {
            bencher.iter(|| assert!(solve().is_ok_and(|solution| solution.converged())))
        });
    }
    let unit = Model::repairable(Law::weibull_with_mean(1.8, 220.0)?, Law::lognormal_with_mean(3.0, 1.5)?)?;
    for (name, measure) in [
        ("downtime-exceeds", Measure::DowntimeExceeds { x: 14.4, steady: false }),
        ("downtime-quantile", Measure::DowntimeQuantile { p: 0.95, steady: false }),
    ] {
        let solve = || unit.solve(std::slice::from_ref(&measure), &[720.0], &Options::default());
        criterion.bench_function(&format!("solve/{name}"), |bencher| {
            bencher.iter(|| assert!(solve().is_ok_and(|solution| solution.converged())))
        });
    }
    criterion.final_summary();
    Ok(())
}
