//! What a file defines, and what each name in it refers to.

use super::xml::Element;
use crate::error::{Result, shorten, unknown};
use std::collections::{HashMap, HashSet};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Gate,
    Basic,
    House,
    /// A basic event that a common-cause group defines. Its element is the group's.
    Member,
    Parameter,
}

pub(super) struct Definition<'a> {
    pub kind: Kind,
    /// Its own name if it is public, and otherwise its whole path.
    pub name: String,
    /// The path of the fault tree or component that holds it, with a dot at the end.
    pub scope: String,
    pub element: &'a Element,
}

impl<'a> Definition<'a> {
    /// The one formula or expression that defines it.
    pub fn body(&self) -> Result<&'a Element> {
        match self.element.contents().collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] => Err(self.element.fault(format_args!("`{}` is given no value", self.name))),
            [_, second, ..] => Err(second.not_understood()),
        }
    }
}

#[derive(Default)]
pub(super) struct Definitions<'a> {
    pub all: Vec<Definition<'a>>,
    /// By whether it is a parameter, and by its path or its public name.
    numbers: HashMap<(bool, String), usize>,
    /// The names of the common-cause groups, with their scopes if they are private.
    causes: HashSet<String>,
}

/// A dot parts the names in a path, and the quotes and the backslash would end one in a model file.
pub(super) fn name_of(element: &Element) -> Result<&str> {
    match element.require("name")? {
        name if name.contains(|c: char| c.is_control() || "'\"\\.".contains(c)) => {
            Err(element.fault(format_args!("`{}` cannot be a name", shorten(name, 40))))
        }
        name => Ok(name),
    }
}

fn is_private(element: &Element, otherwise: bool) -> Result<bool> {
    match element.get("role") {
        None => Ok(otherwise),
        Some(role @ ("private" | "public")) => Ok(role == "private"),
        Some(role) => Err(unknown("role", role, ["private", "public"]).at_line(element.line)),
    }
}

impl<'a> Definitions<'a> {
    pub fn of(root: &'a Element) -> Result<Self> {
        if root.tag != "opsa-mef" {
            return Err(root
                .fault(format_args!("an Open-PSA file is one <opsa-mef>, but this is <{}>", shorten(&root.tag, 40))));
        }
        let mut definitions = Self::default();
        definitions.add_contents(root.only(&["name"])?, "", false).map(|()| definitions)
    }

    fn add_contents(&mut self, container: &'a Element, scope: &str, in_private: bool) -> Result<()> {
        for element in container.contents() {
            let (kind, more): (_, &[&str]) = match element.tag.as_str() {
                "model-data" => {
                    self.add_contents(element.only(&[])?, scope, in_private)?;
                    continue;
                }
                "define-fault-tree" | "define-component" => {
                    let within = format!("{scope}{}.", name_of(element)?);
                    self.add_contents(element.only(&["name", "role"])?, &within, is_private(element, in_private)?)?;
                    continue;
                }
                "define-gate" => (Kind::Gate, &[]),
                "define-basic-event" => (Kind::Basic, &[]),
                "define-house-event" => (Kind::House, &[]),
                "define-parameter" => (Kind::Parameter, &["unit"]),
                "define-CCF-group" => (Kind::Member, &["model"]),
                _ => return Err(element.not_understood()),
            };
            let is_private = is_private(element.only(&[&["name", "role"], more].concat())?, in_private)?;
            let cause = format!("{}{}", if is_private { scope } else { "" }, name_of(element)?);
            if kind == Kind::Member && !self.causes.insert(cause.clone()) {
                return Err(element.fault(format_args!("the common-cause group `{cause}` is defined twice")));
            }
            let members =
                element.contents().filter(|child| child.tag == "members").flat_map(|members| &members.children);
            for named in if kind == Kind::Member { members.collect() } else { vec![element] } {
                if kind == Kind::Member && named.bare(&["name"])?.tag != "basic-event" {
                    return Err(named.not_understood());
                }
                self.add(
                    named,
                    Definition { kind, name: String::new(), scope: scope.to_owned(), element },
                    is_private,
                )?;
            }
        }
        Ok(())
    }

    fn add(&mut self, named: &Element, definition: Definition<'a>, is_private: bool) -> Result<()> {
        let own = name_of(named)?;
        let path = format!("{}{own}", definition.scope);
        let name = if is_private { path.clone() } else { own.to_owned() };
        for key in [path, name.clone()] {
            if *self.numbers.entry((definition.kind == Kind::Parameter, key)).or_insert(self.all.len())
                != self.all.len()
            {
                return Err(named.fault(format_args!("`{name}` is defined twice")));
            }
        }
        self.all.push(Definition { name, ..definition });
        Ok(())
    }

    /// The event that has a public name or a whole path.
    pub fn event(&self, name: &str) -> Option<usize> {
        self.numbers.get(&(false, name.to_owned())).copied()
    }

    /// What a reference in some scope is to. The scope's own names come first.
    pub fn find(&self, reference: &Element, scope: &str) -> Result<usize> {
        let name = reference.bare(&["name", "type", "unit"])?.require("name")?;
        let what = if reference.tag == "event" { reference.get("type").unwrap_or("event") } else { &reference.tag };
        let is_such = |kind: Kind| match what {
            "gate" => kind == Kind::Gate,
            "basic-event" => matches!(kind, Kind::Basic | Kind::Member),
            "house-event" => kind == Kind::House,
            _ => (kind == Kind::Parameter) == (what == "parameter"),
        };
        let mut found = [format!("{scope}{name}"), name.to_owned()]
            .into_iter()
            .filter_map(|key| self.numbers.get(&(what == "parameter", key)));
        found.find(|&&number| is_such(self.all[number].kind)).copied().ok_or_else(|| {
            let known = self.all.iter().filter(|own| is_such(own.kind)).map(|own| &own.name);
            unknown(&what.replace('-', " "), name, known).at_line(reference.line)
        })
    }
}
