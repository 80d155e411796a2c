//! The measures of a block diagram, from those of its components.

use super::decision::Chances;
use super::diagram::{Component, Diagram};
use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::{
    Assembly, Curve, Engine, Evaluator, Event, Figure, Formula, POSITIVE, PROBABILITY, Quantity, Question, Range,
    Routes, System, from_law, surely,
};
use crate::model::{Family, Measure, Measures};
use crate::numeric::mesh::{Peak, integrate};
use crate::renewal::timing::brought_forward;
use std::collections::HashMap;
use std::sync::Arc;

struct Prepared<'a> {
    assembly: Arc<Assembly>,
    diagram: &'a Diagram,
    engine: &'a dyn Engine,
    /// The distinct components, each solved once, and which of them each component is.
    kinds: Vec<(&'a Component, System)>,
    kind_of: Arc<[usize]>,
}

impl Family for Diagram {
    fn name(&self) -> &'static str {
        "blocks"
    }

    fn exponential_twin(&self) -> Result<Arc<dyn Family>> {
        let mut twin = self.clone();
        for law in twin.components.iter_mut().flat_map(|c| c.repair.iter_mut().chain([&mut c.lifetime])) {
            *law = law.exponential_twin()?;
        }
        Ok(Arc::new(twin))
    }

    fn usual_measures(&self) -> &'static [&'static str] {
        &["availability"]
    }

    fn span(&self) -> f64 {
        // A few lifetimes of the middle component.
        let lives = crate::numeric::sorted_distinct(self.components.iter().map(|c| c.lifetime.typical()).collect());
        3.0 * lives[lives.len() / 2]
    }

    fn prepare<'a>(&'a self, evaluator: &'a Evaluator, _: f64, _: &[Measure]) -> Result<Box<dyn Measures + 'a>> {
        Ok(Box::new(self.prepared(evaluator)))
    }
}

impl Diagram {
    fn prepared<'a>(&'a self, evaluator: &Evaluator<'a>) -> Prepared<'a> {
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
                kinds.push((component, System::new(component.machine(), surely(0))));
                kinds.len() - 1
            })
        };
        let kind_of = self.components.iter().map(kind).collect();
        Prepared { assembly: Arc::new(self.assembly()), diagram: self, engine: evaluator.engine, kinds, kind_of }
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
        let peaks: Vec<Peak> = lifetimes().flat_map(|law| brought_forward(law.peaks(), t)).collect();
        let breaks: Vec<f64> = lifetimes().flat_map(|law| law.breakpoints()).map(|b| b - t).collect();
        let integral = integrate(f64::INFINITY, &breaks, &peaks, 1, |y, out| out[0] = self.unrepaired(t + y).value);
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
        let by_laws = || component.repair.is_none().then(|| unrepaired(&component.lifetime, 0.0));
        Routes::new(self.engine).by_laws(by_laws).or_else(|| {
            let [up, down] = [true, false].map(|up| system.probability(system.machine.indicator(up)));
            [up, down, system.formula(Quantity::Rate(Event::Failure), POSITIVE)]
        })
    }

    fn probability(&self, of_up: bool, parts: impl Fn(&Component, &System) -> [Formula; 3]) -> Formula {
        let parts = self.kinds.iter().map(|(component, system)| parts(component, system));
        let (decision, kind_of) = (self.diagram.decision.clone(), self.kind_of.clone());
        Formula::compose(parts.flat_map(|[up, down, _]| [up, down]).collect(), PROBABILITY, move |_, values| {
            decision.probability(of_up, |i| (values[2 * kind_of[i]], values[2 * kind_of[i] + 1]))
        })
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
        if !self.engine.covers(&system.machine, &system.start) {
            return Err(refuse("it depends on the ages of several components whose laws are not exponential"));
        }
        Ok(system)
    }

    /// A measure of the first failure or the next one, if no repair can put that off.
    fn without_repairs(&self, question: Question) -> Option<Formula> {
        let reliability = || self.probability(true, |c, _| unrepaired(&c.lifetime, 0.0));
        Some(match question {
            _ if !self.diagram.repairs_come_too_late() => return None,
            Question::Reliability => reliability(),
            Question::Hazard => self.failure_rate(|c, _| unrepaired(&c.lifetime, 0.0)).over(reliability(), POSITIVE),
            Question::IntervalReliability(x) => self.probability(true, |component, system| {
                let [up, down, density] = unrepaired(&component.lifetime, x);
                if component.repair.is_none() {
                    return [up, down, density];
                }
                // The system needs this component, so its chance of being down is never asked for.
                [system.curve(question, self.engine), Formula::direct(PROBABILITY, |_| Estimate::exact(0.0)), density]
            }),
            Question::MeanAvailableTime if !self.is_repaired() => {
                let diagram = self.diagram.clone();
                Formula::direct(POSITIVE, move |t| diagram.life_left(t)).over(reliability(), POSITIVE)
            }
            _ => return None,
        })
    }

    /// A curve from the components' own, or from the machine of them all.
    fn by_components(&self, measure: &Measure, question: Question) -> Result<Curve> {
        let alternating = |component: &Component, system: &System| self.alternating(component, system);
        Ok(Curve::from(match question {
            Question::Availability => self.probability(true, alternating),
            Question::Unavailability => self.probability(false, alternating).keeping_digits(),
            Question::Failures if !self.is_repaired() => self.probability(false, alternating),
            Question::Failures if self.diagram.components.iter().all(|c| c.lifetime.atoms().is_empty()) => {
                return Ok(Curve::Integral { of: Box::new(self.failure_rate(alternating).into()), average: false });
            }
            Question::Failures => {
                return Err(Error::unsupported(
                    "failures of a diagram needs lifetimes with densities, and one has fixed values; use --method simulation",
                ));
            }
            _ => {
                let past_failure = !matches!(question, Question::Reliability | Question::Hazard);
                Routes::new(self.engine).by_laws(|| self.without_repairs(question).map(Ok)).or_else(|| {
                    self.together(measure, past_failure).map(|system| system.curve(question, self.engine))
                })?
            }
        }))
    }
}

impl Measures for Prepared<'_> {
    fn curve(&self, measure: &Measure) -> Result<Curve> {
        let question = measure.question()?;
        Routes::new(self.engine)
            .of_whole(&self.assembly, |whole| Ok(whole.curve(question, self.engine).into()))
            .or_else(|| self.by_components(measure, question))
    }

    fn number(&self, measure: &Measure) -> Result<Estimate> {
        match measure {
            Measure::Mttf => Routes::new(self.engine)
                .of_whole(&self.assembly, |whole| whole.number(Figure::Mttf, self.engine))
                .by_laws(|| self.diagram.repairs_come_too_late().then(|| Ok(self.diagram.life_left(0.0))))
                .or_else(|| self.together(measure, false)?.number(Figure::Mttf, self.engine)),
            Measure::SteadyAvailability => {
                let share = |system: &System, up| system.limit(&system.machine.indicator(up), self.engine);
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
            _ => Err(measure.foreign()),
        }
    }
}
