//! Numbers for things, from 0 in the order in which they are first met.

use indexmap::IndexSet;
use std::collections::HashMap;
use std::hash::Hash;

/// The place in `list` of the item with this key. A new one is added at the end.
pub(crate) fn number_of<K: Hash + Eq, T: Clone>(
    known: &mut HashMap<K, usize>,
    key: K,
    list: &mut Vec<T>,
    item: &T,
) -> usize {
    *known.entry(key).or_insert_with(|| {
        list.push(item.clone());
        list.len() - 1
    })
}

/// The same for items that are their own keys, as the states of a search are.
pub(crate) trait Numbered<T> {
    /// The number of an item. A new one gets the next.
    fn number(&mut self, item: T) -> usize;

    /// The number of an item that has been met.
    fn of_known(&self, item: &T) -> usize;
}

impl<T: Hash + Eq> Numbered<T> for IndexSet<T> {
    fn number(&mut self, item: T) -> usize {
        self.insert_full(item).0
    }

    fn of_known(&self, item: &T) -> usize {
        self.get_index_of(item).expect("the item has been numbered")
    }
}
