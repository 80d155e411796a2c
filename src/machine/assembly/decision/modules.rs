//! Rewrites a structure so that as much of it as may be lies in modules, and finds those.
//!
//! A *module* is a block whose parts occur nowhere outside it. It has a decision diagram of its own, and counts as one
//! variable in that of the rest.

use crate::machine::assembly::gate::{Gate, Graph, Node};
use std::collections::HashMap;

/// Gathering twins may leave blocks that merge, and so make more twins. Later rounds seldom find any.
const ROUNDS: usize = 3;
/// A larger block is not merged into another, so that a long chain of them is not copied again and again.
const MOST_MERGED: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Series,
    Parallel,
    Other,
}

impl Kind {
    fn of(node: &Node) -> Self {
        match node {
            Node::AtLeast(needed, inputs) if *needed == inputs.len() => Self::Series,
            Node::AtLeast(1, _) => Self::Parallel,
            _ => Self::Other,
        }
    }

    /// A block of this kind, in which the order of the inputs is kept and a repeat counts for nothing.
    fn block(self, graph: &mut Graph, inputs: Vec<usize>) -> usize {
        let inputs: Vec<usize> = indexmap::IndexSet::<usize>::from_iter(inputs).into_iter().collect();
        match inputs[..] {
            [only] => only,
            _ => graph.at_least(if self == Self::Series { inputs.len() } else { 1 }, inputs),
        }
    }
}

impl Gate {
    /// The same function with no constant inside it and no block of one input. A series within a series is merged into it, as
    /// a parallel block is, unless others use it too.
    fn merged(&self) -> Self {
        let (users, mut graph) = (self.users(), Graph::default());
        let (never, always) = (graph.constant(false), graph.constant(true));
        let copies = self.fold(|node, copies: &[usize]| {
            let (needed, inputs) = match node {
                &Node::Part(component) => return graph.part(component),
                Node::AtLeast(needed, inputs) => (*needed, inputs),
            };
            let needed = needed.saturating_sub(inputs.iter().filter(|&&input| copies[input] == always).count());
            let open: Vec<usize> =
                inputs.iter().copied().filter(|&input| ![never, always].contains(&copies[input])).collect();
            let kind = match needed {
                0 => return always,
                _ if needed > open.len() => return never,
                _ if needed == open.len() => Kind::Series,
                1 => Kind::Parallel,
                _ => return graph.at_least(needed, open.iter().map(|&input| copies[input]).collect()),
            };
            let spread = |&input: &usize| match graph.node(copies[input]) {
                block if users[input].len() == 1 && Kind::of(block) == kind && block.inputs().len() <= MOST_MERGED => {
                    block.inputs().to_vec()
                }
                _ => vec![copies[input]],
            };
            let inputs = open.iter().flat_map(spread).collect();
            kind.block(&mut graph, inputs)
        });
        graph.finish(copies[self.root()])
    }

    /// The same function in which *twins* are one block: modules that are inputs of the very same blocks, all of which are
    /// in series or all in parallel (Platz and Olsen, 1976).
    fn with_twins_gathered(&self) -> Self {
        let (users, is_module) = (self.users(), self.modules_within());
        let kind = |block: usize| Kind::of(&self.nodes()[block]);
        let mut twins = HashMap::<&[usize], Vec<usize>>::new();
        for node in (0..self.root()).filter(|&node| is_module[node]) {
            let first = kind(users[node][0]);
            if first != Kind::Other && users[node].iter().all(|&user| kind(user) == first) {
                twins.entry(&users[node]).or_default().push(node);
            }
        }
        // A list of users is as long to look up as it has users, so that is done once for each node.
        let twins_of: Vec<Option<&Vec<usize>>> =
            (0..self.root()).map(|node| twins.get(&users[node][..]).filter(|_| is_module[node])).collect();
        let mut graph = Graph::default();
        let copies = self.fold(|node, copies: &[usize]| match node {
            &Node::Part(component) => graph.part(component),
            Node::AtLeast(needed, inputs) if Kind::of(node) == Kind::Other => {
                graph.at_least(*needed, inputs.iter().map(|&input| copies[input]).collect())
            }
            Node::AtLeast(_, inputs) => {
                let gathered = |&input: &usize| match twins_of[input] {
                    Some(twins) if twins[0] != input => None,
                    Some(twins) => {
                        Some(Kind::of(node).block(&mut graph, twins.iter().map(|&twin| copies[twin]).collect()))
                    }
                    None => Some(copies[input]),
                };
                let inputs = inputs.iter().filter_map(gathered).collect();
                Kind::of(node).block(&mut graph, inputs)
            }
        });
        graph.finish(copies[self.root()])
    }

    pub(super) fn in_modules(&self) -> Self {
        (0..ROUNDS).fold(self.clone(), |gate, _| gate.merged().with_twins_gathered())
    }

    /// Whether each node is a module, in linear time (Dutuit and Rauzy, 1996).
    ///
    /// A search in depth numbers the nodes as it leaves them. Those that it first meets within a block then make a run that
    /// ends at the block. It is a module if all below it are in that run, and so are all that use them.
    pub(super) fn modules_within(&self) -> Vec<bool> {
        let last_user: Vec<usize> = self.users().iter().map(|users| users.last().copied().unwrap_or(0)).collect();
        let (mut first_of_run, mut is_met) = (Vec::from_iter(0..self.nodes().len()), vec![false; self.nodes().len()]);
        let mut path = vec![(self.root(), self.nodes()[self.root()].inputs().iter(), 0)];
        let mut left = 0;
        while let Some((node, rest, first)) = path.last_mut() {
            match rest.find(|&&input| !std::mem::replace(&mut is_met[input], true)) {
                Some(&input) => path.push((input, self.nodes()[input].inputs().iter(), left)),
                None => {
                    (first_of_run[*node], left) = (*first, left + 1);
                    path.pop();
                }
            }
        }
        // For each node, the first of those below it, and the last that uses any of them.
        let reaches = self.fold(|node, reaches: &[(usize, usize)]| {
            let of_input = |&input: &usize| (reaches[input].0.min(input), reaches[input].1.max(last_user[input]));
            node.inputs().iter().map(of_input).fold((usize::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1)))
        });
        (0..reaches.len()).map(|node| reaches[node].0 >= first_of_run[node] && reaches[node].1 <= node).collect()
    }
}
