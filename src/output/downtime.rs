//! The distribution of the down time in a period.

use super::digits::{exact, significant, supported};
use super::grid::{Grid, Rows};
use super::plot::{Line, Panel, Plot, Style};
use super::render::{Tabular, number};
use super::simulated;
use super::solve::{accuracy, add_route, measure_json};
use super::{digits, explanation, plain};
use crate::error::Result;
use crate::numeric::greatest;
use crate::{Exceedance, Measure, Parametric, Value};
use serde_json::{Value as Json, json};

/// The digits of the availability that a down time leaves. They show seven nines.
const AVAILABILITY_DIGITS: i32 = 9;

impl Exceedance {
    fn in_unit(&self, what: &str) -> String {
        self.caption.time_unit.as_ref().map_or_else(|| what.to_owned(), |unit| format!("{what} ({unit})"))
    }

    fn describe_period(&self) -> String {
        let unit = self.caption.time_unit.as_ref().map_or_else(String::new, |unit| format!(" ({unit})"));
        format!("{} period of {}{unit}", if self.steady { "a typical" } else { "the first" }, exact(self.period))
    }

    /// The model's own chances and then the twin's, each with its name.
    fn columns(&self) -> impl Iterator<Item = (&str, &[Value])> {
        [("chance of more", &self.chances[..])]
            .into_iter()
            .chain(self.twin.as_deref().map(|twin| ("exponential twin", twin)))
    }

    /// How the chances were computed, if [`Options::explain`](crate::Options::explain) asked for that.
    pub fn explanation(&self) -> Option<String> {
        let measure = ("the down time", &self.route[..], &self.choices[..]);
        (!self.choices.is_empty()).then(|| explanation::text([measure].into_iter(), self.moment_error))
    }

    /// Why the chances are simulated, if no warning says so.
    pub fn notes(&self) -> Vec<String> {
        let is_unsaid =
            simulated::any(&self.chances) && self.chances.iter().all(|own| !own.simulated || own.shortfall.is_none());
        self.reason.iter().filter(|_| is_unsaid).map(|reason| simulated::note("the down time", Some(reason))).collect()
    }

    /// The columns with values that are simulated, though no method was named.
    fn simulated_columns(&self) -> impl Iterator<Item = (&str, &[Value])> {
        self.columns().filter(|column| self.options.method.is_none() && simulated::any(column.1))
    }

    /// Which values miss the tolerance, and why.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (name, values) in self.columns() {
            let short =
                || self.downtimes.iter().zip(values).filter(|(_, value)| value.shortfall.is_some() && !value.simulated);
            if values.iter().any(|value| value.simulated && value.shortfall.is_some()) {
                warnings.push(simulated::warning(name, self.reason.as_deref(), values, self.options.precision));
            }
            if let Some((first, Value { shortfall: Some(cause), .. })) = short().next() {
                let worst = digits::error(greatest(short().map(|(_, value)| value.error)));
                let count = short().count();
                warnings.push(format!(
                    "{name} misses the tolerance at {count} of the down times, from {} (error up to {worst}): {cause}",
                    exact(*first)
                ));
            }
        }
        warnings
    }
}

impl Tabular for Exceedance {
    fn table(&self) -> String {
        let mut grid = Grid::new([self.in_unit("down time"), "availability".to_owned()]);
        grid.header.extend(
            self.columns()
                .map(|column| simulated::heading(column.0, self.simulated_columns().any(|own| own.0 == column.0))),
        );
        for (k, &down) in self.downtimes.iter().enumerate() {
            let share: f64 =
                significant((1.0 - down / self.period).max(0.0), AVAILABILITY_DIGITS).parse().unwrap_or(0.0);
            grid.push(
                [exact(down), exact(share)].into_iter().chain(self.columns().map(|column| supported(&column.1[k]))),
            );
        }
        let title = self.caption.title.as_deref().map_or_else(String::new, |title| plain(title) + "\n");
        let values: Vec<&Value> = self.columns().flat_map(|column| column.1).collect();
        let accuracy = accuracy(&values, self.method, self.tolerance(), self.moment_error);
        let explanation = self.explanation().map_or_else(String::new, |text| format!("\n{text}"));
        format!("{title}Down time in {}\n\n{}\n{accuracy}\n{explanation}", plain(&self.describe_period()), grid.text())
    }

    fn csv(&self) -> Rows<'_> {
        let mut grid = Grid::new(["down time"]);
        grid.header.extend(self.columns().flat_map(|(name, _)| [name.to_owned(), format!("{name} error")]));
        grid.header.extend(self.simulated_columns().map(|(name, _)| format!("{name} simulated")));
        for (k, &down) in self.downtimes.iter().enumerate() {
            let cells = self.columns().flat_map(|(_, values)| [values[k].value.unwrap_or_default(), values[k].error]);
            let marks = self.simulated_columns().map(|(_, values)| values[k].simulated.to_string());
            grid.push([down].into_iter().chain(cells).map(exact).chain(marks));
        }
        grid.into_rows()
    }

    fn json(&self) -> Json {
        let curve = |values: &[Value]| measure_json(&Measure::DowntimeExceeds { x: 0.0, steady: self.steady }, values);
        let mut json = json!({
            "period": self.period,
            "steady": self.steady,
            "downtimes": self.downtimes,
            "exceeds": curve(&self.chances),
            "method": self.method.name(),
            "converged": self.converged(),
            "moment_error": self.moment_error.map(number),
        });
        add_route(&mut json["exceeds"], &self.route, &self.choices);
        if let Some(twin) = &self.twin {
            json["exponential_twin"] = json!({"exceeds": curve(twin)});
        }
        json
    }
}

impl Plot {
    /// The chance of exceeding a down time, against that time. The `source` is solved again between those of the table.
    pub fn of_exceedance(exceedance: &Exceedance, source: &dyn Parametric, log_y: bool) -> Result<Self> {
        let drawn = exceedance.for_drawing(source)?;
        let height = |value: &Value| value.value.filter(|&y| !log_y || y > 3.0 * value.error).unwrap_or(f64::NAN);
        let line = |(k, (name, values)): (usize, (&str, &[Value]))| Line {
            label: if k == 0 { "as given" } else { name }.to_owned(),
            style: Style::Curve(k),
            band: None,
            points: drawn.downtimes.iter().copied().zip(values.iter().map(height)).collect(),
        };
        let panel = Panel {
            x_label: format!("{} in {}", drawn.in_unit("down time"), drawn.describe_period()),
            y_label: simulated::heading("chance of more down time", simulated::any(&drawn.chances)),
            log_y,
            lines: drawn.columns().enumerate().map(line).collect(),
            ..Panel::default()
        };
        let notes = super::curves::doubt(drawn.columns().flat_map(|column| column.1));
        Ok(Self { title: drawn.caption.title.clone(), panels: vec![panel], notes, model: None })
    }
}
