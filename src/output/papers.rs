//! The results of `moments` and `release`, which follow the papers' own tables.

use super::digits::{exact, significant};
use super::grid::{Grid, Rows};
use super::render::{Tabular, number};
use crate::{MomentComparison, MomentTables, Release};
use serde_json::{Map, Value as Json, json};

fn rows(comparison: &MomentComparison) -> impl Iterator<Item = (usize, &'static str, &Vec<f64>)> {
    let pairs = comparison.recursion.iter().zip(&comparison.coefficients).enumerate();
    pairs.flat_map(|(errors, (recursion, coefficients))| {
        [(errors, "recursion", recursion), (errors, "coefficients", coefficients)]
    })
}

impl Tabular for MomentTables {
    fn table(&self) -> String {
        let table = |comparison: &MomentComparison, moments: &[&str]| {
            let mut grid = Grid::new([&["errors", "from"], moments].concat());
            for (errors, route, values) in rows(comparison) {
                grid.push(
                    [errors.to_string(), route.to_owned()]
                        .into_iter()
                        .chain(values.iter().map(|&x| significant(x, 13))),
                );
            }
            format!("{}Largest difference: {:.1e}\n", grid.text(), comparison.largest_difference())
        };
        let mut missing = Grid::new(["time", "missing probability"]);
        self.missing_probability.iter().for_each(|&(t, p)| missing.push([exact(t), format!("{p:.3e}")]));
        format!(
            "Moments of the density of the end of the last repair (Table 4.1)\n{}\nMoments of the summed tails of the up states (Table 4.2)\n{}\n\
             Probability that the sum over failures leaves out (Table 4.3)\n{}",
            table(&self.entry, &["moment 0", "moment 1", "moment 2"]),
            table(&self.tail, &["moment 0", "2 x moment 1"]),
            missing.text()
        )
    }

    fn csv(&self) -> Rows<'_> {
        let mut grid = Grid::new(["table", "errors", "from", "moment", "time", "value"]);
        for (name, comparison) in [("entry", &self.entry), ("tail", &self.tail)] {
            for (errors, route, values) in rows(comparison) {
                (0..values.len())
                    .for_each(|k| grid.push([name, &errors.to_string(), route, &k.to_string(), "", &exact(values[k])]));
            }
        }
        self.missing_probability
            .iter()
            .for_each(|&(t, p)| grid.push(["truncation", "", "coefficients", "", &exact(t), &exact(p)]));
        grid.into_rows()
    }

    fn json(&self) -> Json {
        let both = |comparison: &MomentComparison| json!({"recursion": comparison.recursion, "coefficients": comparison.coefficients});
        let (times, missing): (Vec<f64>, Vec<f64>) = self.missing_probability.iter().copied().unzip();
        json!({"entry": both(&self.entry), "tail": both(&self.tail), "truncation": {"times": times, "missing_probability": missing}})
    }
}

/// The figures of a release besides its count of failures.
fn figures(release: &Release) -> impl Iterator<Item = (&'static str, f64)> {
    [("time", Some(release.time)), ("cost", release.cost), ("reliability", release.reliability)]
        .into_iter()
        .filter_map(|(name, x)| Some((name, x?)))
}

impl Tabular for Release {
    fn table(&self) -> String {
        let mut grid = Grid::default();
        grid.push(["failures".to_owned(), self.failures.to_string()]);
        figures(self).for_each(|(name, x)| grid.push([name.to_owned(), significant(x, 8)]));
        grid.text()
    }

    fn csv(&self) -> Rows<'_> {
        let mut grid = Grid::new(["failures"].into_iter().chain(figures(self).map(|figure| figure.0)));
        grid.push([self.failures.to_string()].into_iter().chain(figures(self).map(|figure| exact(figure.1))));
        grid.into_rows()
    }

    fn json(&self) -> Json {
        let figures = figures(self).map(|(name, x)| (name.to_owned(), number(x)));
        [("failures".to_owned(), self.failures.into())].into_iter().chain(figures).collect::<Map<_, _>>().into()
    }
}
