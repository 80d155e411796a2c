//! Runs `solve`: once, or over a sweep and its exponential twins, with the plot and report.

use crate::args::Solve;
use crate::output::plot::{self, Kind, spans_orders};
use crate::output::solve::{Run, Study};
use crate::output::{Render, files, report};
use crate::request::{assignment, measures, progress};
use crate::{Outcome, Result};
use laguerre::{Measure, Method, ModelFile, limits};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

/// With fewer times than this, a plot is solved again on its own grid of `PLOT_STEPS`.
const ENOUGH_TO_PLOT: usize = 100;
const PLOT_STEPS: u16 = 300;

fn within(what: &str, count: usize, limit: usize) -> Result<()> {
    if count > limit { Err(format!("too many {what}: {count}, and the limit is {limit}").into()) } else { Ok(()) }
}

/// The points of a sweep, the last parameter changing fastest.
struct Sweep<'a> {
    arguments: &'a Solve,
    file: ModelFile,
    names: Vec<String>,
    points: Vec<Vec<f64>>,
}

impl<'a> Sweep<'a> {
    fn new(arguments: &'a Solve) -> Result<Self> {
        let mut sweep =
            Self { arguments, file: arguments.query.source.open()?, names: Vec::new(), points: vec![Vec::new()] };
        for text in &arguments.vary {
            let (name, values) = assignment("--vary", text)?;
            if sweep.names.contains(&name) {
                return Err(format!("--vary names `{name}` twice").into());
            }
            within("sweep points", sweep.points.len() * values.len(), limits::SWEEP_POINTS)?;
            sweep.points = sweep
                .points
                .iter()
                .flat_map(|point| values.iter().map(move |&value| [&point[..], &[value]].concat()))
                .collect();
            sweep.file.set(&name, values[0])?;
            sweep.names.push(name);
        }
        Ok(sweep)
    }

    fn study(&self, times: Option<Vec<f64>>) -> Result<Study> {
        let (Solve { query, method, exponential_twin, .. }, file) = (self.arguments, &self.file);
        let began = Instant::now();
        let first = file.model()?;
        let mut seconds = began.elapsed().as_secs_f64();
        let (labels, times) = (query.labels(file, &first)?, times.map_or_else(|| query.times(file, &first), Ok)?);
        let kinds: &[bool] = if *exponential_twin { &[false, true] } else { &[false] };
        let cases: Vec<(&Vec<f64>, bool)> =
            self.points.iter().flat_map(|point| kinds.iter().map(move |&is_twin| (point, is_twin))).collect();
        within("values", cases.len() * labels.len() * times.len(), limits::VALUES)?;
        let options = query.options().method(*method);
        let options = if *method == Method::Simulation && cases.len() == 1 {
            options.progress(progress("runs"))
        } else {
            options
        };
        let (tell, done) = (progress("models"), AtomicUsize::new(0));
        let run = |&(point, is_twin): &(&Vec<f64>, bool)| -> Result<Run> {
            let mut file = file.clone();
            self.names.iter().zip(point).try_for_each(|(name, &value)| file.set(name, value))?;
            let measures = measures(&file, &labels)?;
            let model = if *point == self.points[0] { Ok(first.clone()) } else { file.model() };
            let model = model.and_then(|model| if is_twin { model.exponential_twin() } else { Ok(model) });
            let solution = model.and_then(|model| model.solve(&measures, &times, &options)).map_err(|error| {
                let at: String =
                    self.names.iter().zip(point).map(|(name, value)| format!("with {name} = {value}: ")).collect();
                format!("{at}{}", file.locate(error))
            })?;
            if cases.len() > 1 {
                tell(done.fetch_add(1, Ordering::Relaxed) + 1, cases.len());
            }
            Ok(Run { point: point.clone(), is_twin, solution })
        };
        let began = Instant::now();
        // The first goes alone, so that an error common to all is reported once and the same each time.
        let mut runs = vec![run(&cases[0])?];
        if cases.len() > 1 {
            runs.extend(cases[1..].par_iter().map(run).collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>>>()?);
        }
        seconds += began.elapsed().as_secs_f64();
        Ok(Study {
            title: file.title().map(String::from),
            time_unit: file.time_unit().map(String::from),
            measures: measures(file, &labels)?,
            labels,
            varied: self.names.clone(),
            times,
            method: *method,
            tolerance: query.tolerance,
            runs,
            seconds,
        })
    }

    /// The study on times close enough to draw smooth curves, if its own are not.
    fn finer(&self, study: &Study) -> Result<Option<Study>> {
        let is_one_time_of_a_sweep = study.times.len() == 1 && !study.varied.is_empty();
        if study.times.len() >= ENOUGH_TO_PLOT
            || is_one_time_of_a_sweep
            || !study.measures.iter().any(Measure::is_curve)
        {
            return Ok(None);
        }
        let high = study.times.iter().copied().fold(0.0, f64::max);
        let least = |positive: bool| {
            study.times.iter().copied().filter(|&t| t < high && (t > 0.0 || !positive)).reduce(f64::min)
        };
        let geometric = self.arguments.log_x || spans_orders(study.times.iter().copied());
        let (low, share) =
            (if geometric { least(true).unwrap_or(1e-3 * high) } else { least(false).unwrap_or(0.0) }, |k| {
                f64::from(k) / f64::from(PLOT_STEPS)
            });
        let time = |k: u16| {
            if geometric && low > 0.0 { low * (high / low).powf(share(k)) } else { low + (high - low) * share(k) }
        };
        self.study(Some((0..=PLOT_STEPS).map(time).collect())).map(Some)
    }
}

/// The command as a shell would take it.
fn command_line() -> String {
    let quote = |word: String| {
        let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=.,:/+".contains(c));
        if is_plain { word } else { format!("'{}'", word.replace('\'', "'\\''")) }
    };
    let words = std::env::args_os().skip(1).map(|word| quote(word.to_string_lossy().into_owned()));
    ["laguerre".to_owned()].into_iter().chain(words).collect::<Vec<_>>().join(" ")
}

pub fn solve(arguments: &Solve) -> Result<Outcome> {
    let kind = arguments.plot.as_deref().map(Kind::of).transpose()?;
    let sweep = Sweep::new(arguments)?;
    let study = sweep.study(None)?;
    let (mut written, mut notes) = (Vec::new(), sweep.file.notes());
    if kind.is_some() || arguments.report.is_some() {
        let finer = sweep.finer(&study)?;
        let mut panels = finer.as_ref().unwrap_or(&study).panels(arguments.log_x, arguments.log_y);
        if arguments.overlay && panels.len() > 1 {
            panels = vec![plot::overlay(panels)?];
        }
        within("measures to plot", panels.len(), plot::MOST_PANELS)?;
        within("lines in one plot", panels.iter().map(|panel| panel.lines.len()).max().unwrap_or(0), plot::MOST_LINES)?;
        let values =
            || finer.iter().flat_map(|finer| &finer.runs).flat_map(|run| run.solution.results.iter().flatten());
        let worst = values().filter(|value| value.shortfall.is_some()).map(|value| value.error).fold(0.0, f64::max);
        notes.extend(
            (worst > 1e-4)
                .then(|| format!("between the times of the table, the plotted curves may be off by {worst:.1e}")),
        );
        if let Some((path, kind)) = arguments.plot.clone().zip(kind) {
            if panels.is_empty() {
                return Err("there is nothing to plot: ask for a curve, or vary a parameter".into());
            }
            written.push((path, plot::render(study.title.as_deref(), &panels, kind)?));
        }
        written.extend(
            arguments
                .report
                .clone()
                .map(|path| (path, report::page(&study, &panels, sweep.file.text(), &command_line()).into_bytes())),
        );
    }
    files::write_all(&written, &arguments.query.source.model)?;
    Ok(Outcome { output: study.render(arguments.query.source.format), notes, warnings: study.warnings() })
}
