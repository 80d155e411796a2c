//! Reads a fault tree in the Open-PSA Model Exchange Format (Epstein and Rauzy, 2008).
//!
//! The tree is turned into the text of a model file, and that is read as any other is. Whatever bears on the top event and
//! is not understood is refused by its name.

mod common_cause;
mod definitions;
mod expressions;
mod gates;
mod write;
mod xml;

use crate::error::Result;
use definitions::{Definitions, Kind};
use expressions::{Expressions, Scoped};
use gates::Formula;
use std::collections::HashSet;
use write::{Entry, Parts};

const HOUSES: &str = "the house events have been applied to the gates, and are no part of the model";

/// What a tree says beside its model file.
pub(super) struct Conversion {
    /// Whether some event is tested. At the time of a test it has the probability from before.
    pub has_tests: bool,
    /// Where the model file does not say quite what the tree does.
    pub notes: Vec<String>,
}

/// No model file begins so.
pub(super) fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

impl Parts {
    /// Drops what a house event has cut off from the top.
    fn keep_below(&mut self, top: &str) {
        let mut used = HashSet::from([top.to_owned()]);
        for group in self.groups.iter().rev() {
            if used.contains(&group.name) {
                used.extend(group.value.names().into_iter().map(String::from));
            }
        }
        self.groups.retain(|group| used.contains(&group.name));
        self.components.retain(|component| used.contains(&component.name));
    }
}

/// The model file of the gate `top`, or else of the only one that no other uses.
pub(super) fn convert(text: &str, top: Option<&str>) -> Result<(String, Conversion)> {
    let root = xml::parse(text)?;
    let definitions = Definitions::of(&root)?;
    let order = gates::below_top(&definitions, &gates::inputs(&definitions)?, top)?;
    let (mut parts, mut expressions) = (Parts::default(), Expressions::new(&definitions));
    let mut known = vec![None; definitions.all.len()];
    for &number in &order {
        let event = &definitions.all[number];
        let (name, label) = (event.name.clone(), event.element.label().map(String::from));
        let by_name = Formula::Block(name.as_str().into());
        known[number] = Some(match event.kind {
            Kind::Gate => match gates::formula(event.body()?, &event.scope, &definitions, &known)? {
                Formula::Block(value) => {
                    parts.groups.push(Entry { name, label, value });
                    by_name
                }
                constant => constant,
            },
            Kind::House => {
                expressions.notes.insert(HOUSES.to_owned());
                Formula::Constant(gates::house(event.element)?)
            }
            Kind::Member => Formula::Block(parts.add_member(event, &mut expressions)?.as_str().into()),
            Kind::Basic | Kind::Parameter => {
                let value = expressions.component(Scoped(event.body()?, &event.scope))?;
                parts.components.push(Entry { name, label, value });
                by_name
            }
        });
    }
    let top = order[order.len() - 1];
    let name = &definitions.all[top].name;
    if let Some(Formula::Constant(is_true)) = known[top] {
        expressions.notes.insert(format!("`{name}` is {is_true} whatever fails, so it stands as one component"));
        let value = vec![("unavailability", u8::from(is_true).to_string())];
        parts.components.push(Entry { name: name.clone(), label: None, value });
    }
    parts.keep_below(name);
    let parameters = expressions.parameters()?;
    let notes: Vec<String> = expressions.notes.into_iter().collect();
    let has_tests = parts.components.iter().flat_map(|component| &component.value).any(|key| key.0 == "test_every");
    Ok((parts.text(name, &parameters, &notes), Conversion { has_tests, notes }))
}
