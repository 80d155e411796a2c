//! Finds the like components that a structure treats alike, and the parts of it that share nothing.

use super::gate::{Graph, Node, in_depth};
use super::unit::Unit;
use crate::machine::{Gate, Staffing};
use crate::numeric::graph::{components, reachable};
use indexmap::IndexMap;
use std::collections::HashMap;

impl Gate {
    /// The nodes that must all be up, other than the series that hold them.
    fn in_series(&self) -> Vec<usize> {
        let is_series = |node: &Node| matches!(node, Node::AtLeast(needed, inputs) if *needed == inputs.len());
        let nodes = self.nodes();
        let within = |node: usize| if is_series(&nodes[node]) { nodes[node].inputs() } else { &[] };
        in_depth(nodes.len(), self.root(), within).into_iter().filter(|&node| !is_series(&nodes[node])).collect()
    }

    /// Those nodes, in sets that have no component and no crew in common.
    pub(crate) fn modules(&self, units: &[Unit]) -> Vec<Vec<usize>> {
        let (parts, nodes) = (self.in_series(), self.nodes());
        let is_within = reachable(nodes.len(), parts.iter().copied(), |node| nodes[node].inputs().iter().copied());
        let (mut links, mut first_of_crew) = (vec![Vec::new(); nodes.len()], HashMap::new());
        for (number, node) in nodes.iter().enumerate().filter(|own| is_within[own.0]) {
            let crew = if let &Node::Part(component) = node { units[component].crew } else { None };
            let mate = crew.map(|crew| *first_of_crew.entry(crew.number).or_insert(number));
            for &other in node.inputs().iter().chain(&mate) {
                links[number].push(other);
                links[other].push(number);
            }
        }
        let mut set_of = vec![0; nodes.len()];
        for (set, members) in components(&links).iter().enumerate() {
            members.iter().for_each(|&node| set_of[node] = set);
        }
        let mut modules = IndexMap::<usize, Vec<usize>>::new();
        parts.into_iter().for_each(|part| modules.entry(set_of[part]).or_default().push(part));
        modules.into_values().collect()
    }

    /// The sets of components that can be swapped: single units that are alike, in one block, and nowhere else.
    pub(crate) fn alike(&self, units: &[Unit]) -> Vec<Vec<usize>> {
        let (users, mut sets) = (self.users(), Vec::new());
        for block in self.nodes() {
            let mut in_block: Vec<(f64, Vec<usize>)> = Vec::new();
            for &input in block.inputs().iter().filter(|&&input| users[input].len() == 1) {
                let Node::Part(i) = self.nodes()[input] else { continue };
                if units[i].staffing.count == 1 && units[i].crew.is_none() {
                    let cycle = units[i].cycle();
                    match in_block.iter_mut().find(|set| set.0 == cycle && units[set.1[0]].is_like(&units[i])) {
                        Some(set) => set.1.push(i),
                        None => in_block.push((cycle, vec![i])),
                    }
                }
            }
            sets.extend(in_block.into_iter().map(|set| set.1).filter(|set| set.len() > 1));
        }
        sets
    }

    /// Makes a bank of each of the `sets` that is a whole block, or lies in series or in parallel.
    fn lumped(&self, sets: &[Vec<usize>], units: &mut [Unit]) -> Self {
        let (led_by, mut graph) =
            (HashMap::<usize, _>::from_iter(sets.iter().map(|set| (set[0], set))), Graph::default());
        let component = |input: usize| if let Node::Part(i) = self.nodes()[input] { Some(i) } else { None };
        let copies = self.fold(|node, copies: &[usize]| {
            let (mut k, mut inputs) = match node {
                &Node::Part(i) => return graph.part(i),
                Node::AtLeast(k, inputs) => (*k, inputs.clone()),
            };
            for &set in node.inputs().iter().filter_map(|&input| led_by.get(&component(input)?)) {
                let needed = match k {
                    _ if set.len() == inputs.len() || k == 1 => k,
                    _ if k == inputs.len() => set.len(),
                    _ => continue,
                };
                let (first, last) = (&units[set[0]].name, &units[set[set.len() - 1]].name);
                units[set[0]].name = format!("{first} {} {last}", if set.len() == 2 { "and" } else { "to" });
                units[set[0]].staffing = Staffing::independent(set.len(), needed);
                inputs.retain(|&input| component(input).is_none_or(|i| !set[1..].contains(&i)));
                k -= needed - 1;
            }
            graph.at_least(k, inputs.iter().map(|&input| copies[input]).collect())
        });
        graph.finish(copies[self.root()])
    }
}

/// The components that `gate` uses, numbered in the order in which they appear, and the gate in those numbers.
pub(crate) fn renumbered(units: &[Unit], gate: &Gate) -> (Vec<Unit>, Gate) {
    let (mut used, mut graph) = (Vec::new(), Graph::default());
    let root = graph.copy(gate, |graph, component| {
        used.push(units[component].clone());
        graph.part(used.len() - 1)
    });
    (used, graph.finish(root))
}

/// The same diagram with like components as banks.
pub(crate) fn lumped(mut units: Vec<Unit>, gate: &Gate) -> (Vec<Unit>, Gate) {
    let gate = gate.lumped(&gate.alike(&units), &mut units);
    renumbered(&units, &gate)
}
