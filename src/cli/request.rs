//! Turns arguments into a model, times and options.

use super::args::Input;
use super::args::{Accuracy, Query, Source};
use super::outcome::Result;
use super::progress;
use crate::{Method, ModelFile, Options, parse_values};

/// A parameter's name and values, from `NAME=VALUES`.
pub fn assignment(flag: &str, text: &str) -> Result<(String, Vec<f64>)> {
    let (name, values) = text.split_once('=').ok_or_else(|| format!("{flag} {text}: write it as NAME=VALUE"))?;
    Ok((name.trim().to_owned(), parse_values(values).map_err(|error| format!("{flag} {name}: {error}"))?))
}

/// A parameter's name and bounds, from `NAME=LOW:HIGH`.
pub fn bounds(text: &str) -> Result<(&str, f64, f64)> {
    let form = || format!("--over {text}: write it as NAME=LOW:HIGH");
    let (name, ends) = text.split_once('=').ok_or_else(form)?;
    let [low, high] = ends.split(':').collect::<Vec<_>>()[..] else { return Err(form().into()) };
    let number = |end: &str| match parse_values(end).map_err(|error| format!("--over {name}: {error}"))?[..] {
        [number] => Ok(number),
        _ => Err(form()),
    };
    Ok((name.trim(), number(low)?, number(high)?))
}

impl Source {
    pub fn open(&self) -> Result<ModelFile> {
        self.input.open()
    }
}

impl Input {
    pub fn open(&self) -> Result<ModelFile> {
        let name = self.model.to_string_lossy();
        let is_chain = self
            .model
            .extension()
            .is_some_and(|extension| ["tra", "drn"].iter().any(|e| extension.eq_ignore_ascii_case(e)));
        let is_bare = name != "-" && !name.contains(['.', '/', '\\']) && !self.model.exists();
        let mut file = match &self.up {
            None if let Some(top) = &self.top => ModelFile::open_tree(&self.model, top)?,
            Some(_) if self.top.is_some() => return Err("--top is for a fault tree, and --up for a chain".into()),
            up if is_chain => {
                ModelFile::open_chain_with(&self.model, up.as_deref().unwrap_or_default(), self.reward.as_deref())?
            }
            _ if self.reward.is_some() => {
                return Err("--reward names a reward model of a .drn chain, and this model is not one".into());
            }
            Some(_) => return Err("--up names the up states of a .tra or .drn chain, and this model is not one".into()),
            None if is_bare => {
                ModelFile::example(&name).map_err(|error| format!("there is no file `{name}`, and it is an {error}"))?
            }
            None => ModelFile::open(&self.model)?,
        };
        for setting in &self.set {
            match assignment("--set", setting)? {
                (name, values) if values.len() == 1 => file.set(&name, values[0])?,
                _ => {
                    return Err(format!(
                        "--set {setting}: give one value, with a point for decimals; --vary takes several"
                    )
                    .into());
                }
            }
        }
        Ok(file)
    }
}

impl Query {
    /// The times that were given, if any.
    pub fn times(&self) -> Result<Vec<f64>> {
        let Some(text) = &self.times else { return Ok(Vec::new()) };
        let times = parse_values(text).map_err(|error| format!("--times: {error}"))?;
        match times.iter().find(|&&time| time < 0.0) {
            Some(time) => Err(format!("--times: {time} is negative").into()),
            None => Ok(times),
        }
    }
}

impl Accuracy {
    pub fn options(&self) -> Options {
        let options =
            Options::default().tolerance(self.tolerance).runs(self.runs).seed(self.seed).watch(progress::bar());
        self.precision.into_iter().fold(options, Options::precision)
    }

    pub fn options_with(&self, method: Option<Method>) -> Options {
        match method {
            Some(method) => self.options().method(method),
            None => self.options(),
        }
    }
}

/// The command as a shell would take it.
pub fn command_line(arguments: &[std::ffi::OsString]) -> String {
    let quote = |word: String| {
        let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=.,:/+".contains(c));
        if is_plain { word } else { format!("'{}'", word.replace('\'', "'\\''")) }
    };
    let words = arguments.iter().skip(1).map(|word| quote(word.to_string_lossy().into_owned()));
    ["laguerre".to_owned()].into_iter().chain(words).collect::<Vec<_>>().join(" ")
}
