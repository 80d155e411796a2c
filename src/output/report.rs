//! One self-contained HTML page: the model, its plots and values, the accuracy checks and the command.

use super::digits;
use super::grid::{Grid, escape};
use super::plot::{Panel, Plot};
use super::{ImageFormat, Picture};
use crate::{Method, Study};

/// Rows past which the page shows every so many, and points to CSV for the rest.
const MOST_ROWS: usize = 1_200;

const STYLE: &str = "
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 70rem; margin: 0 auto; padding: 1rem; }
h1, p, li { overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; line-height: 1.25; }
h2 { font-size: 1.15rem; margin-top: 2rem; border-bottom: 1px solid #ccc; }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 24rem), 1fr)); gap: 1rem; }
figure { margin: 0; max-width: 40rem; }
figure svg { width: 100%; height: auto; }
.scroll { overflow: auto; max-height: 32rem; margin: 1rem 0; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 0.2rem 1.2rem 0.2rem 0; white-space: pre; border-bottom: 1px solid #e6e6e6; }
th { white-space: normal; vertical-align: bottom; position: sticky; top: 0; background: #fff; }
pre { background: #f4f4f4; padding: 0.8rem; white-space: pre-wrap; overflow-wrap: anywhere; font-size: 0.85rem; }
.status { padding: 0.5rem 0.8rem; border-left: 4px solid #0072B2; background: #eef5fa; }
.missed { border-color: #D55E00; background: #fdf1e7; }
";

fn ranking(mut grid: Grid) -> String {
    let is_cut = grid.rows.len() > MOST_ROWS;
    grid.rows.truncate(MOST_ROWS);
    match () {
        () if grid.rows.is_empty() => String::new(),
        () if is_cut => {
            grid.html() + "<p>Only the first rows are shown; <code>--format csv</code> gives them all.</p>\n"
        }
        () => grid.html(),
    }
}

fn values(study: &Study, curves: bool) -> String {
    let mut grid = study.readable(curves);
    let step = grid.rows.len().div_ceil(MOST_ROWS);
    grid.rows = grid.rows.into_iter().step_by(step).collect();
    grid.html()
        + &if step > 1 {
            format!("<p>One row in {step} is shown; <code>--format csv</code> gives them all.</p>\n")
        } else {
            String::new()
        }
}

fn accuracy(study: &Study) -> String {
    let mut grid = Grid::new(["measure", "largest error", "values within tolerance"]);
    for (m, label) in study.labels[..study.first_importance()].iter().enumerate() {
        let values = || study.runs.iter().flat_map(|run| &run.solution.results[m]);
        let met = format!("{} of {}", values().filter(|value| value.shortfall.is_none()).count(), values().count());
        let met = if study.is_simulated(m) {
            "simulated".to_owned()
        } else if study.method == Method::Simulation {
            "does not apply".to_owned()
        } else {
            met
        };
        grid.push([label.clone(), digits::error(values().map(|value| value.error).fold(0.0, f64::max)), met]);
    }
    let warnings: String = [study.warnings(), study.notes()]
        .concat()
        .iter()
        .take(50)
        .map(|warning| format!("<li>{}</li>\n", escape(warning)))
        .collect();
    let method = match study.method {
        Method::Simulation => "Errors are half-widths of 99.9% confidence intervals.".to_owned(),
        _ => format!(
            "The tolerance is {:e}, relative for values above 1. The tables show only digits that the errors support.",
            study.tolerance
        ),
    };
    format!(
        "<p>Method: {}. {method}</p>\n{}{}",
        study.method.name(),
        grid.html(),
        if warnings.is_empty() { warnings } else { format!("<ul>\n{warnings}</ul>\n") }
    )
}

/// The SVG, made to scale with the page and to keep its identifiers to itself.
fn figure(index: usize, panel: &Panel) -> String {
    let svg = panel.svg();
    let size = |name: &str| {
        svg.split_once(&format!(" {name}=\"")).and_then(|rest| rest.1.split('"').next()).unwrap_or("0").to_owned()
    };
    let view = if svg.contains("viewBox=\"") {
        String::new()
    } else {
        format!(" viewBox=\"0 0 {} {}\"", size("width"), size("height"))
    };
    let subject = if panel.bars.is_empty() {
        format!("{} against {}", panel.y_label, panel.x_label)
    } else {
        panel.x_label.clone()
    };
    let opening = format!("<svg role=\"img\" aria-label=\"{}\"{view}", escape(&subject));
    let scoped =
        svg.replace(" id=\"", &format!(" id=\"plot{index}-")).replace("=\"url(#", &format!("=\"url(#plot{index}-"));
    format!("<figure>{}</figure>\n", scoped.replacen("<svg", &opening, 1))
}

/// The picture of the model, if it has one. It keeps its size, and scrolls, so that its names stay legible.
fn diagram(plot: &Plot) -> Option<String> {
    let picture = Picture::of(plot.model.as_ref()?).ok()?;
    let svg = picture.svg().replacen("<svg", "<svg role=\"img\" aria-label=\"the model\"", 1);
    let notes: String =
        picture.notes_on(ImageFormat::Svg).iter().map(|note| format!("<p>{}.</p>\n", escape(note))).collect();
    Some(format!("<div class=\"scroll\">{svg}</div>\n{notes}"))
}

/// One self-contained HTML page, with the `command` that made it if there was one.
pub fn report(study: &Study, plot: &Plot, command: Option<&str>) -> String {
    let title = escape(study.caption.title.as_deref().unwrap_or("Availability report"));
    let section =
        |heading: &str, body: String| if body.is_empty() { body } else { format!("<h2>{heading}</h2>\n{body}") };
    let figures: String = plot.panels.iter().enumerate().map(|(index, panel)| figure(index, panel)).collect();
    let body = [
        format!(
            "<h1>{title}</h1>\n<p class=\"status{}\">{}</p>\n",
            if study.warnings().is_empty() { "" } else { " missed" },
            escape(&study.summary())
        ),
        section("Diagram", diagram(plot).unwrap_or_default()),
        section(
            "Plots",
            if figures.is_empty() { figures } else { format!("<div class=\"plots\">\n{figures}</div>\n") },
        ),
        section(
            "Values",
            [false, true]
                .into_iter()
                .filter(|&curves| !study.indices(curves).is_empty())
                .map(|curves| values(study, curves))
                .collect(),
        ),
        section(
            "Uncertainty of the parameters",
            study.band_note().map_or_else(String::new, |note| format!("<p>{}</p>\n", escape(&note))),
        ),
        section("Components by importance", ranking(study.importance_grid())),
        section("Parameters by elasticity", ranking(study.sensitivity_grid())),
        section("Accuracy", accuracy(study)),
        section(
            "Model",
            format!(
                "<pre>{}</pre>\n",
                escape(
                    study
                        .caption
                        .text
                        .as_deref()
                        .unwrap_or("The model has no text: it is an explicit Markov chain, or was built in code.")
                )
            ),
        ),
        section("Command", command.map_or_else(String::new, |command| format!("<pre>{}</pre>\n", escape(command)))),
        format!("<p>Made by laguerre {}.</p>\n", env!("CARGO_PKG_VERSION")),
    ];
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n{}</body>\n</html>\n",
        body.concat()
    )
}
