//! The result of `fit --show`.

use super::digits::exact;
use super::grid::{Grid, Rows};
use super::render::{Tabular, number};
use crate::fit::{Field, Records};
use serde_json::{Map, Value as Json, json};

/// A table shows a number to so many places, which hides the rounding of a change of unit.
const PLACES: f64 = 1e9;

fn is_whole(x: f64) -> bool {
    x.fract() == 0.0 && x.abs() < 1e15
}

fn text(field: &Field, digits: impl Fn(f64) -> String) -> String {
    match field {
        Field::Blank => String::new(),
        Field::Number(x) if is_whole(*x) => x.to_string(),
        Field::Number(x) => digits(*x),
        Field::Text(text) => text.clone(),
    }
}

impl Tabular for Records {
    /// It leaves out the columns that are wholly blank.
    fn table(&self) -> String {
        let is_filled = |&k: &usize| self.rows.iter().any(|row| row[k] != Field::Blank);
        let columns: Vec<usize> = (0..self.names.len()).filter(is_filled).collect();
        let heading = |&k: &usize| match (self.names[k], self.unit) {
            (name @ ("duration" | "length"), Some(unit)) => format!("{name} ({})", unit.name()),
            (name, _) => name.to_owned(),
        };
        let rounded = |x: f64| {
            if (1e-3..1e6).contains(&x.abs()) { ((x * PLACES).round() / PLACES).to_string() } else { exact(x) }
        };
        let mut grid = Grid::new(columns.iter().map(heading));
        self.rows.iter().for_each(|row| grid.push(columns.iter().map(|&k| text(&row[k], rounded))));
        grid.text()
    }

    fn csv(&self) -> Rows<'_> {
        let header = self.names.iter().map(|name| (*name).to_owned()).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(|field| text(field, exact)).collect());
        Box::new([header].into_iter().chain(rows))
    }

    fn json(&self) -> Json {
        let value = |field: &Field| match field {
            Field::Blank => Json::Null,
            Field::Number(x) if is_whole(*x) => (*x as i64).into(),
            Field::Number(x) => number(*x),
            Field::Text(text) => text.as_str().into(),
        };
        let record =
            |row: &Vec<Field>| self.names.iter().map(|name| (*name).to_owned()).zip(row.iter().map(value)).collect();
        let records: Vec<Map<String, Json>> = self.rows.iter().map(record).collect();
        let unit = self.unit.map(|unit| unit.name());
        json!({"records": records, "time_unit": unit, "notes": self.notes, "warnings": self.warnings})
    }
}
