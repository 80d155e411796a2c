//! Piecewise polynomials in the age of some clocks, on panels that are graded to where that age matters.

use crate::distribution::Law;
use crate::error::{Error, Result};
use crate::numeric::{greatest, least, sorted_distinct};
use std::f64::consts::PI;

/// No panel is wider than this many spreads of a law's peak, or lets the weight fall by more than this factor.
const SPREADS: f64 = 3.0;
const STEEPEST_FALL: f64 = 1e4;
/// Ages with less weight than this are never reached.
const NEGLIGIBLE: f64 = 1e-18;
/// A clock's chance of ending within the shortest duration is kept to full precision down to this.
const RAREST: f64 = 1e-9;
/// Panels close in on a fixed time by this ratio so many times, since the next clock may be singular at its start.
const CLOSING: (f64, i32) = (6.0, 2);
/// In a panel narrower than this share of its place, a node could be the same moment as the panel's end.
const NARROWEST: f64 = 1e-11;
/// Panels past which a law is too narrow, too long in the tail or too full of fixed times.
const MOST_PANELS: usize = 160;

/// How closely ages are followed.
#[derive(Clone, Copy)]
pub(super) struct Fineness {
    /// Nodes in a panel: for smooth laws, whose nodes are then thinned out, and for laws with fixed times.
    pub smooth_nodes: usize,
    pub broken_nodes: usize,
    pub accuracy: f64,
    /// The ratio of the ends of a panel. At 3, and with the singularity at age 0, each node gains a factor of 3.7.
    pub ratio: f64,
}

/// What decides which ages matter.
pub(super) struct Setting<'a> {
    /// Every general law of the process.
    pub laws: Vec<&'a Law>,
    /// The shortest duration that is typical of anything.
    pub shortest: f64,
    /// An age takes as long to reach, and counts as little as that time does.
    pub discount: f64,
    pub fineness: Fineness,
}

pub(super) struct Grid {
    pub edges: Vec<f64>,
    /// Chebyshev points as shares of a panel, and their barycentric weights.
    shares: Vec<(f64, f64)>,
    /// The age at each node, and about the chance of a mark on its panel.
    pub ages: Vec<f64>,
    pub weights: Vec<f64>,
    /// The length of the clocks, as far as it is within the discount's reach.
    pub scale: f64,
}

pub(super) fn survival(laws: &[&Law], age: f64) -> f64 {
    laws.iter().map(|law| law.survival(age)).product()
}

fn breaks(laws: &[&Law]) -> Vec<f64> {
    sorted_distinct(laws.iter().flat_map(|law| law.breakpoints()).filter(|&age| age > 0.0).collect())
}

pub(super) fn is_smooth(laws: &[&Law]) -> bool {
    breaks(laws).is_empty()
}

fn too_fine() -> Error {
    Error::unsupported(
        "a duration that runs on beside another has a law that is too narrow, too long in the tail or too full of fixed \
         times for its age to be followed",
    )
}

impl Setting<'_> {
    /// About the chance that a mark is below `age`, for which something must have ended as soon.
    fn chance_below(&self, age: f64) -> f64 {
        greatest(self.laws.iter().map(|law| law.cdf(age))).max(age / self.shortest).min(1.0)
    }

    /// About the chance of a mark beyond `age`. What is left of a long tail grows with the age, and so counts more.
    fn chance_beyond(&self, laws: &[&Law], scale: f64, age: f64) -> f64 {
        survival(laws, age) * (1.0 + age / scale) * (-self.discount * age).exp()
    }

    /// Edges in a geometric series, from where a singularity at 0 no longer shows to where no mark is left.
    fn graded_edges(&self, laws: &[&Law], scale: f64) -> Result<Vec<f64>> {
        let ended = |age: f64| laws.iter().map(|law| law.cdf(age) - law.cdf(0.0)).sum::<f64>();
        let allowed = self.fineness.accuracy * ended(self.shortest).max(RAREST);
        let (mut edges, mut low, mut high) = (vec![0.0, scale], scale, scale);
        // A bounded density is a polynomial near 0.
        let is_polynomial = laws.iter().all(|law| law.is_piecewise_polynomial());
        while !is_polynomial && self.chance_below(low) * ended(low) > allowed && edges.len() <= MOST_PANELS {
            low /= self.fineness.ratio;
            edges.push(low);
        }
        while self.chance_beyond(laws, scale, high) > NEGLIGIBLE && edges.len() <= MOST_PANELS {
            high *= self.fineness.ratio;
            edges.push(high);
        }
        if edges.len() > MOST_PANELS { Err(too_fine()) } else { Ok(edges) }
    }

    /// The ages at which a clock would end as another's fixed time does, and some that close in on its own.
    fn edges_at_fixed_times(&self, laws: &[&Law]) -> Result<Vec<f64>> {
        let (own, all) = (breaks(laws), breaks(&self.laws));
        if own.len() * all.len() > MOST_PANELS {
            return Err(too_fine());
        }
        let (mut edges, mut before) = (Vec::new(), 0.0);
        for &age in &own {
            edges.push(age);
            edges.extend(all.iter().map(|other| age - other).filter(|&edge| edge > 0.0));
            edges.extend((1..=CLOSING.1).map(|k| age - (age - before) / CLOSING.0.powi(k)));
            before = age;
        }
        Ok(edges)
    }
}

impl Grid {
    pub fn new(laws: &[&Law], setting: &Setting) -> Result<Self> {
        let scale = least(laws.iter().map(|law| law.typical())).min(1.0 / setting.discount);
        if scale == 0.0 {
            return Err(too_fine());
        }
        let beyond = |age: f64| setting.chance_beyond(laws, scale, age);
        let first = [setting.graded_edges(laws, scale)?, setting.edges_at_fixed_times(laws)?].concat();
        let mut falling: Vec<f64> = sorted_distinct(first).into_iter().rev().collect();
        falling.dedup_by(|lower, kept| *kept - *lower < NARROWEST * *kept);
        let mut pending: Vec<[f64; 2]> = falling.array_windows().map(|&[high, low]| [low, high]).collect();
        let (smooth, mut edges) = (is_smooth(laws), vec![0.0]);
        let count = if smooth { setting.fineness.smooth_nodes } else { setting.fineness.broken_nodes };
        let point = |k: usize| {
            let angle = PI * (k as f64 + 0.5) / count as f64;
            ((0.5 * angle).sin().powi(2), if k.is_multiple_of(2) { angle.sin() } else { -angle.sin() })
        };
        let shares: Vec<(f64, f64)> = (0..count).map(point).collect();
        // A panel that begins a rounding before the end of a bounded law holds no age.
        let is_reached = |panel: &[f64; 2]| beyond(panel[0] * (1.0 + NARROWEST)) > NEGLIGIBLE;
        while let Some([low, high]) = pending.pop().filter(is_reached) {
            let mut peaks = laws.iter().flat_map(|law| law.peaks()).filter(|peak| peak.spread > 0.0);
            let is_too_wide = peaks.any(|peak| high - low > SPREADS * peak.spread.max(low - peak.centre));
            // A bounded law falls to 0 at an edge with no harm. A light tail may underflow before the last node.
            let underflows = survival(laws, low + shares[count - 1].0 * (high - low)) == 0.0;
            let is_too_steep = beyond(low) > STEEPEST_FALL * beyond(high) && (smooth || survival(laws, high) > 0.0);
            if is_too_wide || is_too_steep || underflows {
                pending.extend([[0.5 * (low + high), high], [low, 0.5 * (low + high)]]);
            } else {
                edges.push(high);
            }
            if edges.len() + pending.len() > MOST_PANELS {
                return Err(too_fine());
            }
        }
        let (mut ages, mut weights) = (Vec::new(), Vec::new());
        for &[low, high] in edges.array_windows() {
            ages.extend(shares.iter().map(|share| low + share.0 * (high - low)));
            weights.resize(ages.len(), beyond(low) * setting.chance_below(high));
        }
        Ok(Self { edges, shares, ages, weights, scale })
    }

    /// Sets `shares` to what each node of a panel counts for at `age`, and returns the number of the first.
    /// An age on an edge is the end of the panel before, since a clock that is due has not yet ended.
    pub fn interpolate(&self, age: f64, shares: &mut Vec<f64>) -> usize {
        let panel = self.edges[1..self.edges.len() - 1].partition_point(|&edge| edge < age);
        let x = ((age - self.edges[panel]) / (self.edges[panel + 1] - self.edges[panel])).min(1.0);
        shares.clear();
        shares.extend(self.shares.iter().map(|(node, weight)| weight / (x - node)));
        let sum: f64 = shares.iter().sum();
        if sum.is_finite() {
            shares.iter_mut().for_each(|share| *share *= 1.0 / sum);
        } else {
            shares.iter_mut().for_each(|share| *share = f64::from(share.is_infinite()));
        }
        panel * self.shares.len()
    }
}
