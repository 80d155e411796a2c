//! General numerical tools that know nothing of Laguerre series or of models.

pub(crate) mod atoms;
pub(crate) mod breaks;
pub(crate) mod buffer;
pub(crate) mod cubic;
pub(crate) mod elimination;
pub(crate) mod evolution;
pub(crate) mod fill;
pub(crate) mod fundamental;
pub(crate) mod graph;
pub(crate) mod mesh;
pub(crate) mod numbering;
pub(crate) mod ordering;
pub(crate) mod piecewise;
pub(crate) mod poisson;
pub(crate) mod same_time;
pub(crate) mod simd;
pub(crate) mod sparse;
pub(crate) mod special;

use rayon::prelude::*;

/// Work, in rough nanoseconds, below which handing it to a pool that may not yet have started costs more than it saves.
const WORTH_THREADS: f64 = 8e6;
/// The same on a thread of a pool, which need only wake another, and does not wait for that.
const WORTH_WAKING: f64 = 5e5;

/// Maps `f` over `items` in order, on rayon's threads if the total `work` (rough nanoseconds) repays them.
pub(crate) fn map_by_work<T: Sync, U: Send>(items: &[T], work: f64, f: impl Fn(&T) -> U + Sync + Send) -> Vec<U> {
    let worth = if rayon::current_thread_index().is_some() { WORTH_WAKING } else { WORTH_THREADS };
    if work > worth && items.len() > 1 { items.par_iter().map(f).collect() } else { items.iter().map(f).collect() }
}

/// Sorts and removes repeats.
pub(crate) fn sorted_distinct(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// The least of `values`; infinite if there is none.
pub(crate) fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// The greatest of `values` and 0.
pub(crate) fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

/// A product in which 0 times infinity is 0, as it is for a probability times a mean.
pub(crate) fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// The rounded sum of two numbers, and what the rounding lost (Knuth's two-sum).
#[inline(always)]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let added = sum - a;
    (sum, (a - (sum - added)) + (b - added))
}

/// A sum whose rounding error does not grow with the number of terms (Neumaier, 1974).
pub(crate) fn careful_sum(values: impl IntoIterator<Item = f64>) -> f64 {
    let (mut sum, mut lost) = (0.0_f64, 0.0);
    for x in values {
        let (next, rounding) = two_sum(sum, x);
        (sum, lost) = (next, lost + rounding);
    }
    if sum.is_finite() { sum + lost } else { sum }
}

/// The short decimal that `x` is within rounding of, if there is one: three steps of 0.1 are meant as 0.3.
pub(crate) fn tidy(x: f64) -> f64 {
    // Most times of a grid are whole millionths already, and printing each would take as long as a solve.
    if x.abs() < 1e8 && (x * 1e6).round() / 1e6 == x {
        return x;
    }
    format!("{x:.14e}").parse().ok().filter(|tidy: &f64| (tidy - x).abs() <= 4.0 * f64::EPSILON * x.abs()).unwrap_or(x)
}

/// The least of 1, 2 and 5 times a power of ten that is at least x, to rounding.
pub(crate) fn round_up_to_nice(x: f64) -> f64 {
    let exponent = x.log10().floor();
    let round = |digit: u8| format!("{digit}e{exponent}").parse().unwrap_or(x);
    [1, 2, 5, 10].map(round).into_iter().find(|&nice| nice >= x * (1.0 - 1e-9)).unwrap_or(x)
}
