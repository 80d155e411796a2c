//! The source of random numbers.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

/// A seeded stream of random numbers (xoshiro256++, by Blackman and Vigna, 2021), the same on every machine.
#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream for `seed`.
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// One of many independent streams for `seed`, each under some numbers.
    pub(crate) fn stream(seed: u64, numbers: [u64; 3]) -> Self {
        numbers.into_iter().fold(Self::new(seed), |mut so_far, number| Self::new(so_far.0.next_u64() ^ number))
    }

    /// A new stream that is seeded from this one.
    pub(crate) fn offshoot(&mut self) -> Self {
        Self::new(self.0.next_u64())
    }

    /// A number strictly between 0 and 1.
    pub fn uniform(&mut self) -> f64 {
        self.draw(rand_distr::Open01)
    }

    pub(crate) fn draw(&mut self, law: impl rand_distr::Distribution<f64>) -> f64 {
        self.0.sample(law)
    }

    /// One of `choices`, with probability in proportion to its weight. The weights sum to `total`.
    pub(crate) fn choose<T>(&mut self, total: f64, choices: impl IntoIterator<Item = (T, f64)>) -> Option<T> {
        let (mut left, mut chosen) = (self.uniform() * total, None);
        for (choice, weight) in choices.into_iter().filter(|c| c.1 > 0.0) {
            (left, chosen) = (left - weight, Some(choice));
            if left <= 0.0 {
                break;
            }
        }
        chosen
    }
}
