//! The parameters of each family of laws, and the variables in which they are sought.

use super::newton::Point;
use super::parameter::{plain_parameter, positive_parameter};
use super::{Family, Parameter};
use crate::distribution::Law;
use crate::error::Result;

/// Those of a law, or of the power law.
pub(super) fn names(family: Family) -> &'static [&'static str] {
    match family {
        Family::Exponential => &["rate"],
        Family::Gamma => &["shape", "rate"],
        Family::Lognormal => &["mu", "sigma"],
        Family::InverseGaussian => &["mean", "shape"],
        Family::Weibull3 => &["shape", "scale", "location"],
        _ => &["shape", "scale"],
    }
}

/// The point at which the parameters have these values. A location is no part of it.
pub(super) fn point(family: Family, values: &[f64], unit: f64) -> Point {
    let [shape, scale] = match family {
        Family::Exponential => [1.0, 1.0 / values[0]],
        Family::Gamma => [values[0], values[0] / values[1]],
        Family::Lognormal => [1.0 / values[1], values[0].exp()],
        Family::InverseGaussian => [values[1] / unit, values[0]],
        Family::Lomax => [values[0], values[1] / values[0]],
        _ => [values[0], values[1]],
    };
    [shape.ln(), (scale / unit).ln()]
}

/// A family's law at a point. The variables are logarithms of a shape and a scale, chosen to be nearly independent.
pub(super) fn law(family: Family, [shape, scale]: Point, unit: f64) -> Result<Law> {
    let (shape, scale) = (shape.exp(), scale.exp() * unit);
    match family {
        Family::Weibull | Family::Weibull3 | Family::PowerLaw => Law::weibull(shape, scale),
        Family::Gamma => Law::gamma(shape, shape / scale),
        Family::Lognormal => Law::lognormal_with_median(scale, 1.0 / shape),
        Family::InverseGaussian => Law::inverse_gaussian(scale, shape * unit),
        Family::Loglogistic => Law::loglogistic(shape, scale),
        Family::Lomax => Law::lomax(shape, shape * scale),
        _ => Law::exponential(1.0 / scale),
    }
}

/// The parameters at a point whose covariance is xx, xy, yy. Intervals are Wald's, in the logarithms.
pub(super) fn parameters(family: Family, [shape, scale]: Point, unit: f64, [xx, xy, yy]: [f64; 3]) -> Vec<Parameter> {
    let (shape, scale) = (shape.exp(), scale.exp() * unit);
    match family {
        Family::Gamma => {
            vec![positive_parameter("shape", shape, xx), positive_parameter("rate", shape / scale, xx - 2.0 * xy + yy)]
        }
        Family::Lognormal => {
            vec![plain_parameter("mu", scale.ln(), yy), positive_parameter("sigma", 1.0 / shape, xx)]
        }
        Family::InverseGaussian => {
            vec![positive_parameter("mean", scale, yy), positive_parameter("shape", shape * unit, xx)]
        }
        Family::Lomax => {
            vec![positive_parameter("shape", shape, xx), positive_parameter("scale", shape * scale, xx + 2.0 * xy + yy)]
        }
        Family::Exponential => vec![positive_parameter("rate", 1.0 / scale, yy)],
        _ => vec![positive_parameter("shape", shape, xx), positive_parameter("scale", scale, yy)],
    }
}

/// The covariance of those two parameters.
pub(super) fn covariance_of_parameters(family: Family, [xx, xy, _]: [f64; 3]) -> f64 {
    match family {
        Family::Gamma => xx - xy,
        Family::Lognormal => -xy,
        Family::Lomax => xx + xy,
        _ => xy,
    }
}
