//! Numbers for things, from 0 in the order in which they are first met.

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
#[derive(Default)]
pub(crate) struct Numbering<T> {
    items: Vec<T>,
    numbers: HashMap<T, usize>,
}

impl<T: Hash + Eq + Clone> Numbering<T> {
    /// The number of an item. A new one gets the next.
    pub fn number(&mut self, item: T) -> usize {
        number_of(&mut self.numbers, item.clone(), &mut self.items, &item)
    }

    /// The number of an item that has been met.
    pub fn of_known(&self, item: &T) -> usize {
        self.numbers[item]
    }

    /// The items so far, by their numbers.
    pub fn items(&self) -> &[T] {
        &self.items
    }
}
