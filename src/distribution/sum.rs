//! Durations that follow one another.

use super::phase_type::PhaseType;
use super::{Distribution, Form, Law, Random};
use crate::error::{Error, Result};
use crate::limits;
use crate::numeric::atoms::{Atom, as_pairs, convolve_atoms};
use crate::numeric::mesh::{Peak, integrate_rough, seed};
use crate::numeric::piecewise::Piecewise;
use crate::numeric::same_time::{slip, snapped};
use crate::numeric::{sorted_distinct, times};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Breakpoints of a sum past which it is refused: they multiply with each term.
const MOST_BREAKPOINTS: usize = 4_000_000;
/// The roundings in the exponent of a density.
const TAIL_ROUNDING: f64 = 2.0;

/// The sum of two durations. The solver multiplies their series; the convolution integrals here serve single values.
struct Sum {
    /// The term that is integrated over, which is the one with no density if there is such a one.
    first: Law,
    second: Law,
    atoms: [Vec<Atom>; 2],
    breakpoints: [Vec<f64>; 2],
    /// The least and greatest value that it can take.
    support: [f64; 2],
    /// The times of the second term's atoms.
    atom_times: Vec<f64>,
    /// Survival, cdf and density by binary order of magnitude, for a sum that is itself integrated over.
    table: Option<Mutex<BTreeMap<i32, Piecewise>>>,
}

impl Law {
    /// The law of the sum of independent durations. Its density is the convolution of theirs.
    pub fn sum(terms: impl IntoIterator<Item = Law>) -> Result<Self> {
        let mut terms: Vec<Law> = terms.into_iter().collect();
        limits::check("terms in a sum", terms.len(), limits::NESTING)?;
        if terms.iter().any(Law::is_never) {
            return Ok(Self::never());
        }
        terms.sort_by_key(|term| !matches!(term.form(), Form::Atoms(_)));
        Self::sum_of(&terms, false)
    }

    /// The same law, with any convolution integrals tabulated, for use inside other integrals.
    pub(crate) fn tabulated(&self) -> Self {
        let rebuilt = match self.form() {
            Form::Sum(first, second) => Self::sum_of(&[first.tabulated(), second.tabulated()], true),
            Form::Mixture(parts) => Self::mixture(parts.iter().map(|(weight, law)| (*weight, law.tabulated()))),
            _ => Ok(self.clone()),
        };
        rebuilt.unwrap_or_else(|_| self.clone())
    }

    fn sum_of(terms: &[Law], inner: bool) -> Result<Self> {
        let is_atoms = |law: &Law| matches!(law.form(), Form::Atoms(_));
        let (first, second) = match terms {
            [] => return Err(Error::invalid("a sum needs at least one law")),
            [only] => return Ok(only.clone()),
            [first, rest @ ..] if is_atoms(first) => (first.clone(), Self::sum_of(rest, inner)?),
            _ => (Self::sum_of(&terms[..terms.len() / 2], true)?, Self::sum_of(&terms[terms.len() / 2..], true)?),
        };
        let form = Form::Sum(first.clone(), second.clone());
        if let Some(phases) = form.phases(limits::PHASES) {
            return Ok(Self::new(PhaseType::new(Arc::new(phases)), form));
        }
        let breakpoints = [first.breakpoints(), second.breakpoints()];
        limits::check("breakpoints in a sum", breakpoints[0].len() * breakpoints[1].len(), MOST_BREAKPOINTS)?;
        let table = (inner && !is_atoms(&first)).then(Mutex::default);
        let atoms = [first.comb().to_vec(), second.comb().to_vec()];
        let atom_times = atoms[1].iter().map(|atom| atom.time).collect();
        let bound = first.bound().zip(second.bound()).map_or(f64::INFINITY, |(a, b)| a + b);
        let support = [first.delay() + second.delay(), bound];
        Ok(Self::new(Sum { support, atoms, atom_times, breakpoints, first, second, table }, form))
    }
}

impl std::fmt::Debug for Sum {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Sum").field(&self.first).field(&self.second).finish()
    }
}

impl Sum {
    /// The factor by which the rounding of t is magnified in its values. Near an end of the support, none has more digits
    /// than the distance from that end. Far in a tail, each is the exponential of a large number.
    fn conditioning(&self, t: f64) -> f64 {
        let nearest = crate::numeric::least(self.support.map(|end| (t - end).abs()));
        let [first, second] = [&self.first, &self.second];
        let in_tail = (first.cdf(t) * second.cdf(t)).min(first.survival(t).max(second.survival(t)));
        let of_tail = if in_tail > 0.0 { -TAIL_ROUNDING * in_tail.ln() } else { 0.0 };
        (t / nearest).max(of_tail).clamp(1.0, f64::EPSILON.recip())
    }

    /// The mean of g(t - X) over the values X <= t of the first term.
    fn convolve(&self, t: f64, g: impl Fn(f64) -> f64) -> f64 {
        let after_atom = |&Atom { time, mass }: &Atom| mass * g(snapped(t - time, &self.atom_times, slip(t)));
        let from_atoms: f64 = self.atoms[0].iter().take_while(|atom| atom.time <= t).map(after_atom).sum();
        if matches!(self.first.form(), Form::Atoms(_)) {
            return from_atoms;
        }
        // Each half is measured from its own end, where one of the two factors may be singular.
        let half = |near: usize| {
            let (laws, far) = ([&self.first, &self.second], 1 - near);
            let mirrored = laws[far].peaks().iter().map(|b| Peak { centre: (t - b.centre).abs(), ..*b });
            let peaks: Vec<Peak> = laws[near].peaks().iter().copied().chain(mirrored).collect();
            let mirrored = self.breakpoints[far].iter().map(|b| t - b);
            let breaks: Vec<f64> = self.breakpoints[near].iter().copied().chain(mirrored).collect();
            let integral = integrate_rough(0.5 * t, &breaks, &peaks, 1, self.conditioning(t), |y, out| {
                let (x, rest) = if near == 0 { (y, t - y) } else { (t - y, y) };
                out[0] = times(self.first.density(x), g(rest));
            });
            integral.values[0]
        };
        from_atoms + half(0) + half(1)
    }

    /// Survival, cdf or density, for `which` 0, 1 or 2.
    fn exact(&self, which: usize, t: f64) -> f64 {
        // The first term's chances take a time just short of a fixed one for that one, and the sum over its atoms must agree.
        // A density is read where it is asked for, which may be just beside a pole.
        let (second, meant) = (&self.second, self.first.meant_by(t));
        match which {
            0 => (self.first.survival(meant) + self.convolve(meant, |y| second.survival(y))).min(1.0),
            1 => self.convolve(meant, |y| second.cdf(y)).min(1.0),
            _ => {
                let shifted =
                    self.atoms[1].iter().take_while(|a| a.time <= t).map(|a| a.mass * self.first.density(t - a.time));
                shifted.sum::<f64>() + self.convolve(t, |y| second.density(y))
            }
        }
    }

    fn value(&self, which: usize, t: f64) -> f64 {
        let Some(table) = self.table.as_ref().filter(|_| t > 1e-290 && t < 1e290) else { return self.exact(which, t) };
        let order = libm::ilogb(t);
        let mut table = table.lock().unwrap_or_else(PoisonError::into_inner);
        let piece = table.entry(3 * order + which as i32).or_insert_with(|| {
            let panels = seed(&[libm::ldexp(1.0, order), libm::ldexp(2.0, order)], &self.breakpoints(), &[]);
            let sample = |&x: &f64| {
                let value = self.exact(which, x);
                // A value near 1 is not made rough by being near an end.
                let rough =
                    f64::EPSILON * self.conditioning(x) * if which < 2 { value.min(1.0 - value) } else { value };
                (value, 1e-14 * value + rough + 1e-290)
            };
            Piecewise::fit(panels, 1e-15, |x| Ok(vec![x.iter().map(sample).collect()])).expect("sampling cannot fail")
        });
        piece.at(t)(0).max(0.0)
    }
}

impl Distribution for Sum {
    fn survival(&self, t: f64) -> f64 {
        self.value(0, t)
    }

    fn cdf(&self, t: f64) -> f64 {
        self.value(1, t)
    }

    fn density(&self, t: f64) -> f64 {
        self.value(2, t)
    }

    fn mean(&self) -> f64 {
        self.first.mean() + self.second.mean()
    }

    fn variance(&self) -> f64 {
        self.first.variance() + self.second.variance()
    }

    fn sample(&self, random: &mut Random) -> f64 {
        self.first.sample(random) + self.second.sample(random)
    }

    fn atoms(&self) -> Vec<(f64, f64)> {
        as_pairs(convolve_atoms(&self.atoms[0], &self.atoms[1], f64::INFINITY))
    }

    fn breakpoints(&self) -> Vec<f64> {
        if self.breakpoints.iter().all(Vec::is_empty) {
            return Vec::new();
        }
        // A term with a density may also be singular where it starts.
        let with_start = |law: &Law, points: &[f64]| -> Vec<f64> {
            points.iter().copied().chain((!matches!(law.form(), Form::Atoms(_))).then_some(0.0)).collect()
        };
        let (a, b) = (with_start(&self.first, &self.breakpoints[0]), with_start(&self.second, &self.breakpoints[1]));
        sorted_distinct(a.iter().flat_map(|x| b.iter().map(move |y| x + y)).collect())
    }
}
