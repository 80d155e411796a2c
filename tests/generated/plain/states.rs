//! The moves of a model of states and transitions.

use super::history::{Mover, Sight};
use crate::dice::Dice;
use crate::draw::states::Chart;

pub struct ChartMover<'a> {
    chart: &'a Chart,
    state: usize,
    /// When each exit of the state will fire.
    ends: Vec<f64>,
}

impl<'a> ChartMover<'a> {
    pub fn new(chart: &'a Chart) -> Self {
        Self { chart, state: 0, ends: Vec::new() }
    }

    fn sight(&self) -> Sight {
        let state = &self.chart.states[self.state];
        Sight {
            up: state.up,
            planned: state.planned,
            state: self.state,
            level: state.level,
            mode: state.mode,
            reward: state.reward.unwrap_or(f64::from(state.up)),
            cost_rate: state.cost,
            ..Sight::default()
        }
    }
}

impl Mover for ChartMover<'_> {
    fn start(&mut self, dice: &mut Dice) -> Sight {
        self.state = *dice.weighted(&self.chart.initial);
        self.ends = self.chart.states[self.state].exits.iter().map(|exit| exit.after.sample(dice)).collect();
        self.sight()
    }

    fn next_time(&self) -> f64 {
        self.ends.iter().copied().fold(f64::INFINITY, f64::min)
    }

    fn step(&mut self, dice: &mut Dice) -> Sight {
        let (now, from) = (self.next_time(), &self.chart.states[self.state]);
        let fired = self.ends.iter().position(|&end| end == now).unwrap();
        self.state = *dice.weighted(&from.exits[fired].to);
        let to = &self.chart.states[self.state];
        let mut ends = Vec::with_capacity(to.exits.len());
        for exit in &to.exits {
            let running = from.exits.iter().position(|old| old.clock.is_some() && old.clock == exit.clock);
            ends.push(
                running.filter(|&old| old != fired).map_or_else(|| now + exit.after.sample(dice), |old| self.ends[old]),
            );
        }
        self.ends = ends;
        Sight {
            is_failure: (from.up || from.planned) && !to.up && !to.planned,
            is_futile: from.mode == "repair" && to.level == from.level,
            cost: from.exits[fired].cost,
            ..self.sight()
        }
    }
}
