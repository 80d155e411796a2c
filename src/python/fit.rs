//! Fitting, from a file or from typed columns.

use super::call::Call;
use super::outcome::Outcome;
use crate::fit::{Columns, FitOptions, Records};
use crate::output::Estimates;
use crate::table::{Cell, Layout, Table};
use crate::{Error, Result};
use pyo3::prelude::*;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

/// The flags of the command, by their names with underscores. Those that are not given are left out.
struct Flags(HashMap<String, Vec<String>>);

impl Flags {
    fn text(&self, name: &str) -> Option<String> {
        self.0.get(name)?.first().cloned()
    }

    fn all(&self, name: &str) -> Vec<String> {
        self.0.get(name).cloned().unwrap_or_default()
    }

    fn parsed<T: std::str::FromStr<Err: std::fmt::Display>>(&self, name: &str) -> Result<Option<T>> {
        self.text(name).map(|text| text.parse().map_err(|error| Error::invalid(format!("{name}: {error}")))).transpose()
    }

    fn columns(&self) -> Result<Columns> {
        let [lifetime, repair, failed, censored, entry, count] =
            ["lifetime", "repair", "failed", "censored", "entry", "count"].map(|name| self.text(name));
        let [lower, upper, start, end, asset, from, to] =
            ["lower", "upper", "start", "end", "asset", "since", "until"].map(|name| self.text(name));
        let [state, installed, removed, age, exposure] =
            ["state", "installed", "removed", "age", "exposure"].map(|name| self.text(name));
        let [filters, up, ignored] = ["where", "up", "ignore"].map(|name| self.all(name));
        let mut layout = Layout::default();
        (layout.delimiter, layout.decimal, layout.sheet) =
            (self.parsed("delimiter")?, self.parsed("decimal")?, self.text("sheet"));
        (layout.date_order, layout.time_zone) = (self.parsed("date_order")?, self.text("time_zone"));
        let (no_merge, unit) = (self.0.contains_key("no_merge"), self.parsed("unit")?);
        Ok(Columns {
            lifetime,
            repair,
            failed,
            censored,
            entry,
            count,
            lower,
            upper,
            start,
            end,
            state,
            up,
            installed,
            removed,
            age,
            exposure,
            ignored,
            asset,
            filters,
            from,
            to,
            no_merge,
            unit,
            layout,
        })
    }

    fn options(&self) -> Result<FitOptions> {
        let mut options = FitOptions::default();
        options = self.parsed("family")?.into_iter().fold(options, FitOptions::family);
        options = self.parsed("repair_family")?.into_iter().fold(options, FitOptions::repair_family);
        options = self.parsed("perfect_debugging")?.into_iter().fold(options, FitOptions::perfect_debugging);
        for text in self.all("fix") {
            let known = text.split_once('=').and_then(|(name, value)| Some((name.trim(), value.trim().parse().ok()?)));
            let (name, value) =
                known.ok_or_else(|| Error::invalid("fix: give names and numbers, such as {\"shape\": 2}"))?;
            options = options.fix(name, value).map_err(|error| error.context("fix"))?;
        }
        Ok(self.parsed("background_rate")?.into_iter().fold(options, FitOptions::background_rate))
    }
}

/// A cell as the package hands it over. A duration is its seconds, alone in a tuple.
#[derive(FromPyObject)]
enum Typed {
    Truth(bool),
    Number(f64),
    Text(String),
    Seconds((f64,)),
}

fn cell(typed: Option<Typed>) -> Cell {
    match typed {
        None => Cell::Empty,
        Some(Typed::Truth(truth)) => Cell::Truth(truth),
        Some(Typed::Number(number)) if number.is_finite() => Cell::Number(number),
        Some(Typed::Number(number)) => Cell::of(&number.to_string()),
        Some(Typed::Text(text)) => Cell::of(&text),
        Some(Typed::Seconds((seconds,))) => Cell::Seconds(seconds),
    }
}

/// A file, or columns with their labels.
#[derive(FromPyObject)]
pub(super) struct Source(PathBuf, Option<Vec<(String, Vec<Option<Typed>>)>>);

impl Source {
    fn open(self, layout: &Layout) -> Result<Table> {
        let Some(columns) = self.1 else { return Table::read(&self.0, layout) };
        let typed = columns.into_iter().map(|(label, cells)| (label, cells.into_iter().map(cell).collect()));
        Table::of_columns(self.0.display().to_string(), typed.collect(), layout)
    }
}

/// The text of the fitted model or else why there is none, and the texts of its laws by their roles.
type Texts = (Option<String>, String, Vec<(&'static str, String)>);

/// Fits a table. It also gives the doubts about the reading.
#[pyfunction]
pub(super) fn fit(
    py: Python,
    call: Call,
    source: Source,
    flags: HashMap<String, Vec<String>>,
) -> PyResult<(Outcome, Texts, Vec<String>)> {
    let flags = Flags(flags);
    let (columns, options) = (flags.columns()?, flags.options()?);
    let (estimates, model, laws) = call.run(py, &[], move |_| {
        let name = source.0.display().to_string();
        let history = columns.read(|layout| source.open(layout), &mut Records::unwanted())?;
        let fitted = history.fit(&options).map_err(|error| error.in_file(&name))?;
        let (model, laws) = (fitted.model_file(), fitted.law_texts());
        Ok((Arc::new(Estimates::new(history, fitted)), model, laws))
    })?;
    let outcome = Outcome::new(estimates.clone(), estimates.notes(), Vec::new());
    let (refusal, doubts) =
        (model.as_ref().err().map_or_else(String::new, Error::to_string), estimates.history.warnings.clone());
    Ok((outcome.drawn(move |_| Ok(estimates.plot())), (model.ok(), refusal, laws), doubts))
}

/// The records of a table as they were understood, and the doubts about the reading.
#[pyfunction]
pub(super) fn records(
    py: Python,
    call: Call,
    source: Source,
    flags: HashMap<String, Vec<String>>,
) -> PyResult<(Outcome, Vec<String>)> {
    let columns = Flags(flags).columns()?;
    let records = call.run(py, &[], move |_| {
        let mut records = Records::wanted();
        columns.read(|layout| source.open(layout), &mut records).map(|_| records)
    })?;
    let (notes, doubts) = (records.notes.clone(), records.warnings.clone());
    Ok((Outcome::new(Arc::new(records), notes, Vec::new()), doubts))
}
