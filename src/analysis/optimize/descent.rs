//! A scan of the whole cube, and descents from its best hollows: by Brent's (1973) method for one parameter, and by
//! Nelder and Mead's (1965) for more.

use super::landscape::{Height, Landscape};
use super::steps::sides_of_jumps;
use crate::error::{Error, Result};
use crate::numeric::{greatest, sorted_distinct};
use argmin::core::{CostFunction, Executor};
use argmin::solver::brent::BrentOpt;
use argmin::solver::neldermead::NelderMead;
use argmin_math::{ArgminAdd, ArgminMul, ArgminSub};
use std::cell::RefCell;
use std::f64::consts::FRAC_PI_2;

/// The steps of the scan along each parameter, for one to four of them.
const SCAN_STEPS: [usize; 4] = [128, 20, 8, 5];
/// The hollows of the scan from which a descent is made.
const DESCENTS: usize = 4;
/// The times that the jumps along each of several parameters are gone over, for as long as that helps.
const ROUNDS_OVER_JUMPS: usize = 4;
/// The steps of a descent, for each parameter. It usually ends far sooner.
const MOST_STEPS: u64 = 200;
/// A scan in the logarithm begins at this share of a range that starts at 0.
pub(super) const LEAST_SHARE: f64 = 1e-7;
/// Brent's method ends within this share of its place in the range.
pub(super) const FINEST: f64 = 1e-13;
/// A simplex has come to rest when its heights differ by this share of their size, and is then started afresh at these
/// shares of the scan's step, since it may have gone flat on the way.
const AT_REST: f64 = 1e-15;
const RESTARTS: [f64; 3] = [0.5, 0.05, 1e-3];
/// Stands for an infinite height, which neither method can do arithmetic with.
const WALL: f64 = 1e100;

/// A point of the cube with its height.
pub(super) type Spot = (Vec<f64>, Height);

/// A place to descend from, with the distance to its neighbours along each parameter.
type Start = (Spot, Vec<f64>);

/// The lowest point that is found. There is none if the objective has no value anywhere.
pub(super) fn lowest(landscape: &mut Landscape) -> Result<Option<Spot>> {
    let steps = SCAN_STEPS[landscape.ranges.len() - 1];
    let even: Vec<f64> = (0..=steps).map(|k| k as f64 / steps as f64).collect();
    let mut starts = scan(landscape, &vec![even.clone(); landscape.ranges.len()])?;
    // A bound of 0 says nothing of the scale, so such a range is scanned in the logarithm too.
    if landscape.ranges.iter().any(|range| range.low == 0.0) {
        let geometric: Vec<f64> = even.iter().map(|share| LEAST_SHARE.powf(1.0 - share)).collect();
        let grids =
            landscape.ranges.iter().map(|range| if range.low == 0.0 { geometric.clone() } else { even.clone() });
        starts.extend(scan(landscape, &grids.collect::<Vec<_>>())?);
    }
    starts.sort_by(|a, b| a.0.1.value.total_cmp(&b.0.1.value));
    starts.truncate(DESCENTS);
    if let Some(point) = landscape.present() {
        let reach = point.iter().map(|&share| even[1].min(if share > 0.0 { 0.5 * share } else { 1.0 })).collect();
        let height = landscape.height(&point)?;
        starts.extend((height.value < f64::INFINITY).then_some(((point, height), reach)));
    }
    let Some(mut best) = best_descent(landscape, starts)? else { return Ok(None) };
    for _ in 0..ROUNDS_OVER_JUMPS {
        let before = best.1.value;
        for k in 0..landscape.ranges.len() {
            let starts = hollows_among_jumps(landscape, &best.0, k, &even)?;
            best = best_descent(landscape, starts)?.filter(|spot| spot.1.value < best.1.value).unwrap_or(best);
        }
        if best.1.value == before || landscape.ranges.len() == 1 {
            break;
        }
    }
    Ok(Some(best))
}

/// The best hollows along one parameter through a point, if the objective can jump there. A scan would step over them.
fn hollows_among_jumps(landscape: &mut Landscape, point: &[f64], k: usize, even: &[f64]) -> Result<Vec<Start>> {
    let sides = if landscape.ranges[k].is_whole || landscape.ranges[k].is_coarse {
        Some(Vec::new())
    } else {
        sides_of_jumps(landscape, point, k, even)?
    };
    landscape.has_unseen_jumps |= sides.is_none();
    let Some(sides) = sides.filter(|sides| !sides.is_empty()) else { return Ok(Vec::new()) };
    let shares = sorted_distinct([even, &sides].concat());
    let on_line = |&share: &f64| (0..point.len()).map(|j| if j == k { share } else { point[j] }).collect();
    let points: Vec<Vec<f64>> = shares.iter().map(on_line).collect();
    let heights = landscape.heights(&points)?;
    let neighbours = |i: usize| [i.saturating_sub(1), (i + 1).min(shares.len() - 1)];
    let is_hollow = |&i: &usize| neighbours(i).iter().all(|&j| heights[i].value <= heights[j].value);
    let mut hollows: Vec<usize> =
        (0..shares.len()).filter(|&i| heights[i].value < f64::INFINITY).filter(is_hollow).collect();
    hollows.sort_by(|&a, &b| heights[a].value.total_cmp(&heights[b].value));
    let start = |i: usize| {
        let reach = greatest(neighbours(i).map(|j| (shares[j] - shares[i]).abs()));
        ((points[i].clone(), heights[i]), vec![reach; point.len()])
    };
    Ok(hollows.into_iter().take(DESCENTS).map(start).collect())
}

fn best_descent(landscape: &mut Landscape, starts: Vec<Start>) -> Result<Option<Spot>> {
    let mut best: Option<Spot> = None;
    for (start, reach) in starts {
        let spot = descend(landscape, start, &reach)?;
        if best.as_ref().is_none_or(|best| spot.1.value < best.1.value) {
            best = Some(spot);
        }
    }
    Ok(best)
}

/// The hollows of the grid with these shares along each parameter. They are all as many.
fn scan(landscape: &mut Landscape, grids: &[Vec<f64>]) -> Result<Vec<Start>> {
    let (count, last) = (grids.len(), grids[0].len() - 1);
    let stride = |k: usize| (last + 1).pow(k as u32);
    let place = |index: usize, k: usize| index / stride(k) % (last + 1);
    let points: Vec<Vec<f64>> =
        (0..stride(count)).map(|i| (0..count).map(|k| grids[k][place(i, k)]).collect()).collect();
    let heights = landscape.heights(&points)?;
    let valid: Vec<usize> = (0..points.len()).filter(|&i| heights[i].value < f64::INFINITY).collect();
    if count > 1 && (1..points.len()).contains(&valid.len()) && landscape.anchor.is_none() {
        let centre: Vec<f64> =
            (0..count).map(|k| valid.iter().map(|&i| points[i][k]).sum::<f64>() / valid.len() as f64).collect();
        landscape.anchor = Some(centre).filter(|centre| landscape.is_valid(centre));
    }
    // Of a level stretch, only the first point counts.
    let is_hollow = |&i: &usize| {
        (0..count).all(|k| {
            (place(i, k) == 0 || heights[i].value < heights[i - stride(k)].value)
                && (place(i, k) == last || heights[i].value <= heights[i + stride(k)].value)
        })
    };
    let gap = |i: usize, k: usize| grids[k][place(i, k).min(last - 1) + 1] - grids[k][place(i, k).min(last - 1)];
    let start = |i: usize| ((points[i].clone(), heights[i]), (0..count).map(|k| gap(i, k)).collect());
    Ok(valid.into_iter().filter(is_hollow).map(start).collect())
}

/// A descent under way. The methods see only heights, so it keeps the best point and any error itself.
struct Descent<'a, 'b> {
    landscape: &'a mut Landscape<'b>,
    best: Spot,
    error: Option<Error>,
}

impl Descent<'_, '_> {
    fn visit(&mut self, point: Vec<f64>) -> f64 {
        if self.error.is_some() {
            return WALL;
        }
        let (asked, point) = (point.clone(), self.landscape.drawn_in(point));
        // The height beyond the edge of the valid region rises with the distance from it.
        let beyond: f64 = asked.iter().zip(&point).map(|(asked, taken)| (asked - taken).powi(2)).sum();
        match self.landscape.height(&point) {
            Ok(height) => {
                if height.value < self.best.1.value {
                    self.best = (point, height);
                }
                height.value.clamp(-WALL, WALL) + beyond * height.value.abs().min(WALL)
            }
            Err(error) => {
                self.error = Some(error);
                WALL
            }
        }
    }
}

fn descend(landscape: &mut Landscape, start: Spot, reach: &[f64]) -> Result<Spot> {
    let (count, from) = (start.0.len(), start.0[0]);
    let descent = RefCell::new(Descent { landscape, best: start, error: None });
    let failed = |error: argmin::core::Error| Error::invalid(format!("the search failed: {error}"));
    if count == 1 {
        let method = BrentOpt::new((from - reach[0]).max(0.0), (from + reach[0]).min(1.0))
            .set_tolerance(FINEST, FINEST * LEAST_SHARE);
        let line = Cost(|share: &f64| descent.borrow_mut().visit(vec![*share]), std::marker::PhantomData);
        Executor::new(line, method).configure(|state| state.max_iters(MOST_STEPS)).run().map_err(failed)?;
    }
    for share in RESTARTS.into_iter().filter(|_| count > 1) {
        let (corner, height) = descent.borrow().best.clone();
        let moved = |k: usize| {
            let inwards =
                |(j, &at): (usize, &f64)| if j == k { at + (share * reach[j]).copysign(0.5 - at) } else { at };
            Angles::of(corner.iter().enumerate().map(inwards))
        };
        let method =
            NelderMead::new((0..=count).map(moved).collect()).with_sd_tolerance(AT_REST * height.value.abs().min(WALL));
        let cube = Cost(|angles: &Angles| descent.borrow_mut().visit(angles.shares()), std::marker::PhantomData);
        let search = Executor::new(cube, method.map_err(failed)?);
        search.configure(|state| state.max_iters(MOST_STEPS * count as u64)).run().map_err(failed)?;
    }
    let mut descent = descent.into_inner();
    step_through_counts(&mut descent);
    descent.error.map_or(Ok(descent.best), Err)
}

/// Moves each whole-number parameter by one, for as long as that helps.
fn step_through_counts(descent: &mut Descent) {
    loop {
        let before = descent.best.1.value;
        for (k, range) in descent.landscape.ranges.clone().iter().enumerate().filter(|range| range.1.is_whole) {
            for step in [-1.0, 1.0] {
                let mut point = descent.best.0.clone();
                point[k] = range.share_of(range.at(point[k]) + step);
                descent.visit(point);
            }
        }
        if descent.best.1.value >= before {
            return;
        }
    }
}

/// A function as the methods take it.
struct Cost<P, F>(F, std::marker::PhantomData<P>);

impl<P, F: Fn(&P) -> f64> CostFunction for Cost<P, F> {
    type Param = P;
    type Output = f64;

    fn cost(&self, point: &P) -> Result<f64, argmin::core::Error> {
        Ok(self.0(point))
    }
}

/// Angles whose squared sines are a point of the cube. The simplex then needs no bounds (Box, 1966).
#[derive(Clone)]
struct Angles(Vec<f64>);

impl Angles {
    fn of(shares: impl Iterator<Item = f64>) -> Self {
        Self(shares.map(|share| share.sqrt().asin().min(FRAC_PI_2)).collect())
    }

    fn shares(&self) -> Vec<f64> {
        self.0.iter().map(|angle| angle.sin().powi(2)).collect()
    }
}

impl ArgminAdd<Self, Self> for Angles {
    fn add(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a + b).collect())
    }
}

impl ArgminSub<Self, Self> for Angles {
    fn sub(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a - b).collect())
    }
}

impl ArgminMul<f64, Self> for Angles {
    fn mul(&self, factor: &f64) -> Self {
        Self(self.0.iter().map(|angle| angle * factor).collect())
    }
}
