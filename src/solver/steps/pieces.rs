//! Piecewise polynomials that grow from the left, and the convolution of two of them.
//!
//! To a polynomial, any function on an interval looks like 16 point masses at the interval's Gauss nodes. So runs of
//! 1, 2, 4, ... pieces are each kept as such masses, and a long run that lies under one piece of the other function
//! costs as little as a short one. A convolution then takes a logarithmic time in the length of the history.

use super::polynomial::{GAUSS_NODES, GAUSS_WEIGHTS, MASSES_OF_MOMENTS, Polynomial};
use super::rows::{ORDER, Row, Rows, total};
use crate::numeric::same_time::SAME_TIME;

/// A function's values, and bounds on their errors.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounded<T> {
    pub value: T,
    pub error: T,
}

impl Bounded<Row> {
    #[inline(always)]
    pub fn add(&mut self, simd: impl Rows, weight: f64, other: &Self) {
        simd.add_scaled(&mut self.value, weight, &other.value);
        simd.add_scaled(&mut self.error, weight.abs(), &other.error);
    }
}

/// A polynomial in z, which runs from -1 to 1 across the piece, and a straight line that bounds its error.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    pub polynomial: Polynomial,
    /// The bound in the middle, and its slope in z.
    pub error: (f64, f64),
}

impl Piece {
    #[inline(always)]
    fn at_each(&self, simd: impl Rows, z: &Row) -> Bounded<Row> {
        Bounded { value: self.polynomial.at_each(simd, z), error: simd.affine(z, self.error.1, self.error.0) }
    }
}

/// A function from time 0 to its last edge. It is 0 before then.
pub(super) struct Pieces {
    pub edges: Vec<f64>,
    pub pieces: Vec<Piece>,
    /// Whether each piece starts where the function is not smooth.
    follows_break: Vec<bool>,
    /// At level l, the masses of each aligned run of 2^l pieces. There are no levels unless it is to be convolved.
    runs: Vec<Vec<Bounded<Row>>>,
    /// For each piece of a kernel, how long a span that crosses its end is still like one polynomial.
    crossings: Vec<f64>,
}

/// Offsets from the start of a panel, in ascending order, at which functions are wanted.
#[derive(Clone, Copy)]
pub(super) struct Offsets {
    pub start: f64,
    pub width: f64,
    pub at: Row,
    /// How many of them are in use.
    pub count: usize,
}

impl Offsets {
    /// The ends of a panel may fall on a jump, and then belong to the side that is inside the panel.
    #[inline(always)]
    fn nudge(&self, x: f64) -> f64 {
        let slip = SAME_TIME * (self.start + x);
        if x == 0.0 {
            slip
        } else if x == self.width {
            -slip
        } else {
            0.0
        }
    }
}

impl Pieces {
    pub fn new(is_convolved: bool) -> Self {
        let runs = if is_convolved { vec![Vec::new()] } else { Vec::new() };
        Self { edges: vec![0.0], pieces: Vec::new(), follows_break: Vec::new(), runs, crossings: Vec::new() }
    }

    /// Notes that the function is smooth except at `breaks`. Across any other edge, it is as like a polynomial as it
    /// is on the narrower of the two pieces.
    pub fn smooth_except_at(&mut self, breaks: &[f64]) {
        for (follows_break, edge) in self.follows_break.iter_mut().zip(&self.edges) {
            *follows_break |= breaks.binary_search_by(|other| other.total_cmp(edge)).is_ok();
        }
        let crossing = |k: usize| if self.follows_break[k] { 0.0 } else { self.width(k - 1).min(self.width(k)) };
        self.crossings = (1..self.pieces.len()).map(crossing).collect();
    }

    pub fn end(&self) -> f64 {
        self.edges[self.pieces.len()]
    }

    pub fn width(&self, piece: usize) -> f64 {
        self.edges[piece + 1] - self.edges[piece]
    }

    /// The piece that holds t, or the nearest.
    #[inline(always)]
    pub fn find(&self, t: f64) -> usize {
        self.edges[1..self.pieces.len()].partition_point(|&edge| edge <= t)
    }

    /// Notes that the function is not smooth where its last piece starts.
    pub fn break_before_last(&mut self) {
        self.follows_break[self.pieces.len() - 1] = true;
    }

    /// The piece that starts at a break within `slip` of t. `last` is the one that holds t + `slip`. The pieces after a
    /// singularity may be far narrower than the slip of a later time, so there may be many between the two.
    #[inline(always)]
    pub fn break_near(&self, t: f64, slip: f64, last: usize) -> Option<usize> {
        (0..=last).rev().take_while(|&k| t - self.edges[k] <= slip).find(|&k| self.follows_break[k])
    }

    /// The integral over one piece.
    pub fn mass(&self, piece: usize) -> f64 {
        0.5 * self.width(piece) * self.pieces[piece].polynomial.integral_to(1.0)
    }

    /// Adds a piece that ends at `end`.
    #[inline(always)]
    pub fn push(&mut self, simd: impl Rows, end: f64, piece: Piece) {
        let half_width = 0.5 * (end - self.end());
        self.edges.push(end);
        self.follows_break.push(self.pieces.is_empty());
        self.pieces.push(piece);
        if self.runs.is_empty() {
            return;
        }
        let (values, mut run) = (piece.at_each(simd, &GAUSS_NODES), Bounded::<Row>::default());
        let weights = simd.affine(&GAUSS_WEIGHTS, half_width, 0.0);
        simd.add_product(&mut run.value, &weights, &values.value);
        simd.add_product(&mut run.error, &weights, &values.error);
        self.runs[0].push(run);
        for level in 1..=self.pieces.len().trailing_zeros() as usize {
            let joined = self.join_last_two(simd, level - 1);
            self.runs.resize_with(self.runs.len().max(level + 1), Vec::new);
            self.runs[level].push(joined);
        }
    }

    /// The masses of the last two runs of a level together.
    #[inline(always)]
    fn join_last_two(&self, simd: impl Rows, level: usize) -> Bounded<Row> {
        let (runs, count) = (&self.runs[level], self.pieces.len());
        let [low, middle, high] = [2 << level, 1 << level, 0].map(|back: usize| self.edges[count - back]);
        let (left, right) = ((middle - low) / (high - low), (high - middle) / (high - low));
        let z = [simd.affine(&GAUSS_NODES, left, -right), simd.affine(&GAUSS_NODES, right, left)];
        let halves = &runs[runs.len() - 2..];
        Bounded {
            value: join(simd, [&halves[0].value, &halves[1].value], &z),
            error: join(simd, [&halves[0].error, &halves[1].error], &z),
        }
    }

    /// The function `lag` before each of `offsets`. Past its end it keeps its last value.
    #[inline(always)]
    pub fn lagged(&self, simd: impl Rows, offsets: &Offsets, lag: f64) -> Bounded<Row> {
        let (mut out, mut next) = (Bounded::<Row>::default(), 0);
        let place = |j: usize| (offsets.start - lag) + (offsets.at[j] + offsets.nudge(offsets.at[j]));
        while next < offsets.count && place(next) < 0.0 {
            next += 1;
        }
        while next < offsets.count && !self.pieces.is_empty() {
            let piece = self.find(place(next));
            // Subtracting the large numbers first keeps the offsets' own digits.
            let (shift, scale) = ((offsets.start - self.edges[piece]) - lag, 2.0 / self.width(piece));
            let mut z = simd.affine(&simd.affine(&offsets.at, 1.0, shift), scale, -1.0);
            for z in &mut z {
                *z = z.clamp(-1.0, 1.0);
            }
            let starts_panel = next == 0 && offsets.at[0] == 0.0;
            let (values, is_last) = (self.pieces[piece].at_each(simd, &z), piece + 1 == self.pieces.len());
            loop {
                (out.value[next], out.error[next]) = (values.value[next], values.error[next]);
                next += 1;
                if next == offsets.count || !(is_last || place(next) < self.edges[piece + 1]) {
                    break;
                }
            }
            if starts_panel && let Some(first) = self.break_near(offsets.start - lag, offsets.nudge(0.0), piece) {
                let Piece { polynomial, error } = &self.pieces[first];
                (out.value[0], out.error[0]) = (polynomial.at(-1.0), error.0 - error.1);
            }
        }
        out
    }

    /// The level of the longest aligned run that starts at piece `first` and ends by `limit`.
    #[inline(always)]
    fn longest_run_from(&self, first: usize, limit: f64) -> usize {
        let mut level = 0;
        while first.is_multiple_of(2 << level) && self.edges.get(first + (2 << level)).is_some_and(|&end| end <= limit)
        {
            level += 1;
        }
        level
    }

    /// The masses of part of a piece.
    #[inline(always)]
    fn part(&self, simd: impl Rows, piece: usize, low: f64, high: f64) -> Row {
        let values = self.pieces[piece]
            .polynomial
            .at_each(simd, &nodes_within(simd, low, high, self.edges[piece], self.edges[piece + 1]));
        simd.product(&simd.affine(&GAUSS_WEIGHTS, 0.5 * (high - low), 0.0), &values)
    }

    /// The values at the Gauss nodes from `far` back to `near`, which lies in `piece`. They may run into the next.
    #[inline(always)]
    fn at_nodes(&self, simd: impl Rows, piece: usize, far: f64, near: f64) -> Row {
        let z = nodes_within(simd, far, near, self.edges[piece], self.edges[piece + 1]);
        let values = self.pieces[piece].polynomial.at_each(simd, &z);
        if far <= self.edges[piece + 1] {
            return values;
        }
        let z_in_next = nodes_within(simd, far, near, self.edges[piece + 1], self.edges[piece + 2]);
        simd.past_one(&z, &self.pieces[piece + 1].polynomial.at_each(simd, &z_in_next), &values)
    }

    /// For each Chebyshev polynomial on a panel of this `width`, its convolution with this kernel at the offset x.
    /// Only the panel's own part is taken, which is that of the lags up to x. Also returns the number of evaluations.
    #[inline(always)]
    pub fn convolve_with_panel(&self, simd: impl Rows, x: f64, width: f64) -> (Row, usize) {
        let (mut moments, mut piece, mut evaluations) = ([[0.0; ORDER]; ORDER], 0, 0);
        while piece < self.pieces.len() && self.edges[piece] < x {
            let low = self.edges[piece];
            let (masses, count) = if self.edges[piece + 1] <= x {
                let level = self.longest_run_from(piece, x);
                (self.runs[level][piece >> level].value, 1 << level)
            } else {
                (self.part(simd, piece, low, x), 1)
            };
            piece += count;
            simd.add_moments(&mut moments, &masses, &nodes_within(simd, low, self.edges[piece].min(x), x, x - width));
            evaluations += 1;
        }
        (simd.totals(&moments), evaluations)
    }

    /// The convolution of this kernel with a `history`, at the offset x past the history's end. Also returns the
    /// number of evaluations.
    ///
    /// It walks up the lags. At each step, whichever function's piece ends sooner gives a run of masses, or the part
    /// of a piece, and the other gives a polynomial.
    #[inline(always)]
    pub fn convolve(&self, simd: impl Rows, history: &Self, x: f64) -> (Bounded<f64>, usize) {
        if x >= self.end() {
            return (Bounded::default(), 0);
        }
        let now = history.end();
        let lag_of = |edge: usize| (now - history.edges[edge]) + x;
        // The kernel's piece, and the number of the history's pieces that are not yet done.
        let (mut piece, mut left) = (self.find(x), history.pieces.len());
        let (mut sums, mut lag, mut is_history_whole, mut evaluations) = (Bounded::<Row>::default(), x, true, 0);
        while piece < self.pieces.len() && left > 0 {
            let (near, far, piece_end) = (lag_of(left), lag_of(left - 1), self.edges[piece + 1]);
            evaluations += 1;
            let reach = piece_end.max(near + self.crossings.get(piece).unwrap_or(&0.0));
            if is_history_whole && far <= reach {
                let mut level = 0;
                while left.is_multiple_of(2 << level) && lag_of(left - (2 << level)) <= reach {
                    level += 1;
                }
                left -= 1 << level;
                lag = lag_of(left);
                let (kernel, run) = (self.at_nodes(simd, piece, lag, near), &history.runs[level][left >> level]);
                simd.add_product(&mut sums.value, &run.value, &kernel);
                simd.add_product(&mut sums.error, &run.error, &kernel);
                piece += usize::from(lag >= piece_end);
                continue;
            }
            let (low, masses);
            if lag == self.edges[piece] && piece_end <= far {
                let level = self.longest_run_from(piece, far);
                masses = self.runs[level][piece >> level].value;
                piece += 1 << level;
                (low, lag) = (lag, self.edges[piece]);
            } else {
                (low, lag) = (lag, piece_end.min(far));
                masses = self.part(simd, piece, low, lag);
                piece += usize::from(lag == piece_end);
            }
            let past = history.pieces[left - 1].at_each(simd, &nodes_within(simd, low, lag, far, near));
            simd.add_product(&mut sums.value, &masses, &past.value);
            simd.add_product(&mut sums.error, &masses, &past.error);
            is_history_whole = lag == far;
            left -= usize::from(is_history_whole);
        }
        (Bounded { value: total(&sums.value), error: total(&sums.error) }, evaluations)
    }
}

/// The Gauss nodes from `first` to `last`, in the coordinate that is -1 at `from` and 1 at `to`. Either pair may run
/// backwards.
#[inline(always)]
fn nodes_within(simd: impl Rows, first: f64, last: f64, from: f64, to: f64) -> Row {
    let scale = 1.0 / (to - from);
    simd.affine(&GAUSS_NODES, (last - first) * scale, ((first - from) + (last - to)) * scale)
}

/// The masses at the Gauss nodes that have the same moments as two sets of `masses` at `z`.
#[inline(always)]
fn join(simd: impl Rows, masses: [&Row; 2], z: &[Row; 2]) -> Row {
    let mut moments = [[0.0; ORDER]; ORDER];
    simd.add_moments(&mut moments, masses[0], &z[0]);
    simd.add_moments(&mut moments, masses[1], &z[1]);
    simd.combine(&simd.totals(&moments), &MASSES_OF_MOMENTS)
}

#[cfg(test)]
mod tests {
    use super::super::polynomial::{Chebyshev, INSIDE};
    use super::super::rows::PORTABLE;
    use super::*;

    fn sampled(edges: impl Iterator<Item = f64>, f: impl Fn(f64) -> f64) -> Pieces {
        let mut pieces = Pieces::new(true);
        for end in edges {
            let values = INSIDE.shares.map(|share| f(pieces.end() + share * (end - pieces.end())));
            pieces.push(
                PORTABLE,
                end,
                Piece {
                    polynomial: Chebyshev::through(PORTABLE, &values, &INSIDE).in_powers(PORTABLE),
                    error: (1.0, 0.0),
                },
            );
        }
        pieces
    }

    #[test]
    fn a_convolution_over_unlike_meshes_matches_its_closed_form() {
        let mut kernel = sampled((1..=41).map(|k| 1e-6 * 1.45_f64.powi(k)), |y| (-y).exp());
        kernel.smooth_except_at(&[]);
        let history = sampled((1..=300).map(|k| 3.0 * (f64::from(k) / 300.0).powi(3)), |t| (2.0 * t).exp());
        for x in [0.0, 1e-5, 0.37, 1.0] {
            let (got, _) = kernel.convolve(PORTABLE, &history, x);
            approx::assert_relative_eq!(got.value, (-3.0 - x).exp() * 9.0_f64.exp_m1() / 3.0, max_relative = 1e-14);
            approx::assert_relative_eq!(got.error, (-x).exp() - (-3.0 - x).exp(), max_relative = 1e-14);
        }
    }
}
