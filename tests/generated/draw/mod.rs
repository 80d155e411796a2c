//! Random models, as plain descriptions that can be written as model files.
//!
//! Every time in a description is a whole number of *ticks*. Sums of those are exact, so the tests know which events
//! tie, while the model file has them as fractions of an hour or a day.

pub mod blocks;
pub mod errors;
pub mod growth;
pub mod law;
pub mod question;
pub mod rules;
pub mod states;
pub mod style;

use crate::dice::Dice;
use blocks::Diagram;
use errors::Errors;
use growth::Growth;
use law::Palette;
use states::Chart;
use style::{Style, Table};

/// Every fixed time is a multiple of this many ticks.
pub const LATTICE: f64 = 5.0;

#[derive(Clone, Debug)]
pub enum Drawn {
    States(Chart),
    Blocks(Diagram),
    Errors(Errors),
    Growth(Growth),
}

impl Drawn {
    pub fn new(dice: &mut Dice) -> Self {
        let palette = *dice.weighted(&[(Palette::Any, 0.65), (Palette::Clockwork, 0.2), (Palette::Phases, 0.15)]);
        match dice.below(10) {
            0..=4 => Self::Blocks(Diagram::draw(dice, palette)),
            5..=7 => Self::States(Chart::draw(dice, palette)),
            8 => Self::Errors(Errors::draw(dice, palette)),
            _ => Self::Growth(Growth::draw(dice, palette)),
        }
    }

    pub fn has_planned_work(&self) -> bool {
        match self {
            Self::Blocks(diagram) => diagram.components.iter().any(|component| component.work().is_some()),
            Self::States(chart) => chart.states.iter().any(|state| state.planned),
            Self::Errors(_) | Self::Growth(_) => false,
        }
    }

    /// The keys of its family.
    pub fn table(&self, style: &Style) -> Table {
        match self {
            Self::States(chart) => chart.table(style),
            Self::Blocks(diagram) => diagram.table(style),
            Self::Errors(errors) => errors.table(style),
            Self::Growth(growth) => growth.table(style),
        }
    }

    /// The same system as states and transitions, if it can be written so.
    pub fn as_chart(&self) -> Option<Chart> {
        match self {
            Self::States(chart) => Some(chart.clone()),
            Self::Blocks(diagram) => diagram.as_chart(),
            Self::Errors(errors) => Some(errors.as_chart()),
            Self::Growth(growth) => Some(growth.as_chart()),
        }
    }

    /// The same system in another family, or in other words of its own.
    pub fn rewritten(&self) -> Option<Self> {
        match self {
            Self::States(_) => None,
            Self::Blocks(diagram) => diagram.one_by_one().map(Self::Blocks).or(diagram.as_chart().map(Self::States)),
            Self::Errors(errors) => errors.observed.is_none().then(|| Self::States(errors.as_chart())),
            Self::Growth(growth) => growth.faults.map(|_| Self::States(growth.as_chart())),
        }
    }

    /// The times at which something may happen with a chance of its own, or begin to be possible.
    pub fn fixed_times(&self) -> Vec<f64> {
        match (self, self.as_chart()) {
            (Self::Blocks(diagram), _) => diagram.fixed_times(),
            (_, chart) => {
                let states = chart.into_iter().flat_map(|chart| chart.states).take(12);
                states.flat_map(|state| state.exits).flat_map(|exit| exit.after.fixed_times()).collect()
            }
        }
    }
}
