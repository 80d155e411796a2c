//! Special functions. This is the only module that calls `xsf`.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

/// ln(2 pi) / 2.
pub(crate) const HALF_LN_TAU: f64 = 0.918_938_533_204_672_8;

pub(crate) fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}

/// P(Z > z) for a standard normal Z.
pub(crate) fn normal_tail(z: f64) -> f64 {
    0.5 * libm::erfc(z * FRAC_1_SQRT_2)
}

/// ln P(Z > z), finite far past the underflow of the tail itself.
pub(crate) fn ln_normal_tail(z: f64) -> f64 {
    xsf::log_ndtr(-z)
}

pub(crate) fn normal_density(z: f64) -> f64 {
    (-0.5 * z * z - HALF_LN_TAU).exp()
}

/// Mills's ratio: the normal tail over the normal density.
pub(crate) fn mills_ratio(z: f64) -> f64 {
    (0.5 * PI).sqrt() * xsf::erfcx(z * FRAC_1_SQRT_2)
}

pub(crate) fn normal_quantile(p: f64) -> f64 {
    xsf::ndtri(p)
}

/// The regularised lower incomplete gamma function P(a, x).
pub(crate) fn gamma_lower(a: f64, x: f64) -> f64 {
    xsf::gammainc(a, x)
}

/// The regularised upper incomplete gamma function Q(a, x).
pub(crate) fn gamma_upper(a: f64, x: f64) -> f64 {
    xsf::gammaincc(a, x)
}

/// ln Q(a, x), finite far past the underflow of Q.
pub(crate) fn ln_gamma_upper(a: f64, x: f64) -> f64 {
    xsf::log_gammaincc(a, x)
}

/// ln of x^(a - 1) exp(-x) / Gamma(a). For large `a` the three terms cancel, so Stirling's series is taken out first.
pub(crate) fn ln_gamma_density(a: f64, x: f64) -> f64 {
    if a < 30.0 || x == 0.0 {
        return super::times(a - 1.0, x.ln()) - x - ln_gamma(a);
    }
    let (d, r) = ((x - a) / a, 1.0 / (a * a));
    let deviance = if d.abs() < 0.25 {
        (2..32).rev().fold(0.0, |sum, k| 1.0 / f64::from(k) - d * sum) * d * d
    } else {
        d - (x / a).ln()
    };
    let stirling = (1.0 / 12.0 - r * (1.0 / 360.0 - r * (1.0 / 1260.0 - r / 1680.0))) / a;
    -a * deviance - stirling - HALF_LN_TAU + 0.5 * a.ln() - x.ln()
}

/// ln(1 + exp(x)) without overflow.
pub(crate) fn softplus(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}

/// ln of the sum of the exponentials of `logs`.
pub(crate) fn ln_sum_exp(logs: &[f64]) -> f64 {
    let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if top.is_finite() { top + logs.iter().map(|l| (l - top).exp()).sum::<f64>().ln() } else { top }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    /// The expected values are mpmath's at 40 digits.
    #[test]
    fn values_match_high_precision_ones() {
        assert_relative_eq!(normal_tail(1.5), 0.06680720126885807, epsilon = 0.0, max_relative = 2e-14);
        assert_relative_eq!(normal_tail(8.0), 6.220960574271784e-16, epsilon = 0.0, max_relative = 2e-14);
        assert_relative_eq!(ln_normal_tail(100.0), -5005.524208694205, epsilon = 0.0, max_relative = 2e-14);
        assert_relative_eq!(mills_ratio(30.0), 0.03329641907249721, epsilon = 0.0, max_relative = 2e-14);
        assert_relative_eq!(normal_quantile(0.975), 1.9599639845400543, epsilon = 0.0, max_relative = 2e-14);
        assert_relative_eq!(ln_gamma(0.125), 2.0194183575537963, epsilon = 0.0, max_relative = 2e-14);
        assert_relative_eq!(gamma_lower(0.5, 0.001), 0.03567059172967989, epsilon = 0.0, max_relative = 2e-14);
        assert_relative_eq!(gamma_upper(4.0, 30.0), 4.661032000779291e-10, epsilon = 0.0, max_relative = 2e-14);
        assert_relative_eq!(gamma_upper(2500.0, 2550.0), 0.15863934861940396, epsilon = 0.0, max_relative = 2e-14);
        assert_relative_eq!(ln_gamma_upper(2.5, 2000.0), -1988.8825792749567, epsilon = 0.0, max_relative = 2e-14);
        assert_relative_eq!(ln_gamma_density(2500.0, 2550.0), -5.344229258812872, epsilon = 0.0, max_relative = 2e-14);
    }
}
