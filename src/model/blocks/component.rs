//! Describes one component.

use crate::distribution::Law;

/// A component of a [block diagram](crate::Blocks), with its repair, its schedule and its costs. It may be a
/// bank of like units.
///
/// ```
/// use laguerre::{Blocks, Component, Law, Measure, Options};
///
/// // Failures are hidden until the yearly test, and then mended at once.
/// let valve = Component::new(Law::exponential(1e-6)?).repair(Law::deterministic(0.0)?).test_every(8760.0);
/// let model = Blocks::new("valve".into()).with("valve", valve).build()?;
/// let solution = model.solve(&[Measure::SteadyUnavailability], &[], &Options::default())?;
/// let x: f64 = 1e-6 * 8760.0;
/// assert!((solution.results[0][0].value.unwrap() - (1.0 + (-x).exp_m1() / x)).abs() < 1e-12);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Component {
    pub(super) lifetime: Law,
    pub(super) repair: Option<Law>,
    pub(super) age: f64,
    pub(super) replace_at_age: Option<f64>,
    pub(super) replace_every: Option<f64>,
    pub(super) maintenance: Option<Law>,
    pub(super) test_every: Option<f64>,
    pub(super) first_test: Option<f64>,
    pub(super) failure_cost: f64,
    pub(super) maintenance_cost: Option<f64>,
    pub(super) count: usize,
    pub(super) needed: Option<usize>,
    pub(super) standby: bool,
    pub(super) crews: Option<usize>,
    pub(super) crew: Option<String>,
    pub(super) dormancy: Option<f64>,
    pub(super) restoration: Option<f64>,
    pub(super) test_coverage: Option<f64>,
    pub(super) full_test_every: Option<f64>,
    pub(super) initially_down: Option<f64>,
    /// In place of the lifetime: whether it is an availability that is given, and its value.
    pub(super) quoted: Option<(bool, f64)>,
}

impl Component {
    /// A component that starts new, and stays down once it has failed.
    pub fn new(lifetime: Law) -> Self {
        Self {
            lifetime,
            repair: None,
            age: 0.0,
            replace_at_age: None,
            replace_every: None,
            maintenance: None,
            test_every: None,
            first_test: None,
            failure_cost: 0.0,
            maintenance_cost: None,
            count: 1,
            needed: None,
            standby: false,
            crews: None,
            crew: None,
            dormancy: None,
            restoration: None,
            test_coverage: None,
            full_test_every: None,
            initially_down: None,
            quoted: None,
        }
    }

    /// A component that is known only by its availability. With a [`repair`](Self::repair), its lifetime is the exponential
    /// one that gives this in the long run. With none, it is up or down for good from time 0.
    pub fn with_availability(availability: f64) -> Self {
        Self { quoted: Some((true, availability)), ..Self::new(Law::never()) }
    }

    /// The same by its unavailability.
    pub fn with_unavailability(unavailability: f64) -> Self {
        Self { quoted: Some((false, unavailability)), ..Self::new(Law::never()) }
    }

    /// The time that it takes to mend after a failure.
    pub fn repair(self, repair: Law) -> Self {
        Self { repair: Some(repair).filter(|law| !law.is_never()), ..self }
    }

    /// Its age at time 0.
    pub fn age(self, age: f64) -> Self {
        Self { age, ..self }
    }

    /// It is replaced when it reaches this age without failing.
    pub fn replace_at_age(self, age: f64) -> Self {
        Self { replace_at_age: Some(age), ..self }
    }

    /// It is replaced at each multiple of this period, whatever its state. A repair under way is abandoned.
    pub fn replace_every(self, period: f64) -> Self {
        Self { replace_every: Some(period), ..self }
    }

    /// The time that a replacement takes, which is planned down time. Without it, one takes no time.
    pub fn maintenance(self, duration: Law) -> Self {
        Self { maintenance: Some(duration), ..self }
    }

    /// Its failures are hidden until the next of these tests. A test takes no time, starts the repair of a failure,
    /// and renews nothing that works.
    pub fn test_every(self, period: f64) -> Self {
        Self { test_every: Some(period), ..self }
    }

    /// The time of the first test; by default, one period.
    pub fn first_test(self, time: f64) -> Self {
        Self { first_test: Some(time), ..self }
    }

    /// The cost of each failure.
    pub fn failure_cost(self, cost: f64) -> Self {
        Self { failure_cost: cost, ..self }
    }

    /// The cost of each replacement or test.
    pub fn maintenance_cost(self, cost: f64) -> Self {
        Self { maintenance_cost: Some(cost), ..self }
    }

    /// Makes it a bank of so many like units.
    pub fn count(self, count: usize) -> Self {
        Self { count, ..self }
    }

    /// The bank is up while so many of its units are; by default, all.
    pub fn needed(self, needed: usize) -> Self {
        Self { needed: Some(needed), ..self }
    }

    /// Whether only the units that are needed run. The others then wait, and age only by their [`dormancy`](Self::dormancy).
    pub fn standby(self, standby: bool) -> Self {
        Self { standby, ..self }
    }

    /// The repairs that the bank can have under way, first come first served; by default, one for each unit.
    pub fn crews(self, crews: usize) -> Self {
        Self { crews: Some(crews), ..self }
    }

    /// Its repairs wait for this one of the diagram's [crews](crate::Blocks::crew), first come first served.
    pub fn crew(self, name: &str) -> Self {
        Self { crew: Some(name.to_owned()), ..self }
    }

    /// A unit in standby ages at this share of the running rate; by default, 0.
    pub fn dormancy(self, share: f64) -> Self {
        Self { dormancy: Some(share), ..self }
    }

    /// The share of its age that a repair removes, as in Kijima's (1989) second model; by default, 1. At 0 it is minimal.
    pub fn restoration(self, share: f64) -> Self {
        Self { restoration: Some(share), ..self }
    }

    /// Its tests find this share of its hazard. The rest is found only by [full tests](Self::full_test_every).
    pub fn test_coverage(self, share: f64) -> Self {
        Self { test_coverage: Some(share), ..self }
    }

    /// The period of the tests that find what the others miss.
    pub fn full_test_every(self, period: f64) -> Self {
        Self { full_test_every: Some(period), ..self }
    }

    /// The chance that a unit starts in repair; by default, 0.
    pub fn initially_down(self, chance: f64) -> Self {
        Self { initially_down: Some(chance), ..self }
    }
}
