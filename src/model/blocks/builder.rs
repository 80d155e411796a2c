//! Describes and checks a block diagram.

use super::diagram::{Component, Diagram};
use crate::distribution::Law;
use crate::error::{Error, Result, unknown};
use crate::limits;
use crate::machine::Gate;
use crate::model::Model;
use std::collections::HashMap;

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
    components: Vec<Component>,
}

impl Blocks {
    /// A diagram with this structure and no components yet.
    pub fn new(structure: Structure) -> Self {
        Self { structure, components: Vec::new() }
    }

    /// Adds a component. With no `repair`, it stays down once it has failed.
    pub fn component(mut self, name: &str, lifetime: Law, repair: Option<Law>) -> Self {
        self.components.push(Component {
            name: name.to_owned(),
            lifetime,
            repair: repair.filter(|law| !law.is_never()),
        });
        self
    }

    /// Checks the model.
    pub fn build(&self) -> Result<Model> {
        limits::check("components", self.components.len(), limits::COMPONENTS)?;
        let mut known = HashMap::new();
        if let Some(twice) = self.components.iter().find(|c| known.insert(c.name.as_str(), (*c, None)).is_some()) {
            return Err(Error::invalid(format!("the component `{}` is defined twice", twice.name)).at_key("components"));
        }
        let mut components = Vec::new();
        let gate =
            self.number(&self.structure, &mut known, &mut components, 0).map_err(|error| error.at_key("structure"))?;
        Ok(Model::of(Diagram::new(components, gate).map_err(|error| error.at_key("structure"))?))
    }

    /// Numbers components in the order in which they appear, which keeps the decision diagram small.
    fn number(
        &self,
        structure: &Structure,
        known: &mut HashMap<&str, (&Component, Option<usize>)>,
        used: &mut Vec<Component>,
        depth: usize,
    ) -> Result<Gate> {
        limits::check("levels of nesting", depth, limits::NESTING)?;
        let (k, parts) = match structure {
            Structure::Component(name) => {
                let (component, number) = known
                    .get_mut(name.as_str())
                    .ok_or_else(|| unknown("component", name, self.components.iter().map(|c| &c.name)))?;
                used.extend(number.is_none().then(|| (*component).clone()));
                return Ok(Gate::Part(*number.get_or_insert(used.len() - 1)));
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
        Ok(Gate::AtLeast(k, parts.iter().map(|part| self.number(part, known, used, depth + 1)).collect::<Result<_>>()?))
    }
}
