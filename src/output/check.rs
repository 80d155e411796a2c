//! The result of `check`.

use super::digits::{self, exact, supported};
use super::grid::{Grid, Rows};
use super::plain;
use super::render::{Tabular, number};
use super::solve::{measure_json, shortfalls};
use crate::{Comparison, Method, Opinion};
use serde_json::{Map, Value as Json, json};

fn applies(opinion: &&Opinion) -> bool {
    opinion.results.iter().any(Result::is_ok)
}

impl Comparison {
    fn verdict(&self) -> &'static str {
        if self.check.agrees() { "agree" } else { "disagree" }
    }

    /// The largest difference among the methods that do not sample, or between any and simulation.
    fn largest(&self, sampled: bool) -> Option<f64> {
        self.check
            .differences()
            .filter(|d| d.methods.contains(&Method::Simulation) == sampled)
            .map(|d| d.difference)
            .reduce(f64::max)
    }

    /// The measures that only one method could compute.
    fn unconfirmed(&self) -> Vec<&str> {
        let methods = |m: usize| self.check.opinions.iter().filter(|opinion| opinion.results[m].is_ok()).count();
        (0..self.labels.len()).filter(|&m| methods(m) < 2).map(|m| self.labels[m].as_str()).collect()
    }

    /// Where methods disagree, and where the first that applies misses the tolerance.
    pub fn warnings(&self) -> Vec<String> {
        let disagreements = self.check.differences().filter(|d| d.difference > d.allowed).take(10).map(|d| {
            let at = if self.measures[d.measure].is_curve() {
                format!(" at t = {}", exact(self.times[d.index]))
            } else {
                String::new()
            };
            let [a, b] = d.methods.map(Method::name);
            format!(
                "{a} and {b} disagree on {}{at}: by {:.1e}, where their errors allow {:.1e}",
                plain(&self.labels[d.measure]),
                d.difference,
                d.allowed
            )
        });
        let first = |m: usize| self.check.opinions.iter().find_map(|opinion| opinion.results[m].as_ref().ok());
        let missed = (0..self.labels.len())
            .filter_map(|m| Some(shortfalls(&self.labels[m], &self.measures[m], &self.times, first(m)?)));
        disagreements.chain(missed.flatten()).collect()
    }

    /// A row for each measure and time, with `cells` for each method.
    fn grid(
        &self,
        headings: impl Fn(&str) -> Vec<String>,
        cells: impl Fn(Option<&crate::Value>) -> Vec<String>,
    ) -> Grid {
        let opinions = || self.check.opinions.iter().filter(applies);
        let mut grid = Grid::new(
            ["measure", "time"].map(String::from).into_iter().chain(opinions().flat_map(|o| headings(o.method.name()))),
        );
        for (m, measure) in self.measures.iter().enumerate() {
            for k in 0..if measure.is_curve() { self.times.len() } else { 1 } {
                let time = if measure.is_curve() { exact(self.times[k]) } else { String::new() };
                let values =
                    opinions().flat_map(|opinion| cells(opinion.results[m].as_ref().ok().map(|values| &values[k])));
                grid.push([self.labels[m].clone(), time].into_iter().chain(values));
            }
        }
        grid
    }
}

impl Tabular for Comparison {
    fn table(&self) -> String {
        let mut text = self
            .grid(|method| vec![method.to_owned()], |value| vec![value.map_or_else(|| "-".to_owned(), supported)])
            .text()
            + "\n";
        for opinion in &self.check.opinions {
            let mut reasons: Vec<&str> =
                opinion.results.iter().filter_map(|result| Some(result.as_ref().err()?.message())).collect();
            reasons.dedup();
            let extent = if applies(&opinion) { " to every measure" } else { "" };
            text.extend(
                reasons
                    .iter()
                    .map(|reason| format!("{} does not apply{extent}: {}.\n", opinion.method.name(), plain(reason))),
            );
        }
        let figures = [
            ("Largest difference", self.largest(false)),
            ("Largest difference from simulation", self.largest(true)),
            ("Moment check", self.check.moment_error),
        ];
        text.extend(
            figures.iter().filter_map(|(name, figure)| Some(format!("{name}: {}\n", digits::error((*figure)?)))),
        );
        text.extend(
            self.unconfirmed()
                .iter()
                .map(|label| format!("Only one method applies to {}, so nothing confirms it.\n", plain(label))),
        );
        text + &format!("Verdict: {}\n", self.verdict())
    }

    fn csv(&self) -> Rows<'_> {
        let cells = |value: Option<&crate::Value>| {
            let value = value.filter(|value| value.value.is_some());
            [value.and_then(|v| v.value), value.map(|v| v.error)].map(|x| x.map_or_else(String::new, exact)).to_vec()
        };
        self.grid(|method| vec![method.to_owned(), format!("{method} error")], cells).into_rows()
    }

    fn json(&self) -> Json {
        let method = |opinion: &Opinion| {
            let measure = |(m, result): (usize, &crate::Result<Vec<crate::Value>>)| {
                let json = result.as_ref().map_or_else(
                    |error| json!({"reason": error.message()}),
                    |values| measure_json(&self.measures[m], values),
                );
                (self.labels[m].clone(), json)
            };
            let json = match &opinion.results[0] {
                Err(error) if !applies(&opinion) => json!({"reason": error.message()}),
                _ => json!({"measures": opinion.results.iter().enumerate().map(measure).collect::<Map<_, _>>()}),
            };
            (opinion.method.name().to_owned(), json)
        };
        json!({
            "times": self.times,
            "methods": self.check.opinions.iter().map(method).collect::<Map<_, _>>(),
            "largest_difference": self.largest(false).map(number),
            "largest_difference_from_simulation": self.largest(true).map(number),
            "moment_error": self.check.moment_error.map(number),
            "unconfirmed": self.unconfirmed(),
            "verdict": self.verdict(),
        })
    }
}
