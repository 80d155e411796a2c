//! The decision diagram of one module.
//!
//! Its size may differ a thousandfold between two orders of the variables, and no rule finds a good order for every
//! structure. So several orders race: each works for a while in turn, and the first to finish is kept.

use super::store::{Choice, DOWN, Store, UP, too_large};
use crate::error::Result;
use crate::machine::assembly::gate::{Gate, Node, in_depth};
use rayon::prelude::*;
use std::cmp::Ordering;
use std::collections::HashMap;

/// The first order goes alone for so many steps, which is enough for any diagram that is drawn by hand.
const ALONE: usize = 20_000;
/// Each round of the race allows this many times the steps of the last.
const GROWTH: f64 = 1.5;

/// The blocks of one module, each after its inputs. A node with no inputs is a variable: a component, or a smaller module.
pub(super) struct Blocks {
    nodes: Vec<Block>,
}

struct Block {
    /// Its number in the whole structure.
    number: usize,
    needed: usize,
    inputs: Vec<usize>,
}

impl Blocks {
    pub fn of(gate: &Gate, is_module: &[bool], root: usize) -> Self {
        let (mut nodes, mut places) = (Vec::new(), HashMap::new());
        let (mut members, mut pending) = (vec![root], gate.nodes()[root].inputs().to_vec());
        while let Some(node) = pending.pop() {
            if places.insert(node, 0).is_none() {
                members.push(node);
                pending.extend(gate.nodes()[node].inputs().iter().filter(|_| !is_module[node]));
            }
        }
        members.sort_unstable();
        for node in members {
            places.insert(node, nodes.len());
            nodes.push(match &gate.nodes()[node] {
                Node::AtLeast(needed, inputs) if node == root || !is_module[node] => {
                    Block { number: node, needed: *needed, inputs: inputs.iter().map(|input| places[input]).collect() }
                }
                _ => Block { number: node, needed: 0, inputs: Vec::new() },
            });
        }
        Self { nodes }
    }

    /// The variables as a search in depth meets them, when it takes each block's inputs in the order of some key.
    fn order(&self, key: impl Fn(usize) -> [f64; 2]) -> Vec<usize> {
        let sorted = |node: &Block| {
            let mut inputs = node.inputs.clone();
            inputs.sort_by(|&a, &b| key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal));
            inputs
        };
        let inputs: Vec<Vec<usize>> = self.nodes.iter().map(sorted).collect();
        let met = in_depth(inputs.len(), inputs.len() - 1, |node| &inputs[node]);
        met.into_iter().filter(|&node| inputs[node].is_empty()).collect()
    }

    /// The orders that race. Each search keeps the variables of a block together. They differ in the input that they take
    /// first: the most shared, of which the smallest; the smallest block; or the most shared, and otherwise as written.
    fn orders(&self) -> Vec<Vec<usize>> {
        let (mut sizes, mut users) = (Vec::<f64>::new(), vec![0.0; self.nodes.len()]);
        for Block { inputs, .. } in &self.nodes {
            sizes.push(inputs.iter().map(|&input| sizes[input]).sum::<f64>().max(1.0));
            inputs.iter().for_each(|&input| users[input] += 1.0);
        }
        let is_variable = |node: usize| f64::from(self.nodes[node].inputs.is_empty());
        let orders = [
            self.order(|node| [-users[node], sizes[node]]),
            self.order(|node| [is_variable(node), sizes[node]]),
            self.order(|node| [-users[node], 0.0]),
        ];
        indexmap::IndexSet::<_>::from_iter(orders).into_iter().collect()
    }

    /// The one order of the `ranks` that the nodes of the whole structure have.
    fn ranked(&self, ranks: &[usize]) -> Vec<usize> {
        let mut variables: Vec<usize> =
            (0..self.nodes.len()).filter(|&node| self.nodes[node].inputs.is_empty()).collect();
        variables.sort_by_key(|&node| ranks[self.nodes[node].number]);
        variables
    }
}

/// A diagram in the making, in one order of the variables.
pub(super) struct Attempt<'a> {
    blocks: &'a Blocks,
    order: Vec<usize>,
    store: Store,
    /// The diagram of each of the blocks so far.
    done: Vec<u32>,
    levels: Vec<u32>,
    most_steps: usize,
}

impl<'a> Attempt<'a> {
    fn new(blocks: &'a Blocks, order: Vec<usize>) -> Self {
        let mut levels = vec![0; blocks.nodes.len()];
        (0..).zip(&order).for_each(|(level, &node)| levels[node] = level);
        Self { blocks, order, store: Store::new(), done: Vec::new(), levels, most_steps: 0 }
    }

    /// What is up if `sure` is, or if `test` and `then` both are. In a monotone structure, every block is made of this.
    /// It calls itself once for each variable at the most.
    fn either(&mut self, sure: u32, test: u32, then: u32) -> Option<u32> {
        // Equal questions are put in one form, so that their answers are found again.
        let (mut sure, mut test, mut then) = (sure, test.min(then), test.max(then));
        if sure == UP || test == DOWN || sure == test || sure == then {
            return Some(sure);
        }
        if test == then {
            test = UP;
        }
        if test == UP {
            if sure == DOWN || then == UP {
                return Some(then);
            }
            (sure, then) = (sure.min(then), sure.max(then));
        }
        let key = [sure, test, then];
        if let Some(known) = self.store.recall(key) {
            return Some(known);
        }
        self.store.step(self.most_steps)?;
        let nodes = key.map(|node| self.store.get(node));
        let variable = nodes[0].variable.min(nodes[1].variable).min(nodes[2].variable);
        let given = |k: usize| {
            if nodes[k].variable == variable { (nodes[k].if_up, nodes[k].if_down) } else { (key[k], key[k]) }
        };
        let [a, b, c] = [0, 1, 2].map(given);
        let (if_up, if_down) = (self.either(a.0, b.0, c.0)?, self.either(a.1, b.1, c.1)?);
        let result = if if_up == if_down { if_up } else { self.store.node(Choice { variable, if_up, if_down }) };
        self.store.remember(key, result);
        Some(result)
    }

    fn at_least(&mut self, needed: usize, inputs: &[usize]) -> Option<u32> {
        // Those that ask about the last variables come first, so that each next one mostly goes on top.
        let mut inputs: Vec<u32> = inputs.iter().map(|&input| self.done[input]).collect();
        inputs.sort_by_key(|&input| std::cmp::Reverse(self.store.get(input).variable));
        // `enough[j]` is the diagram for at least j of the inputs so far.
        let mut enough = vec![DOWN; needed + 1];
        enough[0] = UP;
        for (taken, &input) in (1..).zip(&inputs) {
            for j in (needed.saturating_sub(inputs.len() - taken).max(1)..=needed.min(taken)).rev() {
                enough[j] = self.either(enough[j], input, enough[j - 1])?;
            }
        }
        Some(enough[needed])
    }

    /// Goes on until it has taken so many steps in all, and says whether it has finished. What it had done of a block when it
    /// last stopped is mostly still known.
    fn run(&mut self, most_steps: usize) -> bool {
        self.most_steps = most_steps;
        while let Some(Block { needed, inputs, .. }) = self.blocks.nodes.get(self.done.len()) {
            let variable = Choice { variable: self.levels[self.done.len()], if_up: UP, if_down: DOWN };
            match if inputs.is_empty() { Some(self.store.node(variable)) } else { self.at_least(*needed, inputs) } {
                Some(node) => self.done.push(node),
                None => return false,
            }
        }
        true
    }

    /// The variables, as nodes of the whole structure, and the nodes that the root leads to. The root is the last.
    fn finish(self) -> (Vec<usize>, Vec<Choice>) {
        let root = self.done[self.done.len() - 1];
        let mut nodes = self.store.nodes;
        nodes.truncate(root as usize + 1);
        let mut is_used = vec![false; nodes.len()];
        is_used[root as usize] = true;
        for (number, node) in nodes.iter().enumerate().rev() {
            if is_used[number] {
                (is_used[node.if_up as usize], is_used[node.if_down as usize]) = (true, true);
            }
        }
        let (mut places, mut kept) = (vec![DOWN; nodes.len()], Vec::new());
        for (number, node) in nodes.iter().enumerate().filter(|own| is_used[own.0]) {
            places[number] = kept.len() as u32;
            kept.push(Choice { if_up: places[node.if_up as usize], if_down: places[node.if_down as usize], ..*node });
        }
        (self.order.iter().map(|&node| self.blocks.nodes[node].number).collect(), kept)
    }
}

/// The variables of a module in their order, and its diagram. The order is that of the `ranks`, if there are any. The steps
/// that it takes come off those that are `left`.
pub(super) fn build(blocks: &Blocks, ranks: Option<&[usize]>, left: &mut usize) -> Result<(Vec<usize>, Vec<Choice>)> {
    let orders = ranks.map_or_else(|| blocks.orders(), |ranks| vec![blocks.ranked(ranks)]);
    let mut attempts: Vec<Attempt> = orders.into_iter().map(|order| Attempt::new(blocks, order)).collect();
    let mut allowed = if attempts.len() == 1 { *left } else { ALONE.min(*left) };
    let mut winner = attempts[0].run(allowed).then_some(0);
    while winner.is_none() {
        if allowed >= *left {
            return too_large();
        }
        allowed = ((GROWTH * allowed as f64) as usize).min(*left);
        let finished: Vec<bool> = attempts.par_iter_mut().map(|attempt| attempt.run(allowed)).collect();
        winner = finished.iter().position(|&has| has);
    }
    let attempt = attempts.swap_remove(winner.unwrap_or_default());
    *left -= attempt.store.steps.min(*left);
    Ok(attempt.finish())
}
