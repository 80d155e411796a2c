//! Spreads the runs of one simulation over an executor.
//!
//! A sample is a closure deep in a solve, and cannot travel. But a solve on one thread always takes the same samples in
//! the same order. So the *leader* keeps a ledger of the sums of its samples so far, and sends that with each order. A
//! *follower* begins the same solve, reads those sums in place of running them, and so comes to the same sample, of which
//! it runs the batches that were ordered.

use super::call::locked;
use crate::solver::{Part, Sample, Spread, Tally};
use crate::{Error, ErrorKind, Result};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// A sample of fewer events takes under a tenth of a second, which is less than it would take to send.
const WORTH_SENDING: usize = 2_000_000;

/// A [`Part`] as it travels.
pub(super) type PackedPart = (Vec<[f64; 6]>, usize);
/// The sum of each sample so far, or none for one that ended in an error.
type Ledger = Vec<Option<PackedPart>>;
/// What leads to a sample, and what it is known by there: its runs, and its first batch.
pub(super) type Order = (Ledger, usize, PackedPart);

fn pack(part: &Part) -> PackedPart {
    (part.tallies.iter().map(Tally::numbers).collect(), part.events)
}

/// A part that was run elsewhere. Its events count as they would have here.
fn receive((tallies, events): PackedPart, sample: &Sample) -> Part {
    sample.spent.fetch_add(events, Ordering::Relaxed);
    Part { tallies: tallies.into_iter().map(Tally::from_numbers).collect(), events }
}

/// The leader. `send` gives an entry for each batch of a range, which is none if the follower could not run it.
pub(super) fn leader(
    send: impl Fn(Order, Range<usize>) -> Result<Vec<Option<PackedPart>>> + Send + Sync + 'static,
) -> Spread {
    let ledger = Mutex::new(Ledger::new());
    Arc::new(move |sample| {
        let sum = (sample.batch)(0).and_then(|first| {
            if first.events.saturating_mul(sample.batches) < WORTH_SENDING {
                return sample.rest_here(first);
            }
            let order = (locked(&ledger).clone(), sample.runs, pack(&first));
            sample.sum(first, usize::MAX, |wave| {
                let sent = send(order.clone(), wave.clone())?;
                if sent.len() != wave.len() {
                    return Err(Error::invalid("the executor did not give one result for each batch of runs"));
                }
                // A batch that failed there is run here, so that its error is that of a local solve.
                let part = |(index, sent): (usize, Option<PackedPart>)| {
                    sent.map_or_else(|| (sample.batch)(index), |packed| Ok(receive(packed, sample)))
                };
                wave.zip(sent).map(part).collect()
            })
        });
        locked(&ledger).push(sum.as_ref().ok().map(pack));
        sum
    })
}

/// A follower, which ends the solve once it has put what it could of `wave` into `parts`.
pub(super) fn follower(order: Order, wave: Range<usize>, parts: Arc<Mutex<Vec<PackedPart>>>) -> Spread {
    let ((ledger, runs, first), samples_seen) = (order, AtomicUsize::new(0));
    Arc::new(move |sample| {
        let place = samples_seen.fetch_add(1, Ordering::Relaxed);
        match ledger.get(place) {
            Some(Some(sum)) => return Ok(receive(sum.clone(), sample)),
            Some(None) => return sample.here(),
            None => {}
        }
        // Another processor or another release may round otherwise, and then this is not the leader's sample.
        if place == ledger.len() && sample.runs == runs && pack(&(sample.batch)(0)?) == first {
            *locked(&parts) =
                wave.clone().map_while(|index| (sample.batch)(index).ok()).map(|own| pack(&own)).collect();
        }
        Err(Error::new(ErrorKind::Cancelled, "the batches that were ordered are done"))
    })
}
