//! A growth model as a model family.

use super::TokunoYamada;
use crate::distribution::Law;
use crate::error::{Error, Result, non_negative, probability};
use crate::limits;
use crate::model::{ByLevel, Family, Measure, Measures, Model};
use crate::plan::Planner;
use crate::solver::closed_form::Published;
use std::sync::Arc;

impl TokunoYamada {
    /// Checks the model. A level's laws are checked when a solve first needs them.
    pub fn build(&self) -> Result<Model> {
        if let [first, second, ..] = self.switches[..] {
            let both = format!(
                "[{}] and [{}] both switch the mode while up, and a model may have only one such section",
                first.section, second.section
            );
            return Err(Error::invalid(both).blame(second.section));
        }
        for switch in &self.switches {
            let key = |key: &str| format!("{}.{key}", switch.section);
            non_negative(&key("start_rate"), switch.start_rate)?;
            non_negative(&key("end_rate"), switch.end_rate)?;
            non_negative(&key("capacity"), switch.capacity.0)?;
            probability(&key("ratio"), switch.capacity.1)?;
        }
        limits::check("debuggings", self.debuggings, limits::LEVELS).map_err(|error| error.at_key("debuggings"))?;
        if let Some(faults) = self.faults.filter(|&faults| faults < self.corrected) {
            return Err(Error::invalid(format!("{} is more than faults, which is {faults}", self.corrected))
                .at_key("corrected"));
        }
        self.level(self.corrected)?;
        Ok(Model::of(self.clone()))
    }
}

impl Family for TokunoYamada {
    fn name(&self) -> &'static str {
        "tokuno-yamada"
    }

    fn prepare<'a>(
        &'a self,
        planner: &'a Planner,
        horizon: f64,
        measures: &[Measure],
    ) -> Result<Box<dyn Measures + 'a>> {
        Ok(Box::new(self.prepared(planner, horizon, measures)?))
    }

    fn published(&self) -> &dyn Published {
        self
    }

    fn exponential_twin(&self) -> Result<Arc<dyn Family>> {
        let twin = |law: &ByLevel<Law>| law.map(|law| law.exponential_twin());
        let section = |(probability, duration): &(ByLevel<f64>, ByLevel<Law>)| (probability.clone(), twin(duration));
        Ok(Arc::new(Self {
            lifetime: twin(&self.lifetime),
            repair: self.repair.as_ref().map(twin),
            other_failures: self
                .other_failures
                .as_ref()
                .map(|(lifetime, repair)| (twin(lifetime), repair.as_ref().map(twin))),
            restart: self.restart.as_ref().map(section),
            unsafe_failures: self.unsafe_failures.as_ref().map(section),
            ..self.clone()
        }))
    }

    /// About the time that the first 20 faults take.
    fn span(&self) -> f64 {
        let first = self.corrected + self.debuggings / 2;
        let cycles = (first..first + 20).map_while(|n| self.level(n).ok().filter(|level| !level.lifetime.is_never()));
        let cycles: Vec<f64> =
            cycles.map(|level| level.lifetime.typical() + level.repair.as_ref().map_or(0.0, Law::typical)).collect();
        cycles.iter().sum::<f64>().min(100.0 * cycles.first().unwrap_or(&0.0))
    }
}
