//! One unit of a plant, and what it does next.

use crate::distribution::Random;
use crate::machine::assembly::unit::{Schedule, Unit};
use crate::machine::{Calendar, Turn};
use crate::numeric::same_time::{Elapsed, coincide, is_by};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Running,
    /// In standby.
    Waiting,
    /// Failed, and not yet found by a test.
    Hidden,
    /// Waiting for a crew.
    Queued,
    InRepair,
    InWork,
    /// Failed, with no repair to come.
    Lost,
}

impl Mode {
    pub const COUNT: usize = Self::Lost as usize + 1;

    pub fn works(self) -> bool {
        matches!(self, Self::Running | Self::Waiting)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Act {
    Fail,
    /// A repair or planned work ends.
    Return,
    Replace,
    Test,
}

#[derive(Clone)]
pub(super) struct Item {
    pub component: usize,
    pub mode: Mode,
    /// While it works, it ages by `pace` in each unit of time. The next three are as they were at the moment `since`.
    pub pace: f64,
    pub since: Elapsed,
    pub age: f64,
    /// The ageing that is left until it fails, and until it is replaced.
    pub life_left: f64,
    pub service_left: f64,
    /// When it last went into standby.
    pub waits_from: f64,
    /// When its repair or planned work ends.
    pub returns: Elapsed,
    /// The number of its next date in a calendar.
    pub date: f64,
    /// Its next move.
    pub act: Act,
    pub due: Elapsed,
    pub random: Random,
}

const NEVER: Elapsed = Elapsed::new(f64::INFINITY);

impl Item {
    pub fn new(component: usize) -> Self {
        Self {
            component,
            mode: Mode::Waiting,
            pace: 0.0,
            since: Elapsed::default(),
            age: 0.0,
            life_left: f64::INFINITY,
            service_left: f64::INFINITY,
            waits_from: 0.0,
            returns: NEVER,
            date: 0.0,
            act: Act::Fail,
            due: NEVER,
            random: Random::new(0),
        }
    }

    pub fn age_at(&self, time: f64) -> f64 {
        self.age + self.pace * (time - self.since.time).max(0.0)
    }

    /// Whether its age brings a move at this very moment.
    pub fn is_due_by_age(&self, unit: &Unit, now: f64) -> bool {
        is_by(self.due.time, now) && (self.act == Act::Fail || matches!(unit.schedule, Schedule::AtAge { .. }))
    }

    /// From now on it ages at another pace.
    pub fn set_pace(&mut self, pace: f64, now: Elapsed) {
        let aged = self.pace * now.since(self.since).max(0.0);
        self.age += aged;
        (self.life_left, self.service_left) = ((self.life_left - aged).max(0.0), (self.service_left - aged).max(0.0));
        (self.pace, self.since) = (pace, now);
    }

    /// When it will have aged by so much more.
    #[inline(always)]
    fn after(&self, ageing: f64) -> Elapsed {
        match self.pace {
            0.0 => NEVER,
            1.0 => self.since.plus(ageing),
            pace => self.since.plus(ageing / pace),
        }
    }

    /// Passes the tests that have come before now. A test is no move while it has nothing to find and no cost.
    pub fn skip_tests(&mut self, tests: Calendar, now: f64) {
        let nearest = ((now - tests.first) / tests.period).round();
        self.date = self.date.max(nearest + f64::from(!is_by(now, tests.date(nearest))));
    }

    /// Finds its next move. One by the schedule comes after one of its own at the same moment.
    #[inline(always)]
    pub fn plan(&mut self, unit: &Unit) {
        (self.act, self.due) = match self.mode {
            Mode::Running | Mode::Waiting => (Act::Fail, self.after(self.life_left)),
            Mode::InRepair | Mode::InWork => (Act::Return, self.returns),
            Mode::Hidden | Mode::Queued | Mode::Lost => (Act::Return, NEVER),
        };
        let (act, due) = match unit.schedule {
            Schedule::AtAge { .. } if self.mode.works() => (Act::Replace, self.after(self.service_left)),
            Schedule::Every { period, .. } => (Act::Replace, Elapsed::new(Calendar::every(period).date(self.date))),
            Schedule::Tests(tests) if self.mode == Mode::Hidden || unit.maintenance_cost != 0.0 => {
                (Act::Test, Elapsed::new(tests.date(self.date)))
            }
            _ => return,
        };
        if due.time < self.due.time && !coincide(due.time, self.due.time) {
            (self.act, self.due) = (act, due);
        }
    }

    pub fn turn(&self, unit: &Unit) -> Turn {
        match self.act {
            Act::Fail => Turn::Failure,
            Act::Return => Turn::Return,
            Act::Replace if unit.work().is_some() => Turn::StartOfWork,
            Act::Replace | Act::Test => Turn::InstantService,
        }
    }
}
