//! Beta-factor groups. They split an event's *probability*, where `common_cause` in a model file splits its hazard.

use super::definitions::Definition;
use super::expressions::{Expressions, Keys, Scoped};
use super::write::{Entry, Parts};
use super::xml::Element;
use crate::error::{Result, shorten};
use crate::model::Structure;

const OVER_TIME: &str = "a beta factor splits a probability, so an event that changes with time is put in parallel with a \
                         component that is down with its share, and each of the two has its own importance; to split \
                         the hazard, use common_cause instead";

/// The expression in the one child with this tag.
fn expression_in<'a>(group: &'a Element, tag: &str) -> Result<&'a Element> {
    let children = group
        .contents()
        .flat_map(|child| if child.tag == "factors" { &child.children[..] } else { std::slice::from_ref(child) });
    match &children.filter(|child| child.tag == tag).collect::<Vec<_>>()[..] {
        [only] if only.only(&["level"])?.children.len() == 1 => Ok(&only.children[0]),
        _ => Err(group.fault(format_args!("a beta-factor group needs one <{tag}>, with one expression"))),
    }
}

impl Parts {
    /// Adds an event that has a share of the probability of a component with these keys, and gives its block.
    fn add_share(&mut self, name: &str, share: &str, keys: &Keys, expressions: &mut Expressions) -> Structure {
        let of_share = format!("{name} (share)");
        let (added, block) = match &keys[..] {
            [("unavailability", whole)] => {
                (vec![(name, vec![("unavailability", format!("({share} * {whole})"))])], name.into())
            }
            _ => {
                expressions.notes.insert(OVER_TIME.to_owned());
                let added = vec![(name, keys.clone()), (of_share.as_str(), vec![("unavailability", share.to_owned())])];
                (added, Structure::Parallel(vec![name.into(), of_share.as_str().into()]))
            }
        };
        if self.components.iter().all(|component| component.name != name) {
            self.components.extend(added.into_iter().map(|(name, value)| Entry {
                name: name.to_owned(),
                label: None,
                value,
            }));
        }
        block
    }

    /// Adds the two ways in which a member of a group fails, and gives the name of their series.
    pub fn add_member<'a>(&mut self, member: &'a Definition<'a>, expressions: &mut Expressions<'a>) -> Result<String> {
        let group = member.element;
        let model = group.require("model")?;
        if model != "beta-factor" {
            return Err(group.fault(format_args!(
                "the common-cause model `{}` is not understood; only beta-factor is",
                shorten(model, 40)
            )));
        }
        if let Some(other) =
            group.contents().find(|own| !["members", "distribution", "factor", "factors"].contains(&own.tag.as_str()))
        {
            return Err(other.not_understood());
        }
        let keys = expressions.component(Scoped(expression_in(group, "distribution")?, &member.scope))?;
        let beta = expressions.number(Scoped(expression_in(group, "factor")?, &member.scope))?;
        let cause = format!(
            "{}{} (common cause)",
            if member.name.contains('.') { &member.scope } else { "" },
            super::definitions::name_of(group)?
        );
        let ways = vec![
            self.add_share(&member.name, &format!("(1 - {beta})"), &keys, expressions),
            self.add_share(&cause, &beta, &keys, expressions),
        ];
        let name = format!("{} (any cause)", member.name);
        self.groups.push(Entry { name: name.clone(), label: None, value: Structure::Series(ways) });
        Ok(name)
    }
}
