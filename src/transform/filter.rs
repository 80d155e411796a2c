//! Filtered inversion, and the estimate of what truncating the series costs.

use super::{Basis, functions};
use std::cell::RefCell;
use std::sync::Arc;

/// The shorter filter that the full one is compared with, as a share of its length.
const SHORTER: f64 = 0.85;

/// The root of the share of the series at which the filter passes half, and how steeply it falls there. They are
/// empirical: a steeper filter spreads a singularity further in time, and a gentler one is not 0 by the last term.
const HALF_WAY: f64 = 0.75;
const STEEPNESS: f64 = 24.0;
/// The share of the series at which the band is centred, and up to which the filter passes nearly everything.
pub(crate) const MIDDLE: f64 = 0.5;
/// Past its turning point a Laguerre function no longer oscillates. Its squared frequency is held at this.
const LEAST_SQUARED_FREQUENCY: f64 = 0.01;

/// The smooth cut-off w(x). It removes what a function does near t = 0 from its values further on.
pub(crate) fn weight(x: f64) -> f64 {
    if x >= 1.0 { 0.0 } else { 0.5 * libm::erfc(STEEPNESS * (x.sqrt() - HALF_WAY)) }
}

/// A value of a filtered series.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Filtered {
    pub value: f64,
    /// The local amplitude of what the function holds between the two filters' cut-offs.
    pub band: f64,
    /// The [`size`] of the damped function, undamped to this time. Rounding is proportional to it.
    pub size: f64,
}

/// Each coefficient carries a rounding of the curve's size, and N of them add as a random walk. The factor is
/// empirical.
const ROUNDING_OF_SIZE: f64 = 1.2;
/// The recurrence for the Laguerre functions drifts by a rounding in each step, which scales the value itself. The
/// factor is empirical.
const ROUNDING_OF_VALUE: f64 = 0.6;

impl Filtered {
    /// What rounding may add to the value of a series with this many terms.
    pub fn rounding(&self, terms: usize) -> f64 {
        let terms = terms as f64;
        f64::EPSILON * (ROUNDING_OF_SIZE * terms.sqrt() * self.size + ROUNDING_OF_VALUE * terms * self.value.abs())
    }
}

/// The filter weights for one length of series.
pub(crate) struct Filter {
    full: Vec<f64>,
    band: Vec<f64>,
}

/// The angular frequency, in units of b, that term n holds at x = b t, from Laguerre's differential equation.
pub(crate) fn frequency(n: f64, x: f64) -> f64 {
    (n / x - 0.25).max(LEAST_SQUARED_FREQUENCY).sqrt()
}

/// The L2 norm of the damped function with these coefficients, over the root of its window's end.
pub(crate) fn size(basis: &Basis, sharp: &[f64]) -> f64 {
    // By Parseval's identity. The coefficients are scaled by the largest, so that their squares do not underflow.
    let daggers = daggers(basis, sharp);
    let largest = daggers.iter().fold(0.0, |most: f64, q| most.max(q.abs()));
    let inverse = 1.0 / largest.max(1e-300);
    let squares: f64 = daggers.iter().map(|q| (q * inverse).powi(2)).sum();
    largest * (squares / (Basis::SCALE_PER_TERM * sharp.len() as f64)).sqrt()
}

/// The root of the sum of two squares. `hypot` takes several times as long, and is needed only where those leave the range.
fn amplitude(a: f64, b: f64) -> f64 {
    let squares = a * a + b * b;
    if squares.is_normal() { squares.sqrt() } else { a.hypot(b) }
}

/// The weight of each Laguerre function: the partial sums of the sharp coefficients, times the scale.
fn daggers(basis: &Basis, sharp: &[f64]) -> Vec<f64> {
    let (mut sum, mut sums) = (0.0, Vec::with_capacity(sharp.len()));
    for c in sharp {
        sum += basis.scale * c;
        sums.push(sum);
    }
    sums
}

impl Filter {
    /// The filter for a length. Each thread keeps its last, since most windows have the same length.
    pub fn new(terms: usize) -> Arc<Self> {
        thread_local!(static LAST: RefCell<Option<Arc<Filter>>> = const { RefCell::new(None) });
        LAST.with_borrow_mut(|last| {
            let known = last.take().filter(|filter| filter.full.len() == terms);
            last.insert(known.unwrap_or_else(|| Arc::new(Self::tabulate(terms)))).clone()
        })
    }

    fn tabulate(terms: usize) -> Self {
        let at = |length: f64| (0..terms).map(move |n| weight(n as f64 / length));
        let full: Vec<f64> = at(terms as f64).collect();
        let band = full.iter().zip(at(SHORTER * terms as f64)).map(|(full, short)| full - short).collect();
        Self { full, band }
    }

    /// Inverts the sharp coefficients at `times`.
    ///
    /// The difference of two filters oscillates in time and so has zeros, notably at a jump. Its derivative supplies
    /// the other phase, and the two together give the amplitude.
    pub fn read(&self, basis: &Basis, sharp: &[f64], times: &[f64]) -> Vec<Filtered> {
        if sharp.iter().all(|&c| c == 0.0) {
            return vec![Filtered { value: 0.0, band: 0.0, size: 0.0 }; times.len()];
        }
        // Three series are summed together: the value, the band, and x times the band's derivative.
        let mut rows: Vec<[f64; 3]> = Vec::with_capacity(sharp.len());
        for (n, dagger) in daggers(basis, sharp).into_iter().enumerate() {
            rows.push([dagger * self.full[n], dagger * self.band[n], 0.0]);
        }
        // x l_n' = ((n + 1) l_(n+1) - l_n - n l_(n-1)) / 2.
        for n in 0..rows.len() {
            let band = |k: usize| rows.get(k).map_or(0.0, |row| row[1]);
            rows[n][2] = 0.5 * (n as f64 * band(n.wrapping_sub(1)) - band(n) - (n + 1) as f64 * band(n + 1));
        }
        let terms = rows.len() as f64;
        let size = size(basis, sharp);
        let reading = |([value, band, slope], &t): ([f64; 3], &f64)| {
            let (x, growth) = (basis.scale * t, (basis.damping * t).exp());
            let other_phase = slope / (x * frequency(MIDDLE * terms, x));
            Filtered { value: growth * value, band: growth * amplitude(band, other_phase), size: growth * size }
        };
        functions::sums(&rows, basis.scale, times).into_iter().zip(times).map(reading).collect()
    }
}
