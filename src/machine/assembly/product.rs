//! A block diagram as one machine, for measures that depend on its whole history, or whose components depend on one another.

use super::decision::Decision;
use super::diagram::{Diagram, Rules};
use super::rewrite::crews_of;
use super::unit::{Crew, Unit};
use super::unit_machine::is_repair;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::{Branch, Edge, Gate, Machine, State, System, Turn, View, branch, surely};
use crate::numeric::numbering::Numbered;
use crate::numeric::times;
use indexmap::IndexSet;

/// A state of each factor, and then the factors that have or wait for a crew, in the order in which they came. None at all
/// stands for a system that has failed and is followed no further.
type Combination = Vec<usize>;

/// One of the machines that run side by side.
#[derive(Clone)]
struct Factor {
    machine: Machine,
    start: Branch,
    crew: Option<Crew>,
}

struct Factors {
    all: Vec<Factor>,
    decision: Decision,
    /// Sets of factors of which it only matters how many are in each state.
    alike: Vec<Vec<usize>>,
    rules: Rules,
    past_failure: bool,
}

fn too_many_states(most: usize) -> Error {
    Error::unsupported(format!(
        "the components can be up and down in more than {most} combinations, which is too many to follow exactly"
    ))
}

impl Diagram {
    /// A bank is one machine, unless its units have histories of their own. Those are not in standby.
    fn factors(&self, past_failure: bool, most_states: usize) -> Result<Factors> {
        let has_work = self.units.iter().any(|unit| unit.work().is_some());
        let (mut all, mut gates) = (Vec::new(), Vec::new());
        for (i, (unit, crew)) in self.units.iter().zip(crews_of(&self.units)).enumerate() {
            let (first, count) = (all.len(), unit.staffing.count);
            if count > 1 && unit.is_plain() {
                let machine = unit.bank().machine(!past_failure && !has_work && self.needs(i))?;
                all.push(Factor { machine, start: surely(0), crew: None });
            } else if count > most_states.ilog2() as usize {
                return Err(too_many_states(most_states));
            } else {
                all.extend(vec![Factor { machine: unit.machine()?, start: unit.start(), crew }; count]);
            }
            let own: Vec<Gate> = (first..all.len()).map(Gate::part).collect();
            gates.push((first, Gate::at_least(unit.staffing.needed.min(own.len()), own)));
        }
        let has_no_clocks =
            |unit: &Unit| unit.is_plain() && unit.repair.iter().chain([&unit.lifetime]).all(|law| law.rate().is_some());
        let can_swap =
            |set: &Vec<usize>| has_no_clocks(&self.units[set[0]]) && !matches!(self.rules.view, View::Between(..));
        let alike = self.gate.alike(&self.units).into_iter().filter(can_swap);
        let alike = alike.map(|set| set.iter().map(|&i| gates[i].0).collect()).collect();
        let mut part = |i: usize| gates[i].1.clone();
        let rules = Rules { view: self.rules.view.replaced(&mut part), ..self.rules.clone() };
        Ok(Factors { all, decision: Decision::new(&self.gate.replaced(&mut part))?, alike, rules, past_failure })
    }

    /// The fewest states that the product has, if no two of its components are alike: one for each set of them that can be
    /// down, or unless it is to go on `past_failure`, for each that leaves the system up.
    pub(crate) fn combinations(&self, past_failure: bool) -> f64 {
        let half = Estimate::exact(0.5);
        let share = if past_failure && !self.rules.stops {
            1.0
        } else {
            self.decision.probability(true, |_| (half, half)).value
        };
        times(share, 2f64.powi(self.units.iter().filter(|unit| !unit.lifetime.is_never()).count() as i32))
    }

    /// The machine with a state for each combination of the components' own. Unless it is to go on `past_failure`, it
    /// rests once a failure has taken the system down, and any other down time is planned.
    pub(crate) fn product(&self, past_failure: bool, most_states: usize) -> Result<System> {
        let factors = self.factors(past_failure, most_states)?;
        let most = factors.all.iter().fold(most_states, |most, factor| most.max(factor.machine.states.len() + 1));
        let (mut combinations, mut states) = (IndexSet::default(), Vec::new());
        let starts = factors.starts(most).ok_or_else(|| too_many_states(most_states))?;
        let start = branch(starts.into_iter().map(|(combination, p)| (combinations.number(combination), p)));
        while let Some(now) = combinations.get_index(states.len()).cloned() {
            states.push(factors.state(&now, &mut combinations));
            if combinations.len() > most {
                return Err(too_many_states(most_states));
            }
        }
        let clock_names = factors.all.iter().flat_map(|factor| factor.machine.clock_names.iter().cloned()).collect();
        Ok(System::new(Machine { states, clock_names, ..Machine::default() }, start))
    }
}

impl Factors {
    fn own(&self, combination: &Combination, factor: usize) -> &State {
        &self.all[factor].machine.states[combination[factor]]
    }

    fn is_up(&self, combination: &Combination) -> bool {
        !combination.is_empty() && self.decision.is_up(|factor| self.own(combination, factor).up)
    }

    fn is_seen_as_up(&self, combination: &Combination) -> bool {
        let is_up = |factor: usize| self.own(combination, factor).up;
        match &self.rules.view {
            _ if combination.is_empty() => false,
            View::Whole => self.is_up(combination),
            View::Unplanned => {
                self.is_up(combination) || !self.decision.is_up(|factor| !self.own(combination, factor).planned)
            }
            View::Between(down, up) => down.is_up(&is_up) || !up.is_up(&is_up),
        }
    }

    /// The combinations at time 0 with their chances, unless they are more than `most`.
    fn starts(&self, most: usize) -> Option<Vec<(Combination, f64)>> {
        let mut starts = vec![(Vec::new(), 1.0)];
        for factor in &self.all {
            let longer = |(states, p): &(Combination, f64)| {
                factor.start.iter().map(|&(state, q)| ([&states[..], &[state]].concat(), p * q)).collect::<Vec<_>>()
            };
            starts = Some(starts.iter().flat_map(longer).collect::<Vec<_>>()).filter(|starts| starts.len() <= most)?;
        }
        let settled = |states: Combination| {
            if self.past_failure || self.is_up(&states) { self.in_order(states) } else { Vec::new() }
        };
        Some(starts.into_iter().map(|(states, p)| (settled(states), p)).collect())
    }

    /// Whether a factor in the queue has come early enough to have its crew.
    fn is_served(&self, queue: &[usize], factor: usize) -> bool {
        let Some(crew) = self.all[factor].crew else { return true };
        queue.iter().take_while(|&&other| other != factor).filter(|&&other| self.all[other].crew == Some(crew)).count()
            < crew.size
    }

    /// Brings the queue up to date with the states. Of all the combinations that differ only by swapping like factors, or in
    /// an order of the queue that does not matter, it gives the same one.
    fn in_order(&self, mut combination: Combination) -> Combination {
        let mut queue = combination.split_off(self.all.len());
        let needs_crew = |&factor: &usize| {
            self.all[factor].crew.is_some() && self.own(&combination, factor).edges.iter().any(is_repair)
        };
        queue.retain(needs_crew);
        let newcomers: Vec<usize> =
            (0..self.all.len()).filter(needs_crew).filter(|factor| !queue.contains(factor)).collect();
        queue.extend(newcomers);
        let as_they_came = queue.clone();
        queue.sort_by_key(|&factor| {
            let place = if self.is_served(&as_they_came, factor) { factor } else { usize::MAX };
            (self.all[factor].crew.map(|crew| crew.number), place)
        });
        for set in &self.alike {
            let mut states: Vec<usize> = set.iter().map(|&i| combination[i]).collect();
            states.sort_unstable();
            set.iter().zip(states).for_each(|(&i, state)| combination[i] = state);
        }
        [combination, queue].concat()
    }

    fn state(&self, now: &Combination, combinations: &mut IndexSet<Combination>) -> State {
        let (is_up, mut state) = (self.is_up(now), State::new(self.is_seen_as_up(now), Vec::new()));
        state.planned = !state.up && !self.past_failure && !now.is_empty();
        state.cost = if state.up { 0.0 } else { self.rules.downtime_cost };
        let mut first_clock = 0;
        for (i, (Factor { machine, .. }, &from)) in self.all.iter().zip(now).enumerate() {
            // A system that stops has exponential lifetimes, which may as well start again.
            let is_held = |edge: &&Edge| match edge.turn {
                Turn::Failure => self.rules.stops && !is_up,
                _ => is_repair(edge) && !self.is_served(&now[self.all.len()..], i),
            };
            for edge in machine.states[from].edges.iter().filter(|edge| !is_held(edge)) {
                let mut to = Vec::new();
                for &(own, p) in edge.to.iter() {
                    let mut next = now.clone();
                    next[i] = own;
                    let ends = !self.past_failure && is_up && machine.is_failure(from, edge, own) && !self.is_up(&next);
                    to.push((combinations.number(if ends { Vec::new() } else { self.in_order(next) }), p));
                }
                let clock = edge.clock.map(|clock| first_clock + clock);
                let restarts = edge.restarts.iter().map(|clock| first_clock + clock).collect();
                state.edges.push(Edge {
                    clock,
                    restarts,
                    turn: edge.turn,
                    cost: edge.cost,
                    ..Edge::new(edge.law.clone(), branch(to))
                });
            }
            first_clock += machine.clock_names.len();
        }
        state.edges.sort_by_key(|edge| edge.turn);
        state
    }
}
