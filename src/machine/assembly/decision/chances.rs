//! The chance that a structure is up or down, and what each component does to that.

use super::store::Choice;
use super::{Decision, Module, Variable};
use crate::estimate::Estimate;

/// The probabilities of being up and down, each computed directly, and the rate of going down.
#[derive(Clone, Copy)]
pub(crate) struct Chances {
    pub up: Estimate,
    pub down: Estimate,
    pub failing: Estimate,
}

/// What one component does to the system's chance of being down.
#[derive(Clone, Copy)]
pub(crate) struct Conditional {
    /// That chance if the component is up.
    pub if_up: Estimate,
    /// What it gains if the component is down.
    pub critical: Estimate,
}

/// Sums over the variables, to which whole runs of them are added at once. It is a segment tree, since adding at the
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

    fn of(&self, variable: usize) -> Estimate {
        std::iter::successors(Some(variable + self.0.len() / 2), |&i| (i > 1).then_some(i / 2)).map(|i| self.0[i]).sum()
    }
}

/// How much likelier the system is to be up after a node's one answer than after its other.
fn critical(node: &Choice, ups: &[Estimate], downs: &[Estimate]) -> Estimate {
    let (a, b) = (node.if_up as usize, node.if_down as usize);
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

/// The chances of being up and of being down.
type Pair = (Estimate, Estimate);

impl Module {
    /// The chances of its variables, from those of the components and of the modules before it.
    fn inputs<T: Copy>(&self, component: &impl Fn(usize) -> T, modules: &[T]) -> Vec<T> {
        let of = |variable: &Variable| match *variable {
            Variable::Component(number) => component(number),
            Variable::Module(number) => modules[number],
        };
        self.variables.iter().map(of).collect()
    }

    /// The chance from each node of coming to one verdict. Every term is positive, so a small one keeps its digits.
    fn values(&self, of_up: bool, inputs: &[Pair]) -> Vec<Estimate> {
        let mut values = Vec::with_capacity(self.nodes.len());
        values.extend([!of_up, of_up].map(|holds| Estimate::exact(f64::from(holds))));
        for node in self.nodes.iter().skip(2) {
            let (up, down) = inputs[node.variable as usize];
            let (a, b): Pair = (values[node.if_up as usize], values[node.if_down as usize]);
            let (p, q, error) = consistent(up, down);
            let value = p * a.value + q * b.value;
            // The two chances err in opposite ways, which only counts as far as the answer matters.
            let own = error * ((a.value - b.value).abs() + a.error + b.error) + 1.5 * f64::EPSILON * value;
            let cause = up.cause.max(down.cause).max(a.cause).max(b.cause);
            values.push(Estimate { value, error: (own + p * a.error + q * b.error).min(1.0), cause });
        }
        values
    }

    fn probability(&self, of_up: bool, inputs: &[Pair]) -> Estimate {
        self.values(of_up, inputs)[self.root()]
    }

    /// Its chance of being down, and what each variable does to that. One pass up the diagram gives the chance from each
    /// node, and one pass down the chance of coming to it.
    fn conditionals(&self, inputs: &[Pair]) -> (Estimate, Vec<Conditional>) {
        let (ups, downs) = (self.values(true, inputs), self.values(false, inputs));
        let (root, count) = (self.root(), inputs.len());
        let level = |node: usize| (self.nodes[node].variable as usize).min(count);
        let (mut reached, mut criticals) = (vec![Estimate::exact(0.0); root + 1], vec![Estimate::exact(0.0); count]);
        // A path either asks about a variable, or passes it by.
        let mut if_up = Sums::new(count);
        reached[root] = Estimate::exact(1.0);
        if_up.add(0..level(root), downs[root]);
        for (i, node) in self.nodes.iter().enumerate().skip(2).rev() {
            let own = node.variable as usize;
            let (up, down) = inputs[own];
            criticals[own] = criticals[own] + reached[i] * critical(node, &ups, &downs);
            if_up.add(own..own + 1, reached[i] * downs[node.if_up as usize]);
            let (p, q, error) = consistent(up, down);
            for (next, chance) in [(node.if_up as usize, p), (node.if_down as usize, q)] {
                let onward = reached[i] * Estimate { value: chance, error, cause: up.cause.max(down.cause) };
                reached[next] = reached[next] + onward;
                if_up.add(own + 1..level(next), onward * downs[next]);
            }
        }
        let of = |(own, critical): (usize, Estimate)| Conditional { if_up: if_up.of(own), critical };
        (downs[root], criticals.into_iter().enumerate().map(of).collect())
    }

    /// It goes down at each variable's rate of failing, times the chance that the variable is critical.
    fn chances(&self, inputs: &[Chances]) -> Chances {
        let pairs: Vec<Pair> = inputs.iter().map(|own| (own.up, own.down)).collect();
        let (ups, downs) = (self.values(true, &pairs), self.values(false, &pairs));
        let mut rates = vec![Estimate::exact(0.0); 2];
        for node in self.nodes.iter().skip(2) {
            let (own, a, b) = (inputs[node.variable as usize], node.if_up as usize, node.if_down as usize);
            rates.push(own.up * rates[a] + own.down * rates[b] + own.failing * critical(node, &ups, &downs));
        }
        Chances { up: ups[self.root()], down: downs[self.root()], failing: rates[self.root()] }
    }
}

impl Decision {
    /// The chances of each module but the whole.
    fn of_inner_modules(&self, component: &impl Fn(usize) -> Pair) -> Vec<Pair> {
        let mut pairs = Vec::with_capacity(self.inner.len());
        for module in &self.inner {
            let inputs = module.inputs(component, &pairs);
            pairs.push((module.probability(true, &inputs), module.probability(false, &inputs)));
        }
        pairs
    }

    /// The system's probability of being up, or of being down, from each component's of being up and down.
    pub fn probability(&self, of_up: bool, component: impl Fn(usize) -> Pair) -> Estimate {
        self.whole.probability(of_up, &self.whole.inputs(&component, &self.of_inner_modules(&component)))
    }

    /// The system's chance of being down, and what each of `count` components does to it. A variable acts on the system only
    /// through its module, so the chain rule carries this inwards.
    pub fn conditionals(&self, count: usize, component: impl Fn(usize) -> Pair) -> (Estimate, Vec<Conditional>) {
        let pairs = self.of_inner_modules(&component);
        let (down, outermost) = self.whole.conditionals(&self.whole.inputs(&component, &pairs));
        let idle = Conditional { if_up: down, critical: Estimate::exact(0.0) };
        // Those of the components, and then those of the inner modules.
        let mut all = vec![idle; count + self.inner.len()];
        let place = |variable: &Variable| match *variable {
            Variable::Component(number) => number,
            Variable::Module(number) => count + number,
        };
        self.whole.variables.iter().zip(outermost).for_each(|(variable, own)| all[place(variable)] = own);
        for (number, module) in self.inner.iter().enumerate().rev() {
            let Conditional { if_up, critical } = all[count + number];
            for (variable, own) in
                module.variables.iter().zip(module.conditionals(&module.inputs(&component, &pairs)).1)
            {
                all[place(variable)] =
                    Conditional { if_up: if_up + critical * own.if_up, critical: critical * own.critical };
            }
        }
        all.truncate(count);
        (down, all)
    }

    /// The rate at which the system goes down.
    pub fn failure_rate(&self, component: impl Fn(usize) -> Chances) -> Estimate {
        let mut modules = Vec::with_capacity(self.inner.len());
        for module in &self.inner {
            modules.push(module.chances(&module.inputs(&component, &modules)));
        }
        self.whole.chances(&self.whole.inputs(&component, &modules)).failing
    }
}
