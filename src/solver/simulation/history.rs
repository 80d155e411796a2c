//! The histories of one question, plain or forced.

use super::budget::Budget;
use super::forced::{self, Course};
use super::machine_odds::MachineOdds;
use super::machine_walk::MachineWalk;
use super::plant::{Plant, PlantOdds, PlantWalk};
use super::score::{Score, Stake, Step};
use super::tally::Tally;
use super::tilt::Tilt;
use super::walk::Walk;
use crate::distribution::Random;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::{Branch, Machine};
use crate::numeric::same_time::is_by;

/// What makes the moves, with the odds that steer it if it is forced.
enum Mover<'a> {
    Machine(MachineOdds),
    Plant(&'a Plant, PlantOdds),
}

pub(super) struct Histories<'a> {
    /// For a plant it is the outline.
    machine: &'a Machine,
    start: &'a Branch,
    mover: Mover<'a>,
    pub is_forced: bool,
}

impl<'a> Histories<'a> {
    pub fn plain(machine: &'a Machine, start: &'a Branch, plant: Option<&'a Plant>) -> Self {
        let mover =
            plant.map_or(Mover::Machine(MachineOdds::default()), |plant| Mover::Plant(plant, PlantOdds::default()));
        Self { machine, start, mover, is_forced: false }
    }

    /// The same with forced branches up to about `horizon`, if all that is rare in it can be forced.
    pub fn forced(&self, horizon: f64) -> Option<Self> {
        let mover = match self.mover {
            Mover::Machine(_) => Mover::Machine(MachineOdds::new(self.machine, self.start, horizon)?),
            Mover::Plant(plant, _) => Mover::Plant(plant, PlantOdds::new(plant, horizon)?),
        };
        Some(Self { mover, is_forced: true, ..*self })
    }

    /// Whether every history begins in the same state.
    pub fn has_one_start(&self) -> bool {
        match self.mover {
            Mover::Machine(_) => self.start.len() == 1,
            Mover::Plant(plant, _) => plant.diagram.units.iter().all(|unit| unit.initially_down == 0.0),
        }
    }

    /// The mean of their scores, where that of a plain history that is not seen may differ from the rest by `range`.
    /// Forced ones have seen what is rare. But a trunk that fails by itself scores less, and that too may go unseen.
    pub fn estimate(&self, tally: &Tally, range: f64) -> Estimate {
        tally.estimate(if self.is_forced { tally.mean().abs() } else { range })
    }

    /// Room for one history after another.
    pub fn history(&self) -> History<'_> {
        let walk: Box<dyn Walk> = match &self.mover {
            Mover::Machine(odds) => Box::new(MachineWalk::new(self.machine, odds)),
            Mover::Plant(plant, odds) => Box::new(PlantWalk::new(plant, self.machine, odds)),
        };
        History { walk, machine: self.machine, start: self.start, is_forced: self.is_forced, weight: 1.0 }
    }
}

pub(super) struct History<'a> {
    pub walk: Box<dyn Walk<'a> + 'a>,
    machine: &'a Machine,
    start: &'a Branch,
    is_forced: bool,
    /// The likelihood ratio of its start.
    weight: f64,
}

impl History<'_> {
    pub fn restart(&mut self, random: &mut Random, budget: &mut Budget) -> Result<()> {
        self.restart_with(Tilt::none(), random, budget)
    }

    /// The same for a score that begins at time 0, and so may turn on a rare start.
    pub fn restart_tilted(&mut self, random: &mut Random, budget: &mut Budget) -> Result<()> {
        self.restart_with(if self.is_forced { Tilt::fresh() } else { Tilt::none() }, random, budget)
    }

    fn restart_with(&mut self, mut tilt: Tilt, random: &mut Random, budget: &mut Budget) -> Result<()> {
        self.walk.restart(self.start, random, &mut tilt);
        self.weight = tilt.ratio;
        budget.spend(self.walk.size())
    }

    /// Scores a course, from where the walk has been brought to. A forced history leaves its walk where it was.
    pub fn score(
        &mut self,
        course: &Course,
        score: &mut dyn Score,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<()> {
        if self.is_forced {
            return forced::score(self.machine, self.walk.copy(), self.weight, course, score, random, budget);
        }
        let (walk, mut since, mut stake) = (self.walk.as_mut(), course.from, Stake::PLAIN);
        let looks_within = score.looks_within();
        loop {
            let (from, mut until) = (walk.state(), course.horizon);
            if looks_within {
                until = until.min(walk.next_time());
                score.stay(walk, from, [since, walk.next_time()], &mut stake);
                since = walk.next_time();
                if !is_by(since, course.horizon) {
                    return Ok(());
                }
            }
            match walk.advance(until, budget)? {
                Some((time, edge)) => {
                    score.stay(walk, from, [since, time], &mut stake);
                    score.step(Step { time, from, edge, to: walk.state() }, &mut stake);
                    since = time;
                }
                None if looks_within => {}
                None => {
                    score.stay(walk, from, [since, walk.next_time()], &mut stake);
                    return Ok(());
                }
            }
        }
    }
}
