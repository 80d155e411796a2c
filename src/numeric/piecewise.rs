//! Piecewise polynomial stand-ins for functions that are costly to evaluate.

use super::mesh::{NODES, RULE, legendre, nodes};
use crate::error::Result;

/// Pieces past which refinement stops and what is left is reported as error.
const MOST_PIECES: usize = 1_500;

/// Coefficients that keep more than this share of their size over the upper half of the degrees fall slowly, as those
/// of a kink do.
const SLOW_FALL: f64 = 1e-3;
/// The error over the last coefficients: about their number for a slow fall, and a geometric sum for a fast one.
const SLOW_TAIL: f64 = 30.0;
const FAST_TAIL: f64 = 2.0;

/// A value and a bound on its error.
pub(crate) type Sample = (f64, f64);

struct Piece {
    low: f64,
    high: f64,
    /// Legendre coefficients, function by function.
    coefficients: Vec<[f64; NODES]>,
    error: f64,
}

/// Several functions on one interval, as Legendre series on shared pieces.
pub(crate) struct Piecewise {
    pieces: Vec<Piece>,
}

impl Piecewise {
    /// Fits functions on `panels`, cutting each until the fit is as good as the samples, or until its error times its
    /// width is below `share` of the integral of the largest function. `sample` gets all the points of one round and
    /// returns each function's values there.
    pub fn fit(
        panels: Vec<(f64, f64)>,
        share: f64,
        mut sample: impl FnMut(&[f64]) -> Result<Vec<Vec<Sample>>>,
    ) -> Result<Self> {
        let (mut pending, mut pieces, mut allowed) = (panels, Vec::new(), None);
        let end = super::greatest(pending.iter().map(|p| p.1));
        while !pending.is_empty() {
            let points: Vec<f64> = pending.iter().flat_map(|&(low, high)| nodes(low, high)).collect();
            let samples = sample(&points)?;
            let round: Vec<(Piece, bool)> =
                pending.drain(..).enumerate().map(|(i, panel)| Piece::through(panel, &samples, i)).collect();
            let size = |p: &Piece| super::greatest(p.coefficients.iter().map(|c| c[0].abs())) * (p.high - p.low);
            let allowed = *allowed.get_or_insert_with(|| share * round.iter().map(|(p, _)| size(p)).sum::<f64>());
            let room = pieces.len() + 2 * round.len() <= MOST_PIECES;
            for (piece, settled) in round {
                let Piece { low, high, error, .. } = piece;
                if settled
                    || error * (high - low) <= allowed
                    || !room
                    || high - low < 1e-13 * high
                    || high < 1e-60 * end
                {
                    pieces.push(piece);
                } else if low == 0.0 {
                    let edges = [0.0, high / 4096.0, high / 512.0, high / 64.0, high / 8.0, high];
                    pending.extend(edges.windows(2).map(|e| (e[0], e[1])));
                } else {
                    pending.extend([(low, 0.5 * (low + high)), (0.5 * (low + high), high)]);
                }
            }
        }
        pieces.sort_by(|a, b| a.low.total_cmp(&b.low));
        Ok(Self { pieces })
    }

    fn locate(&self, x: f64) -> (usize, f64) {
        let index = self.pieces.partition_point(|p| p.high <= x).min(self.pieces.len() - 1);
        let Piece { low, high, .. } = self.pieces[index];
        (index, ((2.0 * x - low - high) / (high - low)).clamp(-1.0, 1.0))
    }

    /// The functions at x, by their numbers.
    pub fn at(&self, x: f64) -> impl Fn(usize) -> f64 {
        let (index, z) = self.locate(x);
        let p = legendre(z);
        move |function| self.pieces[index].coefficients[function].iter().zip(&p).rev().map(|(c, p)| c * p).sum()
    }

    /// The integral of the first function from the start to each of `ends`.
    pub fn integrals(&self, ends: &[f64]) -> Vec<Sample> {
        let mut before = vec![(0.0, 0.0)];
        for piece in &self.pieces {
            let ((value, error), width) = (before[before.len() - 1], piece.high - piece.low);
            before.push((value + piece.coefficients[0][0] * width, error + piece.error * width));
        }
        let integral = |&x: &f64| {
            let (index, z) = self.locate(x);
            let (piece, p) = (&self.pieces[index], legendre(z));
            let c = &piece.coefficients[0];
            let higher: f64 = (1..NODES).map(|k| c[k] * (p[k + 1] - p[k - 1]) / (2 * k + 1) as f64).sum();
            let width = piece.high - piece.low;
            let value = before[index].0 + c[0] * (x - piece.low) + 0.5 * width * higher;
            let rounding = 8.0 * f64::EPSILON * (value.abs() + c[0].abs() * width);
            (value, before[index].1 + piece.error * (x - piece.low) + rounding)
        };
        ends.iter().map(integral).collect()
    }

    /// The integral of the error bound over the whole interval.
    pub fn total_error(&self) -> f64 {
        self.pieces.iter().map(|p| p.error * (p.high - p.low)).sum()
    }

    /// The ends of the pieces.
    pub fn edges(&self) -> Vec<f64> {
        self.pieces.iter().map(|p| p.high).collect()
    }
}

impl Piece {
    /// The fit through the samples of the `index`-th panel of a round, and whether it is as good as they are.
    fn through((low, high): (f64, f64), samples: &[Vec<Sample>], index: usize) -> (Self, bool) {
        let mut piece = Self { low, high, coefficients: Vec::new(), error: 0.0 };
        let mut settled = true;
        for function in samples {
            let function = &function[index * NODES..][..NODES];
            let values: Vec<f64> = function.iter().map(|s| s.0).collect();
            let noise = super::greatest(function.iter().map(|s| s.1 + 8.0 * f64::EPSILON * s.0.abs()));
            let tail = RULE.magnitude(NODES - 4, &values);
            // Coefficients that fall slowly have a long tail still to come.
            let slow = tail > SLOW_FALL * RULE.magnitude(NODES / 2 - 4, &values) && tail > noise;
            settled &= tail <= noise || tail.is_nan();
            piece.error = piece.error.max(noise + tail * if slow { SLOW_TAIL } else { FAST_TAIL });
            if tail.is_nan() {
                piece.error = f64::INFINITY;
            }
            piece.coefficients.push(std::array::from_fn(|k| RULE.coefficient(k, &values)));
        }
        (piece, settled)
    }
}
