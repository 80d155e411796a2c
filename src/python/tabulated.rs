//! A law whose density Python has tabulated. The solver never calls back, so nothing that Python does can reach a solve.

use crate::Distribution;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

/// A hazard is given only where the density and the survival function are both right to this share of themselves.
const SURE: f64 = 1e-12;
/// A density near 0 goes as a power, which is taken to be the power 0 if it is within this of it.
const LEVEL: f64 = 1e-9;
/// Newton's method has long converged by so many steps, and bisection has by then too.
const MOST_STEPS: usize = 60;

/// A `laguerre._table.Table`, which explains the fields.
#[derive(FromPyObject)]
pub(super) struct Tabulation<'py> {
    edges: PyReadonlyArray1<'py, f64>,
    coefficients: PyReadonlyArray2<'py, f64>,
    noise: PyReadonlyArray1<'py, f64>,
    head: (f64, f64),
    tail: (f64, f64),
    moments: (f64, f64),
    breakpoints: Vec<f64>,
    pub error: f64,
}

struct Panel {
    low: f64,
    high: f64,
    /// Chebyshev coefficients of the density, and of its integral from the panel's start.
    density: Vec<f64>,
    integral: Vec<f64>,
    noise: f64,
    /// The probabilities before it, in it and after it. Each is a sum of positive terms, and so keeps its digits.
    before: f64,
    mass: f64,
    after: f64,
}

/// The probability beyond an end of the panels, where the law goes as a power of the time.
#[derive(Clone, Copy)]
struct PowerLaw {
    edge: f64,
    mass: f64,
    power: f64,
}

pub(super) struct Tabulated {
    panels: Vec<Panel>,
    head: PowerLaw,
    tail: PowerLaw,
    moments: (f64, f64),
    breakpoints: Vec<f64>,
}

/// A Chebyshev series at z, by Clenshaw's recurrence.
fn chebyshev(coefficients: &[f64], z: f64) -> f64 {
    let (next, later) =
        coefficients[1..].iter().rev().fold((0.0, 0.0), |(next, later), c| (c + 2.0 * z * next - later, next));
    coefficients[0] + z * next - later
}

impl Panel {
    fn new(low: f64, high: f64, density: Vec<f64>, noise: f64) -> Self {
        let c = |k: usize| density.get(k).map_or(0.0, |c| if k == 0 { 2.0 * c } else { *c });
        let of_degree = |k: usize| if k == 0 { 0.0 } else { (high - low) * (c(k - 1) - c(k + 1)) / (4 * k) as f64 };
        let mut integral: Vec<f64> = (0..=density.len()).map(of_degree).collect();
        integral[0] = -chebyshev(&integral, -1.0);
        Self { low, high, mass: chebyshev(&integral, 1.0).max(0.0), density, integral, noise, before: 0.0, after: 0.0 }
    }

    fn place(&self, t: f64) -> f64 {
        ((t - self.low) - (self.high - t)) / (self.high - self.low)
    }

    /// The probability in the panel up to t.
    fn mass_by(&self, t: f64) -> f64 {
        if t <= self.low { 0.0 } else { chebyshev(&self.integral, self.place(t)).clamp(0.0, self.mass) }
    }

    /// The time by which it holds some mass, by Newton's method within a bracket.
    fn time_with(&self, mass: f64) -> f64 {
        let (mut low, mut high, mut t) = (self.low, self.high, 0.5 * (self.low + self.high));
        for _ in 0..MOST_STEPS {
            let excess = self.mass_by(t) - mass;
            *(if excess < 0.0 { &mut low } else { &mut high }) = t;
            let next = t - excess / chebyshev(&self.density, self.place(t));
            if (next - t).abs() <= 4.0 * f64::EPSILON * t {
                break;
            }
            t = if low < next && next < high { next } else { 0.5 * (low + high) };
        }
        t
    }
}

impl PowerLaw {
    /// The probability beyond t.
    fn beyond(&self, t: f64) -> f64 {
        if self.mass == 0.0 { 0.0 } else { self.mass * (t / self.edge).powf(self.power) }
    }

    fn density(&self, t: f64) -> f64 {
        let power = if (self.power - 1.0).abs() < LEVEL { 0.0 } else { self.power - 1.0 };
        if self.mass == 0.0 { 0.0 } else { self.mass * self.power.abs() / self.edge * (t / self.edge).powf(power) }
    }

    fn time_with(&self, mass: f64) -> f64 {
        if self.mass == 0.0 { self.edge } else { self.edge * (mass / self.mass).powf(1.0 / self.power) }
    }
}

impl Tabulated {
    pub fn new(table: &Tabulation) -> Self {
        let (edges, rows, noise) = (table.edges.as_array(), table.coefficients.as_array(), table.noise.as_array());
        let panel = |k: usize| Panel::new(edges[k], edges[k + 1], rows.row(k).to_vec(), noise[k]);
        let mut panels: Vec<Panel> = (0..rows.nrows()).map(panel).collect();
        let head = PowerLaw { edge: edges[0], mass: table.head.0, power: table.head.1 };
        let tail = PowerLaw { edge: edges[panels.len()], mass: table.tail.0, power: table.tail.1 };
        let (mut before, mut after) = (head.mass, tail.mass);
        panels.iter_mut().for_each(|panel| (panel.before, before) = (before, before + panel.mass));
        panels.iter_mut().rev().for_each(|panel| (panel.after, after) = (after, after + panel.mass));
        Self { panels, head, tail, moments: table.moments, breakpoints: table.breakpoints.clone() }
    }

    fn panel_at(&self, t: f64) -> Option<&Panel> {
        self.panels.get(self.panels.partition_point(|panel| panel.high <= t)).filter(|panel| panel.low <= t)
    }

    /// The probabilities of ending by t and of lasting longer. The greater is found from the lesser.
    fn chances(&self, t: f64) -> [f64; 2] {
        let [ended, lasting] = match self.panel_at(t) {
            Some(panel) => [panel.before + panel.mass_by(t), panel.after + (panel.mass - panel.mass_by(t))],
            None if t < self.head.edge => [self.head.beyond(t), 1.0],
            None => [1.0, self.tail.beyond(t)],
        };
        if ended < lasting { [ended, 1.0 - ended] } else { [1.0 - lasting, lasting] }
    }
}

impl std::fmt::Debug for Tabulated {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the distribution from Python")
    }
}

impl Distribution for Tabulated {
    fn survival(&self, t: f64) -> f64 {
        self.chances(t)[1]
    }

    fn cdf(&self, t: f64) -> f64 {
        self.chances(t)[0]
    }

    fn density(&self, t: f64) -> f64 {
        match self.panel_at(t) {
            Some(panel) => chebyshev(&panel.density, panel.place(t)).max(0.0),
            None if t < self.head.edge => self.head.density(t),
            None => self.tail.density(t),
        }
    }

    /// Far in the tail the table may be noisy, and what lies beyond its end is only an estimate.
    fn hazard(&self, t: f64) -> f64 {
        let survival = self.survival(t);
        let noise = self.panel_at(t).map_or(0.0, |panel| panel.noise * f64::from(survival < SURE.sqrt()));
        if noise <= SURE && self.tail.mass <= SURE * survival { self.density(t) / survival } else { f64::NAN }
    }

    fn quantile(&self, p: f64) -> f64 {
        let is_earlier = |panel: &Panel| if p < 0.5 { panel.before + panel.mass < p } else { panel.after > 1.0 - p };
        match self.panels.get(self.panels.partition_point(is_earlier)) {
            _ if p <= self.head.mass => self.head.time_with(p),
            Some(panel) if p < 0.5 => panel.time_with(p - panel.before),
            Some(panel) => panel.time_with(panel.mass - (1.0 - p - panel.after)),
            None => self.tail.time_with(1.0 - p),
        }
    }

    fn mean(&self) -> f64 {
        self.moments.0
    }

    fn variance(&self) -> f64 {
        self.moments.1
    }

    fn breakpoints(&self) -> Vec<f64> {
        self.breakpoints.clone()
    }
}
