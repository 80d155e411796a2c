//! A checked component.

use super::bank::Bank;
use crate::distribution::Form;
use crate::distribution::Law;
use crate::error::Result;
use crate::machine::{Calendar, Staffing};

#[derive(Clone)]
pub(crate) struct Unit {
    pub name: String,
    pub staffing: Staffing,
    pub lifetime: Law,
    /// What is left of that at its age at time 0.
    pub first_lifetime: Law,
    pub age: f64,
    pub repair: Option<Law>,
    pub schedule: Schedule,
    pub failure_cost: f64,
    pub maintenance_cost: f64,
    /// The crew that its repairs wait for, if that is not its bank's own.
    pub crew: Option<Crew>,
    /// The pace at which a unit ages in standby.
    pub dormancy: f64,
    /// The share of its age that a repair removes.
    pub restoration: f64,
    /// The chance that a unit starts in repair.
    pub initially_down: f64,
    /// What its tests miss, if anything. A unit that is solved has had that [split off](super::rewrite).
    pub coverage: Option<Coverage>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Crew {
    pub number: usize,
    /// The repairs that it can have under way.
    pub size: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Coverage {
    /// The share of the hazard that the usual tests find.
    pub share: f64,
    /// The period of the tests that find the rest, if there are any.
    pub full_period: Option<f64>,
}

/// A replacement with no `work` takes no time.
#[derive(Clone)]
pub(crate) enum Schedule {
    None,
    AtAge { age: f64, work: Option<Law> },
    Every { period: f64, work: Option<Law> },
    Tests(Calendar),
}

fn same_laws(a: Option<&Law>, b: Option<&Law>) -> bool {
    a.zip(b).map_or(a.is_none() && b.is_none(), |(a, b)| a.same_as(b))
}

impl Unit {
    /// Whether its units have no history of their own, so that a [`Bank`] can count them.
    pub fn is_plain(&self) -> bool {
        self.age == 0.0
            && matches!(self.schedule, Schedule::None)
            && self.crew.is_none()
            && self.restoration == 1.0
            && self.initially_down == 0.0
            && (self.dormancy == 0.0 || self.lifetime.rate().is_some())
    }

    /// Whether its lifetime may end at a fixed time, or may as well. A share of a hazard piles up at the end of a bounded law.
    pub fn has_sharp_ends(&self) -> bool {
        self.lifetime.has_atoms() || self.has_split_bounded_life()
    }

    pub fn has_split_bounded_life(&self) -> bool {
        matches!(self.lifetime.form(), Form::Share(..)) && self.lifetime.has_breakpoints()
    }

    /// Whether it is repaired minimally and at once, so that its failures are a Poisson process with the hazard as its rate.
    pub fn is_minimal(&self) -> bool {
        self.restoration == 0.0
            && self.repair.as_ref().is_some_and(Law::is_instant)
            && self.staffing.is_independent()
            && matches!(self.schedule, Schedule::None | Schedule::Every { work: None, .. })
            && !self.has_sharp_ends()
    }

    /// The time of its first failure, after any repair that it starts in.
    pub fn first_failure(&self) -> Result<Law> {
        match &self.repair {
            Some(repair) if self.initially_down > 0.0 => Law::mixture([
                (1.0 - self.initially_down, self.first_lifetime.clone()),
                (self.initially_down, Law::sum([repair.clone(), self.lifetime.clone()])?.tabulated()),
            ]),
            _ => Ok(self.first_lifetime.clone()),
        }
    }

    pub fn bank(&self) -> Bank {
        let Self { name, staffing, lifetime, repair, failure_cost, dormancy, .. } = self.clone();
        Bank { name, staffing, lifetime, repair, failure_cost, dormancy }
    }

    /// How its curves are made from those that are solved: from one unit's if they are independent, or else as they are.
    pub fn vote(&self) -> Staffing {
        if self.staffing.is_independent() { self.staffing } else { Staffing::independent(1, 1) }
    }

    /// The law of a replacement that takes time.
    pub fn work(&self) -> Option<&Law> {
        match &self.schedule {
            Schedule::AtAge { work, .. } | Schedule::Every { work, .. } => work.as_ref(),
            _ => None,
        }
    }

    /// The dates that its curves follow. Tests that lead to no repair change nothing.
    pub fn calendar(&self) -> Option<Calendar> {
        match self.schedule {
            Schedule::Every { period, .. } => Some(Calendar::every(period)),
            Schedule::Tests(calendar) if self.repair.is_some() => Some(calendar),
            _ => None,
        }
    }

    /// Whether its repairs wait for tests.
    pub fn is_tested(&self) -> bool {
        matches!(self.schedule, Schedule::Tests(_)) && self.repair.is_some()
    }

    /// Whether it is replaced before it fails.
    pub fn is_replaced(&self) -> bool {
        matches!(self.schedule, Schedule::AtAge { .. } | Schedule::Every { .. })
    }

    /// Whether it comes back up after a failure.
    pub fn is_restored(&self) -> bool {
        self.repair.is_some() || matches!(self.schedule, Schedule::Every { .. })
    }

    /// Whether a life of one of its units may begin after time 0.
    pub fn starts_later_lives(&self) -> bool {
        self.is_restored() || self.is_replaced() || self.staffing.running < self.staffing.count
    }

    /// Whether it differs from another only in its name.
    pub fn is_like(&self, other: &Self) -> bool {
        self.difference_from(other).is_none()
    }

    /// What it differs from another in, besides its name.
    pub fn difference_from(&self, other: &Self) -> Option<&'static str> {
        let schedule = |unit: &Self| match unit.schedule {
            Schedule::None => [0.0; 3],
            Schedule::AtAge { age, .. } => [1.0, age, 0.0],
            Schedule::Every { period, .. } => [2.0, period, 0.0],
            Schedule::Tests(calendar) => [3.0, calendar.period, calendar.first],
        };
        Some(match () {
            () if schedule(self) != schedule(other) => "schedule",
            () if self.staffing != other.staffing || self.dormancy != other.dormancy => "bank",
            () if self.age != other.age => "age",
            () if (self.failure_cost, self.maintenance_cost) != (other.failure_cost, other.maintenance_cost) => "costs",
            () if self.crew != other.crew => "crew",
            () if self.restoration != other.restoration => "restoration",
            () if self.initially_down != other.initially_down => "chance of starting down",
            () if self.coverage != other.coverage => "test_coverage",
            () if !self.lifetime.same_as(&other.lifetime) => "lifetime",
            () if !same_laws(self.repair.as_ref(), other.repair.as_ref()) => "repair",
            () if !same_laws(self.work(), other.work()) => "maintenance",
            () => return None,
        })
    }

    /// Schedules stay as they are, and so does a repair that takes no time.
    pub fn exponential_twin(&self) -> Result<Self> {
        let mut twin = self.clone();
        let work = match &mut twin.schedule {
            Schedule::AtAge { work, .. } | Schedule::Every { work, .. } => work.as_mut(),
            _ => None,
        };
        for law in twin.repair.iter_mut().filter(|law| !law.is_instant()).chain(work).chain([&mut twin.lifetime]) {
            *law = law.exponential_twin()?;
        }
        twin.first_lifetime = twin.lifetime.clone();
        // An exponential unit's age matters only to a replacement at some age.
        if !matches!(twin.schedule, Schedule::AtAge { .. }) {
            twin.restoration = 1.0;
        }
        Ok(twin)
    }

    /// A time over which it goes through its states, and its calendar through its dates.
    pub fn cycle(&self) -> f64 {
        let life = self.lifetime.typical();
        let down = self.repair.iter().chain(self.work()).map(Law::typical).sum::<f64>();
        match self.schedule {
            Schedule::None => life + down,
            Schedule::AtAge { age, .. } => life.min(age) + down,
            Schedule::Every { period, .. } => period,
            Schedule::Tests(calendar) => life + down + calendar.period.max(calendar.first),
        }
    }
}
