//! A block diagram as one machine, for measures that depend on its whole history.

use super::diagram::Diagram;
use super::unit::Unit;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::{Edge, Gate, Machine, State, System, branch, surely};
use crate::numeric::numbering::Numbered;
use crate::numeric::times;
use indexmap::IndexSet;

/// A state of each component. None at all stands for a system that has failed and is followed no further.
type Combination = Vec<usize>;

/// Machines that run side by side.
struct Factors {
    machines: Vec<Machine>,
    gate: Gate,
    /// Sets of machines of which it only matters how many are in each state.
    alike: Vec<Vec<usize>>,
    excuses_work: bool,
}

fn too_many_states(most: usize) -> Error {
    Error::unsupported(format!(
        "the components can be up and down in more than {most} combinations, which is too many to follow exactly"
    ))
}

impl Diagram {
    /// A bank is one machine, unless its units have ages or schedules of their own.
    fn factors(&self, past_failure: bool, most_states: usize) -> Result<Factors> {
        let has_work = self.units.iter().any(|unit| unit.work().is_some());
        let (mut machines, mut gates) = (Vec::new(), Vec::new());
        for (i, unit) in self.units.iter().enumerate() {
            let (first, count) = (machines.len(), unit.staffing.count);
            if count > 1 && unit.is_plain() {
                machines.push(unit.bank().machine(!past_failure && !has_work && self.needs(i))?);
            } else if count > most_states.ilog2() as usize {
                return Err(too_many_states(most_states));
            } else {
                machines.extend(vec![unit.machine()?; count]);
            }

            let own: Vec<Gate> = (first..machines.len()).map(Gate::Part).collect();
            gates.push((first, Gate::AtLeast(unit.staffing.needed.min(own.len()), own)));
        }
        let has_no_clocks =
            |unit: &Unit| unit.is_plain() && unit.repair.iter().chain([&unit.lifetime]).all(|law| law.rate().is_some());
        let alike = self.gate.alike(&self.units).into_iter().filter(|set| has_no_clocks(&self.units[set[0]]));
        let alike = alike.map(|set| set.iter().map(|&i| gates[i].0).collect()).collect();
        Ok(Factors {
            machines,
            gate: self.gate.replaced(&mut |i| gates[i].1.clone()),
            alike,
            excuses_work: self.excuses_work,
        })
    }

    /// The fewest states that the product has, if no two of its components are alike: one for each set of them that can be
    /// down, or unless it is to go on `past_failure`, for each that leaves the system up.
    pub(crate) fn combinations(&self, past_failure: bool) -> f64 {
        let half = Estimate::exact(0.5);
        let share = if past_failure { 1.0 } else { self.decision.probability(true, |_| (half, half)).value };
        times(share, 2f64.powi(self.units.iter().filter(|unit| !unit.lifetime.is_never()).count() as i32))
    }

    /// The machine with a state for each combination of the components' own. Unless it is to go on `past_failure`, it
    /// rests once a failure has taken the system down, and any other down time is planned.
    pub(crate) fn product(&self, past_failure: bool, most_states: usize) -> Result<System> {
        let factors = self.factors(past_failure, most_states)?;
        let most = factors.machines.iter().fold(most_states, |most, machine| most.max(machine.states.len() + 1));
        let (mut combinations, mut states) = (IndexSet::default(), Vec::new());
        combinations.number(vec![0; factors.machines.len()]);
        while let Some(now) = combinations.get_index(states.len()).cloned() {
            states.push(factors.state(&now, past_failure, &mut combinations));
            if combinations.len() > most {
                return Err(too_many_states(most_states));
            }
        }
        let machine = Machine {
            states,

            clock_names: factors.machines.iter().flat_map(|part| part.clock_names.iter().cloned()).collect(),
            ..Machine::default()
        };
        Ok(System::new(machine, surely(0)))
    }
}

impl Factors {
    fn is_up(&self, combination: &Combination) -> bool {
        let is_up_by = |is_up: fn(&State) -> bool| {
            let each_up = self.machines.iter().zip(combination).map(|(part, &state)| is_up(&part.states[state]));
            self.gate.is_up(&each_up.collect::<Vec<_>>())
        };
        !combination.is_empty()
            && (is_up_by(|state| state.up) || self.excuses_work && !is_up_by(|state| !state.planned))
    }

    /// The one combination that stands for all that differ by swapping like machines.
    fn in_order(&self, mut combination: Combination) -> Combination {
        for set in &self.alike {
            let mut states: Vec<usize> = set.iter().map(|&i| combination[i]).collect();
            states.sort_unstable();
            set.iter().zip(states).for_each(|(&i, state)| combination[i] = state);
        }
        combination
    }

    fn state(&self, now: &Combination, past_failure: bool, combinations: &mut IndexSet<Combination>) -> State {
        let mut state = State::new(self.is_up(now), Vec::new());
        state.planned = !state.up && !past_failure && !now.is_empty();
        let mut first_clock = 0;
        for (i, (part, &from)) in self.machines.iter().zip(now).enumerate() {
            for edge in &part.states[from].edges {
                let mut to = Vec::new();
                for &(own, p) in edge.to.iter() {
                    let mut next = now.clone();
                    next[i] = own;
                    let stops = !past_failure && state.up && part.is_failure(from, edge, own) && !self.is_up(&next);
                    to.push((combinations.number(if stops { Vec::new() } else { self.in_order(next) }), p));
                }
                let clock = edge.clock.map(|clock| first_clock + clock);
                let restarts = edge.restarts.iter().map(|clock| first_clock + clock).collect();
                state.edges.push(Edge { clock, restarts, turn: edge.turn, ..Edge::new(edge.law.clone(), branch(to)) });
            }
            first_clock += part.clock_names.len();
        }
        state.edges.sort_by_key(|edge| edge.turn);
        state
    }
}
