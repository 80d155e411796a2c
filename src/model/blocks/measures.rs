//! A block diagram as a model family.

use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::unit::Unit;
use crate::machine::{Curve, System};
use crate::model::{Family, Measure, Measures};
use crate::plan::RankedPlan;
use crate::plan::{DiagramPlan, Planner};
use std::sync::Arc;

impl Family for Diagram {
    fn name(&self) -> &'static str {
        "blocks"
    }

    fn exponential_twin(&self) -> Result<Arc<dyn Family>> {
        let twins = |units: &[Unit]| units.iter().map(Unit::exponential_twin).collect::<Result<Vec<Unit>>>();
        let written =
            self.written.as_deref().map(|(units, gate)| twins(units).map(|units| Arc::new((units, gate.clone()))));
        Ok(Arc::new(Self { units: twins(&self.units)?, written: written.transpose()?, ..self.clone() }))
    }

    fn excusing_work(&self) -> Option<Arc<dyn Family>> {
        Diagram::excusing_work(self).map(|excused| Arc::new(excused) as _)
    }

    fn components(&self) -> Option<Vec<String>> {
        let units = self.written.as_ref().map_or(&self.units, |written| &written.0);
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

    fn prepare<'a>(&'a self, planner: &'a Planner, horizon: f64, _: &[Measure]) -> Result<Box<dyn Measures + 'a>> {
        Ok(Box::new(RankedPlan::new(DiagramPlan::new(self, planner, horizon)?)))
    }
}

impl Measures for RankedPlan<'_> {
    fn curve(&self, measure: &Measure) -> Result<Curve> {
        match measure {
            Measure::Importance { kind, component } => self.importance(*kind, component),
            _ => self.plan.curve(measure.question_or_cost()?),
        }
    }

    fn number(&self, measure: &Measure) -> Result<Estimate> {
        match measure {
            Measure::SteadyImportance { kind, component } => self.steady_importance(*kind, component),
            _ => self.plan.number(measure.figure_or_cost()?),
        }
    }

    fn system(&self, _: bool) -> Result<System> {
        self.plan.outages()
    }

    fn timekeepers(&self) -> Result<Vec<System>> {
        self.plan.parts.diagram.units.iter().map(|unit| Ok(System::new(unit.machine()?, unit.start()))).collect()
    }
}
