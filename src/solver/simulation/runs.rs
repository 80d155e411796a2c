//! Many runs, and the choice between plain and forced ones.

use super::budget::Budget;
use super::history::Histories;
use super::plant::Plant;
use super::sample::{Part, Sample, Spread};
use super::tally::{NORMAL_QUANTILE, Tally};
use crate::distribution::Random;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::limits;
use crate::machine::{Branch, Machine};
use crate::numeric::greatest;
use crate::numeric::special::normal_quantile;
use crate::progress::Watch;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The runs go in at least this many batches, if they are as many, and a batch has at most so many.
const LEAST_BATCHES: usize = 32;
const LARGEST_BATCH: usize = 512;
/// The first batch goes alone, and is held to this many times its share of the events, so that a simulation past the limit
/// is refused at once. The others may take more.
const FIRST_SLACK: usize = 2;
const LATER_SLACK: usize = 16;
/// Events in a batch past which it is given up, so that a refusal comes quickly however few the runs.
const BATCH_EVENTS: usize = 60_000_000;
/// Adding this many values to their tallies takes as long as an event.
const VALUES_PER_EVENT: usize = 8;
/// The runs by which each way of sampling is tried.
const PILOT_RUNS: usize = 1_024;
/// A plain pilot whose errors are within this share of its values has seen some hundred events, and needs no rival.
const WELL_SEEN: f64 = 0.4;
/// A forced pilot may rest on one heavy branch, and so look poor. It still wins if its value is below this share of the
/// bound that a plain pilot gives on seeing nothing, since counting would then need millions of runs for one digit.
const BEYOND_COUNTING: f64 = 1e-3;
/// A forced value with an error past this share of it rests on so few branches that the error is not to be trusted.
const TRUSTED: f64 = 0.5;

/// How histories are made.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Sampling {
    #[default]
    Plain,
    /// With forced branches where a pilot shows that they are the quicker.
    Quickest,
}

#[derive(Clone, Default)]
pub(crate) struct Simulation {
    pub runs: usize,
    pub seed: u64,
    pub sampling: Sampling,
    /// Each number has streams of its own. A pilot's are not those of the runs that it sizes.
    pub round: u64,
    /// The limit on events over all the runs.
    pub events: usize,
    /// The events so far, of this and of its clones.
    pub spent: Arc<AtomicUsize>,
    /// Told the runs done and the runs in all.
    pub progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
    pub watch: Watch,
    /// Where the runs are made, if not on this machine's threads.
    pub spread: Option<Spread>,
    /// What moves the machines that are asked about, if those are its outline.
    pub plant: Option<Arc<Plant>>,
    /// Whether a count of failures leaves out the first of each history.
    pub counts_repeats: bool,
}

impl Simulation {
    /// The share of a 99.9% half-width by which to widen it, so that `count` intervals all hold but once in 10,000.
    pub fn simultaneous(count: usize) -> f64 {
        -normal_quantile(5e-5 / count.max(1) as f64) / NORMAL_QUANTILE
    }

    pub fn spent(&self) -> usize {
        self.spent.load(Ordering::Relaxed)
    }

    pub(super) fn histories<'a>(&'a self, machine: &'a Machine, start: &'a Branch) -> Histories<'a> {
        Histories::plain(machine, start, self.plant.as_deref())
    }

    pub(super) fn with_runs(&self, runs: usize) -> Self {
        Self { runs, ..self.clone() }
    }

    /// The same with fewer runs, from other streams. Every round has the same pilots, and so makes the same choices.
    pub(super) fn pilot(&self, most_runs: usize) -> Self {
        Self { round: u64::MAX, progress: None, ..self.with_runs(self.runs.min(most_runs)) }
    }

    /// Tallies `width` values over the runs. `run` gets a state that `prepare` makes for each batch. Samples with other
    /// numbers of `stream` are independent.
    pub(super) fn sample<S>(
        &self,
        width: usize,
        stream: usize,
        prepare: impl Fn() -> S + Sync,
        run: impl Fn(&mut S, &mut Random, &mut Budget, &mut [Tally]) -> Result<()> + Sync,
    ) -> Result<Vec<Tally>> {
        limits::check(
            "values times runs",
            width.saturating_mul(self.runs),
            self.events.saturating_mul(VALUES_PER_EVENT),
        )?;
        let size = self.runs.div_ceil(LEAST_BATCHES).min(LARGEST_BATCH);
        let (batches, limit) =
            (self.runs.div_ceil(size), self.events.min(BATCH_EVENTS.saturating_mul(self.runs.div_ceil(size))));
        let batch = |index: usize| {
            self.watch.report("runs", index * size, self.runs)?;
            let allowed = (limit / batches + 1) * if index == 0 { FIRST_SLACK } else { LATER_SLACK };
            let (mut budget, mut state) = (Budget::new(allowed, limit, &self.watch), prepare());
            let mut tallies = vec![Tally::EMPTY; width];
            for number in index * size..self.runs.min((index + 1) * size) {
                let mut random = Random::stream(self.seed, [self.round, stream as u64, number as u64]);
                run(&mut state, &mut random, &mut budget, &mut tallies)?;
                budget.spend(1 + width / VALUES_PER_EVENT)?;
            }
            self.spent.fetch_add(budget.spent, Ordering::Relaxed);
            Ok(Part { tallies, events: budget.spent })
        };
        let progress = self.progress.as_deref();
        let sample = Sample { runs: self.runs, batches, size, batch: &batch, spent: &self.spent, progress };
        Ok(self.spread.as_ref().map_or_else(|| sample.here(), |spread| spread(&sample))?.tallies)
    }

    /// What `estimate` makes of plain histories, or of forced ones up to `horizon` if those are the quicker. The values are
    /// of things that may be rare, and the first `judged` of them decide.
    pub(super) fn by_quickest(
        &self,
        plain: &Histories,
        horizon: f64,
        judged: usize,
        estimate: impl Fn(&Self, &Histories) -> Result<Vec<Estimate>>,
    ) -> Result<Vec<Estimate>> {
        let try_out = |histories: &Histories| {
            let pilot = Self { spent: Arc::default(), ..self.pilot(PILOT_RUNS) };
            let mut estimates = estimate(&pilot, histories)?;
            estimates.truncate(judged);
            self.spent.fetch_add(pilot.spent(), Ordering::Relaxed);
            Ok::<_, crate::Error>((estimates, pilot.spent() as f64))
        };
        if self.sampling == Sampling::Plain {
            return estimate(self, plain);
        }
        let (counted, plain_work) = try_out(plain)?;
        let is_well_seen = counted.iter().all(|own| own.error <= WELL_SEEN * own.value.abs());
        let Some(forced) = (!is_well_seen).then(|| plain.forced(horizon)).flatten() else {
            return estimate(self, plain);
        };
        let (weighed, forced_work) = try_out(&forced)?;
        // A pilot's interval is wide for its few branches, so a close call goes to the plain runs, which are the surer.
        // Work goes as the square of the worst relative error. Where counting has seen little, that goes as 1 over the value.
        let (mut of_plain, mut of_forced) = (0.0, 0.0);
        for (counted, weighed) in counted.iter().zip(&weighed).filter(|pair| pair.1.value != 0.0) {
            let share = counted.error / counted.value.abs().max(weighed.value.abs());
            of_plain = greatest([of_plain, share * share.min(1.0)]);
            of_forced = greatest([of_forced, (weighed.error / weighed.value).powi(2)]);
        }
        let is_beyond_counting = counted.iter().zip(&weighed).any(|(counted, weighed)| {
            counted.value == 0.0 && weighed.value != 0.0 && weighed.value.abs() < BEYOND_COUNTING * counted.error
        });
        if of_forced * forced_work >= of_plain * plain_work && !is_beyond_counting {
            return estimate(self, plain);
        }
        let mut estimates = estimate(self, &forced)?;
        let is_trusted = |own: &Estimate| own.error < TRUSTED * own.value.abs();
        if !estimates[..judged].iter().all(is_trusted) {
            let counted = estimate(self, plain)?;
            for k in (0..estimates.len()).rev() {
                if !is_trusted(&estimates[k.min(judged - 1)]) {
                    estimates[k] = counted[k];
                }
            }
        }
        Ok(estimates)
    }
}
