//! The nodes of decision diagrams that are being made, and what is known of operations on them.

use crate::error::Result;
use crate::limits;

/// The two verdicts.
pub(super) const DOWN: u32 = 0;
pub(super) const UP: u32 = 1;

/// The tables start with so many places, and double as they fill.
const FIRST_SIZE: usize = 64;

/// Asks whether a variable is up. Its two answers are earlier nodes, which ask about later variables.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Choice {
    pub variable: u32,
    pub if_up: u32,
    pub if_down: u32,
}

pub(super) struct Store {
    pub nodes: Vec<Choice>,
    /// The number of each node, at its hash or soon after. An empty place has 0.
    unique: Vec<u32>,
    /// Three operands and their result, at their hash. A newer entry takes the place of an older.
    computed: Vec<[u32; 4]>,
    /// The results that were not found there, which is the measure of the work.
    pub steps: usize,
}

/// A multiplicative hash (Knuth, 1973), for a table whose size is a power of 2.
fn place(key: [u32; 3], size: usize) -> usize {
    let mix = |hash: u64, part: &u32| (hash.rotate_left(32) ^ u64::from(*part)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (key.iter().fold(0, mix) >> (u64::BITS - size.ilog2())) as usize
}

impl Store {
    pub fn new() -> Self {
        let nodes = [DOWN, UP].map(|verdict| Choice { variable: u32::MAX, if_up: verdict, if_down: verdict }).to_vec();
        Self { nodes, unique: vec![0; FIRST_SIZE], computed: vec![[0; 4]; FIRST_SIZE], steps: 0 }
    }

    pub fn get(&self, node: u32) -> Choice {
        self.nodes[node as usize]
    }

    /// Where a node is in the unique table, or would be.
    fn find(&self, node: Choice) -> usize {
        let mut at = place([node.variable, node.if_up, node.if_down], self.unique.len());
        while self.unique[at] != 0 && self.get(self.unique[at]) != node {
            at = (at + 1) & (self.unique.len() - 1);
        }
        at
    }

    /// The number of a node, which is added if it is new.
    pub fn node(&mut self, node: Choice) -> u32 {
        let at = self.find(node);
        if self.unique[at] != 0 {
            return self.unique[at];
        }
        let number = self.nodes.len() as u32;
        self.unique[at] = number;
        self.nodes.push(node);
        if 2 * self.nodes.len() > self.unique.len() {
            self.grow();
        }
        number
    }

    fn grow(&mut self) {
        self.unique = vec![0; 2 * self.unique.len()];
        for (number, node) in (0..).zip(&self.nodes).skip(2) {
            let mut at = place([node.variable, node.if_up, node.if_down], self.unique.len());
            while self.unique[at] != 0 {
                at = (at + 1) & (self.unique.len() - 1);
            }
            self.unique[at] = number;
        }
        let older = std::mem::replace(&mut self.computed, vec![[0; 4]; self.unique.len() / 2]);
        for [a, b, c, result] in older {
            self.remember([a, b, c], result);
        }
    }

    /// The result for some operands, if it is still known. They are never all 0.
    pub fn recall(&self, key: [u32; 3]) -> Option<u32> {
        let [a, b, c, result] = self.computed[place(key, self.computed.len())];
        ([a, b, c] == key).then_some(result)
    }

    pub fn remember(&mut self, key @ [a, b, c]: [u32; 3], result: u32) {
        let at = place(key, self.computed.len());
        self.computed[at] = [a, b, c, result];
    }

    /// Counts a step, unless there have been the `most`.
    pub fn step(&mut self, most: usize) -> Option<()> {
        self.steps += 1;
        (self.steps <= most).then_some(())
    }
}

pub(super) fn too_large<T>() -> Result<T> {
    Err(limits::exceeded("nodes in the decision diagram", "more are needed", limits::DIAGRAM_NODES))
}
