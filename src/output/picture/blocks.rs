//! A block diagram. A small one is drawn whole, and a large one group by group.

use super::figure::{BLUE, FAINT, Figure, GREY, NAME_SIZE, SMALL_SIZE, Shape, WHITE, width_of};
use crate::error::{Result, unknown};
use crate::model::{Sketch, Structure};
use indexmap::IndexSet;

/// One figure has at most so many boxes, so many parts in a block, and blocks so deep.
const MOST_BOXES: usize = 30;
const MOST_PARTS: usize = 8;
const DEEPEST: usize = 8;
/// The groups in one picture, and the width at which a new row of them begins.
const MOST_GROUPS: usize = 20;
const PAGE_WIDTH: f64 = 1_000.0;
/// The length of a wire between parts, and the room between those that are one above another.
const WIRE: f64 = 16.0;
const ROOM: f64 = 10.0;
const HEADING: f64 = 22.0;

struct Painter<'a> {
    sketch: &'a Sketch,
    /// Whether a group is drawn in its place, and not as a box.
    opens_groups: bool,
    boxes: usize,
    /// Whether it has left out what lies too deep.
    is_cut_short: bool,
    /// The groups that were drawn as boxes.
    closed: Vec<&'a str>,
}

fn in_series(parts: Vec<Figure>) -> Figure {
    let (mut figure, axis) = (Figure::default(), parts.iter().map(|part| part.axis).fold(0.0, f64::max));
    for (k, part) in parts.into_iter().enumerate() {
        let x = if k == 0 { 0.0 } else { figure.width + WIRE };
        figure.line([(figure.width, axis), (x, axis)]);
        figure.place((x, axis - part.axis), part);
    }
    figure.axis = axis;
    figure
}

fn in_parallel(parts: Vec<Figure>) -> Figure {
    let (mut figure, mut axes) = (Figure::default(), Vec::new());
    let right = 2.0 * WIRE + parts.iter().map(|part| part.width).fold(0.0, f64::max);
    for part in parts {
        let (x, y) = (0.5 * (right - part.width), if axes.is_empty() { 0.0 } else { figure.height + ROOM });
        let axis = y + part.axis;
        figure.line([(0.0, axis), (x, axis)]);
        figure.line([(x + part.width, axis), (right, axis)]);
        figure.place((x, y), part);
        axes.push(axis);
    }
    let (top, bottom) = (axes[0], axes[axes.len() - 1]);
    [0.0, right].into_iter().for_each(|x| figure.line([(x, top), (x, bottom)]));
    (figure.width, figure.axis) = (right, 0.5 * (top + bottom));
    figure
}

/// A figure in a frame under a name, with its wire led through.
fn framed(name: &str, inner: Figure) -> Figure {
    let size = (inner.width.max(width_of(name, NAME_SIZE)) + 2.0 * WIRE, HEADING + inner.height + ROOM);
    let (mut figure, axis, x) = (Figure::default(), HEADING + inner.axis, 0.5 * (size.0 - inner.width));
    figure.add((0.0, 0.0), Shape::Box { size, fill: WHITE, edge: FAINT });
    figure.head((0.5 * WIRE, 15.0), name, SMALL_SIZE);
    figure.line([(0.0, axis), (x, axis)]);
    figure.line([(x + inner.width, axis), (size.0, axis)]);
    figure.place((x, HEADING), inner);
    (figure.width, figure.height, figure.axis) = (size.0, size.1, axis);
    figure
}

impl<'a> Painter<'a> {
    fn new(sketch: &'a Sketch, opens_groups: bool) -> Self {
        Self { sketch, opens_groups, boxes: 0, is_cut_short: false, closed: Vec::new() }
    }

    /// There is none if it would have too many boxes. Blocks are opened to some `depth`.
    fn draw(&mut self, structure: &'a Structure, depth: usize) -> Option<Figure> {
        let parts = structure.parts();
        if let Structure::Component(name) = structure {
            return match self.sketch.groups.get(name) {
                Some(group) if self.opens_groups => Some(framed(name, self.draw(group, depth.checked_sub(1)?)?)),
                Some(_) => {
                    self.closed.push(name);
                    self.counted(Figure::named(name, Some("group"), GREY))
                }
                None => {
                    let detail = self.sketch.banks.get(name).map(|bank| {
                        format!(
                            "{} of {}{}",
                            bank.needed,
                            bank.count,
                            if bank.running < bank.count { ", standby" } else { "" }
                        )
                    });
                    self.counted(Figure::named(name, detail.as_deref(), BLUE))
                }
            };
        }
        if depth == 0 {
            self.is_cut_short = true;
            return self.counted(Figure::named("block", Some(&format!("of {} parts", parts.len())), WHITE));
        }
        let shown = if parts.len() > MOST_PARTS { MOST_PARTS - 1 } else { parts.len() };
        let mut figures = parts[..shown].iter().map(|part| self.draw(part, depth - 1)).collect::<Option<Vec<_>>>()?;
        if shown < parts.len() {
            let is_group = |name: &&str| self.sketch.groups.contains_key(*name);
            self.closed.extend(parts[shown..].iter().flat_map(Structure::names).filter(is_group));
            figures.push(self.counted(Figure::named(&format!("{} more", parts.len() - shown), None, WHITE))?);
        }
        Some(match structure {
            Structure::Series(_) => in_series(figures),
            Structure::AtLeast(needed, _) => in_series(vec![
                in_parallel(figures),
                Figure::named(&format!("{needed} of {}", parts.len()), None, WHITE),
            ]),
            _ => in_parallel(figures),
        })
    }

    fn counted(&mut self, figure: Figure) -> Option<Figure> {
        self.boxes += 1;
        (self.boxes <= MOST_BOXES).then_some(figure)
    }
}

/// The figure of one group, as deep as it has room, and the groups that it uses.
fn of_group<'a>(sketch: &'a Sketch, name: &str, structure: &'a Structure) -> (Figure, Vec<&'a str>) {
    let at_depth = |depth: usize| {
        let mut painter = Painter::new(sketch, false);
        Some((framed(name, painter.draw(structure, depth)?), painter.closed))
    };
    (0..=DEEPEST).rev().find_map(at_depth).unwrap_or_default()
}

/// The picture from the whole structure or from a `group`, and the number of groups that it names but has no room for.
pub(super) fn draw(sketch: &Sketch, group: Option<&str>) -> Result<(Figure, usize)> {
    let named = group.map(|name| {
        let mut known: Vec<&String> = sketch.groups.keys().collect();
        known.sort_unstable();
        sketch.groups.contains_key(name).then(|| Structure::from(name)).ok_or_else(|| unknown("group", name, known))
    });
    let structure = named.transpose()?.unwrap_or_else(|| sketch.structure.clone());
    let mut whole = Painter::new(sketch, true);
    if let Some(figure) = whole.draw(&structure, 2 * DEEPEST).filter(|_| !whole.is_cut_short && whole.closed.is_empty())
    {
        return Ok((in_series(vec![Figure::default(), figure, Figure::default()]), 0));
    }
    let (mut figures, mut groups) = (Vec::new(), IndexSet::new());
    match &structure {
        Structure::Component(name) => drop(groups.insert(name.as_str())),
        block => {
            let (figure, used) = of_group(sketch, "system", block);
            figures.push(figure);
            groups.extend(used);
        }
    }
    let mut drawn = 0;
    while let Some(&name) = groups.get_index(drawn).filter(|_| drawn < MOST_GROUPS) {
        let (figure, used) = of_group(sketch, name, &sketch.groups[name]);
        figures.push(figure);
        groups.extend(used);
        drawn += 1;
    }
    let (mut page, mut at) = (Figure::default(), (0.0, 0.0));
    for figure in figures {
        if at.0 > 0.0 && at.0 + figure.width > PAGE_WIDTH {
            at = (0.0, page.height + WIRE);
        }
        let next = (at.0 + figure.width + WIRE, at.1);
        page.place(std::mem::replace(&mut at, next), figure);
    }
    Ok((page, groups.len() - drawn))
}
