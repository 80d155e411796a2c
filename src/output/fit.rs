//! The result of `fit`.

use super::digits::{exact, significant};
use super::grid::{Grid, Rows};
use super::plot::{Line, Panel, Plot, Style};
use super::render::{Tabular, number};
use crate::fit::{Fit, Fitted, History, Parameter, Ranking, Sample};
use serde_json::{Map, Value as Json, json};

/// An estimate whose interval spans more than this ratio is far from normal, even in its logarithm.
const LOOSE: f64 = 100.0;

/// A fit, with the data that it was made from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimates {
    /// The data.
    pub history: History,
    /// The fit.
    pub fitted: Fitted,
}

impl Estimates {
    /// Puts a fit beside its data.
    pub fn new(history: History, fitted: Fitted) -> Self {
        Self { history, fitted }
    }

    fn parts(&self) -> impl Iterator<Item = (&'static str, &Sample, &Ranking)> {
        let both = [
            ("lifetime", &self.history.lifetimes, &self.fitted.lifetime),
            ("repair", &self.history.repairs, &self.fitted.repair),
        ];
        both.into_iter().filter_map(|(name, sample, ranking)| Some((name, sample.as_ref()?, ranking.as_ref()?)))
    }

    /// What was done in reading and fitting, and any trend that a law cannot follow.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = self.history.notes.clone();
        for (name, _, ranking) in self.parts() {
            notes.extend(ranking.notes.iter().map(|note| format!("{name}s: {note}")));
            let is_loose = |own: &&Parameter| own.interval.0 > 0.0 && own.interval.1 > LOOSE * own.interval.0;
            notes.extend(ranking.written().parameters.iter().filter(is_loose).map(|own| {
                format!("{name}s: the data hardly bound the {}, so its interval, and any band from the model, are only rough", own.name)
            }));
            notes.extend(ranking.trend.filter(|trend| trend.p_value < 0.05 && ranking.best.law.is_some()).map(|trend| match trend.statistic < 0.0 {
                true => format!("the {name}s show a trend: they lengthen, which no one law describes; try --{}family geometric", if name == "repair" { "repair-" } else { "" }),
                false => format!("the {name}s show a trend: they shorten, so a law fitted to all of them overstates the next ones"),
            }));
        }
        notes
    }

    /// The data against the fits: survival for laws, and the running count for growth.
    pub fn plot(&self) -> Plot {
        let unit = self.history.unit.map_or_else(String::new, |unit| format!(" ({})", unit.name()));
        let panel = |(name, sample, ranking): (&str, &Sample, &Ranking)| {
            let line = |label: &str, style, points| Line { band: None, label: label.to_owned(), style, points };
            if ranking.best.law.is_none() {
                let running = |durations: &mut dyn Iterator<Item = f64>| {
                    let totals = durations
                        .scan(0.0, |total, duration| Some(std::mem::replace(total, *total + duration) + duration));
                    [0.0].into_iter().chain(totals).zip(0..).map(|(total, count)| (total, f64::from(count))).collect()
                };
                let ended = sample.durations().filter(|duration| duration.1).count();
                let lines = vec![
                    line("data", Style::Steps, running(&mut sample.durations().take(ended).map(|duration| duration.0))),
                    line(
                        ranking.best.family.name(),
                        Style::Curve(0),
                        running(&mut ranking.best.expected.iter().copied().take(ended)),
                    ),
                ];
                return Panel {
                    x_label: format!("total of the {name}s{unit}"),
                    y_label: format!("{name}s completed"),
                    lines,
                    ..Panel::default()
                };
            }
            let steps: Vec<(f64, f64)> = sample.survival_curve().into_iter().filter(|step| step.0 > 0.0).collect();
            let (low, high) = (
                0.8 * steps.first().map_or(1.0, |step| step.0),
                sample.durations().map(|duration| duration.0).fold(0.0, f64::max),
            );
            let times = || (0..=200).map(|k| low * (high / low).powf(f64::from(k) / 200.0));
            let fits = ranking.ranked().take(4).enumerate().filter_map(|(k, fit)| {
                fit.law.as_ref().map(|law| {
                    line(fit.family.name(), Style::Curve(k), times().map(|t| (t, law.survival(t))).collect())
                })
            });
            let lines = [line("data", Style::Steps, steps)].into_iter().chain(fits).collect();
            Panel {
                x_label: format!("{name}{unit}"),
                y_label: "share lasting longer".to_owned(),
                log_x: high > 50.0 * low,
                lines,
                ..Panel::default()
            }
        };
        Plot { title: None, panels: self.parts().map(panel).collect(), notes: Vec::new() }
    }
}

fn fit_json(fit: &Fit) -> Json {
    let each = |f: &dyn Fn(&Parameter) -> Json| {
        fit.parameters.iter().map(|p| (p.name.to_owned(), f(p))).collect::<Map<_, _>>()
    };
    json!({
        "family": fit.family.name(),
        "parameters": each(&|p| number(p.value)),
        "intervals": each(&|p| json!([number(p.interval.0), number(p.interval.1)])),
        "log_likelihood": number(fit.log_likelihood),
        "aic": number(fit.aic()),
        "ks_distance": number(fit.distance),
    })
}

impl Tabular for Estimates {
    fn table(&self) -> String {
        let unit = self.history.unit.map_or_else(String::new, |unit| format!(" {}s", unit.name()));
        let written: Vec<String> =
            self.parts().map(|(name, _, ranking)| format!("{} {name}s", ranking.written().family.name())).collect();
        let model = self.fitted.steady_availability().map_or_else(String::new, |share| {
            format!("Model: {}, long-run availability {}\n", written.join(" and "), significant(share, 6))
        });
        let observed = self.history.observed.map(|o| {
            format!(
                "Observed: {} outages, {}{unit} down, availability {}\n{model}",
                o.outages,
                significant(o.downtime, 6),
                significant(o.availability, 6)
            )
        });
        let part = |(name, sample, ranking): (&str, &Sample, &Ranking)| {
            let (count, censored) =
                (sample.durations().len(), sample.durations().filter(|duration| !duration.1).count());
            let mut text = format!(
                "{count} {name}{}{}: {}\n",
                if count == 1 { "" } else { "s" },
                if censored > 0 { format!(", {censored} censored") } else { String::new() },
                ranking.written().family.name()
            );
            let mut parameters = Grid::new(["  parameter", "estimate", "95% interval"]);
            for p in &ranking.written().parameters {
                // A ratio near 1 needs digits enough to tell its interval's ends apart.
                let digits = (p.value.abs() / (p.interval.1 - p.interval.0)).log10().clamp(0.0, 9.0) as i32 + 3;
                parameters.push([
                    format!("  {}", p.name),
                    significant(p.value, digits + 2),
                    format!("{} to {}", significant(p.interval.0, digits), significant(p.interval.1, digits)),
                ]);
            }
            let mut families = Grid::new(["  family", "AIC", "log-likelihood", "KS distance"]);
            for fit in ranking.ranked() {
                families.push([
                    format!("  {}", fit.family.name()),
                    format!("{:.2}", fit.aic()),
                    format!("{:.2}", fit.log_likelihood),
                    format!("{:.4}", fit.distance),
                ]);
            }
            text += &(parameters.text() + "\n" + &families.text());
            text.extend(
                ranking.failed.iter().map(|(family, error)| format!("  {}: {}\n", family.name(), error.message())),
            );
            text + &match ranking.trend {
                Some(trend) => format!(
                    "  Trend test (Lewis-Robinson): {:.2}, p = {}\n",
                    trend.statistic,
                    significant(trend.p_value, 2)
                ),
                None => "  No trend test: the durations are too few, sorted, or not one sequence in time.\n".to_owned(),
            }
        };
        observed.into_iter().chain(self.parts().map(part)).collect::<Vec<_>>().join("\n")
    }

    fn csv(&self) -> Rows<'_> {
        let mut grid = Grid::new([
            "sample",
            "rank",
            "family",
            "parameter",
            "estimate",
            "low",
            "high",
            "log_likelihood",
            "aic",
            "ks_distance",
        ]);
        for (name, _, ranking) in self.parts() {
            for (fit, rank) in ranking.ranked().zip(1_u32..) {
                for p in &fit.parameters {
                    let numbers =
                        [p.value, p.interval.0, p.interval.1, fit.log_likelihood, fit.aic(), fit.distance].map(exact);
                    grid.push(
                        [name, &rank.to_string(), fit.family.name(), p.name]
                            .map(String::from)
                            .into_iter()
                            .chain(numbers),
                    );
                }
            }
        }
        grid.into_rows()
    }

    fn json(&self) -> Json {
        let mut json = json!({});
        for (name, sample, ranking) in self.parts() {
            json[name] = fit_json(&ranking.best);
            json[name]["alternatives"] = ranking.alternatives.iter().map(fit_json).collect();
            json[name]["no_estimate"] = ranking
                .failed
                .iter()
                .map(|(family, error)| json!({"family": family.name(), "reason": error.message()}))
                .collect();
            json[name]["trend"] =
                json!(ranking.trend.map(|trend| json!({"statistic": trend.statistic, "p_value": trend.p_value})));
            json[name]["count"] = sample.durations().len().into();
            json[name]["censored"] = sample.durations().filter(|duration| !duration.1).count().into();
        }
        if let Some(observed) = self.history.observed {
            json["observed"] = json!({"outages": observed.outages, "downtime": observed.downtime, "availability": observed.availability});
            for (name, _, ranking) in self.parts() {
                json["model"][name] = ranking.written().family.name().into();
            }
            json["model"]["steady_availability"] = json!(self.fitted.steady_availability());
        }
        json["time_unit"] = json!(self.history.unit.map(|unit| unit.name()));
        json["notes"] = json!(self.notes());
        json["warnings"] = json!(self.history.warnings);
        json
    }
}
