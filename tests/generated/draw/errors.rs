//! Models of the Sumita-Shanthikumar family.

use super::law::{Law, Palette};
use super::states::{Chart, Exit, State};
use super::style::{Style, Table, braced, listed, quoted};
use crate::dice::Dice;

/// The repair takes longer with more errors, by this factor.
const REPAIR_FACTOR: &str = "n";

#[derive(Clone, Debug)]
pub struct Errors {
    /// The probability of starting with each number of errors.
    pub initial: Vec<f64>,
    /// For one error and more.
    lifetimes: Vec<Law>,
    /// For one error.
    repair: Option<Law>,
    /// The chances of one error fewer, as many, and one more.
    changes: [f64; 3],
    /// The time at which this many repairs have just ended.
    pub observed: Option<(f64, usize)>,
}

impl Errors {
    pub fn draw(dice: &mut Dice, palette: Palette) -> Self {
        let most = 1 + dice.below(3);
        // The plain simulator takes histories that end a repair near the observed time, which needs a smooth density.
        let observed = dice.maybe(0.2, |dice| (dice.pick(&[400.0, 600.0]), 2));
        let palette = if observed.is_some() { Palette::Phases } else { palette };
        let mut initial = vec![0.0; most + 1];
        initial[most] = dice.pick(&[1.0, 1.0, 0.5]);
        initial[dice.below(most)] = 1.0 - initial[most];
        let changes = [[0.5, 0.25, 0.25], [0.25, 0.75, 0.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]];
        Self {
            initial,
            lifetimes: (0..most).map(|_| Law::long(dice, palette)).collect(),
            repair: dice.maybe(0.8, |dice| Law::short(dice, palette)),
            changes: dice.pick(&changes[..if observed.is_some() { 3 } else { 4 }]),
            observed,
        }
    }

    pub fn most(&self) -> usize {
        self.lifetimes.len()
    }

    /// The probability of each number of errors after a repair.
    fn after_repair(&self, errors: usize) -> Vec<f64> {
        let mut row = vec![0.0; self.most() + 1];
        for (next, p) in [errors.saturating_sub(1), errors, (errors + 1).min(self.most())].into_iter().zip(self.changes)
        {
            row[if errors == 0 { 0 } else { next }] += p;
        }
        row
    }

    pub fn table(&self, style: &Style) -> Table {
        let initial = match self.initial.iter().position(|&p| p == 1.0) {
            Some(errors) => errors.to_string(),
            None => listed(&self.initial),
        };
        let after_repair = match style.seed % 2 {
            0 => braced(["-1", "0", "+1"].iter().zip(self.changes).map(|(by, p)| format!("\"{by}\" = {p}"))),
            _ => listed((0..=self.most()).map(|errors| listed(self.after_repair(errors)))),
        };
        let observed = |(time, failures): (f64, usize)| {
            Table::new("observed").with("time", quoted(style.time(time))).with("failures", failures).inline(style)
        };
        Table::new("sumita-shanthikumar")
            .with("max_errors", self.most())
            .with("initial", initial)
            .with("lifetime", listed(self.lifetimes.iter().map(|law| style.law(law))))
            .with_any("repair", self.repair.as_ref().map(|law| quoted(law.text(style, Some(REPAIR_FACTOR)))))
            .with("after_repair", after_repair)
            .with_any("observed", self.observed.map(observed))
    }

    /// With n errors, state 2n is up and state 2n + 1 is in repair.
    pub fn as_chart(&self) -> Chart {
        let to_ups = |chances: &[f64]| (0..).step_by(2).zip(chances.iter().copied()).filter(|to| to.1 > 0.0).collect();
        let mut states = Vec::new();
        for level in 0..=self.most() {
            let failure = level.checked_sub(1).map(|k| Exit::new(&self.lifetimes[k], 2 * level + 1));
            let repair = self.repair.as_ref().map_or(Law::Fixed(0.0), |law| law.scaled(level.max(1) as f64));
            let repair = Exit::branching(&repair, to_ups(&self.after_repair(level)));
            states
                .extend([State { level, ..State::new(true, failure) }, State { level, ..State::new(false, [repair]) }]);
        }
        Chart { initial: to_ups(&self.initial), states }
    }
}
