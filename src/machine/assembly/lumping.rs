//! Finds the like components that a structure treats alike, and the parts of it that share nothing.

use super::unit::Unit;
use crate::machine::{Gate, Staffing};

impl Gate {
    /// The parts that must all be up.
    fn in_series(&self) -> Vec<&Self> {
        match self {
            Self::AtLeast(k, parts) if *k == parts.len() => parts.iter().flat_map(Self::in_series).collect(),
            _ => vec![self],
        }
    }

    /// Those parts, joined into modules that have no component and no crew in common.
    pub(crate) fn modules(&self, units: &[Unit]) -> Vec<Self> {
        let mut modules: Vec<(Vec<Self>, Vec<usize>)> = Vec::new();
        for part in self.in_series() {
            let shared = |i: usize| units[i].crew.map_or(i, |crew| units.len() + crew.number);
            let mut joined = (vec![part.clone()], part.components().into_iter().map(shared).collect::<Vec<usize>>());
            let own = joined.1.clone();
            for (parts, components) in modules.extract_if(.., |module| module.1.iter().any(|i| own.contains(i))) {
                joined.0.extend(parts);
                joined.1.extend(components);
            }
            modules.push(joined);
        }
        modules.into_iter().map(|(parts, _)| Self::AtLeast(parts.len(), parts)).collect()
    }

    /// The sets of components that can be swapped: single units that are alike, in one block, and nowhere else.
    pub(crate) fn alike(&self, units: &[Unit]) -> Vec<Vec<usize>> {
        let mut uses = vec![0; units.len()];
        self.components().into_iter().for_each(|i| uses[i] += 1);
        let (mut sets, mut pending) = (Vec::new(), vec![self]);
        while let Some(gate) = pending.pop() {
            let Self::AtLeast(_, parts) = gate else { continue };
            let mut in_block: Vec<(f64, Vec<usize>)> = Vec::new();
            for part in parts {
                match *part {
                    Self::Part(i) if uses[i] == 1 && units[i].staffing.count == 1 && units[i].crew.is_none() => {
                        let cycle = units[i].cycle();
                        match in_block.iter_mut().find(|set| set.0 == cycle && units[set.1[0]].is_like(&units[i])) {
                            Some(set) => set.1.push(i),
                            None => in_block.push((cycle, vec![i])),
                        }
                    }
                    _ => pending.push(part),
                }
            }
            sets.extend(in_block.into_iter().map(|set| set.1).filter(|set| set.len() > 1));
        }
        sets
    }

    /// Makes a bank of each of the `sets` that is a whole block, or lies in series or in parallel.
    fn lumped(&self, sets: &[Vec<usize>], units: &mut [Unit]) -> Self {
        let Self::AtLeast(k, parts) = self else { return self.clone() };
        let (mut k, mut parts): (_, Vec<Self>) = (*k, parts.iter().map(|part| part.lumped(sets, units)).collect());
        for set in sets {
            let is_in_set = |part: &Self| matches!(part, Self::Part(i) if set.contains(i));
            let needed = match k {
                _ if !parts.iter().any(|part| matches!(*part, Self::Part(i) if i == set[0])) => continue,
                _ if set.len() == parts.len() || k == 1 => k,
                _ if k == parts.len() => set.len(),
                _ => continue,
            };
            let (first, last) = (&units[set[0]].name, &units[set[set.len() - 1]].name);
            units[set[0]].name = format!("{first} {} {last}", if set.len() == 2 { "and" } else { "to" });
            units[set[0]].staffing = Staffing::independent(set.len(), needed);
            parts.retain(|part| !is_in_set(part) || matches!(*part, Self::Part(i) if i == set[0]));
            k -= needed - 1;
        }
        Self::AtLeast(k, parts)
    }
}

/// The components that `gate` uses, numbered in the order in which they appear, and the gate in those numbers.
/// That order keeps the decision diagram small.
pub(crate) fn renumbered(units: &[Unit], gate: &Gate) -> (Vec<Unit>, Gate) {
    let (mut used, mut numbers) = (Vec::new(), vec![None; units.len()]);
    let gate = gate.replaced(&mut |i| {
        if numbers[i].is_none() {
            numbers[i] = Some(used.len());
            used.push(units[i].clone());
        }
        Gate::Part(numbers[i].unwrap_or_default())
    });
    (used, gate)
}

/// The same diagram with like components as banks.
pub(crate) fn lumped(mut units: Vec<Unit>, gate: &Gate) -> (Vec<Unit>, Gate) {
    let gate = gate.lumped(&gate.alike(&units), &mut units);
    renumbered(&units, &gate)
}
