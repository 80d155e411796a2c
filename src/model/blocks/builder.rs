//! Describes and checks a block diagram.

use super::Component;
use super::slips::slips;
use crate::distribution::Law;
use crate::error::{Error, Result, finite, unknown};
use crate::limits;
use crate::machine::Gate;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::assembly::lumping::{lumped, renumbered};
use crate::model::Model;
use std::collections::HashMap;
use std::sync::Arc;

/// Which components must be up for the system to be up. A component's name converts into one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Structure {
    /// One component, by name. It may appear more than once.
    Component(String),
    /// All the parts.
    Series(Vec<Structure>),
    /// Any one of the parts.
    Parallel(Vec<Structure>),
    /// At least so many of the parts.
    AtLeast(usize, Vec<Structure>),
}

impl From<&str> for Structure {
    fn from(component: &str) -> Self {
        Self::Component(component.to_owned())
    }
}

/// Builds a block diagram. Each component fails and is repaired on its own, whatever the system is doing.
///
/// ```
/// use laguerre::{Blocks, Law, Measure, Options, Structure};
///
/// let model = Blocks::new(Structure::Parallel(vec!["a".into(), "b".into()]))
///     .component("a", Law::exponential(0.1)?, None)
///     .component("b", Law::exponential(0.1)?, None)
///     .build()?;
/// let solution = model.solve(&[Measure::Mttf], &[], &Options::default())?;
/// assert!((solution.results[0][0].value.unwrap() - 15.0).abs() < 1e-10);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Blocks {
    structure: Structure,
    components: Vec<(String, Component)>,
    downtime_cost: f64,
}

impl Blocks {
    /// A diagram with this structure and no components yet.
    pub fn new(structure: Structure) -> Self {
        Self { structure, components: Vec::new(), downtime_cost: 0.0 }
    }

    /// Adds a component. With no `repair`, it stays down once it has failed.
    pub fn component(self, name: &str, lifetime: Law, repair: Option<Law>) -> Self {
        self.with(name, Component::new(lifetime).repair(repair.unwrap_or_else(Law::never)))
    }

    /// Adds a component that may have an age, a schedule and costs, or be a bank of like units.
    pub fn with(mut self, name: &str, component: Component) -> Self {
        self.components.push((name.to_owned(), component));
        self
    }

    /// The cost of a unit of time for which the system is down, planned or not.
    pub fn downtime_cost(self, cost: f64) -> Self {
        Self { downtime_cost: cost, ..self }
    }

    /// Checks the model.
    pub fn build(&self) -> Result<Model> {
        limits::check("components", self.components.len(), limits::COMPONENTS)?;
        let (mut numbers, mut units) = (HashMap::new(), Vec::new());
        for (number, (name, component)) in self.components.iter().enumerate() {
            units.push(component.checked(name)?);
            if numbers.insert(name.as_str(), number).is_some() {
                return Err(Error::invalid(format!("the component `{name}` is defined twice")).at_key("components"));
            }
        }
        let downtime_cost = finite("downtime_cost", self.downtime_cost)?;
        let model = self.gate(&self.structure, &numbers, 0).and_then(|gate| {
            let warnings = slips(&units, &gate);
            let (written, (units, gate)) = (renumbered(&units, &gate), lumped(units, &gate));
            let unlumped = (written.0.len() > units.len()).then(|| Arc::new(written));
            Ok(Model::of(Diagram { unlumped, ..Diagram::new(units, gate, downtime_cost)? }).warning_of(warnings))
        });
        model.map_err(|error| error.at_key("structure"))
    }

    /// A structure with each component's name replaced by its number.
    fn gate(&self, structure: &Structure, numbers: &HashMap<&str, usize>, depth: usize) -> Result<Gate> {
        limits::check("levels of nesting", depth, limits::NESTING)?;
        let (k, parts) = match structure {
            Structure::Component(name) => {
                let gate = numbers.get(name.as_str()).map(|&number| Gate::Part(number));
                return gate.ok_or_else(|| unknown("component", name, self.components.iter().map(|c| &c.0)));
            }
            Structure::Series(parts) => (parts.len(), parts),
            Structure::Parallel(parts) => (1, parts),
            Structure::AtLeast(k, parts) => (*k, parts),
        };
        if k == 0 || k > parts.len() {
            return Err(Error::invalid(format!(
                "a block needs from 1 to all of its parts, but one needs {k} of {}",
                parts.len()
            )));
        }
        Ok(Gate::AtLeast(k, parts.iter().map(|part| self.gate(part, numbers, depth + 1)).collect::<Result<_>>()?))
    }
}
