//! Inverts a Laplace transform that is only known as a function to call, with an error for each value.
//!
//! A filter removes an oscillation that it cannot resolve and leaves no trace of it. But every window shows some range of
//! frequencies, and an earlier window shows a higher one. So the inversion climbs a ladder of windows whose ends double,
//! from far before the first time. Each *rung* keeps the resolution that the one below it turned out to need.

use super::filter::{Filter, Filtered};
use super::{Basis, Series};
use crate::error::{Error, ErrorKind, Result, positive};
use crate::limits;
use crate::numeric::{greatest, least};
use num_complex::Complex64;

/// Rungs before the first time. The lowest shows frequencies up to about 1e8 radians over that time.
const EARLY_RUNGS: i32 = 20;
/// The shortest and longest series.
const LEAST_TERMS: usize = 160;
const MOST_TERMS: usize = LEAST_TERMS << 7;
/// Times spread over each rung, at which two series are compared. A jump disturbs few of them, and an oscillation most.
const PROBES: usize = 9;
/// As for the solver's series: the truncation error over the band, which is 19 at a jump.
const TRUNCATION_PER_BAND: f64 = 30.0;
/// The circle magnifies rounding by up to exp(36 / 16). The rest is an empirical margin.
const CIRCLE_ROUNDING: f64 = 16.0;
/// Two series agree if they differ by this share of the tolerance.
const AGREEMENT: f64 = 0.1;
/// The margin on the size of an oscillation that has been lost, which was only seen at the probes.
const LOST_MARGIN: f64 = 4.0;
/// The least and greatest time, which leave room for the early rungs.
const TIME_RANGE: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

const OVERFLOW_ADVICE: &str =
    "write the transform with exponentials that decay as s grows, since it is called at a large s";

/// One value of an inverse transform.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inverted {
    /// The value.
    pub value: f64,
    /// An estimate of its error. It is infinite if nothing is known.
    pub error: f64,
    /// Whether that is at most the tolerance times the greater of 1 and the value.
    pub converged: bool,
}

/// The real function whose Laplace transform is given, at positive `times`.
///
/// The transform must be right to rounding and analytic for Re s > 0. For a function that grows like exp(a t), invert
/// the transform of s + a and multiply by that.
///
/// Nothing that only calls a transform can be sure of it. This does not see an oscillation of more than 1e8 radians
/// by the first time, one that starts only after a delay and is too fast for the window in which it starts, or a pulse
/// far narrower than its delay. If the transform overflows at a large s, it sees fewer radians. Values near a jump or kink miss the tolerance, and say so.
///
/// ```
/// let sine = laguerre::transform::invert(|s| 1.0 / (s * s + 1.0), &[100.0], 1e-10)?[0];
/// assert!(sine.converged && (sine.value - 100.0_f64.sin()).abs() <= sine.error);
/// # Ok::<(), laguerre::Error>(())
/// ```
pub fn invert(
    mut transform: impl FnMut(Complex64) -> Complex64,
    times: &[f64],
    tolerance: f64,
) -> Result<Vec<Inverted>> {
    invert_in_batches(|points| Ok(points.iter().copied().map(&mut transform).collect()), times, tolerance)
}

/// As [`invert`], for a transform that takes many points at once, and may fail.
pub fn invert_in_batches(
    mut transform: impl FnMut(&[Complex64]) -> Result<Vec<Complex64>>,
    times: &[f64],
    tolerance: f64,
) -> Result<Vec<Inverted>> {
    positive("the tolerance", tolerance)?;
    limits::check("times", times.len(), limits::TIMES)?;
    if let Some(time) = times.iter().find(|time| !TIME_RANGE.contains(time)) {
        return Err(Error::invalid(format!("a time to invert at must be from 1e-100 to 1e100, but one is {time}")));
    }
    let mut values = vec![Inverted { value: 0.0, error: f64::INFINITY, converged: false }; times.len()];
    if times.is_empty() {
        return Ok(values);
    }
    let last = greatest(times.iter().copied());
    let rung_of = |time: f64| (last / time).log2().floor() as i32;
    let mut ladder = Ladder { transform: &mut transform, tolerance, needed: LEAST_TERMS, unseen: 0.0, below: None };
    for rung in (0..=rung_of(least(times.iter().copied())) + EARLY_RUNGS).rev() {
        let members: Vec<usize> = (0..times.len()).filter(|&i| rung_of(times[i]) == rung).collect();
        let own: Vec<f64> = members.iter().map(|&i| times[i]).collect();
        let samples = match ladder.climb(last / 2f64.powi(rung), &own) {
            // The early rungs call the transform at a very large s, where it may overflow.
            Err(error) if error.kind() == ErrorKind::Invalid && ladder.below.is_none() && own.is_empty() => continue,
            Err(error) if error.kind() == ErrorKind::Invalid => return Err(error.context(OVERFLOW_ADVICE)),
            samples => samples?,
        };
        for (i, (value, error)) in members.into_iter().zip(samples) {
            values[i] = Inverted { value, error, converged: error <= tolerance * value.abs().max(1.0) };
        }
    }
    Ok(values)
}

type Transform<'a> = &'a mut dyn FnMut(&[Complex64]) -> Result<Vec<Complex64>>;

/// A value and its error.
type Sample = (f64, f64);

struct Ladder<'a> {
    transform: Transform<'a>,
    tolerance: f64,
    /// The length that the last rung needed.
    needed: usize,
    /// The size of whatever has been lost on the way up.
    unseen: f64,
    /// The value at the end of the last rung.
    below: Option<Sample>,
}

/// One series of one rung, read at the probes and then at the times.
struct Read {
    terms: usize,
    readings: Vec<Filtered>,
}

impl Read {
    fn rounding(&self, k: usize) -> f64 {
        CIRCLE_ROUNDING * self.readings[k].rounding(self.terms)
    }

    fn truncation(&self, k: usize) -> f64 {
        TRUNCATION_PER_BAND * self.readings[k].band
    }

    fn sample(&self, k: usize) -> Sample {
        (self.readings[k].value, self.rounding(k) + self.truncation(k))
    }
}

fn median(values: impl Fn(usize) -> f64) -> f64 {
    let mut values: [f64; PROBES] = std::array::from_fn(values);
    values.sort_by(f64::total_cmp);
    values[PROBES / 2]
}

impl Ladder<'_> {
    fn read(&mut self, end: f64, terms: usize, times: &[f64]) -> Result<Read> {
        let basis = Basis::window(end, terms)?;
        let sharp = Series::from_laplace_in_batches(basis, &mut self.transform)?.sharp;
        Ok(Read { terms, readings: Filter::new(terms).read(&basis, &sharp, times) })
    }

    /// The values at some times in the second half of the window that ends at `end`.
    fn climb(&mut self, end: f64, times: &[f64]) -> Result<Vec<Sample>> {
        let probes = (0..PROBES).map(|k| end * (0.5 + 0.5 * k as f64 / (PROBES - 1) as f64));
        let (all, tolerance): (Vec<f64>, _) = (probes.chain(times.iter().copied()).collect(), self.tolerance);
        let allowed = |read: &Read, k: usize| {
            (AGREEMENT * tolerance * read.readings[k].value.abs().max(1.0)).max(read.rounding(k))
        };
        let gap = |short: &Read, long: &Read, k: usize| (short.readings[k].value - long.readings[k].value).abs();

        // Twice the terms in a window twice as long keep the resolution.
        let mut long = self.read(end, (2 * self.needed).min(MOST_TERMS), &all)?;
        while long.terms < MOST_TERMS && median(|k| long.readings[k].band / allowed(&long, k)) > 1.0 {
            long = self.read(end, 2 * long.terms, &all)?;
        }
        self.needed = long.terms;
        while self.needed > LEAST_TERMS {
            let short = self.read(end, self.needed / 2, &all[..PROBES])?;
            if median(|k| gap(&short, &long, k) / allowed(&long, k)) <= 1.0 {
                self.needed /= 2;
                continue;
            }
            if self.needed == MOST_TERMS {
                // The next rung cannot keep this resolution, and loses what only this one has.
                self.unseen += LOST_MARGIN * median(|k| gap(&short, &long, k));
            }
            break;
        }
        let is_short = |read: &Read, k: usize| read.truncation(k) > (0.5 / AGREEMENT) * allowed(read, k);
        while long.terms < MOST_TERMS && (PROBES..all.len()).any(|k| is_short(&long, k)) {
            long = self.read(end, 2 * long.terms, &all)?;
        }
        // Two rungs share a time. If they contradict each other there, a singularity lies to the right of the circle.
        let (here, error) = long.sample(0);
        if self.below.is_some_and(|below| {
            (here - below.0).abs() > LOST_MARGIN * (error + below.1 + self.unseen + allowed(&long, 0))
        }) {
            self.unseen = f64::INFINITY;
        }
        self.below = Some(long.sample(PROBES - 1));
        Ok((PROBES..all.len()).map(|k| long.sample(k)).map(|(value, error)| (value, error + self.unseen)).collect())
    }
}
