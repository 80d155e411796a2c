//! What matters most: parameters by their elasticities, and components by their importance.

use super::digits::{exact, supported};
use super::grid::Grid;
use super::plot::Panel;
use super::render::number;
use super::simulated;
use crate::machine::assembly::Importance;
use crate::numeric::greatest;
use crate::{Derivative, Run, Sensitivity, Study, Value};
use serde_json::{Map, Value as Json, json};

/// Bars in one panel, past which the least are left out.
const MOST_BARS: usize = 15;
/// A ranking needs no more digits than these, so the error that is shown is at least this share of a value.
pub(super) const SHOWN: f64 = 5e-7;

fn rounded(value: f64, error: f64, simulated: bool) -> String {
    supported(&Value { value: Some(value), error: error.max(SHOWN * value.abs()), shortfall: None, simulated })
}

impl Study {
    /// The cells that say which run a row is of, and which time.
    fn keys(&self, run: &Run) -> Vec<String> {
        run.point.iter().map(|&x| exact(x)).collect()
    }

    /// The parameters with their elasticities for one value, the greatest in size first.
    fn by_elasticity<'a>(&self, run: &'a Run, m: usize, k: usize) -> Vec<(&'a Sensitivity, Option<(f64, f64)>)> {
        let mut all: Vec<_> = run.sensitivities.iter().map(|own| (own, own.elasticity(&run.solution, m, k))).collect();
        let size = |entry: &(&Sensitivity, Option<(f64, f64)>)| entry.1.map_or(-1.0, |elasticity| elasticity.0.abs());
        all.sort_by(|a, b| size(b).total_cmp(&size(a)));
        all
    }

    /// For each measure and time, the parameters in order.
    pub(super) fn sensitivity_grid(&self) -> Grid {
        let curves = self.indices(true);
        let mut grid = Grid::new(self.varied.iter().cloned().chain(["measure".to_owned()]));
        grid.header.extend((!curves.is_empty()).then(|| self.time_heading()));
        grid.header.extend(["parameter", "derivative", "elasticity"].map(String::from));
        for run in self.runs.iter().filter(|run| !run.sensitivities.is_empty()) {
            for m in [curves.clone(), self.indices(false)].concat() {
                for k in 0..run.solution.results[m].len() {
                    for (own, elasticity) in self.by_elasticity(run, m, k) {
                        let (mut row, derivative) = (self.keys(run), own.derivatives[m][k]);
                        let is_simulated = run.solution.results[m][k].simulated;
                        row.push(simulated::heading(&self.labels[m], self.is_simulated(m)));
                        let time = if self.measures[m].is_curve() { exact(self.times[k]) } else { String::new() };
                        row.extend((!curves.is_empty()).then_some(time));
                        row.push(own.parameter.clone());
                        row.push(match derivative.known() {
                            Some((value, error)) => rounded(value, error, is_simulated),
                            None => format!("none: {}", derivative.reason().unwrap_or_default()),
                        });
                        row.push(
                            elasticity.map_or_else(String::new, |(value, error)| rounded(value, error, is_simulated)),
                        );
                        grid.rows.push(row);
                    }
                }
            }
        }
        grid
    }

    pub(super) fn sensitivities_json(&self, run: &Run) -> Json {
        let of = |own: &Sensitivity, m: usize| {
            let derivatives = &own.derivatives[m];
            let each = |part: &dyn Fn(usize, Derivative) -> Option<Json>| {
                let mut all = derivatives.iter().enumerate().map(|(k, &own)| part(k, own).unwrap_or_default());
                if self.measures[m].is_curve() { all.collect() } else { all.next().unwrap_or_default() }
            };
            let [value, error, elasticity, reason] = match self.measures[m].is_curve() {
                true => ["values", "errors", "elasticities", "reasons"],
                false => ["value", "error", "elasticity", "reason"],
            };
            let mut json = json!({
                value: each(&|_, own| own.known().map(|known| number(known.0))),
                error: each(&|_, own| own.known().map(|known| number(known.1))),
                elasticity: each(&|k, _| own.elasticity(&run.solution, m, k).map(|known| number(known.0))),
            });
            if simulated::any(&run.solution.results[m]) {
                json["simulated"] = true.into();
            }
            if derivatives.iter().any(|own| own.reason().is_some()) {
                json[reason] = each(&|_, own| own.reason().map(Json::from));
            }
            (own.parameter.clone(), json)
        };
        let of_measure = |m: usize| run.sensitivities.iter().map(|own| of(own, m)).collect::<Map<_, _>>().into();
        (0..self.labels.len()).map(|m| (self.labels[m].clone(), of_measure(m))).collect::<Map<_, _>>().into()
    }

    /// The number of the latest time.
    fn latest(&self) -> usize {
        let latest = greatest(self.times.iter().copied());
        self.times.iter().position(|&time| time == latest).unwrap_or_default()
    }

    fn bar_label(&self, what: &str, run: &Run, is_curve: bool) -> String {
        let at = is_curve.then(|| format!("t = {}", exact(self.times[self.latest()])));
        let details: Vec<String> =
            at.into_iter().chain(Some(self.describe(run, 0)).filter(|name| !name.is_empty())).collect();
        if details.is_empty() { what.to_owned() } else { format!("{what} at {}", details.join(", ")) }
    }

    /// A tornado chart of each measure's elasticities at the latest time.
    pub(super) fn tornadoes(&self) -> Vec<Panel> {
        let mut panels = Vec::new();
        for run in self.runs.iter().filter(|run| !run.sensitivities.is_empty()) {
            for m in [self.indices(true), self.indices(false)].concat() {
                let is_curve = self.measures[m].is_curve();
                let k = if is_curve { self.latest() } else { 0 };
                let bar = |(own, elasticity): (&Sensitivity, Option<(f64, f64)>)| match own.derivatives[m][k].reason() {
                    Some(reason) => (format!("{} ({reason})", own.parameter), 0.0),
                    None => (own.parameter.clone(), elasticity.filter(|e| e.0.abs() > e.1).map_or(0.0, |e| e.0)),
                };
                panels.push(Panel {
                    x_label: self.bar_label(&format!("elasticity of {}", self.labels[m]), run, is_curve),
                    bars: self.by_elasticity(run, m, k).into_iter().take(MOST_BARS).map(bar).collect(),
                    ..Panel::default()
                });
            }
        }
        panels
    }

    /// The components with their four measures at one time, the most critical first.
    fn by_importance<'a>(&'a self, run: &Run, k: usize) -> Vec<(&'a str, Vec<Value>)> {
        let of_components = run.solution.results[self.first_importance()..].chunks(Importance::ALL.len());
        let values =
            of_components.map(|own| own.iter().map(|values| values[k.min(values.len() - 1)]).collect::<Vec<Value>>());
        let mut all: Vec<_> = self.ranked.iter().map(String::as_str).zip(values).collect();
        let key = |own: &[Value]| [Importance::Criticality, Importance::Birnbaum].map(|kind| own[kind as usize].value);
        all.sort_by(|a, b| key(&b.1).partial_cmp(&key(&a.1)).unwrap_or(std::cmp::Ordering::Equal));
        all
    }

    /// Whether the components are ranked at each time, and not in the long run.
    fn ranks_over_time(&self) -> bool {
        self.measures.last().is_some_and(crate::Measure::is_curve)
    }

    pub(super) fn importance_grid(&self) -> Grid {
        let has_times = self.ranks_over_time();
        let mut grid = Grid::new(
            self.varied.iter().cloned().chain(has_times.then(|| self.time_heading())).chain(["component".to_owned()]),
        );
        let is_simulated = (self.first_importance()..self.labels.len()).any(|m| self.is_simulated(m));
        grid.header.extend(Importance::ALL.map(|kind| simulated::heading(kind.name(), is_simulated)));
        for run in self.runs.iter().filter(|run| !run.is_twin && !self.ranked.is_empty()) {
            for (k, &time) in self.times.iter().enumerate().take(if has_times { usize::MAX } else { 1 }) {
                for (name, values) in self.by_importance(run, k) {
                    let shown = |value: &Value| {
                        supported(&Value { error: value.error.max(SHOWN * value.value.unwrap_or(0.0)), ..*value })
                    };
                    grid.push(
                        self.keys(run)
                            .into_iter()
                            .chain(has_times.then(|| exact(time)))
                            .chain([name.to_owned()])
                            .chain(values.iter().map(shown)),
                    );
                }
            }
        }
        grid
    }

    /// The most critical components at the latest time.
    pub(super) fn importance_panels(&self) -> Vec<Panel> {
        let panel = |run: &Run| {
            let bar = |(name, own): (&str, Vec<Value>)| {
                (name.to_owned(), own[Importance::Criticality as usize].value.unwrap_or(0.0))
            };
            let bars = self.by_importance(run, self.latest()).into_iter().take(MOST_BARS).map(bar).collect();
            Panel {
                x_label: self.bar_label(
                    if self.ranks_over_time() { "criticality" } else { "long-run criticality" },
                    run,
                    self.ranks_over_time(),
                ),
                bars,
                ..Panel::default()
            }
        };
        self.runs.iter().filter(|run| !run.is_twin && !self.ranked.is_empty()).map(panel).collect()
    }
}
