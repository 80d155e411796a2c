//! The three-parameter Weibull law, by the profile likelihood of its location.
//!
//! That always rises without end as the location nears the first failure, with a shape below 1. The estimate is the
//! highest local maximum before then (Smith, 1985), and there may be none.

use super::laws::Data;
use super::line::{Probe, Search, bisect};
use super::parameter::{Estimate, Spread, Z, correlation};
use super::results::no_estimate;
use super::{Family, Fit, Parameter};
use crate::error::Result;

/// The variable is the logarithm of the gap from the location to the first failure, as a share of that failure's time.
/// It is scanned from 0 in so many of these steps, down to a gap of a millionth.
const SCAN: (u8, f64) = (56, 0.25);

struct Profile<'a> {
    data: &'a Data,
    fixed: &'a [Option<f64>],
    first_failure: f64,
}

impl Profile<'_> {
    fn location(&self, x: f64) -> f64 {
        0.0 - self.first_failure * x.exp_m1()
    }

    fn best_at(&self, x: f64) -> Result<Estimate> {
        self.data.estimate(Family::Weibull3, &[self.fixed[0], self.fixed[1], Some(self.location(x))])
    }

    fn at(&self, x: f64) -> f64 {
        let values = |best: Estimate| best.parameters.iter().map(|own| own.value).collect::<Vec<_>>();
        self.best_at(x).map_or(f64::NEG_INFINITY, |best| self.data.likelihood(Family::Weibull3).at(&values(best)))
    }

    /// The highest local maximum, which may be at a location of 0.
    fn top(&self, scan: &[Probe]) -> Option<f64> {
        let is_peak = |&k: &usize| {
            let falls_after = scan[k + 1].value < scan[k].value && scan[k + 1].value.is_finite();
            falls_after && (k == 0 || scan[k - 1].value <= scan[k].value)
        };
        let peak = (0..scan.len() - 1).filter(is_peak).max_by(|&a, &b| scan[a].value.total_cmp(&scan[b].value))?;
        let search =
            Search { start: scan[peak].x, step: SCAN.1, range: [scan[peak + 1].x, scan[peak.saturating_sub(1)].x] };
        let inside = search.summit(&|x| self.at(x)).map(|summit| summit.0.min(0.0));
        inside.or((peak == 0).then_some(0.0))
    }

    /// Where the profile first falls to `level` on the way through some probes, or else the last of them.
    fn end<'p>(&self, top: f64, level: f64, probes: impl Iterator<Item = &'p Probe>) -> f64 {
        let mut inner = top;
        for probe in probes.take_while(|probe| probe.value.is_finite()) {
            if probe.value < level {
                return bisect(inner, probe.x, |x| self.at(x) - level);
            }
            inner = probe.x;
        }
        inner
    }
}

/// The interval of the location is that of the profile likelihood. Those of the shape and the scale join their own
/// uncertainty to what they take from the location's.
pub(super) fn fit(data: &Data, fixed: &[Option<f64>], notes: &mut Vec<String>) -> Result<Fit> {
    let profile = Profile { data, fixed, first_failure: data.likelihood(Family::Weibull3).first_end() };
    profile.best_at(0.0)?;
    let scan: Vec<Probe> =
        (0..=SCAN.0).map(|k| -SCAN.1 * f64::from(k)).map(|x| Probe { x, value: profile.at(x) }).collect();
    let top = profile.top(&scan).ok_or_else(|| {
        let how = if fixed[0].is_some_and(|shape| shape >= 1.0) { "all the way" } else { "without end" };
        no_estimate(format_args!(
            "the weibull3 likelihood rises {how} as the location nears the first failure; fit weibull, or give the location \
             with --fix"
        ))
    })?;
    if top == 0.0 {
        notes.push("the location is at its least possible value: the data show no time free of failures".to_owned());
    }
    let level = profile.at(top) - 0.5 * Z * Z;
    let earliest = profile.end(top, level, scan.iter().rev().filter(|probe| probe.x > top));
    let latest = profile.end(top, level, scan.iter().filter(|probe| probe.x < top));
    let (given, ends) = (profile.best_at(top)?, [profile.best_at(earliest)?, profile.best_at(latest)?]);

    let interval = (profile.location(earliest), profile.location(latest));
    let spread = Spread::OfValue((interval.1 - interval.0) / (2.0 * Z));
    let location = Parameter { name: "location", value: profile.location(top), interval, spread };
    // How far the logarithm of each has moved at each end of the location's interval, and for one standard error of it.
    let moves = [0, 1].map(|k| ends.each_ref().map(|end| (end.parameters[k].value / given.parameters[k].value).ln()));
    let taken = moves.map(|[early, late]| (late - early) / (2.0 * Z));
    let own = [0, 1].map(|k| given.parameters[k].spread.deviation());
    let widened = |k: usize| {
        let (parameter, [early, late]) = (given.parameters[k], moves[k]);
        let [down, up] = [early.min(late).min(0.0), early.max(late).max(0.0)].map(|by| by.hypot(Z * own[k]));
        let interval = (parameter.moved_by(-down), parameter.moved_by(up));
        if parameter.is_fixed() {
            parameter
        } else {
            Parameter { interval, spread: Spread::OfLogarithm(own[k].hypot(taken[k])), ..parameter }
        }
    };
    let parameters = vec![widened(0), widened(1), location];
    let between = given.correlations.first().map_or(0.0, |pair| pair.1) * own[0] * own[1] + taken[0] * taken[1];
    let covariances =
        [([0, 1], between), ([0, 2], taken[0] * spread.deviation()), ([1, 2], taken[1] * spread.deviation())];
    let correlations =
        covariances.map(|([a, b], covariance)| ([a, b], correlation(&parameters[a], &parameters[b], covariance)));
    data.fit_of(Family::Weibull3, Estimate { parameters, correlations: correlations.to_vec() })
}
