//! Whole solves at the default tolerance, from building the model to the last error estimate.
//!
//! `peers.py` runs the same models as files, beside other tools.

use criterion::Criterion;
use laguerre::ndarray::Array2;
use laguerre::{
    Blocks, ByLevel, Component, Law, Measure, Method, Model, ModelFile, Options, Result, States, Structure,
    SumitaShanthikumar, TokunoYamada, Transition, parse_values,
};

fn growth() -> Result<Model> {
    let geometric = |first: f64, ratio: f64| ByLevel::new(move |n| Law::exponential(first * ratio.powi(n as i32)));
    TokunoYamada::new(geometric(0.246, 0.94)).repair(geometric(1.114, 0.96)).perfect_debugging(0.8).faults(55).build()
}

/// A different Weibull and lognormal law at each level, with cycles of 50 to 150.
fn slow_cycles(count: usize) -> SumitaShanthikumar {
    let share = move |n: usize| n as f64 / count as f64;
    SumitaShanthikumar::new(count, ByLevel::new(move |n| Law::weibull(1.1 + 0.8 * share(n), 150.0 - 100.0 * share(n))))
        .repair(ByLevel::new(move |n| Law::lognormal(0.5 + share(n), 0.6 + 0.4 * share(n))))
}

/// The same with cycles of about 6, of which the times asked for hold a hundred or more.
fn fast_cycles(count: usize) -> SumitaShanthikumar {
    SumitaShanthikumar::new(count, ByLevel::new(|n| Law::weibull_with_mean(1.5, 5.0 + 200.0 / n as f64)))
        .repair(ByLevel::new(|n| Law::lognormal_with_mean(1.0 + 1.0 / n as f64, 1.5)))
}

fn uniform(count: usize) -> Vec<f64> {
    vec![1.0 / (count + 1) as f64; count + 1]
}

fn dense(levels: fn(usize) -> SumitaShanthikumar, count: usize) -> Result<Model> {
    let mut matrix = Array2::from_shape_fn((count + 1, count + 1), |(i, j)| {
        if i == 0 { f64::from(j == 0) } else { 1.0 / (1.0 + (i.abs_diff(j + 1)) as f64) }
    });
    matrix.rows_mut().into_iter().for_each(|mut row| row /= row.sum());
    levels(count).initial_probabilities(&uniform(count)).after_repair(matrix).build()
}

fn banded(levels: fn(usize) -> SumitaShanthikumar, count: usize) -> Result<Model> {
    levels(count).initial_probabilities(&uniform(count)).changes([(-2, 0.1), (-1, 0.7), (0, 0.15), (1, 0.05)]).build()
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

/// The 4,096 states of twelve unlike exponential components, of which seven are needed.
fn twelve_components() -> Result<Model> {
    let name = |state: u32| state.to_string();
    let mut states = States::new();
    for state in 0..1_u32 << 12 {
        states = if state.count_ones() <= 5 { states.up(&name(state)) } else { states.down(&name(state)) };
        for k in 0..12 {
            let rate = f64::from(k + 1) * if state >> k & 1 == 0 { 1e-3 } else { 0.1 };
            states = states.transition(Transition::new(&name(state), &name(state ^ 1 << k), Law::exponential(rate)?));
        }
    }
    states.build()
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
    for (suffix, levels) in [("", slow_cycles as fn(_) -> _), ("-fast-cycles", fast_cycles)] {
        bench(&format!("dense-500{suffix}"), &grid, &|| dense(levels, 500));
        bench(&format!("banded-5000{suffix}"), &two, &|| banded(levels, 5_000));
        bench(&format!("banded-50000{suffix}"), &two, &|| banded(levels, 50_000));
    }
    let year = parse_values("87.6:8760:87.6")?;
    for (name, measure, model) in [
        ("pair-mttf", Measure::Mttf, pair()?),
        ("pair-curve", Measure::Unreliability, pair()?),
        ("pair-failures", Measure::Failures, pair()?),
        (
            "seven-components-failures",
            Measure::Failures,
            include_str!("models/seven-components.toml").parse::<ModelFile>()?.model()?,
        ),
        ("bank-100", Measure::Unavailability, bank()?),
        ("twelve-components", Measure::Unavailability, twelve_components()?),
        ("twelve-components-steady", Measure::SteadyUnavailability, twelve_components()?),
        ("twelve-components-mttf", Measure::Mttf, twelve_components()?),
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
    let by_convolution = Options::default().method(Method::Convolution);
    for (name, model) in [
        ("general-1984", ModelFile::example("general-1984")?.model()?),
        ("growth-55", growth()?),
        ("dense-50", dense(slow_cycles, 50)?),
    ] {
        for (method, options) in [("recursion", &Options::default()), ("convolution", &by_convolution)] {
            let solve = || model.solve(&[Measure::Availability], &grid, options);
            criterion.bench_function(&format!("{method}/{name}"), |bencher| {
                bencher.iter(|| assert!(solve().is_ok_and(|solution| solution.converged())))
            });
        }
    }
    criterion.final_summary();
    Ok(())
}
