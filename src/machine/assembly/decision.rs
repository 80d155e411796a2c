//! A structure as a reduced ordered binary decision diagram (Bryant, 1986), which is exact when components repeat.

use crate::error::Result;
use crate::estimate::Estimate;
use crate::limits;
use crate::machine::Gate;
use crate::numeric::graph::reachable;
use std::collections::HashMap;

const DOWN: usize = 0;
const UP: usize = 1;

/// Asks whether a component is up. Its two answers are earlier nodes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    component: usize,
    if_up: usize,
    if_down: usize,
}

/// The nodes, of which the first two are the verdicts and the last is the root.
pub(crate) struct Decision(Vec<Node>);

/// The probabilities of being up and down, each computed directly, and the rate of going down.
#[derive(Clone, Copy)]
pub(crate) struct Chances {
    pub up: Estimate,
    pub down: Estimate,
    pub failing: Estimate,
}

/// What one component does to the system's chance of being down.
pub(crate) struct Conditional {
    /// That chance if the component is up.
    pub if_up: Estimate,
    /// What it gains if the component is down.
    pub critical: Estimate,
}

/// Sums over the components, to which whole runs of them are added at once. It is a segment tree, since adding at the
/// start of a run and subtracting at its end would lose the digits of small sums.
struct Sums(Vec<Estimate>);

impl Sums {
    fn new(count: usize) -> Self {
        Self(vec![Estimate::exact(0.0); 2 * count])
    }

    fn add(&mut self, run: std::ops::Range<usize>, term: Estimate) {
        let (mut from, mut to) = (run.start + self.0.len() / 2, run.end + self.0.len() / 2);
        while from < to {
            if from % 2 == 1 {
                self.0[from] = self.0[from] + term;
            }
            if to % 2 == 1 {
                self.0[to - 1] = self.0[to - 1] + term;
            }
            (from, to) = (from.div_ceil(2), to / 2);
        }
    }

    fn of(&self, component: usize) -> Estimate {
        std::iter::successors(Some(component + self.0.len() / 2), |&i| (i > 1).then_some(i / 2))
            .map(|i| self.0[i])
            .sum()
    }
}

/// How much likelier the system is to be up after a node's one answer than after its other.
fn critical(node: &Node, ups: &[Estimate], downs: &[Estimate]) -> Estimate {
    let (a, b) = (node.if_up, node.if_down);
    // Whichever of the two differences is of the smaller numbers keeps more digits.
    if ups[a].value < downs[b].value { ups[a] - ups[b] } else { downs[b] - downs[a] }
}

/// Chances of being up and down that add up to 1, from whichever of the two is better known, and their error.
pub(crate) fn consistent(up: Estimate, down: Estimate) -> (f64, f64, f64) {
    if (up.error, up.value) < (down.error, down.value) {
        (up.value, 1.0 - up.value, up.error)
    } else {
        (1.0 - down.value, down.value, down.error)
    }
}

struct Builder {
    nodes: Vec<Node>,
    unique: HashMap<Node, usize>,
    choices: HashMap<[usize; 3], usize>,
}

impl Builder {
    fn node(&mut self, node: Node) -> usize {
        if node.if_up == node.if_down {
            return node.if_up;
        }
        *self.unique.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    /// If `test` then `yes` else `no`.
    fn choose(&mut self, key @ [test, yes, no]: [usize; 3]) -> Result<usize> {
        if test == UP || test == DOWN || yes == no {
            return Ok(if test == UP { yes } else { no });
        }
        if let Some(&known) = self.choices.get(&key) {
            return Ok(known);
        }
        limits::check("nodes in the decision diagram", self.choices.len(), limits::DIAGRAM_NODES)?;
        let nodes = key.map(|i| self.nodes[i]);
        let component = nodes[0].component.min(nodes[1].component).min(nodes[2].component);
        let given = |answer: fn(&Node) -> usize| {
            [0, 1, 2].map(|k| if nodes[k].component == component { answer(&nodes[k]) } else { key[k] })
        };
        let node =
            Node { component, if_up: self.choose(given(|n| n.if_up))?, if_down: self.choose(given(|n| n.if_down))? };
        let result = self.node(node);
        self.choices.insert(key, result);
        Ok(result)
    }

    fn gate(&mut self, gate: &Gate) -> Result<usize> {
        let (k, parts) = match gate {
            &Gate::Part(component) => return Ok(self.node(Node { component, if_up: UP, if_down: DOWN })),
            Gate::AtLeast(k, parts) => (*k, parts),
        };
        // `needs[j]` is the diagram for at least j of the parts after the current one.
        let mut needs = vec![DOWN; k + 1];
        needs[0] = UP;
        for (i, part) in parts.iter().enumerate().rev() {
            let test = self.gate(part)?;
            for j in (k.saturating_sub(i).max(1)..=k.min(parts.len() - i)).rev() {
                needs[j] = self.choose([test, needs[j - 1], needs[j]])?;
            }
        }
        Ok(needs[k])
    }
}

impl Decision {
    pub fn new(gate: &Gate) -> Result<Self> {
        let verdict = |i| Node { component: usize::MAX, if_up: i, if_down: i };
        let mut builder =
            Builder { nodes: vec![verdict(DOWN), verdict(UP)], unique: HashMap::new(), choices: HashMap::new() };
        let root = builder.gate(gate)?;
        let all = builder.nodes;
        let used = reachable(all.len(), [DOWN, UP, root], |i| [all[i].if_up, all[i].if_down]);
        let (mut place, mut nodes) = (vec![0; all.len()], Vec::new());
        for (i, node) in all.iter().enumerate().filter(|(i, _)| used[*i]) {
            place[i] = nodes.len();
            nodes.push(Node { if_up: place[node.if_up], if_down: place[node.if_down], ..*node });
        }
        Ok(Self(nodes))
    }

    /// Whether the system is up, from whether each component is.
    #[inline]
    pub fn is_up(&self, is_up: impl Fn(usize) -> bool) -> bool {
        let mut node = self.0.len() - 1;
        while node > UP {
            let Node { component, if_up, if_down } = self.0[node];
            node = if is_up(component) { if_up } else { if_down };
        }
        node == UP
    }

    /// The system's probability of being up, or of being down, from each component's of being up and down.
    pub fn probability(&self, of_up: bool, component: impl Fn(usize) -> (Estimate, Estimate)) -> Estimate {
        self.values(of_up, &component)[self.0.len() - 1]
    }

    fn values(&self, of_up: bool, component: &impl Fn(usize) -> (Estimate, Estimate)) -> Vec<Estimate> {
        let mut values = Vec::with_capacity(self.0.len());
        values.extend([!of_up, of_up].map(|holds| Estimate::exact(f64::from(holds))));
        for node in &self.0[2..] {
            let (up, down) = component(node.component);
            let (a, b): (Estimate, Estimate) = (values[node.if_up], values[node.if_down]);
            let (p, q, error) = consistent(up, down);
            let value = p * a.value + q * b.value;
            // The two chances err in opposite ways, which only counts as far as the answer matters.
            let own = error * ((a.value - b.value).abs() + a.error + b.error) + 1.5 * f64::EPSILON * value;
            let cause = up.cause.max(down.cause).max(a.cause).max(b.cause);
            values.push(Estimate { value, error: (own + p * a.error + q * b.error).min(1.0), cause });
        }
        values
    }

    pub fn nodes(&self) -> usize {
        self.0.len()
    }

    /// The system's chance of being down, and what each of `count` components does to it. One pass up the diagram gives
    /// the chance from each node, and one pass down the chance of coming to it.
    pub fn conditionals(
        &self,
        count: usize,
        component: impl Fn(usize) -> (Estimate, Estimate),
    ) -> (Estimate, Vec<Conditional>) {
        let (ups, downs, root) = (self.values(true, &component), self.values(false, &component), self.0.len() - 1);
        let level = |node: usize| self.0[node].component.min(count);
        let (mut reached, mut criticals) =
            (vec![Estimate::exact(0.0); self.0.len()], vec![Estimate::exact(0.0); count]);
        // A path either asks about a component, or passes it by.
        let mut if_up = Sums::new(count);
        reached[root] = Estimate::exact(1.0);
        if_up.add(0..level(root), downs[root]);
        for (i, node) in self.0.iter().enumerate().skip(2).rev() {
            let (own, (up, down)) = (node.component, component(node.component));
            criticals[own] = criticals[own] + reached[i] * critical(node, &ups, &downs);
            if_up.add(own..own + 1, reached[i] * downs[node.if_up]);
            let (p, q, error) = consistent(up, down);
            for (next, chance) in [(node.if_up, p), (node.if_down, q)] {
                let onward = reached[i] * Estimate { value: chance, error, cause: up.cause.max(down.cause) };
                reached[next] = reached[next] + onward;
                if_up.add(own + 1..level(next), onward * downs[next]);
            }
        }
        let of = |(own, critical): (usize, Estimate)| Conditional { if_up: if_up.of(own), critical };
        (downs[root], criticals.into_iter().enumerate().map(of).collect())
    }

    /// The rate at which the system goes down: each component's rate of failing, times the chance that it is critical.
    pub fn failure_rate(&self, components: impl Fn(usize) -> Chances) -> Estimate {
        let pair = |i: usize| (components(i).up, components(i).down);
        let (ups, downs) = (self.values(true, &pair), self.values(false, &pair));
        let mut rates = vec![Estimate::exact(0.0); 2];
        for node in &self.0[2..] {
            let (c, a, b) = (components(node.component), node.if_up, node.if_down);
            rates.push(c.up * rates[a] + c.down * rates[b] + c.failing * critical(node, &ups, &downs));
        }
        rates[self.0.len() - 1]
    }
}
