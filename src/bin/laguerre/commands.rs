//! Hands each command's arguments to the library.

use crate::args::{Cli, Command, Fit, Listing, Moments, Query, Release};
use crate::output::check::Comparison;
use crate::output::fit::Estimates;
use crate::output::grid::Grid;
use crate::output::{Render, files, plot};
use crate::{Outcome, Result, request, study};
use clap::CommandFactory;
use laguerre::fit::{Columns, FitOptions, History};
use laguerre::{Objective, catalog, parse_values};

pub fn run(command: Command) -> Result<Outcome> {
    match command {
        Command::Solve(arguments) => study::solve(&arguments),
        Command::Check(query) => check(&query),
        Command::Fit(arguments) => fit(arguments),
        Command::Release(arguments) => release(&arguments),
        Command::Moments(arguments) => moments(&arguments),
        Command::Example { name: Some(name) } => Ok(request::example_text(&name)?.into()),
        Command::Example { name: None } => {
            Ok(Grid { header: Vec::new(), rows: request::examples()?.into_iter().map(Vec::from).collect() }
                .text()
                .into())
        }
        Command::List { what } => Ok(list(what).into()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "laguerre", &mut script);
            Ok(String::from_utf8(script)?.into())
        }
    }
}

fn check(query: &Query) -> Result<Outcome> {
    let file = query.source.open()?;
    let model = file.model()?;
    let (labels, times) = (query.labels(&file, &model)?, query.times(&file, &model)?);
    let measures = request::measures(&file, &labels)?;
    let check = model
        .check(&measures, &times, &query.options().progress(request::progress("runs")))
        .map_err(|error| file.locate(error))?;
    let comparison = Comparison { labels, measures, times, check };
    Ok(Outcome { output: comparison.render(query.source.format), notes: file.notes(), warnings: comparison.warnings() })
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
    Ok(Outcome {
        output: tables.render(arguments.source.format),
        notes: file.notes().into_iter().chain((worst > 1e-6).then_some(doubt)).collect(),
        warnings: Vec::new(),
    })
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
    Ok(Outcome { notes: file.notes(), ..release.render(arguments.source.format).into() })
}

fn fit(arguments: Fit) -> Result<Outcome> {
    let kind = arguments.plot.as_deref().map(plot::Kind::of).transpose()?;
    let mut columns = Columns::default();
    (columns.lifetime, columns.repair, columns.entry) = (arguments.lifetime, arguments.repair, arguments.entry);
    (columns.failed, columns.censored) = (arguments.failed, arguments.censored);
    (columns.start, columns.end, columns.unit) = (arguments.start, arguments.end, arguments.unit);
    let layout = &mut columns.layout;
    (layout.delimiter, layout.decimal, layout.sheet) = (arguments.delimiter, arguments.decimal, arguments.sheet);
    (layout.date_order, layout.time_zone) = (arguments.date_order, arguments.time_zone);
    let options =
        FitOptions::default().perfect_debugging(arguments.perfect_debugging).background_rate(arguments.background_rate);
    let options = arguments.family.map_or(options, |family| options.family(family));
    let options = arguments.repair_family.map_or(options, |family| options.repair_family(family));

    let history = History::read(&arguments.data, &columns)?;
    let in_file = |error: laguerre::Error| format!("{}: {error}", arguments.data.display());
    let estimates = Estimates { fitted: history.fit(&options).map_err(in_file)?, history };
    let mut written = Vec::new();
    if let Some(path) = arguments.output {
        written.push((path, estimates.fitted.model_file().map_err(in_file)?.into_bytes()));
    }
    if let Some((path, kind)) = arguments.plot.zip(kind) {
        written.push((path, plot::render(None, &estimates.panels(), kind)?));
    }
    files::write_all(&written, &arguments.data)?;
    Ok(Outcome { notes: estimates.notes(), ..estimates.render(arguments.format).into() })
}

fn list(what: Option<Listing>) -> String {
    let call = |entry: &catalog::Entry, form: &str| {
        if form.is_empty() { entry.name.to_owned() } else { format!("{}({form})", entry.name) }
    };
    let mut sections = Vec::new();
    if what != Some(Listing::Laws) {
        for group in catalog::MEASURES.chunk_by(|a, b| a.families == b.families) {
            let entries: String = group
                .iter()
                .map(|entry| format!("  {}\n      {}\n", call(entry, entry.arguments), entry.summary))
                .collect();
            sections.push(format!("Measures ({})\n{entries}", group[0].families));
        }
    }
    if what != Some(Listing::Measures) {
        let forms = |entry: &catalog::Entry| {
            entry.arguments.split("; ").map(|form| call(entry, form)).collect::<Vec<_>>().join(", ")
        };
        let entries: String =
            catalog::LAWS.iter().map(|entry| format!("  {}\n      {}\n", forms(entry), entry.summary)).collect();
        sections.push(format!("Laws (arguments are named, as in weibull(shape = 1.5, scale = 100))\n{entries}"));
    }
    sections.join("\n")
}
