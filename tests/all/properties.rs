//! What must hold for any model.

use crate::support::{example, measure, model, seeded, solve, with_threads};
use laguerre::{Model, Options};
use proptest::prelude::*;

/// Three error levels, with every duration multiplied by `unit`.
fn levels(unit: f64, (shape, cv, repair, fix): (f64, f64, f64, f64)) -> Model {
    model(&format!(
        "model = 'sumita-shanthikumar'\nmax_errors = 2\ninitial = [0.1, 0.3, 0.6]\n\
         lifetime = 'weibull(shape = {shape}, scale = {unit:e} / n)'\nrepair = 'lognormal(mean = {unit:e} * {repair}, cv = {cv})'\n\
         after_repair = [[1, 0, 0], [{fix}, {0}, {0}], [{0}, {fix}, {0}]]",
        (1.0 - fix) / 2.0
    ))
}

fn parameters() -> impl Strategy<Value = (f64, f64, f64, f64)> {
    (0.5..4.0, 0.2..3.0, 0.01..1.0, 0.1..0.9)
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn probabilities_sum_to_one(parameters in parameters(), t in 0.01..30.0) {
        let model = levels(1.0, parameters);
        let names = (0..3).flat_map(|n| [true, false].map(|up| format!("probability(up = {up}, errors = {n})")));
        let values: Vec<_> = names.map(|name| solve(&model, &name, &[t])[0]).collect();
        let (sum, error) = values.iter().fold((0.0, 0.0), |(sum, error), v| (sum + v.value.unwrap(), error + v.error));
        prop_assert!(values.iter().all(|v| v.shortfall.is_none() && (0.0..=1.0).contains(&v.value.unwrap())));
        prop_assert!((sum - 1.0_f64).abs() <= error + 1e-15);
    }

    #[test]
    fn the_unit_of_time_changes_nothing(parameters in parameters(), t in 0.01..30.0, exponent in -12.0..12.0) {
        let unit = 10_f64.powf(exponent);
        for name in ["availability", "failures", "average(unavailability)"] {
            let [a, b] = [1.0, unit].map(|unit| solve(&levels(unit, parameters), name, &[t * unit])[0]);
            prop_assert!(a.shortfall.is_none() && b.shortfall.is_none());
            prop_assert!((a.value.unwrap() - b.value.unwrap()).abs() <= a.error + b.error);
        }
    }
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    for name in ["field-debugging", "two-units-one-crew", "thesis-4", "web-tier"] {
        let (model, measures) = (example(name, &[]), [measure("availability"), measure("failures")]);
        let [one, three] = [1, 3].map(|threads| {
            with_threads(threads, || model.solve(&measures, &[0.1, 3.0, 40.0, 500.0], &Options::default()).unwrap())
        });
        assert_eq!(one, three, "{name}");
    }
}
