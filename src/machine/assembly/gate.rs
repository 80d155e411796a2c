//! The structure of a diagram, as a graph in which blocks may be shared.

use std::collections::HashMap;

/// A component by its number, or a block of earlier nodes of which at least so many must be up.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Part(usize),
    AtLeast(usize, Vec<usize>),
}

impl Node {
    pub fn inputs(&self) -> &[usize] {
        if let Self::AtLeast(_, inputs) = self { inputs } else { &[] }
    }
}

/// Which parts must be up: a structure function.
///
/// Each node comes after its inputs, and the last is the whole. So every pass over it is a loop, however deep or shared its
/// blocks are. A component has one node, and these are in the order in which a reader of the structure first meets them.
#[derive(Clone)]
pub(crate) struct Gate(Vec<Node>);

/// The nodes of a structure that is being made. Equal ones are made once.
#[derive(Default)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    known: HashMap<Node, usize>,
}

impl Graph {
    fn add(&mut self, node: Node) -> usize {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    pub fn node(&self, number: usize) -> &Node {
        &self.nodes[number]
    }

    pub fn part(&mut self, component: usize) -> usize {
        self.add(Node::Part(component))
    }

    pub fn at_least(&mut self, needed: usize, inputs: Vec<usize>) -> usize {
        self.add(Node::AtLeast(needed, inputs))
    }

    pub fn series(&mut self, inputs: Vec<usize>) -> usize {
        self.at_least(inputs.len(), inputs)
    }

    /// The node that is always up, or never.
    pub fn constant(&mut self, is_up: bool) -> usize {
        self.at_least(usize::from(!is_up), Vec::new())
    }

    /// Adds a whole structure, with the node that `with` gives in the place of each component.
    pub fn copy(&mut self, gate: &Gate, mut with: impl FnMut(&mut Self, usize) -> usize) -> usize {
        let copies = gate.fold(|node, copies: &[usize]| match node {
            &Node::Part(component) => with(self, component),
            Node::AtLeast(needed, inputs) => {
                self.at_least(*needed, inputs.iter().map(|&input| copies[input]).collect())
            }
        });
        copies[copies.len() - 1]
    }

    /// The structure whose whole is this node.
    pub fn finish(&self, root: usize) -> Gate {
        Gate::within(&self.nodes, root)
    }
}

/// The nodes that a search in depth from `root` comes to, each after its inputs.
pub(super) fn in_depth<'a>(count: usize, root: usize, inputs: impl Fn(usize) -> &'a [usize]) -> Vec<usize> {
    let (mut is_met, mut order, mut path) = (vec![false; count], Vec::new(), vec![(root, inputs(root).iter())]);
    while let Some((node, rest)) = path.last_mut() {
        match rest.find(|&&input| !std::mem::replace(&mut is_met[input], true)) {
            Some(&input) => path.push((input, inputs(input).iter())),
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}

impl Gate {
    /// The part of some nodes that `root` rests on.
    fn within(nodes: &[Node], root: usize) -> Self {
        let (order, mut places) = (in_depth(nodes.len(), root, |node| nodes[node].inputs()), vec![0; nodes.len()]);
        order.iter().enumerate().for_each(|(place, &node)| places[node] = place);
        let moved = |&node: &usize| match &nodes[node] {
            Node::AtLeast(needed, inputs) => {
                Node::AtLeast(*needed, inputs.iter().map(|&input| places[input]).collect())
            }
            part => part.clone(),
        };
        Self(order.iter().map(moved).collect())
    }

    pub fn part(component: usize) -> Self {
        Self(vec![Node::Part(component)])
    }

    /// The structure that is always up, or never.
    pub fn constant(is_up: bool) -> Self {
        Self::at_least(usize::from(!is_up), [])
    }

    pub fn at_least(needed: usize, blocks: impl IntoIterator<Item = Self>) -> Self {
        let mut graph = Graph::default();
        let inputs = blocks.into_iter().map(|block| graph.copy(&block, Graph::part)).collect();
        let root = graph.at_least(needed, inputs);
        graph.finish(root)
    }

    /// The series of some of its nodes.
    pub fn series_of(&self, nodes: Vec<usize>) -> Self {
        Self::within(&[&self.0[..], &[Node::AtLeast(nodes.len(), nodes)]].concat(), self.0.len())
    }

    pub fn nodes(&self) -> &[Node] {
        &self.0
    }

    pub fn root(&self) -> usize {
        self.0.len() - 1
    }

    /// A value for each node, from the node and the values of those before it.
    pub fn fold<T>(&self, mut value: impl FnMut(&Node, &[T]) -> T) -> Vec<T> {
        let mut values = Vec::with_capacity(self.0.len());
        for node in &self.0 {
            values.push(value(node, &values));
        }
        values
    }

    /// For each node, the blocks that have it as an input, each as often as it does.
    pub fn users(&self) -> Vec<Vec<usize>> {
        let mut users = vec![Vec::new(); self.0.len()];
        for (block, node) in self.0.iter().enumerate() {
            node.inputs().iter().for_each(|&input| users[input].push(block));
        }
        users
    }

    pub fn components(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|node| if let &Node::Part(component) = node { Some(component) } else { None })
    }

    /// The same structure with each component replaced.
    pub fn replaced(&self, with: &mut impl FnMut(usize) -> Self) -> Self {
        let mut graph = Graph::default();
        let root = graph.copy(self, |graph, component| graph.copy(&with(component), Graph::part));
        graph.finish(root)
    }

    pub fn is_up(&self, is_up: &impl Fn(usize) -> bool) -> bool {
        let of_node = |node: &Node, earlier: &[bool]| match node {
            &Node::Part(component) => is_up(component),
            Node::AtLeast(needed, inputs) => inputs.iter().filter(|&&input| earlier[input]).count() >= *needed,
        };
        self.fold(of_node)[self.root()]
    }
}

/// When a diagram counts as down. Its units move in the same way whichever it is.
#[derive(Clone, Default)]
pub(crate) enum View {
    /// When its structure is.
    #[default]
    Whole,
    /// The same, unless planned work alone would have it down.
    Unplanned,
    /// When the first of these structures is down and the second up.
    Between(Gate, Gate),
}

impl View {
    /// The same view with each component replaced.
    pub fn replaced(&self, with: &mut impl FnMut(usize) -> Gate) -> Self {
        match self {
            Self::Between(down, up) => Self::Between(down.replaced(with), up.replaced(with)),
            _ => self.clone(),
        }
    }
}
