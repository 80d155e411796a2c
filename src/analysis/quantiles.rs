//! The law of a parameter as a table of its quantiles, which may depend on how other parameters were drawn.
//!
//! A chain of such tables is the transformation of Rosenblatt (1952), and can hold any joint law.

use crate::numeric::cubic::nearest_cubic;

/// A table runs in even steps from minus this normal score to plus it. One draw in 2,000 lies beyond, and is put at the end.
const FURTHEST_SCORE: f64 = 3.5;

#[derive(Clone, Debug)]
pub(crate) struct Quantiles {
    /// The parameters whose scores choose a row, the outermost first.
    pub given: Vec<String>,
    /// The value that the offsets are from.
    pub centre: f64,
    /// Whether they are added to its logarithm.
    pub is_logarithmic: bool,
    /// The number of scores, which is the same along each axis.
    pub points: usize,
    /// Row after row.
    pub offsets: Vec<f64>,
}

impl Quantiles {
    pub fn scores(points: usize) -> Vec<f64> {
        (0..points).map(|k| FURTHEST_SCORE * (2.0 * k as f64 / (points - 1) as f64 - 1.0)).collect()
    }

    /// The value at the scores of the given parameters, followed by its own.
    pub fn at(&self, scores: &[f64]) -> f64 {
        let (nodes, mut offsets) = (Self::scores(self.points), self.offsets.clone());
        for score in scores.iter().rev().map(|score| score.clamp(-FURTHEST_SCORE, FURTHEST_SCORE)) {
            offsets = offsets.chunks(self.points).map(|row| nearest_cubic(&nodes, row, score, 0.0)).collect();
        }
        if self.is_logarithmic { self.centre * offsets[0].exp() } else { self.centre + offsets[0] }
    }
}
