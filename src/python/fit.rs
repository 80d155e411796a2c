//! Fitting, from a file or from the bytes of one.

use super::call::Call;
use super::outcome::Outcome;
use crate::fit::{Columns, FitOptions, History};
use crate::output::Estimates;
use crate::table::Table;
use crate::{Error, Result};
use pyo3::prelude::*;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

/// The flags of the command, by their names with underscores. Those that are not given are left out.
struct Flags(HashMap<String, String>);

impl Flags {
    fn text(&self, name: &str) -> Option<String> {
        self.0.get(name).cloned()
    }

    fn parsed<T: std::str::FromStr<Err: std::fmt::Display>>(&self, name: &str) -> Result<Option<T>> {
        self.0
            .get(name)
            .map(|text| text.parse().map_err(|error| Error::invalid(format!("{name}: {error}"))))
            .transpose()
    }

    fn columns(&self, filters: Vec<String>) -> Result<Columns> {
        let [lifetime, repair, failed, censored, entry, count] =
            ["lifetime", "repair", "failed", "censored", "entry", "count"].map(|name| self.text(name));
        let [lower, upper, start, end, asset, from, to] =
            ["lower", "upper", "start", "end", "asset", "since", "until"].map(|name| self.text(name));
        let mut layout = crate::table::Layout::default();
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
        Ok(self.parsed("background_rate")?.into_iter().fold(options, FitOptions::background_rate))
    }
}

/// Fits the table at `path`, or the one in `content` that goes by that name. It also gives the text of the model, or
/// else why there is none.
#[pyfunction]
pub(super) fn fit(
    py: Python,
    call: Call,
    path: PathBuf,
    content: Option<Vec<u8>>,
    flags: HashMap<String, String>,
    filters: Vec<String>,
) -> PyResult<(Outcome, Option<String>, String)> {
    let flags = Flags(flags);
    let (columns, options) = (flags.columns(filters)?, flags.options()?);
    let estimates = Arc::new(call.run(py, &[], move |_| {
        let name = path.display().to_string();
        let history = match content {
            Some(bytes) => History::read_with(&columns, |layout| Table::parse(name.clone(), bytes, layout))?,
            None => History::read(&path, &columns)?,
        };
        let fitted = history.fit(&options).map_err(|error| error.in_file(&name))?;
        Ok(Estimates::new(history, fitted))
    })?);
    let (model, outcome) =
        (estimates.fitted.model_file(), Outcome::new(estimates.clone(), estimates.notes(), Vec::new()));
    let refusal = model.as_ref().err().map_or_else(String::new, Error::to_string);
    Ok((outcome.drawn(move |_| Ok(estimates.plot())), model.ok(), refusal))
}
