//! Pictures of data against their fits.

use super::digits::exact;
use super::plot::{Line, Panel, Style};
use crate::fit::{Family, Fit, Ranking, Sample};
use crate::numeric::{greatest, least};

/// The share of the draws in the band around a fit.
const BAND: f64 = 0.9;
/// The steps of a curve.
const STEPS: u16 = 200;
/// The laws in one panel.
const LAWS_DRAWN: usize = 4;
/// Weibull paper reaches this factor beyond the data's times, and so far in the logarithm of the hazard beyond their ranks.
const TIME_MARGIN: f64 = 1.5;
const RANK_MARGIN: f64 = 1.0;
/// It is labelled at most so many times. These percentages are tried in turn.
const MOST_LEVELS: f64 = 18.0;
const PERCENTAGES: [f64; 20] =
    [63.2, 10.0, 1.0, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 90.0, 99.0, 50.0, 5.0, 20.0, 2.0, 30.0, 0.5, 0.2, 99.9, 80.0, 0.05];

fn between(low: f64, high: f64) -> Vec<f64> {
    (0..=STEPS).map(|k| low * (high / low).powf(f64::from(k) / f64::from(STEPS))).collect()
}

/// For the shape, the scale and any location of a Weibull law. Under the power law, it is the mean number of failures.
fn cumulative_hazard(values: &[f64], t: f64) -> f64 {
    ((t - values.get(2).unwrap_or(&0.0)).max(0.0) / values[1]).powf(values[0])
}

/// The cumulative hazard of a fit with its band, as heights on some `scale`.
fn hazard_line(fit: &Fit, times: &[f64], scale: impl Fn(f64) -> f64) -> Line {
    let values: Vec<f64> = fit.parameters.iter().map(|own| own.written()).collect();
    let points = times.iter().map(|&t| (t, scale(cumulative_hazard(&values, t)))).collect();
    let line = Line::new(label(fit), Style::Curve(0), points);
    let is_drawn = fit.parameters.iter().any(|own| !own.is_fixed() && own.bound().is_none());
    let ranges = is_drawn.then(|| fit.band(BAND, times, cumulative_hazard).ok()).flatten();
    let scaled = |ranges: Vec<[f64; 3]>| ranges.iter().map(|&[t, low, high]| [t, scale(low), scale(high)]).collect();
    Line { band: ranges.map(|ranges| (format!("{}% band", 100.0 * BAND), scaled(ranges))), ..line }
}

fn label(fit: &Fit) -> String {
    let is_bound = fit.parameters.iter().any(|own| own.bound().is_some());
    format!("{}{}", fit.family.name(), if is_bound { " at its 95% bound" } else { "" })
}

/// The panels of one sample. `name` is that of one of its durations, and `unit` follows it in a label.
pub(super) fn panels(name: &str, unit: &str, sample: &Sample, ranking: &Ranking) -> Vec<Panel> {
    let fit = ranking.written();
    match fit.family {
        Family::PowerLaw => vec![mean_cumulative(unit, sample, fit)],
        _ if sample.exposure().is_some() => vec![failures_in_service(unit, sample, fit)],
        _ if fit.law.is_none() => vec![growth(name, unit, sample, fit)],
        Family::Weibull | Family::Weibull3 => {
            weibull_paper(name, unit, sample, fit).into_iter().chain([survival(name, unit, sample, ranking)]).collect()
        }
        _ => vec![survival(name, unit, sample, ranking)],
    }
}

fn survival(name: &str, unit: &str, sample: &Sample, ranking: &Ranking) -> Panel {
    let steps: Vec<(f64, f64)> = sample.survival_curve().into_iter().filter(|step| step.0 > 0.0).collect();
    let high = greatest(sample.durations().map(|duration| duration.0));
    let low = 0.8 * steps.first().map_or(0.1 * high, |step| step.0);
    let curve = |(k, fit): (usize, &Fit)| {
        let law = fit.law.as_ref()?;
        Some(Line::new(label(fit), Style::Curve(k), between(low, high).iter().map(|&t| (t, law.survival(t))).collect()))
    };
    let fits = ranking.ranked().take(LAWS_DRAWN).enumerate().filter_map(curve);
    Panel {
        x_label: format!("{name}{unit}"),
        y_label: "share lasting longer".to_owned(),
        log_x: high > 50.0 * low,
        lines: [Line::new("data".to_owned(), Style::Steps, steps)].into_iter().chain(fits).collect(),
        ..Panel::default()
    }
}

/// The running total of some durations, against their number.
fn running(durations: impl Iterator<Item = f64>) -> Vec<(f64, f64)> {
    let totals = durations.scan(0.0, |total, duration| Some(std::mem::replace(total, *total + duration) + duration));
    [0.0].into_iter().chain(totals).zip(0..).map(|(total, count)| (total, f64::from(count))).collect()
}

fn growth(name: &str, unit: &str, sample: &Sample, fit: &Fit) -> Panel {
    let ended = sample.durations().filter(|duration| duration.1).count();
    let lines = vec![
        Line::new("data".to_owned(), Style::Steps, running(sample.durations().take(ended).map(|duration| duration.0))),
        Line::new(label(fit), Style::Curve(0), running(fit.expected.iter().copied().take(ended))),
    ];
    Panel {
        x_label: format!("total of the {name}s{unit}"),
        y_label: format!("{name}s completed"),
        lines,
        ..Panel::default()
    }
}

fn failures_in_service(unit: &str, sample: &Sample, fit: &Fit) -> Panel {
    let mut data = vec![(0.0, 0.0)];
    for (time, has_failed) in sample.durations() {
        let (before, failures) = data[data.len() - 1];
        data.push((before + time, failures + f64::from(u8::from(has_failed))));
    }
    let (total, rate) = (data[data.len() - 1].0, fit.parameters[0].written());
    let lines = vec![
        Line::new("data, spread evenly in each row".to_owned(), Style::Steps, data),
        Line::new(label(fit), Style::Curve(0), vec![(0.0, 0.0), (total, rate * total)]),
    ];
    Panel {
        x_label: format!("time in service, row after row{unit}"),
        y_label: "failures".to_owned(),
        lines,
        ..Panel::default()
    }
}

fn mean_cumulative(unit: &str, sample: &Sample, fit: &Fit) -> Panel {
    let (mut steps, last) = (sample.mean_cumulative_failures().unwrap_or_default(), sample.last_age());
    steps.push((last, steps.last().map_or(0.0, |step| step.1)));
    steps.insert(0, (0.0, 0.0));
    let ages: Vec<f64> = (0..=STEPS).map(|k| last * f64::from(k) / f64::from(STEPS)).collect();
    Panel {
        x_label: format!("age{unit}"),
        y_label: "mean cumulative failures".to_owned(),
        lines: vec![hazard_line(fit, &ages, |failures| failures), Line::new("data".to_owned(), Style::Steps, steps)],
        ..Panel::default()
    }
}

/// The height on Weibull paper of a share that has failed.
fn height(share: f64) -> f64 {
    (-(-share).ln_1p()).ln()
}

/// The percentages between two heights that have room for their labels.
fn levels(bottom: f64, top: f64) -> Vec<(f64, String)> {
    let mut levels: Vec<(f64, String)> = Vec::new();
    for percentage in PERCENTAGES {
        let y = height(percentage / 100.0);
        if (bottom..=top).contains(&y) && levels.iter().all(|level| (level.0 - y).abs() > (top - bottom) / MOST_LEVELS)
        {
            levels.push((y, exact(percentage)));
        }
    }
    levels
}

/// The probability plot, on which a Weibull law is straight. There is none if nothing has failed.
fn weibull_paper(name: &str, unit: &str, sample: &Sample, fit: &Fit) -> Option<Panel> {
    let ranks = sample.median_ranks().into_iter().filter(|rank| rank.0 > 0.0);
    let dots: Vec<(f64, f64)> = ranks.map(|(time, share)| (time, height(share))).collect();
    let (first, last) = (*dots.first()?, *dots.last()?);
    let censored = || sample.durations().filter(|own| !own.1 && own.0 > 0.0).map(|own| own.0);
    let earliest = least(censored().chain([first.0]));
    let times = between(earliest / TIME_MARGIN, TIME_MARGIN * greatest(censored().chain([last.0])));

    let (bottom, top) = (first.1 - RANK_MARGIN, (last.1 + 2.0 * RANK_MARGIN).min(height(0.999).max(last.1)));
    let mut line = hazard_line(fit, &times, |hazard| hazard.ln().clamp(bottom, top));
    line.points.retain(|point| bottom < point.1 && point.1 < top);
    let mut marks: Vec<(f64, f64)> = censored().map(|time| (time, bottom)).collect();
    marks.sort_by(|a, b| a.0.total_cmp(&b.0));
    marks.dedup();
    let marks = (!marks.is_empty()).then(|| Line::new("censored".to_owned(), Style::Marks, marks));
    Some(Panel {
        x_label: format!("{name}{unit}"),
        y_label: format!("{} (%)", if name == "lifetime" { "failed" } else { "ended" }),
        log_x: true,
        lines: [line, Line::new("median ranks".to_owned(), Style::Dots, dots)].into_iter().chain(marks).collect(),
        levels: levels(bottom, top),
        ..Panel::default()
    })
}
