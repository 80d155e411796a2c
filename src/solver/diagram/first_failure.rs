//! The first failure of a diagram, or the next, where no repair can put it off.

use super::curves::Curves;
use super::parts::Parts;
use super::triple::{Triple, complement};
use super::vote::vote;
use crate::distribution::LAW_ACCURACY;
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall};
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::{Schedule, Unit};
use crate::machine::{Curve, Figure, Formula, POSITIVE, Question};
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
            let (law, down) = (&unit.first_lifetime, unit.initially_down);
            vote(
                unit.staffing,
                Estimate::relative((1.0 - down) * law.survival(t), 0.0),
                Estimate::relative(down + (1.0 - down) * law.cdf(t), 0.0),
            )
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
}

impl Parts<'_> {
    fn until_failure(&self) -> Vec<Triple> {
        self.kinds.iter().map(Curves::until_failure).collect()
    }

    /// The system's first failure, where it needs each component that is ever restored.
    pub fn first_failure(&self) -> Triple {
        let [up, down] = [true, false].map(|up| self.probability(up, self.until_failure()));
        Triple { up, down, failing: self.failure_rate(self.until_failure()) }
    }

    /// A measure of the first failure or the next one, from those of the components.
    pub fn without_repairs(&self, question: Question) -> Formula {
        let engine = self.evaluator.engine;
        match (question, self.only()) {
            // One life has its law's hazard, even where the chance of reaching it underflows.
            (Question::Hazard, Some(only)) if !only.unit.is_replaced() => only.first.curve(question, engine),
            (Question::IntervalReliability(x), _) => {
                let throughout = |kind: &Curves| {
                    let of_law = Triple::of_first_life(kind.unit, x);
                    if !kind.unit.is_restored() && !kind.unit.is_replaced() {
                        return of_law;
                    }
                    let up = kind.first.curve(question, engine);
                    Triple { down: complement(up.clone()), up, ..of_law }
                };
                self.probability(true, self.kinds.iter().map(throughout).collect())
            }
            (Question::MeanAvailableTime, _) => {
                let diagram = self.diagram.clone();
                Formula::direct(POSITIVE, move |t| diagram.life_left(t)).over(self.first_failure().up, POSITIVE)
            }
            _ => self.first_failure().of_first_failure(question),
        }
    }

    /// The mean time to failure, from the first failures of the components.
    pub fn mttf_without_repairs(&self) -> Result<Estimate> {
        if !self.diagram.units.iter().any(Unit::is_replaced) {
            return Ok(self.diagram.life_left(0.0));
        }
        match self.only().map(|only| (only, &only.unit.schedule)) {
            Some((only, &Schedule::Every { period, .. })) => self.mttf_over_periods(only, period),
            Some((only, _)) => only.first.number(Figure::Mttf, self.evaluator.engine),
            None => self.mean_from(self.first_failure().up),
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

    /// The mean time to failure, as the integral of the `reliability`.
    pub fn mean_from(&self, reliability: Formula) -> Result<Estimate> {
        let (reliability, target) = (Curve::from(reliability), self.evaluator.target());
        let mut end = self.diagram.cycle();
        let mut left = self.evaluator.curve(&reliability, &[end], target)?[0];
        for _ in 0..MOST_LENGTHENINGS {
            if left.value <= NEGLIGIBLE_RELIABILITY.max(left.error) {
                break;
            }
            end *= LENGTHENING;
            left = self.evaluator.curve(&reliability, &[end], target)?[0];
        }
        // The mean is at least of the order of a cycle, so an error of this much in each unit of time is relative.
        let target = crate::estimate::Target { absolute: target.relative * self.diagram.cycle(), ..target };
        let integral = self.evaluator.integral(&reliability, false, &[end], target)?[0];
        // What has fallen so far in that time will not go on for as long again.
        let has_ended = left.value + left.error <= NEGLIGIBLE_RELIABILITY.sqrt();
        Ok(integral
            .widened(if has_ended { (left.value + left.error) * end } else { f64::INFINITY }, Shortfall::Resolution))
    }
}
