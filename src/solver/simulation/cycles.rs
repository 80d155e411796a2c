//! The long run of a machine that starts afresh again and again, by the regenerative method (Crane and Iglehart, 1975).

use super::budget::Budget;
use super::history::History;
use super::runs::Simulation;
use super::tally::Tally;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::{Branch, Earnings, Edge, Machine, State, surely};
use crate::numeric::graph::{closed_classes, reachable};
use crate::numeric::same_time::is_by;
use crate::numeric::{greatest, least, times};

/// A set of states that is never left, and one of them that is entered with every clock new.
pub(super) struct Class {
    pub states: Vec<usize>,
    pub origin: usize,
}

/// The closed classes that can be reached.
fn classes_from(machine: &Machine, start: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
    let successors = |state: &State| {
        // An edge that starts on entry never fires if another is sure to have ended before it can.
        let latest = least(state.edges.iter().filter_map(|edge| edge.law.bound()));
        let can_fire = |edge: &&Edge| edge.clock.is_some() || is_by(edge.law.delay(), latest);
        state.edges.iter().filter(can_fire).flat_map(|edge| edge.to.iter().map(|to| to.0)).collect()
    };
    let edges: Vec<Vec<usize>> = machine.states.iter().map(successors).collect();
    let is_reached = reachable(edges.len(), start, |state| edges[state].iter().copied());
    closed_classes(&edges).into_iter().filter(|class| is_reached[class[0]]).collect()
}

/// The first state of a class that no general clock runs on into.
fn fresh_state(machine: &Machine, class: &[usize]) -> Option<usize> {
    let mut is_fresh = vec![true; machine.states.len()];
    for edges in class.iter().map(|&state| &machine.states[state].edges) {
        for running in edges.iter().filter(|running| running.law.rate().is_none()) {
            for edge in edges {
                edge.to.iter().for_each(|to| is_fresh[to.0] &= machine.carried(running, edge, to.0).is_none());
            }
        }
    }
    class.iter().copied().filter(|&state| is_fresh[state]).min()
}

impl History<'_> {
    /// Goes on until it is in one of some states, and returns the time.
    pub fn settle(&mut self, is_recurrent: &[bool], budget: &mut Budget) -> Result<f64> {
        let mut now = 0.0;
        while !is_recurrent[self.walk.state()]
            && let Some((time, _)) = self.walk.advance(f64::INFINITY, budget)?
        {
            now = time;
        }
        Ok(now)
    }
}

impl Simulation {
    /// Whether each state is in a closed class.
    pub(super) fn recurrent_states(&self, machine: &Machine) -> Vec<bool> {
        let mut is_recurrent = vec![false; machine.states.len()];
        classes_from(machine, 0..machine.states.len()).iter().flatten().for_each(|&state| is_recurrent[state] = true);
        is_recurrent
    }

    /// The closed classes, if plain runs are asked for and each class has cycles.
    pub(super) fn classes_with_cycles(&self, machine: &Machine, start: &Branch) -> Option<Vec<Class>> {
        if self.plant.is_some() || self.sampling != super::Sampling::Plain {
            return None;
        }
        let with_origin = |states: Vec<usize>| Some(Class { origin: fresh_state(machine, &states)?, states });
        classes_from(machine, start.iter().map(|state| state.0)).into_iter().map(with_origin).collect()
    }

    /// The means of some values of each closed class, by the chance of ending in it.
    pub(super) fn over_classes(
        &self,
        machine: &Machine,
        start: &Branch,
        classes: &[Class],
        of_class: impl Fn(&Class) -> Result<Vec<Estimate>>,
    ) -> Result<Vec<Estimate>> {
        let values = classes.iter().map(of_class).collect::<Result<Vec<_>>>()?;
        let mut class_of = vec![None; machine.states.len()];
        for (number, class) in classes.iter().enumerate() {
            class.states.iter().for_each(|&state| class_of[state] = Some(number));
        }
        let (histories, is_recurrent) =
            (self.histories(machine, start), Vec::from_iter(class_of.iter().map(Option::is_some)));
        let tallies = self.sample(
            2 * values[0].len(),
            0,
            || histories.history(),
            |history, random, budget, tallies| {
                history.restart(random, budget)?;
                history.settle(&is_recurrent, budget)?;
                for (pair, estimate) in tallies.chunks_mut(2).zip(&values[class_of[history.walk.state()].unwrap_or(0)])
                {
                    pair[0].add(estimate.value);
                    pair[1].add(estimate.error);
                }
                Ok(())
            },
        )?;
        let mean = |(k, pair): (usize, &[Tally])| {
            let mean = pair[0].estimate(greatest(values.iter().map(|values| values[k].value)));
            Estimate::new(mean.value, mean.error + pair[1].estimate(0.0).value)
        };
        Ok(tallies.chunks(2).enumerate().map(mean).collect())
    }

    /// The mean length of each of two parts of a class's cycles.
    fn parts_of_cycles(&self, machine: &Machine, class: &Class, parts: &[Tally]) -> [Estimate; 2] {
        let longest = greatest(class.states.iter().map(|&state| machine.states[state].typical()));
        [0, 1].map(|k| parts[k].estimate(longest).unbounded_if(self.has_heavy_tail(machine)))
    }

    /// The share of the first of those in their sum.
    pub(super) fn share_of_cycles(&self, machine: &Machine, class: &Class, parts: &[Tally]) -> Estimate {
        let [gained, lost] = self.parts_of_cycles(machine, class, parts);
        let share = gained.value / (gained.value + lost.value);
        let margin = (gained.value + lost.value - gained.error - lost.error).max(0.0);
        Estimate::new(share, (((1.0 - share) * gained.error + share * lost.error) / margin).min(1.0))
    }

    /// The long-run average within a closed class.
    pub(super) fn class_average(&self, machine: &Machine, class: &Class, earnings: &Earnings) -> Result<Estimate> {
        let (rates, origin) = (&earnings.rates, class.origin);
        let has_sums = earnings.event.is_some() && !machine.states[origin].edges.is_empty();
        if !has_sums && class.states.iter().all(|&state| rates[state] == rates[origin]) {
            return Ok(Estimate::exact(rates[origin]));
        }
        // Earnings at the top rate vary just as the cycle's length does. What falls short of it is tallied apart, so
        // that a share near 1 is as sure as one near 0.
        let (start, top) = (surely(origin), greatest(rates.iter().copied()));
        let histories = self.histories(machine, &start);
        let tallies = self.sample(
            3,
            origin + 1,
            || histories.history(),
            |history, random, budget, tallies| {
                history.restart(random, budget)?;
                let (mut now, mut from, mut at_top, mut sums) = (0.0, origin, 0.0, 0.0);
                while let Some((time, edge)) = history.walk.advance(f64::INFINITY, budget)? {
                    at_top += times(rates[from], (time - now) / top);
                    sums += earnings.of_move(machine, from, edge, history.walk.state());
                    (now, from) = (time, history.walk.state());
                    if from == origin {
                        break;
                    }
                }
                tallies[0].add(at_top);
                tallies[1].add(now - at_top);
                tallies[2].add(sums);
                Ok(())
            },
        )?;
        let [gained, lost] = self.parts_of_cycles(machine, class, &tallies);
        let share = self.share_of_cycles(machine, class, &tallies);
        let sums = tallies[2].estimate(self.largest_gain(machine, earnings, 0.0));
        Ok(share * top + if has_sums { sums.over(gained + lost) } else { Estimate::exact(0.0) })
    }
}
