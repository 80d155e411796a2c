//! Filtered inversion, and the estimate of what truncating the series costs.

use super::{Basis, functions};

/// The shorter filter that the full one is compared with, as a share of its length.
const SHORTER: f64 = 0.85;

/// The smooth cut-off w(x). It removes what a function does near t = 0 from its values further on. The constants are
/// empirical.
pub(crate) fn weight(x: f64) -> f64 {
    if x >= 1.0 { 0.0 } else { 0.5 * libm::erfc(24.0 * (x.sqrt() - 0.75)) }
}

/// A value of a filtered series.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub value: f64,
    /// The local amplitude of what the function holds between the two filters' cut-offs.
    pub band: f64,
    /// The root mean square of the damped function, undamped to this time. Rounding is proportional to it.
    pub size: f64,
}

/// The filter weights for one length of series.
pub(crate) struct Filter {
    full: Vec<f64>,
    band: Vec<f64>,
}

/// The angular frequency, in units of b, that term n holds at x = b t.
pub(crate) fn frequency(n: f64, x: f64) -> f64 {
    (n / x - 0.25).max(0.01).sqrt()
}

/// The root mean square, over its window, of the damped function with these coefficients.
pub(crate) fn size(basis: &Basis, sharp: &[f64]) -> f64 {
    let daggers = || {
        sharp.iter().scan(0.0, |sum, c| {
            *sum += basis.scale * c;
            Some(*sum)
        })
    };
    let largest = daggers().fold(0.0, |most: f64, q| most.max(q.abs()));
    let inverse = 1.0 / largest.max(1e-300);
    largest * (daggers().map(|q| (q * inverse).powi(2)).sum::<f64>() / (0.8 * sharp.len() as f64)).sqrt()
}

impl Filter {
    pub fn new(terms: usize) -> Self {
        let at = |length: f64| (0..terms).map(move |n| weight(n as f64 / length));
        let full: Vec<f64> = at(terms as f64).collect();
        let band = full.iter().zip(at(SHORTER * terms as f64)).map(|(full, short)| full - short).collect();
        Self { full, band }
    }

    /// Inverts the sharp coefficients at `times`.
    ///
    /// The difference of two filters oscillates in time and so has zeros, notably at a jump. Its derivative supplies
    /// the other phase, and the two together give the amplitude.
    pub fn read(&self, basis: &Basis, sharp: &[f64], times: &[f64]) -> Vec<Reading> {
        if sharp.iter().all(|&c| c == 0.0) {
            return vec![Reading { value: 0.0, band: 0.0, size: 0.0 }; times.len()];
        }
        let mut dagger = 0.0;
        let mut rows: Vec<[f64; 3]> = Vec::with_capacity(sharp.len());
        for (n, c) in sharp.iter().enumerate() {
            dagger += basis.scale * c;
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
            let quadrature = slope / (x * frequency(0.5 * terms, x));
            Reading { value: growth * value, band: growth * band.hypot(quadrature), size: growth * size }
        };
        functions::sums(&rows, basis.scale, times).into_iter().zip(times).map(reading).collect()
    }
}
