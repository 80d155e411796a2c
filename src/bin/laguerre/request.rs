//! Turns arguments into a model, measures and times, with defaults for those left out.

use crate::Result;
use crate::args::{Query, Source};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use laguerre::{Measure, Model, ModelFile, Options, catalog, parse_values};
use std::time::{Duration, Instant};

/// A parameter's name and values, from `NAME=VALUES`.
pub fn assignment(flag: &str, text: &str) -> Result<(String, Vec<f64>)> {
    let (name, values) = text.split_once('=').ok_or_else(|| format!("{flag} {text}: write it as NAME=VALUE"))?;
    Ok((name.trim().to_owned(), parse_values(values).map_err(|error| format!("{flag} {name}: {error}"))?))
}

impl Source {
    pub fn open(&self) -> Result<ModelFile> {
        let name = self.model.to_string_lossy();
        let is_chain = self.model.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tra"));
        let is_bare = name != "-" && !name.contains(['.', '/', '\\']) && !self.model.exists();
        let mut file = match &self.up {
            up if is_chain => ModelFile::open_chain(&self.model, up.as_deref().unwrap_or_default())?,
            Some(_) => return Err("--up names the up states of a .tra chain, and this model is not one".into()),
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

pub fn example_text(name: &str) -> Result<String> {
    Ok(ModelFile::example(name)?.text().unwrap_or_default().to_owned())
}

/// Each example's name, family and title.
pub fn examples() -> Result<Vec<[String; 3]>> {
    let describe = |(name, _): &(&str, &str)| {
        let file = ModelFile::example(name)?;
        Ok([*name, file.model()?.family(), file.title().unwrap_or_default()].map(String::from))
    };
    catalog::EXAMPLES.iter().map(describe).collect()
}

impl Query {
    /// The measures as typed, each once.
    pub fn labels(&self, file: &ModelFile, model: &Model) -> Result<Vec<String>> {
        let mut labels = if self.measures.is_empty() { file.default_measures()? } else { self.measures.clone() };
        if labels.is_empty() {
            let usual: &[&str] = if model.family() == "blocks" {
                &["availability"]
            } else {
                &["availability", "reliability", "failures", "mttf"]
            };
            labels = usual.iter().map(|&label| label.to_owned()).collect();
        }
        let mut seen = std::collections::HashSet::new();
        labels.retain(|label| seen.insert(label.clone()));
        Ok(labels)
    }

    pub fn times(&self, file: &ModelFile, model: &Model) -> Result<Vec<f64>> {
        let times = match &self.times {
            Some(times) => parse_values(times).map_err(|error| format!("--times: {error}"))?,
            None => file.default_times()?,
        };
        if let Some(time) = times.iter().find(|&&time| time < 0.0) {
            return Err(format!("--times: {time} is negative").into());
        }
        let horizon = || model.typical_horizon();
        Ok(if times.is_empty() { parse_values(&format!("0:{:e}:{:e}", horizon(), horizon() / 10.0))? } else { times })
    }

    pub fn options(&self) -> Options {
        Options::default().tolerance(self.tolerance).runs(self.runs).seed(self.seed)
    }
}

pub fn measures(file: &ModelFile, labels: &[String]) -> laguerre::Result<Vec<Measure>> {
    labels.iter().map(|label| file.measure(label)).collect()
}

/// A function to tell progress to. It draws a bar once the work has lasted a moment, if standard error is a terminal,
/// and clears it when dropped.
pub fn progress(what: &'static str) -> impl Fn(usize, usize) + Send + Sync + 'static {
    let (began, bar) = (Instant::now(), std::sync::OnceLock::new());
    move |done, total| {
        if began.elapsed() > Duration::from_millis(300) {
            let bar = bar.get_or_init(|| {
                let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}, {eta} left")
                    .unwrap_or_else(|_| ProgressStyle::default_bar());
                ProgressBar::with_draw_target(Some(total as u64), ProgressDrawTarget::stderr())
                    .with_style(style)
                    .with_message(what)
            });
            bar.set_position(done as u64);
        }
    }
}
