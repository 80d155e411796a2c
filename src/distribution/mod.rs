//! Lifetime and repair-time laws: one trait, and one file for each law.

mod aged;
pub(crate) mod coefficients;
pub(crate) mod delay;
mod deterministic;
mod empirical;
mod erlang;
mod exponential;
mod gamma;
mod gompertz;
mod inverse_gaussian;
mod law;
mod loglogistic;
mod lognormal;
mod lomax;
mod mixture;
pub(crate) mod moments;
mod phase_type;
pub(crate) mod phases;
mod quadrature;
mod random;
mod share;
mod sum;
mod triangular;
mod truncated_normal;
mod uniform;
mod weibull;

pub(crate) use law::Form;
pub use law::Law;
pub use random::Random;

/// What the laws' own functions are right to, as a share of themselves, away from their far tails.
pub(crate) const LAW_ACCURACY: f64 = 3e-14;

/// The law of a duration. Implement it and pass it to [`Law::custom`] to use a law of your own.
///
/// Times are never negative, and the duration must be finite with probability 1. The four required methods are
/// enough for a law that is smooth for t > 0; the others have defaults that a closed form makes faster or more exact.
///
/// ```
/// use laguerre::{Distribution, Law};
///
/// #[derive(Debug)]
/// struct Rayleigh;
///
/// impl Distribution for Rayleigh {
///     fn survival(&self, t: f64) -> f64 { (-t * t / 2.0).exp() }
///     fn density(&self, t: f64) -> f64 { t * self.survival(t) }
///     fn mean(&self) -> f64 { std::f64::consts::FRAC_PI_2.sqrt() }
///     fn variance(&self) -> f64 { 2.0 - std::f64::consts::FRAC_PI_2 }
/// }
///
/// let law = Law::custom(Rayleigh)?;
/// assert!((law.quantile(0.5) - 4.0_f64.ln().sqrt()).abs() < 1e-12);
/// # Ok::<(), laguerre::Error>(())
/// ```
pub trait Distribution: std::fmt::Debug + Send + Sync {
    /// P(X > t).
    fn survival(&self, t: f64) -> f64;

    /// The density of the part that is not in [`atoms`](Self::atoms), continuous from the right.
    fn density(&self, t: f64) -> f64;

    /// The mean, which may be infinite.
    fn mean(&self) -> f64;

    /// The variance, which may be infinite.
    fn variance(&self) -> f64;

    /// P(X <= t). Override it to keep the digits of small probabilities of failure.
    fn cdf(&self, t: f64) -> f64 {
        1.0 - self.survival(t)
    }

    /// The logarithm of the survival function. Override it to keep hazards finite in the far tail.
    fn ln_survival(&self, t: f64) -> f64 {
        self.survival(t).ln()
    }

    /// The logarithm of the density.
    fn ln_density(&self, t: f64) -> f64 {
        self.density(t).ln()
    }

    /// The density over the survival function. The default is NaN once their logarithms are too large to subtract.
    fn hazard(&self, t: f64) -> f64 {
        hazard_by_logarithms(self, t)
    }

    /// The least t with `cdf(t) >= p`.
    fn quantile(&self, p: f64) -> f64 {
        least_time(|t| if p < 0.5 { self.cdf(t) >= p } else { self.survival(t) <= 1.0 - p })
    }

    /// A random duration.
    fn sample(&self, random: &mut Random) -> f64 {
        self.quantile(random.uniform())
    }

    /// The times that have positive probability, in ascending order, each with that probability.
    fn atoms(&self) -> Vec<(f64, f64)> {
        Vec::new()
    }

    /// The times at which the law is not smooth, atoms included, in ascending order.
    fn breakpoints(&self) -> Vec<f64> {
        self.atoms().iter().map(|atom| atom.0).collect()
    }
}

fn hazard_by_logarithms(law: &(impl Distribution + ?Sized), t: f64) -> f64 {
    let ln_survival = law.ln_survival(t);
    if ln_survival > -1e4 { (law.ln_density(t) - ln_survival).exp() } else { f64::NAN }
}

/// The least time by which something has been reached. Positive doubles are ordered like their bits, so this bisection
/// ends in 63 steps at any scale.
fn least_time(is_reached: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (0, 1e300_f64.to_bits());
    while low < high {
        let middle = low + (high - low) / 2;
        (low, high) = if is_reached(f64::from_bits(middle)) { (low, middle) } else { (middle + 1, high) };
    }
    f64::from_bits(low)
}
