//! The result of `cuts`.

use super::digits::{exact, supported};
use super::grid::{Grid, Rows};
use super::rankings::SHOWN;
use super::render::{Tabular, number};
use super::{plain, simulated};
use crate::analysis::{CutSet, CutSets, Value};
use serde_json::{Value as Json, json};

/// Whole numbers up to this are exact in a double.
const EXACT_COUNT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

impl CutSets {
    fn is_simulated(&self) -> bool {
        simulated::any(self.likeliest.iter().map(|set| &set.probability))
    }

    /// Why the probabilities are not what was asked for.
    pub fn warnings(&self) -> Vec<String> {
        let shortfall = self.likeliest.iter().filter_map(|set| set.probability.shortfall).max();
        Vec::from_iter(shortfall.map(|why| format!("the probability of some cut set misses the tolerance: {why}")))
    }
}

impl Tabular for CutSets {
    fn table(&self) -> String {
        let count = match self.count {
            1.0 => "1 minimal cut set".to_owned(),
            count @ ..=EXACT_COUNT => format!("{count} minimal cut sets"),
            f64::INFINITY => format!("Over {:.0e} minimal cut sets", 1e308),
            count => format!("About {count:.6e} minimal cut sets"),
        };
        if self.likeliest.is_empty() {
            return format!("{count}.\n");
        }
        let mut grid = Grid::new([simulated::heading("probability", self.is_simulated()), "components".to_owned()]);
        for CutSet { components, probability } in &self.likeliest {
            let error = probability.error.max(SHOWN * probability.value.unwrap_or_default());
            grid.push([supported(&Value { error, ..*probability }), plain(&components.join(", "))]);
        }
        format!("{count}. The likeliest at t = {}:\n\n{}", exact(self.time), grid.text())
    }

    fn csv(&self) -> Rows<'_> {
        let probability = simulated::heading("probability", self.is_simulated());
        let mut grid = Grid::new(["rank", "order", &probability, "error", "components"]);
        for (set, rank) in self.likeliest.iter().zip(1_usize..) {
            let [value, error] = [set.probability.value.unwrap_or_default(), set.probability.error].map(exact);
            grid.push([rank.to_string(), set.components.len().to_string(), value, error, set.components.join("; ")]);
        }
        grid.into_rows()
    }

    fn json(&self) -> Json {
        let set = |CutSet { components, probability }: &CutSet| {
            let Value { value, error, simulated, .. } = *probability;
            json!({"components": components, "probability": value, "error": number(error), "simulated": simulated})
        };
        let count = if self.count <= EXACT_COUNT { (self.count as u64).into() } else { number(self.count) };
        json!({"time": self.time, "count": count, "cut_sets": self.likeliest.iter().map(set).collect::<Vec<_>>()})
    }
}
