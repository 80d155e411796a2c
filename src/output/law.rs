//! The picture of a law.

use super::plot::{Line, Panel, Plot, Style};
use crate::Law;

/// The picture runs from 0 to a little past this quantile.
const SHOWN: f64 = 0.995;
const MARGIN: f64 = 1.1;
const POINTS: u32 = 400;
/// A density that holds less than this of the probability in the picture would mislead. The rest is in fixed values, or
/// in a spike between the points.
const LEAST_SEEN: f64 = 0.95;

impl Plot {
    /// A law's density, or its distribution function where the density does not show it.
    pub(crate) fn of_law(law: &Law) -> Self {
        let end = Some(MARGIN * law.quantile(SHOWN)).filter(|end| end.is_normal()).unwrap_or(1.0);
        let step = end / f64::from(POINTS);
        let curve = |function: fn(&Law, f64) -> f64| -> Vec<(f64, f64)> {
            (0..POINTS).map(|k| (f64::from(k) + 0.5) * step).map(|t| (t, function(law, t))).collect()
        };
        let density = curve(|law, t| law.density(t));
        let seen = step * density.iter().map(|point| point.1).sum::<f64>();
        let (name, points) = match seen.is_finite() && seen >= LEAST_SEEN {
            true => ("density", density),
            false => ("distribution function", curve(|law, t| law.cdf(t))),
        };
        let lines = vec![Line::new(name.to_owned(), Style::Curve(0), points)];
        let panel = Panel { x_label: "time".to_owned(), y_label: name.to_owned(), lines, ..Panel::default() };
        Self { title: None, panels: vec![panel], notes: Vec::new(), model: None }
    }
}
