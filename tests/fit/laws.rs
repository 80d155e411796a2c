//! Laws against closed forms and an independent maximisation.

use crate::support::*;
use laguerre::fit::{Family, FitOptions, Sample};
use laguerre::{ErrorKind, Law};

/// Twelve durations, three of them censored and four truncated.
fn awkward(unit: f64) -> Sample {
    let times = [0.4, 1.1, 1.9, 2.5, 3.2, 4.8, 6.5, 9.0, 14.0, 23.0, 41.0, 95.0];
    let entries = [0.0, 0.0, 0.5, 0.0, 0.0, 2.0, 0.0, 0.0, 3.0, 0.0, 10.0, 0.0];
    let mut sample = Sample::default();
    for (k, (time, entry)) in times.into_iter().zip(entries).enumerate() {
        sample.push(time * unit, ![3, 7, 10].contains(&k), entry * unit).unwrap();
    }
    sample
}

#[test]
fn censored_and_truncated_estimates_in_any_unit() {
    // The roots of the score and the log-likelihood there, by mpmath at 40 digits.
    let expected = [
        (Family::Weibull, [0.588_038_077_47, 13.999_575_228], -33.822_928_356_2),
        (Family::Gamma, [0.473_189_729_05, 0.022_047_914_459], -34.236_873_320_3),
        (Family::Lognormal, [1.812_378_045_6, 1.791_310_187_8], -33.160_237_954_5),
        (Family::InverseGaussian, [33.991_791_152, 2.016_704_608], -33.063_415_583_5),
        (Family::Loglogistic, [0.929_847_536_78, 5.747_380_795_4], -33.378_348_900_6),
        (Family::Lomax, [0.755_952_586_05, 3.662_432_04], -33.323_361_294_1),
    ];
    for unit in [1e-9, 1.0, 1e9] {
        for (family, [a, b], log_likelihood) in expected {
            let scaled = match family {
                Family::Gamma => [a, b / unit],
                Family::Lognormal => [a + f64::ln(unit), b],
                Family::InverseGaussian => [a * unit, b * unit],
                _ => [a, b * unit],
            };
            let fit = awkward(unit).fit(&of(family)).unwrap().best;
            assert_close(&values(&fit), &scaled, 1e-6);
            assert_close(&[fit.log_likelihood], &[log_likelihood - 9.0 * unit.ln()], 1e-10);
        }
        assert_close(
            &values(&awkward(unit).fit(&of(Family::Exponential)).unwrap().best),
            &[9.0 / (186.9 * unit)],
            1e-12,
        );
    }
}

#[test]
fn complete_samples_match_closed_forms() {
    // The second is large enough to be searched in groups, and the third spans dozens of orders of magnitude.
    for (law, count) in [(Law::weibull(1.5, 9.0), 30), (Law::weibull(0.8, 9.0), 20_000), (Law::gamma(0.1, 1.0), 40)] {
        let data = draws(&law.unwrap(), count, 1);
        let mean = |f: &dyn Fn(f64) -> f64| data.iter().map(|&t| f(t)).sum::<f64>() / count as f64;
        let fit = |family| complete(&data).fit(&of(family)).unwrap().best;
        let (mu, average) = (mean(&f64::ln), mean(&|t| t));
        let sigma = mean(&|t| (t.ln() - mu).powi(2)).sqrt();
        let lognormal = fit(Family::Lognormal);
        assert_close(&values(&lognormal), &[mu, sigma], 1e-6);
        let (low, high) = lognormal.parameters[0].interval;
        assert_close(&[high - low], &[2.0 * 1.959_964 * sigma / (count as f64).sqrt()], 1e-3);
        assert_close(
            &values(&fit(Family::InverseGaussian)),
            &[average, 1.0 / mean(&|t| 1.0 / t - 1.0 / average)],
            1e-9,
        );
    }
}

#[test]
fn intervals_hold_the_estimate_and_stay_in_range() {
    let ranking = awkward(1.0).fit(&FitOptions::default()).unwrap();
    assert_eq!(ranking.alternatives.len(), 6);
    for p in ranking.alternatives.iter().chain([&ranking.best]).flat_map(|fit| &fit.parameters) {
        assert!(p.interval.0 < p.value && p.value < p.interval.1 && (p.name == "mu" || p.interval.0 > 0.0), "{p:?}");
    }
}

#[test]
fn intervals_cover_the_truth_about_95_times_in_100() {
    let law = Law::weibull(1.5, 100.0).unwrap();
    let covers = |&seed: &u64| {
        let (low, high) =
            complete(&draws(&law, 60, seed)).fit(&of(Family::Weibull)).unwrap().best.parameters[0].interval;
        (low..high).contains(&1.5)
    };
    // Three standard deviations of the binomial count on either side of 380.
    assert!((367..=393).contains(&(0..400).filter(covers).count()));
}

#[test]
fn the_ranking_finds_the_true_family_and_survives_a_failure() {
    let ranking = complete(&draws(&Law::weibull(3.0, 10.0).unwrap(), 1_000, 2)).fit(&FitOptions::default()).unwrap();
    assert_eq!(ranking.best.family, Family::Weibull);
    assert!(ranking.alternatives.is_sorted_by(|a, b| a.aic() <= b.aic()));
    assert_eq!((ranking.alternatives.len(), ranking.failed[0].0), (5, Family::Lomax));
}

#[test]
fn the_distance_and_the_trend_test_by_hand() {
    let ranking = complete(&[1.0, 3.0, 2.0, 6.0]).fit(&of(Family::Exponential)).unwrap();
    // The largest gap is just before the first step.
    assert_close(&[ranking.best.distance], &[1.0 - f64::exp(-1.0 / 3.0)], 1e-12);
    // Events at 1, 4 and 6 of 12; the durations have mean 3 and variance 14 / 3.
    let laplace = (11.0 / 3.0 - 6.0) / (12.0 / f64::sqrt(36.0));
    assert_close(&[ranking.trend.unwrap().statistic], &[laplace * 3.0 / f64::sqrt(14.0 / 3.0)], 1e-12);
}

#[test]
fn zeros_are_shorter_than_the_resolution() {
    let ranking = complete(&[0.0, 7.0, 9.0]).fit(&of(Family::Exponential)).unwrap();
    assert!(ranking.notes[0].ends_with("resolution, 1"), "{:?}", ranking.notes);
    // The likelihood is (1 - exp(-r)) r^2 exp(-16 r).
    let rate = values(&ranking.best)[0];
    assert_close(&[1.0 / rate.exp_m1() + 2.0 / rate], &[16.0], 1e-10);
}

#[test]
fn no_estimate_says_why() {
    let sample = |rows: &[(f64, bool)]| {
        let mut sample = Sample::default();
        rows.iter().for_each(|&(time, ended)| sample.push(time, ended, 0.0).unwrap());
        sample
    };
    for (sample, family, why) in [
        (sample(&[(1.0, false), (2.0, false), (3.0, true)]), Family::Weibull, "the only failure is the largest time"),
        (sample(&[(1.0, false)]), Family::Exponential, "no duration was seen to end"),
        (complete(&[5.0; 3]), Family::Gamma, "at the same time"),
        (complete(&[0.0; 3]), Family::Lognormal, "add up to 0"),
        (complete(&[4.0, 5.0, 6.0]), Family::Lomax, "tends to the exponential"),
    ] {
        let error = sample.fit(&of(family)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NoEstimate);
        assert_mentions(error.message(), why);
    }
}
