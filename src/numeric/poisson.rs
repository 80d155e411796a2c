//! Poisson probabilities.

/// Counts further from the mean than this many of its roots, and so many more, have a chance below 1e-24.
const ROOTS: f64 = 11.0;
const MORE: f64 = 40.0;
/// Past the mode, a probability below this share of the mode's ends the list.
const NEGLIGIBLE: f64 = 1e-26;

/// The last count that matters when `mean` are expected.
pub(crate) fn last_count(mean: f64) -> usize {
    (mean + ROOTS * mean.sqrt() + MORE) as usize
}

/// The first count that matters, and the probabilities from there, built outwards from the mode.
pub(crate) fn probabilities(mean: f64) -> (usize, Vec<f64>) {
    let (first, mode) = ((mean - ROOTS * mean.sqrt() - MORE).max(0.0) as usize, mean as usize);
    let mut weights = Vec::with_capacity(last_count(mean) + 1 - first);
    weights.resize(mode + 1 - first, 1.0);
    (first..mode).rev().for_each(|k| weights[k - first] = weights[k + 1 - first] * ((k + 1) as f64 / mean));
    let mut weight = 1.0;
    for k in mode + 1..=last_count(mean) {
        weight *= mean / k as f64;
        weights.push(weight);
        if weight < NEGLIGIBLE {
            break;
        }
    }
    let scale = 1.0 / weights.iter().sum::<f64>();
    weights.iter_mut().for_each(|weight| *weight *= scale);
    (first, weights)
}
