//! Chains whose LU factors fill in, and the choice of method for them.

use crate::chains::open;
use crate::support::{assert_covers, assert_mentions, measure, solve, solve_by, with_threads};
use laguerre::{ErrorKind, Method, Model, Options, Random, Value};

/// The chain that starts in state 0.
fn chain(states: usize, moves: impl Fn(usize) -> Vec<(usize, f64)>, is_up: impl Fn(usize) -> bool) -> Model {
    let (mut transitions, mut labels) = ("ctmc\n".to_owned(), "#DECLARATION\ninit up\n#END\n0 init\n".to_owned());
    for state in 0..states {
        transitions.extend(moves(state).iter().map(|(to, rate)| format!("{state} {to} {rate:e}\n")));
        labels.extend(is_up(state).then(|| format!("{state} up\n")));
    }
    open(transitions.as_bytes(), labels.as_bytes()).unwrap()
}

/// Independent components with these rates of failure and repair. The system is down when `fatal` of them are.
fn components(rates: &[(f64, f64)], fatal: u32) -> Model {
    let flip = |state: usize, k: usize| (state ^ 1 << k, if state >> k & 1 == 0 { rates[k].0 } else { rates[k].1 });
    let moves = |state: usize| (0..rates.len()).map(|k| flip(state, k)).collect();
    chain(1 << rates.len(), moves, |state| state.count_ones() < fatal)
}

/// Their unavailability, from the chance that each is down.
fn product_form(rates: &[(f64, f64)], fatal: u32, t: f64) -> f64 {
    let mut of_counts = vec![1.0];
    for &(failure, repair) in rates {
        let down = -failure / (failure + repair) * (-(failure + repair) * t).exp_m1();
        let (same, one_more) = (of_counts.iter().chain([&0.0]), [&0.0].into_iter().chain(&of_counts));
        of_counts = same.zip(one_more).map(|(same, fewer)| same * (1.0 - down) + fewer * down).collect();
    }
    of_counts[fatal as usize..].iter().sum()
}

/// Like components, counted.
fn counted(count: usize, (failure, repair): (f64, f64), fatal: usize) -> Model {
    let moves = |down: usize| {
        vec![((down + 1).min(count), (count - down) as f64 * failure), (down.saturating_sub(1), down as f64 * repair)]
    };
    chain(count + 1, moves, |down| down < fatal)
}

/// The values when no method is named, for which uniformisation must be the choice.
#[track_caller]
fn unnamed(model: &Model, name: &str, times: &[f64]) -> Vec<Value> {
    let mut solution = model.solve(&[measure(name)], times, &Options::default()).unwrap();
    assert_eq!((solution.method, solution.work.factorisations), (Method::Uniformization, 0), "{name}");
    solution.results.remove(0)
}

#[track_caller]
fn assert_agree(values: &[Value], others: &[Value]) {
    for (value, other) in values.iter().zip(others) {
        let gap = (value.value.unwrap() - other.value.unwrap()).abs();
        assert!(value.shortfall.is_none() && gap <= value.error + other.error, "{value:?} and {other:?}");
    }
}

#[test]
fn twelve_components_have_their_product_form_at_any_time() {
    let rates: Vec<(f64, f64)> = (1..=12).map(|k| (1e-4 * f64::from(k), 0.1 + 0.05 * f64::from(k))).collect();
    for fatal in [2, 6] {
        let model = components(&rates, fatal);
        for times in [&[0.0, 0.5, 20.0][..], &[1.0, 100.0, 8760.0, 1e9]] {
            let truth: Vec<f64> = times.iter().map(|&t| product_form(&rates, fatal, t)).collect();
            assert_covers(&unnamed(&model, "unavailability", times), &truth, 1e-15 * truth[times.len() - 1]);
        }
        let (steady, truth) = (unnamed(&model, "steady_unavailability", &[]), product_form(&rates, fatal, 1e9));
        assert_covers(&steady, &[truth], 0.0);
        assert!(steady[0].error < 1e-11 * truth);
    }
}

#[test]
fn a_mean_time_of_1e30_keeps_its_digits() {
    let (failure, repair, fatal) = (1e-5, 1.0, 8);
    // The mean time from one more failed component to the next, summed.
    let (mut step, mut truth) = (0.0, 0.0);
    for down in 0..fatal {
        step = (1.0 + f64::from(down) * repair * step) / (f64::from(12 - down) * failure);
        truth += step;
    }
    assert!(truth > 1e30);
    assert_covers(&unnamed(&components(&[(failure, repair); 12], fatal), "mttf", &[]), &[truth], 2e-15);
}

#[test]
fn late_curves_are_those_of_the_counted_chain() {
    let (whole, lumped) = (components(&[(0.01, 0.5); 12], 6), counted(12, (0.01, 0.5), 6));
    let times = [10.0, 1e3, 1e5, 1e7, 1e9];
    for name in ["reliability", "unreliability", "failures", "average(availability)", "mean_available_time"] {
        assert_agree(&unnamed(&whole, name, &times), &solve(&lumped, name, &times));
    }
    assert_agree(&unnamed(&whole, "sla_breach(0.99)", &[20.0]), &solve(&lumped, "sla_breach(0.99)", &[20.0]));
}

/// Some states are never returned to, and some chains end in either of two classes.
#[test]
fn sweeps_agree_with_elimination_on_random_chains() {
    let mut random = Random::new(18);
    for trial in 0..12 {
        let (states, decades, parts) = (1200, f64::from(trial % 4), [1, 2, 3][trial as usize % 3]);
        let part = states / parts;
        let mut row = |state: usize| -> Vec<(usize, f64)> {
            let (first, leaves) = (state / part * part, state < part && random.uniform() < 0.01);
            let next = first + (state + 1 - first) % part;
            let mut anywhere = || (random.uniform() * if leaves { states } else { part } as f64) as usize + first;
            let targets = [next, anywhere(), anywhere(), anywhere()];
            targets.map(|to| (to, 10_f64.powf(-decades * random.uniform()))).to_vec()
        };
        let rows: Vec<_> = (0..states).map(&mut row).collect();
        let model = chain(states, |state| rows[state].clone(), |state| state % 97 != 96);
        for name in ["steady_unavailability", "mttf"] {
            assert_agree(&solve_by(Method::Uniformization, &model, name, &[]), &solve(&model, name, &[]));
        }
    }
}

#[test]
fn the_laguerre_method_by_name_refuses_what_fills_in_too_much() {
    let rates = [(0.01, 0.5); 15];
    let (model, named) = (components(&rates, 3), Options::default().method(Method::Laguerre));
    for name in ["unavailability", "steady_unavailability"] {
        let error = model.solve(&[measure(name)], &[20.0], &named).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert_mentions(&error.to_string(), &["LU factors", "fill in", "if no method is named"]);
    }
    let [one, three] = [1, 3].map(|threads| with_threads(threads, || unnamed(&model, "unavailability", &[20.0])));
    assert_covers(&one, &[product_form(&rates, 3, 20.0)], 1e-17);
    assert_eq!(one, three);
}

#[test]
fn a_small_or_stiff_and_banded_chain_keeps_the_series() {
    for (count, time) in [(12, 20.0), (3000, 1e7)] {
        let model = counted(count, (1e-4, 1.0), 3);
        let solution = model.solve(&[measure("availability")], &[time], &Options::default()).unwrap();
        assert!(solution.converged() && solution.method == Method::Laguerre && solution.work.factorisations > 0);
    }
}

/// A unit beside a random walk that has nothing to do with it.
fn unit_beside_a_walk(failure: f64, length: usize, rate: f64) -> Model {
    let moves = |state: usize| {
        let (first, place) = (state / length * length, state % length);
        let flip = if first == 0 { (state + length, failure) } else { (place, 1.0) };
        vec![flip, (first + place.saturating_sub(1), rate), (first + (place + 1).min(length - 1), rate)]
    };
    chain(2 * length, moves, |state| state < length)
}

#[test]
fn the_error_covers_rounding_that_adds_up_along_a_long_chain() {
    for (length, rate, time) in [(1000, 3.0, 1e6), (300, 0.7, 2e5), (500, 10.0, 3e4)] {
        let model = unit_beside_a_walk(0.01, length, rate);
        assert_covers(&solve(&model, "availability", &[time]), &[1.0 / 1.01], 2e-16);
    }
}

#[test]
fn what_the_series_cannot_afford_is_asked_of_uniformization() {
    let model = unit_beside_a_walk(1e-7, 12_000, 30.0);
    let solution = model.solve(&[measure("unavailability")], &[1e4], &Options::default()).unwrap();
    assert_covers(&solution.results[0], &[1e-7 / (1.0 + 1e-7)], 1e-22);
}

/// Each of ten components' states is left at rate 1 for a state that is up for good, and at rate 1e-9 for one that is down.
#[test]
fn a_small_chance_of_ending_down_keeps_its_digits() {
    let live = 1 << 10;
    let moves = |state: usize| {
        let flips = (0..10).map(|k| (state ^ 1 << k, 0.5));
        if state < live { flips.chain([(live, 1.0), (live + 1, 1e-9)]).collect() } else { Vec::new() }
    };
    let model = chain(live + 2, moves, |state| state <= live);
    let solution = model.solve(&[measure("steady_unavailability")], &[], &Options::default()).unwrap();
    assert_covers(&solution.results[0], &[1e-9 / (1.0 + 1e-9)], 1e-24);
}

/// Some units, of which the first `slow` change state so many times more slowly, and the system is down when
/// they all are and so are five others. If `is_counted`, the others are one count and not a bit each.
fn weakly_joined(slow: usize, slowness: f64, is_counted: bool) -> Model {
    const FAST: usize = 9;
    let fast_down = |state: usize| if is_counted { state >> slow } else { (state >> slow).count_ones() as usize };
    let flip =
        |state: usize, k: usize, rate: f64| (state ^ 1 << k, if state >> k & 1 == 0 { rate } else { 3.0 * rate });
    let moves = |state: usize| {
        let (mut moves, down) =
            (Vec::from_iter((0..slow).map(|k| flip(state, k, (1.0 + k as f64) / slowness))), fast_down(state));
        if is_counted {
            moves.extend((down < FAST).then(|| (state + (1 << slow), (FAST - down) as f64)));
            moves.extend((down > 0).then(|| (state - (1 << slow), 3.0 * down as f64)));
        } else {
            moves.extend((slow..slow + FAST).map(|k| flip(state, k, 1.0)));
        }
        moves
    };
    let is_up = |state: usize| (state.trailing_ones() as usize) < slow || fast_down(state) < 5;
    chain(if is_counted { FAST + 1 } else { 1 << FAST } << slow, moves, is_up)
}

#[test]
fn a_weakly_joined_chain_agrees_with_the_small_chain_of_its_counts() {
    for (slow, slowness) in [(2, 1e6), (3, 1e3), (3, 1e12), (4, 1e6)] {
        let (large, small) = (weakly_joined(slow, slowness, false), weakly_joined(slow, slowness, true));
        for name in ["mttf", "steady_unavailability"] {
            assert_agree(&unnamed(&large, name, &[]), &solve(&small, name, &[]));
        }
    }
}
