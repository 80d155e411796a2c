//! The damped moments of laws, which check their coefficients.

use super::{Form, Law};
use crate::numeric::careful_sum;
use crate::numeric::mesh::{NODES, RULE, integrate, nodes};
use crate::numeric::simd::{dot, vectorised};
use crate::transform::project::ByPanel;

/// The integrals of (c t)^k exp(-c t) for k = 0, 1, 2 against some function or measure.
pub(crate) type Moments = [f64; 3];

/// The c t past which the weights of [`Moments`] are below rounding level.
pub(crate) const DAMPED_REACH: f64 = 45.0;

/// The weights of [`Moments`] at time t.
pub(crate) fn moment_kernel(c: f64, t: f64) -> Moments {
    let (x, damping) = (c * t, (-c * t).exp());
    [damping, x * damping, x * x * damping]
}

/// The damped moments of a convolution (Leibniz's rule).
pub(crate) fn convolve_moments(a: Moments, b: Moments) -> Moments {
    [a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + 2.0 * a[1] * b[1] + a[0] * b[2]]
}

/// The moments of a survival function from its law's. `complement` is 1 less the first of those.
fn of_survival(m: Moments, complement: f64, c: f64) -> Moments {
    let first = (complement - m[1]) / c;
    [complement / c, first, 2.0 * first - m[2] / c]
}

/// The moments of a law from its survival function's.
pub(crate) fn of_measure(s: Moments, c: f64) -> Moments {
    [1.0 - c * s[0], c * (s[0] - s[1]), c * (2.0 * s[1] - s[2])]
}

/// The moments of the function that is 1 until the time `step`, which may be infinite.
pub(super) fn until_step(step: f64, c: f64) -> Moments {
    let step = step.min(2.0 * DAMPED_REACH / c);
    of_survival(moment_kernel(c, step), -(-c * step).exp_m1(), c)
}

/// The moments of functions from their meshes for a basis whose own damping is `damping`.
pub(super) fn of_meshes(functions: &ByPanel, damping: f64, c: f64) -> Vec<Moments> {
    let mut sums = vec![[0.0; 3]; functions.functions];
    for (low, high, users) in functions.panels().filter(|panel| c * panel.0 * panel.0 < DAMPED_REACH) {
        let (roots, mut weights) = (nodes(low, high), [[0.0; NODES]; 3]);
        for (j, t) in roots.map(|y| y * y).into_iter().enumerate() {
            let weight = 0.5 * (high - low) * RULE.weights[j] * ((damping - c) * t).exp();
            (weights[0][j], weights[1][j], weights[2][j]) = (weight, weight * c * t, weight * (c * t).powi(2));
        }
        vectorised(
            #[inline(always)]
            || {
                for &(function, values) in users {
                    for (sum, weights) in sums[function].iter_mut().zip(&weights) {
                        *sum += dot(weights, values);
                    }
                }
            },
        );
    }
    sums
}

impl Law {
    /// The damped moments of the law and of its survival function. They come from closed forms or a quadrature of
    /// their own, and owe nothing to the coefficients.
    pub(crate) fn damped_moments(&self, c: f64) -> (Moments, Moments) {
        let from_measure = |measure: Moments, complement: f64| (measure, of_survival(measure, complement, c));
        let gamma = |shape: f64, rate: f64| {
            let (ln_transform, z) = (-shape * (c / rate).ln_1p(), c / (rate + c));
            from_measure(
                [1.0, shape * z, shape * (shape + 1.0) * z * z].map(|m| m * ln_transform.exp()),
                -ln_transform.exp_m1(),
            )
        };
        match *self.form() {
            Form::Exponential { rate } => gamma(1.0, rate),
            Form::Gamma { shape, rate } => gamma(shape, rate),
            Form::Atoms(ref atoms) => {
                let measure =
                    [0, 1, 2].map(|k| careful_sum(atoms.iter().map(|a| a.mass * moment_kernel(c, a.time)[k])));
                from_measure(measure, careful_sum(atoms.iter().map(|a| -a.mass * (-c * a.time).exp_m1())))
            }
            Form::Mixture(ref parts) => parts.iter().fold(([0.0; 3], [0.0; 3]), |sum, (weight, law)| {
                let part = law.damped_moments(c);
                ([0, 1, 2].map(|k| sum.0[k] + weight * part.0[k]), [0, 1, 2].map(|k| sum.1[k] + weight * part.1[k]))
            }),
            Form::Sum(ref a, ref b) => {
                let (a, b) = (a.damped_moments(c), b.damped_moments(c));
                let later = convolve_moments(a.0, b.1);
                (convolve_moments(a.0, b.0), [0, 1, 2].map(|k| a.1[k] + later[k]))
            }
            _ => {
                let integral = integrate(DAMPED_REACH / c, &self.breakpoints(), self.peaks(), 3, |t, out| {
                    let survival = self.survival(t);
                    out.copy_from_slice(&moment_kernel(c, t).map(|w| w * survival));
                });
                let s = [0, 1, 2].map(|k| integral.values[k]);
                (of_measure(s, c), s)
            }
        }
    }
}
