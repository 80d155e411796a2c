//! Occupancies, counts and rates over time.

use super::forced::{Course, GROUP_RATIO};
use super::history::Histories;
use super::runs::{Sampling, Simulation};
use super::score::{Score, Stake, Step};
use super::tally::Tally;
use super::walk::Walk;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::{Branch, Event, Machine, Quantity, Wanted};
use crate::numeric::same_time::{coincide, is_by};
use crate::numeric::{greatest, sorted_distinct};
use std::ops::Range;

/// What holds at a time is scored by the branches that begin shortly before. So the trunk is cut at distances before it
/// that grow by this ratio, before at most so many of a group's times.
const CUT_RATIO: f64 = 4.0;
const MOST_CUT_TIMES: usize = 32;

/// The values of some quantities at some times, in one history.
struct Curves<'a> {
    machine: &'a Machine,
    rows: &'a [Row<'a>],
    times: &'a [f64],
    counts_repeats: bool,
    /// For each row and time: what is added there alone, and what is added there and at every later time.
    sums: Vec<[f64; 2]>,
}

pub(super) struct Row<'a> {
    wanted: &'a Wanted,
    /// For a rate that is counted, and not taken from hazards: the window about each time, as distances from it.
    window: Option<Range<f64>>,
    /// For an occupancy, its [`usual_weight`]. Only what differs from it is scored.
    usual: Option<f64>,
}

impl<'a> Row<'a> {
    fn new(machine: &Machine, wanted: &'a Wanted) -> Self {
        let usual = match &*wanted.quantity {
            Quantity::Occupancy(weights) => usual_weight(machine, weights),
            _ => None,
        };
        Self { wanted, window: None, usual }
    }

    pub fn counted_within(wanted: &'a Wanted, window: Range<f64>) -> Self {
        Self { wanted, window: Some(window), usual: None }
    }

    fn is_from_hazards(&self) -> bool {
        matches!(*self.wanted.quantity, Quantity::Rate(_)) && self.window.is_none()
    }

    /// Whether it scores only where the system goes down, which is where forced branches are steered.
    fn is_of_outages(&self) -> bool {
        self.usual.is_some()
            || matches!(*self.wanted.quantity, Quantity::Count(Event::Failure) | Quantity::Rate(Event::Failure))
    }

    /// Whether what it scores at a time has mostly begun shortly before.
    fn is_fleeting(&self, machine: &Machine) -> bool {
        match *self.wanted.quantity {
            Quantity::Occupancy(_) => !self.wanted.integrated && machine.stopped_by.is_none(),
            Quantity::Rate(_) => true,
            _ => false,
        }
    }
}

impl Curves<'_> {
    /// The number of the first time that a moment has come by.
    fn first_after(&self, moment: f64) -> usize {
        self.times.partition_point(|&t| !is_by(moment, t))
    }

    /// Adds so many events to the rate at each time whose window has their moment. Those at the very time are an atom.
    fn count_within(&mut self, row: usize, window: &Range<f64>, moment: f64, count: f64) {
        let [first, end] = [window.end, window.start].map(|edge| self.times.partition_point(|&t| t + edge <= moment));
        for k in (first..end).filter(|&k| !coincide(self.times[k], moment)) {
            self.sums[row * self.times.len() + k][0] += count / (window.end - window.start);
        }
    }

    /// Adds the history's values to their tallies, and is ready for the next.
    fn finish(&mut self, tallies: &mut [Tally]) {
        for (sums, tallies) in self.sums.chunks_mut(self.times.len()).zip(tallies.chunks_mut(self.times.len())) {
            let mut lasting = 0.0;
            for (sum, tally) in sums.iter_mut().zip(tallies) {
                lasting += sum[1];
                tally.add(sum[0] + lasting);
                *sum = [0.0; 2];
            }
        }
    }
}

impl Score for Curves<'_> {
    fn stay(&mut self, walk: &dyn Walk, state: usize, [from, to]: [f64; 2], stake: &mut Stake) {
        for (number, row) in self.rows.iter().enumerate() {
            let weight = match &*row.wanted.quantity {
                Quantity::Occupancy(weights) => stake.weight * (weights[state] - row.usual.unwrap_or(0.0)),
                _ if row.is_from_hazards() => stake.weight,
                _ => 0.0,
            };
            if weight == 0.0 {
                continue;
            }
            let (first, end) = (self.first_after(from), self.first_after(to));
            let sums = &mut self.sums[number * self.times.len()..][..self.times.len()];
            for (sum, &t) in sums.iter_mut().zip(self.times).take(end).skip(first) {
                sum[0] += match &*row.wanted.quantity {
                    Quantity::Rate(event) => weight * walk.rate(event, t),
                    _ if row.wanted.integrated => weight * (t - from),
                    _ => weight,
                };
            }
            if let Some(sum) = sums.get_mut(end).filter(|_| row.wanted.integrated) {
                sum[1] += weight * (to - from);
            }
        }
    }

    fn step(&mut self, step: Step, stake: &mut Stake) {
        for (number, row) in self.rows.iter().enumerate() {
            if let (Quantity::Rate(event), Some(window)) = (&*row.wanted.quantity, &row.window) {
                let count = event.weight(self.machine, step.from, step.edge, step.to);
                self.count_within(number, window, step.time, stake.weight * count);
            }
            let Quantity::Count(event) = &*row.wanted.quantity else { continue };
            let count = event.weight(self.machine, step.from, step.edge, step.to);
            let is_left_out = self.counts_repeats && stake.memory == 0.0;
            stake.memory += count;
            let first = if count == 0.0 || is_left_out { self.times.len() } else { self.first_after(step.time) };
            if first < self.times.len() {
                self.sums[number * self.times.len() + first][1] += stake.weight * count;
            }
        }
    }

    fn memory_sought(&self) -> f64 {
        if self.counts_repeats { 1.0 } else { f64::INFINITY }
    }

    fn looks_within(&self) -> bool {
        self.rows.iter().any(Row::is_from_hazards)
    }
}

/// The weight of the states that are up, if they all have one.
pub(super) fn usual_weight(machine: &Machine, weights: &[f64]) -> Option<f64> {
    let mut of_up = machine.states.iter().zip(weights).filter(|own| own.0.up).map(|own| *own.1);
    of_up.next().filter(|&first| of_up.all(|weight| weight == first))
}

/// The greatest distance between two weights, or between one and 0.
pub(super) fn span(weights: &[f64]) -> f64 {
    greatest(weights.iter().copied()) + greatest(weights.iter().map(|weight| -weight))
}

/// Cuts that close in on some of the times, down to the `shortest` spell.
fn cuts_before(times: &[f64], shortest: f64) -> Vec<f64> {
    let (mut cuts, mut before) = (Vec::new(), 0.0);
    for &time in times.iter().rev().step_by(times.len().div_ceil(MOST_CUT_TIMES)).rev() {
        let distances = std::iter::successors(Some(shortest), |distance| Some(distance * CUT_RATIO));
        cuts.extend(distances.map(|distance| time - distance).take_while(|&cut| cut > before));
        cuts.push(time);
        before = time;
    }
    cuts.pop();
    sorted_distinct(cuts)
}

impl Simulation {
    /// For each of some quantities that do not look ahead, an estimate at each of some ascending times.
    pub(super) fn over_time(
        &self,
        subject: (&Machine, &Branch, usize),
        wanted: &[&Wanted],
        times: &[f64],
    ) -> Result<Vec<Vec<Estimate>>> {
        let rows: Vec<Row> = wanted.iter().map(|wanted| Row::new(subject.0, wanted)).collect();
        self.rows_over_time(subject, &rows, times)
    }

    pub(super) fn rows_over_time(
        &self,
        (machine, start, stream): (&Machine, &Branch, usize),
        rows: &[Row],
        times: &[f64],
    ) -> Result<Vec<Vec<Estimate>>> {
        let beyond = greatest(rows.iter().filter_map(|row| Some(row.window.as_ref()?.end)));
        let (plain, mut table) = (self.histories(machine, start), vec![Vec::new(); rows.len()]);
        let may_force = self.sampling == Sampling::Quickest && rows.iter().all(Row::is_of_outages);
        let mut earlier = times;
        while let Some(&last) = earlier.last() {
            let first = if may_force { earlier.partition_point(|&t| t * GROUP_RATIO < last) } else { 0 };
            let (group, mut course) = (&earlier[first..], Course::between(0.0, last + beyond));
            course.outages_mark = self.counts_repeats;
            if may_force && rows.iter().any(|row| row.is_fleeting(machine)) {
                course.cuts = cuts_before(group, self.shortest_spell(machine));
            }
            let estimate =
                |runs: &Self, histories: &Histories| runs.of_rows(machine, histories, stream, rows, group, &course);
            let estimates = match may_force {
                true => self.by_quickest(&plain, last, rows.len() * group.len(), estimate)?,
                false => estimate(self, &plain)?,
            };
            for ((row, all), own) in rows.iter().zip(&mut table).zip(estimates.chunks(group.len())) {
                let usual =
                    |t: f64| Estimate::exact(row.usual.unwrap_or(0.0) * if row.wanted.integrated { t } else { 1.0 });
                all.splice(0..0, own.iter().zip(group).map(|(&own, &t)| own + usual(t)));
            }
            earlier = &earlier[..first];
        }
        Ok(table)
    }

    /// What differs from the usual, for each row and time.
    fn of_rows(
        &self,
        machine: &Machine,
        histories: &Histories,
        stream: usize,
        rows: &[Row],
        times: &[f64],
        course: &Course,
    ) -> Result<Vec<Estimate>> {
        let (width, counts_repeats) = (rows.len() * times.len(), self.counts_repeats);
        let tallies = self.sample(
            width,
            stream,
            || (histories.history(), Curves { machine, rows, times, counts_repeats, sums: vec![[0.0; 2]; width] }),
            |(history, curves), random, budget, tallies| {
                history.restart_tilted(random, budget)?;
                history.score(course, curves, random, budget)?;
                curves.finish(tallies);
                Ok(())
            },
        )?;
        let is_start_sure = histories.has_one_start();
        // How far one plain history's value could be from another's, even if no such history is seen.
        let range = |row: &Row, hazard: f64, t: f64| match &*row.wanted.quantity {
            Quantity::Occupancy(weights) => span(weights) * if row.wanted.integrated { t } else { 1.0 },
            Quantity::Count(event) => self.largest_sum(machine, event),
            _ if t > 0.0 => hazard.max(1.0 / t),
            _ => 0.0,
        };
        let points = rows.iter().flat_map(|row| {
            let hazard = match &*row.wanted.quantity {
                Quantity::Rate(event) => self.high_hazard(machine, event, course.horizon),
                _ => 0.0,
            };
            times.iter().map(move |&t| (row, hazard, t))
        });
        let estimate = |((row, hazard, t), tally): ((&Row, f64, f64), &Tally)| match &row.window {
            Some(window) => histories.estimate(tally, 1.0 / (window.end - window.start)),
            None if t == 0.0 && is_start_sure => tally.estimate(0.0),
            None => histories.estimate(tally, range(row, hazard, t)),
        };
        Ok(points.zip(&tallies).map(estimate).collect())
    }
}
