//! The Markov chain of a process's stays, and what follows from it with no time: means and limits.

use crate::error::{Error, Result};
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::elimination::Elimination;
use crate::numeric::graph::{closed_classes, reachable};
use crate::numeric::ordering::affordable_order;
use crate::numeric::{greatest, times};
use crate::process::Branch;
use crate::progress::Watch;

/// The rounding in each entry of the embedded chain, in epsilons.
const ENTRY_ROUNDING: f64 = 8.0;
/// The entries whose errors add in full even in the smallest chain. Beyond them they add as a random walk.
const SHORTEST_PATH: f64 = 4.0;

/// The next stays, each with a weight.
type Row = Vec<(usize, f64)>;

/// For each stay, integrals of t^k exp(-discount t), for k = 0 and 1.
#[derive(Default)]
pub(crate) struct Embedded {
    /// Against the kernel.
    pub rows: Vec<[Row; 2]>,
    /// Against the chance of still being in the stay.
    pub durations: Vec<[f64; 2]>,
    /// Their relative error.
    pub entry_error: f64,
}

/// What a reward earns within each stay: in time, as the weight and mean time of each phase, and as sums at its end.
#[derive(Default)]
pub(crate) struct Gains {
    pub phases: Vec<Vec<(f64, f64)>>,
    pub sums: Vec<f64>,
    /// The greatest sum that one move earns.
    pub largest_sum: f64,
}

impl Gains {
    fn of(&self, stay: usize) -> f64 {
        self.phases[stay].iter().map(|&(weight, time)| times(weight, time)).sum::<f64>() + self.sums[stay]
    }
}

/// The embedded chain on some of the stays. Leaving them is absorption.
struct Restricted {
    members: Vec<usize>,
    factors: Elimination,
}

impl Restricted {
    fn new(rows: &[&Row], inside: &[bool], watch: &Watch, extra_leak: impl Fn(usize) -> f64) -> Result<Self> {
        let members: Vec<usize> = (0..rows.len()).filter(|&i| inside[i]).collect();
        let mut place = vec![0; rows.len()];
        members.iter().enumerate().for_each(|(k, &i)| place[i] = k);
        let within = |i: usize| rows[i].iter().filter(|entry| inside[entry.0]);
        let edges: Vec<Vec<usize>> = members.iter().map(|&i| within(i).map(|entry| place[entry.0]).collect()).collect();
        let members: Vec<usize> = affordable_order(&edges)?.0.into_iter().map(|k| members[k]).collect();
        members.iter().enumerate().for_each(|(k, &i)| place[i] = k);
        let leak = |&i: &usize| {
            extra_leak(i) + rows[i].iter().filter(|entry| !inside[entry.0]).map(|entry| entry.1).sum::<f64>()
        };
        let leaks: Vec<f64> = members.iter().map(leak).collect();
        let factors = Elimination::from_rows(&leaks, watch, |k, entries| {
            entries.extend(within(members[k]).map(|e| (place[e.0], e.1)))
        })?;
        Ok(Self { members, factors })
    }

    /// Writes into `out` the expected sum of `gain` over the stays visited from each member.
    fn accumulate(&self, gain: impl Fn(usize) -> f64, out: &mut [f64]) {
        let mut column: Vec<f64> = self.members.iter().map(|&i| gain(i)).collect();
        self.factors.solve_column(&mut column);
        self.members.iter().zip(column).for_each(|(&i, value)| out[i] = value);
    }

    /// Replaces the entries to each member by its expected visits.
    fn spread(&self, entries: &mut [f64]) {
        let mut row: Vec<f64> = self.members.iter().map(|&i| entries[i]).collect();
        self.factors.solve_row(&mut row);
        self.members.iter().zip(row).for_each(|(&i, visits)| entries[i] = visits);
    }
}

/// The nodes from which any of `targets` can be reached.
fn leading_to(rows: &[&Row], targets: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let mut before = vec![Vec::new(); rows.len()];
    rows.iter().enumerate().for_each(|(i, row)| row.iter().for_each(|entry| before[entry.0].push(i)));
    reachable(rows.len(), targets, |i| before[i].iter().copied())
}

impl Embedded {
    fn chances(&self) -> Vec<&Row> {
        self.rows.iter().map(|row| &row[0]).collect()
    }

    /// The relative error of a solve. Each entry's error can add once along a path.
    fn relative_error(&self) -> f64 {
        (self.entry_error + ENTRY_ROUNDING * f64::EPSILON) * (SHORTEST_PATH + (self.rows.len() as f64).sqrt())
    }

    /// From each stay, with T the time until the process enters `stop`, which it never leaves: the integral of
    /// exp(-discount t) up to T, and then without discount the second moment of T.
    pub fn passage(&self, stop: usize, discount: f64, watch: &Watch) -> Result<Vec<[Estimate; 2]>> {
        let (count, rows) = (self.rows.len(), self.chances());
        let ends = leading_to(&rows, [stop]);
        let mut moments = [vec![f64::INFINITY; count], vec![f64::INFINITY; count]];
        for k in 0..if discount > 0.0 { 1 } else { 2 } {
            let endless = |&i: &usize| i != stop && discount == 0.0 && (!ends[i] || !self.durations[i][k].is_finite());
            let infinite = leading_to(&rows, (0..count).filter(endless));
            let inside: Vec<bool> = (0..count).map(|i| i != stop && !infinite[i]).collect();
            let chain = Restricted::new(&rows, &inside, watch, |i| times(discount, self.durations[i][0]))?;
            moments[k][stop] = 0.0;
            let [means, squares] = &mut moments;
            if k == 0 {
                chain.accumulate(|i| self.durations[i][0], means);
            } else {
                let cross = |i: usize| self.rows[i][1].iter().map(|&(j, m)| m * means[j]).sum::<f64>();
                chain.accumulate(|i| 2.0 * (self.durations[i][1] + cross(i)), squares);
            }
        }
        let relative = self.relative_error();
        Ok((0..count).map(|i| [0, 1].map(|k| Estimate::relative(moments[k][i], relative))).collect())
    }

    /// The long-run average of what is `earned` or, with a rate of `discount`, its discounted total.
    pub fn earnings(&self, start: &Branch, earned: &Gains, discount: Option<f64>, watch: &Watch) -> Result<Estimate> {
        match discount {
            Some(rate) => self.discounted(start, earned, rate, watch),
            None => self.limit(start, earned, watch),
        }
    }

    /// Replaces each list of what the stays earn by the expected totals from them, discounted at a positive rate.
    pub fn discounted_sums(&self, mut earned: Vec<Vec<f64>>, discount: f64, watch: &Watch) -> Result<Vec<Vec<f64>>> {
        let everywhere = vec![true; self.rows.len()];
        let chain = Restricted::new(&self.chances(), &everywhere, watch, |i| discount * self.durations[i][0])?;
        for sums in &mut earned {
            let own = sums.clone();
            chain.accumulate(|i| own[i], sums);
        }
        Ok(earned)
    }

    /// The expected total over all time of what is `earned`, discounted at a positive rate.
    fn discounted(&self, start: &Branch, earned: &Gains, discount: f64, watch: &Watch) -> Result<Estimate> {
        let earned_in = (0..self.rows.len()).map(|i| earned.of(i)).collect();
        let values = self.discounted_sums(vec![earned_in], discount, watch)?.swap_remove(0);
        // A law's transform is right to rounding in 1 and not in itself, which shows when discounting leaves little of it.
        let (relative, largest) = (self.relative_error(), greatest(values.iter().copied()).max(earned.largest_sum));
        let value = start.iter().map(|&(i, p)| p * values[i]).sum();
        Ok(Estimate::relative(value, relative).widened(relative * largest, Shortfall::Rounding))
    }

    /// The long-run share of time in each stay, and their relative error.
    pub fn shares(&self, start: &Branch, watch: &Watch) -> Result<(Vec<f64>, f64)> {
        let (count, rows) = (self.rows.len(), self.chances());
        let classes = self.closed_classes();
        let (mut transient, mut cycling) = (vec![true; count], vec![false; count]);
        classes.iter().flatten().for_each(|&i| transient[i] = false);
        classes.iter().flat_map(|class| &class[1..]).for_each(|&i| cycling[i] = true);

        let mut arrivals = vec![0.0; count];
        start.iter().for_each(|&(i, p)| arrivals[i] = p);
        Restricted::new(&rows, &transient, watch, |_| 0.0)?.spread(&mut arrivals);
        for i in (0..count).filter(|&i| transient[i]) {
            rows[i].iter().filter(|to| !transient[to.0]).for_each(|&(j, p)| arrivals[j] += p * arrivals[i]);
        }
        // The visits to each stay of a closed class between two to its first.
        let mut visits = vec![0.0; count];
        classes.iter().flat_map(|class| rows[class[0]]).for_each(|&(j, p)| visits[j] += p);
        Restricted::new(&rows, &cycling, watch, |_| 0.0)?.spread(&mut visits);
        let mut shares = vec![0.0; count];
        for class in &classes {
            visits[class[0]] = 1.0;
            let chance: f64 = class.iter().map(|&i| arrivals[i]).sum();
            let cycle: f64 = class.iter().map(|&i| visits[i] * self.durations[i][0]).sum();
            if rows[class[0]].is_empty() {
                shares[class[0]] = chance;
            } else if cycle.is_normal() {
                class.iter().for_each(|&i| shares[i] = chance * visits[i] * self.durations[i][0] / cycle);
            } else if chance > 0.0 {
                return Err(Error::no_long_run("its cycle has no finite mean"));
            }
        }
        Ok((shares, 2.0 * self.relative_error()))
    }

    fn closed_classes(&self) -> Vec<Vec<usize>> {
        closed_classes(&self.rows.iter().map(|row| row[0].iter().map(|entry| entry.0).collect()).collect::<Vec<_>>())
    }

    /// The long-run average of what is `earned`, by the renewal-reward theorem.
    fn limit(&self, start: &Branch, earned: &Gains, watch: &Watch) -> Result<Estimate> {
        let (count, rows) = (self.rows.len(), self.chances());
        let phases = |i: usize| earned.phases[i].iter().copied();
        let classes = self.closed_classes();
        let reached = reachable(count, start.iter().map(|s| s.0), |i| rows[i].iter().map(|entry| entry.0));

        // Within each closed class, reward and time are summed over a cycle from its first stay back to it.
        let (mut recurrent, mut cycling) = (vec![false; count], vec![false; count]);
        classes.iter().flatten().for_each(|&i| recurrent[i] = true);
        let endless = |class: &[usize]| -> Vec<f64> {
            class.iter().flat_map(|&i| phases(i)).filter(|p| !p.1.is_finite()).map(|p| p.0).collect()
        };
        classes
            .iter()
            .filter(|class| endless(class).is_empty())
            .flat_map(|class| &class[1..])
            .for_each(|&i| cycling[i] = true);
        let cycles = Restricted::new(&rows, &cycling, watch, |_| 0.0)?;
        let gains: [&dyn Fn(usize) -> f64; 2] = [&|i| earned.of(i), &|i| phases(i).map(|p| p.1).sum()];
        let until_return = gains.map(|gain| {
            let mut sums = vec![0.0; count];
            cycles.accumulate(gain, &mut sums);
            sums
        });
        let mut averages = vec![0.0; count];
        for class in classes.iter().filter(|class| reached[class[0]]) {
            let cycle = |k: usize| {
                gains[k](class[0]) + rows[class[0]].iter().map(|&(j, p)| p * until_return[k][j]).sum::<f64>()
            };
            let endless = endless(class);
            if endless.iter().any(|&weight| weight != endless[0]) {
                return Err(Error::unsupported(
                    "both an up time and a down time have infinite means, so means do not settle the limit",
                ));
            }
            let average = endless.first().copied().unwrap_or_else(|| cycle(0) / cycle(1));
            if !average.is_finite() {
                return Err(Error::invalid("the model can pass through a cycle of states for ever in no time"));
            }
            class.iter().for_each(|&i| averages[i] = average);
        }
        let transient: Vec<bool> = recurrent.iter().map(|recurrent| !recurrent).collect();
        let arrivals: Vec<f64> = rows.iter().map(|row| row.iter().map(|&(j, p)| p * averages[j]).sum()).collect();
        Restricted::new(&rows, &transient, watch, |_| 0.0)?.accumulate(|i| arrivals[i], &mut averages);
        let value: f64 = start.iter().map(|&(i, p)| p * averages[i]).sum();
        // Where every term is positive, the value keeps its relative accuracy however small it is.
        Ok(Estimate::new(value, 2.0 * self.relative_error() * value.abs()))
    }
}
