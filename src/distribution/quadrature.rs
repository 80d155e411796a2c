//! Moments of a law that has no closed form for them.

use super::Distribution;
use crate::numeric::mesh::{Peak, integrate};

/// The integral of the survival function.
pub(super) fn mean(law: &dyn Distribution, peaks: &[Peak]) -> f64 {
    integrate(f64::INFINITY, &law.breakpoints(), peaks, 1, |t, out| out[0] = law.survival(t)).values[0]
}

/// It is taken about the mean, by parts on each side, so that a narrow law does not cancel.
pub(super) fn variance(law: &dyn Distribution, peaks: &[Peak]) -> f64 {
    let mean = law.mean();
    if !mean.is_finite() {
        return mean;
    }
    let spread = |t: f64| 2.0 * (t - mean).abs() * if t < mean { law.cdf(t) } else { law.survival(t) };
    integrate(f64::INFINITY, &[law.breakpoints(), vec![mean]].concat(), peaks, 1, |t, out| out[0] = spread(t)).values[0]
}
