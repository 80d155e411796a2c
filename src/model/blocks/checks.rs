//! Checks one component, and the ways in which its keys combine.

use super::Component;
use crate::distribution::Law;
use crate::error::{Error, Result, finite, fraction, non_negative, positive, show, unknown};
use crate::limits;
use crate::machine::assembly::unit::{Coverage, Crew, Schedule, Unit};
use crate::machine::{Calendar, Staffing};
use crate::numeric::same_time::difference;

fn share(key: &str, value: Option<f64>) -> Result<Option<f64>> {
    value.map(|value| fraction(key, value).map_err(|error| error.blame(key))).transpose()
}

impl Component {
    /// For a diagram with these `crews`, which `can_stop` its ageing. Errors name the key at fault, as one of the component.
    pub(super) fn checked(&self, name: &str, crews: &[(String, usize)], can_stop: bool) -> Result<Unit> {
        let check = || {
            self.check_pairs()?;
            let ((lifetime, initially_down), staffing) = (self.lifetime_and_start()?, self.staffing()?);
            let dormancy =
                share("dormancy", self.dormancy)?.filter(|_| staffing.running < staffing.count).unwrap_or(0.0);
            let full_period = self.full_test_every.map(|period| positive("full_test_every", period)).transpose()?;
            let covered = share("test_coverage", self.test_coverage)?.filter(|&share| share < 1.0);
            let unit = Unit {
                name: name.to_owned(),
                schedule: self.schedule()?,
                staffing,
                first_lifetime: lifetime.aged(self.age)?,
                lifetime,
                repair: self.repair.clone(),
                age: self.age,
                failure_cost: finite("failure_cost", self.failure_cost)?,
                maintenance_cost: finite("maintenance_cost", self.maintenance_cost.unwrap_or(0.0))?,
                crew: self.crew.as_deref().map(|name| crew_named(name, crews)).transpose()?,
                dormancy,
                restoration: share("restoration", self.restoration)?.unwrap_or(1.0),
                initially_down,
                coverage: covered.map(|share| Coverage { share, full_period }),
            };
            with_plain_restoration(unit, can_stop)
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
        Ok(Staffing { count, needed, running, crews: crews.min(count) })
    }

    /// Refuses a key that has no meaning without another, or beside it.
    fn check_pairs(&self) -> Result<()> {
        let (has_repair, is_tested) = (self.repair.is_some(), self.test_every.is_some());
        let needs = [
            ("crew", self.crew.is_some() && !has_repair, "repair"),
            ("restoration", self.restoration.is_some() && !has_repair, "repair"),
            ("dormancy", self.dormancy.is_some() && !self.standby, "standby = true"),
            ("test_coverage", self.test_coverage.is_some() && !is_tested, "test_every"),
            ("test_coverage", self.test_coverage.is_some() && !has_repair, "repair"),
            ("full_test_every", self.full_test_every.is_some() && self.test_coverage.is_none(), "test_coverage"),
        ];
        if let Some((key, _, needed)) = needs.iter().find(|need| need.1) {
            return Err(Error::invalid(format!("{key} has no effect without {needed}")).blame(*key));
        }
        let quoted = if self.quoted.is_some_and(|quoted| quoted.0) { "availability" } else { "unavailability" };
        let beside_quoted =
            |key, is_given: bool| (key, is_given && self.quoted.is_some(), quoted, "that would make it untrue");
        let clashes = [
            (
                "crew",
                self.crew.is_some() && self.crews.is_some(),
                "crews",
                "a repair waits either for a shared crew or for the bank's own",
            ),
            (
                "test_coverage",
                self.test_coverage.is_some() && self.standby,
                "standby",
                "what a test misses is a component in series, which cannot wait",
            ),
            beside_quoted("test_every", is_tested),
            beside_quoted("replace_every", self.replace_every.is_some()),
            beside_quoted("replace_at_age", self.replace_at_age.is_some()),
            beside_quoted("initially_down", self.initially_down.is_some() && !has_repair),
        ];
        match clashes.iter().find(|clash| clash.1) {
            Some((key, _, other, why)) => {
                Err(Error::invalid(format!("{key} cannot go with {other}: {why}")).blame(*key))
            }
            None => Ok(()),
        }
    }

    /// The lifetime, and the chance of starting down.
    fn lifetime_and_start(&self) -> Result<(Law, f64)> {
        let initially_down = share("initially_down", self.initially_down)?.unwrap_or(0.0);
        let Some((is_up, value)) = self.quoted else { return Ok((self.lifetime.clone(), initially_down)) };
        let key = if is_up { "availability" } else { "unavailability" };
        let other = difference(1.0, share(key, Some(value))?.unwrap_or_default());
        let (up, down) = if is_up { (value, other) } else { (other, value) };
        let Some(repair) = &self.repair else { return Ok((Law::never(), down)) };
        if up == 0.0 || !repair.mean().is_normal() {
            let cause = format!(
                "no lifetime gives an {key} of {} with a repair whose mean is {}",
                show(value),
                show(repair.mean())
            );
            return Err(Error::invalid(cause).blame(key));
        }
        Ok((Law::exponential(down / (up * repair.mean()))?, initially_down))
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

fn crew_named(name: &str, crews: &[(String, usize)]) -> Result<Crew> {
    let number = crews.iter().position(|crew| crew.0 == name);
    let number = number.ok_or_else(|| unknown("crew", name, crews.iter().map(|crew| &crew.0)).blame("crew"))?;
    Ok(Crew { number, size: crews[number].1 })
}

/// The same unit, in the simplest terms that its restoration allows.
fn with_plain_restoration(mut unit: Unit, can_stop: bool) -> Result<Unit> {
    let is_never_down =
        unit.repair.as_ref().is_some_and(Law::is_instant) && unit.staffing.is_independent() && unit.crew.is_none();
    match unit.schedule {
        // An age that nothing sets back follows the calendar.
        Schedule::AtAge { age, work: None }
            if unit.restoration == 0.0 && is_never_down && unit.age == 0.0 && !can_stop =>
        {
            unit.schedule = Schedule::Every { period: age, work: None };
        }
        Schedule::AtAge { .. } => {}
        _ if unit.lifetime.rate().is_some() => unit.restoration = 1.0,
        _ => {}
    }
    let oldest = match unit.schedule {
        Schedule::AtAge { age, .. } => age,
        Schedule::Every { period, .. } => unit.age + period,
        _ => f64::INFINITY,
    };
    match unit.lifetime.bound().filter(|&bound| unit.restoration == 0.0 && bound <= oldest) {
        Some(bound) => Err(Error::invalid(format!(
            "restoration = 0 cannot go with a lifetime that ends by {}: at that age it would fail again and again without end",
            show(bound)
        )).blame("restoration")),
        None => Ok(unit),
    }
}
