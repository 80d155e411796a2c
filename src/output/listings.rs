//! The catalogue, for reading.

use super::grid::Grid;
use crate::catalog::{EXAMPLES, Entry, LAWS, MEASURES};
use crate::{ModelFile, Result};

fn call(entry: &Entry, form: &str) -> String {
    if form.is_empty() { entry.name.to_owned() } else { format!("{}({form})", entry.name) }
}

/// Every measure, by family.
pub fn list_measures() -> String {
    let describe = |entry: &Entry| format!("  {}\n      {}\n", call(entry, entry.arguments), entry.summary);
    let section = |group: &[Entry]| {
        format!("Measures ({})\n{}", group[0].families, group.iter().map(describe).collect::<String>())
    };
    MEASURES.chunk_by(|a, b| a.families == b.families).map(section).collect::<Vec<_>>().join("\n")
}

/// Every law, with each of its forms.
pub fn list_laws() -> String {
    let describe = |entry: &Entry| {
        let forms: Vec<String> = entry.arguments.split("; ").map(|form| call(entry, form)).collect();
        format!("  {}\n      {}\n", forms.join(", "), entry.summary)
    };
    let entries: String = LAWS.iter().map(describe).collect();
    format!("Laws (arguments are named, as in weibull(shape = 1.5, scale = 100))\n{entries}")
}

/// Each built-in model's name, family and title.
pub fn list_examples() -> Result<String> {
    let mut grid = Grid::default();
    for (name, _) in EXAMPLES {
        let file = ModelFile::example(name)?;
        grid.push([*name, file.model()?.family(), file.title().unwrap_or_default()]);
    }
    Ok(grid.text())
}
