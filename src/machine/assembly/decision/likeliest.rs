//! Lists the likeliest minimal cut sets, without going through the others.
//!
//! Each node knows its likeliest set. Following that at every choice gives the likeliest cut, and each choice that was passed
//! over begins a rival whose best is known too. The best rival gives the next cut, and so on (Lawler, 1972).

use super::cuts::{Cuts, EMPTY_SET, NO_SET};
use super::{Choice, Variable};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A family of sets: the number of its module, and its node there.
type Place = (usize, u32);

/// A cut in the making.
#[derive(Clone)]
struct Partial {
    components: Rc<Vec<usize>>,
    chance: f64,
    /// The families from each of which it has yet to take a set.
    pending: Vec<Place>,
}

struct Search<'a> {
    cuts: &'a Cuts,
    chances: &'a [f64],
    /// For each module and node, the chance of its likeliest set.
    best: Vec<Vec<f64>>,
    /// By their best, and then by when they were found. Numbers that are not negative are ordered like their bits.
    rivals: BTreeMap<(Reverse<u64>, usize), Partial>,
    found: usize,
}

impl Search<'_> {
    fn best_of(&self, variable: Variable) -> f64 {
        match variable {
            Variable::Component(number) => self.chances[number],
            Variable::Module(number) => self.best[number][self.cuts.0[number].root as usize],
        }
    }

    /// Takes a variable into a cut.
    fn with(&self, mut partial: Partial, module: usize, node: Choice) -> Partial {
        partial.pending.push((module, node.if_down));
        match self.cuts.0[module].variables[node.variable as usize] {
            Variable::Component(number) => {
                Rc::make_mut(&mut partial.components).push(number);
                partial.chance *= self.chances[number];
            }
            Variable::Module(number) => partial.pending.push((number, self.cuts.0[number].root)),
        }
        partial
    }

    fn bound(&self, partial: &Partial) -> f64 {
        partial.pending.iter().fold(partial.chance, |chance, &(module, node)| chance * self.best[module][node as usize])
    }

    /// Keeps a rival, if it is among the best so many.
    fn offer(&mut self, rival: Partial, wanted: usize) {
        self.found += 1;
        self.rivals.insert((Reverse(self.bound(&rival).to_bits()), self.found), rival);
        if self.rivals.len() > wanted {
            self.rivals.pop_last();
        }
    }

    /// The likeliest cut that begins so.
    fn complete(&mut self, mut partial: Partial, wanted: usize) -> Vec<usize> {
        while let Some((module, node)) = partial.pending.pop() {
            if node == EMPTY_SET {
                continue;
            }
            let node = self.cuts.0[module].nodes[node as usize];
            let with = self.with(partial.clone(), module, node);
            partial.pending.push((module, node.if_up));
            if node.if_up == NO_SET {
                partial = with;
            } else if self.bound(&with) >= self.bound(&partial) {
                self.offer(std::mem::replace(&mut partial, with), wanted);
            } else {
                self.offer(with, wanted);
            }
        }
        Rc::unwrap_or_clone(partial.components)
    }
}

impl Cuts {
    /// The components of the `first` so many, where each component is down with one of these chances.
    pub fn likeliest(&self, chances: &[f64], first: usize) -> Vec<Vec<usize>> {
        let mut search = Search { cuts: self, chances, best: Vec::new(), rivals: BTreeMap::new(), found: 0 };
        for family in &self.0 {
            let likelier = |variable: usize, without: f64, with: f64| {
                without.max(search.best_of(family.variables[variable]) * with)
            };
            let best = family.fold([0.0, 1.0], likelier);
            search.best.push(best);
        }
        let whole = (self.0.len() - 1, self.0[self.0.len() - 1].root);
        if whole.1 != NO_SET {
            search.offer(Partial { components: Rc::default(), chance: 1.0, pending: vec![whole] }, first);
        }
        let mut sets = Vec::new();
        while sets.len() < first
            && let Some((_, best)) = search.rivals.pop_first()
        {
            sets.push(search.complete(best, first - sets.len() - 1));
        }
        sets
    }
}
