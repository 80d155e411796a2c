//! The first failure of a diagram, or the next, where no repair can put it off.

use super::curves::{Curves, Triple, complement};
use super::parts::Parts;
use super::vote::vote;
use crate::distribution::LAW_ACCURACY;
use crate::error::{Error, ErrorKind, Result};
use crate::estimate::{Estimate, Shortfall};
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::{Schedule, Unit};
use crate::machine::{Curve, Formula, POSITIVE, Question};
use crate::numeric::mesh::{Peak, integrate};
use crate::process::timing::brought_forward;

/// The reliability is integrated until it is below this, for which the end is put off by this factor up to so many times.
const NEGLIGIBLE_RELIABILITY: f64 = 1e-13;
const LENGTHENING: f64 = 4.0;
const MOST_LENGTHENINGS: usize = 30;

impl Diagram {
    /// The probability that the system is up at t if nothing is repaired or replaced.
    fn unrepaired(&self, t: f64) -> Estimate {
        let of_unit = |unit: &Unit| {
            let law = &unit.first_lifetime;
            vote(unit.staffing, Estimate::relative(law.survival(t), 0.0), Estimate::relative(law.cdf(t), 0.0))
        };
        let chances: Vec<_> = self.units.iter().map(of_unit).collect();
        self.decision.probability(true, |i| (chances[i][0], chances[i][1]))
    }

    /// The integral of that from t on.
    fn life_left(&self, t: f64) -> Estimate {
        let lifetimes = || self.units.iter().map(|unit| &unit.first_lifetime);
        let peaks: Vec<Peak> = lifetimes().flat_map(|law| brought_forward(law.peaks(), t)).collect();
        let breaks: Vec<f64> = lifetimes().flat_map(|law| law.breakpoints()).map(|b| b - t).collect();
        let integral = integrate(f64::INFINITY, &breaks, &peaks, 1, |y, out| out[0] = self.unrepaired(t + y).value);
        Estimate::relative(
            integral.values[0],
            integral.error
                + LAW_ACCURACY
                + 8.0 * f64::EPSILON * self.units.iter().map(|unit| unit.staffing.count).sum::<usize>() as f64,
        )
    }

    /// Whether the system's first failure follows from its components' first failures. It does if it needs each one
    /// that is ever restored, and none can fail while planned work on another has the system down.
    fn fails_with_its_components(&self) -> bool {
        self.needs_all(Unit::is_restored) && (self.is_single() || self.units.iter().all(|unit| unit.work().is_none()))
    }
}

impl Parts<'_> {
    fn until_failure(&self) -> Vec<Triple> {
        self.kinds.iter().map(Curves::until_failure).collect()
    }

    /// A measure of the first failure or the next one, from the components alone, if it follows from them.
    pub fn without_repairs(&self, question: Question) -> Option<Formula> {
        let (diagram, reliability) = (self.diagram, || self.probability(true, self.until_failure()));
        let has_one_life = |unit: &Unit| !unit.is_restored() && !unit.is_replaced() && unit.staffing.is_independent();
        match question {
            Question::Reliability if diagram.fails_with_its_components() => Some(reliability()),
            Question::Unreliability if diagram.fails_with_its_components() => {
                Some(self.probability(false, self.until_failure()))
            }
            Question::Hazard if diagram.fails_with_its_components() => {
                // One life has its law's hazard, even where the chance of reaching it underflows.
                let is_one_life = |only: &&Curves| !only.unit.is_replaced();
                Some(match self.only().filter(is_one_life) {
                    Some(only) => only.first.curve(question, self.evaluator.engine),
                    None => self.failure_rate(self.until_failure()).over(reliability(), POSITIVE),
                })
            }
            Question::IntervalReliability(x) => {
                let has_calendar = diagram.units.iter().any(|unit| unit.calendar().is_some());
                let throughout = |kind: &Curves| {
                    let of_law = Triple::of_law(&kind.unit.first_lifetime, x);
                    if has_one_life(kind.unit) {
                        return of_law;
                    }
                    let up = kind.first.curve(question, self.evaluator.engine);
                    Triple { down: complement(up.clone()), up, ..of_law }
                };
                (!has_calendar && diagram.needs_all(|unit| unit.is_restored() || unit.work().is_some()))
                    .then(|| self.probability(true, self.kinds.iter().map(throughout).collect()))
            }
            Question::MeanAvailableTime if diagram.units.iter().all(has_one_life) => {
                let diagram = diagram.clone();
                Some(Formula::direct(POSITIVE, move |t| diagram.life_left(t)).over(reliability(), POSITIVE))
            }
            _ => None,
        }
    }

    /// The mean time to failure from the components alone, if it follows from them.
    pub fn mttf_without_repairs(&self) -> Option<Result<Estimate>> {
        if !self.diagram.fails_with_its_components() {
            return None;
        }
        if !self.diagram.units.iter().any(Unit::is_replaced) {
            return Some(Ok(self.diagram.life_left(0.0)));
        }
        match self.only().map(|only| (only, &only.unit.schedule)) {
            Some((only, &Schedule::Every { period, .. })) => Some(self.mttf_over_periods(only, period)),
            // Its own machine gives that with no curve.
            Some(_) => None,
            None => Some(self.mean_from(self.probability(true, self.until_failure()))),
        }
    }

    /// The periods after the first are alike, so their number is geometric.
    fn mttf_over_periods(&self, only: &Curves, period: f64) -> Result<Estimate> {
        let [first, later] = only.periods_until_failure();
        let parts = vec![first.up.clone().integrated(), first.up, later.up.integrated(), later.down];
        let parts = parts.into_iter().map(|part| part.within(POSITIVE)).collect();
        let mean = Formula::compose(parts, POSITIVE, |_, v| match v[3] {
            never if never.value == 0.0 && never.error == 0.0 => v[0] + v[1] * f64::INFINITY,
            failing => v[0] + v[1] * v[2].over(failing),
        });
        Ok(self.evaluator.curve(&mean.into(), &[period], self.evaluator.target())?[0])
    }

    /// The first failure of the whole, from that of each module, where the machine of them all has been `refused`.
    pub fn by_modules(&self, refused: Error) -> Result<Triple> {
        let modules = self.diagram.modules()?;
        // During planned work on one module, the failure of another is none of the system's.
        let has_work = self.diagram.units.iter().any(|unit| unit.work().is_some());
        if modules.len() == 1 || has_work || refused.kind() != ErrorKind::Unsupported {
            return Err(refused);
        }
        let of_module = |module: &Diagram| {
            let parts = Parts::new(module, self.evaluator, 0.0)?;
            if !module.fails_with_its_components() {
                return Ok(Triple::until_failure(&parts.together(false)?));
            }
            let [up, down] = [true, false].map(|up| parts.probability(up, parts.until_failure()));
            Ok(Triple { up, down, failing: parts.failure_rate(parts.until_failure()) })
        };
        let mut triples = modules.iter().map(of_module).collect::<Result<Vec<Triple>>>()?;
        // Joining them two by two keeps the formula shallow.
        while triples.len() > 1 {
            triples = triples.chunks(2).filter_map(|pair| pair.iter().cloned().reduce(Triple::in_series)).collect();
        }
        Ok(triples.remove(0))
    }

    /// The mean time to failure, as the integral of the `reliability`.
    pub fn mean_from(&self, reliability: Formula) -> Result<Estimate> {
        let (reliability, target) = (Curve::from(reliability), self.evaluator.target());
        let mut end = self.assembly.cycle;
        let mut left = self.evaluator.curve(&reliability, &[end], target)?[0];
        for _ in 0..MOST_LENGTHENINGS {
            if left.value <= NEGLIGIBLE_RELIABILITY.max(left.error) {
                break;
            }
            end *= LENGTHENING;
            left = self.evaluator.curve(&reliability, &[end], target)?[0];
        }
        // The mean is at least of the order of a cycle, so an error of this much in each unit of time is relative.
        let target = crate::estimate::Target { absolute: target.relative * self.assembly.cycle, ..target };
        let integral = self.evaluator.integral(&reliability, false, &[end], target)?[0];
        // What has fallen so far in that time will not go on for as long again.
        let has_ended = left.value + left.error <= NEGLIGIBLE_RELIABILITY.sqrt();
        Ok(integral
            .widened(if has_ended { (left.value + left.error) * end } else { f64::INFINITY }, Shortfall::Resolution))
    }
}
