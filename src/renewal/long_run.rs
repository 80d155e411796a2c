//! Quantities with no time in them: moments of the time to absorption, and limiting probabilities.

use super::moment_check::damped_moments;
use super::timing::{AgeFunctions, Timing};
use super::{Addend, Branch, Process, Stay};
use crate::error::{Error, Result};
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::elimination::Elimination;
use crate::numeric::graph::{closed_classes, reachable};
use crate::numeric::mesh::{Integrals, integrate};
use crate::numeric::ordering::elimination_order;
use crate::numeric::{greatest, times};
use crate::progress::Watch;

/// The rounding in each entry of the embedded chain, in epsilons.
const ENTRY_ROUNDING: f64 = 8.0;
/// The entries whose errors add in full even in the smallest chain. Beyond them they add as a random walk.
const SHORTEST_PATH: f64 = 4.0;

/// The integrals of t^k exp(-discount t) against each signal of each timing, for k = 0 and 1.
struct Totals {
    of: Vec<Vec<[f64; 2]>>,
    /// Their relative error.
    error: f64,
}

/// The integral of t^k against each signal, atoms included.
fn moment(functions: &dyn AgeFunctions, k: i32) -> Integrals {
    let mut integrals =
        integrate(f64::INFINITY, functions.breaks(), functions.peaks(), functions.signals(), |t, out| {
            functions.evaluate(t, out);
            out.iter_mut().for_each(|v| *v *= t.powi(k));
        });
    for (signal, value) in integrals.values.iter_mut().enumerate() {
        *value += functions.atoms(signal).iter().map(|a| a.1 * a.0.powi(k)).sum::<f64>();
    }
    integrals
}

impl Totals {
    fn new(process: &Process, discount: f64) -> Self {
        let mut totals = Self { of: Vec::with_capacity(process.timings.len()), error: 0.0 };
        for timing in &process.timings {
            let of_timing = match timing {
                _ if discount > 0.0 => {
                    damped_moments(timing, discount).iter().map(|m| [m[0], m[1] / discount]).collect()
                }
                Timing::Exponential(rate) => vec![[1.0 / rate, rate.powi(-2)]],
                Timing::Single(law) => {
                    vec![[law.mean(), 0.5 * (law.variance() + law.mean().powi(2))], [1.0, law.mean()]]
                }
                Timing::General(functions) => {
                    let [mass, first] = [0, 1].map(|k| moment(functions.as_ref(), k));
                    totals.error = totals.error.max(mass.error);
                    mass.values.into_iter().zip(first.values).map(Into::into).collect()
                }
            };
            totals.of.push(of_timing);
        }
        totals
    }

    /// The k-th total of the probability of being in a stay.
    fn duration(&self, process: &Process, stay: usize, k: usize) -> f64 {
        let timing = process.stays[stay].timing;
        self.of[timing][..process.timings[timing].phases()].iter().map(|total| total[k]).sum()
    }

    /// The k-th totals of the kernel's row for a stay.
    fn row(&self, process: &Process, stay: usize, k: usize) -> Vec<(usize, f64)> {
        let totals = &self.of[process.stays[stay].timing];
        let entries = process.stays[stay]
            .exits
            .iter()
            .flat_map(|e| e.to.iter().map(|&(j, w)| (j, times(w, totals[e.signal][k]))));
        entries.filter(|entry| entry.1 != 0.0).collect()
    }

    /// The relative error of a solve over `count` stays. Each entry's error can add once along a path.
    fn relative_error(&self, count: usize) -> f64 {
        (self.error + ENTRY_ROUNDING * f64::EPSILON) * (SHORTEST_PATH + (count as f64).sqrt())
    }
}

/// The embedded chain on some of the stays. Leaving them is absorption.
struct Restricted {
    members: Vec<usize>,
    factors: Elimination,
}

impl Restricted {
    fn new(
        rows: &[Vec<(usize, f64)>],
        inside: &[bool],
        watch: &Watch,
        extra_leak: impl Fn(usize) -> f64,
    ) -> Result<Self> {
        let members: Vec<usize> = (0..rows.len()).filter(|&i| inside[i]).collect();
        let mut place = vec![0; rows.len()];
        members.iter().enumerate().for_each(|(k, &i)| place[i] = k);
        let within = |i: usize| rows[i].iter().filter(|entry| inside[entry.0]);
        let edges: Vec<Vec<usize>> = members.iter().map(|&i| within(i).map(|entry| place[entry.0]).collect()).collect();
        let members: Vec<usize> = elimination_order(&edges).into_iter().map(|k| members[k]).collect();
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
}

/// The nodes from which any of `targets` can be reached.
fn leading_to(rows: &[Vec<(usize, f64)>], targets: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let mut before = vec![Vec::new(); rows.len()];
    rows.iter().enumerate().for_each(|(i, row)| row.iter().for_each(|entry| before[entry.0].push(i)));
    reachable(rows.len(), targets, |i| before[i].iter().copied())
}

/// From each stay, with T the time until the process enters `stop`, which it never leaves: the integral of
/// exp(-discount t) up to T, and then without discount the second moment of T.
pub(crate) fn passage(process: &Process, stop: usize, discount: f64, watch: &Watch) -> Result<Vec<[Estimate; 2]>> {
    let (count, totals) = (process.stays.len(), Totals::new(process, discount));
    let rows: Vec<_> = (0..count).map(|i| totals.row(process, i, 0)).collect();
    let ends = leading_to(&rows, [stop]);
    let mut moments = [vec![f64::INFINITY; count], vec![f64::INFINITY; count]];
    for k in 0..if discount > 0.0 { 1 } else { 2 } {
        let endless =
            |&i: &usize| i != stop && discount == 0.0 && (!ends[i] || !totals.duration(process, i, k).is_finite());
        let infinite = leading_to(&rows, (0..count).filter(endless));
        let inside: Vec<bool> = (0..count).map(|i| i != stop && !infinite[i]).collect();
        let chain = Restricted::new(&rows, &inside, watch, |i| times(discount, totals.duration(process, i, 0)))?;
        moments[k][stop] = 0.0;
        let [means, squares] = &mut moments;
        if k == 0 {
            chain.accumulate(|i| totals.duration(process, i, 0), means);
        } else {
            let cross = |i| totals.row(process, i, 1).iter().map(|&(j, m)| m * means[j]).sum::<f64>();
            chain.accumulate(|i| 2.0 * (totals.duration(process, i, 1) + cross(i)), squares);
        }
    }
    let relative = totals.relative_error(count);
    Ok((0..count).map(|i| [0, 1].map(|k| Estimate::relative(moments[k][i], relative))).collect())
}

/// What a reward earns within each stay: in time, as the weight and mean time of each phase, and as sums at its end.
struct Gains {
    phases: Vec<Vec<(f64, f64)>>,
    sums: Vec<f64>,
}

impl Gains {
    /// `rates` holds the signals of occupancy, and `sums` those of events.
    fn new(process: &Process, totals: &Totals, rates: &[Addend], sums: &[Addend]) -> Self {
        let of_stay = |stay: &Stay| {
            let occupancies = &totals.of[stay.timing][..process.timings[stay.timing].phases()];
            occupancies.iter().map(|total| (0.0, total[0])).collect()
        };
        let mut gains =
            Self { phases: process.stays.iter().map(of_stay).collect(), sums: vec![0.0; process.stays.len()] };
        for addend in rates {
            gains.phases[addend.stay][addend.signal.map_or(0, |signal| signal.index)].0 += addend.weight;
        }
        for addend in sums {
            gains.sums[addend.stay] += addend.weight * addend.signal.map_or(1.0, |s| totals.of[s.timing][s.index][0]);
        }
        gains
    }

    fn of(&self, stay: usize) -> f64 {
        self.phases[stay].iter().map(|&(weight, time)| times(weight, time)).sum::<f64>() + self.sums[stay]
    }
}

/// The expected total over all time of `rates` and `sums`, discounted at a positive rate.
pub(crate) fn discounted(
    process: &Process,
    start: &Branch,
    rates: &[Addend],
    sums: &[Addend],
    discount: f64,
    watch: &Watch,
) -> Result<Estimate> {
    let (count, totals) = (process.stays.len(), Totals::new(process, discount));
    let rows: Vec<_> = (0..count).map(|i| totals.row(process, i, 0)).collect();
    let (gains, mut values) = (Gains::new(process, &totals, rates, sums), vec![0.0; count]);
    let chain = Restricted::new(&rows, &vec![true; count], watch, |i| discount * totals.duration(process, i, 0))?;
    chain.accumulate(|i| gains.of(i), &mut values);
    // A law's transform is right to rounding in 1 and not in itself, which shows when discounting leaves little of it.
    let relative = totals.relative_error(count);
    let largest = greatest(values.iter().copied().chain(sums.iter().map(|addend| addend.weight)));
    let value = start.iter().map(|&(i, p)| p * values[i]).sum();
    Ok(Estimate::relative(value, relative).widened(relative * largest, Shortfall::Rounding))
}

/// The long-run average of `rates` and `sums`, by the renewal-reward theorem.
pub(crate) fn limit(
    process: &Process,
    start: &Branch,
    rates: &[Addend],
    sums: &[Addend],
    watch: &Watch,
) -> Result<Estimate> {
    let (count, totals) = (process.stays.len(), Totals::new(process, 0.0));
    let rows: Vec<_> = (0..count).map(|i| totals.row(process, i, 0)).collect();
    let earned = Gains::new(process, &totals, rates, sums);
    let phases = |i: usize| earned.phases[i].iter().copied();
    let classes = closed_classes(&rows.iter().map(|row| row.iter().map(|entry| entry.0).collect()).collect::<Vec<_>>());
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
        let cycle =
            |k: usize| gains[k](class[0]) + rows[class[0]].iter().map(|&(j, p)| p * until_return[k][j]).sum::<f64>();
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
    // Every term is positive, so the value keeps its relative accuracy however small it is.
    Ok(Estimate::new(value, 2.0 * totals.relative_error(count) * value))
}
