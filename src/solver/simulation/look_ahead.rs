//! Quantities that look from a time to the end of a wait. Their histories are plain, and are kept whole.

use super::budget::Budget;
use super::curves::span;
use super::runs::Simulation;
use super::tally::Tally;
use super::walk::Walk;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::{Branch, Horizon, Machine, Until};
use crate::numeric::same_time::is_by;
use crate::numeric::times;

/// A discounted wait is followed for this many of the discount's mean times, where its weight is below rounding.
const DISCOUNT_REACH: f64 = 40.0;

/// The expectation of the state's weight times a function of the wait, or the integral of that from 0.
pub(super) struct LookAhead<'a> {
    pub weights: &'a [f64],
    pub until: &'a Until,
    pub horizon: Horizon,
    pub integrated: bool,
}

/// A stay in one state: when it began, and when the wait that is open in it ends.
struct Stay {
    from: f64,
    state: usize,
    end_of_wait: f64,
}

impl LookAhead<'_> {
    /// Records the stays up to the `last` time. A wait that is open then is followed for as long as it matters.
    fn record(
        &self,
        machine: &Machine,
        walk: &mut dyn Walk,
        last: f64,
        stays: &mut Vec<Stay>,
        budget: &mut Budget,
    ) -> Result<()> {
        let stay = |from: f64, state: usize| Stay { from, state, end_of_wait: f64::INFINITY };
        stays.clear();
        stays.push(stay(0.0, walk.state()));
        let mut first_open = 0;
        while let Some((time, edge)) = walk.advance(last, budget)? {
            if machine.ends(self.until, edge, walk.state()) {
                stays[first_open..].iter_mut().for_each(|stay| stay.end_of_wait = time);
                first_open = stays.len();
            }
            stays.push(stay(time, walk.state()));
        }
        let reach = match self.horizon {
            _ if stays[first_open..].iter().all(|stay| self.weights[stay.state] == 0.0) => return Ok(()),
            Horizon::Beyond(x) => x,
            Horizon::Discounted(rate) => DISCOUNT_REACH / rate,
        };
        while let Some((time, edge)) = walk.advance(last + reach, budget)? {
            if machine.ends(self.until, edge, walk.state()) {
                stays[first_open..].iter_mut().for_each(|stay| stay.end_of_wait = time);
                break;
            }
        }
        Ok(())
    }

    /// The value at a time within a stay, and its integral from the stay's beginning.
    fn within(&self, &Stay { from, state, end_of_wait: end }: &Stay, t: f64) -> (f64, f64) {
        let (value, integral) = match self.horizon {
            Horizon::Beyond(x) => (f64::from(!is_by(end, t + x)), ((end - x).min(t) - from).max(0.0)),
            Horizon::Discounted(0.0) => (end - t, times(t - from, end - 0.5 * (t + from))),
            Horizon::Discounted(rate) => {
                let left = (-rate * (end - t)).exp_m1();
                (-left / rate, (t - from + (1.0 + left) * (-rate * (t - from)).exp_m1() / rate) / rate)
            }
        };
        (times(self.weights[state], value), times(self.weights[state], integral))
    }

    fn read(&self, stays: &[Stay], times: &[f64], tallies: &mut [Tally]) {
        let (mut number, mut total) = (0, 0.0);
        for (&t, tally) in times.iter().zip(tallies) {
            while let Some(next) = stays.get(number + 1).filter(|next| is_by(next.from, t)) {
                total += self.within(&stays[number], next.from).1;
                number += 1;
            }
            let (value, integral) = self.within(&stays[number], t);
            tally.add(if self.integrated { total + integral } else { value });
        }
    }

    /// How far one history's value could be from another's, even if no such history is seen.
    fn range(&self, t: f64) -> f64 {
        let longest = match self.horizon {
            Horizon::Beyond(_) => 1.0,
            Horizon::Discounted(0.0) => t,
            Horizon::Discounted(rate) => 1.0 / rate,
        };
        span(self.weights) * longest * if self.integrated { t } else { 1.0 }
    }
}

impl Simulation {
    /// An estimate at each of some ascending times.
    pub(super) fn looking_ahead(
        &self,
        (machine, start, stream): (&Machine, &Branch, usize),
        wanted: &LookAhead,
        times: &[f64],
    ) -> Result<Vec<Estimate>> {
        let histories = self.histories(machine, start);
        let tallies = self.sample(
            times.len(),
            stream,
            || (histories.history(), Vec::new()),
            |(history, stays), random, budget, tallies| {
                history.restart(random, budget)?;
                wanted.record(machine, history.walk.as_mut(), times[times.len() - 1], stays, budget)?;
                wanted.read(stays, times, tallies);
                Ok(())
            },
        )?;
        let is_mean_up_time = matches!((wanted.horizon, wanted.until), (Horizon::Discounted(0.0), Until::Down));
        let is_unbounded = is_mean_up_time && self.has_heavy_tail(&machine.stopped(&Until::Down));
        let estimate = |(tally, &t): (&Tally, &f64)| tally.estimate(wanted.range(t)).unbounded_if(is_unbounded);
        Ok(tallies.iter().zip(times).map(estimate).collect())
    }
}
