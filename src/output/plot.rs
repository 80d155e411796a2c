//! Line plots, as SVG or PNG.

use super::digits::exact;
use super::plain;
use crate::error::{Error, Result, shorten};
use crate::numeric::greatest;
use kuva::backend::{raster::RasterBackend, svg::SvgBackend};
use kuva::plot::annotations::ReferenceLine;
use kuva::plot::{BandPlot, BarPlot, LinePlot, LineStyle, MarkerShape, ScatterPlot};
use kuva::render::figure::Figure;
use kuva::render::layout::{ComputedLayout, Layout, TickFormat};
use kuva::render::plots::Plot as Series;
use kuva::render::render::Scene;
use std::path::Path;
use std::sync::Arc;

/// Okabe and Ito's colours, which stay apart under colour blindness. Their yellow is too faint for a line.
const COLOURS: [&str; 7] = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
/// A band is faint enough for the lines to show through several.
const BAND_OPACITY: f64 = 0.2;
/// The plotting crate spaces ticks evenly. To label other heights, so many hidden ticks are made, which is one a pixel.
const HIDDEN_TICKS: f64 = 400.0;
const RULE_COLOUR: &str = "#aaaaaa";
/// Points in a line past which it is thinned.
const MOST_POINTS: usize = 4_000;

/// The scripts that DejaVu Sans lacks: Syriac and Thaana, those of South and East Asia, Ethiopic, and most emoji.
const NOT_IN_FONT: [std::ops::RangeInclusive<char>; 10] = [
    '\u{700}'..='\u{7bf}',
    '\u{800}'..='\u{e7f}',
    '\u{f00}'..='\u{109f}',
    '\u{1100}'..='\u{13ff}',
    '\u{1700}'..='\u{1cff}',
    '\u{2e80}'..='\u{a4cf}',
    '\u{a800}'..='\u{faff}',
    '\u{fe30}'..='\u{fe6f}',
    '\u{ff00}'..='\u{ffef}',
    '\u{1f300}'..=char::MAX,
];

/// The kind of file that a plot is drawn in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageFormat {
    /// Scalable vector graphics.
    Svg,
    /// A bitmap.
    Png,
}

impl ImageFormat {
    /// The format that a file's name ends in.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().and_then(|extension| extension.to_str()).map(str::to_lowercase).as_deref() {
            Some("svg") => Ok(Self::Svg),
            Some("png") => Ok(Self::Png),
            _ => Err(Error::invalid("a plot's name must end in .svg or .png").in_file(&path.display().to_string())),
        }
    }
}

/// Panels of lines, ready to draw.
pub struct Plot {
    pub(crate) title: Option<String>,
    pub(crate) panels: Vec<Panel>,
    pub(super) notes: Vec<String>,
    /// The model, for the picture in a report.
    pub(super) model: Option<crate::Model>,
}

impl Plot {
    /// The panels, one above another, as the bytes of a file.
    pub fn render(&self, format: ImageFormat) -> Result<Vec<u8>> {
        if self.panels.is_empty() {
            return Err(Error::invalid("there is nothing to plot: ask for a curve, or vary a parameter"));
        }
        render(self.title.as_deref(), &self.panels, format).map_err(Error::invalid)
    }

    /// Reasons to doubt the picture.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What will be missing from the picture in this format. A bitmap has only the font that comes with the program.
    pub fn notes_on(&self, format: ImageFormat) -> Vec<String> {
        let labels = self.panels.iter().flat_map(|p| {
            [&p.x_label, &p.y_label]
                .into_iter()
                .chain(p.lines.iter().map(|l| &l.label))
                .chain(p.bars.iter().map(|bar| &bar.0))
        });
        missing_letters(self.title.iter().chain(labels), format).into_iter().collect()
    }
}

/// A note on the first of some texts that cannot be drawn in a format.
pub(super) fn missing_letters<'a>(mut texts: impl Iterator<Item = &'a String>, format: ImageFormat) -> Option<String> {
    let is_missing = |c: char| NOT_IN_FONT.iter().any(|range| range.contains(&c));
    let text = texts.find(|text| format == ImageFormat::Png && text.contains(is_missing))?;
    Some(format!("the PNG's font has no letters for `{}`, and draws boxes; an SVG keeps them", shorten(text, 40)))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// The n-th curve, which has its own colour and dashes.
    Curve(usize),
    /// Data, as steps in black.
    Steps,
    /// Data, as dots in black.
    Dots,
    /// The places of censored data, as grey marks.
    Marks,
}

pub struct Line {
    pub label: String,
    pub style: Style,
    pub points: Vec<(f64, f64)>,
    /// A range around it that is shaded, as its name and (x, low, high).
    pub band: Option<(String, Vec<[f64; 3]>)>,
}

impl Line {
    pub fn new(label: String, style: Style, points: Vec<(f64, f64)>) -> Self {
        Self { label, style, points, band: None }
    }
}

#[derive(Default)]
pub struct Panel {
    pub x_label: String,
    pub y_label: String,
    pub log_x: bool,
    pub log_y: bool,
    pub lines: Vec<Line>,
    /// Named lengths, from the top down. A panel has these or lines.
    pub bars: Vec<(String, f64)>,
    /// The heights and labels of the vertical scale, if it is not one of plain numbers.
    pub levels: Vec<(f64, String)>,
}

/// The plotting crate reads `$...$` as mathematics.
pub(super) fn literal(text: &str, most: usize) -> String {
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
    /// The entries of its legend.
    fn entries(&self) -> usize {
        if self.lines.len() > 1 || self.lines.iter().any(|line| line.band.is_some()) { self.lines.len() } else { 0 }
    }

    fn draw_bars(&self) -> (Vec<Series>, Layout) {
        let bar = |(name, length): &(String, f64)| (literal(name, 32), *length, COLOURS[usize::from(*length < 0.0)]);
        let plots =
            vec![Series::Bar(BarPlot::new().with_colored_bars(self.bars.iter().rev().map(bar)).with_horizontal(true))];
        let [left, right] = [-1.0, 1.0].map(|sign| greatest(self.bars.iter().map(|bar| sign * bar.1)));
        let margin = if left + right > 0.0 { 0.05 * (left + right) } else { 1.0 };
        let layout = Layout::auto_from_plots(&plots)
            .with_x_axis_min(if left > 0.0 { -left - margin } else { 0.0 })
            .with_x_axis_max(right + margin);
        (plots, layout.with_x_label(literal(&self.x_label, 72)).with_x_tick_format(ticks()))
    }

    fn draw(&self) -> (Vec<Series>, Layout) {
        if !self.bars.is_empty() {
            return self.draw_bars();
        }
        let shows = |&(x, y): &(f64, f64)| y.abs() < 1e300 && (x > 0.0 || !self.log_x) && (y > 0.0 || !self.log_y);
        let (mut plots, mut all) = (Vec::new(), Vec::new());
        for line in &self.lines {
            let mut points: Vec<(f64, f64)> = line.points.iter().copied().filter(shows).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            let points = thinned(points);
            all.extend_from_slice(&points);
            let dashes = [LineStyle::Solid, LineStyle::Dashed, LineStyle::DashDot, LineStyle::Dotted];
            let (plot, colour) = match line.style {
                Style::Dots | Style::Marks => {
                    let (marker, colour) = if line.style == Style::Dots {
                        (MarkerShape::Circle, "#000000")
                    } else {
                        (MarkerShape::Triangle, "#888888")
                    };
                    let dots =
                        ScatterPlot::new().with_data(points).with_marker(marker).with_color(colour).with_size(3.0);
                    plots.push(Series::Scatter(dots.with_legend(literal(&line.label, 48))));
                    continue;
                }
                Style::Steps => (LinePlot::new().with_step().with_stroke_width(1.2), "#000000"),
                Style::Curve(n) => {
                    (LinePlot::new().with_line_style(dashes[n % 4].clone()).with_stroke_width(2.0), COLOURS[n % 7])
                }
            };
            if let Some((_, ranges)) = &line.band {
                let mut ranges: Vec<&[f64; 3]> =
                    ranges.iter().filter(|[x, low, high]| shows(&(*x, *low)) && shows(&(*x, *high))).collect();
                ranges.sort_by(|a, b| a[0].total_cmp(&b[0]));
                all.extend(ranges.iter().flat_map(|&&[x, low, high]| [(x, low), (x, high)]));
                let [xs, lows, highs] = [0, 1, 2].map(|k| ranges.iter().map(|range| range[k]).collect::<Vec<f64>>());
                let band = BandPlot::new(xs, lows, highs).with_color(colour).with_opacity(BAND_OPACITY);
                plots.extend((!ranges.is_empty()).then_some(Series::Band(band)));
            }
            if (1..12).contains(&points.len()) {
                plots.push(Series::Scatter(
                    ScatterPlot::new().with_data(points.clone()).with_color(colour).with_size(3.0),
                ));
            }
            if !points.is_empty() {
                let plot = plot.with_data(points).with_color(colour);
                plots.push(Series::Line(if self.entries() > 0 {
                    plot.with_legend(
                        literal(&line.label, 48)
                            + &line.band.as_ref().map_or_else(String::new, |band| format!(", with {}", band.0)),
                    )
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
        let numbered = labelled.with_x_tick_format(ticks()).with_y_tick_format(ticks());
        (
            plots,
            if self.levels.is_empty() || all.is_empty() {
                numbered
            } else {
                self.rule(numbered, [left, right], [bottom, top])
            },
        )
    }

    /// Rules the panel at its levels, and at the round numbers of a logarithmic horizontal axis.
    fn rule(&self, layout: Layout, [left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Layout {
        let (step, levels) = ((top - bottom).max(1.0) / HIDDEN_TICKS, self.levels.clone());
        let label = move |y: f64| {
            let level = levels.iter().find(|level| (level.0 / step).round() == (y / step).round());
            level.map_or_else(String::new, |level| level.1.clone())
        };
        let decades = (left.log10().floor() as i32..=right.log10().ceil() as i32).map(|power| 10_f64.powi(power));
        let round = decades
            .flat_map(|decade| [1.0, 2.0, 5.0].map(|digit| digit * decade))
            .filter(|x| (left..=right).contains(x));
        let heights = self.levels.iter().map(|level| level.0).filter(|y| (bottom..=top).contains(y));
        let rules = heights.map(ReferenceLine::horizontal).chain(round.map(ReferenceLine::vertical));
        let bare = layout.with_x_axis_min(left).with_x_axis_max(right).with_show_grid(false).with_tick_length(0.0);
        let ruled = rules.fold(bare, |layout, rule| {
            layout.with_reference_line(rule.with_color(RULE_COLOUR).with_stroke_width(0.5).with_dasharray("2 2"))
        });
        ruled.with_y_tick_step(step).with_y_tick_format(TickFormat::Custom(Arc::new(label)))
    }

    /// The panel alone, narrow enough to read on a phone.
    pub fn svg(&self) -> String {
        let (plots, layout) = self.draw();
        let legend = if self.entries() > 0 { 20.0 + 18.0 * self.entries() as f64 } else { 0.0 };
        let automatic = ComputedLayout::from_layout(&layout);
        let layout = layout.with_force_margins(automatic.margin_left, 32.0).with_force_margins_y(14.0, 56.0 + legend);
        let layout = layout
            .with_legend_at(automatic.margin_left, 346.0)
            .with_legend_box(false)
            .with_x_label_offset(0.0, -legend);
        kuva::render_to_svg(plots, layout.with_width(480.0).with_height(330.0 + legend))
    }
}

fn render(title: Option<&str>, panels: &[Panel], kind: ImageFormat) -> Result<Vec<u8>, String> {
    let (plots, layouts): (Vec<_>, Vec<_>) = panels.iter().map(Panel::draw).unzip();
    // The same margins all the way down line the axes up.
    let margins = layouts.iter().map(ComputedLayout::from_layout);
    let (left, right) =
        margins.fold((0.0, 32.0), |(left, right), m| (m.margin_left.max(left), m.margin_right.max(right)));
    let layouts = layouts.into_iter().map(|layout| layout.with_force_margins(left, right)).collect();
    let lines = panels.iter().map(|panel| panel.entries().max(panel.bars.len())).max().unwrap_or(0) as f64;
    let height = f64::max(if panels.len() == 1 { 420.0 } else { 320.0 }, 100.0 + 20.0 * lines);
    let mut figure = Figure::new(panels.len(), 1).with_plots(plots).with_layouts(layouts).with_cell_size(800.0, height);
    if let Some(title) = title {
        figure = figure.with_title(literal(title, 70));
    }
    bytes_of(figure.render(), kind)
}

pub(super) fn bytes_of(mut scene: Scene, kind: ImageFormat) -> Result<Vec<u8>, String> {
    match kind {
        ImageFormat::Svg => Ok(SvgBackend::new().render_scene(&scene).into_bytes()),
        ImageFormat::Png => {
            super::dashes::cut(&mut scene, 2.0);
            RasterBackend::new().with_scale(2.0).render_scene(&scene)
        }
    }
}
