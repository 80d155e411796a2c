//! Quick random durations, by inversion from a table of polynomials (Derflinger, Hörmann and Leydold, 2010).
//!
//! A duration then rises smoothly with its uniform number and with the law's parameters, which is also what common random
//! numbers need.

use crate::distribution::{Form, Law, Random};

/// The chance of the nearer tail is cut into octaves, and each of those by this many of its leading bits. The few chances
/// beyond the last octave go to the law's own quantile.
const OCTAVES: u64 = 11;
const CELL_BITS: u32 = 3;
const CELLS: usize = (OCTAVES << CELL_BITS) as usize;
const SHIFT: u32 = f64::MANTISSA_DIGITS - 1 - CELL_BITS;
/// The number of the cell that would begin at 1/2, among those of all positive doubles.
const TOP: u64 = 0.5_f64.to_bits() >> SHIFT;
const TERMS: usize = 6;
/// A table must give durations to this share of themselves, which is far below what any number of runs can see.
const ACCURACY: f64 = 1e-8;

pub(super) struct Sampler {
    pub law: Law,
    /// For each cell of the lower tail and then of the upper, a polynomial in the share of the cell. It may be empty.
    table: Vec<[f64; TERMS]>,
}

#[inline]
fn value(c: &[f64; TERMS], x: f64) -> f64 {
    let square = x * x;
    (c[0] + c[1] * x) + square * ((c[2] + c[3] * x) + square * (c[4] + c[5] * x))
}

/// The polynomial through a function at Chebyshev's points in [0, 1], by Newton's divided differences.
fn interpolate(f: impl Fn(f64) -> f64) -> [f64; TERMS] {
    let nodes: [f64; TERMS] =
        std::array::from_fn(|k| (std::f64::consts::FRAC_PI_2 * (k as f64 + 0.5) / TERMS as f64).sin().powi(2));
    let mut c = nodes.map(f);
    for order in 1..TERMS {
        (order..TERMS).rev().for_each(|k| c[k] = (c[k] - c[k - 1]) / (nodes[k] - nodes[k - order]));
    }
    for order in (0..TERMS - 1).rev() {
        (order..TERMS - 1).for_each(|k| c[k] -= nodes[order] * c[k + 1]);
    }
    c
}

impl Sampler {
    /// A table is made only if it `is_worth` some thousand quantiles, and only of a smooth law.
    pub fn new(law: &Law, is_worth: bool) -> Self {
        let of_cell = |number: usize| {
            let [low, high] = [1, 0].map(|end| f64::from_bits((TOP - (number % CELLS) as u64 - end) << SHIFT));
            let quantile = |share: f64| {
                let tail = low + (high - low) * share;
                law.quantile(if number < CELLS { tail } else { 1.0 - tail })
            };
            let (polynomial, at_end) = (interpolate(quantile), quantile(0.0));
            ((value(&polynomial, 0.0) - at_end).abs() <= ACCURACY * at_end).then_some(polynomial)
        };
        let has_table = is_worth && matches!(law.form(), Form::Smooth | Form::Gamma { .. });
        let table = has_table.then(|| (0..2 * CELLS).map(of_cell).collect()).flatten();
        Self { law: law.tabulated(), table: table.unwrap_or_default() }
    }

    #[inline(always)]
    pub fn sample(&self, random: &mut Random) -> f64 {
        if self.table.is_empty() {
            return self.law.sample(random);
        }
        let uniform = random.uniform();
        let (is_upper, bits) = (uniform > 0.5, if uniform > 0.5 { 1.0 - uniform } else { uniform }.to_bits());
        let cell = (TOP - 1).wrapping_sub(bits >> SHIFT) as usize;
        if cell >= CELLS {
            return self.law.quantile(uniform);
        }
        let share = (bits & ((1 << SHIFT) - 1)) as i64 as f64 / (1_u64 << SHIFT) as f64;
        value(&self.table[cell + CELLS * usize::from(is_upper)], share)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_gives_the_quantile_of_its_uniform_number() {
        for law in [Law::weibull(0.7, 30.0), Law::weibull(3.0, 1e6), Law::lognormal(1.0, 1.5), Law::erlang(3, 2.0)] {
            let (sampler, mut random) = (Sampler::new(&law.unwrap(), true), Random::new(1));
            assert!(!sampler.table.is_empty());
            for _ in 0..50_000 {
                let expected = sampler.law.quantile(random.clone().uniform());
                assert!((sampler.sample(&mut random) / expected - 1.0).abs() < 2.0 * ACCURACY);
            }
        }
    }
}
