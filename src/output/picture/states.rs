//! States and their transitions. The states stand in a ring, so that no arrow passes behind one.

use super::figure::{BLUE, BOX_HEIGHT, Figure, GREY, ORANGE, Point, SMALL_SIZE, Shape, WHITE, width_of};
use crate::machine::{Edge, System};
use crate::output::digits::exact;
use indexmap::IndexMap;
use std::f64::consts::TAU;

/// With more arrows than this, their labels would hide one another.
const MOST_LABELS: usize = 24;
/// The room between neighbours in the ring, with and without labels, and around it for the arrows that come back.
const ROOM: [f64; 2] = [150.0, 24.0];
const MARGIN: f64 = 70.0;
/// An arrow bends to its left by this much, which parts it from the one that comes back. It is drawn in so many steps.
const BEND: f64 = 48.0;
const STEPS: u8 = 120;
/// The length and half the width of its head.
const HEAD: Point = (9.0, 3.5);

fn short(x: f64) -> String {
    exact(format!("{x:.2e}").parse().unwrap_or(x))
}

fn label(edge: &Edge, chance: f64) -> String {
    let after = match edge.law.rate() {
        Some(rate) => return format!("rate {}", short(rate * chance)),
        None if edge.law.is_fixed() => format!("after {}", short(edge.law.mean())),
        None => format!("mean {}", short(edge.law.mean())),
    };
    if chance < 1.0 { format!("{after}, p = {}", short(chance)) } else { after }
}

/// Points along the cubic Bezier curve with these four.
fn curve(controls: [Point; 4]) -> Vec<Point> {
    let at = |t: f64| {
        let weights = [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
        controls
            .iter()
            .zip(weights)
            .fold((0.0, 0.0), |sum, (point, weight)| (sum.0 + weight * point.0, sum.1 + weight * point.1))
    };
    (0..=STEPS).map(|step| at(f64::from(step) / f64::from(STEPS))).collect()
}

/// The way from one centre to another. One that comes back to its start loops away from the middle of the ring.
fn way(from: Point, to: Point, middle: Point, width: f64) -> Vec<Point> {
    if from == to {
        let (up, wide) = (if from.1 <= middle.1 + 1.0 { -MARGIN } else { MARGIN }, 0.6 * width);
        return curve([from, (from.0 - wide, from.1 + up), (from.0 + wide, from.1 + up), to]);
    }
    let (dx, dy) = (to.0 - from.0, to.1 - from.1);
    let left = (BEND * dy / dx.hypot(dy), -BEND * dx / dx.hypot(dy));
    let [a, b] = [1.0 / 3.0, 2.0 / 3.0].map(|share| (from.0 + share * dx + left.0, from.1 + share * dy + left.1));
    curve([from, a, b, to])
}

fn add_arrow(figure: &mut Figure, points: &[Point]) {
    let [.., before, tip] = *points else { return };
    let length = (tip.0 - before.0).hypot(tip.1 - before.1);
    let (x, y) = ((tip.0 - before.0) / length, (tip.1 - before.1) / length);
    let barb = |side: f64| (side * HEAD.1 * y - HEAD.0 * x, -side * HEAD.1 * x - HEAD.0 * y);
    figure.line(points.iter().copied());
    figure.add(tip, Shape::Line { through: vec![(0.0, 0.0), barb(1.0), barb(-1.0)], is_closed: true });
}

pub(super) fn draw(System { machine, start, .. }: &System) -> Figure {
    let (mut boxes, mut arrows) = (Vec::new(), IndexMap::<(usize, usize), Vec<String>>::new());
    for (number, state) in machine.states.iter().enumerate() {
        let (kind, fill) = match () {
            () if state.up => ("up", BLUE),
            () if state.planned => ("planned", GREY),
            () => ("down", ORANGE),
        };
        let detail = if start.iter().any(|own| own.0 == number) { format!("{kind}, start") } else { kind.to_owned() };
        boxes.push(Figure::named(machine.names.get(number).unwrap_or(&number.to_string()), Some(&detail), fill));
        for edge in &state.edges {
            edge.to.iter().for_each(|&(to, chance)| arrows.entry((number, to)).or_default().push(label(edge, chance)));
        }
    }
    let (has_labels, count) = (arrows.len() <= MOST_LABELS, boxes.len() as f64);
    let widest = boxes.iter().map(|own| own.width).fold(0.0, f64::max);
    let radius = 0.5 * (widest + ROOM[usize::from(!has_labels)]) / (0.5 * TAU / count.max(2.0)).sin();
    let on_ring = |k: usize| (-radius * (TAU * k as f64 / count).cos(), -radius * (TAU * k as f64 / count).sin());
    let top = (0..boxes.len()).map(|k| on_ring(k).1).fold(0.0, f64::min);
    let middle = (radius + 0.5 * widest + 0.5 * MARGIN, MARGIN - top);
    let centres: Vec<Point> = (0..boxes.len()).map(|k| (middle.0 + on_ring(k).0, middle.1 + on_ring(k).1)).collect();

    let (mut figure, mut labels) = (Figure::default(), Vec::new());
    for (&(from, to), texts) in &arrows {
        let is_within = |point: &Point, k: usize| {
            (point.0 - centres[k].0).abs() < 0.5 * boxes[k].width && (point.1 - centres[k].1).abs() < 0.5 * BOX_HEIGHT
        };
        let mut points = way(centres[from], centres[to], middle, boxes[from].width);
        points.retain(|point| !is_within(point, from) && !is_within(point, to));
        add_arrow(&mut figure, &points);
        labels.extend(points.get(points.len() / 2).filter(|_| has_labels).map(|&at| (at, texts.join("; "))));
    }
    for ((x, y), text) in labels {
        let width = width_of(&text, SMALL_SIZE);
        figure.add((x - 0.5 * width, y - 7.0), Shape::Box { size: (width, 14.0), fill: WHITE, edge: WHITE });
        figure.write((x, y + 4.0), &text, SMALL_SIZE);
    }
    for (own, (x, y)) in boxes.into_iter().zip(centres) {
        figure.place((x - 0.5 * own.width, y - 0.5 * BOX_HEIGHT), own);
    }
    (figure.width, figure.height) = (figure.width + 0.5 * MARGIN, figure.height + MARGIN - 0.5 * BOX_HEIGHT);
    figure
}
