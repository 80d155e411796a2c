//! Interpolation in a short table.

/// The value at `x` of Lagrange's cubic through the four nearest points, or of the polynomial through all if they are
/// fewer. It stays within `slack` of the values on either side of `x`. The `nodes` rise, and are at least two.
pub(crate) fn nearest_cubic(nodes: &[f64], values: &[f64], x: f64, slack: f64) -> f64 {
    let right = nodes.partition_point(|&node| node < x).clamp(1, nodes.len() - 1);
    let first = right.saturating_sub(2).min(nodes.len().saturating_sub(4));
    let nearest = first..nodes.len().min(first + 4);
    let weight = |i: usize| -> f64 {
        nearest.clone().filter(|&j| j != i).map(|j| (x - nodes[j]) / (nodes[i] - nodes[j])).product()
    };
    let cubic: f64 = nearest.clone().map(|i| weight(i) * values[i]).sum();
    let (before, after) = (values[right - 1], values[right]);
    cubic.max(before.min(after) - slack).min(before.max(after) + slack)
}
