//! Values that are plain functions of the laws, with their errors.

use crate::distribution::{LAW_ACCURACY, Law};
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::special::ln_sum_exp;
use crate::numeric::{careful_sum, times};

/// A law's value at t with its error. A narrow law also magnifies the rounding of its argument.
pub(crate) fn from_law(value: f64, t: f64, density: f64) -> Estimate {
    let conditioning = 2.0 * f64::EPSILON * times(t, density);
    let estimate =
        Estimate::relative(value, if value > 0.0 { LAW_ACCURACY + 4.0 * f64::EPSILON * value.ln().abs() } else { 0.0 });
    Estimate { error: estimate.error + if conditioning.is_finite() { conditioning } else { 0.0 }, ..estimate }
}

/// The survival function or hazard rate of a mixture of races. The hazard is summed in logarithms, so that it
/// outlives the underflow of the survival function.
pub(super) fn first_of(races: &[(f64, Vec<Law>)], hazard: bool, t: f64) -> Estimate {
    let logs: Vec<f64> =
        races.iter().map(|(p, laws)| p.ln() + laws.iter().map(|law| law.ln_survival(t)).sum::<f64>()).collect();
    let total = ln_sum_exp(&logs);
    let rate_of = |law: &Law| match law.hazard(law.meant_by(t)) {
        rate if law.rate().is_some() => Estimate::exact(rate),
        rate if rate.is_nan() => Estimate::UNKNOWN.because(Shortfall::Conditioning),
        rate => Estimate::relative(
            rate,
            LAW_ACCURACY + 4.0 * f64::EPSILON * (law.ln_survival(t).abs().min(1e4) + rate.ln().abs().min(1e3)),
        ),
    };
    let of_race = |(log, (_, laws)): (&f64, &(f64, Vec<Law>))| {
        let share = if *log == total {
            Estimate::exact(1.0)
        } else {
            Estimate::relative((log - total).exp(), 4.0 * f64::EPSILON * log.abs())
        };
        share * laws.iter().map(rate_of).sum::<Estimate>()
    };
    let rate: Estimate =
        logs.iter().zip(races).filter(|(log, _)| log.is_finite() || races.len() == 1).map(of_race).sum();
    if !hazard {
        let survival =
            careful_sum(races.iter().map(|(p, laws)| p * laws.iter().map(|law| law.survival(t)).product::<f64>()));
        return from_law(survival, t, times(rate.value, survival));
    }
    let ended = |law: &Law| law.survival(t) == 0.0 && law.bound().is_some();
    match () {
        () if total.is_finite() => rate,
        () if races.iter().all(|(_, laws)| laws.iter().any(ended)) => Estimate::UNDEFINED,
        () if races.len() == 1 => rate,
        () => Estimate::UNKNOWN.because(Shortfall::Conditioning),
    }
}

/// The distribution function of a mixture of races. It has no subtraction, and so keeps the digits of a small value.
pub(super) fn some_have_ended(races: &[(f64, Vec<Law>)], t: f64) -> Estimate {
    let mut total = Estimate::exact(0.0);
    for (p, laws) in races {
        let mut none_yet = Estimate::exact(*p);
        for law in laws {
            total = total + none_yet * from_law(law.cdf(t), t, law.density(t));
            none_yet = none_yet * from_law(law.survival(t), t, law.density(t));
        }
    }
    total
}
