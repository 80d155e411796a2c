//! Hands each command's arguments to the library.

use super::args::{Cli, Command, Downtime, Fit, Listing, Moments, Optimize, Query, Release, Solve};
use super::files::{self, Picture};
use super::outcome::{Outcome, Result};
use super::request::{assignment, bounds};
use super::structure;
use crate::fit::{Columns, FitOptions, History, Records};
use crate::output::{self, Estimates, Format, ImageFormat, Plot, PlotOptions};
use crate::{Comparison, Goal, ModelFile, Objective, Period, Sweep, parse_values};
use clap::CommandFactory;
use std::path::Path;

/// `line` is the command as it was typed, for a report.
pub fn run(command: Command, line: &str) -> Result<Outcome> {
    match command {
        Command::Solve(arguments) => solve(&arguments, line),
        Command::Downtime(arguments) => downtime(&arguments),
        Command::Optimize(arguments) => optimize(&arguments),
        Command::Check(query) => check(&query),
        Command::Fit(arguments) => fit(*arguments),
        Command::Cuts(arguments) => structure::cuts(&arguments),
        Command::Draw(arguments) => structure::draw(&arguments),
        Command::Convert(arguments) => structure::convert(&arguments),
        Command::Release(arguments) => release(&arguments),
        Command::Moments(arguments) => moments(&arguments),
        Command::Example { name: Some(name) } => {
            Ok(ModelFile::example(&name)?.text().unwrap_or_default().to_owned().into())
        }
        Command::Example { name: None } => Ok(output::list_examples()?.into()),
        Command::List { what: Some(Listing::Measures) } => Ok(output::list_measures().into()),
        Command::List { what: Some(Listing::Laws) } => Ok(output::list_laws().into()),
        Command::List { what: None } => Ok([output::list_measures(), output::list_laws()].join("\n").into()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "laguerre", &mut script);
            Ok(String::from_utf8(script)?.into())
        }
    }
}

fn solve(arguments: &Solve, line: &str) -> Result<Outcome> {
    let query = &arguments.query;
    let image = arguments.plot.as_deref().map(ImageFormat::of).transpose()?;
    let file = query.source.open()?;
    let mut sweep =
        Sweep::new().measures(&query.measures).times(&query.times()?).exponential_twin(arguments.exponential_twin);
    sweep =
        sweep.sensitivities(arguments.sensitivity).importance(arguments.importance).steady_importance(arguments.steady);
    if let Some(level) = arguments.band {
        sweep = sweep.band(level)?;
    }
    if let Some(draws) = arguments.draws {
        sweep = sweep.draws(draws)?;
    }
    for text in &arguments.vary {
        let (name, values) = assignment("--vary", text)?;
        sweep = sweep.vary(&name, &values)?;
    }
    let mut options = PlotOptions::default();
    (options.log_x, options.log_y, options.overlay) = (arguments.log_x, arguments.log_y, arguments.overlay);
    let destinations: Vec<&Path> =
        [&arguments.plot, &arguments.report].into_iter().filter_map(Option::as_deref).collect();
    let check_destinations = || {
        output::check_destinations(&destinations, &[file.data_files(), vec![query.source.input.model.clone()]].concat())
    };
    check_destinations()?;
    let study =
        sweep.solve_if(&file, &query.accuracy.options_with(arguments.method).explain(arguments.explain), |extent| {
            Format::check(if arguments.report.is_some() { Format::Table } else { query.source.format.into() }, extent)?;
            if !destinations.is_empty() {
                options.check(extent)?;
            }
            // Building the model has shown which data files it reads.
            check_destinations()
        })?;
    let (mut written, mut notes) = (Vec::new(), study.notes());
    if !destinations.is_empty() {
        let plot = Plot::of_study(&study, &file, options)?;
        notes.extend_from_slice(plot.notes());
        if let Some((path, image)) = arguments.plot.clone().zip(image) {
            notes.extend(plot.notes_on(image));
            written.push((path, plot.render(image)?));
        }
        if let Some(path) = arguments.report.clone() {
            written.push((path, output::report(&study, &plot, Some(line)).into_bytes()));
        }
    }
    files::write(written, &query.source.input.model)?;
    notes.extend(beside_csv(query.source.format, study.explanation()));
    Ok(Outcome { warnings: study.warnings(), ..Outcome::of_model(study, query.source.format, &file, notes) })
}

/// An explanation as notes, where the format has no place for it.
fn beside_csv(format: super::args::Format, explanation: Option<String>) -> Vec<String> {
    let text = explanation.filter(|_| matches!(format, super::args::Format::Csv)).unwrap_or_default();
    text.lines().map(String::from).collect()
}

fn downtime(arguments: &Downtime) -> Result<Outcome> {
    let (source, picture) = (&arguments.source, Picture::asked(arguments.plot.as_deref())?);
    let file = source.open()?;
    let downtimes = arguments.at.as_deref().map(parse_values).transpose().map_err(|error| format!("--at: {error}"))?;
    let period = Period::new(arguments.period).steady(arguments.steady).exponential_twin(arguments.exponential_twin);
    let options = arguments.accuracy.options_with(arguments.method).explain(arguments.explain);
    let exceedance = period.downtimes(&downtimes.unwrap_or_default()).solve(&file, &options)?;
    let mut notes = [exceedance.notes(), beside_csv(source.format, exceedance.explanation())].concat();
    if let Some(picture) = picture {
        notes.extend(picture.write(
            &Plot::of_exceedance(&exceedance, &file, arguments.log_y)?,
            &file,
            &source.input.model,
        )?);
    }
    Ok(Outcome { warnings: exceedance.warnings(), ..Outcome::of_model(exceedance, source.format, &file, notes) })
}

fn optimize(arguments: &Optimize) -> Result<Outcome> {
    let (source, picture) = (&arguments.source, Picture::asked(arguments.plot.as_deref())?);
    let file = source.open()?;
    let mut goal = match &arguments.maximize {
        Some(measure) => Goal::maximize(measure),
        None => Goal::minimize(arguments.minimize.as_deref().unwrap_or_default()),
    };
    for text in &arguments.over {
        let (name, low, high) = bounds(text)?;
        goal = goal.over(name, low, high)?;
    }
    if let Some(text) = &arguments.times {
        let [time] = parse_values(text).map_err(|error| format!("--times: {error}"))?[..] else {
            return Err("--times: a curve is optimised at one time, so give just one".into());
        };
        goal = goal.at_time(time);
    }
    let optimum = goal.solve(&file, &arguments.accuracy.options_with(arguments.method))?;
    let mut notes = Vec::new();
    if !matches!(source.format, super::args::Format::Table) {
        notes.extend(optimum.remarks());
    }
    if let Some(picture) = picture {
        notes.extend(picture.write(&Plot::of_optimum(&optimum, &file)?, &file, &source.input.model)?);
    }
    Ok(Outcome { warnings: optimum.warnings(), ..Outcome::of_model(optimum, source.format, &file, notes) })
}

fn check(query: &Query) -> Result<Outcome> {
    let file = query.source.open()?;
    let comparison = Comparison::of(&file, &query.measures, &query.times()?, &query.accuracy.options())?;
    Ok(Outcome {
        warnings: comparison.warnings(),
        ..Outcome::of_model(comparison, query.source.format, &file, Vec::new())
    })
}

fn moments(arguments: &Moments) -> Result<Outcome> {
    let file = arguments.source.open()?;
    let times = parse_values(&arguments.times).map_err(|error| format!("--times: {error}"))?;
    let tables =
        file.model()?.moment_tables(arguments.failures, arguments.terms, &times).map_err(|error| file.locate(error))?;
    let worst = tables.entry.largest_difference().max(tables.tail.largest_difference());
    let doubt = format!(
        "the two routes differ by {worst:.1e}: the plain expansion of {} terms does not hold this model; `solve` does not rely on it",
        arguments.terms
    );
    Ok(Outcome::of_model(tables, arguments.source.format, &file, Vec::from_iter((worst > 1e-6).then_some(doubt))))
}

fn release(arguments: &Release) -> Result<Outcome> {
    let (file, mut objective) = (arguments.source.open()?, Objective::default());
    if let Some((reliability, mission)) = arguments.reliability.zip(arguments.mission) {
        objective = objective.reliability(reliability, mission);
    }
    if let Some((costs, faults)) = arguments.costs.as_deref().zip(arguments.fault_content) {
        let costs = parse_values(costs)
            .ok()
            .and_then(|costs| costs.try_into().ok())
            .ok_or("--costs takes three numbers: C1,C2,C3")?;
        objective = objective.costs(costs, faults);
    }
    let release = file.model()?.release(&objective).map_err(|error| file.locate(error))?;
    Ok(Outcome::of_model(release, arguments.source.format, &file, Vec::new()))
}

fn fit(arguments: Fit) -> Result<Outcome> {
    let kind = arguments.plot.as_deref().map(ImageFormat::of).transpose()?;
    let destinations: Vec<&Path> =
        [&arguments.output, &arguments.plot].into_iter().filter_map(Option::as_deref).collect();
    output::check_destinations(&destinations, std::slice::from_ref(&arguments.data))?;
    let mut columns = Columns::default();
    (columns.lifetime, columns.repair, columns.entry) = (arguments.lifetime, arguments.repair, arguments.entry);
    (columns.failed, columns.censored) = (arguments.failed, arguments.censored);
    (columns.start, columns.end, columns.unit) = (arguments.start, arguments.end, arguments.unit);
    (columns.count, columns.lower, columns.upper) = (arguments.count, arguments.lower, arguments.upper);
    (columns.asset, columns.filters, columns.no_merge) = (arguments.asset, arguments.filters, arguments.no_merge);
    (columns.from, columns.to) = (arguments.from, arguments.to);
    (columns.state, columns.up, columns.ignored) = (arguments.state, arguments.up, arguments.ignore);
    (columns.installed, columns.removed) = (arguments.installed, arguments.removed);
    (columns.age, columns.exposure) = (arguments.age, arguments.exposure);
    let layout = &mut columns.layout;
    (layout.delimiter, layout.decimal, layout.sheet) = (arguments.delimiter, arguments.decimal, arguments.sheet);
    (layout.date_order, layout.time_zone) = (arguments.date_order, arguments.time_zone);
    let options =
        FitOptions::default().perfect_debugging(arguments.perfect_debugging).background_rate(arguments.background_rate);
    let options = arguments.family.map_or(options, |family| options.family(family));
    let mut options = arguments.repair_family.map_or(options, |family| options.repair_family(family));
    for text in &arguments.fix {
        let (name, values) = assignment("--fix", text)?;
        let [value] = values[..] else { return Err(format!("--fix {name}: give one value").into()) };
        options = options.fix(&name, value).map_err(|error| format!("--fix: {error}"))?;
    }

    if arguments.show {
        let records = Records::read(&arguments.data, &columns)?;
        let (notes, slips) = (records.notes.clone(), records.warnings.clone());
        return Ok(Outcome { slips, ..Outcome::of(records, arguments.format, notes) });
    }
    let history = History::read(&arguments.data, &columns)?;
    let in_file = |error: crate::Error| format!("{}: {error}", arguments.data.display());
    let fitted = history.fit(&options).map_err(in_file)?;
    let estimates = Estimates::new(history, fitted);
    let mut written = Vec::new();
    if let Some(path) = arguments.output {
        written.push((path, estimates.fitted.model_file().map_err(in_file)?.into_bytes()));
    }
    if let Some((path, kind)) = arguments.plot.zip(kind) {
        written.push((path, estimates.plot().render(kind)?));
    }
    files::write(written, &arguments.data)?;
    let (notes, slips) = (estimates.notes(), estimates.history.warnings.clone());
    Ok(Outcome { slips, ..Outcome::of(estimates, arguments.format, notes) })
}
