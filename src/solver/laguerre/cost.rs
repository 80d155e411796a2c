//! The cost of expanding a process's timings, in operations of about a nanosecond.
//!
//! The constants were fitted to timings of the kernels. They only decide when to give up and when to use threads, so
//! a factor of two does no harm.

use crate::distribution::coefficients::{MANY_LAWS, smooth_on_octaves};
use crate::distribution::{Form, Law};
use crate::process::Process;
use crate::process::timing::{AgeFunctions, Timing};
use crate::transform::Basis;

/// For each term: a recurrence, a product of two series, and one atom.
const RECURRENCE: f64 = 10.0;
const PRODUCT: f64 = 100.0;
const ATOM: f64 = 0.3;
/// For each term of a signal that follows from two of an earlier race.
const FOLLOWING: f64 = 2.0;
/// Atoms are projected this many at a time, however few there are.
const ATOM_BATCH: usize = 32;
/// Quadrature nodes: those that any mesh has, those for each term, and those for each breakpoint.
const BASE_NODES: f64 = 500.0;
const NODES_PER_TERM: f64 = 3.2;
const NODES_PER_BREAK: f64 = 32.0;
/// At each node: evaluating a law, evaluating a race, and each pair of a race's signals.
const LAW_VALUE: f64 = 50.0;
const RACE_VALUE: f64 = 300.0;
const SIGNAL_PAIR: f64 = 3.0;
/// At each node and for each term: the Laguerre function, and adding it to one signal.
const LAGUERRE_FUNCTION: f64 = 0.2;
const ACCUMULATION: f64 = 0.05;
/// The same for one of many laws that are sampled on octaves.
const ON_OCTAVES: f64 = 0.1;
/// Only for series longer than this is it worth finding where a function is negligible, by so many probes.
const PROBED_FROM: usize = 512;
const PROBES: u32 = 64;
/// Quadrature skips a law's tails beyond this probability, and other functions only where they underflow.
const NEGLIGIBLE_TAIL: f64 = 1e-22;
const UNDERFLOW: f64 = 1e-280;

pub(crate) fn of_expansion(process: &Process, basis: &Basis) -> f64 {
    let has_many = process.timings.iter().filter(|timing| matches!(timing, Timing::Single(_))).count() >= MANY_LAWS;
    let of_timing = |timing: &Timing| match timing {
        Timing::Exponential(_) => 0.0,
        Timing::Single(law) if has_many && smooth_on_octaves(law, basis) => {
            BASE_NODES * (LAW_VALUE + ON_OCTAVES * basis.terms as f64)
        }
        Timing::Single(law) => of_law(law, basis),
        Timing::General(_) if timing.later_start().is_some() => FOLLOWING * (timing.signals() * basis.terms) as f64,
        Timing::General(functions) => of_functions(functions.as_ref(), basis),
    };
    process.timings.iter().map(of_timing).sum()
}

fn of_law(law: &Law, basis: &Basis) -> f64 {
    let terms = basis.terms as f64;
    match law.form() {
        Form::Exponential { .. } | Form::Gamma { .. } => RECURRENCE * terms,
        Form::Atoms(atoms) => ATOM * terms * (atoms.len() + ATOM_BATCH) as f64,
        Form::Mixture(parts) => parts.iter().map(|part| of_law(&part.1, basis)).sum(),
        Form::Sum(a, b) => PRODUCT * terms + of_law(a, basis) + of_law(b, basis),
        _ => {
            let matters = |from, to| law.survival(from) > NEGLIGIBLE_TAIL && law.cdf(to) > NEGLIGIBLE_TAIL;
            let nodes = BASE_NODES + NODES_PER_TERM * terms * share_that_matters(basis, matters);
            nodes * (LAW_VALUE + (LAGUERRE_FUNCTION + ACCUMULATION) * terms)
        }
    }
}

fn of_functions(functions: &dyn AgeFunctions, basis: &Basis) -> f64 {
    let matters = |t: f64, _| {
        let mut values = vec![0.0; functions.signals()];
        functions.evaluate(t, &mut values);
        values.iter().any(|value| value.abs() > UNDERFLOW)
    };
    let (terms, signals) = (basis.terms as f64, functions.signals() as f64);
    let for_breaks = NODES_PER_BREAK * functions.breaks().len() as f64;
    let nodes = BASE_NODES + for_breaks + NODES_PER_TERM * terms * share_that_matters(basis, matters);
    nodes * (RACE_VALUE + SIGNAL_PAIR * signals * signals + (LAGUERRE_FUNCTION + ACCUMULATION * signals) * terms)
}

/// The share of the nodes, which lie evenly in the root of time, at which a function `matters` between two times.
fn share_that_matters(basis: &Basis, matters: impl Fn(f64, f64) -> bool) -> f64 {
    if basis.terms <= PROBED_FROM {
        return 1.0;
    }
    let time = |k: u32| basis.reach() * (f64::from(k) / f64::from(PROBES)).powi(2);
    (0..PROBES).filter(|&k| matters(time(k), time(k + 1))).count().max(1) as f64 / f64::from(PROBES)
}
