//! What the solves of one study have found out about machines, so that a component which a sweep or an optimisation does not
//! change is solved once.
//!
//! An answer is used again only for the very same question, and it brings its routes and its report with it. So no result
//! depends on what is remembered.

use super::Entry;
use crate::distribution::Law;
use crate::estimate::Target;
use crate::machine::{Machine, Point};
use crate::solver::work::Report;
use indexmap::IndexMap;
use std::any::Any;
use std::fmt::Debug;
use std::sync::{Arc, Mutex, PoisonError};

/// A machine with more states than this is not a component, and would be slow to compare.
const MOST_STATES: usize = 256;
/// What is held is kept to about this, by forgetting what has been unused for longest.
const MOST_BYTES: usize = 32 << 20;
/// Generous sizes of an answer apart from its key: of any, and of each panel of the method of steps.
const ANSWER_BYTES: usize = 16 << 10;
const PANEL_BYTES: usize = 1 << 10;

/// A question in full.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// The machine and what is asked of it, as `Debug` writes them. That has every field, and every digit.
    text: String,
    /// The identities of the laws that their text may not describe, and then the bits of the points.
    numbers: Vec<u64>,
}

impl Key {
    /// There is none for a machine that is too large.
    pub fn new(machine: &Machine, question: &dyn Debug, points: &[Point]) -> Option<Self> {
        let bits = |&Point { output, time, slip, target: Target { absolute, relative } }: &Point| {
            [output as u64, time.to_bits(), slip.to_bits(), absolute.to_bits(), relative.to_bits()]
        };
        (machine.states.len() <= MOST_STATES).then(|| Self {
            text: format!("{machine:?} {question:?}"),
            numbers: custom_laws(machine)
                .map(|law| law.identity() as u64)
                .chain(points.iter().flat_map(bits))
                .collect(),
        })
    }
}

fn custom_laws(machine: &Machine) -> impl Iterator<Item = &Law> {
    machine.states.iter().flat_map(|state| &state.edges).map(|edge| &edge.law).filter(|law| law.has_custom_part())
}

/// An answer, with all that finding it has put on record.
#[derive(Clone)]
pub(super) struct Found<T> {
    pub answer: T,
    pub entries: Vec<Entry>,
    pub report: Report,
}

struct Kept {
    found: Arc<dyn Any + Send + Sync>,
    bytes: usize,
    /// While these live, no other law has their identities.
    _custom_laws: Vec<Law>,
}

/// Its clones share what they hold, of which the last is the latest to have been used.
#[derive(Clone, Default)]
pub(crate) struct Memory(Arc<Mutex<IndexMap<Key, Kept>>>);

impl Memory {
    pub(super) fn recall<T: Clone + 'static>(&self, key: &Key) -> Option<Found<T>> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (place, last) = (all.get_index_of(key)?, all.len() - 1);
        all.move_index(place, last);
        all[last].found.downcast_ref().cloned()
    }

    pub(super) fn keep<T: Send + Sync + 'static>(&self, key: Key, machine: &Machine, found: Found<T>) {
        let of_key = key.text.len() + size_of_val(&key.numbers[..]);
        let bytes = 2 * of_key + ANSWER_BYTES + PANEL_BYTES * found.report.work.panels;
        if bytes > MOST_BYTES {
            return;
        }
        let kept = Kept { found: Arc::new(found), bytes, _custom_laws: custom_laws(machine).cloned().collect() };
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.insert(key, kept);
        let mut held: usize = all.values().map(|kept| kept.bytes).sum();
        while held > MOST_BYTES
            && let Some((_, oldest)) = all.shift_remove_index(0)
        {
            held -= oldest.bytes;
        }
    }
}
