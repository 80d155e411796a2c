//! The signals of a timing as piecewise polynomials.

use super::pieces::{Piece, Pieces};
use super::polynomial::{Chebyshev, INSIDE};
use super::rows::{ORDER, PORTABLE, Row, largest};
use crate::numeric::atoms::Atom;
use crate::numeric::greatest;
use crate::numeric::mesh::seed;
use crate::numeric::same_time::{SAME_TIME, coincide};
use crate::numeric::simd::vectorised;
use crate::process::timing::AgeFunctions;

/// The rounding in a law's values, in epsilons. A tail below it is as good as 0.
const VALUE_ROUNDING: f64 = 4.0;
/// A law that is computed by a series or a quadrature is rougher. A tail that has stopped falling below this share of
/// the values is that roughness, and cutting the piece would not lower it.
const ROUGHNESS: f64 = 1e-12;
/// Cuts past which a table is left as it is, with its error. An infinite density at 0 takes a few hundred.
const MOST_CUTS: usize = 4_000;
/// A piece is cut at this ratio from a singularity at 0, or in the logarithm if its ends are further apart.
const GRADING: f64 = 4.0;
/// No piece is cut below these widths: as a share of its age, where doubles give out, and as a share of the table.
const NARROWEST: f64 = 2.0 * SAME_TIME;
const NARROWEST_AT_ZERO: f64 = 1e-250;

/// What a signal is tabulated for.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Use {
    None,
    /// Only integrals of it are taken, so a large error in a narrow piece does no harm.
    Integrals,
    Values,
}

/// One signal.
pub(super) struct SignalTable {
    /// The part that is not in atoms.
    pub density: Pieces,
    pub atoms: Vec<Atom>,
    /// The value at age 0, which may be infinite.
    pub at_zero: f64,
}

/// All the signals on one interval.
struct Samples {
    low: f64,
    high: f64,
    series: Vec<Chebyshev>,
    sizes: Vec<f64>,
}

impl Samples {
    fn of(functions: &dyn AgeFunctions, (low, high): (f64, f64)) -> Self {
        let (mut values, mut point) = (vec![[0.0; ORDER]; functions.signals()], vec![0.0; functions.signals()]);
        for (node, share) in INSIDE.shares.iter().enumerate() {
            let age = low + share * (high - low);
            functions.evaluate(age, &mut point);
            // In the narrowest pieces, a node may round to the very age at which a density is infinite.
            if point.iter().any(|value| value.is_infinite()) {
                functions.evaluate(age.next_up(), &mut point);
            }
            values.iter_mut().zip(&point).for_each(|(row, &value): (&mut Row, _)| row[node] = value);
        }
        let mut series = Vec::with_capacity(values.len());
        vectorised(
            #[inline(always)]
            || {
                for row in &values {
                    series.push(Chebyshev::through(PORTABLE, row, &INSIDE));
                }
            },
        );
        Self { low, high, series, sizes: values.iter().map(largest).collect() }
    }

    fn error(&self, signal: usize) -> f64 {
        self.series[signal].error(ROUGHNESS * self.sizes[signal])
    }

    /// Whether a signal is as good as its values are, or as its `use` needs beside its whole `size`.
    fn is_resolved(&self, signal: usize, use_: Use, allowed: f64) -> bool {
        let (series, size) = (&self.series[signal], self.sizes[signal]);
        let is_noise =
            series.tail() <= size * if series.falls_slowly() { ROUGHNESS } else { VALUE_ROUNDING * f64::EPSILON };
        let weight = if use_ == Use::Integrals { self.high - self.low } else { 1.0 };
        use_ == Use::None || is_noise || self.error(signal) * weight <= allowed
    }

    fn middle(&self) -> f64 {
        match self.low {
            0.0 => self.high / GRADING,
            low if self.high > GRADING * low => (low * self.high).sqrt(),
            low => 0.5 * (low + self.high),
        }
    }
}

/// The ages before `end` at which some signal is not smooth, with those that differ only by rounding as one.
pub(super) fn breaks_before(functions: &dyn AgeFunctions, end: f64) -> Vec<f64> {
    let mut breaks: Vec<f64> = functions.breaks().iter().copied().filter(|&age| age > 0.0 && age < end).collect();
    breaks.dedup_by(|a, b| coincide(*a, *b));
    breaks
}

/// A table of each signal up to the age `end`, with an error in each piece of `share` of the signal's size.
pub(super) fn tabulate(
    functions: &dyn AgeFunctions,
    uses: &[Use],
    widest_at_zero: f64,
    end: f64,
    share: f64,
) -> Vec<SignalTable> {
    let breaks = breaks_before(functions, end);
    let seeds = seed(&[0.0, end], &breaks, functions.peaks());
    let mut pending: Vec<Samples> = seeds.into_iter().map(|piece| Samples::of(functions, piece)).collect();
    let whole_size = |signal: usize| match uses[signal] {
        Use::Integrals => pending.iter().map(|piece| piece.series[signal].0[0].abs() * (piece.high - piece.low)).sum(),
        _ => greatest(pending.iter().map(|piece| piece.series[signal].0[0].abs())),
    };
    let allowed: Vec<f64> = (0..uses.len()).map(|signal| share * whole_size(signal)).collect();
    let (mut done, mut cuts) = (Vec::new(), 0);
    // Breadth first, so that one hopeless spot cannot use up the cuts of the others.
    while !pending.is_empty() {
        for piece in std::mem::take(&mut pending) {
            let is_resolved = (0..uses.len()).all(|signal| piece.is_resolved(signal, uses[signal], allowed[signal]));
            let is_resolved = is_resolved && (piece.low > 0.0 || piece.high <= widest_at_zero);
            let can_cut = piece.high - piece.low > NARROWEST * piece.high && piece.high > NARROWEST_AT_ZERO * end;
            if is_resolved || !can_cut || cuts == MOST_CUTS {
                done.push(piece);
            } else {
                cuts += 1;
                let halves = [(piece.low, piece.middle()), (piece.middle(), piece.high)];
                pending.extend(halves.map(|half| Samples::of(functions, half)));
            }
        }
    }
    done.sort_by(|a, b| a.low.total_cmp(&b.low));
    let mut at_zero = vec![0.0; uses.len()];
    functions.evaluate(0.0, &mut at_zero);
    let table = |signal: usize| {
        let pieces = if uses[signal] == Use::None { &[] } else { &done[..] };
        let atoms = functions.atoms(signal).into_iter().filter(|atom| atom.time < end && atom.mass != 0.0).collect();
        let mut density = assemble(pieces, signal);
        density.smooth_except_at(&breaks);
        SignalTable { density, atoms, at_zero: at_zero[signal] }
    };
    (0..uses.len()).map(table).collect()
}

/// One signal's pieces, as far as it is not 0.
fn assemble(samples: &[Samples], signal: usize) -> Pieces {
    let count = samples.iter().rposition(|piece| piece.sizes[signal] != 0.0).map_or(0, |last| last + 1);
    let mut pieces = Pieces::new(true);
    vectorised(
        #[inline(always)]
        || {
            for piece in &samples[..count] {
                let polynomial = piece.series[signal].in_powers(PORTABLE);
                pieces.push(PORTABLE, piece.high, Piece { polynomial, error: (piece.error(signal), 0.0) });
            }
        },
    );
    pieces
}

impl SignalTable {
    /// The integral of the density's error.
    pub fn mass_error(&self) -> f64 {
        self.density.pieces.iter().enumerate().map(|(k, piece)| piece.error.0 * self.density.width(k)).sum()
    }

    /// The integral from 0 of the density and the atoms, up to `end`. Each atom lies at one of the `breaks`.
    pub fn integral(&self, breaks: &[f64], end: f64) -> Self {
        let density = &self.density;
        let later = breaks.iter().copied().chain([end]).filter(|&edge| edge > density.end());
        let mut integral = Pieces::new(false);
        let (mut so_far, mut error, mut atoms) = (0.0, 0.0, self.atoms.iter().peekable());
        for (k, high) in density.edges[1..].iter().copied().chain(later).enumerate() {
            let (low, piece) = (integral.end(), density.pieces.get(k).copied().unwrap_or_default());
            while let Some(atom) = atoms.next_if(|atom| atom.time <= low || coincide(atom.time, low)) {
                so_far += atom.mass;
            }
            let up_to = |z: f64| so_far + 0.5 * (high - low) * piece.polynomial.integral_to(z);
            let series = Chebyshev::through(PORTABLE, &INSIDE.shares.map(|share| up_to(2.0 * share - 1.0)), &INSIDE);
            error += piece.error.0 * (high - low);
            integral.push(
                PORTABLE,
                high,
                Piece { polynomial: series.in_powers(PORTABLE), error: (error + series.tail(), 0.0) },
            );
            so_far = up_to(1.0);
        }
        integral.smooth_except_at(breaks);
        let at_zero = self.atoms.iter().filter(|atom| atom.time == 0.0).map(|atom| atom.mass).sum();
        Self { density: integral, atoms: Vec::new(), at_zero }
    }
}
