//! Describes and checks a block diagram.

use super::Component;
use super::slips::slips;
use super::{Sketch, Structure, groups};
use crate::distribution::Law;
use crate::error::{Error, Result, finite, fraction, unknown};
use crate::limits;
use crate::machine::assembly::diagram::{Diagram, Rules};
use crate::machine::assembly::rewrite::{CommonCause, with_common_causes};
use crate::machine::assembly::unit::Unit;
use crate::model::Model;
use std::collections::HashMap;

/// Builds a block diagram. Unless it is told otherwise, each component fails and is repaired on its own.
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
    groups: Vec<(String, Structure)>,
    components: Vec<(String, Component)>,
    downtime_cost: f64,
    crews: Vec<(String, usize)>,
    ages_while_down: bool,
    common_causes: Vec<(Vec<String>, f64)>,
}

impl Blocks {
    /// A diagram with this structure and no components yet.
    pub fn new(structure: Structure) -> Self {
        Self {
            structure,
            groups: Vec::new(),
            components: Vec::new(),
            downtime_cost: 0.0,
            crews: Vec::new(),
            ages_while_down: true,
            common_causes: Vec::new(),
        }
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

    /// Names a part of the structure, which that and other groups may then use. It is shared, and never written out.
    pub fn group(mut self, name: &str, structure: Structure) -> Self {
        self.groups.push((name.to_owned(), structure));
        self
    }

    /// The cost of a unit of time for which the system is down, planned or not.
    pub fn downtime_cost(self, cost: f64) -> Self {
        Self { downtime_cost: cost, ..self }
    }

    /// Adds a crew that [components share](Component::crew), and that can have so many repairs under way.
    pub fn crew(mut self, name: &str, size: usize) -> Self {
        self.crews.push((name.to_owned(), size));
        self
    }

    /// Whether working components age and fail while the system is down, as they do by default. Repairs and calendars go on
    /// in any case.
    pub fn ageing_while_down(self, ages_while_down: bool) -> Self {
        Self { ages_while_down, ..self }
    }

    /// Some like components keep 1 - `beta` of their hazard. The rest is one more component, with their repair and their
    /// schedule, that takes them all down. A bank may be the only member.
    pub fn common_cause<S: Into<String>>(mut self, members: impl IntoIterator<Item = S>, beta: f64) -> Self {
        self.common_causes.push((members.into_iter().map(Into::into).collect(), beta));
        self
    }

    /// Checks the model.
    pub fn build(&self) -> Result<Model> {
        limits::check("components", self.components.len(), limits::COMPONENTS)?;
        for (number, (name, size)) in self.crews.iter().enumerate() {
            if *size == 0 || self.crews[..number].iter().any(|other| other.0 == *name) {
                return Err(
                    Error::invalid("a crew is named once, and its size is at least 1").at_key(&format!("crews.{name}"))
                );
            }
        }
        let (mut numbers, mut units) = (HashMap::new(), Vec::new());
        for (number, (name, component)) in self.components.iter().enumerate() {
            units.push(component.checked(name, &self.crews, !self.ages_while_down)?);
            if numbers.insert(name.as_str(), number).is_some() {
                return Err(Error::invalid(format!("the component `{name}` is defined twice")).at_key("components"));
            }
        }
        let group = |(number, (members, beta)): (usize, &(Vec<String>, f64))| {
            let blame = |error: Error| {
                error
                    .context(format_args!("common cause {}", number + 1))
                    .blame_instead(&format!("common_cause.{number}"))
            };
            self.cause(members, *beta, &numbers, &units).map_err(blame)
        };
        let causes = self.common_causes.iter().enumerate().map(group).collect::<Result<Vec<_>>>()?;
        let rules = Rules {
            downtime_cost: finite("downtime_cost", self.downtime_cost)?,
            stops: !self.ages_while_down,
            ..Rules::default()
        };
        let gate = groups::gate(&self.structure, &self.groups, &numbers)?;
        let warnings = slips(&units, &gate, &self.crews);
        let sketch = Sketch::new(&self.structure, &self.groups, &units);
        let (units, gate) = with_common_causes(units, &gate, &causes)?;
        let of_structure = |error: Error| if error.key().is_some() { error } else { error.at_key("structure") };
        let model = Model::of(Diagram::assembled(&units, &gate, rules).map_err(of_structure)?);
        Ok(model.warning_of(warnings).drawn_as(sketch))
    }

    fn cause(
        &self,
        names: &[String],
        beta: f64,
        numbers: &HashMap<&str, usize>,
        units: &[Unit],
    ) -> Result<CommonCause> {
        let mut members: Vec<usize> = Vec::new();
        for name in names {
            let member = *numbers
                .get(name.as_str())
                .ok_or_else(|| unknown("component", name, self.components.iter().map(|c| &c.0)))?;
            if members.contains(&member) {
                return Err(Error::invalid(format!("`{name}` is a member twice")));
            }
            if let Some(what) = members.first().and_then(|&first| units[first].difference_from(&units[member])) {
                return Err(Error::invalid(format!(
                    "the members must be alike, but `{}` and `{name}` differ in their {what}",
                    names[0]
                )));
            }
            members.push(member);
        }
        if members.iter().map(|&member| units[member].staffing.count).sum::<usize>() < 2 {
            return Err(Error::invalid("it needs two members or more, or one that is a bank"));
        }
        Ok(CommonCause { members, beta: fraction("beta", beta)? })
    }
}
