//! How much probability the rounded factors of I - K_0 gain or lose in one step of the recursion.
//!
//! Each row of the factors is off by a rounding. Like rows are off alike, so in a long chain the roundings add up along
//! the path instead of cancelling, and they do so again in every term.

use crate::numeric::greatest;

/// Multiples of the golden ratio, taken modulo 1, are as unlike one another as numbers can be.
pub(super) const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// The greatest relative gain or loss from any stay. `solve_column` solves with the factors of a matrix whose row sums
/// are `leaks`, which should give 1 in every row.
pub(super) fn defect(leaks: &[f64], mut solve_column: impl FnMut(&mut [f64])) -> f64 {
    // Solved whole, each row would round back to 1 and hide its defect. So the leaks are cut into two uneven parts.
    let part = |(leak, k): (&f64, u32)| leak * (f64::from(k) * GOLDEN_RATIO).fract();
    let mut first: Vec<f64> = leaks.iter().zip(1..).map(part).collect();
    let mut second: Vec<f64> = leaks.iter().zip(&first).map(|(leak, first)| leak - first).collect();
    solve_column(&mut first);
    solve_column(&mut second);
    greatest(first.iter().zip(second).map(|(first, second)| ((first - 1.0) + second).abs()))
}
