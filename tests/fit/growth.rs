//! Growth models against the thesis and closed forms.

use crate::support::*;
use laguerre::ErrorKind;
use laguerre::fit::Family::{Geometric, JelinskiMoranda};

/// DATA 2's lifetimes, from Table 4.1 of Tokuno (1999).
const UP_2: [f64; 26] = [
    6.1, 5.5, 7.2, 2.1, 4.1, 0.4, 2.3, 3.0, 2.5, 4.2, 0.6, 3.8, 0.4, 5.2, 1.7, 0.5, 1.9, 1.2, 3.6, 0.5, 6.7, 18.6, 2.6,
    49.5, 1.4, 0.4,
];
/// DATA 2's repairs, from the same table.
const DOWN_2: [f64; 26] = [
    2.9, 6.5, 3.8, 1.9, 2.9, 1.6, 2.7, 5.0, 2.5, 2.8, 0.4, 2.2, 0.6, 3.8, 2.3, 0.5, 1.1, 1.8, 2.4, 0.5, 4.3, 14.4, 4.4,
    41.5, 0.6, 0.6,
];

#[test]
fn thesis_table_4_2() {
    // The rate, and the ratio for a = 1, 0.9, ..., 0.1. DATA 2's E is printed as 0.500, but its data give 0.450.
    let columns = [
        (UP, 0.246, [0.952, 0.947, 0.940, 0.931, 0.920, 0.904, 0.880, 0.840, 0.760, 0.520]),
        (DOWN, 1.114, [0.968, 0.964, 0.960, 0.954, 0.947, 0.936, 0.920, 0.893, 0.840, 0.680]),
        (UP_2, 0.365, [0.956, 0.951, 0.945, 0.937, 0.927, 0.912, 0.890, 0.853, 0.780, 0.560]),
        (DOWN_2, 0.450, [0.954, 0.949, 0.943, 0.934, 0.923, 0.908, 0.885, 0.847, 0.770, 0.540]),
    ];
    for (data, rate, ratios) in columns {
        for (tenths, ratio) in (1..=10).rev().zip(ratios) {
            let a = f64::from(tenths) / 10.0;
            let found = values(&complete(&data).fit(&of(Geometric).perfect_debugging(a)).unwrap().best);
            // The rows with a < 1 were derived from the rounded first row, whose rounding they magnify by 1 / a.
            let rounding = if tenths == 10 { 5e-4 } else { 5e-4 / a + 5e-4 };
            assert!((found[0] - rate).abs() <= 5e-4 && (found[1] - ratio).abs() <= rounding, "a = {a}: {found:?}");
        }
    }
}

#[test]
fn thesis_section_3_5_with_a_background_rate() {
    let intervals: Vec<f64> = UP.iter().zip(DOWN).map(|(up, down)| up + down).collect();
    let options = of(Geometric).perfect_debugging(0.9).background_rate(0.0104);
    // The maximum of (3.19), computed independently. The thesis prints k = 0.947.
    assert_close(&values(&complete(&intervals).fit(&options).unwrap().best), &[0.189_495_17, 0.946_342_09], 1e-6);
}

#[test]
fn durations_at_their_means_give_back_the_parameters_in_any_unit() {
    for unit in [1e-9, 1.0, 1e9] {
        let at_means =
            |rate: &dyn Fn(f64) -> f64| complete(&(0..12).map(|l| unit / rate(f64::from(l))).collect::<Vec<_>>());
        let fit = at_means(&|l| 0.3 * 0.8f64.powf(l)).fit(&of(Geometric)).unwrap().best;
        assert_close(&values(&fit), &[0.3 / unit, 0.8], 1e-8);
        for a in [1.0, 0.7] {
            let fit = at_means(&|l| 0.01 * (20.0 - a * l)).fit(&of(JelinskiMoranda).perfect_debugging(a)).unwrap().best;
            assert_close(&values(&fit), &[20.0, 0.01 / unit], 1e-8);
        }
    }
}

#[test]
fn faults_are_never_fewer_than_were_seen() {
    let ranking = complete(&[1.0, 2.0, 4.0, 50.0]).fit(&of(JelinskiMoranda)).unwrap();
    assert_close(&values(&ranking.best), &[4.0, 4.0 / (4.0 + 6.0 + 8.0 + 50.0)], 1e-12);
    assert_eq!(ranking.best.parameters[0].interval.0, 4.0);
    assert_mentions(&ranking.notes.concat(), "least possible");
}

#[test]
fn the_interval_of_a_ratio_stops_at_1() {
    let ratio = complete(&[3.0, 1.0, 4.0, 2.0, 5.0]).fit(&of(Geometric)).unwrap().best.parameters[1];
    assert!(0.0 < ratio.interval.0 && ratio.interval.0 < ratio.value && ratio.value < 1.0);
    assert_eq!(ratio.interval.1, 1.0);
}

#[test]
fn a_zero_is_a_valid_duration() {
    // For three durations, (4.41) reduces to k^2 = first / last.
    let fit = complete(&[1.0, 0.0, 4.0]).fit(&of(Geometric)).unwrap().best;
    assert_close(&values(&fit), &[1.5, 0.5], 1e-8);
}

#[test]
fn no_growth_is_no_estimate() {
    for family in [Geometric, JelinskiMoranda] {
        for data in [[9.0, 7.0, 8.0, 2.0, 1.0], [3.0; 5]] {
            let error = complete(&data).fit(&of(family)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::NoEstimate);
            assert_mentions(error.message(), "no reliability growth");
        }
    }
}

#[test]
fn running_totals_taken_for_durations_are_pointed_out() {
    let ranking = complete(&[3.0, 10.0, 25.0, 60.0, 100.0, 190.0]).fit(&of(Geometric)).unwrap();
    assert_mentions(&ranking.notes.concat(), "running total");
}
