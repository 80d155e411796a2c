//! The likelihood of a law for some durations, with censoring and left truncation.

use crate::distribution::Law;
use crate::fit::sample::{Duration, Seen};
use crate::numeric::mesh::integrate;
use crate::numeric::{careful_sum, least};
use crate::process::timing::brought_forward;

/// Distinct times past which a search runs on groups of them, and only its last steps on all.
const GROUPS: usize = 3_000;

/// Distinct times with their counts.
pub(super) type Tallied = Vec<(f64, f64)>;

/// The terms of a likelihood. Times are in units of a typical one, so that no estimate depends on the user's unit.
pub(super) struct Terms {
    pub ended: Tallied,
    pub censored: Tallied,
    pub entered: Tallied,
    /// The resolution of the data, and how many durations were shorter than it.
    pub short: (f64, f64),
    pub partly_seen: PartlySeen,
}

/// Durations of which an end was not seen.
#[derive(Clone)]
pub(super) struct PartlySeen {
    /// The ends of intervals, with their counts.
    pub between: Vec<([f64; 2], f64)>,
    /// What was left of durations that were under way at the start: those that ended, and those that did not.
    remaining: Tallied,
    throughout: Tallied,
}

impl PartlySeen {
    fn of(durations: &[Duration], unit: f64) -> Self {
        let ends =
            |d: &Duration| if let Seen::After(lower) = d.seen { Some([lower / unit, d.time / unit]) } else { None };
        let mut between: Vec<[f64; 2]> = durations.iter().filter_map(ends).collect();
        between.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let left = |ended| durations.iter().filter(move |d| d.seen == Seen::Remaining && d.ended == ended);
        let [remaining, throughout] = [true, false].map(|ended| tally(left(ended).map(|d| d.time / unit)));
        let between = between.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as f64)).collect();
        Self { between, remaining, throughout }
    }

    pub fn is_empty(&self) -> bool {
        self.between.is_empty() && self.remaining.is_empty() && self.throughout.is_empty()
    }

    pub fn intervals(&self) -> f64 {
        self.between.iter().map(|interval| interval.1).sum()
    }

    /// What is left at a random moment has the density survival / mean.
    fn log_likelihood(&self, law: &Law, location: f64) -> f64 {
        let (past, mean) = (|t: f64| (t - location).max(0.0), || location + law.mean());
        let within = |[lower, upper]: [f64; 2]| match law.cdf(upper) {
            // The difference is taken in the tail that keeps its digits.
            by_upper if by_upper < 0.5 => (by_upper - law.cdf(lower)).ln(),
            _ => law.ln_survival(lower) + (-(law.ln_survival(upper) - law.ln_survival(lower)).exp_m1()).ln(),
        };
        let beyond = |t: f64| {
            let peaks: Vec<_> = brought_forward(law.peaks(), t).collect();
            integrate(f64::INFINITY, &[], &peaks, 1, |y, out| out[0] = law.survival(t + y)).values[0]
        };
        let between = self.between.iter().map(|&(ends, count)| count * within(ends.map(past)));
        let remaining = self.remaining.iter().map(|&(t, count)| count * (law.ln_survival(past(t)) - mean().ln()));
        careful_sum(
            between.chain(remaining).chain(
                self.throughout
                    .iter()
                    .map(|&(t, count)| count * (((location - t).max(0.0) + beyond(past(t))) / mean()).ln()),
            ),
        )
    }
}

fn tally(times: impl Iterator<Item = f64>) -> Tallied {
    let mut times: Vec<f64> = times.filter(|&t| t > 0.0).collect();
    times.sort_unstable_by(f64::total_cmp);
    times.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as f64)).collect()
}

/// Neighbours joined at their geometric mean. The far tails stay as they are.
fn group(times: &Tallied) -> Tallied {
    let size = times.len() / GROUPS + 1;
    let tail = (10 * size).min(times.len() / 2);
    let join = |part: &[(f64, f64)]| {
        let count: f64 = part.iter().map(|t| t.1).sum();
        ((part.iter().map(|t| t.1 * t.0.ln()).sum::<f64>() / count).exp(), count)
    };
    let middle = times[tail..times.len() - tail].chunks(size).map(join);
    times[..tail]
        .chunks(size / 16 + 1)
        .chain(times[times.len() - tail..].chunks(size / 16 + 1))
        .map(join)
        .chain(middle)
        .collect()
}

/// The step of the grid that the times lie on, or else the least of them.
fn resolution(times: &Tallied) -> f64 {
    let first = times.first().map_or(1.0, |t| t.0);
    let gap = least(times.array_windows().map(|[a, b]| b.0 - a.0).filter(|&gap| gap > 1e-6 * first)).min(first);
    let is_grid = |step: &f64| times.iter().all(|t| (t.0 / step - (t.0 / step).round()).abs() < 1e-4);
    // In a small sample, no two times need be one step apart.
    (1..=1_000).map(|parts| gap / f64::from(parts)).find(is_grid).unwrap_or(first)
}

impl Terms {
    pub fn of(durations: &[Duration], unit: f64) -> Self {
        let times = |ended: bool| {
            tally(durations.iter().filter(|d| d.seen == Seen::Whole && d.ended == ended).map(|d| d.time / unit))
        };
        let (ended, zeros) = (times(true), durations.iter().filter(|d| d.ended && d.time == 0.0).count());
        Self {
            short: (if zeros > 0 { resolution(&ended) } else { 0.0 }, zeros as f64),
            ended,
            censored: times(false),
            entered: tally(durations.iter().map(|d| d.entry / unit)),
            partly_seen: PartlySeen::of(durations, unit),
        }
    }

    /// Far fewer terms with nearly the same sum, if these are many.
    pub fn grouped(&self) -> Option<Self> {
        let is_large = self.ended.len() + self.censored.len() + self.entered.len() > 4 * GROUPS;
        is_large.then(|| Self {
            ended: group(&self.ended),
            censored: group(&self.censored),
            entered: group(&self.entered),
            short: self.short,
            partly_seen: self.partly_seen.clone(),
        })
    }

    /// The time by which some whole duration is known to have ended.
    pub fn first_end(&self) -> f64 {
        let uppers = self.partly_seen.between.iter().map(|interval| interval.0[1]);
        let short = (self.short.1 > 0.0).then_some(self.short.0);
        least(uppers.chain(short).chain(self.ended.first().map(|first| first.0)))
    }

    /// Whether some watch ended at no failure, so that the number of failures was left to chance.
    pub fn is_censored_by_time(&self) -> bool {
        let is_a_failure = |time: f64| self.ended.binary_search_by(|own| own.0.total_cmp(&time)).is_ok();
        self.censored.iter().any(|own| !is_a_failure(own.0)) || !self.partly_seen.throughout.is_empty()
    }

    /// The sum of the cumulative hazards over the times watched, which is about the number of failures to expect.
    pub fn expected_failures(&self, law: &Law, location: f64) -> f64 {
        let hazard = |&(t, count): &(f64, f64)| -count * law.ln_survival((t - location).max(0.0));
        let PartlySeen { between, remaining, throughout } = &self.partly_seen;
        let whole: f64 = [&self.ended, &self.censored, remaining, throughout].into_iter().flatten().map(hazard).sum();
        let in_intervals: f64 =
            between.iter().map(|&([lower, upper], count)| hazard(&(0.5 * (lower + upper), count))).sum();
        whole + in_intervals - self.entered.iter().map(hazard).sum::<f64>()
    }

    /// For durations that are `location` longer than the law's.
    pub fn log_likelihood(&self, law: &Law, location: f64) -> f64 {
        let sum = |times: &Tallied, f: &dyn Fn(f64) -> f64| careful_sum(times.iter().map(|&(t, count)| count * f(t)));
        let short = if self.short.1 > 0.0 { self.short.1 * law.cdf(self.short.0 - location).ln() } else { 0.0 };
        let survival = |t: f64| law.ln_survival((t - location).max(0.0));
        let total = sum(&self.ended, &|t| law.ln_density(t - location)) + sum(&self.censored, &survival)
            - sum(&self.entered, &survival)
            + short
            + self.partly_seen.log_likelihood(law, location);
        if total.is_finite() { total } else { f64::NEG_INFINITY }
    }
}
