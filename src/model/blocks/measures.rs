//! A block diagram as a model family: the route to each of its measures.

use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::Unit;
use crate::machine::{Curve, Evaluator, Figure, Formula, POSITIVE, Question, Routes, System, surely};
use crate::model::{Family, Measure, Measures};
use crate::solver::diagram::curves::Triple;
use crate::solver::diagram::importance::Importances;
use crate::solver::diagram::parts::Parts;
use std::cell::OnceCell;
use std::sync::Arc;

impl Family for Diagram {
    fn name(&self) -> &'static str {
        "blocks"
    }

    fn exponential_twin(&self) -> Result<Arc<dyn Family>> {
        let twins = |units: &[Unit]| units.iter().map(Unit::exponential_twin).collect::<Result<Vec<Unit>>>();
        let unlumped =
            self.unlumped.as_deref().map(|(units, gate)| twins(units).map(|units| Arc::new((units, gate.clone()))));
        Ok(Arc::new(Self { units: twins(&self.units)?, unlumped: unlumped.transpose()?, ..self.clone() }))
    }

    fn components(&self) -> Option<Vec<String>> {
        let units = self.unlumped.as_ref().map_or(&self.units, |written| &written.0);
        Some(units.iter().map(|unit| unit.name.clone()).collect())
    }

    fn usual_measures(&self) -> &'static [&'static str] {
        &["availability"]
    }

    /// A few lifetimes of the middle component, or a few periods of its schedule.
    fn span(&self) -> f64 {
        let span = |unit: &Unit| {
            unit.calendar().map_or_else(
                || if unit.is_replaced() { unit.cycle() } else { unit.lifetime.typical() },
                |calendar| calendar.period,
            )
        };
        let spans = crate::numeric::sorted_distinct(self.units.iter().map(span).collect());
        3.0 * spans[spans.len() / 2]
    }

    fn prepare<'a>(&'a self, evaluator: &'a Evaluator, horizon: f64, _: &[Measure]) -> Result<Box<dyn Measures + 'a>> {
        Ok(Box::new(Prepared { parts: Parts::new(self, evaluator, horizon)?, importances: OnceCell::new() }))
    }
}

struct Prepared<'a> {
    parts: Parts<'a>,
    importances: OnceCell<Result<Importances>>,
}

impl Parts<'_> {
    fn failures(&self) -> Result<Curve> {
        let units = &self.diagram.units;
        if units.iter().all(|unit| !unit.is_restored() && unit.work().is_none()) {
            return Ok(self.probability(false, self.alternating()?).into());
        }
        if let Some(only) = self.only() {
            return Ok(only.failures()?.into());
        }
        if units.iter().any(|unit| !unit.lifetime.atoms().is_empty()) {
            return Err(Error::unsupported(
                "failures of a diagram needs lifetimes with densities, and one has fixed values; use --method simulation",
            ));
        }
        Ok(Curve::Integral { of: Box::new(self.failure_rate(self.alternating()?).into()), average: false })
    }

    /// A curve from the components' own, or from the machine of them all.
    fn by_components(&self, question: Question) -> Result<Curve> {
        let formula = match question {
            Question::Availability => self.probability(true, self.alternating()?),
            Question::Unavailability => self.probability(false, self.alternating()?),
            Question::Failures => return self.failures(),
            _ => Routes::new(self.evaluator.engine)
                .by_laws(|| self.without_repairs(question).map(Ok))
                .or_else(|| self.by_history(question))?,
        };
        Ok(formula.keeping(question.digits()).into())
    }

    /// A curve that depends on which components are down together.
    fn by_history(&self, question: Question) -> Result<Formula> {
        let past_failure = matches!(question, Question::IntervalReliability(_) | Question::MeanAvailableTime);
        let Triple { up, down, failing } = match self.together(past_failure) {
            Ok(system) => return Ok(system.curve(question, self.evaluator.engine)),
            Err(refusal) if past_failure => return Err(refusal),
            Err(refusal) => self.by_modules(refusal)?,
        };
        Ok(match question {
            Question::Reliability => up,
            Question::Unreliability => down,
            _ => failing.over(up, POSITIVE),
        })
    }

    /// A long-run figure. Units with no calendar and nothing to share are independent, and any method takes them apart.
    fn in_the_long_run(
        &self,
        of_whole: impl FnOnce(System) -> Result<Estimate>,
        by_parts: impl FnOnce() -> Result<Estimate>,
    ) -> Result<Estimate> {
        let routes = Routes::new(self.evaluator.engine);
        let is_tied = |unit: &Unit| unit.calendar().is_some() || !unit.staffing.is_independent();
        if self.diagram.units.iter().any(is_tied) { routes.of_whole(&self.assembly, of_whole) } else { routes }
            .or_else(by_parts)
    }
}

impl Measures for Prepared<'_> {
    fn curve(&self, measure: &Measure) -> Result<Curve> {
        let parts = &self.parts;
        let (engine, routes) = (parts.evaluator.engine, Routes::new(parts.evaluator.engine));
        if let Measure::Importance { kind, component } = measure {
            return self
                .importances
                .get_or_init(|| Importances::new(parts))
                .as_ref()
                .map_err(Error::clone)?
                .curve(*kind, component);
        }
        if *measure == Measure::Cost {
            return routes.of_whole(&parts.assembly, |whole| Ok(whole.cost().into())).or_else(|| parts.cost());
        }
        let question = measure.question()?;
        routes
            .of_whole(&parts.assembly, |whole| Ok(whole.curve(question, engine).into()))
            .or_else(|| parts.by_components(question))
    }

    fn system(&self, _: bool) -> Result<System> {
        let parts = &self.parts;
        let too_large =
            |error: Error| error.context("the distribution of down time has no exact form for this diagram");
        Routes::new(parts.evaluator.engine).of_whole(&parts.assembly, Ok).or_else(|| match parts.only() {
            Some(only) if only.unit.calendar().is_none() => only.solved().cloned(),
            _ => parts.diagram.product(true).map_err(too_large),
        })
    }

    fn timekeepers(&self) -> Result<Vec<System>> {
        Ok(self.parts.assembly.parts.iter().map(|part| System::new(part.unit.clone(), surely(0))).collect())
    }

    fn number(&self, measure: &Measure) -> Result<Estimate> {
        let parts = &self.parts;
        let (engine, routes) = (parts.evaluator.engine, Routes::new(parts.evaluator.engine));
        match *measure {
            Measure::CostRate => parts.in_the_long_run(|whole| whole.long_run_cost(None, engine), || parts.cost_rate()),
            Measure::DiscountedCost { rate } => routes
                .of_whole(&parts.assembly, |whole| whole.long_run_cost(Some(rate), engine))
                .or_else(|| parts.discounted_cost(rate)),
            _ => match measure.figure()? {
                Figure::Steady { up } => {
                    parts.in_the_long_run(|whole| whole.share(up, engine), || parts.steady_share(up))
                }
                Figure::Mttf => routes
                    .of_whole(&parts.assembly, |whole| whole.number(Figure::Mttf, engine))
                    .by_laws(|| parts.mttf_without_repairs())
                    .or_else(|| match parts.together(false) {
                        Ok(system) => system.number(Figure::Mttf, engine),
                        Err(refusal) => parts.mean_from(parts.by_modules(refusal)?.up),
                    }),
            },
        }
    }
}
