//! Laws from their expressions.

use super::catalog::LAWS;
use super::expression::{Argument, Arguments, Expr};
use super::given::Given;
use crate::distribution::Law;
use crate::error::{Error, Result, positive, unknown, whole};
use crate::table::{Layout, Table, text};
use ndarray::Array2;
use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// The data files that a model names. Each is read once, however many levels or sweep points use it.
#[derive(Default)]
pub(super) struct Files {
    /// The folder that paths are relative to.
    pub folder: PathBuf,
    pub given: Given,
    laws: Mutex<HashMap<String, Law>>,
    notes: Mutex<Vec<String>>,
    paths: Mutex<BTreeSet<PathBuf>>,
}

impl Files {
    pub fn new(folder: PathBuf, given: Given) -> Self {
        Self { folder, given, ..Self::default() }
    }

    /// Reads a table with `f`, keeping what the reader had to say of it.
    pub fn table<T>(&self, file: &str, layout: &Layout, f: impl FnOnce(&Table) -> Result<T>) -> Result<T> {
        let path: PathBuf = self.folder.join(".").join(file).components().collect();
        let table = Table::parse(text::display_name(&path), self.given.bytes(file, &path)?, layout)?;
        self.paths.lock().unwrap_or_else(PoisonError::into_inner).insert(path);
        let result = f(&table).map_err(|error| error.in_file(table.name()));
        let mut notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        let new: Vec<String> =
            table.notes().iter().map(|note| format!("{file}: {note}")).filter(|note| !notes.contains(note)).collect();
        notes.extend(new);
        result
    }

    pub fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.paths.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    fn measurements(&self, arguments: &Arguments) -> Result<Law> {
        let word = |name: &str| match arguments.get(name) {
            Some(Expr::Text(text)) => Ok(Some(text.clone())),
            Some(number) if name == "column" => Ok(Some(number.number(None)?.to_string())),
            Some(_) => Err(Error::invalid(format!("`{name}` must be in quotes"))),
            None => Ok(None),
        };
        let (file, column) = (word("file")?.unwrap_or_default(), word("column")?);
        let mut layout = Layout { sheet: word("sheet")?, ..Layout::default() };
        layout.decimal = word("decimal")?.map(|mark| mark.parse()).transpose()?;
        layout.expect_columns(column.as_deref());
        let key = format!("{file:?} {column:?} {layout:?}");
        if let Some(law) = self.laws.lock().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return Ok(law.clone());
        }
        let law = self.table(&file, &layout, |table| {
            let column =
                column.map_or_else(|| table.only_numeric_column("column = ..."), |column| table.column(&column))?;
            Law::empirical(&table.durations(column)?.into_iter().flatten().collect::<Vec<f64>>())
        })?;
        Ok(self.laws.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert(law).clone())
    }
}

fn items(list: &Expr) -> Result<&[Expr]> {
    if let Expr::List(items) = list { Ok(items) } else { Err(Error::invalid("expected a list in square brackets")) }
}

/// The law at a level, from an expression whose parameters are written out.
pub(super) fn law(expression: &Expr, level: Option<usize>, files: &Files) -> Result<Law> {
    let Expr::Call(name, given) = expression else {
        return Err(Error::invalid("expected a law, such as exponential(mean = 100) or deterministic(value = 2)"));
    };
    if let ("given", [(_, Expr::Text(key))]) = (name.as_str(), &given[..])
        && let Some(law) = files.given.laws.get(key)
    {
        return Ok(law.clone());
    }
    let entry = LAWS
        .iter()
        .find(|entry| entry.name == name)
        .ok_or_else(|| unknown("law", name, LAWS.iter().map(|entry| entry.name)))?;
    if name == "sum" {
        Arguments::new(name, given, &[], usize::MAX, "")?;
        return Law::sum(given.iter().map(|term| law(&term.1, level, files)).collect::<Result<Vec<_>>>()?);
    }
    let forms = || {
        entry
            .arguments
            .split("; ")
            .map(|form| format!("{name}({})", form.replace(',', " = ...,") + " = ..."))
            .collect::<Vec<_>>()
            .join(" or ")
    };
    let known: Vec<&str> = entry
        .arguments
        .split([',', ';', ' '])
        .filter(|word| !word.is_empty())
        .chain(["column", "sheet", "decimal"].into_iter().filter(|_| name == "empirical"))
        .collect();
    if name == "aged" {
        let arguments = Arguments::new(name, given, &known, 1, "aged(law, age = ...)")?;
        let age = arguments.require("age", 1)?.number(level)?;
        return law(arguments.require("law", 0)?, level, files)?.aged(age).map_err(|error| error.context(name));
    }
    let usage = if given.iter().any(|argument| argument.0.is_none()) { forms() } else { String::new() };
    let arguments = Arguments::new(name, given, &known, 0, &usage)?;
    let built = if matches!(name.as_str(), "empirical" | "phase_type" | "mixture") {
        from_lists(name, &arguments, level, files)
    } else {
        from_numbers(name, given, level)
    };
    built
        .map_err(|error| if error.file().is_some() { error } else { error.context(name) })?
        .ok_or_else(|| Error::invalid(format!("write {}", forms())))
}

fn from_lists(name: &str, arguments: &Arguments, level: Option<usize>, files: &Files) -> Result<Option<Law>> {
    let numbers = |list: &Expr| items(list)?.iter().map(|item| item.number(level)).collect::<Result<Vec<f64>>>();
    let list = |name: &str| arguments.require(name, usize::MAX);
    Ok(Some(match name {
        "empirical" if arguments.are(&["values"]) => Law::empirical(&numbers(list("values")?)?)?,
        "empirical" if arguments.get("file").is_some() && arguments.get("values").is_none() => {
            files.measurements(arguments)?
        }
        "phase_type" => {
            let rows = items(list("generator")?)?.iter().map(numbers).collect::<Result<Vec<_>>>()?;
            if rows.iter().any(|row| row.len() != rows.len()) {
                return Err(Error::invalid("the generator must be square"));
            }
            Law::phase_type(
                &numbers(list("initial")?)?,
                Array2::from_shape_fn((rows.len(), rows.len()), |(i, j)| rows[i][j]).view(),
            )?
        }
        "mixture" => {
            let (weights, parts) = (numbers(list("weights")?)?, items(list("of")?)?);
            if weights.len() != parts.len() {
                return Err(Error::invalid(format!("there are {} weights for {} laws", weights.len(), parts.len())));
            }
            Law::mixture(
                weights.into_iter().zip(parts.iter().map(|part| law(part, level, files)).collect::<Result<Vec<_>>>()?),
            )?
        }
        _ => return Ok(None),
    }))
}

/// A law whose arguments are all numbers, or `None` if they are not one of its forms.
fn from_numbers(name: &str, given: &[Argument], level: Option<usize>) -> Result<Option<Law>> {
    let values = given.iter().map(|(key, value)| Ok((key.as_deref().unwrap_or_default(), value.number(level)?)));
    let mut values = values.collect::<Result<Vec<(&str, f64)>>>()?;
    values.sort_by_key(|value| value.0);
    // A mean of 1 / 0 is a rate of 0.
    if values.iter().any(|&(key, value)| value == f64::INFINITY && ["mean", "scale", "median", "value"].contains(&key))
    {
        return Ok(Some(Law::never()));
    }
    let stages = |stages: f64| whole("stages", stages);
    Ok(Some(match (name, &values[..]) {
        ("exponential", &[("rate", rate)]) => Law::exponential(rate),
        ("exponential", &[("mean", mean)]) => Law::exponential(1.0 / positive("mean", mean)?),
        ("erlang", &[("rate", rate), ("stages", k)]) => Law::erlang(stages(k)?, rate),
        ("erlang", &[("mean", mean), ("stages", k)]) => Law::erlang(stages(k)?, k / positive("mean", mean)?),
        ("gamma", &[("rate", rate), ("shape", shape)]) => Law::gamma(shape, rate),
        ("gamma", &[("scale", scale), ("shape", shape)]) => Law::gamma(shape, 1.0 / positive("scale", scale)?),
        ("gamma", &[("mean", mean), ("shape", shape)]) => Law::gamma(shape, shape / positive("mean", mean)?),
        ("gamma", &[("cv", cv), ("mean", mean)]) => {
            Law::gamma(positive("cv", cv)?.powi(-2), cv.powi(-2) / positive("mean", mean)?)
        }
        ("weibull", &[("scale", scale), ("shape", shape)]) => Law::weibull(shape, scale),
        ("weibull", &[("mean", mean), ("shape", shape)]) => Law::weibull_with_mean(shape, mean),
        ("lognormal", &[("mu", mu), ("sigma", sigma)]) => Law::lognormal(mu, sigma),
        ("lognormal", &[("cv", cv), ("mean", mean)]) => Law::lognormal_with_mean(mean, cv),
        ("lognormal", &[("median", median), ("sigma", sigma)]) => Law::lognormal_with_median(median, sigma),
        ("inverse_gaussian", &[("mean", mean), ("shape", shape)]) => Law::inverse_gaussian(mean, shape),
        ("loglogistic", &[("scale", scale), ("shape", shape)]) => Law::loglogistic(shape, scale),
        ("gompertz", &[("rate", rate), ("shape", shape)]) => Law::gompertz(shape, rate),
        ("lomax", &[("scale", scale), ("shape", shape)]) => Law::lomax(shape, scale),
        ("truncated_normal", &[("mu", mu), ("sigma", sigma)]) => Law::truncated_normal(mu, sigma),
        ("deterministic", &[("value", value)]) => Law::deterministic(value),
        ("uniform", &[("max", max), ("min", min)]) => Law::uniform(min, max),
        ("triangular", &[("max", max), ("min", min), ("mode", mode)]) => Law::triangular(min, mode, max),
        _ => return Ok(None),
    }?))
}

impl std::str::FromStr for Law {
    type Err = Error;

    /// Reads a law as a model file writes it, such as `weibull(shape = 1.5, scale = 100)`.
    fn from_str(text: &str) -> Result<Self> {
        Given::default().law(text)
    }
}

impl Given {
    /// A law from its text, which may name the given ones.
    pub fn law(self, text: &str) -> Result<Law> {
        let expression = super::scope::Scope::default().bind(&super::expression::parse(text)?)?;
        law(&expression, None, &Files::new(PathBuf::new(), self))
    }
}
