//! A component whose failures are hidden until the next test.
//!
//! A repair starts only at a test, so those tests are renewals. A cycle C, of a repair and then a lifetime, is rounded
//! up to whole periods, and the chance u_n that a repair starts at test n obeys a discrete renewal equation. At the
//! offset y past test n, each curve is then a finite sum, over the *lag* j, of u_(n-j) times a function of j T + y.

use crate::distribution::{LAW_ACCURACY, Law};
use crate::error::Result;
use crate::estimate::Estimate;
use crate::limits;
use crate::machine::{Breaks, Calendar, from_law};
use crate::numeric::mesh::{Peak, seed};
use crate::numeric::piecewise::Piecewise;
use crate::numeric::same_time::{is_by, slip, snapped};
use crate::numeric::simd::{dot, vectorised};
use crate::numeric::sorted_distinct;
use std::sync::OnceLock;

/// Lags that are evaluated at each time. The later ones are smooth at the start of a period, and are tabulated.
pub(crate) const DIRECT_LAGS: usize = 2;
/// A cycle that lasts past some lag with less than this chance is taken to have ended.
pub(crate) const NEGLIGIBLE: f64 = 1e-18;
/// A table of the lags errs by this share of its largest function.
const TABLE_SHARE: f64 = 1e-15;
/// Tests times lags, past which the sums would take too long.
const MOST_TERMS: usize = 1_000_000_000;

/// What a repair that started some time ago contributes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Term {
    /// The chance that it is still under way, or that the unit has failed again since the last test.
    Down,
    /// The second of those alone.
    Hidden,
    /// The density of that failure.
    Failing,
}

/// P(a < X <= b), from whichever of the cdf and the survival function is the smaller.
pub(crate) fn between(law: &Law, a: Option<f64>, b: f64) -> Estimate {
    let cdf = law.cdf(b);
    match a {
        None => from_law(cdf, b, 0.0),
        Some(a) if a == b => Estimate::exact(0.0),
        Some(a) if cdf < 0.5 => from_law(cdf, b, 0.0) - from_law(law.cdf(a), a, 0.0),
        Some(a) => from_law(law.survival(a), a, 0.0) - from_law(law.survival(b), b, 0.0),
    }
}

/// The laws of a tested component.
pub(crate) struct Cycle {
    pub period: f64,
    pub repair: Law,
    /// A repair and then a lifetime.
    pub whole: Law,
    /// The offsets past a test at which some term is not smooth, in ascending order.
    marks: Vec<f64>,
    /// Whether the density of the whole is infinite somewhere in the later lags. No table can follow it there.
    pub has_late_pole: bool,
}

/// Whether a fixed repair and then a lifetime have an infinite density at some time or later.
fn has_pole_from(time: f64, lifetime: &Law, repair: &Law) -> bool {
    let starts = std::iter::once(0.0).chain(lifetime.breakpoints());
    let mut poles = starts.filter(|&age| lifetime.density(age).is_infinite());
    repair.comb().last().is_some_and(|longest| poles.any(|age| is_by(time, longest.time + age)))
}

impl Cycle {
    pub fn new(lifetime: &Law, repair: &Law, period: f64) -> Result<Self> {
        let whole = if repair.is_instant() { lifetime.clone() } else { Law::sum([repair.clone(), lifetime.clone()])? };
        let has_late_pole = has_pole_from(DIRECT_LAGS as f64 * period, lifetime, repair);
        let cycle =
            Self { period, repair: repair.tabulated(), whole: whole.tabulated(), marks: Vec::new(), has_late_pole };
        Ok(Self { marks: sorted_distinct(cycle.features(0).0), ..cycle })
    }

    /// The number of the last test by time t, and the offset since. One that is meant to fall on a jump does so.
    pub fn last_test(&self, calendar: Calendar, t: f64) -> Option<(usize, f64)> {
        calendar.last_by(t).map(|(number, offset)| (number as usize, snapped(offset, &self.marks, slip(t))))
    }

    pub fn term(&self, term: Term, lag: usize, offset: f64) -> Estimate {
        let last_test = lag as f64 * self.period;
        let (since, hidden_from) = (last_test + offset, (lag > 0).then_some(last_test));
        match term {
            Term::Down => between(&self.whole, hidden_from, since) + from_law(self.repair.survival(since), since, 0.0),
            Term::Hidden => between(&self.whole, hidden_from, since),
            Term::Failing => from_law(self.whole.density(self.whole.meant_by(since)), since, 0.0),
        }
    }

    /// The number of lags that matter, up to `most`.
    pub fn lags(&self, most: usize) -> usize {
        (1..most).find(|&lag| self.whole.survival(lag as f64 * self.period) < NEGLIGIBLE).unwrap_or(most)
    }

    /// The offsets at which some term is not smooth, and those near which one is concentrated.
    fn features(&self, from_lag: usize) -> (Vec<f64>, Vec<Peak>) {
        let offset = |time: f64| Calendar { first: 0.0, period: self.period }.last_by(time).map_or(0.0, |last| last.1);
        let (laws, from) = ([&self.repair, &self.whole], from_lag as f64 * self.period);
        let breaks = laws.iter().flat_map(|law| law.breakpoints()).filter(|&time| time > from).map(offset);
        let peaks = laws.iter().flat_map(|law| law.peaks()).filter(|peak| peak.centre > from);
        (breaks.collect(), peaks.map(|peak| Peak { centre: offset(peak.centre), ..*peak }).collect())
    }

    /// Some functions of the offset that are as smooth as the later lags' terms are.
    pub fn tabulate(&self, functions: usize, f: impl Fn(usize, f64) -> Estimate) -> Piecewise {
        let (breaks, peaks) = self.features(DIRECT_LAGS);
        let samples = |function: usize, offsets: &[f64]| {
            offsets.iter().map(|&y| f(function, y)).map(|e| (e.value, e.error)).collect()
        };
        let sample = |offsets: &[f64]| Ok((0..functions).map(|function| samples(function, offsets)).collect());
        Piecewise::fit(seed(&[0.0, self.period], &breaks, &peaks), TABLE_SHARE, sample).expect("sampling cannot fail")
    }

    /// Where the curves are not smooth, for tests on these `dates`.
    pub fn breaks(&self, dates: &[f64]) -> Result<Breaks> {
        let (mut breakpoints, peaks) = self.features(0);
        breakpoints.push(0.0);
        let edges = seed(&[0.0, self.period], &[], &peaks).iter().map(|panel| panel.0).collect();
        let (within, mut all) = (Breaks { breakpoints, edges }, Breaks::default());
        for &date in dates {
            all.add(&within, 0.0..self.period, date)?;
        }
        Ok(all)
    }
}

/// The curves up to some horizon.
pub(crate) struct Tested {
    pub cycle: Cycle,
    pub calendar: Calendar,
    pub first_lifetime: Law,
    /// For each test: the chance that a repair starts then, and the sum of those so far.
    starts: Vec<(f64, f64)>,
    lags: usize,
    /// For each [`Term`]: the table of the later lags, and for each test their weighted sum.
    later: [(OnceLock<Piecewise>, Vec<OnceLock<Piecewise>>); 3],
}

impl Tested {
    pub fn new(cycle: Cycle, first_lifetime: &Law, calendar: Calendar, horizon: f64) -> Result<Self> {
        let tests = calendar.count(horizon)?;
        let lags = cycle.lags(tests.max(1));
        limits::check("tests, times those within a lifetime", tests * lags, MOST_TERMS)?;
        // The chance that a cycle takes j periods, from the longest down, so that it lines up with the starts.
        let lengths: Vec<f64> = (0..lags).rev().map(|lag| cycle.term(Term::Hidden, lag, cycle.period).value).collect();
        let mut starts: Vec<f64> = Vec::with_capacity(tests);
        for n in 0..tests {
            let before = n.checked_sub(1).map(|before| calendar.date(before as f64));
            let first = between(first_lifetime, before, calendar.date(n as f64)).value;
            let recent = &starts[n.saturating_sub(lags)..];
            let again = vectorised(
                #[inline(always)]
                || dot(recent, &lengths[lags - recent.len()..]),
            );
            starts.push(first + again);
        }
        let (mut so_far, mut with_sums) = (0.0, Vec::with_capacity(tests));
        for start in starts {
            so_far += start;
            with_sums.push((start, so_far));
        }
        let later = [(); 3].map(|()| (OnceLock::new(), (0..tests).map(|_| OnceLock::new()).collect()));
        Ok(Self { cycle, calendar, first_lifetime: first_lifetime.clone(), starts: with_sums, lags, later })
    }

    /// The relative error of the starts up to test n. They are made from differences of a law's values, and so have its
    /// error times the number of periods in a cycle.
    fn accuracy(&self, n: usize) -> f64 {
        let periods_in_a_cycle = (n + 1) as f64 / self.starts[n].1.max(1.0);
        LAW_ACCURACY * (1.0 + periods_in_a_cycle + self.starts[n].1)
    }

    /// The sum of a term over the first lifetime and every repair so far.
    pub fn at(&self, term: Term, t: f64) -> Estimate {
        let last = self.cycle.last_test(self.calendar, t);
        let first = match term {
            Term::Failing => from_law(self.first_lifetime.density(self.first_lifetime.meant_by(t)), t, 0.0),
            _ => between(
                &self.first_lifetime,
                last.map(|(n, offset)| if offset > 0.0 { self.calendar.date(n as f64) } else { t }),
                t,
            ),
        };
        let Some((n, offset)) = last else { return first };
        if n >= self.starts.len() {
            return Estimate::UNKNOWN;
        }
        let lags = self.lags.min(n + 1);
        if term == Term::Failing && lags > DIRECT_LAGS && self.cycle.has_late_pole {
            return Estimate::UNKNOWN;
        }
        let weight = |lag: usize| self.starts[n - lag].0;
        let mut sum: Estimate =
            (0..lags.min(DIRECT_LAGS)).map(|lag| self.cycle.term(term, lag, offset) * weight(lag)).sum();
        if lags > DIRECT_LAGS {
            let (table, sums) = &self.later[term as usize];
            let tabulate =
                || self.cycle.tabulate(self.lags - DIRECT_LAGS, |k, y| self.cycle.term(term, DIRECT_LAGS + k, y));
            let weights = || (DIRECT_LAGS..lags).map(weight).collect::<Vec<f64>>();
            let (value, error) =
                sums[n].get_or_init(|| table.get_or_init(tabulate).weighted_sum(&weights())).sample(offset);
            sum = sum + Estimate::new(value, error);
        }
        first + sum * Estimate::relative(1.0, self.accuracy(n))
    }

    /// The expected number of failures: those that tests have found, and one that is still hidden.
    pub fn failures(&self, t: f64) -> Estimate {
        let found = match self.calendar.last_by(t).map(|last| last.0 as usize) {
            Some(n) if n < self.starts.len() => Estimate::relative(self.starts[n].1, self.accuracy(n)),
            _ => Estimate::exact(0.0),
        };
        found + self.at(Term::Hidden, t)
    }
}
