//! One random history, which is made as far as it is looked at.

use super::blocks::DiagramMover;
use super::states::ChartMover;
use crate::dice::Dice;
use crate::draw::Drawn;
use crate::draw::states::Chart;

/// The moves after which a wait is taken never to end.
const LONGEST_WAIT: usize = 3_000;
/// A repair counts as ending at the observed time if it is within this share of it.
const OBSERVED_WITHIN: f64 = 0.02;

/// A move, and what the system is like after it.
#[derive(Clone, Copy, Default)]
pub struct Sight {
    pub up: bool,
    pub planned: bool,
    /// Whether planned work alone has a diagram down.
    pub is_excused: bool,
    pub state: usize,
    pub level: usize,
    pub mode: &'static str,
    /// A bit for each component that is up.
    pub components: u32,
    pub reward: f64,
    pub cost_rate: f64,
    pub is_failure: bool,
    /// Whether the move ended a debugging that corrected nothing.
    pub is_futile: bool,
    /// The cost of the move.
    pub cost: f64,
}

impl Sight {
    pub fn is_down_unplanned(&self) -> bool {
        !self.up && !self.planned && !self.is_excused
    }
}

pub trait Mover {
    /// Begins again at time 0.
    fn start(&mut self, dice: &mut Dice) -> Sight;
    fn next_time(&self) -> f64;
    fn step(&mut self, dice: &mut Dice) -> Sight;
}

/// A sight with its time, and the totals up to then.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub time: f64,
    pub sight: Sight,
    pub failures: usize,
    pub futile_debuggings: usize,
    pub down_time: f64,
    pub unplanned_time: f64,
    pub cost: f64,
}

impl Entry {
    /// The totals at a later time, before the next move.
    fn at(self, time: f64) -> Self {
        let (length, Sight { up, cost_rate, .. }) = (time - self.time, self.sight);
        Self {
            unplanned_time: self.unplanned_time + if self.sight.is_down_unplanned() { length } else { 0.0 },
            down_time: self.down_time + if up { 0.0 } else { length },
            cost: self.cost + cost_rate * length,
            ..self
        }
    }
}

/// How long it takes until something happens.
pub enum Wait {
    Of(f64),
    /// It was given up after this long.
    AtLeast(f64),
}

pub struct History<'a> {
    mover: Box<dyn Mover + 'a>,
    observed: Option<(f64, usize)>,
    /// The mover's time when the history begins.
    origin: f64,
    entries: Vec<Entry>,
    pub dice: Dice,
    /// The moves of all its runs.
    pub moves: usize,
}

impl<'a> History<'a> {
    /// `chart` is the model as states and transitions, which a block diagram does not need.
    pub fn new(model: &'a Drawn, chart: Option<&'a Chart>, dice: Dice) -> Self {
        let mover: Box<dyn Mover> = match model {
            Drawn::Blocks(diagram) => Box::new(DiagramMover::new(diagram)),
            _ => Box::new(ChartMover::new(chart.unwrap())),
        };
        let observed = if let Drawn::Errors(errors) = model { errors.observed } else { None };
        Self { mover, observed, origin: 0.0, entries: Vec::new(), dice, moves: 0 }
    }

    pub fn restart(&mut self) {
        let sight = loop {
            let mut sight = self.mover.start(&mut self.dice);
            let Some((time, repairs)) = self.observed else { break sight };
            for _ in 0..2 * repairs {
                self.origin = self.mover.next_time();
                if self.origin.is_finite() {
                    sight = self.mover.step(&mut self.dice);
                }
            }
            if (self.origin / time - 1.0).abs() < OBSERVED_WITHIN {
                break sight;
            }
        };
        self.entries.clear();
        self.entries.push(Entry { sight, ..Entry::default() });
    }

    fn next_time(&self) -> f64 {
        self.mover.next_time() - self.origin
    }

    fn step(&mut self) {
        let (time, sight) = (self.next_time(), self.mover.step(&mut self.dice));
        let before = self.entries[self.entries.len() - 1].at(time);
        self.moves += 1;
        self.entries.push(Entry {
            time,
            sight,
            failures: before.failures + usize::from(sight.is_failure),
            futile_debuggings: before.futile_debuggings + usize::from(sight.is_futile),
            down_time: before.down_time,
            unplanned_time: before.unplanned_time,
            cost: before.cost + sight.cost,
        });
    }

    /// The number of the last move by time t. Curves are continuous from the right.
    fn last_by(&mut self, t: f64) -> usize {
        while self.next_time() <= t {
            self.step();
        }
        self.entries.partition_point(|entry| entry.time <= t) - 1
    }

    pub fn start(&self) -> Sight {
        self.entries[0].sight
    }

    /// The last move by time t, with the totals at t.
    pub fn at(&mut self, t: f64) -> Entry {
        let last = self.last_by(t);
        self.entries[last].at(t)
    }

    /// How much a total grows in a stretch of time.
    pub fn growth(&mut self, total: fn(&Entry) -> f64, from: f64, length: f64) -> f64 {
        total(&self.at(from + length)) - total(&self.at(from))
    }

    /// For the sights of a stretch of time, the mean of something.
    pub fn mean(&mut self, of: impl Fn(&Sight) -> bool, from: f64, length: f64) -> f64 {
        let (first, last) = (self.last_by(from), self.last_by(from + length));
        let end = |k: usize| if k == last { from + length } else { self.entries[k + 1].time };
        (first..=last)
            .filter(|&k| of(&self.entries[k].sight))
            .map(|k| end(k) - self.entries[k].time.max(from))
            .sum::<f64>()
            / length
    }

    /// Whether a move in (t, t + length] is one that `counts`.
    pub fn meets(&mut self, t: f64, length: f64, counts: impl Fn(&Sight) -> bool) -> bool {
        let (first, last) = (self.last_by(t) + 1, self.last_by(t + length));
        self.entries[first..=last].iter().any(|entry| counts(&entry.sight))
    }

    /// The time until a move that `ends` the wait: from t, or else from the very start, which counts as a move.
    pub fn wait(&mut self, from: Option<f64>, ends: impl Fn(&Entry) -> bool) -> Wait {
        let (first, began) = from.map_or((0, 0.0), |t| (self.last_by(t) + 1, t));
        for next in first..first + LONGEST_WAIT {
            if next == self.entries.len() {
                if self.next_time().is_infinite() {
                    return Wait::Of(f64::INFINITY);
                }
                self.step();
            }
            if ends(&self.entries[next]) {
                return Wait::Of(self.entries[next].time - began);
            }
        }
        Wait::AtLeast(self.entries[first + LONGEST_WAIT - 1].time - began)
    }
}
