//! The models that are written.

use crate::support::*;
use laguerre::fit::{Family, FitOptions, Fitted, History};
use laguerre::{Measure, Options};

fn solve(fitted: &Fitted, measure: &str, times: &[f64]) -> f64 {
    let measure: Measure = measure.parse().unwrap();
    let solution = fitted.model().unwrap().solve(&[measure], times, &Options::default()).unwrap();
    assert!(solution.converged(), "{}", fitted.model_file().unwrap());
    solution.results[0][0].value.unwrap()
}

#[test]
fn every_written_model_solves() {
    let laws = Family::LAWS.iter().map(|&family| of(family));
    let growth =
        [Family::Geometric, Family::JelinskiMoranda].map(|family| [of(family), of(family).perfect_debugging(0.8)]);
    let mixed = [of(Family::Geometric).background_rate(0.01), FitOptions::default().repair_family(Family::Geometric)];
    for options in laws.chain(growth.into_iter().flatten()).chain(mixed) {
        let availability = solve(&history(&UP, &DOWN).fit(&options).unwrap(), "availability", &[20.0]);
        assert!((0.5..1.0).contains(&availability), "{options:?}: {availability}");
        let without_repairs = History::new(Some(complete(&UP)), None).fit(&options).unwrap();
        assert!(solve(&without_repairs, "failures", &[20.0]) > 0.0, "{options:?}");
    }
}

#[test]
fn exponential_laws_give_the_two_state_formula() {
    let fitted = history(&[4.0, 16.0], &[1.0, 3.0]).fit(&of(Family::Exponential)).unwrap();
    assert_close(&[solve(&fitted, "availability", &[2.0])], &[(0.5 + 0.1 * f64::exp(-1.2)) / 0.6], 1e-9);
}

#[test]
fn a_growth_model_continues_from_the_end_of_the_data() {
    let doubling = History::new(Some(complete(&[1.0, 2.0, 4.0, 8.0])), None).fit(&of(Family::Geometric)).unwrap();
    assert_close(&[solve(&doubling, "mttf", &[])], &[16.0], 1e-7);
    let six_faults = History::new(Some(complete(&[10.0, 12.0, 15.0, 20.0])), None);
    assert_close(&[solve(&six_faults.fit(&of(Family::JelinskiMoranda)).unwrap(), "mttf", &[])], &[30.0], 1e-7);
}

#[test]
fn the_repairs_of_a_log_continue_from_its_last_one() {
    // Lifetimes of 10, 20 and 40 between repairs of 1, 2, 4 and 8. The next are 80 and 16.
    let log = [(0.0, Some(1.0)), (11.0, Some(13.0)), (33.0, Some(37.0)), (77.0, Some(85.0))];
    let fitted = History::from_outages(&log).unwrap().fit(&of(Family::Geometric)).unwrap();
    assert_close(&[solve(&fitted, "inherent_availability(3)", &[])], &[80.0 / 96.0], 1e-7);
    assert_close(&[solve(&fitted, "mttf", &[])], &[80.0], 1e-7);
}
