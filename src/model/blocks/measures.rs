//! The measures of a block diagram, from those of its components.

use super::decision::Chances;
use super::{Component, Diagram};
use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::model::common::{System, from_law};
use crate::model::engine::{Engine, Event, Quantity};
use crate::model::evaluate::Evaluator;
use crate::model::formula::{Curve, Formula, POSITIVE, PROBABILITY, Range};
use crate::model::{Measure, Measures, foreign};
use crate::numeric::mesh::{Bump, integrate};
use crate::renewal::timing::brought_forward;
use std::collections::HashMap;
use std::sync::Arc;

pub(crate) struct Prepared<'a> {
    diagram: &'a Diagram,
    engine: &'a dyn Engine,
    /// The distinct components, each solved once, and which of them each component is.
    kinds: Vec<(&'a Component, System)>,
    kind_of: Arc<[usize]>,
}

impl Diagram {
    pub fn prepare<'a>(&'a self, evaluator: &Evaluator<'a>) -> Prepared<'a> {
        let (mut kinds, mut last): (Vec<(&Component, System)>, HashMap<u64, usize>) = (Vec::new(), HashMap::new());
        let alike = |a: &Component, b: &Component| {
            a.lifetime.same_as(&b.lifetime)
                && a.repair
                    .as_ref()
                    .zip(b.repair.as_ref())
                    .map_or(a.repair.is_none() && b.repair.is_none(), |(a, b)| a.same_as(b))
        };
        let kind = |component: &'a Component| {
            let key = (component.lifetime.mean() + component.repair.as_ref().map_or(0.0, |law| law.mean())).to_bits();
            last.get(&key).copied().filter(|&k| alike(kinds[k].0, component)).unwrap_or_else(|| {
                last.insert(key, kinds.len());
                kinds.push((component, component.system()));
                kinds.len() - 1
            })
        };
        let kind_of = self.components.iter().map(kind).collect();
        Prepared { diagram: self, engine: evaluator.engine, kinds, kind_of }
    }

    /// Whether no repair can put off the system's first failure, since each repairable component is one that it needs.
    fn repairs_come_too_late(&self) -> bool {
        let is_needed = |i: usize| !self.gate.is_up(&(0..self.components.len()).map(|j| j != i).collect::<Vec<_>>());
        self.components.iter().enumerate().all(|(i, component)| component.repair.is_none() || is_needed(i))
    }

    /// The probability that the system is up at t if nothing is repaired.
    fn unrepaired(&self, t: f64) -> Estimate {
        let chances: Vec<_> = self.components.iter().map(|c| (c.lifetime.survival(t), c.lifetime.cdf(t))).collect();
        self.decision
            .probability(true, |i| (Estimate::relative(chances[i].0, 0.0), Estimate::relative(chances[i].1, 0.0)))
    }

    /// The integral of that from t on.
    fn life_left(&self, t: f64) -> Estimate {
        let lifetimes = || self.components.iter().map(|c| &c.lifetime);
        let bumps: Vec<Bump> = lifetimes().flat_map(|law| brought_forward(law.bumps(), t)).collect();
        let breaks: Vec<f64> = lifetimes().flat_map(|law| law.breakpoints()).map(|b| b - t).collect();
        let integral = integrate(f64::INFINITY, &breaks, &bumps, 1, |y, out| out[0] = self.unrepaired(t + y).value);
        Estimate::relative(
            integral.values[0],
            integral.error + 1e-14 + 8.0 * f64::EPSILON * self.components.len() as f64,
        )
    }
}

/// A component's chances of having and not having survived to t + `ahead`, and its density.
fn unrepaired(law: &Law, ahead: f64) -> [Formula; 3] {
    let of = |range: Range, f: fn(&Law, f64) -> f64| {
        let law = law.clone();
        Formula::direct(range, move |t| {
            from_law(f(&law, t + ahead), t + ahead, if range == PROBABILITY { law.density(t + ahead) } else { 0.0 })
        })
    };
    [
        of(PROBABILITY, |law, t| law.survival(t)),
        of(PROBABILITY, |law, t| law.cdf(t)),
        of(POSITIVE, |law, t| law.density(t)),
    ]
}

impl Prepared<'_> {
    /// The component's chances of being up and down, and its rate of failing.
    fn alternating(&self, component: &Component, system: &System) -> [Formula; 3] {
        if component.repair.is_none() && self.engine.trusts_laws() {
            return unrepaired(&component.lifetime, 0.0);
        }
        let [up, down] = [true, false].map(|up| system.probability(system.machine.indicator(up)));
        [up, down, system.formula(Quantity::Rate(Event::Failure), POSITIVE)]
    }

    fn probability(&self, of_up: bool, parts: impl Fn(&Component, &System) -> Result<[Formula; 3]>) -> Result<Formula> {
        let parts =
            self.kinds.iter().map(|(component, system)| parts(component, system)).collect::<Result<Vec<_>>>()?;
        let (decision, kind_of) = (self.diagram.decision.clone(), self.kind_of.clone());
        Ok(Formula::compose(
            parts.into_iter().flat_map(|[up, down, _]| [up, down]).collect(),
            PROBABILITY,
            move |_, values| decision.probability(of_up, |i| (values[2 * kind_of[i]], values[2 * kind_of[i] + 1])),
        ))
    }

    fn failure_rate(&self, parts: impl Fn(&Component, &System) -> [Formula; 3]) -> Formula {
        let parts = self.kinds.iter().flat_map(|(component, system)| parts(component, system)).collect();
        let (decision, kind_of) = (self.diagram.decision.clone(), self.kind_of.clone());
        Formula::compose(parts, POSITIVE, move |_, values| {
            decision.failure_rate(|i| Chances {
                up: values[3 * kind_of[i]],
                down: values[3 * kind_of[i] + 1],
                failing: values[3 * kind_of[i] + 2],
            })
        })
    }

    fn is_repaired(&self) -> bool {
        self.diagram.components.iter().any(|component| component.repair.is_some())
    }

    /// The machine of all the components together, where the method can solve it.
    fn together(&self, measure: &Measure, past_failure: bool) -> Result<System> {
        let refuse = |why: &str| {
            Error::unsupported(format!(
                "{} of this diagram has no exact form here, since {why}; use --method simulation",
                measure.name()
            ))
        };
        let system = self.diagram.product(past_failure).map_err(|error| refuse(error.message()))?;
        if self.engine.refines() && !crate::model::laguerre::regenerates(&system.machine, &system.start) {
            return Err(refuse("it depends on the ages of several components whose laws are not exponential"));
        }
        Ok(system)
    }

    fn exact_curve(&self, measure: &Measure) -> Result<Curve> {
        let is_simple = self.engine.trusts_laws() && self.diagram.repairs_come_too_late();
        let alternating = |component: &Component, system: &System| self.alternating(component, system);
        let reliability = || self.probability(true, |c, _| Ok(unrepaired(&c.lifetime, 0.0)));
        Ok(Curve::from(match *measure {
            Measure::Availability => self.probability(true, |c, s| Ok(alternating(c, s)))?,
            Measure::Unavailability => self.probability(false, |c, s| Ok(alternating(c, s)))?.keeping_digits(),
            Measure::Failures if !self.is_repaired() => self.probability(false, |c, s| Ok(alternating(c, s)))?,
            Measure::Failures if self.diagram.components.iter().all(|c| c.lifetime.atoms().is_empty()) => {
                return Ok(Curve::Integral { of: Box::new(self.failure_rate(alternating).into()), average: false });
            }
            Measure::Failures => {
                return Err(Error::unsupported(
                    "failures of a diagram needs lifetimes with densities, and one has fixed values; use --method simulation",
                ));
            }
            Measure::Reliability if is_simple => reliability()?,
            Measure::Hazard if is_simple => {
                self.failure_rate(|c, _| unrepaired(&c.lifetime, 0.0)).over(reliability()?, POSITIVE)
            }
            Measure::IntervalReliability { x } if is_simple => self.probability(true, |component, system| {
                let [up, down, density] = unrepaired(&component.lifetime, x);
                if component.repair.is_none() {
                    return Ok([up, down, density]);
                }
                // The system needs this component, so its chance of being down is never asked for.
                Ok([
                    system.curve(measure, self.engine)?,
                    Formula::direct(PROBABILITY, |_| Estimate::exact(0.0)),
                    density,
                ])
            })?,
            Measure::MeanAvailableTime if is_simple && !self.is_repaired() => {
                let diagram = self.diagram.clone();
                Formula::direct(POSITIVE, move |t| diagram.life_left(t)).over(reliability()?, POSITIVE)
            }
            Measure::Reliability | Measure::Hazard => self.together(measure, false)?.curve(measure, self.engine)?,
            Measure::IntervalReliability { .. } | Measure::MeanAvailableTime => {
                self.together(measure, true)?.curve(measure, self.engine)?
            }
            _ => return Err(foreign(measure)),
        }))
    }
}

impl Measures for Prepared<'_> {
    fn curve(&self, measure: &Measure) -> Result<Curve> {
        if self.engine.samples() {
            Ok(self.diagram.simulated().curve(measure, self.engine)?.into())
        } else {
            self.exact_curve(measure)
        }
    }

    fn number(&self, measure: &Measure) -> Result<Estimate> {
        match measure {
            Measure::Mttf if self.engine.samples() => self.diagram.simulated().number(measure, self.engine),
            Measure::Mttf if self.engine.trusts_laws() && self.diagram.repairs_come_too_late() => {
                Ok(self.diagram.life_left(0.0))
            }
            Measure::Mttf => self.together(measure, false)?.number(measure, self.engine),
            Measure::SteadyAvailability => {
                let share = |system: &System, up| {
                    self.engine.limit(&system.machine, &system.start, &system.machine.indicator(up))
                };
                let shares = self
                    .kinds
                    .iter()
                    .map(|(_, s)| Ok((share(s, true)?, share(s, false)?)))
                    .collect::<Result<Vec<_>>>()?;
                // Components that keep perfect time keep their phases too, and are not independent in the long run.
                let is_periodic = |c: &&Component| {
                    c.repair.as_ref().is_some_and(|repair| {
                        [repair, &c.lifetime]
                            .iter()
                            .all(|law| law.atoms().iter().map(|a| a.1).sum::<f64>() > 1.0 - 1e-9)
                    })
                };
                if self.diagram.components.iter().filter(is_periodic).count() > 1 {
                    return Err(Error::unsupported(
                        "several components have only fixed durations, so they may stay in step for ever; use average(availability)",
                    ));
                }
                Ok(self.diagram.decision.probability(true, |i| shares[self.kind_of[i]]).within(PROBABILITY))
            }
            _ => Err(foreign(measure)),
        }
    }
}
