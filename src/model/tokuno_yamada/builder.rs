//! Describes a growth model.

use crate::distribution::Law;
use crate::model::{ByLevel, Mode};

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
    pub(super) lifetime: ByLevel<Law>,
    pub(super) repair: Option<ByLevel<Law>>,
    pub(super) perfect_debugging: ByLevel<f64>,
    pub(crate) faults: Option<usize>,
    pub(crate) corrected: usize,
    pub(crate) debuggings: usize,
    pub(super) other_failures: Option<(ByLevel<Law>, Option<ByLevel<Law>>)>,
    pub(super) restart: Option<(ByLevel<f64>, ByLevel<Law>)>,
    pub(super) unsafe_failures: Option<(ByLevel<f64>, ByLevel<Law>)>,
    /// At most one is allowed.
    pub(super) switches: Vec<Switch>,
}

/// A second mode of being up, entered and left at constant rates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Switch {
    pub(super) section: &'static str,
    pub(super) mode: Mode,
    pub start_rate: f64,
    pub end_rate: f64,
    /// The full capacity (C), and the share of it that this mode has (delta).
    pub(super) capacity: (f64, f64),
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

    pub(crate) fn mode_switch(&self) -> Option<Switch> {
        self.switches.first().copied()
    }
}
