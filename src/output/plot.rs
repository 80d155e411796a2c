//! Line plots, as SVG or PNG.

use super::digits::exact;
use super::plain;
use super::solve::{Run, Study, as_unavailability};
use kuva::backend::{raster::RasterBackend, svg::SvgBackend};
use kuva::plot::{LinePlot, LineStyle, ScatterPlot};
use kuva::render::figure::Figure;
use kuva::render::layout::{ComputedLayout, Layout, TickFormat};
use kuva::render::plots::Plot;
use kuva::render::render::Scene;
use laguerre::{Measure, Value};
use std::path::Path;
use std::sync::Arc;

/// Okabe and Ito's colours, which stay apart under colour blindness. Their yellow is too faint for a line.
const COLOURS: [&str; 7] = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
/// Lines in a panel past which no legend can tell them apart.
pub const MOST_LINES: usize = 28;
pub const MOST_PANELS: usize = 12;
/// Points in a line past which it is thinned.
const MOST_POINTS: usize = 4_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Svg,
    Png,
}

impl Kind {
    pub fn of(path: &Path) -> Result<Self, String> {
        match path.extension().and_then(|extension| extension.to_str()).map(str::to_lowercase).as_deref() {
            Some("svg") => Ok(Self::Svg),
            Some("png") => Ok(Self::Png),
            _ => Err(format!("{}: a plot's name must end in .svg or .png", path.display())),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Style {
    /// The n-th curve, which has its own colour and dashes.
    Curve(usize),
    /// Data, as steps in black.
    Steps,
}

pub struct Line {
    pub label: String,
    pub style: Style,
    pub points: Vec<(f64, f64)>,
}

#[derive(Default)]
pub struct Panel {
    pub x_label: String,
    pub y_label: String,
    pub log_x: bool,
    pub log_y: bool,
    pub lines: Vec<Line>,
}

/// The plotting crate reads `$...$` as mathematics.
fn literal(text: &str, most: usize) -> String {
    let cut = text.chars().nth(most).is_some();
    (plain(text).chars().take(most).collect::<String>() + if cut { "\u{2026}" } else { "" }).replace('$', "\\$")
}

/// Every point of a short line. Of a long one, the lowest and highest of each stretch, so that no peak is lost.
fn thinned(points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    if points.len() <= MOST_POINTS {
        return points;
    }
    let extremes = |stretch: &[(f64, f64)]| {
        let [low, high] = [1.0, -1.0].map(|sign: f64| {
            stretch.iter().copied().min_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1))).unwrap_or_default()
        });
        if low.0 < high.0 { [low, high] } else { [high, low] }
    };
    points.chunks(2 * points.len() / MOST_POINTS).flat_map(extremes).collect()
}

/// Ticks without the noise of their sums, and with digits enough to differ.
fn ticks() -> TickFormat {
    TickFormat::Custom(Arc::new(|x| {
        let tidy: f64 = format!("{x:.11e}").parse().unwrap_or(x);
        if tidy.abs() >= 1e6 { format!("{tidy:e}") } else { exact(tidy + 0.0) }
    }))
}

impl Panel {
    fn draw(&self) -> (Vec<Plot>, Layout) {
        let shows = |&(x, y): &(f64, f64)| y.abs() < 1e300 && (x > 0.0 || !self.log_x) && (y > 0.0 || !self.log_y);
        let (mut plots, mut all) = (Vec::new(), Vec::new());
        for line in &self.lines {
            let mut points: Vec<(f64, f64)> = line.points.iter().copied().filter(shows).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            let points = thinned(points);
            all.extend_from_slice(&points);
            let dashes = [LineStyle::Solid, LineStyle::Dashed, LineStyle::DashDot, LineStyle::Dotted];
            let (plot, colour) = match line.style {
                Style::Steps => (LinePlot::new().with_step().with_stroke_width(1.2), "#000000"),
                Style::Curve(n) => {
                    (LinePlot::new().with_line_style(dashes[n % 4].clone()).with_stroke_width(2.0), COLOURS[n % 7])
                }
            };
            if (1..12).contains(&points.len()) {
                plots.push(Plot::Scatter(
                    ScatterPlot::new().with_data(points.clone()).with_color(colour).with_size(3.0),
                ));
            }
            if !points.is_empty() {
                let plot = plot.with_data(points).with_color(colour);
                plots.push(Plot::Line(if self.lines.len() > 1 {
                    plot.with_legend(literal(&line.label, 48))
                } else {
                    plot
                }));
            }
        }
        let mut layout =
            if all.is_empty() { Layout::new((0.0, 1.0), (0.0, 1.0)) } else { Layout::auto_from_plots(&plots) };
        let range = |f: fn(&(f64, f64)) -> f64| {
            all.iter().map(f).fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)))
        };
        let ((left, right), (bottom, top)) = (range(|point| point.0), range(|point| point.1));
        if self.log_x && !all.is_empty() {
            layout = layout.with_log_x();
        } else if left < right {
            layout = layout.with_x_axis_min(left).with_x_axis_max(right);
        }
        if self.log_y && !all.is_empty() {
            layout = layout.with_log_y();
        } else if !all.is_empty() {
            // A curve that is level to rounding is drawn level.
            let margin = (0.04 * (top - bottom)).max(1e-9 * top.abs()).max(if top == bottom {
                0.05 * top.abs().max(1e-3)
            } else {
                0.0
            });
            layout = layout
                .with_y_axis_min(if bottom >= 0.0 { (bottom - margin).max(0.0) } else { bottom - margin })
                .with_y_axis_max(top + margin);
        }

        let labelled = layout.with_x_label(literal(&self.x_label, 60)).with_y_label(literal(&self.y_label, 48));
        (plots, labelled.with_x_tick_format(ticks()).with_y_tick_format(ticks()))
    }

    /// The panel alone, narrow enough to read on a phone.
    pub fn svg(&self) -> String {
        let (plots, layout) = self.draw();
        let legend = if self.lines.len() > 1 { 20.0 + 18.0 * self.lines.len() as f64 } else { 0.0 };
        let automatic = ComputedLayout::from_layout(&layout);
        let layout = layout.with_force_margins(automatic.margin_left, 32.0).with_force_margins_y(14.0, 56.0 + legend);
        let layout = layout
            .with_legend_at(automatic.margin_left, 346.0)
            .with_legend_box(false)
            .with_x_label_offset(0.0, -legend);
        kuva::render_to_svg(plots, layout.with_width(480.0).with_height(330.0 + legend))
    }
}

/// The lines of all the panels in one. Their axes must be alike.
pub fn overlay(panels: Vec<Panel>) -> Result<Panel, String> {
    let mut all = Panel { y_label: "value".to_owned(), ..Panel::default() };
    for panel in panels {
        if !all.lines.is_empty() && all.x_label != panel.x_label {
            return Err("--overlay cannot draw a curve and a single number in one panel".to_owned());
        }
        let is_alone = panel.lines.len() == 1;
        for line in panel.lines {
            let label = if is_alone { panel.y_label.clone() } else { format!("{}, {}", panel.y_label, line.label) };
            all.lines.push(Line { label, style: Style::Curve(all.lines.len()), ..line });
        }
        all = Panel { x_label: panel.x_label, log_x: panel.log_x, log_y: all.log_y || panel.log_y, ..all };
    }
    Ok(all)
}

/// The panels, one above another.
pub fn render(title: Option<&str>, panels: &[Panel], kind: Kind) -> Result<Vec<u8>, String> {
    let (plots, layouts): (Vec<_>, Vec<_>) = panels.iter().map(Panel::draw).unzip();
    // The same margins all the way down line the axes up.
    let margins = layouts.iter().map(ComputedLayout::from_layout);
    let (left, right) =
        margins.fold((0.0, 32.0), |(left, right), m| (m.margin_left.max(left), m.margin_right.max(right)));
    let layouts = layouts.into_iter().map(|layout| layout.with_force_margins(left, right)).collect();
    let lines = panels.iter().map(|panel| panel.lines.len()).max().unwrap_or(0) as f64;
    let height = f64::max(if panels.len() == 1 { 420.0 } else { 320.0 }, 100.0 + 20.0 * lines);
    let mut figure = Figure::new(panels.len(), 1).with_plots(plots).with_layouts(layouts).with_cell_size(800.0, height);
    if let Some(title) = title {
        figure = figure.with_title(literal(title, 70));
    }
    let mut scene: Scene = figure.render();
    match kind {
        Kind::Svg => Ok(SvgBackend::new().render_scene(&scene).into_bytes()),
        Kind::Png => {
            super::dashes::cut(&mut scene, 2.0);
            RasterBackend::new().with_scale(2.0).render_scene(&scene)
        }
    }
}

/// Whether positive values span so many orders that a linear axis would hide most of them.
pub fn spans_orders(values: impl Iterator<Item = f64>) -> bool {
    let mut values: Vec<f64> = values.filter(|&x| x > 0.0).collect();
    values.sort_by(f64::total_cmp);
    values.last().is_some_and(|&last| last >= 999.0 * values[0] && values[(values.len() - 1) / 2] < 0.1 * last)
}

impl Study {
    /// A panel for each curve, and in a sweep for each single number against the first parameter.
    pub fn panels(&self, log_x: bool, log_y: bool) -> Vec<Panel> {
        let is_sweep = !self.varied.is_empty();
        let plotted = (0..self.measures.len()).filter(|&m| self.measures[m].is_curve() || is_sweep);
        plotted.map(|m| self.panel(m, log_x, log_y)).collect()
    }

    fn panel(&self, m: usize, log_x: bool, log_y: bool) -> Panel {
        let measure = &self.measures[m];
        let values = || self.runs.iter().flat_map(|run| &run.solution.results[m]).filter_map(|value| value.value);
        let shortages: Option<Vec<f64>> = values().map(|value| as_unavailability(measure, value)).collect();
        // Nines only show on a logarithmic axis of what is missing from 1.
        let has_nines = shortages
            .as_ref()
            .is_some_and(|all| log_y || (all.iter().all(|&u| u < 1e-3) && all.iter().any(|&u| u > 1e-13)));
        let is_complement = has_nines && as_unavailability(measure, 0.0) == Some(1.0);
        let log_y = log_y
            || has_nines
            || (*measure == Measure::Unavailability && spans_orders(values().filter(|&u| u > 1e-13)));
        // On a logarithmic axis, a value that may as well be 0 would be drawn as noise.
        let height = |value: &Value| {
            value
                .value
                .map(|v| if is_complement { 1.0 - v } else { v })
                .filter(|&y| !log_y || y > 3.0 * value.error)
                .unwrap_or(f64::NAN)
        };
        let by_time = measure.is_curve() && (self.times.len() > 1 || self.varied.is_empty());
        let mut lines: Vec<Line> = Vec::new();
        for run in &self.runs {
            let name = |run: &Run| Some(self.describe(run, usize::from(!by_time))).filter(|name| !name.is_empty());
            let label = name(run)
                .unwrap_or_else(|| if self.has_twin() { "as given".to_owned() } else { self.labels[m].clone() });
            let xs = if by_time { &self.times[..] } else { &run.point[..1] };
            let points = xs.iter().copied().zip(run.solution.results[m].iter().map(height));
            match lines.iter_mut().find(|line| line.label == label) {
                Some(line) => line.points.extend(points),
                None => lines.push(Line { label, style: Style::Curve(lines.len()), points: points.collect() }),
            }
        }
        let at =
            if measure.is_curve() && !by_time { format!(" at t = {}", exact(self.times[0])) } else { String::new() };
        Panel {
            x_label: if by_time { self.time_heading() } else { self.varied[0].clone() },
            y_label: format!("{}{}{at}", if is_complement { "1 - " } else { "" }, self.labels[m]),
            log_x: log_x || spans_orders(lines[0].points.iter().map(|point| point.0)),
            log_y,
            lines,
        }
    }
}
