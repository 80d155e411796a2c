//! Models of states and transitions.

use super::law::{LONG, Law, Palette, SHORT};
use super::style::{Style, Table, braced, quoted};
use crate::dice::Dice;

/// States, each with its probability.
pub type Branch = Vec<(usize, f64)>;

#[derive(Clone, Debug)]
pub struct Chart {
    pub initial: Branch,
    pub states: Vec<State>,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    pub up: bool,
    pub planned: bool,
    pub reward: Option<f64>,
    /// For each tick.
    pub cost: f64,
    /// In the order that decides a tie.
    pub exits: Vec<Exit>,
    /// What it stands for in a model of debugging.
    pub level: usize,
    pub mode: &'static str,
}

#[derive(Clone, Debug)]
pub struct Exit {
    pub to: Branch,
    pub after: Law,
    pub clock: Option<usize>,
    pub cost: f64,
}

impl State {
    pub fn new(up: bool, exits: impl IntoIterator<Item = Exit>) -> Self {
        Self { up, exits: exits.into_iter().collect(), ..Self::default() }
    }
}

impl Exit {
    pub fn new(after: &Law, to: usize) -> Self {
        Self::branching(after, vec![(to, 1.0)])
    }

    pub fn branching(after: &Law, mut to: Branch) -> Self {
        to.retain(|to| to.1 > 0.0);
        Self { to, after: after.clone(), clock: None, cost: 0.0 }
    }

    pub fn on_clock(self, clock: usize) -> Self {
        Self { clock: Some(clock), ..self }
    }

    pub fn costing(self, cost: f64) -> Self {
        Self { cost, ..self }
    }
}

impl Chart {
    /// A ring of states, with further transitions across it, and up to two clocks that run on from state to state.
    pub fn draw(dice: &mut Dice, palette: Palette) -> Self {
        let count = dice.pick(&[2, 2, 3, 3, 3, 4, 4, 5]);
        let ups: Vec<bool> = (0..count).map(|i| i == 0 || (i + 1 < count && dice.chance(0.5))).collect();
        let is_costly = dice.chance(0.5);
        let exit = |dice: &mut Dice, from: usize, to: usize| {
            let other = dice.below(count);
            let to = if other != to && dice.chance(0.25) { vec![(to, 0.75), (other, 0.25)] } else { vec![(to, 1.0)] };
            // Only a move from down to up may take no time, so that every cycle takes some.
            let after = match ups[from] {
                true => Law::long(dice, palette),
                false if to.iter().all(|to| ups[to.0]) => Law::short(dice, palette),
                false => Law::about(dice.pick(&SHORT), dice, palette),
            };
            Exit::branching(&after, to).costing(if is_costly { dice.pick(&[0.0, 0.0, 10.0, -3.0]) } else { 0.0 })
        };
        let mut states = Vec::new();
        for (from, &up) in ups.iter().enumerate() {
            let is_dead_end = from > 0 && dice.chance(0.04);
            let mut exits = Vec::from_iter((!is_dead_end).then(|| exit(dice, from, (from + 1) % count)));
            for _ in 0..if is_dead_end { 0 } else { dice.pick(&[0, 0, 1, 1, 1, 2]) } {
                let to = dice.below(count);
                exits.push(exit(dice, from, to));
            }
            states.push(State {
                planned: !up && dice.chance(0.25),
                reward: dice.maybe(0.25, |dice| dice.pick(&[0.5, 2.0, -1.0])),
                cost: if is_costly { dice.pick(&[0.0, 0.5, -0.25]) } else { 0.0 },
                ..State::new(up, exits)
            });
        }
        for clock in 0..dice.pick(&[0, 0, 0, 1, 1, 2]) {
            let after = Law::about(dice.pick(&[60.0, LONG[0], LONG[2], LONG[3]]), dice, palette);
            for state in &mut states {
                let to = dice.below(count);
                state.exits.extend(dice.chance(0.6).then(|| Exit::new(&after, to).on_clock(clock)));
            }
        }
        states.iter_mut().for_each(|state| dice.shuffle(&mut state.exits));
        let initial =
            if dice.chance(0.2) { vec![(0, 0.75), (1 + dice.below(count - 1), 0.25)] } else { vec![(0, 1.0)] };
        Self { initial, states }
    }

    pub fn table(&self, style: &Style) -> Table {
        let branch = |branch: &Branch| {
            let total = |state: usize| branch.iter().filter(|to| to.0 == state).map(|to| to.1).sum::<f64>();
            let states: std::collections::BTreeSet<usize> = branch.iter().map(|to| to.0).collect();
            match states.len() {
                1 => quoted(style.name(branch[0].0)),
                _ => braced(states.into_iter().map(|state| format!("{} = {}", style.name(state), total(state)))),
            }
        };
        let (mut states, mut transitions) = (Vec::new(), Vec::new());
        for (number, state) in style.reordered(self.states.iter().enumerate().collect()) {
            let keys = Table::new("state")
                .with("up", state.up)
                .with_any("planned", state.planned.then_some(true))
                .with_any("reward", state.reward)
                .with_any("cost", (state.cost != 0.0).then(|| style.rate(state.cost)));
            states.push(format!("{} = {}", style.name(number), keys.inline(style)));
            // Their order matters only among those that can tie.
            let (timed, others): (Vec<&Exit>, Vec<&Exit>) =
                state.exits.iter().partition(|exit| !exit.after.fixed_times().is_empty());
            for exit in style.reordered(vec![timed, style.reordered(others)]).concat() {
                let keys =
                    Table::new("transition").with("from", quoted(style.name(number))).with("to", branch(&exit.to));
                let keys = match exit.after {
                    Law::Exponential { mean } if exit.clock.is_none() && number % 2 == 0 => {
                        keys.with("rate", style.rate(1.0 / mean))
                    }
                    _ => keys.with("after", style.law(&exit.after)),
                };
                let keys = keys
                    .with_any("clock", exit.clock.map(|clock| quoted(style.name(1000 + clock))))
                    .with_any("cost", (exit.cost != 0.0).then_some(exit.cost));
                transitions.push(format!("  {},\n", keys.inline(style)));
            }
        }
        Table::new("states")
            .with("initial", branch(&self.initial))
            .with("states", braced(states))
            .with("transitions", format!("[\n{}]", transitions.concat()))
    }
}
