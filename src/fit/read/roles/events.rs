//! The roles in the records of repairable assets that have no durations: ages at failure, and times in service.

use super::Outcome;
use super::pool::Pool;
use crate::error::{Error, Result};
use crate::fit::read::headings::{ENTRY, EVENTS, FAILURES, obvious};
use crate::table::Kind;

pub(in crate::fit::read) struct Ages {
    pub age: usize,
    pub outcome: Outcome,
    pub entry: Option<usize>,
    /// The failures at each age.
    pub count: Option<usize>,
}

pub(in crate::fit::read) struct Exposure {
    pub time: usize,
    pub count: usize,
}

impl Pool<'_> {
    pub(super) fn ages(&mut self, age: usize) -> Result<Ages> {
        let outcome = self.outcome()?;
        if matches!(outcome, Outcome::Tallies(_)) {
            return Err(Error::invalid(
                "with --age, one column marks the failures: give --failed or --censored, or --ignore",
            ));
        }
        let count = self.find("--count", &["count"], "numbers of failures");
        Ok(Ages { age, outcome, entry: self.find("--entry", ENTRY, "ages at entry"), count })
    }

    pub(super) fn exposure(&mut self, time: usize) -> Result<Exposure> {
        let numbers = self.of_kind(Kind::Number);
        let headed =
            [EVENTS, FAILURES, &["count"]].into_iter().find_map(|names| obvious(self.table, &numbers, names, true));
        let count = self.take(self.named("--count").or(headed), "numbers of failures");
        let count = count
            .ok_or_else(|| Error::invalid("--exposure needs the failures in each time; name them with --count"))?;
        Ok(Exposure { time, count })
    }
}
