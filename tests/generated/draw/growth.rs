//! Models of the Tokuno-Yamada family.

use super::law::{Law, Palette};
use super::states::{Branch, Chart, Exit, State};
use super::style::{Style, Table, quoted};
use crate::dice::Dice;

/// Where reliability grows, the lifetime does by this factor.
const GROWTH_FACTOR: &str = "1 + n";
/// The levels of a model with no last one. No history passes through so many by the times that are asked about.
const ENDLESS_LEVELS: usize = 50;
/// The states of each level, by their modes. The second is the mode that is switched into while up.
const MODES: [&str; 6] = ["working", "", "unsafe", "restart", "repair", "other_repair"];

#[derive(Clone, Debug)]
pub struct Growth {
    lifetime: Law,
    pub grows: bool,
    repair: Option<Law>,
    perfect_debugging: f64,
    pub faults: Option<usize>,
    pub corrected: usize,
    debuggings: usize,
    other_failures: Option<(Law, Option<Law>)>,
    restart: Option<(f64, Law)>,
    unsafe_failures: Option<(f64, Law)>,
    pub switch: Option<Switch>,
}

/// A mode that comes and goes while the system is up.
#[derive(Clone, Debug)]
pub struct Switch {
    pub section: &'static str,
    pub mode: &'static str,
    /// The mean times until it begins and until it ends.
    pub means: [f64; 2],
}

impl Switch {
    /// Of `[degradation]`.
    pub const CAPACITY: f64 = 4.0;
    pub const RATIO: f64 = 0.25;
}

impl Growth {
    pub fn draw(dice: &mut Dice, palette: Palette) -> Self {
        let section = |dice: &mut Dice| (dice.pick(&[0.25, 0.5]), Law::short(dice, palette));
        let switch = |dice: &mut Dice| {
            let sections = [("degradation", "degraded"), ("unsafe_operation", "unsafe"), ("usage", "in_use")];
            let (section, mode) = dice.pick(&sections);
            Switch { section, mode, means: [dice.pick(&[60.0, 120.0]), dice.pick(&[30.0, 60.0])] }
        };
        Self {
            lifetime: Law::long(dice, palette),
            grows: dice.chance(0.6),
            repair: dice.maybe(0.8, |dice| Law::short(dice, palette)),
            perfect_debugging: dice.pick(&[1.0, 0.75, 0.5]),
            faults: dice.maybe(0.6, |dice| 2 + dice.below(3)),
            corrected: dice.pick(&[0, 0, 1]),
            debuggings: dice.pick(&[0, 0, 0, 2]),
            other_failures: dice
                .maybe(0.3, |dice| (Law::long(dice, palette), dice.maybe(0.8, |dice| Law::short(dice, palette)))),
            restart: dice.maybe(0.3, section),
            unsafe_failures: dice.maybe(0.3, section),
            switch: dice.maybe(0.6, switch),
        }
    }

    pub fn table(&self, style: &Style) -> Table {
        let section = |name: &'static str, section: &Option<(f64, Law)>| {
            let keys = |(p, law): &(f64, Law)| Table::new(name).with("probability", p).with("duration", style.law(law));
            section.as_ref().map(|section| keys(section).inline(style))
        };
        let other_failures = |(lifetime, repair): &(Law, Option<Law>)| {
            let keys = Table::new("other_failures").with("lifetime", style.law(lifetime));
            keys.with_any("repair", repair.as_ref().map(|law| style.law(law))).inline(style)
        };
        let keys = Table::new("tokuno-yamada")
            .with("lifetime", quoted(self.lifetime.text(style, self.grows.then_some(GROWTH_FACTOR))))
            .with_any("repair", self.repair.as_ref().map(|law| style.law(law)))
            .with_any("perfect_debugging", (self.perfect_debugging < 1.0).then_some(self.perfect_debugging))
            .with_any("faults", self.faults)
            .with_any("corrected", (self.corrected > 0).then_some(self.corrected))
            .with_any("debuggings", (self.debuggings > 0).then_some(self.debuggings))
            .with_any("other_failures", self.other_failures.as_ref().map(other_failures))
            .with_any("restart", section("restart", &self.restart))
            .with_any("unsafe_failures", section("unsafe_failures", &self.unsafe_failures));
        let Some(Switch { section, means, .. }) = self.switch else { return keys };
        let is_degradation = section == "degradation";
        let switch = Table::new(section)
            .with("start_rate", style.rate(1.0 / means[0]))
            .with("end_rate", style.rate(1.0 / means[1]))
            .with_any("capacity", is_degradation.then_some(Switch::CAPACITY))
            .with_any("ratio", is_degradation.then_some(Switch::RATIO));
        keys.with(section, switch.inline(style))
    }

    /// The modes that it can be asked about.
    pub fn modes(&self) -> Vec<&'static str> {
        let optional = [
            self.switch.as_ref().map(|switch| switch.mode),
            self.unsafe_failures.as_ref().map(|_| "unsafe"),
            self.restart.as_ref().map(|_| "restart"),
            self.other_failures.as_ref().and_then(|other| other.1.as_ref()).map(|_| "other_repair"),
        ];
        optional.into_iter().flatten().chain(["working", "repair"]).collect()
    }

    fn last_level(&self) -> usize {
        self.faults.unwrap_or(ENDLESS_LEVELS)
    }

    /// The states of one level, which are numbered from `first`. A debugging that corrects a fault leads to `next`.
    fn states_of(&self, level: usize, first: usize, next: usize) -> Vec<State> {
        let [working, switched, unsafe_period, restart, repair, other_repair] = [0, 1, 2, 3, 4, 5].map(|k| first + k);
        let instant = Law::Fixed(0.0);
        let [(p_unsafe, unsafe_law), (p_restart, restart_law)] =
            [&self.unsafe_failures, &self.restart].map(|section| section.clone().unwrap_or((0.0, instant.clone())));
        let restoring = |share: f64| vec![(restart, share * p_restart), (repair, share * (1.0 - p_restart))];
        let up = |mean: Option<f64>, other_mode: usize| {
            let lifetime = self.lifetime.scaled(if self.grows { 1.0 + level as f64 } else { 1.0 });
            let after_failure: Branch = [vec![(unsafe_period, p_unsafe)], restoring(1.0 - p_unsafe)].concat();
            let exits = [
                (self.faults != Some(level)).then(|| Exit::branching(&lifetime, after_failure).on_clock(1 + level)),
                self.other_failures.as_ref().map(|other| Exit::new(&other.0, other_repair).on_clock(0)),
                mean.map(|mean| Exit::new(&Law::Exponential { mean }, other_mode)),
            ];
            State::new(true, exits.into_iter().flatten())
        };
        let debugged = vec![(next, self.perfect_debugging), (working, 1.0 - self.perfect_debugging)];
        let other_law = self.other_failures.as_ref().and_then(|other| other.1.as_ref()).unwrap_or(&instant);
        let states = [
            up(self.switch.as_ref().map(|switch| switch.means[0]), switched),
            up(self.switch.as_ref().map(|switch| switch.means[1]), working),
            State::new(false, [Exit::branching(&unsafe_law, restoring(1.0))]),
            State::new(false, [Exit::new(&restart_law, working)]),
            State::new(false, [Exit::branching(self.repair.as_ref().unwrap_or(&instant), debugged)]),
            State::new(false, [Exit::new(other_law, working)]),
        ];
        let named = |mode: &'static str| self.switch.as_ref().filter(|_| mode.is_empty()).map_or(mode, |own| own.mode);
        states.into_iter().zip(MODES).map(|(state, mode)| State { level, mode: named(mode), ..state }).collect()
    }

    pub fn as_chart(&self) -> Chart {
        let first = |level: usize| MODES.len() * level.min(self.last_level());
        let states = (0..=self.last_level()).flat_map(|level| self.states_of(level, first(level), first(level + 1)));
        let mut initial = vec![(self.corrected, 1.0)];
        for _ in 0..self.debuggings {
            let a = self.perfect_debugging;
            initial = initial.iter().flat_map(|&(level, p)| [(level + 1, p * a), (level, p * (1.0 - a))]).collect();
        }
        let initial = initial.into_iter().filter(|start| start.1 > 0.0).map(|(level, p)| (first(level), p)).collect();
        Chart { initial, states: states.collect() }
    }

    /// The system if the level stayed as it is.
    pub fn held_at(&self, level: usize) -> Chart {
        Chart { initial: vec![(0, 1.0)], states: self.states_of(level, 0, 0) }
    }
}
