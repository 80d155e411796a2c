//! Describes and checks one component.

use crate::distribution::Law;
use crate::error::{Error, Result, finite, non_negative, positive, show};
use crate::limits;
use crate::machine::assembly::unit::{Schedule, Unit};
use crate::machine::{Calendar, Staffing};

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
    lifetime: Law,
    repair: Option<Law>,
    age: f64,
    replace_at_age: Option<f64>,
    replace_every: Option<f64>,
    maintenance: Option<Law>,
    test_every: Option<f64>,
    first_test: Option<f64>,
    failure_cost: f64,
    maintenance_cost: Option<f64>,
    count: usize,
    needed: Option<usize>,
    standby: bool,
    crews: Option<usize>,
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
        }
    }

    /// The time that it takes to make it as new after a failure.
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

    /// Whether only the units that are needed run. The others then wait, and do not age.
    pub fn standby(self, standby: bool) -> Self {
        Self { standby, ..self }
    }

    /// The repairs that the bank can have under way, first come first served; by default, one for each unit.
    pub fn crews(self, crews: usize) -> Self {
        Self { crews: Some(crews), ..self }
    }

    /// Errors name the key at fault, as one of the component itself.
    pub(super) fn checked(&self, name: &str) -> Result<Unit> {
        let check = || {
            Ok(Unit {
                name: name.to_owned(),
                schedule: self.schedule()?,
                staffing: self.staffing()?,
                first_lifetime: self.lifetime.aged(self.age)?,
                lifetime: self.lifetime.clone(),
                repair: self.repair.clone(),
                age: self.age,
                failure_cost: finite("failure_cost", self.failure_cost)?,
                maintenance_cost: finite("maintenance_cost", self.maintenance_cost.unwrap_or(0.0))?,
            })
        };
        check().map_err(|error: Error| {
            let key = format!("components.{name}.{}", error.key().unwrap_or_default());
            error.context(format_args!("components.{name}")).blame_instead(&key)
        })
    }

    fn staffing(&self) -> Result<Staffing> {
        let count = self.count;
        limits::check("units in a bank", count, limits::BANK).map_err(|error| error.blame("count"))?;
        let (needed, crews) = (self.needed.unwrap_or(count), self.crews.unwrap_or(count));
        if let Some((key, _)) = [("count", count), ("needed", needed), ("crews", crews)].iter().find(|key| key.1 == 0) {
            return Err(Error::invalid(format!("{key} must be at least 1")).blame(*key));
        }
        if needed > count {
            return Err(Error::invalid(format!("needed is {needed}, but count is only {count}")).blame("needed"));
        }
        if self.crews.is_some() && self.repair.is_none() {
            return Err(Error::invalid("crews has no effect without repair").blame("crews"));
        }
        let running = if self.standby { needed } else { count };
        let staffing = Staffing { count, needed, running, crews: crews.min(count) };
        let own_histories = [
            ("age", self.age > 0.0),
            ("replace_at_age", self.replace_at_age.is_some()),
            ("replace_every", self.replace_every.is_some()),
            ("test_every", self.test_every.is_some()),
        ];
        match own_histories.iter().find(|key| key.1 && !staffing.is_independent()) {
            Some((key, _)) => {
                let shared = if running < count { "standby" } else { "crews" };
                Err(Error::invalid(format!("{key} needs units that are independent, and with {shared} they are not"))
                    .blame(*key))
            }
            None => Ok(staffing),
        }
    }

    fn schedule(&self) -> Result<Schedule> {
        let schedules = [
            ("replace_at_age", self.replace_at_age),
            ("replace_every", self.replace_every),
            ("test_every", self.test_every),
        ];
        let mut given = Vec::new();
        for (key, interval) in schedules {
            if let Some(interval) = interval {
                positive(key, interval)?;
                given.push(key);
            }
        }
        if let [.., last] = given[..]
            && given.len() > 1
        {
            return Err(Error::invalid(format!(
                "{} are different schedules, and a component may have only one",
                given.join(" and ")
            ))
            .blame(last));
        }
        let is_replaced = self.replace_at_age.or(self.replace_every).is_some();
        let needs = [
            ("maintenance", self.maintenance.is_some() && !is_replaced, "replace_at_age or replace_every"),
            ("first_test", self.first_test.is_some() && self.test_every.is_none(), "test_every"),
            (
                "maintenance_cost",
                self.maintenance_cost.is_some() && given.is_empty(),
                "replace_at_age, replace_every or test_every",
            ),
        ];
        if let Some((key, _, needed)) = needs.iter().find(|need| need.1) {
            return Err(Error::invalid(format!("{key} has no effect without {needed}")).blame(*key));
        }
        if self.maintenance.as_ref().is_some_and(Law::is_never) {
            return Err(Error::invalid("maintenance never ends").blame("maintenance"));
        }
        let work = self.maintenance.clone().filter(|law| !law.is_instant());
        Ok(match (self.replace_at_age, self.replace_every, self.test_every) {
            (Some(limit), ..) if self.age > limit => {
                let (age, limit) = (show(self.age), show(limit));
                return Err(Error::invalid(format!(
                    "age is {age}, and so already past replace_at_age, which is {limit}"
                ))
                .blame("age"));
            }
            (Some(age), ..) => Schedule::AtAge { age, work },
            (_, Some(period), _) => Schedule::Every { period, work },
            (.., Some(period)) => Schedule::Tests(Calendar {
                first: non_negative("first_test", self.first_test.unwrap_or(period))?,
                period,
            }),
            _ => Schedule::None,
        })
    }
}
