//! The result of `fit`.

use super::digits::{exact, significant};
use super::fit_plots;
use super::grid::{Grid, Rows};
use super::plot::Plot;
use super::render::{Tabular, number};
use crate::fit::{Fit, Fitted, History, Parameter, Ranking, Sample};
use crate::numeric::tidy;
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
            let is_loose = |own: &&Parameter| {
                let is_a_ratio = own.interval.0 > 0.0 && own.bound().is_none() && own.name != "location";
                is_a_ratio && own.interval.1 > LOOSE * own.interval.0
            };
            notes.extend(
                ranking.written().parameters.iter().filter(is_loose).map(|own| {
                    format!("{name}s: the data hardly bound the {}, so its interval is only rough", own.name)
                }),
            );
            let trend = ranking.trend.filter(|trend| trend.p_value < 0.05 && ranking.best.law.is_some());
            notes.extend(trend.map(|trend| trend_note(name, trend.statistic < 0.0)));
        }
        notes
    }

    /// The data against the fits: survival for laws, with a probability plot for a Weibull one, and the running count of
    /// failures for growth and the power law.
    pub fn plot(&self) -> Plot {
        let unit = self.history.unit.map_or_else(String::new, |unit| format!(" ({})", unit.name()));
        let panels = self.parts().flat_map(|(name, sample, ranking)| fit_plots::panels(name, &unit, sample, ranking));
        Plot { title: None, panels: panels.collect(), notes: Vec::new(), model: None }
    }
}

/// What a trend in the lifetimes or the repairs means, and what would follow it.
fn trend_note(name: &str, do_lengthen: bool) -> String {
    let meaning = match do_lengthen {
        true => "they lengthen, which no one law describes",
        false => "they shorten, so a law fitted to all of them overstates the next ones",
    };
    let advice = match (name, do_lengthen) {
        ("repair", true) => "; try --repair-family geometric",
        ("repair", false) => "",
        (_, true) => "; try --family geometric, or --family power-law",
        (_, false) => "; try --family power-law",
    };
    format!("the {name}s show a trend: {meaning}{advice}")
}

/// The number of durations, and of censored ones. Times in service have failures, and no censoring.
fn counts(sample: &Sample) -> (usize, usize) {
    let (all, censored) = (sample.durations().len(), sample.durations().filter(|duration| !duration.1).count());
    if sample.exposure().is_some() { (all - censored, 0) } else { (all, censored) }
}

fn parameter_row(parameter: &Parameter) -> [String; 3] {
    let Parameter { name, value, interval: (low, high), .. } = *parameter;
    // A ratio near 1 needs digits enough to tell its interval's ends apart.
    let digits = (value.abs() / (high - low)).log10().clamp(0.0, 9.0) as i32 + 3;
    let [estimate, interval] = match parameter.bound() {
        _ if parameter.is_fixed() => [exact(value), "fixed".to_owned()],
        Some(bound) => {
            let side = if bound == low { "above" } else { "below" };
            ["none".to_owned(), format!("{side} {} (one-sided)", significant(bound, 4))]
        }
        None => {
            [significant(value, digits + 2), format!("{} to {}", significant(low, digits), significant(high, digits))]
        }
    };
    [format!("  {name}"), estimate, interval]
}

fn fit_json(fit: &Fit) -> Json {
    let each = |f: &dyn Fn(&Parameter) -> Json| {
        fit.parameters.iter().map(|p| (p.name.to_owned(), f(p))).collect::<Map<_, _>>()
    };
    json!({
        "family": fit.family.name(),
        "parameters": each(&|p| number(p.value)),
        "intervals": each(&|p| json!([number(p.interval.0), number(p.interval.1)])),
        "fixed": fit.parameters.iter().filter(|p| p.is_fixed()).map(|p| p.name).collect::<Vec<_>>(),
        "bounds": fit.parameters.iter().filter_map(|p| Some((p.name.to_owned(), number(p.bound()?)))).collect::<Map<_, _>>(),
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
            let (count, censored) = counts(sample);
            let plural = if count == 1 { "" } else { "s" };
            let seen = match sample.exposure() {
                Some(exposure) => format!("{count} failure{plural} in {}{unit}", exact(tidy(exposure))),
                None if censored > 0 => format!("{count} {name}{plural}, {censored} censored"),
                None => format!("{count} {name}{plural}"),
            };
            let mut text = format!("{seen}: {}\n", ranking.written().family.name());
            let mut parameters = Grid::new(["  parameter", "estimate", "95% interval"]);
            ranking.written().parameters.iter().for_each(|parameter| parameters.push(parameter_row(parameter)));
            let mut families = Grid::new(["  family", "AIC", "log-likelihood", "KS distance"]);
            for fit in ranking.ranked() {
                families.push([
                    format!("  {}", fit.family.name()),
                    format!("{:.2}", fit.aic()),
                    format!("{:.2}", fit.log_likelihood),
                    if fit.distance.is_nan() { String::new() } else { format!("{:.4}", fit.distance) },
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
                    let numbers = [p.value, p.interval.0, p.interval.1, fit.log_likelihood, fit.aic(), fit.distance]
                        .map(|x| if x.is_nan() { String::new() } else { exact(x) });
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
            let (count, censored) = counts(sample);
            (json[name]["count"], json[name]["censored"]) = (count.into(), censored.into());
            if let Some(exposure) = sample.exposure() {
                json[name]["exposure"] = exposure.into();
            }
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
