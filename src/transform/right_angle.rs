//! The right-angle transform (Crandall and Fagin, 1994) of eight real series at once, one in each lane of a vector.
//!
//! A series of up to M terms is evaluated at the M roots of x^M = i. The product of two, modulo x^M - i, has the first
//! M terms of their convolution as its real part, so nothing is padded to twice its length. Each stage splits
//! x^L - c into its factors x^(L/r) - w, with w^r = c. The values come out in the order of those splits, which does not
//! matter to a product. No FFT crate runs across series, and running along each would mean transposing them all.

use num_complex::Complex64;
use std::cell::RefCell;
use std::f64::consts::FRAC_PI_2;
use std::ops::{Add, Sub};
use std::sync::Arc;

/// Series in one vector.
pub(super) const LANES: usize = 8;

/// The sine of a third of a turn.
const SINE_OF_THIRD: f64 = 0.866_025_403_784_438_6;

/// A complex number in each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Values {
    pub re: [f64; LANES],
    pub im: [f64; LANES],
}

#[inline(always)]
fn each_lane(value: impl Fn(usize) -> f64) -> [f64; LANES] {
    let mut lanes = [0.0; LANES];
    for (i, lane) in lanes.iter_mut().enumerate() {
        *lane = value(i);
    }
    lanes
}

impl Add for Values {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: each_lane(|i| self.re[i] + other.re[i]), im: each_lane(|i| self.im[i] + other.im[i]) }
    }
}

impl Sub for Values {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: each_lane(|i| self.re[i] - other.re[i]), im: each_lane(|i| self.im[i] - other.im[i]) }
    }
}

impl Values {
    #[inline(always)]
    fn times(self, w: Complex64) -> Self {
        Self {
            re: each_lane(|i| self.re[i].mul_add(w.re, -(self.im[i] * w.im))),
            im: each_lane(|i| self.re[i].mul_add(w.im, self.im[i] * w.re)),
        }
    }

    #[inline(always)]
    fn times_i(self) -> Self {
        Self { re: each_lane(|i| -self.im[i]), im: self.re }
    }

    #[inline(always)]
    fn scaled(self, factor: f64) -> Self {
        Self { re: each_lane(|i| factor * self.re[i]), im: each_lane(|i| factor * self.im[i]) }
    }
}

/// The discrete Fourier transform of two, three or four values, with exp(+2 pi i / R) as its root.
#[inline(always)]
fn butterfly<const R: usize>(values: &mut [Values; R]) {
    match &mut values[..] {
        [a, b] => (*a, *b) = (*a + *b, *a - *b),
        [a, b, c] => {
            let (sum, turned) = (*b + *c, (*b - *c).scaled(SINE_OF_THIRD).times_i());
            let middle = *a - sum.scaled(0.5);
            (*a, *b, *c) = (*a + sum, middle + turned, middle - turned);
        }
        [a, b, c, d] => {
            let (even, odd, across, turned) = (*a + *c, *b + *d, *a - *c, (*b - *d).times_i());
            (*a, *b, *c, *d) = (even + odd, across + turned, even - odd, across - turned);
        }
        _ => {}
    }
}

/// One splitting of every block.
struct Stage {
    radix: usize,
    /// For each block, the powers 0 to 3 of its first w.
    twiddles: Vec<[Complex64; 4]>,
}

impl Stage {
    #[inline(always)]
    fn run<const R: usize, const FORWARD: bool>(&self, values: &mut [Values]) {
        let part = values.len() / self.twiddles.len() / R;
        for (block, twiddles) in values.chunks_exact_mut(R * part).zip(&self.twiddles) {
            for j in 0..part {
                let mut group = [block[j]; R];
                for k in 1..R {
                    group[k] = if FORWARD { block[k * part + j].times(twiddles[k]) } else { block[k * part + j] };
                }
                butterfly(&mut group);
                block[j] = group[0];
                for k in 1..R {
                    // The inverse of a Fourier transform is the same one, read backwards.
                    block[k * part + j] = if FORWARD { group[k] } else { group[R - k].times(twiddles[k].conj()) };
                }
            }
        }
    }

    #[inline(always)]
    fn apply<const FORWARD: bool>(&self, values: &mut [Values]) {
        match self.radix {
            2 => self.run::<2, FORWARD>(values),
            3 => self.run::<3, FORWARD>(values),
            _ => self.run::<4, FORWARD>(values),
        }
    }
}

/// The stages for one length.
pub(super) struct Plan {
    pub length: usize,
    stages: Vec<Stage>,
}

/// i to the power `steps / length`. Only an angle of up to half a right angle is rounded.
fn power_of_i(steps: usize, length: usize) -> Complex64 {
    let quarters = (2 * steps + length) / (2 * length);
    let rest = (steps as f64 - (quarters * length) as f64) / length as f64;
    Complex64::cis(FRAC_PI_2 * rest) * Complex64::I.powu(quarters as u32 % 4)
}

impl Plan {
    /// The plan of the least length from `terms` that is a power of 2 times 1, 3 or 9. Each thread keeps its last.
    pub fn for_terms(terms: usize) -> Arc<Self> {
        thread_local!(static LAST: RefCell<Option<Arc<Plan>>> = const { RefCell::new(None) });
        let length = super::convolve::Fourier::good_length(terms);
        LAST.with_borrow_mut(|last| {
            let plan = last.take().filter(|plan| plan.length == length).unwrap_or_else(|| Arc::new(Self::new(length)));
            last.insert(plan).clone()
        })
    }

    fn new(length: usize) -> Self {
        // Each block's constant c, as the steps of `power_of_i`.
        let (mut constants, mut stages) = (vec![length], Vec::new());
        while constants.len() < length {
            let block = length / constants.len();
            let radix = [3, 4].into_iter().find(|&radix| block.is_multiple_of(radix)).unwrap_or(2);
            let twiddles = constants.iter().map(|c| [0, 1, 2, 3].map(|k| power_of_i(k * c / radix, length))).collect();
            stages.push(Stage { radix, twiddles });
            constants = constants.iter().flat_map(|c| (0..radix).map(move |k| (c + 4 * length * k) / radix)).collect();
        }
        Self { length, stages }
    }

    /// Replaces coefficients by values.
    #[inline(always)]
    pub fn forward(&self, series: &mut [Values]) {
        for stage in &self.stages {
            stage.apply::<true>(series);
        }
    }

    /// Replaces values by coefficients, times the length.
    #[inline(always)]
    pub fn inverse(&self, values: &mut [Values]) {
        for stage in self.stages.iter().rev() {
            stage.apply::<false>(values);
        }
    }
}
