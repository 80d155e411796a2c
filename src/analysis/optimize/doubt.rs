//! How far from the optimum the objective cannot be told from it.

use super::descent::Spot;
use super::landscape::Landscape;
use crate::error::Result;
use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, Side};

/// The first distance that is tried, as a share of the range, and the ratio of each to the last.
const NEAREST: f64 = 1e-10;
const RATIO: f64 = 3.0;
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

/// For each parameter, the shares of its range between which the true optimum lies.
pub(super) fn spans(landscape: &mut Landscape, optimum: &Spot) -> Result<Vec<[f64; 2]>> {
    let mut spans = Vec::new();
    for k in 0..optimum.0.len() {
        spans.push([edge(landscape, optimum, k, -1.0)?, edge(landscape, optimum, k, 1.0)?]);
    }
    // Where parameters can make up for each other, the doubt runs along a valley, and is wider than any one section.
    let step = |k: usize| CURVATURE_STEP * 0.5 * (spans[k][1] - spans[k][0]);
    let has_room = |&k: &usize| step(k) > 0.0 && step(k) <= optimum.0[k].min(1.0 - optimum.0[k]);
    let free: Vec<(usize, f64)> =
        (0..spans.len()).filter(|&k| !landscape.ranges[k].is_whole).filter(has_room).map(|k| (k, step(k))).collect();
    if free.len() > 1 {
        for (&(k, _), stretch) in free.iter().zip(stretches(landscape, optimum, &free)?) {
            spans[k] = spans[k].map(|end| (optimum.0[k] + stretch * (end - optimum.0[k])).clamp(0.0, 1.0));
        }
    }
    Ok(spans)
}

/// The nearest place in one direction where the objective is surely worse, or else the bound. For a whole number it is
/// the last that is not.
fn edge(landscape: &mut Landscape, (point, height): &Spot, k: usize, direction: f64) -> Result<f64> {
    let (range, mut moved, mut distance) = (landscape.ranges[k].clone(), point.clone(), NEAREST);
    let bound = direction.max(0.0);
    while range.at(moved[k]) != range.at(bound) {
        let last = moved[k];
        moved[k] = match range.is_whole {
            true => range.share_of(range.at(last) + direction * (range.at(last) - range.at(point[k])).abs().max(1.0)),
            false => (point[k] + direction * distance).clamp(0.0, 1.0),
        };
        if landscape.height(&moved)?.is_surely_above(height) {
            return Ok(if range.is_whole { range.share_of(range.at(moved[k]) - direction) } else { moved[k] });
        }
        distance *= RATIO;
    }
    Ok(bound)
}

/// For each of some parameters with their steps, the width of the valley in it over the width of its section. For a
/// curvature H that is the root of H_kk times the same entry of its inverse.
fn stretches(landscape: &mut Landscape, (point, height): &Spot, free: &[(usize, f64)]) -> Result<Vec<f64>> {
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
    Ok((0..free.len()).map(|k| stretch(k).filter(|&by| by <= LONGEST_VALLEY).unwrap_or(f64::MAX)).collect())
}
