//! The minimal cut sets of a structure, as zero-suppressed decision diagrams (Minato, 1993; Rauzy, 1993).
//!
//! A node stands for a family of sets: those of `if_down`, each with the node's variable added, and those of `if_up`. So
//! billions of sets may take a few thousand nodes. A variable that is a module stands for any of that module's own sets.

use super::store::{Choice, Store, too_large};
use super::{Decision, Module, Variable};
use crate::error::Result;
use crate::limits;
use crate::machine::assembly::gate::{Gate, Graph};

/// The family with no set, and that with only the empty set.
pub(super) const NO_SET: u32 = 0;
pub(super) const EMPTY_SET: u32 = 1;

/// The minimal cut sets of one module.
pub(super) struct Family {
    pub variables: Vec<Variable>,
    /// Each comes after those that it leads to. Some may not be led to at all.
    pub nodes: Vec<Choice>,
    pub root: u32,
}

/// The family of each module, with that of the whole last.
pub(crate) struct Cuts(pub(super) Vec<Family>);

impl Store {
    fn family(&mut self, node: Choice) -> u32 {
        if node.if_down == NO_SET { node.if_up } else { self.node(node) }
    }

    /// The sets of one family that are not in another. It calls itself once for each variable at the most.
    fn difference(&mut self, kept: u32, removed: u32, most_steps: usize) -> Option<u32> {
        if kept == NO_SET || kept == removed || removed == NO_SET {
            return Some(if removed == NO_SET { kept } else { NO_SET });
        }
        let key = [kept, removed, 0];
        if let Some(known) = self.recall(key) {
            return Some(known);
        }
        self.step(most_steps)?;
        let variable = self.get(kept).variable.min(self.get(removed).variable);
        let parted = |family: u32| match self.get(family) {
            node if node.variable == variable => (node.if_up, node.if_down),
            _ => (family, NO_SET),
        };
        let (a, b) = (parted(kept), parted(removed));
        let (if_up, if_down) = (self.difference(a.0, b.0, most_steps)?, self.difference(a.1, b.1, most_steps)?);
        let result = self.family(Choice { variable, if_up, if_down });
        self.remember(key, result);
        Some(result)
    }
}

impl Family {
    /// A minimal cut has a variable in it if it is one with that variable down, and is none with it up.
    fn of(module: &Module, left: &mut usize) -> Option<Self> {
        // The system is down with no more failures at the first verdict, and with none at all at the second.
        let (mut store, mut families) = (Store::new(), vec![EMPTY_SET, NO_SET]);
        for node in module.nodes.iter().skip(2) {
            let if_up = families[node.if_up as usize];
            let if_down = store.difference(families[node.if_down as usize], if_up, *left)?;
            families.push(store.family(Choice { variable: node.variable, if_up, if_down }));
        }
        *left -= store.steps;
        Some(Self { variables: module.variables.clone(), nodes: store.nodes, root: families[module.root()] })
    }

    /// A value for each node: from the two `ends`, and from its variable's number and the values without and with that.
    pub fn fold<T: Copy>(&self, ends: [T; 2], mut value: impl FnMut(usize, T, T) -> T) -> Vec<T> {
        let mut values = ends.to_vec();
        for node in &self.nodes[2..] {
            values.push(value(node.variable as usize, values[node.if_up as usize], values[node.if_down as usize]));
        }
        values
    }
}

impl Cuts {
    pub fn of(decision: &Decision) -> Result<Self> {
        let mut left = limits::DIAGRAM_NODES;
        let families: Option<Vec<Family>> = decision.modules().map(|module| Family::of(module, &mut left)).collect();
        families.map_or_else(too_large, |families| Ok(Self(families)))
    }

    /// It is exact up to 2^53.
    pub fn count(&self) -> f64 {
        let mut counts: Vec<f64> = Vec::new();
        for family in &self.0 {
            let of = |variable: usize| match family.variables[variable] {
                Variable::Component(_) => 1.0,
                Variable::Module(number) => counts[number],
            };
            let own = family.fold([0.0, 1.0], |variable, without, with| without + of(variable) * with);
            counts.push(own[family.root as usize]);
        }
        counts[counts.len() - 1]
    }

    /// The structure that is down when some minimal cut set with this component in it is.
    pub fn through(&self, component: usize) -> Gate {
        let mut graph = Graph::default();
        let ends = [graph.constant(true), graph.constant(false)];
        // The node that is up unless a variable and one of the sets `with` it are down, or one of those `without` it is.
        let unless = |graph: &mut Graph, variable: usize, without: usize, with: usize| {
            let either = graph.at_least(1, vec![variable, with]);
            graph.series(vec![either, without])
        };
        // The cut is down if, in each module from the component's outwards, the rest of a set with the last one in it is.
        let (mut sought, mut rests, mut wholes) =
            (Variable::Component(component), vec![graph.part(component)], Vec::new());
        for (number, family) in self.0.iter().enumerate() {
            let node_of = |variable: &Variable| match *variable {
                Variable::Component(number) => graph.part(number),
                Variable::Module(number) => wholes[number],
            };
            let variables: Vec<usize> = family.variables.iter().map(node_of).collect();
            let place = family.variables.iter().position(|&variable| variable == sought);
            // For each family: the node of all its sets, and that of the rests of those with the variable that is sought.
            let pairs = family.fold([(ends[0], ends[0]), (ends[1], ends[0])], |variable, without, with| {
                let rest = match place {
                    Some(place) if variable < place => unless(&mut graph, variables[variable], without.1, with.1),
                    Some(place) if variable == place => with.0,
                    _ => ends[0],
                };
                (unless(&mut graph, variables[variable], without.0, with.0), rest)
            });
            let (whole, rest) = pairs[family.root as usize];
            wholes.push(whole);
            if place.is_some() {
                rests.push(rest);
                sought = Variable::Module(number);
            }
        }
        let root = if sought == Variable::Module(self.0.len() - 1) { graph.at_least(1, rests) } else { ends[0] };
        graph.finish(root)
    }

    /// The decision diagram of that, for `count` components. They keep the order that suited the whole structure.
    pub fn decision_through(&self, component: usize, count: usize) -> Result<Decision> {
        let (mut ranks, mut pending, mut next) = (vec![0; count], vec![Variable::Module(self.0.len() - 1)], 0);
        while let Some(variable) = pending.pop() {
            match variable {
                Variable::Component(number) => (ranks[number], next) = (next, next + 1),
                Variable::Module(number) => pending.extend(self.0[number].variables.iter().rev()),
            }
        }
        Decision::ordered(&self.through(component), Some(&ranks))
    }
}
