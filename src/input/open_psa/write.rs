//! A tree as the text of a model file.

use super::expressions::Keys;
use crate::model::Structure;
use std::fmt::Write;

/// The mission time that tools take unless they are told another: a year.
const USUAL_TIME: u32 = 8_760;

pub(super) struct Entry<T> {
    pub name: String,
    pub label: Option<String>,
    pub value: T,
}

#[derive(Default)]
pub(super) struct Parts {
    pub components: Vec<Entry<Keys>>,
    /// Each comes after those that it uses.
    pub groups: Vec<Entry<Structure>>,
}

/// A name as a key, or in a structure. It has no quotes of its own.
fn name(name: &str) -> String {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_word { name.to_owned() } else { format!("'{name}'") }
}

fn block(structure: &Structure) -> String {
    let parts = structure.parts().iter().map(block).collect::<Vec<_>>().join(", ");
    match structure {
        Structure::Component(own) => name(own),
        Structure::Series(_) => format!("series({parts})"),
        Structure::Parallel(_) => format!("parallel({parts})"),
        Structure::AtLeast(needed, _) => format!("at_least({needed}, {parts})"),
    }
}

fn value(expression: &str) -> String {
    let is_number = expression.starts_with(|c: char| c.is_ascii_digit());
    if is_number { expression.to_owned() } else { format!("\"{expression}\"") }
}

fn on_one_line(text: &str) -> String {
    text.split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

fn line<T>(entry: &Entry<T>, value: String) -> String {
    let comment = entry.label.as_deref().map_or_else(String::new, |label| format!("  # {}", on_one_line(label)));
    format!("{} = {value}{comment}\n", name(&entry.name))
}

impl Parts {
    pub fn text(&self, top: &str, parameters: &[(String, String)], notes: &[String]) -> String {
        let mut text = "# A fault tree: each event is true when its block is down.\n".to_owned();
        text.extend(notes.iter().map(|note| format!("# Note: {}.\n", on_one_line(note))));
        let _ = write!(
            text,
            "model = \"blocks\"\ntime_unit = \"hour\"\ntimes = [{USUAL_TIME}]\nmeasures = [\"unavailability\"]\nstructure = \"{}\"\n",
            name(top)
        );
        text += if parameters.is_empty() { "" } else { "\n[parameters]\n" };
        text.extend(parameters.iter().map(|(name, expression)| format!("{name} = {}\n", value(expression))));
        text += "\n[components]\n";
        for component in &self.components {
            let keys: Vec<String> =
                component.value.iter().map(|(key, own)| format!("{key} = {}", value(own))).collect();
            text += &line(component, format!("{{ {} }}", keys.join(", ")));
        }
        text += if self.groups.is_empty() { "" } else { "\n[groups]\n" };
        text.extend(self.groups.iter().rev().map(|group| line(group, format!("\"{}\"", block(&group.value)))));
        text
    }
}
