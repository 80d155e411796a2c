//! The Markovian software availability models of Tokuno (1999) and Tokuno and Yamada (2007), as one model with
//! optional sections and any laws.

pub(crate) mod levels;
pub(crate) mod machine;
mod measures;
mod steady;

use super::{ByLevel, Family, Mode, Model};
use crate::distribution::Law;
use crate::error::{Error, Result, non_negative, probability};
use crate::limits;
use std::sync::Arc;

/// Builds a reliability growth model, in which level n is the number of faults corrected.
///
/// ```
/// use laguerre::{ByLevel, Law, Measure, Options, TokunoYamada};
///
/// let geometric = |first: f64, ratio: f64| ByLevel::new(move |n| Law::exponential(first * ratio.powi(n as i32)));
/// let model = TokunoYamada::new(geometric(0.246, 0.94)).repair(geometric(1.114, 0.96)).perfect_debugging(0.8).build()?;
/// let solution = model.solve(&[Measure::FirstPassageMean { n: 26 }], &[], &Options::default())?;
/// assert!((solution.results[0][0].value.unwrap() - 369.1).abs() < 0.05);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct TokunoYamada {
    lifetime: ByLevel<Law>,
    repair: Option<ByLevel<Law>>,
    perfect_debugging: ByLevel<f64>,
    pub(crate) faults: Option<usize>,
    pub(crate) corrected: usize,
    pub(crate) debuggings: usize,
    other_failures: Option<(ByLevel<Law>, Option<ByLevel<Law>>)>,
    restart: Option<(ByLevel<f64>, ByLevel<Law>)>,
    unsafe_failures: Option<(ByLevel<f64>, ByLevel<Law>)>,
    /// At most one is allowed.
    switches: Vec<Switch>,
}

/// A second mode of being up, entered and left at constant rates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Switch {
    section: &'static str,
    mode: Mode,
    pub start_rate: f64,
    pub end_rate: f64,
    /// The full capacity (C), and the share of it that this mode has (delta).
    capacity: (f64, f64),
}

impl TokunoYamada {
    /// A model whose every failure is debugged perfectly and at once, until sections say otherwise.
    pub fn new(lifetime: impl Into<ByLevel<Law>>) -> Self {
        Self {
            lifetime: lifetime.into(),
            repair: None,
            perfect_debugging: 1.0.into(),
            faults: None,
            corrected: 0,
            debuggings: 0,
            other_failures: None,
            restart: None,
            unsafe_failures: None,
            switches: Vec::new(),
        }
    }

    /// The time that a restoration with debugging takes.
    pub fn repair(self, repair: impl Into<ByLevel<Law>>) -> Self {
        Self { repair: Some(repair.into()), ..self }
    }

    /// The probability that a debugging corrects its fault (a, or p in chapters 2 and 3).
    pub fn perfect_debugging(self, probability: impl Into<ByLevel<f64>>) -> Self {
        Self { perfect_debugging: probability.into(), ..self }
    }

    /// The level at which software failures stop (N). Without it, the solver takes as many levels as it needs.
    pub fn faults(self, faults: usize) -> Self {
        Self { faults: Some(faults), ..self }
    }

    /// The number of faults known to be corrected at the start.
    pub fn corrected(self, corrected: usize) -> Self {
        Self { corrected, ..self }
    }

    /// The number of further debuggings before the start, each of which may or may not have corrected a fault (l).
    pub fn debuggings(self, debuggings: usize) -> Self {
        Self { debuggings, ..self }
    }

    /// A competing failure that teaches nothing (chapters 5 and 8). Both lifetimes restart with each up period.
    pub fn other_failures(self, lifetime: impl Into<ByLevel<Law>>, repair: Option<ByLevel<Law>>) -> Self {
        Self { other_failures: Some((lifetime.into(), repair)), ..self }
    }

    /// With some probability, a failure is restored without debugging (chapter 6).
    pub fn restart(self, probability: impl Into<ByLevel<f64>>, duration: impl Into<ByLevel<Law>>) -> Self {
        Self { restart: Some((probability.into(), duration.into())), ..self }
    }

    /// With some probability, a failure leaves the system unsafe for a time before restoration begins (chapter 9).
    pub fn unsafe_failures(self, probability: impl Into<ByLevel<f64>>, duration: impl Into<ByLevel<Law>>) -> Self {
        Self { unsafe_failures: Some((probability.into(), duration.into())), ..self }
    }

    /// While up, the system falls to `ratio` of its `capacity` and recovers (chapter 7).
    pub fn degradation(self, start_rate: f64, end_rate: f64, capacity: f64, ratio: f64) -> Self {
        self.switch(Switch {
            section: "degradation",
            mode: Mode::Degraded,
            start_rate,
            end_rate,
            capacity: (capacity, ratio),
        })
    }

    /// While up, the system becomes unsafe and safe again (chapter 10).
    pub fn unsafe_operation(self, start_rate: f64, end_rate: f64) -> Self {
        self.switch(Switch {
            section: "unsafe_operation",
            mode: Mode::Unsafe,
            start_rate,
            end_rate,
            capacity: (1.0, 1.0),
        })
    }

    /// Requests arrive at `start_rate`, and each use ends at `end_rate` (Tokuno and Yamada, 2007).
    pub fn usage(self, start_rate: f64, end_rate: f64) -> Self {
        self.switch(Switch { section: "usage", mode: Mode::InUse, start_rate, end_rate, capacity: (1.0, 1.0) })
    }

    fn switch(mut self, switch: Switch) -> Self {
        self.switches.push(switch);
        self
    }

    /// Checks the model. A level's laws are checked when a solve first needs them.
    pub fn build(&self) -> Result<Model> {
        if let [first, second, ..] = self.switches[..] {
            let both = format!(
                "[{}] and [{}] both switch the mode while up, and a model may have only one such section",
                first.section, second.section
            );
            return Err(Error::invalid(both).blame(second.section));
        }
        for switch in &self.switches {
            let key = |key: &str| format!("{}.{key}", switch.section);
            non_negative(&key("start_rate"), switch.start_rate)?;
            non_negative(&key("end_rate"), switch.end_rate)?;
            non_negative(&key("capacity"), switch.capacity.0)?;
            probability(&key("ratio"), switch.capacity.1)?;
        }
        limits::check("debuggings", self.debuggings, limits::LEVELS).map_err(|error| error.at_key("debuggings"))?;
        if let Some(faults) = self.faults.filter(|&faults| faults < self.corrected) {
            return Err(Error::invalid(format!("{} is more than faults, which is {faults}", self.corrected))
                .at_key("corrected"));
        }
        self.level(self.corrected)?;
        Ok(Model(Arc::new(Family::Growth(Box::new(self.clone())))))
    }

    pub(crate) fn mode_switch(&self) -> Option<Switch> {
        self.switches.first().copied()
    }

    pub(crate) fn exponential_twin(&self) -> Self {
        let twin = |law: &ByLevel<Law>| law.map(|law| law.exponential_twin());
        let section = |(probability, duration): &(ByLevel<f64>, ByLevel<Law>)| (probability.clone(), twin(duration));
        Self {
            lifetime: twin(&self.lifetime),
            repair: self.repair.as_ref().map(twin),
            other_failures: self
                .other_failures
                .as_ref()
                .map(|(lifetime, repair)| (twin(lifetime), repair.as_ref().map(twin))),
            restart: self.restart.as_ref().map(section),
            unsafe_failures: self.unsafe_failures.as_ref().map(section),
            ..self.clone()
        }
    }

    /// About the time that the first 20 faults take.
    pub(crate) fn span(&self) -> f64 {
        let first = self.corrected + self.debuggings / 2;
        let cycles = (first..first + 20).map_while(|n| self.level(n).ok().filter(|level| !level.lifetime.is_never()));
        let cycles: Vec<f64> =
            cycles.map(|level| level.lifetime.typical() + level.repair.as_ref().map_or(0.0, Law::typical)).collect();
        cycles.iter().sum::<f64>().min(100.0 * cycles.first().unwrap_or(&0.0))
    }
}
