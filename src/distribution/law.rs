//! A shared handle on a distribution, with what the solver knows of its structure.

use super::phases::Phases;
use super::{Distribution, LAW_ACCURACY};
use crate::error::{Error, Result};
use crate::numeric::atoms::{Atom, Comb, comb_of};
use crate::numeric::careful_sum;
use crate::numeric::mesh::Peak;
use crate::numeric::same_time::{coincide, is_by, just_before, slip, snapped};
use std::sync::{Arc, OnceLock};

/// A lifetime or repair-time law. It is cheap to clone, and has the methods of [`Distribution`].
///
/// ```
/// use laguerre::Law;
///
/// let repair = Law::mixture([(0.9, Law::deterministic(0.5)?), (0.1, Law::lognormal_with_mean(8.0, 1.0)?)])?;
/// assert!((repair.mean() - 1.25).abs() < 1e-12);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone)]
pub struct Law(Arc<Inner>);

struct Inner {
    distribution: Box<dyn Distribution>,
    form: Form,
    peaks: OnceLock<Vec<Peak>>,
    breakpoints: OnceLock<Vec<f64>>,
    atoms: OnceLock<Comb>,
}

/// Structure that gives a law exact coefficients, exact delays or a phase expansion.
pub(crate) enum Form {
    Exponential {
        rate: f64,
    },
    Gamma {
        shape: f64,
        rate: f64,
    },
    PhaseType(Arc<Phases>),
    Atoms(Comb),
    /// A piecewise polynomial density: the sum of combs of signed atoms, each integrated so many times.
    Spline(Vec<(u32, Comb)>),
    Mixture(Vec<(f64, Law)>),
    Sum(Law, Law),
    /// What is left of this law at some age.
    Aged(Law),
    /// This share of this law's hazard.
    Share(Law, f64),
    /// A built-in law that is smooth for t > 0 and has one hump.
    Smooth,
    Custom,
}

impl Law {
    pub(super) fn new(distribution: impl Distribution + 'static, form: Form) -> Self {
        let (peaks, breakpoints, atoms) = Default::default();
        Self(Arc::new(Inner { distribution: Box::new(distribution), form, peaks, breakpoints, atoms }))
    }

    /// A law of your own. It is refused if its survival function does not fall from at most 1 towards 0.
    pub fn custom(distribution: impl Distribution + 'static) -> Result<Self> {
        let values: Vec<f64> = (-20..=20).map(|k| distribution.survival(10f64.powi(k))).collect();
        let falls = values.windows(2).all(|pair| pair[1] <= pair[0] + 1e-12);
        if !(falls && values.iter().all(|s| (0.0..=1.0).contains(s)) && values[40] < 0.01 && distribution.mean() >= 0.0)
        {
            return Err(Error::invalid(format!(
                "{distribution:?} is not a law: survival must fall from at most 1 to 0, and the mean must not be negative"
            )));
        }
        Ok(Self::new(distribution, Form::Custom))
    }

    /// P(X > t). A time that differs only by rounding from one of the law's fixed times is that time.
    pub fn survival(&self, t: f64) -> f64 {
        self.0.distribution.survival(self.meant_by(t))
    }

    /// P(X <= t), at the same time as [`survival`](Self::survival).
    pub fn cdf(&self, t: f64) -> f64 {
        self.0.distribution.cdf(self.meant_by(t))
    }

    /// The logarithm of [`survival`](Self::survival).
    pub fn ln_survival(&self, t: f64) -> f64 {
        self.0.distribution.ln_survival(self.meant_by(t))
    }

    /// The least t with `cdf(t) >= p`.
    pub fn quantile(&self, p: f64) -> f64 {
        self.meant_by(self.0.distribution.quantile(p))
    }

    /// P(X = t).
    pub(crate) fn mass_at(&self, t: f64) -> f64 {
        let atoms = self.comb();
        let by_then = atoms[..atoms.partition_point(|atom| is_by(atom.time, t))].iter().rev();
        by_then.take_while(|atom| coincide(atom.time, t)).map(|atom| atom.mass).sum()
    }

    /// P(X >= t).
    pub(crate) fn survival_before(&self, t: f64) -> f64 {
        self.survival(t) + self.mass_at(t)
    }

    /// Its atoms, in ascending order.
    pub(crate) fn comb(&self) -> &[Atom] {
        self.0.atoms.get_or_init(|| comb_of(&self.atoms()))
    }

    /// The breakpoint that is the same moment as t, or else t. A density is read there when t is a time that was asked
    /// about, but not at a node of a quadrature, which has to stay beside a singularity.
    pub(crate) fn meant_by(&self, t: f64) -> f64 {
        snapped(t, self.kept_breakpoints(), slip(t))
    }

    fn kept_breakpoints(&self) -> &[f64] {
        self.0.breakpoints.get_or_init(|| self.breakpoints())
    }

    pub(crate) fn has_breakpoints(&self) -> bool {
        !self.kept_breakpoints().is_empty()
    }

    /// The time before which it cannot end.
    pub(crate) fn delay(&self) -> f64 {
        self.kept_breakpoints().first().copied().filter(|&first| self.cdf(just_before(first)) == 0.0).unwrap_or(0.0)
    }

    /// The longest that it can last, if there is such a time.
    pub(crate) fn bound(&self) -> Option<f64> {
        self.kept_breakpoints().last().copied().filter(|&last| self.survival(last) == 0.0)
    }

    /// The probability that it ends by time t, other than at an atom.
    pub(crate) fn spread_by(&self, t: f64) -> f64 {
        let in_atoms = careful_sum(self.comb().iter().filter(|atom| is_by(atom.time, t)).map(|atom| atom.mass));
        let ended = if t.is_finite() { self.cdf(t) } else { 1.0 };
        if ended - in_atoms <= LAW_ACCURACY * ended { 0.0 } else { ended - in_atoms }
    }

    /// Whether it takes only fixed values.
    pub(crate) fn is_all_atoms(&self) -> bool {
        self.has_breakpoints() && self.spread_by(f64::INFINITY) == 0.0
    }

    pub(crate) fn form(&self) -> &Form {
        &self.0.form
    }

    /// The same number for clones of one law.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// Whether two laws are clones, or built-in ones with the same parameters.
    pub(crate) fn same_as(&self, other: &Self) -> bool {
        self.identity() == other.identity() || (!self.has_custom_part() && format!("{self:?}") == format!("{other:?}"))
    }

    pub(crate) fn has_custom_part(&self) -> bool {
        match self.form() {
            Form::Custom => true,
            Form::Mixture(parts) => parts.iter().any(|part| part.1.has_custom_part()),
            Form::Aged(law) | Form::Share(law, _) => law.has_custom_part(),
            Form::Sum(a, b) => a.has_custom_part() || b.has_custom_part(),
            _ => false,
        }
    }

    /// The rate, if the law is exponential.
    pub(crate) fn rate(&self) -> Option<f64> {
        if let Form::Exponential { rate } = self.form() { Some(*rate) } else { None }
    }

    /// Whether it has only atoms and a density that is made of polynomials.
    pub(crate) fn is_piecewise_polynomial(&self) -> bool {
        matches!(self.form(), Form::Atoms(_) | Form::Spline(_))
    }

    /// Whether some durations have a probability of their own.
    pub(crate) fn has_atoms(&self) -> bool {
        !self.comb().is_empty()
    }

    /// Whether it always takes the same time.
    pub(crate) fn is_fixed(&self) -> bool {
        matches!(self.form(), Form::Atoms(atoms) if atoms.len() == 1)
    }

    /// -ln S(t), which keeps its digits while it is small.
    pub(crate) fn cumulative_hazard(&self, t: f64) -> f64 {
        if matches!(self.form(), Form::Smooth) {
            return -self.ln_survival(t);
        }
        let cdf = self.cdf(t);
        if cdf < 0.5 { -(-cdf).ln_1p() } else { -self.ln_survival(t) }
    }

    /// The least age at which the cumulative hazard has reached a value.
    pub(crate) fn age_at_hazard(&self, hazard: f64) -> f64 {
        /// Beyond this, the distribution function has too few digits to be inverted.
        const FAR_TAIL: f64 = 16.0;
        if hazard < FAR_TAIL {
            return self.quantile(-(-hazard).exp_m1());
        }
        let by_newton = matches!(self.form(), Form::Smooth | Form::Gamma { .. } | Form::Exponential { .. })
            .then(|| self.newton_to_hazard(hazard, self.quantile(-(-FAR_TAIL).exp_m1())));
        let by_bisection = || self.meant_by(super::least_time(|t| self.0.distribution.ln_survival(t) <= -hazard));
        by_newton.flatten().unwrap_or_else(by_bisection)
    }

    /// The same by Newton's method from some `age`, unless that does not settle. Far in a tail, the logarithm of a
    /// cumulative hazard is nearly a line in that of the age.
    fn newton_to_hazard(&self, hazard: f64, mut age: f64) -> Option<f64> {
        const MOST_STEPS: usize = 12;
        /// After a step of this share of the age, the next would be rounding.
        const LAST_STEP: f64 = 1e-12;
        for _ in 0..MOST_STEPS {
            let reached = -self.ln_survival(age);
            let slope = Some(age * self.hazard(age) / reached).filter(|slope| slope.is_normal())?;
            let step = (hazard / reached).ln() / slope;
            age *= step.exp();
            if step.abs() < LAST_STEP {
                return Some(age);
            }
        }
        None
    }

    pub(crate) fn is_never(&self) -> bool {
        self.rate() == Some(0.0)
    }

    /// Whether it always ends at once.
    pub(crate) fn is_instant(&self) -> bool {
        self.survival(0.0) == 0.0
    }

    /// The exponential law with the same mean.
    pub(crate) fn exponential_twin(&self) -> Result<Self> {
        if let Form::Share(whole, share) = self.form() {
            return Self::exponential(share / whole.exponential_twin()?.mean());
        }
        match self.mean() {
            _ if self.rate().is_some() => Ok(self.clone()),
            mean if mean > 0.0 && mean.is_finite() => Self::exponential(1.0 / mean),
            mean => Err(Error::invalid(format!("a law whose mean is {mean} has no exponential twin"))),
        }
    }

    /// Where the law's probability is concentrated. Of a set of atoms, only the first and last are listed.
    pub(crate) fn peaks(&self) -> &[Peak] {
        let between = |p: f64, q: f64, deviations: f64| {
            let (low, high) = (self.quantile(p), self.quantile(q));
            Peak { centre: 0.5 * (low + high), spread: (high - low) / deviations }
        };
        let from_moments = |share: f64| vec![Peak { centre: self.mean(), spread: share * self.variance().sqrt() }];
        self.0.peaks.get_or_init(|| match self.form() {
            Form::Exponential { rate } if *rate == 0.0 => Vec::new(),
            Form::Exponential { rate } => vec![Peak { centre: 1.0 / rate, spread: 1.0 / rate }],
            Form::Gamma { shape, rate } => vec![Peak { centre: shape / rate, spread: shape.sqrt() / rate }],
            // Edges make a spline ring for longer than a normal law of its variance would.
            Form::Spline(_) => from_moments(0.7),
            Form::Atoms(atoms) => [0, atoms.len() - 1].map(|i| Peak { centre: atoms[i].time, spread: 0.0 }).to_vec(),
            Form::Mixture(parts) => parts.iter().flat_map(|part| part.1.peaks().to_vec()).collect(),
            Form::Sum(a, b) => {
                let add = |x: Peak, y: &Peak| Peak { centre: x.centre + y.centre, spread: x.spread.hypot(y.spread) };
                let mut sums: Vec<Peak> =
                    a.peaks().iter().flat_map(|&x| b.peaks().iter().map(move |y| add(x, y))).collect();
                sums.sort_by(|x, y| x.spread.total_cmp(&y.spread).then(x.centre.total_cmp(&y.centre)));
                sums.dedup_by(|x, y| (x.centre, x.spread) == (y.centre, y.spread));
                sums.truncate(256);
                sums
            }
            Form::Smooth => vec![between(0.16, 0.84, 2.0)],
            Form::PhaseType(_) | Form::Aged(_) | Form::Share(..) | Form::Custom => {
                let humps = [0.02, 0.16, 0.5, 0.84, 0.98].array_windows().map(|&[p, q]| between(p, q, 1.0));
                humps.chain(self.comb().iter().map(|atom| Peak { centre: atom.time, spread: 0.0 })).collect()
            }
        })
    }

    /// A typical duration, finite even where the mean is not. It is 0 for a law that never ends.
    pub(crate) fn typical(&self) -> f64 {
        crate::numeric::greatest(self.peaks().iter().map(|peak| peak.centre))
    }
}

impl std::ops::Deref for Law {
    type Target = dyn Distribution;

    fn deref(&self) -> &Self::Target {
        self.0.distribution.as_ref()
    }
}

impl std::fmt::Debug for Law {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.distribution.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn an_age_far_in_a_tail_has_its_hazard() {
        for hazard in [17.0, 1e3, 1e8] {
            for shape in [0.8, 2.0] {
                let age = Law::weibull(shape, 100.0).unwrap().age_at_hazard(hazard);
                assert_relative_eq!(age, 100.0 * hazard.powf(1.0 / shape), max_relative = 1e-14);
            }
            // Two stages survive with the chance (1 + t) exp(-t).
            let age = Law::gamma(2.0, 1.0).unwrap().age_at_hazard(hazard);
            assert_relative_eq!(age - age.ln_1p(), hazard, max_relative = 1e-13);
        }
    }
}
