//! Random models that mix every key of the model file, each asked for every measure.
//!
//! | Folder | Job |
//! | --- | --- |
//! | `draw` | Descriptions of models, their files, and the questions. |
//! | `plain` | A simulator that reads those descriptions. |
//! | `verify` | What each value is held against. |
//!
//! A fault names its seed, and gives times in ticks. `SEEDS=17 cargo test --test generated long -- --ignored --nocapture`
//! runs that model alone and prints its files. `SEEDS=100..200` runs a range.

mod dice;
mod draw;
mod plain;
mod verify;

use draw::style::Style;
use laguerre::catalog;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use verify::Trial;

const SHORT_RUN: Range<u64> = 0..40;
const LONG_RUN: Range<u64> = 0..3_000;

fn assert_all_hold(seeds: Range<u64>) {
    let run = |seed: u64| {
        // Each model has one thread, so that it does not wait on another's work.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let findings = std::thread::spawn(move || pool.install(|| Trial::draw(seed).run())).join();
        let findings = findings.unwrap_or_else(|_| panic!("seed {seed} panicked"));
        findings.faults.borrow().iter().for_each(|fault| println!("{fault}"));
        (findings.counts.into_inner(), findings.faults.into_inner().len())
    };
    let (mut totals, mut faults) = (BTreeMap::<&str, usize>::new(), 0);
    for (counts, own_faults) in seeds.clone().par_bridge().map(run).collect::<Vec<_>>() {
        counts.into_iter().for_each(|(what, count)| *totals.entry(what).or_default() += count);
        faults += own_faults;
    }
    println!("{} models: {totals:#?}", seeds.clone().count());
    assert_eq!(faults, 0, "values are outside their errors");
    assert!(totals["solves"] > 10 * seeds.count(), "too few questions were answered");
}

#[test]
fn a_short_run_has_no_value_outside_its_error() {
    assert_all_hold(SHORT_RUN);
}

#[test]
#[ignore = "takes an hour"]
fn a_long_run_has_no_value_outside_its_error() {
    let seeds = std::env::var("SEEDS").map_or(LONG_RUN, |text| match text.split_once("..") {
        Some((first, end)) => first.parse().unwrap()..end.parse().unwrap(),
        None => text.parse().unwrap()..text.parse::<u64>().unwrap() + 1,
    });
    if seeds.end == seeds.start + 1 {
        for style in [Style::in_hours(seeds.start), Style::another(seeds.start)] {
            println!("{}", Trial::draw(seeds.start).file(&style));
        }
    }
    assert_all_hold(seeds);
}

/// A new key, law or measure fails this until the generator draws it. The plain simulator must then learn it too.
#[test]
fn every_key_law_and_measure_is_drawn() {
    let mut drawn = BTreeSet::new();
    for seed in LONG_RUN.take(500) {
        let style = Style::in_hours(seed);
        Trial::draw(seed).file(&style);
        drawn.extend(style.noted());
    }
    let keys = catalog::KEYS.iter().flat_map(|table| table.keys.iter().map(|key| format!("{}.{key}", table.name)));
    let laws =
        catalog::LAWS.iter().flat_map(|law| law.arguments.split("; ").map(|form| format!("{}({form})", law.name)));
    let measures = catalog::MEASURES.iter().flat_map(|measure| {
        let arguments = measure.arguments.split_terminator(", ").map(|key| format!("{}.{key}", measure.name));
        arguments.chain([measure.name.to_owned()])
    });
    let missing: Vec<String> = keys.chain(laws).chain(measures).filter(|word| !drawn.contains(word)).collect();
    assert_eq!(missing, Vec::<String>::new());
}
