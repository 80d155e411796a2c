//! How far from the optimum the objective cannot be told from it.

use super::descent::{FINEST, LEAST_SHARE, Spot};
use super::landscape::Landscape;
use crate::error::Result;
use crate::numeric::greatest;
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};

/// The ratio of each distance that is tried to the last.
const RATIO: f64 = 4.0;
/// On the edge of the valid region, every parameter is in doubt by this many times the most that any one is alone.
const ALONG_AN_EDGE: f64 = 4.0;
/// The curvature is taken at this many times the distance that is in doubt, where the errors are 1e-4 of the rise.
const CURVATURE_STEP: f64 = 100.0;
/// A valley that is longer than this many times its width cannot be told by that curvature from one with no end.
const LONGEST_VALLEY: f64 = 50.0;

/// Moves the optimum onto each bound that is no worse.
pub(super) fn settle(landscape: &mut Landscape, (mut point, height): Spot) -> Result<Spot> {
    let mut settled = height;
    for k in 0..point.len() {
        let nearer = point[k].round();
        for bound in [nearer, 1.0 - nearer] {
            let moved: Vec<f64> = (0..point.len()).map(|j| if j == k { bound } else { point[j] }).collect();
            let there = landscape.height(&moved)?;
            if there.error.is_finite() && !there.is_surely_above(&height) {
                (point, settled) = (moved, there);
                break;
            }
        }
    }
    Ok((point, settled))
}

/// What is known of the optimum in one parameter.
pub(super) struct Doubt {
    /// The shares of its range between which the true optimum lies.
    pub span: [f64; 2],
    /// Whether the model stops being valid beside it.
    pub is_on_edge: bool,
    /// Whether other parameters can make up for any change in it.
    pub trades_off: bool,
}

/// The doubt in each parameter.
pub(super) fn doubts(landscape: &mut Landscape, optimum: &Spot) -> Result<Vec<Doubt>> {
    let (mut doubts, point) = (Vec::new(), &optimum.0);
    for k in 0..point.len() {
        let [below, above] = [end(landscape, optimum, k, -1.0)?, end(landscape, optimum, k, 1.0)?];
        doubts.push(Doubt { span: [below.0, above.0], is_on_edge: below.1 || above.1, trades_off: false });
    }
    let half_width = |doubt: &Doubt| 0.5 * (doubt.span[1] - doubt.span[0]);
    let is_free = |&k: &usize| !landscape.ranges[k].is_whole;
    // One parameter alone can only move along the edge one way.
    let on_edge: Vec<usize> = (0..point.len()).filter(is_free).filter(|&k| doubts[k].is_on_edge).collect();
    let reach = ALONG_AN_EDGE * greatest(on_edge.iter().map(|&k| half_width(&doubts[k])));
    for &k in on_edge.iter().filter(|_| on_edge.len() > 1) {
        doubts[k].span = [(point[k] - reach).max(0.0), (point[k] + reach).min(1.0)];
    }
    // Where parameters can make up for each other, the doubt runs along a valley, and is wider than any one section.
    let step = |k: usize| CURVATURE_STEP * half_width(&doubts[k]);
    let has_room = |&k: &usize| !doubts[k].is_on_edge && step(k) > 0.0 && step(k) <= point[k].min(1.0 - point[k]);
    let free: Vec<(usize, f64)> = (0..point.len()).filter(is_free).filter(has_room).map(|k| (k, step(k))).collect();
    if free.len() > 1 {
        for (&(k, _), stretch) in free.iter().zip(stretches(landscape, optimum, &free)?) {
            let stretched = |by: f64| doubts[k].span.map(|end| (point[k] + by * (end - point[k])).clamp(0.0, 1.0));
            doubts[k] =
                Doubt { span: stretch.map_or([0.0, 1.0], stretched), trades_off: stretch.is_none(), ..doubts[k] };
        }
    }
    Ok(doubts)
}

/// The nearest place in one direction where the objective is surely worse, or else the bound. For a whole number it is
/// the last that is not. It also says whether the model stops being valid by then.
fn end(landscape: &mut Landscape, (point, height): &Spot, k: usize, direction: f64) -> Result<(f64, bool)> {
    let (range, mut moved, mut distance) =
        (landscape.ranges[k].clone(), point.clone(), FINEST * point[k].max(LEAST_SHARE));
    let (bound, mut meets_edge) = (direction.max(0.0), false);
    while range.at(moved[k]) != range.at(bound) {
        let last = range.at(moved[k]);
        moved[k] = match range.is_whole {
            true => range.share_of(last + direction * (last - range.at(point[k])).abs().max(1.0)),
            false => (point[k] + direction * distance).clamp(0.0, 1.0),
        };
        let inside = if range.is_whole { moved.clone() } else { landscape.drawn_in(moved.clone()) };
        let there = landscape.height(&inside)?;
        meets_edge |= inside != moved || there.value == f64::INFINITY;
        if there.is_surely_above(height) {
            return Ok((
                if range.is_whole { range.share_of(range.at(moved[k]) - direction) } else { moved[k] },
                meets_edge,
            ));
        }
        distance *= RATIO;
    }
    Ok((bound, meets_edge))
}

/// For each of some parameters with their steps, the width of the valley in it over the width of its section. For a
/// curvature H that is the root of H_kk times the same entry of its inverse. There is none if the valley has no end.
fn stretches(landscape: &mut Landscape, (point, height): &Spot, free: &[(usize, f64)]) -> Result<Vec<Option<f64>>> {
    let mut rise = |moves: &[(usize, f64)]| -> Result<f64> {
        let moved = |sign: f64| {
            let mut moved = point.clone();
            moves.iter().for_each(|&(i, way)| moved[free[i].0] += sign * way * free[i].1);
            moved
        };
        Ok(landscape.heights(&[moved(1.0), moved(-1.0)])?.iter().map(|there| there.value - height.value).sum())
    };
    let mut curvature = Mat::zeros(free.len(), free.len());
    for i in 0..free.len() {
        curvature[(i, i)] = rise(&[(i, 1.0)])?;
        for j in 0..i {
            curvature[(i, j)] = 0.25 * (rise(&[(i, 1.0), (j, 1.0)])? - rise(&[(i, 1.0), (j, -1.0)])?);
        }
    }
    let inverse = curvature.llt(Side::Lower).ok().map(|factors| factors.inverse());
    let stretch = |k: usize| inverse.as_ref().map(|inverse| (curvature[(k, k)] * inverse[(k, k)]).sqrt());
    Ok((0..free.len()).map(|k| stretch(k).filter(|&by| by <= LONGEST_VALLEY)).collect())
}
