//! A structure as reduced ordered binary decision diagrams (Bryant, 1986), which are exact when components repeat.
//!
//! | File | Job |
//! | --- | --- |
//! | `modules` | Parts the structure into modules, which share nothing. |
//! | `build`, `store` | The diagram of one module, in a good order of its variables. |
//! | `chances` | Probabilities, rates and importances. |
//! | `cuts`, `likeliest` | The minimal cut sets, as a diagram and as a list. |

mod build;
mod chances;
mod cuts;
mod likeliest;
mod modules;
mod store;

use super::gate::{Gate, Node};
use crate::error::Result;
use crate::limits;
use build::{Blocks, build};
use store::{Choice, Store, UP};

pub(crate) use chances::{Chances, Conditional, consistent};
pub(crate) use cuts::Cuts;

#[derive(Clone, Copy, PartialEq)]
enum Variable {
    Component(usize),
    Module(usize),
}

struct Module {
    /// In the order in which they are asked about.
    variables: Vec<Variable>,
    /// The two verdicts come first, and the root last.
    nodes: Vec<Choice>,
}

impl Module {
    fn root(&self) -> usize {
        self.nodes.len() - 1
    }
}

pub(crate) struct Decision {
    /// Each comes after those that are variables of it.
    inner: Vec<Module>,
    whole: Module,
}

impl Decision {
    pub fn new(gate: &Gate) -> Result<Self> {
        Self::ordered(gate, None)
    }

    /// With the components in the order of their `ranks`, if a good one is known.
    fn ordered(gate: &Gate, ranks: Option<&[usize]>) -> Result<Self> {
        let gate = gate.in_modules();
        if let [Node::AtLeast(needed, _)] = gate.nodes() {
            let nodes = Store::new().nodes[..=usize::from(*needed == 0)].to_vec();
            return Ok(Self { inner: Vec::new(), whole: Module { variables: Vec::new(), nodes } });
        }
        let ranks = ranks.map(|ranks| {
            gate.fold(|node, earlier: &[usize]| match node {
                &Node::Part(component) => ranks[component],
                Node::AtLeast(_, inputs) => inputs.iter().map(|&input| earlier[input]).min().unwrap_or_default(),
            })
        });
        let (is_module, mut left) = (gate.modules_within(), limits::DIAGRAM_NODES);
        let roots: Vec<usize> =
            (0..gate.root()).filter(|&node| is_module[node] && !gate.nodes()[node].inputs().is_empty()).collect();
        let variable = |node: usize| match gate.nodes()[node] {
            Node::Part(component) => Variable::Component(component),
            Node::AtLeast(..) => Variable::Module(roots.partition_point(|&root| root < node)),
        };
        let mut module = |root: usize| {
            let (order, nodes) = build(&Blocks::of(&gate, &is_module, root), ranks.as_deref(), &mut left)?;
            Ok(Module { variables: order.into_iter().map(variable).collect(), nodes })
        };
        Ok(Self { inner: roots.iter().map(|&root| module(root)).collect::<Result<_>>()?, whole: module(gate.root())? })
    }

    /// The inner modules, and then the whole.
    fn modules(&self) -> impl Iterator<Item = &Module> {
        self.inner.iter().chain([&self.whole])
    }

    pub fn nodes(&self) -> usize {
        self.modules().map(|module| module.nodes.len()).sum()
    }

    /// Whether the system is up, from whether each component is.
    #[inline]
    pub fn is_up(&self, is_up: impl Fn(usize) -> bool) -> bool {
        self.module_is_up(&self.whole, &is_up)
    }

    /// Each module has two variables or more, so they are nested less deep than there are components.
    fn module_is_up(&self, module: &Module, is_up: &impl Fn(usize) -> bool) -> bool {
        let mut node = module.root() as u32;
        while node > UP {
            let Choice { variable, if_up, if_down } = module.nodes[node as usize];
            let answer = match module.variables[variable as usize] {
                Variable::Component(number) => is_up(number),
                Variable::Module(number) => self.module_is_up(&self.inner[number], is_up),
            };
            node = if answer { if_up } else { if_down };
        }
        node == UP
    }
}
