//! The records of repairable assets: work orders, ages at failure, and times in service.

use crate::support::{assert_close, assert_mentions, complete, of, read_with, values};
use laguerre::fit::{Columns, Family, FitOptions, History, Sample};
use laguerre::output::{Estimates, Format, ImageFormat, Render};
use laguerre::{Goal, ModelFile, Options};

const FLEET: &str = "engine,age,failed\nA,400,1\nB,1000,0\nA,900,1\nA,700,1\nB,800,1\nA,1000,0\nC,1000,0\nB,800,1\n";

fn by_age(columns: &mut Columns) {
    (columns.age, columns.asset) = (Some("age".into()), Some("engine".into()));
}

fn gaps(history: &History) -> Vec<(f64, bool)> {
    history.lifetimes.as_ref().unwrap().durations().collect()
}

/// Crow's closed form for assets that are all watched from new to one age.
fn crow() -> [f64; 2] {
    let shape = -5.0 / f64::ln(0.4 * 0.7 * 0.9 * 0.8 * 0.8);
    [shape, 1000.0 / f64::powf(5.0 / 3.0, 1.0 / shape)]
}

#[test]
fn ages_give_the_power_law_of_crow() {
    let history = read_with(FLEET, by_age).unwrap();
    let fitted = history.fit(&of(Family::PowerLaw)).unwrap();
    let fit = &fitted.lifetime.as_ref().unwrap().best;
    assert_close(&values(fit), &crow(), 1e-7);
    // The information on the logarithm of the shape is the number of failures.
    assert_close(&[fit.parameters[0].interval.1], &[crow()[0] * f64::exp(1.959964 / 5_f64.sqrt())], 1e-4);

    let solution = fitted.model().unwrap().solve(&["failures".parse().unwrap()], &[1000.0], &Options::default());
    assert_close(&[solution.unwrap().results[0][0].value.unwrap()], &[5.0 / 3.0], 1e-6);
    let steps = history.lifetimes.as_ref().unwrap().mean_cumulative_failures().unwrap();
    let (ages, means): (Vec<f64>, Vec<f64>) = steps.into_iter().unzip();
    assert_eq!(ages, [400.0, 700.0, 800.0, 900.0]);
    assert_close(&means, &[1.0, 2.0, 4.0, 5.0].map(|failures| failures / 3.0), 1e-12);
    let picture = Estimates::new(history, fitted).plot().render(ImageFormat::Svg).unwrap();
    assert_mentions(&String::from_utf8(picture).unwrap(), "mean cumulative failures");
}

#[test]
fn the_best_overhaul_is_that_of_barlow_and_hunter() {
    let text = read_with(FLEET, by_age).unwrap().fit(&of(Family::PowerLaw)).unwrap().model_file().unwrap();
    let keys = "replace_every = 'every'\nmaintenance_cost = 3\nfailure_cost = 1\n[parameters]\nevery = 500";
    let file: ModelFile = text.replace("[parameters]", keys).parse().unwrap();
    let goal = Goal::minimize("cost_rate").over("every", 100.0, 5000.0).unwrap();
    let [shape, scale] = crow();
    let optimum = goal.solve(&file, &Options::default()).unwrap();
    assert!(optimum.warnings().is_empty(), "{:?}", optimum.warnings());
    assert_close(&[optimum.parameters[0].value], &[scale * (3.0 / (shape - 1.0)).powf(1.0 / shape)], 1e-3);
}

#[test]
fn an_asset_that_is_watched_from_some_age_counts_from_then() {
    let text = "engine,age,failed,entry\nA,150,1,100\nA,300,0,\nB,200,1,0\nB,400,0,0\n";
    let fit = read_with(text, by_age).unwrap().fit(&of(Family::PowerLaw).fix("shape", 2.0).unwrap()).unwrap();
    assert_close(&values(&fit.lifetime.unwrap().best), &[2.0, f64::sqrt((9e4 - 1e4 + 16e4) / 2.0)], 1e-8);
    let with_a_gap =
        read_with("engine,entry,age,failed\nA,0,400,1\nA,3000,3200,1\nA,3200,3500,0\n", by_age).unwrap_err();
    assert_mentions(with_a_gap.message(), "gap");
}

#[test]
fn ages_are_not_taken_for_lifetimes_unless_named() {
    let text = "id,time,status\n7,98,1\n7,667,0\n8,326,1\n8,653,1\n8,667,0\n9,700,0\n";
    let error = read_with(text, |columns| columns.asset = Some("id".into())).unwrap_err();
    assert_mentions(error.message(), "--age");
    let named = read_with(text, |columns| (columns.asset, columns.lifetime) = (Some("id".into()), Some("time".into())));
    assert_eq!(gaps(&named.unwrap()).len(), 6);
    let headed = read_with("engine,age,failed\nA,400,1\nA,700,1\nA,1000,0\nB,800,1\nB,1000,0\n", |_| {});
    assert_mentions(headed.unwrap_err().message(), "--age");
    let unparted = read_with("bus,age\nA,400\nA,700\nB,300\n", |columns| columns.age = Some("age".into()));
    assert_mentions(&unparted.unwrap().warnings.concat(), "--asset");
    let sorted = complete(&[1.0, 3.0, 4.0, 8.0, 9.0, 11.0, 12.0, 15.0]);
    assert_mentions(sorted.fit(&of(Family::PowerLaw)).unwrap_err().message(), "--age");
}

#[test]
fn faults_in_ages_name_their_lines() {
    for (rows, line, words) in [
        ("A,5,0\nA,9,1\n", 3, "outside its asset's watch"),
        ("A,5,1\nA,7,0\nA,9,0\n", 4, "another end"),
        ("A,5,1\nA,,1\nA,9,0\n", 3, "missing"),
    ] {
        let error = read_with(format!("engine,age,failed\n{rows}"), by_age).unwrap_err();
        assert_mentions(error.message(), words);
        assert_eq!(error.line(), Some(line));
    }
}

#[test]
fn work_orders_give_the_gaps_of_each_asset() {
    let text = "asset,raised\nA,2024-01-11\nB,2024-01-05\nA,2024-01-02\nB,2024-01-25\nA,2024-01-14\n";
    let flags = |columns: &mut Columns| {
        (columns.start, columns.asset, columns.unit) =
            (Some("raised".into()), Some("asset".into()), "day".parse().ok());
    };
    assert_eq!(gaps(&read_with(text, flags).unwrap()), [(9.0, true), (3.0, true), (20.0, true)]);
    let watched = read_with(text, |columns| {
        flags(columns);
        (columns.from, columns.to) = (Some("2024-01-01".into()), Some("2024-01-31".into()));
    });
    assert_close(
        &values(&watched.unwrap().fit(&of(Family::Exponential)).unwrap().lifetime.unwrap().best),
        &[5.0 / 60.0],
        1e-12,
    );
    let from_a_failure = read_with(text, |columns| {
        flags(columns);
        columns.from = Some("2024-01-02".into());
    });
    assert_eq!(gaps(&from_a_failure.unwrap()).len(), 5);
    let merged = read_with(text, |columns| columns.start = Some("raised".into())).unwrap();
    assert_mentions(&merged.warnings.concat(), "--asset");
    let with_lengths =
        read_with("raised,downtime\n2024-01-02,3\n2024-01-09,5\n", |own| own.start = Some("raised".into()));
    assert_mentions(with_lengths.unwrap_err().message(), "--repair");
}

#[test]
fn the_trend_of_a_fleet_is_laplaces_and_points_to_the_power_law() {
    let mut fleet = Sample::default();
    for _ in 0..4 {
        fleet.push_asset(0.0, &[60.0, 80.0, 95.0], 100.0).unwrap();
    }
    let history = History::new(Some(fleet), None);
    let fitted = history.fit(&FitOptions::default()).unwrap();
    assert_close(&[fitted.lifetime.as_ref().unwrap().trend.unwrap().statistic], &[4.0 * 85.0 / 100.0], 1e-12);
    assert_mentions(&Estimates::new(history, fitted).notes().concat(), "--family power-law");
}

#[test]
fn times_in_service_give_only_a_rate() {
    let read = |text: &str| read_with(text, |columns| columns.exposure = Some("days".into())).unwrap();
    let history = read("site,days,failures\nA,3000,0\nB,1000,3\nC,1000,2\n");
    assert_mentions(history.fit(&of(Family::Weibull)).unwrap_err().message(), "only exponential");
    let fitted = history.fit(&FitOptions::default()).unwrap();
    assert_close(&values(&fitted.lifetime.as_ref().unwrap().best), &[1e-3], 1e-12);
    let estimates = Estimates::new(history, fitted);
    assert_mentions(&estimates.render(Format::Table), "5 failures in 5000 days");
    assert!([Format::Table, Format::Csv, Format::Json].iter().all(|&format| !estimates.render(format).contains("NaN")));

    let unfailed = read("days,failures\n3000,0\n1000,0\n").fit(&FitOptions::default()).unwrap();
    assert_close(&[unfailed.lifetime.unwrap().best.parameters[0].bound().unwrap()], &[20_f64.ln() / 4000.0], 1e-10);
}
