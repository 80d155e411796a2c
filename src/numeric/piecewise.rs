//! Piecewise polynomial stand-ins for functions that are costly to evaluate.

use super::mesh::{NODES, RULE, legendre, nodes};
use crate::error::Result;

/// Added pieces past which refinement stops and what is left is reported as error.
const MOST_PIECES: usize = 1_500;

/// Coefficients that keep more than this share of their size over the upper half of the degrees fall slowly, as those
/// of a kink do.
const SLOW_FALL: f64 = 1e-3;
/// The error over the last coefficients: about their number for a slow fall, and a geometric sum for a fast one.
const SLOW_TAIL: f64 = 30.0;
const FAST_TAIL: f64 = 2.0;

/// A piece is looked at in so many steps for where it turns, which is three for each turn that it can have.
const TURNING_STEPS: usize = 3 * NODES;

/// A value and a bound on its error.
pub(crate) type Sample = (f64, f64);

struct Piece {
    low: f64,
    high: f64,
    /// Legendre coefficients, function by function.
    coefficients: Vec<[f64; NODES]>,
    /// The error of each function, and the greatest of them.
    errors: Vec<f64>,
    error: f64,
}

/// A piece that starts at a singularity is cut at these shares of its width.
const GRADED_CUTS: [f64; 6] = [0.0, 1.0 / 4096.0, 1.0 / 512.0, 1.0 / 64.0, 1.0 / 8.0, 1.0];
/// No piece is cut below these widths: as a share of its place, where doubles give out, and as a share of the whole.
pub(crate) const NARROWEST: f64 = 1e-13;
const NARROWEST_AT_ZERO: f64 = 1e-60;

/// When a piece is good enough, besides when it is as good as its samples.
#[derive(Clone, Copy)]
pub(crate) struct Accuracy {
    /// Its error is this share of its own size.
    pub relative: f64,
    /// Or its error times its width is this share of the integral up to its end, or up to `from` if that is later.
    pub share: f64,
    pub from: f64,
    pub most_pieces: usize,
}

/// Several functions on one interval, as Legendre series on shared pieces.
pub(crate) struct Piecewise {
    pieces: Vec<Piece>,
    /// The pieces that were left for want of room, each with its error.
    pub unresolved: Vec<(std::ops::Range<f64>, f64)>,
}

impl Piecewise {
    /// Fits functions on `panels`, cutting each until the fit is as good as the samples, or until its error times its
    /// width is below `share` of the integral of the largest function. `sample` gets all the points of one round and
    /// returns each function's values there.
    pub fn fit(
        panels: Vec<(f64, f64)>,
        share: f64,
        sample: impl FnMut(&[f64]) -> Result<Vec<Vec<Sample>>>,
    ) -> Result<Self> {
        let accuracy = Accuracy { relative: 0.0, share, from: f64::INFINITY, most_pieces: panels.len() + MOST_PIECES };
        Self::fit_to(panels, accuracy, |_| false, sample)
    }

    /// The same to any `accuracy`, for functions that may be singular just after 0 and wherever `is_singular` says.
    pub fn fit_to(
        panels: Vec<(f64, f64)>,
        accuracy: Accuracy,
        is_singular: impl Fn(f64) -> bool,
        mut sample: impl FnMut(&[f64]) -> Result<Vec<Vec<Sample>>>,
    ) -> Result<Self> {
        let end = super::greatest(panels.iter().map(|p| p.1));
        let (mut pending, mut fit) = (panels, Self { pieces: Vec::new(), unresolved: Vec::new() });
        // The integral up to the end of each of the first panels.
        let mut so_far: Vec<(f64, f64)> = Vec::new();
        while !pending.is_empty() {
            let points: Vec<f64> = pending.iter().flat_map(|&(low, high)| nodes(low, high)).collect();
            let samples = sample(&points)?;
            let round: Vec<(Piece, bool)> =
                pending.drain(..).enumerate().map(|(i, panel)| Piece::through(panel, &samples, i)).collect();
            if so_far.is_empty() {
                let mut total = 0.0;
                for (piece, _) in &round {
                    total += piece.size() * (piece.high - piece.low);
                    so_far.push((piece.high, total));
                }
            }
            let mut room = accuracy.most_pieces.saturating_sub(fit.pieces.len() + round.len());
            for (piece, is_settled) in round {
                let Piece { low, high, error, .. } = piece;
                let whole =
                    so_far[so_far.partition_point(|up_to| up_to.0 < high.max(accuracy.from)).min(so_far.len() - 1)].1;
                let is_good = is_settled
                    || error <= accuracy.relative * piece.size()
                    || error * (high - low) <= accuracy.share * whole;
                let is_graded = low == 0.0 || (is_singular(low) && (high - low) * GRADED_CUTS[1] > NARROWEST * high);
                let cuts: &[f64] = if is_graded { &GRADED_CUTS } else { &[0.0, 0.5, 1.0] };
                if is_good || high - low < NARROWEST * high || high < NARROWEST_AT_ZERO * end {
                    fit.pieces.push(piece);
                } else if room < cuts.len() {
                    fit.unresolved.push((low..high, error));
                    fit.pieces.push(piece);
                } else {
                    room -= cuts.len() - 2;
                    let at = |share: f64| if share == 1.0 { high } else { low + share * (high - low) };
                    pending.extend(cuts.array_windows().map(|&[from, to]| (at(from), at(to))));
                }
            }
        }
        fit.pieces.sort_by(|a, b| a.low.total_cmp(&b.low));
        Ok(fit)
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

    /// The first function at x, with its error.
    pub fn sample(&self, x: f64) -> Sample {
        (self.at(x)(0), self.pieces[self.locate(x).0].errors[0])
    }

    /// The one function that is the sum of the first functions, each times its weight.
    pub fn weighted_sum(&self, weights: &[f64]) -> Self {
        let of_piece = |piece: &Piece| {
            let (mut sum, mut error) = ([0.0; NODES], 0.0);
            for ((coefficients, own_error), weight) in piece.coefficients.iter().zip(&piece.errors).zip(weights) {
                sum.iter_mut().zip(coefficients).for_each(|(sum, c)| *sum += weight * c);
                error += weight.abs() * own_error;
            }
            Piece { coefficients: vec![sum], errors: vec![error], error, ..*piece }
        };
        Self { pieces: self.pieces.iter().map(of_piece).collect(), unresolved: self.unresolved.clone() }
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
            (value, before[index].1 + super::times(piece.error, x - piece.low) + rounding)
        };
        ends.iter().map(integral).collect()
    }

    /// The integral of the error bound over the whole interval.
    pub fn total_error(&self) -> f64 {
        self.pieces.iter().map(|p| p.error * (p.high - p.low)).sum()
    }

    /// The points inside the pieces at which the first function turns.
    pub fn turning_points(&self) -> Vec<f64> {
        let mut points = Vec::new();
        for piece in &self.pieces {
            let at = |z: f64| piece.coefficients[0].iter().zip(legendre(z)).rev().map(|(c, p)| c * p).sum::<f64>();
            let place = |k: usize| -(std::f64::consts::PI * k as f64 / TURNING_STEPS as f64).cos();
            let values: Vec<f64> = (0..=TURNING_STEPS).map(|k| at(place(k))).collect();
            let (top, bottom) = values.iter().fold((f64::MIN, f64::MAX), |(a, b), &v| (a.max(v), b.min(v)));
            for (k, &[before, here, after]) in values.array_windows().enumerate() {
                if (here - before) * (after - here) < 0.0 && top - bottom > piece.errors[0] {
                    let sign = (here - before).signum();
                    let z = summit(|z| sign * at(z), place(k), place(k + 2));
                    points.push(piece.low + 0.5 * (1.0 + z) * (piece.high - piece.low));
                }
            }
        }
        points
    }

    /// The ends of the pieces.
    pub fn edges(&self) -> Vec<f64> {
        self.pieces.iter().map(|p| p.high).collect()
    }
}

/// Where a function with one hump between two points is greatest, by ternary search.
fn summit(f: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    while high - low > f64::EPSILON.sqrt() {
        let third = (high - low) / 3.0;
        if f(low + third) < f(high - third) { low += third } else { high -= third }
    }
    0.5 * (low + high)
}

impl Piece {
    /// The size of the mean of the largest function.
    fn size(&self) -> f64 {
        super::greatest(self.coefficients.iter().map(|c| c[0].abs()))
    }

    /// The fit through the samples of the `index`-th panel of a round, and whether it is as good as they are.
    fn through((low, high): (f64, f64), samples: &[Vec<Sample>], index: usize) -> (Self, bool) {
        let mut piece = Self { low, high, coefficients: Vec::new(), errors: Vec::new(), error: 0.0 };
        let mut settled = true;
        for function in samples {
            let function = &function[index * NODES..][..NODES];
            let values: Vec<f64> = function.iter().map(|s| s.0).collect();
            let noise = super::greatest(function.iter().map(|s| s.1 + 8.0 * f64::EPSILON * s.0.abs()));
            let tail = RULE.magnitude(NODES - 4, &values);
            // Coefficients that fall slowly have a long tail still to come.
            let slow = tail > SLOW_FALL * RULE.magnitude(NODES / 2 - 4, &values) && tail > noise;
            settled &= tail <= noise || tail.is_nan();
            let error =
                if tail.is_nan() { f64::INFINITY } else { noise + tail * if slow { SLOW_TAIL } else { FAST_TAIL } };
            piece.errors.push(error);
            piece.error = piece.error.max(error);
            piece.coefficients.push(std::array::from_fn(|k| RULE.coefficient(k, &values)));
        }
        (piece, settled)
    }
}
