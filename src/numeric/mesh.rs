//! Adaptive Gauss-Legendre panels.

use std::sync::LazyLock;

/// Nodes in a panel.
pub(crate) const NODES: usize = 32;
/// Panels past which a mesh stops refining and reports what is left as error.
const MOST_SPLITS: usize = 3_000;
/// The rounding of a function's value, and of a node, in epsilons. It is empirical.
const VALUE_ROUNDING: f64 = 16.0;
/// A value that is a long product or sum may be as rough as this many epsilons. Its coefficients then keep more than
/// this share of their size over eight degrees.
const ROUGHNESS: f64 = 200.0;
const PLATEAU: f64 = 0.1;
/// The margin on the fall of coefficients that is extrapolated beyond those sampled. It is empirical.
const EXTRAPOLATION_MARGIN: f64 = 10.0;
/// A panel whose error is this share of the whole integral is not worth splitting: it is half an epsilon.
const NEGLIGIBLE: f64 = 1e-16;

/// The Gauss-Legendre rule on [-1, 1].
pub(crate) struct Rule {
    pub nodes: [f64; NODES],
    pub weights: [f64; NODES],
    /// Row k turns values at the nodes into the coefficient of the Legendre polynomial of degree k.
    analysis: [[f64; NODES]; NODES],
    /// The barycentric weights of the nodes (Wang and Xiang, 2012).
    barycentric: [f64; NODES],
}

/// The Legendre polynomials of degrees 0 to `NODES` at x.
pub(crate) fn legendre(x: f64) -> [f64; NODES + 1] {
    let mut p = [1.0; NODES + 1];
    p[1] = x;
    for k in 1..NODES {
        let n = k as f64;
        p[k + 1] = ((2.0 * n + 1.0) * x * p[k] - n * p[k - 1]) * (1.0 / (n + 1.0));
    }
    p
}

pub(crate) static RULE: LazyLock<Rule> = LazyLock::new(|| {
    let zeros = [0.0; NODES];
    let mut rule = Rule { nodes: zeros, weights: zeros, analysis: [zeros; NODES], barycentric: zeros };
    for (j, &(x, w)) in HALF_RULE.iter().enumerate() {
        (rule.nodes[NODES / 2 + j], rule.nodes[NODES / 2 - 1 - j]) = (x, -x);
        (rule.weights[NODES / 2 + j], rule.weights[NODES / 2 - 1 - j]) = (w, w);
    }
    for j in 0..NODES {
        let (x, sign) = (rule.nodes[j], if j % 2 == 0 { 1.0 } else { -1.0 });
        rule.barycentric[j] = sign * ((1.0 - x) * (1.0 + x) * rule.weights[j]).sqrt();
        let p = legendre(x);
        for (k, row) in rule.analysis.iter_mut().enumerate() {
            row[j] = (k as f64 + 0.5) * rule.weights[j] * p[k];
        }
    }
    rule
});

/// The positive nodes and their weights, correctly rounded; Newton's method in doubles leaves the outer weights
/// wrong in the 14th digit.
const HALF_RULE: [(f64, f64); NODES / 2] = [
    (0.04830766568773832, 0.0965400885147278),
    (0.1444719615827965, 0.09563872007927486),
    (0.23928736225213706, 0.09384439908080457),
    (0.33186860228212767, 0.09117387869576389),
    (0.42135127613063533, 0.08765209300440381),
    (0.5068999089322294, 0.08331192422694675),
    (0.5877157572407623, 0.07819389578707031),
    (0.6630442669302152, 0.0723457941088485),
    (0.7321821187402897, 0.06582222277636185),
    (0.7944837959679424, 0.058684093478535544),
    (0.84936761373257, 0.050998059262376175),
    (0.8963211557660521, 0.04283589802222668),
    (0.9349060759377397, 0.03427386291302143),
    (0.9647622555875064, 0.02539206530926206),
    (0.9856115115452684, 0.01627439473090567),
    (0.9972638618494816, 0.007018610009470096),
];

impl Rule {
    /// The Legendre coefficient of degree k of the polynomial through `values`.
    pub fn coefficient(&self, k: usize, values: &[f64]) -> f64 {
        // Taking out a constant keeps its rounding out of the higher coefficients.
        let base = if k == 0 { 0.0 } else { values[NODES / 2] };
        let mut sums = [0.0; 4];
        for (a, v) in self.analysis[k].chunks_exact(4).zip(values.chunks_exact(4)) {
            (0..4).for_each(|i| sums[i] += a[i] * (v[i] - base));
        }
        (sums[0] + sums[1]) + (sums[2] + sums[3])
    }

    /// For each of `points`: each node's Lagrange polynomial there, by the barycentric formula, times that point's
    /// weight in this rule.
    pub fn weighted_lagrange(&self, points: &[f64; NODES]) -> [[f64; NODES]; NODES] {
        // A point that falls on a node is moved by this, so that its term outweighs the rest.
        const ON_NODE: f64 = 1e-100;
        let mut terms = [[0.0; NODES]; NODES];
        super::simd::vectorised(
            #[inline(always)]
            || {
                // The terms alternate, so the rounding of each addition is kept.
                let (mut totals, mut lost) = ([0.0; NODES], [0.0; NODES]);
                for ((terms, node), weight) in terms.iter_mut().zip(self.nodes).zip(self.barycentric) {
                    for k in 0..NODES {
                        terms[k] = weight / (points[k] - node + ON_NODE);
                        let (sum, rounding) = super::two_sum(totals[k], terms[k]);
                        (totals[k], lost[k]) = (sum, lost[k] + rounding);
                    }
                }
                for terms in &mut terms {
                    for k in 0..NODES {
                        terms[k] = self.weights[k] * terms[k] / (totals[k] + lost[k]);
                    }
                }
            },
        );
        std::array::from_fn(|k| terms.each_ref().map(|of_node| of_node[k]))
    }

    /// The size of the Legendre coefficients of four degrees from `from`.
    pub fn magnitude(&self, from: usize, values: &[f64]) -> f64 {
        (from..from + 4).map(|k| self.coefficient(k, values).abs()).fold(0.0, f64::max)
    }
}

/// The nodes of the panel [low, high].
pub(crate) fn nodes(low: f64, high: f64) -> [f64; NODES] {
    RULE.nodes.map(|x| 0.5 * (low + high) + 0.5 * (high - low) * x)
}

/// A place where a function changes quickly, which sampling alone could miss.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peak {
    pub centre: f64,
    /// About a standard deviation; 0 for an atom.
    pub spread: f64,
}

impl Peak {
    /// The greatest ratio of centre to spread among `peaks`, leaving out atoms.
    pub fn narrowness<'a>(peaks: impl Iterator<Item = &'a Self>) -> f64 {
        super::greatest(peaks.filter(|b| b.spread > 0.0).map(|b| b.centre / b.spread))
    }

    /// The same peak as a function of the square root of time.
    pub fn in_root(self) -> Self {
        let centre = self.centre.sqrt();
        Self { centre, spread: self.spread / ((self.centre + self.spread).sqrt() + centre) }
    }
}

/// A panel, with the values of each function at its nodes, function by function.
pub(crate) struct Panel {
    pub low: f64,
    pub high: f64,
    pub values: Vec<f64>,
}

impl Panel {
    /// The integral of one function over the panel.
    pub fn integral(&self, function: usize) -> f64 {
        RULE.coefficient(0, &self.values[function * NODES..][..NODES]) * (self.high - self.low)
    }
}

/// Panels in ascending order that integrate some functions to rounding level.
pub(crate) struct Mesh {
    pub panels: Vec<Panel>,
    /// The largest error that is left, relative to the integral of its function's magnitude.
    pub error: f64,
}

/// Where to cut a panel. One that starts at 0 is cut near 0, since that is where densities are singular.
pub(crate) fn cut(low: f64, high: f64) -> f64 {
    if low == 0.0 { 0.25 * high } else { 0.5 * (low + high) }
}

/// The panels between `edges`, cut at `breaks` and until none is much wider than its distance from a peak.
pub(crate) fn seed(edges: &[f64], breaks: &[f64], peaks: &[Peak]) -> Vec<(f64, f64)> {
    let (first, last) = (edges[0], edges[edges.len() - 1]);
    let inner = breaks.iter().filter(|&&b| first < b && b < last);
    let edges = super::sorted_distinct(edges.iter().chain(inner).copied().collect());
    let peaks: Vec<&Peak> = peaks.iter().filter(|b| b.spread > 0.0).collect();
    let mut pending: Vec<(f64, f64)> = edges.windows(2).rev().map(|e| (e[0], e[1])).collect();
    let mut panels = Vec::with_capacity(pending.len() + 8);
    while let Some((low, high)) = pending.pop() {
        let hides = |b: &&Peak| high - low > 10.0 * b.spread.max(low - b.centre).max(b.centre - high);
        let middle = cut(low, high);
        if low < middle && middle < high && high > 1e-150 * last && peaks.iter().any(hides) {
            pending.extend([(middle, high), (low, middle)]);
        } else {
            panels.push((low, high));
        }
    }
    panels
}

/// The error of the Gauss rule for `values`, or of the polynomial through them, per unit of width.
fn rule_error(low: f64, high: f64, values: &[f64], is_interpolated: bool) -> f64 {
    let tail = RULE.magnitude(NODES - 4, values);
    // Rounding the nodes moves the values by this much, however narrow the panel.
    let (bottom, top) = values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), &v| (a.min(v), b.max(v)));
    let noise = f64::EPSILON
        * (VALUE_ROUNDING * top.abs().max(bottom.abs()) + VALUE_ROUNDING * (top - bottom) * high / (high - low));
    if tail <= noise {
        return 0.0;
    }
    // The rule is exact to twice the degree sampled, so coefficients that are falling will have fallen further. Next
    // to 0, a faint singularity may only just have come to the fore, and no such promise holds.
    tail * if low == 0.0 || is_interpolated {
        1.0
    } else {
        (EXTRAPOLATION_MARGIN * (tail / RULE.magnitude(NODES - 12, values)).powi(2)).min(1.0)
    }
}

/// Whether all that is left in the last coefficients is the roughness of the values, which no split would lower.
fn is_rough(values: &[f64]) -> bool {
    let (tail, size) = (RULE.magnitude(NODES - 4, values), super::greatest(values.iter().map(|value| value.abs())));
    tail <= ROUGHNESS * f64::EPSILON * size && tail >= PLATEAU * RULE.magnitude(NODES - 12, values)
}

impl Mesh {
    /// Refines `panels` for `functions` functions. `sample` fills in their values at the nodes of a panel, or returns
    /// false if they are all negligible there.
    pub fn refine(panels: Vec<(f64, f64)>, functions: usize, sample: impl FnMut(f64, f64, &mut [f64]) -> bool) -> Self {
        Self::refine_beside(panels, vec![0.0; functions], f64::INFINITY, 1.0, sample)
    }

    /// The same for one function, which on any panel wider than `wide` must be a polynomial to rounding level.
    pub fn to_interpolate(
        panels: Vec<(f64, f64)>,
        wide: f64,
        sample: impl FnMut(f64, f64, &mut [f64]) -> bool,
    ) -> Self {
        Self::refine_beside(panels, vec![0.0], wide, 1.0, sample)
    }

    /// The same for functions whose integrals will be added to others of these sizes, and need no more digits than those.
    /// Their values may be rougher than rounding by the factor `conditioning`.
    fn refine_beside(
        panels: Vec<(f64, f64)>,
        mut totals: Vec<f64>,
        wide: f64,
        conditioning: f64,
        mut sample: impl FnMut(f64, f64, &mut [f64]) -> bool,
    ) -> Self {
        let functions = totals.len();
        let mut make = |(low, high): (f64, f64)| {
            let mut values = vec![0.0; functions * NODES];
            sample(low, high, &mut values).then_some(Panel { low, high, values })
        };
        let mut pending: Vec<Panel> = panels.into_iter().filter_map(&mut make).collect();
        for panel in &pending {
            for (total, values) in totals.iter_mut().zip(panel.values.chunks(NODES)) {
                let size: f64 = values.iter().zip(&RULE.weights).map(|(v, w)| v.abs() * w).sum();
                *total += 0.5 * size * (panel.high - panel.low);
            }
        }
        let (mut panels, mut error, mut splits) = (Vec::with_capacity(pending.len() + 8), 0.0, 0);
        // Breadth first, so that one hopeless spot cannot use up the splits of the others.
        while !pending.is_empty() {
            for panel in std::mem::take(&mut pending) {
                let Panel { low, high, .. } = panel;
                let relative = |(values, total): (&[f64], &f64)| match rule_error(low, high, values, high - low > wide)
                    * (high - low)
                {
                    e if e.is_nan() => f64::INFINITY,
                    e => e / total.max(1e-290),
                };
                let worst = super::greatest(panel.values.chunks(NODES).zip(&totals).map(relative));
                let middle = cut(low, high);
                let can_split = splits < MOST_SPLITS && high - low > 1e-14 * high && high > 1e-150 && worst.is_finite();
                let can_gain = |function: &(&[f64], &f64)| {
                    relative(*function) > conditioning * NEGLIGIBLE && !is_rough(function.0)
                };
                if worst > NEGLIGIBLE && can_split && panel.values.chunks(NODES).zip(&totals).any(|f| can_gain(&f)) {
                    splits += 1;
                    pending.extend([(low, middle), (middle, high)].into_iter().filter_map(&mut make));
                } else {
                    error += worst;
                    panels.push(panel);
                }
            }
        }
        panels.sort_by(|a, b| a.low.total_cmp(&b.low));
        Self { panels, error }
    }

    /// Refines `panels` for functions given point by point.
    pub fn of(panels: Vec<(f64, f64)>, functions: usize, f: impl FnMut(f64, &mut [f64])) -> Self {
        Self::beside(panels, vec![0.0; functions], f)
    }

    /// The same for functions whose integrals will be added to `others`, one for each.
    pub fn beside(panels: Vec<(f64, f64)>, others: Vec<f64>, f: impl FnMut(f64, &mut [f64])) -> Self {
        Self::point_by_point(panels, others, 1.0, f)
    }

    fn point_by_point(
        panels: Vec<(f64, f64)>,
        others: Vec<f64>,
        conditioning: f64,
        mut f: impl FnMut(f64, &mut [f64]),
    ) -> Self {
        let mut point = vec![0.0; others.len()];
        Self::refine_beside(panels, others, f64::INFINITY, conditioning, |low, high, values| {
            for (j, x) in nodes(low, high).into_iter().enumerate() {
                f(x, &mut point);
                point.iter().enumerate().for_each(|(i, &v)| values[i * NODES + j] = v);
            }
            values.iter().any(|&v| v != 0.0)
        })
    }

    /// The integral of one function over the mesh.
    pub fn integral(&self, function: usize) -> f64 {
        self.panels.iter().map(|p| p.integral(function)).sum()
    }
}

/// Integrals of several functions, and a bound on their relative error.
pub(crate) struct Integrals {
    pub values: Vec<f64>,
    pub error: f64,
}

/// Integrates `functions` functions over [0, end], where `end` may be infinite. A divergent integral is infinite.
pub(crate) fn integrate(
    end: f64,
    breaks: &[f64],
    peaks: &[Peak],
    functions: usize,
    f: impl FnMut(f64, &mut [f64]),
) -> Integrals {
    integrate_rough(end, breaks, peaks, functions, 1.0, f)
}

/// The same for functions whose values are rougher than rounding by the factor `conditioning`.
pub(crate) fn integrate_rough(
    end: f64,
    breaks: &[f64],
    peaks: &[Peak],
    functions: usize,
    conditioning: f64,
    mut f: impl FnMut(f64, &mut [f64]),
) -> Integrals {
    let roots: Vec<f64> = breaks.iter().filter(|&&b| b > 0.0).map(|b| b.sqrt()).collect();
    let root_peaks: Vec<Peak> = peaks.iter().map(|b| b.in_root()).collect();
    let mut over = |low: f64, high: f64| {
        let panels = seed(&[low.sqrt(), high.sqrt()], &roots, &root_peaks);
        let mesh = Mesh::point_by_point(panels, vec![0.0; functions], conditioning, |y, out| {
            f(y * y, out);
            out.iter_mut().for_each(|v| *v *= 2.0 * y);
        });
        Integrals { values: (0..functions).map(|i| mesh.integral(i)).collect(), error: mesh.error }
    };
    let body = super::greatest(peaks.iter().map(|b| b.centre + 8.0 * b.spread).chain(breaks.iter().copied()));
    if end <= 0.0 || end.is_finite() {
        return over(0.0, end.max(0.0));
    }
    let mut reach = if body > 0.0 { body } else { 1.0 };
    let mut sum = over(0.0, reach);
    // A power-law tail adds a geometric series, panel by panel: once its ratio has settled, it can be summed.
    let mut last = vec![(f64::NAN, f64::NAN); functions];
    let mut open = vec![true; functions];
    while open.contains(&true) {
        let next = over(reach, 16.0 * reach);
        reach *= 16.0;
        for i in 0..functions {
            let (step, ratio) = (next.values[i], next.values[i] / last[i].0);
            let drift = (ratio - last[i].1).abs();
            last[i] = (step, ratio);
            if !open[i] {
                continue;
            }
            sum.values[i] += step;
            let share = if step == 0.0 { 0.0 } else { (step / sum.values[i]).abs() };
            sum.error += super::times(share, next.error.min(1.0));
            if share <= 1e-18 {
                open[i] = false;
            } else if drift <= 1e-14 * ratio || reach > 1e280 || !step.is_finite() {
                open[i] = false;
                if ratio < 1.0 - 1e-12 {
                    sum.values[i] += step * ratio / (1.0 - ratio);
                    sum.error += (step / sum.values[i]).abs() * (drift + 1e-15) / (1.0 - ratio).powi(2);
                } else {
                    sum.values[i] = f64::INFINITY;
                }
            }
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn singular_narrow_and_heavy_tailed_integrands_reach_rounding_level() {
        let peaks = [Peak { centre: 7.0, spread: 1e-3 }, Peak { centre: 1.0, spread: 1.0 }];
        let got = integrate(f64::INFINITY, &[], &peaks, 4, |t, out| {
            let z = (t - 7.0) / 1e-3;
            out.copy_from_slice(&[t.powf(-0.7) * (-t).exp(), (-z * z).exp(), (1.0 + t).powf(-1.05), 1.0 / (1.0 + t)]);
        });
        assert_relative_eq!(got.values[0], libm::tgamma(0.3), max_relative = 1e-14);
        assert_relative_eq!(got.values[1], 1e-3 * std::f64::consts::PI.sqrt(), max_relative = 1e-12);
        assert_relative_eq!(got.values[2], 20.0, max_relative = 1e-13);
        assert_eq!(got.values[3], f64::INFINITY);
    }
}
