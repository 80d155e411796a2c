//! What to draw of a study.

use super::digits::exact;
use super::plot::{Line, Panel, Plot, Style};
use super::solve::as_unavailability;
use crate::error::{Error, Result};
use crate::numeric::greatest;
use crate::{Extent, Measure, Parametric, Run, Study, Value, limits};

/// With fewer times than this, a plot is solved again on its own grid of `STEPS`.
const ENOUGH_TIMES: usize = 100;
const STEPS: u16 = 300;
/// Lines in a panel past which no legend can tell them apart.
const MOST_LINES: usize = 28;
/// Panels past which a page is no longer one picture.
const MOST_PANELS: usize = 12;
/// An error in a plotted curve above this could be seen, and is noted.
const VISIBLE_ERROR: f64 = 1e-4;

/// How to draw a study.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PlotOptions {
    /// A logarithmic horizontal axis, as is automatic for geometric times.
    pub log_x: bool,
    /// A logarithmic vertical axis. An availability is drawn as 1 less it, to show its nines.
    pub log_y: bool,
    /// All the measures in one panel.
    pub overlay: bool,
}

impl PlotOptions {
    /// Refuses a study that will be too large to draw.
    pub fn check(&self, extent: Extent) -> Result<()> {
        let Extent { runs, first_values, times, curves, numbers, .. } = extent;
        let against_parameter = runs / first_values.unwrap_or(1);
        let of_curve = if times > 1 || first_values.is_none() { runs } else { against_parameter };
        let numbers = if first_values.is_some() { numbers } else { 0 };
        let panels = || std::iter::repeat_n(of_curve, curves).chain(std::iter::repeat_n(against_parameter, numbers));
        if self.overlay {
            return limits::check("lines in one plot", panels().sum(), MOST_LINES);
        }
        limits::check("measures to plot", panels().count(), MOST_PANELS)?;
        limits::check("lines in one plot", panels().max().unwrap_or(0), MOST_LINES)
    }
}

impl Plot {
    /// The curves of a study. Its `source` is solved again between the times, and on each side of every jump.
    pub fn of_study(study: &Study, source: &dyn Parametric, options: PlotOptions) -> Result<Self> {
        let finer = study.finer_times(options.log_x).map(|times| study.for_drawing(source, &times)).transpose()?;
        let mut panels = finer.as_ref().unwrap_or(study).panels(options.log_x, options.log_y);
        if options.overlay && panels.len() > 1 {
            panels = vec![overlay(panels)?];
        }
        limits::check("measures to plot", panels.len(), MOST_PANELS)?;
        limits::check(
            "lines in one plot",
            panels.iter().map(|panel| panel.lines.len()).max().unwrap_or(0),
            MOST_LINES,
        )?;
        let rankings = study.tornadoes().into_iter().chain(study.importance_panels()).collect::<Vec<Panel>>();
        limits::check("rankings to plot", rankings.len(), MOST_PANELS)?;
        let panels = rankings.into_iter().chain(panels).collect();
        let values = finer.iter().flat_map(|finer| &finer.runs).flat_map(|run| run.solution.results.iter().flatten());
        Ok(Self { title: study.caption.title.clone(), panels, notes: doubt(values), model: source.model_at(&[]).ok() })
    }
}

/// A note, if the errors of some values that are only drawn could be seen.
pub fn doubt<'a>(values: impl Iterator<Item = &'a Value>) -> Vec<String> {
    let worst = greatest(values.filter(|value| value.shortfall.is_some()).map(|value| value.error));
    let doubt = format!("between the rows of the table, the plotted curves may be off by {worst:.1e}");
    Vec::from_iter((worst > VISIBLE_ERROR).then_some(doubt))
}

/// The lines of all the panels in one. Their axes must be alike.
fn overlay(panels: Vec<Panel>) -> Result<Panel> {
    let mut all = Panel { y_label: "value".to_owned(), ..Panel::default() };
    for panel in panels {
        if !all.lines.is_empty() && all.x_label != panel.x_label {
            return Err(Error::invalid("--overlay cannot draw a curve and a single number in one panel"));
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

/// Whether positive values span so many orders that a linear axis would hide most of them.
fn spans_orders(values: impl Iterator<Item = f64>) -> bool {
    let mut values: Vec<f64> = values.filter(|&x| x > 0.0).collect();
    values.sort_by(f64::total_cmp);
    values.last().is_some_and(|&last| last >= 999.0 * values[0] && values[(values.len() - 1) / 2] < 0.1 * last)
}

impl Study {
    /// Times close enough to draw smooth curves, if any curve is drawn against time.
    fn finer_times(&self, log_x: bool) -> Option<Vec<f64>> {
        let is_one_time_of_a_sweep = self.times.len() == 1 && !self.varied.is_empty();
        if is_one_time_of_a_sweep || self.indices(true).is_empty() {
            return None;
        }
        if self.times.len() >= ENOUGH_TIMES {
            return Some(self.times.clone());
        }
        let high = greatest(self.times.iter().copied());
        let earlier = || self.times.iter().copied().filter(|&t| t < high);
        let is_geometric = log_x || spans_orders(self.times.iter().copied());
        let low = if is_geometric {
            earlier().filter(|&t| t > 0.0).reduce(f64::min).unwrap_or(1e-3 * high)
        } else {
            earlier().reduce(f64::min).unwrap_or(0.0)
        };
        let time = |k: u16| {
            let share = f64::from(k) / f64::from(STEPS);
            if is_geometric && low > 0.0 { low * (high / low).powf(share) } else { low + (high - low) * share }
        };
        Some((0..=STEPS).map(time).collect())
    }

    /// A panel for each curve, and in a sweep for each single number against the first parameter.
    fn panels(&self, log_x: bool, log_y: bool) -> Vec<Panel> {
        let is_sweep = !self.varied.is_empty();
        let plotted = (0..self.first_importance()).filter(|&m| self.measures[m].is_curve() || is_sweep);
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
            || (matches!(measure, Measure::Unavailability | Measure::Unreliability)
                && spans_orders(values().filter(|&u| u > 1e-13)));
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
            let xs = if by_time { &run.solution.times[..] } else { &run.point[..1] };
            let points = xs.iter().copied().zip(run.solution.results[m].iter().map(height));
            let place = lines.iter().position(|line| line.label == label).unwrap_or(lines.len());
            if place == lines.len() {
                lines.push(Line::new(label, Style::Curve(place), Vec::new()));
            }
            lines[place].points.extend(points);
            if let Some(band) = &run.band {
                let ranges = if by_time { &band.times[..] } else { xs }.iter().zip(&band.ranges[m]);
                let turned = |(&x, range): (&f64, &Option<(f64, f64)>)| {
                    range.map(|(low, high)| if is_complement { [x, 1.0 - high, 1.0 - low] } else { [x, low, high] })
                };
                lines[place]
                    .band
                    .get_or_insert_with(|| (band.heading(), Vec::new()))
                    .1
                    .extend(ranges.filter_map(turned));
            }
        }
        let at =
            if measure.is_curve() && !by_time { format!(" at t = {}", exact(self.times[0])) } else { String::new() };
        Panel {
            x_label: if by_time { self.time_heading() } else { self.varied[0].clone() },
            y_label: format!("{}{}{at}", if is_complement { "1 - " } else { "" }, self.heading(m)),
            log_x: log_x
                || if by_time {
                    spans_orders(self.times.iter().copied())
                } else {
                    spans_orders(lines[0].points.iter().map(|point| point.0))
                },
            log_y,
            lines,
            ..Panel::default()
        }
    }
}
