//! The mass and the quantiles of a density of one variable, from a few values of its logarithm.

use super::line::{Probe, Search};
use crate::numeric::cubic::nearest_cubic;

/// The depth of a point is the root of twice its fall from the top: for a normal law, its score. Points are about this far
/// apart in depth, and reach that deep, which leaves out a thousandth of the furthest tail in a table of quantiles.
const SPACING: f64 = 0.7;
const DEEPEST: f64 = 5.0;
/// The top need only be found to within this fall, and a cubic is not trusted to bulge by more.
const NEAR: f64 = 0.5;
/// The tries on each side. Only a cliff uses them up.
const MOST_TRIES: usize = 60;
/// The parts into which the cubic divides the cell between two points.
const PARTS: u8 = 8;

pub(super) struct Slice {
    top: f64,
    /// Points from left to right, each with the mass before it for a density of 1 at the top.
    masses: Vec<(f64, f64)>,
}

/// The points on one side of the top, which begin a `step` away.
fn descend(f: &dyn Fn(f64) -> f64, search: &Search, top: Probe, mut step: f64) -> Vec<Probe> {
    let depth = |probe: Probe| (2.0 * (top.value - probe.value)).max(0.0).sqrt();
    let (mut last, mut points) = (top, Vec::new());
    for _ in 0..MOST_TRIES {
        let next = search.probe(f, last.x + step);
        if next.x == last.x {
            break;
        }
        let advance = depth(next) - depth(last);
        step = (next.x - last.x) * (SPACING / advance.abs()).clamp(0.25, 2.0);
        if advance < 2.0 * SPACING {
            points.push(next);
            last = next;
        }
        if depth(last) > DEEPEST {
            break;
        }
    }
    points
}

impl Slice {
    /// There is none if the density is 0 wherever it is sought.
    pub fn of(f: &dyn Fn(f64) -> f64, search: &Search) -> Option<Self> {
        let [left, top, right] = search.bracket(f, NEAR)?;
        let [before, after] = [-0.5, 0.5].map(|share| descend(f, search, top, share * (right.x - left.x)));
        let points = before.iter().rev().chain([&top]).chain(&after);
        let (nodes, values): (Vec<f64>, Vec<f64>) = points.map(|probe| (probe.x, probe.value - top.value)).unzip();
        let (mut masses, mut mass) = (vec![(nodes[0], 0.0)], 0.0);
        for &[from, to] in nodes.array_windows() {
            let width = (to - from) / f64::from(PARTS);
            for part in (0..PARTS).map(f64::from) {
                mass += width * nearest_cubic(&nodes, &values, from + (part + 0.5) * width, NEAR).exp();
                masses.push((from + (part + 1.0) * width, mass));
            }
        }
        (mass > 0.0 && mass.is_finite()).then_some(Self { top: top.value, masses })
    }

    fn mass(&self) -> f64 {
        self.masses[self.masses.len() - 1].1
    }

    pub fn log_mass(&self) -> f64 {
        self.top + self.mass().ln()
    }

    /// The point before which a share of the mass lies, for a share strictly between 0 and 1.
    pub fn quantile(&self, share: f64) -> f64 {
        let wanted = share * self.mass();
        let after = self.masses.partition_point(|point| point.1 < wanted).max(1);
        let ((left, below), (right, above)) = (self.masses[after - 1], self.masses[after]);
        left + (right - left) * (wanted - below) / (above - below)
    }
}
