//! The runs of one estimate, in batches that may be run anywhere. They are always added up in their own order, so the sum
//! does not depend on where that was.

use super::tally::Tally;
use crate::error::Result;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

/// Tallies that are held at once.
const TALLIES_AT_ONCE: usize = 4_000_000;
/// Batches between two reports of progress, when they are run on this machine's threads.
const LONGEST_WAVE: usize = 64;

/// What some runs came to, and the events that they took.
#[derive(Clone)]
pub(crate) struct Part {
    pub tallies: Vec<Tally>,
    pub events: usize,
}

pub(crate) struct Sample<'a> {
    pub runs: usize,
    pub batches: usize,
    /// The runs in each batch but the last.
    pub size: usize,
    /// Runs the batch of some number.
    pub batch: &'a (dyn Fn(usize) -> Result<Part> + Sync),
    /// The events of the whole simulation so far. A batch that is run here adds its own.
    #[cfg_attr(not(feature = "python"), expect(dead_code, reason = "only an executor runs batches elsewhere"))]
    pub spent: &'a AtomicUsize,
    /// Told the runs done and the runs in all.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Send + Sync)>,
}

/// Finds the sum of a sample in some other way than [`Sample::here`], but to the same bits.
pub(crate) type Spread = Arc<dyn Fn(&Sample) -> Result<Part> + Send + Sync>;

impl Sample<'_> {
    /// The sum, from this machine's threads.
    pub fn here(&self) -> Result<Part> {
        self.rest_here((self.batch)(0)?)
    }

    /// The same, given the first batch.
    pub fn rest_here(&self, first: Part) -> Result<Part> {
        self.sum(first, LONGEST_WAVE, |wave| wave.into_par_iter().map(self.batch).collect())
    }

    /// Adds the other batches to the first. `run` is asked for them in waves of at most `longest`.
    pub fn sum(&self, first: Part, longest: usize, run: impl Fn(Range<usize>) -> Result<Vec<Part>>) -> Result<Part> {
        let (wave, mut total) = ((TALLIES_AT_ONCE / first.tallies.len()).clamp(2, longest), first);
        for start in (1..self.batches).step_by(wave) {
            let end = (start + wave).min(self.batches);
            for part in run(start..end)? {
                total.tallies.iter_mut().zip(&part.tallies).for_each(|(total, tally)| total.merge(tally));
                total.events += part.events;
            }
            if let Some(progress) = self.progress {
                progress((end * self.size).min(self.runs), self.runs);
            }
        }
        Ok(total)
    }
}
