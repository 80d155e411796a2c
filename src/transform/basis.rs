//! The scale, damping and length of a series, and the operations that depend on them.

use crate::error::{Error, Result, finite, positive};
use crate::limits;

/// A time scale b, a damping sigma and a number of terms N.
///
/// A function with dagger coefficients q is `b exp(sigma t)` times the sum of `q[n] l_n(b t)`, where l_n is the n-th
/// Laguerre function.
///
/// ```
/// use laguerre::transform::{Basis, Series};
///
/// // A step never decays, so the plain expansion cannot hold it. A damped window can.
/// let step = Series::from_laplace(Basis::window(500.0, 288)?, |s| 1.0 / s)?;
/// assert!((step.invert_filtered(&[400.0])?[0] - 1.0).abs() < 1e-11);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Basis {
    pub(crate) scale: f64,
    pub(crate) damping: f64,
    pub(crate) terms: usize,
}

impl Basis {
    /// A window's scale, times its end, over its length. Laguerre function n oscillates up to b t = 4 n, so with this
    /// the window ends well before the functions that pass the filter do. It is empirical.
    pub(crate) const SCALE_PER_TERM: f64 = 0.8;

    /// The moment check is made at a window's own damping plus this many times b / N. Coefficient n then has a weight of
    /// about exp(-44 n / N): the last has none, so that truncation does not show. So the check tests mainly the early
    /// coefficients, and finds a wrong law or recursion; those near the filter's cut-off are left to the band.
    const EXTRA_DAMPING: f64 = 11.0;

    /// Radians of the fastest Laguerre function across one panel of a quadrature. The 32-point rule integrates up to
    /// about 60.
    const PANEL_RADIANS: f64 = 40.0;

    /// The basis with time scale b, damping sigma > -b/2, and N terms.
    pub fn new(scale: f64, damping: f64, terms: usize) -> Result<Self> {
        limits::check("terms", terms, limits::TERMS)?;
        if terms == 0 {
            return Err(Error::invalid("a series needs at least one term"));
        }
        positive("damping + scale / 2", finite("damping", damping)? + 0.5 * positive("scale", scale)?)?;
        Ok(Self { scale, damping, terms })
    }

    /// The basis of Masuda, Shanthikumar and Sumita (1984): scale 1 and no damping.
    pub fn plain(terms: usize) -> Result<Self> {
        Self::new(1.0, 0.0, terms)
    }

    /// The solver's basis for times from `end / 10` to `end`, to be inverted with the filter. About 288 terms give
    /// rounding level for functions that are smooth there, whatever they do near 0.
    pub fn window(end: f64, terms: usize) -> Result<Self> {
        let basis = Self::tilted(positive("end", end)?, terms, 2.0);
        Self::new(basis.scale, basis.damping, terms)
    }

    /// A window whose damping is `tilt / end`.
    pub(crate) fn tilted(end: f64, terms: usize, tilt: f64) -> Self {
        Self { scale: Self::SCALE_PER_TERM * terms as f64 / end, damping: tilt / end, terms }
    }

    /// The time scale b.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The damping sigma.
    pub fn damping(&self) -> f64 {
        self.damping
    }

    /// The number of terms N.
    pub fn terms(&self) -> usize {
        self.terms
    }

    /// The last time that a window with this scale and length serves.
    pub(crate) fn end(&self) -> f64 {
        Self::SCALE_PER_TERM * self.terms as f64 / self.scale
    }

    /// s at u = 0: a series' first coefficient is the transform there.
    pub(crate) fn centre(&self) -> f64 {
        self.damping + 0.5 * self.scale
    }

    /// The damping of the moment check. A window with a negative tilt has none, since its moments may not converge. It
    /// only ever follows an ordinary one that was checked.
    pub(crate) fn check_damping(&self) -> Option<f64> {
        (self.damping > 0.0).then(|| self.damping + Self::EXTRA_DAMPING * self.scale / self.terms as f64)
    }

    /// The time past which all N Laguerre functions are below rounding level.
    pub(crate) fn reach(&self) -> f64 {
        let n = self.terms as f64;
        (4.0 * n + 40.0 * n.cbrt() + 60.0) / (self.scale + 2.0 * self.damping.min(0.0))
    }

    /// The width of the panels, in the square root of time, on which the Gauss rule resolves every Laguerre function.
    pub(crate) fn panel_width(&self) -> f64 {
        Self::PANEL_RADIANS / (2.0 * (self.scale * (self.terms as f64 + 16.0)).sqrt())
    }

    /// Multiplies a transform by s = (centre + (b/2 - sigma) u) / (1 - u).
    pub(crate) fn multiply_by_s(&self, sharp: &mut [f64]) {
        let (centre, slope, mut dagger) = (self.centre(), 0.5 * self.scale - self.damping, 0.0);
        for c in sharp {
            let before = dagger;
            dagger += *c;
            *c = centre * dagger + slope * before;
        }
    }

    /// Divides a transform by s + `rate`. With rate 0 this integrates from 0.
    pub(crate) fn divide_by_s(&self, sharp: &mut [f64], rate: f64) {
        let inverse = 1.0 / (self.centre() + rate);
        let (fade, mut memory) = (self.scale * inverse, 0.0);
        for c in sharp {
            let direct = *c * inverse;
            *c = direct + memory;
            memory -= fade * *c;
        }
    }

    /// The integrals of (c t)^k exp(-c t) f(t) for k = 0, 1, 2, which are derivatives of the series at the u of s = c.
    /// Returns the weight of each sharp coefficient in each.
    pub(crate) fn moment_weights(&self, c: f64) -> [Vec<f64>; 3] {
        let denominator = c - self.damping + 0.5 * self.scale;
        let u = 1.0 - self.scale / denominator;
        let (slope, bend) = (c * self.scale / denominator.powi(2), -2.0 * c * c * self.scale / denominator.powi(3));
        let mut weights = [(); 3].map(|()| Vec::with_capacity(self.terms));
        // u^n and its first two derivatives in u.
        let (mut power, mut first, mut second) = (1.0, 0.0, 0.0);
        for _ in 0..self.terms {
            weights[0].push(power);
            weights[1].push(-first * slope);
            weights[2].push(second * slope * slope + first * bend);
            (power, first, second) = (power * u, first * u + power, second * u + 2.0 * first);
        }
        weights
    }
}
