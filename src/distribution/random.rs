//! The source of random numbers.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A seeded stream of random numbers (ChaCha8), the same on every machine.
#[derive(Clone, Debug)]
pub struct Random(ChaCha8Rng);

impl Random {
    /// The stream for `seed`.
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// One of many independent streams for `seed`.
    pub(crate) fn stream(seed: u64, stream: u64) -> Self {
        let mut random = Self::new(seed);
        random.0.set_stream(stream);
        random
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
