//! Parameters that are known, and the Weibull law with a location.

use crate::support::{DOWN, UP, assert_close, assert_mentions, complete, draws, history, of, values};
use laguerre::fit::{Family, FitOptions, History, Sample};
use laguerre::output::{Estimates, Format, ImageFormat, Render};
use laguerre::{ErrorKind, Law, Options};

fn censored(times: &[f64]) -> Sample {
    let mut sample = Sample::default();
    times.iter().for_each(|&time| sample.push(time, false, 0.0).unwrap());
    sample
}

#[test]
fn a_known_shape_gives_the_closed_form() {
    let mut sample = censored(&[700.0, 700.0]);
    [300.0, 500.0].iter().for_each(|&time| sample.push(time, true, 0.0).unwrap());
    let fit = sample.fit(&of(Family::Weibull).fix("shape", 2.0).unwrap()).unwrap().best;
    let scale = f64::sqrt((98e4 + 34e4) / 2.0);
    assert_close(&values(&fit), &[2.0, scale], 1e-9);
    assert_close(&[fit.parameters[1].interval.1], &[scale * f64::exp(1.959964 / (2.0 * 2_f64.sqrt()))], 1e-5);
    assert_close(&[fit.aic()], &[2.0 - 2.0 * fit.log_likelihood], 1e-15);
}

#[test]
fn fixing_any_parameter_at_its_estimate_changes_no_other() {
    for &family in Family::LAWS {
        let free = complete(&UP).fit(&of(family)).unwrap().best;
        for known in &free.parameters {
            let fit = complete(&UP).fit(&of(family).fix(known.name, known.value).unwrap()).unwrap().best;
            assert_close(&values(&fit), &values(&free), 1e-6);
            assert_close(&[fit.log_likelihood], &[free.log_likelihood], 1e-10);
        }
    }
}

#[test]
fn with_no_failure_there_is_only_a_bound() {
    let history = History::new(Some(censored(&[300.0, 400.0])), None);
    let fitted = history.fit(&of(Family::Weibull).fix("shape", 2.0).unwrap()).unwrap();
    let scale = fitted.lifetime.as_ref().unwrap().best.parameters[1];
    assert_close(&[scale.bound().unwrap()], &[500.0 / 20_f64.ln().sqrt()], 1e-10);
    assert_eq!((scale.value, scale.interval.1), (f64::INFINITY, f64::INFINITY));
    let solution = fitted.model().unwrap().solve(&["reliability".parse().unwrap()], &[500.0], &Options::default());
    assert_close(&[solution.unwrap().results[0][0].value.unwrap()], &[0.05], 1e-9);
    let error = history.fit(&of(Family::Weibull).fix("scale", 900.0).unwrap()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NoEstimate);
    assert_mentions(&Estimates::new(history, fitted).render(Format::Table), "above 288.9 (one-sided)");
}

#[test]
fn what_cannot_be_fixed_is_refused() {
    assert_mentions(of(Family::Weibull).fix("shap", 2.0).unwrap_err().message(), "shape");
    assert!(of(Family::Weibull).fix("shape", -2.0).is_err());
    for (options, words) in [
        (FitOptions::default().fix("shape", 2.0), "--family"),
        (of(Family::Lognormal).fix("shape", 2.0), "lognormal"),
        (of(Family::Weibull3).fix("location", 5.0), "before the first failure"),
    ] {
        assert_mentions(&history(&UP, &DOWN).fit(&options.unwrap()).unwrap_err().to_string(), words);
    }
    let fitted = history(&UP, &DOWN).fit(&of(Family::Weibull).fix("repair_shape", 1.0).unwrap()).unwrap();
    assert_close(&values(&fitted.repair.unwrap().best), &[1.0, DOWN.iter().sum::<f64>() / 26.0], 1e-9);
    assert!(!fitted.lifetime.unwrap().best.parameters[0].is_fixed());
}

#[test]
fn a_location_solves_the_likelihood_equations() {
    let times: Vec<f64> = draws(&Law::weibull(2.5, 500.0).unwrap(), 60, 3).iter().map(|time| time + 400.0).collect();
    let fitted = History::new(Some(complete(&times)), None).fit(&of(Family::Weibull3)).unwrap();
    let fit = &fitted.lifetime.as_ref().unwrap().best;
    let [shape, scale, location] = values(fit)[..] else { panic!("there are three parameters") };
    let sum = |f: &dyn Fn(f64) -> f64| times.iter().map(|time| f((time - location) / scale)).sum::<f64>();
    let slopes = [
        sum(&|z| 1.0 / shape + z.ln() * (1.0 - z.powf(shape))),
        sum(&|z| z.powf(shape) - 1.0),
        sum(&|z| (shape * z.powf(shape) - shape + 1.0) / z),
    ];
    assert!(slopes.iter().all(|slope| slope.abs() < 1e-5), "{slopes:?}");
    for (parameter, truth) in fit.parameters.iter().zip([2.5, 500.0, 400.0]) {
        assert!((parameter.interval.0..parameter.interval.1).contains(&truth), "{parameter:?}");
    }
    let measure = "reliability".parse().unwrap();
    let solution = fitted.model().unwrap().solve(&[measure], &[location + scale], &Options::default()).unwrap();
    assert_close(&[solution.results[0][0].value.unwrap()], &[f64::exp(-1.0)], 1e-9);
}

#[test]
fn a_likelihood_that_rises_without_end_gives_no_location() {
    let times: Vec<f64> = draws(&Law::weibull(0.6, 500.0).unwrap(), 30, 1).iter().map(|time| time + 400.0).collect();
    let error = complete(&times).fit(&of(Family::Weibull3)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NoEstimate);
    assert_mentions(error.message(), "without end");
    assert!(complete(&times).fit(&FitOptions::default()).unwrap().ranked().all(|fit| fit.family != Family::Weibull3));
}

#[test]
fn a_probability_plot_has_the_adjusted_ranks() {
    // Of five units, the second and the fourth are suspended. Johnson's ranks are 1, 2.25 and 4.125.
    let mut sample = censored(&[20.0, 40.0]);
    [10.0, 30.0, 50.0].iter().for_each(|&time| sample.push(time, true, 0.0).unwrap());
    let shares: Vec<f64> = sample.median_ranks().iter().map(|rank| rank.1).collect();
    assert_close(&shares, &[1.0, 2.25, 4.125].map(|rank| (rank - 0.3) / 5.4), 1e-14);
    let history = History::new(Some(sample), None);
    let fitted = history.fit(&of(Family::Weibull)).unwrap();
    let picture = String::from_utf8(Estimates::new(history, fitted).plot().render(ImageFormat::Svg).unwrap()).unwrap();
    ["63.2", "median ranks", "censored", "90% band"].iter().for_each(|words| assert_mentions(&picture, words));
}
