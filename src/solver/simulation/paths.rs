//! Reads the quantities of a request from one history.

use super::budget::Budget;
use super::tally::Tally;
use super::walk::Walk;
use crate::distribution::{Law, Random};
use crate::error::Result;
use crate::machine::{Branch, Edge, Horizon, Quantity, Request, surely};
use crate::numeric::same_time::is_by;
use crate::numeric::{greatest, times};
use std::borrow::Cow;

/// The outputs of one start, followed through histories.
pub(super) struct Reader<'a> {
    request: &'a Request<'a>,
    times: &'a [f64],
    /// The number of each quantity.
    wanted: &'a [usize],
    walk: Box<dyn Walk<'a> + 'a>,
    /// Each move: when, by which edge, and to which state. The first is the start, and its edge means nothing.
    history: Vec<(f64, Cow<'a, Edge>, usize)>,
}

impl<'a> Reader<'a> {
    pub fn new(request: &'a Request<'a>, times: &'a [f64], wanted: &'a [usize], walk: Box<dyn Walk<'a> + 'a>) -> Self {
        Self { request, times, wanted, walk, history: vec![(0.0, Cow::Owned(Edge::new(Law::never(), surely(0))), 0)] }
    }

    fn advance(&mut self, random: &mut Random, budget: &mut Budget) -> Result<()> {
        let now = self.walk.next_time();
        if let Some(edge) = self.walk.step(random) {
            self.history.push((now, edge, self.walk.state()));
        }
        budget.spend()
    }

    /// Runs one history, and adds to a row of tallies, one a time, for each quantity.
    pub fn run(
        &mut self,
        start: &Branch,
        random: &mut Random,
        budget: &mut Budget,
        tallies: &mut [Tally],
    ) -> Result<()> {
        let (request, count) = (self.request, self.times.len());
        self.walk.restart(start, random);
        self.history.truncate(1);
        self.history[0].2 = self.walk.state();
        for (k, &t) in self.times.iter().enumerate() {
            while is_by(self.walk.next_time(), t) {
                self.advance(random, budget)?;
            }
            for (row, &wanted) in self.wanted.iter().enumerate() {
                if let Quantity::Rate(event) = &*request.wanted[wanted].quantity {
                    tallies[row * count + k].add(self.walk.rate(event, t));
                }
            }
        }
        let (last, at_last) = (self.times[count - 1], self.history.len() - 1);
        for (&wanted, tallies) in self.wanted.iter().zip(tallies.chunks_mut(count)) {
            let wanted = &request.wanted[wanted];
            // A wait that is open at the last time is followed for as long as it matters.
            if let Quantity::Residual { weights, until, horizon } = &*wanted.quantity {
                let reach = match *horizon {
                    Horizon::Beyond(x) => x,
                    Horizon::Discounted(rate) if rate == 0.0 && weights[self.history[at_last].2] == 0.0 => 0.0,
                    Horizon::Discounted(rate) => 40.0 / rate,
                };
                let mut checked = at_last;
                loop {
                    let ended = (checked + 1..self.history.len())
                        .any(|m| request.machine.ends(until, self.edge(m), self.history[m].2));
                    checked = self.history.len() - 1;
                    if ended || !self.walk.next_time().is_finite() || !is_by(self.walk.next_time(), last + reach) {
                        break;
                    }
                    self.advance(random, budget)?;
                }
            }
            self.read(&wanted.quantity, wanted.integrated, tallies);
        }
        Ok(())
    }

    fn edge(&self, step: usize) -> &Edge {
        &self.history[step].1
    }

    fn read(&self, quantity: &Quantity, integrated: bool, tallies: &mut [Tally]) {
        let (machine, history) = (self.request.machine, &self.history);
        let (mut step, mut total, mut ending) = (0, 0.0, 0);
        // The value at t within a step, and its integral from the step's beginning.
        let mut within = |step: usize, t: f64| {
            let (from, _, state) = history[step];
            let (weight, until, horizon) = match quantity {
                Quantity::Occupancy(weights) => return (weights[state], weights[state] * (t - from)),
                Quantity::Residual { weights, until, horizon } if weights[state] != 0.0 => {
                    (weights[state], until, *horizon)
                }
                _ => return (0.0, 0.0),
            };
            while ending < history.len()
                && (ending <= step || !machine.ends(until, self.edge(ending), history[ending].2))
            {
                ending += 1;
            }
            let end = history.get(ending).map_or(f64::INFINITY, |step| step.0);
            let (value, integral) = match horizon {
                Horizon::Beyond(x) => (f64::from(!is_by(end, t + x)), ((end - x).min(t) - from).max(0.0)),
                Horizon::Discounted(0.0) => (end - t, times(t - from, end - 0.5 * (t + from))),
                Horizon::Discounted(rate) => {
                    let left = (-rate * (end - t)).exp_m1();
                    (-left / rate, (t - from + (1.0 + left) * (-rate * (t - from)).exp_m1() / rate) / rate)
                }
            };
            (weight * value, weight * integral)
        };
        for (&t, tally) in self.times.iter().zip(tallies).filter(|_| !matches!(quantity, Quantity::Rate(_))) {
            while let Some(&(at, _, to)) = history.get(step + 1).filter(|next| is_by(next.0, t)) {
                total += match quantity {
                    Quantity::Count(event) => event.weight(machine, history[step].2, self.edge(step + 1), to),
                    _ if integrated => within(step, at).1,
                    _ => 0.0,
                };
                step += 1;
            }
            let (value, integral) = within(step, t);
            tally.add(total + if integrated { integral } else { value });
        }
    }
}

/// How far one history's value could be from another's, even if no such history is seen. One event counts as up to `unit`.
pub(super) fn range(quantity: &Quantity, integrated: bool, unit: f64, t: f64) -> f64 {
    let span = |weights: &[f64]| greatest(weights.iter().copied()) + greatest(weights.iter().map(|w| -w));
    let range = match quantity {
        Quantity::Count(_) => unit,
        Quantity::Rate(_) => {
            if t > 0.0 {
                1.0 / t
            } else {
                0.0
            }
        }
        Quantity::Occupancy(weights) | Quantity::Residual { weights, horizon: Horizon::Beyond(_), .. } => span(weights),
        Quantity::Residual { weights, horizon: Horizon::Discounted(rate), .. } => {
            span(weights) * if *rate > 0.0 { 1.0 / rate } else { t }
        }
    };
    range * if integrated { t } else { 1.0 }
}
