//! The result of `optimize`.

use super::digits::{self, exact, supported};
use super::grid::{Grid, Rows};
use super::plain;
use super::plot::{Line, Panel, Plot, Style};
use super::render::{Tabular, number};
use crate::error::Result;
use crate::{Best, Optimum, Parametric, Place, Value};
use serde_json::{Map, Value as Json, json};

/// The digits of the ends of a flat stretch, which are only found to a factor.
const ROUGH_DIGITS: i32 = 2;
/// Those of a value that is one of many, which must still give the best with the other parameters.
const EXAMPLE_DIGITS: i32 = 7;

impl Place {
    fn name(self) -> &'static str {
        match self {
            Self::Inside => "inside",
            Self::LowerBound => "lower bound",
            Self::UpperBound => "upper bound",
            Self::Flat => "flat",
            Self::Edge => "edge",
            Self::TradeOff => "trade-off",
        }
    }
}

impl Best {
    fn text(&self, is_simulated: bool) -> String {
        let rough = |x: f64| digits::significant(x, ROUGH_DIGITS + 1);
        match self.place {
            Place::Flat if is_simulated && !self.is_whole => {
                format!(
                    "about {}, and surely from {} to {}",
                    rough(self.value),
                    rough(self.between.0),
                    rough(self.between.1)
                )
            }
            Place::Inside | Place::Edge if !self.is_whole => {
                supported(&Value { value: Some(self.value), error: self.error(), shortfall: None, simulated: false })
            }
            Place::Flat => {
                let end = |x: f64| {
                    if [self.bounds.0, self.bounds.1].contains(&x) || self.is_whole {
                        exact(x)
                    } else {
                        digits::significant(x, ROUGH_DIGITS)
                    }
                };
                format!("anywhere from {} to {}", end(self.between.0), end(self.between.1))
            }
            Place::TradeOff => format!("{}, among others", digits::significant(self.value, EXAMPLE_DIGITS)),
            _ => exact(self.value),
        }
    }

    /// What its place means, if it is not an ordinary one.
    fn remark(&self, label: &str) -> Option<String> {
        let name = &self.name;
        let never = format!(" If {name} is the time to a replacement, replacement does not pay within these bounds.");
        let never = if self.is_whole { String::new() } else { never };
        Some(match self.place {
            Place::Inside => return None,
            Place::Edge => format!("{name} is on the edge of the values for which the model is valid."),
            Place::TradeOff => {
                format!("Other parameters can make up for a change in {name}, so many points are as good as this one.")
            }
            Place::LowerBound => format!("{name} is on its lower bound, so a lower value may be better still."),
            Place::UpperBound => format!("{name} is on its upper bound, so a higher value may be better still.{never}"),
            Place::Flat => format!(
                "{label} is flat in {name} there: it changes by less than its error, so no one value is best.{}",
                if self.between.1 == self.bounds.1 { &never } else { "" }
            ),
        })
    }
}

impl Optimum {
    fn heading(&self) -> String {
        let at = self.time.map_or_else(String::new, |time| format!(" at t = {}", exact(time)));
        format!("{}{at}{}", self.label, if self.value.simulated { " (simulated)" } else { "" })
    }

    /// What to know of an optimum that is on a bound or flat, and of points that were left out.
    pub fn remarks(&self) -> Vec<String> {
        let refused = self.invalid.1.as_ref().map(|error| {
            format!(
                "The model was refused at {} of {} points, first {}",
                self.invalid.0,
                self.solves,
                error.to_string().lines().next().unwrap_or_default()
            )
        });
        self.parameters
            .iter()
            .filter(|best| !(self.value.simulated && best.place == Place::Flat))
.filter_map(|best| best.remark(&self.label))
.chain(self.value.simulated.then(|| format!("{} is simulated, with the same random numbers at every point. Each parameter's range is where its 99.9% interval meets that of the best.", self.label)))
            .chain(refused)
            .map(|text| plain(&text))
            .collect()
    }

    /// Reasons to doubt it.
    pub fn warnings(&self) -> Vec<String> {
        let missed = self.value.shortfall.map(|cause| {
            if self.value.simulated {
                return super::simulated::warning(&self.label, None, &[self.value], self.options.precision);
            }
            format!(
                "{} misses the tolerance (error up to {}): {cause}",
                plain(&self.label),
                digits::error(self.value.error)
            )
        });
        let unsure = (self.unsure > 0).then(|| {
            format!("{} of the points tried miss the tolerance by so much that they may be better", self.unsure)
        });
        let unseen = "the measure jumps too often within the bounds to look at every jump; narrow them".to_owned();
        missed.into_iter().chain(unsure).chain(self.has_unseen_jumps.then_some(unseen)).collect()
    }
}

impl Tabular for Optimum {
    fn table(&self) -> String {
        let mut grid = Grid::default();
        self.parameters.iter().for_each(|best| grid.push([best.name.clone(), best.text(self.value.simulated)]));
        grid.push([
            format!("{} {}", if self.is_maximum { "greatest" } else { "least" }, self.heading()),
            supported(&self.value),
        ]);
        grid.rows.extend(self.present.map(|present| vec!["as the model stands".to_owned(), supported(&present)]));
        let title = self.caption.title.as_deref().map(|title| plain(title) + "\n");
        let remarks =
            Some(self.remarks()).filter(|remarks| !remarks.is_empty()).map(|remarks| remarks.join("\n") + "\n");
        title.into_iter().chain([grid.text()]).chain(remarks).collect::<Vec<_>>().join("\n")
    }

    fn csv(&self) -> Rows<'_> {
        let mut grid = Grid::new(["name", "value", "error", "place"]);
        for best in &self.parameters {
            grid.push([best.name.clone(), exact(best.value), exact(best.error()), best.place.name().to_owned()]);
        }
        grid.push([
            self.label.clone(),
            self.value.value.map_or_else(String::new, exact),
            exact(self.value.error),
            if self.value.simulated { "simulated" } else { "" }.to_owned(),
        ]);
        grid.into_rows()
    }

    fn json(&self) -> Json {
        let each = |of: fn(&Best) -> Json| {
            self.parameters.iter().map(|best| (best.name.clone(), of(best))).collect::<Map<_, _>>()
        };
        json!({
            "parameters": each(|best| number(best.value)),
            "parameter_errors": each(|best| number(best.error())),
            "places": each(|best| best.place.name().into()),
            "measure": self.label,
            "time": self.time,
            "value": self.value.value.map(number),
            "error": number(self.value.error),
            "simulated": self.value.simulated,
        "present_value": self.present.and_then(|present| present.value).map(number),
            "remarks": self.remarks(),
            "solves": self.solves,
            "invalid": self.invalid.0,
            "converged": self.converged(),
        })
    }
}

impl Plot {
    /// The objective against each parameter, with the others at their best. The `source` is solved again for it.
    pub fn of_optimum(optimum: &Optimum, source: &dyn Parametric) -> Result<Self> {
        let (mut panels, mut drawn) = (Vec::new(), Vec::new());
        for (k, best) in optimum.parameters.iter().enumerate() {
            let section = optimum.section(source, k)?;
            let points = section.iter().map(|(x, value)| (*x, value.and_then(|value| value.value).unwrap_or(f64::NAN)));
            let mark = vec![(best.value, optimum.value.value.unwrap_or(f64::NAN))];
            let lines = vec![
                Line::new(optimum.heading(), Style::Curve(0), points.collect()),
                Line::new(format!("best: {}", best.text(optimum.value.simulated)), Style::Curve(1), mark),
            ];
            let (x_label, y_label) = (best.name.clone(), optimum.heading());
            panels.push(Panel { x_label, y_label, log_x: optimum.is_geometric(k), lines, ..Panel::default() });
            drawn.extend(section.into_iter().filter_map(|point| point.1));
        }
        Ok(Self {
            title: optimum.caption.title.clone(),
            panels,
            notes: super::curves::doubt(drawn.iter()),
            model: None,
        })
    }
}
