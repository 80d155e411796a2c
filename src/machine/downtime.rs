//! Curves that are read from the distribution of the down time in a period.

use super::quantile::Search;
use super::{Allowance, Downtime, Earnings, Engine, Evaluator, Exceeding, PROBABILITY, Periods, Risk, Solver, System};
use crate::error::Result;
use crate::estimate::{Estimate, Target, improve};
use crate::numeric::same_time::difference;
use crate::numeric::{greatest, tidy};

/// A small chance is asked for again, to keep this share of itself, down to about 1e-15.
const SMALL: Target = Target { absolute: 1e-21, relative: 5e-7 };
/// Rounds after which the search for a quantile ends. Each takes at least three bits off its bracket.
const MOST_ROUNDS: usize = 60;
/// The search starts from this share of the period if the mean down time is not known.
const USUAL_SHARE: f64 = 1e-3;
/// A simulated down time counts as kept within the slips of all its outages, so a quantile at an atom is found too early.
/// This share of the period covers that, even for one that comes tens of thousands of periods into a history.
const SIMULATED_RESOLUTION: f64 = 1e-8;

/// Its distribution, ready for periods up to some length.
pub(crate) struct Distribution<'a> {
    downtime: &'a Downtime,
    solver: &'a dyn Solver,
    exceeding: Exceeding<'a>,
    longest: f64,
    engine: &'a dyn Engine,
}

impl<'e> Evaluator<'e> {
    /// See [`Periods`] for the `level`.
    pub fn distribution<'a>(&self, downtime: &'a Downtime, longest: f64, level: f64) -> Result<Distribution<'a>>
    where
        'e: 'a,
    {
        let Downtime { system, steady } = downtime;
        let solver = system.solver(self.engine);
        let exceeding = solver.downtime(Periods {
            machine: &system.machine,
            start: &system.start,
            steady: *steady,
            longest,
            level,
        })?;
        Ok(Distribution { downtime, solver, exceeding, longest, engine: self.engine })
    }

    pub(super) fn risk(&self, downtime: &Downtime, risk: Risk, times: &[f64], target: Target) -> Result<Vec<Estimate>> {
        let longest = greatest(times.iter().copied());
        if longest == 0.0 || risk == Risk::Quantile(0.0) {
            return Ok(vec![Estimate::exact(0.0); times.len()]);
        }
        let level = if let Risk::Quantile(p) = risk { difference(1.0, p) } else { 0.0 };
        let mut distribution = self.distribution(downtime, longest, level)?;
        let (fixed, share) = match risk {
            Risk::Exceeds(down) => (down, 0.0),
            Risk::Breach(availability) => (0.0, difference(1.0, availability)),
            Risk::Quantile(_) => return distribution.quantiles(level, times, target),
        };
        let point = |&period: &f64| Allowance { period, down: fixed + tidy(share * period), target };
        distribution.chances_with_digits(&times.iter().map(point).collect::<Vec<_>>())
    }
}

impl Distribution<'_> {
    /// The chance of more down time than each point allows.
    pub fn chances(&mut self, points: &[Allowance]) -> Result<Vec<Estimate>> {
        let is_open = |&i: &usize| difference(points[i].period, points[i].down) > 0.0;
        let open: Vec<usize> = (0..points.len()).filter(is_open).collect();
        let mut chances = vec![Estimate::exact(0.0); points.len()];
        if !open.is_empty() {
            let own: Vec<Allowance> = open.iter().map(|&i| points[i]).collect();
            for (i, chance) in open.into_iter().zip((self.exceeding)(&own)?) {
                chances[i] = self.downtime.system.machine.slack.widen(chance).within(PROBABILITY);
            }
        }
        Ok(chances)
    }

    /// The same, with a second try for the digits of small chances.
    pub fn chances_with_digits(&mut self, points: &[Allowance]) -> Result<Vec<Estimate>> {
        let mut chances = self.chances(points)?;
        let refines = self.engine.refines();
        let small = |i: usize, chance: &Estimate| {
            let target = points[i].target;
            let is_small = target.relative < SMALL.relative && target.is_met_by(chance) && !SMALL.is_met_by(chance);
            (refines && is_small).then_some(Allowance { target: SMALL, ..points[i] })
        };
        improve(&mut chances, small, |again| self.chances(again))?;
        Ok(chances)
    }

    /// For each period, the least down time whose chance of being exceeded is at most `level`.
    pub fn quantiles(&mut self, level: f64, periods: &[f64], target: Target) -> Result<Vec<Estimate>> {
        let (share, jumps) = (self.rough_share(), self.downtime.system.machine.sums_of_fixed_outages(self.longest));
        let mut searches: Vec<Search> =
            periods.iter().map(|&t| Search::new(t, level, share * t, &jumps, target)).collect();
        for _ in 0..MOST_ROUNDS {
            let points: Vec<Allowance> = searches.iter().flat_map(|search| search.next.iter().copied()).collect();
            if points.is_empty() {
                break;
            }
            let mut chances = self.chances(&points)?.into_iter();
            for search in searches.iter_mut().filter(|search| !search.next.is_empty()) {
                search.take(&mut chances);
            }
        }
        let estimate = |(search, period): (&Search, &f64)| match search.estimate() {
            own if !self.engine.simulates() || own.value == 0.0 => own,
            own => own.widened(SIMULATED_RESOLUTION * period, own.cause),
        };
        Ok(searches.iter().zip(periods).map(estimate).collect())
    }

    /// About the share of the longest period that is spent down. It only says where a search begins.
    fn rough_share(&self) -> f64 {
        let System { machine, start, .. } = &self.downtime.system;
        let mean =
            self.solver.discounted(machine, start, &Earnings::of_time(machine.indicator(false)), 1.0 / self.longest);
        mean.ok().map(|mean| mean.value / self.longest).filter(|share| share.is_normal()).unwrap_or(USUAL_SHARE)
    }
}
