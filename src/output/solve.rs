//! The result of `solve`: one run, or one for each point of a sweep.

use super::digits::{exact, nines_and_downtime, supported};
use super::grid::{Grid, Rows};
use super::render::{Tabular, number};
use super::simulated;
use super::{digits, explanation, plain};
use crate::{Band, Choice, Measure, Method, Route, Run, Shortfall, Study, Value, Work};
use serde_json::{Map, Value as Json, json};

/// The simulated measures that are remarked on. A ranking has four for each component.
const MOST_SIMULATED: usize = 4;

/// A measure's values in JSON.
pub fn measure_json(measure: &Measure, values: &[Value]) -> Json {
    let all = |f: fn(&Value) -> Option<f64>| {
        values.iter().map(|value| f(value).map_or(Json::Null, number)).collect::<Vec<_>>()
    };
    let (numbers, errors) = (all(|v| v.value), all(|v| v.value.and(Some(v.error))));
    let mut json = if measure.is_curve() {
        json!({"values": numbers, "errors": errors})
    } else {
        json!({"value": numbers[0], "error": errors[0]})
    };
    if simulated::any(values) {
        json["simulated"] = true.into();
    }
    if values.iter().any(|value| value.shortfall.is_some()) {
        json["converged"] = if measure.is_curve() {
            values.iter().map(|value| value.shortfall.is_none()).collect()
        } else {
            false.into()
        };
    }
    json
}

/// Adds to a measure's JSON the solvers that gave it, and how they were chosen if that was asked.
pub fn add_route(json: &mut Json, route: &[Route], choices: &[Choice]) {
    json["route"] = route.iter().map(|route| route.name()).collect();
    if !choices.is_empty() {
        json["explanation"] = choices.iter().map(explanation::json).collect();
    }
}

/// The unavailability that a value stands for, if it is an availability or an unavailability.
pub fn as_unavailability(measure: &Measure, value: f64) -> Option<f64> {
    match measure {
        Measure::Availability | Measure::SteadyAvailability => Some(1.0 - value),
        Measure::Unavailability | Measure::SteadyUnavailability => Some(value),
        Measure::Average(of) | Measure::Unplanned(of) => as_unavailability(of, value),
        _ => None,
    }
}

/// Which times of each measure fall short of the tolerance, and why.
pub fn shortfalls(label: &str, measure: &Measure, times: &[f64], values: &[Value]) -> Vec<String> {
    let mut causes: Vec<Shortfall> =
        values.iter().filter(|value| !value.simulated).filter_map(|value| value.shortfall).collect();
    causes.sort_unstable();
    causes.dedup();
    let describe = |cause: Shortfall| {
        let short: Vec<usize> = (0..values.len()).filter(|&k| values[k].shortfall == Some(cause)).collect();
        let worst = short.iter().map(|&k| values[k].error).fold(0.0, f64::max);
        let listed: Vec<String> =
            short.iter().take(8).filter(|_| measure.is_curve()).map(|&k| exact(times[k])).collect();
        let at = match (listed.join(", "), short.len()) {
            (listed, _) if listed.is_empty() => listed,
            (listed, ..=8) => format!(" at t = {listed}"),
            (listed, count) => {
                format!(" at t = {listed} and {} more, to {}", count - 8, exact(times[short[count - 1]]))
            }
        };
        format!("{} misses the tolerance{at} (error up to {}): {cause}", plain(label), digits::error(worst))
    };
    causes.into_iter().map(describe).collect()
}

/// The accuracy of some values in a sentence.
pub fn accuracy(values: &[&Value], method: Method, tolerance: f64, moment_error: Option<f64>) -> String {
    if method != Method::Simulation && simulated::any(values.iter().copied()) {
        let exact: Vec<&Value> = values.iter().copied().filter(|value| !value.simulated).collect();
        let of_exact = accuracy(&exact, method, tolerance, moment_error);
        return format!("Simulated values have 99.9% confidence intervals. The others: {of_exact}");
    }
    let worst = values.iter().filter_map(|v| Some(v.error / v.value?.abs().max(1.0))).fold(0.0, f64::max);
    let moments = moment_error.map_or_else(String::new, |error| format!("; moment check {}", digits::error(error)));
    let bound = format!("Error at most {} (relative for values above 1){moments}.", digits::error(worst));
    let sentence = match method {
        Method::Simulation => "Simulated, with 99.9% confidence intervals.".to_owned(),
        _ if values.iter().any(|value| value.shortfall.is_some()) => {
            format!("* misses the tolerance of {tolerance:e}. {bound}")
        }
        _ if worst == 0.0 => "No rounding or truncation error.".to_owned(),
        _ => bound,
    };
    match method {
        Method::Uniformization | Method::Convolution => format!("{sentence} By {}.", method.name()),
        _ => sentence,
    }
}

impl Study {
    pub(super) fn time_heading(&self) -> String {
        self.caption.time_unit.as_ref().map_or_else(|| "time".to_owned(), |unit| format!("time ({unit})"))
    }

    /// What tells a run from the others, in words.
    pub(super) fn describe(&self, run: &Run, skip: usize) -> String {
        let settings =
            self.varied.iter().zip(&run.point).skip(skip).map(|(name, &value)| format!("{name} = {}", exact(value)));
        settings.chain(run.is_twin.then(|| "exponential twin".to_owned())).collect::<Vec<_>>().join(", ")
    }

    /// The numbers of the curves, or of the single numbers, without those that rank components.
    pub(super) fn indices(&self, curves: bool) -> Vec<usize> {
        (0..self.first_importance()).filter(|&m| self.measures[m].is_curve() == curves).collect()
    }

    /// Which values miss the tolerance, and why.
    pub fn warnings(&self) -> Vec<String> {
        let of_run = |run: &Run| {
            let (name, solution) = (self.describe(run, 0), &run.solution);
            let all = (0..self.measures.len())
                .flat_map(|m| shortfalls(&self.labels[m], &self.measures[m], &solution.times, &solution.results[m]))
                .chain((0..self.measures.len()).filter_map(|m| self.warning_of_simulation(run, m)).take(MOST_SIMULATED))
                .chain(run.band.iter().flat_map(Band::warnings));
            all.map(|warning| if name.is_empty() { warning } else { format!("{name}: {warning}") }).collect::<Vec<_>>()
        };
        self.runs.iter().flat_map(of_run).collect()
    }

    /// That a measure of a run is simulated, if that is not what was asked for. The first such run speaks for a sweep.
    fn warning_of_simulation(&self, run: &Run, m: usize) -> Option<String> {
        let is_short =
            |run: &&Run| run.solution.results[m].iter().any(|value| value.simulated && value.shortfall.is_some());
        let first = self.runs.iter().find(is_short).filter(|&first| std::ptr::eq(first, run))?;
        let values: Vec<Value> = self.runs.iter().flat_map(|run| &run.solution.results[m]).copied().collect();
        Some(simulated::warning(&self.labels[m], first.solution.reasons[m].as_deref(), &values, self.options.precision))
    }

    /// Why each measure is simulated, where no warning says so.
    pub fn notes(&self) -> Vec<String> {
        let note = |m: usize| {
            let reason = self.runs.iter().find_map(|run| run.solution.reasons[m].as_deref())?;
            let is_warned = self.runs.iter().any(|run| self.warning_of_simulation(run, m).is_some());
            (self.is_simulated(m) && !is_warned).then(|| simulated::note(&self.labels[m], Some(reason)))
        };
        (0..self.measures.len()).filter_map(note).take(MOST_SIMULATED).collect()
    }

    /// Whether some of a measure's values are simulated, though no method was named.
    pub(super) fn is_simulated(&self, m: usize) -> bool {
        self.options.method.is_none() && self.runs.iter().any(|run| simulated::any(&run.solution.results[m]))
    }

    fn moment_error(&self) -> Option<f64> {
        self.runs.iter().filter_map(|run| run.solution.moment_error).reduce(f64::max)
    }

    /// The accuracy in a sentence.
    pub fn summary(&self) -> String {
        let values: Vec<&Value> = self.runs.iter().flat_map(|run| run.solution.results.iter().flatten()).collect();
        let has_series = self.runs.iter().any(|run| run.solution.work.factorisations > 0);
        accuracy(&values, self.method, self.tolerance, self.moment_error().filter(|_| has_series))
    }

    /// How each measure of the first run was computed, if [`Options::explain`](crate::Options::explain) asked for that.
    pub fn explanation(&self) -> Option<String> {
        let solution = &self.runs[0].solution;
        // The importances are all found together, so the first speaks for the rest.
        let shown = self.labels.len().min(self.first_importance() + 1);
        let measures = (0..shown).map(|m| (&self.labels[m][..], &solution.routes[m][..], &solution.choices[m][..]));
        self.options.explains.then(|| explanation::text(measures, solution.moment_error))
    }

    /// A measure's label, with the unit of time if it is a down time.
    pub(super) fn heading(&self, m: usize) -> String {
        let name = match (self.measures[m].with_planned(), &self.caption.time_unit) {
            (Measure::DowntimeQuantile { .. }, Some(unit)) => format!("{} ({unit})", self.labels[m]),
            _ => self.labels[m].clone(),
        };
        simulated::heading(&name, self.is_simulated(m))
    }

    /// The curves or the single numbers, for reading. A twin's values stand beside the model's own.
    pub(super) fn readable(&self, curves: bool) -> Grid {
        let (indices, width) = (self.indices(curves), 1 + usize::from(self.has_twin()));
        let nines = indices
            .iter()
            .find(|&&m| as_unavailability(&self.measures[m], 0.0).is_some())
            .filter(|_| self.caption.time_unit.is_some());
        let mut grid = Grid::new(self.varied.iter().cloned().chain(curves.then(|| self.time_heading())));
        for m in &indices {
            grid.header.push(self.heading(*m));
            grid.header.extend(self.runs[0].band.iter().map(Band::heading));
            grid.header.extend(["nines", "downtime a year"].map(String::from).into_iter().filter(|_| nines == Some(m)));
            grid.header.extend(["exponential twin", "difference"].map(String::from).into_iter().filter(|_| width == 2));
        }
        for runs in self.runs.chunks(width) {
            for k in 0..if curves { self.times.len() } else { 1 } {
                let mut row: Vec<String> =
                    runs[0].point.iter().chain(self.times.get(k).filter(|_| curves)).map(|&x| exact(x)).collect();
                for m in &indices {
                    let value = runs[0].solution.results[*m][k];
                    row.push(supported(&value));
                    row.extend(runs[0].band.iter().map(|band| band.text(*m, k)));
                    if nines == Some(m) {
                        row.extend(nines_and_downtime(
                            value.value.and_then(|v| as_unavailability(&self.measures[*m], v)).unwrap_or(0.0),
                            value.error,
                        ));
                    }
                    row.extend(
                        runs[1..]
                            .iter()
                            .map(|twin| twin.solution.results[*m][k])
                            .flat_map(|twin| [supported(&twin), difference(&value, &twin)]),
                    );
                }
                grid.rows.push(row);
            }
        }
        if curves || !self.varied.is_empty() {
            grid
        } else {
            one_a_line(&grid, &indices.iter().map(|&m| self.heading(m)).collect::<Vec<_>>())
        }
    }
}

/// How far a model is from its twin, if that is more than their errors.
fn difference(own: &Value, twin: &Value) -> String {
    let (gap, error) = (own.value.zip(twin.value).map_or(f64::NAN, |(a, b)| a - b), own.error + twin.error);
    match () {
        () if gap.is_nan() => String::new(),
        () if gap.abs() <= error => "none".to_owned(),
        () => {
            let places = usize::from(gap.abs() > 100.0 * error);
            // Rounding first keeps 0.000999 from gaining a digit.
            let size =
                digits::significant(format!("{:.places$e}", gap.abs()).parse().unwrap_or(gap), places as i32 + 1);
            format!("{}{size}", if gap < 0.0 { '-' } else { '+' })
        }
    }
}

/// One row of single numbers as a list, each with what stood beside it indented below.
fn one_a_line(grid: &Grid, labels: &[String]) -> Grid {
    let mut list = Grid::default();
    for (heading, cell) in grid.header.iter().zip(&grid.rows[0]) {
        if labels.contains(heading) {
            list.push([heading, cell]);
        } else if !cell.is_empty() {
            list.push([&format!("  {heading}"), cell]);
        }
    }
    list
}

impl Tabular for Study {
    fn table(&self) -> String {
        let tables = [true, false]
            .into_iter()
            .filter(|&curves| !self.indices(curves).is_empty())
            .map(|curves| self.readable(curves).text());
        let title = self.caption.title.as_deref().map(|title| plain(title) + "\n");
        let rankings =
            [self.importance_grid(), self.sensitivity_grid()].into_iter().filter(|grid| !grid.rows.is_empty());
        let footer: String = [self.summary()].into_iter().chain(self.band_note()).map(|line| line + "\n").collect();
        title
            .into_iter()
            .chain(tables)
            .chain(rankings.map(|grid| grid.text()))
            .chain([footer])
            .chain(self.explanation())
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// One row for each run and time. A single number repeats down its run's rows.
    fn csv(&self) -> Rows<'_> {
        let has_times = self.measures.iter().any(Measure::is_curve);
        let keys = self
            .varied
            .iter()
            .cloned()
            .chain(self.has_twin().then(|| "laws".to_owned()))
            .chain(has_times.then(|| "time".to_owned()));
        let (has_band, parameters) = (self.runs[0].band.is_some(), &self.runs[0].sensitivities);
        let columns = |label: &String| {
            let ends = ["low", "high"].into_iter().filter(|_| has_band).map(|end| format!("{label} {end}"));
            let slopes = parameters.iter().map(|own| format!("d {label} / d {}", own.parameter));
            let with_error = |name: String| [name.clone(), name + " error"];
            with_error(label.clone())
                .into_iter()
                .chain(ends)
                .chain(slopes.flat_map(with_error))
                .collect::<Vec<String>>()
        };
        let simulated: Vec<usize> = (0..self.labels.len()).filter(|&m| self.is_simulated(m)).collect();
        let marks = simulated.iter().map(|&m| format!("{} simulated", self.labels[m]));
        let header = keys.chain(self.labels.iter().flat_map(columns)).chain(marks).collect();
        let row = move |run: &Run, k: usize| {
            let mut row: Vec<String> = run.point.iter().map(|&x| exact(x)).collect();
            row.extend(self.has_twin().then(|| if run.is_twin { "exponential twin" } else { "as given" }.to_owned()));
            row.extend(has_times.then(|| exact(self.times[k])));
            let cells = |pair: Option<(f64, f64)>| pair.map_or_else(Default::default, |(a, b)| [exact(a), exact(b)]);
            for (m, values) in run.solution.results.iter().enumerate() {
                let k = k.min(values.len() - 1);
                row.extend(cells(values[k].value.map(|value| (value, values[k].error))));
                if has_band {
                    row.extend(cells(run.band.as_ref().and_then(|band| band.ranges[m][k])));
                }
                for parameter in 0..parameters.len() {
                    row.extend(cells(run.sensitivities.get(parameter).and_then(|own| own.derivatives[m][k].known())));
                }
            }
            let marks = simulated.iter().map(|&m| &run.solution.results[m]);
            row.extend(marks.map(|values| values[k.min(values.len() - 1)].simulated.to_string()));
            row
        };
        let count = if has_times { self.times.len() } else { 1 };
        let places = self.runs.iter().flat_map(move |run| (0..count).map(move |k| (run, k)));
        Box::new([header].into_iter().chain(places.map(move |(run, k)| row(run, k))))
    }

    fn json(&self) -> Json {
        let measures = |run: &Run| -> Map<String, Json> {
            let of_measure = |m: usize| {
                let mut json = measure_json(&self.measures[m], &run.solution.results[m]);
                add_route(&mut json, &run.solution.routes[m], &run.solution.choices[m]);
                if let Some(reason) =
                    run.solution.reasons[m].as_deref().filter(|_| simulated::any(&run.solution.results[m]))
                {
                    json["simulated_because"] = reason.into();
                }
                if let Some(band) = &run.band {
                    [json["low"], json["high"]] = band.ends_json(m, self.measures[m].is_curve());
                }
                (self.labels[m].clone(), json)
            };
            (0..self.labels.len()).map(of_measure).collect()
        };
        let point = |runs: &[Run]| {
            let mut json = Map::from_iter([("measures".to_owned(), measures(&runs[0]).into())]);
            if !runs[0].sensitivities.is_empty() {
                json.insert("sensitivities".to_owned(), self.sensitivities_json(&runs[0]));
            }
            json.extend(runs[0].band.as_ref().map(|band| ("band".to_owned(), band.json())));
            json.extend(runs.get(1).map(|twin| ("exponential_twin".to_owned(), json!({"measures": measures(twin)}))));
            json
        };
        let mut json = Map::from_iter([("times".to_owned(), json!(self.times))]);
        let points = self.runs.chunks(1 + usize::from(self.has_twin()));
        if self.varied.is_empty() {
            json.extend(points.flat_map(point));
        } else {
            let labelled = |runs: &[Run]| {
                let parameters: Map<String, Json> =
                    self.varied.iter().cloned().zip(runs[0].point.iter().map(|&x| number(x))).collect();
                let converged = ("converged".to_owned(), runs.iter().all(|run| run.solution.converged()).into());
                Json::Object(
                    [("parameters".to_owned(), parameters.into())]
                        .into_iter()
                        .chain(point(runs))
                        .chain([converged])
                        .collect(),
                )
            };
            json.insert("sweep".to_owned(), points.map(labelled).collect());
        }
        let work = |count: fn(&Work) -> usize| self.runs.iter().map(|run| count(&run.solution.work)).sum::<usize>();
        let rest = json!({
            "method": self.method.name(),
            "converged": self.converged(),
            "moment_error": self.moment_error().map(number),
            "work": {"factorisations": work(|work| work.factorisations), "terms": work(|work| work.terms), "panels": work(|work| work.panels)},
            "seconds": self.seconds,
        });
        json.extend(rest.as_object().cloned().unwrap_or_default());
        json.into()
    }
}
