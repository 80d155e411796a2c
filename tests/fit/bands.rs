//! The uncertainty that is written with a fit.

use crate::support::{UP, assert_close, assert_mentions, complete, draws, of};
use laguerre::fit::{Family, FitOptions, History, Sample};
use laguerre::{Law, ModelFile, Options, Parametric, Random, Sweep};
use rayon::prelude::*;

/// The 90% band of a function of the parameters, which it gets by their names.
fn band(text: &str, of: impl Fn(&dyn Fn(&str) -> f64) -> f64) -> [f64; 2] {
    let (uncertainty, _) = text.parse::<ModelFile>().unwrap().uncertainty(&[]).unwrap().unwrap();
    let place = |name: &str| uncertainty.names().position(|own| own == name).unwrap();
    let mut values: Vec<f64> =
        uncertainty.draws(1_024, 0).unwrap().iter().map(|draw| of(&|name| draw[place(name)])).collect();
    values.sort_by(f64::total_cmp);
    [values[51], values[972]]
}

fn written(lifetimes: Sample, options: &FitOptions) -> String {
    History::new(Some(lifetimes), None).fit(options).unwrap().model_file().unwrap()
}

fn hazard_by(time: f64) -> impl Fn(&dyn Fn(&str) -> f64) -> f64 {
    move |value| (time / value("lifetime_scale")).powf(value("lifetime_shape"))
}

/// The lives of so many units, watched until some have failed.
fn until_failures(law: &Law, units: usize, failures: usize, seed: u64) -> Sample {
    let mut lives = draws(law, units, seed);
    lives.sort_by(f64::total_cmp);
    let mut sample = complete(&lives[..failures]);
    (failures..units).for_each(|_| sample.push(lives[failures - 1], false, 0.0).unwrap());
    sample
}

#[test]
fn the_band_of_a_rate_is_the_chi_squared_interval() {
    let text = written(complete(&[100.0, 200.0, 300.0, 150.0, 250.0]), &of(Family::Exponential));
    // The 5% and 95% points of chi-squared on 10 degrees of freedom, over twice the time.
    assert_close(&band(&text, |value| value("lifetime_rate")), &[3.9403 / 2000.0, 18.307 / 2000.0], 0.01);

    // A count in a given time has Jeffreys' interval, on 11 degrees of freedom.
    let mut counted = Sample::default();
    counted.push_exposure(1000.0, 5).unwrap();
    let text = written(counted, &FitOptions::default());
    assert_close(&band(&text, |value| value("lifetime_rate")), &[4.5748 / 2000.0, 19.675 / 2000.0], 0.01);
}

#[test]
fn the_band_of_a_lognormal_median_is_students_interval() {
    let text = written(complete(&[-2.0, -1.0, 0.0, 1.0, 2.0].map(f64::exp)), &of(Family::Lognormal));
    let half = 2.1318 * 0.5_f64.sqrt();
    assert_close(&band(&text, |value| value("lifetime_mu")), &[-half, half], 0.03);
}

#[test]
fn the_draws_keep_to_the_ridge_of_five_failures() {
    let sample = until_failures(&Law::weibull(1.5, 1e4).unwrap(), 1_600, 5, 1);
    let times: Vec<f64> = sample.durations().map(|duration| duration.0).collect();
    // Whatever the shape, the sum of the units' cumulative hazards has the gamma law of the number of failures.
    let total = |value: &dyn Fn(&str) -> f64| times.iter().map(|&time| hazard_by(time)(value)).sum();
    let text = written(sample, &of(Family::Weibull));
    assert_close(&band(&text, total), &[3.9403 / 2.0, 18.307 / 2.0], 0.04);

    let sweep = Sweep::new().measures(["unreliability"]).times(&[times[4]]).band(0.9).unwrap().draws(256).unwrap();
    let study = sweep.solve(&text.parse::<ModelFile>().unwrap(), &Options::default()).unwrap();
    assert_eq!(study.warnings(), Vec::<String>::new());
    let (low, high) = study.runs[0].band.as_ref().unwrap().ranges[0][0].unwrap();
    assert_close(&[low, high], &[3.9403 / 3200.0, 18.307 / 3200.0], 0.08);
}

#[test]
fn every_law_is_drawn_about_its_estimates() {
    let large = draws(&Law::weibull(3.0, 10.0).unwrap(), 1_100, 2).iter().map(|time| time + 5.0).collect::<Vec<_>>();
    let small = Family::LAWS.iter().map(|&family| (family, &UP[..]));
    for (family, times) in small.chain([(Family::Weibull3, &large[..40]), (Family::Weibull3, &large[..])]) {
        let (fit, text) = (complete(times).fit(&of(family)).unwrap().best, written(complete(times), &of(family)));
        for parameter in &fit.parameters {
            let [low, high] = band(&text, |value| value(&format!("lifetime_{}", parameter.name)));
            assert!((low..high).contains(&parameter.value), "{family:?}, {parameter:?}: {low} to {high}");
        }
    }
}

#[test]
fn a_table_of_quantiles_moves_with_its_parameter_and_is_checked() {
    let text = |entries: &str| {
        format!(
            "model = 'blocks'\nstructure = 'a'\ncomponents.a.lifetime = 'exponential(mean = m)'\nparameters = {{ m = 10, k = 1 }}\n[uncertainty]\n{entries}"
        )
    };
    // Offsets that equal the scores make a standard normal law.
    let mut file: ModelFile = text("m.offsets = [-3.5, 0, 3.5]").parse().unwrap();
    assert_close(&band(file.text().unwrap(), |value| value("m")), &[10.0 - 1.645, 10.0 + 1.645], 2e-3);
    file.set("m", 50.0).unwrap();
    assert!(file.uncertainty(&[]).unwrap().unwrap().0.draws(8, 0).unwrap().iter().all(|draw| draw[0] > 46.0));
    for (entries, words) in [
        ("m.offsets = [1, 0]", "do not fall"),
        ("m.offsets = [1]", "at least 2"),
        ("m = { given = ['k'], offsets = [[0, 1], [0, 1]] }", "earlier"),
        ("k.offsets = [0, 1]\nm = { given = ['k'], offsets = [[0, 1], [0, 1, 2]] }", "one length"),
        ("m = { offsets = [0, 1], log_offsets = [0, 1] }", "one of"),
    ] {
        assert_mentions(&text(entries).parse::<ModelFile>().unwrap().uncertainty(&[]).unwrap_err().to_string(), words);
    }
}

/// A sample with about so many failures, its family, and the age at which the cumulative hazard is asked for.
type Design = fn(&Law, usize, u64) -> (Sample, Family, f64);

/// 1,600 units of ages spread evenly up to one by which `failures` are expected.
fn in_the_field(law: &Law, failures: usize, seed: u64) -> (Sample, Family, f64) {
    let oldest = law.quantile(2.5 * failures as f64 / 1_600.0);
    let mut sample = Sample::default();
    for (k, life) in draws(law, 1_600, seed).into_iter().enumerate() {
        let age = oldest * (1 + k % 16) as f64 / 16.0;
        sample.push(life.min(age), life < age, 0.0).unwrap();
    }
    (sample, Family::Weibull, 2.0 * oldest)
}

fn all_failed(law: &Law, failures: usize, seed: u64) -> (Sample, Family, f64) {
    (complete(&draws(law, failures, seed)), Family::Weibull, law.quantile(0.1))
}

/// Five assets with minimal repair, which are watched until `failures` are expected.
fn minimally_repaired(law: &Law, failures: usize, seed: u64) -> (Sample, Family, f64) {
    let age_at = |hazard: f64| law.quantile(-f64::exp_m1(-1.0)) * hazard.powf(1.0 / 1.5);
    let (mut sample, mut random, last) = (Sample::default(), Random::new(seed), failures as f64 / 5.0);
    let unit = Law::exponential(1.0).unwrap();
    for _ in 0..5 {
        let hazards = std::iter::successors(Some(0.0), |hazard| Some(hazard + unit.sample(&mut random))).skip(1);
        let ages: Vec<f64> = hazards.take_while(|&hazard| hazard < last).map(age_at).collect();
        sample.push_asset(0.0, &ages, age_at(last)).unwrap();
    }
    (sample, Family::PowerLaw, 1.5 * age_at(last))
}

/// The share of the samples with an estimate whose band covers the truth.
fn coverage(design: Design, failures: usize, samples: u64) -> f64 {
    let law = Law::weibull(1.5, 1e4).unwrap();
    let covers = |seed: u64| {
        let (sample, family, age) = design(&law, failures, seed);
        let fitted = History::new(Some(sample), None).fit(&of(family)).ok()?;
        let [low, high] = band(&fitted.model_file().unwrap(), hazard_by(age));
        Some(f64::from(u8::from((low..=high).contains(&f64::powf(age / 1e4, 1.5)))))
    };
    let covered: Vec<f64> = (0..samples).into_par_iter().filter_map(covers).collect();
    assert!(covered.len() as f64 > 0.95 * samples as f64);
    covered.iter().sum::<f64>() / covered.len() as f64
}

#[test]
fn a_band_from_five_failures_covers_as_often_as_it_says() {
    let share = coverage(in_the_field, 5, 400);
    assert!((0.85..=0.95).contains(&share), "{share}");
}

#[test]
#[ignore = "takes some minutes"]
fn bands_cover_as_often_as_they_say_at_each_size() {
    let designs: [(&str, Design); 3] =
        [("field", in_the_field), ("complete", all_failed), ("power law", minimally_repaired)];
    for (name, design) in designs {
        let shares = [5, 20, 100].map(|failures| coverage(design, failures, 1_000));
        println!("{name}: {shares:.3?}");
        assert!(shares.iter().all(|share| (0.85..=0.95).contains(share)), "{name}: {shares:?}");
    }
}
